package planar

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"github.com/stretchr/testify/require"
)

// star has corners at random distances, between the two radii, around a centre.
func star(random *rand.Rand, corners int, centre orb.Point, inner, outer float64) orb.Ring {
	ring := make(orb.Ring, corners)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		radius := inner + (outer-inner)*random.Float64()
		ring[i] = orb.Point{centre[0] + radius*cos, centre[1] + radius*sin}
	}
	return append(ring, ring[0])
}

func TestTheTreeAgreesWithTryingEveryEdge(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	point := func() orb.Point { return orb.Point{24*random.Float64() - 12, 24*random.Float64() - 12} }
	touching := 0
	const rounds = 600
	for corners := 8; corners < 8+rounds; corners++ {
		holed := orb.Polygon{star(random, corners, orb.Point{}, 7, 10), star(random, 5+corners%40, orb.Point{}, 4, 6)}
		small := orb.Polygon{star(random, 3+corners%50, point(), 0.2, 3*random.Float64()+0.2)}
		area, other := NewArea(holed), NewArea(small)
		for range 20 {
			p := point()
			require.Equal(t, planar.PolygonContains(holed, p), area.Holds(p))
		}
		require.True(t, area.Holds(holed[1][2]), "a corner of the hole")
		want := planar.PolygonContains(holed, small[0][0]) || slices.ContainsFunc(area.edges, func(a edge) bool {
			return slices.ContainsFunc(other.edges,
				func(b edge) bool { return a.bound().Intersects(b.bound()) && a.straddles(b) && b.straddles(a) })
		})
		require.Equal(t, []bool{want, want}, []bool{area.Touches(other), other.Touches(area)})
		if want {
			touching++
		}
	}
	require.InDelta(t, rounds/2, touching, rounds/4)
	require.False(t, NewArea(orb.Polygon{{}}).Holds(orb.Point{}))
}

func TestASearchVisitsOnlyTheEdgesThatAreNear(t *testing.T) {
	area := NewArea(orb.Polygon{star(rand.New(rand.NewPCG(1, 2)), 10_000, orb.Point{}, 10, 10)})
	near := area.edges[1234]
	// The boxes still bound the true edges, so a search that heeds them finds few of these.
	for i := range area.edges {
		area.edges[i] = near
	}
	visited := 0
	area.anyNear(near.bound(), func(edge) bool { visited++; return false })
	require.Positive(t, visited)
	require.LessOrEqual(t, visited, 2*leafEdges)
}

func BenchmarkTouches(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	ring := NewArea(orb.Polygon{star(random, 50_000, orb.Point{}, 20, 20), star(random, 50_000, orb.Point{}, 10, 10)})
	island := NewArea(orb.Polygon{star(random, 50_000, orb.Point{}, 9.99, 9.99)})
	for b.Loop() {
		if ring.Touches(island) {
			b.Fatal("the island touches the shore")
		}
	}
}
