package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file decides which features stay in an aggregation, and so make its groups.

// chooseFeatures sets all, series and features.
func (a *aggregation) chooseFeatures() error {
	rows := a.list.Len()
	if _, err := a.list.featuresNamed(slices.Concat(a.Over, a.Keep)); err != nil {
		return err
	}
	a.all, _ = distinctFeatures(a.list.features(), byCell, rows)
	a.all, a.times = slices.Clone(a.all), constantFeature(KeyDatation, ESValue{})
	if at, err := a.list.featureNamed(KeyDatation); err == nil {
		a.datation = a.inZone(a.list.features()[at])
		a.times, _ = a.datation.distinct(byCell, rows)
		a.all[at] = a.times
	} else if a.hasPeriods() {
		return err
	}
	if at := findFeature(a.all, KeyLocation); at >= 0 && a.spansTimes() {
		a.all[at] = a.placesByName(a.all[at])
	}
	if slices.Contains(a.Over, KeyProperty) {
		a.noteUnits()
	}
	leftOut := append(a.followersOfOver(), a.Over...)
	a.features = slices.DeleteFunc(slices.Clone(a.all),
		func(f feature) bool { return slices.Contains(leftOut, f.name) })
	if !a.hasPeriods() {
		return nil
	}
	var err error
	a.features[findFeature(a.features, KeyDatation)], err = a.periods()
	return err
}

// spansTimes reports whether a group may have rows of several times.
func (a *aggregation) spansTimes() bool {
	return a.datation != nil && (a.hasPeriods() || slices.Contains(a.Over, KeyDatation))
}

func (a *aggregation) noteUnits() {
	var units nameSet
	for _, v := range a.list.Values(KeyProperty) {
		if p, _ := v.Property(); p.Unit != "" {
			units.add(p.Unit)
		}
	}
	if len(units.names) > 1 {
		a.notes.At(note.AtMember(KeyProperty)).Warnf("the properties that are left out have several units: %s",
			syntax.QuoteAll(units.names))
	}
}

// namedPlace is what the locations that share a name have.
type namedPlace struct {
	value     ESValue // the first that has a position, or else the name alone
	positions int     // in all
	atOnce    int     // the most at one time
}

// placesByName makes the locations that share a name one place, as those of a buoy that drifts are, unless the name
// stands at two positions at one time.
func (a *aggregation) placesByName(locations feature) feature {
	rows := a.list.Len()
	places, names := a.surveyPlaces(&locations)
	var moving, shared, scattered []string
	for _, name := range names {
		switch p := places[name]; {
		case p.positions <= 1:
		case p.atOnce <= 1:
			p.value, moving = Label(KindLocation, name), append(moving, name)
		case p.atOnce == p.positions:
			shared = append(shared, name)
		default:
			scattered = append(scattered, name)
		}
	}
	if at := a.notes.At(note.AtMember(KeyLocation)); !slices.Contains(a.Over, KeyLocation) {
		const eachPosition = "names that stand at several positions at one time count as a place for each position"
		if moving != nil {
			at.Notef("places whose position varies go by their name alone (%d): %s", len(moving),
				syntax.QuoteAll(moving))
		}
		if shared != nil {
			at.Notef("%s (%d): %s", eachPosition, len(shared), syntax.QuoteAll(shared))
		}
		if scattered != nil {
			at.Warnf("%s, and those positions vary, which splits their groups (%d): %s; to take them together, use %s",
				eachPosition, len(scattered), syntax.QuoteAll(scattered), note.Over)
		}
	}
	var values column
	for key := range locations.len() {
		v := locations.values.at(key)
		if p := places[v.name]; p != nil && p.atOnce <= 1 {
			v = p.value
		}
		values.add(v)
	}
	locations.values = values
	locations, _ = locations.distinct(byCell, rows)
	return locations
}

// surveyPlaces also returns the names in the order of the locations.
func (a *aggregation) surveyPlaces(locations *feature) (places map[string]*namedPlace, names []string) {
	rows, isVarying := a.list.Len(), false
	places = map[string]*namedPlace{}
	if locations.values.hasOnlyPoints() { // which have no names
		return places, nil
	}
	ofKey := make([]*namedPlace, locations.len()) // nil unless it has a name and a position
	for _, key := range locations.usedKeys(rows) {
		v := locations.values.at(int(key))
		if v.name == "" {
			continue
		}
		if places[v.name] == nil {
			places[v.name], names = &namedPlace{value: v}, append(names, v.name)
		}
		if p := places[v.name]; v.form != formNone {
			if ofKey[key], p.positions = p, p.positions+1; p.positions == 1 {
				p.value = v
			}
			isVarying = isVarying || p.positions > 1
		}
	}
	if !isVarying {
		return places, names
	}
	type sighting struct {
		place *namedPlace
		time  uint32
	}
	counts := map[sighting]int{}
	for _, row := range keyset.FirstRows(numberCells([]feature{a.times, *locations}, rows)) {
		if p := ofKey[locations.key(int(row))]; p != nil && p.positions > 1 {
			at := sighting{p, a.times.key(int(row))}
			counts[at]++
			p.atOnce = max(p.atOnce, counts[at])
		}
	}
	return places, names
}

// followersOfOver returns the variable features that go with one that is left out, as a city goes with a station. They
// would split the groups much as that one did.
func (a *aggregation) followersOfOver() (followers []string) {
	rows := a.list.Len()
	determinedBy := func(names []string, f *feature, test func(leader *feature) bool) int {
		return slices.IndexFunc(names, func(name string) bool {
			leader := &a.all[findFeature(a.all, name)]
			return determines(leader, f, rows) && test(leader)
		})
	}
	byLeader := make([][]string, len(a.Over))
	for i := range a.all {
		f := &a.all[i]
		if f.len() == 1 || featureKind(f.name) != KindNamed || slices.Contains(a.Over, f.name) ||
			determinedBy(a.Keep, f, func(*feature) bool { return true }) >= 0 {
			continue
		}
		// A record's number determines every feature, a depth too, and so is evidence only about others like itself.
		if leader := determinedBy(a.Over, f, func(leader *feature) bool {
			return !a.labelsMoments(leader) || a.labelsMoments(f)
		}); leader >= 0 {
			followers, byLeader[leader] = append(followers, f.name), append(byLeader[leader], f.name)
		}
	}
	for i, leader := range a.Over {
		if names := byLeader[i]; names != nil {
			a.notes.At(note.AtMember(names[0])).Notef("features that %s determines are left out with it: %s; to keep "+
				"one, use %s",
				syntax.Quote(leader), syntax.QuoteAll(names), note.Keep)
		}
	}
	return followers
}

// labelsMoments reports whether a feature's values hardly ever come at a second time, as with a record's number, the
// position on a track, and the time itself.
func (a *aggregation) labelsMoments(f *feature) bool {
	if a.times.len() == 1 || f.name == KeyProperty || f.namesSources() {
		return false
	}
	rows := a.list.Len()
	return 4*len(f.usedKeys(rows)) > 3*numberCells([]feature{*f, a.times}, rows).Count
}

// namesSources reports whether a feature says where the results come from: a station, or a device of SenML.
func (f *feature) namesSources() bool {
	return f.name == "device" || f.name == KeyLocation && !f.values.hasOnlyPoints() &&
		f.values.contains(ESValue.hasName)
}

// findSeries sorts features, of which it passes over the datation, into those that make series and the others. The
// first are the property, the source, and whatever then tells rows of one time apart, such as a depth. The others only
// change along a series: a record's number, a flag, the position on a track.
func (a *aggregation) findSeries(features []feature) (series, others []feature) {
	rows := a.list.Len()
	for _, f := range features {
		switch {
		case f.name == KeyDatation || f.len() == 1:
		case f.name == KeyProperty || f.namesSources():
			series = append(series, f)
		default:
			others = append(others, f)
		}
	}
	if others == nil {
		return series, nil
	}
	// A record's number also tells rows of one time apart, so the features with fewer values have the first try.
	byLength := slices.SortedStableFunc(slices.Values(others), func(a, b feature) int { return a.len() - b.len() })
	moments := numberCells(append(slices.Clone(series), a.times), rows)
	for _, f := range byLength {
		if finer := moments.By(f.allKeys(rows), f.len()); finer.Count > moments.Count {
			moments, series = finer, append(series, f)
		}
	}
	return series, slices.DeleteFunc(others, func(f feature) bool { return findFeature(series, f.name) >= 0 })
}

// noteSplits warns of the features that cut a series into pieces, and so make more groups than were meant.
func (a *aggregation) noteSplits() {
	if !a.spansTimes() {
		return
	}
	// What is left out still counts for the series: with the stations gone, a flag may well tell rows of one time
	// apart.
	series, others := a.findSeries(a.all)
	isLeftOut := func(f feature) bool { return findFeature(a.features, f.name) < 0 }
	series, others = slices.DeleteFunc(series, isLeftOut), slices.DeleteFunc(others, isLeftOut)
	if len(others) == 0 {
		return
	}
	for _, f := range a.features {
		if f.name == KeyDatation || slices.Contains(a.Keep, f.name) {
			series = append(series, f)
		}
	}
	rows := a.list.Len()
	groups := numberCells(series, rows)
	others = slices.DeleteFunc(others, func(f feature) bool {
		return groups.By(f.allKeys(rows), f.len()).Count == groups.Count
	})
	if len(others) > 0 {
		a.notes.At(note.AtMember(others[0].name)).Warnf(
			"rows that differ in %s are in different groups; to take them together, use %s",
			syntax.QuoteAll(featureNames(others)), note.Over)
	}
}
