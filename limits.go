package obsjson

import (
	"math"
	"math/bits"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Limits bound what one document may cost, in every format and in streams. Past one, the
// error matches [ErrLimit] and names it. Below them, time and memory follow the size of
// the input. A field left at 0, or a nil *Limits, means the default. The most that a field
// can be raised to is 2³¹-2, or 10,000 for MaxDepth.
type Limits struct {
	// MaxBytes is the size of a document. The default is 256 MiB.
	MaxBytes int
	// MaxDepth is the nesting of arrays and objects. The default is 64.
	MaxDepth int
	// MaxFeatures is the number of features. The default is 1,024.
	MaxFeatures int
	// MaxResults is the number of results, and of the cells that an operation makes.
	// It also bounds the index keys that an input implies without spelling them out.
	// The default is 100 million.
	MaxResults int
	// MaxDigits is the number of digits in a number. The default is 1,000.
	MaxDigits int
}

func (l *Limits) resolved() syntax.Limits { return (*syntax.Limits)(l).Resolved() }

// product multiplies lengths, and reports false if the result would exceed most.
func product(a, b, most int) (int, bool) {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if high != 0 || low > uint64(most) {
		return 0, false
	}
	return int(low), true
}

// productOf returns math.MaxInt32 for a product that is greater.
func productOf(lengths []int) int {
	all := 1
	for _, length := range lengths {
		var fits bool
		if all, fits = product(all, length, math.MaxInt32); !fits {
			return math.MaxInt32
		}
	}
	return all
}
