package table

import (
	"bytes"
	"math"
	"slices"
	"strings"
)

// This file gives roles that no usual header has claimed, by the words of the headers and by the cells.
// A guess is never an error: where it is unsure, the columns stay what they would be without it.

// guesses is false of a table in our own layout.
func (r *Table) guesses() bool { return r.origin != ours }

// placeRank says how surely a header or a key names the place. The highest wins:
//
//	7  station_name   says that it is a name
//	5  station        the word alone
//	3  station_id     a code or a number
//	0  distance_to_station, and whatever has no word for a place
//
// With "location" or "place" for "station", each is one less, as those also serve for "indoor" or "left bank".
func placeRank(h heading) int {
	subject, rank := h.subject()
	if !placeWords.has(subject) || vocabulary("to from per").hasAny(h.words) || h.lastWord(1) == "of" {
		return 0
	}
	return 2*(rank+rankOf(nameWords.has(h.lastWord(0)))) + rankOf(subject != "location" && subject != "place")
}

// positionRole returns RoleLon, RoleLat or RoleAlt for a header or a key that names one, and else RoleNone.
func positionRole(h heading) Role {
	has := func(words vocabulary) bool {
		// "long" is also a length, and "Long Wave" no position.
		return words.hasAny(h.words) && (!slices.Contains(h.words, "long") || h.lastWord(0) == "long")
	}
	switch {
	case h.role == RoleLon || h.role == RoleLat || h.role == RoleAlt:
		return h.role
	case len(h.words) > 4 || statisticWords.hasAny(h.words) || has(longitudeWords) && has(latitudeWords):
	case has(longitudeWords):
		return RoleLon
	case has(latitudeWords):
		return RoleLat
	case len(h.words) == 1 && has(altitudeWords):
		return RoleAlt
	case len(h.words) == 2 && (has(placeWords) || has(coordinateWords)) && (has(altitudeWords) || has("height")):
		return RoleAlt
	}
	return RoleNone
}

func (r *Table) guessLocation() {
	if r.marked(jsonLocation) >= 0 {
		return
	}
	if places := r.bestColumns(func(i int) int {
		if rank := placeRank(r.headers[i]); rank > 0 && !r.isEmpty(i) && r.holdsIntegers(i) {
			return rank
		}
		return 0
	}); places != nil && r.column(RolePlace) < 0 {
		r.roles[places[0]] = RolePlace
	}
	if r.hasGeometry() {
		// A feature of GeoJSON is a place, so that its name needs no other word.
		names := r.bestColumns(func(i int) int { return rankOf(plainWord(r.names[i]) == "name" && !r.isEmpty(i)) })
		if names != nil && r.column(RolePlace) < 0 {
			r.roles[names[0]] = RolePlace
		}
		return
	}
	lon, lat := r.coordinate(RoleLon, 360), r.coordinate(RoleLat, 90)
	if lon < 0 || lat < 0 || r.profile(lon).present != r.profile(lat).present {
		return
	}
	r.roles[lon], r.roles[lat] = RoleLon, RoleLat
	if alt := r.coordinate(RoleAlt, math.MaxFloat64); alt >= 0 && isMetres(r.headers[alt].unit) && !r.hasGaps(lon) {
		r.roles[alt] = RoleAlt
	}
}

// coordinate returns the column that has a role, or else the free one with the shortest header that suggests
// it and with numbers in range, or -1.
func (r *Table) coordinate(role Role, most float64) int {
	if at := r.column(role); at >= 0 {
		return at
	}
	isOutOfRange := func(c span) bool {
		number, isQuick := quickNumber(r.bytes(c), '.')
		if !isQuick {
			number, _ = looseNumber(string(r.bytes(c)))
		}
		return math.Abs(number) > most && !r.missingNumbers[number]
	}
	at := firstOf(r.bestColumns(func(i int) int {
		fits := positionRole(r.headers[i]) == role && r.profile(i).present > 0 && r.profile(i).allNumbers() &&
			!slices.ContainsFunc(r.columns[i], isOutOfRange)
		return rankOf(fits) * (10 - len(r.headers[i].words)) // "lat" scores 9, and "gps_lat" 8
	}))
	if at >= 0 {
		r.headers[at].role = role // so that "(°W)" counts
	}
	return at
}

// freeNumbers returns the free columns that hold measurements.
func (r *Table) freeNumbers() []int {
	return r.bestColumns(func(i int) int { return rankOf(r.holdsNumbers(i) && !r.isAncillary(i)) })
}

// guessValue makes the table long if one column has the values, and another says what they are.
func (r *Table) guessValue() {
	if !r.wants(RoleValue) || r.column(RoleValue) >= 0 {
		return
	}
	_, naming := r.propertyColumn(-1)
	if r.column(RoleProperty) >= 0 {
		naming = namesProperties
	}
	units := r.unitColumns()
	if naming == namesNothing && units == nil {
		return
	}
	// A column with a header such as "Concentration" scores 1, or 2 if a column of units comes right after it.
	values := r.bestColumns(func(i int) int {
		h := r.headers[i]
		return rankOf(valueWords.has(h.lastWord(0)) && !statisticWords.hasAny(h.words) &&
			r.profile(i).numeric().resembling > 0 &&
			!r.isAncillary(i)) * (1 + rankOf(slices.Contains(units, i+1)))
	})
	numbers := r.freeNumbers()
	if values == nil && len(numbers) == 1 {
		h := r.headers[numbers[0]]
		saysWhat := h.unit != "" || quantityWords.hasAny(h.words)
		if r.column(RoleProperty) >= 0 || len(units) == 1 && h.unit == "" || naming >= namesQuantities && !saysWhat {
			r.roles[numbers[0]] = RoleValue
		}
	}
	if len(values) != 1 {
		return
	}
	// The less the value's own header says, the less evidence another column needs that it names the property.
	value, needed := values[0], namesQuantities
	if isGenericValue(r.headers[value]) {
		if needed = namesSeries; len(numbers) <= 1 {
			needed = namesRepeat
		}
	}
	if naming >= needed || units != nil && (len(numbers) <= 1 || slices.Contains(units, value+1)) {
		r.roles[value] = RoleValue
	}
}

// isGenericValue is true of a header such as "reading", which does not say what was measured.
func isGenericValue(h heading) bool {
	return h.role == RoleValue || len(h.words) == 1 && valueWords.has(h.words[0]) &&
		!strings.HasPrefix(h.words[0], "conc")
}

// guessProperty finds the unit and the property of a long table.
func (r *Table) guessProperty() {
	if !r.wants(RoleUnit) {
		return
	}
	value := r.column(RoleValue)
	if units := r.unitColumns(); units != nil && r.column(RoleUnit) < 0 {
		nearest := slices.MinFunc(units, func(a, b int) int { return distance(value, a) - distance(value, b) })
		r.roles[nearest] = RoleUnit
	}
	if r.column(RoleProperty) >= 0 || value < 0 {
		return
	}
	column, naming := r.propertyColumn(r.column(RoleUnit))
	// A header such as "rain" says what was measured, unless a column clearly says it for each row.
	needed := followsUnit
	if h := r.headers[value]; isGenericValue(h) {
		needed = namesRepeat
	} else if r.options.Value != "" && !valueWords.has(h.lastWord(0)) {
		return
	}
	if naming >= needed {
		r.roles[column] = RoleProperty
	}
}

// unitColumns returns the free columns that hold units: those whose headers say so, which score 2, or else those whose
// cells are all units, which score 1.
func (r *Table) unitColumns() []int {
	return r.bestColumns(func(i int) int {
		switch h := r.headers[i]; {
		case h.mark != "" || !r.mostCells(i, func(cell []byte) bool { return shapeOf(cell) == shapeWord }):
			return 0
		case h.namesUnit():
			return 2
		}
		cells := r.sample(i)
		return rankOf(countFunc(cells, func(cell []byte) bool { return isUnit(string(cell)) }) == len(cells) &&
			slices.ContainsFunc(cells, isSurelyUnit) && !r.isFlag(i))
	})
}

// isSurelyUnit is false of a unit that is as likely a flag, a wind or a state, such as F, S or PA.
func isSurelyUnit(unit []byte) bool {
	return bytes.ContainsAny(unit, "/°%µμ") || vocabulary("hPa Cel degC degF ppm ppb mm kWh").has(string(unit))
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

// propertyColumn returns the free column that best names the property. The unit's column may be -1.
func (r *Table) propertyColumn(unit int) (column int, best naming) {
	columns := r.bestColumns(func(i int) int {
		n := r.namingOf(i, unit)
		best = max(best, n)
		return int(n)
	})
	if columns == nil || best == namesRepeat && len(columns) > 1 {
		return -1, namesNothing
	}
	return columns[0], best
}

func (r *Table) namingOf(column, unit int) naming {
	h := r.headers[column]
	subject, rank := h.subject()
	isName := func(cell []byte) bool { return shapeOf(cell) == shapeWord && !spellsBoolean(cell) }
	if h.mark != "" || !r.mostCells(column, isName) || r.isFlag(column) || unitHeaderWords.hasAny(h.words) {
		return namesNothing
	}
	switch {
	case propertyWords.has(subject):
		return namesPropertyCodes + naming(rank-1) // the rank is 1 for a code, and 2 for a name
	case r.hasGaps(column) || placeRank(h) > 0 || remarkWords.hasAny(h.words):
		return namesNothing
	case r.mostCells(column, namesQuantity):
		return namesQuantities
	case seriesWords.has(subject) || seriesWords.has(plainWord(h.title)):
		return namesSeries
	case settingWords.hasAny(h.words) || rank == 1:
		return namesNothing
	case unit >= 0 && !r.isConstant(unit) && r.determines(column, unit):
		return followsUnit
	case len(r.distinct(column, r.Rows()/2)) > 1:
		return namesRepeat
	}
	return namesNothing
}

func namesQuantity(cell []byte) bool {
	return len(cell) > 1 && quantityWords.hasAny(wordsOf(string(cell)))
}

// determines reports whether rows that agree in one column agree in another, as far as the first rows show.
func (r *Table) determines(column, other int) bool {
	const enoughRows = 1000
	seen := map[string]string{}
	for row := range min(r.Rows(), enoughRows) {
		key, value := string(r.cell(row, column)), string(r.cell(row, other))
		if known, ok := seen[key]; ok && known != value {
			return false
		}
		seen[key] = value
	}
	return len(seen) < r.Rows() || r.Rows() < 4
}
