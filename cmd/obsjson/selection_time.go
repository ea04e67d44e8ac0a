package main

import (
	"errors"
	"slices"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/instant"
)

// This file has --since and --until.

// timeBound is --since or --until.
type timeBound struct {
	instant.Instant
	isSet bool
}

func parseBound(text string) (timeBound, error) {
	for _, rest := range []string{"", "-01", "-01-01"} {
		if at, match := instant.Parse(text + rest); match != instant.None {
			return timeBound{at, true}, nil
		}
	}
	return timeBound{}, errors.New("expected a time such as 2026, 2026-03, 2026-03-02 or 2026-03-02T08:15:00Z")
}

// in returns the bound for a clock in a zone, or the zero time if there is no bound.
func (b timeBound) in(zone *time.Location) time.Time {
	t := b.Time()
	switch {
	case !b.isSet:
		return time.Time{}
	case b.Form&instant.DateOnly != 0:
		return instant.StartOfDay(t.Year(), t.Month(), t.Day(), zone)
	case b.Form&instant.Zoneless != 0:
		return time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
	}
	return t
}

func (b timeBound) lacksZone() bool { return b.Form&(instant.Zoneless|instant.DateOnly) != 0 }

// timeCondition takes a bound without a zone in that of --zone. Where the times have none either, both are read off
// the same clock.
func (j *job) timeCondition(times []obsjson.ESValue) obsjson.Condition {
	s, zone := &j.selection, time.UTC
	switch {
	case !s.since.lacksZone() && !s.until.lacksZone():
	case j.csv.Zone == nil && slices.ContainsFunc(times, hasOffset):
		j.warnf("--since and --until count in UTC, though the input's times do not; to change that, use --zone")
	case j.csv.Zone != nil && slices.ContainsFunc(times, hasZone):
		zone = j.csv.Zone
	}
	if slices.ContainsFunc(times, func(v obsjson.ESValue) bool {
		_, _, hasTime := asDatation(v).Span()
		return !hasTime
	}) {
		j.warnf("--since and --until leave out the rows that have no time")
	}
	return obsjson.During(s.since.in(zone), s.until.in(zone))
}

// asDatation reads a text as an instant, which is how an Ilist has one.
func asDatation(v obsjson.ESValue) obsjson.ESValue {
	if text, isText := v.Text(); isText {
		return obsjson.Instant(text)
	}
	return v
}

func hasOffset(v obsjson.ESValue) bool {
	start, _, _ := asDatation(v).Span()
	_, offset := start.Zone()
	return offset != 0
}

func hasZone(v obsjson.ESValue) bool {
	return slices.ContainsFunc(asDatation(v).InstantTexts(), func(text string) bool {
		bound, _ := parseBound(text)
		return !bound.lacksZone()
	})
}
