package obsjson

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Join gives each row the position and the variable features of the station whose name its location
// has. A list of stations is what [ReadCSV] makes of a table such as "station,longitude,latitude,city", or with
// [CSVReadOptions.AsStationList] of any table of them.
//
// No row is dropped, and none loses what it has: the list only fills in what is null. The notes report
// a name that has no match, a value that differs from the list's, and a name that the list has several
// times. Of such a name, only what all its lines agree on is joined.
func (o *Observation) Join(stations *Observation) (notes []string, err error) {
	if stations == nil || !slices.ContainsFunc(stations.Values(KeyLocation), ESValue.hasName) {
		return nil, invalidf("the list of stations has no location with a name (CSVReadOptions.Place, --place)")
	}
	at, err := o.featureNamed(KeyLocation)
	if err != nil {
		return nil, err
	}
	list, untied := stations.stationLines()
	j := joining{rows: o.Len(), locations: &o.features()[at], untied: untied}
	j.match(list)
	features := slices.Clone(o.features())
	for _, f := range list {
		own := findFeature(features, f.name)
		switch {
		case f.name == KeyLocation:
			features[own] = j.positioned(f)
		case o.userData.has(f.name):
			return nil, takenTwiceError(f.name)
		case own >= 0:
			features[own] = j.filled(&features[own], f)
		default:
			features = append(features, j.followingLocation(f.name, j.agreed(f)))
		}
	}
	o.replace(features, *o.results())
	return j.notes(stations), nil
}

func (v ESValue) hasName() bool { return v.name != "" }

// stationLines returns the location and the variable features that go with it, each with a value for every line. It
// also names the other variable features.
func (l *Ilist) stationLines() (lines []feature, untied []string) {
	features := l.comparableFeatures()
	location := &features[findFeature(features, KeyLocation)]
	rows := cmp.Or(l.Len(), location.len())
	for _, f := range features {
		switch {
		case f.name == KeyDatation || f.name == KeyProperty:
		case l.Len() > 0:
			lines = append(lines, feature{name: f.name, values: f.values.take(f.allKeys(rows))})
		case f.len() == 1:
			lines = append(lines, feature{name: f.name, values: f.values.take(make([]uint32, rows))})
		case f.stride == location.stride && f.len() == rows:
			lines = append(lines, f)
		default:
			untied = append(untied, f.name)
		}
	}
	return lines, untied
}

// joining is one call of Join.
type joining struct {
	rows      int
	locations *feature
	lines     [][]int // for each value of the location, the lines of the list that have its name
	// The names that the notes report, each once.
	unmatched, ambiguous, differing nameSet
	untied                          []string
}

type nameSet struct {
	names []string
	seen  map[string]bool
}

func (s *nameSet) add(name string) {
	if s.seen == nil {
		s.seen = map[string]bool{}
	}
	if !s.seen[name] {
		s.seen[name], s.names = true, append(s.names, name)
	}
}

func (j *joining) match(list []feature) {
	byName, stations := map[string][]int{}, &list[0].values // the location comes first in the default order
	for line := range stations.len() {
		if name := stations.at(line).name; name != "" {
			byName[name] = append(byName[name], line)
		}
	}
	j.lines = make([][]int, j.locations.len())
	for key := range j.lines {
		j.lines[key] = byName[j.locations.values.at(key).name]
	}
	for _, key := range j.locations.usedKeys(j.rows) {
		if v := j.locations.values.at(int(key)); j.lines[key] == nil {
			j.unmatched.add(cmp.Or(v.name, v.String()))
		}
	}
}

// agreed returns, for each value of the location, what the lines of its name have for a feature, or null.
func (j *joining) agreed(f feature) (values column) {
	byName := map[string]ESValue{} // a track may have a name of many lines at each of its points
	for key, lines := range j.lines {
		name := j.locations.values.at(key).name
		v, isKnown := byName[name]
		if !isKnown && lines != nil {
			v = f.values.at(lines[0])
			if slices.ContainsFunc(lines, func(line int) bool { return !f.values.at(line).Equal(v) }) {
				v = ESValue{}
				j.ambiguous.add(name)
			}
			byName[name] = v
		}
		values.add(v)
	}
	return values
}

// followingLocation makes a feature of a value for each of the location's.
func (j *joining) followingLocation(name string, values column) feature {
	f := *j.locations
	f.name, f.values = name, values
	if f.keys != nil || f.values.isConstant() {
		f, _ = f.distinct(bySpelling, j.rows)
	}
	return f
}

func (j *joining) positioned(stations feature) feature {
	var values column
	listed := j.agreed(stations)
	for key := range listed.len() {
		own, station := j.locations.values.at(key), listed.at(key)
		if station.form != formNone && own.form == formNone {
			own = station
		} else if station.form != formNone && !own.Equal(station) {
			j.differing.add(own.name)
		}
		values.add(own)
	}
	return j.followingLocation(KeyLocation, values)
}

// filled returns a feature that the rows have already, with the list's values in place of its nulls.
func (j *joining) filled(own *feature, stations feature) feature {
	if j.rows == 0 {
		return *own
	}
	var values column
	listed, keys, known := j.agreed(stations), make([]uint32, j.rows), dictionary{}
	for row := range keys {
		v, station := own.at(row), listed.at(int(j.locations.key(row)))
		if v.IsNull() {
			v = station
		} else if !station.IsNull() && !v.Equal(station) {
			j.differing.add(j.locations.at(row).name)
		}
		keys[row] = known.intern(&values, v)
	}
	return keyedFeature(own.name, values, keys)
}

func (j *joining) notes(stations *Observation) (notes []string) {
	report := func(set nameSet, what string) {
		if set.names != nil {
			notes = append(notes, fmt.Sprintf("%s (%d): %s", what, len(set.names), syntax.QuoteAll(set.names)))
		}
	}
	report(j.unmatched, "locations that are not in the list of stations stay as they are")
	report(j.ambiguous, "of stations that are listed more than once, only what their lines agree on is joined")
	report(j.differing, "stations whose rows have another value than the list keep their own")
	if j.untied != nil {
		notes = append(notes,
			"features of the list that are not tied to its places are not joined: "+syntax.QuoteAll(j.untied))
	}
	if slices.ContainsFunc(stations.Results(), func(v ESValue) bool { return !v.IsNull() }) {
		notes = append(notes, "the list of stations has results, which are not joined")
	}
	return notes
}
