package table

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file chooses what separates the cells, by how much of the data each choice makes sense of.

const separators = ",;\t|"

// findHead works out the dialect and the header of a text.
func findHead(text []byte, options *Options) (*head, error) {
	start := scanner{text: text, line: 1}
	dialects, err := dialectsOf(&start, options)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(text[start.pos:])) == 0 {
		return nil, syntax.Cut(0, "a header: the file is empty")
	}
	if start.dialect = dialects[0]; start.separator == ',' && !options.placesHeader() {
		if h := ownHead(start, options.Limits); h != nil {
			return h, nil
		}
	}
	below := start
	for below.line <= max(options.HeaderLine, options.UnitsLine) {
		if below.pos == len(text) {
			return nil, refusef("the file ends before line %d", max(options.HeaderLine, options.UnitsLine))
		}
		below.skipLine()
	}
	windows := probeWindows(text[below.pos:])
	blocks := make([]block, len(dialects))
	for i, d := range dialects {
		blocks[i] = findBlock(d, probe(d, windows, mostColumns(options.Limits)))
	}
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(b.weight, a.weight) })
	return bestHead(start, blocks, options)
}

// bestHead takes the weightiest block that has a header. If a weightier one has none, that is the
// fault, unless the header is beyond doubt or the other block owes its weight to cutting at spaces.
func bestHead(start scanner, blocks []block, options *Options) (best *head, err error) {
	var failed *block
	for i := range blocks {
		b := &blocks[i]
		if best != nil && b.weight < best.block.weight {
			break
		}
		if b.blanks > 0 && (b.anchor < 0 || b.width == 1) { // any prose has spaces
			continue
		}
		h, fault := headAbove(b, start, options)
		switch {
		case fault != nil && errors.Is(syntax.AsFault(fault).Err, syntax.ErrLimit) && b.blanks == 0:
			return nil, fault
		case fault == nil && (best == nil || slices.Compare(h.dialectRank(), best.dialectRank()) > 0):
			best = h
		case fault != nil && (failed == nil || failed.blanks > 0 && b.blanks == 0 && b.width > 1):
			failed, err = b, fault
		}
	}
	if best == nil || failed != nil && failed.blanks == 0 && failed.weight > best.block.weight && !best.isSure {
		return nil, err
	}
	return best, nil
}

// dialectRank settles a tie between dialects, as arises where no cell is typed. The first difference decides: a
// header that fits the rows, more known names, more than one column, no blank name, more rows, more columns.
func (h *head) dialectRank() []int {
	return []int{rankOf(h.fits), h.known, min(len(h.names), 2), -min(h.blanks, 1), h.block.rows, len(h.names)}
}

// dialectsOf returns the dialects to try, and moves past a first line that names the separator.
func dialectsOf(start *scanner, options *Options) (dialects []dialect, err error) {
	candidates := separators + " "
	if word := bytes.Trim(lineAt(start.text, 0), `"`); len(word) == 5 && strings.EqualFold(string(word[:4]), "sep=") &&
		word[4] < 0x80 { // as Excel is told
		candidates = string(word[4])
		start.skipLine()
	}
	if s := options.Separator; s != 0 {
		if s >= 0x80 || s < 0 || s == '"' || s == '\r' || s == '\n' {
			return nil, refusef("the separator %q cannot be used: it must be ASCII, and no quote or line end", s)
		}
		candidates = string(s)
	}
	hasAbsent := false // any separator that the text lacks reads it as one column, so one such is enough
	for _, separator := range []byte(candidates) {
		isAbsent := bytes.IndexByte(start.text, separator) < 0
		if len(candidates) == 1 || separator != ' ' && (!isAbsent || !hasAbsent) {
			dialects = append(dialects, dialect{separator: separator})
		}
		if hasAbsent = hasAbsent || isAbsent; separator == ' ' && !isAbsent {
			dialects = append(dialects, dialect{blanks: 1}, dialect{blanks: 1, joinsClock: true}, dialect{blanks: 2})
		}
	}
	return dialects, nil
}

// mostColumns allows for a wide table, whose columns of results are not features. Each takes
// about as much memory as a hundred results.
func mostColumns(limits syntax.Limits) int {
	const columnsOfDefinedFeatures = 16
	return int(min(int64(limits.MaxFeatures)+columnsOfDefinedFeatures+int64(limits.MaxResults)/100, math.MaxInt32-1))
}
