package guess

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file asks quick questions about a column's cells.

// column is one of a sheet's, with what is known of it.
type column struct {
	*sheet.Column
	table *survey

	h            heading.Heading
	source       string        // its name before it was told apart from another, which may be ""
	unit         *mapping.Fact // where the preamble has its unit, if it is from there
	unitFrom     *column       // the one that has its unit in each row, or nil
	isUnitOfSome bool
	usesStated   bool // the unit is the one that is stated apart from the header

	role    mapping.Role // "" while it is free. Every column of a time has mapping.Time
	isNamed bool         // the options give it the role
	part    *partAcross  // what its header stands for, if that is a part of the time
	lesson  *check.Doubt // what an earlier attempt has shown

	samples [][]byte
	numbers *numberProfile
}

func (c *column) rows() int { return len(c.Spans) }

// beside returns the column so many to the right, or nil.
func (c *column) beside(step int) *column { return tally.At(c.table.columns, c.Position()+step) }

// distanceTo says how far another column is. Of two that are as far, the one to the right is nearer.
func (c *column) distanceTo(other *column) int {
	gap := other.Position() - c.Position()
	return max(2*gap, 1-2*gap)
}

func (c *column) hasLearnt(kind check.Kind) bool { return c.lesson != nil && c.lesson.Kind == kind }

// sample returns some cells that are not missing, from all over the column.
func (c *column) sample() [][]byte {
	const size = 32
	if c.samples != nil {
		return c.samples
	}
	parts := int64(min(size, c.rows()))
	c.samples = make([][]byte, 0, parts)
	for part := range parts {
		start, end := part*int64(c.rows())/parts, (part+1)*int64(c.rows())/parts
		// Starting a little later in each part keeps a long table's cycle of properties from hiding some.
		for i := range end - start {
			if cell := c.Cell(int(start + (i+part)%(end-start))); !lex.MeansNoNumber(cell) {
				c.samples = append(c.samples, cell)
				break
			}
		}
	}
	return c.samples
}

// mostly reports whether at least half the sample passes a test, so that a faulty cell changes no role.
func (c *column) mostly(test func(cell []byte) bool) bool {
	cells := c.sample()
	return len(cells) > 0 && 2*tally.Count(cells, test) >= len(cells)
}

// some reports whether any cell passes a test.
func (c *column) some(test func(cell []byte) bool) bool { return c.find(test) >= 0 }

func (c *column) find(test func(cell []byte) bool) (row int) {
	for row := range c.rows() {
		if test(c.Cell(row)) {
			return row
		}
	}
	return -1
}

// firstFilled returns the first cell that is not missing, or nil.
func (c *column) firstFilled() []byte {
	if row := c.find(func(cell []byte) bool { return !lex.MeansNoNumber(cell) }); row >= 0 {
		return c.Cell(row)
	}
	return nil
}

func (c *column) hasGaps() bool { return c.some(lex.MeansNoNumber) }

func (c *column) isMostlyFilled() bool {
	gaps := 0
	return !c.some(func(cell []byte) bool {
		gaps += tally.If(lex.MeansNoNumber(cell))
		return 2*gaps > c.rows()
	})
}

func (c *column) isConstant() bool {
	return !c.some(func(cell []byte) bool { return !bytes.Equal(cell, c.Cell(0)) })
}

func isWord(cell []byte) bool { return lex.ShapeOf(cell) == lex.Word }

// holdsNumbers is true of a column that has some, and not mostly words.
func (c *column) holdsNumbers() bool {
	return c.mostly(func(cell []byte) bool { return lex.IsNumeric(cell) || lex.IsPlaceholder(cell) }) &&
		c.profile().numeric().resembling > 0
}

func (c *column) holdsIntegers() bool {
	return !slices.ContainsFunc(c.sample(), func(cell []byte) bool {
		f, ok := lex.LooseNumber(string(cell))
		return ok && f != float64(int64(f))
	})
}

// holdsCountryCodes keeps Namibia, NA, from being read as missing.
func (c *column) holdsCountryCodes() bool {
	isNoCode := func(cell []byte) bool {
		return len(cell) > 0 && (len(cell) != 2 || cell[0]-'A' >= 26 || cell[1]-'A' >= 26)
	}
	return !c.some(isNoCode) && (bytes.Contains([]byte(lex.Plain(c.Name())), []byte("country")) ||
		c.some(func(cell []byte) bool { return len(cell) > 0 && string(cell) != "NA" }))
}

// holdsBooleans is false of a column that could as well be texts, for it has only cells that are missing as those.
func (c *column) holdsBooleans() bool {
	return !c.some(func(cell []byte) bool { return !c.table.missing.Covers(cell) && !lex.SpellsBoolean(cell) }) &&
		c.some(func(cell []byte) bool { return !lex.MeansNoText(string(cell)) && !c.table.missing.HasText(cell) }) &&
		!c.holdsCountryCodes()
}

// countsRows reports whether the cells go up by one from row to row, as a rule.
func (c *column) countsRows() bool {
	const enoughRows = 100
	rows, steps := min(c.rows(), enoughRows), 0
	for row := 1; row < rows; row++ {
		before, _ := lex.QuickNumber(c.Cell(row-1), '.')
		if now, _ := lex.QuickNumber(c.Cell(row), '.'); now == before+1 && lex.AllDigits(c.Cell(row)) {
			steps++
		}
	}
	return steps > 0 && steps*10 >= (rows-1)*9
}

// countDistinct returns how many different cells there are, or 0 if there are more than so many.
func (c *column) countDistinct(most int) int {
	seen := map[string]bool{}
	if c.some(func(cell []byte) bool {
		if !seen[string(cell)] {
			seen[string(cell)] = true
		}
		return len(seen) > most
	}) {
		return 0
	}
	return len(seen)
}

// determines reports whether rows that agree in this column agree in another, as far as the first rows show.
func (c *column) determines(other *column) bool {
	const enoughRows = 1000
	seen := map[string]string{}
	for row := range min(c.rows(), enoughRows) {
		key, value := string(c.Cell(row)), string(other.Cell(row))
		if known, ok := seen[key]; ok && known != value {
			return false
		}
		seen[key] = value
	}
	return len(seen) < c.rows() || c.rows() < 4
}
