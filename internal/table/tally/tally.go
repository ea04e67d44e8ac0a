// Package tally has the arithmetic of weighing evidence.
package tally

// If is 1 for true and 0 for false, so that tests can be put together into a score.
func If(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// Count returns how many items pass a test.
func Count[T any](items []T, test func(T) bool) (count int) {
	for _, item := range items {
		if test(item) {
			count++
		}
	}
	return count
}

// Best returns the items that have the highest rank, if that is above 0.
func Best[T any](items []T, rank func(T) int) (best []T) {
	highest := 1
	for _, item := range items {
		switch own := rank(item); {
		case own > highest:
			best, highest = []T{item}, own
		case own == highest:
			best = append(best, item)
		}
	}
	return best
}

// At returns an item, or the zero value if there is none at that position.
func At[T any](items []T, position int) (item T) {
	if position < 0 || position >= len(items) {
		return item
	}
	return items[position]
}
