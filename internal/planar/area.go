// Package planar tests points and polygons against an area, with edges that are straight in
// longitude and latitude. Unlike orb's planar package, it counts every edge as inside, a
// hole's too, and takes rings that are open or empty.
package planar

import (
	"slices"

	"github.com/paulmach/orb"
)

// Area is a polygon that is ready for many tests. Its edges are kept in a tree of bounding
// boxes, so that a test visits only the edges that come near.
type Area struct {
	edges []edge // ring after ring, so that neighbours in the list are mostly neighbours in space
	// boxes[1] bounds all the edges, and boxes[2i] and boxes[2i+1] the two halves of those of boxes[i].
	boxes []orb.Bound
}

type edge struct{ from, to orb.Point }

func (e edge) bound() orb.Bound { return orb.Bound{Min: e.from, Max: e.from}.Extend(e.to) }

// side is positive if p lies left of the edge's line, negative if right, and 0 if on it.
// The conversions forbid a fused multiply-add, which would make the result depend on the processor.
func (e edge) side(p orb.Point) float64 {
	return float64((e.to[0]-e.from[0])*(p[1]-e.from[1])) - float64((e.to[1]-e.from[1])*(p[0]-e.from[0]))
}

// straddles reports whether the other edge has no two ends on one side of this one's line.
func (e edge) straddles(other edge) bool {
	from, to := e.side(other.from), e.side(other.to)
	return min(from, to) <= 0 && max(from, to) >= 0
}

// leafEdges is the most edges that a box has without being halved.
const leafEdges = 8

// NewArea copies the polygon.
func NewArea(polygon orb.Polygon) *Area {
	a := new(Area)
	for _, ring := range polygon {
		a.edges = slices.Grow(a.edges, len(ring))
		for i := range ring {
			a.edges = append(a.edges, edge{ring[i], ring[(i+1)%len(ring)]})
		}
	}
	if len(a.edges) > 0 {
		a.boxes = make([]orb.Bound, 2+4*len(a.edges)/leafEdges)
		a.build(1, a.edges)
	}
	return a
}

func (a *Area) build(node int, edges []edge) orb.Bound {
	box := edges[0].bound()
	if len(edges) > leafEdges {
		box = a.build(2*node, edges[:len(edges)/2]).Union(a.build(2*node+1, edges[len(edges)/2:]))
	} else {
		for _, e := range edges {
			box = box.Extend(e.from).Extend(e.to)
		}
	}
	a.boxes[node] = box
	return box
}

// anyNear reports whether test holds of an edge whose box meets the given one. It stops at the first.
func (a *Area) anyNear(box orb.Bound, test func(edge) bool) bool {
	return len(a.edges) > 0 && a.search(1, a.edges, box, test)
}

func (a *Area) search(node int, edges []edge, box orb.Bound, test func(edge) bool) bool {
	switch half := len(edges) / 2; {
	case !a.boxes[node].Intersects(box):
		return false
	case len(edges) > leafEdges:
		return a.search(2*node, edges[:half], box, test) || a.search(2*node+1, edges[half:], box, test)
	}
	return slices.ContainsFunc(edges, func(e edge) bool { return e.bound().Intersects(box) && test(e) })
}

// Holds reports whether the point lies in the area or on an edge of it.
func (a *Area) Holds(p orb.Point) bool {
	if len(a.edges) == 0 || !a.boxes[1].Contains(p) {
		return false
	}
	// A ray from a point inside crosses the edges an odd number of times.
	ray, inside := orb.Bound{Min: p, Max: orb.Point{a.boxes[1].Right(), p[1]}}, false
	onEdge := a.anyNear(ray, func(e edge) bool {
		side := e.side(p)
		if (e.from[1] > p[1]) != (e.to[1] > p[1]) && (side > 0) == (e.to[1] > e.from[1]) {
			inside = !inside
		}
		return side == 0 && e.bound().Contains(p)
	})
	return onEdge || inside
}

// Touches reports whether the two areas have a point in common.
func (a *Area) Touches(other *Area) bool {
	if len(a.edges) == 0 || len(other.edges) == 0 || !a.boxes[1].Intersects(other.boxes[1]) {
		return false
	}
	// Unless their edges meet, one can only lie wholly within the other.
	if a.Holds(other.edges[0].from) || other.Holds(a.edges[0].from) {
		return true
	}
	return other.anyNear(a.boxes[1], func(theirs edge) bool {
		return a.anyNear(theirs.bound(),
			func(ours edge) bool { return ours.straddles(theirs) && theirs.straddles(ours) })
	})
}
