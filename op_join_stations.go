package obsjson

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file prepares a list of stations, and finds its key: the column that has the names by which the rows go.

// Stations is a list of stations that is ready for [Stations.Join]. The cost of joining follows the rows and not the
// list, so one serves a whole stream of messages. It is for one goroutine at a time.
type Stations struct {
	list       *Observation
	hasResults bool
	candidates []keyColumn // nil once the key is settled

	lines  []feature        // the location and then the other features, each with a value for every line
	untied []string         // the features that do not go with the lines
	byName map[string][]int // the lines of each name
}

// keyColumn is a feature of the list that could name its places.
type keyColumn struct {
	feature string
	names   map[string]bool
}

// NewStations takes a list such as [ReadCSV] makes of "station,longitude,latitude,city", or with
// [CSVReadOptions.AsStationList] of any table of stations.
//
// The key is the list's column that has the names by which the rows go. If it is "", that is the list's own place
// wherever it has any of those names. A list often has both a name and a code, so failing that, the key is the column
// that has most of them, and a note says so.
func NewStations(list *Observation, key string) (*Stations, error) {
	if list == nil {
		return nil, invalidf("the list of stations is nil, and so has no location with a name")
	}
	s := &Stations{list: list.Clone(), hasResults: list.results().contains(func(v ESValue) bool { return !v.IsNull() })}
	if key == "" || strings.EqualFold(key, list.placeHeader) {
		s.useKey(KeyLocation)
	} else if features := s.list.comparableFeatures(); findFeature(features, key) >= 0 {
		s.useKey(key)
	} else if findFeature(features, key+"_") >= 0 { // as a reader renames a reserved name, such as "id"
		s.useKey(key + "_")
	} else {
		return nil, invalidf("the list of stations has no column %s; it has %s", syntax.Quote(key),
			syntax.QuoteAll(featureNames(features)))
	}
	if key == "" {
		s.candidates = keyColumns(&list.Ilist)
	}
	return s, nil
}

// keyColumns returns the location, and then the features that have a value of their own on nearly every line.
func keyColumns(list *Ilist) (columns []keyColumn) {
	for _, f := range list.comparableFeatures() {
		column, count := keyColumn{f.name, map[string]bool{}}, 0
		for i := range f.len() {
			if name := nameAsKey(f.values.at(i)); name != "" {
				column.names[name] = true
				count++
			}
		}
		if f.name == KeyLocation || featureKind(f.name) == KindNamed && 4*len(column.names) >= 3*count {
			columns = append(columns, column)
		}
	}
	return columns
}

// nameAsKey returns a value's name, or else its text or number, or "".
func nameAsKey(v ESValue) string {
	if v.name == "" && v.kind == KindNamed && !v.IsNull() {
		return v.Readable()
	}
	return v.name
}

// settleKey chooses the key by the names of some locations. It stays open if no column has any of them.
func (s *Stations) settleKey(locations *column, notes *note.Collector) {
	if s.candidates == nil {
		return
	}
	names := map[string]bool{}
	for i := range locations.len() {
		names[locations.at(i).name] = true
	}
	var best keyColumn
	most := 0
	for _, column := range s.candidates {
		count := 0
		for name := range names {
			if column.names[name] {
				count++
			}
		}
		if count > most && best.feature != KeyLocation {
			best, most = column, count
		}
	}
	if most == 0 {
		return
	}
	if s.candidates = nil; best.feature == KeyLocation {
		return
	}
	s.useKey(best.feature)
	at, name := notes.At(note.AtMember(best.feature)), syntax.Quote(strings.TrimSuffix(best.feature, "_"))
	if best.countsLines() {
		at.Warnf("the places are found in the column %s, which may only number the lines; to name the column, use %s",
			name, note.StationKey)
	} else {
		at.Notef("the places are found in the column %s", name)
	}
}

// countsLines reports whether the values are the whole numbers from 0 or 1 on.
func (c keyColumn) countsLines() bool {
	for number := 1; number < len(c.names); number++ {
		if !c.names[strconv.Itoa(number)] {
			return false
		}
	}
	return c.names["0"] || c.names[strconv.Itoa(len(c.names))]
}

// useKey lays the list out line by line, with the values of a feature as the names of its places.
func (s *Stations) useKey(key string) {
	s.lines, s.untied = s.list.linesAlong(key)
	s.byName = map[string][]int{}
	if s.lines == nil {
		return
	}
	if key != KeyLocation {
		s.lines = s.renamedBy(key)
	}
	for line := range s.lines[0].len() {
		if name := s.lines[0].values.at(line).name; name != "" {
			s.byName[name] = append(s.byName[name], line)
		}
	}
}

// renamedBy returns the lines with a feature's values as the places' names. The names that they had become a feature.
func (s *Stations) renamedBy(key string) []feature {
	var places, formerNames column
	keys, at := &s.lines[findFeature(s.lines, key)].values, findFeature(s.lines, KeyLocation)
	for line := range keys.len() {
		var place, formerName ESValue
		if at >= 0 {
			place = s.lines[at].values.at(line)
		}
		if place.name != "" {
			formerName = Text(place.name)
		}
		place.kind, place.name = KindLocation, nameAsKey(keys.at(line))
		places.add(place)
		formerNames.add(formerName)
	}
	others := slices.DeleteFunc(slices.Clone(s.lines),
		func(f feature) bool { return f.name == key || f.name == KeyLocation })
	if formerNames.contains(func(v ESValue) bool { return !v.IsNull() }) {
		name := freeName(cmp.Or(s.list.placeHeader, "station"),
			func(name string) bool { return findFeature(others, name) >= 0 })
		others = append(others, feature{name: name, values: formerNames})
	}
	return inDefaultOrder(append(others, feature{name: KeyLocation, values: places}))
}

// listOfStations couples features that have a key for each of so many lines, in a list without rows.
func listOfStations(features []feature, lines int) *Ilist {
	for i := range features {
		if f := &features[i]; f.len() > 1 {
			*f = feature{name: f.name, values: f.values.take(f.allKeys(lines)), stride: 1}
		}
	}
	return new(Ilist).with(features, column{})
}

// linesAlong returns a feature, and the location and the variable features that go with it, each with a value for every
// line and in the default order. It also names those that do not go with it. It returns nil if there is no such
// feature.
func (l *Ilist) linesAlong(name string) (lines []feature, untied []string) {
	features := l.comparableFeatures()
	at := findFeature(features, name)
	if at < 0 {
		return nil, nil
	}
	rows, anchor := cmp.Or(l.Len(), features[at].len()), features[at]
	if groups := gridGroups(features); l.Len() == 0 && rows == 1 && len(groups) == 1 && l.isOneTable() {
		rows, anchor = groups[0].steps, groups[0].features[0] // every line is of the one station
	}
	for i, f := range features {
		switch {
		case i != at && (f.name == KeyDatation || f.name == KeyProperty):
		case l.Len() > 0:
			lines = append(lines, feature{name: f.name, values: f.values.take(f.allKeys(rows))})
		case f.len() == 1:
			lines = append(lines, feature{name: f.name, values: f.values.take(make([]uint32, rows))})
		case f.stride == anchor.stride && f.len() == rows:
			lines = append(lines, f)
		default:
			untied = append(untied, f.name)
		}
	}
	return lines, untied
}
