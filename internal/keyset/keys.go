// Package keyset has the arithmetic of keys, over plain slices. A key is the position of a
// value in a list, so the keys [0 1 0] over the values [Lyon Brest] stand for Lyon, Brest, Lyon.
package keyset

import (
	"math"
	"math/bits"
)

// None stands where there is no key yet. No list is long enough to have it as a position.
const None = math.MaxUint32

// Sequence returns the integers from start up to end.
func Sequence(start, end int) []uint32 {
	numbers := make([]uint32, end-start)
	for i := range numbers {
		numbers[i] = uint32(start + i)
	}
	return numbers
}

// Gather returns the items at the given positions, or nil if there are no items.
func Gather[T any](items []T, positions []uint32) []T {
	if len(items) == 0 {
		return nil
	}
	gathered := make([]T, len(positions))
	for i, position := range positions {
		gathered[i] = items[position]
	}
	return gathered
}

// Prefix returns at most the first n items.
func Prefix[T any](items []T, n int) []T { return items[:min(n, len(items))] }

// Push is append with a capacity that doubles, which makes less garbage. It is for lists
// that are soon dropped; a column grows by append, which leaves less of it unused.
func Push[T any](items []T, item T) []T {
	if len(items) == cap(items) {
		items = append(make([]T, 0, max(4, 2*len(items))), items...)
	}
	return append(items, item)
}

// FirstBeyond returns the position of the first key that is not below length, or -1.
func FirstBeyond(keys []uint32, length int) int {
	row := 0
	for rest := keys; len(rest) >= 4 && max(rest[0], rest[1], rest[2], rest[3]) < uint32(length); rest = rest[4:] {
		row += 4
	}
	for ; row < len(keys); row++ {
		if keys[row] >= uint32(length) {
			return row
		}
	}
	return -1
}

// Count returns how often each key occurs. The keys are below length.
func Count(keys []uint32, length int) []int64 {
	counts := make([]int64, length)
	for _, key := range keys {
		counts[key]++
	}
	return counts
}

// SortByKey is a stable counting sort of rows by their keys, which are below count.
// It also returns where the rows of each key end.
func SortByKey(rows, keys []uint32, count int) (sorted []uint32, ends []int) {
	ends = make([]int, count+1)
	for _, row := range rows {
		ends[keys[row]+1]++
	}
	for key := 1; key < count; key++ {
		ends[key] += ends[key-1]
	}
	sorted = make([]uint32, len(rows))
	for _, row := range rows {
		sorted[ends[keys[row]]] = row
		ends[keys[row]]++
	}
	return sorted, ends[:count]
}

// GroupRows returns the rows of each key, in order. The keys are below count.
func GroupRows(keys []uint32, count int) [][]uint32 {
	sorted, ends := SortByKey(Sequence(0, len(keys)), keys, count)
	groups, start := make([][]uint32, count), 0
	for key, end := range ends {
		groups[key], start = sorted[start:end:end], end
	}
	return groups
}

// Product multiplies lengths, and reports false if the result would exceed most.
func Product(a, b, most int) (int, bool) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high != 0 || low > uint64(most) {
		return 0, false
	}
	return int(low), true
}

// ProductOf multiplies lengths, and returns math.MaxInt32 if the result would be greater.
func ProductOf(lengths []int) int {
	all := 1
	for _, length := range lengths {
		var fits bool
		if all, fits = Product(all, length, math.MaxInt32); !fits {
			return math.MaxInt32
		}
	}
	return all
}
