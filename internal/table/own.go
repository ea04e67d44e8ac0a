package table

import (
	"bytes"
	"slices"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file recognises a table that is laid out as our writer lays it out. Nothing is guessed in such
// a table, for what a release wrote must read the same in every later one.

// origin says whose layout a table has.
type origin uint8

const (
	foreign origin = iota
	// oursUnlessTimed has only headers that anyone might write, such as "created_at,temp". It is
	// ours if no column turns out to be a time.
	oursUnlessTimed
	ours
)

func hasMark(name string) bool { return parseHeader(name).mark != "" }

// ownHead returns the head of a table in our layout, or nil for any other.
func ownHead(s scanner, limits syntax.Limits) *head {
	h := &head{scanner: s, start: s.pos, origin: ours}
	limit := mostColumns(limits)
	if ok, _ := h.next(&h.header, limit); !ok || h.header.line != 1 || h.header.width > limit {
		return nil
	}
	h.names = h.texts(&h.header)
	if h.header.width != len(h.names) || hasBareSeparator(h.text[:min(h.pos, len(h.text))]) {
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
		h.origin = oursUnlessTimed
	}
	if slices.ContainsFunc(h.names[first:],
		func(name string) bool { return name != "value" && !IsOrdinaryHeader(name) }) {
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
		if i%2 == 0 && bytes.ContainsAny(part, separators[1:]) {
			return true
		}
	}
	return false
}

// ownCells says of each column from first on whether it holds numbers, words or nothing. It returns nil if a
// column mixes them, or if a time is not spelt as we spell it. Where the header is telling, the first rows are enough.
func (h *head) ownCells(first int) []shape {
	const enoughRows = 200
	kinds := make([]shape, len(h.names)-first)
	var r record
	s := h.scanner
	for row := 0; row < enoughRows || first == 0; row++ {
		ok, err := s.next(&r, len(h.names))
		if err != nil || ok && (r.width != len(h.names) || h.names[0] == "time" && !isOwnTime(s.cellOf(&r, 0))) {
			return nil
		}
		if !ok {
			break
		}
		for i, known := range kinds {
			cell, kind := s.cellOf(&r, first+i), shapeWord
			switch _, isQuick := quickNumber(cell, '.'); {
			case meansNoNumber(cell):
				continue
			case isQuick:
				kind = shapeNumber
			case resemblesNumber(cell):
				if kind = shapeNumber; bytes.IndexByte(cell, ',') >= 0 || asJSONNumber(cell, '.') == nil {
					return nil
				}
			}
			if kinds[i] = kind; known != shapeEmpty && known != kind {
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
func isOwnOrder(names []string, kinds []shape) bool {
	features := len(names) - 1
	if features < 0 || names[features] != "value" {
		// A feature may be empty in the first rows, and so a header that suits no property tells one too.
		features = len(names)
		for features > 0 && kinds[features-1] != shapeWord && isPropertyHeader(names[features-1]) {
			features--
		}
		if features == len(names) || slices.Contains(kinds[:features], shapeNumber) {
			return false
		}
	}
	for i, name := range names[:features] {
		if name == "value" || i > 0 && name <= names[i-1] || kinds[i] == shapeNumber && !TakesNumbers(name) {
			return false
		}
	}
	return true
}

func isPropertyHeader(name string) bool {
	header, readsBack := PropertyHeader(splitUnit(name))
	return readsBack && header == name
}
