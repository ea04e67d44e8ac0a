package obsjson

import (
	"sync"

	"github.com/obsjson/obsjson/internal/keyset"
)

// cellIndex is the tables of Lookup, built when first needed. An operation that changes a
// list in any way but adding rows gives it a new one. So the lists that share one differ
// only in length and results, and the tables of the longest serve them all.
type cellIndex struct {
	mutex   sync.RWMutex // Lookup is a read, so it may run in many goroutines
	finders []finder     // one for each group of a grid, or else one whose steps are the rows
	rows    int          // how many rows the finders know
}

// fewRows is the size up to which a decoded list has no cellIndex, which spares a small
// message an allocation. Lookup then builds its tables on each call.
const fewRows = 8

// finder finds the step of a group that has given values. A row of a grid is the sum of each
// group's step times its stride, so a grid needs tables only as large as its groups.
type finder struct {
	group
	table keyset.HashTable
	known int
}

// Lookup returns the result of the first row in a cell. The cell must name every feature;
// values match as [ESValue.Compare] has it, so an instant may be in any offset.
// The first call builds a table, and later ones take constant time.
func (l Ilist) Lookup(cell Cell) (ESValue, bool) { return l.lookup(cell, ilistModel) }

// Lookup is [Ilist.Lookup], where a [Text] stands for a name as it does in [Observation.Add].
func (o Observation) Lookup(cell Cell) (ESValue, bool) { return o.lookup(cell, observationModel) }

func (l *Ilist) lookup(cell Cell, m model) (ESValue, bool) {
	features := l.features()
	values, err := cellValues(make([]ESValue, 0, max(8, len(features))), cell, features, m)
	if err != nil || l.Len() == 0 {
		return ESValue{}, false
	}
	for i, v := range values {
		if f := &features[i]; f.len() == 1 && !byCell.same(f.values.at(0), v) {
			return ESValue{}, false
		}
	}
	index := l.cells
	if index == nil {
		index = new(cellIndex)
	}
	row, found := index.firstRow(features, l.Len(), values)
	if !found || row >= l.Len() { // a longer copy may have the cell
		return ESValue{}, false
	}
	if l.isCorrected {
		return l.growth.resultOf(l, row), true
	}
	return l.stored.at(row), true
}

// firstRow finds the cell that has a value for each feature, among so many rows or more.
func (x *cellIndex) firstRow(features []feature, rows int, values []ESValue) (row int, found bool) {
	x.mutex.RLock()
	if x.rows < rows {
		x.mutex.RUnlock()
		x.extend(features, rows)
		x.mutex.RLock()
	}
	defer x.mutex.RUnlock()
	for i := range x.finders {
		_, step, found := x.finders[i].find(values)
		if !found {
			return 0, false
		}
		row += step * x.finders[i].stride
	}
	return row, true
}

// extend makes the finders know so many rows.
func (x *cellIndex) extend(features []feature, rows int) {
	x.mutex.Lock()
	defer x.mutex.Unlock()
	if x.rows >= rows {
		return // another goroutine came first
	}
	groups := storedGroups(features, rows)
	// Rows that were added extend the table, so that adding and looking up in turn stays linear.
	canExtend := len(groups) == 1 && len(x.finders) == 1 && len(groups[0].members) == len(x.finders[0].members)
	if !canExtend {
		x.finders = make([]finder, len(groups))
	}
	values := make([]ESValue, len(features))
	for i, g := range groups {
		x.finders[i].learn(g, values)
	}
	x.rows = rows
}

// storedGroups returns the groups of features that are stored as a grid. For any others it returns
// one group whose steps are the rows. Constant features belong to none.
func storedGroups(features []feature, rows int) []group {
	if isGrid(features, rows) {
		return gridGroups(features)
	}
	all := group{steps: rows, stride: 1}
	for i := range features {
		if features[i].len() > 1 {
			all.members, all.features = append(all.members, i), append(all.features, features[i])
		}
	}
	return []group{all}
}

// learn puts in the table the steps that the group has gained. Of steps with the same values, it
// keeps the first. It uses values as scratch.
func (f *finder) learn(g group, values []ESValue) {
	f.group = g
	f.table.Reserve(g.steps)
	for ; f.known < g.steps; f.known++ {
		for i, member := range g.members {
			values[member] = g.features[i].at(f.known)
		}
		if hash, _, found := f.find(values); !found {
			f.table.Insert(hash, f.known)
		}
	}
}

// find takes a value for every feature of the list, and looks at those of its group.
func (f *finder) find(values []ESValue) (hash uint64, step int, found bool) {
	for _, member := range f.members {
		hash = keyset.Mix(hash, byCell.hash(values[member]))
	}
	step, found = f.table.Find(hash, func(step int) bool {
		for i, member := range f.members {
			if !byCell.same(f.features[i].at(step), values[member]) {
				return false
			}
		}
		return true
	})
	return hash, step, found
}
