package obsjson

import (
	"github.com/obsjson/obsjson/internal/keyset"
)

// SplitBy returns one list for each value of a feature that a row has, in the order of the
// feature's values. Merging them gives the same rows, grouped by that feature.
func (l Ilist) SplitBy(feature string) ([]*Ilist, error) {
	i, err := l.featureNamed(feature)
	if err != nil || l.Len() == 0 {
		return nil, err
	}
	f, _ := l.features()[i].distinct(byCell, l.Len())
	var parts []*Ilist
	for _, rows := range keyset.GroupRows(f.allKeys(l.Len()), f.len()) {
		if len(rows) > 0 {
			parts = append(parts, l.take(rows))
		}
	}
	return parts, nil
}

// SplitBy is [Ilist.SplitBy], with the observation's other members in every part.
func (o Observation) SplitBy(feature string) ([]*Observation, error) {
	return o.forParts().withRowsOfEach(o.Ilist.SplitBy(feature))
}

// Chunks returns the rows in order, in lists of at most size rows. Where the rows make a
// grid, it cuts between whole steps, so that chunks need no explicit index. Merging them
// gives the same rows; that takes [KeepBoth] if some rows share a cell.
func (l Ilist) Chunks(size int) ([]*Ilist, error) {
	if size < 1 {
		return nil, invalidf("a chunk must hold at least 1 row, not %d", size)
	}
	step := 1
	if features, isGrid := l.grid(); isGrid && size < l.Len() {
		for _, g := range gridGroups(features) {
			if g.stride <= size {
				step = max(step, g.stride)
			}
		}
	}
	size = min(size/step*step, l.Len())
	var parts []*Ilist
	for start := 0; start < l.Len(); start += size {
		parts = append(parts, l.take(keyset.Sequence(start, start+min(size, l.Len()-start))))
	}
	return parts, nil
}

// Chunks is [Ilist.Chunks], with the observation's other members in every chunk.
func (o Observation) Chunks(size int) ([]*Observation, error) {
	return o.forParts().withRowsOfEach(o.Ilist.Chunks(size))
}

func (o *Observation) withRowsOfEach(lists []*Ilist, err error) ([]*Observation, error) {
	var parts []*Observation
	for _, l := range lists {
		parts = append(parts, o.withRows(l))
	}
	return parts, err
}
