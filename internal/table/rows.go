package table

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file sorts the records below the head into rows, comments, and the head come again.

type rowReader struct {
	*sheet
	limits     syntax.Limits
	named      int             // the cells that the header has
	least      int             // the cells that a row must have
	headText   map[string]bool // each line of the head; true for that of the names
	headStarts [256]bool       // the bytes with which those can start
	footer     error           // the fault of a line that can be a footer only if no row follows
}

// readRows reads every record below the head.
func (t *sheet) readRows(limits syntax.Limits, progress func(float64)) error {
	rows := rowReader{sheet: t, limits: limits, named: len(t.names), least: t.leastWidth(), headText: t.readPreamble()}
	for line := range rows.headText {
		rows.headStarts[(line + "\n")[0]] = true
	}
	rows.headStarts[syntax.ByteOrderMark[0]] = true
	t.columns = make([][]span, len(t.names))
	// A row takes a line and a separator for each column, which bounds how many there can be.
	likely := min(bytes.Count(t.text, []byte{'\n'})+1, len(t.text)/len(t.names))
	for i := range t.columns {
		t.columns[i] = make([]span, 0, likely)
	}
	t.lines = make([]uint32, 0, likely)
	var r record
	for most := mostColumns(limits); ; {
		nextLine := t.line
		ok, err := t.next(&r, most)
		if !ok && err == nil {
			return nil
		}
		isPlain := err == nil && rows.isPlainly(&r)
		if !isPlain && rows.setAside(&r, r.line > nextLine, err) {
			t.pos, t.line = r.offset, r.line
			t.skipLine()
			continue
		}
		if err := cmp.Or(rows.footer, err); err != nil {
			return err
		}
		if !isPlain && t.block != nil && t.block.isHeader(t.texts(&r)) {
			return r.fault(0, syntax.Faultf(syntax.ErrInvalid, r.offset,
				"found a header that differs from the one on line %d; put each table in a file of its own",
				t.header.line))
		}
		if err := rows.add(&r); err != nil {
			return err
		}
		if t.Rows()%(1<<15) == 0 {
			progress(float64(t.pos) / float64(len(t.text)))
		}
	}
}

// readPreamble keeps the lines above the rows, and returns them as rowReader.headText.
func (t *sheet) readPreamble() map[string]bool {
	lines := map[string]bool{}
	s := scanner{text: t.text, line: 1}
	if t.start > 0 {
		s.skipLine()
		lines[string(t.remarkAt(1, 0).text)] = false
	}
	names := t.from(&t.header)
	if len(t.header.cells) > 0 {
		names.nextLoosely(new(record), 0)
	}
	for ; s.pos < min(t.pos, len(t.text)); s.skipLine() {
		r, isHeader := t.remarkAt(s.line, s.pos), s.pos >= t.header.offset && s.pos < names.pos
		if len(r.text) > 0 && !isHeader {
			t.preamble = append(t.preamble, r)
		}
		lines[string(r.text)] = isHeader || lines[string(r.text)]
	}
	return lines
}

// leastWidth returns how many cells a row must have. That is one for each name, unless the last
// columns are a margin: notes beyond a blank column, or a serial number that only the first row has.
func (t *sheet) leastWidth() int {
	if t.block == nil {
		return len(t.names)
	}
	margin := len(t.names)
	for i := len(t.names) - 1; i > max(t.block.anchor, 0)+1 && !t.block.shape(i).isTyped(); i-- {
		if t.names[i] == "" && t.block.shape(i) == shapeEmpty {
			margin = i
		}
	}
	const enoughRows = 8
	var first record
	if s := t.scanner; t.block.rows >= enoughRows && t.blanks == 0 && s.nextLoosely(&first, len(t.names)) &&
		len(first.cells) == len(t.names) && t.block.width > 1 {
		return min(t.block.width, margin)
	}
	return margin
}

// isPlainly reports at little cost that a record is a row, as nearly all are. The others get a closer look.
func (t *rowReader) isPlainly(r *record) bool {
	first := t.text[r.offset]
	if t.block == nil {
		return t.names[0] != "time" || isDigit(first)
	}
	if r.width < t.least || t.footer != nil || commentMark(t.text[r.offset:r.offset+1]) > 0 {
		return false
	}
	if t.headStarts[first] {
		if _, isRepeated := t.headText[string(t.remarkAt(r.line, r.offset).text)]; isRepeated {
			return false
		}
	}
	cell := bytes.TrimPrefix(t.cellOf(r, max(t.block.anchor, 0)), []byte{'-'})
	return t.block.anchor < 0 || len(cell) > 0 && isDigit(cell[0]) ||
		t.block.anchor > 0 && !t.block.hasTime() && meansNoNumber(cell)
}

// setAside takes a line that is no row, and reports whether it did. One that is merely doubtful is left to be a
// row, and so an error if it is none.
func (t *rowReader) setAside(r *record, followsBlank bool, quoteFault error) bool {
	line := t.remarkAt(r.line, r.offset)
	isHeader, isRepeated := t.headText[string(line.text)]
	if isHeader {
		t.repeats++
		return true
	}
	if t.block == nil || bytes.HasPrefix(line.text, []byte("```")) {
		return false
	}
	cells := t.shapesOf(r)
	if isRepeated && !t.block.matches(r.width, cells) {
		return true
	}
	isAnchored := t.block.anchor < 0 || shapeOf(t.cellOf(r, t.block.anchor)).isTyped()
	isRow := quoteFault == nil && r.width >= t.least && (isAnchored || t.block.matches(r.width, cells))
	switch isComment := commentMark(line.text) > 0; {
	case isComment && (!isRow || t.block.shape(0).isTyped() && !cells[0].isTyped()):
	case isRow || t.Rows() == 0:
		return false
	case t.footer != nil:
		if countFunc(cells, shape.isTyped) > 1 { // another table, which must not pass for notes
			return false
		}
	case t.isFooter(r, cells, followsBlank):
		t.footer = r.fault(0, syntax.Faultf(syntax.ErrSyntax, r.offset,
			"found text that is no row, with more rows below it; remove the line, or start it with #"))
	default:
		return false
	}
	t.comments = append(t.comments, line)
	return true
}

// isFooter reports whether a record can start the notes below a table. It cannot if it might be a row
// that is cut short, or one whose time is wrong.
func (t *rowReader) isFooter(r *record, cells []shape, followsBlank bool) bool {
	first := t.cellOf(r, 0)
	if len(first) == 0 || isDigit(first[0]) || t.block.hasAnchor(cells) ||
		t.block.isHeader(t.texts(r)) && r.width >= t.least {
		return false
	}
	hasLabel, hasNumber := bytes.IndexByte(first, ':') > 0, slices.ContainsFunc(cells, shape.isNumeric)
	if !t.block.shape(0).isTyped() { // then a row starts with a word too
		return r.width < t.least && (followsBlank || hasLabel)
	}
	isNarrow := r.width < t.least || len(cells) == 1
	return len(t.names) > 1 && (hasLabel || followsBlank && isNarrow || !hasNumber && (followsBlank || isNarrow))
}

func (t *rowReader) widthFault(r *record) error {
	if bytes.HasPrefix(t.text[r.offset:], []byte("```")) {
		return r.fault(0, syntax.Faultf(syntax.ErrSyntax, r.offset, "found a Markdown code fence, expected a row"))
	}
	found, where := r.width, note.Phrasef("in the header on line %d", t.header.line)
	if len(t.header.cells) == 0 {
		where = note.Phrasef("there are names (%s)", note.Columns)
	}
	return r.fault(min(found, t.header.width), syntax.Faultf(syntax.ErrSyntax, r.offset,
		"found %d cells, expected %d as %s", found, len(t.names), where))
}

// isTooWide is false of aligned text that goes on in words after a number, such as "Provisional": they shift no cell.
func (t *rowReader) isTooWide(r *record) bool {
	if len(r.cells) <= t.header.width || t.blanks == 0 || len(r.cells) > mostColumns(t.limits) {
		return len(r.cells) > min(t.header.width, mostColumns(t.limits))
	}
	cells := t.shapesOf(r)
	return cells[t.header.width-1] == shapeWord ||
		slices.ContainsFunc(cells[t.header.width:], func(s shape) bool { return s != shapeWord })
}

func (t *rowReader) add(r *record) error {
	switch {
	case r.width < t.least || len(r.cells) > t.named && t.isTooWide(r):
		return t.widthFault(r)
	case len(r.cells)-t.named > t.limits.MaxFeatures: // a column without a name is a feature
		return r.fault(len(r.cells)-1, t.limits.TooManyFeatures(r.offset))
	case t.Rows() == t.limits.MaxResults:
		return r.fault(0, t.limits.TooManyResults(r.offset))
	case r.width < t.named:
		t.short++
	}
	for len(t.columns) < len(r.cells) { // a column with values under an empty header
		t.columns, t.names = append(t.columns, make([]span, t.Rows())), append(t.names, "")
	}
	for i := range t.columns {
		var cell span
		if i < len(r.cells) {
			cell = r.cells[i]
		}
		t.columns[i] = append(t.columns[i], cell)
	}
	t.lines = append(t.lines, uint32(r.line))
	return nil
}
