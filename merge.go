package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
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

// MergeOptions say how to merge. The zero value, like nil, refuses a conflict.
type MergeOptions struct {
	OnConflict Conflict
	Limits     Limits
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
	merged.mergeMetadata(parts)
	if err := merged.check(); err != nil {
		return nil, err
	}
	return merged, nil
}

// MergeIlists is [Merge] for indexed lists, which must have the same result name.
func MergeIlists(parts []*Ilist, options *MergeOptions) (*Ilist, error) {
	opts := optional.OrZero(options)
	if !slices.Contains([]Conflict{Refuse, KeepFirst, KeepLast, KeepBoth}, opts.OnConflict) {
		return nil, invalidf("unknown conflict policy %d", opts.OnConflict)
	}
	for i, part := range parts {
		switch {
		case part == nil:
			return nil, invalidf("part %d is nil", i+1)
		case part.ResultName() != parts[0].ResultName():
			return nil, invalidf("part %d names its results %q, and part 1 %q", i+1, part.ResultName(), parts[0].ResultName())
		}
	}
	var l *Ilist
	var err error
	if slices.ContainsFunc(parts, func(part *Ilist) bool { return part.Len() > 0 }) {
		l, err = mergeRows(parts, opts.OnConflict, opts.Limits.resolved())
	} else {
		l, err = mergeRowless(parts, opts.Limits.resolved())
	}
	if err == nil && len(parts) > 0 {
		l.resultName = parts[0].resultName
	}
	return l, err
}

func mergeRows(parts []*Ilist, policy Conflict, limits syntax.Limits) (*Ilist, error) {
	var lists []*Ilist
	var partOfList []uint32
	for i, part := range parts {
		for _, l := range part.withPairsAsRows() {
			lists, partOfList = append(lists, l), append(partOfList, uint32(i))
		}
	}
	l, err := concatenate(lists, limits)
	if err != nil || policy == KeepBoth || len(l.features()) == 0 {
		return l, err
	}
	partOfRow := make([]uint32, 0, l.Len())
	for i, list := range lists {
		for range list.Len() {
			partOfRow = append(partOfRow, partOfList[i])
		}
	}
	return l.settle(partOfRow, policy)
}

// settle keeps, of each cell, the rows of one part.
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
	for i := range features {
		features[i] = l.features()[i].take(rows)
		// A value falls out of use only if the winner spelt it otherwise.
		if len(l.features()[i].usedKeys(l.Len())) == features[i].len() {
			features[i] = features[i].withoutUnused(len(rows))
		}
	}
	return l.with(features, l.results.take(rows)), nil
}

// winners returns, for each cell, the first row of the part that keeps it.
func (l *Ilist) winners(cells keyset.Cells, partOfRow []uint32, policy Conflict) ([]uint32, error) {
	type claim struct {
		first uint32 // the first row of the latest part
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
		switch winner := winners[cell]; {
		case l.results.at(row).IsNull():
		case !c.holds || policy == KeepLast:
			winners[cell], c.holds = c.first, true
		case policy == Refuse && partOfRow[winner] != partOfRow[row]:
			return nil, invalidf("parts %d and %d both hold the cell %s; choose which to keep (MergeOptions.OnConflict, --on-conflict)",
				partOfRow[winner]+1, partOfRow[row]+1, l.describeCell(row))
		}
	}
	return winners, nil
}
