package table

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file looks above the rows of data for the header, and sorts the lines between the two.

func headerHint() note.Phrase {
	return note.Phrasef("name the header's line (%s), or the columns of a file that has none (%s)", note.HeaderLine,
		note.Columns)
}

// head is all that stands above the first row of data.
type head struct {
	scanner        // at the first row
	block   *block // nil in our own layout
	candidate
	start        int // the offset of the first line that is the file's own
	origin       origin
	units        []string
	above, below [][]string // other rows of a header that has several, the nearest first
}

// candidate is a record that might name the columns.
type candidate struct {
	header record
	names  []string
	known  int  // how well the names agree with the cells below them
	isSure bool // they agree beyond doubt

	isMarked, isUnits, isTypes, isComment, isProse bool
	fits                                           bool // it has a name for each column, and no more
}

// isPoor is true of a line that would be the header only for want of any other.
func (c *candidate) isPoor() bool { return c.isTypes || c.known <= 0 && (c.isProse || !c.fits) }

// rank orders the lines that could be the header. The first difference decides: marked as one, not poor, more known
// names, fitting the rows, no comment, no prose.
func (c *candidate) rank() []int {
	return []int{rankOf(c.isMarked), rankOf(!c.isPoor()), c.known, rankOf(c.fits), rankOf(!c.isComment),
		rankOf(!c.isProse)}
}

// headAbove finds the header of a block, and leaves the scanner at the first row.
func headAbove(b *block, start scanner, options *Options) (*head, error) {
	start.dialect = b.dialect
	h := &head{scanner: start, block: b, start: start.pos, origin: foreign}
	f := headFinder{head: h, options: options, named: options.namedColumns(), limit: mostColumns(options.Limits)}
	var err error
	switch {
	case options.HeaderLine > 0:
		err = f.takeHeaderLine()
	case len(options.Columns) > 0:
		f.findFirstRow()
	default:
		err = f.findHeader()
	}
	if err != nil {
		return nil, err
	}
	if len(options.Columns) > 0 {
		h.names, h.header.width = slices.Clone(options.Columns), len(options.Columns)
	}
	if slices.ContainsFunc(h.names, hasMark) {
		h.origin = ours
		return h, nil
	}
	return h, f.sortLinesBelow()
}

type headFinder struct {
	*head
	options *Options
	named   []string // the columns that the options name
	limit   int
}

// atLine returns a scanner at the start of a line that the file is known to have.
func (f *headFinder) atLine(line int) scanner {
	s := scanner{dialect: f.dialect, text: f.text, line: 1}
	for s.line < line {
		s.skipLine()
	}
	return s
}

func (f *headFinder) takeHeaderLine() error {
	s := f.atLine(f.options.HeaderLine)
	var r record
	if !s.nextLoosely(&r, f.limit) || r.line != f.options.HeaderLine {
		return refusef("line %d is blank, and so no header (%s)", f.options.HeaderLine, note.HeaderLine)
	}
	return f.take(f.candidateAt(&s, &r))
}

// take makes a candidate the header. Its quotes, unlike those of a preamble, must be in order.
func (f *headFinder) take(c candidate) error {
	f.candidate, f.scanner = c, f.from(&c.header)
	_, err := f.next(new(record), f.limit)
	return cmp.Or(err, f.checkWidth(&c.header))
}

func (f *headFinder) checkWidth(r *record) error {
	if len(r.cells) <= f.limit {
		return nil
	}
	return r.fault(f.limit, syntax.Faultf(syntax.ErrLimit, r.offset,
		"more than %d columns, as the limits on features and on results allow together (%s)", f.limit, note.MaxResults))
}

// findFirstRow passes the preamble of a file that has no header. Whatever is as wide as the rows, or
// typed as they are, counts as one if no other line comes between.
func (f *headFinder) findFirstRow() {
	var r record
	for s, inRows := f.scanner, false; s.nextLoosely(&r, f.limit); {
		cells := s.shapesOf(&r)
		isRow := commentMark(lineAt(f.text, r.offset)) == 0 && r.line != f.options.UnitsLine &&
			(len(cells)*2 > len(f.block.shapes) && r.width >= f.block.width || f.block.hasAnchor(cells))
		if isRow && !inRows {
			f.scanner, f.header = s.from(&r), record{line: r.line, offset: r.offset}
		}
		if inRows = isRow; f.block.matches(r.width, cells) {
			return
		}
	}
}

// hasAnchor reports whether a record has a time where the rows have theirs.
func (b *block) hasAnchor(cells []shape) bool {
	return b.hasTime() && b.anchor < len(cells) && cells[b.anchor] == b.shapes[b.anchor]
}

// findHeader reads down to the first sure row of data, and keeps the best header on the way. Among
// lines that stand together the upper wins a tie, so that a faulty first row is not taken for the
// header. After a gap the lower wins, since a preamble may hold tables of its own.
func (f *headFinder) findHeader() error {
	const enoughRows = 200 // so many rows like one another are data, though none is typed
	var best *candidate
	var r, first record
	var recent []record // the two records before r
	s, isApart, alike := f.scanner, false, 0
	for nextLine := s.line; alike < enoughRows && s.nextLoosely(&r, f.limit); nextLine = s.line {
		if err := f.checkWidth(&r); err != nil {
			return err
		}
		cells := s.shapesOf(&r)
		c := f.candidateAt(&s, &r)
		isRow := f.block.matches(r.width, cells) && commentMark(lineAt(f.text, r.offset)) == 0
		if isRow && (best != nil && best.known > 0 || !c.namesNumbers()) && r.line > f.options.UnitsLine {
			first = r
			break
		}
		if isApart = isApart || r.line > nextLine; !f.isPlausible(&c) || r.line == f.options.UnitsLine {
			isApart = true
		} else if best == nil || c.beats(best, isApart) {
			best, isApart, alike, f.above = &c, false, 0, f.rowsAbove(&s, &r, recent)
		}
		if best != nil && r.width == f.block.width && (best.isSure || !f.block.hasTime()) {
			alike++
		}
		recent = append(recent[max(0, len(recent)-1):], record{line: r.line, offset: r.offset})
	}
	// One unknown column is what any text looks like with a separator that it does not use.
	if best != nil && (best.header.width > 1 || best.known > 0 || f.block.anchor >= 0 && !f.hasOtherSeparator(best)) {
		return f.take(*best)
	}
	if first.line > 0 {
		return first.fault(0, syntax.Faultf(syntax.ErrInvalid, first.offset, "found data, expected a header; %s",
			headerHint()))
	}
	first = record{line: f.line, offset: f.pos}
	return first.fault(0, syntax.Faultf(syntax.ErrInvalid, first.offset, "found no header above rows of data; %s",
		headerHint()))
}

func (f *headFinder) hasOtherSeparator(c *candidate) bool {
	line := lineAt(f.text, c.header.offset)
	title, _ := splitUnit(string(line))
	return line[0] != '"' && strings.ContainsAny(title, separators)
}

// namesNumbers is true of a header such as "station,2019,2020", which looks like its rows.
func (c *candidate) namesNumbers() bool {
	return len(c.names) > 2 && c.known > 0 && parseHeader(c.names[0]).role != RoleNone || c.isMarked
}

// isPlausible reports whether a candidate has names for most columns, and is not data.
func (f *headFinder) isPlausible(c *candidate) bool {
	b := f.block
	if isRule(c.names) || b.hasTime() && shapeOf([]byte(cellAt(c.names, b.anchor))).isTyped() {
		return false
	}
	filled := countFunc(c.names, func(name string) bool { return name != "" })
	typed := countFunc(c.names, func(name string) bool { return shapeOf([]byte(name)).isTyped() })
	isAsWide := c.header.width == b.width
	isFull := filled*2 > len(b.shapes)-countFunc(b.shapes, shape.isEmpty) ||
		isAsWide && filled+1 == b.width && c.names[0] == "" // a data frame gives its index no name
	if c.isSure {
		return isFull || c.header.line == 1 || isAsWide && filled == 1
	}
	return isFull && (typed*2 < filled || c.namesNumbers())
}

// beats reports whether a candidate is a better header than one above it.
func (c *candidate) beats(above *candidate, isApart bool) bool {
	switch {
	case c.isUnits && !above.isPoor() && !c.isMarked && (!isApart || above.isSure):
		return false
	case !isApart || c.isPoor() || above.isMarked || slices.Equal(c.names, above.names):
		return slices.Compare(c.rank(), above.rank()) > 0
	}
	return c.isSure || !above.isSure
}

// candidateAt judges a record as a header. Behind a comment mark it is also read without the mark.
func (f *headFinder) candidateAt(s *scanner, r *record) candidate {
	c := candidate{header: *r, names: s.texts(r)}
	c.header.cells = slices.Clone(r.cells)
	line := lineAt(f.text, r.offset)
	if mark := commentMark(line); mark > 0 {
		bare, rest := s.from(r), record{}
		bare.pos += mark + labelLength(line[mark:])
		// The mark may be a name of its own, that of the column which numbers the rows.
		if bare.nextLoosely(&rest, f.limit) && rest.line == r.line && len(bare.cellOf(&rest, 0)) > 0 &&
			(rest.width == f.block.width || r.width != f.block.width || f.blanks == 0) {
			c.header, c.names = rest, bare.texts(&rest)
			c.header.offset, c.isComment = r.offset, true
		}
	}
	f.judge(&c)
	return c
}

// commentMark returns the length of the mark that starts a comment, or 0 if the line is none.
func commentMark(line []byte) int {
	rest := bytes.TrimLeft(line, " ")
	if len(rest) == 0 || rest[0] != '#' && rest[0] != '%' && rest[0] != '!' && !bytes.HasPrefix(rest, []byte("//")) {
		return 0
	}
	first := rest
	if end := bytes.IndexAny(rest, separators); end >= 0 {
		first = rest[:end]
	}
	if isSpreadsheetError(first) && (len(first) < len(rest) || first[1] != '#') { // a line of #### is a rule
		return 0
	}
	return len(line) - len(bytes.TrimLeft(rest, string(rest[:1])))
}

// labelLength measures a label before the names, as in "# data_fields: site year value".
func labelLength(line []byte) int {
	label, _, found := bytes.Cut(line, []byte{':'})
	if words := wordsOf(string(label)); found && len(words) <= 2 && vocabulary("fields columns header").hasAny(words) {
		return len(label) + 1
	}
	return 0
}

// judge compares a candidate with the cells below it.
func (f *headFinder) judge(c *candidate) {
	hasValue := false
	for i, name := range c.names {
		h := parseHeader(name)
		c.known += f.agreement(h, f.block.shape(i))
		c.isMarked, c.isProse, hasValue = c.isMarked || h.mark != "", c.isProse || h.isProse(), hasValue ||
			h.role == RoleValue
	}
	c.isUnits, c.isTypes = f.block.isUnitsRow(c.names), f.block.isTypesRow(c.names)
	c.fits = len(c.names) >= len(f.block.shapes) && len(c.names) <= f.block.width
	c.isSure = c.isMarked || !c.isTypes && (c.known > 1 || hasValue && c.known > 0) &&
		c.header.width >= len(f.block.shapes)
}

// rankOf is 1 for true and 0 for false, so that tests can be put together into a score.
func rankOf(isBetter bool) int {
	if isBetter {
		return 1
	}
	return 0
}

// agreement is positive for a header that suits the shape of the cells below it, and negative for one that cannot.
func (f *headFinder) agreement(h heading, below shape) int {
	switch {
	case h.mark != "":
		return 2
	case slices.Contains(f.named, plainWord(h.name)):
		return 1
	case strings.ContainsAny(h.title, separators) && !h.namesTime() || h.isProse():
		return 0 // "d,t" is no evidence for the wrong separator, although "dt" is a time
	case below.isTime() && h.namesTime():
		return 2
	case below.isTime() && h.role != RoleNone && !slices.Contains(timeParts[:], h.role):
		return -2
	case h.role != RoleNone, below == shapeDigits && (h.namesTime() || partAliases[0].has(plainWord(h.title))):
		return 1
	}
	return 0
}

// rowsAbove returns the rows of words that stand just above a header, and are as wide.
func (f *headFinder) rowsAbove(s *scanner, header *record, recent []record) (rows [][]string) {
	var r record
	for i := len(recent) - 1; i >= 0 && recent[i].line == header.line-len(rows)-1; i-- {
		above := s.from(&recent[i])
		if !above.nextLoosely(&r, f.limit) || r.width != header.width || commentMark(lineAt(f.text, r.offset)) > 0 {
			break
		}
		rows = append(rows, above.texts(&r))
	}
	return rows
}
