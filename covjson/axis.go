package covjson

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the axes of a domain as coordinates, whatever those mean.

// axis is a dimension of the ranges.
type axis struct {
	name   string
	length int
}

// coordinate is one quantity along an axis: all of a plain axis, or one place in its tuples.
type coordinate struct {
	id        string
	axis      int
	node      syntax.Node   // of the axis
	values    []syntax.Node // nil on a regular axis
	bounds    []syntax.Node // two for each value, or nil
	isPolygon bool          // the values are polygons, which two coordinates share
	place     int           // in a tuple, or in a polygon's positions

	spaced []obsjson.ESValue // the values of a regular axis, once it is known that ranges back its length
}

func itemsOf(array syntax.Node) []syntax.Node {
	items := make([]syntax.Node, 0, array.Len())
	for _, item := range array.Items() {
		items = append(items, item)
	}
	return items
}

// readAxis returns an axis, which has the given position in its domain, and its coordinates.
func readAxis(name string, n syntax.Node, position int) (a axis, coordinates []*coordinate, err error) {
	a = axis{name: name}
	values, ids := n.Get("values"), n.Get("coordinates")
	plain := &coordinate{id: name, axis: position, node: n}
	switch dataType := n.Get("dataType"); {
	case !values.Exists():
		a.length, err = regularLength(n)
		return a, []*coordinate{plain}, cmp.Or(err, plain.readBounds(a.length))
	case values.Kind() != syntax.Array:
		return a, nil, values.Mismatch("an array of the axis's values")
	case dataType.Is("tuple") || dataType.Is("polygon"):
		a.length = values.Len()
		coordinates, err = compositeCoordinates(n, position)
		return a, coordinates, err
	}
	if a.length, plain.values = values.Len(), itemsOf(values); ids.IsA(syntax.Array) && ids.Len() == 1 {
		plain.id = textOf(ids.First())
	}
	return a, []*coordinate{plain}, plain.readBounds(a.length)
}

func (c *coordinate) readBounds(length int) error {
	bounds := c.node.Get("bounds")
	if bounds.Exists() && (bounds.Kind() != syntax.Array || int64(bounds.Len()) != 2*int64(length)) {
		return bounds.Mismatch("an array of two bounds for each of the " + strconv.Itoa(length) + " values")
	}
	c.bounds = listOf(bounds)
	return nil
}

func regularLength(n syntax.Node) (int, error) {
	count := n.Get("num")
	if !count.Exists() || !n.Get("start").Exists() || !n.Get("stop").Exists() {
		return 0, bridge.Invalid(n, `found an axis with neither "values" nor "start", "stop" and "num"`)
	}
	length, isWhole := count.Whole()
	if !isWhole || length < 1 {
		return 0, count.Mismatch("the number of the axis's values")
	}
	return length, nil
}

func compositeCoordinates(n syntax.Node, position int) (coordinates []*coordinate, err error) {
	values, ids := n.Get("values"), n.Get("coordinates")
	if !isListOf(ids, func(id syntax.Node) bool { return id.Kind() == syntax.String }) {
		return nil, bridge.Invalid(n, `found an axis of tuples or polygons with no list of its "coordinates"`)
	}
	var polygons []syntax.Node
	isPolygon := n.Get("dataType").Is("polygon")
	if isPolygon {
		polygons = itemsOf(values)
	}
	for place, id := range ids.Items() {
		coordinates = append(coordinates,
			&coordinate{id: id.Text(), axis: position, node: n, values: polygons, isPolygon: isPolygon, place: place})
	}
	for _, tuple := range values.Items() {
		if isPolygon {
			break
		}
		if tuple.Kind() != syntax.Array || tuple.Len() != ids.Len() {
			return nil, tuple.Mismatch("a tuple of " + strconv.Itoa(ids.Len()) + " coordinates")
		}
		for place, item := range tuple.Items() {
			coordinates[place].values = append(coordinates[place].values, item)
		}
	}
	return coordinates, nil
}

// source returns the JSON from which a value comes, for a fault.
func (c *coordinate) source(i int) syntax.Node {
	if c.values == nil {
		return c.node
	}
	return c.values[i]
}

func (c *coordinate) at(i int) obsjson.ESValue {
	if c.values == nil {
		return c.spaced[i]
	}
	return bridge.Content(c.values[i])
}

// space works out the values of a regular axis.
func (c *coordinate) space(length int, notes *note.Collector) error {
	first, last := c.node.Get("start"), c.node.Get("stop")
	if first.Kind() == syntax.String {
		return c.spaceTimes(length, notes)
	}
	start, hasStart := floatOf(first)
	stop, hasStop := floatOf(last)
	if !hasStart || !hasStop || length == 1 && start != stop {
		return bridge.Invalid(c.node, `found a regular axis whose "start" and "stop" are not its first and last number`)
	}
	// In floats, the fourth of the steps from 0 to 1 would be 0.30000000000000004.
	origin, step, at := decimal(start), decimal(stop), new(big.Rat)
	step.Sub(step, origin).Quo(step, big.NewRat(int64(max(1, length-1)), 1))
	for i := range length {
		nearest, _ := at.SetInt64(int64(i)).Mul(at, step).Add(at, origin).Float64()
		c.spaced = append(c.spaced, obsjson.Float(nearest))
	}
	return nil
}

// decimal returns the number that a float's shortest text spells.
func decimal(f float64) *big.Rat {
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'g', -1, 64))
	return exact
}

// spaceTimes reads a regular axis of times, which the standard lacks and some services write. Steps that could be
// months or years are not even, and so are refused.
func (c *coordinate) spaceTimes(length int, notes *note.Collector) error {
	const shortestMonth = 28 * 24 * time.Hour
	first, last := textOf(c.node.Get("start")), textOf(c.node.Get("stop"))
	start, hasStart := obsjson.Instant(first).Time()
	stop, hasStop := obsjson.Instant(last).Time()
	step := stop.Sub(start) / time.Duration(max(1, length-1))
	isEven := start.Add(step*time.Duration(length-1)).Equal(stop) && step%time.Second == 0 && step.Abs() < shortestMonth
	if !hasStart || !hasStop || !isEven && length != 2 {
		return bridge.Invalid(c.node, "found a regular axis of texts that are not evenly spaced times, "+
			"expected a list of its values")
	}
	if length > 2 {
		notes.Warnf("the axis %s gives only its first and last time; steps of %v are assumed", syntax.Quote(c.id), step)
	}
	for i := range length {
		text := start.Add(step * time.Duration(i)).Format(time.RFC3339Nano)
		if length <= 2 {
			text = [...]string{first, last}[i]
		}
		c.spaced = append(c.spaced, obsjson.Text(text))
	}
	return nil
}

// farthest returns the greatest magnitude among a coordinate's numbers.
func (c *coordinate) farthest() (most float64) {
	values := c.values
	if values == nil {
		values = []syntax.Node{c.node.Get("start"), c.node.Get("stop")}
	}
	for _, n := range values {
		number, _ := floatOf(n)
		most = max(most, math.Abs(number))
	}
	return most
}

// parseTime reads an instant. A year or a month gives the interval that it covers, under its own text as a name.
func parseTime(text string) (obsjson.ESValue, bool) {
	if v := obsjson.Instant(text); v.Err() == nil {
		return v, true
	}
	layout, years, months := "2006", 1, 0
	if strings.Contains(text, "-") {
		layout, years, months = "2006-01", 0, 1
	}
	start, err := time.Parse(layout, text)
	v := obsjson.Interval(start, start.AddDate(years, months, 0)).Named(text)
	return v, err == nil && v.Err() == nil
}

// boundedTime returns the interval between two bounds. Its name is the value, unless that is its start.
func boundedTime(value string, bounds [2]string) (obsjson.ESValue, bool) {
	var texts [2]string
	var starts [2]time.Time
	for i, bound := range bounds {
		v, isTime := parseTime(bound)
		if !isTime {
			return v, false
		}
		texts[i] = v.InstantTexts()[0]
		starts[i], _, _ = v.Span()
	}
	if starts[1].Before(starts[0]) {
		texts[0], texts[1] = texts[1], texts[0]
	}
	interval := obsjson.IntervalsFromTexts(texts[:]...)
	if obsjson.Instant(value) != obsjson.Instant(texts[0]) {
		interval = interval.Named(value)
	}
	return interval, interval.Err() == nil
}
