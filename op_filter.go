package obsjson

import (
	"slices"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/planar"
)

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

// HasValue passes the rows whose feature has one of the values, as [ESValue.Compare] matches them. A date alone, such
// as Instant("2026-03-02"), stands for its whole day: every time that is written with that date.
func HasValue(feature string, values ...ESValue) Condition {
	var wanted column
	d, days := dictionary{sameness: byCell}, map[ESValue]bool{}
	for _, v := range values {
		fitted, fits := asKind(v, featureKind(feature))
		if fitted.isDate() {
			days[fitted] = true
			continue
		}
		if d.intern(&wanted, v); fits {
			d.intern(&wanted, fitted)
		}
	}
	return Condition{feature: feature, value: func(v ESValue) bool {
		_, _, found := d.find(&wanted, v)
		return found || len(days) > 0 && days[v.day()]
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
		v = v.asDatation()
		for i, count := 0, v.boundCount(); i < count && !isEmpty; i += 2 {
			if overlaps(v.bound(i).Moment().Time(), v.bound(min(i+1, count-1)).Moment().Time()) {
				return true
			}
		}
		return false
	}}
}

// InBox passes the rows whose location lies in the box or on its edge, or is a polygon that
// touches it. A box whose west exceeds its east crosses the antimeridian. A longitude of 350 counts as -10.
func InBox(west, south, east, north float64) Condition {
	boxes := []orb.Bound{{Min: orb.Point{west, south}, Max: orb.Point{east, north}}}
	if west > east {
		boxes = append(boxes, boxes[0])
		boxes[0].Max[0], boxes[1].Min[0] = 180, -180
	}
	for _, box := range boxes {
		for _, turn := range [...]float64{-360, 360} {
			if box.Min[0]+turn <= 360 && box.Max[0]+turn >= -360 && max(-west, east) <= 180 {
				boxes = append(boxes, orb.Bound{Min: orb.Point{max(box.Min[0]+turn, -360), south},
					Max: orb.Point{min(box.Max[0]+turn, 360), north}})
			}
		}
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
