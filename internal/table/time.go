package table

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the times of the rows from the columns that time_columns.go has chosen.

// Times has the time of each row: an instant, or an interval.
type Times struct {
	Starts     []instant.Instant
	Ends       []instant.Instant // nil if no row has an interval
	IsInterval []bool            // likewise

	isZoneless bool   // a time had no zone, and none is known
	zoneNote   string // which zone was applied, if the file states one
}

func (t *Times) setEnd(row int, end instant.Instant) {
	if t.Ends == nil {
		t.Ends, t.IsInterval = make([]instant.Instant, len(t.Starts)), make([]bool, len(t.Starts))
	}
	t.Ends[row], t.IsInterval[row] = end, true
}

// Times reads the column or columns of the time. It returns nil if there are none.
func (r *Table) Times() (*Times, error) {
	times, err := r.times, error(nil)
	if r.times = nil; times == nil && r.hasTime() {
		times, err = r.readTimes(&r.time)
	}
	if times != nil {
		r.isZoneless, r.zoneNote = times.isZoneless, times.zoneNote
	}
	return times, err
}

func (r *Table) readTimes(source *timeSource) (*Times, error) {
	times := &Times{Starts: make([]instant.Instant, r.Rows())}
	err := r.eachPeriod(&source.start, false, func(row int, p period) {
		if times.Starts[row] = p.start; p.isInterval {
			times.setEnd(row, p.end)
		}
	})
	end := &source.start
	if err == nil && source.end.columns != nil {
		end = &source.end
		// An end that has only a clock of its own is on the next day if that is earlier than the start's.
		sharesDate := end.columns[0] == source.start.columns[0]
		err = r.eachPeriod(end, true, func(row int, p period) {
			if p.isInterval {
				p.start = p.end
			}
			if sharesDate && p.start.Compare(times.Starts[row]) < 0 {
				p.start.Sec += 24 * 3600
			}
			times.setEnd(row, p.start)
		})
	}
	if err == nil {
		err = r.placeInZone(&source.start, times.Starts, times)
	}
	if err == nil {
		err = r.placeInZone(end, times.Ends, times)
	}
	if err != nil {
		return nil, err
	}
	for row, isInterval := range times.IsInterval {
		if isInterval && times.Ends[row].Compare(times.Starts[row]) < 0 {
			return nil, r.cellError(row, end.columns[0], "the interval ends before it starts")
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

// eachPeriod reads a stamp in every row. One that is optional may be left empty.
func (r *Table) eachPeriod(s *stamp, isOptional bool, use func(row int, p period)) error {
	parse, err := r.periodParser(s)
	if err != nil {
		return err
	}
	var buf [64]byte
	var previous []byte // most rows of a long table have the time of the one before
	var at period
	for row := range r.Rows() {
		// A number that is declared missing, such as 0, may still be a part of a time.
		absent := slices.IndexFunc(s.columns, func(column int) bool {
			cell := r.cell(row, column)
			return r.isMissingNumber(cell) && (len(cell) == 0 || cell[0] > '9')
		})
		switch {
		case absent >= 0 && isOptional && r.isMissingNumber(r.cell(row, s.columns[len(s.columns)-1])):
			continue
		case absent >= 0:
			return r.cellError(row, s.columns[absent], "expected a time; a row is never given one by default, "+
				"so mend the cell, or name other columns (%s)", note.Time)
		}
		if text := r.timeText(buf[:0], s, row); previous == nil || !bytes.Equal(text, previous) {
			var ok bool
			if at, ok = parse(text); !ok {
				return r.noTimeError(s, row, text)
			}
			previous = append(previous[:0], text...)
		}
		use(row, at)
	}
	return nil
}

func (r *Table) noTimeError(s *stamp, row int, text []byte) error {
	column := s.columns[0]
	if isSerialDay(r.cell(row, column)) && r.options.TimeLayout == "" {
		return r.cellError(row, column, "expected a time; if that is a spreadsheet's count of days, say so "+
			"(%s excel)", note.TimeLayout)
	}
	if len(s.columns) > 1 {
		return r.cellError(row, column, "with the other columns that makes %s, which is no time; mend it, or %s",
			syntax.Quote(string(text)), layoutHint())
	}
	return r.cellError(row, column, "expected a time like the others in the column; mend it, or %s", layoutHint())
}

// timeText joins a row's cells of a stamp into one text, in buf: 2026-03-02 08:15.
func (r *Table) timeText(buf []byte, s *stamp, row int) []byte {
	if len(s.columns) == 1 {
		return r.cell(row, s.columns[0])
	}
	for i, column := range s.columns {
		cell, width := r.cell(row, column), 2
		if whole := bytes.TrimSuffix(cell, []byte(".0")); allDigits(whole) { // as a data frame writes integers
			cell = whole
		}
		switch {
		case i == 0:
			width = 0
		case i < s.dateColumns:
			buf, width = append(buf, '-'), width+rankOf(s.isOrdinal)
		case i == s.dateColumns:
			buf, width = append(buf, ' '), width*rankOf(len(s.columns) > 2)
		default:
			buf = append(buf, ':')
		}
		for ; width > len(cell); width-- {
			buf = append(buf, '0')
		}
		buf = append(buf, cell...)
		if i == s.dateColumns && i == len(s.columns)-1 && allDigits(cell) && !r.options.hasGoLayout() {
			buf = withColons(buf[:bytes.LastIndexByte(buf, ' ')+1], cell, s.clockDigits)
		}
	}
	return buf
}

// withColons appends a clock of digits alone, with the colons by which it is told from the date. It first
// gets the column's number of digits, since 30 is 00:30 in a column that also has 1230.
func withColons(buf, digits []byte, width int) []byte {
	width = max(width, len(digits)+len(digits)%2)
	for i := range width {
		if i > 0 && i%2 == 0 {
			buf = append(buf, ':')
		}
		if at := i - (width - len(digits)); at >= 0 {
			buf = append(buf, digits[at])
		} else {
			buf = append(buf, '0')
		}
	}
	if width == 2 {
		buf = append(buf, ":00"...)
	}
	return buf
}

// periodParser reads years or months as their intervals, if that is what the column holds. Otherwise it reads
// an instant, or an interval as ISO 8601 writes it: two with a slash between.
func (r *Table) periodParser(s *stamp) (func(text []byte) (period, bool), error) {
	column := s.columns[0]
	isMonth := func(cell []byte) bool { _, ok := monthStart(cell); return ok }
	switch h := r.headers[column]; {
	case r.options.hasGoLayout() || r.options.countsTime() || len(s.columns) > s.dateColumns || s.isOrdinal:
	case s.dateColumns == 2 || s.dateColumns == 1 && r.mostCells(column, isMonth):
		return func(text []byte) (period, bool) { return months(text, 1) }, nil
	case s.dateColumns == 1 && strings.HasSuffix(plainWord(h.name), "mm") && r.mostCells(column, isCompactMonth):
		return func(text []byte) (period, bool) {
			p, ok := months(slices.Insert(slices.Clone(text), min(4, len(text)), '-'), 1)
			return p, ok && isCompactMonth(text)
		}, nil
	case s.dateColumns == 1 && plainWord(h.title) != "time" && r.mostCells(column, isYear):
		return func(text []byte) (period, bool) { return months(slices.Concat(text, []byte("-01")), 12) }, nil
	}
	parse, err := r.timeParser(s)
	return func(text []byte) (period, bool) {
		if at, ok := parse(text); ok {
			return period{start: at}, true
		}
		p := isoInterval(text)
		return p, p.isInterval
	}, err
}

func isCompactMonth(cell []byte) bool { return len(cell) == 6 && isYear(cell[:4]) && allDigits(cell) }

// months returns the interval from the first day of a month to the first day of a later one.
func months(first []byte, count int) (period, bool) {
	start, ok := monthStart(first)
	end := start
	end.Sec = time.Unix(start.Sec, 0).UTC().AddDate(0, count, 0).Unix()
	return period{start, end, true}, ok
}

func isoInterval(text []byte) period {
	first, second, _ := bytes.Cut(text, []byte{'/'})
	start, startMatch := instant.Parse(first)
	end, endMatch := instant.Parse(second)
	return period{start, end, startMatch != instant.None && endMatch != instant.None}
}
