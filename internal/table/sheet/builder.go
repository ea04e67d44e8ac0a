package sheet

import (
	"bytes"
	"cmp"
	"math"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// Builder makes a typed sheet, row by row. A row need not have every column.
type Builder struct {
	sheet  *Sheet
	limits syntax.Limits
	byName map[string]*Column
	filled int64 // the cells that the input spells out
	size   int64 // the bytes of all cells, of which many may be one text
}

// NewBuilder starts a sheet whose rows are named by their numbers, or else by their lines.
func NewBuilder(limits syntax.Limits, countsRows bool) *Builder {
	return &Builder{sheet: &Sheet{IsTyped: true, CountsRows: countsRows}, limits: limits, byName: map[string]*Column{}}
}

// Rows returns how many there are so far.
func (b *Builder) Rows() int { return b.sheet.Rows() }

// TextSize returns the bytes that are stored so far.
func (b *Builder) TextSize() int { return len(b.sheet.Text) }

// AddRow adds a row that has no cell yet. The offset is that of its JSON, or else -1.
func (b *Builder) AddRow(line, offset int) error {
	s := b.sheet
	if s.Lines = append(s.Lines, line); offset >= 0 {
		s.RowOffsets = append(s.RowOffsets, uint32(offset))
	}
	if s.Rows() > b.limits.MaxResults {
		return b.limits.TooManyResults(offset)
	}
	return nil
}

// AddWholeRow adds a row that has a cell for each column so far, in their order. The input spells out only so
// many of them for it.
func (b *Builder) AddWholeRow(line int, cells []Value, spelt int) error {
	b.filled += int64(spelt)
	err := b.AddRow(line, -1)
	for i := 0; i < len(cells) && err == nil; i++ {
		err = b.Inherit(b.sheet.Columns[i], cells[i])
	}
	return err
}

// Column returns the column of a header, and adds it if need be. The offset is that of its key in JSON, or else -1.
func (b *Builder) Column(header []byte, offset int) *Column {
	c := b.byName[string(header)]
	if c == nil {
		c = b.sheet.Add(string(header))
		c.key, b.byName[c.Header] = offset, c
	}
	return c
}

// Value is a cell whose text the sheet has, so that any number of rows can have it at no cost.
type Value struct {
	Kind   Kind
	span   Span
	offset uint32
}

// Store keeps the text of a cell. The offset is that of its JSON, or else 0.
func (b *Builder) Store(kind Kind, text []byte, offset int) Value {
	start := len(b.sheet.Text)
	b.sheet.Text = append(b.sheet.Text, text...)
	return Value{kind, Span{uint32(start), uint32(len(b.sheet.Text))}, uint32(offset)}
}

// IsSet reports whether the latest row has a cell in a column.
func (b *Builder) IsSet(c *Column) bool { return len(c.Spans) == b.Rows() }

// Put gives the latest row a cell that the input spells out for it. The row must have none in that column.
func (b *Builder) Put(c *Column, v Value) error {
	b.filled++
	return b.Inherit(c, v)
}

// Inherit is Put for a cell that the input has once for many rows.
func (b *Builder) Inherit(c *Column, v Value) error {
	b.size += int64(v.span.End - v.span.Start)
	if err := b.checkSize(int(v.offset)); err != nil {
		return err
	}
	b.pad(c, b.Rows()-1)
	kept := b.sheet.Trimmed(v.span)
	if kept != v.span {
		if c.padded == nil {
			c.padded = map[int]Span{}
		}
		c.padded[len(c.Spans)] = v.span
	}
	if c.Spans, c.Kinds = append(c.Spans, kept), append(c.Kinds, v.Kind); b.sheet.RowOffsets != nil {
		c.offsets = append(c.offsets, v.offset)
	}
	return nil
}

// FillDown gives the latest row each cell that it lacks and the row before has, if that passes a test.
func (b *Builder) FillDown(test func(Kind, []byte) bool) error {
	above := b.Rows() - 2
	for _, c := range b.sheet.Columns {
		if above >= 0 && len(c.Spans) == above+1 && test(c.Kinds[above], c.Cell(above)) {
			if err := b.Inherit(c, Value{c.Kinds[above], cmp.Or(c.padded[above], c.Spans[above]),
				tally.At(c.offsets, above)}); err != nil {
				return err
			}
		}
	}
	return nil
}

// checkSize refuses a table that is nearly all gaps or copies, as when each row has keys of its own.
func (b *Builder) checkSize(offset int) error {
	const keysPerCell = 4  // a cell takes as much memory as so many keys
	const bytesPerKey = 16 // reading so many takes as long as a key does
	s := b.sheet
	if offset == 0 {
		offset = -1
	}
	switch {
	case len(s.Text) > math.MaxInt32:
		return b.limits.TooLarge()
	case len(s.Columns) > MostColumns(b.limits):
		return b.limits.TooManyFeatures(offset)
	case keysPerCell*int64(len(s.Columns))*int64(s.Rows()) > b.limits.KeyAllowance(keysPerCell*b.filled),
		b.size/bytesPerKey > b.limits.KeyAllowance(int64(len(s.Text))/keysPerCell):
		return b.limits.TooManyKeys(offset)
	}
	return nil
}

// pad gives a column absent cells, up to so many rows.
func (b *Builder) pad(c *Column, rows int) {
	missing := rows - len(c.Spans)
	if missing <= 0 {
		return
	}
	c.Spans, c.Kinds = append(c.Spans, make([]Span, missing)...), append(c.Kinds, make([]Kind, missing)...)
	if b.sheet.RowOffsets != nil {
		c.offsets = append(c.offsets, make([]uint32, missing)...)
	}
}

// Sheet ends the building.
func (b *Builder) Sheet() (*Sheet, error) {
	if err := b.checkSize(0); err != nil {
		return nil, err
	}
	for _, c := range b.sheet.Columns {
		b.pad(c, b.Rows())
	}
	return b.sheet, nil
}

// Trimmed returns a span without the white space at its ends.
func (s *Sheet) Trimmed(c Span) Span { return Trimmed(c, s.Bytes(c)) }

// Trimmed is Sheet.Trimmed, given what the span points to.
func Trimmed(c Span, text []byte) Span {
	if n := len(text); n == 0 ||
		text[0] > ' ' && text[0] < utf8.RuneSelf && text[n-1] > ' ' && text[n-1] < utf8.RuneSelf {
		return c
	}
	kept := bytes.TrimSpace(text)
	if len(kept) == 0 {
		return Span{}
	}
	c.Start += uint32(cap(text) - cap(kept))
	return Span{c.Start, c.Start + uint32(len(kept))}
}
