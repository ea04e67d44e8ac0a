// Package instant holds a point in time together with the way it was written,
// which time.Time cannot: no zone, date only, or second 60.
package instant

import (
	"cmp"
	"math"
	"strconv"
	"strings"
	"time"
)

// Form records what the text of an instant had or lacked. Its size leaves an Instant without padding.
type Form uint16

// The forms. They combine; none is set for an ordinary RFC 3339 instant.
const (
	Zoneless Form = 1 << iota
	DateOnly
	Leap // second 60; Sec is the second that follows it
)

// The first and last second that four digits of year can spell.
const (
	minSec = -62167219200
	maxSec = 253402300799
)

// Instant is a moment and its spelling. A zoneless one counts as UTC.
type Instant struct {
	Sec    int64 // since 1970, in UTC
	Nsec   int32
	Offset int16 // minutes east of UTC
	Form   Form
}

// FromTime converts t, and reports whether RFC 3339 can spell its year.
// An offset that RFC 3339 cannot spell is replaced by UTC.
func FromTime(t time.Time) (Instant, bool) {
	_, offset := t.Zone()
	if offset%60 != 0 || offset <= -86400 || offset >= 86400 {
		offset = 0
	}
	local := t.Unix() + int64(offset)
	return Instant{Sec: t.Unix(), Nsec: int32(t.Nanosecond()), Offset: int16(offset / 60)},
		minSec <= local && local <= maxSec
}

// FromEpoch converts seconds since 1970, and reports whether the year is in range.
// The fraction is that of the float's shortest decimal, so that 0.3 stays 0.3.
func FromEpoch(seconds float64) (Instant, bool) {
	if !(minSec <= seconds && seconds < maxSec+1) {
		return Instant{}, false
	}
	at := Instant{Sec: int64(seconds)}
	if float64(at.Sec) == seconds {
		return at, true
	}
	_, fraction, _ := strings.Cut(strconv.FormatFloat(math.Abs(seconds), 'f', -1, 64), ".")
	nsec, _, _ := parseFraction(fraction)
	if at.Nsec = nsec; seconds < 0 && nsec > 0 {
		at.Sec, at.Nsec = at.Sec-1, 1e9-nsec
	}
	return at, true
}

// Epoch returns the nearest float of seconds since 1970, and whether FromEpoch takes it.
func (i Instant) Epoch() (float64, bool) {
	seconds := float64(i.Sec)
	if i.Form&Leap == 0 {
		seconds += float64(i.Nsec) / 1e9
	}
	return seconds, minSec <= seconds && seconds < maxSec+1
}

// Time returns the moment in its own offset. Second 60 becomes the second after it.
func (i Instant) Time() time.Time {
	t := time.Unix(i.Sec, int64(i.Nsec))
	if i.Offset == 0 {
		return t.UTC()
	}
	return t.In(time.FixedZone("", int(i.Offset)*60))
}

// LacksZone reports whether the instant is a date alone, or a time without a zone.
func (i Instant) LacksZone() bool { return i.Form&(Zoneless|DateOnly) != 0 }

// IsClockReading reports whether the instant has a time of day and no zone.
func (i Instant) IsClockReading() bool { return i.Form&(Zoneless|DateOnly) == Zoneless }

// TimeIn is Time, but takes an instant that lacks a zone for a reading of the clock or the calendar in the given one.
func (i Instant) TimeIn(zone *time.Location) time.Time {
	t := i.Time()
	switch {
	case i.Form&DateOnly != 0:
		return StartOfDay(t.Year(), t.Month(), t.Day(), zone)
	case i.Form&Zoneless != 0:
		at := time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), zone)
		if at.Day() != t.Day() { // the clocks skip it at midnight, and it must not slip into the day before
			return StartOfDay(t.Year(), t.Month(), t.Day(), zone)
		}
		return at
	}
	return t
}

// Date returns the date that the instant is written with.
func (i Instant) Date() Instant {
	local := i.Sec + int64(i.Offset)*60 - minSec // which is a midnight, and keeps the division from rounding up
	if i.Form&Leap != 0 {
		local--
	}
	return Instant{Sec: local/86400*86400 + minSec, Form: DateOnly | Zoneless}
}

// Moment returns the instant without the spelling that Compare disregards.
func (i Instant) Moment() Instant {
	return Instant{Sec: i.Sec, Nsec: i.Nsec, Form: i.Form & Leap}
}

// Compare orders instants in time, however they are spelt.
func (i Instant) Compare(other Instant) int {
	if i.Sec != other.Sec {
		return cmp.Compare(i.Sec, other.Sec)
	}
	return cmp.Or(cmp.Compare(other.Form&Leap, i.Form&Leap), cmp.Compare(i.Nsec, other.Nsec))
}

// IsValid reports whether some text parses as the instant.
func (i Instant) IsValid() bool {
	local := i.Sec + int64(i.Offset)*60
	if i.Form&Leap != 0 {
		local--
	}
	if local < minSec || local > maxSec || uint32(i.Nsec) >= 1e9 || i.Offset <= -24*60 || i.Offset >= 24*60 {
		return false
	}
	switch i.Form {
	case 0, Zoneless, Leap, Leap | Zoneless:
		return (i.Form&Leap == 0 || i.Sec%60 == 0) && (i.Form&Zoneless == 0 || i.Offset == 0)
	}
	return i == Instant{Sec: i.Sec / 86400 * 86400, Form: DateOnly | Zoneless}
}
