// Package stats has the statistics of Aggregate that take more than a comparison, over plain slices.
// None takes NaN or an empty slice.
package stats

import (
	"math"
	"math/rand/v2"
	"slices"
)

// Sum adds with Neumaier's compensation, so that ten times 0.1 is 1.
func Sum(numbers []float64) float64 { return scaledSum(numbers, 1) }

func scaledSum(numbers []float64, divisor float64) float64 {
	var sum, lost float64
	for _, f := range numbers {
		f /= divisor
		next := sum + f
		if math.Abs(sum) >= math.Abs(f) {
			lost += sum - next + f
		} else {
			lost += f - next + sum
		}
		sum = next
	}
	if math.IsInf(sum, 0) { // what was lost is then NaN
		return sum
	}
	return sum + lost
}

// Mean is finite for finite numbers, even if their sum is not.
func Mean(numbers []float64) float64 {
	count := float64(len(numbers))
	if sum := Sum(numbers); !math.IsInf(sum, 0) {
		return sum / count
	}
	return scaledSum(numbers, count)
}

// Median returns the middle number, or the mean of the two in the middle. It reorders the numbers, in
// linear time.
func Median(numbers []float64) float64 {
	middle := len(numbers) / 2
	putInPlace(numbers, middle)
	if len(numbers)%2 == 1 {
		return numbers[middle]
	}
	return Mean([]float64{slices.Max(numbers[:middle]), numbers[middle]})
}

// putInPlace moves to a position the number that sorting would, with no greater one before it. The pivot is
// random, so that no order of the input is slow.
func putInPlace(numbers []float64, at int) {
	for len(numbers) > 1 {
		pivot := numbers[rand.IntN(len(numbers))]
		less, greater := 0, len(numbers) // numbers[:less] < pivot < numbers[greater:]
		for i := 0; i < greater; {
			switch f := numbers[i]; {
			case f < pivot:
				numbers[i], numbers[less] = numbers[less], f
				less, i = less+1, i+1
			case f > pivot:
				greater--
				numbers[i], numbers[greater] = numbers[greater], f
			default:
				i++
			}
		}
		switch {
		case at < less:
			numbers = numbers[:less]
		case at >= greater:
			numbers, at = numbers[greater:], at-greater
		default:
			return
		}
	}
}

// Direction returns the circular mean of angles, from 0 up to a full turn, such as 360. It is the direction of the sum
// of their unit vectors, and NaN where those cancel.
func Direction(angles []float64, turn float64) float64 {
	const noise = 1e-10 // what rounding may leave of vectors that cancel, for each
	var east, north float64
	for _, angle := range angles {
		sine, cosine := math.Sincos(math.Mod(angle, turn) / turn * 2 * math.Pi)
		east, north = east+sine, north+cosine
	}
	if !(math.Hypot(east, north) > noise*float64(len(angles))) {
		return math.NaN()
	}
	mean := math.Mod(math.Atan2(east, north)/(2*math.Pi)*turn+turn, turn)
	// Nine decimals hide the rounding of the sines, so that 359 and 1 give 0, and 90 alone gives 90.
	if mean = math.Round(mean*1e9) / 1e9; mean > turn-1e-9 {
		return 0
	}
	return mean
}

// The parameters in which Aggregate records what it has done.
const (
	KeyStatistic = "statistic"
	KeyPeriod    = "period"
)

// AreOnlyRecorded reports whether Aggregate could have made all of some parameters. Whoever asked for the statistics
// knows that much, so a format that has no place for them need not warn.
func AreOnlyRecorded[V any](parameters map[string]V) bool {
	for key := range parameters {
		if key != KeyStatistic && key != KeyPeriod {
			return false
		}
	}
	return true
}
