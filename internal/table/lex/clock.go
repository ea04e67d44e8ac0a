package lex

import (
	"bytes"
	"unicode"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// clock is a time of day, with the form and the offset that an instant would have.
type clock struct {
	seconds int64 // since midnight, up to 24:00
	nanos   int32
	offset  int16
	form    instant.Form
}

// IsClock is true of a time of day that cannot be a number, such as 8:15, 18.00.00, 7 PM or 0100 UTC.
func IsClock(cell []byte) bool {
	_, ok := parseClock(cell)
	return ok && (bytes.IndexByte(cell, ':') > 0 || bytes.Count(cell, []byte{'.'}) == 2 ||
		bytes.ContainsAny(cell, "mMh") || len(cell) > 4 && AllDigits(cell[:4]) &&
		unicode.IsUpper(rune(cell[len(cell)-1])))
}

// IsZonelessClock is true of any spelling of a time of day that states no zone.
func IsZonelessClock(text []byte) bool {
	c, ok := parseClock(text)
	return ok && c.form&instant.Zoneless != 0
}

// isPointed is true of 08.15. In one cell with a date, that is a clock.
func isPointed(text []byte) bool {
	return len(text) > 3 && len(text) <= 5 && text[len(text)-3] == '.'
}

func withColon(clock []byte) []byte {
	if !isPointed(clock) {
		return clock
	}
	return bytes.Replace(clock, []byte{'.'}, []byte{':'}, 1)
}

// startsAsClock is true of a clock with a zone that we do not know, such as "10:00 CET".
func startsAsClock(text []byte) bool {
	clock, zone, _ := bytes.Cut(text, []byte{' '})
	return IsClock(clock) && len(zone) >= 3 && len(zone) <= 5 && len(bytes.TrimFunc(zone, unicode.IsUpper)) == 0
}

// parseClock reads 8, 0815, 081530, 8:15, 8h15, 8:15:30.5 and 8.15.30, with or without AM or PM and a zone.
// It refuses 8.15, which could be decimal hours.
func parseClock(text []byte) (c clock, ok bool) {
	fields, count, rest := clockFields(text)
	if count == 0 {
		return c, false
	}
	hour, minute, second := fields[0], fields[1], fields[2]
	if count == 3 && len(rest) > 1 && (rest[0] == '.' || rest[0] == ',') && IsDigit(rest[1]) {
		rest = rest[1:]
		for scale := int32(1e8); len(rest) > 0 && IsDigit(rest[0]); scale, rest = scale/10, rest[1:] {
			c.nanos += int32(rest[0]-'0') * scale
		}
	}
	half, rest := cutHalfOfDay(bytes.TrimPrefix(rest, []byte{' '}))
	if half != 0 {
		if hour == 0 || hour > 12 {
			return c, false
		}
		hour = hour%12 + 12*tally.If(half == 'p')
	}
	if c.form = instant.Zoneless; len(rest) > 0 {
		offset, ok := offsetNamed(string(bytes.TrimSuffix(rest, []byte(" UTC"))))
		if c.form, c.offset = 0, int16(offset); !ok {
			return c, false
		}
	}
	if second == 60 {
		c.form |= instant.Leap
	}
	c.seconds = int64(hour*3600 + minute*60 + second)
	return c, minute < 60 && second <= 60 && (hour < 24 || c.seconds == 24*3600 && c.nanos == 0)
}

// clockFields reads the hour, the minute and the second, as far as there are any. The count is 0 for other text.
func clockFields(text []byte) (fields [3]int, count int, rest []byte) {
	digits := 0
	for digits < len(text) && IsDigit(text[digits]) {
		digits++
	}
	if digits == 0 || digits > 6 {
		return fields, 0, text
	}
	for i, c := range text[:digits] { // the hour has one digit if the count is odd
		field := (i + digits%2) / 2
		fields[field], count = fields[field]*10+int(c-'0'), field+1
	}
	rest = text[digits:]
	isDotted := count == 1 && len(rest) >= 6 && rest[0] == '.' && rest[3] == '.'
	for count < 3 && len(rest) >= 3 && (rest[0] == ':' || rest[0] == '.' && isDotted || rest[0] == 'h' && count == 1) &&
		AllDigits(rest[1:3]) {
		fields[count], rest = int(rest[1]-'0')*10+int(rest[2]-'0'), rest[3:]
		count++
	}
	return fields, count, rest
}

// cutHalfOfDay takes off "AM", "p.m." or "p", and returns 'a' or 'p', or 0 if there is none.
func cutHalfOfDay(text []byte) (half byte, rest []byte) {
	word, rest, _ := bytes.Cut(text, []byte{' '})
	for _, spelling := range [...]string{"am", "pm", "a", "p", "a.m.", "p.m."} {
		if bytes.EqualFold(word, []byte(spelling)) {
			return spelling[0], rest
		}
	}
	return 0, text
}

// AtClock returns the instant on a day at a time of day, which may be empty.
func AtClock(day instant.Instant, text []byte) (instant.Instant, bool) {
	if len(text) == 0 {
		return day, true
	}
	const endOfTime = 253402300800 // the year 10000
	c, ok := parseClock(text)
	at := instant.Instant{Sec: day.Sec + c.seconds - 60*int64(c.offset), Nsec: c.nanos, Offset: c.offset, Form: c.form}
	return at, ok && day.Sec+c.seconds < endOfTime
}
