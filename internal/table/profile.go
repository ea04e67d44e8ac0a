package table

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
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
	if sign, rest := cutBound(cell); sign != "" && resemblesNumber(cell) {
		p.bounds, cell = p.bounds+1, rest
	}
	point, comma := bytes.IndexByte(cell, '.'), bytes.IndexByte(cell, ',')
	_, isPoint := quickNumber(cell, '.')
	isComma := isPoint && point < 0
	if !isPoint {
		_, isComma = quickNumber(cell, ',')
	}
	switch {
	case isPoint && !isComma:
		isComma = couldGroup(cell, point)
	case isComma && !isPoint:
		isPoint = couldGroup(cell, comma)
	case !isPoint && !p.addOddity(row, cell):
		return
	case !isPoint:
		isPoint, isComma = asJSONNumber(cell, '.') != nil, asJSONNumber(cell, ',') != nil
		p.identifier = p.identifier || len(cell) > 1 && point < 0 && comma < 0 && cell[0] == '0' && cell[1]-'0' <= 9
	}
	if !p.sawPoint && !p.sawComma {
		p.firstMarked = row
	}
	p.resembling++
	p.sawPoint, p.sawComma = p.sawPoint || point >= 0, p.sawComma || comma >= 0
	if isPoint {
		p.asPoint++
	}
	if isComma {
		p.asComma++
	}
}

// addOddity counts a cell that is no everyday number, and reports whether it resembles one.
func (p *numberProfile) addOddity(row int, cell []byte) bool {
	if isPlaceholder(cell) {
		if p.placeholders++; p.placeholders == 1 {
			p.firstPlaceholder = cell
		}
		return false
	}
	_, quantity := cutBound(cell)
	number, unit := cutUnit(quantity)
	if len(unit) == 0 || string(unit) != p.unit && !isUnit(string(unit)) {
		return resemblesNumber(cell)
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
	whole := bytes.TrimPrefix(cell[:mark], []byte{'-'})
	return len(cell)-mark == 4 && len(whole) <= 3 && whole[0] != '0'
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

func (r *Table) isMissingNumber(cell []byte) bool {
	return meansNoNumber(cell) || len(r.missing) > 0 && r.missing[string(cell)]
}

// profile reads a column's cells once, and remembers what they say.
func (r *Table) profile(column int) *numberProfile {
	if r.profiles[column] == nil {
		p := new(numberProfile)
		for row := range r.Rows() {
			if cell := r.cell(row, column); !r.isMissingNumber(cell) {
				p.add(row, cell)
			}
		}
		r.profiles[column] = p
		r.step()
	}
	return r.profiles[column]
}

// findDecimalCommas reports whether some column can only have decimal commas, and none only points.
func (r *Table) findDecimalCommas() bool {
	commas := false
	for i, role := range r.roles {
		if slices.Contains([]Role{RoleIgnored, RoleTime, RolePlace, RoleProperty, RoleUnit}, role) ||
			r.headers[i].mark != "" {
			continue
		}
		if p := r.profile(i).numeric(); !p.hasWords() && p.asPoint != p.asComma {
			if commas = true; p.asPoint > p.asComma {
				return false
			}
		}
	}
	return commas
}

// decimalMark settles a column's decimal mark. Where its own cells read both ways, it is a
// point only if no comma is in sight, and a comma only if the other columns say so.
func (r *Table) decimalMark(column int) (byte, error) {
	if r.records != nil && r.records.fields[column].hasNumbers { // those of JSON, whatever its texts have
		return '.', nil
	}
	if r.options.Decimal != 0 {
		return byte(r.options.Decimal), nil
	}
	switch p := r.profile(column).numeric(); {
	case p.asComma > p.asPoint:
		return ',', nil
	case p.asPoint > p.asComma || !p.sawComma && (!p.sawPoint || !r.usesDecimalCommas()):
		return '.', nil
	case !p.sawPoint && r.usesDecimalCommas():
		return ',', nil
	default:
		return 0, r.cellError(p.firstMarked, column,
			"it is unclear whether that marks decimals or thousands; name the decimal mark (%s)", note.Decimal)
	}
}
