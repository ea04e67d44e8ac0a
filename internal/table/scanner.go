package table

import (
	"bytes"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/syntax"
)

// span is a cell's place in the text or, past the text's end, among the unescaped cells.
type span struct{ start, end uint32 }

// dialect says what separates cells.
type dialect struct {
	separator  byte
	blanks     int  // if not 0, a run of at least so many spaces, or a tab, separates cells instead
	joinsClock bool // but for one space before a clock
}

// scanner cuts UTF-8 into records. Unlike encoding/csv it takes CR as a line end and
// padding around quotes, keeps line ends within quotes as they are, and copies no cell.
type scanner struct {
	dialect
	text      []byte
	unescaped []byte
	pos       int
	line      int
	isLiteral bool // a quote is a character like any other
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
			more = !s.atLineEnd()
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

// nextLoosely is next for a line that may be prose, where a quote need not be closed.
func (s *scanner) nextLoosely(r *record, limit int) bool {
	ok, err := s.next(r, limit)
	if err != nil {
		s.pos, s.line, s.isLiteral = r.offset, r.line, true
		ok, _ = s.next(r, limit) // only a quote can fail
		s.isLiteral = false
	}
	return ok
}

// from returns a scanner that starts at a record which s has read.
func (s *scanner) from(r *record) scanner {
	return scanner{dialect: s.dialect, text: s.text, pos: r.offset, line: r.line}
}

// skipLine moves to the start of the next line, whatever quotes it passes.
func (s *scanner) skipLine() {
	s.pos += len(lineAt(s.text, s.pos))
	if bytes.HasPrefix(s.text[s.pos:], []byte("\r\n")) {
		s.pos++
	}
	s.pos, s.line = min(s.pos+1, len(s.text)), s.line+1
}

// lineAt returns the text from an offset to the end of its line.
func lineAt(text []byte, offset int) []byte {
	if length := bytes.IndexAny(text[offset:], "\r\n"); length >= 0 {
		return text[offset : offset+length]
	}
	return text[offset:]
}

// texts returns the cells of a record.
func (s *scanner) texts(r *record) []string {
	texts := make([]string, len(r.cells))
	for i, cell := range r.cells {
		texts[i] = cellText(s.bytes(cell))
	}
	return texts
}

// cellOf returns a cell of a record, which is empty past the record's end.
func (s *scanner) cellOf(r *record, column int) []byte {
	if column >= len(r.cells) {
		return nil
	}
	return s.bytes(r.cells[column])
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func (s *scanner) skipPadding() {
	for s.pos < len(s.text) && isBlank(s.text[s.pos]) && s.text[s.pos] != s.separator {
		s.pos++
	}
}

func (s *scanner) atLineEnd() bool {
	return s.pos == len(s.text) || s.text[s.pos] == '\n' || s.text[s.pos] == '\r'
}

// finishCell moves from the end of a cell's text to its separator, and reports whether there is one.
// The separator of aligned cells is the last of the blanks.
func (s *scanner) finishCell() bool {
	start := s.pos
	if s.skipPadding(); s.atLineEnd() {
		return true
	}
	if s.blanks > 0 && s.pos > start {
		s.pos--
		return true
	}
	return s.blanks == 0 && s.text[s.pos] == s.separator
}

// alignedCell reads up to the blanks that separate cells.
func (s *scanner) alignedCell() span {
	start := s.pos
	for !s.atLineEnd() && (!isBlank(s.text[s.pos]) || s.isWithinCell()) {
		s.pos++
	}
	cell := s.trimmed(span{uint32(start), uint32(s.pos)})
	s.finishCell()
	return cell
}

// isWithinCell reports whether the blank at hand is too little to separate aligned cells.
func (s *scanner) isWithinCell() bool {
	next := s.text[s.pos+1 : min(s.pos+1+len("hh:"), len(s.text))]
	return s.text[s.pos] == ' ' && len(next) > 0 && !isBlank(next[0]) &&
		(s.blanks > 1 || s.joinsClock && isDigit(next[0]) && bytes.IndexByte(next, ':') > 0)
}

func (s *scanner) cell(r *record) (span, error) {
	if s.skipPadding(); s.pos < len(s.text) && s.text[s.pos] == '"' && !s.isLiteral {
		return s.quotedCell(r)
	}
	if s.blanks > 0 {
		return s.alignedCell(), nil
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
	if !s.finishCell() {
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
