package obsjson

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has the operations that change a list in place. Each builds new slices and then
// replaces the list's, so an error leaves the list as it was, and its copies never change.

// replace gives the list new contents. The old slices stay as they are, for its clones.
func (l *Ilist) replace(features []feature, results column) { *l = *l.with(features, results) }

// ReorderFeatures puts the named features first, in that order. The rows keep their order;
// the features' is that of [Ilist.Sort], [Ilist.Complete], [Ilist.Matrix] and an explicit index.
func (l *Ilist) ReorderFeatures(names ...string) error {
	positions, err := l.featuresNamed(names)
	if err != nil {
		return err
	}
	features := make([]feature, 0, len(l.features()))
	for _, i := range positions {
		features = append(features, l.features()[i])
	}
	l.replace(append(features, l.featuresBut(positions)...), *l.results())
	return nil
}

// featuresBut returns the features that are not at the given positions.
func (l *Ilist) featuresBut(positions []int) (rest []feature) {
	for i := range l.features() {
		if !slices.Contains(positions, i) {
			rest = append(rest, l.features()[i])
		}
	}
	return rest
}

// DropFeatures removes features and keeps every row, so that some may then share a cell.
func (l *Ilist) DropFeatures(names ...string) error {
	positions, err := l.featuresNamed(names)
	if err == nil {
		l.replace(l.featuresBut(positions), *l.results())
	}
	return err
}

// RenameFeature gives a feature a name that is not in use.
func (l *Ilist) RenameFeature(from, to string) error {
	return l.renameFeature(from, to, ilistModel, memberSet{})
}

// RenameFeature gives a feature a name that is not in use, under the rules of [Observation.Add].
func (o *Observation) RenameFeature(from, to string) error {
	return o.renameFeature(from, to, observationModel, o.userData)
}

func (l *Ilist) renameFeature(from, to string, m model, userData memberSet) error {
	i, err := l.featureNamed(from)
	if err != nil || from == to {
		return err
	}
	if err := l.checkName(to, m, userData); err != nil {
		return err
	}
	values, err := l.features()[i].values.asKind(m.kindOf(to))
	if err != nil {
		return err
	}
	features := slices.Clone(l.features())
	features[i].name, features[i].values = to, values
	l.replace(features, *l.results())
	return nil
}

// AddFeature adds a last feature, from one value for every row or one for each.
func (l *Ilist) AddFeature(name string, values ...ESValue) error {
	return l.addFeature(name, values, ilistModel, memberSet{})
}

// AddFeature is [Ilist.AddFeature] under the rules of [Observation.Add].
func (o *Observation) AddFeature(name string, values ...ESValue) error {
	return o.addFeature(name, values, observationModel, o.userData)
}

func (l *Ilist) addFeature(name string, values []ESValue, m model, userData memberSet) error {
	if err := l.checkName(name, m, userData); err != nil {
		return err
	}
	if len(values) != 1 && len(values) != l.Len() {
		return invalidf("the feature %s has %d values, expected 1 or one for each of the %d rows", syntax.Quote(name),
			len(values), l.Len())
	}
	var distinct column
	keys, d := make([]uint32, len(values)), dictionary{}
	for row, v := range values {
		if err := v.fit(m.kindOf(name)); err != nil {
			return err
		}
		keys[row] = d.intern(&distinct, v)
	}
	l.replace(append(slices.Clip(l.features()), keyedFeature(name, distinct, keys)), *l.results())
	return nil
}

// Sort orders the rows by the named features, as [ESValue.Compare] orders values. Rows that
// tie keep their order. With none named it takes all in order, but keeps coupled features
// together, so that rows which needed no index still need none.
func (l *Ilist) Sort(features ...string) error {
	if len(features) == 0 {
		features = l.sortOrder()
	}
	positions, err := l.featuresNamed(features)
	if err != nil || l.Len() == 0 {
		return err
	}
	// Stable passes from the last feature to the first leave the first most significant.
	rows := keyset.Sequence(0, l.Len())
	for _, i := range slices.Backward(positions) {
		if f := &l.features()[i]; f.len() > 1 {
			rows, _ = keyset.SortByKey(rows, keyset.Gather(f.values.ranks(), f.allKeys(l.Len())), f.len())
		}
	}
	sorted := make([]feature, len(l.features()))
	for i := range sorted {
		sorted[i] = l.features()[i].take(rows)
	}
	l.replace(sorted, l.results().take(rows))
	return nil
}

// sortOrder names the features so that those which are coupled follow one another. Sorting by one
// that stood between two of them would break up their group.
func (l *Ilist) sortOrder() (names []string) {
	features, isGrid := l.grid()
	if !isGrid {
		return l.Features()
	}
	for _, g := range gridGroups(features) {
		names = append(names, featureNames(g.features)...)
	}
	return names
}

// Complete fills each absent cell with a null result, so that the rows need no explicit
// index. Coupled and determined features go on stepping together, and a value that no row
// used gets cells of its own. The rows then run through the features in their order, unless
// they needed no index to begin with: then nothing changes.
//
// It is an error, which leaves the list as it is, for two results to share a cell, or for the
// cells to exceed the limit on results. If one moment is spelt in two ways, each row keeps
// its spelling, and so the index may stay explicit. It is also written so by default where
// that is much smaller: see [IndexAuto].
func (l *Ilist) Complete(limits *Limits) error {
	s := l.shape()
	if s.sharedRows != nil {
		return l.sharedCellError(s.sharedRows)
	}
	if s.isGrid {
		return nil
	}
	features := make([]feature, len(s.features))
	for i := range features {
		features[i] = keyedFeature(s.features[i].name, s.features[i].values, nil)
	}
	cells, cellOfRow := 1, make([]uint32, l.Len())
	for _, a := range slices.Backward(s.axes) {
		stride, leader := cells, &s.features[a.feature]
		var fits bool
		if cells, fits = keyset.Product(cells, a.length, limits.resolved().MaxResults); !fits {
			return (*Error)(limits.resolved().TooManyResults(-1))
		}
		features[a.feature].stride = stride
		for _, i := range a.followers {
			features[i].values = features[i].values.take(keyMapping(leader, &s.features[i], l.Len()))
			features[i].stride = stride
		}
		for row, key := range leader.allKeys(l.Len()) {
			cellOfRow[row] += key * uint32(stride)
		}
	}
	for i := range features {
		if l.features()[i].len() > s.features[i].len() {
			features[i] = keepSpellings(features[i], &l.features()[i], cellOfRow, cells)
		}
	}
	l.replace(features, l.results().scatter(cellOfRow, cells))
	return nil
}

func (l *Ilist) sharedCellError(rows []int) error {
	return invalidf("the rows %d and %d share the cell %s", rows[0], rows[1], l.describeCell(rows[0]))
}

// keepSpellings is for a feature in which one moment is spelt in several ways. The completed grid
// has only the first spelling, so this gives each original row its own back.
func keepSpellings(completed feature, original *feature, cellOfRow []uint32, cells int) feature {
	d := dictionary{sameness: bySpelling}
	var keys []uint32
	values := completed.values.shared()
	for row, cell := range cellOfRow {
		if v := original.at(row); !v.Equal(completed.at(int(cell))) {
			if keys == nil {
				keys = completed.allKeys(cells)
			}
			keys[cell] = d.intern(&values, v)
		}
	}
	if keys == nil {
		return completed
	}
	return keyedFeature(completed.name, values, keys)
}

// Prune is the inverse of [Ilist.Complete]: it drops the rows whose result is null, and the
// feature values that no row then uses.
func (l *Ilist) Prune() {
	rows := make([]uint32, 0, l.Len())
	for row := range l.Len() {
		if !l.results().at(row).IsNull() {
			rows = append(rows, uint32(row))
		}
	}
	*l = *l.take(rows)
}

// The rest of this file joins a list of stations to the rows.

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
