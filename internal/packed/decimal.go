package packed

import (
	"math"
	"math/bits"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file maps numbers to integers and back. Each way back is one division or multiplication of exact operands, which
// IEEE 754 rounds alike everywhere. Each product is converted explicitly, which keeps it from being fused with a sum.

const (
	mostScale  = 22 // the greatest power of ten that a float64 holds exactly
	mostDigits = 15
)

var powersOfTen = &syntax.PowersOfTen

// mostNudge is how far a number may be from a decimal, in steps of a float64, and still be written as one.
// For example, 0.1 + 0.2 is 0.30000000000000004, one step above 0.3: the decimal 3 with a nudge of 1.
const mostNudge = 16

// toDecimal returns the integer that is nearest to a number at a scale, and what to add to the bits of that decimal to
// get the number.
func toDecimal(f float64, scale int) (n, nudge int64) {
	scaled := math.RoundToEven(float64(f * powersOfTen[scale]))
	if !(math.Abs(scaled) <= 1<<53) {
		return 0, int64(math.Float64bits(f))
	}
	n = int64(scaled)
	return n, int64(math.Float64bits(f) - math.Float64bits(float64(n)/powersOfTen[scale]))
}

// shortestDecimal returns the least scale at which a number is a decimal or next to one, and its digits then.
func shortestDecimal(f float64) (scale, digits int, ok bool) {
	for ; scale <= mostScale && math.Abs(f)*powersOfTen[scale] <= 1<<53; scale++ {
		n, nudge := toDecimal(f, scale)
		// With this many digits, almost any number is within a few steps of a decimal, so only an exact one counts.
		if nudge == 0 || magnitude(nudge) <= mostNudge && magnitude(n) < 1e12 {
			return scale, digitsOf(magnitude(n)), true
		}
	}
	return 0, 0, false
}

func digitsOf(n uint64) int {
	digits := bits.Len64(n) * 1233 >> 12
	if float64(n) >= powersOfTen[digits] {
		digits++
	}
	return digits
}

// shifted multiplies by a power of ten, from -mostScale to mostScale.
func shifted(f float64, exponent int) float64 {
	if exponent < 0 {
		return f / powersOfTen[-exponent]
	}
	return float64(f * powersOfTen[exponent])
}

// fromDigits returns the number that has a rank among those with so many significant digits, or NaN if none has.
func fromDigits(code int64, digits int) float64 {
	rank, least := code^code>>63, int64(powersOfTen[digits-1])
	decade := rank / (9 * least)
	if decade > 2*mostScale {
		return math.NaN()
	}
	return math.Copysign(shifted(float64(least+rank-decade*9*least), int(decade)-mostScale), float64(code))
}

// toDigits is the reverse of fromDigits.
func toDigits(f float64, digits int) (code int64, ok bool) {
	size, least := math.Abs(f), powersOfTen[digits-1]
	twos := int(math.Float64bits(size)>>52) - 1023
	lowest := twos*1233>>12 - digits + 1 // the exponent is this or the next
	for exponent := max(lowest, -mostScale); exponent <= min(lowest+1, mostScale); exponent++ {
		mantissa := math.RoundToEven(shifted(size, -exponent))
		if mantissa >= least && mantissa < powersOfTen[digits] && shifted(mantissa, exponent) == size {
			rank := int64(exponent+mostScale)*9*int64(least) + int64(mantissa) - int64(least)
			return rank ^ int64(math.Float64bits(f))>>63, true
		}
	}
	return 0, false
}

// mapping is a way from numbers to integers.
type mapping struct {
	mode      byte // decimalMode, digitsMode or bitsMode
	parameter int  // the scale, or the digits
}

// apply returns the integer of a number, and the nudge of a decimal. A misfit has none.
func (m mapping) apply(f float64) (n, nudge int64, fits bool) {
	switch m.mode {
	case decimalMode:
		n, nudge = toDecimal(f, m.parameter)
		return n, nudge, magnitude(nudge) <= mostNudge
	case digitsMode:
		n, fits = toDigits(f, m.parameter)
		return n, 0, fits
	}
	return int64(math.Float64bits(f)), 0, true
}

// survey is what a sample of numbers says of their spelling.
type survey struct {
	size, unspelt, zeros int
	byScale              [mostScale + 1]int
	byDigits             [mostDigits + 3]int
}

func newSurvey(numbers []float64) (s survey) {
	for sample := newSampler(len(numbers), 128); sample.more(); s.size++ {
		f := numbers[sample.next()]
		scale, digits, ok := shortestDecimal(f)
		switch {
		case !ok:
			s.unspelt++
		case f == 0:
			s.zeros++
		default:
			s.byScale[scale]++
			s.byDigits[digits]++
		}
	}
	return s
}

// What a decimal digit costs, and about what a misfit does beyond its own digits.
const (
	eachDigit  = bit * 10 / 3
	eachMisfit = 16 * bit
)

// leastWaste chooses a count of digits, from least to most. A number with fewer is padded with zeros, and one with more
// is a misfit, which is stored apart. It returns the count at which those two cost least together.
func leastWaste(counts []int, least, most int) (best int, waste cost) {
	waste = math.MaxInt64
	for width := least; width <= most; width++ {
		var total cost
		for own, count := range counts {
			if own > width {
				total += cost(count) * eachMisfit
			} else {
				total += cost(count*(width-own)) * eachDigit
			}
		}
		if total < waste && counts[width] > 0 {
			best, waste = width, total
		}
	}
	return best, waste
}

// mappings returns those that are worth a try. The last is sure to fit some of the numbers.
func (s *survey) mappings() []mapping {
	scale, scaleWaste := leastWaste(s.byScale[:], 0, mostScale)
	digits, digitsWaste := leastWaste(s.byDigits[:], 1, mostDigits)
	var mappings []mapping
	switch long := s.unspelt + sum(s.byDigits[8:]); {
	case 2*s.unspelt > s.size:
		return []mapping{{mode: bitsMode}}
	case 2*long > s.size-s.zeros: // perhaps a float32, or a binary fraction
		mappings = append(mappings, mapping{mode: bitsMode})
	}
	if digits > 0 && digitsWaste+cost(s.size)*bit/4 < scaleWaste {
		mappings = append(mappings, mapping{digitsMode, digits})
	}
	return append(mappings, mapping{decimalMode, scale})
}

func sum(counts []int) (total int) {
	for _, count := range counts {
		total += count
	}
	return total
}
