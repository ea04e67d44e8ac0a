package shape

import (
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
)

// This file tells times and measurements from other members.

// meaning is what a key says of its value.
type meaning struct {
	namesTime, namesYear, namesValue bool
	isIdentifier                     bool
	isAncillary                      bool // its numbers are no measurements
}

func (f *Finder) meaningOf(key syntax.Node) *meaning { return f.meaningOfText(key.Text()) }

func (f *Finder) meaningOfText(key string) *meaning {
	m := f.keys[key]
	if m == nil {
		h := heading.Unmarked(syntax.Clip(key, 100))
		m = &meaning{namesTime: h.NamesTime(), namesYear: h.Role == mapping.Year, isIdentifier: h.NamesIdentifier(),
			namesValue: h.Role == mapping.Value || len(h.Words) == 1 && heading.ValueWords.Has(h.Words[0])}
		m.isAncillary = !m.namesValue && (m.isIdentifier || h.NamesPart() || h.Role == mapping.Time ||
			h.PositionRole() != "" ||
			h.ZoneRank() > 0 || h.PlaceRank() > 0 || heading.PagingWords.Has(h.LastWord(0)))
		f.keys[key] = m
	}
	return m
}

// isTime judges by the value, and by its key if that is not nil.
func isTime(n syntax.Node, m *meaning) bool {
	if m == nil {
		m = new(meaning)
	}
	var text []byte
	switch {
	case n.Kind() == syntax.String:
		text = n.Bytes()
	case n.IsNumber():
		text = n.Spelling()
	}
	switch {
	case len(text) == 0 || m.isIdentifier || m.namesValue:
		return false
	case m.namesYear:
		return lex.IsYear(text)
	case m.namesTime && (lex.IsLongNumber(text) || lex.IsCompactTime(text)):
		return true
	}
	return lex.IsRecentEpoch(text) || n.Kind() == syntax.String &&
		(lex.IsDate(text) || len(text) > 8 && lex.IsCompactTime(text))
}

func isNumber(n syntax.Node) bool {
	return n.IsNumber() || n.Kind() == syntax.String && lex.IsNumber(n.Bytes())
}

// contentOf is what one plain member gives to a row.
func contentOf(value syntax.Node, m *meaning) (c content) {
	switch {
	case isTime(value, m):
		c.hasTime, c.hasOwnTime = true, true
	case m.namesValue && !isContainer(value):
		c.cells, c.hasValue = 1, true
	case isNumber(value) && !m.isAncillary:
		c.cells = 1
	}
	return c
}

func (f *Finder) scalarsOf(object syntax.Node) (c content) {
	if isKeyedByTime(object) {
		return c
	}
	for key, value := range object.Members() {
		if !isContainer(value) {
			c.add(contentOf(value, f.meaningOf(key)), 1)
		}
	}
	return c
}

func isKeyedByTime(object syntax.Node) bool {
	count := 0
	for key := range object.Members() {
		if count++; !isTime(key, &meaning{namesTime: true}) {
			return false
		} else if count == sampleSize {
			break
		}
	}
	return count > 0
}
