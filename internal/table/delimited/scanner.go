package delimited

import (
	"bytes"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Dialect says what separates cells.
type Dialect struct {
	Separator  byte
	Blanks     int  // if not 0, a run of at least so many spaces, or a tab, separates cells instead
	JoinsClock bool // but for one space before a clock
}

// Aligned lists the dialects of aligned text.
var Aligned = [...]mapping.Separator{mapping.Spaces, mapping.SpacesNotBeforeClock, mapping.TwoSpaces}

// CheckSeparator refuses one that the options give, if no text can be cut at it.
func CheckSeparator(separator rune) error {
	if !mapping.Separator(separator).IsValid() {
		return sheet.Refusef("the separator %q cannot be used: it must be ASCII, and no quote or line end", separator)
	}
	return nil
}

// DialectOf reads a mapping's separator, which must be valid.
func DialectOf(separator mapping.Separator) Dialect {
	switch separator {
	case mapping.Spaces, mapping.SpacesNotBeforeClock:
		return Dialect{Blanks: 1, JoinsClock: separator == mapping.SpacesNotBeforeClock}
	case mapping.TwoSpaces:
		return Dialect{Blanks: 2}
	}
	return Dialect{Separator: separator[0]}
}

// Name is the reverse of DialectOf.
func (d Dialect) Name() mapping.Separator {
	for _, name := range Aligned {
		if d == DialectOf(name) {
			return name
		}
	}
	return mapping.Separator(d.Separator)
}

// Scanner cuts UTF-8 into records. Unlike encoding/csv it takes CR as a line end and
// padding around quotes, keeps line ends within quotes as they are, and copies no cell.
type Scanner struct {
	Dialect
	Text      []byte
	Extra     []byte // the cells that had a quote within quotes; a span past the end of Text points here
	Pos       int
	Line      int
	isLiteral bool // a quote is a character like any other
}

// Bytes returns the text of a cell.
func (s *Scanner) Bytes(c sheet.Span) []byte {
	return c.In(s.Text, s.Extra)
}

// Record is where a record starts, and its cells without any empty ones at the end.
type Record struct {
	Line, Offset int
	Cells        []sheet.Span
	Width        int // the number of cells, empty ones included
}

// Cut returns the cells of one line that may be prose.
func Cut(line []byte, separator byte) []string {
	var r Record
	s := Scanner{Dialect: Dialect{Separator: separator}, Text: line}
	s.NextLoosely(&r, len(line))
	return s.Texts(&r)
}

// Next reads the next record that is not blank into r, and reports whether there is one.
// It keeps at most limit+1 cells.
func (s *Scanner) Next(r *Record, limit int) (bool, error) {
	for s.Pos < len(s.Text) {
		*r = Record{Line: s.Line, Offset: s.Pos, Cells: r.Cells[:0]}
		for more := true; more; r.Width++ {
			cell, err := s.cell(r)
			if err != nil {
				return false, err
			}
			if cell.End > cell.Start && len(r.Cells) <= limit {
				for len(r.Cells) < min(r.Width, limit) {
					r.Cells = append(r.Cells, sheet.Span{})
				}
				r.Cells = append(r.Cells, cell)
			}
			more = !s.atLineEnd()
			s.Pos++
		}
		if s.Line++; s.Pos < len(s.Text) && s.Text[s.Pos-1] == '\r' && s.Text[s.Pos] == '\n' {
			s.Pos++
		}
		if len(r.Cells) > 0 {
			return true, nil
		}
	}
	return false, nil
}

// NextLoosely is Next for a line that may be prose, where a quote need not be closed.
func (s *Scanner) NextLoosely(r *Record, limit int) bool {
	ok, err := s.Next(r, limit)
	if err != nil {
		s.Pos, s.Line, s.isLiteral = r.Offset, r.Line, true
		ok, _ = s.Next(r, limit) // only a quote can fail
		s.isLiteral = false
	}
	return ok
}

// From returns a scanner that starts at a record which s has read.
func (s *Scanner) From(r *Record) Scanner {
	return Scanner{Dialect: s.Dialect, Text: s.Text, Pos: r.Offset, Line: r.Line}
}

// SkipLine moves to the start of the next line, whatever quotes it passes.
func (s *Scanner) SkipLine() {
	s.Pos += len(LineAt(s.Text, s.Pos))
	if bytes.HasPrefix(s.Text[s.Pos:], []byte("\r\n")) {
		s.Pos++
	}
	s.Pos, s.Line = min(s.Pos+1, len(s.Text)), s.Line+1
}

// LineAt returns the text from an offset to the end of its line.
func LineAt(text []byte, offset int) []byte {
	if length := bytes.IndexAny(text[offset:], "\r\n"); length >= 0 {
		return text[offset : offset+length]
	}
	return text[offset:]
}

// Texts returns the cells of a record.
func (s *Scanner) Texts(r *Record) []string {
	texts := make([]string, len(r.Cells))
	for i, cell := range r.Cells {
		texts[i] = lex.Text(s.Bytes(cell))
	}
	return texts
}

// CellOf returns a cell of a record, which is empty past the record's end.
func (s *Scanner) CellOf(r *Record, column int) []byte {
	if column >= len(r.Cells) {
		return nil
	}
	return s.Bytes(r.Cells[column])
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func (s *Scanner) skipPadding() {
	for s.Pos < len(s.Text) && isBlank(s.Text[s.Pos]) && s.Text[s.Pos] != s.Separator {
		s.Pos++
	}
}

func (s *Scanner) atLineEnd() bool {
	return s.Pos == len(s.Text) || s.Text[s.Pos] == '\n' || s.Text[s.Pos] == '\r'
}

// finishCell moves from the end of a cell's text to its separator, and reports whether there is one.
// The separator of aligned cells is the last of the blanks.
func (s *Scanner) finishCell() bool {
	start := s.Pos
	if s.skipPadding(); s.atLineEnd() {
		return true
	}
	if s.Blanks > 0 && s.Pos > start {
		s.Pos--
		return true
	}
	return s.Blanks == 0 && s.Text[s.Pos] == s.Separator
}

// alignedCell reads up to the blanks that separate cells.
func (s *Scanner) alignedCell() sheet.Span {
	start := s.Pos
	for !s.atLineEnd() && (!isBlank(s.Text[s.Pos]) || s.isWithinCell()) {
		s.Pos++
	}
	cell := s.trimmed(sheet.Span{Start: uint32(start), End: uint32(s.Pos)})
	s.finishCell()
	return cell
}

// isWithinCell reports whether the blank at hand is too little to separate aligned cells.
func (s *Scanner) isWithinCell() bool {
	next := s.Text[s.Pos+1 : min(s.Pos+1+len("hh:"), len(s.Text))]
	return s.Text[s.Pos] == ' ' && len(next) > 0 && !isBlank(next[0]) &&
		(s.Blanks > 1 || s.JoinsClock && lex.IsDigit(next[0]) && bytes.IndexByte(next, ':') > 0)
}

func (s *Scanner) cell(r *Record) (sheet.Span, error) {
	if s.skipPadding(); s.Pos < len(s.Text) && s.Text[s.Pos] == '"' && !s.isLiteral {
		return s.quotedCell(r)
	}
	if s.Blanks > 0 {
		return s.alignedCell(), nil
	}
	start, end := s.Pos, s.Pos
	text, separator := s.Text, s.Separator
	for end < len(text) && text[end] != separator && text[end] != '\n' && text[end] != '\r' {
		end++
	}
	s.Pos = end
	return s.trimmed(sheet.Span{Start: uint32(start), End: uint32(end)}), nil
}

func (s *Scanner) trimmed(c sheet.Span) sheet.Span { return sheet.Trimmed(c, s.Bytes(c)) }

func (s *Scanner) quotedCell(r *Record) (sheet.Span, error) {
	start, escaped := s.Pos+1, false
	for s.Pos = start; ; s.Pos, escaped = s.Pos+1, true {
		length := bytes.IndexByte(s.Text[s.Pos:], '"')
		if length < 0 {
			return sheet.Span{}, r.Fault(r.Width, syntax.Cut(start-1, "the quote that closes this cell"))
		}
		if s.Pos += length + 1; s.Pos == len(s.Text) || s.Text[s.Pos] != '"' {
			break
		}
	}
	cell := sheet.Span{Start: uint32(start), End: uint32(s.Pos - 1)}
	content := s.Bytes(cell)
	if !s.finishCell() {
		return sheet.Span{}, r.Fault(r.Width,
			syntax.Faultf(syntax.ErrSyntax, s.Pos,
				"found text after a closing quote, expected a separator; double a quote within quotes"))
	}
	if bytes.ContainsAny(content, "\r\n") {
		place := syntax.TextPosition{Line: s.Line}
		place.Advance(content)
		s.Line = place.Line
	}
	if escaped {
		cell.Start = uint32(len(s.Text) + len(s.Extra))
		s.Extra = append(s.Extra, bytes.ReplaceAll(content, []byte(`""`), []byte(`"`))...)
		cell.End = uint32(len(s.Text) + len(s.Extra))
	}
	return s.trimmed(cell), nil
}

// Fault places a fault in a column of the record, counted from 0.
func (r *Record) Fault(column int, fault *syntax.Fault) error {
	fault.Line, fault.Column = r.Line, column+1
	return fault
}
