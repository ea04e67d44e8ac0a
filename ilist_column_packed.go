package obsjson

import (
	"math"
	"unsafe"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
)

// packedItems is a slice of one of five types. A slice for each would double the size of a column, and four columns
// are most of the memory that a short message takes. Its zero value has no numbers.
type packedItems struct {
	words []uint64 // the items' own memory, in full, so that reflect.DeepEqual compares them
	count uint32
	shape itemShape
}

type itemShape uint8

const (
	shapeNumber itemShape = iota
	shapeInstant
	shapePoint
	shapeRaised
	shapeProperty // see ilist_column_properties.go; width, first and gather are not for these
)

// raisedPoint is a longitude, a latitude and an altitude.
type raisedPoint = [3]float64

func raisedPosition(p raisedPoint) position { return position{orb.Point{p[0], p[1]}, p[2], true} }

// packable has the types that are whole words, without pointers or padding.
type packable interface {
	float64 | instant.Instant | orb.Point | raisedPoint
}

func pack[T packable](items []T, shape itemShape) packedItems {
	width := int(unsafe.Sizeof(*new(T)) / 8)
	//nolint:gosec // It is the same memory, and has no pointers.
	words := unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(items))), cap(items)*width)
	return packedItems{words[:len(items)*width], uint32(len(items)), shape}
}

// unpack is the reverse of pack. It returns nil for items of another shape.
func unpack[T packable](p *packedItems, shape itemShape) []T {
	if p.shape != shape {
		return nil
	}
	first := (*T)(unsafe.Pointer(unsafe.SliceData(p.words)))                              //nolint:gosec // As in pack.
	return unsafe.Slice(first, uintptr(cap(p.words))/(unsafe.Sizeof(*first)/8))[:p.count] //nolint:gosec // As in pack.
}

func numberItems(numbers []float64) packedItems {
	words := *(*[]uint64)(unsafe.Pointer(&numbers)) //nolint:gosec // As in pack.
	return packedItems{words, uint32(len(numbers)), shapeNumber}
}

func instantItems(instants []instant.Instant) packedItems { return pack(instants, shapeInstant) }
func pointItems(points []orb.Point) packedItems           { return pack(points, shapePoint) }
func raisedItems(points []raisedPoint) packedItems        { return pack(points, shapeRaised) }

// numbers is unpack without arithmetic, as loops call it for each row.
func (p *packedItems) numbers() []float64 {
	if p.shape != shapeNumber {
		return nil
	}
	return *(*[]float64)(unsafe.Pointer(&p.words)) //nolint:gosec // As in pack.
}

func (p *packedItems) instants() []instant.Instant { return unpack[instant.Instant](p, shapeInstant) }
func (p *packedItems) points() []orb.Point         { return unpack[orb.Point](p, shapePoint) }
func (p *packedItems) raised() []raisedPoint       { return unpack[raisedPoint](p, shapeRaised) }

// holds reports whether there are items, and of the given shape.
func (p *packedItems) holds(shape itemShape) bool { return p.shape == shape && p.count > 0 }

// width returns how many words an item takes.
func (p *packedItems) width() int { return len(p.words) / max(int(p.count), 1) }

// first returns up to n items.
func (p *packedItems) first(n int) packedItems {
	n = min(n, int(p.count))
	return packedItems{p.words[:n*p.width()], uint32(n), p.shape}
}

// gather returns the items at the given positions.
func (p *packedItems) gather(positions []uint32) packedItems {
	switch {
	case p.count == 0:
		return packedItems{}
	case p.shape == shapeInstant:
		return instantItems(keyset.Gather(p.instants(), positions))
	case p.shape == shapePoint:
		return pointItems(keyset.Gather(p.points(), positions))
	case p.shape == shapeRaised:
		return raisedItems(keyset.Gather(p.raised(), positions))
	}
	return numberItems(keyset.Gather(p.numbers(), positions))
}

// hasOnlyPoints reports whether the items are unnamed points, with or without altitudes.
func (p *packedItems) hasOnlyPoints() bool { return p.holds(shapePoint) || p.holds(shapeRaised) }

// appendNumber is for items that are numbers.
func (p *packedItems) appendNumber(f float64) {
	p.words, p.count = append(p.words, math.Float64bits(f)), p.count+1
}
