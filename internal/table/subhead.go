package table

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the lines between the header and the rows: units, types, rules, and further rows of the header.

// sortLinesBelow moves past the lines that belong to the header. The first that does not is data,
// however faulty, so that no row is ever passed over.
func (f *headFinder) sortLinesBelow() error {
	const mostLines = 8
	var r record
	if line := f.options.UnitsLine; line > 0 {
		s := f.atLine(line)
		if !s.nextLoosely(&r, f.limit) || r.line != line || line == f.options.HeaderLine {
			return refusef("line %d holds no units (%s)", line, note.UnitsLine)
		}
		f.units = f.cellsUnderNames(&s, &r)
	}
	for range mostLines + f.options.UnitsLine {
		s := f.scanner
		if !s.nextLoosely(&r, f.limit) {
			break
		}
		cells, isComment := f.cellsUnderNames(&s, &r), commentMark(lineAt(f.text, r.offset)) > 0
		switch b := f.block; {
		case r.line == f.options.UnitsLine, isRule(cells) && (b.hasTime() || len(cells) > 1 && cells[0] != "---"):
		case b.anchor < 0 || len(f.options.Columns) > 0 && f.options.HeaderLine == 0:
			return nil
		case b.isTypesRow(cells), slices.Equal(cells, f.names):
		case b.hasTime() && b.lacksKey(cells) &&
			strings.Trim(strings.Join(cells, ""), "-[]()") == "": // no column has a unit
		case f.units == nil && b.isUnitsRow(cells):
			f.units = cells
		case isComment && !slices.ContainsFunc(s.shapesOf(&r), shape.isTyped):
		case !b.isWordy(cells):
			return nil
		case b.lacksKey(cells) || b.namesTimeIn(cells):
			f.below = append(f.below, cells)
		case b.hasTime() || countFunc(b.shapes, shape.isTyped) > 1:
			return r.fault(0, syntax.Faultf(syntax.ErrInvalid, r.offset,
				"found only words, expected the first row below the header on line %d; mend the row, or name the "+
					"line of the header or of the units (%s, %s)", f.header.line, note.HeaderLine, note.UnitsLine))
		default:
			return nil
		}
		f.scanner = s
	}
	return nil
}

// cellsUnderNames returns the cells of a row without any comment mark. Aligned text has no empty
// cells, so where it has fewer than there are names, each goes to the name that ends nearest.
func (f *headFinder) cellsUnderNames(s *scanner, r *record) []string {
	c := f.candidateAt(s, r)
	if f.blanks == 0 || len(c.names) >= len(f.header.cells) {
		return c.names
	}
	cells, column := make([]string, len(f.header.cells)), 0
	for i, cell := range c.header.cells {
		distance := func(column int) int {
			d := int(f.header.cells[column].end) - f.header.offset - (int(cell.end) - r.offset)
			return max(d, -d)
		}
		for column+len(c.names)-i < len(cells) && distance(column+1) < distance(column) {
			column++
		}
		cells[column] = c.names[i]
		column++
	}
	return cells
}

// isRule is true of a line that is drawn under a header.
func isRule(cells []string) bool {
	const shortest = 6
	line := strings.Join(cells, "")
	return len(line) >= shortest && strings.Trim(line, "-=_+:| ") == ""
}

// isWordy reports whether a row has words where the rows of data are typed, and no typed cell there.
func (b *block) isWordy(cells []string) (hasWord bool) {
	for i, cell := range cells {
		found := shapeOf([]byte(cell))
		if b.shape(i).isTyped() && found.isTyped() {
			return false
		}
		hasWord = hasWord || b.shape(i).isTyped() && found == shapeWord
	}
	return hasWord
}

// lacksKey reports whether a row is empty where a row of data has its time, or else its first cell.
func (b *block) lacksKey(cells []string) bool {
	key := 0
	if b.shape(b.anchor) != shapeNumber {
		key = b.anchor
	}
	return key >= len(cells) || cells[key] == ""
}

// namesTimeIn reports whether a row has a word such as "Date" where the rows of data have their time.
func (b *block) namesTimeIn(cells []string) bool {
	return b.hasTime() && b.anchor < len(cells) && parseHeader(cells[b.anchor]).namesTime()
}

// isHeader reports whether a row among the data can only be the header of another table.
func (b *block) isHeader(cells []string) bool {
	return b.namesTimeIn(cells) || b.shape(0).isNumeric() && b.shape(1).isTyped() && len(cells) > 1 &&
		!slices.ContainsFunc(cells, func(cell string) bool { return shapeOf([]byte(cell)) != shapeWord })
}

// columnFormat matches a width and a type, such as 15s or 14n.
var columnFormat = lazyPattern(`^\d*[sdnSDN]$`)

// isTypesRow reports whether a row gives the type of each column. Its first cell may be a label.
func (b *block) isTypesRow(cells []string) bool {
	types, hasNumber := 0, false
	for i, cell := range cells {
		name, _, _ := strings.Cut(cell, ":")
		isFormat := len(cell) > 1 && columnFormat().MatchString(cell)
		if isFormat || typeWords.has(strings.TrimRight(plainWord(name), "0123456789")) {
			types++
			hasNumber = hasNumber || b.shape(i) == shapeNumber && plainWord(name) != "number" &&
				plainWord(name) != "long"
		} else if i > 0 && cell != "" {
			return false
		}
	}
	return types > 1 && hasNumber
}

// isUnitsRow reports whether a row gives the unit of each column: it says so, or has a zone or a
// layout for the time, or has units for at least half the numbers. "1" is the unit of a ratio.
func (b *block) isUnitsRow(cells []string) bool {
	units, others, isLabelled := 0, 0, len(cells) > 1 && unitHeaderWords.has(plainWord(cells[0]))
	for i, cell := range cells {
		usual, bare := b.shape(i), withoutBrackets(cell)
		switch found := shapeOf([]byte(cell)); {
		case found == shapeEmpty:
		case !usual.isTyped():
			if i == 0 && !isLabelled && !b.hasTime() && !isUnit(cell) {
				return false // the name of a place, say
			}
		case found.isTyped() && (usual != shapeNumber || !isRatio(cell)):
			return false
		case usual != shapeNumber && zoneNamed(bare) != nil:
			isLabelled = true
		case usual != shapeNumber && orderIn(bare) < dateOrders:
			units++
		case usual != shapeNumber && parseHeader(cell).namesTime() && plainWord(cell) != "ts":
			return false
		case found.isTyped():
		case bare != cell || isUnit(cell):
			units++
		case usual == shapeNumber:
			others++
		}
	}
	return isLabelled && (units > 0 || others == 0) || units > 0 && units >= others
}

func isRatio(unit string) bool {
	return unit == "1" || unit == "0.001" || strings.HasPrefix(unit, "1e-") || strings.HasPrefix(unit, "1/")
}

func withoutBrackets(text string) string {
	if title, unit := splitUnit("x" + text); title == "x" {
		return unit
	}
	return text
}
