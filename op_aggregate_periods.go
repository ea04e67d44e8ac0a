package obsjson

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
)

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

// inZone returns the datation, in which times without a zone have that of the options if they are local.
func (a *aggregation) inZone(datation feature) *feature {
	if !a.LocalTimes || a.Zone == nil {
		return &datation
	}
	var values column
	for key := range datation.len() {
		values.addOf(datation.values.at(key).inZone(a.Zone, instant.Instant.IsClockReading), datation.len())
	}
	datation.values = values
	return &datation
}

// periodText spells the period as a duration of ISO 8601, or is "" if there is none.
func (a *aggregation) periodText() string {
	switch {
	case a.Every == 0:
		return [...]string{Hourly: "PT1H", Daily: "P1D", Weekly: "P1W", Monthly: "P1M", Yearly: "P1Y"}[a.Calendar]
	case a.Every%time.Hour == 0:
		return fmt.Sprintf("PT%dH", int64(a.Every/time.Hour))
	case a.Every%time.Minute == 0:
		return fmt.Sprintf("PT%dM", int64(a.Every/time.Minute))
	}
	return "PT" + strconv.FormatFloat(a.Every.Seconds(), 'f', -1, 64) + "S"
}

// periods returns the datation with each value replaced by its period, or by null if it has no time.
func (a *aggregation) periods() (feature, error) {
	var periods column
	var known dictionary
	var start, end, offClock time.Time
	if a.Calendar >= Daily && a.Zone == nil && a.datation.values.contains(ESValue.hasOffset) {
		a.notes.At(note.AtMember(KeyDatation)).Warnf(
			"the periods are those of UTC, though the input's times are not; to change that, use %s",
			note.AggregateZone)
	}
	values, form, key, overhanging := &a.datation.values, a.periodForm(), uint32(0), 0
	add := func(period ESValue, seconds float64) uint32 {
		key := known.intern(&periods, period)
		if int(key) == len(a.periodSeconds) {
			a.periodSeconds = append(a.periodSeconds, seconds)
		}
		return key
	}
	keys := make([]uint32, values.len())
	for i := range keys {
		v := values.at(i)
		if v.boundCount() == 0 {
			keys[i] = add(ESValue{}, 0)
			continue
		}
		first, last := v.extent()
		t := a.moment(first)
		if a.PeriodEnding && v.form == formInstant && first.Form&instant.DateOnly == 0 {
			t = t.Add(-time.Nanosecond)
		}
		if t.Before(start) || !t.Before(end) || start.IsZero() {
			start, end = a.periodOf(t)
			period, err := a.periodValue(start, end, form)
			if err != nil {
				return feature{}, err
			}
			key = add(period, secondsBetween(start, end))
			if _, offset := start.Zone(); a.Every > 0 && form == 0 && offClock.IsZero() && a.missesTheClock(offset) {
				offClock = start
			}
		}
		if keys[i] = key; v.form == formSlot && a.moment(last).After(end) {
			overhanging++
		}
	}
	if !offClock.IsZero() {
		a.noteOffClock(offClock)
	}
	if overhanging > 0 {
		a.notes.At(note.AtMember(KeyDatation)).Warnf(
			"intervals that outlast the period in which they start count in that one alone (%d)", overhanging)
	}
	return keyedFeature(KeyDatation, periods, keyset.Gather(keys, a.datation.allKeys(a.list.Len()))), nil
}

// missesTheClock reports whether periods of a length that would fit the clock in UTC do not fit it at an offset.
func (a *aggregation) missesTheClock(offset int) bool {
	return (oneDay%a.Every == 0 || a.Every%oneDay == 0) && time.Duration(offset)*time.Second%min(a.Every, oneDay) != 0
}

func (a *aggregation) noteOffClock(start time.Time) {
	unit, option := "days", note.Daily
	if a.Every < oneDay {
		unit, option = "hours", note.Hourly
	}
	a.notes.At(note.AtMember(KeyDatation)).Warnf("periods of a length count from midnight in UTC, so in %v one "+
		"starts at "+
		"%s; "+
		"for the %s of that zone, use %s", a.Zone, start.Format("15:04"), unit, option)
}

// periodForm spells the periods without a zone, or as dates, if all the times are spelt so.
func (a *aggregation) periodForm() instant.Form {
	form, hasZoneless := instant.Zoneless|instant.DateOnly, false
	for i := range a.datation.len() {
		if v := a.datation.values.at(i); v.boundCount() > 0 {
			own := v.bound(0).Form
			form, hasZoneless = form&own, hasZoneless || v.bound(0).IsClockReading()
		}
	}
	if hasZoneless && a.Zone != nil && a.Zone != time.UTC {
		a.notes.At(note.AtMember(KeyDatation)).Warnf("times without a zone count as UTC, and not as times in %v; to "+
			"change that, use %s", a.Zone, note.LocalTimes)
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
