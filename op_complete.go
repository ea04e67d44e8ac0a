package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// Complete fills each absent cell with a null result, so that the rows need no explicit
// index. Coupled and determined features go on stepping together, and a value that no row
// used gets cells of its own. The rows then run through the features in their order, unless
// they needed no index to begin with: then nothing changes.
//
// It is an error, which leaves the list as it is, for two results to share a cell, or for the
// cells to exceed the limit on results. If one moment is spelt in two ways, each row keeps
// its spelling, and so the index may stay explicit. It is also written so by default where
// that is much smaller: see [IndexAuto].
func (l *Ilist) Complete(limits *Limits) error {
	s := l.shape()
	if s.sharedRows != nil {
		return l.sharedCellError(s.sharedRows)
	}
	if s.isGrid {
		return nil
	}
	features := make([]feature, len(s.features))
	for i := range features {
		features[i] = keyedFeature(s.features[i].name, s.features[i].values, nil)
	}
	cells, cellOfRow := 1, make([]uint32, l.Len())
	for _, a := range slices.Backward(s.axes) {
		stride, leader := cells, &s.features[a.feature]
		var fits bool
		if cells, fits = keyset.Product(cells, a.length, limits.resolved().MaxResults); !fits {
			return (*Error)(limits.resolved().TooManyResults(-1))
		}
		features[a.feature].stride = stride
		for _, i := range a.followers {
			features[i].values = features[i].values.take(keyMapping(leader, &s.features[i], l.Len()))
			features[i].stride = stride
		}
		for row, key := range leader.allKeys(l.Len()) {
			cellOfRow[row] += key * uint32(stride)
		}
	}
	for i := range features {
		if l.features()[i].len() > s.features[i].len() {
			features[i] = keepSpellings(features[i], &l.features()[i], cellOfRow, cells)
		}
	}
	l.replace(features, l.results().scatter(cellOfRow, cells))
	return nil
}

func (l *Ilist) sharedCellError(rows []int) error {
	return invalidf("the rows %d and %d share the cell %s", rows[0], rows[1], l.describeCell(rows[0]))
}

// keepSpellings is for a feature in which one moment is spelt in several ways. The completed grid
// has only the first spelling, so this gives each original row its own back.
func keepSpellings(completed feature, original *feature, cellOfRow []uint32, cells int) feature {
	d := dictionary{sameness: bySpelling}
	var keys []uint32
	values := completed.values.shared()
	for row, cell := range cellOfRow {
		if v := original.at(row); !v.Equal(completed.at(int(cell))) {
			if keys == nil {
				keys = completed.allKeys(cells)
			}
			keys[cell] = d.intern(&values, v)
		}
	}
	if keys == nil {
		return completed
	}
	return keyedFeature(completed.name, values, keys)
}

// Prune is the inverse of [Ilist.Complete]: it drops the rows whose result is null, and the
// feature values that no row then uses.
func (l *Ilist) Prune() {
	rows := make([]uint32, 0, l.Len())
	for row := range l.Len() {
		if !l.results().at(row).IsNull() {
			rows = append(rows, uint32(row))
		}
	}
	*l = *l.take(rows)
}
