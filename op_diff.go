package obsjson

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// DiffOptions say what to overlook. With the zero value, or nil, Diff is "" exactly if Equal is true.
type DiffOptions struct {
	// Tolerance is the greatest difference between two numeric results that counts as none.
	Tolerance float64
	// AnyOrder overlooks the order of the rows.
	AnyOrder bool
	// AnyZone overlooks the offset in which a moment is spelt, or the lack of one.
	AnyZone bool
}

// Diff says in a few lines how the list differs from the one that is wanted, or returns ""
// if it does not. It pairs rows by their cells. The wording is for people and may change.
func (l Ilist) Diff(want *Ilist, options *DiffOptions) string {
	if want == nil {
		return "got a list, want nil"
	}
	d := differ{options: optional.OrZero(options)}
	d.lists(&l, want)
	return d.String()
}

// Diff is [Ilist.Diff] with the name, id, parameters and user data too. In a test:
//
//	if diff := got.Diff(want, nil); diff != "" {
//		t.Error(diff)
//	}
func (o Observation) Diff(want *Observation, options *DiffOptions) string {
	if want == nil {
		return "got an observation, want nil"
	}
	d := differ{options: optional.OrZero(options)}
	d.texts(keyName, o.Name, want.Name)
	d.texts(keyID, o.ID, want.ID)
	d.members(keyParameter, o.parameters.all(), want.parameters.all())
	d.members("user data", o.userData.all(), want.userData.all())
	d.lists(&o.Ilist, &want.Ilist)
	return d.String()
}

// differ collects differences. It counts them all, and keeps a line for the first few.
type differ struct {
	options DiffOptions
	lines   []string
	count   int
}

// add makes a line only if it is going to be shown.
func (d *differ) add(line func() string) {
	const shown = 10
	if d.count++; d.count <= shown {
		d.lines = append(d.lines, line())
	}
}

func (d *differ) addf(format string, args ...any) {
	d.add(func() string { return fmt.Sprintf(format, args...) })
}

func (d *differ) String() string {
	if hidden := d.count - len(d.lines); hidden > 0 {
		return strings.Join(d.lines, "\n") + fmt.Sprintf("\nand %d more differences", hidden)
	}
	return strings.Join(d.lines, "\n")
}

func (d *differ) texts(what, got, want string) {
	if got != want {
		d.addf("%s: got %s, want %s", what, syntax.Quote(got), syntax.Quote(want))
	}
}

// members compares parameters or user data.
func (d *differ) members(what string, got, want jsonMembers) {
	all := slices.Concat(got, want).sorted()
	for i, m := range all {
		if key := m.key; (i == 0 || key != all[i-1].key) && !equalJSON(got.get(key), want.get(key)) {
			d.addf("%s %s: got %s, want %s", what, syntax.Quote(key),
				cmp.Or(syntax.Clip(got.get(key), 120), "none"), cmp.Or(syntax.Clip(want.get(key), 120), "none"))
		}
	}
}

// lists compares the rows, unless the features already differ: every row would then differ too.
func (d *differ) lists(got, want *Ilist) {
	d.texts("result name", got.ResultName(), want.ResultName())
	mine, theirs := got.comparableFeatures(), want.comparableFeatures()
	if got.Len() != want.Len() {
		d.addf("got %d rows, want %d", got.Len(), want.Len())
	}
	switch {
	case (got.Len() == 0) != (want.Len() == 0):
		d.rows(got, want)
	case !slices.Equal(featureNames(mine), featureNames(theirs)):
		d.addf("features: got %s, want %s", syntax.QuoteAll(featureNames(mine)), syntax.QuoteAll(featureNames(theirs)))
	case got.Len() > 0:
		d.rows(got, want)
	default:
		for i := range mine {
			if !equalColumns(&mine[i].values, &theirs[i].values) {
				d.addf("values of %s: got %.200s, want %.200s", syntax.Quote(mine[i].name),
					fmt.Sprint(mine[i].values.unpacked()), fmt.Sprint(theirs[i].values.unpacked()))
			}
		}
	}
}

// partners returns, for each row of got, the row of want that it is compared with, or -1. It joins
// the two lists, so that their cells are numbered alike, and pairs the nth row of a cell in one
// with the nth in the other. Under AnyOrder, the rows of a cell are first sorted by result.
func (d *differ) partners(got, want *Ilist) ([]int, error) {
	const noBound = 1 << 50
	all := concatenation{limits: syntax.Unlimited(), likelyRows: got.Len() + want.Len(), spelt: noBound}
	if err := cmp.Or(all.add(want), all.add(got)); err != nil {
		return nil, err
	}
	both, err := all.finish()
	if err != nil {
		return nil, err
	}
	if d.options.AnyZone {
		both.fixed, _ = distinctFeatures(both.features(), byCell, both.Len())
	}
	cells, partners := numberCells(both.features(), both.Len()), slices.Repeat([]int{-1}, got.Len())
	for _, rows := range keyset.GroupRows(cells.OfRow, cells.Count) {
		count, _ := slices.BinarySearch(rows, uint32(want.Len()))
		wanted, found := rows[:count], rows[count:]
		if d.options.AnyOrder && len(rows) > 2 {
			byResult := func(a, b uint32) int {
				first, second := both.results().at(int(a)), both.results().at(int(b))
				return cmp.Or(first.Compare(second), strings.Compare(first.String(), second.String()))
			}
			slices.SortStableFunc(wanted, byResult)
			slices.SortStableFunc(found, byResult)
		}
		for i := range min(len(wanted), len(found)) {
			partners[int(found[i])-want.Len()] = int(wanted[i])
		}
	}
	return partners, nil
}

// rows reports rows that have no partner, results that differ, and the first row that is out of
// order.
func (d *differ) rows(got, want *Ilist) {
	partners, err := d.partners(got, want)
	if err != nil {
		d.addf("cannot compare the rows: %v", err)
	}
	paired, last, inOrder := make([]bool, want.Len()), 0, true
	for row, partner := range partners {
		if partner < 0 {
			d.add(func() string { return fmt.Sprintf("unwanted row %d %.1200s", row, got.row(row, ilistModel)) })
			continue
		}
		paired[partner] = true
		if a, b := got.results().at(row), want.results().at(partner); !d.alike(a, b) {
			d.add(func() string {
				return fmt.Sprintf("row %d %s: got %.120s, want %.120s", row, got.describeCell(row), a, b)
			})
		}
		if partner < last && inOrder && !d.options.AnyOrder {
			inOrder = false
			d.addf("the rows are in another order: row %d %s is wanted as row %d", row, got.describeCell(row), partner)
		}
		last = partner
	}
	for row, found := range paired {
		if !found {
			d.add(func() string { return fmt.Sprintf("missing row %d %.1200s", row, want.row(row, ilistModel)) })
		}
	}
}

// alike reports whether two results are equal as far as the options care.
func (d *differ) alike(got, want ESValue) bool {
	if got.Equal(want) || d.options.AnyZone && got.Compare(want) == 0 {
		return true
	}
	a, isNumber := got.Float()
	b, otherIsNumber := want.Float()
	return d.options.Tolerance > 0 && isNumber && otherIsNumber && got.name == want.name &&
		math.Abs(a-b) <= d.options.Tolerance
}
