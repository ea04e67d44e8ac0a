package parquet

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
)

// lines are the rows of a group, as they stand in the file.
type lines struct {
	count    int
	features []keyed
	results  []keyed
}

// keyed is the values of a member. A key of -1 is a line that has no such row.
type keyed struct {
	*member
	values []obsjson.ESValue
	keys   []int // for each line
	// floats has the results that are plain numbers, where the key is plainNumber.
	floats []float64
}

const (
	noRow       = -1
	plainNumber = -2
)

// linesOf adds to the plan any property of a wide table that it lacks.
func (p *plan) linesOf(o *obsjson.Observation, notes *note.Collector) (*lines, error) {
	l := &lines{count: o.Len()}
	columns := make([]bridge.Column, len(p.Features))
	for i, m := range p.Features {
		columns[i] = bridge.ColumnOf(o, m.Feature, notes)
	}
	resultOf, lineOf := func(int) int { return 0 }, keyset.Sequence(0, o.Len())
	if p.isWide {
		properties := bridge.ColumnOf(o, obsjson.KeyProperty, notes)
		positions, err := p.positionsOf(properties.Values)
		if err != nil {
			return nil, err
		}
		cells := gather(columns, &properties)
		if err := bridge.CheckSize(int64(cells.Count)*int64(len(p.Results)), 0, p.limits); err != nil {
			return nil, err
		}
		resultOf = func(row int) int { return positions[properties.Keys[row]] }
		l.count, lineOf = cells.Count, cells.OfRow
		for i, firstRows := 0, keyset.FirstRows(cells); i < len(columns); i++ {
			columns[i].Keys = keyset.Gather(columns[i].Keys, firstRows)
		}
	}
	for i, m := range p.Features {
		l.features = append(l.features, keyed{member: m, values: columns[i].Values, keys: columns[i].Keys})
	}
	for _, m := range p.Results {
		l.results = append(l.results, keyed{m, nil, slices.Repeat([]int{noRow}, l.count), make([]float64, l.count)})
	}
	known, last := make([]map[obsjson.ESValue]int, len(l.results)), int64(-1)
	for row, r := range o.Rows() {
		at, line, v := resultOf(row), lineOf[row], r.Result()
		if place := int64(line)*int64(len(l.results)) + int64(at); place > last {
			last = place
		} else {
			p.isReordered = true
		}
		k := &l.results[at]
		if f, ok := v.Float(); ok && v == obsjson.Float(f) {
			k.keys[line], k.floats[line] = plainNumber, f
			continue
		}
		if known[at] == nil {
			known[at] = map[obsjson.ESValue]int{}
		}
		if known[at][v] == 0 {
			k.values = append(k.values, v)
			known[at][v] = len(k.values)
		}
		k.keys[line] = known[at][v] - 1
	}
	return l, nil
}

// gather gives one line to the rows that differ only in their property. A second result of one takes a second line.
func gather(features []bridge.Column, properties *bridge.Column) keyset.Cells {
	cells := keyset.Cells{OfRow: make([]uint32, len(properties.Keys)), Count: 1}
	for i := range features {
		features[i].Divide(&cells)
	}
	own := keyset.Cells{OfRow: slices.Clone(cells.OfRow), Count: cells.Count}
	properties.Divide(&own)
	seen, repeats := make([]uint32, own.Count), own.OfRow
	for row, cell := range own.OfRow {
		repeats[row] = seen[cell]
		seen[cell]++
	}
	cells.Split(repeats, int(slices.Max(seen)))
	return cells
}

// positionsOf returns that of each property among the results.
func (p *plan) positionsOf(properties []obsjson.ESValue) (positions []int, _ error) {
	for _, v := range properties {
		if _, isKnown := p.positions[v]; !isKnown {
			text, err := v.MarshalJSON()
			if err != nil {
				return nil, err
			}
			p.positions[v], p.Results = len(p.Results), append(p.Results, &member{Property: text, stem: headerOf(v)})
		}
		positions = append(positions, p.positions[v])
	}
	return positions, nil
}

// headerOf names a wide table's column as CSV does.
func headerOf(property obsjson.ESValue) string {
	p, _ := property.Property()
	header, _ := heading.OfProperty(cmp.Or(p.Type, property.Name(), "value"), p.Unit)
	return header
}
