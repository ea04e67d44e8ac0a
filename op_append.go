package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
)

// Append adds the rows of a part to o, and leaves o as [Merge] of the two would return it. On an
// error, o stays as it is. Earlier copies of o never change.
//
// A call takes time in proportion to the rows of the part, on average. In two rare cases of replacing a result, it
// rebuilds o, and so takes time in proportion to the rows of that: if o has several rows in the cell, or if the part
// spells the cell's time otherwise, as 09:00+01:00 for 08:00Z. Once any result has been replaced, the next call that
// reads all the results, such as Floats or AppendTo, copies them first.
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
	a := appending{list: l, part: part.with(part.features(), *part.results()), options: options,
		growth: l.lockedGrowth()}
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
	switch partWins, isRefused := a.options.OnConflict.decide(listHolds, partHolds); {
	case isRefused:
		return false, invalidf("the cell %s has a result already; choose which to keep (%s), "+
			"or drop one that comes twice (%s)", a.part.describeCell(rivals[0]), note.OnConflict, note.DropRepeats)
	case !partWins:
		for _, row := range rivals {
			a.fates[row] = dropped
		}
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
