package table

import (
	"bytes"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/syntax"
)

// span is a cell's place in the text or, past the text's end, among the unescaped cells.
type span struct{ start, end uint32 }

// scanner cuts UTF-8 into records. Unlike encoding/csv it takes CR as a line end and
// padding around quotes, keeps line ends within quotes as they are, and copies no cell.
type scanner struct {
	text      []byte
	unescaped []byte
	separator byte
	pos       int
	line      int
}

func (s *scanner) bytes(c span) []byte {
	if size := uint32(len(s.text)); c.end > size {
		return s.unescaped[c.start-size : c.end-size]
	}
	return s.text[c.start:c.end]
}

// record is where a record starts, and its cells without any empty ones at the end.
type record struct {
	line, offset int
	cells        []span
	width        int // the number of cells, empty ones included
}

// next reads the next record that is not blank into r, and reports whether there is one.
// It keeps at most limit+1 cells.
func (s *scanner) next(r *record, limit int) (bool, error) {
	for s.pos < len(s.text) {
		*r = record{line: s.line, offset: s.pos, cells: r.cells[:0]}
		for more := true; more; r.width++ {
			cell, err := s.cell(r)
			if err != nil {
				return false, err
			}
			if cell.end > cell.start && len(r.cells) <= limit {
				for len(r.cells) < min(r.width, limit) {
					r.cells = append(r.cells, span{})
				}
				r.cells = append(r.cells, cell)
			}
			more = s.pos < len(s.text) && s.text[s.pos] == s.separator
			s.pos++
		}
		if s.line++; s.pos < len(s.text) && s.text[s.pos-1] == '\r' && s.text[s.pos] == '\n' {
			s.pos++
		}
		if len(r.cells) > 0 {
			return true, nil
		}
	}
	return false, nil
}

func (s *scanner) skipPadding() {
	for s.pos < len(s.text) && (s.text[s.pos] == ' ' || s.text[s.pos] == '\t') && s.text[s.pos] != s.separator {
		s.pos++
	}
}

func (s *scanner) atCellEnd() bool {
	return s.pos == len(s.text) || s.text[s.pos] == s.separator || s.text[s.pos] == '\n' || s.text[s.pos] == '\r'
}

func (s *scanner) cell(r *record) (span, error) {
	if s.skipPadding(); s.pos < len(s.text) && s.text[s.pos] == '"' {
		return s.quotedCell(r)
	}
	start, end := s.pos, s.pos
	text, separator := s.text, s.separator
	for end < len(text) && text[end] != separator && text[end] != '\n' && text[end] != '\r' {
		end++
	}
	s.pos = end
	return s.trimmed(span{uint32(start), uint32(end)}), nil
}

func (s *scanner) trimmed(c span) span {
	text := s.bytes(c)
	if n := len(text); n == 0 ||
		text[0] > ' ' && text[0] < utf8.RuneSelf && text[n-1] > ' ' && text[n-1] < utf8.RuneSelf {
		return c
	}
	kept := bytes.TrimSpace(text)
	if len(kept) == 0 {
		return span{}
	}
	c.start += uint32(cap(text) - cap(kept))
	return span{c.start, c.start + uint32(len(kept))}
}

func (s *scanner) quotedCell(r *record) (span, error) {
	start, escaped := s.pos+1, false
	for s.pos = start; ; s.pos, escaped = s.pos+1, true {
		length := bytes.IndexByte(s.text[s.pos:], '"')
		if length < 0 {
			return span{}, r.fault(r.width, syntax.Cut(start-1, "the quote that closes this cell"))
		}
		if s.pos += length + 1; s.pos == len(s.text) || s.text[s.pos] != '"' {
			break
		}
	}
	cell := span{uint32(start), uint32(s.pos - 1)}
	content := s.bytes(cell)
	if s.skipPadding(); !s.atCellEnd() {
		return span{}, r.fault(r.width,
			syntax.Faultf(syntax.ErrSyntax, s.pos,
				"found text after a closing quote, expected a separator; double a quote within quotes"))
	}
	if bytes.ContainsAny(content, "\r\n") {
		place := syntax.TextPosition{Line: s.line}
		place.Advance(content)
		s.line = place.Line
	}
	if escaped {
		cell.start = uint32(len(s.text) + len(s.unescaped))
		s.unescaped = append(s.unescaped, bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))...)
		cell.end = uint32(len(s.text) + len(s.unescaped))
	}
	return s.trimmed(cell), nil
}

// fault places a fault in a column of the record, counted from 0.
func (r *record) fault(column int, fault *syntax.Fault) error {
	fault.Line, fault.Column = r.line, column+1
	return fault
}
