package apply

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file joins the cells of a time into one text, and reads that by its layout.

// stamp is the columns that together give a point in time.
type stamp struct {
	columns     []Column // those of the date, and then those of the clock
	dateColumns int
	// The fields of these are nil if there are none. Days stand across the columns, beside the first of a month.
	days, milliseconds, zones Column
	layout                    string
	zone                      *time.Location
}

func (t *table) stampOf(set int, isEnd bool, layout string) *stamp {
	s := new(stamp)
	for _, role := range mapping.TimeRoles {
		for _, c := range t.having(role) {
			switch {
			case c.SameTime != set || c.End != isEnd:
			case role == mapping.Zone:
				s.zones = c
			case role == mapping.Day && s.dateColumns == 1 && s.columns[0].Role == mapping.Time:
				s.days = c
			case role == mapping.Millisecond:
				s.milliseconds = c
			case role.IsOfDate():
				s.columns, s.dateColumns = append(s.columns, c), s.dateColumns+1
			default:
				s.columns = append(s.columns, c)
			}
		}
	}
	if s.dateColumns > 0 {
		s.layout, s.zone = cmp.Or(layout, s.columns[0].Layout), t.facts.zones[s.columns[0].Zone]
	}
	return s
}

// text joins a row's cells, in a buffer if there are several: 2026-03-02 08:15.
func (s *stamp) text(buffer *[]byte, row int) []byte {
	if len(s.columns) == 1 {
		return s.columns[0].Cells.Cell(row)
	}
	buf := (*buffer)[:0]
	for i, c := range s.columns {
		cell, width := lex.WithoutPointZero(c.Cells.Cell(row)), 2
		switch {
		case i == 0 && !mapping.IsGoLayout(s.layout):
			cell, width = lex.WithoutMidnight(cell), 0
		case i == 0:
			width = 0
		case c.Role == mapping.DayOfYear:
			buf, width = append(buf, '-'), 3
		case i < s.dateColumns:
			buf = append(buf, '-')
		case i == s.dateColumns && i == len(s.columns)-1 && !mapping.IsGoLayout(s.layout):
			*buffer = appendClock(append(buf, ' '), bytes.TrimSpace(bytes.TrimSuffix(cell, []byte(c.Suffix))), c.Layout)
			hasPoint := c.Layout == mapping.ClockPointed || c.Layout == mapping.ClockDecimals ||
				s.layout == mapping.LayoutExcel
			if !hasPoint && lex.Decimals(cell) > 0 && lex.IsNumber(cell) {
				*buffer = append(*buffer, " h"...) // or 7.25 would pass for 7:25, which only a layout may say
			}
			return *buffer
		case i == s.dateColumns:
			if buf = append(buf, ' '); len(s.columns) == 2 {
				width = 0
			}
		default:
			buf = append(buf, ':')
		}
		for ; width > len(cell); width-- {
			buf = append(buf, '0')
		}
		buf = append(buf, cell...)
	}
	*buffer = buf
	return buf
}

// appendClock gives a clock that is a number the colons by which it is told from the date.
func appendClock(buf, cell []byte, layout string) []byte {
	if layout == mapping.ClockPointed || layout == mapping.ClockDecimals {
		hours, ok := lex.LooseNumber(string(cell))
		if !ok || hours < 0 || hours > 24 {
			return append(buf, cell...)
		}
		if layout == mapping.ClockPointed {
			return append(buf, strings.Replace(strconv.FormatFloat(hours, 'f', max(2, lex.Decimals(cell)), 64), ".",
				":", 1)...)
		}
		seconds := int(math.Round(hours * 3600))
		return fmt.Appendf(buf, "%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	if !lex.AllDigits(cell) {
		return append(buf, cell...)
	}
	width := max(len(layout), len(cell)+len(cell)%2)
	for i := range width {
		if i > 0 && i%2 == 0 {
			buf = append(buf, ':')
		}
		if at := i - (width - len(cell)); at >= 0 {
			buf = append(buf, cell[at])
		} else {
			buf = append(buf, '0')
		}
	}
	if width == 2 {
		buf = append(buf, ":00"...)
	}
	return buf
}

// addParts adds a day or milliseconds. It reports false if the time has no room for them.
func (s *stamp) addParts(p *period, row int) bool {
	if s.days.Column != nil {
		day, _ := strconv.Atoi(string(s.days.Cells.Cell(row))) // from the mapping
		if !hasDay(p.start, day) {
			return false
		}
		p.start.Sec, p.isInterval = p.start.Sec+int64(day-1)*24*3600, false
	}
	if s.milliseconds.Column == nil {
		return true
	}
	count, err := strconv.Atoi(string(lex.WithoutPointZero(s.milliseconds.Cells.Cell(row))))
	ok := err == nil && count >= 0 && count < 1000 && p.start.Nsec == 0 && p.start.Form&instant.DateOnly == 0
	p.start.Nsec = int32(count) * 1e6
	return ok
}

// parser reads years or months as their intervals, if that is what the columns hold. Otherwise it reads an instant,
// or an interval as ISO 8601 writes it.
func (s *stamp) parser() (func(text []byte) (period, bool), error) {
	switch last := s.columns[len(s.columns)-1].Role; {
	case mapping.IsGoLayout(s.layout):
	case last == mapping.Month || s.layout == mapping.LayoutMonth:
		return func(text []byte) (period, bool) { return months(text, 1) }, nil
	case last == mapping.Year:
		return func(text []byte) (period, bool) {
			return months(slices.Concat(lex.WithoutPointZero(text), []byte("-01")), 12)
		}, nil
	case s.layout == mapping.LayoutCompactMonth:
		return func(text []byte) (period, bool) {
			p, ok := months(slices.Insert(slices.Clone(text), min(4, len(text)), '-'), 1)
			return p, ok && lex.IsCompactMonth(text)
		}, nil
	}
	layout := s.layout
	if layout == "" && s.dateColumns > 1 {
		layout = lex.YearFirst.String()
	}
	parse, err := Parser(layout)
	return func(text []byte) (p period, ok bool) {
		if p.start, ok = parse(text); !ok {
			p.start, p.end, ok = lex.Interval(text)
			p.isInterval = true
		}
		return p, ok
	}, err
}

// months returns the interval from the first day of a month to the first day of a later one.
func months(first []byte, count int) (period, bool) {
	start, ok := lex.MonthStart(first)
	end := start
	end.Sec = time.Unix(start.Sec, 0).UTC().AddDate(0, count, 0).Unix()
	return period{start, end, true}, ok
}

// Parser returns the reader of a layout of instants. It is for one goroutine.
func Parser(layout string) (func(text []byte) (instant.Instant, bool), error) {
	if count, ok := mapping.CountNamed(layout); ok {
		return func(text []byte) (instant.Instant, bool) {
			at, ok := lex.EpochTime(text, count.Decimals)
			digits := lex.WholeDigits(text)
			return at, ok && (count.Digits == 0 || digits <= count.Digits &&
				(digits >= count.Digits-1 || count.Decimals == 0))
		}, nil
	}
	for order := range lex.DateOrders {
		if layout == order.String() {
			return order.Parser(), nil
		}
	}
	switch layout {
	case mapping.LayoutExcel:
		return lex.SerialTime, nil
	case mapping.LayoutEitherOrder:
		dayFirst, monthFirst := lex.DayFirst.Parser(), lex.MonthFirst.Parser()
		return func(text []byte) (instant.Instant, bool) {
			at, ok := dayFirst(text)
			other, _ := monthFirst(text)
			return at, ok && at == other
		}, nil
	case "", mapping.LayoutFullYear:
		parse := lex.YearFirst.Parser()
		return func(text []byte) (instant.Instant, bool) {
			at, ok := parse(text)
			return at, ok && lex.HasFullYear(text)
		}, nil
	}
	return goParser(layout)
}

// goParser reads by a layout of package time. It tries the layout on a known time first, to
// learn whether it has a year, a zone and a time of day.
func goParser(layout string) (func(text []byte) (instant.Instant, bool), error) {
	sample := time.Date(2001, 2, 3, 16, 5, 6, 0, time.FixedZone("", 3600))
	back, err := time.Parse(layout, sample.Format(layout))
	if err != nil && !strings.Contains(layout, "MST") || err == nil && back.Year() != sample.Year() {
		return nil, sheet.Refusef(`the time layout %s has no year: use dmy, mdy, ymd, unix, unixms, unixus, unixns, `+
			`excel, or Go's reference time, as in "02/01/2006 15:04" (%s)`, syntax.Quote(layout), note.TimeLayout)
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
