package obsjson

import (
	"math"
	"slices"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file lets a list grow in place, while each of its earlier copies stays as it was.

// growth holds the features of a list that Add or Append extends. Copies of the list, made by
// assignment, point to the same growth and differ in their version. Since a growth only ever
// appends, each copy can still be given the features as they were at its version.
// Only the latest copy may add to it; an earlier one starts a growth of its own.
type growth struct {
	mutex    sync.Mutex // copies may be in different goroutines
	version  uint32
	rows     int
	features []feature
	history  []featureHistory // for each feature
	varying  int              // how many features have several values, and so a key for each row
	spelt    int64            // how many values and keys it was given, which bounds the keys that it may have
	cell     []ESValue        // scratch, so that a cell is checked before any of it is stored

	// A stored result cannot be overwritten, as earlier copies share it. Its replacement is noted here.
	corrections []correction
	corrected   map[int]int // by row, one more than the position of its latest correction
	held        heldCells

	latest atomic.Pointer[growthState] // the last answer of stateOf
}

type featureHistory struct {
	known dictionary
	since uint32   // the version that brought the feature
	born  []uint32 // the version that brought each value, apart from those that the growth started with
}

type correction struct {
	row, earlier int // earlier is as in growth.corrected
	version      uint32
	result       ESValue
}

// newGrowth starts from the features of so many rows, and never writes to their slices.
func newGrowth(features []feature, rows int) *growth {
	count := len(features)
	g := &growth{
		rows: rows, features: make([]feature, count), history: make([]featureHistory, count),
		varying: countVarying(features), spelt: int64(rows) * int64(1+count), cell: make([]ESValue, count),
	}
	for i := range features {
		g.features[i] = features[i].shared()
	}
	return g
}

// lockedGrowth returns the list's growth if the list is its latest copy, and else a new one. It also
// starts anew once the corrections outnumber the rows, so that they take no more memory than those.
func (l *Ilist) lockedGrowth() *growth {
	const fewCorrections = 1024
	if g := l.growth; g != nil {
		g.mutex.Lock()
		if g.version == l.version && g.version < math.MaxUint32 && len(g.corrections) <= g.rows+fewCorrections {
			return g
		}
		g.mutex.Unlock()
	}
	g := newGrowth(l.features(), l.Len())
	g.mutex.Lock()
	return g
}

// advance makes the list the latest copy of a growth, at a new version. Nothing may fail after it.
func (l *Ilist) advance(g *growth) {
	if g != l.growth {
		*l = Ilist{growth: g, stored: l.results().shared(), resultName: l.resultName, cells: new(cellIndex)}
	}
	g.version++
	l.version = g.version
}

// checkSize refuses more rows, with so many features in all, if that would pass a limit.
func (g *growth) checkSize(features, rows int, limits syntax.Limits) error {
	switch {
	case features > limits.MaxFeatures:
		return (*Error)(limits.TooManyFeatures(-1))
	case rows > limits.MaxResults-g.rows:
		return (*Error)(limits.TooManyResults(-1))
	case int64(g.varying+features-len(g.features))*int64(g.rows+rows) > limits.KeyAllowance(g.spelt):
		return (*Error)(limits.TooManyKeys(-1))
	}
	return nil
}

// addFeature adds one that is null in the rows so far. Like the other changes, it needs the lock.
func (g *growth) addFeature(name string) {
	f := feature{name: name, stride: 1}
	if g.rows > 0 {
		f.values.add(ESValue{})
	}
	g.features, g.history = append(g.features, f), append(g.history, featureHistory{since: g.version})
	g.cell = append(g.cell, ESValue{})
}

// intern returns the key of a value, and adds the value if it is new. A feature needs no keys while it
// has one value. From its second on, it has a key for each row.
func (g *growth) intern(at int, v *ESValue) uint32 {
	f, h := &g.features[at], &g.history[at]
	before := f.len()
	if before > 1 && !f.hasKeyPerRow() {
		f.keys, f.stride = f.allKeys(g.rows), 1
	}
	key := h.known.internAt(&f.values, v)
	if int(key) == before {
		if h.born = append(h.born, g.version); before == 1 {
			f.keys, f.stride = make([]uint32, g.rows), 1
			g.varying++
		}
	}
	return key
}

// addRow takes a value for each feature.
func (g *growth) addRow(values []ESValue) {
	for i := range values {
		if key, f := g.intern(i, &values[i]), &g.features[i]; f.keys != nil {
			f.keys = keyset.Push(f.keys, key)
		}
	}
	g.rows++
}

// correct replaces a result of the list, which is the latest copy.
func (g *growth) correct(l *Ilist, row int, result ESValue) {
	if g.corrected == nil {
		g.corrected = map[int]int{}
	}
	g.corrections = append(g.corrections, correction{row, g.corrected[row], g.version, result})
	g.corrected[row], l.isCorrected = len(g.corrections), true
}

// resultOf returns one result of any copy, at a cost that does not depend on the number of rows.
func (g *growth) resultOf(l *Ilist, row int) ESValue {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.lockedResultOf(l, row)
}

func (g *growth) lockedResultOf(l *Ilist, row int) ESValue {
	for at := g.corrected[row]; at > 0 && l.growth == g; at = g.corrections[at-1].earlier {
		if c := &g.corrections[at-1]; c.version <= l.version {
			return c.result
		}
	}
	if l.growth != g { // it is about to take this growth up
		return l.results().at(row)
	}
	return l.stored.at(row)
}

// growthState is a growth as it was at one version.
type growthState struct {
	version     uint32
	features    []feature
	corrections []correction
	once        sync.Once
	results     column // made when they are first needed
}

func (g *growth) stateOf(l *Ilist) *growthState {
	if state := g.latest.Load(); state != nil && state.version == l.version {
		return state
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	state := &growthState{version: l.version, features: make([]feature, 0, len(g.features)), corrections: g.corrections}
	for i := 0; i < len(g.features) && g.history[i].since <= l.version; i++ {
		f, born := &g.features[i], g.history[i].born
		later := len(born) - sort.Search(len(born), func(k int) bool { return born[k] > l.version })
		state.features = append(state.features,
			keyedFeature(f.name, f.values.prefix(f.len()-later), keyset.Prefix(f.keys, l.Len())))
	}
	g.latest.Store(state)
	return state
}

func (s *growthState) correctedResults(l *Ilist) *column {
	s.once.Do(func() {
		if s.results = l.stored.shared(); !s.results.holds(shapeNumber) {
			s.results = s.results.asNumbers(0)
		} else {
			s.results.packedItems = numberItems(slices.Clone(s.results.numbers()))
		}
		for _, c := range s.corrections {
			if c.version <= s.version {
				s.results.numbers()[c.row] = s.results.entryFor(c.result)
			}
		}
	})
	return &s.results
}

// heldCells finds the rows of a growth by their cells. It learns the rows only once it is asked.
type heldCells struct {
	known  int
	firsts keyset.HashTable // the first row of each cell
	others keyset.HashTable // the other rows, by cell and result
	// By first row, the cells that have several, and whether one of those others has a result.
	shared     map[int]bool
	hasRepeats bool // some row has the cell and the result of another
}

// hashCell leaves nulls out, so that a feature which comes late changes no hash.
func hashCell(values []ESValue) (hash uint64) {
	for i := range values {
		if !values[i].IsNull() {
			hash += keyset.Mix(uint64(i), byCell.hash(values[i]))
		}
	}
	return hash
}

// hasCell takes a value for each feature, and then for any that are about to be added.
func (g *growth) hasCell(row int, values []ESValue, s sameness) bool {
	for i, v := range values {
		if i < len(g.features) && !s.same(g.features[i].at(row), v) || i >= len(g.features) && !v.IsNull() {
			return false
		}
	}
	return true
}

// firstRowIn returns the first row in a cell, among those that learnCells has seen.
func (g *growth) firstRowIn(hash uint64, values []ESValue) (row int, found bool) {
	return g.held.firsts.Find(hash, func(row int) bool { return g.hasCell(row, values, byCell) })
}

// holds reports whether some row of a cell has the result.
func (g *growth) holds(l *Ilist, first int, hash uint64, values []ESValue, result ESValue) bool {
	if g.lockedResultOf(l, first).Equal(result) {
		return true
	}
	_, found := g.held.others.Find(keyset.Mix(hash, bySpelling.hash(result)), func(row int) bool {
		return g.lockedResultOf(l, row).Equal(result) && g.hasCell(row, values, byCell)
	})
	return found
}

// learnCells brings held up to date with the list, which is the latest copy.
func (g *growth) learnCells(l *Ilist) {
	for h := &g.held; h.known < g.rows; h.known++ {
		for i := range g.features {
			g.cell[i] = g.features[i].at(h.known)
		}
		hash := hashCell(g.cell)
		first, isShared := g.firstRowIn(hash, g.cell)
		if !isShared {
			h.firsts.Insert(hash, h.known)
			continue
		}
		if h.shared == nil {
			h.shared = map[int]bool{}
		}
		result := g.lockedResultOf(l, h.known)
		if h.shared[first] = h.shared[first] || !result.IsNull(); g.holds(l, first, hash, g.cell, result) {
			h.hasRepeats = true
		} else {
			h.others.Insert(keyset.Mix(hash, bySpelling.hash(result)), h.known)
		}
	}
}
