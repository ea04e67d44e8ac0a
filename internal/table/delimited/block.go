package delimited

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file finds what the rows of data look like. It judges by the middle and the end of the file,
// which a preamble of any length leaves to the data.

// Block describes the rows of data, as one dialect cuts them.
type Block struct {
	Dialect
	Width  int         // of most rows, with any empty cells at the end
	Shapes []lex.Shape // the usual one of each column, up to the last that has any cell
	Anchor int         // the column that best tells a row from other text, or -1 if no cell is typed
	Rows   int         // how many of the probed rows have that width
	Weight int         // the evidence for the dialect: about the typed bytes in a few rows
}

// Shape returns the usual one of any column.
func (b *Block) Shape(column int) lex.Shape {
	if column < 0 || column >= len(b.Shapes) {
		return lex.Empty
	}
	return b.Shapes[column]
}

// HasTime reports whether some column holds dates or clocks.
func (b *Block) HasTime() bool { return b.Shape(b.Anchor).IsTime() }

// Matches reports whether a record is beyond doubt one of the rows.
func (b *Block) Matches(width int, cells []lex.Shape) bool {
	if width < b.Width || width > b.Width && !b.HasTime() && b.Blanks == 0 || b.Anchor < 0 || b.Anchor >= len(cells) {
		return false
	}
	fitting, others := 0, 0
	for i, usual := range b.Shapes[:min(len(b.Shapes), len(cells))] {
		switch found := cells[i]; {
		case found == usual && usual.IsTyped(), found.IsNumeric() && usual.IsNumeric() && i != b.Anchor,
			found.IsNumeric() && usual == lex.Number:
			fitting++
		case found == lex.Empty && i != b.Anchor:
		case usual.IsTime() || i == b.Anchor && usual == lex.Digits:
			return false
		case found.IsTyped() != usual.IsTyped() && usual != lex.Empty && found != lex.Empty:
			others++
		}
	}
	return fitting > others && fitting >= min(2, tally.Count(b.Shapes, lex.Shape.IsTyped))
}

// HasAnchor reports whether a record has a time where the rows have theirs.
func (b *Block) HasAnchor(cells []lex.Shape) bool {
	return b.HasTime() && b.Anchor < len(cells) && cells[b.Anchor] == b.Shapes[b.Anchor]
}

// probed is a record of the middle or the end of the file.
type probed struct {
	width      int
	shapes     []lex.Shape
	isProse    bool // cut at spaces, it starts with a word and has more words than typed cells
	typedBytes int  // with one for each separator, so that cutting a cell in two gains nothing
}

// ShapesOf returns that of each cell.
func (s *Scanner) ShapesOf(r *Record) []lex.Shape {
	shapes := make([]lex.Shape, len(r.Cells))
	for i, cell := range r.Cells {
		shapes[i] = lex.ShapeOf(s.Bytes(cell))
	}
	return shapes
}

// Windows returns whole lines from the middle and from the end of a text.
func Windows(text []byte) [][]byte {
	const mostLines, mostBytes, leastLines = 100, 16 << 10, 4
	linesBefore := func(end int) (start int) {
		start = end
		for lines := 0; start > 0 && lines < mostLines && (end-start < mostBytes || lines < leastLines); lines++ {
			start = bytes.LastIndexAny(bytes.TrimRight(text[:start], " \r\n"+lex.Separators), "\r\n") + 1
		}
		return start
	}
	last := linesBefore(len(text))
	middle := bytes.LastIndexAny(text[:min(last, len(text)/2)], "\r\n") + 1
	return [][]byte{text[linesBefore(middle):middle], text[last:]}
}

// probe reads the windows. One may start within quotes, so that a few of the records can be wrong.
func probe(d Dialect, windows [][]byte, limit int) (records []probed) {
	var r Record
	for _, window := range windows {
		for s := (Scanner{Dialect: d, Text: window}); s.NextLoosely(&r, limit); {
			p := probed{width: r.Width, shapes: s.ShapesOf(&r)}
			p.isProse = d.Blanks > 0 && p.shapes[0] == lex.Word &&
				2*tally.Count(p.shapes, lex.Shape.IsTyped) < len(p.shapes)
			for i, shape := range p.shapes {
				if shape.IsTyped() {
					p.typedBytes += len(s.Bytes(r.Cells[i])) + 1
				}
			}
			if CommentMark(LineAt(window, r.Offset)) == 0 || slices.IndexFunc(p.shapes, lex.Shape.IsTime) == 1 {
				records = append(records, p)
			}
		}
	}
	return records
}

// rowKind is what the rows of one table have in common.
type rowKind struct {
	width, anchor int
	shape         lex.Shape // at the anchor
	isLabelled    bool      // words and one typed cell, as a line of a preamble has
}

func (p *probed) kind() rowKind {
	anchor := slices.IndexFunc(p.shapes, lex.Shape.IsTime)
	if anchor < 0 {
		anchor = slices.IndexFunc(p.shapes, lex.Shape.IsTyped)
	}
	if anchor < 0 {
		return rowKind{width: p.width, anchor: -1}
	}
	return rowKind{p.width, anchor, p.shapes[anchor],
		p.isProse || p.shapes[0] == lex.Word && tally.Count(p.shapes, lex.Shape.IsTyped) == 1}
}

// evidence says how strongly so many records of a kind claim to be the data. No number of lines
// such as "Latitude,52.4" outweighs a row with a time.
func (k rowKind) evidence(records int) int {
	switch {
	case k.anchor < 0:
		return 0
	case k.isLabelled:
		return min(records, 2)
	case k.shape == lex.Number:
		return 2 * records
	}
	return 8 * records
}

// likeliestKind returns the most convincing kind of record, and where the run of records starts that has it.
// Only those count that follow one another with one width, and of two runs that are level the later is the data.
func likeliestKind(records []probed) (best rowKind, first int) {
	counts, start, highest := map[rowKind]int{}, 0, [2]int{}
	for i := range records {
		if records[i].width != records[start].width {
			counts, start = map[rowKind]int{}, i
		}
		kind := records[i].kind()
		counts[kind]++
		rank := [2]int{kind.evidence(counts[kind]), counts[kind] * tally.If(kind.anchor < 0)}
		if slices.Compare(rank[:], highest[:]) >= 0 {
			best, first, highest = kind, start, rank
		}
	}
	if last := len(records) - 1; best.isLabelled && records[last].kind().anchor < 0 &&
		records[last].width > best.width {
		return records[last].kind(), last // a header with no rows, below a preamble
	}
	return best, first + slices.IndexFunc(records[first:], func(p probed) bool { return p.kind() == best })
}

// FindBlock looks at windows of a text, and keeps at most so many cells of a record.
func FindBlock(d Dialect, windows [][]byte, limit int) Block {
	records := probe(d, windows, limit)
	if len(records) == 0 {
		return Block{Dialect: d, Anchor: -1}
	}
	best, first := likeliestKind(records)
	rows := slices.DeleteFunc(slices.Clone(records[first:]), func(p probed) bool { return p.width != best.width })
	b := Block{Dialect: d, Width: best.width, Shapes: usualShapes(rows), Anchor: best.anchor, Rows: len(rows)}
	if b.Anchor < 0 {
		return b
	}
	if !b.Shape(b.Anchor).IsTyped() {
		b.Shapes[b.Anchor] = best.shape
	}
	if digits := slices.Index(b.Shapes, lex.Digits); digits >= 0 && !b.HasTime() {
		b.Anchor = digits
	}
	for _, row := range rows {
		b.Weight += row.typedBytes
	}
	const enoughRows = 4
	if b.Weight = b.Weight * enoughRows / len(rows); !best.isLabelled {
		b.Weight *= 1 + min(len(rows), enoughRows)
	}
	return b
}

// usualShapes returns the commonest shape of each column's cells that are not empty.
func usualShapes(rows []probed) []lex.Shape {
	var counts [][lex.ShapeCount]int
	for _, row := range rows {
		for i, s := range row.shapes {
			if i == len(counts) {
				counts = append(counts, [lex.ShapeCount]int{})
			}
			counts[i][s]++
		}
	}
	usual := make([]lex.Shape, len(counts))
	for i, count := range counts {
		if count[lex.Empty] = 0; count[lex.Number] > 0 { // then the digits are numbers like the others
			count[lex.Number], count[lex.Digits] = count[lex.Number]+count[lex.Digits], 0
		}
		for s := range lex.ShapeCount {
			if count[s] > 0 && count[s] >= count[usual[i]] {
				usual[i] = s
			}
		}
	}
	return usual
}
