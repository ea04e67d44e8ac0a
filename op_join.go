package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Join is [Stations.Join] for one use of a list, whose key it finds as [NewStations] says.
func (o *Observation) Join(stations *Observation) (notes []string, err error) {
	s, err := NewStations(stations, "")
	if err != nil {
		return nil, err
	}
	data, err := s.Join(o)
	return note.Texts(data, nil), err
}

// Join gives each row of o the position and the variable features of the station whose name its location has.
//
// No row is dropped, and none loses what it has: the list only fills in what is null. The notes warn of
// a name that has no match, a value that differs from the list's, and a name that the list has several
// times. Of such a name, only what all its lines agree on is joined. On an error, o stays as it is.
func (s *Stations) Join(o *Observation) ([]Note, error) {
	at := findFeature(o.features(), KeyLocation)
	if at < 0 && o.Len() == 0 {
		return nil, nil
	} else if at < 0 {
		return nil, invalidf("%s finds no location to join to among the features %s; in a table, name its column "+
			"with %s",
			note.Join, syntax.QuoteAll(o.Features()), note.PlaceColumn)
	}
	var notes note.Collector
	j := joining{rows: o.Len(), locations: &o.features()[at]}
	if s.settleKey(&j.locations.values, &notes); len(s.byName) == 0 {
		return nil, invalidf("no column of the list has the names of the input's places, " +
			"and the list has no location with a name")
	}
	j.match(s.byName)
	features := slices.Clone(o.features())
	for _, f := range s.lines {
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
	j.warn(s, notes.At(note.AtMember(KeyLocation)))
	return listNotes(&notes), nil
}

func (v ESValue) hasName() bool { return v.name != "" }

// joining is one call of Join.
type joining struct {
	rows      int
	locations *feature
	lines     [][]int // for each value of the location, the lines of the list that have its name
	// The names that the notes report, each once.
	unmatched, ambiguous, differing nameSet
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

func (j *joining) match(byName map[string][]int) {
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

func (j *joining) warn(s *Stations, notes note.Placed) {
	report := func(set nameSet, what string) {
		if set.names != nil {
			notes.Warnf("%s (%d): %s", what, len(set.names), syntax.QuoteAll(set.names))
		}
	}
	report(j.unmatched, "locations that are not in the list of stations stay as they are")
	report(j.ambiguous, "of stations that are listed more than once, only what their lines agree on is joined")
	report(j.differing, "stations whose rows have another value than the list keep their own")
	if s.untied != nil {
		notes.Warnf("features of the list that are not tied to its places are not joined: %s",
			syntax.QuoteAll(s.untied))
	}
	if s.hasResults {
		notes.Warnf("the list of stations has results, which are not joined")
	}
}
