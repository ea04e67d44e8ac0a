package obsjson

import (
	"fmt"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// The classes of [Error], for [errors.Is].
var (
	// ErrSyntax is input that is not well formed in its format, such as JSON, CBOR or CSV.
	// Input that is cut short also matches [io.ErrUnexpectedEOF].
	ErrSyntax = syntax.ErrSyntax
	// ErrInvalid is well-formed input, or a request, that breaks a rule of the format.
	ErrInvalid = syntax.ErrInvalid
	// ErrLimit is input, or a request, that exceeds one of the [Limits].
	ErrLimit = syntax.ErrLimit
)

// Error is a fault and its place. Errors that come from a reader or a writer, not from
// the data, are passed on as they are.
type Error struct {
	// Err matches one of ErrSyntax, ErrInvalid and ErrLimit.
	Err error
	// Message says what was found and what was expected.
	Message string
	// Pointer is the JSON Pointer (RFC 6901) of the place; "" is the whole document.
	Pointer string
	// Offset counts bytes from the start of the input, or is -1 where there is no such place.
	// For text in another encoding, it counts the bytes of its UTF-8.
	Offset int64
	// Line and Column count from 1, in text only. In CSV, Column counts cells.
	Line, Column int
	// Document is the number of the document in a stream, from 1, or else 0.
	Document int
	// Requirement is the OM-JSON requirement that fails, such as /req/observation/type.
	Requirement string
	// Finding marks a fault that only strict decoding refuses.
	Finding bool
	// Options names the fields or functions that would help, as Message spells them, such as "Limits.MaxBytes". A space
	// stands between two. A program that has names of its own for them, such as flags, can put those in their place.
	Options string
}

// Error gives the place and then the cause.
func (e *Error) Error() string {
	var parts []string
	if e.Document > 0 {
		parts = append(parts, fmt.Sprintf("document %d", e.Document))
	}
	if e.Line > 0 {
		parts = append(parts, fmt.Sprintf("line %d, column %d", e.Line, e.Column))
	} else if e.Offset >= 0 {
		parts = append(parts, fmt.Sprintf("byte %d", e.Offset))
	}
	if e.Pointer != "" {
		parts = append(parts, "at "+printable(e.Pointer))
	}
	message := e.Message
	if e.Requirement != "" {
		message += " (" + e.Requirement + ")"
	}
	if len(parts) == 0 {
		return message
	}
	return strings.Join(parts, ", ") + ": " + message
}

// Unwrap returns Err.
func (e *Error) Unwrap() error { return e.Err }

// listNotes returns what a collector holds.
func listNotes(c *note.Collector) []Note { return note.List[Note](c) }

// printable keeps control characters in the user's text away from a terminal or a log.
func printable(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r >= 0x7f && r < 0xa0 }) {
		return fmt.Sprintf("%q", text)
	}
	return text
}

// invalidf is the error of a request that has no place in a document.
func invalidf(format string, args ...any) error {
	return (*Error)(syntax.Faultf(ErrInvalid, -1, format, args...))
}

// faultAt is the fault of a document at a byte offset; located makes an Error of it.
func faultAt(offset int, format string, args ...any) *syntax.Fault {
	return syntax.Faultf(ErrInvalid, offset, format, args...)
}

// located turns a fault of the document that p has read into an Error, with its pointer, line and
// column.
func located(p *syntax.Parser, err error) *Error {
	fault := syntax.AsFault(err)
	p.Locate(fault)
	return (*Error)(fault)
}

// Limits bound what one document may cost, in every format and in streams. Past one, the
// error matches [ErrLimit] and names it. Below them, time and memory follow the size of
// the input. A field left at 0, or a nil *Limits, means the default. The most that a field
// can be raised to is 2³¹-2, or 10,000 for MaxDepth.
type Limits struct {
	// MaxBytes is the size of a document, and the memory that unpacking [CBORPacked] or Parquet takes.
	// The default is 256 MiB.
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

// resolved fills in the defaults. The receiver may be nil.
func (l *Limits) resolved() syntax.Limits { return (*syntax.Limits)(l).Resolved() }

var defaultLimits = (*Limits)(nil).resolved()
