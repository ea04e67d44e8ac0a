package packed

import "math"

// This file reads a list of numbers.

// The modes of a list of numbers.
const (
	nullMode = iota
	referenceMode
	decimalMode
	nudgedMode
	digitsMode
	bitsMode
	dictionaryMode
	splitMode
	piecesMode
)

// mostDepth is how deeply lists of numbers may nest.
const mostDepth = 16

// ReferenceMark is the upper half of a NaN whose lower half is a position among the values that stand beside a
// list. Any other NaN is null.
const ReferenceMark = 0x7ffc_0000

// numbers fills dst, which is not empty. So many values stand beside the list.
func (u *Unpacker) numbers(dst []float64, others, depth int) {
	if depth > mostDepth {
		failf("found lists of numbers that nest more than %d deep", mostDepth)
	}
	switch mode := u.byte(); mode {
	case nullMode:
		fill(dst, math.NaN())
	case referenceMode:
		for i, key := range u.borrowIntegers(len(dst)) {
			dst[i] = math.Float64frombits(ReferenceMark<<32 | uint64(within("a reference", key, 0, others-1)))
		}
		u.ints.pop()
	case decimalMode, nudgedMode:
		u.decimals(dst, mode == nudgedMode)
	case digitsMode:
		digits := u.count("the digits", 1, mostDigits)
		for i, code := range u.borrowIntegers(len(dst)) {
			dst[i] = notNaN(fromDigits(code, digits))
		}
		u.ints.pop()
	case bitsMode:
		for i, bits := range u.borrowIntegers(len(dst)) {
			dst[i] = notNaN(math.Float64frombits(uint64(bits)))
		}
		u.ints.pop()
	case dictionaryMode:
		u.dictionary(dst, others, depth)
	case splitMode:
		u.split(dst, others, depth)
	case piecesMode:
		lengths := u.borrowIntegers(u.count("the number of pieces", 2, len(dst)))
		checkSum(lengths, 1, len(dst), len(dst))
		for _, length := range lengths {
			u.numbers(dst[:length], others, depth+1)
			dst = dst[length:]
		}
		u.ints.pop()
	default:
		failf("found the mode %d, which no list of numbers has", mode)
	}
}

// notNaN keeps bits from passing for a null or a reference.
func notNaN(f float64) float64 {
	if math.IsNaN(f) {
		failf("found an integer that stands for no number")
	}
	return f
}

// checkSum returns the sum of some lengths, none of which may be below shortest.
func checkSum(lengths []int64, shortest, least, most int) int {
	var sum int64
	for _, length := range lengths {
		sum += int64(within("a length", length, shortest, most))
	}
	return within("the sum of the lengths", sum, least, most)
}

func (u *Unpacker) decimals(dst []float64, isNudged bool) {
	power := powersOfTen[u.count("the scale", 0, mostScale)]
	integers := u.borrowIntegers(len(dst))
	if power == 1 {
		for i, n := range integers[:len(dst)] {
			dst[i] = float64(n)
		}
	} else {
		for i, n := range integers[:len(dst)] {
			dst[i] = float64(n) / power
		}
	}
	if isNudged {
		u.integers(integers)
		for i, nudge := range integers {
			dst[i] = notNaN(math.Float64frombits(math.Float64bits(dst[i]) + uint64(nudge)))
		}
	}
	u.ints.pop()
}

func (u *Unpacker) dictionary(dst []float64, others, depth int) {
	entries := borrow(u, &u.floats, u.count("the size of a dictionary", 1, len(dst)))
	u.numbers(entries, others, depth+1)
	for i, rank := range u.borrowIntegers(len(dst))[:len(dst)] {
		if uint64(rank) >= uint64(len(entries)) {
			within("a rank", rank, 0, len(entries)-1)
		}
		dst[i] = entries[rank]
	}
	u.ints.pop()
	u.floats.pop()
}

// split reads two lists that take turns, in runs.
func (u *Unpacker) split(dst []float64, others, depth int) {
	turns := u.count("the number of runs", 1, len(dst))
	mainRuns, restRuns := u.borrowIntegers(turns), u.borrowIntegers(turns)
	main := dst[:checkSum(mainRuns, 0, 1, len(dst)-1)]
	rest := borrow(u, &u.floats, checkSum(restRuns, 0, len(dst)-len(main), len(dst)-len(main)))
	u.numbers(main, others, depth+1)
	u.numbers(rest, others, depth+1)
	// From the end, so that no item of the main list is overwritten before it has moved.
	for i := turns - 1; i >= 0; i-- {
		dst, rest = moveLast(dst, rest, int(restRuns[i]))
		dst, main = moveLast(dst, main, int(mainRuns[i]))
	}
	u.floats.pop()
	u.ints.pop()
	u.ints.pop()
}

// moveLast copies the last n items of src to the end of dst, and returns both without them.
func moveLast(dst, src []float64, n int) (dstLeft, srcLeft []float64) {
	copy(dst[len(dst)-n:], src[len(src)-n:])
	return dst[:len(dst)-n], src[:len(src)-n]
}
