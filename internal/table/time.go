package table

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

const layoutHint = "give the layout (CSVReadOptions.TimeLayout, --time-layout)"

// timeParser reads the text of a time in one way, chosen for the whole column.
type timeParser func(text []byte) (instant.Instant, bool)

// timeText joins a row's time columns into one text, in buf.
func (r *Table) timeText(buf []byte, row int) []byte {
	if len(r.time) == 1 {
		return r.cell(row, r.time[0])
	}
	for i, column := range r.time {
		cell := r.cell(row, column)
		switch {
		case i == 0:
		case len(r.time) == 2:
			buf = append(buf, ' ')
		default:
			buf = append(buf, " -- ::"[i])
			if cell = bytes.TrimSuffix(cell, []byte(".0")); len(cell) == 1 {
				buf = append(buf, '0')
			}
		}
		buf = append(buf, bytes.TrimSuffix(cell, []byte(".0"))...)
	}
	// An hour alone has no colon, by which the clock is told from the date.
	last := r.cell(row, r.time[len(r.time)-1])
	if r.isGoLayout() || len(r.time) != 2 && len(r.time) != 4 || bytes.IndexByte(last, ':') >= 0 || len(last) == 0 {
		return buf
	}
	if digits := len(buf) - bytes.LastIndexByte(buf, ' ') - 1; digits > 2 {
		return slices.Insert(buf, len(buf)-2, ':')
	}
	return append(buf, ":00"...)
}

func (r *Table) isGoLayout() bool {
	layout := r.options.TimeLayout
	return layout != "" && layout != "unix" && layout != "unixms" && !slices.Contains(dateOrderNames[:], layout)
}

// Times has the time of each row: an instant, or an interval.
type Times struct {
	Starts []instant.Instant
	Ends   map[int]instant.Instant // by row, for the intervals only
}

// Times reads the column or columns of the time. It returns nil if there are none.
func (r *Table) Times() (*Times, error) {
	if len(r.time) == 0 {
		return nil, nil
	}
	parse, err := r.timeParser()
	if err != nil {
		return nil, err
	}
	times := &Times{Starts: make([]instant.Instant, r.Rows()), Ends: map[int]instant.Instant{}}
	var buf [64]byte
	var previous []byte // most rows of a long table have the time of the one before
	var at period
	for row := range times.Starts {
		for _, column := range r.time {
			// A number that is declared missing, such as 0, may still be a part of a time.
			if cell := r.cell(row, column); r.isMissingNumber(cell) && (len(cell) == 0 || cell[0] > '9') {
				return nil, r.cellError(row, column, "expected a time; a row is never given one by default")
			}
		}
		if text := r.timeText(buf[:0], row); row == 0 || !bytes.Equal(text, previous) {
			if at, err = r.period(row, text, parse); err != nil {
				return nil, err
			}
			previous = append(previous[:0], text...)
		}
		if times.Starts[row] = at.start; at.isInterval {
			times.Ends[row] = at.end
		}
	}
	r.step()
	return times, nil
}

// period is the time of one row.
type period struct {
	start, end instant.Instant
	isInterval bool
}

// period reads an instant, or an interval as ISO 8601 writes it: two with a slash between.
func (r *Table) period(row int, text []byte, parse timeParser) (p period, err error) {
	var isInstant bool
	if p.start, isInstant = parse(text); isInstant {
		err = r.applyZone(row, &p.start)
		return p, err
	}
	switch p = isoInterval(text); {
	case !p.isInterval && len(r.time) > 1:
		return p, r.cellError(row, r.time[0], "with the other columns that makes %s, which is no time; mend it, or %s",
			syntax.Quote(string(text)), layoutHint)
	case !p.isInterval:
		return p, r.cellError(row, r.time[0], "expected a time like the others in the column; mend it, or %s",
			layoutHint)
	}
	if err := cmp.Or(r.applyZone(row, &p.start), r.applyZone(row, &p.end)); err != nil {
		return p, err
	}
	if p.end.Compare(p.start) < 0 {
		return p, r.cellError(row, r.time[0], "the interval ends before it starts")
	}
	return p, nil
}

func isoInterval(text []byte) period {
	first, second, _ := bytes.Cut(text, []byte{'/'})
	start, startMatch := instant.Parse(first)
	end, endMatch := instant.Parse(second)
	return period{start, end, startMatch != instant.None && endMatch != instant.None}
}

// applyZone places a time that states no zone in that of the options. A date alone stays as it is.
func (r *Table) applyZone(row int, at *instant.Instant) error {
	switch {
	case at.Form&instant.Zoneless == 0 || at.Form&instant.DateOnly != 0:
		return nil
	case r.options.Zone == nil:
		r.sawZoneless = true
		return nil
	}
	placed, count := inZone(*at, r.options.Zone)
	if count != 1 {
		return r.cellError(row, r.time[0], "as the clocks change in %s, that time occurs %d times; "+
			"give the fixed offset that the logger kept, such as +01:00 (CSVReadOptions.Zone, --zone)", r.options.Zone,
			count)
	}
	*at = placed
	return nil
}

// timeParser takes the layout from the options, or else from the cells of the whole column.
func (r *Table) timeParser() (timeParser, error) {
	switch layout := r.options.TimeLayout; {
	case layout == "unix":
		return epochParser(0), nil
	case layout == "unixms":
		return epochParser(3), nil
	case r.isGoLayout():
		return layoutParser(layout)
	case layout != "":
		return orderParser(dateOrder(slices.Index(dateOrderNames[:], layout))), nil
	case len(r.time) > 2 || r.Rows() == 0:
		return orderParser(yearFirst), nil
	case len(r.time) == 1 && epochPattern.Match(r.cell(0, r.time[0])):
		return r.digitsParser()
	}
	order, err := r.dateOrder()
	return orderParser(order), err
}

// orderParser reads ISO 8601, and other dates in the given order of day, month and year.
func orderParser(order dateOrder) timeParser {
	var lastDate, lastISO string // most rows have the date of the one before
	return func(text []byte) (instant.Instant, bool) {
		if at, match := instant.Parse(text); match != instant.None {
			return at, true
		}
		date, clock := splitDate(string(text))
		if date != lastDate {
			lastDate, lastISO = date, isoDate(date, order)
		}
		return atClock(lastISO, clock)
	}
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

// digitsParser is for a column of long numbers. Up to 10 digits count seconds since 1970, and 12
// or 13 milliseconds. If they could all spell dates too, as 2026030208 does, the options must say
// which.
func (r *Table) digitsParser() (timeParser, error) {
	column, asDate := r.time[0], orderParser(yearFirst)
	first, _, _ := bytes.Cut(bytes.TrimPrefix(r.cell(0, column), []byte{'-'}), []byte{'.'})
	allDates := len(first) == 10 || len(first) == 12
	for row := 0; row < r.Rows() && allDates; row++ {
		cell := r.cell(row, column)
		_, allDates = asDate(cell)
		allDates = allDates && (string(cell[:2]) == "19" || string(cell[:2]) == "20")
	}
	switch {
	case allDates:
		return nil, r.cellError(0, column, "that could count from 1970 (unix, unixms) or spell a date (ymd); %s",
			layoutHint)
	case len(first) == 11:
		return nil, r.cellError(0, column, "that could count seconds (unix) or milliseconds (unixms); %s", layoutHint)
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
		return nil, refusef(`the time layout %s has no year: use dmy, mdy, ymd, unix, unixms, or Go's reference `+
			`time, as in "02/01/2006 15:04"`,
			syntax.Quote(layout))
	}
	var form instant.Form
	if !strings.Contains(layout, "07") && !strings.Contains(layout, "MST") {
		if form = instant.Zoneless; sample.Format(layout) == sample.Add(-time.Hour).Format(layout) {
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
// none, it returns the one that holds longest, which then meets the bad cell.
func (r *Table) dateOrder() (dateOrder, error) {
	alive := []dateOrder{yearFirst, dayFirst, monthFirst}
	var differAt [dateOrders][dateOrders]int // one more than the first row that two orders read differently
	var previous string
	for row := 0; row < r.Rows() && len(alive) > 1; row++ {
		date, _ := splitDate(string(r.cell(row, r.time[0])))
		if date == previous {
			continue
		}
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
	for _, other := range alive[1:] {
		if row := differAt[alive[0]][other]; row > 0 {
			return 0, r.cellError(row-1, r.time[0], "no date in the column tells whether that is %s or %s; %s",
				dateOrderNames[alive[0]], dateOrderNames[other], layoutHint)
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
