package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
)

// Conflict is what merging does with a cell for which several parts hold a result.
// A null result is a missing one: it gives way to any other, except under KeepBoth.
type Conflict uint8

// The policies.
const (
	Refuse    Conflict = iota // an error that names the cell
	KeepFirst                 // the result of the earliest part
	KeepLast                  // the result of the latest part, in the row of the earliest
	KeepBoth                  // every row, so that some share a cell
)

// decide settles a cell that two parts have rows in, given whether each has a result there that is not null.
// It is the rule of both Merge and Append, for every policy but KeepBoth.
func (c Conflict) decide(earlierHolds, laterHolds bool) (laterWins, isRefused bool) {
	return laterHolds && (!earlierHolds || c == KeepLast), earlierHolds && laterHolds && c == Refuse
}

// MergeOptions say how to merge. The zero value, like nil, refuses a conflict.
type MergeOptions struct {
	OnConflict Conflict
	// DropRepeats drops each row that has the cell and the result of an earlier one, as a message that is
	// delivered twice does. It comes before OnConflict, which then sees only results that differ.
	DropRepeats bool
	Limits      Limits
}

// Merge returns the rows of all the parts, in order. Features are matched by name, and one
// that a part lacks is null in its rows. Rows that share a cell within one part are no conflict.
//
// A part may have no rows and yet say which values go together, as a list of stations gives
// each its city. If no part has rows, the result is such a list too. Otherwise each line of
// the list becomes a row with a null result, which [Ilist.Prune] would drop.
//
// Of the name, the id, and each parameter and member of user data, the first is kept. Those
// that differ from it are listed, part by part, in the user data "merged". Once that list is
// longer than a kilobyte, [Observation.Filter], [Observation.SplitBy] and [Observation.Chunks]
// give their parts only the number of its entries, as [{"omitted":N}].
func Merge(parts []*Observation, options *MergeOptions) (*Observation, error) {
	lists := make([]*Ilist, len(parts))
	for i, part := range parts {
		if part != nil {
			lists[i] = &part.Ilist
		}
	}
	l, err := MergeIlists(lists, options)
	if err != nil {
		return nil, err
	}
	merged := &Observation{Ilist: *l}
	for _, part := range parts {
		merged.mergeMetadata(part)
	}
	merged.parameters = memberSet{settled: merged.parameters.all()}
	merged.userData = memberSet{settled: merged.userData.all()}
	if err := merged.check(); err != nil {
		return nil, err
	}
	return merged, nil
}

// MergeIlists is [Merge] for indexed lists, which must have the same result name.
func MergeIlists(parts []*Ilist, options *MergeOptions) (*Ilist, error) {
	opts := optional.OrZero(options)
	if err := checkParts(parts, opts.OnConflict); err != nil {
		return nil, err
	}
	var l *Ilist
	var err error
	if slices.ContainsFunc(parts, func(part *Ilist) bool { return part.Len() > 0 }) {
		l, err = mergeRows(parts, &opts)
	} else {
		l, err = mergeRowless(parts, opts.Limits.resolved())
	}
	if err == nil && len(parts) > 0 {
		l.resultName = parts[0].resultName
	}
	return l, err
}

func checkParts(parts []*Ilist, policy Conflict) error {
	if !slices.Contains([]Conflict{Refuse, KeepFirst, KeepLast, KeepBoth}, policy) {
		return invalidf("unknown conflict policy %d", policy)
	}
	for i, part := range parts {
		switch {
		case part == nil:
			return invalidf("part %d is nil", i+1)
		case part.ResultName() != parts[0].ResultName():
			return invalidf("part %d names its results %q, and part 1 %q", i+1, part.ResultName(),
				parts[0].ResultName())
		}
	}
	return nil
}

// mergeRows joins parts of which some have rows, and then settles the cells that several hold.
func mergeRows(parts []*Ilist, options *MergeOptions) (*Ilist, error) {
	var lists []*Ilist
	var partOfList []uint32
	for i, part := range parts {
		for _, l := range part.withPairsAsRows() {
			lists, partOfList = append(lists, l), append(partOfList, uint32(i))
		}
	}
	l, err := concatenate(lists, options.Limits.resolved())
	if err != nil || options.OnConflict == KeepBoth && !options.DropRepeats || len(l.features()) == 0 {
		return l, err
	}
	partOfRow := make([]uint32, 0, l.Len())
	for i, list := range lists {
		for range list.Len() {
			partOfRow = append(partOfRow, partOfList[i])
		}
	}
	if options.DropRepeats {
		isRepeat := l.repeatedRows()
		rows := slices.DeleteFunc(keyset.Sequence(0, l.Len()), func(row uint32) bool { return isRepeat[row] })
		l, partOfRow = l.keep(rows), keyset.Gather(partOfRow, rows)
	}
	if options.OnConflict == KeepBoth {
		return l, nil
	}
	return l.settle(partOfRow, options.OnConflict)
}

// repeatedRows reports of each row whether an earlier one has its cell and its result.
func (l *Ilist) repeatedRows() []bool {
	features, _ := distinctFeatures(l.features(), byCell, l.Len())
	cells := numberCells(features, l.Len())
	if cells.Count < l.Len() {
		results := perRowFeature(keyResult, *l.results())
		cells.Split(results.allKeys(l.Len()), results.len())
	}
	isRepeat := slices.Repeat([]bool{true}, l.Len())
	for _, row := range keyset.FirstRows(cells) {
		isRepeat[row] = false
	}
	return isRepeat
}

// settle keeps, of each cell, the rows of the part that wins it. The first of them takes the place
// of the cell's first row, whichever part that came from.
func (l *Ilist) settle(partOfRow []uint32, policy Conflict) (*Ilist, error) {
	features, _ := distinctFeatures(l.features(), byCell, l.Len())
	cells := numberCells(features, l.Len())
	if cells.Count == l.Len() {
		return l, nil
	}
	winners, err := l.winners(cells, partOfRow, policy)
	if err != nil {
		return nil, err
	}
	rows, placed := make([]uint32, 0, cells.Count), 0
	for row, cell := range cells.OfRow {
		switch winner := winners[cell]; {
		case int(cell) == placed:
			rows, placed = append(rows, winner), placed+1
		case partOfRow[row] == partOfRow[winner] && uint32(row) != winner:
			rows = append(rows, uint32(row))
		}
	}
	return l.keep(rows), nil
}

// keep returns the rows that a merge keeps.
func (l *Ilist) keep(rows []uint32) *Ilist {
	features := make([]feature, len(l.features()))
	for i := range features {
		features[i] = l.features()[i].take(rows)
		// A value falls out of use here if the winner spelt the same moment otherwise. Drop it,
		// unless the parts came with unused values, which must be kept.
		if len(l.features()[i].usedKeys(l.Len())) == features[i].len() {
			features[i] = features[i].withoutUnused(len(rows))
		}
	}
	return l.with(features, l.results().take(rows))
}

// winners returns, for each cell, the first row of the part that keeps it.
func (l *Ilist) winners(cells keyset.Cells, partOfRow []uint32, policy Conflict) ([]uint32, error) {
	type claim struct {
		first uint32 // the first row in the cell of the latest part that has one
		holds bool   // the winner has a result that is not null
	}
	winners, claims := make([]uint32, 0, cells.Count), make([]claim, cells.Count)
	for row, cell := range cells.OfRow {
		c := &claims[cell]
		if int(cell) == len(winners) {
			winners, c.first = append(winners, uint32(row)), uint32(row)
		} else if partOfRow[c.first] != partOfRow[row] {
			c.first = uint32(row)
		}
		winner := winners[cell]
		switch laterWins, isRefused := policy.decide(c.holds, !l.results().at(row).IsNull()); {
		case laterWins:
			winners[cell], c.holds = c.first, true
		case isRefused && partOfRow[winner] != partOfRow[row]:
			return nil, invalidf("parts %d and %d both hold the cell %s; choose which to keep (%s)",
				partOfRow[winner]+1, partOfRow[row]+1, l.describeCell(row), note.OnConflict)
		}
	}
	return winners, nil
}
