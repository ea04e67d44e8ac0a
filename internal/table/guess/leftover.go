package guess

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file makes each column without a role a measurement or a feature.

func (a *attempt) sortLeftovers() {
	isWide, hasValue := !a.isLong(), a.one(mapping.Value) != nil
	placeholders := a.placeholdersAmongNumbers()
	for _, c := range a.columns {
		switch {
		case c.role != "":
		case isWide && c.holdsMeasurements(placeholders):
			c.role = mapping.Measurement
		case c.h.Mark == heading.MarkJSON && c.h.Name == heading.Result && !hasValue:
			c.role = mapping.Value
		default:
			c.role = mapping.Feature
		}
	}
}

// placeholdersAmongNumbers returns a test for them, so that a column with nothing else is one of numbers too. Alone,
// "M" may be a male.
func (a *attempt) placeholdersAmongNumbers() func(placeholder []byte) bool {
	var found map[string]bool
	return func(placeholder []byte) bool {
		if found == nil {
			found = map[string]bool{}
			for _, c := range a.columns {
				if (c.role == "" || c.role == mapping.Measurement) && c.profile().numeric().resembling > 0 {
					found[string(c.profile().firstPlaceholder)] = true
				}
			}
		}
		return found[string(placeholder)] || len(placeholder) > 1 && !bytes.ContainsFunc(placeholder, unicode.IsLower)
	}
}

// holdsMeasurements reports whether a column of a wide table is a property. Numbers alone do
// not make it one: an identifier, a part of a date and a column without a header are features.
func (c *column) holdsMeasurements(isAmongNumbers func(placeholder []byte) bool) bool {
	h, guesses := c.h, c.table.guesses()
	if h.Mark != "" {
		return h.Mark == heading.MarkSparse || h.Mark == heading.MarkProperty
	}
	if c.source == "" || h.NamesPart() || h.NamesIdentifier() || guesses && c.isAncillary() {
		return false
	}
	switch p := c.profile(); {
	case !guesses:
		return p.resembling*2 >= p.present && !p.identifier
	case p.commonUnit() != "":
		return true
	case lex.IsUnit(h.Unit): // then 090 is a bearing, and "Calm" a wind speed
		return p.resembling > 0 || !p.hasWords() || c.mostly(lex.IsNumeric)
	case c.Has(sheet.String) && max(p.asPoint, p.asComma) == 0 && p.resembling > 0: // "0,0,0,0"
		return false
	case p.present > 0 && p.placeholders == p.present:
		return isAmongNumbers(p.firstPlaceholder) && !c.mostly(isBlankClock)
	default:
		return p.mostlyNumbers() && (!p.identifier || heading.BearingWords.HasAny(h.Words))
	}
}

func isBlankClock(cell []byte) bool { return string(cell) == "--:--" }

// isAncillary reports whether a column is about the row or its measurements, and is not one itself.
func (c *column) isAncillary() bool {
	h, last := c.h, c.h.LastWord(0)
	switch {
	case c.source == "" || h.NamesPart() || c.isCounter() || c.IsOuter || c.isKey() || c.hasLearnt(check.Identifier):
		return true
	case c.table.hasGeometry() && h.PositionRole() != "":
		return true
	case lex.IsUnit(h.Unit): // the flag of a measurement may repeat its unit
		return len(h.Words) > 1 && (heading.FlagWords.Has(last) || heading.GradeWords.Has(last)) && c.isFlag()
	case h.Role == mapping.Place || h.Role == mapping.Time && !h.LastResort || h.ZoneRank() > 0:
		return true
	}
	countsTime := heading.CalendarWords.Has(last) || heading.CalendarWords.Has(lex.Plain(h.Title)) ||
		h.NamesTime() && slices.Contains(h.Words, "decimal")
	return countsTime || c.isIdentifier() || c.isFlag()
}

// isIdentifier reports whether a column's cells are names, even where they are digits.
func (c *column) isIdentifier() bool {
	h := c.h
	if isNamed := h.NamesIdentifier(); isNamed || !c.table.guesses() {
		return isNamed
	}
	switch subject, rank := h.Subject(); {
	case heading.IdentifierWords.Has(h.LastWord(0)): // Cd and Sn are metals too
		return h.LastWord(0) != "cd" && h.LastWord(0) != "sn" || c.holdsIntegers() &&
			(len(h.Words) > 1 || h.Title == "SN")
	case rank == 1:
		return h.Words[0] == "id" || heading.PlaceWords.Has(subject) || heading.NumberedWords.Has(subject)
	case len(h.Words) == 1 && strings.HasSuffix(h.Title, "ID") && !strings.HasSuffix(h.Title, "HUMID"):
		return c.holdsIntegers() && c.isConstant() // as in SOUID
	}
	return false
}

// isCounter reports whether a column numbers the rows. Most headers need the cells to show it, for
// "NO" may be nitric oxide and not a number, and "index" the UV index.
func (c *column) isCounter() bool {
	const enoughRows = 5
	word, isFirst := lex.Plain(c.h.Title), c.Position() == 0
	isNamed := heading.OrdinalWords.Has(word)
	switch {
	case c.h.Title == "#", heading.CounterWords.Has(strings.TrimRight(word, "0123456789")) && c.holdsIntegers():
		return true
	case lex.IsUnit(c.h.Unit):
		return false
	case c.rows() < enoughRows:
		return isNamed && isFirst && c.countsRows()
	}
	return (isNamed || isFirst && c.role == "" && c.table.one(mapping.Time) != nil) && c.countsRows()
}

// isFlag reports whether a column grades the measurements.
func (c *column) isFlag() bool {
	h := c.h
	if heading.FlagWords.HasAny(h.Words) {
		return true
	}
	isGrade := heading.GradeWords.HasAny(h.Words)
	if heading.GradedWords.HasAny(h.Words) { // "air quality" is a measurement, and "air temperature quality" its flag
		isGrade = heading.GradeWords.Has(h.LastWord(0)) && !heading.GradedWords.Has(h.LastWord(1))
	}
	left := c.beside(-1)
	followsSubject := left != nil && lex.Plain(h.Title) == "q"+lex.Plain(left.h.Title) // as Q_TG follows TG
	return (isGrade || followsSubject) && c.holdsIntegers()
}
