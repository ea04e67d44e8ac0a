package obsjson

import (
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
