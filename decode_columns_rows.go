package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file works out the rows of the column layout from the keys that its columns state.

// dataColumn is a column with its keys as they were written.
type dataColumn struct {
	feature
	offset     int
	isNamed    bool
	isMarked   bool     // as the result, by -1 or by "var"
	parent     int      // the column that it follows or is determined by, or -1
	listed     []uint32 // one key for each row, or for each value of the parent; nil for none
	isResolved bool     // its feature has its keys or its stride
	visiting   bool     // its parent is being resolved
}

// statedRows returns the number of rows, if the column alone tells it.
func (c *dataColumn) statedRows() (rows int, ok bool) {
	switch {
	case c.parent < 0 && c.listed != nil:
		return len(c.listed), true
	case c.isMarked, c.len() == 0 && c.name == keyResult:
		return c.len(), true
	}
	return 0, false
}

// isFree reports whether the column says nothing about its keys.
func (c *dataColumn) isFree() bool { return c.parent < 0 && c.listed == nil }

// dataTable is the columns of "data" while their keys are worked out.
type dataTable struct {
	columns []dataColumn
	start   int // the offset of "data"
	result  int // the position of the result column, or -1
	rows    int
	limits  syntax.Limits
	// How many more keys may be worked out that the document does not spell out.
	allowance int64
}

// resolve gives every column its keys or its stride.
func (t *dataTable) resolve() error {
	if err := t.findResult(); err != nil {
		return err
	}
	if t.rows = t.countRows(); t.rows > t.limits.MaxResults {
		return t.limits.TooManyResults(t.start)
	}
	var spelt int64
	for i := range t.columns {
		c := &t.columns[i]
		if c.len() == 0 && t.rows > 0 {
			return faultAt(c.offset, "found a column without values, expected some for the %d rows", t.rows)
		}
		spelt += int64(c.len() + len(c.listed))
	}
	t.allowance = t.limits.KeyAllowance(spelt)
	if err := t.layOutFreeColumns(); err != nil {
		return err
	}
	for i := range t.columns {
		if err := t.resolveKeys(&t.columns[i]); err != nil {
			return err
		}
	}
	return nil
}

// findResult prefers the column that is marked as the results to one that is named "result".
func (t *dataTable) findResult() error {
	for i := range t.columns {
		switch c := &t.columns[i]; {
		case c.isMarked && t.result >= 0 && t.columns[t.result].isMarked:
			return faultAt(c.offset, "found a second result column, expected one")
		case c.isMarked, c.name == keyResult && t.result < 0:
			t.result = i
		}
	}
	return nil
}

// countRows returns the number of rows, or math.MaxInt32 if it is beyond counting. If no column
// states it, the lengths of the free columns decide: 4 and 4 stand side by side, 2, 3 and 6 are a
// grid of six rows with a value for each, and 2 and 3 are just the grid.
func (t *dataTable) countRows() int {
	if t.result >= 0 {
		if rows, ok := t.columns[t.result].statedRows(); ok {
			return rows
		}
	}
	var lengths []int
	for i := range t.columns {
		c := &t.columns[i]
		if rows, ok := c.statedRows(); ok {
			return rows
		}
		if c.isFree() && c.len() > 1 {
			lengths = append(lengths, c.len())
		}
	}
	if len(lengths) == 0 {
		if slices.ContainsFunc(t.columns, func(c dataColumn) bool { return c.len() > 0 }) {
			return 1
		}
		return 0
	}
	slices.Sort(lengths)
	longest, shorter := lengths[len(lengths)-1], lengths[:len(lengths)-1]
	if lengths[0] == longest || keyset.ProductOf(shorter) == longest {
		return longest
	}
	return keyset.ProductOf(lengths)
}

// layOutFreeColumns puts side by side those with a value for each row, and crosses the others.
func (t *dataTable) layOutFreeColumns() error {
	var crossed []feature
	var owners []*dataColumn
	for i := range t.columns {
		switch c := &t.columns[i]; {
		case t.rows == 0 && len(c.listed) == 0, c.isFree() && c.len() != 1 && c.len() != t.rows:
			crossed, owners = append(crossed, c.feature), append(owners, c)
		case c.isFree():
			c.stride, c.isResolved = 1, true
		}
	}
	if cells, fits := setStrides(crossed, nil, t.rows); !fits {
		offset := owners[0].offset
		if t.result >= 0 {
			offset = t.columns[t.result].offset
		}
		return faultAt(offset, "%s", countMisfit(crossed, nil, t.rows, cells).message)
	}
	for i, c := range owners {
		c.stride, c.isResolved = crossed[i].stride, true
	}
	return nil
}

// resolveKeys gives a column that is not free its keys, after its parent if it has one.
func (t *dataTable) resolveKeys(c *dataColumn) error {
	switch {
	case c.isResolved:
		return nil
	case c.visiting:
		return faultAt(c.offset, "the column %s depends on itself", syntax.Quote(c.name))
	case t.rows == 0:
		return faultAt(c.offset, "the column %s has keys, but there is no row for them to index", syntax.Quote(c.name))
	}
	if row := keyset.FirstBeyond(c.listed, c.len()); row >= 0 {
		return faultAt(c.offset, "found the key %d, expected one below %d, the number of values of %s",
			c.listed[row], c.len(), syntax.Quote(c.name))
	}
	if c.parent < 0 {
		if len(c.listed) != t.rows {
			return faultAt(c.offset, "found %d keys, expected %d, one for each row", len(c.listed), t.rows)
		}
		c.feature, c.isResolved = keyedFeature(c.name, c.values, c.listed), true
		return nil
	}
	c.visiting = true
	parent := &t.columns[c.parent]
	if err := t.resolveKeys(parent); err != nil {
		return err
	}
	c.isResolved = true
	return t.follow(c, &parent.feature)
}

// follow derives a column's keys from its parent's. Without listed keys they are scaled: a column
// of 2 values that follows one of 4 has the keys 0 0 1 1 for the parent's 0 1 2 3.
func (t *dataTable) follow(c *dataColumn, parent *feature) error {
	switch {
	case c.listed != nil && len(c.listed) != parent.len():
		return faultAt(c.offset, "found %d keys, expected %d, one for each value of %s",
			len(c.listed), parent.len(), syntax.Quote(parent.name))
	case c.len() == 1:
		c.stride = 1
		return nil
	case c.listed == nil && c.len() == parent.len():
		c.keys, c.stride = parent.keys, parent.stride
		return nil
	}
	if err := t.spend(1, c.offset); err != nil {
		return err
	}
	keys := make([]uint32, t.rows)
	parent.fillKeys(keys, 0)
	for row, key := range keys {
		if c.listed != nil {
			keys[row] = c.listed[key]
		} else {
			keys[row] = uint32(uint64(key) * uint64(c.len()) / uint64(parent.len()))
		}
	}
	c.feature = keyedFeature(c.name, c.values, keys)
	return nil
}

// spend takes so many keys for each row from the allowance.
func (t *dataTable) spend(keysPerRow int64, offset int) error {
	if t.allowance -= keysPerRow * int64(t.rows); t.allowance < 0 {
		return t.limits.TooManyKeys(offset)
	}
	return nil
}

// results returns a result for each row.
func (t *dataTable) results() (column, error) {
	const keysPerResult = 3 // a result takes the memory of two keys, and finding it that of one
	if t.result >= 0 && t.columns[t.result].keys == nil && t.columns[t.result].len() == t.rows {
		return t.columns[t.result].values, nil
	}
	if err := t.spend(keysPerResult, t.start); err != nil {
		return column{}, err
	}
	if t.result < 0 {
		return nulls(t.rows), nil
	}
	c := &t.columns[t.result]
	values := c.values
	if !values.holds(shapeNumber) {
		values = values.asNumbers(0) // so that a value which many rows have is stored once
	}
	return values.take(c.allKeys(t.rows)), nil
}

// fill makes the result column the list's results, and each of the others a feature.
func (t *dataTable) fill(l *Ilist, m model) (err error) {
	if l.stored, err = t.results(); err != nil {
		return err
	}
	if t.result >= 0 && t.columns[t.result].isNamed {
		c := &t.columns[t.result]
		if l.resultName = c.name; m == ilistModel && checkResultName(c.name) != nil {
			return faultAt(c.offset, "the results cannot have the reserved name %q", c.name)
		}
	}
	for i := range t.columns {
		c := &t.columns[i]
		switch role := roleOf(c.name); {
		case i == t.result || c.len() == 0:
			continue
		case role.isStructural() || c.name == l.ResultName() ||
			m == observationModel && role != roleOther && featureKind(c.name) == KindNamed:
			return faultAt(c.offset, "a column cannot have the name %q, which is that of another member", c.name)
		case len(l.fixed) == t.limits.MaxFeatures:
			return t.limits.TooManyFeatures(c.offset)
		case c.keys == nil && c.len() == t.rows:
			c.feature, _ = c.distinct(bySpelling, t.rows) // side by side, not coupled
		}
		l.fixed = append(l.fixed, c.feature)
	}
	return nil
}
