package table

import (
	"bytes"
	"slices"
	"strings"
	"unicode"
)

// This file makes each column without a role a property or a feature.

func (r *Table) sortLeftovers() {
	isWide := !r.IsLong()
	for i, h := range r.headers {
		switch {
		case r.roles[i] != RoleNone:
		case isWide && r.holdsMeasurements(i):
			r.roles[i] = RoleMeasured
		case h.mark == MarkJSON && h.name == jsonResult && r.column(RoleValue) < 0:
			r.roles[i] = RoleValue
		default:
			r.roles[i] = RoleFeature
		}
		if role := r.roles[i]; r.guesses() && (role == RoleMeasured || role == RoleValue) &&
			r.profile(i).commonUnit() != "" {
			r.headers[i].unit = r.profile(i).commonUnit()
		}
	}
}

// holdsMeasurements reports whether a column of a wide table is a property. Numbers alone do
// not make it one: an identifier, a part of a date and a column without a header are features.
func (r *Table) holdsMeasurements(at int) bool {
	h := r.headers[at]
	if h.mark != "" {
		return h.mark == MarkSparse || h.mark == MarkProperty
	}
	if h.source == "" || slices.Contains(timeParts[:], h.role) || namesIdentifier(h.title) ||
		r.guesses() && r.isAncillary(at) {
		return false
	}
	p := r.profile(at)
	switch {
	case !r.guesses():
		return p.resembling*2 >= p.present && !p.identifier
	case p.commonUnit() != "":
		return true
	case isUnit(h.unit): // then 090 is a bearing, and "Calm" a wind speed
		return p.resembling > 0 || !p.hasWords() || r.mostCells(at, isNumeric)
	case p.present > 0 && p.placeholders == p.present:
		return r.isAmongNumbers(p.firstPlaceholder)
	}
	return p.mostlyNumbers() && (!p.identifier || bearingWords.hasAny(h.words))
}

// isAmongNumbers reports whether the file uses a placeholder among numbers, so that a column with nothing else is
// one of numbers too. Alone, "M" may be a male.
func (r *Table) isAmongNumbers(placeholder []byte) bool {
	if r.placeholders == nil {
		r.placeholders = map[string]bool{}
		for i, role := range r.roles {
			if role != RoleNone && role != RoleMeasured {
				continue
			}
			if p := r.profile(i); p.numeric().resembling > 0 {
				r.placeholders[string(p.firstPlaceholder)] = true
			}
		}
	}
	return r.placeholders[string(placeholder)] ||
		len(placeholder) > 1 && !bytes.ContainsFunc(placeholder, unicode.IsLower)
}

// isAncillary reports whether a column is about the row or its measurements, and is not one itself.
func (r *Table) isAncillary(at int) bool {
	h := r.headers[at]
	last := h.lastWord(0)
	switch {
	case h.source == "" || slices.Contains(timeParts[:], h.role) || r.isCounter(at):
		return true
	case r.hasGeometry() && positionRole(h) != RoleNone, r.records != nil && r.records.fields[at].isOuter:
		return true
	case isUnit(h.unit): // the flag of a measurement may repeat its unit
		return len(h.words) > 1 && (flagWords.has(last) || gradeWords.has(last)) && r.isFlag(at)
	case h.role == RolePlace || h.role == RoleTime && !h.lastResort || zoneRank(h) > 0:
		return true
	}
	countsTime := calendarWords.has(last) || calendarWords.has(plainWord(h.title)) ||
		h.namesTime() && slices.Contains(h.words, "decimal")
	return countsTime || r.isIdentifier(at) || r.isFlag(at)
}

// isIdentifier reports whether a column's cells are names, even where they are digits.
func (r *Table) isIdentifier(at int) bool {
	h := r.headers[at]
	if isNamed := namesIdentifier(h.title); isNamed || !r.guesses() {
		return isNamed
	}
	switch subject, rank := h.subject(); {
	case identifierWords.has(h.lastWord(0)): // Cd and Sn are metals too
		return h.lastWord(0) != "cd" && h.lastWord(0) != "sn" ||
			r.holdsIntegers(at) && (len(h.words) > 1 || h.title == "SN")
	case rank == 1:
		return h.words[0] == "id" || placeWords.has(subject) || numberedWords.has(subject)
	case len(h.words) == 1 && strings.HasSuffix(h.title, "ID") && !strings.HasSuffix(h.title, "HUMID"):
		return r.holdsIntegers(at) && r.isConstant(at) // as in SOUID
	}
	return false
}

// isCounter reports whether a column numbers the rows. Most headers need the cells to show it, for
// "NO" may be nitric oxide and not a number, and "index" the UV index.
func (r *Table) isCounter(at int) bool {
	const enoughRows = 5
	h := r.headers[at]
	isNamed := ordinalWords.has(plainWord(h.title))
	switch {
	case h.title == "#", counterWords.has(strings.TrimRight(plainWord(h.title), "0123456789")) && r.holdsIntegers(at):
		return true
	case isUnit(h.unit):
		return false
	case r.Rows() < enoughRows:
		return isNamed && at == 0 && r.countsRows(at)
	}
	return (isNamed || at == 0 && r.column(RoleTime) > 0) && r.countsRows(at)
}

// isFlag reports whether a column grades the measurements.
func (r *Table) isFlag(at int) bool {
	h := r.headers[at]
	if flagWords.hasAny(h.words) {
		return true
	}
	isGrade := gradeWords.hasAny(h.words)
	if gradedWords.hasAny(h.words) { // "air quality" is a measurement, and "air temperature quality" its flag
		isGrade = gradeWords.has(h.lastWord(0)) && !gradedWords.has(h.lastWord(1))
	}
	followsSubject := at > 0 && plainWord(h.title) == "q"+plainWord(r.headers[at-1].title) // as Q_TG follows TG
	return (isGrade || followsSubject) && r.holdsIntegers(at)
}
