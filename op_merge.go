package obsjson

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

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
	merged.metadata = metadata{memberSet{settled: merged.parameters.all()}, memberSet{settled: merged.userData.all()}}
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

// winners returns, for each cell, the first row of the part that keeps it. A part whose results
// there are all null gives way to one that has a result.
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
		switch winner := winners[cell]; {
		case l.results().at(row).IsNull():
		case !c.holds || policy == KeepLast:
			winners[cell], c.holds = c.first, true
		case policy == Refuse && partOfRow[winner] != partOfRow[row]:
			return nil, invalidf("parts %d and %d both hold the cell %s; choose which to keep "+
				"(MergeOptions.OnConflict, --on-conflict)",
				partOfRow[winner]+1, partOfRow[row]+1, l.describeCell(row))
		}
	}
	return winners, nil
}

// A list without rows can still tie values together. In a list of stations, location and city
// are coupled, so that each step of their group is one line, and a feature with a single
// value holds for every line. The functions below keep those ties through a merge.

// isOneTable reports whether all the features of a list without rows are tied together. That
// takes a single group and a variable feature: times, places and properties on their own just
// announce what results will be about.
func (l *Ilist) isOneTable() bool {
	features := l.comparableFeatures()
	return len(features) > 1 && len(gridGroups(features)) <= 1 && l.hasVariableFeature()
}

// withPairsAsRows returns lists that hold all that l does, and keep it when they are
// concatenated with rows: each line of tied values becomes a row with a null result.
func (l *Ilist) withPairsAsRows() []*Ilist {
	if l.Len() > 0 {
		return []*Ilist{l}
	}
	features := l.comparableFeatures()
	constants := slices.DeleteFunc(slices.Clone(features), func(f feature) bool { return f.len() > 1 })
	groups := gridGroups(features)
	isOneTable := l.isOneTable()
	if len(groups) == 0 && isOneTable {
		groups = []group{{steps: 1}}
	}
	var tables []*Ilist
	for _, g := range groups {
		if isOneTable || len(g.members) > 1 {
			tables = append(tables, l.with(slices.Concat(g.features, constants), nulls(g.steps)))
		}
	}
	return append(tables, l)
}

// mergeRowless joins lists that have no rows. Each set of tied features gets the lines of
// every part, once each.
func mergeRowless(parts []*Ilist, limits syntax.Limits) (*Ilist, error) {
	whole, err := concatenate(parts, limits) // for the features and their order
	if err != nil {
		return nil, err
	}
	features := whole.fixed
	positions := positionsByName(features)
	leaders := tieFeatures(parts, features, positions)
	tables := make([][]*Ilist, len(features)) // by leader, the lines of each part
	allowance := limits.KeyAllowance(0)
	for _, part := range parts {
		allowance += limits.KeyAllowance(part.spelt()) - limits.KeyAllowance(0)
		tied := map[int][]feature{}
		for _, f := range part.comparableFeatures() {
			leader := leaders[positions[f.name]]
			tied[leader] = append(tied[leader], f)
		}
		for leader, own := range tied {
			lines := crossGroups(own)
			if allowance -= int64(lines) * int64(len(own)); allowance < 0 || lines > limits.MaxResults {
				return nil, (*Error)(limits.TooManyKeys(-1))
			}
			tables[leader] = append(tables[leader], part.with(own, nulls(lines)))
		}
	}
	for _, table := range tables {
		joined, err := concatenate(table, limits)
		if err != nil {
			return nil, err
		}
		lines := keyset.FirstRows(numberCells(joined.fixed, joined.Len()))
		for _, f := range joined.fixed {
			if f.len() > 1 {
				f.values = f.values.take(keyset.Gather(f.allKeys(joined.Len()), lines))
			}
			features[positions[f.name]].values = f.values
		}
	}
	setStrides(features, leaders, 0)
	return whole, nil
}

// tieFeatures returns, for each of the merged features, the first of those that it must step with.
// Those are the ones that it is tied to in some part. A feature that is constant within
// each part describes that part's places, or failing those, whatever else varies.
func tieFeatures(parts []*Ilist, features []feature, positions map[string]int) []int {
	sets := keyset.NewDisjointSets(len(features))
	varies := make([]bool, len(features))
	for _, part := range parts {
		if own := part.comparableFeatures(); part.isOneTable() {
			for _, f := range own {
				sets.Join(positions[f.name], positions[own[0].name])
			}
		}
		for _, g := range gridGroups(part.features()) {
			for _, f := range g.features {
				varies[positions[f.name]] = true
				sets.Join(positions[f.name], positions[g.features[0].name])
			}
		}
	}
	described, hasLocation := positions[KeyLocation]
	if !hasLocation {
		described = max(0, slices.Index(varies, true))
	}
	for i := range features {
		if !varies[i] {
			sets.Join(i, described)
		}
	}
	return sets.Leaders()
}

// crossGroups gives the features of a rowless list the strides of a grid, and returns its
// number of cells, or math.MaxInt32 if that is beyond counting.
func crossGroups(features []feature) (cells int) {
	cells = 1
	groups := gridGroups(features)
	for _, g := range slices.Backward(groups) {
		for _, member := range g.members {
			features[member].stride = cells
		}
		cells = keyset.ProductOf([]int{cells, g.steps})
	}
	return cells
}

// keyMerged is the user data in which Merge lists the metadata that it did not keep in place.
const keyMerged = "merged"

// displaced is the metadata of one part that the merged observation has otherwise.
type displaced struct {
	ID         string                     `json:"id,omitempty"`
	Name       string                     `json:"name,omitempty"`
	Parameters map[string]json.RawMessage `json:"parameter,omitempty"`
	UserData   map[string]json.RawMessage `json:"userdata,omitempty"`
	// Omitted counts the entries that this one stands for, in a part of a merged observation.
	Omitted int `json:"omitted,omitempty"`
}

// mergeMetadata keeps the first of each name, id, parameter and member of user data, and lists a part's
// others under keyMerged. It takes no longer as that list grows.
func (o *Observation) mergeMetadata(part *Observation) {
	lost := displaced{ID: keepFirst(&o.ID, part.ID), Name: keepFirst(&o.Name, part.Name)}
	o.parameters, lost.Parameters = o.parameters.keepingFirst(part.parameters)
	o.userData, lost.UserData = o.userData.keepingFirst(part.userData)
	if lost.ID == "" && lost.Name == "" && len(lost.Parameters)+len(lost.UserData) == 0 {
		return
	}
	key := freeName(keyMerged, func(name string) bool {
		return findFeature(o.features(), name) >= 0 || o.userData.has(name) && !o.userData.hasArray(name)
	})
	o.userData = o.userData.withItem(key, ValueOf(lost).text)
}

// keepFirst returns the candidate if it is displaced.
func keepFirst(kept *string, candidate string) string {
	if *kept == "" || *kept == candidate {
		*kept = candidate
		return ""
	}
	return candidate
}

// forParts returns the observation as its parts inherit it. The list that Merge made grows
// with the whole, so a long one gives way to a count.
func (o Observation) forParts() *Observation {
	const longestInherited = 1024
	for key, text := range o.userData.all() {
		if len(text) > longestInherited && strings.TrimRight(key, "_") == keyMerged {
			if count := countDisplaced(syntax.Reparse(text)); count > 0 {
				o.userData = o.userData.with(key, fmt.Sprintf(`[{"omitted":%d}]`, count))
			}
		}
	}
	return &o
}

// countDisplaced returns 0 for JSON that is not a list as Merge makes them.
func countDisplaced(list syntax.Node) (count int) {
	if list.Kind() != syntax.Array {
		return 0
	}
	for _, entry := range list.Items() {
		if entry.Kind() != syntax.Object || entry.Len() == 0 {
			return 0
		}
		entries := 1
		for key, value := range entry.Members() {
			switch {
			case key.Is("omitted"):
				entries, _ = value.Whole()
			case !key.Is(keyID) && !key.Is(keyName) && !key.Is(keyParameter) && !key.Is("userdata"):
				return 0
			}
		}
		count += entries
	}
	return count
}
