package layout

import (
	"bytes"
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file looks above the rows of data for the header, and sorts the lines between the two.

// head is all that stands above the first row of data.
type head struct {
	delimited.Scanner       // below the header
	block             *rows // nil in our own layout
	candidate
	origin       Origin
	unitsLine    int
	above, below []headerRow // other rows of a header that has several, the nearest first
	passed       []int       // the lines between the header and the rows
}

// rows describes the rows of data.
type rows struct{ *delimited.Block }

type headerRow struct {
	line  int
	cells []string
}

// candidate is a record that might name the columns.
type candidate struct {
	header delimited.Record
	names  []string
	mark   string // what stands before the first, if the line is a comment
	known  int    // how well the names agree with the cells below them
	isSure bool   // they agree beyond doubt

	isMarked, isUnits, isTypes, isProse bool
	fits                                bool // it has a name for each column, and no more
}

// isPoor is true of a line that would be the header only for want of any other.
func (c *candidate) isPoor() bool { return c.isTypes || c.known <= 0 && (c.isProse || !c.fits) }

// rank orders the lines that could be the header. The first difference decides: marked as one, not poor, more known
// names, fitting the rows, no comment, no prose.
func (c *candidate) rank() []int {
	return []int{tally.If(c.isMarked), tally.If(!c.isPoor()), c.known, tally.If(c.fits), tally.If(c.mark == ""),
		tally.If(!c.isProse)}
}

// headAbove finds the header of a block, and leaves the scanner at the first row.
func headAbove(b *delimited.Block, start delimited.Scanner, options *Options) (*head, error) {
	start.Dialect = b.Dialect
	h := &head{Scanner: start, block: &rows{b}, unitsLine: options.UnitsLine}
	f := headFinder{head: h, options: options, limit: sheet.MostColumns(options.Limits)}
	var err error
	switch {
	case options.HeaderLine > 0:
		err = f.takeHeaderLine()
	case len(options.Columns) == 0:
		err = f.findHeader()
	}
	if err != nil {
		return nil, err
	}
	if len(options.Columns) > 0 {
		h.names = slices.Clone(options.Columns)
	}
	if slices.ContainsFunc(h.names, hasMark) {
		h.origin, h.unitsLine = Ours, 0
		return h, nil
	}
	return h, f.sortLinesBelow()
}

type headFinder struct {
	*head
	options *Options
	limit   int
}

// atLine returns a scanner at the start of a line that the file is known to have.
func (f *headFinder) atLine(line int) delimited.Scanner {
	s := delimited.Scanner{Dialect: f.Dialect, Text: f.Text, Line: 1}
	for s.Line < line {
		s.SkipLine()
	}
	return s
}

func (f *headFinder) takeHeaderLine() error {
	s := f.atLine(f.options.HeaderLine)
	var r delimited.Record
	if !s.NextLoosely(&r, f.limit) || r.Line != f.options.HeaderLine {
		return sheet.Refusef("line %d is blank, and so no header (%s)", f.options.HeaderLine, note.HeaderLine)
	}
	return f.take(f.candidateAt(&s, &r))
}

// take makes a candidate the header. Its quotes, unlike those of a preamble, must be in order.
func (f *headFinder) take(c candidate) error {
	f.candidate, f.Scanner = c, f.From(&c.header)
	_, err := f.Next(new(delimited.Record), f.limit)
	return cmp.Or(err, delimited.CheckWidth(&c.header, f.limit))
}

// takeWithUnitsAbove is take for a header that may have a row of units just above it. If a full row of names stands
// above that, the units are its own, and it is the header.
func (f *headFinder) takeWithUnitsAbove(c candidate) error {
	if len(f.above) == 0 || f.unitsLine > 0 || !f.block.isUnitsRow(f.above[0].cells) ||
		!f.block.lacksKey(f.above[0].cells) && !isLabelledUnits(f.above[0].cells) {
		return f.take(c)
	}
	units, names := f.above[0], tally.At(f.above, 1)
	if f.above = nil; len(names.cells) < len(c.names) || CountDistinct(names.cells) < len(names.cells) ||
		!f.block.isWordy(names.cells) {
		f.unitsLine = units.line
		return f.take(c)
	}
	var r delimited.Record
	s := f.atLine(names.line)
	s.NextLoosely(&r, f.limit)
	upper := f.candidateAt(&s, &r)
	upper.known, upper.isSure = c.known, c.isSure
	return f.take(upper)
}

// findHeader reads down to the first sure row of data, and keeps the best header on the way. Among
// lines that stand together the upper wins a tie, so that a faulty first row is not taken for the
// header. After a gap the lower wins, since a preamble may hold tables of its own.
func (f *headFinder) findHeader() error {
	const enoughRows = 200 // so many rows like one another are data, though none is typed
	var best *candidate
	var r, first delimited.Record
	var recent []delimited.Record // the two records before r
	s, isApart, alike := f.Scanner, false, 0
	for nextLine := s.Line; alike < enoughRows && s.NextLoosely(&r, f.limit); nextLine = s.Line {
		if err := delimited.CheckWidth(&r, f.limit); err != nil {
			return err
		}
		cells := s.ShapesOf(&r)
		c := f.candidateAt(&s, &r)
		isRow := f.block.Matches(r.Width, cells) && delimited.CommentMark(delimited.LineAt(f.Text, r.Offset)) == 0
		if isRow && (best != nil && best.known > 0 || !c.namesNumbers()) && r.Line > f.options.UnitsLine {
			first = r
			break
		}
		if isApart = isApart || r.Line > nextLine; !f.isPlausible(&c) || r.Line == f.options.UnitsLine {
			isApart = true
		} else if best == nil || c.beats(best, isApart) {
			best, isApart, alike, f.above = &c, false, 0, f.rowsAbove(&s, &r, recent)
		}
		if best != nil && r.Width == f.block.Width && (best.isSure || !f.block.HasTime()) {
			alike++
		}
		recent = append(recent[max(0, len(recent)-1):], delimited.Record{Line: r.Line, Offset: r.Offset})
	}
	// One unknown column is what any text looks like with a separator that it does not use.
	if best != nil && (best.header.Width > 1 || best.known > 0 || f.block.Anchor >= 0 && !f.hasOtherSeparator(best)) {
		return f.takeWithUnitsAbove(*best)
	}
	if first.Line > 0 {
		return first.Fault(0, syntax.Faultf(syntax.ErrInvalid, first.Offset, "found data, expected a header; %s",
			delimited.HeaderHint()))
	}
	first = delimited.Record{Line: f.Line, Offset: f.Pos}
	return first.Fault(0, syntax.Faultf(syntax.ErrInvalid, first.Offset, "found no header above rows of data; %s",
		delimited.HeaderHint()))
}

func (f *headFinder) hasOtherSeparator(c *candidate) bool {
	line := delimited.LineAt(f.Text, c.header.Offset)
	title, _ := lex.SplitUnit(string(line))
	return line[0] != '"' && strings.ContainsAny(title, lex.Separators)
}

// namesNumbers is true of a header such as "station,2019,2020", which looks like its rows.
func (c *candidate) namesNumbers() bool {
	return len(c.names) > 2 && c.known > 0 && heading.Parse(c.names[0]).Role != "" || c.isMarked
}

// isPlausible reports whether a candidate has names for most columns, and is not data.
func (f *headFinder) isPlausible(c *candidate) bool {
	b := f.block
	if isRule(c.names) || b.HasTime() && lex.ShapeOf([]byte(tally.At(c.names, b.Anchor))).IsTyped() {
		return false
	}
	filled := tally.Count(c.names, func(name string) bool { return name != "" })
	typed := tally.Count(c.names, func(name string) bool { return lex.ShapeOf([]byte(name)).IsTyped() })
	isAsWide := c.header.Width == b.Width
	isFull := filled*2 > len(b.Shapes)-tally.Count(b.Shapes, lex.Shape.IsEmpty) ||
		isAsWide && filled+1 == b.Width && c.names[0] == "" // a data frame gives its index no name
	if c.isSure {
		return isFull || c.header.Line == 1 || isAsWide && filled == 1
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
func (f *headFinder) candidateAt(s *delimited.Scanner, r *delimited.Record) candidate {
	c := candidate{header: *r, names: s.Texts(r)}
	c.header.Cells = slices.Clone(r.Cells)
	line := delimited.LineAt(f.Text, r.Offset)
	if mark := delimited.CommentMark(line); mark > 0 {
		// The mark may be a name of its own, that of the column which numbers the rows.
		mark += labelLength(line[mark:])
		if rest, names, ok := s.After(r, mark); ok && (rest.Width == f.block.Width || r.Width != f.block.Width ||
			f.Blanks == 0) {
			c.header, c.names, c.mark = rest, names, string(bytes.TrimSpace(line[:mark]))
		}
	}
	f.judge(&c)
	return c
}

// labelLength measures a label before the names, as in "# data_fields: site year value".
func labelLength(line []byte) int {
	label, _, found := bytes.Cut(line, []byte{':'})
	if words := lex.Words(string(label)); found && len(words) <= 2 &&
		lex.Vocabulary("fields columns header").HasAny(words) {
		return len(label) + 1
	}
	return 0
}

// judge compares a candidate with the cells below it.
func (f *headFinder) judge(c *candidate) {
	hasValue := false
	for i, name := range c.names {
		h := heading.Parse(name)
		c.known += f.agreement(h, f.block.Shape(i))
		c.isMarked, c.isProse, hasValue = c.isMarked || h.Mark != "", c.isProse || h.IsProse(), hasValue ||
			h.Role == mapping.Value
	}
	c.isUnits, c.isTypes = f.block.isUnitsRow(c.names), f.block.isTypesRow(c.names)
	c.fits = len(c.names) >= len(f.block.Shapes) && len(c.names) <= f.block.Width
	c.isSure = c.isMarked || !c.isTypes && (c.known > 1 || hasValue && c.known > 0) &&
		c.header.Width >= len(f.block.Shapes)
}

// agreement is positive for a header that suits the shape of the cells below it, and negative for one that cannot.
func (f *headFinder) agreement(h heading.Heading, below lex.Shape) int {
	switch {
	case h.Mark != "":
		return 2
	case slices.Contains(f.options.Named, lex.Plain(h.Name)):
		return 1
	case strings.ContainsAny(h.Title, lex.Separators) && !h.NamesTime() || h.IsProse():
		return 0 // "d,t" is no evidence for the wrong separator, although "dt" is a time
	case below.IsTime() && h.NamesTime():
		return 2
	case below.IsTime() && h.Role != "" && !h.NamesPart():
		return -2
	case h.Role != "", below == lex.Digits && (h.NamesTime() || heading.PartAliases[0].Has(lex.Plain(h.Title))):
		return 1
	}
	return 0
}

// rowsAbove returns the rows of words that stand just above a header, and are as wide.
func (f *headFinder) rowsAbove(s *delimited.Scanner, header *delimited.Record,
	recent []delimited.Record) (rows []headerRow) {
	var r delimited.Record
	for i := len(recent) - 1; i >= 0 && recent[i].Line == header.Line-len(rows)-1; i-- {
		above := s.From(&recent[i])
		if !above.NextLoosely(&r, f.limit) || r.Width != header.Width ||
			delimited.CommentMark(delimited.LineAt(f.Text, r.Offset)) > 0 {
			break
		}
		rows = append(rows, headerRow{r.Line, above.Texts(&r)})
	}
	return rows
}
