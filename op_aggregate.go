package obsjson

import (
	"maps"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/note"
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
	// Limits bound the groups of an [Aggregator], by MaxResults, and what it unmarshals.
	Limits Limits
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
//
// For rows that do not fit in memory, use an [Aggregator].
func (o Observation) Aggregate(options *AggregateOptions) (aggregated *Observation, notes []string, err error) {
	a, err := NewAggregator(options)
	if err != nil {
		return nil, nil, err
	}
	if o.Len() == 0 {
		return o.WithoutRows(), nil, nil
	}
	// With every row at hand, the survey comes first, and so the groups are never finer than they will end.
	s, err := newSurvey(&a.options, &o.Ilist, &a.periods)
	if err != nil {
		return nil, nil, err
	}
	a.first, a.groups.mostPositions = o.forParts().WithoutRows(), 0
	a.addRows(&o.Ilist, s.features, &s.times)
	return a.finish(s, a.groups)
}
