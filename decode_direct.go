package obsjson

import (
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

// takeFrom returns a list without spare capacity, and what is left of the room that it started in.
func takeFrom[T any](room, list []T) (taken, left []T) {
	return slices.Clip(list), room[min(len(list), len(room)):]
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

// directList reads a list of the given kind, and reports whether it could. A defined feature may be a
// single value without brackets.
func (r *reader) directList(c *column, kind Kind) bool {
	p, room := &r.parser, &r.room
	switch kind {
	case KindNamed:
		return r.directNumbers(c)
	case KindDatation:
		if !p.IsAtArray() && len(room.instants) > 0 && p.Instant(&room.instants[0]) {
			c.instants, room.instants = room.instants, nil
			return true
		}
		if c.instants = p.Instants(room.instants); c.instants != nil {
			room.instants = nil
			return true
		}
	case KindLocation:
		if c.points = p.Points(room.points, r.degreeScale()); c.points != nil {
			room.points = nil
			return true
		}
		mark := p.Mark()
		if lon, lat, altitude, ok := p.Position(r.degreeScale()); ok && math.IsNaN(altitude) {
			c.points, room.points = room.points[:0], nil
			c.points = append(c.points, orb.Point{lon, lat})
			return true
		}
		p.Rewind(mark)
	}
	return r.directValues(c, kind)
}

func (r *reader) degreeScale() float64 {
	if r.scalesDegrees {
		return coordinateScale
	}
	return 1
}

// directNumbers leaves the items that are no numbers for later: how to read them depends on
// members that may follow, and they need no reading if the list turns out to be user data.
func (r *reader) directNumbers(c *column) bool {
	var others syntax.Others
	offset := r.parser.Offset()
	numbers := r.parser.Numbers(r.room.numbers, &others)
	if len(others.Positions) > 0 {
		if r.amongNumbers == nil {
			r.amongNumbers = map[int]syntax.Others{}
		}
		r.amongNumbers[offset] = others
	}
	c.numbers, r.room.numbers = takeFrom(r.room.numbers, numbers)
	return len(numbers) > 0
}

// directResults also takes one number without brackets.
func (r *reader) directResults(c *column) bool {
	if r.directNumbers(c) {
		return true
	}
	f, ok := r.parser.Number()
	if ok {
		c.numbers, r.room.numbers = takeFrom(r.room.numbers, append(r.room.numbers[:0], f))
	}
	return ok
}

// directValues reads names, instants, points and plain properties, each with or without a name.
func (r *reader) directValues(c *column, kind Kind) bool {
	mark := r.parser.Mark()
	values, ok := r.room.values[:0], false
	if kind == KindLocation || !r.parser.IsAtArray() { // the brackets of a location may be those of one point
		if values, ok = r.appendValue(values, kind); !ok {
			r.parser.Rewind(mark)
		}
	}
	if !ok {
		values, ok = r.appendValues(values[:0], kind)
	}
	if !ok {
		r.parser.Rewind(mark)
		return false
	}
	if v := &values[0]; len(values) > 1 || v.name != "" || v.text != "" || v.form == formNone {
		c.values, r.room.values = takeFrom(r.room.values, values)
	} else {
		c.add(*v)
	}
	return true
}

// The functions from here on may consume input and yet fail.

func (r *reader) appendValues(values []ESValue, kind Kind) (_ []ESValue, ok bool) {
	array, ok := r.parser.Open(syntax.Array)
	for ok {
		if more, err := r.parser.More(&array); !more {
			return values, err == nil && len(values) > 0
		}
		values, ok = r.appendValue(values, kind)
	}
	return values, false
}

func (r *reader) appendValue(values []ESValue, kind Kind) (_ []ESValue, ok bool) {
	p := &r.parser
	if len(values) == cap(values) {
		values = slices.Grow(values, max(len(values), 4))
	}
	values = values[:len(values)+1]
	v := &values[len(values)-1]
	*v = ESValue{}
	if v.kind = kind; r.directContent(v) {
		return values, true
	}
	if name, ok := p.Text(); ok {
		v.name = r.keep(name)
		return values, kind != KindDatation || len(name) == 0 || name[0] > '9' // else it may be a date with a fault
	}
	object, ok := p.Open(syntax.Object)
	if !ok {
		return values, false
	}
	name, code, ok, _ := p.Member(&object)
	v.name = r.keep(name)
	if _, isType := typeKind(v.name); !ok || code >= 0 || isType || !r.directContent(v) {
		return values, false
	}
	more, err := p.More(&object)
	return values, !more && err == nil
}

// directContent reads the content of a value whose kind is set. It consumes nothing if it fails.
func (r *reader) directContent(v *ESValue) bool {
	switch v.kind {
	case KindDatation:
		var at instant.Instant
		ok := r.parser.Instant(&at)
		if ok {
			v.form = formInstant
			v.a, v.b = packInstant(at)
		}
		return ok
	case KindLocation:
		lon, lat, altitude, ok := r.parser.Position(r.degreeScale())
		if ok {
			v.form, v.a, v.b = formPoint, math.Float64bits(lon), math.Float64bits(lat)
		}
		if ok && !math.IsNaN(altitude) {
			v.text = position{altitude: altitude, hasAltitude: true}.value().text
		}
		return ok
	}
	return r.directProperty(v)
}

var plainKeys = syntax.NewTextKeys(propertyKeys[:propertyTexts])

// plainBlocks is plainStarts in blocks of one size, which are copied without a call.
var plainBlocks = func() (blocks [propertyTexts][blockSize]byte) {
	for i, start := range plainStarts {
		copy(blocks[i][:], start)
	}
	return blocks
}()

const blockSize = 24

// directProperty spells a plain property as storedProperty would have it, if its texts are short.
func (r *reader) directProperty(v *ESValue) bool {
	var spans [propertyTexts]syntax.Span
	mark := r.parser.Mark()
	data := r.parser.TextMembers(plainKeys, &spans)
	if data == nil {
		return false
	}
	text, end, lengths := r.scratch[:], 0, uint64(0)
	for i := range spans {
		start, length := int(spans[i].Start), int(spans[i].End-spans[i].Start)
		if start == 0 && i > 0 {
			continue
		}
		if length == 0 || end+length+2*blockSize > len(text) {
			r.parser.Rewind(mark)
			return false
		}
		*(*[blockSize]byte)(text[end:]) = plainBlocks[i]
		if end += len(plainStarts[i]); length <= blockSize && start+blockSize <= len(data) {
			*(*[blockSize]byte)(text[end:]) = [blockSize]byte(data[start:])
		} else {
			copy(text[end:], data[start:start+length])
		}
		end, lengths = end+length, lengths|uint64(length)<<(lengthBits*i)
	}
	end += copy(text[end:end+len(plainEnd)], plainEnd)
	v.form, v.a, v.text = formProperty, lengths, r.keep(text[:end])
	return true
}

// directIndex tries the fast path for an index of one list for each feature.
func (r *reader) directIndex() bool {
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
