package delimited

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file cuts the rows that need no thought, which are nearly all, straight into their columns.

// everydayRows reads up to so many rows, for as long as each is on one line, has a cell for each column, and has no
// quote within quotes. It reads them as the rest of rowReader would.
func (t *rowReader) everydayRows(most int) {
	s := t.sheet
	if t.Blanks > 0 || t.hasNUL || t.Separator == ' ' || len(s.Columns) != len(t.headers) || len(s.Columns) == 0 {
		return
	}
	row, end := s.Rows(), min(s.Rows()+most, cap(s.Lines), t.limits.MaxResults)
	for _, c := range s.Columns {
		end = min(end, cap(c.Spans))
	}
	anchor := s.Columns[min(t.anchor(), len(s.Columns)-1)]
	for ; row < end; row++ {
		next := cutRow(t.Text, t.Pos, t.Separator, s.Columns, row, t.header.Width)
		if next < 0 {
			break
		}
		if cell := anchor.Spans[:row+1][row]; cell.End == cell.Start ||
			!t.isPlainly(t.Pos, t.Text[cell.Start:cell.End]) {
			break
		}
		s.Lines, t.Pos, t.Line = append(s.Lines, t.Line), next, t.Line+1
	}
	for _, c := range s.Columns {
		c.Spans = c.Spans[:row]
	}
}

// cutRow puts the cells of a line in the columns' spare room. Empty ones may follow, up to a width. It returns where
// the next line starts, or -1.
func cutRow(text []byte, at int, separator byte, columns []*sheet.Column, row, width int) (next int) {
	const ones = 0x0101010101010101
	separators := uint64(separator) * ones
	for i, c := range columns {
		start, end := at, at
		for {
			if end < 0 || end > len(text)-8 {
				return -1
			}
			word := binary.LittleEndian.Uint64(text[end : end+8])
			// The lowest bit that this sets is in the first byte that is a separator or a control character.
			others := word ^ separators
			if found := ((others-ones)&^others | (word-' '*ones)&^word) & (0x80 * ones); found != 0 {
				end += bits.TrailingZeros64(found) / 8
				break
			}
			end += 8
		}
		at = end
		if end > start && (text[start] <= '"' || text[start] >= 0x80 || text[end-1] <= ' ' || text[end-1] >= 0x80) {
			if start, end, at = cutOddCell(text, start, end); at < 0 {
				return -1
			}
		}
		if c.Spans[:row+1][row] = (sheet.Span{Start: uint32(start), End: uint32(end)}); i < len(columns)-1 {
			if text[at] != separator {
				return -1
			}
			at++
		}
	}
	for cells := len(columns); cells < width && at < len(text)-2 && text[at] == separator; cells++ {
		at++
	}
	switch {
	case text[at] == '\n':
		return at + 1
	case text[at] == '\r' && at+1 < len(text) && text[at+1] == '\n':
		return at + 2
	}
	return -1
}

// cutOddCell takes the padding or the quotes off a cell that seems to end somewhere. It also returns where what
// follows the cell is, or -1.
func cutOddCell(text []byte, start, end int) (_, _, next int) {
	if next = end; text[start] == '"' {
		length := bytes.IndexAny(text[start+1:], "\"\r\n")
		if start, end = start+1, start+1+length; length < 0 || text[end] != '"' || end+1 == len(text) {
			return 0, 0, -1
		}
		next = end + 1
	}
	kept := sheet.Trimmed(sheet.Span{Start: uint32(start), End: uint32(end)}, text[start:end])
	if kept.End > kept.Start && text[kept.Start] == '"' {
		return 0, 0, -1
	}
	return int(kept.Start), int(kept.End), next
}
