package obsjson

import "sync"

// aids are tables that speed up Add and Lookup, built when first needed. An operation that
// changes a list in any way but adding a row gives it new ones.
type aids struct {
	dictionaries []dictionary // for Add, one for each feature
	row          []ESValue    // for Add, to check a cell before storing any of it

	mutex   sync.Mutex // Lookup is a read, so it may run in many goroutines
	finders []finder
	rows    int // how many rows the finders know
}

// fewRows is the size up to which a decoded list goes without aids, and Lookup builds its table anew.
const fewRows = 8

// aidsFor readies the aids for adding a row of so many features.
func (l *Ilist) aidsFor(features int) *aids {
	if l.aids == nil {
		l.aids = new(aids)
	}
	if len(l.aids.dictionaries) != features {
		l.aids.dictionaries, l.aids.row = make([]dictionary, features), make([]ESValue, features)
	}
	return l.aids
}

// finder finds the first step of a group that has given values.
type finder struct {
	group
	table hashTable
	known int
}

// Lookup returns the result of the first row in a cell. The cell must name every feature;
// values match as [ESValue.Compare] has it, so an instant may be in any offset.
// The first call builds a table, and later ones take constant time.
func (l Ilist) Lookup(cell Cell) (ESValue, bool) { return l.lookup(cell, false) }

// Lookup is [Ilist.Lookup], where a [Text] stands for a name as it does in [Observation.Add].
func (o Observation) Lookup(cell Cell) (ESValue, bool) { return o.lookup(cell, true) }

func (l *Ilist) lookup(cell Cell, typed bool) (ESValue, bool) {
	values, err := cellValues(make([]ESValue, 0, max(8, len(l.features))), cell, l.features, typed)
	if err != nil || l.Len() == 0 {
		return ESValue{}, false
	}
	for i, v := range values {
		if f := &l.features[i]; f.len() == 1 && !byCell.same(f.values.at(0), v) {
			return ESValue{}, false
		}
	}
	row, finders := 0, l.finders()
	for i := range finders {
		_, step, found := finders[i].find(values)
		if !found {
			return ESValue{}, false
		}
		row += step * finders[i].stride
	}
	return l.results.at(row), true
}

// finders returns one for each group of a grid, or else one whose steps are the rows.
func (l *Ilist) finders() []finder {
	a := l.aids
	if a == nil {
		a = new(aids)
	}
	a.mutex.Lock()
	defer a.mutex.Unlock()
	if a.rows == l.Len() {
		return a.finders
	}
	groups := l.storedGroups()
	// Rows that were added extend the table, so that adding and looking up in turn stays linear.
	if len(groups) != 1 || len(a.finders) != 1 || len(groups[0].members) != len(a.finders[0].members) || a.finders[0].stride != 1 {
		a.finders = make([]finder, len(groups))
	}
	values := make([]ESValue, len(l.features))
	for i, g := range groups {
		a.finders[i].learn(g, values)
	}
	a.rows = l.Len()
	return a.finders
}

func (l *Ilist) storedGroups() []group {
	if isGrid(l.features, l.Len()) {
		return gridGroups(l.features)
	}
	all := group{steps: l.Len(), stride: 1}
	for i := range l.features {
		if l.features[i].len() > 1 {
			all.members, all.features = append(all.members, i), append(all.features, l.features[i])
		}
	}
	return []group{all}
}

// learn puts the group's new steps in the table. It uses values as scratch.
func (f *finder) learn(g group, values []ESValue) {
	f.group = g
	f.table.reserve(g.steps)
	for ; f.known < g.steps; f.known++ {
		for i, member := range g.members {
			values[member] = g.features[i].at(f.known)
		}
		if hash, _, found := f.find(values); !found {
			f.table.insert(hash, f.known)
		}
	}
}

// find takes a value for every feature of the list.
func (f *finder) find(values []ESValue) (hash uint64, step int, found bool) {
	for _, member := range f.members {
		hash = mix(hash, byCell.hash(values[member]))
	}
	step, found = f.table.find(hash, func(step int) bool {
		for i, member := range f.members {
			if !byCell.same(f.features[i].at(step), values[member]) {
				return false
			}
		}
		return true
	})
	return hash, step, found
}
