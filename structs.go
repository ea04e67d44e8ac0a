package obsjson

import (
	"reflect"
)

// This file makes an observation of a slice of the caller's structs, and the reverse.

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
// A struct that has a location, and no time, property or result, is a station. A slice of them gives a list of
// stations for [Observation.Join], in which each other field is a feature.
//
// A result or a variable feature may be a number, a string, a boolean, a time.Time, or whatever else
// encoding/json takes. NaN is null. Any field may be an [ESValue], or a null type of database/sql, such as
// sql.NullTime. The name of a location or the type of a property may be an integer. Tags have these options too:
//
//	Time int64    `obsjson:"datation,unix"`          // seconds since 1970; or unixms, unixus, unixns
//	Rain *float64 `obsjson:"rain,unit=mm,omitempty"` // a null gives no row; 0 still does
//
// An empty slice gives no rows, and features without values. An error names the row, from 0, and the field.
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
// A field takes the property that has its name, or else its type. It is an error if that is two properties, such as
// "indoor" and "outdoor" for a field "temp". For a station's struct, it returns each station of a list or of rows.
//
// A value that does not fit its field is an error that names the row and the field: a fraction or too great
// a number for an integer, a text for a number, an interval for a time.Time, a unit other than the tag's, and
// null for a type that cannot say so, as with [1,null] for a []float64. Only the name of a location and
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
