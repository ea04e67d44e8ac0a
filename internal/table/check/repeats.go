package check

import (
	"bytes"
	"math"
	"slices"
	"unicode"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file asks why rows have the same time, place and property.

// mostTried is how many columns are asked whether they tell such rows apart.
const mostTried = 64

// sharedCells groups the rows by their time, place and property, and by all their features. It reports false if no two
// have the first three alike.
func sharedCells(r *apply.Rows) (moments, cells keyset.Cells, ok bool) {
	if r.Times == nil || r.Times.Len() == r.Len() {
		return moments, cells, false
	}
	moments = keyset.Cells{OfRow: slices.Clone(r.Times.Keys), Count: r.Times.Len()}
	if r.Locations != nil {
		moments.Split(r.Locations.Keys, r.Locations.Len())
	}
	if r.Properties != nil && moments.Count < r.Len() {
		moments.Split(r.Properties.Keys, r.Properties.Len())
	}
	if moments.Count == r.Len() {
		return moments, cells, false
	}
	cells = keyset.Cells{OfRow: slices.Clone(moments.OfRow), Count: moments.Count}
	for _, f := range r.Features {
		cells.Split(f.Keys, f.Len())
	}
	return moments, cells, true
}

func repeatedTimes(r *apply.Rows) (doubts []Doubt) {
	moments, cells, ok := sharedCells(r)
	if !ok {
		return nil
	}
	fields := leftovers(r)
	for _, f := range fields[:min(len(fields), mostTried)] {
		if d, ok := clockIn(r, f, moments); ok && tellsApart(r, f, cells) > 0 {
			doubts = append(doubts, d)
			break
		}
	}
	isClock := func(f *apply.Field) bool { return doubts != nil && (doubts[0].IsSure || doubts[0].Column == f.Cells) }
	if cells.Count == r.Len() {
		return doubts
	}
	for _, f := range fields[:min(len(fields), mostTried)] {
		if f.Role != mapping.Measurement || f.Unit != "" || isClock(f) || !isWhole(f, r.Len()) {
			continue
		}
		if values := tellsApart(r, f, cells); values > 0 && 2*values <= r.Len() {
			d := about(Identifier, f.Cells,
				"%s is read as a property, but it tells rows of one time apart, as the number of a "+
					"station does; to say what it is, use %s or %s", sheet.Names(f.Cells), note.PlaceColumn,
				note.Features)
			d.IsSure = precedesTime(r, f) || r.Len() >= max(8, 4*values)
			doubts = append(doubts, d)
			break
		}
	}
	return append(doubts, sharedCell(r, cells)...)
}

func sharedCell(r *apply.Rows, cells keyset.Cells) []Doubt {
	shared, repeats := keyset.FirstShared(cells), r.Len()-cells.Count
	if shared != nil && !slices.ContainsFunc(r.Measures, func(f *apply.Field) bool { return !f.Sparse }) {
		shared, repeats = sharedAmongGaps(r, cells)
	}
	if shared == nil {
		return nil
	}
	return []Doubt{{Kind: SharedCell, Place: r.Sheet.PlaceOf(shared[1]), Message: note.Phrasef(
		"%s and %s have the same time, place and features (%d repeats in all), and all are kept; "+
			"if a column tells them apart, use %s or %s; if the clocks went back, %s",
		r.Sheet.Where(shared[0]), r.Sheet.Where(shared[1]), repeats, note.Features, note.Time, note.Zone)}}
}

// sharedAmongGaps returns two rows of one cell that both have some property, and counts such results.
func sharedAmongGaps(r *apply.Rows, cells keyset.Cells) (shared []int, repeats int) {
	for _, f := range r.Measures {
		firstRows := map[[2]uint32]int{}
		for row, cell := range cells.OfRow {
			if f.IsGap(row) {
				continue
			}
			key := [2]uint32{cell}
			if f.Units != nil {
				key[1] = f.Units.Keys[row]
			}
			if first, isKnown := firstRows[key]; !isKnown {
				firstRows[key] = row
			} else if repeats++; shared == nil {
				shared = []int{first, row}
			}
		}
	}
	return shared, repeats
}

// tellsApart returns how many values a column has, if with it hardly any rows share a cell, and else 0.
func tellsApart(r *apply.Rows, f *apply.Field, cells keyset.Cells) int {
	index := f.Index
	if index.Keys == nil {
		index = apply.IndexOf(r.Len(), func(row int) uint64 { return math.Float64bits(f.Numbers.At(row)) })
	}
	return index.Len() * tally.If(r.Len()-cells.By(index.Keys, index.Len()).Count <= r.Len()/20)
}

func precedesTime(r *apply.Rows, f *apply.Field) bool {
	return r.Times != nil && !r.Sheet.IsTyped && f.Cells.Position() < r.Times.Columns[0].Cells.Position()
}

// clockIn reports whether a column goes through each day as a clock does, or through each hour as the minutes do.
func clockIn(r *apply.Rows, f *apply.Field, moments keyset.Cells) (Doubt, bool) {
	last := r.Times.Columns[len(r.Times.Columns)-1]
	isDate := r.Times.Ends == nil && areDates(r)
	if !isDate && (last.Role != mapping.Hour && last.Role != mapping.Clock || last.Layout != mapping.ClockHours) ||
		isOtherUnit(f.Unit, isDate) {
		return Doubt{}, false
	}
	cells := make([][]byte, min(r.Len(), enoughRows))
	var suffix []byte // a word for "o'clock"
	if first := f.Cells.Cell(0); isDate && !lex.IsClock(first) {
		suffix = first[len(bytes.TrimRightFunc(first, unicode.IsLetter)):]
	}
	if isOtherUnit(string(suffix), isDate) {
		return Doubt{}, false
	}
	for row := range cells {
		cells[row] = lex.WithoutPointZero(bytes.TrimSpace(bytes.TrimSuffix(f.Cells.Cell(row), suffix)))
	}
	c := readClocks(cells, isDate)
	if c == nil || !isOrdered(c.seconds, moments.OfRow) {
		return Doubt{}, false
	}
	isBeside := slices.ContainsFunc(r.Times.Columns, func(own apply.Column) bool {
		return own.Cells.Position()+1 == f.Cells.Position() || own.Cells.Position()-1 == f.Cells.Position()
	})
	d := about(Clock, f.Cells, "the times repeat, and %s tells their rows apart as a clock would; to say what it "+
		"is, use %s or %s",
		sheet.Names(f.Cells), note.Time, note.Features)
	d.Role, d.Layout, d.Suffix, d.IsSure = c.role, c.layout, string(suffix), c.isSpelt || isBeside && c.isLikely
	return d, d.IsSure || c.isLikely || isBeside && r.Len() > 2 && !precedesTime(r, f)
}

// isOtherUnit is true of a unit other than that of a clock, or else of minutes.
func isOtherUnit(text string, isWholeClock bool) bool {
	return lex.IsUnit(text) && (isWholeClock && text != "h" && text != "hr" || !isWholeClock && text != "min")
}

// isOrdered reports whether some numbers change within groups, and always the same way but for a midnight.
func isOrdered(numbers []int, groups []uint32) bool {
	previous, steps := map[uint32]int{}, [3]int{}
	for row, number := range numbers {
		if before, ok := previous[groups[row]]; ok {
			steps[1+tally.If(number > before)-tally.If(number < before)]++
		}
		previous[groups[row]] = number
	}
	return max(steps[0], steps[2]) > 10*min(steps[0], steps[2])
}

// clocks is a column read as times of day.
type clocks struct {
	role    mapping.Role
	layout  string
	seconds []int
	// isSpelt means that nothing but a clock is written so, and isLikely that hardly anything else has such values.
	isSpelt, isLikely bool
}

// readClocks returns nil if some cell is no clock, or with isWholeClock false no count of minutes.
func readClocks(cells [][]byte, isWholeClock bool) *clocks {
	every := func(test func([]byte) bool) bool { return tally.Count(cells, test) == len(cells) }
	if isWholeClock && every(lex.IsClock) {
		c := &clocks{role: mapping.Clock, isSpelt: true}
		for _, cell := range cells {
			at, _ := lex.AtClock(instant.Instant{}, cell)
			c.seconds = append(c.seconds, int(at.Sec))
		}
		return c
	}
	hundredths := make([]int, len(cells))
	for row, cell := range cells {
		number, ok := lex.LooseNumber(string(cell))
		if hundredths[row] = int(math.Round(100 * min(number, 1e6))); !ok || number < 0 || lex.Decimals(cell) > 2 {
			return nil
		}
	}
	switch most, isDigits := slices.Max(hundredths)/100, every(lex.AllDigits); {
	case !isWholeClock && isDigits && most < 60:
		return clocksOf(mapping.Minute, "", hundredths, 3600, func(n int) (int, int) { return 0, n / 100 })
	case !isWholeClock || most > 2400 || !isDigits && most > 24:
		return nil
	case isDigits && most <= 24 && !every(func(cell []byte) bool { return len(cell) == 4 }):
		return clocksOf(mapping.Clock, mapping.ClockHours, hundredths, day,
			func(n int) (int, int) { return n / 100, 0 })
	case isDigits:
		c := clocksOf(mapping.Clock, mapping.ClockMinutes, hundredths, day,
			func(n int) (int, int) { return n / 10000, n / 100 % 100 })
		if c != nil {
			c.isSpelt = every(func(cell []byte) bool { return len(cell) == 4 }) && slices.Min(hundredths) < 1000*100 &&
				c.isOn(5*60)
			c.isLikely = c.isLikely || most >= 1200 && c.isOn(15*60)
		}
		return c
	}
	return pointedClocks(cells, hundredths)
}

func pointedClocks(cells [][]byte, hundredths []int) *clocks {
	layout, split := PointedLayout(cells), func(n int) (int, int) { return n / 100, n % 100 }
	if layout == mapping.ClockDecimals {
		split = func(n int) (int, int) { return n / 100, n % 100 * 60 / 100 }
	}
	c := clocksOf(mapping.Clock, layout, hundredths, day, split)
	if c != nil {
		c.isLikely = c.isLikely || layout == mapping.ClockPointed && c.isOn(15*60)
	}
	return c
}

// PointedLayout takes 7.25, 7.5 and 7.83 for hours with decimals, and 7.15 and 7.30 for hours and minutes.
func PointedLayout(cells [][]byte) string {
	layout := mapping.ClockDecimals
	for _, cell := range cells {
		hours, _ := lex.LooseNumber(string(cell))
		switch hundredths := int(math.Round(100*min(hours, 100))) % 100; {
		case hundredths >= 60 || lex.Decimals(cell) > 2:
			return mapping.ClockDecimals
		case hundredths%25 != 0:
			layout = mapping.ClockPointed
		}
	}
	return layout
}

// clocksOf finds them likely if they fill their cycle in even steps.
func clocksOf(role mapping.Role, layout string, hundredths []int, cycle int,
	split func(int) (hour, minute int)) *clocks {
	c := &clocks{role: role, layout: layout}
	for _, n := range hundredths {
		hour, minute := split(n)
		if minute >= 60 || hour*60+minute > 24*60 {
			return nil
		}
		c.seconds = append(c.seconds, hour*3600+minute*60)
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(c.seconds)))
	step := cycle / len(distinct)
	c.isLikely = len(distinct) > 1 && step*len(distinct) == cycle && distinct[0] <= step
	for i := range distinct {
		c.isLikely = c.isLikely && distinct[i] == distinct[0]+i*step
	}
	return c
}

func (c *clocks) isOn(step int) bool {
	return !slices.ContainsFunc(c.seconds, func(seconds int) bool { return seconds%step != 0 })
}
