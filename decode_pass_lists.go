package obsjson

import (
	"math"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has a pass read a member as a list of values, whose brackets may be left out around a single one.

// anyList reads the results or a variable feature.
func (p *pass) anyList(c *column) {
	if room := p.spare.numberRoom(); p.Peek() == syntax.ArrayShape {
		var array syntax.Container
		count, isAtEnd := p.FirstNumbers(room[:cap(room)], &array)
		if count > 0 && isAtEnd {
			c.packedItems, p.spare.numbersTaken = numberItems(room[:count:count]), p.spare.numbersTaken+count
			return
		}
		if count > 0 {
			c.packedItems = numberItems(room[:count])
		}
		if !isAtEnd {
			p.items(c, &array)
		}
	} else if f, ok := p.Number(); ok {
		c.packedItems = numberItems(append(room, f))
	} else {
		p.appendValue(c, KindNamed, nil)
	}
	// A list that has begun in the store leaves the rest of that to the next.
	if count, room := len(c.numbers()), p.spare.numberRoom(); count > 0 && cap(room) > 0 {
		if &c.numbers()[0] == &room[:1][0] {
			c.words = c.words[:count:count]
		}
		p.spare.numbersTaken += min(count, cap(room))
	}
}

// items goes on with an array from wherever FirstNumbers has stopped.
func (p *pass) items(c *column, array *syntax.Container) {
	for p.Next(array) {
		if p.Peek() == syntax.NumberShape {
			if !c.holds(shapeNumber) && c.len() > 0 {
				*c = c.asNumbers(0)
			}
			numbers := c.numbers()
			if len(numbers) == 0 {
				numbers = p.spare.numberRoom()
			}
			if longer := p.Numbers(numbers, array); len(longer) > len(numbers) {
				c.packedItems = numberItems(longer)
				continue
			} else if len(numbers) > 0 {
				c.packedItems = numberItems(longer) // for its capacity
			}
		}
		p.appendValue(c, KindNamed, array)
	}
}

func (p *pass) datations(c *column) {
	if p.Peek() != syntax.ArrayShape {
		if p.Instant(&p.spare.singles.instants[0]) {
			c.packedItems = instantItems(p.spare.singles.instants[:])
		} else {
			p.appendValue(c, KindDatation, nil)
		}
		return
	}
	c.packedItems = instantItems(p.spare.singles.instants[:0])
	p.twoWayList(c, KindDatation, 1)
}

func (p *pass) locations(c *column) {
	lon, lat, altitude, isPoint := p.position()
	switch {
	case isPoint && math.IsNaN(altitude):
		p.spare.singles.points[0][0], p.spare.singles.points[0][1] = lon, lat
		c.packedItems = pointItems(p.spare.singles.points[:])
	case isPoint:
		p.setPoint(p.nextValue(c, nil), lon, lat, altitude)
	case p.Peek() != syntax.ArrayShape:
		p.appendValue(c, KindLocation, nil)
	default:
		c.packedItems = pointItems(p.spare.singles.points[:0])
		p.twoWayList(c, KindLocation, 2)
	}
}

// twoWayList reads an array of times or places. If each item is an array of the given depth, an interval or a ring, it
// may also be one slot or one polygon, and that is its first reading.
func (p *pass) twoWayList(c *column, kind Kind, depth int) {
	isTwoWay := !p.isCompact
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
		if len(c.values) == 0 && !c.holds(shapeNumber) && p.run(c, kind, &array) {
			isTwoWay = false
			continue
		}
		if isTwoWay {
			own, _ := p.ArrayDepth()
			isTwoWay = own == depth
		}
		p.appendValue(c, kind, &array)
	}
	p.endList(c)
	if isTwoWay && c.len() > 1 && p.IsSound() {
		p.listing.second = p.listing.second.with(kind, *c)
		*c = columnOf(joined(c.values))
	}
}

// run reads as many instants or points as a column of those can take, and reports whether there was one.
func (p *pass) run(c *column, kind Kind, array *syntax.Container) bool {
	known := c.len()
	if kind == KindDatation {
		c.packedItems = instantItems(p.Instants(c.instants(), array))
		return c.len() > known
	}
	if known == 0 || c.shape == shapePoint {
		c.packedItems = pointItems(p.Points(c.points(), array, p.degreeScale(), p.isStrict()))
	}
	if c.shape == shapeRaised || c.len() == 0 && p.startsManyPositions(array) {
		c.packedItems = raisedItems(p.RaisedPoints(c.raised(), array, p.degreeScale(), p.isStrict()))
	}
	return c.len() > known
}

// startsManyPositions reports whether the array is worth packing if its points have altitudes. A packed altitude
// costs an allocation whenever it is read as a value, which for a few stations would be once for each row.
func (p *pass) startsManyPositions(array *syntax.Container) bool {
	const many = 64
	depth, _ := p.ArrayDepth()
	return depth == 1 && p.LikelyItems(array, len("[0,0]")) >= many
}

// appendValue reads one item of an array, which is nil for a value without brackets. While the column has nothing but
// values, it is read in place.
func (p *pass) appendValue(c *column, kind Kind, array *syntax.Container) {
	if c.count > 0 {
		var v ESValue
		p.value(&v, kind)
		c.add(v)
		return
	}
	v := p.nextValue(c, array)
	if p.value(v, kind); v.text == "" && v.name == "" {
		last := *v
		*v, c.values = ESValue{}, c.values[:len(c.values)-1]
		c.add(last) // which packs what it can
	}
}

// nextValue appends a null to a column of values, for the caller to fill in.
func (p *pass) nextValue(c *column, array *syntax.Container) *ESValue {
	if len(c.values) == cap(c.values) {
		p.growValues(c, 0, array)
	}
	c.values = c.values[:len(c.values)+1]
	return &c.values[len(c.values)-1]
}

// growValues makes room for so many values that have been read, and for the items of an array from the current one on.
// If there is no such item, the array is nil.
func (p *pass) growValues(c *column, count int, array *syntax.Container) {
	const shortestValue = len(`"a",`)
	known, more := len(c.values), max(count, 1)
	switch {
	case known == 0 && len(p.spare.values) >= more && array == nil:
		c.values, p.spare.values = p.spare.values[:0:more], p.spare.values[more:]
		return
	case known == 0 && len(p.spare.values) >= more:
		c.values, p.spare.values = p.spare.values[:0], nil
		return
	case array != nil && known+count > 0: // a list may well have a single value, and the estimate is dear
		// A short list trusts the estimate. A long one doubles at least, in case that keeps falling short.
		if more = count + max(1, p.LikelyItems(array, shortestValue)); known >= 8 {
			more = max(more, known)
		}
	}
	c.values = append(make([]ESValue, 0, known+more), c.values...)
}

// endList takes back the room that a list has not used.
func (p *pass) endList(c *column) {
	if count := len(c.values); p.spare.values == nil && count < cap(c.values) {
		c.values, p.spare.values = c.values[:count:count], c.values[count:cap(c.values)]
	}
}

// joined makes one slot of several, or one polygon of several that have a ring each.
func joined(parts []ESValue) ESValue {
	var text strings.Builder
	for i := range parts {
		part := parts[i].text
		if parts[i].form == formPolygon {
			if part = part[min(i, 1):]; i < len(parts)-1 {
				part = part[:len(part)-1] + ","
			}
		}
		text.WriteString(part)
	}
	return ESValue{kind: parts[0].kind, form: parts[0].form, text: text.String()}
}
