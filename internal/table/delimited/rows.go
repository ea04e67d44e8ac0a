package delimited

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file sorts the records below the head into rows, comments, and the head come again.

type rowReader struct {
	*Head
	Scanner
	sheet  *sheet.Sheet
	hasNUL bool
	footer error // the fault of a line that can be a footer only if no row follows

	repeats int // how often the header comes again
	short   int // how many rows end before the last name
}

// Rows reads every record below the head. With an error, it returns the rows before that too. Progress may be nil.
func (h *Head) Rows(progress func(done float64)) (*sheet.Sheet, error) {
	t := h.newRowReader(h.first)
	err := t.read(progress)
	return t.finish(), err
}

// FirstLine returns the line from which Rows reads.
func (h *Head) FirstLine() int { return h.first.Line }

// WithoutText returns a head that serves only for Batch, and does not keep the text in memory.
func (h *Head) WithoutText() *Head {
	bare := *h
	bare.first = Scanner{Dialect: h.first.Dialect}
	return &bare
}

// Batch is Rows for some whole lines of the text, from a line on.
func (h *Head) Batch(text []byte, line int, hasEarlier, hasLater bool) (*sheet.Sheet, error) {
	t := h.newRowReader(Scanner{Dialect: h.first.Dialect, Text: text, Line: line})
	if t.sheet.HasEarlier, t.sheet.HasLater = hasEarlier, hasLater; hasEarlier {
		t.sheet.Preamble, t.sheet.HeaderText = nil, nil
	}
	err := t.read(nil)
	if err == nil && hasLater && t.footer != nil {
		syntax.AsFault(t.footer).Err, err = sheet.ErrCutBadly, t.footer
	}
	return t.finish(), err
}

// isAtFirstRow reports whether the table has had none yet.
func (t *rowReader) isAtFirstRow() bool { return t.sheet.Rows() == 0 && !t.sheet.HasEarlier }

func (h *Head) newRowReader(s Scanner) *rowReader {
	s.Extra = nil
	t := &rowReader{Head: h, Scanner: s, sheet: &sheet.Sheet{
		Preamble: h.preamble, HeaderText: h.headerText, HeaderLine: h.header.Line, HeaderOffset: h.header.Offset,
		Separator: s.Separator,
	}}
	rest := s.Text[min(s.Pos, len(s.Text)):]
	// Our own texts may hold any character, but no time does.
	t.hasNUL = (h.block != nil || h.startsWithTime()) && bytes.IndexByte(rest, 0) >= 0
	// A row takes a line and a separator for each column, which bounds how many there can be.
	likely := min(bytes.Count(rest, []byte{'\n'}), len(rest)/max(len(h.headers), 1)) + 1
	for i, header := range h.headers {
		c := t.sheet.Add(header)
		c.Stated, c.Spans = tally.At(h.stated, i), make([]sheet.Span, 0, likely)
	}
	t.sheet.Lines = make([]int, 0, likely)
	return t
}

func (h *Head) startsWithTime() bool { return tally.At(h.headers, 0) == "time" }

func (t *rowReader) finish() *sheet.Sheet {
	t.sheet.Text, t.sheet.Extra = t.Text, t.Extra
	if t.repeats > 0 {
		t.sheet.Notes.Notef("the header comes again, and is skipped there (%d in all)", t.repeats)
	}
	if t.short > 0 {
		t.sheet.Notes.Warnf("rows that end before the last columns are empty there (%d in all)", t.short)
	}
	return t.sheet
}

func (t *rowReader) read(progress func(float64)) error {
	const rowsBetweenReports = 1 << 15
	var r Record
	for most, reported := sheet.MostColumns(t.limits), 0; ; {
		t.everydayRows(rowsBetweenReports)
		if progress != nil && t.sheet.Rows() >= reported+rowsBetweenReports {
			reported = t.sheet.Rows()
			progress(float64(t.Pos) / float64(len(t.Text)))
		}
		if t.hasNUL {
			t.passPowerCut()
		}
		nextLine := t.Line
		ok, err := t.Next(&r, most)
		if !ok && err == nil {
			return nil
		}
		isPlain := err == nil && r.Width >= t.least && t.isPlainly(r.Offset, t.CellOf(&r, t.anchor()))
		if !isPlain && t.setAside(&r, r.Line > nextLine, err) {
			t.Pos, t.Line = r.Offset, r.Line
			t.SkipLine()
			continue
		}
		if err := cmp.Or(t.footer, err); err != nil {
			return err
		}
		if !isPlain && t.isHeader(&r) {
			return t.secondHeaderFault(&r)
		}
		if err := t.add(&r); err != nil {
			return err
		}
	}
}

// passPowerCut moves past the NUL bytes that a logger leaves where it lost power. What stands before them on their
// line was cut short, perhaps within a number, and so is no row.
func (t *rowReader) passPowerCut() {
	for t.Pos < len(t.Text) {
		line := LineAt(t.Text, t.Pos)
		at := bytes.IndexByte(line, 0)
		switch {
		case len(line) == 0:
			t.SkipLine()
			continue
		case at < 0 || at > 0 && (t.block == nil || t.padsText(line, at)):
			return
		}
		where := t.sheet.Notes.At(note.Place{Line: t.Line})
		if at > 0 {
			t.sheet.Comments = append(t.sheet.Comments, sheet.Remark{Line: t.Line, Text: string(line[:at])})
			where.Warnf("NUL bytes cut a row short, as after a power cut; it gives no results")
		} else {
			where.Warnf("NUL bytes are skipped; rows may be lost there, as after a power cut")
		}
		t.Pos += len(line) - len(bytes.TrimLeft(line[at:], "\x00"))
	}
}

// padsText reports whether the NUL bytes from a place in a line only fill up a text, as in a field of fixed width.
func (t *rowReader) padsText(line []byte, at int) bool {
	rest := bytes.TrimLeft(line[at:], "\x00")
	return len(rest) > 0 && (rest[0] == t.Separator || rest[0] == '"') ||
		len(rest) == 0 && line[at-1] > '9' && bytes.Count(line, []byte{t.Separator})+1 >= t.least
}

// anchor returns the column that tells a row from other text.
func (h *Head) anchor() int {
	if h.block == nil {
		return 0
	}
	return max(h.block.Anchor, 0)
}

// isPlainly reports at little cost that a record which is wide enough is a row, as nearly all are. The others get a
// closer look.
func (t *rowReader) isPlainly(offset int, anchor []byte) bool {
	first, b := t.Text[offset], t.block
	if b == nil {
		return lex.IsDigit(first) || !t.startsWithTime()
	}
	if t.footer != nil || first == '#' || first == '%' || first == '!' {
		return false
	}
	if t.headStarts[first] {
		if _, isRepeated := t.headText[string(t.remarkAt(offset))]; isRepeated {
			return false
		}
	}
	if len(anchor) > 0 && anchor[0] == '-' {
		anchor = anchor[1:]
	}
	return b.Anchor < 0 || len(anchor) > 0 && lex.IsDigit(anchor[0]) ||
		b.Anchor > 0 && !b.HasTime() && lex.MeansNoNumber(anchor)
}

// setAside takes a line that is no row, and reports whether it did. One that is merely doubtful is left to be a
// row, and so an error if it is none.
func (t *rowReader) setAside(r *Record, followsBlank bool, quoteFault error) bool {
	line, b := t.remarkAt(r.Offset), t.block
	isHeader, isRepeated := t.headText[string(line)]
	if isHeader {
		t.repeats++
		return true
	}
	if b == nil || bytes.HasPrefix(line, []byte("```")) {
		return false
	}
	cells := t.ShapesOf(r)
	if isRepeated && !b.Matches(r.Width, cells) {
		return true
	}
	isAnchored := b.Anchor < 0 || lex.ShapeOf(t.CellOf(r, b.Anchor)).IsTyped()
	isRow := quoteFault == nil && r.Width >= t.least && (isAnchored || b.Matches(r.Width, cells))
	switch isComment := CommentMark(line) > 0; {
	case isComment && (!isRow || b.Shape(0).IsTyped() && !cells[0].IsTyped()):
	case isRow || t.isAtFirstRow():
		return false
	case t.footer != nil:
		if tally.Count(cells, lex.Shape.IsTyped) > 1 { // another table, which must not pass for notes
			return false
		}
	case !t.isFooter(r, cells, followsBlank):
		return false
	case t.isHeader(r) && r.Width >= t.least:
		t.footer = t.secondHeaderFault(r)
	default:
		t.footer = r.Fault(0, syntax.Faultf(syntax.ErrSyntax, r.Offset,
			"found text that is no row, with more rows below it; remove the line, or start it with #"))
	}
	t.sheet.Comments = append(t.sheet.Comments, sheet.Remark{Line: r.Line, Text: string(line)})
	return true
}

// isHeader reports whether a record has only words, where the rows have a time or start with two numbers.
func (t *rowReader) isHeader(r *Record) bool {
	b := t.block
	return b != nil && len(r.Cells) > 1 && !t.isAtFirstRow() &&
		(b.HasTime() || b.Shape(0).IsNumeric() && b.Shape(1).IsTyped()) &&
		!slices.ContainsFunc(t.ShapesOf(r), func(s lex.Shape) bool { return s != lex.Word })
}

func (t *rowReader) secondHeaderFault(r *Record) error {
	return r.Fault(0, syntax.Faultf(syntax.ErrInvalid, r.Offset,
		"found a header that differs from the one on line %d; put each table in a file of its own", t.header.Line))
}

// isFooter reports whether a record can start the notes below a table. It cannot if it might be a row
// that is cut short, or one whose time is wrong.
func (t *rowReader) isFooter(r *Record, cells []lex.Shape, followsBlank bool) bool {
	first := t.CellOf(r, 0)
	if len(first) == 0 || lex.IsDigit(first[0]) || t.block.HasAnchor(cells) {
		return false
	}
	hasLabel, hasNumber := bytes.IndexByte(first, ':') > 0, slices.ContainsFunc(cells, lex.Shape.IsNumeric)
	if !t.block.Shape(0).IsTyped() { // then a row starts with a word too
		isSentence := len(cells) == 1 && t.block.HasTime() && bytes.Count(first, []byte{' '}) > 4
		return isSentence || r.Width < t.least && (followsBlank || hasLabel)
	}
	isNarrow := r.Width < t.least || len(cells) == 1
	return len(t.headers) > 1 && (hasLabel || followsBlank && isNarrow || !hasNumber && (followsBlank || isNarrow))
}

func (t *rowReader) widthFault(r *Record) error {
	if bytes.HasPrefix(t.Text[r.Offset:], []byte("```")) {
		return r.Fault(0, syntax.Faultf(syntax.ErrSyntax, r.Offset, "found a Markdown code fence, expected a row"))
	}
	where := note.Phrasef("in the header on line %d", t.header.Line)
	switch {
	case len(t.header.Cells) == 0:
		where = note.Phrasef("there are names (%s)", note.Columns)
	case t.isAtFirstRow():
		where = note.Phrasef("%s; if that is no header, %s", where, HeaderHint())
	}
	return r.Fault(min(r.Width, t.header.Width), syntax.Faultf(syntax.ErrSyntax, r.Offset,
		"found %d cells, expected %d as %s", r.Width, len(t.headers), where))
}

// HeaderHint is the advice for a header that was not found.
func HeaderHint() note.Phrase {
	return note.Phrasef("name the header's line (%s), or the columns of a file that has none (%s)", note.HeaderLine,
		note.Columns)
}

// isTooWide is false of aligned text that goes on in words after a number, such as "Provisional": they shift no cell.
func (t *rowReader) isTooWide(r *Record) bool {
	most := sheet.MostColumns(t.limits)
	if len(r.Cells) <= t.header.Width || t.Blanks == 0 || len(r.Cells) > most {
		return len(r.Cells) > min(t.header.Width, most)
	}
	cells := t.ShapesOf(r)
	return cells[t.header.Width-1] == lex.Word ||
		slices.ContainsFunc(cells[t.header.Width:], func(s lex.Shape) bool { return s != lex.Word })
}

func (t *rowReader) add(r *Record) error {
	s, named := t.sheet, len(t.headers)
	switch {
	case r.Width < t.least || len(r.Cells) > named && t.isTooWide(r):
		return t.widthFault(r)
	case len(r.Cells)-named > t.limits.MaxFeatures: // a column without a name is a feature
		return r.Fault(len(r.Cells)-1, t.limits.TooManyFeatures(r.Offset))
	case s.Rows() == t.limits.MaxResults:
		return r.Fault(0, t.limits.TooManyResults(r.Offset))
	case r.Width < named:
		t.short++
	}
	for len(s.Columns) < len(r.Cells) { // a column with values under an empty header
		s.Add("").Spans = make([]sheet.Span, s.Rows(), cap(s.Lines))
	}
	for i, c := range s.Columns {
		c.Spans = append(c.Spans, tally.At(r.Cells, i))
	}
	s.Lines = append(s.Lines, r.Line)
	return nil
}
