package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// feature is a named list of values and the key, a position in that list, of each row.
type feature struct {
	name   string
	values column
	// The key moves on once every stride rows: to the next in keys or, if that is nil, to the
	// next value, round and round. Features of the second sort that share a stride are coupled.
	keys   []uint32
	stride int
}

func constantFeature(name string, v ESValue) feature {
	return feature{name: name, values: columnOf(v), stride: 1}
}

// keyedFeature needs no keys for a single value.
func keyedFeature(name string, values column, keys []uint32) feature {
	if values.len() <= 1 || len(keys) == 0 {
		keys = nil
	}
	return feature{name: name, values: values, keys: keys, stride: 1}
}

func (f *feature) len() int { return f.values.len() }

func (f *feature) hasKeyPerRow() bool { return f.keys != nil && f.stride == 1 }

func (f *feature) key(row int) uint32 {
	switch {
	case f.keys == nil:
		return uint32(row) / uint32(f.stride) % uint32(f.len())
	case f.stride == 1:
		return f.keys[row]
	}
	return f.keys[row/f.stride]
}

func (f *feature) at(row int) ESValue { return f.values.at(int(f.key(row))) }

// allKeys returns the key of each row. The caller must not change them.
func (f *feature) allKeys(rows int) []uint32 {
	if f.hasKeyPerRow() {
		return f.keys
	}
	keys := make([]uint32, rows)
	f.fillKeys(keys, 0)
	return keys
}

// fillKeys writes the keys of the rows from first on.
func (f *feature) fillKeys(keys []uint32, first int) {
	if len(keys) == 0 {
		return
	}
	key, left, count := f.key(first), f.stride-first%f.stride, uint32(f.len())
	for i := range keys {
		if left == 0 {
			if key, left = key+1, f.stride; f.keys != nil {
				key = f.key(first + i)
			} else if key == count {
				key = 0
			}
		}
		keys[i] = key
		left--
	}
}

func (f *feature) shared() feature {
	return feature{f.name, f.values.shared(), slices.Clip(f.keys), f.stride}
}

// distinct returns the feature without repeated values, and whether it had any.
func (f *feature) distinct(s sameness, rows int) (feature, bool) {
	values, positions := f.values.distinct(s)
	switch {
	case positions == nil:
		return f.shared(), false
	case values.len() == 1:
		return keyedFeature(f.name, values, nil), true
	}
	return keyedFeature(f.name, values, keyset.Gather(positions, f.allKeys(rows))), true
}

// take returns the feature for the given rows, with all its values.
func (f *feature) take(rows []uint32) feature {
	if f.len() <= 1 || f.hasKeyPerRow() {
		return keyedFeature(f.name, f.values.shared(), keyset.Gather(f.keys, rows))
	}
	keys := make([]uint32, len(rows))
	for i, row := range rows {
		keys[i] = f.key(int(row))
	}
	return keyedFeature(f.name, f.values.shared(), keys)
}

// usedKeys returns the keys that some row has, in ascending order.
func (f *feature) usedKeys(rows int) []uint32 {
	switch {
	case rows == 0:
		return nil
	case f.keys == nil:
		return keyset.Sequence(0, f.len())
	case rows*16 < f.len(): // a small part of a large whole must not pay for the whole
		return slices.Compact(slices.Sorted(slices.Values(f.keys)))
	}
	isUsed := make([]bool, f.len())
	for _, key := range f.keys {
		isUsed[key] = true
	}
	used := make([]uint32, 0, min(rows, f.len()))
	for key, ok := range isUsed {
		if ok {
			used = append(used, uint32(key))
		}
	}
	return used
}

// unusedKeys returns the keys that no row has, in ascending order.
func (f *feature) unusedKeys(rows int) []uint32 {
	used := f.usedKeys(rows)
	return slices.DeleteFunc(keyset.Sequence(0, f.len()), func(key uint32) bool {
		_, isUsed := slices.BinarySearch(used, key)
		return isUsed
	})
}

// withoutUnused drops the values that no row has, and keeps the others in order.
func (f *feature) withoutUnused(rows int) feature {
	used := f.usedKeys(rows)
	if len(used) == f.len() {
		return f.shared()
	}
	keys := make([]uint32, len(f.keys))
	for i, key := range f.keys {
		position, _ := slices.BinarySearch(used, key)
		keys[i] = uint32(position)
	}
	pruned := keyedFeature(f.name, f.values.take(used), keys)
	pruned.stride = f.stride
	return pruned
}

func featureNames(features []feature) []string {
	names := make([]string, len(features))
	for i := range features {
		names[i] = features[i].name
	}
	return names
}

func findFeature(features []feature, name string) int {
	for i := range features {
		if features[i].name == name {
			return i
		}
	}
	return -1
}

// positionsByName serves where findFeature would be called once for each feature.
func positionsByName(features []feature) map[string]int {
	positions := make(map[string]int, len(features))
	for i := range features {
		positions[features[i].name] = i
	}
	return positions
}

// inDefaultOrder sorts features as a document without "order" has them.
func inDefaultOrder(features []feature) []feature {
	if isDefaultOrder(features) {
		return features
	}
	sorted := slices.Clone(features)
	slices.SortFunc(sorted, func(a, b feature) int { return compareFeatureNames(a.name, b.name) })
	return sorted
}

func isDefaultOrder(features []feature) bool {
	for i := 1; i < len(features); i++ {
		if compareFeatureNames(features[i-1].name, features[i].name) > 0 {
			return false
		}
	}
	return true
}

// perRowFeature makes a feature of one value for each row, or of one for all. It has keys,
// not a stride, since standing side by side does not make features coupled.
func perRowFeature(name string, perRow column) feature {
	values, keys := perRow.distinct(bySpelling)
	if keys == nil {
		keys = keyset.Sequence(0, values.len())
	}
	return keyedFeature(name, values, keys)
}
