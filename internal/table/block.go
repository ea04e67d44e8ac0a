package table

import (
	"bytes"
	"slices"
)

// This file finds what the rows of data look like. It judges by the middle and the end of the file,
// which a preamble of any length leaves to the data.

// block describes the rows of data, as one dialect cuts them.
type block struct {
	dialect
	width  int     // of most rows, with any empty cells at the end
	shapes []shape // the usual one of each column, up to the last that has any cell
	anchor int     // the column that best tells a row from other text, or -1 if no cell is typed
	rows   int     // how many of the probed rows have that width
	weight int     // the evidence for the dialect: about the typed bytes in a few rows
}

func (b *block) shape(column int) shape {
	if column < 0 || column >= len(b.shapes) {
		return shapeEmpty
	}
	return b.shapes[column]
}

// hasTime reports whether some column holds dates or clocks.
func (b *block) hasTime() bool { return b.shape(b.anchor).isTime() }

// matches reports whether a record is beyond doubt one of the rows.
func (b *block) matches(width int, cells []shape) bool {
	if width < b.width || width > b.width && !b.hasTime() && b.blanks == 0 || b.anchor < 0 || b.anchor >= len(cells) {
		return false
	}
	fitting, others := 0, 0
	for i, usual := range b.shapes[:min(len(b.shapes), len(cells))] {
		switch found := cells[i]; {
		case found == usual && usual.isTyped(), found.isNumeric() && usual.isNumeric() && i != b.anchor,
			found.isNumeric() && usual == shapeNumber:
			fitting++
		case found == shapeEmpty && i != b.anchor:
		case usual.isTime() || i == b.anchor && usual == shapeDigits:
			return false
		case found.isTyped() != usual.isTyped() && usual != shapeEmpty && found != shapeEmpty:
			others++
		}
	}
	return fitting > others && fitting >= min(2, countFunc(b.shapes, shape.isTyped))
}

func countFunc[T any](items []T, test func(T) bool) (count int) {
	for _, item := range items {
		if test(item) {
			count++
		}
	}
	return count
}

// probed is a record of the middle or the end of the file.
type probed struct {
	width      int
	shapes     []shape
	isProse    bool // cut at spaces, it starts with a word and has more words than typed cells
	typedBytes int  // with one for each separator, so that cutting a cell in two gains nothing
}

func (s *scanner) shapesOf(r *record) []shape {
	shapes := make([]shape, len(r.cells))
	for i, cell := range r.cells {
		shapes[i] = shapeOf(s.bytes(cell))
	}
	return shapes
}

// probeWindows returns whole lines from the middle and from the end of a text.
func probeWindows(text []byte) [][]byte {
	const mostLines, mostBytes, leastLines = 100, 16 << 10, 4
	linesBefore := func(end int) (start int) {
		start = end
		for lines := 0; start > 0 && lines < mostLines && (end-start < mostBytes || lines < leastLines); lines++ {
			start = bytes.LastIndexAny(bytes.TrimRight(text[:start], " \r\n"+separators), "\r\n") + 1
		}
		return start
	}
	last := linesBefore(len(text))
	middle := bytes.LastIndexAny(text[:min(last, len(text)/2)], "\r\n") + 1
	return [][]byte{text[linesBefore(middle):middle], text[last:]}
}

// probe reads the windows. One may start within quotes, so that a few of the records can be wrong.
func probe(d dialect, windows [][]byte, limit int) (records []probed) {
	var r record
	for _, window := range windows {
		for s := (scanner{dialect: d, text: window}); s.nextLoosely(&r, limit); {
			p := probed{width: r.width, shapes: s.shapesOf(&r)}
			p.isProse = d.blanks > 0 && p.shapes[0] == shapeWord && 2*countFunc(p.shapes, shape.isTyped) < len(p.shapes)
			for i, shape := range p.shapes {
				if shape.isTyped() {
					p.typedBytes += len(s.bytes(r.cells[i])) + 1
				}
			}
			if commentMark(lineAt(window, r.offset)) == 0 || slices.IndexFunc(p.shapes, shape.isTime) == 1 {
				records = append(records, p)
			}
		}
	}
	return records
}

// rowKind is what the rows of one table have in common.
type rowKind struct {
	width, anchor int
	shape         shape // at the anchor
	isLabelled    bool  // words and one typed cell, as a line of a preamble has
}

func (p *probed) kind() rowKind {
	anchor := slices.IndexFunc(p.shapes, shape.isTime)
	if anchor < 0 {
		anchor = slices.IndexFunc(p.shapes, shape.isTyped)
	}
	if anchor < 0 {
		return rowKind{width: p.width, anchor: -1}
	}
	return rowKind{p.width, anchor, p.shapes[anchor],
		p.isProse || p.shapes[0] == shapeWord && countFunc(p.shapes, shape.isTyped) == 1}
}

// evidence says how strongly so many records of a kind claim to be the data. No number of lines
// such as "Latitude,52.4" outweighs a row with a time.
func (k rowKind) evidence(records int) int {
	switch {
	case k.anchor < 0:
		return 0
	case k.isLabelled:
		return min(records, 2)
	case k.shape == shapeNumber:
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
		rank := [2]int{kind.evidence(counts[kind]), counts[kind] * rankOf(kind.anchor < 0)}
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

func findBlock(d dialect, records []probed) block {
	if len(records) == 0 {
		return block{dialect: d, anchor: -1}
	}
	best, first := likeliestKind(records)
	rows := slices.DeleteFunc(slices.Clone(records[first:]), func(p probed) bool { return p.width != best.width })
	b := block{dialect: d, width: best.width, shapes: usualShapes(rows), anchor: best.anchor, rows: len(rows)}
	if b.anchor < 0 {
		return b
	}
	if !b.shape(b.anchor).isTyped() {
		b.shapes[b.anchor] = best.shape
	}
	if digits := slices.Index(b.shapes, shapeDigits); digits >= 0 && !b.hasTime() {
		b.anchor = digits
	}
	for _, row := range rows {
		b.weight += row.typedBytes
	}
	const enoughRows = 4
	if b.weight = b.weight * enoughRows / len(rows); !best.isLabelled {
		b.weight *= 1 + min(len(rows), enoughRows)
	}
	return b
}

// usualShapes returns the commonest shape of each column's cells that are not empty.
func usualShapes(rows []probed) []shape {
	var counts [][shapes]int
	for _, row := range rows {
		for i, s := range row.shapes {
			if i == len(counts) {
				counts = append(counts, [shapes]int{})
			}
			counts[i][s]++
		}
	}
	usual := make([]shape, len(counts))
	for i, count := range counts {
		if count[shapeEmpty] = 0; count[shapeNumber] > 0 { // then the digits are numbers like the others
			count[shapeNumber], count[shapeDigits] = count[shapeNumber]+count[shapeDigits], 0
		}
		for s := range shapes {
			if count[s] > 0 && count[s] >= count[usual[i]] {
				usual[i] = s
			}
		}
	}
	return usual
}
