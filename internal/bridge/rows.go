package bridge

import (
	"cmp"
	"hash/maphash"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Rows gathers an observation from a format in which one value serves many rows. Unlike an obsjson.Builder it looks a
// value up once, and not for each row, so that neither a long value nor many features cost more than their size.
type Rows struct {
	Limits syntax.Limits

	floats   []float64
	others   map[int]obsjson.ESValue // the results that are no plain numbers, by row
	features []*Feature
	bySource map[string]*Feature
	taken    map[string]bool
	expected int64 // the keys of the calls of Expect
}

// Feature is a feature that is being gathered. It is null in each row that is not given a value.
type Feature struct {
	Name string

	values []obsjson.ESValue
	known  keyset.HashTable // of the values
	runs   []run
}

// run is the rows up to end that follow the run before, which all have one key.
type run struct{ end, key int32 }

// Len returns the number of rows.
func (r *Rows) Len() int { return len(r.floats) }

// Add adds a row. The offset is that of a fault.
func (r *Rows) Add(result obsjson.ESValue, offset int) error {
	if r.Len() == r.Limits.MaxResults {
		return r.Limits.TooManyResults(offset)
	}
	number, isNumber := result.Float()
	if !isNumber {
		number = math.NaN()
	}
	if result != obsjson.Float(number) {
		if r.others == nil {
			r.others = map[int]obsjson.ESValue{}
		}
		r.others[r.Len()] = result
	}
	r.floats = keyset.Push(r.floats, number)
	return nil
}

// Expect refuses, before they are made, so many more rows that differ in so many features.
func (r *Rows) Expect(rows, features, offset int) error {
	r.expected += int64(rows) * int64(features)
	switch {
	case rows > r.Limits.MaxResults-r.Len():
		return r.Limits.TooManyResults(offset)
	case keysPerKey*r.expected > r.Limits.KeyAllowance(int64(r.Len())+int64(rows)):
		return r.Limits.TooManyKeys(offset)
	}
	return nil
}

// keysPerKey is how many keys' worth of memory one takes: here, in an obsjson.Columns and in the end.
const keysPerKey = 3

// Defined returns the datation, the location or the property.
func (r *Rows) Defined(name string) *Feature {
	// The source is no UTF-8, and so is apart from every key of a document.
	return r.feature("\xff"+name, func() string { return name })
}

// Variable returns the variable feature for a key of the document. Its name is the key, with underscores after it if
// that is reserved or taken.
func (r *Rows) Variable(key string) *Feature {
	return r.feature(key, func() string { return r.FreeName(key) })
}

func (r *Rows) feature(source string, name func() string) *Feature {
	if r.bySource == nil {
		r.bySource = map[string]*Feature{}
	}
	if r.bySource[source] == nil {
		r.bySource[source] = &Feature{Name: name()}
		r.features = append(r.features, r.bySource[source])
	}
	return r.bySource[source]
}

// FreeName returns a name for a variable feature or for user data that neither has yet.
func (r *Rows) FreeName(name string) string {
	for obsjson.IsReservedName(name) || r.taken[name] {
		name += "_"
	}
	if r.taken == nil {
		r.taken = map[string]bool{}
	}
	r.taken[name] = true
	return name
}

// Key returns the position of a value, which some row must then be given.
func (f *Feature) Key(v obsjson.ESValue) int {
	hash := maphash.Comparable(seed, v) // a map would hold each value a second time
	key, isKnown := f.known.Find(hash, func(i int) bool { return f.values[i] == v })
	if !isKnown {
		key, f.values = len(f.values), keyset.Push(f.values, v)
		f.known.Insert(hash, key)
	}
	return key
}

var seed = maphash.MakeSeed()

// End returns the first row after those that have been given a value.
func (f *Feature) End() int {
	if len(f.runs) == 0 {
		return 0
	}
	return int(f.runs[len(f.runs)-1].end)
}

// Fill gives a key to the rows from start up to end, which must come after all that have one.
func (f *Feature) Fill(start, end, key int) {
	if f.End() < start {
		f.Fill(f.End(), start, f.Key(obsjson.ESValue{}))
	}
	if last := len(f.runs) - 1; last >= 0 && int(f.runs[last].key) == key {
		f.runs[last].end = int32(end)
	} else {
		f.runs = keyset.Push(f.runs, run{int32(end), int32(key)})
	}
}

// Observation returns the rows, with their features in the default order.
func (r *Rows) Observation() (*obsjson.Observation, error) {
	features := slices.DeleteFunc(r.features, func(f *Feature) bool {
		return f.runs == nil || rank(f.Name) < len(defined) && len(f.values) == 1 && f.values[0].IsNull()
	})
	if len(features) > r.Limits.MaxFeatures {
		return nil, r.Limits.TooManyFeatures(-1)
	}
	slices.SortFunc(features, func(a, b *Feature) int { return CompareFeatures(a.Name, b.Name) })
	columns, spelt := r.results(), int64(r.Len())
	var names []string
	var constants, varying []*Feature
	for _, f := range features {
		if spelt += int64(len(f.runs)); f.End() < r.Len() {
			f.Fill(f.End(), r.Len(), f.Key(obsjson.ESValue{}))
		}
		if names = append(names, f.Name); len(f.runs) == 1 {
			constants = append(constants, f)
		} else {
			varying = append(varying, f)
		}
	}
	if keysPerKey*int64(len(varying))*int64(r.Len()) > r.Limits.KeyAllowance(spelt) {
		return nil, r.Limits.TooManyKeys(-1)
	}
	for _, f := range varying {
		columns.Features = append(columns.Features, obsjson.Feature{Name: f.Name, Values: f.values})
		columns.Index = append(columns.Index, f.keys())
	}
	o, err := obsjson.NewObservation(columns)
	for i := 0; i < len(constants) && err == nil; i++ {
		err = o.AddFeature(constants[i].Name, constants[i].values[constants[i].runs[0].key])
	}
	if err != nil {
		return nil, err
	}
	return o, o.ReorderFeatures(names...)
}

// CompareFeatures gives their default order.
func CompareFeatures(a, b string) int { return cmp.Or(rank(a)-rank(b), strings.Compare(a, b)) }

// rank puts the defined features first.
func rank(feature string) int {
	if at := slices.Index(defined, feature); at >= 0 {
		return at
	}
	return len(defined)
}

func (r *Rows) results() obsjson.Columns {
	if r.others == nil {
		return obsjson.Columns{Floats: r.floats}
	}
	results := obsjson.Values(r.floats, obsjson.Float)
	for row, result := range r.others {
		results[row] = result
	}
	return obsjson.Columns{Results: results}
}

func (f *Feature) keys() []int {
	keys := make([]int, 0, f.End())
	for _, run := range f.runs {
		for len(keys) < int(run.end) {
			keys = append(keys, int(run.key))
		}
	}
	return keys
}
