package obsjson

import (
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file sums rows up, by periods of time and over features.

// AggregateOptions say which rows make a group, and what becomes of it.
type AggregateOptions struct {
	// Every or Calendar gives the periods. With neither, the datation is a feature like any other.
	// Periods of a duration start at its multiples since 1970, in UTC.
	Every    time.Duration
	Calendar CalendarUnit
	// Zone is that of the calendar, and of the times that result. The default is UTC. A date
	// alone counts on that date in any zone, and a time without a zone counts as UTC.
	Zone *time.Location
	// AsIntervals makes each datation the whole period, and not its start.
	AsIntervals bool
	// Over names features to leave out, such as "location" for the mean of all stations.
	Over []string
	// Statistics are the mean alone by default. If there are several, the feature "statistic" tells them apart.
	Statistics []Statistic
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]Note
}

const keyStatistic = "statistic"

func (o *AggregateOptions) hasPeriods() bool { return o.Every != 0 || o.Calendar != 0 }

func (o *AggregateOptions) check() error {
	for i, s := range o.Statistics {
		if int(s) >= len(statisticNames) || slices.Contains(o.Statistics[:i], s) {
			return invalidf("the statistic %v is unknown, or is asked for twice", s)
		}
	}
	switch {
	case o.Every < 0 || o.Calendar > Yearly || o.Every != 0 && o.Calendar != 0:
		return invalidf("the period must be either a duration above 0 or a known unit of the calendar")
	case o.hasPeriods() && slices.Contains(o.Over, KeyDatation):
		return invalidf("the datation cannot be both cut into periods and left out")
	case o.AsIntervals && !o.hasPeriods():
		return invalidf("intervals need a period")
	}
	return nil
}

// Aggregate returns a row for each statistic of each group of rows that agree in their period and their other
// features. The groups stand in the order of their periods, and else in that of their first rows. An interval
// counts in the period in which it starts. It takes time in proportion to the rows.
//
// Only plain numbers count. Nulls are passed over, and the notes report whatever else is: a text, a named
// value such as {"<":0.5}, or a row that has no time. They also name a feature that changes along a series, such
// as a flag or the position on a track, since that splits the groups unless it is in Over.
func (o Observation) Aggregate(options *AggregateOptions) (aggregated *Observation, notes []string, err error) {
	a := aggregation{AggregateOptions: optional.OrZero(options), list: &o.Ilist}
	if err := a.check(); err != nil {
		return nil, nil, err
	}
	if len(a.Statistics) == 0 {
		a.Statistics = []Statistic{StatMean}
	}
	if o.Len() == 0 {
		return o.WithoutRows(), nil, nil
	}
	if err := a.chooseFeatures(); err != nil {
		return nil, nil, err
	}
	l := a.run()
	if len(a.Statistics) > 1 {
		name := freeName(keyStatistic, func(name string) bool {
			return findFeature(l.fixed, name) >= 0 || o.userData.has(name)
		})
		names := Values(a.Statistics, func(s Statistic) ESValue { return Text(s.String()) })
		l.fixed = append(l.fixed, feature{name: name, values: columnOf(names...), stride: 1})
	}
	return o.withRows(l), note.Texts(listNotes(&a.notes), a.Notes), nil
}

// aggregation is one call of Aggregate.
type aggregation struct {
	AggregateOptions
	list     *Ilist
	features []feature // those that stay, each value once, with the periods as the datation
	datation *feature  // the list's own, or nil
	notes    note.Collector
}

func (a *aggregation) chooseFeatures() error {
	left, err := a.list.featuresNamed(a.Over)
	if err != nil {
		return err
	}
	at, err := a.list.featureNamed(KeyDatation)
	if err == nil {
		a.datation = &a.list.features()[at]
	} else if a.hasPeriods() {
		return err
	}
	if a.Calendar >= Daily && a.Zone == nil && a.datation.values.contains(ESValue.hasOffset) {
		a.notes.At(atMember(KeyDatation)).Warnf(
			"the periods are those of UTC, though the input's times are not; to change that, use %s",
			note.AggregateZone)
	}
	if slices.Contains(a.Over, KeyProperty) {
		a.noteUnits()
	}
	a.features = a.list.featuresBut(left)
	for i := range a.features {
		if f := &a.features[i]; f.name != KeyDatation || !a.hasPeriods() {
			*f, _ = f.distinct(byCell, a.list.Len())
		} else if *f, err = a.periods(); err != nil {
			return err
		}
	}
	return nil
}

func (a *aggregation) noteUnits() {
	var units nameSet
	for _, v := range a.list.Values(KeyProperty) {
		if p, _ := v.Property(); p.Unit != "" {
			units.add(p.Unit)
		}
	}
	if len(units.names) > 1 {
		a.notes.At(atMember(KeyProperty)).Warnf("the properties that are left out have several units: %s",
			syntax.QuoteAll(units.names))
	}
}

func (a *aggregation) run() *Ilist {
	rows, results := a.list.Len(), a.list.results()
	cells := numberCells(a.features, rows)
	firsts := a.orderGroups(keyset.FirstRows(cells))
	a.noteSkipped()
	a.noteSplits()
	var times []uint32
	if a.datation != nil && (slices.Contains(a.Statistics, StatFirst) || slices.Contains(a.Statistics, StatLast)) {
		times = keyset.Gather(a.datation.values.ranks(), a.datation.allKeys(rows))
	}
	groups, g := keyset.GroupRows(cells.OfRow, cells.Count), numberGroup{results: results, times: times}
	var summed column
	for _, first := range firsts {
		g.gather(groups[cells.OfRow[first]])
		for _, s := range a.Statistics {
			summed.addOf(g.statistic(s), len(firsts)*len(a.Statistics))
		}
	}
	if len(firsts) == 0 {
		return new(Ilist)
	}
	features := make([]feature, len(a.features))
	for i := range features {
		taken := a.features[i].take(firsts)
		features[i] = taken.withoutUnused(len(firsts))
		features[i].stride = len(a.Statistics) // the statistic varies fastest
	}
	return a.list.with(features, summed)
}

// orderGroups takes the first row of each group, and returns those that have a period, in the order of that.
func (a *aggregation) orderGroups(firsts []uint32) []uint32 {
	if !a.hasPeriods() {
		return firsts
	}
	periods := &a.features[findFeature(a.features, KeyDatation)]
	firsts = slices.DeleteFunc(firsts, func(row uint32) bool { return periods.at(int(row)).IsNull() })
	firsts, _ = keyset.SortByKey(firsts, keyset.Gather(periods.values.ranks(), periods.allKeys(a.list.Len())),
		periods.len())
	return firsts
}

// noteSkipped reports the rows that count for nothing.
func (a *aggregation) noteSkipped() {
	rows, results := a.list.Len(), a.list.results()
	report := func(what string, isSkipped func(row int) bool) {
		count, first := 0, 0
		for row := rows - 1; row >= 0; row-- {
			if isSkipped(row) {
				count, first = count+1, row
			}
		}
		if count > 0 {
			a.notes.At(note.Place{Row: first + 1}).Warnf("%s are skipped (%d), such as %s", what, count,
				a.list.row(first, observationModel))
		}
	}
	if len(results.numbers) == 0 || len(results.values) > 0 {
		report("results that are no plain numbers", func(row int) bool {
			v := results.at(row)
			return !v.IsNull() && !v.counts()
		})
	}
	if a.hasPeriods() && len(a.datation.values.instants) == 0 {
		report("rows without a time", func(row int) bool { return a.datation.at(row).boundCount() == 0 })
	}
}

// noteSplits reports the features that cut a series into pieces, and so make more groups than were meant: a record's
// number, a flag, the position on a track. Unlike a station or a depth, such a one never tells apart rows of one time.
func (a *aggregation) noteSplits() {
	var sources, others []feature
	for _, f := range a.features {
		switch {
		case f.name == KeyDatation || f.len() == 1:
		case f.name == KeyProperty || f.name == KeyLocation && f.values.at(0).hasName():
			sources = append(sources, f)
		default:
			others = append(others, f)
		}
	}
	if others == nil || a.datation == nil || !a.hasPeriods() && !slices.Contains(a.Over, KeyDatation) {
		return
	}
	rows := a.list.Len()
	times, _ := a.datation.distinct(byCell, rows)
	moments := numberCells(append(slices.Clone(sources), times), rows)
	others = slices.DeleteFunc(others, func(f feature) bool {
		finer := moments.By(f.allKeys(rows), f.len())
		if finer.Count == moments.Count {
			return false
		}
		moments, sources = finer, append(sources, f)
		return true
	})
	if a.hasPeriods() {
		sources = append(sources, a.features[findFeature(a.features, KeyDatation)])
	}
	groups := numberCells(sources, rows)
	others = slices.DeleteFunc(others, func(f feature) bool {
		return groups.By(f.allKeys(rows), f.len()).Count == groups.Count
	})
	if len(others) > 0 {
		a.notes.At(atMember(others[0].name)).Warnf(
			"rows that differ in %s are in different groups; to take them together, use %s",
			syntax.QuoteAll(featureNames(others)), note.Over)
	}
}
