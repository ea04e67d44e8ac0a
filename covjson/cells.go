package covjson

import (
	"cmp"
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file goes through the cells of a domain, and gives each its datation, its location and its other features.

// cells is a domain that is being turned into rows.
type cells struct {
	*decoder
	*domain
	at      []int // the current cell: a position on each axis
	fillers []filler
	places  []syntax.Node // the name of each position, or nil
	wrapped map[float64]float64
}

// filler gives a feature its value in each cell. It works one out only once for each place on the axes that it follows.
type filler struct {
	feature *bridge.Feature
	axes    []int
	keys    []int // from 1; 0 where it is not yet known
	value   func(position int) (obsjson.ESValue, error)
}

func (d *decoder) newCells(read *domain, places syntax.Node) (*cells, error) {
	c := &cells{decoder: d, domain: read, at: make([]int, len(read.axes)), places: listOf(places),
		wrapped: map[float64]float64{}}
	all := slices.DeleteFunc(append([]*coordinate{c.time, c.lon, c.lat, c.alt}, c.others...),
		func(own *coordinate) bool { return own == nil })
	for _, own := range all {
		if own.values == nil {
			if err := own.space(c.axes[own.axis].length, d.notes); err != nil {
				return nil, err
			}
		}
	}
	if c.time != nil {
		c.follow(d.rows.Defined(obsjson.KeyDatation), c.datation, c.time)
	}
	if c.lon != nil || c.places != nil {
		count := c.follow(d.rows.Defined(obsjson.KeyLocation), c.location, c.alt, c.lat, c.lon)
		if c.places != nil && len(c.places) != count {
			return nil, bridge.Invalid(places, "found %d names, expected one for each of the %d positions",
				len(c.places), count)
		}
	}
	for _, own := range c.others {
		c.follow(d.rows.Variable(own.id), func(i int) (obsjson.ESValue, error) { return own.at(i), nil }, own)
	}
	for _, own := range all {
		if own.bounds != nil && (own != c.time || c.isOtherCalendar) {
			c.follow(c.boundsFeature(own, all), own.boundsAt, own)
		}
	}
	return c, nil
}

func (c *cells) boundsFeature(of *coordinate, all []*coordinate) *bridge.Feature {
	name := of.id + "_bounds"
	for slices.ContainsFunc(all, func(other *coordinate) bool { return other.id == name }) {
		name += "_"
	}
	return c.rows.Variable(name)
}

func (c *coordinate) boundsAt(i int) (obsjson.ESValue, error) {
	return obsjson.ValueOf([...]json.RawMessage{bridge.Raw(c.bounds[2*i]), bridge.Raw(c.bounds[2*i+1])}), nil
}

// follow adds a filler for the axes of some coordinates, and returns how many places those have.
func (c *cells) follow(feature *bridge.Feature, value func(int) (obsjson.ESValue, error), of ...*coordinate) int {
	f, count := filler{feature: feature, value: value}, 1
	for _, own := range of {
		if own != nil && !slices.Contains(f.axes, own.axis) {
			f.axes, count = append(f.axes, own.axis), count*c.axes[own.axis].length
		}
	}
	f.keys = make([]int, count)
	c.fillers = append(c.fillers, f)
	return count
}

// position returns the index of the current cell in an array that runs over some of the axes.
func (c *cells) position(axes []int) (position int) {
	for _, a := range axes {
		position = position*c.axes[a].length + c.at[a]
	}
	return position
}

// fill gives the rows from start to end the value of the current cell.
func (c *cells) fill(f *filler, start, end int) error {
	position := c.position(f.axes)
	if f.keys[position] == 0 {
		v, err := f.value(position)
		if err != nil {
			return err
		}
		f.keys[position] = 1 + f.feature.Key(v)
	}
	f.feature.Fill(start, end, f.keys[position]-1)
	return nil
}

// addRows gives each cell a row for each range.
func (c *cells) addRows(ranges []valueRange) error {
	// An axis of one value is the same in all the rows, and so costs nothing for each.
	isShort := func(a int) bool { return c.axes[a].length == 1 }
	order, properties := slices.DeleteFunc(c.rowOrder(), isShort), c.rows.Defined(obsjson.KeyProperty)
	var varying []*filler
	for i := range c.fillers {
		if f := &c.fillers[i]; slices.ContainsFunc(f.axes, func(a int) bool { return !isShort(a) }) {
			varying = append(varying, f)
		} else if err := c.fill(f, c.rows.Len(), c.rows.Len()+len(ranges)*len(ranges[0].values)); err != nil {
			return err
		}
	}
	if err := c.rows.Expect(len(ranges)*len(ranges[0].values), len(varying), ranges[0].values[0].Offset()); err != nil {
		return err
	}
	for range ranges[0].values {
		first := c.rows.Len()
		for _, r := range ranges {
			value := r.values[c.position(r.axes)]
			if err := c.rows.Add(c.result(&r, value), value.Offset()); err != nil {
				return err
			}
			properties.Fill(c.rows.Len()-1, c.rows.Len(), r.parameter.key)
		}
		for _, f := range varying {
			if err := c.fill(f, first, c.rows.Len()); err != nil {
				return err
			}
		}
		c.advance(order)
	}
	return nil
}

func (c *cells) advance(order []int) {
	for _, a := range slices.Backward(order) {
		if c.at[a]++; c.at[a] < c.axes[a].length {
			return
		}
		c.at[a] = 0
	}
}

func (c *cells) result(r *valueRange, n syntax.Node) obsjson.ESValue {
	p, v := r.parameter, bridge.Content(n)
	if r.isNumeric && n.Kind() == syntax.String {
		v = c.spelledNumber(n)
	}
	v = p.result(v)
	if p.categories != nil && v.Name() == "" && !v.IsNull() {
		c.notes.Warnf("the value %s is the code of no category, and stays as it is", bridge.Brief(v))
	}
	return v
}

// spelledNumber reads a text in a range of numbers, as a service writes it whose JSON has no NaN.
func (c *cells) spelledNumber(n syntax.Node) obsjson.ESValue {
	number, err := strconv.ParseFloat(n.Text(), 64)
	switch say := c.notes.At(bridge.At(n)); {
	case err == nil && math.IsNaN(number):
		say.Notef("the text %s among numbers is read as null", syntax.Quote(n.Text()))
		return obsjson.ESValue{}
	case err == nil && json.Valid(n.Bytes()):
		say.Notef("the text %s among numbers is read as a number", syntax.Quote(n.Text()))
		return bridge.Content(syntax.Reparse(n.Text()))
	default:
		say.Warnf("the text %s stands in a range of numbers, and is kept as text", syntax.Quote(n.Text()))
		return bridge.Content(n)
	}
}

func (c *cells) datation(i int) (obsjson.ESValue, error) {
	text, isText := c.time.at(i).Text()
	if isText && text != "" && c.isOtherCalendar {
		return obsjson.Label(obsjson.KindDatation, text), nil
	}
	v, isTime := parseTime(text)
	if !isTime {
		return v, c.time.source(i).Mismatch("a time such as 2026-03-02T08:15:00Z, a date, a month or a year")
	}
	if c.time.bounds == nil {
		return v, nil
	}
	if v, isTime = boundedTime(text, [...]string{textOf(c.time.bounds[2*i]), textOf(c.time.bounds[2*i+1])}); !isTime {
		return v, bridge.Invalid(c.time.bounds[2*i], "found bounds that are not two times")
	}
	return v, nil
}

func (c *cells) location(position int) (v obsjson.ESValue, err error) {
	switch {
	case c.lon == nil:
	case c.lon.isPolygon || c.lat.isPolygon:
		v, err = c.polygon()
	default:
		v, err = c.point()
	}
	if c.places == nil || textOf(c.places[position]) == "" {
		return v, err
	}
	return cmp.Or(v, obsjson.Label(obsjson.KindLocation, "unnamed")).Named(textOf(c.places[position])), err
}

func (c *cells) number(of *coordinate, most float64, expected string) (float64, error) {
	f, isNumber := of.at(c.at[of.axis]).Float()
	if !isNumber || math.Abs(f) > most {
		return 0, bridge.Invalid(of.source(c.at[of.axis]), "found %s in %s, expected %s",
			bridge.Brief(of.at(c.at[of.axis])), syntax.Quote(of.id), expected)
	}
	return f, nil
}

const inDegrees = " in degrees; a projected system is not read"

func (c *cells) point() (obsjson.ESValue, error) {
	lon, lonErr := c.number(c.lon, 360, "a longitude"+inDegrees)
	lat, latErr := c.number(c.lat, 90, "a latitude"+inDegrees)
	if err := cmp.Or(lonErr, latErr); err != nil || c.alt == nil {
		return obsjson.Point(c.wrap(lon), lat), err
	}
	altitude, err := c.number(c.alt, math.MaxFloat64, "an altitude in metres")
	return obsjson.PointZ(c.wrap(lon), lat, altitude), err
}

// wrap brings a longitude within ±180, as decimals, so that 350.9 becomes -9.1.
func (c *cells) wrap(lon float64) float64 {
	if math.Abs(lon) <= 180 {
		return lon
	}
	within, isKnown := c.wrapped[lon]
	if !isKnown {
		exact := decimal(lon)
		within, _ = exact.Sub(exact, big.NewRat(int64(math.Copysign(360, lon)), 1)).Float64()
		c.wrapped[lon] = within
		c.notes.Notef("the longitude %v is read as %v", lon, within)
	}
	return within
}

func (c *cells) polygon() (obsjson.ESValue, error) {
	const expected = "a polygon: rings of at least three positions, in degrees"
	if !c.lon.isPolygon || !c.lat.isPolygon || c.lon.axis != c.lat.axis {
		return obsjson.ESValue{}, bridge.Invalid(c.lon.node, "found x and y on two axes, expected them in one polygon")
	}
	var polygon orb.Polygon
	n, nearest := c.lon.values[c.at[c.lon.axis]], math.Inf(1)
	for _, positions := range listOf(n) {
		var ring orb.Ring
		for _, position := range listOf(positions) {
			pair := listOf(position)
			if len(pair) != 2 {
				return obsjson.ESValue{}, position.Mismatch("a position of two coordinates")
			}
			lon, hasLon := floatOf(pair[c.lon.place%2])
			lat, hasLat := floatOf(pair[c.lat.place%2])
			if !hasLon || !hasLat || math.Abs(lon) > 360 || math.Abs(lat) > 90 {
				return obsjson.ESValue{}, position.Mismatch("a longitude and a latitude" + inDegrees)
			}
			ring, nearest = append(ring, orb.Point{lon, lat}), min(nearest, lon)
		}
		polygon = append(polygon, ring)
	}
	for _, ring := range polygon {
		for i := 0; i < len(ring) && nearest > 180; i++ { // one across the antimeridian would be torn
			ring[i][0] = c.wrap(ring[i][0])
		}
	}
	v := obsjson.Polygon(polygon)
	if v.Err() != nil {
		return v, n.Mismatch(expected)
	}
	return v, nil
}
