package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// feature is a named list of values, and for each row a key: the position of the row's value in
// that list. The keys are stored in one of two ways.
//
// In a grid they are not stored at all. The key moves on to the next value once every stride rows,
// and starts again after the last. With 2 times and 3 places, the places varying fastest:
//
//	row                   0 1 2 3 4 5
//	datation (stride 3)   0 0 0 1 1 1
//	location (stride 1)   0 1 2 0 1 2
//
// Features without keys that have the same stride step together: they are coupled. That also holds
// in a list without rows, where the strides serve only to tell which features go together.
//
// Otherwise keys lists them, and each serves for stride rows. The stride is then 1, except in a
// wide table, where one line gives a row for each property. With 2 properties:
//
//	keys [1 0 1], stride 2   1 1 0 0 1 1
type feature struct {
	name   string
	values column
	keys   []uint32 // nil in a grid
	stride int
}

func constantFeature(name string, v ESValue) feature {
	return feature{name: name, values: columnOf(v), stride: 1}
}

// keyedFeature returns a feature with a key for each row. One with a single value needs none, and
// drops them.
func keyedFeature(name string, values column, keys []uint32) feature {
	if values.len() <= 1 || len(keys) == 0 {
		keys = nil
	}
	return feature{name: name, values: values, keys: keys, stride: 1}
}

// len returns the number of values, not of rows.
func (f *feature) len() int { return f.values.len() }

// setStride makes the feature one of a grid.
func (f *feature) setStride(stride int) {
	if f.stride = stride; f.keys != nil { // storing a pointer, even nil, is slow while the collector runs
		f.keys = nil
	}
}

func (f *feature) hasKeyPerRow() bool { return f.keys != nil && f.stride == 1 }

// key returns the position of a row's value.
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

// unpackedAt returns a row's value if it is kept as an ESValue, and else nil. The feature may be nil.
func (f *feature) unpackedAt(row int) *ESValue {
	if f == nil || len(f.values.values) == 0 {
		return nil
	}
	position := f.key(row)
	if f.values.holds(shapeNumber) {
		var ok bool
		if position, ok = standsFor(f.values.numbers()[position]); !ok {
			return nil
		}
	}
	return &f.values.values[position]
}

// allKeys returns the key of each row. The caller must not change them.
func (f *feature) allKeys(rows int) []uint32 {
	if f.hasKeyPerRow() {
		return f.keys
	}
	keys := make([]uint32, rows)
	f.fillKeys(keys, 0)
	return keys
}

// intKeys is allKeys for a caller outside the package.
func (f *feature) intKeys(rows int) []int {
	keys := make([]int, rows)
	for row, key := range f.allKeys(rows) {
		keys[row] = int(key)
	}
	return keys
}

// fillKeys writes the keys of the rows from first on. It counts along, where key would divide for
// each row.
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

// shared returns a copy that can be appended to: see column.shared.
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

// usedKeys returns the keys that some row has, in ascending order. A feature without keys uses all
// its values.
func (f *feature) usedKeys(rows int) []uint32 {
	switch {
	case rows == 0:
		return nil
	case f.keys == nil:
		return keyset.Sequence(0, f.len())
	case rows*16 < f.len():
		// Marking takes time for every value. For each of many small chunks, that would be quadratic.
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

// findFeature returns the position of the feature with the name, or -1.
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

// perRowFeature makes a feature of a column that has a value for each row, or one for all. It gets
// keys even if no value repeats: a stride would couple it to every other such feature, and columns
// that stand side by side in a table need not belong together.
func perRowFeature(name string, perRow column) feature {
	values, keys := perRow.distinct(bySpelling)
	if keys == nil {
		keys = keyset.Sequence(0, values.len())
	}
	return keyedFeature(name, values, keys)
}
