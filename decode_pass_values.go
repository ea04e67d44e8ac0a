package obsjson

import (
	"bytes"
	"encoding/binary"
	"math"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the values of a pass. The shapes that fill real documents have code of their own. Any other value
// is parsed by itself and goes by the rules of esvalue_syntax.go, after which the pass goes on.

// value reads an item of a feature of the given kind into a null, as valueReader.value would.
func (p *pass) value(v *ESValue, kind Kind) {
	mark := p.Mark()
	var ok bool
	switch v.kind = kind; p.Peek() {
	case syntax.ObjectShape:
		ok = p.named(v)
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
		v.form, v.text = formJSON, p.KeepValue()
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
	var room [512]byte
	text := append(room[:0], '[')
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
	start, firstEnd, lastStart, count := len(text)+1, 0, 0, 0
	text = append(text, '[')
	for array := p.Enter(syntax.ArrayShape); p.Next(&array); count++ {
		lastStart = len(text)
		if text, ok = p.AppendPosition(text, p.degreeScale(), p.isStrict()); !ok {
			return text, false
		}
		if text = append(text, ','); count == 0 {
			firstEnd = len(text)
		}
	}
	if count == 0 {
		return text, false
	}
	// Equal numbers are spelt alike, but for the sign of zero.
	if first, last := text[start:firstEnd], text[lastStart:]; !bytes.Equal(first, last) {
		if hasNegativeZero(first) || hasNegativeZero(last) {
			return text, false
		}
		text, count = append(text, first...), count+1
	}
	return append(syntax.Close(text, ']'), ','), count >= 4
}

func hasNegativeZero(position []byte) bool {
	return bytes.Contains(position, []byte("-0,")) || bytes.Contains(position, []byte("-0]"))
}
