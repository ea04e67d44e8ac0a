package obsjson

import (
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file joins lists end to end. That is the core of Merge, and all of Flatten, which joins the
// rows of each nested document with the plain rows around it.

// concatenation joins lists end to end, with null for a feature that a list lacks.
// It keeps feature values that no row uses.
type concatenation struct {
	limits     syntax.Limits
	features   []joinedFeature
	positions  map[string]int
	results    column
	likelyRows int // in the end, if that is known
	// How many values and keys the lists spell out, which bounds the keys that the whole may have.
	// The caller adds to it.
	spelt   int64
	varying int // how many features have several values, and so a key for each row
}

// joinedFeature is a feature of the whole. It has no keys as long as it has one value, and is
// padded with null only when a later list has it again, or at the end.
type joinedFeature struct {
	feature
	known dictionary
	rows  int // how many it covers
}

// spelt counts the values and keys that the list stores.
func (l *Ilist) spelt() int64 {
	count, features := int64(l.Len()), l.features()
	for i := range features {
		count += int64(features[i].len() + len(features[i].keys))
	}
	return count
}

// concatenate joins lists that are all at hand.
func concatenate(lists []*Ilist, limits syntax.Limits) (*Ilist, error) {
	all := concatenation{limits: limits}
	for _, l := range lists {
		if l.Len() > limits.MaxResults-all.likelyRows {
			return nil, (*Error)(limits.TooManyResults(-1))
		}
		all.likelyRows += l.Len()
		all.spelt += l.spelt()
	}
	for _, l := range lists {
		if err := all.add(l); err != nil {
			return nil, err
		}
	}
	return all.finish()
}

// add learns the part's values first, so that it can refuse before it makes any key.
func (c *concatenation) add(part *Ilist) error {
	start, features := c.results.len(), part.features()
	if part.Len() > c.limits.MaxResults-start {
		return (*Error)(c.limits.TooManyResults(-1))
	}
	var mappings []uint32 // for each feature in turn, the new key of each value
	for i := range features {
		joined, err := c.feature(features[i].name)
		if err != nil {
			return err
		}
		if joined.rows < start {
			c.intern(joined, ESValue{})
		}
		for key := range features[i].len() {
			mappings = keyset.Push(mappings, c.intern(joined, features[i].values.at(key)))
		}
	}
	if err := c.checkKeys(start + part.Len()); err != nil {
		return err
	}
	for i := range features {
		f, joined := &features[i], &c.features[c.positions[features[i].name]]
		joined.padTo(start, c.likelyRows)
		joined.extend(f, mappings[:f.len()], part.Len(), c.likelyRows)
		mappings = mappings[f.len():]
	}
	for i := range part.Len() {
		c.results.addOf(part.results().at(i), c.likelyRows)
	}
	return nil
}

// feature returns the feature of the whole that has the name, and adds it if it is new.
func (c *concatenation) feature(name string) (*joinedFeature, error) {
	at, known := c.positions[name]
	if !known {
		if at = len(c.features); at == c.limits.MaxFeatures {
			return nil, (*Error)(c.limits.TooManyFeatures(-1))
		}
		if c.positions == nil {
			c.positions = map[string]int{}
		}
		c.positions[name], c.features = at, append(c.features, joinedFeature{feature: feature{name: name}})
	}
	return &c.features[at], nil
}

// intern returns the key of a value in a feature of the whole, and counts a feature that starts to
// vary.
func (c *concatenation) intern(f *joinedFeature, v ESValue) uint32 {
	wasConstant := f.len() == 1
	key := f.known.intern(&f.values, v)
	if wasConstant && key == 1 {
		c.varying++
	}
	return key
}

// checkKeys refuses so many rows if their keys would be out of proportion to the lists.
func (c *concatenation) checkKeys(rows int) error {
	if int64(c.varying)*int64(max(rows, c.likelyRows)) > c.limits.KeyAllowance(c.spelt) {
		return (*Error)(c.limits.TooManyKeys(-1))
	}
	return nil
}

// finish gives null to the features that the last lists lacked, and returns the whole.
func (c *concatenation) finish() (*Ilist, error) {
	features, rows := make([]feature, len(c.features)), c.results.len()
	for i := range c.features {
		if f := &c.features[i]; f.rows < rows {
			c.intern(f, ESValue{})
		}
	}
	if err := c.checkKeys(rows); err != nil {
		return nil, err
	}
	for i := range features {
		f := &c.features[i]
		if f.padTo(rows, rows); f.len() > 1 {
			f.spellOut(rows)
		}
		features[i] = keyedFeature(f.name, f.values, f.keys)
	}
	if rows == 0 {
		setStrides(features, nil, 0)
	}
	return new(Ilist).with(features, c.results), nil
}

// extend appends so many rows of f, whose keys the mapping translates.
func (j *joinedFeature) extend(f *feature, mapping []uint32, rows, capacity int) {
	switch {
	case rows == 0:
	case j.len() == 1:
		j.rows += rows
	default:
		j.spellOut(capacity)
		j.keys = append(j.keys, make([]uint32, rows)...)
		added := j.keys[j.rows:]
		f.fillKeys(added, 0)
		for row, key := range added {
			added[row] = mapping[key]
		}
		j.rows += rows
	}
}

// padTo gives null, which must be among its values, to the rows that the feature does not cover yet.
func (j *joinedFeature) padTo(rows, capacity int) {
	if j.rows < rows {
		null := constantFeature(j.name, ESValue{})
		j.extend(&null, []uint32{j.known.intern(&j.values, ESValue{})}, rows-j.rows, capacity)
	}
}

// spellOut gives the rows so far their keys, which are all 0, if they have none yet.
func (j *joinedFeature) spellOut(capacity int) {
	if j.keys == nil {
		j.keys = make([]uint32, j.rows, max(j.rows, capacity))
	}
}
