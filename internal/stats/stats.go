// Package stats has the statistics of Aggregate that take more than a comparison.
// None takes NaN or an empty slice.
package stats

import (
	"math/rand/v2"
	"slices"
)

// Middle returns the two numbers in the middle, which are one if their count is odd. It reorders the numbers, in linear
// time.
func Middle(numbers []float64) (lower, upper float64) {
	middle := len(numbers) / 2
	if putInPlace(numbers, middle); len(numbers)%2 == 1 {
		return numbers[middle], numbers[middle]
	}
	return slices.Max(numbers[:middle]), numbers[middle]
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
