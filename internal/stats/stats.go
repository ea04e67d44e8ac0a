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
