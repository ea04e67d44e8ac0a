package check

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file says what the numeric columns held besides measurements. Each kind of cell gets one note at most.

// finding is an odd cell, with the place where it first stands.
type finding struct {
	text   string
	row    int
	column *sheet.Column
}

// findings keeps each text once, and one more than a note quotes.
type findings []finding

const mostQuoted = 4

func (list *findings) add(found finding) {
	if len(*list) <= mostQuoted && !slices.ContainsFunc(*list, func(f finding) bool { return f.text == found.text }) {
		*list = append(*list, found)
	}
}

// quote lists findings with their places: "MM" (line 3, "WVHT").
func (list *findings) quote(s *sheet.Sheet, spell func(string) string) string {
	parts := make([]string, len(*list))
	for i, f := range *list {
		parts[i] = fmt.Sprintf("%s (%s, %s)", spell(f.text), s.Where(f.row), sheet.Names(f.column))
	}
	if len(parts) > mostQuoted {
		parts[mostQuoted] = "and others"
	}
	return strings.Join(parts, ", ")
}

func oddCells(r *apply.Rows) (doubts []Doubt) {
	var placeholders, words, sentinels findings
	wordCount, fields := 0, slices.Concat(r.Features, r.Measures)
	if r.Locations != nil {
		fields = slices.Concat(r.Locations.Axes, fields)
	}
	for _, f := range fields {
		if f.Numbers == nil {
			continue
		}
		for _, e := range f.Numbers.Exceptions {
			if found := (finding{e.Text, int(e.Rows[0]), f.Cells}); e.Kind == apply.Placeholder {
				placeholders.add(found)
			} else if e.Kind == apply.Text || e.Kind == apply.JSON {
				words.add(found)
				wordCount += len(e.Rows)
			}
		}
		for _, found := range sentinelsIn(f, r.Len()) {
			sentinels.add(found)
		}
	}
	tell := func(kind Kind, list findings, format string, args ...any) {
		if list != nil {
			doubts = append(doubts, Doubt{Kind: kind, Place: list[0].column.PlaceOf(list[0].row),
				Message: note.Phrasef(format, args...)})
		}
	}
	var codes []string
	for _, f := range sentinels {
		codes = append(codes, f.text)
	}
	tell(Placeholders, placeholders, "placeholders among numbers are read as null: %s",
		placeholders.quote(r.Sheet, syntax.Quote))
	tell(Cells, words, "words among numbers are kept as text results, %d in all: %s; to read one as null, use %s",
		wordCount, words.quote(r.Sheet, syntax.Quote), note.Missing)
	tell(Cells, sentinels, "kept as numbers, though they may stand for no value: %s; if they do, use %s=%s",
		sentinels.quote(r.Sheet, func(text string) string { return text }), note.Missing, strings.Join(codes, ","))
	return doubts
}

// sentinelsIn returns those of a column's least and greatest number that look like a code for no value.
func sentinelsIn(f *apply.Field, rows int) (found []finding) {
	least, greatest, at := math.Inf(1), math.Inf(-1), [2]int{}
	for row := range rows { // min and max would take NaN
		number := f.Numbers.At(row)
		if number < least {
			least, at[0] = number, row
		}
		if number > greatest {
			greatest, at[1] = number, row
		}
	}
	for _, row := range slices.Compact(at[:]) {
		spelt := f.Numbers.At(row)
		if f.Scale != "" || f.Offset != "" {
			spelt, _ = lex.LooseNumber(string(f.Cells.Cell(row)))
		}
		if standsApart(f, rows, row, spelt) {
			format := "gf"[tally.If(math.Abs(spelt) < 1e15)]
			found = append(found, finding{strconv.FormatFloat(spelt, format, -1, 64), row, f.Cells})
		}
	}
	return found
}

// otherSentinels are the codes of common loggers and file formats that are not all nines.
var otherSentinels = [...]float64{
	-200, -6999, 6999, -7999, 7999, -8888, -32767, -32768, 32767, 65535, 1e20, 1e30, -1e30, 9.96921e36,
}

// standsApart reports whether a row's number is far beyond the others of its sign, as 999.9 is not among pressures.
// 99 is an everyday reading, so it must also come again, and beside others. So must a number that is no known code,
// and that must be much farther.
func standsApart(f *apply.Field, rows, row int, spelt float64) bool {
	isKnown := lex.IsNines(spelt) || slices.Contains(otherSentinels[:], spelt)
	if !isKnown && (math.Abs(spelt) < 999 || spelt != math.Trunc(spelt)) {
		return false
	}
	number, farthest, count, others := f.Numbers.At(row), 0.0, 0, 0
	other, hasSeveral := 0.0, false
	for at := range rows {
		switch own := f.Numbers.At(at); {
		case own == number:
			count++
		case !math.IsNaN(own):
			hasSeveral = hasSeveral || others > 0 && own != other
			farthest, others, other = max(farthest, own/number), others+1, own
		}
	}
	switch {
	case !isKnown:
		return farthest < 0.05 && count > 1 && hasSeveral
	case spelt > 0 && spelt < 999:
		return farthest < 0.5 && count > 1 && others > 0
	}
	return farthest < 0.7 || spelt <= -999 && farthest < 0.9
}
