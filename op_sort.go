package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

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
	rows := keyset.Sequence(0, l.Len())
	for _, i := range slices.Backward(positions) {
		if f := &l.features()[i]; f.len() > 1 {
			rows, _ = keyset.SortByKey(rows, keyset.Gather(f.values.ranks(), f.allKeys(l.Len())), f.len())
		}
	}
	sorted := make([]feature, len(l.features()))
	for i := range sorted {
		sorted[i] = l.features()[i].take(rows)
	}
	l.replace(sorted, l.results().take(rows))
	return nil
}

// sortOrder names the features so that those which are coupled follow one another. Sorting by one
// that stood between two of them would break up their group.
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
