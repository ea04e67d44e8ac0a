package table

import (
	"bytes"
	"slices"
)

// This file asks quick questions about a column's cells, for the guesses at its role.

// sample returns some cells of a column that are not missing, from all over it.
func (r *Table) sample(column int) (cells [][]byte) {
	const size = 32
	cells = make([][]byte, 0, size)
	for part := range min(size, r.Rows()) {
		parts := int64(min(size, r.Rows()))
		start, end := int64(part)*int64(r.Rows())/parts, int64(part+1)*int64(r.Rows())/parts
		// Starting a little later in each part keeps a long table's cycle of properties from hiding some.
		for i := range end - start {
			if cell := r.cell(int(start+(i+int64(part))%(end-start)), column); !meansNoNumber(cell) {
				cells = append(cells, cell)
				break
			}
		}
	}
	return cells
}

// mostCells reports whether at least half the sample passes a test, so that a faulty cell changes no role.
func (r *Table) mostCells(column int, test func(cell []byte) bool) bool {
	cells := r.sample(column)
	return len(cells) > 0 && 2*countFunc(cells, test) >= len(cells)
}

// firstFilled returns the first cell of a column that is not missing, or nil.
func (r *Table) firstFilled(column int) []byte {
	for row := range r.Rows() {
		if cell := r.cell(row, column); !meansNoNumber(cell) {
			return cell
		}
	}
	return nil
}

func (r *Table) hasGaps(column int) bool {
	return slices.ContainsFunc(r.columns[column], func(c span) bool { return meansNoNumber(r.bytes(c)) })
}

func (r *Table) isMostlyFilled(column int) bool {
	return 2*countFunc(r.columns[column], func(c span) bool { return meansNoNumber(r.bytes(c)) }) <= r.Rows()
}

func (r *Table) isConstant(column int) bool {
	return !slices.ContainsFunc(r.columns[column],
		func(c span) bool { return !bytes.Equal(r.bytes(c), r.cell(0, column)) })
}

// holdsNumbers is true of a column that has some, and not mostly words.
func (r *Table) holdsNumbers(column int) bool {
	return r.mostCells(column, func(cell []byte) bool { return isNumeric(cell) || isPlaceholder(cell) }) &&
		r.profile(column).numeric().resembling > 0
}

func (r *Table) holdsIntegers(column int) bool {
	return !slices.ContainsFunc(r.sample(column), func(cell []byte) bool {
		f, ok := looseNumber(string(cell))
		return ok && f != float64(int64(f))
	})
}

// countsRows reports whether a column's cells go up by one from row to row, as a rule.
func (r *Table) countsRows(column int) bool {
	const enoughRows = 100
	rows, steps := min(r.Rows(), enoughRows), 0
	for row := 1; row < rows; row++ {
		before, _ := quickNumber(r.cell(row-1, column), '.')
		if now, _ := quickNumber(r.cell(row, column), '.'); now == before+1 && allDigits(r.cell(row, column)) {
			steps++
		}
	}
	return steps > 0 && steps*10 >= (rows-1)*9
}

// distinct returns the different cells of a column, or nil if there are more than so many.
func (r *Table) distinct(column, most int) (cells []string) {
	seen := map[string]bool{}
	for _, c := range r.columns[column] {
		if cell := r.bytes(c); !seen[string(cell)] {
			if len(cells) == most {
				return nil
			}
			seen[string(cell)], cells = true, append(cells, string(cell))
		}
	}
	return cells
}
