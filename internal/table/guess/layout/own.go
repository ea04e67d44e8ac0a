package layout

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file recognises a table that is laid out as our writer lays it out. Nothing is guessed in such
// a table, for what a release wrote must read the same in every later one.

// Origin says whose layout a table has.
type Origin uint8

// The origins.
const (
	Foreign Origin = iota
	// OursUnlessTimed has only headers that anyone might write, such as "created_at,temp". It is
	// ours if no column turns out to be a time.
	OursUnlessTimed
	Ours
)

func hasMark(name string) bool { return heading.Parse(name).Mark != "" }

// ownHead returns the head of a table in our layout, or nil for any other.
func ownHead(s delimited.Scanner, limits syntax.Limits) *head {
	h := &head{Scanner: s, origin: Ours}
	limit := sheet.MostColumns(limits)
	if ok, _ := h.Next(&h.header, limit); !ok || h.header.Line != 1 || h.header.Width > limit {
		return nil
	}
	h.names = h.Texts(&h.header)
	if h.header.Width != len(h.names) || hasBareSeparator(h.Text[:min(h.Pos, len(h.Text))]) {
		return nil
	}
	if slices.ContainsFunc(h.names, hasMark) {
		return h
	}
	first := 0 // of the columns that have no role
	for _, group := range [][]string{{"time"}, {"place"}, {"longitude", "latitude", "altitude"},
		{"longitude", "latitude"}, {"property", "unit"}} {
		if slices.Equal(h.names[first:min(first+len(group), len(h.names))], group) {
			first += len(group)
		}
	}
	if first == 0 {
		h.origin = OursUnlessTimed
	}
	if slices.ContainsFunc(h.names[first:],
		func(name string) bool { return name != "value" && !heading.IsOrdinary(name) }) {
		return nil
	}
	if kinds := h.ownCells(first); kinds == nil || !isOwnOrder(h.names[first:], kinds) {
		return nil
	}
	return h
}

// hasBareSeparator reports whether a header has another dialect's separator outside quotes, which ours never has.
func hasBareSeparator(header []byte) bool {
	for i, part := range bytes.Split(header, []byte{'"'}) {
		if i%2 == 0 && bytes.ContainsAny(part, lex.Separators[1:]) {
			return true
		}
	}
	return false
}

// ownCells says of each column from first on whether it holds numbers, words or nothing. It returns nil if a
// column mixes them, or if a time is not spelt as we spell it. Where the header is telling, the first rows are enough.
func (h *head) ownCells(first int) []lex.Shape {
	const enoughRows = 200
	kinds := make([]lex.Shape, len(h.names)-first)
	var r delimited.Record
	s := h.Scanner
	for row := 0; row < enoughRows || first == 0; row++ {
		ok, err := s.Next(&r, len(h.names))
		if err != nil || ok && (r.Width != len(h.names) || h.names[0] == "time" && !isOwnTime(s.CellOf(&r, 0))) {
			return nil
		}
		if !ok {
			break
		}
		for i, known := range kinds {
			cell, kind := s.CellOf(&r, first+i), lex.Word
			switch _, isQuick := lex.QuickNumber(cell, '.'); {
			case lex.MeansNoNumber(cell):
				continue
			case isQuick:
				kind = lex.Number
			case lex.ResemblesNumber(cell):
				if kind = lex.Number; bytes.IndexByte(cell, ',') >= 0 || lex.AsJSONNumber(cell, '.') == nil {
					return nil
				}
			}
			if kinds[i] = kind; known != lex.Empty && known != kind {
				return nil
			}
		}
	}
	return kinds
}

func isOwnTime(cell []byte) bool {
	for bound := range bytes.SplitSeq(cell, []byte{'/'}) {
		if at, match := instant.Parse(bound); match == instant.None || at.String() != string(bound) {
			return false
		}
	}
	return true
}

// isOwnOrder checks the columns after those of the time, the place and the property. They are the
// features in the order of their names, and then either the value or a wide table's properties.
func isOwnOrder(names []string, kinds []lex.Shape) bool {
	features := len(names) - 1
	if features < 0 || names[features] != "value" {
		// A feature may be empty in the first rows, and so a header that suits no property tells one too.
		features = len(names)
		for features > 0 && kinds[features-1] != lex.Word && isPropertyHeader(names[features-1]) {
			features--
		}
		if features == len(names) || slices.Contains(kinds[:features], lex.Number) {
			return false
		}
	}
	for i, name := range names[:features] {
		if name == "value" || i > 0 && name <= names[i-1] || kinds[i] == lex.Number && !heading.TakesNumbers(name) {
			return false
		}
	}
	return true
}

func isPropertyHeader(name string) bool {
	header, readsBack := heading.OfProperty(lex.SplitUnit(name))
	return readsBack && header == name
}
