package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// sheet is a file's header and cells, still as text.
type sheet struct {
	*head
	records  *Records // nil unless the rows are JSON
	columns  [][]span
	lines    []uint32
	preamble []remark // the lines above the rows, but for the names
	comments []remark // those among and below them
	repeats  int      // how often the header comes again
	short    int      // how many rows end before the last name
}

// remark is a line that is neither the header nor a row.
type remark struct {
	line int
	text []byte
}

// Rows returns the number of rows below the header.
func (t *sheet) Rows() int { return len(t.lines) }

func (t *sheet) cell(row, column int) []byte { return t.bytes(t.columns[column][row]) }

// cellError names a cell by its line and column, and says what is wrong with it.
func (t *sheet) cellError(row, column int, format string, args ...any) *syntax.Fault {
	e := syntax.Faultf(syntax.ErrInvalid, -1, "in %s, found %s: %s", syntax.Quote(t.names[column]),
		syntax.Quote(string(t.cell(row, column))), note.Phrasef(format, args...))
	e.Line, e.Column = int(t.lines[row]), column+1
	if t.records != nil {
		e.Offset = int64(t.records.offset(row, column))
	} else if c := t.columns[column][row]; c.end > c.start && int(c.end) <= len(t.text) {
		e.Offset = int64(c.start)
	}
	return e
}

func (t *sheet) isEmpty(column int) bool {
	return !slices.ContainsFunc(t.columns[column], func(c span) bool { return c.end > c.start })
}

// remarkAt returns a line without its padding, or the byte-order mark of a file that was joined on.
func (t *sheet) remarkAt(line, offset int) remark {
	text := bytes.TrimPrefix(lineAt(t.text, offset), []byte(syntax.ByteOrderMark))
	return remark{line, bytes.TrimRight(text, " \t"+string(t.separator))}
}

// Where names a row for a note: by its line, or in JSON by its number.
func (t *sheet) Where(row int) string {
	if t.records != nil {
		return fmt.Sprint("row ", t.lines[row])
	}
	return fmt.Sprint("line ", t.lines[row])
}

// PlaceOf is Where as data. The column is -1 for a whole row.
func (t *sheet) PlaceOf(row, column int) note.Place {
	if t.records != nil {
		return note.Place{Row: int(t.lines[row])}
	}
	return note.Place{Line: int(t.lines[row]), Column: column + 1}
}

// headerPlace is the place of a note on a whole column.
func (t *sheet) headerPlace(column int) note.Place {
	if t.records != nil {
		return note.Place{}
	}
	return note.Place{Line: t.header.line, Column: column + 1}
}

// atColumn places a fault at a column's name.
func (t *sheet) atColumn(column int, fault *syntax.Fault) error {
	if t.records != nil {
		fault.Offset = int64(t.records.keyOffset(column))
		return fault
	}
	fault.Offset = int64(t.header.offset)
	return t.header.fault(column, fault)
}

// hasGeometry reports whether the rows have positions that no column gives.
func (t *sheet) hasGeometry() bool { return t.records != nil && t.records.HasGeometry }
