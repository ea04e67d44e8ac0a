package obsjson

import "slices"

// Sort orders the rows by the named features, as [ESValue.Compare] orders values. Rows that
// tie keep their order. With none named it takes all in order, but keeps coupled features
// together, so that rows which needed no index still need none.
func (l *Ilist) Sort(features ...string) error {
	if len(features) == 0 {
		features = l.sortOrder()
	}
	positions, err := l.featuresNamed(features)
	if err != nil || l.Len() == 0 {
		return err
	}
	// Stable passes from the last feature to the first leave the first most significant.
	rows := sequence(0, l.Len())
	for _, i := range slices.Backward(positions) {
		if f := &l.features()[i]; f.len() > 1 {
			rows, _ = sortByKey(rows, gather(f.values.ranks(), f.allKeys(l.Len())), f.len())
		}
	}
	sorted := make([]feature, len(l.features()))
	for i := range sorted {
		sorted[i] = l.features()[i].take(rows)
	}
	l.replace(sorted, l.results.take(rows))
	return nil
}

func (l *Ilist) sortOrder() (names []string) {
	features, isGrid := l.grid()
	if !isGrid {
		return l.Features()
	}
	for _, g := range gridGroups(features) {
		names = append(names, featureNames(g.features)...)
	}
	return names
}

// ranks numbers the values in ascending order, with one number for those that compare equal.
func (c *column) ranks() []uint32 {
	order := sequence(0, c.len())
	if c.increasing() {
		return order
	}
	compare := func(a, b uint32) int { return c.at(int(a)).Compare(c.at(int(b))) }
	if len(c.instants) > 0 {
		compare = func(a, b uint32) int { return c.instants[a].Compare(c.instants[b]) }
	}
	slices.SortFunc(order, compare)
	ranks := make([]uint32, len(order))
	for i := 1; i < len(order); i++ {
		if ranks[order[i]] = ranks[order[i-1]]; compare(order[i-1], order[i]) != 0 {
			ranks[order[i]]++
		}
	}
	return ranks
}

// sortByKey is a stable counting sort of rows by their keys, which are below count.
// It also returns where the rows of each key end.
func sortByKey(rows, keys []uint32, count int) (sorted []uint32, ends []int) {
	ends = make([]int, count+1)
	for _, row := range rows {
		ends[keys[row]+1]++
	}
	for key := 1; key < count; key++ {
		ends[key] += ends[key-1]
	}
	sorted = make([]uint32, len(rows))
	for _, row := range rows {
		sorted[ends[keys[row]]] = row
		ends[keys[row]]++
	}
	return sorted, ends[:count]
}

// groupRows returns the rows of each key, in order. The keys are below count.
func groupRows(keys []uint32, count int) [][]uint32 {
	sorted, ends := sortByKey(sequence(0, len(keys)), keys, count)
	groups, start := make([][]uint32, count), 0
	for key, end := range ends {
		groups[key], start = sorted[start:end:end], end
	}
	return groups
}
