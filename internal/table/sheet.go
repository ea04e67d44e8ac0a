package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// sheet is a file's header and cells, still as text.
type sheet struct {
	scanner
	header  record
	names   []string
	columns [][]span
	lines   []uint32
	skipped int // records above the header
}

// Rows returns the number of rows below the header.
func (t *sheet) Rows() int { return len(t.lines) }

func (t *sheet) cell(row, column int) []byte { return t.bytes(t.columns[column][row]) }

// cellError names a cell by its line and column, and says what is wrong with it.
func (t *sheet) cellError(row, column int, format string, args ...any) *syntax.Fault {
	e := &syntax.Fault{Err: syntax.ErrInvalid, Offset: -1, Line: int(t.lines[row]), Column: column + 1}
	e.Message = fmt.Sprintf("in %s, found %s: ", syntax.Quote(t.names[column]),
		syntax.Quote(string(t.cell(row, column)))) +
		fmt.Sprintf(format, args...)
	if c := t.columns[column][row]; c.end > c.start && int(c.end) <= len(t.text) {
		e.Offset = int64(c.start)
	}
	return e
}

const separators = ",;\t|"

// findHeader chooses the separator, and leaves the scanner after the header.
func findHeader(text []byte, options *Options) (*sheet, error) {
	start, candidates := scanner{text: text, line: 1}, separators
	if separator, length := separatorLine(text); length > 0 {
		start.pos, candidates = length, string(separator)
	}
	if s := options.Separator; s != 0 {
		if s >= 0x80 || s < 0 || s == '"' || s == '\r' || s == '\n' {
			return nil, refusef("the separator %q cannot be used: it must be ASCII, and no quote or line end", s)
		}
		candidates = string(s)
	}
	var best *sheet
	var firstErr error
	bestRank := []int{-1}
	for i := range len(candidates) {
		start.separator = candidates[i]
		t, rank, err := headerWith(start, options)
		if firstErr == nil {
			firstErr = err
		}
		if err == nil && slices.Compare(rank, bestRank) > 0 {
			best, bestRank = t, rank
		}
	}
	// One unknown column is what any text looks like with a separator that it does not use.
	if best == nil || firstErr != nil && best.header.width == 1 && bestRank[0] == 0 {
		return nil, firstErr
	}
	if most := mostColumns(options.Limits); len(best.header.cells) > most {
		return nil, best.header.fault(most, syntax.Faultf(syntax.ErrLimit, best.header.offset,
			"more than %d columns, as the limits on features and on results allow together (Limits.MaxResults, "+
				"--max-results)", most))
	}
	return best, nil
}

// mostColumns allows for a wide table, whose columns of results are not features. Each takes
// about as much memory as a hundred results.
func mostColumns(limits syntax.Limits) int {
	const columnsOfDefinedFeatures = 16
	return int(min(int64(limits.MaxFeatures)+columnsOfDefinedFeatures+int64(limits.MaxResults)/100, math.MaxInt32-1))
}

// separatorLine reads the first line by which Excel is told the separator, up to its line end.
func separatorLine(text []byte) (separator byte, length int) {
	line := text[:min(len(text), 8)]
	if end := bytes.IndexAny(line, "\r\n"); end >= 0 {
		if word := bytes.Trim(line[:end], `"`); len(word) == 5 && strings.EqualFold(string(word[:4]), "sep=") &&
			word[4] < 0x80 {
			return word[4], end
		}
	}
	return 0, 0
}

// sampled is a record near the top of the file, with the scanner as it stood after it.
type sampled struct {
	record
	after  scanner
	names  []string
	filled int
	known  int  // cells that name a role, or a column in the options
	sure   bool // it has a header's marks beyond doubt
	data   bool // it has a number or a date
}

// headerWith finds the header for one separator. It also ranks how well that separator fits: by
// the number of known headers, then by whether there are several columns, then by how many records
// agree on their number, and last by that number.
func headerWith(s scanner, options *Options) (*sheet, []int, error) {
	sample, err := sampleRecords(s, options)
	if len(sample) == 0 {
		if err == nil {
			err = syntax.Cut(0, "a header: the file is empty")
		}
		return nil, nil, err
	}
	width, agreeing := commonWidth(sample)
	for i, r := range sample {
		isFull := r.filled*2 > width || r.sure && i == 0
		isTitle := i+1 < len(sample) && !r.sure && !sample[i+1].data && sample[i+1].known >= max(1, r.known) &&
			sample[i+1].filled*2 > width
		switch {
		case !isFull || isTitle:
		case !r.data || r.sure || r.known > 0 && width > 2:
			t := &sheet{scanner: r.after, header: r.record, names: r.names, skipped: i}
			return t, []int{r.known, min(width, 2), agreeing, width}, nil
		case width > 2:
			return nil, nil, r.fault(0,
				syntax.Faultf(syntax.ErrInvalid, r.offset, "found data, expected a header that names the columns"))
		}
	}
	return nil, nil, sample[0].fault(0,
		syntax.Faultf(syntax.ErrInvalid, sample[0].offset, "found no header that names the columns"))
}

// sampleRecords reads the records at the top of the file, among which the header is sought.
func sampleRecords(s scanner, options *Options) (sample []sampled, err error) {
	const mostRecords, mostCells = 200, 200_000
	named := options.namedColumns()
	for cells := 0; len(sample) < mostRecords && (cells < mostCells || len(sample) < 3); {
		var r sampled
		if ok, err := s.next(&r.record, mostColumns(options.Limits)); !ok {
			return sample, err
		}
		r.after = s
		r.after.unescaped = slices.Clip(s.unescaped)
		for _, cell := range r.cells {
			r.note(cellText(s.bytes(cell)), named)
		}
		sample, cells = append(sample, r), cells+len(r.cells)
	}
	return sample, nil
}

// note adds what one cell says about whether its record is a header.
func (r *sampled) note(name string, named []string) {
	if r.names = append(r.names, name); name == "" {
		return
	}
	r.filled++
	header := parseHeader(name)
	if strings.ContainsAny(header.title, separators) {
		header.role = RoleNone // "d,t" is no evidence for the wrong separator, although "dt" is a time
	}
	if header.role != RoleNone || header.mark != "" || slices.Contains(named, plainWord(name)) {
		r.known++
	}
	r.sure = r.sure || r.known > 1 || header.role == RoleValue || header.mark != ""
	r.data = r.data || looksLikeData(name)
}

func looksLikeData(cell string) bool {
	return resemblesNumber([]byte(cell)) || cell[0]-'0' <= 9 && strings.Trim(cell, "0123456789-/.:+ TZ") == ""
}

// commonWidth returns the number of cells that most records have, and how many have it.
// Empty cells that end every such record do not count.
func commonWidth(sample []sampled) (width, agreeing int) {
	counts, common := map[int]int{}, 0
	for _, r := range sample {
		if counts[r.width]++; counts[r.width] >= agreeing {
			common, agreeing = r.width, counts[r.width]
		}
	}
	for _, r := range sample {
		if r.width == common {
			width = max(width, len(r.cells))
		}
	}
	return width, agreeing
}

// readRows reads every record below the header.
func (t *sheet) readRows(limits syntax.Limits, progress func(float64)) error {
	named := len(t.names)
	t.columns = make([][]span, named)
	// A row takes a line and a separator for each column, which bounds how many there can be.
	likely := min(bytes.Count(t.text, []byte{'\n'})+1, len(t.text)/named)
	for i := range t.columns {
		t.columns[i] = make([]span, 0, likely)
	}
	t.lines = make([]uint32, 0, likely)
	var r record
	most := mostColumns(limits)
	for {
		ok, err := t.next(&r, most)
		switch {
		case !ok:
			return err
		case bytes.HasPrefix(t.text[r.offset:], []byte("```")) && r.width < named:
			return r.fault(0, syntax.Faultf(syntax.ErrSyntax, r.offset, "found a Markdown code fence, expected a row"))
		case r.width < named || len(r.cells) > min(t.header.width, most):
			return r.fault(min(r.width, t.header.width), syntax.Faultf(syntax.ErrSyntax, r.offset,
				"found %d cells, expected %d as in the header on line %d", r.width, named, t.header.line))
		case len(r.cells)-len(t.header.cells) > limits.MaxFeatures: // a column without a header is a feature
			return r.fault(len(r.cells)-1, limits.TooManyFeatures(r.offset))
		case t.Rows() == limits.MaxResults:
			return r.fault(0, limits.TooManyResults(r.offset))
		}
		for len(t.columns) < len(r.cells) { // a column with values under an empty header
			t.columns, t.names = append(t.columns, make([]span, t.Rows())), append(t.names, "")
			named = len(t.columns)
		}
		for i := range t.columns {
			var cell span
			if i < len(r.cells) {
				cell = r.cells[i]
			}
			t.columns[i] = append(t.columns[i], cell)
		}
		if t.lines = append(t.lines, uint32(r.line)); t.Rows()%(1<<15) == 0 {
			progress(float64(t.pos) / float64(len(t.text)))
		}
	}
}

func (t *sheet) isEmpty(column int) bool {
	return !slices.ContainsFunc(t.columns[column], func(c span) bool { return c.end > c.start })
}
