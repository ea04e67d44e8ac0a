package obsjson

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// This file keeps the groups of an aggregation, whichever lists their rows come in.

// groupTable has a tally for each combination of values that it has met. A feature that a list lacks is null there.
type groupTable struct {
	options  *AggregateOptions
	features []groupFeature
	byName   map[string]int
	byKey    map[string]uint32 // the positions of a group's values, from 1, without any 0 for null at the end
	tallies  []tally

	// mostPositions, unless it is 0, is how many a name may have before it stands for them all.
	mostPositions int
	positions     map[string]int
	needs         []needs // for each property, after those for none
	key           []byte
}

// groupFeature has the values that are not null.
type groupFeature struct {
	name    string
	values  column
	known   dictionary
	ofGroup []uint32 // from 1; it may end before the last group
}

func newGroupTable(options *AggregateOptions) *groupTable {
	return &groupTable{options: options, byName: map[string]int{}, byKey: map[string]uint32{},
		positions: map[string]int{}, needs: []needs{options.needsOf(ESValue{})}}
}

// feature adds one if need be. It may move at the next call.
func (g *groupTable) feature(name string) *groupFeature {
	at, isKnown := g.byName[name]
	if !isKnown {
		at, g.byName[name], g.features = len(g.features), len(g.features), append(g.features, groupFeature{name: name})
	}
	return &g.features[at]
}

// number returns the position of a value, from 1, or 0 for null.
func (g *groupTable) number(f *groupFeature, v ESValue) uint32 {
	if v.IsNull() {
		return 0
	}
	isSited := f.name == KeyLocation && g.mostPositions > 0 && v.name != "" && v.form != formNone
	if isSited && g.positions[v.name] > g.mostPositions {
		v, isSited = Label(KindLocation, v.name), false
	}
	before := f.values.len()
	key := f.known.intern(&f.values, v)
	if isNew := f.values.len() > before; isNew && isSited {
		g.positions[v.name]++
	} else if isNew && f.name == KeyProperty {
		g.needs = append(g.needs, g.options.needsOf(v))
	}
	return key + 1
}

// groupsOf returns the cells that some features make of their rows, and the group of each cell. The rows count from a
// number on.
func (g *groupTable) groupsOf(features []feature, rows int, firstRow int64) (cells keyset.Cells, groups []uint32) {
	numbers, places := make([][]uint32, len(features)), make([]int, len(features))
	for i := range features {
		f := &features[i]
		own := g.feature(f.name)
		numbers[i], places[i] = make([]uint32, f.len()), g.byName[f.name]
		for _, key := range f.usedKeys(rows) {
			numbers[i][key] = g.number(own, f.values.at(int(key)))
		}
	}
	cells = numberCells(features, rows)
	own := make([]uint32, len(g.features))
	groups = keyset.FirstRows(cells)
	for cell, row := range groups {
		for i := range features {
			own[places[i]] = numbers[i][features[i].key(int(row))]
		}
		groups[cell] = g.group(own, firstRow+int64(row))
	}
	return cells, groups
}

func (g *groupTable) group(numbers []uint32, firstRow int64) uint32 {
	end := 0
	g.key = g.key[:0]
	for _, n := range numbers {
		if g.key = binary.AppendUvarint(g.key, uint64(n)); n > 0 {
			end = len(g.key)
		}
	}
	group, isKnown := g.byKey[string(g.key[:end])]
	if isKnown {
		return group
	}
	group = uint32(len(g.tallies))
	g.byKey[string(g.key[:end])] = group
	for i, n := range numbers {
		if f := &g.features[i]; n > 0 {
			f.ofGroup = append(append(f.ofGroup, make([]uint32, int(group)-len(f.ofGroup))...), n)
		}
	}
	g.tallies = append(g.tallies, newTally(firstRow, g.needsOf(group)))
	return group
}

func (g *groupTable) needsOf(group uint32) needs {
	if at, ok := g.byName[KeyProperty]; ok && int(group) < len(g.features[at].ofGroup) {
		return g.needs[g.features[at].ofGroup[group]]
	}
	return g.needs[0]
}

// add tallies the results of some rows, which have features and times.
func (g *groupTable) add(features []feature, times *feature, results *column, firstRow int64) {
	cells, groups := g.groupsOf(features, results.len(), firstRow)
	numbers, needsOfCell := results.numbers(), make([]needs, len(groups))
	for cell, group := range groups {
		needsOfCell[cell] = g.needsOf(group)
	}
	for row, cell := range cells.OfRow {
		t := &g.tallies[groups[cell]]
		switch {
		case t.more == nil && numbers != nil && !math.IsNaN(numbers[row]):
			t.add(numbers[row])
		case results.counts(row):
			r := timedResult{result: results.at(row), row: firstRow + int64(row)}
			if needsOfCell[cell].ends {
				r.time = times.at(row)
			}
			t.addAny(r, needsOfCell[cell])
		}
	}
}

// merge takes tallies, with features that have a row for each.
func (g *groupTable) merge(features []feature, tallies []tally, firstRow int64) {
	before := len(g.tallies)
	cells, groups := g.groupsOf(features, len(tallies), 0)
	for i := before; i < len(g.tallies); i++ {
		g.tallies[i].firstRow = math.MaxInt64
	}
	for row, cell := range cells.OfRow {
		g.tallies[groups[cell]].merge(&tallies[row], firstRow, g.needsOf(groups[cell]))
	}
}

// asFeatures returns them with a row for each group.
func (g *groupTable) asFeatures() []feature {
	features := make([]feature, len(g.features))
	for i := range g.features {
		f := &g.features[i]
		values, keys := f.values.shared(), make([]uint32, len(g.tallies))
		copy(keys, f.ofGroup)
		if slices.Contains(keys, 0) {
			values.add(ESValue{})
		}
		for group, n := range keys {
			if keys[group] = n - 1; n == 0 {
				keys[group] = uint32(values.len() - 1)
			}
		}
		features[i] = keyedFeature(f.name, values, keys)
	}
	return features
}
