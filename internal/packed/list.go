package packed

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
)

// This file reads and writes a whole list, of each shape.

// List is the values of a feature, or the results. It has one kind of content, or else only names.
// Each slice that is not nil has an item for each value.
type List struct {
	Numbers []float64 // with nulls and references
	// Sorted is set in results whose Numbers are yet to be filled in, by Unsort.
	Sorted *Sorted

	Instants []instant.Instant
	Ends     []instant.Instant // which make intervals of the instants

	Points    []orb.Point
	Altitudes []float64 // NaN for none

	Texts []string
	Names []string // "" for none; not with Numbers
}

// Len returns the number of values.
func (l *List) Len() int {
	return max(len(l.Numbers), len(l.Instants), len(l.Points), len(l.Texts), len(l.Names))
}

// The shapes of a list, to which namedShape may be added.
const (
	numbersShape = iota
	seriesShape
	instantsShape
	intervalsShape
	pointsShape
	altitudesShape
	textsShape
	bareShape

	namedShape = 0x10
)

// List returns a list that is not empty, packed.
func (p *Packer) List(l *List) []byte {
	p.lags = nil
	p.list(l)
	return p.take()
}

// take returns a copy of the output, and starts anew.
func (p *Packer) take() []byte {
	data := slices.Clone(p.out)
	p.out = p.out[:0]
	return data
}

func (p *Packer) list(l *List) {
	head, shape := len(p.out), byte(bareShape)
	p.byte(0)
	p.count(l.Len())
	switch {
	case l.Numbers != nil:
		shape = numbersShape
		p.numbers(l.Numbers, 1)
	case l.Instants != nil:
		shape = instantsShape
		if p.instants(l.Instants, nil); l.Ends != nil {
			shape = intervalsShape
			p.instants(l.Ends, l.Instants)
		}
	case l.Points != nil:
		shape = pointsShape
		if p.points(l.Points); l.Altitudes != nil {
			shape = altitudesShape
			p.numbers(l.Altitudes, 1)
		}
	case l.Texts != nil:
		shape = textsShape
		p.texts(l.Texts)
	}
	if l.Names != nil {
		shape |= namedShape
		p.texts(l.Names)
	}
	p.out[head] = shape
}

// List reads a list beside which so many other values stand.
func (u *Unpacker) List(data []byte, others int) (l List, err error) {
	err = u.run(data, func() {
		shape, count := u.byte(), u.uint()
		if count > math.MaxInt32 {
			panic(fault{ErrTooLarge})
		}
		u.content(&l, shape, within("the length of a list", int64(count), 1, math.MaxInt32), others)
		if l.Sorted != nil {
			l.Sorted.data, u.data = data[len(data)-len(u.data):], nil
		}
	})
	return l, err
}

// Length returns how many values a list claims to have, without reading them.
func Length(data []byte) uint64 {
	length, _ := binary.Uvarint(data[min(1, len(data)):])
	return length
}

func allocate[T any](u *Unpacker, n int, size int64) []T {
	u.spend(n, size)
	return make([]T, n)
}

func (u *Unpacker) content(l *List, shape byte, n, others int) {
	if others > 0 && shape > seriesShape {
		failf("found other values beside a list that is not of numbers")
	}
	switch content := shape &^ namedShape; {
	case shape == numbersShape:
		l.Numbers = allocate[float64](u, n, 8)
		u.numbers(l.Numbers, others, 1)
	case shape == seriesShape:
		l.Numbers, l.Sorted = allocate[float64](u, n, 8), &Sorted{others: others}
		for range u.count("the number of features that make a series", 1, 32) {
			l.Sorted.features = append(l.Sorted.features, u.count("the position of a feature", 0, math.MaxInt32))
		}
	case content == instantsShape || content == intervalsShape:
		if l.Instants = u.instants(n, nil); content == intervalsShape {
			l.Ends = u.instants(n, l.Instants)
		}
	case content == pointsShape || content == altitudesShape:
		if l.Points = u.points(n); content == altitudesShape {
			l.Altitudes = allocate[float64](u, n, 8)
			if u.numbers(l.Altitudes, 0, 1); slices.ContainsFunc(l.Altitudes, isInfinite) {
				failf("found an infinite altitude")
			}
		}
	case content == textsShape:
		l.Texts = u.texts(n)
	case shape != bareShape|namedShape:
		failf("found the shape %d, which no list has", shape)
	}
	if shape&namedShape != 0 {
		l.Names = u.texts(n)
	}
}

func isInfinite(f float64) bool { return math.IsInf(f, 0) }

// formBits is how many bits of a spelling are the form, below the offset.
const formBits = 3

// instants writes their seconds as counted from those of the starts, if there are any.
func (p *Packer) instants(instants, starts []instant.Instant) {
	p.integersOf(len(instants), func(i int) int64 {
		if starts != nil {
			return instants[i].Sec - starts[i].Sec
		}
		return instants[i].Sec
	})
	p.integersOf(len(instants), func(i int) int64 { return int64(instants[i].Nsec) })
	p.integersOf(len(instants), func(i int) int64 {
		return int64(instants[i].Offset)<<formBits | int64(instants[i].Form)
	})
}

func (u *Unpacker) instants(n int, starts []instant.Instant) []instant.Instant {
	instants := allocate[instant.Instant](u, n, 16)
	room := u.borrowIntegers(n) // which serves the three streams in turn
	for i, seconds := range room {
		if instants[i].Sec = seconds; starts != nil {
			instants[i].Sec += starts[i].Sec
		}
	}
	u.integers(room)
	for i, nanoseconds := range room {
		instants[i].Nsec = int32(max(-1, min(nanoseconds, 1e9))) // either end makes no instant
	}
	u.integers(room)
	for i, spelling := range room {
		at, offset := &instants[i], spelling>>formBits
		at.Offset, at.Form = int16(offset), instant.Form(spelling&(1<<formBits-1))
		if int64(at.Offset) != offset || !at.IsValid() {
			failf("found for item %d the seconds %d, nanoseconds %d and spelling %d, which make no instant", i, at.Sec,
				at.Nsec, spelling)
		}
		if starts != nil && at.Compare(starts[i]) < 0 {
			failf("found for item %d an interval that ends before it starts", i)
		}
	}
	u.ints.pop()
	return instants
}

func (p *Packer) points(points []orb.Point) {
	degrees := p.floats.push(len(points))
	for axis := range 2 {
		for i := range points {
			degrees[i] = points[i][axis]
		}
		p.numbers(degrees, 1)
	}
	p.floats.pop()
}

func (u *Unpacker) points(n int) []orb.Point {
	points, degrees := allocate[orb.Point](u, n, 16), borrow(u, &u.floats, n)
	for axis := range 2 {
		u.numbers(degrees, 0, 1)
		for i, f := range degrees {
			if points[i][axis] = f; math.IsNaN(f) || isInfinite(f) {
				failf("found for item %d a coordinate that is null or infinite", i)
			}
		}
	}
	u.floats.pop()
	return points
}

// textBlock is how many bytes of text make one stream.
const textBlock = 1 << 16

// texts writes of each only what it does not share with the start of the one before.
func (p *Packer) texts(texts []string) {
	shared, own := p.ints.push(len(texts)), p.ints.push(len(texts))
	var rest []byte
	last := ""
	for i, text := range texts {
		n := 0
		for n < len(text) && n < len(last) && text[n] == last[n] {
			n++
		}
		shared[i], own[i], rest, last = int64(n), int64(len(text)), append(rest, text[n:]...), text
	}
	p.integers(own)
	p.integers(shared)
	p.ints.depth -= 2
	for block := range slices.Chunk(rest, textBlock) {
		p.integersOf(len(block), func(i int) int64 { return int64(block[i]) })
	}
}

func (u *Unpacker) texts(n int) []string {
	lengths := u.borrowIntegers(n)
	var bytes int64
	for _, length := range lengths {
		bytes += int64(within("the length of a text", length, 0, math.MaxInt32))
	}
	u.measured = textMeasure{u.measured.lists + 1, u.measured.bytes + bytes, u.measured.longest + slices.Max(lengths)}
	u.spend(1, bytes)
	texts, shared := allocate[string](u, n, 16), u.borrowIntegers(n)
	var all, unread, last int
	for i := range texts {
		length := int(lengths[i])
		unread += length - within("the length of a shared start", shared[i], 0, min(length, last))
		all, last = all+length, length
	}
	var whole strings.Builder
	whole.Grow(all)
	room := borrow(u, &u.ints, min(unread, textBlock))
	block, before := room[:0], ""
	for i := range texts {
		start := whole.Len()
		whole.WriteString(before[:shared[i]])
		for range lengths[i] - shared[i] {
			if len(block) == 0 {
				block = room[:min(unread, textBlock)]
				u.integers(block)
			}
			whole.WriteByte(byte(within("a byte of text", block[0], 0, math.MaxUint8)))
			block, unread = block[1:], unread-1
		}
		if texts[i], before = whole.String()[start:], whole.String()[start:]; !utf8.ValidString(before) {
			failf("found for item %d a text that is not UTF-8", i)
		}
	}
	u.ints.depth -= 3
	return texts
}
