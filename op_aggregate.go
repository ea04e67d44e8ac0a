package obsjson

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file sums rows up, by periods of time and over features.

// Statistic is what [Observation.Aggregate] makes of the numbers of a group of rows.
type Statistic uint8

// The statistics. Of a group without numbers, StatCount is 0 and each other is null.
const (
	StatMean Statistic = iota
	StatMin
	StatMax
	StatSum
	StatCount
	StatMedian
	StatFirst // the earliest in time, and among those in the order of the rows
	StatLast
)

var statisticNames = [...]string{"mean", "min", "max", "sum", "count", "median", "first", "last"}

// String returns the name that the feature "statistic" has for it, such as "max".
func (s Statistic) String() string {
	if int(s) >= len(statisticNames) {
		return "Statistic(" + strconv.Itoa(int(s)) + ")"
	}
	return statisticNames[s]
}

// CalendarUnit is a period as a calendar and a clock on the wall have it, so that a day may have 23 or 25 hours.
type CalendarUnit uint8

// The units. The zero value is none.
const (
	Hourly CalendarUnit = iota + 1
	Daily
	Weekly // from Monday, as in ISO 8601
	Monthly
	Yearly
)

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

// periods returns the datation with each value replaced by its period, or by null if it has no time.
func (a *aggregation) periods() (feature, error) {
	var periods column
	var known dictionary
	var start, end time.Time
	values, form, key, overhanging := &a.datation.values, a.periodForm(), uint32(0), 0
	keys := make([]uint32, values.len())
	for i := range keys {
		v := values.at(i)
		if v.boundCount() == 0 {
			keys[i] = known.intern(&periods, ESValue{})
			continue
		}
		first, last := v.extent()
		if t := a.moment(first); t.Before(start) || !t.Before(end) || start.IsZero() {
			start, end = a.periodOf(t)
			period, err := a.periodValue(start, end, form)
			if err != nil {
				return feature{}, err
			}
			key = known.intern(&periods, period)
		}
		if keys[i] = key; v.form == formSlot && a.moment(last).After(end) {
			overhanging++
		}
	}
	if overhanging > 0 {
		a.notes.At(atMember(KeyDatation)).Warnf(
			"intervals that outlast the period in which they start count in that one alone (%d)", overhanging)
	}
	return keyedFeature(KeyDatation, periods, keyset.Gather(keys, a.datation.allKeys(a.list.Len()))), nil
}

// periodForm spells the periods without a zone, or as dates, if all the times are spelt so.
func (a *aggregation) periodForm() instant.Form {
	form, hasZoneless := instant.Zoneless|instant.DateOnly, false
	for i := range a.datation.len() {
		if v := a.datation.values.at(i); v.boundCount() > 0 {
			own := v.bound(0).Form
			form, hasZoneless = form&own, hasZoneless || own&(instant.Zoneless|instant.DateOnly) == instant.Zoneless
		}
	}
	if hasZoneless && a.Zone != nil && a.Zone != time.UTC {
		a.notes.At(atMember(KeyDatation)).Warnf("times without a zone count as UTC, and not as times in %v", a.Zone)
	}
	switch isDays := a.Calendar >= Daily || a.Calendar == 0 && a.Every%(24*time.Hour) == 0; {
	case form&instant.DateOnly != 0 && isDays:
		return form
	case a.Zone == nil:
		return form & instant.Zoneless
	}
	return 0
}

func (a *aggregation) zone() *time.Location { return cmp.Or(a.Zone, time.UTC) }

func (a *aggregation) moment(at instant.Instant) time.Time {
	if at.Form&instant.Leap != 0 { // second 60 belongs to the minute that it ends
		at.Sec--
	}
	t := time.Unix(at.Sec, int64(at.Nsec))
	if at.Form&instant.DateOnly != 0 && a.Calendar != 0 {
		year, month, day := t.UTC().Date()
		return instant.StartOfDay(year, month, day, a.zone())
	}
	return t.In(a.zone())
}

func (a *aggregation) periodOf(t time.Time) (start, end time.Time) {
	year, month, day := t.Date()
	switch zone := a.zone(); a.Calendar {
	case Hourly:
		return instant.Hour(t)
	case Daily:
		return instant.StartOfDay(year, month, day, zone), instant.StartOfDay(year, month, day+1, zone)
	case Weekly:
		monday := day - (int(t.Weekday())+6)%7
		return instant.StartOfDay(year, month, monday, zone), instant.StartOfDay(year, month, monday+7, zone)
	case Monthly:
		return instant.StartOfDay(year, month, 1, zone), instant.StartOfDay(year, month+1, 1, zone)
	case Yearly:
		return instant.StartOfDay(year, 1, 1, zone), instant.StartOfDay(year+1, 1, 1, zone)
	}
	return instant.Multiple(t, a.Every)
}

func (a *aggregation) periodValue(start, end time.Time, form instant.Form) (ESValue, error) {
	var bounds [2]instant.Instant
	for i, t := range [...]time.Time{start, end} {
		if form&instant.DateOnly != 0 && a.Calendar != 0 {
			t = time.Date(t.Year(), t.Month(), t.Day(), 0, 0, 0, 0, time.UTC)
		} else if form != 0 {
			t = t.UTC()
		}
		at, inRange := instant.FromTime(t)
		if !inRange {
			return ESValue{}, invalidf("the period from %v to %v is not within the years 0 to 9999", start, end)
		}
		if bounds[i], bounds[i].Form = at, form; !a.AsIntervals {
			return instantValue(bounds[0]), nil
		}
	}
	return slotValue(appendInterval(nil, bounds[0], bounds[1])), nil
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

func (v ESValue) counts() bool { return v.isNumber() && v.name == "" }

// numberGroup is the numbers of one group of rows.
type numberGroup struct {
	results *column
	times   []uint32 // the rank of each row's datation, if that is needed
	rows    []uint32
	numbers []float64 // of those rows
	scratch []float64
}

func (g *numberGroup) gather(rows []uint32) {
	g.rows, g.numbers = g.rows[:0], g.numbers[:0]
	for _, row := range rows {
		if f := g.results.float(int(row)); !math.IsNaN(f) &&
			(len(g.results.values) == 0 || g.results.at(int(row)).counts()) {
			g.rows, g.numbers = append(g.rows, row), append(g.numbers, f)
		}
	}
}

func (g *numberGroup) statistic(s Statistic) ESValue {
	switch {
	case s == StatCount:
		return Int(int64(len(g.rows)))
	case len(g.rows) == 0:
		return ESValue{}
	case s == StatMean:
		return Float(stats.Mean(g.numbers))
	case s == StatSum:
		return Float(stats.Sum(g.numbers))
	case s == StatMedian:
		g.scratch = append(g.scratch[:0], g.numbers...)
		return Float(stats.Median(g.scratch))
	}
	// The others are one of the results, which stays exact even if it is a big integer.
	best := 0
	for i := range g.rows {
		if g.displaces(s, i, best) {
			best = i
		}
	}
	return g.results.at(int(g.rows[best]))
}

// displaces reports whether the number at one position is a better answer than that at an earlier one.
func (g *numberGroup) displaces(s Statistic, at, best int) bool {
	row, bestRow := g.rows[at], g.rows[best]
	switch s {
	case StatFirst:
		return g.times != nil && g.times[row] < g.times[bestRow]
	case StatLast:
		return g.times == nil || g.times[row] >= g.times[bestRow]
	}
	order := cmp.Compare(g.numbers[at], g.numbers[best])
	if order == 0 && len(g.results.values) > 0 {
		order = g.results.at(int(row)).Compare(g.results.at(int(bestRow)))
	}
	return s == StatMin && order < 0 || s == StatMax && order > 0
}
