package obsjson

import (
	"iter"

	"github.com/paulmach/orb"
)

// edges ranges over the sides of every ring, open or closed.
func edges(polygon orb.Polygon) iter.Seq2[orb.Point, orb.Point] {
	return func(yield func(a, b orb.Point) bool) {
		for _, ring := range polygon {
			for i := range ring {
				if !yield(ring[i], ring[(i+1)%len(ring)]) {
					return
				}
			}
		}
	}
}

// turn is positive if c lies left of the line from a to b, negative if right, and 0 if on it.
// The conversions forbid a fused multiply-add, which would make the result depend on the processor.
func turn(a, b, c orb.Point) float64 {
	return float64((b[0]-a[0])*(c[1]-a[1])) - float64((b[1]-a[1])*(c[0]-a[0]))
}

func segmentBound(a, b orb.Point) orb.Bound { return orb.Bound{Min: a, Max: a}.Extend(b) }

// polygonHolds counts the edge of a hole as inside too, unlike planar.PolygonContains.
func polygonHolds(polygon orb.Polygon, p orb.Point) bool {
	inside := false
	for a, b := range edges(polygon) {
		side := turn(a, b, p)
		if side == 0 && segmentBound(a, b).Contains(p) {
			return true
		}
		if (a[1] > p[1]) != (b[1] > p[1]) && (side > 0) == (b[1] > a[1]) {
			inside = !inside
		}
	}
	return inside
}

// polygonsTouch takes polygons without empty rings.
func polygonsTouch(first, second orb.Polygon) bool {
	if len(first) == 0 || len(second) == 0 || !first.Bound().Intersects(second.Bound()) {
		return false
	}
	if polygonHolds(first, second[0][0]) || polygonHolds(second, first[0][0]) {
		return true
	}
	for a, b := range edges(first) {
		for c, d := range edges(second) {
			if segmentBound(a, b).Intersects(segmentBound(c, d)) && turn(a, b, c)*turn(a, b, d) <= 0 && turn(c, d, a)*turn(c, d, b) <= 0 {
				return true
			}
		}
	}
	return false
}
