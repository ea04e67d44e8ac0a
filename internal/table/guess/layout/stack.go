package layout

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file makes one name for each column out of the rows of a header.

// stackedNames adds the other rows of a header to the names, each only if it tells more columns apart.
// So "Hi" above one "Temp" and "Low" above another join them, and a row of "Avg" and "Max" does not.
func (h *head) stackedNames() (names []string, usedLines []int) {
	names = slices.Clone(h.names)
	for _, row := range slices.Concat(h.below, h.above) {
		isAbove := row.line < h.header.Line
		padded := append(slices.Clone(names), make([]string, max(0, min(len(row.cells), h.header.Width)-len(names)))...)
		if joined := stacked(padded, row.cells, isAbove); CountDistinct(joined) > CountDistinct(names) &&
			(!isAbove || needsRowsAbove(padded)) {
			names, usedLines = joined, append(usedLines, row.line)
		}
	}
	for _, row := range h.below { // it may be the only one to say what the columns of the time are
		for i, cell := range row.cells[:min(len(row.cells), len(names))] {
			if h.block.Shape(i).IsTime() && heading.Parse(cell).NamesTime() && !heading.Parse(names[i]).NamesTime() {
				names[i] = cell
			}
		}
	}
	slices.Sort(usedLines)
	return names, usedLines
}

func stacked(names, row []string, isAbove bool) []string {
	joined, group := slices.Clone(names), ""
	for i, name := range names {
		upper, lower := name, tally.At(row, i)
		if isAbove {
			upper, lower = lower, upper
		}
		// A cell of a spreadsheet may span the empty ones to its right.
		if upper != "" || lower == "" {
			group = upper
		}
		switch title, unit := lex.SplitUnit(group); {
		case heading.Parse(name).NamesTime() || lower == "" && !isAbove:
			group = ""
		case unit != "" && !isAbove:
			joined[i] = title + " " + lower + " [" + unit + "]"
		default:
			joined[i] = strings.TrimSpace(group + " " + lower)
		}
	}
	return joined
}

// CountDistinct counts the names that are not empty, each once.
func CountDistinct(names []string) int {
	return tally.Count(slices.Compact(slices.Sorted(slices.Values(names))),
		func(name string) bool { return name != "" })
}

// needsRowsAbove reports whether names repeat, or are missing but for the first. A data frame names its index
// so, on a row of its own.
func needsRowsAbove(names []string) bool {
	filled := tally.Count(names, func(name string) bool { return name != "" })
	return CountDistinct(names) < filled || filled == 1 && names[0] != ""
}
