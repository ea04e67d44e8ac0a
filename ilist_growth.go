package obsjson

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/obsjson/obsjson/internal/keyset"
)

// growth holds the features of a list that Add extends. Copies of the list, made by
// assignment, point to the same growth and differ in their number of results. Since a growth
// only ever appends, each copy can still be given the features as they were at its length.
// Only the longest copy may add to it; a shorter one starts a growth of its own.
type growth struct {
	mutex    sync.Mutex // copies may be in different goroutines
	rows     int
	features []feature
	known    []dictionary // for each feature
	// For each feature, the row that brought each value, apart from those that it started with.
	firstRows [][]uint32
	cell      []ESValue // scratch, so that a cell is checked before any of it is stored

	latest atomic.Pointer[pastFeatures] // the last answer of featuresAt
}

type pastFeatures struct {
	rows     int
	features []feature
}

// newGrowth starts from the features of so many rows, and never writes to their slices.
func newGrowth(features []feature, rows int) *growth {
	count := len(features)
	g := &growth{
		rows: rows, features: make([]feature, count), known: make([]dictionary, count),
		firstRows: make([][]uint32, count), cell: make([]ESValue, 0, count),
	}
	for i := range features {
		g.features[i] = features[i].shared()
	}
	return g
}

// lockAt locks the growth if it has exactly so many rows, and reports whether it did.
func (g *growth) lockAt(rows int) bool {
	g.mutex.Lock()
	if g.rows != rows {
		g.mutex.Unlock()
		return false
	}
	return true
}

// addRow takes a value for each feature. The caller holds the lock.
func (g *growth) addRow(values []ESValue) {
	for i, v := range values {
		f := &g.features[i]
		before := f.len()
		if f.addRow(g.rows, v, &g.known[i]); f.len() > before {
			g.firstRows[i] = append(g.firstRows[i], uint32(g.rows))
		}
	}
	g.rows++
}

// addRow gives the new row, which is at the given position, the value v.
func (f *feature) addRow(row int, v ESValue, d *dictionary) {
	if f.len() > 1 {
		f.keys = f.allKeys(row)
	}
	f.stride = 1
	key := d.intern(&f.values, v)
	if f.len() == 1 {
		return
	}
	if f.keys == nil {
		f.keys = make([]uint32, row)
	}
	f.keys = append(f.keys, key)
}

// featuresAt returns the features as they were when the growth had so many rows.
func (g *growth) featuresAt(rows int) []feature {
	if past := g.latest.Load(); past != nil && past.rows == rows {
		return past.features
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	features := make([]feature, len(g.features))
	for i := range features {
		f := &g.features[i]
		earlier, _ := slices.BinarySearch(g.firstRows[i], uint32(rows))
		later := len(g.firstRows[i]) - earlier
		features[i] = keyedFeature(f.name, f.values.prefix(f.len()-later), keyset.Prefix(f.keys, rows))
	}
	g.latest.Store(&pastFeatures{rows, features})
	return features
}
