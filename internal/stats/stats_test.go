package stats

import (
	"math"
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
		require.Equal(t, (sorted[length/2]+sorted[(length-1)/2])/2, Median(numbers))
	}
}

func TestSumsKeepWhatPlainAdditionLoses(t *testing.T) {
	require.Equal(t, 1.0, Sum(slices.Repeat([]float64{0.1}, 10)))
	require.Equal(t, 2.0, Sum([]float64{1, 1e100, 1, -1e100}))
	require.Equal(t, math.Inf(1), Sum([]float64{1, math.Inf(1)}))
	require.Equal(t, 1e308, Mean([]float64{1e308, 1e308}))
}
