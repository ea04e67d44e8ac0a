// Package delimited is the source for CSV and its relatives. It decodes a text and cuts it into a sheet, as a
// mapping's file says. It tells rows from comments by the shapes of their cells, and knows no header's meaning.
package delimited

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// Head is all that stands above the rows, and what the rows look like. Nothing changes it once it is open.
type Head struct {
	first  Scanner // at the first row
	file   *mapping.File
	limits syntax.Limits

	header          Record // it has no cells if the file has no header
	headers, stated []string
	block           *Block // nil if every line is a row
	least           int    // the cells that a row must have

	preamble, headerText []sheet.Remark
	headText             map[string]bool // each line of the head; true for that of the names
	headStarts           [256]bool       // the bytes with which those can start
}

// Open finds the header of a text. Given the headers that it must have, it looks for them on other lines too. They
// also name the columns of a file that has no header.
func Open(text []byte, file *mapping.File, headers []string, limits syntax.Limits) (*Head, error) {
	h := &Head{first: Scanner{Dialect: DialectOf(file.Separator), Text: text, Line: 1}, file: file, limits: limits}
	if _, isNamed := NamedSeparator(text); isNamed {
		h.first.SkipLine()
	}
	start := h.first
	if len(bytes.TrimSpace(text[start.Pos:])) == 0 {
		return nil, syntax.Cut(0, "a header: the file is empty")
	}
	lines := lineIndex{scanner: Scanner{Dialect: start.Dialect, Text: text, Line: 1}}
	if file.HeaderLine == 0 {
		h.probe(&lines, file.UnitsLine)
		h.findFirstRow()
		h.stated = h.cellsOn(&lines, file.UnitsLine)
	} else if err := h.readHeader(&lines, headers); err != nil {
		return nil, err
	}
	if file.HeaderLine == 0 || file.ByPosition {
		h.headers, h.header.Width = slices.Clone(headers), len(headers)
	}
	h.least = h.leastWidth()
	h.readPreamble(start)
	return h, nil
}

// NamedSeparator reads a first line such as "sep=;", by which Excel is told.
func NamedSeparator(text []byte) (separator byte, ok bool) {
	word := bytes.Trim(LineAt(text[:min(len(text), 16)], 0), `"`)
	if len(word) != len("sep=;") || !bytes.EqualFold(word[:4], []byte("sep=")) || word[4] >= 0x80 {
		return 0, false
	}
	return word[4], true
}

// lineIndex finds lines by their numbers.
type lineIndex struct {
	scanner Scanner // at the first line that starts lacks
	starts  []int
}

// at returns a scanner at the start of a line, or at the end of the text.
func (x *lineIndex) at(line int) Scanner {
	for len(x.starts) < line && x.scanner.Pos < len(x.scanner.Text) {
		x.starts = append(x.starts, x.scanner.Pos)
		x.scanner.SkipLine()
	}
	s := x.scanner
	if line > 0 && line <= len(x.starts) {
		s.Pos, s.Line = x.starts[line-1], line
	} else {
		s.Pos = len(s.Text)
	}
	return s
}

// probe learns what the rows below a line look like.
func (h *Head) probe(lines *lineIndex, above int) {
	if !h.file.NoComments {
		block := FindBlock(h.first.Dialect, Windows(h.first.Text[lines.at(above+1).Pos:]), sheet.MostColumns(h.limits))
		h.block = &block
	}
}

// findFirstRow passes the preamble of a file that has no header. Whatever is as wide as the rows, or
// typed as they are, counts as one if no other line comes between.
func (h *Head) findFirstRow() {
	var r Record
	for s, inRows := h.first, false; s.NextLoosely(&r, sheet.MostColumns(h.limits)); {
		cells := s.ShapesOf(&r)
		isRow := CommentMark(LineAt(s.Text, r.Offset)) == 0 && r.Line != h.file.UnitsLine &&
			(len(cells)*2 > len(h.block.Shapes) && r.Width >= h.block.Width || h.block.HasAnchor(cells))
		if isRow && !inRows {
			h.first, h.header = s.From(&r), Record{Line: r.Line, Offset: r.Offset}
		}
		if inRows = isRow; h.block.Matches(r.Width, cells) {
			return
		}
	}
}

// readHeader also moves past the lines that go with it.
func (h *Head) readHeader(lines *lineIndex, wanted []string) error {
	line := h.file.HeaderLine
	if !h.file.ByPosition && wanted != nil {
		if line = h.findHeader(lines, wanted); line == 0 {
			return sheet.Refusef("found no header with the columns of the mapping (%s), which are %s", note.Mapping,
				syntax.QuoteAll(wanted))
		}
	}
	if !h.readNames(lines, line) {
		return sheet.Refusef("line %d is blank, and so no header (%s)", line, note.HeaderLine)
	}
	// Its quotes, unlike those of a preamble, must be in order.
	limit := sheet.MostColumns(h.limits)
	h.first = h.first.From(&h.header)
	_, err := h.first.Next(new(Record), limit)
	if err := cmp.Or(err, CheckWidth(&h.header, limit)); err != nil {
		return err
	}
	shift := line - h.file.HeaderLine
	if h.file.UnitsLine > 0 {
		h.stated = h.cellsOn(lines, h.file.UnitsLine+shift)
	}
	known := append(slices.Clone(h.file.MoreHeaderLines), h.file.UnitsLine)
	h.probe(lines, max(h.first.Line-1, slices.Max(slices.Concat(known, h.file.SkipLines))+shift))
	var r Record
	for s := h.first; s.NextLoosely(&r, limit); h.first = s {
		// Another file may have a row where this mapping's had none.
		isRow := h.block == nil || h.block.Matches(r.Width, s.ShapesOf(&r)) &&
			CommentMark(LineAt(s.Text, r.Offset)) == 0
		if !slices.Contains(known, r.Line-shift) && (isRow || !slices.Contains(h.file.SkipLines, r.Line-shift)) {
			break
		}
	}
	return nil
}

// CheckWidth refuses a record that has more cells than a limit.
func CheckWidth(r *Record, limit int) error {
	if len(r.Cells) <= limit {
		return nil
	}
	return r.Fault(limit, syntax.Faultf(syntax.ErrLimit, r.Offset,
		"more than %d columns, as the limits on features and on results allow together (%s)", limit, note.MaxResults))
}

// findHeader returns the line that has most of the wanted headers, or 0. A preamble may differ in length from file
// to file.
func (h *Head) findHeader(lines *lineIndex, wanted []string) (best int) {
	const longestPreamble = 10_000
	isWanted, most := map[string]bool{}, 0
	for _, header := range wanted {
		isWanted[header] = header != ""
	}
	all := tally.Count(wanted, func(header string) bool { return header != "" })
	for i := 0; i <= longestPreamble && (most < all || i == 0) && lines.at(max(i, 1)).Pos < len(h.first.Text); i++ {
		if line := cmp.Or(i, h.file.HeaderLine); h.readNames(lines, line) {
			if found := tally.Count(h.headers, func(header string) bool { return isWanted[header] }); found > most ||
				all == 0 {
				best, most = line, found
			}
		}
	}
	return best
}

// readNames takes a line for the header, and reports whether it can be. A header of several lines has the cells of
// them all, from the top.
func (h *Head) readNames(lines *lineIndex, line int) bool {
	s := lines.at(line)
	start := s.Pos
	if rest := bytes.TrimLeft(LineAt(s.Text, start), " "); h.file.HeaderMark != "" &&
		bytes.HasPrefix(rest, []byte(h.file.HeaderMark)) {
		s.Pos += len(LineAt(s.Text, start)) - len(rest) + len(h.file.HeaderMark)
	}
	if !s.NextLoosely(&h.header, sheet.MostColumns(h.limits)) || h.header.Line != line {
		return false
	}
	h.header.Offset = start
	own := s.Texts(&h.header)
	h.headers = make([]string, len(own))
	for _, other := range slices.Sorted(slices.Values(append([]int{h.file.HeaderLine}, h.file.MoreHeaderLines...))) {
		cells := own
		if other != h.file.HeaderLine {
			cells = h.cellsOn(lines, other+line-h.file.HeaderLine)
		}
		for len(h.headers) < min(len(cells), h.header.Width) {
			h.headers = append(h.headers, "")
		}
		for i := range h.headers {
			if cell := tally.At(cells, i); h.headers[i] == "" || cell == "" {
				h.headers[i] += cell
			} else {
				h.headers[i] += " " + cell
			}
		}
	}
	return true
}

// cellsOn returns those of a line of names or units, or nil if it is blank.
func (h *Head) cellsOn(lines *lineIndex, line int) []string {
	var r Record
	s := lines.at(line)
	if !s.NextLoosely(&r, sheet.MostColumns(h.limits)) || r.Line != line {
		return nil
	}
	return s.CellsUnder(&h.header, &r)
}

// CellsUnder returns the cells of a record without any comment mark. Aligned text has no empty cells, so where it
// has fewer than a header, each goes to the name that ends nearest.
func (s *Scanner) CellsUnder(header, r *Record) []string {
	own, texts := *r, s.Texts(r)
	if mark := CommentMark(LineAt(s.Text, r.Offset)); mark > 0 {
		if bare, bareTexts, ok := s.After(r, mark); ok &&
			(s.Blanks == 0 || bare.Width == header.Width || r.Width != header.Width) {
			own, texts = bare, bareTexts
		}
	}
	if s.Blanks == 0 || len(texts) >= len(header.Cells) {
		return texts
	}
	cells, column := make([]string, len(header.Cells)), 0
	for i, cell := range own.Cells {
		distance := func(column int) int {
			d := int(header.Cells[column].End) - header.Offset - (int(cell.End) - r.Offset)
			return max(d, -d)
		}
		for column+len(texts)-i < len(cells) && distance(column+1) < distance(column) {
			column++
		}
		cells[column] = texts[i]
		column++
	}
	return cells
}

// After reads a record again without its first bytes. It reports false if those are a whole cell.
func (s *Scanner) After(r *Record, length int) (rest Record, texts []string, ok bool) {
	bare := s.From(r)
	bare.Pos += length
	if !bare.NextLoosely(&rest, len(r.Cells)) || rest.Line != r.Line || len(bare.CellOf(&rest, 0)) == 0 {
		return rest, nil, false
	}
	rest.Offset = r.Offset
	return rest, bare.Texts(&rest), true
}

// CommentMark returns the length of the mark that starts a comment, or 0 if the line is none.
func CommentMark(line []byte) int {
	rest := bytes.TrimLeft(line, " ")
	if len(rest) == 0 || rest[0] != '#' && rest[0] != '%' && rest[0] != '!' && !bytes.HasPrefix(rest, []byte("//")) {
		return 0
	}
	first := rest
	if end := bytes.IndexAny(rest, lex.Separators); end >= 0 {
		first = rest[:end]
	}
	if lex.IsSpreadsheetError(first) && (len(first) < len(rest) || first[1] != '#') { // a line of #### is a rule
		return 0
	}
	return len(line) - len(bytes.TrimLeft(rest, string(rest[:1])))
}

// remarkAt returns a line without its padding, or the byte-order mark of a file that was joined on.
func (s *Scanner) remarkAt(offset int) []byte {
	text := bytes.TrimPrefix(LineAt(s.Text, offset), []byte(syntax.ByteOrderMark))
	return bytes.TrimRight(text, " \t"+string(s.Separator))
}

// readPreamble keeps the lines above the rows, from start on.
func (h *Head) readPreamble(s Scanner) {
	h.headText = map[string]bool{}
	if s.Pos > 0 {
		h.headText[string(s.remarkAt(0))] = false
	}
	names := s.From(&h.header)
	if len(h.header.Cells) > 0 {
		names.NextLoosely(new(Record), 0)
	}
	for ; s.Pos < min(h.first.Pos, len(s.Text)); s.SkipLine() {
		text, isHeader := string(s.remarkAt(s.Pos)), s.Pos >= h.header.Offset && s.Pos < names.Pos
		if remark := (sheet.Remark{Line: s.Line, Text: text}); text != "" && isHeader {
			h.headerText = append(h.headerText, remark)
		} else if text != "" {
			h.preamble = append(h.preamble, remark)
		}
		h.headText[text] = isHeader || h.headText[text]
		h.headStarts[(text + "\n")[0]] = true
	}
	h.headStarts[syntax.ByteOrderMark[0]], h.headStarts[s.Text[0]] = true, true
}

// leastWidth returns how many cells a row must have. That is one for each name, unless the last
// columns are a margin: notes beyond a blank column, or a serial number that only the first row has.
func (h *Head) leastWidth() int {
	b, names := h.block, len(h.headers)
	if b == nil {
		return names
	}
	margin := names
	for i := names - 1; i > max(b.Anchor, 0)+1 && !b.Shape(i).IsTyped(); i-- {
		if h.headers[i] == "" && b.Shape(i) == lex.Empty {
			margin = i
		}
	}
	const enoughRows = 8
	var first Record
	if s := h.first; b.Rows >= enoughRows && s.Blanks == 0 && s.NextLoosely(&first, names) &&
		len(first.Cells) == names && b.Width > 1 {
		return min(b.Width, margin)
	}
	return margin
}
