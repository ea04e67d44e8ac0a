// Package bridge has what the packages for other standards share: notes, errors, and ways to gather and to go through
// the rows of an observation. It uses only the public API of the root package.
package bridge

import (
	"fmt"
	"maps"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Notes says each kind of thing once, in the words of its first case, and counts the others. Its zero value is ready.
type Notes struct {
	texts  []string
	counts []int
	kinds  map[string]int
}

// Addf notes a case. Those with the same format are of one kind.
func (n *Notes) Addf(format string, args ...any) {
	if at, isKnown := n.kinds[format]; isKnown {
		n.counts[at]++
		return
	}
	if n.kinds == nil {
		n.kinds = map[string]int{}
	}
	n.kinds[format] = len(n.texts)
	n.texts, n.counts = append(n.texts, fmt.Sprintf(format, args...)), append(n.counts, 1)
}

// List returns the notes.
func (n *Notes) List() []string {
	list := slices.Clone(n.texts)
	for i, count := range n.counts {
		if count > 1 {
			list[i] += fmt.Sprintf(" (%d such cases)", count)
		}
	}
	return list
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
	return (*obsjson.Error)(syntax.Faultf(syntax.ErrInvalid, -1, "row %d: %s", row+1, fmt.Sprintf(format, args...)))
}

// Resolve fills in the default limits.
func Resolve(limits obsjson.Limits) syntax.Limits { return (*syntax.Limits)(&limits).Resolved() }
