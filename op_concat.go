package obsjson

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/optional"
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

// flattener flattens lists of one model.
type flattener struct {
	model  model
	limits syntax.Limits
	// open returns the document that a result holds and its model, or nil if it holds none.
	// It is given to us, since operations know no codec.
	open func(result ESValue, limits syntax.Limits) (*Observation, model, error)
}

// flatten returns l itself if no result holds a document with rows.
func (f flattener) flatten(l *Ilist) (*Ilist, error) {
	all := concatenation{limits: f.limits, spelt: l.spelt()}
	start := 0 // of the rows that need no flattening and have not been added yet
	for row := range l.Len() {
		inner, err := f.nestedRows(l.results().at(row))
		if err != nil {
			nested := syntax.AsError[Error](err)
			return nil, &Error{
				Err: nested.Err, Offset: -1, Message: "in the nested document: " + nested.Error(),
				Pointer: fmt.Sprintf("/%s/%d", syntax.PointerToken(l.ResultName()), row),
			}
		}
		if inner == nil {
			continue
		}
		all.spelt += inner.spelt()
		if err := cmp.Or(all.add(l.take(keyset.Sequence(start, row))), all.add(l.nest(row, inner))); err != nil {
			return nil, err
		}
		start = row + 1
	}
	if start == 0 {
		return l, nil
	}
	if err := cmp.Or(all.add(l.take(keyset.Sequence(start, l.Len()))), all.add(l.unusedValues())); err != nil {
		return nil, err
	}
	flat, err := all.finish()
	if err != nil {
		return nil, err
	}
	flat.resultName = l.resultName
	if findFeature(flat.features(), l.ResultName()) >= 0 {
		return nil, invalidf("a nested feature has the name of the results, %s", syntax.Quote(l.ResultName()))
	}
	if f.model == observationModel {
		return flat, (&Observation{Ilist: *flat}).check()
	}
	return flat, nil
}

// nestedRows returns the flattened rows of the document in a result, or nil if there are none.
func (f flattener) nestedRows(result ESValue) (*Ilist, error) {
	inner, innerModel, err := f.open(result, f.limits)
	if err != nil || inner == nil || inner.Len() == 0 {
		return nil, err
	}
	labels := inner.labels()
	if f.model == observationModel && innerModel == ilistModel {
		inner, _ = FromIlist(&inner.Ilist)
	}
	flat, err := f.flatten(&inner.Ilist)
	if err != nil {
		return nil, err
	}
	flat.fixed = appendUnderFreeNames(flat.fixed, labels, "inner_")
	return flat, nil
}

// appendUnderFreeNames puts the prefix before the name of each feature that it adds, as often as it takes.
func appendUnderFreeNames(features, added []feature, prefix string) []feature {
	if len(added) == 0 {
		return features
	}
	taken := positionsByName(features)
	for _, f := range added {
		for isTaken := true; isTaken; {
			f.name = prefix + f.name
			_, isTaken = taken[f.name]
		}
		taken[f.name], features = len(features), append(features, f)
	}
	return features
}

// nest returns the inner rows with the features of an outer row added.
func (l *Ilist) nest(row int, inner *Ilist) *Ilist {
	features, positions := slices.Clone(inner.features()), positionsByName(inner.features())
	var displaced []feature
	for _, f := range l.features() {
		v := f.at(row)
		switch at, isShared := positions[f.name]; {
		case !isShared:
			features = append(features, constantFeature(f.name, v))
		case !v.IsNull() && (!features[at].values.isConstant() || !features[at].values.at(0).Equal(v)):
			displaced = append(displaced, constantFeature(f.name, v))
		}
	}
	return inner.with(appendUnderFreeNames(features, displaced, "outer_"), *inner.results())
}

// The rest of this file merges one more part into a list, in place.

// Append adds the rows of a part to o, and leaves o as [Merge] of the two would return it. On an
// error, o stays as it is. Earlier copies of o never change.
//
// Its time follows the size of the part, averaged over the calls. It follows that of o as well where a
// result replaces several in one cell, or one whose instant is spelt otherwise; and the first read
// of all the results after any has been replaced copies them.
func (o *Observation) Append(part *Observation, options *MergeOptions) error {
	if part == nil {
		return invalidf("the part is nil")
	}
	if err := cmp.Or(part.check(), o.checkNames(part), part.checkNames(o)); err != nil {
		return err
	}
	if err := o.Ilist.Append(&part.Ilist, options); err != nil {
		return err
	}
	o.mergeMetadata(part)
	return nil
}

// checkNames refuses a feature of another observation that has the name of some user data.
func (o *Observation) checkNames(other *Observation) error {
	for _, f := range other.features() {
		if o.userData.has(f.name) {
			return takenTwiceError(f.name)
		}
	}
	return nil
}

// Append is [Observation.Append] for indexed lists, as [MergeIlists] is [Merge].
func (l *Ilist) Append(part *Ilist, options *MergeOptions) error {
	opts := optional.OrZero(options)
	if err := checkParts([]*Ilist{l, part}, opts.OnConflict); err != nil {
		return err
	}
	if l.Len() > 0 {
		if isDone, err := l.appendInPlace(part, &opts); isDone || err != nil {
			return err
		}
	}
	merged, err := MergeIlists([]*Ilist{l, part}, options)
	if err == nil {
		*l = *merged
	}
	return err
}

// appendInPlace reports false, and changes nothing, if the part calls for a change to a stored row.
func (l *Ilist) appendInPlace(part *Ilist, options *MergeOptions) (isDone bool, err error) {
	limits := options.Limits.resolved()
	if lists := part.withPairsAsRows(); len(lists) > 1 {
		if part, err = concatenate(lists, limits); err != nil {
			return false, err
		}
	}
	// The part may share the growth, and so cannot be read once that is locked.
	a := appending{list: l, part: part.Clone(), options: options, growth: l.lockedGrowth()}
	defer a.growth.mutex.Unlock()
	a.alignFeatures()
	a.growth.spelt += a.part.spelt()
	if err := a.growth.checkSize(len(a.values), a.part.Len(), limits); err != nil {
		return false, err
	}
	if isDone, err = a.plan(); isDone && err == nil {
		a.apply()
	}
	return isDone, err
}

// appending is one call of Append. It plans the fate of every row before it changes anything.
type appending struct {
	list, part *Ilist
	growth     *growth
	options    *MergeOptions

	positions []int     // of each of the part's features, among those of the growth and then the late ones
	values    []ESValue // scratch: the cell of one of the part's rows, in those positions
	fates     []int     // for each of its rows: appended, dropped, or the row whose result it replaces
}

const (
	appended = -1 - iota
	dropped
)

func (a *appending) alignFeatures() {
	features, own := a.growth.features, a.part.features()
	a.positions, a.fates = make([]int, len(own)), slices.Repeat([]int{appended}, a.part.Len())
	count := len(features)
	for i := range own {
		if a.positions[i] = findFeature(features, own[i].name); a.positions[i] < 0 {
			a.positions[i], count = count, count+1
		}
	}
	a.values = make([]ESValue, count)
}

func (a *appending) cellAt(row int) []ESValue {
	for i, f := range a.part.features() {
		a.values[a.positions[i]] = f.at(row)
	}
	return a.values
}

// plan applies the policy as Merge does, and reports whether apply can carry it out.
func (a *appending) plan() (isPossible bool, err error) {
	g, policy, results := a.growth, a.options.OnConflict, a.part.results()
	if len(a.values) == 0 || policy == KeepBoth && !a.options.DropRepeats {
		return true, nil
	}
	g.learnCells(a.list)
	if a.options.DropRepeats {
		if g.held.hasRepeats {
			return false, nil
		}
		for row, isRepeat := range a.part.repeatedRows() {
			if isRepeat {
				a.fates[row] = dropped
			}
		}
	}
	rivals := map[int][]int{} // by the first row of a cell that the list holds, the part's rows in it
	var contested []int
	for row := range a.part.Len() {
		values := a.cellAt(row)
		hash, result := hashCell(values), results.at(row)
		switch first, isHeld := g.firstRowIn(hash, values); {
		case !isHeld || a.fates[row] == dropped:
		case a.options.DropRepeats && g.holds(a.list, first, hash, values, result):
			a.fates[row] = dropped
		case policy != KeepBoth:
			if rivals[first] = append(rivals[first], row); len(rivals[first]) == 1 {
				contested = append(contested, first)
			}
		}
	}
	for _, first := range contested {
		if isPossible, err := a.settle(first, rivals[first]); !isPossible {
			return false, err
		}
	}
	return true, nil
}

// settle decides between the list's rows in one cell and the part's.
func (a *appending) settle(first int, rivals []int) (isPossible bool, err error) {
	othersHold, isShared := a.growth.held.shared[first]
	listHolds := othersHold || !a.growth.lockedResultOf(a.list, first).IsNull()
	partHolds := slices.ContainsFunc(rivals, func(row int) bool { return !a.part.results().at(row).IsNull() })
	switch policy := a.options.OnConflict; {
	case !partHolds || listHolds && policy == KeepFirst:
		for _, row := range rivals {
			a.fates[row] = dropped
		}
	case listHolds && policy == Refuse:
		return false, invalidf("the cell %s has a result already; choose which to keep (MergeOptions.OnConflict), "+
			"or drop one that comes twice (MergeOptions.DropRepeats)", a.part.describeCell(rivals[0]))
	case isShared || !a.growth.hasCell(first, a.cellAt(rivals[0]), bySpelling):
		return false, nil
	default:
		a.fates[rivals[0]] = first
	}
	return true, nil
}

func (a *appending) apply() {
	l, g, features := a.list, a.growth, a.part.features()
	l.advance(g)
	for i := range features {
		if a.positions[i] == len(g.features) {
			g.addFeature(features[i].name)
			l.cells = new(cellIndex)
		}
	}
	for row, fate := range a.fates {
		switch result := a.part.results().at(row); {
		case fate == appended:
			g.addRow(a.cellAt(row))
			l.stored.add(result)
		case fate != dropped && !g.lockedResultOf(l, fate).Equal(result):
			g.correct(l, fate, result)
		}
	}
	for i := range features {
		for _, key := range features[i].unusedKeys(a.part.Len()) {
			unused := features[i].values.at(int(key))
			g.intern(a.positions[i], &unused)
		}
	}
}
