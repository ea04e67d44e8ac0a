package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// A list without rows can still tie values together. In a list of stations, location and city
// are coupled, so that each step of their group is one line, and a feature with a single
// value holds for every line. This file keeps those ties through a merge.

// isOneTable reports whether all the features of a list without rows are tied together. That
// takes a single group and a variable feature: times, places and properties on their own just
// announce what results will be about.
func (l *Ilist) isOneTable() bool {
	features := l.comparableFeatures()
	return len(features) > 1 && len(gridGroups(features)) <= 1 && l.hasVariableFeature()
}

// withPairsAsRows returns lists that hold all that l does, and keep it when they are
// concatenated with rows: each line of tied values becomes a row with a null result.
func (l *Ilist) withPairsAsRows() []*Ilist {
	if l.Len() > 0 {
		return []*Ilist{l}
	}
	features := l.comparableFeatures()
	constants := slices.DeleteFunc(slices.Clone(features), func(f feature) bool { return f.len() > 1 })
	groups := gridGroups(features)
	isOneTable := l.isOneTable()
	if len(groups) == 0 && isOneTable {
		groups = []group{{steps: 1}}
	}
	var tables []*Ilist
	for _, g := range groups {
		if isOneTable || len(g.members) > 1 {
			tables = append(tables, l.with(slices.Concat(g.features, constants), nulls(g.steps)))
		}
	}
	return append(tables, l)
}

// mergeRowless joins lists that have no rows. Each set of tied features gets the lines of
// every part, once each.
func mergeRowless(parts []*Ilist, limits syntax.Limits) (*Ilist, error) {
	whole, err := concatenate(parts, limits) // for the features and their order
	if err != nil {
		return nil, err
	}
	features := whole.fixed
	positions := positionsByName(features)
	leaders := tieFeatures(parts, features, positions)
	tables := make([][]*Ilist, len(features)) // by leader, the lines of each part
	allowance := limits.KeyAllowance(0)
	for _, part := range parts {
		allowance += limits.KeyAllowance(part.spelt()) - limits.KeyAllowance(0)
		tied := map[int][]feature{}
		for _, f := range part.comparableFeatures() {
			leader := leaders[positions[f.name]]
			tied[leader] = append(tied[leader], f)
		}
		for leader, own := range tied {
			lines := crossGroups(own)
			if allowance -= int64(lines) * int64(len(own)); allowance < 0 || lines > limits.MaxResults {
				return nil, (*Error)(limits.TooManyKeys(-1))
			}
			tables[leader] = append(tables[leader], part.with(own, nulls(lines)))
		}
	}
	for _, table := range tables {
		joined, err := concatenate(table, limits)
		if err != nil {
			return nil, err
		}
		lines := keyset.FirstRows(numberCells(joined.fixed, joined.Len()))
		for _, f := range joined.fixed {
			if f.len() > 1 {
				f.values = f.values.take(keyset.Gather(f.allKeys(joined.Len()), lines))
			}
			features[positions[f.name]].values = f.values
		}
	}
	setStrides(features, leaders, 0)
	return whole, nil
}

// tieFeatures returns, for each of the merged features, the first of those that it must step with.
// Those are the ones that it is tied to in some part. A feature that is constant within
// each part describes that part's places, or failing those, whatever else varies.
func tieFeatures(parts []*Ilist, features []feature, positions map[string]int) []int {
	sets := keyset.NewDisjointSets(len(features))
	varies := make([]bool, len(features))
	for _, part := range parts {
		if own := part.comparableFeatures(); part.isOneTable() {
			for _, f := range own {
				sets.Join(positions[f.name], positions[own[0].name])
			}
		}
		for _, g := range gridGroups(part.features()) {
			for _, f := range g.features {
				varies[positions[f.name]] = true
				sets.Join(positions[f.name], positions[g.features[0].name])
			}
		}
	}
	described, hasLocation := positions[KeyLocation]
	if !hasLocation {
		described = max(0, slices.Index(varies, true))
	}
	for i := range features {
		if !varies[i] {
			sets.Join(i, described)
		}
	}
	return sets.Leaders()
}

// crossGroups gives the features of a rowless list the strides of a grid, and returns its
// number of cells, or math.MaxInt32 if that is beyond counting.
func crossGroups(features []feature) (cells int) {
	cells = 1
	groups := gridGroups(features)
	for _, g := range slices.Backward(groups) {
		for _, member := range g.members {
			features[member].stride = cells
		}
		cells = keyset.ProductOf([]int{cells, g.steps})
	}
	return cells
}
