package syntax

import (
	"math"

	"github.com/obsjson/obsjson/internal/note"
)

// Limits has the fields of obsjson.Limits, which documents them, and converts from it.
type Limits struct {
	MaxBytes    int
	MaxDepth    int
	MaxFeatures int
	MaxResults  int
	MaxDigits   int
}

// Offsets and keys are stored in 32 bits, and parsing recurses once per level.
const (
	largestCount = math.MaxInt32 - 1
	largestDepth = 10_000
)

// Unlimited is for text that was checked once already, or that the program made itself.
func Unlimited() Limits {
	return Limits{largestCount, largestDepth, largestCount, largestCount, largestCount}
}

// Resolved fills in the defaults. The receiver may be nil.
func (l *Limits) Resolved() Limits {
	if l == nil {
		l = &Limits{}
	}
	return Limits{
		MaxBytes:    resolve(l.MaxBytes, 256<<20, largestCount),
		MaxDepth:    resolve(l.MaxDepth, 64, largestDepth),
		MaxFeatures: resolve(l.MaxFeatures, 1024, largestCount),
		MaxResults:  resolve(l.MaxResults, 100_000_000, largestCount),
		MaxDigits:   resolve(l.MaxDigits, 1000, largestCount),
	}
}

func resolve(given, fallback, largest int) int {
	if given <= 0 {
		return fallback
	}
	return min(given, largest)
}

// TooLarge is the refusal past MaxBytes.
func (l Limits) TooLarge() *Fault {
	return Faultf(ErrLimit, -1, "the document is larger than the limit of %d bytes (%s)", l.MaxBytes, note.MaxBytes)
}

// TooLargeUnpacked is the refusal of a packed document that would grow past MaxBytes.
func (l Limits) TooLargeUnpacked(offset int, needed int64) *Fault {
	return Faultf(ErrLimit, offset, "unpacking the document would take more than the limit of %d bytes; "+
		"it needs a limit of up to %d (%s)", l.MaxBytes, needed, note.MaxBytes)
}

// TooDeep is the refusal past MaxDepth.
func (l Limits) TooDeep(offset int) *Fault {
	return Faultf(ErrLimit, offset, "nested deeper than the limit of %d levels (%s)", l.MaxDepth, note.MaxDepth)
}

// TooManyFeatures is the refusal past MaxFeatures.
func (l Limits) TooManyFeatures(offset int) *Fault {
	return Faultf(ErrLimit, offset, "more features than the limit of %d (%s)", l.MaxFeatures, note.MaxFeatures)
}

// TooManyResults is the refusal past MaxResults.
func (l Limits) TooManyResults(offset int) *Fault {
	return Faultf(ErrLimit, offset, "more results or cells than the limit of %d (%s)", l.MaxResults, note.MaxResults)
}

// TooManyDigits is the refusal past MaxDigits.
func (l Limits) TooManyDigits(offset int) *Fault {
	return Faultf(ErrLimit, offset, "a number has more digits than the limit of %d (%s)", l.MaxDigits, note.MaxDigits)
}

// KeyAllowance is how many index keys may be worked out from an input that spells out so many
// values and keys. Without such a bound, a few bytes could ask for a key in each of a thousand
// features for each of a million rows.
func (l Limits) KeyAllowance(spelt int64) int64 { return int64(l.MaxResults)/10 + 64*spelt }

// TooManyKeys is the refusal past KeyAllowance.
func (l Limits) TooManyKeys(offset int) *Fault {
	return Faultf(ErrLimit, offset, "the rows need an index out of all proportion to the input: "+
		"it may take a tenth of the limit of %d results (%s)", l.MaxResults, note.MaxResults)
}
