package apply

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Times has the time of each row: an instant, or an interval.
type Times struct {
	Starts     []instant.Instant
	Ends       []instant.Instant // nil if no row has an interval
	IsInterval []bool            // likewise
	// Index is set by Plan.Read.
	Index

	// Columns are those that the starts were read from: those of the date, and then those of the clock.
	Columns []Column
	// Zones names those that were given to times without one. IsZoneless means that some are still without.
	Zones      []string
	IsZoneless bool
}

// period is the time of one row.
type period struct {
	start, end instant.Instant
	isInterval bool
}

func (t *Times) at(row int) period {
	if t.Ends == nil {
		return period{start: t.Starts[row]}
	}
	return period{t.Starts[row], t.Ends[row], t.IsInterval[row]}
}

func (t *Times) setEnd(row int, end instant.Instant) {
	if t.Ends == nil {
		t.Ends, t.IsInterval = make([]instant.Instant, len(t.Starts)), make([]bool, len(t.Starts))
	}
	t.Ends[row], t.IsInterval[row] = end, true
}

// index needs no hash for instants that are in order.
func (t *Times) index() Index {
	x := newIndexer(len(t.Starts))
	for row, at := range t.Starts {
		switch {
		case t.Ends == nil && row > 0 && at == t.Starts[row-1]:
			x.add(x.last)
		case t.Ends == nil && (row == 0 || at.Compare(t.Starts[row-1]) > 0):
			x.add(uint32(x.Len()))
		default:
			return IndexOf(len(t.Starts), t.at)
		}
	}
	return x.Index
}

// checkedTimes reads the time, and holds each further set of columns to it.
func (t *table) checkedTimes() (*Times, error) {
	times, err := t.times(0, "")
	if times == nil {
		return nil, err
	}
	var sets []int
	for _, c := range t.having(mapping.TimeRoles...) {
		if c.SameTime > 0 && !slices.Contains(sets, c.SameTime) {
			sets = append(sets, c.SameTime)
		}
	}
	for _, set := range sets {
		same, err := t.times(set, "")
		if err != nil {
			return nil, err
		}
		if row := same.FirstUnsaidBy(times); row >= 0 {
			return nil, same.Disagreement(times, row)
		}
	}
	times.Index = times.index()
	return times, nil
}

// Disagreement is the fault of a row in which the times differ from those that were taken.
func (t *Times) Disagreement(taken *Times, row int) error {
	names := func(times *Times) string {
		var columns []*sheet.Column
		for _, c := range times.Columns {
			columns = append(columns, c.Cells)
		}
		return sheet.Names(columns...)
	}
	return t.Columns[0].Cells.CellFault(row, "the time in %s is %s, but in %s it is %s; choose (%s)",
		names(t), t.Starts[row], names(taken), taken.Starts[row], note.Time)
}

// TimesAs reads the time again, with another layout for the date. It returns nil if some row then has none.
func (r *Rows) TimesAs(layout string) *Times {
	quiet := *r.table
	quiet.progress = nil
	times, _ := quiet.times(0, layout)
	return times
}

// times reads one set of columns. The layout, unless it is "", takes the place of theirs.
func (t *table) times(set int, layout string) (*Times, error) {
	start, end := t.stampOf(set, false, layout), t.stampOf(set, true, layout)
	if start.columns == nil {
		return nil, nil
	}
	times := &Times{Starts: make([]instant.Instant, t.sheet.Rows()), Columns: start.columns}
	err := t.eachPeriod(start, false, func(row int, p *period) {
		if times.Starts[row] = p.start; p.isInterval {
			times.setEnd(row, p.end)
		}
	})
	if err == nil && end.columns != nil {
		err = t.readEnds(times, start, end)
	} else {
		end = start
	}
	if err == nil {
		err = t.placeInZone(start, times.Starts, times)
	}
	if err == nil {
		err = t.placeInZone(end, times.Ends, times)
	}
	if err != nil {
		return nil, err
	}
	for row, isInterval := range times.IsInterval {
		if isInterval && times.Ends[row].Compare(times.Starts[row]) < 0 {
			return nil, end.columns[0].Cells.CellFault(row, "the interval ends before it starts")
		}
	}
	t.step()
	return times, nil
}

// readEnds first gives the end what it lacks of the start's. One that has only a clock of its own is on the next day
// if that is earlier than the start's.
func (t *table) readEnds(times *Times, start, end *stamp) error {
	sharesDate := end.dateColumns == 0
	if sharesDate {
		end.columns, end.dateColumns = slices.Concat(start.columns[:start.dateColumns], end.columns), start.dateColumns
		end.layout, end.zone = start.layout, start.zone
	}
	if end.zones.Column == nil && end.zone == nil {
		end.zones, end.zone = start.zones, start.zone
	}
	return t.eachPeriod(end, true, func(row int, p *period) {
		at := p.start
		if p.isInterval {
			at = p.end
		}
		if sharesDate && at.Compare(times.Starts[row]) < 0 {
			at.Sec += 24 * 3600
		}
		times.setEnd(row, at)
	})
}

// eachPeriod reads a stamp in every row. One that is optional may be left empty.
func (t *table) eachPeriod(s *stamp, isOptional bool, use func(row int, p *period)) error {
	parse, err := s.parser()
	if err != nil {
		return err
	}
	var buffers [2][]byte
	var previous []byte // most rows of a long table have the time of the one before
	var at period
	missing := t.missingIn(s.columns[0])
	for row := range t.sheet.Rows() {
		text := s.text(&buffers[row%2], row)
		if row > 0 && bytes.Equal(text, previous) {
			previous = text
			use(row, &at)
			continue
		}
		if previous = nil; isOptional && missing.Covers(s.columns[len(s.columns)-1].Cells.Cell(row)) &&
			s.absent(row, missing) != nil {
			continue
		}
		if absent := s.absent(row, missing); absent != nil {
			return absent.CellFault(row, "expected a time; a row is never given one by default, "+
				"so mend the cell, or name other columns (%s)", note.Time)
		}
		var ok bool
		if at, ok = parse(text); !ok || !s.addParts(&at, row) {
			return s.noTimeFault(row, text)
		}
		if s.milliseconds.Column == nil && s.days.Column == nil {
			previous = text
		}
		use(row, &at)
	}
	return nil
}

// absent returns a column whose cell is missing, or nil. A number that is declared missing, such as 0, may still be
// a part of a time.
func (s *stamp) absent(row int, missing lex.Missing) *sheet.Column {
	for _, c := range s.columns {
		if cell := c.Cells.Cell(row); (len(cell) == 0 || cell[0] > '9') && missing.Covers(cell) {
			return c.Cells
		}
	}
	return nil
}

// LayoutHint is the advice for a time that cannot be read.
func LayoutHint() note.Phrase { return note.Phrasef("give the layout (%s)", note.TimeLayout) }

func (s *stamp) noTimeFault(row int, text []byte) error {
	c := s.columns[0].Cells
	if lex.IsSerialDay(c.Cell(row)) && s.layout != mapping.LayoutExcel {
		return c.CellFault(row, "expected a time; if that is a spreadsheet's count of days, say so (%s excel)",
			note.TimeLayout)
	}
	if len(s.columns) > 1 || s.milliseconds.Column != nil {
		return c.CellFault(row, "with the other columns that makes %s, which is no time; mend it, or %s",
			syntax.Quote(string(text)), LayoutHint())
	}
	return c.CellFault(row, "expected a time like the others in the column; mend it, or %s", LayoutHint())
}

// FirstUnsaidBy returns the first row in which the times say what fuller ones do not, or -1. A date is said by a time
// on that day, and a time without a zone by the same reading of the clock in any zone.
func (t *Times) FirstUnsaidBy(fuller *Times) int {
	for row := range t.Starts {
		own, full := t.at(row), fuller.at(row)
		if !isSaid(own.start, full.start) || own.isInterval && (!full.isInterval || !isSaid(own.end, full.end)) {
			return row
		}
	}
	return -1
}

func isSaid(a, full instant.Instant) bool {
	switch gap := full.Sec + 60*int64(full.Offset) - a.Sec; {
	case a.Form&instant.DateOnly != 0:
		return gap >= 0 && gap < 24*3600
	case full.Form&instant.DateOnly != 0:
		return false
	case a.Form&instant.Zoneless != 0:
		isToTheMinute := a.Sec%60 == 0 && a.Nsec == 0
		return gap == 0 && (a.Nsec == full.Nsec || a.Nsec == 0) || isToTheMinute && gap > 0 && gap < 60
	}
	return full.Form&instant.Zoneless == 0 && a.Sec == full.Sec && (a.Nsec == full.Nsec || a.Nsec == 0) &&
		(a.Offset == full.Offset || a.Offset == 0)
}
