package shape

import (
	"strconv"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/records"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file weighs the shapes whose rows are no objects: columns, and arrays.

// firstFilled returns the first item or member's value that is not null, as far as a sample goes.
func firstFilled(cells syntax.Node) syntax.Node {
	step := 1 + tally.If(cells.Kind() == syntax.Object)
	n := cells.First()
	for i := 1; i < min(cells.Len(), sampleSize)*step && (i%step != 0 || n.Kind() == syntax.Null); i++ {
		n = n.Next()
	}
	return n
}

// visitColumns reports whether the object is wholly one of columns with times.
func (f *Finder) visitColumns(object syntax.Node, s spot) bool {
	var all content
	columns, isKeyed := records.ColumnsOf(object), false
	for _, c := range columns {
		if c.Cells.Len() == 0 {
			continue
		}
		if c.Cells.Kind() == syntax.Object {
			if isKeyed = isKeyedByTime(c.Cells); !isKeyed && !lex.AllDigits(c.Cells.First().Bytes()) {
				return false
			}
		}
		cell := firstFilled(c.Cells)
		if isContainer(cell) {
			return false
		}
		all.add(contentOf(cell, f.meaningOfText(c.Header)), float64(c.Cells.Len()))
	}
	if all.hasTime = all.hasTime || isKeyed; all.cells == 0 || len(columns) < 2 && !isKeyed {
		return false
	}
	all.hasValue = false
	f.at(s, mapping.Columns).add(all, s.weight)
	return all.hasTime && len(columns) == object.Len() && columns[0].Cells.Kind() == syntax.Object
}

// isArrays reports whether a list starts with an array that has a plain value.
func isArrays(list syntax.Node) bool {
	return list.Len() > 0 && list.First().Kind() == syntax.Array && list.First().Len() > 0 &&
		!isContainer(list.First().First())
}

// isNames reports whether a list could name so many columns.
func isNames(list syntax.Node, width int) bool {
	if list.Kind() != syntax.Array || list.Len() != width {
		return false
	}
	for _, item := range list.Items() {
		if name := records.NameIn(item); name == "" || lex.ShapeOf([]byte(name)).IsTyped() {
			return false
		}
	}
	return true
}

func (f *Finder) visitArrays(list syntax.Node, s spot) {
	how, first := mapping.Records{Path: s.path, Shape: mapping.Arrays}, list.First()
	header, all := f.describeArrays(list, s.owner, &how)
	if last := lastSampled(list); !header.Exists() && list.Len() > 1 && isNames(first, first.Len()) &&
		!isNames(last, first.Len()) {
		header, first, how.HeaderFirst = first, first.Next(), true
	}
	var names []string
	if header.Exists() {
		for _, item := range header.Items() {
			names = append(names, records.NameIn(item))
		}
	}
	last := lastSampled(list)
	if first.Kind() != syntax.Array || last.Kind() != syntax.Array || last.Len() != first.Len() {
		return
	}
	other := last.First()
	isPair := first.Len() == 2 && !all.hasTime && isTime(first.First(), nil) != isTime(first.First().Next(), nil)
	for i, item := range first.Items() {
		m := f.meaningOfText(tally.At(names, i))
		own := contentOf(item, m)
		if own.hasTime && !isTime(other, m) && other.Kind() != syntax.Null {
			return // as in a list of columns, of which the first has the times
		}
		if own.cells = max(own.cells, contentOf(other, m).cells); !header.Exists() {
			how.Names = append(how.Names, nameFor(i, own.hasTime && !all.hasTime, isPair))
		}
		if all.add(own, float64(list.Len())); i+1 < first.Len() {
			other = other.Next()
		}
	}
	if all.hasTime || header.Exists() || s.parent == nil {
		c := f.at(s, mapping.Arrays)
		all.hasValue, c.Records = false, how
		c.add(all, s.weight)
	}
}

func lastSampled(list syntax.Node) (last syntax.Node) {
	for i, item := range list.Items() {
		if last = item; i == sampleSize {
			break
		}
	}
	return last
}

// nameFor is for a column that the input gives no name.
func nameFor(position int, isTime, isPair bool) string {
	switch {
	case isTime:
		return string(mapping.Time)
	case isPair:
		return string(mapping.Value)
	}
	return "column_" + strconv.Itoa(position+1)
}

// describeArrays finds the lists that go with some arrays, among the other members of their owner.
func (f *Finder) describeArrays(list, owner syntax.Node, how *mapping.Records) (header syntax.Node, index content) {
	if !owner.Exists() {
		return header, index
	}
	count := 0
	for key, value := range owner.Members() {
		if count++; count > 4*sampleSize {
			break
		}
		if value.Kind() != syntax.Array || value.Len() == 0 || value.First().Kind() == syntax.Array ||
			len(key.Bytes()) == 0 {
			continue
		}
		switch h := heading.Unmarked(syntax.Clip(key.Text(), 100)); {
		case h.NamesUnit() && value.Len() == list.First().Len():
			how.Units = key.Text()
		case how.Index == "" && value.Len() == list.Len() && (isTime(value.First(), nil) || key.Is("index")):
			how.Index, index.hasTime = key.Text(), isTime(value.First(), nil)
		case !header.Exists() && isNames(value, list.First().Len()):
			how.Header, header = key.Text(), value
		}
	}
	return header, index
}
