// Package bridge has what the packages for other standards share: notes, errors, and ways to gather and to go through
// the rows of an observation. It uses only the public API of the root package.
package bridge

import (
	"fmt"
	"maps"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// NewNotes returns a collector that says each kind of thing once, in the words of its first case.
func NewNotes() *note.Collector { return &note.Collector{ByFormat: true} }

// At is the place of a note on a value that was read.
func At(n syntax.Node) note.Place { return note.Place{Offset: n.Offset()} }

// Texts returns the notes for people, and appends them to data unless that is nil. The parser is that of the document
// that was read, or nil.
func Texts(notes *note.Collector, p *syntax.Parser, data *[]obsjson.Note) []string {
	if p != nil && data != nil {
		notes.Locate(func(offset int) string {
			place := &syntax.Fault{Offset: int64(offset)}
			p.Locate(place)
			return place.Pointer
		})
	}
	return note.Texts(note.List[obsjson.Note](notes), data)
}

// MetadataKeys returns the members that an observation has besides its rows.
func MetadataKeys(o *obsjson.Observation) (keys []string) {
	if o.ID != "" {
		keys = append(keys, "id")
	}
	if o.Name != "" {
		keys = append(keys, "name")
	}
	if len(o.Parameters()) > 0 {
		keys = append(keys, "parameter")
	}
	return append(keys, slices.Sorted(maps.Keys(o.UserData()))...)
}

// Invalid is the fault of a value in a document.
func Invalid(at syntax.Node, format string, args ...any) error {
	return syntax.Faultf(syntax.ErrInvalid, at.Offset(), format, args...)
}

// Located turns a fault of the document that p has read into an error with its pointer, line and column.
func Located(p *syntax.Parser, err error) error {
	fault := syntax.AsFault(err)
	p.Locate(fault)
	return (*obsjson.Error)(fault)
}

// Unwritable is the error of a row that a format cannot hold. Rows count from 1.
func Unwritable(row int, format string, args ...any) error {
	return Invalidf("row %d: %s", row+1, fmt.Sprintf(format, args...))
}

// Invalidf is an error that has no place.
func Invalidf(format string, args ...any) error {
	return (*obsjson.Error)(syntax.Faultf(syntax.ErrInvalid, -1, format, args...))
}

// Resolve fills in the default limits.
func Resolve(limits obsjson.Limits) syntax.Limits { return (*syntax.Limits)(&limits).Resolved() }
