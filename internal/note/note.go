// Package note collects what a reader, a writer or an operation has to say besides its result, and keeps as data the
// options that such a note or an error names.
package note

import (
	"fmt"
	"log/slog"
	"strings"
)

// Note has the fields of obsjson.Note, which documents them.
type Note = struct {
	Level        slog.Level
	Message      string
	Options      string
	Document     int
	Pointer      string
	Line, Column int
	Row          int
}

// Place is where a note applies. Its zero value is the whole input.
type Place struct {
	Pointer      string
	Offset       int // of a value in JSON or CBOR, from which Locate works out the pointer
	Line, Column int
	Row          int // from 1
}

// Collector gathers notes in the order of their first cases. A note that comes again is counted and not repeated, so
// a million odd rows give one line. Its zero value is ready.
type Collector struct {
	// ByFormat takes notes of one format string for the same note, and keeps the words of the first.
	// Otherwise their whole texts must be equal.
	ByFormat bool

	entries   []entry
	positions map[string]int
}

type entry struct {
	Note
	offset, count int
	kind          string
}

// Notef says what was done.
func (c *Collector) Notef(format string, args ...any) { c.At(Place{}).Notef(format, args...) }

// Warnf says that the rows may be wrong, or that something was lost.
func (c *Collector) Warnf(format string, args ...any) { c.At(Place{}).Warnf(format, args...) }

// At gives the next note a place.
func (c *Collector) At(place Place) Placed { return Placed{c, place} }

// Placed is a Collector with a place for a note.
type Placed struct {
	collector *Collector
	place     Place
}

// Notef is Collector.Notef.
func (p Placed) Notef(format string, args ...any) { p.addf(slog.LevelInfo, format, args...) }

// Warnf is Collector.Warnf.
func (p Placed) Warnf(format string, args ...any) { p.addf(slog.LevelWarn, format, args...) }

func (p Placed) addf(level slog.Level, format string, args ...any) {
	c, key := p.collector, format
	if !c.ByFormat {
		key = fmt.Sprintf(format, args...)
	}
	if at, isKnown := c.positions[key]; isKnown {
		c.entries[at].count++
		c.entries[at].Level = max(c.entries[at].Level, level)
		return
	}
	if c.positions == nil {
		c.positions = map[string]int{}
	}
	c.positions[key] = len(c.entries)
	phrase := Phrasef(format, args...)
	c.entries = append(c.entries, entry{Note{Level: level, Message: phrase.Text, Options: phrase.Options,
		Pointer: p.place.Pointer, Line: p.place.Line, Column: p.place.Column, Row: p.place.Row}, p.place.Offset, 1,
		phrase.kind})
}

// Append adds the notes of another collector.
func (c *Collector) Append(other *Collector) { c.entries = append(c.entries, other.entries...) }

// Locate gives a pointer to each note whose place is an offset.
func (c *Collector) Locate(pointerAt func(offset int) string) {
	for i := range c.entries {
		if e := &c.entries[i]; e.offset > 0 {
			e.Pointer = pointerAt(e.offset)
		}
	}
}

// List returns the notes as obsjson.Note, which this package cannot name.
func List[N ~Note](c *Collector) (notes []N) {
	for _, e := range c.entries {
		switch {
		case e.count == 1:
		case c.ByFormat:
			e.Message += fmt.Sprintf(" (%d such cases)", e.count)
		default:
			e.Message += fmt.Sprintf(" (%d times)", e.count)
		}
		notes = append(notes, N(e.Note))
	}
	return notes
}

// Texts serves the functions that return their notes as strings. It also appends the notes to data, unless that is nil.
func Texts[N ~Note](notes []N, data *[]N) (texts []string) {
	if data != nil {
		*data = append(*data, notes...)
	}
	for _, n := range notes {
		texts = append(texts, Note(n).Message)
	}
	return texts
}

// AtMember is the place of a note on a feature, or on another member of an observation.
func AtMember(name string) Place { return Place{Pointer: "/" + PointerToken(name)} }

// PointerToken escapes a key for a JSON Pointer.
func PointerToken(key string) string {
	return strings.ReplaceAll(strings.ReplaceAll(key, "~", "~0"), "/", "~1")
}

// Said has the kinds of notes that some batches have had. Two notes are of one kind if they are made from the same
// formats. Its zero value is ready.
type Said struct{ kinds map[string]bool }

// Unsaid keeps all the notes of the first batch, and of a later one those of a new kind.
func (s *Said) Unsaid(notes *Collector) *Collector {
	isFirst, kept := s.kinds == nil, new(Collector)
	if isFirst {
		s.kinds = map[string]bool{}
	}
	for _, e := range notes.entries {
		if isFirst || !s.kinds[e.kind] {
			kept.entries = append(kept.entries, e)
		}
		s.kinds[e.kind] = true
	}
	return kept
}
