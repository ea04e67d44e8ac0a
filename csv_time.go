package obsjson

import (
	"bytes"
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
func (r *csvReader) timeText(buf []byte, row int) []byte {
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

func (r *csvReader) isGoLayout() bool {
	layout := r.options.TimeLayout
	return layout != "" && layout != "unix" && layout != "unixms" && !slices.Contains(dateOrderNames[:], layout)
}

// datations reads the time of each row.
func (r *csvReader) datations() (c column, err error) {
	parse, err := r.timeParser()
	if err != nil {
		return c, err
	}
	var buf [64]byte
	var previous []byte
	var v ESValue
	for row := range r.rows() {
		for _, column := range r.time {
			if r.isMissingNumber(r.cell(row, column)) && (len(r.cell(row, column)) == 0 || r.cell(row, column)[0] > '9') {
				return c, r.cellError(row, column, "expected a time; a row is never given one by default")
			}
		}
		if text := r.timeText(buf[:0], row); row == 0 || !bytes.Equal(text, previous) {
			if v, err = r.datation(row, text, parse); err != nil {
				return c, err
			}
			previous = append(previous[:0], text...)
		}
		c.addOf(v, r.rows())
	}
	r.step()
	return c, nil
}

// datation reads an instant, or an interval as ISO 8601 writes it: two with a slash between.
func (r *csvReader) datation(row int, text []byte, parse timeParser) (ESValue, error) {
	var bounds [2]instant.Instant
	count := 1
	if at, ok := parse(text); ok {
		bounds[0] = at
	} else if bounds, ok = isoInterval(text); ok {
		count = 2
	} else if len(r.time) > 1 {
		return ESValue{}, r.cellError(row, r.time[0], "with the other columns that makes %s, which is no time; mend it, or %s",
			syntax.Quote(string(text)), layoutHint)
	} else {
		return ESValue{}, r.cellError(row, r.time[0], "expected a time like the others in the column; mend it, or %s", layoutHint)
	}
	for i := range count {
		if err := r.applyZone(row, &bounds[i]); err != nil {
			return ESValue{}, err
		}
	}
	if count == 1 {
		return instantValue(bounds[0]), nil
	}
	if bounds[1].Compare(bounds[0]) < 0 {
		return ESValue{}, r.cellError(row, r.time[0], "the interval ends before it starts")
	}
	return slotValue(appendInterval(nil, bounds[0], bounds[1])), nil
}

func isoInterval(text []byte) ([2]instant.Instant, bool) {
	first, second, _ := bytes.Cut(text, []byte{'/'})
	start, startMatch := instant.Parse(first)
	end, endMatch := instant.Parse(second)
	return [2]instant.Instant{start, end}, startMatch != instant.None && endMatch != instant.None
}

func (r *csvReader) applyZone(row int, at *instant.Instant) error {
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
			"give the fixed offset that the logger kept, such as +01:00 (CSVReadOptions.Zone, --zone)", r.options.Zone, count)
	}
	*at = placed
	return nil
}

func (r *csvReader) timeParser() (timeParser, error) {
	switch layout := r.options.TimeLayout; {
	case layout == "unix":
		return epochParser(0), nil
	case layout == "unixms":
		return epochParser(3), nil
	case r.isGoLayout():
		return layoutParser(layout)
	case layout != "":
		return orderParser(dateOrder(slices.Index(dateOrderNames[:], layout))), nil
	case len(r.time) > 2 || r.rows() == 0:
		return orderParser(yearFirst), nil
	case len(r.time) == 1 && epochPattern.Match(r.cell(0, r.time[0])):
		return r.digitsParser()
	}
	order, err := r.dateOrder()
	return orderParser(order), err
}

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
		if _, fraction, found := bytes.Cut(text, []byte{'.'}); found && decimals == 0 && count > 0 && len(fraction) > 6 {
			whole, _ := quickNumber(text[:len(text)-len(fraction)-1], '.')
			exact, _ := instant.Parse("1970-01-01T00:00:00." + string(fraction))
			at.Sec, at.Nsec = int64(whole), exact.Nsec
		}
		return at, ok && inRange
	}
}

// digitsParser is for a column of long numbers: since 1970, unless they all spell dates.
func (r *csvReader) digitsParser() (timeParser, error) {
	column, asDate := r.time[0], orderParser(yearFirst)
	first, _, _ := bytes.Cut(bytes.TrimPrefix(r.cell(0, column), []byte{'-'}), []byte{'.'})
	allDates := len(first) == 10 || len(first) == 12
	for row := 0; row < r.rows() && allDates; row++ {
		cell := r.cell(row, column)
		_, allDates = asDate(cell)
		allDates = allDates && (hasAt(cell, 0, "19") || hasAt(cell, 0, "20"))
	}
	switch {
	case allDates:
		return nil, r.cellError(0, column, "that could count from 1970 (unix, unixms) or spell a date (ymd); %s", layoutHint)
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

func layoutParser(layout string) (timeParser, error) {
	sample := time.Date(2001, 2, 3, 16, 5, 6, 0, time.FixedZone("", 3600))
	back, err := time.Parse(layout, sample.Format(layout))
	if err != nil && !strings.Contains(layout, "MST") || err == nil && back.Year() != sample.Year() {
		return nil, invalidf(`the time layout %s has no year: use dmy, mdy, ymd, unix, unixms, or Go's reference time, as in "02/01/2006 15:04"`,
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
func (r *csvReader) dateOrder() (dateOrder, error) {
	alive := []dateOrder{yearFirst, dayFirst, monthFirst}
	var differAt [dateOrders][dateOrders]int // one more than the first row that two orders read differently
	var previous string
	for row := 0; row < r.rows() && len(alive) > 1; row++ {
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
