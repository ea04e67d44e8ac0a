package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// selection is the flags that choose rows, and what they have met in the documents so far.
type selection struct {
	where        []featureTest
	since, until timeBound
	box          *[4]float64 // west, south, east, north

	features             []string // of all the documents
	documents, met, kept int      // the last two count rows
	lacking              []string // features that the flags need and some document lacks
}

func selectionFlags(f *flagSet, s *settings) {
	f.category = headingSelection
	f.each("where", "keep the rows that pass a `TEST`: FEATURE=VALUE[,VALUE], such as location=Lyon,Bron or "+
		"property=PM25; may be repeated", s.selection.addTest)
	parsed(f, &s.selection.since, "since", "keep the rows from `TIME` on: a year, a month, a date or a time",
		parseBound)
	parsed(f, &s.selection.until, "until", "keep the rows before `TIME`", parseBound)
	parsed(f, &s.selection.box, "bbox", "keep the rows in a `BOX`: west,south,east,north, in degrees", parseBox)
	f.text(&s.stations.path, "stations", "first give each place its position and other columns from a list in `FILE`")
}

func parseBox(text string) (*[4]float64, error) {
	var box [4]float64
	parts := strings.Split(text, ",")
	for i, part := range parts {
		degrees, err := strconv.ParseFloat(strings.TrimSpace(part), 64)
		if err != nil || len(parts) != len(box) || math.IsNaN(degrees) {
			return nil, errors.New("expected four numbers: west,south,east,north")
		}
		box[i] = degrees
	}
	if box[1] < -90 || box[1] > box[3] || box[3] > 90 || max(math.Abs(box[0]), math.Abs(box[2])) > 180 {
		return nil, errors.New("expected west,south,east,north, with longitudes from -180 to 180, " +
			"and latitudes from -90 to 90 of which the first is the lesser")
	}
	return &box, nil
}

func (s *selection) hasTimes() bool { return s.since.isSet || s.until.isSet }
func (s *selection) isActive() bool { return s.where != nil || s.hasTimes() || s.box != nil }

func (s *selection) check(zone *time.Location) error {
	if zone = cmp.Or(zone, time.UTC); s.since.isSet && s.until.isSet && !s.since.in(zone).Before(s.until.in(zone)) {
		return errors.New("--until is excluded, so it must be later than --since")
	}
	return nil
}

// needs returns the features that the flags test.
func (s *selection) needs() (features []string) {
	for _, test := range s.where {
		features = append(features, test.feature)
	}
	if s.hasTimes() {
		features = append(features, obsjson.KeyDatation)
	}
	if s.box != nil {
		features = append(features, obsjson.KeyLocation)
	}
	return features
}

// choose returns the rows of a document that pass the flags. It is false if the document lacks a feature that they
// test, which is an error only if every document does: see endSelection.
func (j *job) choose(d document) (_ document, isTested bool) {
	s, l := &j.selection, d.list()
	features := l.Features()
	s.documents++
	s.met += l.Len()
	s.features = union(s.features, features)
	if lacking := without(s.needs(), features); lacking != nil {
		if s.lacking = union(s.lacking, lacking); s.documents > 1 { // now, as a live stream has no end
			j.warnOfLacking()
		}
		return d, false
	}
	var conditions []obsjson.Condition
	for _, test := range s.where {
		conditions = append(conditions, test.condition(l.Values(test.feature)))
	}
	if s.hasTimes() {
		conditions = append(conditions, j.timeCondition(l.Values(obsjson.KeyDatation)))
	}
	if s.box != nil {
		conditions = append(conditions, obsjson.InBox(s.box[0], s.box[1], s.box[2], s.box[3]))
		if slices.ContainsFunc(l.Values(obsjson.KeyLocation), lacksPosition) {
			j.warnf("--bbox leaves out the places that have no position; --stations can give them one")
		}
	}
	if d.observation != nil {
		d.observation = d.observation.Filter(conditions...)
	} else {
		d.ilist = d.ilist.Filter(conditions...)
	}
	s.kept += d.list().Len()
	return d, true
}

func (j *job) warnOfLacking() {
	for _, feature := range j.selection.lacking {
		j.warnf("documents that have no feature %s are left out", syntax.Quote(feature))
	}
}

// union adds to a list what it lacks, up to more than any document should have.
func union(names, more []string) []string {
	const most = 4096
	if len(names) >= most {
		return names
	}
	return append(names, without(more, names)...)
}

func without(names, others []string) (rest []string) {
	for _, name := range names {
		if !slices.Contains(others, name) && !slices.Contains(rest, name) {
			rest = append(rest, name)
		}
	}
	return rest
}

func lacksPosition(v obsjson.ESValue) bool {
	if _, isPoint := v.Point(); isPoint {
		return false
	}
	_, isPolygon := v.Polygon()
	return !isPolygon
}

// endSelection reports what the flags never met, once every input is read.
func (j *job) endSelection() error {
	s := &j.selection
	if s.documents == 0 {
		return nil
	}
	if unknown := without(s.needs(), s.features); unknown != nil {
		return fmt.Errorf("cannot choose rows by %s, as the input has no such feature; it has %s",
			syntax.Quote(unknown[0]), syntax.QuoteAll(s.features))
	}
	j.warnOfLacking()
	for _, test := range s.where {
		for _, list := range test.lists {
			unmet := slices.DeleteFunc(strings.Split(list, ","), func(item string) bool { return test.met[item] })
			if len(unmet) > 0 && !test.met[list] {
				j.notef("no %s is %s; \"obsjson summary\" lists what there is", test.feature, syntax.QuoteAll(unmet))
			}
		}
	}
	if s.kept == 0 {
		j.notef("the selection leaves no rows, of %s", grouped(s.met))
	}
	return nil
}
