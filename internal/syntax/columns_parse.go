package syntax

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
)

// The methods of this file read a long array of one everyday shape straight into a slice.
// Each returns nil and consumes nothing if the next value is anything else, or is empty,
// malformed or remarkable in any way: Value then reads it, and has the last word.
// A caller may offer room, which is used if the items fit in it.

// fits reports whether the fast paths are sure to keep within the limits.
func (p *Parser) fits(levels int) bool {
	return p.depth+levels <= p.Limits.MaxDepth && p.Limits.MaxDigits >= wordDigits
}

// within returns an empty slice for so many items: the room, if that is large enough.
func within[T any](room []T, count int) []T {
	if count <= len(room) {
		return room[:0:count]
	}
	return make([]T, 0, count)
}

func advance[T any](p *Parser, items []T, end int) []T {
	if len(items) == 0 || end < 0 {
		return nil
	}
	p.pos = end
	return items
}

// Others are the items of an array that Numbers could not take as numbers.
type Others struct {
	Positions []uint32 // in the array, ascending
	First     Node     // the first of them; Next leads to each of the rest
}

// Numbers reads an array in which numbers and nulls are expected. Null becomes NaN, and so
// does any other item, which is also parsed as Value would and listed among the others.
func (p *Parser) Numbers(room []float64, others *Others) (numbers []float64) {
	mark := p.Mark()
	if !p.fits(1) {
		return nil
	}
	array, ok := p.Open(Array)
	if !ok {
		return nil
	}
	if numbers = room[:0]; len(room) == 0 {
		numbers = make([]float64, 0, p.likelyItems(array))
	}
	for {
		more, err := p.More(&array)
		if err == nil && !more && len(numbers) > 0 {
			return numbers
		}
		if more {
			numbers, err = p.nextNumbers(numbers, others, &array)
		}
		if err != nil || !more {
			p.Rewind(mark)
			*others = Others{}
			return nil
		}
	}
}

// likelyItems is the length of an array that has just been opened. It is exact unless an
// item of JSON holds a comma or a bracket, or CBOR does not state it.
func (p *Parser) likelyItems(array Container) int {
	if p.cbor {
		return max(array.left, 0)
	}
	_, count := flatArray(p.data, p.pos-1)
	return count
}

// nextNumbers appends a run of numbers, or else one other item.
func (p *Parser) nextNumbers(numbers []float64, others *Others, array *Container) ([]float64, error) {
	if len(numbers) == cap(numbers) {
		numbers = slices.Grow(numbers, max(1, len(numbers)))
	}
	room, count := numbers[len(numbers):cap(numbers)], 0
	switch {
	case !p.cbor:
		count, p.pos = jsonNumbers(room, p.data, p.pos, p.Limits.MaxDigits)
	case array.left < 0:
		count, p.pos = cborNumbers(room, p.data, p.pos)
	default: // More has counted off the first item already
		count, p.pos = cborNumbers(room[:min(len(room), array.left+1)], p.data, p.pos)
		array.left -= max(count-1, 0)
	}
	if count > 0 {
		return numbers[:len(numbers)+count], nil
	}
	node, err := p.Value()
	if len(others.Positions) == 0 {
		others.First = node
	}
	others.Positions = append(others.Positions, uint32(len(numbers)))
	return append(numbers, math.NaN()), err
}

// Keys reads an array of integers that are not negative.
func (p *Parser) Keys() (keys []uint32) {
	var end int
	switch {
	case !p.fits(1):
	case p.cbor:
		keys, end = cborKeys(p.data, p.pos)
	default:
		keys, end = jsonKeys(p.data, p.Offset())
	}
	return advance(p, keys, end)
}

// Instants reads an array of instants.
func (p *Parser) Instants(room []instant.Instant) (instants []instant.Instant) {
	var end int
	switch {
	case !p.fits(1):
	case p.cbor:
		instants, end = cborInstants(room, p.data, p.pos)
	default:
		instants, end = jsonInstants(room, p.data, p.Offset())
	}
	return advance(p, instants, end)
}

// Points reads an array of [longitude, latitude] in range. A CBOR integer is divided by scale.
func (p *Parser) Points(room []orb.Point, scale float64) (points []orb.Point) {
	var end int
	switch {
	case !p.fits(2):
	case p.cbor:
		points, end = cborPoints(room, p.data, p.pos, scale)
	default:
		points, end = jsonPoints(room, p.data, p.Offset())
	}
	return advance(p, points, end)
}

// OnEarth reports whether a longitude and a latitude are in range.
func OnEarth(p orb.Point) bool { return inRange(p[0], p[1]) }

func inRange(lon, lat float64) bool { return lon >= -180 && lon <= 180 && lat >= -90 && lat <= 90 }

// Mark is a place to come back to.
type Mark struct{ pos, depth, nans int }

// Mark returns the current place.
func (p *Parser) Mark() Mark { return Mark{p.pos, p.depth, len(p.NaNs)} }

// Rewind goes back to a mark.
func (p *Parser) Rewind(m Mark) { p.pos, p.depth, p.NaNs = m.pos, m.depth, p.NaNs[:m.nans] }
