// Package syntax reads and writes JSON and CBOR without knowing what they mean.
// Both parse to the same Node, so that each rule above is written once, and both
// have fast paths for long arrays of one shape.
package syntax

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"unicode/utf8"
)

// The classes of Fault.
var (
	ErrSyntax  = errors.New("malformed input")
	ErrInvalid = errors.New("invalid content")
	ErrLimit   = errors.New("limit exceeded")

	errCut = fmt.Errorf("%w: %w", ErrSyntax, io.ErrUnexpectedEOF)
)

// Fault has the fields of obsjson.Error, which documents them, and converts to it.
// It is made with an offset alone; Locate works out the rest, so success pays nothing for it.
type Fault struct {
	Err          error
	Message      string
	Pointer      string
	Offset       int64
	Line, Column int
	Document     int
	Requirement  string
	Finding      bool
}

func (f *Fault) Error() string { return f.Message }

// Faultf makes a fault of the given class at a byte offset, or at none if it is negative.
func Faultf(class error, offset int, format string, args ...any) *Fault {
	return &Fault{Err: class, Offset: int64(offset), Message: fmt.Sprintf(format, args...)}
}

// AsFault returns the fault in err, or else a new one with its message.
func AsFault(err error) *Fault {
	var fault *Fault
	if errors.As(err, &fault) {
		return fault
	}
	return Faultf(ErrInvalid, -1, "%v", err)
}

const endOfInput = "unexpected end of input"

// Cut is the fault of input that ends at offset, where more was due.
func Cut(offset int, expected string) *Fault {
	return Faultf(errCut, offset, "%s, expected %s", endOfInput, expected)
}

// Clip shortens text for a message, at a character boundary.
func Clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	for most > 0 && !utf8.RuneStart(text[most]) {
		most--
	}
	return text[:most] + "…"
}

// Quote quotes the user's text for a message, shortened if it is long.
func Quote(text string) string { return strconv.Quote(Clip(text, 80)) }
