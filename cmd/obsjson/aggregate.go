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
	for statistic := range obsjson.StatDirection + 1 {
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
	f.each("stat", "`STATISTICS` (default: mean): "+f.offer("stat", statistics.names())+
		"; one may be for a property, as in rain=sum,wind_dir=direction,mean", func(list string) error {
		return addStatistics(a, list, statistics)
	})
	f.list(&a.Over, "over", "`FEATURES` to leave out, such as location for the mean of all stations")
	f.list(&a.Keep, "keep", "`FEATURES` to keep although one of --over determines them, such as city")
	f.toggle(&a.PeriodEnding, "period-ending",
		"take a time for the end of its step, so that 24:00 counts in the day before")
	parsed(f, &a.MinCoverage, "min-coverage",
		"make a period null that has less than a `SHARE` of its steps, such as 0.75",
		func(text string) (float64, error) {
			if share, err := strconv.ParseFloat(text, 64); err == nil && share >= 0 && share <= 1 {
				return share, nil
			}
			return 0, errors.New("expected a share from 0 to 1, such as 0.75")
		})
	f.toggle(&a.AsIntervals, "intervals", "give each period as an interval, and not by its start")
}

// addStatistics takes a list such as rain=sum,mean. A property's name may have commas and "=" in it.
func addStatistics(a *obsjson.AggregateOptions, list string, known options[obsjson.Statistic]) error {
	with := func(statistics []obsjson.Statistic, s obsjson.Statistic) []obsjson.Statistic {
		if slices.Contains(statistics, s) {
			return statistics
		}
		return append(statistics, s)
	}
	var pending string // the start of a name, up to a comma
	var unknown error
	for item := range strings.SplitSeq(list, ",") {
		item = pending + item
		at := strings.LastIndex(item, "=")
		statistic, err := known.parse(item[at+1:])
		switch pending, unknown = "", err; {
		case err != nil && at < 0:
			pending = item + ","
		case err != nil:
			return err
		case at < 0:
			a.Statistics = with(a.Statistics, statistic)
		case at == 0:
			return errors.New("expected a property before the =")
		default:
			if a.ByProperty == nil {
				a.ByProperty = map[string][]obsjson.Statistic{}
			}
			a.ByProperty[item[:at]] = with(a.ByProperty[item[:at]], statistic)
		}
	}
	return unknown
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
	a.Zone, a.LocalTimes = s.read.Table.Zone, true
	switch {
	case a.AsIntervals && !hasPeriods(a):
		return errors.New("--intervals needs --every")
	case a.PeriodEnding && !hasPeriods(a):
		return errors.New("--period-ending needs --every")
	case a.MinCoverage > 0 && !hasPeriods(a):
		return errors.New("--min-coverage needs --every")
	case hasPeriods(a) && slices.Contains(a.Over, obsjson.KeyDatation):
		return errors.New("--every and --over datation exclude each other")
	}
	return nil
}

// mostRowsHeld is up to how many the documents are merged, to find the cells that two of them hold.
const mostRowsHeld = 250_000

// aggregating holds the rows while they are few, and then hands them to an Aggregator.
type aggregating struct {
	*merger
	notes            []obsjson.Note
	aggregator       *obsjson.Aggregator
	parts            int // the documents and the tables so far
	hasToldOfRepeats bool
	tableRows        int // those of the latest table that are held
}

func aggregate(j *job) error {
	a := aggregating{merger: j.newMerger(j.onConflict)}
	j.printsLast = true
	j.aggregation.Notes, j.aggregation.Limits = &a.notes, j.read.Limits
	if j.onConflict == obsjson.KeepFirst || j.onConflict == obsjson.KeepLast {
		if err := j.eachWhole(a.add); err != nil { // which rows count is not known until the last is read
			return err
		}
	} else if err := j.eachInput(a.addInput); err != nil {
		return err
	}
	o, err := a.result()
	if j.note(a.notes...); err != nil {
		return err
	}
	return j.transformAndWrite(formats.Document{Observation: o})
}

func (a *aggregating) addInput(in input) error {
	table := a.newMerger(obsjson.KeepBoth) // the rows of one table are no conflict
	err := a.readRows(in, func(d formats.Document) error {
		isBatch := in.isBatch(d)
		if !isBatch || a.tableRows == 0 {
			a.parts++
		}
		if isBatch {
			a.tableRows += d.Observation.Len()
		}
		switch {
		case a.aggregator != nil:
			return a.pass(d)
		case isBatch:
			if err := table.add(d); err != nil {
				return err
			}
		default:
			if err := a.add(d); err != nil {
				return err
			}
		}
		if held := rowsOf(a.Document); a.tableRows > mostRowsHeld || held != nil &&
			held.Len()+a.tableRows > mostRowsHeld {
			return a.startPassing(table)
		}
		return nil
	})
	if a.tableRows = 0; err == nil && table.Observation != nil {
		err = a.add(table.Document)
	}
	return err
}

// startPassing gives an Aggregator the rows that are held.
func (a *aggregating) startPassing(table *merger) (err error) {
	if table.Observation != nil {
		if err := a.add(table.Document); err != nil {
			return err
		}
	}
	held, err := a.held()
	if err == nil {
		a.aggregator, err = obsjson.NewAggregator(&a.aggregation)
	}
	if a.Document, table.Document = (formats.Document{}), (formats.Document{}); err != nil {
		return err
	}
	return a.aggregator.Add(held)
}

func (a *aggregating) pass(d formats.Document) error {
	if a.parts > 1 && a.onConflict == obsjson.Refuse && !a.hasToldOfRepeats {
		a.hasToldOfRepeats = true
		a.warnf("past %d rows, a cell that two documents hold is no longer found, and counts twice; to allow that, "+
			"use --on-conflict both; to hold all the rows and choose, first or last", mostRowsHeld)
	}
	o, err := a.toAggregate(d)
	if err != nil {
		return err
	}
	return a.aggregator.Add(o)
}

// toAggregate returns the rows of a document, flattened if that is asked for.
func (a *aggregating) toAggregate(d formats.Document) (o *obsjson.Observation, err error) {
	if o = a.asObservation(d); a.flatten {
		err = o.Flatten(&a.read.Limits)
	}
	return o, err
}

// held returns the rows that are, and settles the options by them.
func (a *aggregating) held() (*obsjson.Observation, error) {
	o, err := a.toAggregate(a.merged())
	if err != nil {
		return nil, err
	}
	options := &a.aggregation
	if !hasPeriods(options) && options.Over == nil && slices.Contains(o.Features(), obsjson.KeyDatation) {
		options.Over = []string{obsjson.KeyDatation}
	}
	return o, nil
}

func (a *aggregating) result() (o *obsjson.Observation, err error) {
	if a.aggregator != nil {
		o, _, err = a.aggregator.Result()
	} else if o, err = a.held(); err == nil {
		o, _, err = o.Aggregate(&a.aggregation)
	}
	return o, err
}
