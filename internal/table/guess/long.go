package guess

import (
	"bytes"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file finds the value, the property and the unit of a long table, where no usual header has claimed them.

// freeNumbers returns the free columns that hold measurements.
func (t *survey) freeNumbers() []*column {
	return t.free(func(c *column) bool { return c.holdsNumbers() && !c.isAncillary() })
}

// guessValue makes the table long if one column has the values, and another says what they are.
func (t *survey) guessValue() {
	if !t.wants(mapping.Value) || t.one(mapping.Value) != nil {
		return
	}
	hasProperty := t.one(mapping.Property) != nil
	_, naming := t.propertyColumn(nil)
	if hasProperty {
		naming = namesProperties
	}
	units := t.unitColumns()
	if naming == namesNothing && units == nil {
		return
	}
	// A column with a header such as "Concentration" scores 1, or 2 if a column of units comes right after it.
	values := t.best(func(c *column) int {
		return tally.If(heading.ValueWords.Has(c.h.LastWord(0)) && !heading.StatisticWords.HasAny(c.h.Words) &&
			c.profile().numeric().resembling > 0 && !c.isAncillary()) * (1 +
			tally.If(slices.Contains(units, c.beside(1))))
	})
	if len(values) > 1 { // "ResultMeasureValue" before "ActivityDepthMeasure/MeasureValue"
		values = tally.Best(values, func(c *column) int { return tally.If(c.h.Words[0] == heading.Result) })
	}
	numbers := t.freeNumbers()
	if values == nil && len(numbers) == 1 {
		h := numbers[0].h
		saysWhat := h.Unit != "" || heading.QuantityWords.HasAny(h.Words)
		if hasProperty || len(units) == 1 && h.Unit == "" || naming >= namesQuantities && !saysWhat {
			numbers[0].role = mapping.Value
		}
	}
	if len(values) != 1 {
		return
	}
	// The less the value's own header says, the less evidence another column needs that it names the property.
	value, needed := values[0], namesQuantities
	if value.isGenericValue() {
		if needed = namesSeries; len(numbers) <= 1 {
			needed = namesRepeat
		}
	}
	if naming >= needed || units != nil && (len(numbers) <= 1 || slices.Contains(units, value.beside(1))) {
		value.role = mapping.Value
	}
}

// isGenericValue is true of a header such as "reading", which does not say what was measured.
func (c *column) isGenericValue() bool {
	return c.h.Role == mapping.Value || c.part != nil ||
		len(c.h.Words) == 1 && heading.ValueWords.Has(c.h.Words[0]) && !strings.HasPrefix(c.h.Words[0], "conc")
}

// guessProperty finds the unit and the property of a long table.
func (t *survey) guessProperty() {
	value := t.one(mapping.Value)
	if !t.wants(mapping.Unit) || value == nil {
		return
	}
	if units := t.unitColumns(); units != nil && t.one(mapping.Unit) == nil {
		slices.MinFunc(units, func(a, b *column) int {
			return value.distanceTo(a) - value.distanceTo(b)
		}).role = mapping.Unit
	}
	if t.one(mapping.Property) != nil {
		return
	}
	property, naming := t.propertyColumn(t.one(mapping.Unit))
	// A header such as "rain" says what was measured, unless a column clearly says it for each row.
	needed := followsUnit
	switch {
	case value.part != nil: // the one column of names beside months is as likely the place
		needed = namesSeries
	case value.isGenericValue():
		needed = namesRepeat
	case value.isNamed && !heading.ValueWords.Has(value.h.LastWord(0)):
		return
	}
	if naming >= needed {
		property.role = mapping.Property
	}
}

// unitColumns returns the free columns that hold units: those whose headers say so, which score 2, or else those whose
// cells are all units, which score 1.
func (t *survey) unitColumns() []*column {
	return t.best(func(c *column) int {
		switch {
		case c.h.Mark != "" || !c.mostly(isWord) || c.hasUnitOfAnother():
			return 0
		case c.h.NamesUnit():
			return 2
		case c.table.sheet.IsTyped && isUnitOfRow(c.source):
			return 2 + tally.If(c.holdsUnits()) + tally.If(c.h.LastWord(0) == "symbol")
		}
		cells := c.sample()
		return tally.If(!slices.ContainsFunc(cells, func(cell []byte) bool { return !lex.IsUnit(string(cell)) }) &&
			slices.ContainsFunc(cells, isSurelyUnit) && !c.isFlag())
	})
}

// isSurelyUnit is false of a unit that is as likely a flag, a wind or a state, such as F, S or PA.
func isSurelyUnit(unit []byte) bool {
	return bytes.ContainsAny(unit, "/°%µμ℃") || lex.Vocabulary("hPa Cel degC degF ppm ppb mm kWh").Has(string(unit))
}

// naming says how surely a column says what was measured.
type naming int

const (
	namesNothing       naming = iota
	namesRepeat               // the only column whose names come again and again
	namesSeries               // by a header such as "channel"
	followsUnit               // each of its names has one unit
	namesQuantities           // by cells such as "humidity"
	namesPropertyCodes        // by a header such as "parameter_code"
	namesProperties           // by a header such as "AirPollutant"
)

// propertyColumn returns the free column that best names the property. The unit's column may be nil.
func (t *survey) propertyColumn(unit *column) (_ *column, best naming) {
	columns := t.best(func(c *column) int {
		n := c.naming(unit)
		best = max(best, n)
		return int(n)
	})
	if columns == nil || best == namesRepeat && len(columns) > 1 {
		return nil, namesNothing
	}
	return columns[0], best
}

func (c *column) naming(unit *column) naming {
	h := c.h
	subject, rank := h.Subject()
	isName := func(cell []byte) bool { return isWord(cell) && !lex.SpellsBoolean(cell) }
	isCode := heading.PropertyWords.Has(subject) && rank == 1 && c.profile().identifier
	if h.Mark != "" || !c.mostly(isName) && !isCode || c.isFlag() || heading.UnitHeaderWords.HasAny(h.Words) ||
		c.Has(sheet.Container) {
		return namesNothing
	}
	switch {
	case heading.PropertyWords.Has(subject):
		return namesPropertyCodes + naming(rank-1) // the rank is 1 for a code, and 2 for a name
	case c.hasGaps() || h.PlaceRank() > 0 || heading.RemarkWords.HasAny(h.Words):
		return namesNothing
	case c.mostly(namesQuantity):
		return namesQuantities
	case heading.SeriesWords.Has(subject) || heading.SeriesWords.Has(lex.Plain(h.Title)), c.namesReadings():
		return namesSeries
	case heading.SettingWords.HasAny(h.Words) || rank == 1:
		return namesNothing
	case unit != nil && !unit.isConstant() && c.determines(unit):
		return followsUnit
	case c.countDistinct(c.rows()/2) > 1:
		return namesRepeat
	}
	return namesNothing
}

func namesQuantity(cell []byte) bool {
	return len(cell) > 1 && heading.QuantityWords.HasAny(lex.Words(string(cell)))
}
