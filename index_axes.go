package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// axis is one dimension of the cells: a feature, and those that are coupled to it or
// determined by it.
type axis struct {
	feature   int   // the position of the leading feature
	followers []int // the positions of the others
	length    int   // the number of distinct steps
}

// shape is how the features of an Ilist relate, whatever form they are stored in.
type shape struct {
	// features have no repeated values, unless they are a grid.
	features []feature
	isGrid   bool
	axes     []axis // in the order of the features
	// Two rows that share a cell, if any do.
	sharedRows []int
}

func (l *Ilist) shape() shape {
	features, isGrid := l.grid()
	if isGrid && (l.Len() == 0 || !spellsAMomentTwice(features)) {
		return gridShape(features, l.Len())
	}
	features, _ = distinctFeatures(features, byCell, l.Len())
	s := shape{features: features, axes: findAxes(features, l.Len())}
	leaders := make([]feature, len(s.axes))
	for i, a := range s.axes {
		leaders[i] = features[a.feature]
	}
	s.sharedRows = keyset.FirstShared(numberCells(leaders, l.Len()))
	return s
}

// spellsAMomentTwice reports whether a group may hold together only by spelling: stations
// that report the same times in their own offsets make the time seem to determine the station.
func spellsAMomentTwice(features []feature) bool {
	for _, pair := range couplings(features) {
		for _, i := range [...]int{pair.leader, pair.follower} {
			if c := &features[i].values; c.len() > 1 && features[i].name == KeyDatation && !c.increasing() {
				cells, _ := c.distinct(byCell)
				spellings, _ := c.distinct(bySpelling)
				return cells.len() < spellings.len()
			}
		}
	}
	return false
}

// gridShape takes each group as one axis, led by the feature with the most distinct values.
func gridShape(features []feature, rows int) shape {
	s := shape{features: features, isGrid: true}
	if len(features) == 0 {
		return s // results without features are a plain list, which has no cells to share
	}
	for _, g := range gridGroups(features) {
		distinct, _ := distinctFeatures(g.features, byCell, g.steps)
		leader := 0
		for i := range distinct {
			if distinct[i].len() > distinct[leader].len() {
				leader = i
			}
		}
		length := g.steps
		if distinct[leader].len() < g.steps {
			cells := numberCells(distinct, g.steps)
			length = cells.Count
			if steps := keyset.FirstShared(cells); steps != nil && rows > 0 {
				s.sharedRows = []int{steps[0] * g.stride, steps[1] * g.stride}
			}
		}
		if length > 1 {
			s.axes = append(s.axes, axis{g.members[leader], slices.Delete(slices.Clone(g.members), leader, leader+1), length})
		}
	}
	slices.SortFunc(s.axes, func(a, b axis) int { return cmp.Compare(a.feature, b.feature) })
	return s
}

// findAxes works on features without repeats. One with an unused value is an axis of its
// own, since no row says what that value goes with.
func findAxes(features []feature, rows int) []axis {
	var candidates []int
	for i := range features {
		if features[i].len() > 1 {
			candidates = append(candidates, i)
		}
	}
	// A feature can only be determined by one with as many values or more.
	slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(features[b].len(), features[a].len()) })
	var axes, loners []axis
	for _, i := range candidates {
		f := &features[i]
		if len(f.usedKeys(rows)) < f.len() {
			loners = append(loners, axis{feature: i, length: f.len()})
			continue
		}
		at := slices.IndexFunc(axes, func(a axis) bool { return determines(&features[a.feature], f, rows) })
		if at >= 0 {
			axes[at].followers = append(axes[at].followers, i)
		} else {
			axes = append(axes, axis{feature: i, length: f.len()})
		}
	}
	axes = append(axes, loners...)
	slices.SortFunc(axes, func(a, b axis) int { return cmp.Compare(a.feature, b.feature) })
	return axes
}

func determines(leader, follower *feature, rows int) bool {
	return follower.len() <= 1 || keyMapping(leader, follower, rows) != nil
}

// keyMapping returns the follower's key for each of the leader's, or nil if some has two.
func keyMapping(leader, follower *feature, rows int) []uint32 {
	mapping := slices.Repeat([]uint32{keyset.None}, leader.len())
	for row := range rows {
		mapped, key := &mapping[leader.key(row)], follower.key(row)
		if *mapped != key && *mapped != keyset.None {
			return nil
		}
		*mapped = key
	}
	return mapping
}

// numberCells works on features without repeats, and takes them in one at a time.
func numberCells(features []feature, rows int) keyset.Cells {
	cells := keyset.Cells{OfRow: make([]uint32, rows), Count: min(rows, 1)}
	for i := range features {
		if f := &features[i]; f.len() > 1 && cells.Count < rows {
			cells.Split(f.allKeys(rows), f.len())
		}
	}
	return cells
}
