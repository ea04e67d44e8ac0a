package obsjson

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Selection chooses rows by tests as people type them, in a flag or a query. A row must pass them all.
// A program that has the values at hand can call [Observation.Filter] instead.
type Selection struct {
	// Where has tests such as "location=Lyon,Bron". Two on one feature add their values. A value is a name, a
	// property's type, a text, a number, a time, a date for its whole day, "null" or other JSON. A list is first tried
	// whole, so a name may have a comma.
	//
	// "flag!=bad,suspect" passes the rows that have none of the values. "result>=0" and "depth<10" compare numbers,
	// with <, <=, > or >=, and pass nothing else. Any test may be of a feature or of the result.
	Where []string
	// Since is the first time to keep, and Until the first to leave out: a year, a month, a date or an instant, such
	// as "2026-03". An interval passes if it overlaps them.
	Since, Until string
	// Zone is that of Since, Until and the rows' times, where they state none. The default is UTC.
	Zone *time.Location
	// Box is west, south, east and north, as for [InBox].
	Box []float64
}

// Selector applies a [Selection] to one observation after another, and keeps track of what its tests have met.
type Selector struct {
	where        []featureTest
	since, until timeBound
	zone         *time.Location
	box          []float64

	documents, met, kept int      // the last two count rows
	features, results    []string // the names of those in all the documents
	lacking              []string // features that the tests need and some document lacks
	said                 map[Note]bool
}

// NewSelector returns an error if a test is malformed.
func NewSelector(selection *Selection) (s *Selector, err error) {
	given := optional.OrZero(selection)
	s = &Selector{zone: given.Zone, box: slices.Clone(given.Box), said: map[Note]bool{}}
	for _, test := range given.Where {
		if err := s.addTest(test); err != nil {
			return nil, err
		}
	}
	if err := cmp.Or(s.setTimes(given.Since, given.Until), checkBox(s.box)); err != nil {
		return nil, err
	}
	return s, nil
}

func checkBox(box []float64) error {
	switch {
	case box == nil:
	case len(box) != 4 || slices.ContainsFunc(box, math.IsNaN):
		return invalidf("expected four numbers: west,south,east,north")
	case box[1] < -90 || box[1] > box[3] || box[3] > 90 || max(math.Abs(box[0]), math.Abs(box[2])) > 180:
		return invalidf("expected west,south,east,north, with longitudes from -180 to 180, " +
			"and latitudes from -90 to 90 of which the first is the lesser")
	}
	return nil
}

// Select returns the rows that pass. It returns nil if the observation lacks a feature that is tested, which is an
// error only if every one does: see [Selector.Finish]. It gives each note once, however many calls it applies to.
func (s *Selector) Select(o *Observation) (chosen *Observation, notes []Note) {
	rows, notes := s.SelectIlist(&o.Ilist)
	if rows == nil {
		return nil, notes
	}
	return o.forParts().withRows(rows), notes
}

// SelectIlist is [Selector.Select] for an indexed list.
func (s *Selector) SelectIlist(l *Ilist) (chosen *Ilist, _ []Note) {
	var notes note.Collector
	features := append(l.Features(), keyResult, l.ResultName())
	s.documents++
	s.met += l.Len()
	s.features = union(s.features, l.Features())
	s.results = union(s.results, []string{keyResult, l.ResultName()})
	if lacking := without(s.needs(false), features); lacking != nil {
		if s.lacking = union(s.lacking, lacking); s.documents > 1 { // now, as a live stream has no end
			s.warnOfLacking(&notes)
		}
		return nil, s.unsaid(&notes)
	}
	chosen = l.Filter(s.conditions(l, &notes)...)
	s.kept += chosen.Len()
	return chosen, s.unsaid(&notes)
}

// needs returns the features that are tested. One document may lack a feature whose values are only ruled out.
func (s *Selector) needs(withNegated bool) (features []string) {
	for _, test := range s.where {
		if withNegated || test.operator != isNoneOf {
			features = append(features, test.feature)
		}
	}
	if s.hasTimes() {
		features = append(features, KeyDatation)
	}
	if s.box != nil {
		features = append(features, KeyLocation)
	}
	return features
}

func (s *Selector) conditions(l *Ilist, notes *note.Collector) (conditions []Condition) {
	values := func(feature string) *column { return &l.features()[findFeature(l.features(), feature)].values }
	for _, test := range s.where {
		conditions = append(conditions, test.condition(l, notes))
	}
	if s.hasTimes() {
		conditions = append(conditions, s.timeCondition(values(KeyDatation), notes))
	}
	if s.box != nil {
		conditions = append(conditions, InBox(s.box[0], s.box[1], s.box[2], s.box[3]))
		if values(KeyLocation).contains(func(v ESValue) bool { return v.form != formPoint && v.form != formPolygon }) {
			notes.At(note.AtMember(KeyLocation)).Warnf(
				"%s leaves out the places that have no position; %s can give them one", note.Box, note.Join)
		}
	}
	return conditions
}

// Finish reports what the tests never met, once every observation has been through. It is an error if none had a
// feature that is tested.
func (s *Selector) Finish() ([]Note, error) {
	if s.documents == 0 {
		return nil, nil
	}
	if unknown := without(s.needs(true), slices.Concat(s.features, s.results)); unknown != nil {
		return nil, invalidf("cannot choose rows by %s, as the input has no such feature; it has %s",
			syntax.Quote(unknown[0]), syntax.QuoteAll(s.features))
	}
	var notes note.Collector
	s.warnOfLacking(&notes)
	for _, test := range s.where {
		test.warnOfUnmet(&notes)
	}
	if s.kept == 0 {
		notes.Warnf("the selection leaves no rows, of %s", withThousands(s.met))
	}
	return s.unsaid(&notes), nil
}

func (s *Selector) warnOfLacking(notes *note.Collector) {
	for _, feature := range s.lacking {
		notes.At(note.AtMember(feature)).Warnf("documents that have no feature %s are left out", syntax.Quote(feature))
	}
}

// unsaid returns the notes that no earlier call has.
func (s *Selector) unsaid(notes *note.Collector) []Note {
	return slices.DeleteFunc(listNotes(notes), func(n Note) bool {
		wasSaid := s.said[n]
		s.said[n] = true
		return wasSaid
	})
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

// withThousands spells a count such as 12,345.
func withThousands(count int) string {
	if count < 1000 {
		return strconv.Itoa(count)
	}
	return fmt.Sprintf("%s,%03d", withThousands(count/1000), count%1000)
}
