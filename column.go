package obsjson

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// column is a list of values, packed while they are all of one everyday shape. At most one
// of its slices is in use. Items are only ever appended, so that columns can share them.
type column struct {
	numbers  []float64 // unnamed numbers; NaN is null
	instants []instant.Instant
	points   []orb.Point // unnamed, without altitude
	values   []ESValue
}

func (c *column) len() int { return len(c.numbers) + len(c.instants) + len(c.points) + len(c.values) }

func (c *column) at(i int) ESValue {
	switch {
	case len(c.numbers) > 0:
		return Float(c.numbers[i])
	case len(c.instants) > 0:
		return instantValue(c.instants[i])
	case len(c.points) > 0:
		return pointValue(c.points[i])
	}
	return c.values[i]
}

// float returns NaN where there is no number.
func (c *column) float(i int) float64 {
	if len(c.numbers) > 0 {
		return c.numbers[i]
	}
	if f, ok := c.at(i).Float(); ok {
		return f
	}
	return math.NaN()
}

// push is append with a capacity that doubles, which makes less garbage. It is for lists
// that are soon dropped; a column grows by append, which leaves less of it unused.
func push[T any](items []T, item T) []T {
	if len(items) == cap(items) {
		items = append(make([]T, 0, max(4, 2*len(items))), items...)
	}
	return append(items, item)
}

func (c *column) add(v ESValue) { c.addOf(v, 0) }

// addOf is add where the final length is known, so that one allocation can serve.
func (c *column) addOf(v ESValue, length int) {
	switch n := c.len(); {
	case v.name != "":
	case v.form == formNumber && len(c.numbers) == n:
		c.numbers = appendOf(c.numbers, v.number(), length)
		return
	case v.IsNull() && len(c.numbers) == n:
		c.numbers = appendOf(c.numbers, math.NaN(), length)
		return
	case v.form == formInstant && len(c.instants) == n:
		c.instants = appendOf(c.instants, v.bound(0), length)
		return
	case v.form == formPoint && v.text == "" && len(c.points) == n:
		c.points = appendOf(c.points, v.position().Point, length)
		return
	}
	if len(c.values) != c.len() {
		*c = column{values: c.unpacked()}
	}
	c.values = appendOf(c.values, v, length)
}

func appendOf[T any](items []T, item T, length int) []T {
	if length > cap(items) {
		items = slices.Grow(items, length-len(items))
	}
	return append(items, item)
}

// unpacked returns a copy of the values.
func (c *column) unpacked() []ESValue {
	values := make([]ESValue, c.len())
	for i := range values {
		values[i] = c.at(i)
	}
	return values
}

func columnOf(values ...ESValue) (c column) {
	for _, v := range values {
		c.add(v)
	}
	return c
}

// shared returns the column in a form that appending to cannot disturb the original.
func (c *column) shared() column {
	return column{slices.Clip(c.numbers), slices.Clip(c.instants), slices.Clip(c.points), slices.Clip(c.values)}
}

// take returns the values at the given positions.
func (c *column) take(positions []uint32) column {
	return column{gather(c.numbers, positions), gather(c.instants, positions), gather(c.points, positions), gather(c.values, positions)}
}

// gather returns the items at the given positions, or nil if there are no items.
func gather[T any](items []T, positions []uint32) []T {
	if len(items) == 0 {
		return nil
	}
	gathered := make([]T, len(positions))
	for i, position := range positions {
		gathered[i] = items[position]
	}
	return gathered
}

// increasing is a quick proof that no value repeats, and is true of most time axes.
func (c *column) increasing() bool {
	for i := 1; i < len(c.instants); i++ {
		if c.instants[i-1].Sec >= c.instants[i].Sec && c.instants[i-1].Compare(c.instants[i]) >= 0 {
			return false
		}
	}
	for i := 1; i < len(c.numbers); i++ {
		if !(c.numbers[i-1] < c.numbers[i]) {
			return false
		}
	}
	return len(c.points)+len(c.values) <= 1
}

// isConstant reports whether all the values are equal.
func (c *column) isConstant() bool {
	for i := 1; i < c.len(); i++ {
		if !c.at(i).Equal(c.at(0)) {
			return false
		}
	}
	return true
}

// distinct returns the column without repeats, and each value's position in that.
// The positions are nil if nothing repeats.
func (c *column) distinct(s sameness) (column, []uint32) {
	if c.increasing() {
		return c.shared(), nil
	}
	d := dictionary{sameness: s}
	var unique column
	positions := make([]uint32, c.len())
	for i := range positions {
		positions[i] = d.intern(&unique, c.at(i))
	}
	if unique.len() == c.len() {
		return c.shared(), nil
	}
	return unique, positions
}

// asKind makes every value fit a feature of the given kind, or names the first that cannot.
func (c *column) asKind(kind Kind) (column, error) {
	if c.holdsOnly(kind) {
		return c.shared(), nil
	}
	var fitted column
	for i := range c.len() {
		v, ok := asKind(c.at(i), kind)
		if !ok {
			return column{}, kindError(v, kind)
		}
		fitted.addOf(v, c.len())
	}
	return fitted, nil
}

func kindError(v ESValue, kind Kind) error {
	return invalidf("the feature %q cannot hold the %s value %s", kind, v.kind, syntax.Clip(v.String(), 80))
}

// holdsOnly reports whether a feature of the given kind can hold the values as they are.
func (c *column) holdsOnly(kind Kind) bool {
	if kind == KindNamed || len(c.instants) > 0 && kind == KindDatation || len(c.points) > 0 && kind == KindLocation {
		return true
	}
	for i := range c.len() {
		if v := c.at(i); v.kind != kind && !v.IsNull() {
			return false
		}
	}
	return true
}
