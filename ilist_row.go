package obsjson

import (
	"iter"
	"math"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Rows ranges over the rows in order, with their positions.
func (l Ilist) Rows() iter.Seq2[int, Row] { return l.rows(ilistModel) }

// Row returns the row at a position. Like indexing a slice, it panics if there is none.
func (l Ilist) Row(i int) Row { return l.row(i, ilistModel) }

func (l *Ilist) rows(m model) iter.Seq2[int, Row] {
	source := l.rowSource(m)
	return func(yield func(int, Row) bool) {
		for i := range source.Len() {
			if !yield(i, Row{source, i}) {
				return
			}
		}
	}
}

func (l *Ilist) row(i int, m model) Row {
	l.stored.at(i) // to panic here, not at the row's first use
	return Row{l.rowSource(m), i}
}

// Row is one result and its feature values. It is a view of the list as it was when the row
// was taken. It can be written but not read back: to send rows, send a list of them.
type Row struct {
	list  *rowSource
	index int
}

// rowSource is a list as its rows read it.
type rowSource struct {
	Ilist
	model   model
	defined [len(definedFeatures)]*feature // nil where there is none
}

func (l *Ilist) rowSource(m model) *rowSource {
	source, features := &rowSource{Ilist: *l, model: m}, l.features()
	for i := range features {
		if position := definedPosition(features[i].name); position >= 0 {
			source.defined[position] = &features[i]
		}
	}
	return source
}

// Result returns the row's result.
func (r Row) Result() ESValue {
	results := r.list.results()
	if r.index < len(results.numbers()) && !math.IsNaN(results.numbers()[r.index]) {
		return ESValue{form: formNumber, a: math.Float64bits(results.numbers()[r.index])} // spares two copies
	}
	return results.at(r.index)
}

// Value returns the row's value of a feature, or null if there is no such feature.
func (r Row) Value(feature string) ESValue {
	features := r.list.features()
	if i := findFeature(features, feature); i >= 0 {
		return features[i].at(r.index)
	}
	return ESValue{}
}

// Time returns the row's datation, if that is an instant.
func (r Row) Time() (time.Time, bool) {
	// This and the next two read the column directly, since making an ESValue would take most of their time.
	if f := r.list.defined[0]; f != nil && f.values.holds(shapeInstant) {
		return f.values.instants()[f.key(r.index)].Time(), true
	}
	return r.Value(KeyDatation).Time()
}

// Point returns the row's location, if that is a point.
func (r Row) Point() (orb.Point, bool) {
	f := r.list.defined[1]
	if f != nil && f.values.holds(shapePoint) {
		return f.values.points()[f.key(r.index)], true
	}
	if f != nil && f.values.holds(shapeRaised) {
		return raisedPosition(f.values.raised()[f.key(r.index)]).Point, true
	}
	if v := f.unpackedAt(r.index); v != nil && v.form == formPoint {
		return v.point(), true
	}
	return orb.Point{}, false
}

// Property returns the row's property, if that is more than a name.
func (r Row) Property() (p Property, ok bool) {
	if v := r.list.defined[2].unpackedAt(r.index); v != nil {
		ok = v.property(&p)
		return p, ok
	}
	return r.Value(KeyProperty).Property()
}

// Cell returns the row's feature values in a new map, ready for Add or Lookup.
func (r Row) Cell() Cell {
	features := r.list.features()
	cell := make(Cell, len(features))
	for i := range features {
		cell[features[i].name] = features[i].at(r.index)
	}
	return cell
}

// String returns the cell and the result on one line.
func (r Row) String() string { return r.list.describeCell(r.index) + ": " + r.Result().String() }

// describeCell names a row's cell for a message.
func (l *Ilist) describeCell(row int) string {
	features := l.features()
	parts := make([]string, len(features))
	for i := range features {
		parts[i] = printable(features[i].name) + "=" + syntax.Clip(features[i].at(row).String(), 120)
	}
	return "{" + syntax.Clip(strings.Join(parts, " "), 1000) + "}"
}

// IsZero reports whether the row is the zero Row, which belongs to no list and is written as null.
func (r Row) IsZero() bool { return r.list == nil }
