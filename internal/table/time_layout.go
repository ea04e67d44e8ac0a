package table

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file chooses how the text of a column's times is read.

func layoutHint() note.Phrase { return note.Phrasef("give the layout (%s)", note.TimeLayout) }

// timeParser reads the text of a time in one way, chosen for the whole column.
type timeParser func(text []byte) (instant.Instant, bool)

// countsTime reports whether the options say that a time is a number.
func (o *Options) countsTime() bool {
	return o.TimeLayout == "unix" || o.TimeLayout == "unixms" || o.TimeLayout == "excel"
}

func (o *Options) hasGoLayout() bool {
	return o.TimeLayout != "" && !o.countsTime() && !slices.Contains(dateOrderNames[:], o.TimeLayout)
}

// timeParser takes the layout from the options, or else from the cells of the whole column.
func (r *Table) timeParser(s *stamp) (timeParser, error) {
	first := r.firstFilled(s.columns[0])
	switch layout := r.options.TimeLayout; {
	case s.dateColumns > 1 && len(r.options.Time) == 0, first == nil:
		return orderParser(yearFirst), nil
	case layout == "unix":
		return epochParser(0), nil
	case layout == "unixms":
		return epochParser(3), nil
	case layout == "excel":
		return excelParser, nil
	case r.options.hasGoLayout():
		return layoutParser(layout)
	case layout != "":
		return orderParser(dateOrder(slices.Index(dateOrderNames[:], layout))), nil
	case s.dateColumns > 1:
		return orderParser(yearFirst), nil
	case len(s.columns) == 1 && isLongNumber(first):
		return r.digitsParser(s.columns[0], first)
	}
	order, err := r.dateOrder(s.columns[0])
	return orderParser(order), err
}

// orderParser reads ISO 8601, and other dates in the given order of day, month and year.
func orderParser(order dateOrder) timeParser {
	var lastDate []byte // most rows have the date of the one before
	var day instant.Instant
	var match instant.Match
	return func(text []byte) (instant.Instant, bool) {
		if at, match := instant.Parse(text); match != instant.None {
			return at, true
		}
		date, clock := splitDate(text)
		if !bytes.Equal(date, lastDate) {
			lastDate = append(lastDate[:0], date...)
			day, match = instant.Parse(isoDate(string(date), order))
		}
		at, ok := atClock(day, clock)
		return at, ok && match != instant.None
	}
}

// excelEpoch is day 0 of a spreadsheet, in days since 1970.
const excelEpoch = -25569

// isSerialDay is true of a spreadsheet's count of days from 1954 to 2064.
func isSerialDay(cell []byte) bool {
	days, ok := looseNumber(string(cell))
	return ok && days > 20000 && days < 60000 && cell[0] != '0'
}

// excelParser reads a count of days, perhaps followed by a clock or a fraction of a day from another column.
func excelParser(text []byte) (instant.Instant, bool) {
	const firstSoundDay, lastDay = 61, 2958465 // before March 1900 Excel is a day out
	count, clock, _ := bytes.Cut(text, []byte{' '})
	if mark := bytes.IndexAny(count, ".,"); mark >= 0 && len(clock) == 0 {
		count, clock = count[:mark], count[mark:]
	}
	days, err := strconv.Atoi(string(count))
	if err != nil || days < firstSoundDay || days >= lastDay {
		return instant.Instant{}, false
	}
	day := instant.Instant{Sec: (int64(days) + excelEpoch) * 86400, Form: instant.DateOnly | instant.Zoneless}
	if ms, ok := dayFraction(clock); ok {
		return instant.Instant{Sec: day.Sec + ms/1000, Nsec: int32(ms%1000) * 1e6, Form: instant.Zoneless}, true
	}
	return atClock(day, clock)
}

// dayFraction reads 0.25 or .25 as milliseconds since midnight. Spreadsheets often print few decimals, so it
// rounds to the second unless there are enough for milliseconds.
func dayFraction(text []byte) (milliseconds int64, ok bool) {
	const enoughDecimals = 9
	text = bytes.TrimPrefix(text, []byte{'0'})
	if len(text) == 0 || text[0] != '.' && text[0] != ',' || !allDigits(text[1:]) {
		return 0, false
	}
	fraction, _ := looseNumber(string(text))
	if len(text) > enoughDecimals {
		return int64(math.Round(fraction * 86400e3)), true
	}
	return 1000 * int64(math.Round(fraction*86400)), true
}

// isLongNumber is true of 9 to 13 digits, with perhaps a minus and a fraction.
func isLongNumber(cell []byte) bool {
	whole, fraction, hasFraction := bytes.Cut(bytes.TrimPrefix(cell, []byte{'-'}), []byte{'.'})
	return len(whole) >= 9 && len(whole) <= 13 && allDigits(whole) && (!hasFraction || allDigits(fraction))
}

// epochParser reads a count of seconds since 1970, or of their 10^-decimals parts.
func epochParser(decimals int) timeParser {
	return func(text []byte) (instant.Instant, bool) {
		count, ok := quickNumber(text, '.')
		if decimals == 3 {
			count /= 1e3
		}
		at, inRange := instant.FromEpoch(count)
		// A float64 cannot hold both the seconds and their nanoseconds.
		if _, fraction, found := bytes.Cut(text, []byte{'.'}); found && decimals == 0 && count > 0 &&
			len(fraction) > 6 {
			whole, _ := quickNumber(text[:len(text)-len(fraction)-1], '.')
			exact, _ := instant.Parse("1970-01-01T00:00:00." + string(fraction))
			at.Sec, at.Nsec = int64(whole), exact.Nsec
		}
		return at, ok && inRange
	}
}

// digitsParser is for a column of long numbers. They are compact times if most spell one, as 2026030208 does
// and hardly one count in a hundred would. Otherwise up to 10 digits count seconds since 1970, and 12 or 13
// milliseconds.
func (r *Table) digitsParser(column int, cell []byte) (timeParser, error) {
	first, _, _ := bytes.Cut(bytes.TrimPrefix(cell, []byte{'-'}), []byte{'.'})
	switch {
	case r.mostCells(column, isCompactTime) && !vocabulary("unix epoch").hasAny(r.headers[column].words):
		return orderParser(yearFirst), nil
	case len(first) == 11:
		return nil, r.cellError(0, column, "that could count seconds (unix) or milliseconds (unixms); %s", layoutHint())
	}
	parse, least, most := epochParser(0), 1, 10
	if len(first) > 11 {
		parse, least, most = epochParser(3), 12, 13
	}
	return func(text []byte) (instant.Instant, bool) {
		whole, _, _ := bytes.Cut(bytes.TrimPrefix(text, []byte{'-'}), []byte{'.'})
		at, ok := parse(text)
		return at, ok && len(whole) >= least && len(whole) <= most
	}, nil
}

// layoutParser reads by a layout of package time. It tries the layout on a known time first, to
// learn whether it has a year, a zone and a time of day.
func layoutParser(layout string) (timeParser, error) {
	sample := time.Date(2001, 2, 3, 16, 5, 6, 0, time.FixedZone("", 3600))
	back, err := time.Parse(layout, sample.Format(layout))
	if err != nil && !strings.Contains(layout, "MST") || err == nil && back.Year() != sample.Year() {
		return nil, refusef(`the time layout %s has no year: use dmy, mdy, ymd, unix, unixms, excel, or Go's `+
			`reference time, as in "02/01/2006 15:04"`,
			syntax.Quote(layout))
	}
	var form instant.Form
	if !strings.Contains(layout, "07") && !strings.Contains(layout, "MST") {
		if form = instant.Zoneless; sample.Format(layout) == sample.Add(-5*time.Hour-61*time.Second).Format(layout) {
			form |= instant.DateOnly
		}
	}
	return func(text []byte) (instant.Instant, bool) {
		t, err := time.ParseInLocation(layout, string(text), time.UTC)
		name, offset := t.Zone()
		at, ok := instant.FromTime(t)
		at.Form = form
		// The time package takes an abbreviation that it does not know for UTC.
		isUnknownZone := offset == 0 && name != "" && name != "UTC" && name != "GMT" && !strings.Contains(layout, "07")
		return at, ok && err == nil && !isUnknownZone
	}, nil
}

// dateOrder finds the one order in which every date of the column is valid. If there is
// none, it returns the one that holds longest, which then meets the bad cell. The header settles a tie.
func (r *Table) dateOrder(column int) (dateOrder, error) {
	alive := []dateOrder{yearFirst, dayFirst, monthFirst}
	var differAt [dateOrders][dateOrders]int // one more than the first row that two orders read differently
	var previous string
	for row := 0; row < r.Rows() && len(alive) > 1; row++ {
		text, _ := splitDate(r.cell(row, column))
		if len(text) == 0 || string(text) == previous {
			continue
		}
		date := string(text)
		previous = date
		var read [dateOrders]string
		survivors := slices.DeleteFunc(slices.Clone(alive), func(order dateOrder) bool {
			read[order] = isoDate(date, order)
			return read[order] == "" || isUnheardOf(date, order)
		})
		if len(survivors) == 0 {
			return alive[0], nil
		}
		alive = survivors
		for _, a := range alive {
			for _, b := range alive {
				if read[a] != read[b] && differAt[a][b] == 0 {
					differAt[a][b] = row + 1
				}
			}
		}
	}
	if stated := orderIn(r.headers[column].name + r.headers[column].unit); slices.Contains(alive, stated) {
		return stated, nil
	}
	for _, other := range alive[1:] {
		if row := differAt[alive[0]][other]; row > 0 {
			return 0, r.cellError(row-1, column, "no date in the column tells whether that is %s or %s; %s",
				dateOrderNames[alive[0]], dateOrderNames[other], layoutHint())
		}
	}
	return alive[0], nil
}

// isUnheardOf rules out what nobody writes: dots with the month first, and a short year
// first with dots or with the month's name.
func isUnheardOf(date string, order dateOrder) bool {
	hasDots, hasName := strings.Count(date, ".") >= 2, strings.ContainsFunc(date, func(r rune) bool { return r > '9' })
	hasShortStart := len(date) > 2 && date[2]-'0' > 9 && date[0]-'0' <= 9
	return order == monthFirst && hasDots && !hasName || order == yearFirst && hasShortStart && (hasDots || hasName)
}
