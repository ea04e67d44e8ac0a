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

// inZone returns a datation in which times without a zone have that of the options, if they are local.
func (a *AggregateOptions) inZone(datation feature) feature {
	if !a.LocalTimes || a.Zone == nil || !datation.values.contains(func(v ESValue) bool {
		return v.boundCount() > 0 &&
			v.bound(0).IsClockReading()
	}) {
		return datation
	}
	var values column
	for key := range datation.len() {
		values.addOf(datation.values.at(key).inZone(a.Zone, instant.Instant.IsClockReading), datation.len())
	}
	datation.values = values
	return datation
}

// sampleMoment is any one, at which to tell zones apart that have no names.
var sampleMoment = time.Unix(1<<30, 0)

// periodText spells the period as a duration of ISO 8601, or is "" if there is none.
func (a *AggregateOptions) periodText() string {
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

// periodCutter puts times in their periods. How to spell those is known only once it has seen all the times.
type periodCutter struct {
	*AggregateOptions
	periodTraits
	start, end time.Time // of the latest
	value      ESValue
}

// periodTraits is what the times so far are like.
type periodTraits struct {
	form                   instant.Form // as far as all have it
	hasZoneless, hasOffset bool
	overhanging            int64 // the intervals that outlast their periods
}

func newPeriodCutter(options *AggregateOptions) periodCutter {
	return periodCutter{AggregateOptions: options,
		periodTraits: periodTraits{form: instant.Zoneless | instant.DateOnly}}
}

func (t *periodTraits) merge(other *periodTraits) {
	t.form, t.overhanging = t.form&other.form, t.overhanging+other.overhanging
	t.hasZoneless, t.hasOffset = t.hasZoneless || other.hasZoneless, t.hasOffset || other.hasOffset
}

// cut returns a datation with each value replaced by the start of its period in UTC, or by null if it has no time.
func (a *periodCutter) cut(datation *feature, rows int) feature {
	var starts column
	var known dictionary
	positions := make([]uint32, datation.len())
	for key := range positions {
		v := datation.values.at(key)
		if v.boundCount() == 0 {
			positions[key] = known.intern(&starts, ESValue{})
			continue
		}
		first, last := v.extent()
		a.form, a.hasZoneless, a.hasOffset = a.form&v.bound(0).Form, a.hasZoneless || v.bound(0).IsClockReading(),
			a.hasOffset || v.hasOffset()
		t := a.moment(first)
		if a.PeriodEnding && v.form == formInstant && first.Form&instant.DateOnly == 0 {
			t = t.Add(-time.Nanosecond)
		}
		if t.Before(a.start) || !t.Before(a.end) || a.value.IsNull() {
			a.start, a.end = a.periodOf(t)
			// A day of the year 0 may start before that in UTC, so the start is not checked until it is spelt.
			a.value = instantValue(instant.Instant{Sec: a.start.Unix(), Nsec: int32(a.start.Nanosecond())})
		}
		if key > 0 && starts.has(int(positions[key-1]), &a.value) {
			positions[key] = positions[key-1]
		} else {
			positions[key] = known.intern(&starts, a.value)
		}
		if v.form == formSlot && a.moment(last).After(a.end) {
			a.overhanging++
		}
	}
	if starts.len() == 1 {
		return keyedFeature(KeyDatation, starts, nil)
	}
	return keyedFeature(KeyDatation, starts, keyset.Gather(positions, datation.allKeys(rows)))
}

// spell returns the periods that have some starts, and their lengths in seconds.
func (a *periodCutter) spell(starts feature, notes *note.Collector) (periods, seconds feature, _ error) {
	at := notes.At(note.AtMember(KeyDatation))
	if a.Calendar >= Daily && a.Zone == nil && a.hasOffset {
		at.Warnf("the periods are those of UTC, though the input's times are not; to change that, use %s",
			note.AggregateZone)
	}
	if a.hasZoneless && a.Zone != nil && a.Zone != time.UTC {
		at.Warnf("times without a zone count as UTC, and not as times in %v; to change that, use %s", a.Zone,
			note.LocalTimes)
	}
	periods, seconds = starts, starts
	periods.values, seconds.values = column{}, column{}
	form, isOffClock := a.periodForm(), false
	for key := range starts.len() {
		var period, length ESValue
		if v := starts.values.at(key); !v.IsNull() {
			start, end := a.periodOf(v.bound(0).Time().In(a.zone()))
			var err error
			if period, err = a.periodValue(start, end, form); err != nil {
				return periods, seconds, err
			}
			length = Float(secondsBetween(start, end))
			if _, offset := start.Zone(); a.Every > 0 && form == 0 && !isOffClock && a.missesTheClock(offset) {
				isOffClock = true
				a.noteOffClock(start, notes)
			}
		}
		periods.values.add(period)
		seconds.values.add(length)
	}
	if a.overhanging > 0 {
		at.Warnf("intervals that outlast the period in which they start count in that one alone (%d)", a.overhanging)
	}
	return periods, seconds, nil
}

// missesTheClock reports whether periods of a length that would fit the clock in UTC do not fit it at an offset.
func (a *AggregateOptions) missesTheClock(offset int) bool {
	return (oneDay%a.Every == 0 || a.Every%oneDay == 0) && time.Duration(offset)*time.Second%min(a.Every, oneDay) != 0
}

func (a *periodCutter) noteOffClock(start time.Time, notes *note.Collector) {
	unit, option := "days", note.Daily
	if a.Every < oneDay {
		unit, option = "hours", note.Hourly
	}
	notes.At(note.AtMember(KeyDatation)).Warnf("periods of a length count from midnight in UTC, so in %v one "+
		"starts at %s; for the %s of that zone, use %s", a.Zone, start.Format("15:04"), unit, option)
}

// periodForm spells the periods without a zone, or as dates, if all the times are spelt so.
func (a *periodCutter) periodForm() instant.Form {
	switch isDays := a.Calendar >= Daily || a.Calendar == 0 && a.Every%(24*time.Hour) == 0; {
	case a.form&instant.DateOnly != 0 && isDays:
		return a.form
	case a.Zone == nil:
		return a.form & instant.Zoneless
	}
	return 0
}

func (a *AggregateOptions) zone() *time.Location { return cmp.Or(a.Zone, time.UTC) }

func (a *AggregateOptions) moment(at instant.Instant) time.Time {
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

func (a *AggregateOptions) periodOf(t time.Time) (start, end time.Time) {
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

func (a *AggregateOptions) periodValue(start, end time.Time, form instant.Form) (ESValue, error) {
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
