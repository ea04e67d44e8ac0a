package guess

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file judges a column as a whole: whether it holds numbers, and with which decimal mark.

// numberProfile is what the cells of a column say about being numbers.
type numberProfile struct {
	present            int // cells that are not missing
	asPoint, asComma   int // those that are numbers with each decimal mark, once a bound or a unit is cut off
	resembling         int // those that are numbers, or nearly
	placeholders       int
	bounds             int
	sawPoint, sawComma bool
	identifier         bool // one has a leading zero
	firstMarked        int  // the first row with a point or a comma
	firstPlaceholder   []byte

	// quantities describes the numbers of the cells that end in a unit. unit is the first of those.
	quantities *numberProfile
	unit       string
	otherUnit  int // one more than the first row with another unit
}

// add counts a cell that is not missing. One such as 1,234 is a number with either decimal mark.
func (p *numberProfile) add(row int, cell []byte) {
	p.present++
	if mark, ok := plainDecimal(cell); ok && mark < 0 {
		p.count(row, true, true, false, false)
		return
	} else if ok {
		hasPoint, readsBothWays := cell[mark] == '.', couldGroup(cell, mark)
		p.count(row, hasPoint || readsBothWays, !hasPoint || readsBothWays, hasPoint, !hasPoint)
		return
	}
	if sign, rest := lex.CutBound(cell); sign != "" && lex.ResemblesNumber(cell) {
		p.bounds, cell = p.bounds+1, rest
	}
	point, comma := bytes.IndexByte(cell, '.'), bytes.IndexByte(cell, ',')
	_, isPoint := lex.QuickNumber(cell, '.')
	isComma := isPoint && point < 0
	if !isPoint {
		_, isComma = lex.QuickNumber(cell, ',')
	}
	switch {
	case isPoint && !isComma:
		isComma = couldGroup(cell, point)
	case isComma && !isPoint:
		isPoint = couldGroup(cell, comma)
	case !isPoint && !p.addOddity(row, cell):
		return
	case !isPoint:
		isPoint, isComma = lex.AsJSONNumber(cell, '.') != nil, lex.AsJSONNumber(cell, ',') != nil
		p.identifier = p.identifier || len(cell) > 1 && point < 0 && comma < 0 && cell[0] == '0' && cell[1]-'0' <= 9
	}
	p.count(row, isPoint, isComma, point >= 0, comma >= 0)
}

// plainDecimal reports whether a cell is a few digits with at most one mark among them, and where that is, or -1. So
// most numbers are parsed only once, when they are read.
func plainDecimal(cell []byte) (mark int, ok bool) {
	start := 0
	if len(cell) > 1 && cell[0] == '-' {
		start = 1
	}
	mark = -1
	for i := start; i < len(cell); i++ {
		if c := cell[i]; c-'0' > 9 {
			if c != '.' && c != ',' || mark >= 0 || i == start || i == len(cell)-1 {
				return -1, false
			}
			mark = i
		}
	}
	return mark, len(cell) > 0 && len(cell) <= 15 && (cell[start] != '0' || mark == start+1 || len(cell) == start+1)
}

// count takes a cell that resembles a number: with which decimal marks it reads, and which it has.
func (p *numberProfile) count(row int, isPoint, isComma, hasPoint, hasComma bool) {
	if !p.sawPoint && !p.sawComma {
		p.firstMarked = row
	}
	p.resembling++
	p.sawPoint, p.sawComma = p.sawPoint || hasPoint, p.sawComma || hasComma
	if isPoint {
		p.asPoint++
	}
	if isComma {
		p.asComma++
	}
}

// addOddity counts a cell that is no everyday number, and reports whether it resembles one.
func (p *numberProfile) addOddity(row int, cell []byte) bool {
	if lex.IsPlaceholder(cell) {
		if p.placeholders++; p.placeholders == 1 {
			p.firstPlaceholder = cell
		}
		return false
	}
	_, quantity := lex.CutBound(cell)
	number, unit := lex.CutUnit(quantity)
	if len(unit) == 0 || string(unit) != p.unit && !lex.IsUnit(string(unit)) {
		return lex.ResemblesNumber(cell)
	}
	if p.quantities == nil {
		p.quantities, p.unit = new(numberProfile), string(unit)
	}
	if p.quantities.add(row, number); p.otherUnit == 0 && string(unit) != p.unit {
		p.otherUnit = row + 1
	}
	return false
}

// couldGroup reports whether the one mark in a quick number could separate thousands.
func couldGroup(cell []byte, mark int) bool {
	if len(cell)-mark != 4 {
		return false
	}
	whole := bytes.TrimPrefix(cell[:mark], []byte{'-'})
	return len(whole) <= 3 && whole[0] != '0'
}

func (p *numberProfile) allNumbers() bool {
	return max(p.asPoint, p.asComma) == p.present && p.bounds == 0
}

// hasWords reports whether some cell is neither a number nor a placeholder.
func (p *numberProfile) hasWords() bool { return max(p.asPoint, p.asComma)+p.placeholders < p.present }

// mostlyNumbers is true of a numeric column even if some cells are words, and of an empty one.
func (p *numberProfile) mostlyNumbers() bool {
	return p.resembling*2 >= p.present || p.resembling > 0 && p.resembling*2 >= p.present-p.placeholders
}

// commonUnit returns the unit that every number of the column has in its cell, or "".
func (p *numberProfile) commonUnit() string {
	if p.quantities == nil || p.otherUnit > 0 || p.resembling > 0 ||
		p.quantities.resembling*2 < p.present-p.placeholders {
		return ""
	}
	return p.unit
}

// numeric returns the profile of the numbers themselves, without their unit.
func (p *numberProfile) numeric() *numberProfile {
	if p.commonUnit() != "" {
		return p.quantities
	}
	return p
}

// profile reads a column's cells once, and remembers what they say.
func (c *column) profile() *numberProfile {
	if c.numbers == nil {
		c.numbers = new(numberProfile)
		for row := range c.rows() {
			if cell := c.Cell(row); !c.table.missing.Covers(cell) {
				c.numbers.add(row, cell)
			}
		}
	}
	return c.numbers
}

// commonDecimal returns the decimal mark of the options, or else the only one that some column can have. A point
// counts before a comma. It returns "" if no column tells.
func (a *attempt) commonDecimal() (common mapping.Decimal) {
	if a.options.Decimal == '.' || a.options.Decimal == ',' {
		return mapping.Decimal(a.options.Decimal)
	}
	for _, c := range a.columns {
		if slices.Contains([]mapping.Role{mapping.Ignore, mapping.Time, mapping.Place, mapping.Property, mapping.Unit},
			c.role) || c.h.Mark != "" {
			continue
		}
		if p := c.profile().numeric(); !p.hasWords() && p.asPoint > p.asComma {
			return mapping.Point
		} else if !p.hasWords() && p.asComma > p.asPoint {
			common = mapping.Comma
		}
	}
	return common
}

// decimalMark settles a column's decimal mark. Where its own cells read both ways, it is a
// point only if no comma is in sight, and a comma only if the other columns say so.
func (a *attempt) decimalMark(c *column, common mapping.Decimal) mapping.Decimal {
	switch p := c.profile().numeric(); {
	case c.Has(sheet.Number) && common == mapping.Comma: // those of JSON, whatever its texts have
		return mapping.Point
	case c.Has(sheet.Number) || a.options.Decimal != 0 || !p.sawPoint && !p.sawComma:
		return common
	case p.asComma > p.asPoint:
		return mapping.Comma
	case p.asPoint > p.asComma:
		return mapping.Point
	case !p.sawComma && common != mapping.Comma, !p.sawPoint && common == mapping.Comma:
		return common
	default:
		a.refuse(c.CellFault(p.firstMarked,
			"it is unclear whether that marks decimals or thousands; name the decimal mark (%s)", note.Decimal))
		return mapping.Point + " or " + mapping.Comma
	}
}
