package obsjson

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the members that have an everyday shape straight into columns, with no nodes between.
// Each function either reads what the rules of esvalue_syntax.go would, or declines and consumes nothing.

// smallStore has room for the lists of a short message, so that they take one allocation and not five.
type smallStore struct {
	features [len(definedFeatures)]feature
	values   [4]ESValue
	numbers  [6]float64
	instants [1]instant.Instant
	points   [1]orb.Point
}

// smallDocument is the size in bytes up to which a document gets a smallStore.
const smallDocument = 1024

// spareRoom is what is left of a smallStore. Its zero value has no room.
type spareRoom struct {
	features []feature
	values   []ESValue
	numbers  []float64
	instants []instant.Instant
	points   []orb.Point
}

func (s *spareRoom) allocate() {
	store := new(smallStore)
	s.features, s.values, s.numbers = store.features[:], store.values[:], store.numbers[:]
	s.instants, s.points = store.instants[:], store.points[:]
}

// usedUp returns what is left of some room, once a list has been offered it.
func usedUp[T any](room, list []T) []T {
	if len(list) > 0 && len(room) > 0 && &list[0] == &room[0] {
		return room[cap(list):]
	}
	return room
}

// keep returns a text as a string. Those of a document share a few allocations.
func (r *reader) keep(text []byte) string {
	const largestShared = 1024
	if r.texts.Cap()-r.texts.Len() < len(text) {
		r.texts.Reset()
		r.texts.Grow(max(len(text), min(len(text)+r.parser.Unread(), largestShared)))
	}
	start := r.texts.Len()
	r.texts.Write(text)
	return r.texts.String()[start:]
}

// pack reads a list of the given kind, and reports whether it could. A defined feature may be a
// single value without brackets.
func (r *reader) pack(c *column, kind Kind) bool {
	switch room := &r.room; kind {
	case KindNamed:
		return r.packNumbers(c)
	case KindDatation:
		if at, ok := r.parser.Instant(); ok {
			c.instants = append(room.instants[:0], at)
		} else {
			c.instants = r.parser.Instants(room.instants)
		}
		room.instants = usedUp(room.instants, c.instants)
	case KindLocation:
		c.points = r.parser.Points(room.points, r.degreeScale())
		room.points = usedUp(room.points, c.points)
	}
	return len(c.instants)+len(c.points) > 0 || r.packValues(c, kind)
}

func (r *reader) degreeScale() float64 {
	if r.scalesDegrees {
		return coordinateScale
	}
	return 1
}

// packNumbers leaves the items that are no numbers for later: how to read them depends on
// members that may follow, and they need no reading if the list turns out to be user data.
func (r *reader) packNumbers(c *column) bool {
	offset := r.parser.Offset()
	numbers, others := r.parser.Numbers(r.room.numbers)
	if len(others.Positions) > 0 {
		if r.amongNumbers == nil {
			r.amongNumbers = map[int]syntax.Others{}
		}
		r.amongNumbers[offset] = others
	}
	c.numbers, r.room.numbers = numbers, usedUp(r.room.numbers, numbers)
	return len(numbers) > 0
}

// packResults also takes one number without brackets.
func (r *reader) packResults(c *column) bool {
	if r.packNumbers(c) {
		return true
	}
	f, ok := r.parser.Number()
	if ok {
		c.numbers = append(r.room.numbers[:0:min(1, len(r.room.numbers))], f)
		r.room.numbers = usedUp(r.room.numbers, c.numbers)
	}
	return ok
}

// packValues reads names, instants, points and plain properties, each with or without a name.
func (r *reader) packValues(c *column, kind Kind) bool {
	p, mark := &r.parser, r.parser.Mark()
	values := r.room.values[:0]
	next := func() bool {
		values = keyset.Push(values, ESValue{})
		return r.packValue(&values[len(values)-1], kind)
	}
	ok := false
	if kind == KindLocation || !p.IsAtArray() { // the brackets of a location may be those of one point
		ok = next()
	}
	if !ok {
		p.Rewind(mark)
		values = values[:0]
		array, more := p.Open(syntax.Array)
		for more {
			var err error
			more, err = p.More(&array)
			ok = err == nil && len(values) > 0 && !more
			more = more && next()
		}
	}
	if !ok {
		p.Rewind(mark)
		return false
	}
	if v := &values[0]; len(values) == 1 && v.form == formPoint && v.name == "" && v.text == "" {
		c.points = append(r.room.points[:0], v.point())
		r.room.points = usedUp(r.room.points, c.points)
		return true
	}
	c.values = slices.Clip(values)
	r.room.values = usedUp(r.room.values, c.values)
	return true
}

// packValue fills a zero value. Unlike the others, it may consume input and yet fail.
func (r *reader) packValue(v *ESValue, kind Kind) bool {
	p := &r.parser
	if v.kind = kind; r.packContent(v) {
		return true
	}
	if name, ok := p.Text(); ok {
		v.name = r.keep(name)
		return kind != KindDatation || len(name) == 0 || name[0] > '9' // else it may be a date with a fault
	}
	object, ok := p.Open(syntax.Object)
	if !ok {
		return false
	}
	if more, _ := p.More(&object); !more {
		return false
	}
	key, err := p.Key()
	v.name = r.keep(key.Text)
	if _, isType := typeKind(v.name); err != nil || key.Code >= 0 || isType || !r.packContent(v) {
		return false
	}
	more, err := p.More(&object)
	return !more && err == nil
}

// packContent reads the content of a value whose kind is set.
func (r *reader) packContent(v *ESValue) bool {
	switch v.kind {
	case KindDatation:
		at, ok := r.parser.Instant()
		if ok {
			v.form = formInstant
			v.a, v.b = packInstant(at)
		}
		return ok
	case KindLocation:
		point, altitude, ok := r.parser.Position(r.degreeScale())
		if ok {
			v.form, v.a, v.b = formPoint, math.Float64bits(point[0]), math.Float64bits(point[1])
		}
		if ok && !math.IsNaN(altitude) {
			v.text = r.keep(binary.LittleEndian.AppendUint64(make([]byte, 0, 8), math.Float64bits(altitude)))
		}
		return ok
	}
	var texts [propertyTexts][]byte
	mark := r.parser.Mark()
	if !r.parser.TextMembers(propertyKeys[:propertyTexts], texts[:]) {
		return false
	}
	text, lengths := appendPlainProperty(make([]byte, 0, 128), &texts)
	if lengths == 0 {
		r.parser.Rewind(mark)
		return false
	}
	v.form, v.a, v.text = formProperty, lengths, r.keep(text)
	return true
}

// packIndex tries the fast path for an index of one list for each feature.
func (r *reader) packIndex() bool {
	p, mark := &r.parser, r.parser.Mark()
	var lists [][]uint32
	for array, ok := p.Open(syntax.Array); ok; {
		more, err := p.More(&array)
		if err == nil && !more && len(lists) > 0 {
			r.index.lists, r.index.explicit = lists, true
			return true
		}
		if ok = more; ok {
			lists = keyset.Push(lists, p.Keys())
			ok = lists[len(lists)-1] != nil
		}
	}
	p.Rewind(mark)
	return false
}
