// Package check asks whether the rows of a table are plausible. It judges by the cells alone, so it holds in any
// language, and does not know how the mapping was made.
package check

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Doubt is something odd about the rows.
type Doubt struct {
	Kind Kind
	// Column is the one that it is about, or nil. Role, Layout and Suffix are what that seems to have.
	Column         *sheet.Column
	Role           mapping.Role
	Layout, Suffix string
	// IsSure means that the cells leave no room for another reading, so that a guess should think again.
	IsSure bool

	Place   note.Place
	Message note.Phrase
}

// Kind says what a Doubt is about.
type Kind uint8

// The kinds. Those from Clock on question a choice that someone may have made on purpose.
const (
	Placeholders Kind = iota // the only one that is no warning
	Cells
	SharedCell
	Time
	Clock      // the column is a part of the time
	NoPlace    // it is not the place
	Identifier // it is no measurement
	Position
	Across // the headers are parts of the time
	Order  // of the date
)

// IsOfChoice reports whether the doubt is needless where the user has chosen.
func (d *Doubt) IsOfChoice() bool { return d.Kind >= Clock }

// IsOfBatch reports whether Batch finds such a doubt too.
func (d *Doubt) IsOfBatch() bool { return d.Kind <= SharedCell }

// Tell adds the doubt to some notes.
func (d *Doubt) Tell(notes *note.Collector) {
	if d.Kind == Placeholders {
		notes.At(d.Place).Notef("%s", d.Message)
	} else {
		notes.At(d.Place).Warnf("%s", d.Message)
	}
}

// Rows returns the doubts about some rows.
func Rows(r *apply.Rows) []Doubt {
	if r.Len() == 0 {
		return nil
	}
	var doubts []Doubt
	for _, check := range []func(*apply.Rows) []Doubt{oddCells, oddTimes, oddPlace, oddPosition, repeatedTimes,
		otherCalendar, clockRanges, fixedNumbers, partsAcross} {
		doubts = append(doubts, check(r)...)
	}
	return doubts
}

// Batch returns the doubts about one batch of a table, whose roles are settled.
func Batch(r *apply.Rows) []Doubt {
	if r.Len() == 0 {
		return nil
	}
	doubts := oddCells(r)
	if _, cells, ok := sharedCells(r); ok {
		doubts = append(doubts, sharedCell(r, cells)...)
	}
	return doubts
}

// about is a doubt about a whole column.
func about(kind Kind, c *sheet.Column, format string, args ...any) Doubt {
	return Doubt{Kind: kind, Column: c, Place: c.HeaderPlace(), Message: note.Phrasef(format, args...)}
}

// enoughRows is how many show a pattern.
const enoughRows = 5000

// leftovers returns the features, and the numeric measurements of a wide table, in the file's order.
func leftovers(r *apply.Rows) []*apply.Field {
	fields := slices.Clone(r.Features)
	for _, f := range r.Measures {
		if f.Numbers != nil && !r.IsLong() {
			fields = append(fields, f)
		}
	}
	slices.SortFunc(fields, func(a, b *apply.Field) int { return cmp.Compare(a.Cells.Position(), b.Cells.Position()) })
	return fields
}
