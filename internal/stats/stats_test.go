package stats

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestMedianIsTheMiddleOfTheSortedNumbers(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for length := 1; length < 300; length++ {
		numbers := make([]float64, length)
		for i := range numbers {
			numbers[i] = float64(random.IntN(1 + length%50))
		}
		sorted := slices.Sorted(slices.Values(numbers))
		lower, upper := Middle(numbers)
		require.Equal(t, []float64{sorted[(length-1)/2], sorted[length/2]}, []float64{lower, upper})
	}
}

func TestASumIsExactInAnyPortions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, spread := range []int{1, 40, 200, 2040} {
		var parts [3]Sum
		want := new(big.Rat)
		for range 500 {
			f := math.Ldexp(random.Float64()*2-1, 1024-random.IntN(spread)-(2040-spread)/2)
			parts[random.IntN(len(parts))].Add(f)
			want.Add(want, new(big.Rat).SetFloat64(f))
		}
		parts[0].Merge(&parts[1])
		parts[0].Merge(&parts[2])
		nearest, _ := want.Float64()
		require.Zero(t, want.Cmp(parts[0].Exact()))
		require.Equal(t, nearest, parts[0].Float())
	}
}

func TestAMeanIsFiniteWhereItsSumIsNot(t *testing.T) {
	var s Sum
	s.Add(1e308)
	s.Add(1e308)
	require.Equal(t, []float64{math.Inf(1), 1e308}, []float64{s.Float(), s.Mean(2)})
}
