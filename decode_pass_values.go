package obsjson

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the values of a pass. The shapes that fill real documents have code of their own. Any other value
// is parsed by itself and goes by the rules of esvalue_syntax.go, after which the pass goes on.

// list reads a member as a list of values of a kind, whose brackets may be left out around a single one.
func (p *pass) list(c *column, kind Kind) {
	if kind == KindLocation && p.lonePoint(c) {
		return
	}
	if p.Peek() != syntax.ArrayShape {
		p.single(c, kind)
		return
	}
	// An array of intervals may also be one slot, and an array of rings one polygon.
	depth, isTwoWay := 0, false
	if kind == KindDatation || kind == KindLocation {
		var inner syntax.Shape
		if depth, inner = p.ArrayDepth(); kind == KindLocation && depth == 1 && inner == syntax.NumberShape {
			p.single(c, kind)
			return
		}
		isTwoWay = !p.isCompact && (kind == KindDatation && depth == 2 || kind == KindLocation && depth == 3)
	}
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); {
		if isTwoWay {
			own, _ := p.ArrayDepth()
			isTwoWay = own == depth-1
		}
		if kind == KindProperty || !p.run(c, kind, &array) {
			p.appendValue(c, kind, &array)
		}
	}
	if isTwoWay && c.len() > 1 && p.IsSound() {
		p.listing.second = p.listing.second.with(kind, *c)
		*c = columnOf(joined(c.values))
	}
}

// lonePoint reads a location that is one point, and reports whether it is.
func (p *pass) lonePoint(c *column) bool {
	lon, lat, altitude, ok := p.position()
	switch {
	case !ok:
	case math.IsNaN(altitude):
		c.points = p.store.points[:]
		c.points[0][0], c.points[0][1] = lon, lat
	default:
		p.setPoint(p.nextValue(c, nil), lon, lat, altitude)
	}
	return ok
}

// single reads a value without brackets.
func (p *pass) single(c *column, kind Kind) {
	switch kind {
	case KindDatation:
		if p.Instant(&p.store.instants[0]) {
			c.instants = p.store.instants[:]
			return
		}
	case KindNamed:
		if f, ok := p.Number(); ok {
			c.numbers = append(p.roomForNumbers(), f)
			return
		}
	default:
	}
	p.appendValue(c, kind, nil)
}

func (p *pass) roomForNumbers() []float64 {
	if p.hasNumbers {
		return nil
	}
	p.hasNumbers = true
	return p.store.numbers[:0]
}

// run reads as many items as the column can take packed, and reports whether there was one.
func (p *pass) run(c *column, kind Kind, array *syntax.Container) bool {
	known := c.len()
	switch {
	case kind == KindNamed && p.Peek() == syntax.NumberShape:
		numbers := c.numbers
		if known == 0 {
			numbers = p.roomForNumbers()
		} else if len(numbers) == 0 {
			*c = c.asNumbers(0)
			numbers = c.numbers
		}
		c.numbers = p.Numbers(numbers, array)
	case kind == KindDatation && len(c.instants) == known:
		if known == 0 {
			c.instants = p.store.instants[:0]
		}
		c.instants = p.Instants(c.instants, array)
	case kind == KindLocation && len(c.points) == known:
		if known == 0 {
			c.points = p.store.points[:0]
		}
		c.points = p.Points(c.points, array, p.degreeScale())
		for i := known; i < len(c.points) && p.isStrict(); i++ {
			p.require(syntax.OnEarth(c.points[i]))
		}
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
	known, room := len(c.values), p.store.values[:]
	switch {
	case known < cap(c.values):
	case p.valuesUsed < len(room) && (known == 0 || &c.values[known-1] == &room[max(p.valuesUsed, 1)-1]):
		p.valuesUsed++ // the column grows within the store, and never has room to spare there
		c.values = room[p.valuesUsed-1-known : p.valuesUsed : p.valuesUsed]
		return &c.values[known]
	case array == nil:
		c.values = make([]ESValue, 0, 1)
	default:
		const shortestValue = len(`"a",`)
		c.values = slices.Grow(c.values, max(p.LikelyItems(array, shortestValue), known, 5))
	}
	c.values = c.values[:known+1]
	return &c.values[known]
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
	v.form, v.a = formBool, uint64(truth)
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
	text := append(p.Room(128), '[')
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
	v.form, v.text = formPolygon, p.Keep(syntax.Close(text, ']'))
	return ok
}

// ring appends one as polygonValue spells it, and a comma.
func (p *pass) ring(text []byte) (_ []byte, ok bool) {
	var first, last [3]float64
	start, firstEnd, count := len(text)+1, 0, 0
	text = append(text, '[')
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); count++ {
		spelt, numbers := p.Rest(), last[:]
		if last[0], last[1], last[2], ok = p.position(); !ok || !p.IsSound() {
			return text, false
		}
		if math.IsNaN(last[2]) {
			numbers, last[2] = last[:2], math.Inf(1) // which equals itself, and no altitude
		}
		if text = p.AppendNumbersRead(text, numbers, spelt); count == 0 {
			first, firstEnd = last, len(text)
		}
	}
	if first != last {
		text, count = append(text, text[start:firstEnd]...), count+1
	}
	return append(syntax.Close(text, ']'), ','), count >= 4
}
