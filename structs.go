package obsjson

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/fields"
)

// This file makes an observation of a slice of the caller's structs, and the reverse.
// structs_field.go converts each field's value.

// FromStructs returns the rows of a slice of structs, or of pointers to them. Only fields with an
// obsjson tag count, those of embedded structs included, as in encoding/json. A nil pointer is null.
//
// A long struct is one row:
//
//	type Reading struct {
//		Time    time.Time `obsjson:"datation"` // or a Period, or a string such as "2026-03-02"
//		Station string    `obsjson:"location"` // the name; and an orb.Point or an orb.Polygon
//		Lon     float64   `obsjson:"lon"`      // with "lat", and perhaps "alt"
//		Lat     float64   `obsjson:"lat"`
//		Type    string    `obsjson:"property"` // or a Property
//		Unit    string    `obsjson:"unit"`
//		Value   *float64  `obsjson:"result"`
//		Quality string    `obsjson:"quality"` // any other name is a variable feature
//	}
//
// A wide struct has, in place of "property", "unit" and "result", a field for each property, and gives a row for each:
//
//	Temp  float64 `obsjson:"temp,unit=Cel"`
//	Count int     `obsjson:"count,property"` // without a unit
//
// A result or a variable feature may be a number, a string, a boolean, a time.Time, or whatever else
// encoding/json takes. Any field may be an [ESValue]. An error names the row, from 0, and the field.
func FromStructs[T any](rows []T) (*Observation, error) {
	row, err := newStructRow[T]()
	if err != nil {
		return nil, err
	}
	w := newStructWriter(row.plan, len(rows))
	for i := range rows {
		if !row.load(&rows[i]) {
			return nil, invalidf("row %d is nil", i)
		}
		if err := w.add(i); err != nil {
			return nil, err
		}
	}
	return w.finish(), nil
}

// ToStructs is the reverse of [FromStructs]. For a wide struct it gathers the rows that differ only in their
// property, in the order of the first of each. Features and properties that have no field are passed over.
//
// A value that does not fit its field is an error that names the row and the field: a fraction or too great
// a number for an integer, a text for a number, an interval for a time.Time, a unit other than the tag's, and
// null for anything but a pointer, an interface, a slice, a map or an ESValue. Only the name of a location and
// the unit may be "" for none. A time without a zone is given in UTC; a string keeps its spelling.
func ToStructs[T any](o *Observation) ([]T, error) {
	row, err := newStructRow[T]()
	if err != nil {
		return nil, err
	}
	if o == nil {
		return nil, invalidf("the observation is nil")
	}
	r, err := newStructReader(row.plan, &o.Ilist)
	if err != nil {
		return nil, err
	}
	rows := make([]T, r.lines)
	for i := range rows {
		if err := r.read(i); err != nil {
			return nil, err
		}
		row.store(&rows[i])
	}
	return rows, nil
}

// structRow is the scratch through which each struct passes (see package fields).
type structRow[T any] struct {
	plan    *structPlan
	scratch *T // nil if T is a pointer
}

func newStructRow[T any]() (row structRow[T], err error) {
	row.scratch = new(T)
	value := reflect.ValueOf(row.scratch).Elem()
	if value.Kind() == reflect.Pointer {
		row.scratch, value = nil, reflect.New(value.Type().Elem()).Elem()
	}
	if value.Kind() != reflect.Struct {
		return row, invalidf("a row must be a struct or a pointer to one, not %v", reflect.TypeFor[T]())
	}
	row.plan, err = newStructPlan(value)
	return row, err
}

func (r *structRow[T]) load(row *T) bool {
	if r.scratch != nil {
		*r.scratch = *row
		return true
	}
	value := reflect.ValueOf(row).Elem().Elem()
	if value.IsValid() {
		r.plan.scratch.Set(value)
	}
	return value.IsValid()
}

func (r *structRow[T]) store(row *T) {
	if r.scratch != nil {
		*row = *r.scratch
		return
	}
	value := reflect.New(r.plan.scratch.Type())
	value.Elem().Set(r.plan.scratch)
	reflect.ValueOf(row).Elem().Set(value)
}

// structPlan says what each field of a struct is for.
type structPlan struct {
	scratch  reflect.Value
	features []structFeature
	results  []*structField // one for a long struct, and one for each property of a wide one
	isWide   bool
}

// structFeature is the fields that make up one feature.
type structFeature struct {
	name   string
	kind   Kind
	parts  [partCount]*structField
	fields []*structField // the parts that it has
}

// part is a field's share in its feature.
type part uint8

const (
	partWhole part = iota // for a location, its shape
	partName              // of a location; or the type of a property
	partUnit
	partLon
	partLat
	partAlt
	partCount
)

func newStructPlan(scratch reflect.Value) (*structPlan, error) {
	tagged, err := fields.Of(scratch)
	if err != nil {
		return nil, invalidf("%v", err)
	}
	p := &structPlan{scratch: scratch}
	for _, f := range tagged {
		if err := p.add(newStructField(f)); err != nil {
			return nil, invalidf("the field %s: %v", f.Path, err)
		}
	}
	slices.SortFunc(p.features, func(a, b structFeature) int { return compareFeatureNames(a.name, b.name) })
	if err := p.check(); err != nil {
		return nil, invalidf("the struct %v %v", scratch.Type(), err)
	}
	return p, nil
}

func (p *structPlan) add(f *structField) error {
	name, share := f.Name, partWhole
	switch isText := f.Value.Kind() == reflect.String; {
	case f.IsProperty || name == keyResult:
		if len(p.results) > 0 && (!p.isWide || !f.IsProperty) ||
			slices.ContainsFunc(p.results, func(other *structField) bool { return other.Tag == f.Tag }) {
			return errors.New("a struct has either one result, or one field for each property")
		}
		p.results, p.isWide = append(p.results, f), f.IsProperty
		if f.IsProperty {
			return Prop(f.Name, f.Unit).Err()
		}
		return nil
	case name == "lon" || name == "lat" || name == "alt":
		name, share = KeyLocation, map[string]part{"lon": partLon, "lat": partLat, "alt": partAlt}[name]
	case name == "unit":
		name, share = KeyProperty, partUnit
	case isText && (name == KeyLocation || name == KeyProperty):
		share = partName
	case featureKind(name) == KindNamed:
		if err := new(Ilist).checkName(name, observationModel, memberSet{}); err != nil {
			return err
		}
	}
	if !f.suits(featureKind(name), share) {
		return fmt.Errorf("the type %v cannot hold the %s", f.Value.Type(), f.Name)
	}
	at := slices.IndexFunc(p.features, func(feature structFeature) bool { return feature.name == name })
	if at < 0 {
		at, p.features = len(p.features), append(p.features, structFeature{name: name, kind: featureKind(name)})
	}
	if other := p.features[at].parts[share]; other != nil {
		return fmt.Errorf("%s has the tag %q too", other.Path, f.Name)
	}
	p.features[at].parts[share], p.features[at].fields = f, append(p.features[at].fields, f)
	return nil
}

func (p *structPlan) check() error {
	if len(p.results) == 0 {
		return errors.New(`has no field with the tag obsjson:"result", nor any such as obsjson:"temp,unit=Cel"`)
	}
	for _, f := range p.features {
		has := func(share part) bool { return f.parts[share] != nil }
		switch {
		case has(partLon) != has(partLat) || has(partAlt) && !has(partLon) && !has(partWhole) ||
			has(partLon) && has(partWhole):
			return errors.New(`needs for its position both "lon" and "lat", or else one orb.Point`)
		case f.name == KeyProperty && (p.isWide || has(partWhole) == has(partName) || has(partWhole) && has(partUnit)):
			return errors.New("needs for its property a string and perhaps a unit, or one Property; none if wide")
		}
	}
	return nil
}

// structWriter turns the scratch, line after line, into features and results.
type structWriter struct {
	*structPlan
	lines   int
	columns []structColumn
	results column
}

type typeAndUnit struct{ name, unit string }

// structColumn is a feature in the making.
type structColumn struct {
	values column
	keys   []uint32
	known  dictionary
	// Making a property costs more than all the rest of a row, so each is made once.
	types     []typeAndUnit // of each key
	keyOfType map[typeAndUnit]uint32
}

func newStructWriter(plan *structPlan, lines int) *structWriter {
	w := &structWriter{structPlan: plan, lines: lines, columns: make([]structColumn, len(plan.features))}
	for i := range w.columns {
		w.columns[i].keys = make([]uint32, lines)
	}
	return w
}

func (w *structWriter) add(line int) error {
	for i := range w.features {
		f, c := &w.features[i], &w.columns[i]
		isTexts := f.kind == KindProperty && f.parts[partWhole] == nil
		if isTexts && c.recallsProperty(f, line) {
			continue
		}
		if !isTexts && f.staysTheSame() && line > 0 {
			c.keys[line] = c.keys[line-1]
			continue
		}
		var v ESValue
		switch {
		case isTexts:
			v = c.newProperty(f)
		case f.kind == KindLocation:
			v = f.location()
		default:
			v = f.parts[partWhole].get()
		}
		if err := v.fit(f.kind); err != nil {
			return fieldError(line, f.paths(), err)
		}
		c.keys[line] = c.known.internAt(&c.values, &v)
	}
	for _, f := range w.structPlan.results {
		if f.isPlainFloat() && len(w.results.numbers) > 0 && !math.IsNaN(*f.float) {
			w.results.numbers = append(w.results.numbers, *f.float)
			continue
		}
		v := f.get()
		if v.form == formInvalid {
			return fieldError(line, f.Path, v.Err())
		}
		w.results.addOf(v, w.lines*len(w.structPlan.results))
	}
	return nil
}

// staysTheSame reports whether every field has the value that it had at the last call.
func (f *structFeature) staysTheSame() bool {
	isSame := true
	for _, field := range f.fields {
		isSame = field.staysTheSame != nil && field.staysTheSame() && isSame
	}
	return isSame
}

func fieldError(row int, path string, cause error) error {
	return invalidf("row %d, field %s: %v", row, path, cause)
}

func (f *structFeature) paths() string {
	var paths []string
	for _, field := range f.fields {
		paths = append(paths, field.Path)
	}
	return strings.Join(paths, ", ")
}

func (f *structFeature) typeAndUnit() typeAndUnit {
	return typeAndUnit{f.parts[partName].getText(), f.parts[partUnit].getText()}
}

// recallsProperty gives a line the key of a property that an earlier line had. It mostly follows that of the
// line before.
func (c *structColumn) recallsProperty(f *structFeature, line int) (isKnown bool) {
	if line == 0 {
		return false
	}
	wanted := f.typeAndUnit()
	next := c.keys[line-1] + 1
	if int(next) == len(c.types) {
		next = 0
	}
	if c.types[next] == wanted {
		c.keys[line] = next
		return true
	}
	c.keys[line], isKnown = c.keyOfType[wanted]
	return isKnown
}

func (c *structColumn) newProperty(f *structFeature) ESValue {
	if c.keyOfType == nil {
		c.keyOfType = map[typeAndUnit]uint32{}
	}
	wanted := f.typeAndUnit()
	c.keyOfType[wanted], c.types = uint32(len(c.types)), append(c.types, wanted)
	if wanted == (typeAndUnit{}) {
		return ESValue{}
	}
	return Prop(wanted.name, wanted.unit)
}

func (f *structFeature) location() (v ESValue) {
	if whole := f.parts[partWhole]; whole != nil {
		v = whole.get()
	} else if f.parts[partLon] != nil {
		lon, lat := f.parts[partLon].getFloat(), f.parts[partLat].getFloat()
		if !math.IsNaN(lon) || !math.IsNaN(lat) {
			v = Point(lon, lat)
		}
	}
	if f.parts[partAlt] != nil {
		if alt := f.parts[partAlt].getFloat(); v.form == formPoint && !math.IsNaN(alt) {
			v = PointZ(v.position().Lon(), v.position().Lat(), alt).Named(v.name)
		} else if !math.IsNaN(alt) && v.form != formInvalid {
			return invalidValue("an altitude needs a point")
		}
	}
	if name := f.parts[partName].getText(); name != "" && v.form != formInvalid {
		if v.IsNull() {
			v.kind = KindLocation
		}
		return v.Named(name)
	}
	return v
}

func (w *structWriter) finish() *Observation {
	if w.lines == 0 {
		return new(Observation)
	}
	features := make([]feature, len(w.columns))
	for i, c := range w.columns {
		features[i] = keyedFeature(w.features[i].name, c.values, c.keys)
		features[i].stride = len(w.structPlan.results) // the property of a wide struct varies fastest
	}
	if w.isWide {
		properties := Values(w.structPlan.results, func(f *structField) ESValue { return Prop(f.Name, f.Unit) })
		features = inDefaultOrder(append(features,
			feature{name: KeyProperty, values: columnOf(properties...), stride: 1}))
	}
	return &Observation{Ilist: *new(Ilist).with(features, w.results)}
}
