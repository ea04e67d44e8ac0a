// Package syntax reads and writes JSON and CBOR. Both parse to the same Node and are written
// by the same Writer, so that each rule of ObsJSON is written once, in the packages above.
// The Scanner reads either without nodes, for a caller that needs no account of a fault.
//
// It knows none of ObsJSON's members. It does hold what every reader shares: the Fault, and
// the Limits with their messages, which name the public fields.
package syntax

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/note"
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
type Fault faultFields

type faultFields = struct {
	Err          error
	Message      string
	Pointer      string
	Offset       int64
	Line, Column int
	Document     int
	Requirement  string
	Finding      bool
	Options      string
}

func (f *Fault) Error() string { return f.Message }

// Phrase returns the message, for a fault that quotes this one.
func (f *Fault) Phrase() note.Phrase { return note.Phrase{Text: f.Message, Options: f.Options} }

// Faultf makes a fault of the given class at a byte offset, or at none if it is negative.
func Faultf(class error, offset int, format string, args ...any) *Fault {
	phrase := note.Phrasef(format, args...)
	return &Fault{Err: class, Offset: int64(offset), Message: phrase.Text, Options: phrase.Options}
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

// AsError is AsFault for obsjson.Error, which this package cannot name: it returns the E in
// err, or else a new one.
func AsError[E ~faultFields, P interface {
	*E
	error
}](err error) P {
	var found P
	if errors.As(err, &found) {
		return found
	}
	made := E(*AsFault(err))
	return &made
}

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

// Scrutiny is how much of what is wrong with a document a reader reports. A finding is a fault
// that need not stop it.
type Scrutiny uint8

// The degrees of Scrutiny.
const (
	ErrorsOnly     Scrutiny = iota // ordinary decoding: findings are not even looked for
	UpToFirstError                 // strict decoding: findings too
	Everything                     // validating: where it can, the reader goes on past an error as well
)

// WantsFindings reports whether findings are to be listed.
func (s Scrutiny) WantsFindings() bool { return s != ErrorsOnly }

// QuoteAll lists names for a message, as Quote gives each.
func QuoteAll(names []string) string {
	if len(names) == 0 {
		return "none"
	}
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = Quote(name)
	}
	return Clip(strings.Join(quoted, ", "), 1000)
}
