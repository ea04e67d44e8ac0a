package obsjson

import (
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/packed"
	"github.com/obsjson/obsjson/internal/syntax"
)

// column is a list of values, packed where they have an everyday shape. It is in one of three states:
//
//   - Its packed items are numbers, one for every item: an unnamed number, NaN for null, or a
//     stand-in for any other item, which is kept in values. So one text among a million readings
//     leaves them at 8 bytes each.
//   - They are unnamed instants, points, points with an altitude, or properties, and there are no values.
//   - There are none, and values holds anything but unnamed numbers and null.
//
// Items are only ever appended, so that columns can share their slices. Whoever appends to a
// column that it has not made itself must call shared first.
type column struct {
	packedItems
	values []ESValue
}

func numberColumn(numbers []float64) column { return column{packedItems: numberItems(numbers)} }

// A stand-in is a quiet NaN with these upper 32 bits, and a position in column.values as its
// lower 32. No other NaN in a column has them, since null is always math.NaN().
const standInMark = packed.ReferenceMark

func standIn(position int) float64 { return math.Float64frombits(standInMark<<32 | uint64(position)) }

// standsFor returns the position in column.values that an entry of the numbers refers to, if it does.
func standsFor(number float64) (position uint32, ok bool) {
	bits := math.Float64bits(number)
	return uint32(bits), bits>>32 == standInMark
}

func (c *column) len() int {
	if c.count > 0 {
		return int(c.count)
	}
	return len(c.values)
}

// at returns the item at a position, whatever state the column is in.
func (c *column) at(i int) ESValue {
	switch {
	case c.count == 0:
		return c.values[i]
	case c.shape == shapeInstant:
		return instantValue(c.instants()[i])
	case c.shape == shapePoint:
		return pointValue(c.points()[i])
	case c.shape == shapeRaised:
		return raisedPosition(c.raised()[i]).value()
	case c.shape == shapeProperty:
		return c.property(i)
	}
	number := c.numbers()[i]
	if position, ok := standsFor(number); ok {
		return c.values[position]
	}
	return Float(number)
}

// has reports whether the item at a position is the very value, at less cost than making it.
func (c *column) has(i int, v *ESValue) bool {
	switch {
	case c.holds(shapeInstant):
		return v.form == formInstant && v.name == "" && c.instants()[i] == unpackInstant(v.a, v.b)
	case c.count == 0:
		own := &c.values[i]
		return own.a == v.a && own.b == v.b && own.form == v.form && own.kind == v.kind && own.text == v.text &&
			own.name == v.name
	}
	return c.at(i) == *v
}

// nextStandIn returns the position of the first stand-in from start on, or else the length.
func (c *column) nextStandIn(start int) int {
	numbers := c.numbers()
	for i := start; i < len(numbers) && len(c.values) > 0; i++ {
		if _, ok := standsFor(numbers[i]); ok {
			return i
		}
	}
	return len(numbers)
}

// float returns an item as a number, or NaN if it is none.
func (c *column) float(i int) float64 {
	if c.holds(shapeNumber) && !math.IsNaN(c.numbers()[i]) {
		return c.numbers()[i]
	}
	if f, ok := c.at(i).Float(); ok {
		return f
	}
	return math.NaN()
}

// add appends a value. If that does not fit the column's state, the column moves to one that it
// fits: from instants or points to values, and from any state to numbers.
func (c *column) add(v ESValue) { c.addOf(v, 0) }

// addOf is add where the final length is known, so that one allocation can serve.
func (c *column) addOf(v ESValue, length int) {
	switch n := c.len(); {
	case c.holds(shapeNumber):
		c.packedItems = numberItems(appendOf(c.numbers(), c.entryFor(v), length))
	case v.isPlainNumber() || v.IsNull():
		*c = c.asNumbers(length)
		c.appendNumber(c.entryFor(v))
	case v.name == "" && v.form == formInstant && len(c.instants()) == n:
		c.packedItems = instantItems(appendOf(c.instants(), v.bound(0), length))
	case v.name == "" && v.form == formPoint && v.text == "" && len(c.points()) == n:
		c.packedItems = pointItems(appendOf(c.points(), v.point(), length))
	case v.name == "" && v.form == formPoint && v.text != "" && c.holds(shapeRaised):
		p := v.position()
		c.packedItems = raisedItems(appendOf(c.raised(), raisedPoint{p.Lon(), p.Lat(), p.altitude}, length))
	default:
		if len(c.values) != n {
			*c = column{values: c.unpacked()}
		}
		if n == cap(c.values) {
			// The rest may yet be numbers, so the full length is reached by doubling.
			c.values = slices.Grow(c.values, max(1, min(length-n, n+16)))
		}
		c.values = append(c.values, v)
	}
}

func (v ESValue) isPlainNumber() bool { return v.form == formNumber && v.name == "" }

// entryFor returns what stands for v among the numbers, and keeps v in c.values if need be.
func (c *column) entryFor(v ESValue) float64 {
	switch {
	case v.isPlainNumber():
		return v.number()
	case v.IsNull():
		return math.NaN()
	}
	c.values = append(c.values, v)
	return standIn(len(c.values) - 1)
}

// asNumbers gives a stand-in to each item of a column that has no numbers yet.
func (c *column) asNumbers(capacity int) column {
	numbers := make([]float64, c.len(), max(c.len(), capacity))
	for i := range numbers {
		numbers[i] = standIn(i)
	}
	return column{numberItems(numbers), c.unpacked()}
}

// appendOf is append that makes room for the final length at once, if that is known.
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

func nulls(length int) column { return numberColumn(slices.Repeat([]float64{math.NaN()}, length)) }

func columnOf(values ...ESValue) (c column) {
	for _, v := range values {
		c.add(v)
	}
	return c
}

// shared returns a column with the same items and no capacity to spare. Appending to that copies
// its slices, and so cannot overwrite what another column has appended to them.
func (c *column) shared() column {
	return column{packedItems{slices.Clip(c.words), c.count, c.shape}, slices.Clip(c.values)}
}

// prefix returns the first n items.
func (c *column) prefix(n int) column {
	if c.holds(shapeProperty) {
		return column{values: keyset.Prefix(c.unpacked(), n)}
	}
	if c.count > 0 && n > 0 {
		return column{c.first(n), c.values}
	}
	return column{values: keyset.Prefix(c.values, n)}
}

// take returns the values at the given positions.
func (c *column) take(positions []uint32) column {
	if c.holds(shapeProperty) {
		return column{values: keyset.Gather(c.unpacked(), positions)}
	}
	if !c.holds(shapeNumber) || len(positions) == 0 {
		return column{c.gather(positions), keyset.Gather(c.values, positions)}
	}
	taken := column{packedItems: c.gather(positions)}
	if len(c.values) <= len(positions) {
		taken.values = c.values
		return taken
	}
	// A small part keeps only the values that it stands for.
	for i, position := range positions {
		taken.numbers()[i] = taken.entryFor(c.at(int(position)))
	}
	return taken
}

// increasing reports whether the items are numbers or times in strictly ascending order, as
// most time axes are. That proves that none repeats, without hashing any.
func (c *column) increasing() bool {
	instants, numbers := c.instants(), c.numbers()
	for i := 1; i < len(instants); i++ {
		if instants[i-1].Sec >= instants[i].Sec && instants[i-1].Compare(instants[i]) >= 0 {
			return false
		}
	}
	for i := 1; i < len(numbers); i++ {
		if !(numbers[i-1] < numbers[i]) {
			return false
		}
	}
	if len(numbers)+len(instants) > 0 || c.len() <= 1 {
		return true
	}
	for i := range c.values {
		if v := &c.values[i]; v.boundCount() == 0 || i > 0 && c.values[i-1].bound(0).Compare(v.bound(0)) >= 0 {
			return false
		}
	}
	return len(c.values) > 0
}

// contains reports whether some item passes a test.
func (c *column) contains(test func(ESValue) bool) bool {
	for i := range c.len() {
		if test(c.at(i)) {
			return true
		}
	}
	return false
}

func (c *column) hasNull() bool {
	return slices.ContainsFunc(c.numbers(), func(f float64) bool {
		_, isStandIn := standsFor(f)
		return math.IsNaN(f) && !isStandIn
	})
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

// distinct returns the column without repeats, and each item's position in that: [a b a] gives [a
// b] and [0 1 0]. The positions are nil if nothing repeats.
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
	if kind == KindNamed || c.holds(shapeInstant) && kind == KindDatation || c.hasOnlyPoints() &&
		kind == KindLocation ||
		c.holds(shapeProperty) && kind == KindProperty {
		return true
	}
	if c.count == 0 { // which are never null
		for i := range c.values {
			if c.values[i].kind != kind {
				return false
			}
		}
		return true
	}
	for i := range c.len() {
		if v := c.at(i); v.kind != kind && !v.IsNull() {
			return false
		}
	}
	return true
}

// dictionary finds the position of a value in one column, by hash. It does not hold the column:
// every call must pass the same one, which may have grown in between.
type dictionary struct {
	sameness
	table keyset.HashTable
	known int // how many of the column's items have been offered to the table
	last  int // the latest answer: a row mostly has the value of the row before, or the value after that
	// The positions of the latest long values. Rows may take turns among a few of these, such as
	// polygons, and comparing with the very same text costs nothing where hashing reads it all.
	long []int
}

// The length from which a value counts as long, and how many of them a dictionary remembers.
const (
	longValue      = 512
	longRemembered = 8
)

// intern returns the first position of v in the column, and appends v if it is not there.
func (d *dictionary) intern(c *column, v ESValue) uint32 { return d.internAt(c, &v) }

// internAt is intern for a hot loop, where copying the value would count.
func (d *dictionary) internAt(c *column, value *ESValue) uint32 {
	if d.last < d.known && c.has(d.last, value) {
		return uint32(d.last)
	}
	// The next value is a safe guess only if no value is listed twice, for then it might not be
	// the first that equals v. The table holds each value once, so its length tells.
	next := d.last + 1
	if next == d.known {
		next = 0
	}
	if next < d.known && d.table.Len() == d.known && c.has(next, value) {
		d.last = next
		return uint32(next)
	}
	v := *value
	isLong := len(v.text)+len(v.name) >= longValue
	for i := 0; isLong && i < len(d.long); i++ {
		if c.at(d.long[i]) == v {
			return uint32(d.long[i])
		}
	}
	for ; d.known < c.len(); d.known++ {
		if hash, _, found := d.find(c, c.at(d.known)); !found {
			d.table.Insert(hash, d.known)
		}
	}
	hash, position, found := d.find(c, v)
	if !found {
		position = c.len()
		c.add(v)
		d.table.Insert(hash, position)
		d.known++
	}
	if isLong {
		d.long = append(d.long[max(0, len(d.long)+1-longRemembered):], position)
	}
	d.last = position
	return uint32(position)
}

// find looks among the items that are in the table. It returns the hash for a caller that inserts
// v.
func (d *dictionary) find(c *column, v ESValue) (hash uint64, position int, found bool) {
	hash = d.hash(v)
	position, found = d.table.Find(hash, func(i int) bool { return d.same(c.at(i), v) })
	return hash, position, found
}

// ranks numbers the values in ascending order, with one number for those that compare equal.
func (c *column) ranks() []uint32 {
	order := keyset.Sequence(0, c.len())
	if c.increasing() {
		return order
	}
	compare := func(a, b uint32) int { return c.at(int(a)).Compare(c.at(int(b))) }
	if instants := c.instants(); len(instants) > 0 {
		compare = func(a, b uint32) int { return instants[a].Compare(instants[b]) }
	}
	slices.SortFunc(order, compare)
	ranks := make([]uint32, len(order))
	for i := 1; i < len(order); i++ {
		if ranks[order[i]] = ranks[order[i-1]]; compare(order[i-1], order[i]) != 0 {
			ranks[order[i]]++
		}
	}
	return ranks
}

// scatter returns a column of the given length, null but for value i at positions[i].
func (c *column) scatter(positions []uint32, length int) column {
	scattered := nulls(length)
	for i, position := range positions {
		scattered.numbers()[position] = scattered.entryFor(c.at(i))
	}
	return scattered
}
