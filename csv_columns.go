package obsjson

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// byText converts each distinct cell of a column once.
func (r *csvReader) byText(at int, name string, convert func(row int, cell []byte) (ESValue, error)) (feature, error) {
	var values column
	var previous []byte
	keys, known, d := make([]uint32, r.rows()), map[string]uint32{}, dictionary{}
	for row := range keys {
		cell := r.cell(row, at)
		if row > 0 && bytes.Equal(cell, previous) {
			keys[row] = keys[row-1]
			continue
		}
		key, ok := known[string(cell)]
		if !ok {
			v, err := convert(row, cell)
			if err != nil {
				return keyedFeature(name, columnOf(v), nil), err
			}
			key = d.intern(&values, v)
			known[string(cell)] = key
		}
		keys[row], previous = key, cell
	}
	r.step()
	return keyedFeature(name, values, keys), nil
}

// texts reads a column as text, or returns a single null if there is no such column.
func (r *csvReader) texts(at int, name string) feature {
	if at < 0 {
		return constantFeature(name, ESValue{})
	}
	naIsText := r.headers[at].mark == "" && r.holdsCountryCodes(at)
	f, _ := r.byText(at, name, func(_ int, cell []byte) (ESValue, error) { // it cannot fail
		if r.missing[string(cell)] || meansNoText(string(cell)) && (!naIsText || string(cell) != "NA") {
			return ESValue{}, nil
		}
		return Text(cellText(cell)), nil
	})
	return f
}

// holdsCountryCodes keeps Namibia, NA, from being read as missing.
func (r *csvReader) holdsCountryCodes(at int) bool {
	hasOthers := strings.Contains(plainWord(r.names[at]), "country")
	for row := range r.rows() {
		cell := r.cell(row, at)
		if len(cell) > 0 && (len(cell) != 2 || cell[0]-'A' >= 26 || cell[1]-'A' >= 26) {
			return false
		}
		hasOthers = hasOthers || len(cell) > 0 && string(cell) != "NA"
	}
	return hasOthers
}

// cells reads a column that is not numeric: as its mark says, or as booleans, or as text.
func (r *csvReader) cells(at int, name string) (feature, error) {
	switch mark := r.headers[at].mark; {
	case mark == markJSON || mark == markProperty:
		return r.byText(at, name, func(row int, cell []byte) (ESValue, error) {
			if len(cell) == 0 {
				return ESValue{}, nil
			}
			return r.parsed(row, at, cell, featureKind(name))
		})
	case mark == "" && r.holdsBooleans(at):
		return r.byText(at, name, func(_ int, cell []byte) (ESValue, error) {
			if r.isMissingNumber(cell) {
				return ESValue{}, nil
			}
			return Bool(cell[0]|0x20 == 't'), nil
		})
	}
	return r.texts(at, name), nil
}

func spellsBoolean(cell []byte) bool {
	return bytes.EqualFold(cell, []byte("true")) || bytes.EqualFold(cell, []byte("false"))
}

// holdsBooleans is true of a column of missing cells too.
func (r *csvReader) holdsBooleans(at int) bool {
	for row := range r.rows() {
		if cell := r.cell(row, at); !r.isMissingNumber(cell) && !spellsBoolean(cell) {
			return false
		}
	}
	return !r.holdsCountryCodes(at)
}

// leftover reads a column as a feature of its own.
func (r *csvReader) leftover(at int) (feature, error) {
	h := r.headers[at]
	name := h.name
	if h.mark != "" && strings.HasPrefix(name, `"`) {
		if v, err := parseValue([]byte(name), syntax.JSON, KindNamed, r.limits); err == nil {
			name = v.text
		}
	}
	// A mark vouches for a name that an observation can hold, although it is reserved.
	isVouched := h.mark == markJSON && featureKind(name) != KindNamed || h.mark != "" && roleOf(name) == roleOther
	if isReserved(name) && !isVouched {
		name = freeName(name, func(name string) bool { return slices.Contains(r.names, name) })
		r.notef("the name of the column %q is reserved by the format, so the feature is %q", h.name, name)
	}
	if h.mark != "" {
		return r.cells(at, name)
	}
	if p := r.profile(at); p.present == 0 || !p.allNumbers() || p.identifier || namesIdentifier(h.title) {
		return r.cells(at, name)
	}
	numbers, err := r.numbers(at)
	return perRowFeature(name, numbers), err
}

// measurements reads a wide table's column and the property that its header gives.
func (r *csvReader) measurements(at int) (property ESValue, values column, err error) {
	h := r.headers[at]
	if h.mark != markProperty {
		values, err = r.numbers(at)
		if property = Prop(h.title, h.unit); property.Err() != nil {
			err = r.headerError(at, "%v", property.Err())
		}
		return property, values, err
	}
	if property, err = parseValue([]byte(h.name), syntax.JSON, KindProperty, r.limits); err != nil {
		return property, values, r.headerError(at, "the header is no property: %s", syntax.AsError[Error](err).Message)
	}
	f, err := r.cells(at, keyResult)
	return property, f.values.take(f.allKeys(r.rows())), err
}

// properties joins a long table's property and unit columns. The value column's header
// stands in for either if it is absent.
func (r *csvReader) properties(value csvHeader) (feature, error) {
	types, units := r.texts(r.column(csvProperty), KeyProperty), r.texts(r.column(csvUnit), KeyProperty)
	if r.column(csvProperty) < 0 {
		types = constantFeature(KeyProperty, Text(value.title))
	}
	pairs := numberCells([]feature{types, units}, r.rows())
	var values column
	for row, pair := range pairs.ofRow {
		if int(pair) < values.len() {
			continue
		}
		property := Prop(types.at(row).text, cmp.Or(units.at(row).text, value.unit))
		if property.Err() != nil {
			return feature{}, r.cellError(row, max(r.column(csvProperty), 0), "expected the name of a property")
		}
		values.add(property)
	}
	return keyedFeature(KeyProperty, values, pairs.ofRow), nil
}

// locations joins the columns of the place and the position.
func (r *csvReader) locations() (feature, error) {
	var coordinates [3]column
	for i := range coordinates {
		if at := r.column(csvLon + csvRole(i)); at >= 0 {
			var err error
			if coordinates[i], err = r.numbers(at); err != nil {
				return feature{}, err
			}
		}
	}
	names, d := r.texts(r.column(csvPlace), KeyLocation), dictionary{}
	var values column
	keys := make([]uint32, r.rows())
	for row := range keys {
		v, err := r.position(row, &coordinates)
		if err != nil {
			return feature{}, err
		}
		if name := names.at(row).text; name != "" {
			v.kind, v.name = KindLocation, name
		}
		keys[row] = d.intern(&values, v)
	}
	return keyedFeature(KeyLocation, values, keys), nil
}

// position returns null for a row that has no coordinates at all.
func (r *csvReader) position(row int, coordinates *[3]column) (ESValue, error) {
	numbers, given := [3]float64{math.NaN(), math.NaN(), math.NaN()}, false
	for i := range coordinates {
		if coordinates[i].len() > 0 {
			numbers[i] = coordinates[i].float(row)
			given = given || !math.IsNaN(numbers[i])
		}
	}
	if !given {
		return ESValue{}, nil
	}
	for i, most := range [2]float64{360, 90} {
		if !(math.Abs(numbers[i]) <= most) {
			return ESValue{}, r.cellError(row, r.column(csvLon+csvRole(i)), "expected a %s, in degrees up to ±%v", csvRoles[csvLon+csvRole(i)].name, most)
		}
		if h := &r.headers[r.column(csvLon+csvRole(i))]; h.unit != "" && h.countsBackward() {
			numbers[i] = -numbers[i]
		}
	}
	if math.IsNaN(numbers[2]) {
		return Point(numbers[0], numbers[1]), nil
	}
	if v := PointZ(numbers[0], numbers[1], numbers[2]); v.Err() == nil {
		return v, nil
	}
	return ESValue{}, r.cellError(row, r.column(csvAlt), "expected an altitude in metres")
}
