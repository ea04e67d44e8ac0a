package obsjson

import (
	"encoding/binary"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the values of a pass. The shapes that fill real documents have code of their own. Any other value
// is parsed by itself and goes by the rules of esvalue_syntax.go, after which the pass goes on.

// The first four methods each read a member as a list of values, whose brackets may be left out around a single one.

// anyList reads the results or a variable feature.
func (p *pass) anyList(c *column) {
	numbers := p.store.numbers[:0]
	if p.hasNumbers {
		numbers = nil
	}
	if p.Peek() != syntax.ArrayShape {
		if f, ok := p.Number(); ok {
			c.numbers, p.hasNumbers = append(numbers, f), true
		} else {
			p.appendValue(c, KindNamed, nil)
		}
		return
	}
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
		if p.Peek() == syntax.NumberShape {
			if len(c.numbers) == 0 && c.len() > 0 {
				*c = c.asNumbers(0)
			}
			if len(c.numbers) > 0 {
				numbers = c.numbers
			}
			if longer := p.Numbers(numbers, &array); len(longer) > len(numbers) {
				c.numbers, p.hasNumbers = longer, true
				continue
			} else if len(numbers) > 0 {
				c.numbers = longer // for its capacity
			}
		}
		p.appendValue(c, KindNamed, &array)
	}
}

func (p *pass) datations(c *column) {
	if p.Peek() != syntax.ArrayShape {
		if p.Instant(&p.store.instants[0]) {
			c.instants = p.store.instants[:]
		} else {
			p.appendValue(c, KindDatation, nil)
		}
		return
	}
	c.instants = p.store.instants[:0]
	p.twoWayList(c, KindDatation, 1)
}

func (p *pass) locations(c *column) {
	lon, lat, altitude, isPoint := p.position()
	switch {
	case isPoint && math.IsNaN(altitude):
		c.points = p.store.points[:]
		c.points[0][0], c.points[0][1] = lon, lat
	case isPoint:
		p.setPoint(p.nextValue(c, nil), lon, lat, altitude)
	case p.Peek() != syntax.ArrayShape:
		p.appendValue(c, KindLocation, nil)
	default:
		c.points = p.store.points[:0]
		p.twoWayList(c, KindLocation, 2)
	}
}

func (p *pass) propertyList(c *column) {
	rest := p.Rest()
	if p.memo != nil && p.memo.recall(p, c) {
		return
	}
	if p.Peek() != syntax.ArrayShape {
		p.appendValue(c, KindProperty, nil)
	} else {
		for array := p.Enter(syntax.ArrayShape); p.Next(&array) && (len(c.numbers) > 0 || p.properties(c, &array)); {
			p.appendValue(c, KindProperty, &array)
		}
		p.endList(c)
	}
	if p.memo != nil {
		p.memo.remember(p, c, rest[:len(rest)-len(p.Rest())])
	}
}

// twoWayList reads an array of times or places. If each item is an array of the given depth, an interval or a ring, it
// may also be one slot or one polygon, and that is its first reading.
func (p *pass) twoWayList(c *column, kind Kind, depth int) {
	isTwoWay := !p.isCompact
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
		if isTwoWay {
			own, _ := p.ArrayDepth()
			isTwoWay = own == depth
		}
		if len(c.values) > 0 || len(c.numbers) > 0 || !p.run(c, kind, &array) {
			p.appendValue(c, kind, &array)
		}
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
		c.instants = p.Instants(c.instants, array)
	} else {
		c.points = p.Points(c.points, array, p.degreeScale())
	}
	for i := known; i < len(c.points) && p.isStrict(); i++ {
		p.require(syntax.OnEarth(c.points[i]))
	}
	return c.len() > known
}

// appendValue reads one item of an array, which is nil for a value without brackets. While the column has nothing but
// values, it is read in place.
func (p *pass) appendValue(c *column, kind Kind, array *syntax.Container) {
	if len(c.numbers)+len(c.instants)+len(c.points) > 0 {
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
		p.growValues(c, array)
	}
	c.values = c.values[:len(c.values)+1]
	return &c.values[len(c.values)-1]
}

// growValues makes room for one more value, and for those that may follow it in an array, which may be nil.
func (p *pass) growValues(c *column, array *syntax.Container) {
	const shortestValue = len(`"a",`)
	known, more := len(c.values), 1
	switch {
	case known == 0 && len(p.values) > 0 && array == nil:
		c.values, p.values = p.values[:0:1], p.values[1:]
		return
	case known == 0 && len(p.values) > 0:
		c.values, p.values = p.values[:0], nil
		return
	case array != nil:
		// A short list trusts the estimate. A long one doubles at least, in case that keeps falling short.
		if more = max(1, p.LikelyItems(array, shortestValue)); known >= 8 {
			more = max(more, known)
		}
	}
	c.values = append(make([]ESValue, 0, known+more), c.values...)
}

// endList takes back the room that a list has not used.
func (p *pass) endList(c *column) {
	if count := len(c.values); p.values == nil && count < cap(c.values) {
		c.values, p.values = c.values[:count:count], c.values[count:cap(c.values)]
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

// value reads an item of a feature of the given kind into a null, as valueReader.value would.
func (p *pass) value(v *ESValue, kind Kind) {
	mark := p.Mark()
	var ok bool
	switch v.kind = kind; p.Peek() {
	case syntax.ObjectShape:
		if kind == KindProperty {
			ok = p.property(v, true)
		} else {
			ok = p.named(v)
		}
	case syntax.TextShape:
		ok = p.content(v) || p.loneName(v)
	default:
		ok = p.content(v)
	}
	if !ok {
		p.MoveTo(mark)
		*v = p.anyValue(kind)
	}
}

func (p *pass) anyValue(kind Kind) ESValue {
	v, err := p.rules.value(p.Node(), kind)
	p.require(err == nil)
	return v
}

// The methods from here on fill in a value whose kind is set. They may consume input and yet report false.

func (p *pass) loneName(v *ESValue) bool {
	v.name = p.keptText()
	return v.kind != KindDatation || v.name == "" || v.name[0]-'0' > 9 // else it may be a date after all
}

// named reads a content under its name.
func (p *pass) named(v *ESValue) bool {
	object := p.Enter(syntax.ObjectShape)
	if !p.Next(&object) {
		return false
	}
	v.name = p.KeepCopy(p.Key())
	_, isType := typeKind(v.name)
	return !isType && p.content(v) && !p.Next(&object)
}

// content consumes nothing of a text for which it reports false.
func (p *pass) content(v *ESValue) bool {
	switch shape := p.Peek(); {
	case v.kind == KindLocation && shape == syntax.ArrayShape:
		return p.point(v) || p.polygon(v)
	case v.kind == KindDatation && shape == syntax.ArrayShape:
		return p.slot(v)
	case v.kind == KindDatation:
		var at instant.Instant
		ok := p.Instant(&at)
		if ok {
			v.form = formInstant
			v.a, v.b = packInstant(at)
		}
		return ok
	case v.kind != KindNamed:
		return false
	case shape == syntax.TextShape:
		v.form, v.text = formString, p.keptText()
		return true
	case shape == syntax.ArrayShape:
		v.form, v.text = formJSON, p.keptJSON()
		return true
	case shape == syntax.NumberShape:
		f, ok := p.Number()
		v.form, v.a = formNumber, math.Float64bits(f)
		return ok
	}
	truth, ok := p.Bool()
	v.form, v.a = formBool, Bool(truth).a
	return ok
}

// slot reads an array of intervals, or a bare one.
func (p *pass) slot(v *ESValue) (ok bool) {
	packed := p.Room(2 * packedInstantSize)
	array := p.Enter(syntax.ArrayShape)
	if !p.Next(&array) {
		return false
	}
	if p.Peek() != syntax.ArrayShape {
		packed, ok = p.interval(packed, &array)
	} else {
		for ok = true; ok; {
			inner := p.Enter(syntax.ArrayShape)
			if ok = p.Next(&inner); ok {
				packed, ok = p.interval(packed, &inner)
			}
			if ok && !p.Next(&array) {
				break
			}
		}
	}
	v.form, v.text = formSlot, p.Keep(packed)
	return ok
}

// interval reads the rest of one, from its start on, and appends it to the text of a slot.
func (p *pass) interval(packed []byte, array *syntax.Container) ([]byte, bool) {
	var start, end instant.Instant
	ok := p.Instant(&start) && p.Next(array) && p.Instant(&end) && !p.Next(array) && start.Compare(end) <= 0
	return appendInterval(packed, start, end), ok
}

func (p *pass) degreeScale() float64 {
	if p.rules.scalesDegrees {
		return coordinateScale
	}
	return 1
}

func (p *pass) position() (lon, lat, altitude float64, ok bool) {
	if lon, lat, altitude, ok = p.Position(p.degreeScale()); ok && p.isStrict() {
		p.require(syntax.OnEarth(orb.Point{lon, lat}))
	}
	return lon, lat, altitude, ok
}

// point consumes nothing if it reports false.
func (p *pass) point(v *ESValue) bool {
	lon, lat, altitude, ok := p.position()
	if ok {
		p.setPoint(v, lon, lat, altitude)
	}
	return ok
}

func (p *pass) setPoint(v *ESValue, lon, lat, altitude float64) {
	v.kind, v.form, v.a, v.b = KindLocation, formPoint, math.Float64bits(lon), math.Float64bits(lat)
	if !math.IsNaN(altitude) {
		v.text = p.Keep(binary.LittleEndian.AppendUint64(p.Room(8), math.Float64bits(altitude)))
	}
}

// polygon reads an array of rings, or a bare one.
func (p *pass) polygon(v *ESValue) (ok bool) {
	text := append(p.spelt[:0], '[')
	switch depth, _ := p.ArrayDepth(); depth {
	case 2:
		text, ok = p.ring(text)
	case 3:
		for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
			if text, ok = p.ring(text); !ok {
				return false
			}
		}
	}
	v.form, v.text = formPolygon, p.KeepCopy(syntax.Close(text, ']'))
	return ok
}

// ring appends one as polygonValue spells it, and a comma.
func (p *pass) ring(text []byte) (_ []byte, ok bool) {
	var first, last [3]float64
	start, firstEnd, count := len(text)+1, 0, 0
	text = append(text, '[')
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); count++ {
		if text, last, ok = p.AppendPosition(text, p.degreeScale()); !ok {
			return text, false
		}
		if !syntax.OnEarth(orb.Point{last[0], last[1]}) {
			p.finding()
		}
		if math.IsNaN(last[2]) {
			last[2] = math.Inf(1) // which equals itself, and no altitude
		}
		if text = append(text, ','); count == 0 {
			first, firstEnd = last, len(text)
		}
	}
	if first != last {
		text, count = append(text, text[start:firstEnd]...), count+1
	}
	return append(syntax.Close(text, ']'), ','), count >= 4
}
