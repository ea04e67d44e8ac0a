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
	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// selection is the flags that choose rows, and what they have met in the documents so far.
type selection struct {
	where        []featureTest
	since, until timeBound
	box          *[4]float64 // west, south, east, north
	zone         *time.Location

	features             []string // of all the documents
	documents, met, kept int      // the last two count rows
	lacking              []string // features that the flags need and some document lacks
}

// featureTest is every --where on one feature.
type featureTest struct {
	feature string
	lists   []string        // what follows each "="
	met     map[string]bool // the lists and their items that matched a value
}

// timeBound is --since or --until.
type timeBound struct {
	instant.Instant
	isSet bool
}

func selectionFlags(f *flagSet, s *settings) {
	f.category = headingSelection
	f.each("where", "keep the rows that pass a `TEST`: FEATURE=VALUE[,VALUE], such as location=Lyon,Bron or "+
		"property=PM25; may be repeated", s.selection.addTest)
	parsed(f, &s.selection.since, "since", "keep the rows from `TIME` on: a year, a month, a date or a time", parseBound)
	parsed(f, &s.selection.until, "until", "keep the rows before `TIME`", parseBound)
	parsed(f, &s.selection.box, "bbox", "keep the rows in a `BOX`: west,south,east,north, in degrees", parseBox)
	f.text(&s.stations.path, "stations", "first give each place its position and other columns from a list in `FILE`")
}

func (s *selection) addTest(text string) error {
	feature, list, ok := strings.Cut(text, "=")
	if !ok || feature == "" {
		return errors.New("expected FEATURE=VALUE, such as location=Lyon")
	}
	test := find(s.where, func(t *featureTest) bool { return t.feature == feature })
	if test == nil {
		s.where = append(s.where, featureTest{feature: feature, met: map[string]bool{}})
		test = &s.where[len(s.where)-1]
	}
	test.lists = append(test.lists, list)
	return nil
}

func parseBound(text string) (timeBound, error) {
	for _, rest := range []string{"", "-01", "-01-01"} {
		if at, match := instant.Parse(text + rest); match != instant.None {
			return timeBound{at, true}, nil
		}
	}
	return timeBound{}, errors.New("expected a time such as 2026, 2026-03, 2026-03-02 or 2026-03-02T08:15:00Z")
}

// in returns the bound for a clock in a zone, or the zero time if there is no bound.
func (b timeBound) in(zone *time.Location) time.Time {
	t := b.Time()
	switch {
	case !b.isSet:
		return time.Time{}
	case b.Form&instant.DateOnly != 0:
		return instant.StartOfDay(t.Year(), t.Month(), t.Day(), zone)
	case b.Form&instant.Zoneless != 0:
		return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
	}
	return t
}

func (b timeBound) lacksZone() bool { return b.Form&(instant.Zoneless|instant.DateOnly) != 0 }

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

func (s *selection) settle(zone *time.Location) error {
	s.zone = zone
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

// condition passes the values that a list names. A list is first taken whole, as a name may have a comma.
func (t featureTest) condition(values []obsjson.ESValue) obsjson.Condition {
	var wanted []obsjson.ESValue
	matches := func(text string) bool {
		before, isMeant := len(wanted), meaning(text)
		for _, v := range values {
			if isMeant(v) {
				wanted, t.met[text] = append(wanted, v), true
			}
		}
		return len(wanted) > before
	}
	for _, list := range t.lists {
		if !matches(list) && strings.Contains(list, ",") && !t.met[list] {
			for item := range strings.SplitSeq(list, ",") {
				matches(item)
			}
		}
	}
	return obsjson.HasValue(t.feature, wanted...)
}

// meaning returns a test of whether a value is what the user typed: its name, its text, its property's type, or its
// content, as JSON or as view shows it.
func meaning(text string) func(obsjson.ESValue) bool {
	var content obsjson.ESValue
	isJSON := content.UnmarshalJSON([]byte(text)) == nil
	moment := obsjson.Instant(text)
	return func(v obsjson.ESValue) bool {
		if name := v.Name(); name != "" && name == text {
			return true
		}
		bare := v.Named("")
		if own, isText := v.Text(); isText {
			return own == text
		}
		if p, isProperty := v.Property(); isProperty {
			return p.Type == text || readable(bare) == text
		}
		switch {
		case bare.IsNull():
			return v.IsNull() && (text == "" || text == "null")
		case v.Kind() == obsjson.KindNamed:
			return isJSON && bare.Compare(content) == 0
		case moment.Err() == nil:
			return bare.Compare(moment) == 0
		}
		return isJSON && bare.String() == content.String()
	}
}

// timeCondition takes a bound without a zone in that of --zone. Where the times have none either, both are read off
// the same clock.
func (j *job) timeCondition(times []obsjson.ESValue) obsjson.Condition {
	s, zone := &j.selection, time.UTC
	switch {
	case !s.since.lacksZone() && !s.until.lacksZone():
	case s.zone == nil && slices.ContainsFunc(times, hasOffset):
		j.warnf("--since and --until count in UTC, though the input's times do not; to change that, use --zone")
	case s.zone != nil && slices.ContainsFunc(times, hasZone):
		zone = s.zone
	}
	if slices.ContainsFunc(times, func(v obsjson.ESValue) bool {
		_, _, hasTime := asDatation(v).Span()
		return !hasTime
	}) {
		j.warnf("--since and --until leave out the rows that have no time")
	}
	return obsjson.During(s.since.in(zone), s.until.in(zone))
}

// asDatation reads a text as an instant, which is how an Ilist has one.
func asDatation(v obsjson.ESValue) obsjson.ESValue {
	if text, isText := v.Text(); isText {
		return obsjson.Instant(text)
	}
	return v
}

func hasOffset(v obsjson.ESValue) bool {
	start, _, _ := asDatation(v).Span()
	_, offset := start.Zone()
	return offset != 0
}

func hasZone(v obsjson.ESValue) bool {
	return slices.ContainsFunc(asDatation(v).InstantTexts(), func(text string) bool {
		bound, _ := parseBound(text)
		return !bound.lacksZone()
	})
}

// endSelection reports what the flags never met, once every input is read.
func (j *job) endSelection() error {
	s := &j.selection
	if s.documents == 0 {
		return nil
	}
	for _, feature := range without(s.needs(), s.features) {
		return fmt.Errorf("cannot choose rows by %s, as the input has no such feature; it has %s",
			syntax.Quote(feature), syntax.QuoteAll(s.features))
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
