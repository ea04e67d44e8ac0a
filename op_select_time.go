package obsjson

import (
	"cmp"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
)

// timeBound is Selection.Since or Selection.Until.
type timeBound struct {
	instant.Instant
	isSet bool
}

func parseBound(text string) (timeBound, error) {
	if text == "" {
		return timeBound{}, nil
	}
	for _, rest := range []string{"", "-01", "-01-01"} {
		if at, match := instant.Parse(text + rest); match != instant.None {
			return timeBound{at, true}, nil
		}
	}
	return timeBound{}, invalidf("expected a time such as 2026, 2026-03, 2026-03-02 or 2026-03-02T08:15:00Z")
}

// in returns the bound for a clock in a zone, or the zero time if there is no bound.
func (b timeBound) in(zone *time.Location) time.Time {
	if !b.isSet {
		return time.Time{}
	}
	return b.TimeIn(zone)
}

func (s *Selector) setTimes(since, until string) error {
	var sinceErr, untilErr error
	s.since, sinceErr = parseBound(since)
	s.until, untilErr = parseBound(until)
	if zone := cmp.Or(s.zone, time.UTC); s.since.isSet && s.until.isSet && !s.since.in(zone).Before(s.until.in(zone)) {
		return invalidf("%s is excluded, so it must be later than %s", note.Until, note.Since)
	}
	return cmp.Or(sinceErr, untilErr)
}

func (s *Selector) hasTimes() bool { return s.since.isSet || s.until.isSet }

// timeCondition reads whatever lacks a zone off the clock of the selection's, the rows' times as well as the bounds.
func (s *Selector) timeCondition(times *column, notes *note.Collector) Condition {
	zone, at := cmp.Or(s.zone, time.UTC), notes.At(note.AtMember(KeyDatation))
	if s.zone == nil && (s.since.LacksZone() || s.until.LacksZone()) && times.contains(ESValue.hasOffset) {
		at.Warnf("%s and %s count in UTC, though the input's times do not; to change that, use %s",
			note.Since, note.Until, note.SelectionZone)
	}
	if times.contains(func(v ESValue) bool { return v.asDatation().boundCount() == 0 }) {
		at.Warnf("%s and %s leave out the rows that have no time", note.Since, note.Until)
	}
	during := During(s.since.in(zone), s.until.in(zone))
	return Condition{feature: KeyDatation, value: func(v ESValue) bool {
		return during.value(v.asDatation().inZone(zone, instant.Instant.LacksZone))
	}}
}
