package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

var calendarUnits = options[obsjson.CalendarUnit]{
	{"hour", obsjson.Hourly}, {"day", obsjson.Daily}, {"week", obsjson.Weekly}, {"month", obsjson.Monthly},
	{"year", obsjson.Yearly},
}

func aggregateFlags(f *flagSet, s *settings) {
	a := &s.aggregation
	var statistics options[obsjson.Statistic]
	for statistic := range obsjson.StatLast + 1 {
		statistics = append(statistics, option[obsjson.Statistic]{statistic.String(), statistic})
	}
	periods := f.offer("every", calendarUnits.names())
	f.each("every", "`PERIOD` of each statistic: "+periods+" (in the calendar of --zone), or a length such as 15m, 6h "+
		"or 10d", func(value string) (err error) {
		if a.Calendar, err = calendarUnits.parse(value); err == nil {
			a.Every = 0
		} else if a.Every = parseLength(value); a.Every <= 0 {
			return fmt.Errorf("expected %s, or a length such as 15m, 6h or 10d", periods)
		}
		return nil
	})
	f.each("stat", "`STATISTICS` (default: mean): "+f.offer("stat", statistics.names()), func(list string) error {
		for name := range strings.SplitSeq(list, ",") {
			statistic, err := statistics.parse(name)
			if err != nil {
				return err
			}
			if !slices.Contains(a.Statistics, statistic) {
				a.Statistics = append(a.Statistics, statistic)
			}
		}
		return nil
	})
	f.list(&a.Over, "over", "`FEATURES` to leave out, such as location for the mean of all stations")
	f.toggle(&a.AsIntervals, "intervals", "give each period as an interval, and not by its start")
}

// parseLength takes what [time.ParseDuration] does, and "min" and whole days too. It returns 0 for anything else.
func parseLength(text string) time.Duration {
	if digits, inDays := strings.CutSuffix(text, "d"); inDays {
		days, err := strconv.ParseInt(digits, 10, 64)
		if err != nil || days < 0 || days > int64(math.MaxInt64/day) {
			return 0
		}
		return time.Duration(days) * day
	}
	length, _ := time.ParseDuration(strings.Replace(text, "min", "m", 1))
	return length
}

func hasPeriods(a *obsjson.AggregateOptions) bool { return a.Every != 0 || a.Calendar != 0 }

func (s *settings) settleAggregation() error {
	a := &s.aggregation
	a.Zone = s.read.Table.Zone
	switch {
	case a.AsIntervals && !hasPeriods(a):
		return errors.New("--intervals needs --every")
	case hasPeriods(a) && slices.Contains(a.Over, obsjson.KeyDatation):
		return errors.New("--every and --over datation exclude each other")
	}
	return nil
}

func aggregate(j *job) error {
	d, err := j.merged()
	if err != nil {
		return err
	}
	o, a := j.asObservation(d), j.aggregation
	if j.flatten {
		if err := o.Flatten(&j.read.Limits); err != nil {
			return err
		}
	}
	if !hasPeriods(&a) && a.Over == nil && slices.Contains(o.Features(), obsjson.KeyDatation) {
		a.Over = []string{obsjson.KeyDatation}
	}
	var notes []obsjson.Note
	a.Notes = &notes
	o, _, err = o.Aggregate(&a)
	if j.note(notes...); err != nil {
		return err
	}
	return j.transformAndWrite(formats.Document{Observation: o})
}
