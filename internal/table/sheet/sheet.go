// Package sheet holds what every source of a table yields: columns of cells, with no roles. Each cell has a text, and
// where the source's format has types, a Kind as well.
package sheet

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Sheet is a table, or a batch of its rows.
type Sheet struct {
	Columns []*Column
	// Lines has the line of each row or, if CountsRows, its number.
	Lines      []int
	CountsRows bool
	// IsTyped means that the cells have kinds, and their texts are to be taken as they stand.
	IsTyped bool

	// Text is what the spans point into. A span past its end points into Extra.
	Text, Extra []byte

	// These are for delimited text.
	Preamble, Comments       []Remark // the lines above the rows, but for the header; and those among or below them
	HeaderText               []Remark
	HeaderLine, HeaderOffset int
	Separator                byte // 0 in aligned text

	// RowOffsets has where each row starts in JSON. It is nil for other sources.
	RowOffsets []uint32
	// Envelopes has the members around the rows of each document, as a flat object in JSON.
	Envelopes []string
	// Document is an observation without rows in ObsJSON, whose name and other members the rows are to have, or nil.
	Document []byte

	// HasEarlier and HasLater say that this is a batch, and that the table has rows before or after it.
	HasEarlier, HasLater bool
	// Notes says what became of whatever is no row.
	Notes note.Collector
}

// Remark is a line that is neither the header nor a row.
type Remark struct {
	Line int
	Text string
}

// Span is a cell's place in the text.
type Span struct{ Start, End uint32 }

// Kind is the type of a cell in a format that has types.
type Kind uint8

// The kinds. The text of a Number, a Bool and a Container is its JSON, and that of the first two is empty.
const (
	Absent Kind = iota // the row lacks the column
	Null
	String
	Number
	Bool
	Container
)

// Column is a column of cells.
type Column struct {
	// Header is what the source calls it. Label is for messages, if that is to be something else.
	Header, Label string
	// Stated is its unit, where the source keeps that apart from the header.
	Stated string
	// IsOuter means that it is about something around the rows, such as a GeoJSON feature, and so holds no measurement.
	IsOuter bool
	// IsEnvelope means that it is also among the sheet's Envelopes, so that a mapping may pass over it.
	IsEnvelope bool
	// IsGeometry means that each cell is a point or a polygon in JSON.
	IsGeometry bool

	Spans []Span
	Kinds []Kind // nil unless the sheet is typed

	sheet   *Sheet
	at      int
	padded  map[int]Span // the strings that have white space around what their spans have
	offsets []uint32     // of each cell in JSON, or 0
	key     int          // the offset at which it is first named in JSON
}

// Rows returns how many there are.
func (s *Sheet) Rows() int { return len(s.Lines) }

// Add appends a column without cells.
func (s *Sheet) Add(header string) *Column {
	c := &Column{Header: header, sheet: s, at: len(s.Columns), key: -1}
	s.Columns = append(s.Columns, c)
	return c
}

// Blank returns a column in which every cell is empty, and which is not among the sheet's.
func (s *Sheet) Blank(header string) *Column {
	return &Column{Header: header, Spans: make([]Span, s.Rows()), sheet: s, key: -1}
}

// Drop removes the columns that pass a test.
func (s *Sheet) Drop(test func(*Column) bool) {
	s.Columns = slices.DeleteFunc(s.Columns, test)
	for at, c := range s.Columns {
		c.at = at
	}
}

// Bytes returns what a span points to.
func (s *Sheet) Bytes(c Span) []byte { return c.In(s.Text, s.Extra) }

// In is Sheet.Bytes, given the sheet's texts.
func (c Span) In(text, extra []byte) []byte {
	if size := uint32(len(text)); c.End > size {
		return extra[c.Start-size : c.End-size]
	}
	return text[c.Start:c.End]
}

// Cell returns the text of a cell, without white space around it. The caller must not change it.
func (c *Column) Cell(row int) []byte { return c.sheet.Bytes(c.Spans[row]) }

// Raw is Cell with any white space.
func (c *Column) Raw(row int) []byte {
	span := c.Spans[row]
	if len(c.padded) > 0 {
		span = cmp.Or(c.padded[row], span)
	}
	return c.sheet.Bytes(span)
}

// Kind returns that of a cell. In a sheet that is not typed it is Absent.
func (c *Column) Kind(row int) Kind {
	if row < len(c.Kinds) {
		return c.Kinds[row]
	}
	return Absent
}

// Infinity returns the number of a cell that is "+Inf" or "-Inf", as a Number is spelt where JSON has no way.
func (c *Column) Infinity(row int) (_ float64, ok bool) {
	if cell := c.Cell(row); c.Kind(row) == Number && len(cell) > 1 && string(cell[1:]) == "Inf" {
		f, err := strconv.ParseFloat(string(cell), 64)
		return f, err == nil
	}
	return 0, false
}

// Position counts the columns before this one.
func (c *Column) Position() int { return c.at }

// IsEmpty reports whether no cell has any text.
func (c *Column) IsEmpty() bool {
	return !slices.ContainsFunc(c.Spans, func(s Span) bool { return s.End > s.Start })
}

// Has reports whether some cell is of a kind.
func (c *Column) Has(kind Kind) bool { return slices.Contains(c.Kinds, kind) }

// Name returns what messages call the column.
func (c *Column) Name() string {
	switch {
	case c.Label != "":
		return c.Label
	case c.Header == "":
		return "column_" + strconv.Itoa(c.at+1)
	}
	return c.Header
}

// Names quotes the names of some columns for a message.
func Names(columns ...*Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name()
	}
	return syntax.QuoteAll(names)
}

// Where names a row for a message.
func (s *Sheet) Where(row int) string {
	if s.CountsRows {
		return fmt.Sprint("row ", s.Lines[row])
	}
	return fmt.Sprint("line ", s.Lines[row])
}

// PlaceOf is Where as data.
func (s *Sheet) PlaceOf(row int) note.Place {
	if s.CountsRows {
		return note.Place{Row: s.Lines[row]}
	}
	return note.Place{Line: s.Lines[row]}
}

// PlaceOf is the place of a note on a cell.
func (c *Column) PlaceOf(row int) note.Place {
	place := c.sheet.PlaceOf(row)
	if !c.sheet.IsTyped {
		place.Column = c.at + 1
	}
	return place
}

// HeaderPlace is the place of a note on the whole column.
func (c *Column) HeaderPlace() note.Place {
	if c.sheet.IsTyped {
		return note.Place{}
	}
	return note.Place{Line: c.sheet.HeaderLine, Column: c.at + 1}
}

// CellFault quotes a cell, and says what is wrong with it.
func (c *Column) CellFault(row int, format string, args ...any) *syntax.Fault {
	s, span := c.sheet, c.Spans[row]
	fault := syntax.Faultf(syntax.ErrInvalid, -1, "in %s, found %s: %s", syntax.Quote(c.Name()),
		syntax.Quote(string(c.Cell(row))), note.Phrasef(format, args...))
	switch {
	case s.RowOffsets != nil && c.offsets != nil && c.offsets[row] > 0:
		fault.Offset = int64(c.offsets[row])
	case s.RowOffsets != nil:
		fault.Offset = int64(s.RowOffsets[row])
	case s.CountsRows:
		fault.Message = s.Where(row) + ": " + fault.Message
	case s.IsTyped:
		fault.Line, fault.Column = s.Lines[row], 1
	default:
		if fault.Line, fault.Column = s.Lines[row], c.at+1; span.End > span.Start && int(span.End) <= len(s.Text) {
			fault.Offset = int64(span.Start)
		}
	}
	return fault
}

// HeaderFault is a fault of the whole column.
func (c *Column) HeaderFault(format string, args ...any) *syntax.Fault {
	return c.Place(syntax.Faultf(syntax.ErrInvalid, -1, format, args...))
}

// Place puts a fault at the column's header.
func (c *Column) Place(fault *syntax.Fault) *syntax.Fault {
	if fault.Offset = int64(c.key); !c.sheet.IsTyped {
		fault.Offset, fault.Line, fault.Column = int64(c.sheet.HeaderOffset), c.sheet.HeaderLine, c.at+1
	}
	return fault
}

// Place puts a fault of the table as a whole at its header.
func (s *Sheet) Place(fault *syntax.Fault) *syntax.Fault {
	if len(s.Columns) == 0 {
		return fault
	}
	return s.Columns[0].Place(fault)
}

// Faultf is a fault of the table as a whole.
func (s *Sheet) Faultf(format string, args ...any) *syntax.Fault {
	return s.Place(syntax.Faultf(syntax.ErrInvalid, -1, format, args...))
}

// ErrCutBadly is the class of a fault that the rows after a batch may take away.
var ErrCutBadly = fmt.Errorf("%w", syntax.ErrInvalid)

// Refusef is a fault that has no place in the file, such as one of the options.
func Refusef(format string, args ...any) error {
	return syntax.Faultf(syntax.ErrInvalid, -1, format, args...)
}

// MostColumns allows for a wide table, whose columns of results are not features. Each takes
// about as much memory as a hundred results.
func MostColumns(limits syntax.Limits) int {
	const columnsOfDefinedFeatures = 16
	return int(min(int64(limits.MaxFeatures)+columnsOfDefinedFeatures+int64(limits.MaxResults)/100, math.MaxInt32-1))
}
