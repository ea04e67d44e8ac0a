package syntax

import (
	"bytes"
	"math"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
)

// This file reads runs: the items of an array, from the one that Next has stepped to, for as long as they have one
// shape. Each method appends what it read, which may be nothing. It may stop early, where its slice is full.

// LikelyItems estimates how many items the array has from the current one on, given the least that one takes in bytes.
// It is exact for CBOR with a length, and for JSON whose items are all arrays of one shape, or all hold no array,
// if there is no punctuation in their texts. It may be 0.
func (s *Scanner) LikelyItems(array *Container, leastSize int) int {
	rest := s.Rest()
	if s.parser.cbor {
		return min(array.left+1, len(rest)/leastSize+1)
	}
	upTo := func(end byte) []byte { return rest[:min(uint(bytes.IndexByte(rest, end)), uint(len(rest)))] }
	count := 0
	switch depth, inner := s.ArrayDepth(); {
	case depth == 1 && inner == NumberShape:
		rest = upTo('"')
		count = bytes.Count(rest, []byte{'['})
	case depth > 0 && inner != ObjectShape:
		rest = rest[:min(uint(bytes.Index(rest, []byte(`":`))), uint(len(rest)))]
		count = bytes.Count(rest, []byte{'['}) / arraysInFirst(rest)
	case depth == 0 && inner == ObjectShape:
		rest = upTo(']')
		count = bytes.Count(rest, []byte{'{'}) / max(bytes.Count(upTo('}'), []byte{'{'}), 1)
	case depth == 0:
		rest = upTo(']')
		count = bytes.Count(rest, []byte{','}) + 1
	}
	return min(count, len(rest)/leastSize+1)
}

// arraysInFirst counts the opening brackets of the array with which a text starts.
func arraysInFirst(text []byte) (count int) {
	depth := 0
	for _, c := range text {
		if c == '[' {
			depth, count = depth+1, count+1
		} else if c == ']' {
			if depth--; depth == 0 {
				break
			}
		}
	}
	return max(count, 1)
}

// roomFor returns the items with capacity to spare, and as much of that as the array may fill.
func roomFor[T any](s *Scanner, items []T, array *Container, leastSize int) (_, room []T) {
	if len(items) == cap(items) {
		items = append(make([]T, 0, len(items)+max(s.LikelyItems(array, leastSize), len(items)/2, 1)), items...)
	}
	if room = items[len(items):cap(items)]; s.parser.cbor && array.left >= 0 {
		room = room[:min(len(room), array.left+1)]
	}
	return items, room
}

// passRun steps to the end of a run of so many items, the first of which Next has counted off.
func (s *Scanner) passRun(array *Container, count, end int) {
	if s.parser.pos = end; array.left > 0 && count > 0 {
		array.left -= count - 1
	}
}

// Numbers reads numbers that a float64 holds, and null as math.NaN().
func (s *Scanner) Numbers(numbers []float64, array *Container) []float64 {
	numbers, room := roomFor(s, numbers, array, 1)
	var count, end int
	if p := &s.parser; p.cbor {
		count, end = cborNumbers(room, p.data, p.pos)
	} else {
		count, end = p.jsonNumbers(room)
	}
	s.passRun(array, count, end)
	return numbers[:len(numbers)+count]
}

// Keys reads integers that are not negative, and have fewer than ten digits.
func (s *Scanner) Keys(keys []uint32, array *Container) []uint32 {
	keys, room := roomFor(s, keys, array, 1)
	var count, end int
	if p := &s.parser; p.cbor {
		count, end = cborKeys(room, p.data, p.pos)
	} else {
		count, end = jsonKeys(room, p.data, p.pos)
	}
	s.passRun(array, count, end)
	return keys[:len(keys)+count]
}

// Instants reads instants that lose no digit.
func (s *Scanner) Instants(instants []instant.Instant, array *Container) []instant.Instant {
	instants, room := roomFor(s, instants, array, 2)
	var count, end int
	if p := &s.parser; p.cbor {
		count, end = cborInstants(room, p.data, p.pos, &s.run)
	} else {
		count, end = jsonInstants(room, p.data, p.pos, &s.run)
	}
	s.passRun(array, count, end)
	return instants[:len(instants)+count]
}

// Instant reads one that loses no digit.
func (s *Scanner) Instant(into *instant.Instant) bool {
	p := &s.parser
	var at instant.Instant
	var end int
	if p.cbor {
		at, end = cborInstant(p.data, p.pos, &s.run)
	} else {
		at, end = jsonInstant(p.data, p.pos, usualInstant, &s.run)
	}
	if end >= 0 {
		*into, p.pos = at, end
	}
	return end >= 0
}

// Points reads positions without an altitude, as Position does. If they must be on Earth, any other is a fault.
//
//go:noinline // In another package, the generic call would move the scanner to the heap.
func (s *Scanner) Points(points []orb.Point, array *Container, scale float64, mustBeOnEarth bool) []orb.Point {
	return positions(s, points, array, scale, mustBeOnEarth)
}

// RaisedPoints is Points for positions with an altitude.
//
//go:noinline // As Points.
func (s *Scanner) RaisedPoints(points [][3]float64, array *Container, scale float64, mustBeOnEarth bool) [][3]float64 {
	return positions(s, points, array, scale, mustBeOnEarth)
}

func positions[T orb.Point | [3]float64](s *Scanner, points []T, array *Container, scale float64,
	mustBeOnEarth bool) []T {
	points, room := roomFor(s, points, array, 3)
	p := &s.parser
	count, end := 0, p.pos
	for i := end; count < len(room) && i >= 0; count++ {
		point := &room[count]
		lon, lat, altitude, next := s.position(i, scale)
		if next < 0 || math.IsNaN(altitude) != (len(*point) == 2) {
			break
		}
		if mustBeOnEarth && !OnEarth(orb.Point{lon, lat}) {
			s.Fail()
			return points
		}
		(*point)[len(*point)-1] = altitude
		if (*point)[0], (*point)[1], end, i = lon, lat, next, next; !p.cbor && count+1 < len(room) {
			i = nextItem(p.data, next)
		}
	}
	s.passRun(array, count, end)
	return points[:len(points)+count]
}

// OnEarth reports whether a longitude and a latitude are in range.
func OnEarth(p orb.Point) bool { return math.Abs(p[0]) <= 180 && math.Abs(p[1]) <= 90 }

// InDegrees is OnEarth for a bound, whose longitudes may also run from 0 to 360.
func InDegrees(b orb.Bound) bool {
	return max(-b.Min[0], b.Max[0]) <= 360 && max(-b.Min[1], b.Max[1]) <= 90
}
