package obsjson

import (
	"slices"
)

// This file finds grids. In a grid no feature needs keys. Features that step
// together make a group, and the results run through the product of the groups, as the digits
// of a counter do. The implicit and the generic forms are both grids.

// grid returns the features renumbered as a grid, in their own order, if the rows make one.
// Otherwise it returns them as they are.
func (l *Ilist) grid() ([]feature, bool) {
	rows := l.Len()
	switch {
	case rows == 0 || len(l.features()) == 0:
		return l.features(), true
	case isGrid(l.features(), rows):
		return refineGroups(l.features()), true
	}
	if features, ok := findGrid(l.features(), rows); ok {
		return refineGroups(features), true
	}
	// If a value is listed twice, rows that have it may have different keys. Try again without that.
	if distinct, hadRepeats := distinctFeatures(l.features(), bySpelling, rows); hadRepeats {
		if features, ok := findGrid(distinct, rows); ok {
			return features, true
		}
	}
	return l.features(), false
}

// distinctFeatures returns the features with each value listed once, and whether that changed any.
func distinctFeatures(features []feature, s sameness, rows int) (distinct []feature, hadRepeats bool) {
	distinct = make([]feature, len(features))
	for i := range features {
		var repeats bool
		distinct[i], repeats = features[i].distinct(s, rows)
		hadRepeats = hadRepeats || repeats
	}
	return distinct, hadRepeats
}

// isGrid reports whether the features are stored as a grid of the given number of rows: none has
// keys, the fastest group has a stride of 1, and each group's stride times its length is the next
// one's stride.
func isGrid(features []feature, rows int) bool {
	varying := 0
	for i := range features {
		if features[i].keys != nil {
			return false
		}
		if features[i].len() > 1 {
			varying++
		}
	}
	for stride := 1; stride < rows; {
		length := 0
		for i := range features {
			if f := &features[i]; f.stride == stride && f.len() > 1 {
				if length != 0 && length != f.len() {
					return false
				}
				length, varying = f.len(), varying-1
			}
		}
		if length == 0 || length > rows/stride {
			return false
		}
		stride *= length
	}
	return varying == 0
}

// refineGroups takes apart each group whose values make a grid themselves. If location [p p q q]
// is coupled to property [x y x y], the two become [p q] crossed with [x y].
func refineGroups(features []feature) []feature {
	if couplings(features) == nil {
		return features
	}
	refined := slices.Clone(features)
	for _, g := range gridGroups(features) {
		if len(g.members) == 1 || cannotRefine(g.features) {
			continue
		}
		distinct, _ := distinctFeatures(g.features, bySpelling, g.steps)
		if inner, ok := findGrid(distinct, g.steps); ok {
			for i, member := range g.members {
				refined[member] = inner[i]
				refined[member].stride *= g.stride
			}
		}
	}
	return refined
}

// cannotRefine is a quick proof that a group stays whole, which spares a long track the hashing of
// its values. A feature in which no value repeats determines all the others, so only a constant
// one could leave.
func cannotRefine(group []feature) bool {
	hasLeader := false
	for i := range group {
		if group[i].values.isConstant() {
			return false
		}
		hasLeader = hasLeader || group[i].values.increasing()
	}
	return hasLeader
}

// group is the features of a grid that step together. It is a small table of its own, whose rows
// are the steps.
type group struct {
	members  []int     // positions among all the features
	features []feature // whose rows are the steps
	steps    int
	stride   int
}

// gridGroups returns the groups of a grid. Constants belong to none.
func gridGroups(features []feature) (groups []group) {
	for i := range features {
		f := features[i]
		if f.len() <= 1 {
			continue
		}
		at := slices.IndexFunc(groups, func(g group) bool { return g.stride == f.stride })
		if at < 0 {
			at, groups = len(groups), append(groups, group{steps: f.len(), stride: f.stride})
		}
		f.stride = 1
		groups[at].members, groups[at].features = append(groups[at].members, i), append(groups[at].features, f)
	}
	return groups
}

// findGrid renumbers the features so that they make a grid, if their keys allow it and no value is
// unused.
//
// It finds the groups from the fastest to the slowest. Each needs a leader: a feature that takes
// each of its values once, and then starts again in the same order. We call one such pass a round.
// The other features of the group must repeat with every round too, as a station's city does. It
// reads each feature's keys at most twice.
func findGrid(features []feature, rows int) ([]feature, bool) {
	// The row at which a feature first changes tells its group. For a leader that row is the
	// stride, and for any other member it lies within the group's first round.
	changes := make([]int, len(features))
	for i := range features {
		if changes[i] = features[i].firstChange(rows); changes[i] == rows && features[i].len() > 1 {
			return nil, false
		}
	}
	grid := make([]feature, len(features))
	for i := range grid {
		grid[i] = keyedFeature(features[i].name, features[i].values.shared(), nil)
	}
	for stride := 1; stride < rows; {
		// Of the features that could lead, take the one with the most values: no other could determine it.
		steps := 0
		for i := range features {
			if changes[i] == stride && features[i].len() > steps && features[i].canLead(stride, rows) {
				steps = features[i].len()
			}
		}
		if steps == 0 {
			return nil, false
		}
		for i := range features {
			if changes[i] >= stride && changes[i] < stride*steps {
				var ok bool
				if grid[i], ok = features[i].restrided(stride, steps, rows); !ok {
					return nil, false
				}
			}
		}
		stride *= steps
	}
	return grid, true
}

// firstChange returns the first row whose key differs from row 0's, or else rows.
func (f *feature) firstChange(rows int) int {
	if f.len() <= 1 {
		return rows
	}
	step := 1
	for step < len(f.keys) && f.keys[step] == f.keys[0] {
		step++
	}
	return step * f.stride
}

// canLead reports whether the feature takes each of its values once a round, moving on every
// stride rows.
func (f *feature) canLead(stride, rows int) bool {
	if rows/stride%f.len() != 0 {
		return false
	}
	round, ok := f.round(stride, f.len(), rows)
	return ok && f.usesAll(round)
}

// restrided returns the feature as a member of a group: without keys, and with its value for each
// step.
func (f *feature) restrided(stride, steps, rows int) (feature, bool) {
	round, ok := f.round(stride, steps, rows)
	if !ok || !f.usesAll(round) {
		return feature{}, false
	}
	return feature{name: f.name, values: f.values.take(round), stride: stride}, true
}

// round returns the key at each step of the first round, and whether all the other rounds have the
// same.
func (f *feature) round(stride, steps, rows int) ([]uint32, bool) {
	keys := make([]uint32, steps)
	for step := range keys {
		keys[step] = f.key(step * stride)
	}
	if f.keys == nil {
		return keys, f.stride%stride == 0 && stride*steps%(f.stride*f.len()) == 0
	}
	for row, all := 0, f.allKeys(rows); row < rows; {
		for _, key := range keys {
			for end := row + stride; row < end; row++ {
				if all[row] != key {
					return nil, false
				}
			}
		}
	}
	return keys, true
}

// usesAll reports whether each of the feature's values has its key among the given ones.
func (f *feature) usesAll(keys []uint32) bool {
	part := feature{values: f.values, keys: keys}
	return len(keys) >= f.len() && len(part.usedKeys(len(keys))) == f.len()
}
