package obsjson

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file gives features their keys or strides from what a document says about its index, and
// says what does not fit (docs/format.md, "The index").

// indexing is what a document, or a caller's Columns, says about the index.
type indexing struct {
	coupled []namedCoupling
	// An explicit index is a list of lists. A flat list or a bare integer is one list, marked flat.
	lists    [][]uint32
	explicit bool
	flat     bool
	isQuiet  bool // nobody reads why the counts do not fit, so a misfit need not say
}

// namedCoupling is one member of "coupled". Coupling has no direction.
type namedCoupling struct {
	first, second string
	offset        int
}

// misfit says why an index does not fit the features and results. It names its place by member and
// path, since keys keep no offsets.
type misfit struct {
	member  role
	path    []int
	offset  int // for roleCoupled
	message string
}

var unexplained = new(misfit)

func (m *misfit) pointer() string {
	pointer := "/" + roleKeys[m.member]
	for _, step := range m.path {
		pointer += "/" + strconv.Itoa(step)
	}
	return pointer
}

// apply gives the features, which are in order, their keys or strides for so many results. Without
// an explicit index it tries the product of the features, and then the trivial form.
func (x *indexing) apply(features []feature, rows int) *misfit {
	if x.usesKeys(features, rows) {
		return x.applyExplicit(features, rows)
	}
	var leaders []int
	if len(x.coupled) > 0 {
		var problem *misfit
		if leaders, problem = x.leaders(features); problem != nil {
			return problem
		}
	}
	cells, fits := setStrides(features, leaders, rows)
	if fits || len(x.coupled) == 0 && readSideBySide(features, rows) {
		return nil
	}
	if x.isQuiet {
		return unexplained
	}
	return countMisfit(features, leaders, rows, cells)
}

// usesKeys reports whether the index is explicit. An empty "index" counts as absent, with one
// exception: the Python library leaves out the keys of constant features, so if all are constant,
// [] is its explicit index.
func (x *indexing) usesKeys(features []feature, rows int) bool {
	if rows == 0 || len(x.lists) == 0 {
		return len(x.lists) > 0 && len(slices.Concat(x.lists...)) > 0 ||
			x.explicit && rows > 0 && countVarying(features) == 0
	}
	return true
}

// countVarying counts the features that have several values.
func countVarying(features []feature) (count int) {
	for i := range features {
		if features[i].len() > 1 {
			count++
		}
	}
	return count
}

// leaders returns, for each feature, the first of those that it is coupled with.
func (x *indexing) leaders(features []feature) ([]int, *misfit) {
	sets := keyset.NewDisjointSets(len(features))
	names := keyset.Names{List: make([]string, 0, len(features))}
	for i := range features {
		names.Add(features[i].name)
	}
	for _, c := range x.coupled {
		for _, name := range [2]string{c.first, c.second} {
			if names.Find(name) < 0 {
				return nil, &misfit{
					member: roleCoupled, offset: c.offset,
					message: syntax.Quote(name) + " is coupled, but is not a feature",
				}
			}
		}
		a, b := names.Find(c.first), names.Find(c.second)
		if features[a].len() != features[b].len() {
			return nil, &misfit{member: roleCoupled, offset: c.offset, message: fmt.Sprintf(
				"coupled features must have equal lengths, but %s has %d values and %s has %d",
				syntax.Quote(c.first), features[a].len(), syntax.Quote(c.second), features[b].len())}
		}
		sets.Join(a, b)
	}
	return sets.Leaders(), nil
}

// setStrides lays the features out as a grid, the last varying fastest. A feature with another as
// its leader takes that one's stride; leaders may be nil. It returns the number of cells, or -1 if
// that is beyond counting, and whether the results fill them.
func setStrides(features []feature, leaders []int, rows int) (cells int, fits bool) {
	cells = 1
	for i := len(features) - 1; i >= 0; i-- {
		if leaders != nil && leaders[i] != i {
			continue
		}
		features[i].setStride(cells)
		if rows == 0 {
			cells++ // without rows a stride only tells the groups apart, so any distinct numbers will do
			continue
		}
		var counted bool
		if cells, counted = keyset.Product(cells, features[i].len(), math.MaxInt32); !counted {
			return -1, false
		}
	}
	for i, leader := range leaders {
		features[i].setStride(features[leader].stride)
	}
	return cells, cells == rows || rows == 0 || len(features) == 0
}

// readSideBySide applies the trivial form, if the lengths allow it.
func readSideBySide(features []feature, rows int) bool {
	for i := range features {
		if length := features[i].len(); length != 1 && length != rows {
			return false
		}
	}
	if countVarying(features) == 0 {
		return false
	}
	for i := range features {
		features[i] = perRowFeature(features[i].name, features[i].values)
	}
	return true
}

// countMisfit gives both counts, and the lengths whose product was expected.
func countMisfit(features []feature, leaders []int, rows, cells int) *misfit {
	var factors []string
	for i := range features {
		if leaders == nil || leaders[i] == i {
			factors = append(factors, fmt.Sprintf("%d %s", features[i].len(), printable(features[i].name)))
		}
	}
	expected := strconv.Itoa(cells)
	if cells < 0 {
		expected = "billions"
	}
	return &misfit{member: roleResult, message: fmt.Sprintf("found %d results, expected %s: one for each cell of %s",
		rows, expected, syntax.Clip(strings.Join(factors, " × "), 200))}
}

// applyExplicit tells from the number and the length of the lists how the index is laid out, and
// then checks the keys. The first layout that fits is taken.
func (x *indexing) applyExplicit(features []feature, rows int) *misfit {
	width := rows
	if len(x.lists) > 0 {
		width = len(x.lists[0])
	}
	for i, list := range x.lists {
		if len(list) != width {
			return &misfit{member: roleIndex, path: []int{i}, message: fmt.Sprintf(
				"found %d keys, expected %d as in the first row of the index", len(list), width)}
		}
	}
	count, varying := len(x.lists), countVarying(features)
	switch {
	case width == rows && count == len(features):
		return x.assignKeys(features, indexShape{})
	case width == rows && count == varying:
		return x.assignKeys(features, indexShape{skipsConstants: true})
	case count == rows && width == len(features):
		return x.assignKeys(features, indexShape{listPerResult: true})
	case x.flat && rows == 1 && width == varying:
		return x.assignKeys(features, indexShape{skipsConstants: true, listPerResult: true})
	}
	return &misfit{member: roleIndex, message: fmt.Sprintf(
		"found %d rows of %d keys, expected %d of %d: a row for each feature and a key for each result", count, width,
		len(features), rows)}
}

// indexShape is how an explicit index is laid out (docs/format.md, "The index"). The zero value
// is the one that we write: a list for each feature, with a key for each result.
type indexShape struct {
	skipsConstants bool // a feature with one value has no keys
	listPerResult  bool // each list has one result's key in each feature
}

// assignKeys gives each feature its keys.
func (x *indexing) assignKeys(features []feature, shape indexShape) *misfit {
	next := 0
	for i := range features {
		f := &features[i]
		var keys []uint32
		if !shape.skipsConstants || f.len() > 1 {
			keys = x.keysOf(next, shape)
			if row := keyset.FirstBeyond(keys, f.len()); row >= 0 {
				return x.keyMisfit(f, keys[row], next, row, shape)
			}
			next++
		}
		*f = keyedFeature(f.name, f.values, keys)
	}
	return nil
}

// keysOf returns the keys of the feature that has the given position in the index.
func (x *indexing) keysOf(position int, shape indexShape) []uint32 {
	if !shape.listPerResult {
		return x.lists[position]
	}
	keys := make([]uint32, len(x.lists))
	for row, list := range x.lists {
		keys[row] = list[position]
	}
	return keys
}

func (x *indexing) keyMisfit(f *feature, key uint32, position, row int, shape indexShape) *misfit {
	path := []int{position, row}
	if shape.listPerResult {
		path = []int{row, position}
	}
	if x.flat {
		path = path[1:]
	}
	return &misfit{member: roleIndex, path: path, message: fmt.Sprintf(
		"found the key %d, expected one below %d, the number of values of %s", key, f.len(), syntax.Quote(f.name))}
}

// contradiction returns a coupling that the explicit keys do not bear out.
func (x *indexing) contradiction(features []feature, rows int) (namedCoupling, bool) {
	positions := positionsByName(features)
	for _, c := range x.coupled {
		a, knownA := positions[c.first]
		b, knownB := positions[c.second]
		if !knownA || !knownB || features[a].len() != features[b].len() ||
			!determines(&features[a], &features[b], rows) || !determines(&features[b], &features[a], rows) {
			return c, true
		}
	}
	return namedCoupling{}, false
}
