package lex

import (
	"bytes"
	"math"
	"strconv"

	"github.com/obsjson/obsjson/internal/instant"
)

// This file reads times that are counts: of days in a spreadsheet, or of seconds or their parts since 1970.

// IsSerialDay is true of a spreadsheet's count of days from 1954 to 2064.
func IsSerialDay(cell []byte) bool {
	days, ok := LooseNumber(string(cell))
	return ok && days > 20000 && days < 60000 && cell[0] != '0'
}

// SerialTime reads a count of days, perhaps followed by a clock or a fraction of a day from another column.
func SerialTime(text []byte) (instant.Instant, bool) {
	const (
		epoch                  = -25569      // day 0, in days since 1970
		firstSoundDay, lastDay = 61, 2958465 // before March 1900 Excel is a day out
	)
	count, clock, _ := bytes.Cut(text, []byte{' '})
	if mark := bytes.IndexAny(count, ".,"); mark >= 0 && len(clock) == 0 {
		count, clock = count[:mark], count[mark:]
	}
	days, err := strconv.Atoi(string(count))
	if err != nil || days < firstSoundDay || days >= lastDay {
		return instant.Instant{}, false
	}
	day := instant.Instant{Sec: (int64(days) + epoch) * 86400, Form: instant.DateOnly | instant.Zoneless}
	if ms, ok := DayFraction(clock); ok {
		return instant.Instant{Sec: day.Sec + ms/1000, Nsec: int32(ms%1000) * 1e6, Form: instant.Zoneless}, true
	}
	return AtClock(day, clock)
}

// DayFraction reads 0.25 or .25 as milliseconds since midnight. Spreadsheets often print few decimals, so it
// rounds to the second unless there are enough for milliseconds.
func DayFraction(text []byte) (milliseconds int64, ok bool) {
	const enoughDecimals = 9
	text = bytes.TrimPrefix(text, []byte{'0'})
	if len(text) == 0 || text[0] != '.' && text[0] != ',' || !AllDigits(text[1:]) {
		return 0, false
	}
	fraction, _ := LooseNumber(string(text))
	if len(text) > enoughDecimals {
		return int64(math.Round(fraction * 86400e3)), true
	}
	return 1000 * int64(math.Round(fraction*86400)), true
}

// WholeDigits counts the digits before the point of a plain decimal. It returns 0 for any other cell.
func WholeDigits(cell []byte) int {
	whole, fraction, hasFraction := bytes.Cut(bytes.TrimPrefix(cell, []byte{'-'}), []byte{'.'})
	if !AllDigits(whole) || hasFraction && !AllDigits(fraction) {
		return 0
	}
	return len(whole)
}

// IsLongNumber is true of a number that could count seconds or their parts since 1970.
func IsLongNumber(cell []byte) bool {
	digits := WholeDigits(cell)
	return digits >= 9 && digits <= 13 || digits == 16 || digits == 19
}

// IsRecentEpoch is true of the seconds, milliseconds, microseconds or nanoseconds of a time from 2001 to 2033.
func IsRecentEpoch(cell []byte) bool {
	return IsLongNumber(cell) && cell[0] == '1' && WholeDigits(cell)%3 == 1
}

// EpochTime reads a count since 1970 of which so many decimals make a second: 0, 3, 6 or 9. It loses no digit
// down to the nanosecond, as a float64 would.
func EpochTime(text []byte, decimals int) (instant.Instant, bool) {
	digits := WholeDigits(text)
	if digits == 0 || digits > decimals+12 {
		count, ok := QuickNumber(text, '.')
		at, inRange := instant.FromEpoch(count / math.Pow10(decimals))
		return at, ok && inRange
	}
	var seconds, nanos int64
	place := digits - decimals // how many digits of whole seconds are left
	for _, c := range text {
		switch {
		case !IsDigit(c):
			continue
		case place > 0:
			seconds = seconds*10 + int64(c-'0')
		case place > -9:
			nanos += int64(c-'0') * int64(math.Pow10(8+place))
		}
		place--
	}
	if text[0] == '-' {
		if seconds = -seconds; nanos > 0 {
			seconds, nanos = seconds-1, 1e9-nanos
		}
	}
	at := instant.Instant{Sec: seconds, Nsec: int32(nanos)}
	return at, at.IsValid()
}
