package apply

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Field is a column that has been read: as numbers, or else as values. A feature of numbers is both.
type Field struct {
	Column
	Unit string
	// Units is set if the unit changes from row to row. Unit is then the first.
	Units   *Field
	Numbers *Numbers
	// Values has one for each key of the Index. Two that are spelt differently may be equal.
	Values []Value
	Index
}

// Value is a cell that has been read.
type Value struct {
	Kind   ValueKind
	Text   string
	Number float64
}

// ValueKind says what a Value holds.
type ValueKind uint8

// The kinds of Value.
const (
	Null        ValueKind = iota
	Text                  // a text, or a word among numbers
	Number                // only the number
	BigInteger            // the digits of one that a float64 cannot hold
	Bound                 // the sign of a cell such as "<0.5", and the number
	JSON                  // any content
	ObsJSON               // a value, still to be parsed
	Placeholder           // a cell that says that a number is absent; it counts as Null
)

func (t *table) feature(c Column) (*Field, error) {
	if c.Type != mapping.TypeNumber {
		return t.values(c)
	}
	f := &Field{Column: c, Numbers: &Numbers{floats: make([]float64, t.sheet.Rows()), stride: 1}}
	if err := t.readNumbers(c, f.Numbers); err != nil {
		return nil, err
	}
	type entry struct {
		bits      uint64
		exception int
	}
	exceptions := map[uint32]int{}
	for i, e := range f.Numbers.Exceptions {
		for _, row := range e.Rows {
			exceptions[row] = i + 1
		}
	}
	f.Index = IndexOf(t.sheet.Rows(), func(row int) entry {
		return entry{math.Float64bits(f.Numbers.At(row)), exceptions[uint32(row)]}
	})
	for _, row := range f.FirstRows {
		v := Value{Kind: Number, Number: f.Numbers.At(int(row))}
		if at := exceptions[row]; at > 0 {
			v = f.Numbers.Exceptions[at-1].Value
		}
		f.Values = append(f.Values, v)
	}
	return f, nil
}

// values reads each distinct cell of a column once.
func (t *table) values(c Column) (*Field, error) {
	f, missing := &Field{Column: c, Index: indexCells(c.Cells, t.sheet)}, t.missingIn(c)
	f.Values = make([]Value, f.Len())
	for key, row := range f.FirstRows {
		var ok bool
		if f.Values[key], ok = t.value(c, int(row), missing); !ok {
			return nil, c.Cells.CellFault(int(row), "expected true or false, as the mapping (%s) has it", note.Mapping)
		}
	}
	t.step()
	return f, nil
}

// indexCells is IndexOf for texts, which it need not copy to compare.
func indexCells(c *sheet.Column, s *sheet.Sheet) Index {
	x := newIndexer(s.Rows())
	var known [sheet.Container + 1]map[string]uint32
	var texts [][]byte
	for row := range s.Rows() {
		text, kind := c.Raw(row), c.Kind(row)
		if row > 0 {
			if next, same := x.likely(); bytes.Equal(texts[same], text) && c.Kind(int(x.FirstRows[same])) == kind {
				x.add(same)
				continue
			} else if bytes.Equal(texts[next], text) && c.Kind(int(x.FirstRows[next])) == kind {
				x.add(next)
				continue
			}
		}
		key, isKnown := known[kind][string(text)]
		if !isKnown {
			if known[kind] == nil {
				known[kind] = map[string]uint32{}
			}
			key, texts = uint32(len(texts)), append(texts, text)
			known[kind][string(text)] = key
		}
		x.add(key)
	}
	return x.Index
}

func (t *table) value(c Column, row int, missing lex.Missing) (_ Value, ok bool) {
	cell, kind := c.Cells.Cell(row), c.Cells.Kind(row)
	isName := c.Role == mapping.Place || c.Role == mapping.Property || c.Role == mapping.Unit
	switch {
	case c.Type == mapping.TypeBoolean && missing.Covers(cell):
		return Value{}, true
	case c.Type == mapping.TypeBoolean:
		return Value{Kind: JSON, Text: strings.ToLower(string(cell))}, lex.SpellsBoolean(cell)
	case t.sheet.IsTyped: // it has null for a missing text, and no spreadsheet to guard against
		number, isNumber := lex.QuickNumber(cell, '.')
		if kind <= sheet.Null || missing.HasText(cell) || isNumber && missing.HasNumber(number) || isName &&
			len(cell) == 0 {
			return Value{}, true
		}
		if isName {
			return Value{Kind: Text, Text: string(cell)}, true
		}
		return typedValue(c, row), true
	case c.isObsJSON() && len(cell) > 0:
		return Value{Kind: ObsJSON, Text: string(cell)}, true
	case missing.HasText(cell) || lex.MeansNoText(string(cell)) && (!c.KeepNA || string(cell) != "NA"):
		return Value{}, true
	}
	return Value{Kind: Text, Text: lex.Text(cell)}, true
}

func (c Column) isObsJSON() bool {
	return c.Type == mapping.TypeObsJSON || c.Type == mapping.TypeLocation || c.Role == mapping.Geometry
}

func typedValue(c Column, row int) Value {
	text, isString := string(c.Cells.Raw(row)), c.Cells.Kind(row) == sheet.String
	switch infinity, isInfinite := c.Cells.Infinity(row); {
	case isInfinite && c.Role != mapping.Feature: // only a result can be
		return Value{Kind: Number, Number: infinity}
	case isInfinite:
		return Value{Kind: Text, Text: text}
	case c.isObsJSON() && isString:
		return Value{Kind: ObsJSON, Text: string(syntax.AppendString(nil, text))}
	case c.isObsJSON():
		return Value{Kind: ObsJSON, Text: text}
	case isString || c.Type == mapping.TypeText:
		return Value{Kind: Text, Text: text}
	}
	return Value{Kind: JSON, Text: text}
}

// results reads the values of a long table, or the measurements of a wide one.
func (t *table) results(r *Rows) error {
	columns, rows := t.having(mapping.Value, mapping.Measurement), t.sheet.Rows()
	if len(columns) == 0 && rows > 0 && !t.mapping.Stations {
		return t.sheet.Faultf(`the mapping (%s) gives no results: `+
			`it needs the role "value" or "measurement", or "stations"`, note.Mapping)
	}
	count := 0
	for _, c := range columns {
		present := rows
		for row := 0; row < rows && c.Sparse; row++ {
			if c.IsGap(row) {
				present--
			}
		}
		if count += present; count > t.limits.MaxResults || count < 0 {
			return t.limits.TooManyResults(-1)
		}
	}
	r.Results = make([]float64, rows*len(columns))
	for i, c := range columns {
		f, own := &Field{Column: c}, &Numbers{floats: r.Results[min(i, len(r.Results)):], stride: len(columns)}
		var err error
		if c.Type == "" || c.Type == mapping.TypeNumber {
			f.Numbers, err = own, t.readNumbers(c, own)
		} else {
			f, err = t.values(c)
			for row := range rows {
				own.set(row, math.NaN())
			}
		}
		if err != nil {
			return err
		}
		f.Unit, r.Measures = t.facts.units[c.Unit], append(r.Measures, f)
		if c.Unit != nil && c.Unit.Column != "" {
			t.readUnits(f, own)
		}
	}
	return nil
}

// readUnits takes a measurement's unit from another column. A row that has no number needs none.
func (t *table) readUnits(f *Field, numbers *Numbers) {
	c := t.columns[slices.IndexFunc(t.columns, func(c Column) bool { return c.Header == f.Column.Unit.Column })]
	// Only booleans can fail.
	units, _ := t.values(Column{&mapping.Column{Role: mapping.Unit, Missing: c.Missing}, c.Cells})
	first := slices.IndexFunc(units.Values, func(v Value) bool { return v.Text != "" })
	if first < 0 {
		return
	}
	f.Unit = units.Values[first].Text
	for row, key := range units.Keys {
		if unit := units.Values[key].Text; unit == "" && math.IsNaN(numbers.At(row)) &&
			(f.Numbers != nil || f.Cells.Kind(row) <= sheet.Null) {
			units.Keys[row] = uint32(first)
		} else if unit != f.Unit {
			f.Units = units
		}
	}
}

// Properties are those of a long table's rows.
type Properties struct {
	Names, Units []string // of each key
	Index
}

// properties joins a long table's property and unit columns. The value's name and unit stand in for either.
func (t *table) properties(measures []*Field) (*Properties, error) {
	names, units := t.one(mapping.Property), t.one(mapping.Unit)
	if !t.mapping.Has(mapping.Value) || names.Column == nil && units.Column == nil && measures[0].Name == nil &&
		measures[0].Unit == "" {
		return nil, nil
	}
	value, rows := measures[0], t.sheet.Rows()
	texts := [2]func(row uint32) string{func(uint32) string { return value.NameOrHeader() },
		func(uint32) string { return "" }}
	pairs := keyset.Cells{OfRow: make([]uint32, rows), Count: min(rows, 1)}
	for i, c := range [2]Column{names, units} {
		if c.Column != nil {
			f, _ := t.values(c) // only booleans can fail
			texts[i] = func(row uint32) string { return f.Values[f.Keys[row]].Text }
			pairs.Split(f.Keys, f.Len())
		}
	}
	p := &Properties{Index: Index{pairs.OfRow, keyset.FirstRows(pairs)}}
	for _, row := range p.FirstRows {
		if texts[0](row) == "" {
			return nil, cmp.Or(names, value.Column).Cells.CellFault(int(row), "expected the name of a property")
		}
		p.Names, p.Units = append(p.Names, texts[0](row)), append(p.Units, cmp.Or(texts[1](row), value.Unit))
	}
	return p, nil
}
