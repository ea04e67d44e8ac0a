package packed

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// This file proposes ways to sort results. The aim is that each series, of one quantity at one place, stands together
// in the order of its rows.

// Role is what a feature is known to mean. The zero value is nothing.
type Role int8

// The roles, in the order in which their features sort the results.
const (
	Quantity Role = -2
	Place    Role = -1
	Time     Role = 1
)

// sortings returns at least one.
func sortings(features []Keys, rows int) (ways []sorting) {
	const fewRows, fewKinds, mostWays = 2048, 32, 5
	add := func(kinds int, positions ...int) {
		if len(ways) == mostWays {
			return
		}
		if s, ok := newSorting(features, positions, rows); ok {
			s.kinds = kinds
			ways = append(ways, s)
		}
	}
	needed, optional := seriesFeatures(features)
	kinds, lead := 1, 0
	if len(needed) > 0 && features[needed[0]].Role == Quantity {
		kinds, lead = features[needed[0]].Values, 1
	}
	add(kinds, needed...)
	if len(ways) == 0 || rows <= fewRows || ways[0].count > rows/8 { // short series may do better side by side
		if len(needed) > lead {
			add(kinds, needed[:lead]...)
		}
		if lead > 0 {
			add(1)
		}
	}
	if len(optional) > 0 {
		add(kinds, slices.Concat(needed, optional)...)
	}
	for i := lead; i < len(needed); i++ {
		// A feature such as "statistic" may tell quantities apart too.
		if f := features[needed[i]]; f.Values <= fewKinds && (f.Role != Place || lead == 0) {
			add(kinds*f.Values, slices.Concat(needed[:lead], needed[i:i+1], needed[lead:i], needed[i+1:])...)
		}
	}
	return ways
}

// seriesFeatures returns the features that tell the series apart, and any more that may.
// Series run along the time, or if that is constant, along the longest feature.
func seriesFeatures(features []Keys) (needed, optional []int) {
	varying := varyingFeatures(features)
	if len(varying) < 2 {
		return nil, nil
	}
	slices.SortStableFunc(varying, func(a, b int) int {
		return cmp.Or(cmp.Compare(features[a].Role, features[b].Role),
			cmp.Compare(features[a].Values, features[b].Values))
	})
	at := len(varying) - 1
	for k, i := range varying {
		if axis := features[varying[at]]; features[i].Role == Place && axis.Role != Time &&
			features[i].Values > axis.Values {
			at = k
		}
	}
	axis := features[varying[at]]
	if varying = slices.Delete(varying, at, at+1); axis.OfRow != nil {
		return keyedSeriesFeatures(features, varying, axis)
	}
	// In a grid, features with one stride step together, so one stands for all.
	strides := map[int]bool{axis.Stride: true}
	return slices.DeleteFunc(varying, func(i int) bool {
		isTaken := strides[features[i].Stride]
		strides[features[i].Stride] = true
		return isTaken
	}), nil
}

func varyingFeatures(features []Keys) (positions []int) {
	for i, f := range features {
		if f.Values > 1 {
			positions = append(positions, i)
		}
	}
	return positions
}

// keyedSeriesFeatures needs a feature that tells apart rows of one time. In a log, whose times all differ, it
// also needs the place. Any other that makes long series may be a device, or only a flag.
func keyedSeriesFeatures(features []Keys, candidates []int, axis Keys) (needed, optional []int) {
	const shortestSeries, mostTried = 8, 12
	rows := len(axis.OfRow)
	cells, series := keyset.Cells{OfRow: make([]uint32, rows), Count: 1},
		keyset.Cells{OfRow: make([]uint32, rows), Count: 1}
	cells.Split(axis.OfRow, axis.Values)
	for _, i := range candidates[:min(len(candidates), mostTried)] {
		f, cellsBefore, finer := features[i], cells.Count,
			keyset.Cells{OfRow: slices.Clone(series.OfRow), Count: series.Count}
		if finer.Split(f.OfRow, f.Values); finer.Count == series.Count || finer.Count > rows/2 {
			continue
		}
		if cells.Count < rows {
			cells.Split(f.OfRow, f.Values)
		}
		switch isLong := finer.Count <= rows/shortestSeries; {
		case cells.Count > cellsBefore || isLong && f.Role != 0:
			needed, series = append(needed, i), finer
		case isLong && optional == nil:
			optional = []int{i}
		}
	}
	return needed, optional
}
