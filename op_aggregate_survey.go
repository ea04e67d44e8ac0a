package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file decides which features stay in an aggregation, and so make its groups.

// survey is what some rows show of their features.
type survey struct {
	*AggregateOptions
	list      *Ilist
	isPartial bool // the list is only a sample of the rows

	hasTimes bool
	times    feature   // with each moment once, in the zone if they are local; or else null
	all      []feature // each with each value once, and a named place as one
	features []feature // those that stay, with the starts of the periods as the datation
	places   map[string]*namedPlace
	notes    note.Collector
}

func newSurvey(options *AggregateOptions, l *Ilist, periods *periodCutter) (*survey, error) {
	a, rows := &survey{AggregateOptions: options, list: l, times: constantFeature(KeyDatation, ESValue{})}, l.Len()
	if _, err := l.featuresNamed(slices.Concat(a.Over, a.Keep)); err != nil {
		return nil, err
	}
	a.all, _ = distinctFeatures(l.features(), byCell, rows)
	a.all = slices.Clone(a.all)
	var datation feature
	if at, err := l.featureNamed(KeyDatation); err == nil {
		a.hasTimes, datation = true, a.inZone(l.features()[at])
		a.times, _ = datation.distinct(byCell, rows)
		a.all[at] = a.times
	} else if a.hasPeriods() {
		return nil, err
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
	if a.hasPeriods() {
		a.features[findFeature(a.features, KeyDatation)] = periods.cut(&datation, rows)
	}
	return a, nil
}

// coarsen returns the features of some groups as the survey would have them.
func (a *survey) coarsen(groups *groupTable) []feature {
	rows := len(groups.tallies)
	features := slices.DeleteFunc(groups.asFeatures(),
		func(f feature) bool { return findFeature(a.features, f.name) < 0 })
	features, _ = distinctFeatures(features, byCell, rows)
	at := findFeature(features, KeyLocation)
	if at < 0 || !a.spansTimes() {
		return features
	}
	places, names := namedPlaces(&features[at], rows)
	for _, name := range names {
		p, isCrowded := places[name], groups.positions[name] > groups.mostPositions && groups.mostPositions > 0
		if seen := a.places[name]; seen != nil && !isCrowded {
			p.atOnce = seen.atOnce
		} else if seen != nil && seen.atOnce > 1 {
			a.notes.At(note.AtMember(KeyLocation)).Warnf("the name %s has over %d positions, which count as one place",
				syntax.Quote(name), groups.mostPositions)
		}
	}
	features = slices.Clone(features)
	features[at] = uniteByName(features[at], rows, places)
	return features
}

// spansTimes reports whether a group may have rows of several times.
func (a *survey) spansTimes() bool {
	return a.hasTimes && (a.hasPeriods() || slices.Contains(a.Over, KeyDatation))
}

func (a *survey) noteUnits() {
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
func (a *survey) placesByName(locations feature) feature {
	places, names := a.surveyPlaces(&locations)
	a.places = places
	var moving, shared, scattered []string
	for _, name := range names {
		switch p := places[name]; {
		case p.positions <= 1:
		case p.atOnce <= 1:
			moving = append(moving, name)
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
	return uniteByName(locations, a.list.Len(), places)
}

func uniteByName(locations feature, rows int, places map[string]*namedPlace) feature {
	if len(places) == 0 {
		return locations
	}
	var values column
	for key := range locations.len() {
		v := locations.values.at(key)
		if p := places[v.name]; p != nil && p.positions <= 1 {
			v = p.value
		} else if p != nil && p.atOnce <= 1 {
			v = Label(KindLocation, v.name)
		}
		values.add(v)
	}
	locations.values = values
	locations, _ = locations.distinct(byCell, rows)
	return locations
}

// namedPlaces also returns the names in the order of the locations.
func namedPlaces(locations *feature, rows int) (places map[string]*namedPlace, names []string) {
	places = map[string]*namedPlace{}
	if locations.values.hasOnlyPoints() { // which have no names
		return places, nil
	}
	for _, key := range locations.usedKeys(rows) {
		v := locations.values.at(int(key))
		if v.name == "" {
			continue
		}
		if places[v.name] == nil {
			places[v.name], names = &namedPlace{value: v}, append(names, v.name)
		}
		if p := places[v.name]; v.form != formNone {
			if p.positions++; p.positions == 1 {
				p.value = v
			}
		}
	}
	return places, names
}

// surveyPlaces is namedPlaces that also counts the positions at one time.
func (a *survey) surveyPlaces(locations *feature) (places map[string]*namedPlace, names []string) {
	rows := a.list.Len()
	places, names = namedPlaces(locations, rows)
	if !slices.ContainsFunc(names, func(name string) bool { return places[name].positions > 1 }) {
		return places, names
	}
	type sighting struct {
		place *namedPlace
		time  uint32
	}
	counts := map[sighting]int{}
	for _, row := range keyset.FirstRows(numberCells([]feature{a.times, *locations}, rows)) {
		if v := locations.at(int(row)); v.form != formNone && v.name != "" && places[v.name].positions > 1 {
			p := places[v.name]
			at := sighting{p, a.times.key(int(row))}
			counts[at]++
			p.atOnce = max(p.atOnce, counts[at])
		}
	}
	return places, names
}

// followersOfOver returns the variable features that go with one that is left out, as a city goes with a station. They
// would split the groups much as that one did.
func (a *survey) followersOfOver() (followers []string) {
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
func (a *survey) labelsMoments(f *feature) bool {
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
func (a *survey) findSeries(features []feature) (series, others []feature) {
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
func (a *survey) noteSplits() {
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
