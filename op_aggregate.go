package obsjson

import (
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/stats"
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
	// alone counts on that date in any zone, and a time without a zone counts as UTC, unless with LocalTimes.
	Zone *time.Location
	// LocalTimes takes a time without a zone for a reading of the clock in Zone.
	LocalTimes bool
	// PeriodEnding takes an instant for the end of its step, as loggers of rain have it, so that midnight counts in the
	// day before. A date alone and an interval count as they do without it.
	PeriodEnding bool
	// MinCoverage is the share of a period, up to 1, that a group's numbers must cover, each with one step of its
	// series or with its own interval. Under that, all its statistics but the count are null. At 0, a note counts the
	// periods that are under three quarters.
	MinCoverage float64
	// AsIntervals makes each datation the whole period, and not its start.
	AsIntervals bool
	// Over names features to leave out, such as "location" for the mean of all stations. A variable feature that one
	// of them determines, such as each station's city, is left out too, unless it is in Keep.
	Over, Keep []string
	// Statistics are the mean alone by default. If there are several, the feature "statistic" tells them apart.
	Statistics []Statistic
	// ByProperty gives other statistics to the properties of some types or names, such as the sum for "rain".
	ByProperty map[string][]Statistic
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]Note
}

func (o *AggregateOptions) hasPeriods() bool { return o.Every != 0 || o.Calendar != 0 }

func (o *AggregateOptions) check() error {
	for _, list := range append(slices.Collect(maps.Values(o.ByProperty)), o.Statistics) {
		for i, s := range list {
			if int(s) >= len(statisticNames) || slices.Contains(list[:i], s) {
				return invalidf("the statistic %v is unknown, or is asked for twice", s)
			}
		}
	}
	switch {
	case o.Every < 0 || o.Calendar > Yearly || o.Every != 0 && o.Calendar != 0:
		return invalidf("the period must be either a duration above 0 or a known unit of the calendar")
	case o.hasPeriods() && slices.Contains(o.Over, KeyDatation):
		return invalidf("the datation cannot be both cut into periods and left out")
	case (o.AsIntervals || o.PeriodEnding || o.MinCoverage != 0) && !o.hasPeriods():
		return invalidf("intervals, a coverage and times that end their steps need a period")
	case !(o.MinCoverage >= 0 && o.MinCoverage <= 1):
		return invalidf("%s must be a share from 0 to 1, such as 0.75", note.MinCoverage)
	case len(o.ByProperty) > 0 && slices.Contains(o.Over, KeyProperty):
		return invalidf("the properties cannot be both left out and given statistics of their own")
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
//
// Locations that share a name are one place, unless the name stands at two positions at one time. If its position
// varies, as a buoy's does, the place keeps only its name. A count has no unit. The parameter "period" records the
// period, as in "P1D", and the parameter "statistic" the statistic, if there is only one. A long list "merged" is cut
// as by [Observation.Filter].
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
	aggregated = o.forParts().withRows(a.run(o.userData.has))
	a.record(aggregated)
	return aggregated, note.Texts(listNotes(&a.notes), a.Notes), nil
}

// aggregation is one call of Aggregate.
type aggregation struct {
	AggregateOptions
	list     *Ilist
	datation *feature  // the list's own, in the zone if its times are local; or nil
	times    feature   // the same with each moment once, or else null
	all      []feature // each with each value once, and a named place as one
	features []feature // those that stay, with the periods as the datation

	periodSeconds []float64   // the length of each period
	used          []Statistic // those that some property has
	notes         note.Collector
}

// run takes a test of the names that the feature "statistic" cannot have.
func (a *aggregation) run(isTaken func(string) bool) *Ilist {
	rows := a.list.Len()
	cells := numberCells(a.features, rows)
	firsts := a.orderGroups(keyset.FirstRows(cells))
	a.noteSkipped()
	a.noteSplits()
	properties, plans := a.planProperties()
	isThin := a.thinGroups(cells, firsts)
	groups, g := keyset.GroupRows(cells.OfRow, cells.Count), numberGroup{results: a.list.results()}
	if slices.Contains(a.used, StatFirst) || slices.Contains(a.used, StatLast) {
		g.times = keyset.Gather(a.times.values.ranks(), a.times.allKeys(rows))
	}
	// For each row of the outcome: its result, a row of its group, and the keys of its statistic and its property.
	var results, newProperties column
	var sources, statisticKeys, propertyKeys []uint32
	var known dictionary
	for _, first := range firsts {
		group, plan := cells.OfRow[first], &plans[properties.key(int(first))]
		if g.gather(groups[group]); plan.averages {
			plan.signs.see(g.numbers)
		}
		for _, s := range plan.statistics {
			result, property := ESValue{}, plan.property
			if s == StatCount {
				property = plan.counted
			}
			if s == StatCount || isThin == nil || !isThin[group] {
				result = g.statistic(s, plan.turn)
			}
			results.addOf(result, len(firsts))
			sources, statisticKeys = append(sources, first), append(statisticKeys, uint32(slices.Index(a.used, s)))
			propertyKeys = append(propertyKeys, known.intern(&newProperties, property))
		}
	}
	if a.noteDirections(plans); len(firsts) == 0 {
		return new(Ilist)
	}
	features := make([]feature, len(a.features))
	for i, f := range a.features {
		if features[i] = keyedFeature(f.name, newProperties, propertyKeys); f.name != KeyProperty {
			features[i] = f.take(sources)
		}
	}
	if len(a.used) > 1 {
		name := freeName(stats.KeyStatistic, func(name string) bool {
			return findFeature(features, name) >= 0 ||
				isTaken(name)
		})
		names := Values(a.used, func(s Statistic) ESValue { return Text(s.String()) })
		features = append(features, keyedFeature(name, columnOf(names...), statisticKeys))
	}
	for i := range features {
		features[i] = features[i].withoutUnused(len(sources))
	}
	return a.list.with(features, results)
}

// record puts the statistic and the period in the parameters, in place of those of an earlier aggregation.
func (a *aggregation) record(o *Observation) {
	set := func(key, value string) {
		if value != "" {
			value = strconv.Quote(value)
		}
		if before := o.parameters.get(key); before != "" && before != value {
			a.notes.At(note.AtMember(keyParameter)).Notef("the parameter %q was %s, which no longer holds", key,
				syntax.Clip(before, 80))
		}
		o.parameters = o.parameters.with(key, value)
	}
	if len(a.used) == 1 {
		set(stats.KeyStatistic, a.used[0].String())
	} else {
		set(stats.KeyStatistic, "")
	}
	if a.spansTimes() {
		set(stats.KeyPeriod, a.periodText())
	}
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
	if !results.holds(shapeNumber) || len(results.values) > 0 {
		report("results that are no plain numbers", func(row int) bool {
			v := results.at(row)
			return !v.IsNull() && !v.counts()
		})
	}
	if a.hasPeriods() && !a.datation.values.holds(shapeInstant) {
		report("rows without a time", func(row int) bool { return a.datation.at(row).boundCount() == 0 })
	}
}
