package obsjson

import (
	"math"
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/planar"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has the operations that take parts of a list: by condition, by value, by size, and as a
// matrix or a series.

// Condition is a test of rows, for Filter and Series. One on a feature is made once for each
// value, not for each row, and no row passes it if there is no such feature.
// The zero value passes every row.
type Condition struct {
	feature string
	value   func(ESValue) bool
	row     func(Row) bool
}

// Where passes the rows for which keep returns true.
func Where(keep func(Row) bool) Condition { return Condition{row: keep} }

// HasValue passes the rows whose feature has one of the values, as [ESValue.Compare] matches them.
func HasValue(feature string, values ...ESValue) Condition {
	var wanted column
	d := dictionary{sameness: byCell}
	for _, v := range values {
		d.intern(&wanted, v)
		if fitted, ok := asKind(v, featureKind(feature)); ok {
			d.intern(&wanted, fitted)
		}
	}
	return Condition{feature: feature, value: func(v ESValue) bool {
		_, _, found := d.find(&wanted, v)
		return found
	}}
}

// HasName passes the rows whose value of a feature has one of the names, or is one as a text.
func HasName(feature string, names ...string) Condition {
	return Condition{feature: feature, value: func(v ESValue) bool { return goesBy(v, names) }}
}

// goesBy reports whether a value has one of the names, or is a text that equals one.
func goesBy(v ESValue, names []string) bool {
	return v.name != "" && slices.Contains(names, v.name) || v.form == formString && slices.Contains(names, v.text)
}

// OfProperty passes the rows whose property has one of the given types or names.
func OfProperty(types ...string) Condition {
	return Condition{feature: KeyProperty, value: func(v ESValue) bool {
		p, ok := v.Property()
		return ok && slices.Contains(types, p.Type) || goesBy(v, types)
	}}
}

// During passes the rows whose datation is at or after from, and before to. A zero time
// leaves that end open. An interval or slot passes if it overlaps the range; one that only ends at from does not.
func During(from, to time.Time) Condition {
	overlaps := func(start, end time.Time) bool {
		return (to.IsZero() || start.Before(to)) && (from.IsZero() || end.After(from) || start.Equal(from))
	}
	isEmpty := !from.IsZero() && !to.IsZero() && !from.Before(to)
	return Condition{feature: KeyDatation, value: func(v ESValue) bool {
		v, _ = asKind(v, KindDatation)
		for i, count := 0, v.boundCount(); i < count && !isEmpty; i += 2 {
			if overlaps(v.bound(i).Moment().Time(), v.bound(min(i+1, count-1)).Moment().Time()) {
				return true
			}
		}
		return false
	}}
}

// InBox passes the rows whose location lies in the box or on its edge, or is a polygon that
// touches it. A box whose west exceeds its east crosses the antimeridian.
func InBox(west, south, east, north float64) Condition {
	boxes := []orb.Bound{{Min: orb.Point{west, south}, Max: orb.Point{east, north}}}
	if west > east {
		boxes = append(boxes, boxes[0])
		boxes[0].Max[0], boxes[1].Min[0] = 180, -180
	}
	return Condition{feature: KeyLocation, value: func(v ESValue) bool {
		return slices.ContainsFunc(boxes, func(box orb.Bound) bool {
			if point, ok := v.Point(); ok {
				return box.Contains(point)
			}
			polygon, ok := v.Polygon()
			return ok && south <= north && planar.NewArea(polygon).Touches(planar.NewArea(box.ToPolygon()))
		})
	}}
}

// InPolygon passes the rows whose location lies in the polygon or on an edge of it, or is a
// polygon that touches it. As in GeoJSON, edges are straight in longitude and latitude.
func InPolygon(area orb.Polygon) Condition {
	prepared := planar.NewArea(area)
	return Condition{feature: KeyLocation, value: func(v ESValue) bool {
		if point, ok := v.Point(); ok {
			return prepared.Holds(point)
		}
		polygon, ok := v.Polygon()
		return ok && prepared.Touches(planar.NewArea(polygon))
	}}
}

// Filter returns the rows that pass every condition, with only the feature values that they use.
func (l Ilist) Filter(conditions ...Condition) *Ilist {
	return l.take(l.matching(conditions, ilistModel))
}

// Filter returns an observation of the rows that pass every condition. See [Ilist.Filter].
func (o Observation) Filter(conditions ...Condition) *Observation {
	return o.forParts().withRows(o.take(o.matching(conditions, observationModel)))
}

// matching returns the rows that pass every condition.
func (l *Ilist) matching(conditions []Condition, m model) []uint32 {
	rows := keyset.Sequence(0, l.Len())
	for _, c := range conditions {
		switch i := findFeature(l.features(), c.feature); {
		case c.row != nil:
			source := l.rowSource(m)
			rows = slices.DeleteFunc(rows, func(row uint32) bool { return !c.row(Row{source, int(row)}) })
		case c.value == nil:
		case i < 0:
			return nil
		default:
			f := &l.features()[i]
			passes := make([]bool, f.len())
			for key := range passes {
				passes[key] = c.value(f.values.at(key))
			}
			rows = slices.DeleteFunc(rows, func(row uint32) bool { return !passes[f.key(int(row))] })
		}
	}
	return rows
}

// SplitBy returns one list for each value of a feature that a row has, in the order of the
// feature's values. Merging them gives the same rows, grouped by that feature.
func (l Ilist) SplitBy(feature string) ([]*Ilist, error) {
	i, err := l.featureNamed(feature)
	if err != nil || l.Len() == 0 {
		return nil, err
	}
	f, _ := l.features()[i].distinct(byCell, l.Len())
	var parts []*Ilist
	for _, rows := range keyset.GroupRows(f.allKeys(l.Len()), f.len()) {
		if len(rows) > 0 {
			parts = append(parts, l.take(rows))
		}
	}
	return parts, nil
}

// SplitBy is [Ilist.SplitBy], with the observation's other members in every part.
func (o Observation) SplitBy(feature string) ([]*Observation, error) {
	return o.forParts().withRowsOfEach(o.Ilist.SplitBy(feature))
}

// Chunks returns the rows in order, in lists of at most size rows. Where the rows make a
// grid, it cuts between whole steps, so that chunks need no explicit index. Merging them
// gives the same rows; that takes [KeepBoth] if some rows share a cell.
func (l Ilist) Chunks(size int) ([]*Ilist, error) {
	if size < 1 {
		return nil, invalidf("a chunk must hold at least 1 row, not %d", size)
	}
	step := 1
	if features, isGrid := l.grid(); isGrid && size < l.Len() {
		for _, g := range gridGroups(features) {
			if g.stride <= size {
				step = max(step, g.stride)
			}
		}
	}
	size = min(size/step*step, l.Len())
	var parts []*Ilist
	for start := 0; start < l.Len(); start += size {
		parts = append(parts, l.take(keyset.Sequence(start, start+min(size, l.Len()-start))))
	}
	return parts, nil
}

// Chunks is [Ilist.Chunks], with the observation's other members in every chunk.
func (o Observation) Chunks(size int) ([]*Observation, error) {
	return o.forParts().withRowsOfEach(o.Ilist.Chunks(size))
}

func (o *Observation) withRowsOfEach(lists []*Ilist, err error) ([]*Observation, error) {
	var parts []*Observation
	for _, l := range lists {
		parts = append(parts, o.withRows(l))
	}
	return parts, err
}

// Matrix is the numeric results as a dense array.
type Matrix struct {
	// Axes gives the feature and the values of each dimension.
	Axes []Feature
	// Shape gives the length of each dimension.
	Shape []int
	// Values is in row-major order, the last axis varying fastest, with NaN where there is no number.
	Values []float64
}

// At returns the value at one position on each axis. It panics if there is no such place.
func (m *Matrix) At(positions ...int) float64 {
	if len(positions) != len(m.Shape) {
		panic("obsjson: Matrix.At needs one position for each axis")
	}
	offset := 0
	for axis, position := range positions {
		_ = m.Axes[axis].Values[position] // to panic rather than stray into the next row
		offset = offset*m.Shape[axis] + position
	}
	return m.Values[offset]
}

// Matrix arranges the results along the named features. With none named, it takes the axes
// of [Information.Dimension], so the shape depends on the data: name them for a fixed one.
// It is an error for two results to fall in one place, or for the places to exceed the limit on results.
func (l Ilist) Matrix(axes []string, limits *Limits) (*Matrix, error) {
	features, err := l.matrixAxes(axes)
	if err != nil {
		return nil, err
	}
	m, size, places := new(Matrix), 1, make([]uint32, l.Len())
	for _, f := range features {
		var fits bool
		if size, fits = keyset.Product(size, f.len(), limits.resolved().MaxResults); !fits {
			return nil, (*Error)(limits.resolved().TooManyResults(-1))
		}
		m.Axes, m.Shape = append(m.Axes, Feature{f.name, f.values.unpacked()}), append(m.Shape, f.len())
		for row, key := range f.allKeys(l.Len()) {
			places[row] = places[row]*uint32(f.len()) + key
		}
	}
	m.Values = slices.Repeat([]float64{math.NaN()}, size)
	taken := make([]bool, size)
	for row, place := range places {
		if taken[place] {
			return nil, invalidf("the rows %d and %d fall in one place along %s; the second is %s",
				slices.Index(places, place), row, syntax.QuoteAll(featureNames(features)), l.describeCell(row))
		}
		m.Values[place], taken[place] = l.results().float(row), true
	}
	return m, nil
}

// matrixAxes returns the named features without repeats or, with none named, the leader of each
// axis.
func (l *Ilist) matrixAxes(names []string) (axes []feature, err error) {
	if len(names) == 0 {
		s := l.shape()
		if s.sharedRows != nil {
			return nil, l.sharedCellError(s.sharedRows)
		}
		for _, a := range s.axes {
			axes = append(axes, s.features[a.feature])
		}
		return axes, nil
	}
	positions, err := l.featuresNamed(names)
	for _, i := range positions {
		f, _ := l.features()[i].distinct(byCell, l.Len())
		axes = append(axes, f)
	}
	return axes, err
}

// Series is one property's numbers over time.
type Series struct {
	// Times ascend. An interval or a slot stands at its start.
	Times []time.Time
	// Values has a number for each time, or NaN where the result is none.
	Values []float64
}

// Series returns the rows that pass every condition as a time series, for instance
//
//	o.Series(HasName(KeyLocation, "Lyon"), OfProperty("PM25"))
//
// It is an error if no row passes, if one has no time, or if they are more than one series:
// of several properties, or with two results at one time.
func (l Ilist) Series(conditions ...Condition) (*Series, error) {
	selected := l.Filter(conditions...)
	if selected.Len() == 0 {
		return nil, invalidf("no row passes the conditions")
	}
	if i := findFeature(selected.features(), KeyProperty); i >= 0 && !selected.fixed[i].values.isConstant() {
		return nil, invalidf("the rows are of several properties; choose one with OfProperty")
	}
	i, err := selected.featureNamed(KeyDatation)
	if err != nil {
		return nil, err
	}
	if selected.fixed[i].values, err = selected.fixed[i].values.asKind(KindDatation); err != nil {
		return nil, err
	}
	if err := selected.Sort(KeyDatation); err != nil {
		return nil, err
	}
	s, datation := &Series{Times: make([]time.Time, selected.Len()), Values: selected.Floats()}, &selected.features()[i]
	for row := range s.Times {
		v := datation.at(row)
		if v.boundCount() == 0 {
			return nil, invalidf("the datation %s is not a time", syntax.Clip(v.String(), 80))
		}
		if s.Times[row] = v.bound(0).Time(); row > 0 && v.bound(0).Compare(datation.at(row-1).bound(0)) == 0 {
			return nil, invalidf("two results are at one time, so the rows are several series: %s and %s",
				selected.describeCell(row-1), selected.describeCell(row))
		}
	}
	return s, nil
}
