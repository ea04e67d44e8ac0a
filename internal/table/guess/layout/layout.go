// Package layout guesses how a delimited text is cut, and where its header is. It finds the rows first, by the shapes
// of their cells, and then the line above them whose names best suit those.
package layout

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// Options override what Find would work out.
type Options struct {
	Separator             rune
	HeaderLine, UnitsLine int
	Columns               []string
	// Named has the columns that other options name, as lex.Plain has them. A line with those is likely the header.
	Named  []string
	Limits syntax.Limits
}

// PlacesHeader reports whether the options say where the header is, or that there is none.
func (o *Options) PlacesHeader() bool {
	return o.HeaderLine > 0 || o.UnitsLine > 0 || len(o.Columns) > 0
}

// Layout is what was found.
type Layout struct {
	File mapping.File // without its encoding
	// Names are those of the columns, with whatever of a header's other lines tells them apart.
	Names  []string
	Origin Origin

	// These are for JSON. IsLone means that it is one document.
	Records *mapping.Records
	IsLone  bool
}

// Path returns that of the records, if there is one.
func (l *Layout) Path() string { return cmp.Or(l.Records, new(mapping.Records)).Path }

// Find works out the layout of a text. If it finds no header, it returns with the fault a layout that has none.
func Find(text []byte, options *Options) (*Layout, error) {
	if options.HeaderLine < 0 || options.UnitsLine < 0 {
		return nil, sheet.Refusef("lines are counted from 1, so the header and the units cannot be on one below that")
	}
	start := delimited.Scanner{Text: text, Line: 1}
	dialects, err := dialectsOf(&start, options)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(text[start.Pos:])) == 0 {
		return nil, syntax.Cut(0, "a header: the file is empty")
	}
	if start.Dialect = dialects[0]; start.Separator == ',' && !options.PlacesHeader() {
		if h := ownHead(start, options.Limits); h != nil {
			return &Layout{File: mapping.File{Separator: ",", HeaderLine: 1, NoComments: true}, Names: h.names,
				Origin: h.origin}, nil
		}
	}
	below := start
	for below.Line <= max(options.HeaderLine, options.UnitsLine) {
		if below.Pos == len(text) {
			return nil, sheet.Refusef("the file ends before line %d", max(options.HeaderLine, options.UnitsLine))
		}
		below.SkipLine()
	}
	windows := delimited.Windows(text[below.Pos:])
	blocks := make([]delimited.Block, len(dialects))
	for i, d := range dialects {
		blocks[i] = delimited.FindBlock(d, windows, sheet.MostColumns(options.Limits))
	}
	slices.SortStableFunc(blocks, func(a, b delimited.Block) int { return cmp.Compare(b.Weight, a.Weight) })
	best, err := bestHead(start, blocks, options)
	if err != nil {
		width := min(blocks[0].Width, sheet.MostColumns(options.Limits))
		return &Layout{File: mapping.File{Separator: blocks[0].Name()}, Names: make([]string, width)}, err
	}
	return best.layout(options), nil
}

// layout also gives the header the rows above and below it that it needs.
func (h *head) layout(options *Options) *Layout {
	l := &Layout{Names: h.names, Origin: h.origin, File: mapping.File{
		Separator: h.Name(), HeaderLine: h.header.Line, HeaderMark: h.mark, UnitsLine: h.unitsLine,
		ByPosition: len(options.Columns) > 0 && options.HeaderLine > 0,
	}}
	if h.header.Line == 0 {
		return l
	}
	l.Names, l.File.MoreHeaderLines = h.stackedNames()
	for _, line := range h.passed {
		if line != h.unitsLine && !slices.Contains(l.File.MoreHeaderLines, line) {
			l.File.SkipLines = append(l.File.SkipLines, line)
		}
	}
	return l
}

// bestHead takes the weightiest block that has a header. If a weightier one has none, that is the
// fault, unless the header is beyond doubt or the other block owes its weight to cutting at spaces.
func bestHead(start delimited.Scanner, blocks []delimited.Block, options *Options) (best *head, err error) {
	var failed *delimited.Block
	for i := range blocks {
		b := &blocks[i]
		if best != nil && b.Weight < best.block.Weight {
			break
		}
		if b.Blanks > 0 && (b.Anchor < 0 || b.Width == 1) { // any prose has spaces
			continue
		}
		h, fault := headAbove(b, start, options)
		switch {
		case fault != nil && errors.Is(syntax.AsFault(fault).Err, syntax.ErrLimit) && b.Blanks == 0:
			return nil, fault
		case fault == nil && (best == nil || slices.Compare(h.dialectRank(), best.dialectRank()) > 0):
			best = h
		case fault != nil && (failed == nil || failed.Blanks > 0 && b.Blanks == 0 && b.Width > 1):
			failed, err = b, fault
		}
	}
	if best == nil || failed != nil && failed.Blanks == 0 && failed.Weight > best.block.Weight && !best.isSure {
		return nil, err
	}
	return best.withSeparator(start, blocks, options), nil
}

// withSeparator prefers a separator to blanks, if it gives the same header and as many rows, and a name to each column.
// Cutting at blanks may weigh more only because it finds a number in a text such as "Gauge 7".
func (h *head) withSeparator(start delimited.Scanner, blocks []delimited.Block, options *Options) *head {
	for i := range blocks {
		b := &blocks[i]
		if h.Blanks == 0 || b.Blanks > 0 || b.Width < 2 || b.Anchor < 0 || b.Rows < h.block.Rows {
			continue
		}
		other, fault := headAbove(b, start, options)
		if fault == nil && other.fits && other.header.Line == h.header.Line && other.known >= h.known &&
			!slices.Contains(other.names, "") && !other.joinsNumbers() {
			return other
		}
	}
	return h
}

// joinsNumbers reports whether a cell of the first rows is several numbers, between which blanks do separate.
func (h *head) joinsNumbers() bool {
	const rowsTried = 8
	s, r := h.Scanner, new(delimited.Record)
	for i := 0; i < rowsTried && s.NextLoosely(r, len(h.names)); i++ {
		for _, cell := range r.Cells {
			if parts := bytes.Fields(s.Bytes(cell)); len(parts) > 1 && tally.Count(parts, lex.IsNumber) == len(parts) {
				return true
			}
		}
	}
	return false
}

// dialectRank settles a tie between dialects, as arises where no cell is typed. The first difference decides: a
// header that fits the rows, more known names, more than one column, not aligned, more rows, more columns.
func (h *head) dialectRank() []int {
	return []int{tally.If(h.fits), h.known, min(len(h.names), 2), -min(h.Blanks, 1), h.block.Rows, len(h.names)}
}

// dialectsOf returns the dialects to try, and moves past a first line that names the separator.
func dialectsOf(start *delimited.Scanner, options *Options) (dialects []delimited.Dialect, err error) {
	candidates := lex.Separators + " "
	if named, ok := delimited.NamedSeparator(start.Text); ok {
		if start.SkipLine(); mapping.Separator(named).IsValid() {
			candidates = string(named)
		}
	}
	if s := options.Separator; s != 0 {
		if err := delimited.CheckSeparator(s); err != nil {
			return nil, err
		}
		candidates = string(s)
	}
	hasAbsent := false // any separator that the text lacks reads it as one column, so one such is enough
	for _, separator := range []byte(candidates) {
		isAbsent := bytes.IndexByte(start.Text, separator) < 0
		if len(candidates) == 1 || separator != ' ' && (!isAbsent || !hasAbsent) {
			dialects = append(dialects, delimited.Dialect{Separator: separator})
		}
		if hasAbsent = hasAbsent || isAbsent; separator == ' ' && !isAbsent {
			for _, name := range delimited.Aligned {
				dialects = append(dialects, delimited.DialectOf(name))
			}
		}
	}
	return dialects, nil
}
