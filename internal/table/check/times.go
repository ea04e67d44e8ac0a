package check

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file asks whether the dates were read by the right layout.

const day = 24 * 3600

func oddTimes(r *apply.Rows) []Doubt {
	if r.Times == nil || r.Times.Columns[0].Role != mapping.Time {
		return nil
	}
	c := r.Times.Columns[0]
	if _, isCount := mapping.CountNamed(c.Layout); isCount {
		return oddCount(r, c)
	}
	for order := range lex.DateOrders {
		if c.Layout == order.String() {
			return oddOrder(r, c, order)
		}
	}
	return nil
}

// likelyYears are those in which a count since 1970 needs no second look.
const firstLikelyYear, lastLikelyYear = 1995, 2039

// oddCount finds counts since 1970 that are rather dates without punctuation, or that count something else.
func oddCount(r *apply.Rows, c apply.Column) []Doubt {
	const hundredDays = 100 * day // coarser counts of these years fall within so many, as nanoseconds
	if row := slices.IndexFunc(r.Times.Starts, func(at instant.Instant) bool {
		return at.Sec >= 0 && at.Sec < hundredDays && at != instant.Instant{}
	}); row >= 0 && c.Layout == mapping.LayoutNanoseconds {
		cell := c.Cells.Cell(row)
		return []Doubt{{Kind: Time, Column: c.Cells, Place: c.Cells.PlaceOf(row), Message: note.Phrasef(
			"%s on %s is read as nanoseconds, which gives %s; if it is coarser, use %s %s", syntax.Quote(string(cell)),
			r.Sheet.Where(row), r.Times.Starts[row], note.TimeLayout,
			mapping.Counts[min(2, max(0, len(cell)-8)/3)].Name)}}
	}
	first := r.Times.Starts[0]
	if year := first.Time().Year(); year >= firstLikelyYear && year <= lastLikelyYear {
		return nil
	}
	rows := r.Times.FirstRows[:min(r.Times.Len(), enoughRows)]
	for _, date := range []string{"20060102", "060102", "02012006", "01022006", "020106", "010206"} {
		for _, clock := range []string{"15", "1504", "150405"} {
			if !slices.ContainsFunc(rows, func(row uint32) bool {
				cell := lex.WithoutPointZero(c.Cells.Cell(int(row)))
				at, err := time.Parse(date+clock, string(cell))
				return err != nil || len(cell) != len(date+clock) || at.Year() < 1900 || at.Year() > lastLikelyYear
			}) {
				return []Doubt{about(Time, c.Cells,
					"%s is read as a count since 1970, which gives %s, but its digits spell a date; "+
						"if they do, use %s %s", syntax.Quote(string(c.Cells.Cell(0))), first, note.TimeLayout,
					date+clock)}
			}
		}
	}
	if year := first.Time().Year(); year > 1970 && year <= lastLikelyYear || year < 1970 && year > 1850 {
		return nil
	}
	return []Doubt{about(Time, c.Cells, "%s is read as a count since 1970, which gives %s; if it counts something "+
		"else, say so (%s)",
		syntax.Quote(string(c.Cells.Cell(0))), first, note.TimeLayout)}
}

// oddOrder finds another order of the date that gives far more regular steps.
func oddOrder(r *apply.Rows, c apply.Column, taken lex.DateOrder) []Doubt {
	own := r.Times.Starts
	for order := range lex.DateOrders {
		if order == taken {
			continue
		}
		other := r.TimesAs(order.String())
		if other == nil {
			continue
		}
		kind := Time
		if Smoothest(own, other.Starts) != 1 {
			if kind = Order; !jumpsByYears(own, other.Starts) {
				continue
			}
		}
		return []Doubt{about(kind, c.Cells,
			"the dates in %s are read as %s, from %s on, but as %s they are far more regular; "+
				"to choose, use %s", sheet.Names(c.Cells), taken, own[0].Date(), order, note.TimeLayout)}
	}
	if late := slices.IndexFunc(own, func(at instant.Instant) bool { return at.Sec > lateYear }); late >= 0 {
		if date, _ := lex.SplitDate(c.Cells.Cell(late)); !slices.ContainsFunc(lex.Words(string(date)),
			func(word string) bool { return len(word) == 4 && lex.AllDigits(word) }) {
			return []Doubt{about(Order, c.Cells,
				"%s is read as %s; if that is the wrong century or order, give the layout (%s)",
				syntax.Quote(string(c.Cells.Cell(late))), own[late].Date(), note.TimeLayout)}
		}
	}
	return nil
}

// lateYear is when a year of two digits is more likely one of the century before.
var lateYear = time.Date(2045, 1, 1, 0, 0, 0, 0, time.UTC).Unix()

// Smoothest returns which of several readings of the same rows is the only one to run on through midnight, or -1. Dates
// without a clock never do: a month apart in one order, they are a day apart in another.
func Smoothest(readings ...[]instant.Instant) int {
	smooth, changes := make([]int, len(readings)), 0
	for i, times := range readings {
		changes = 0
		for row := 1; row < len(times); row++ {
			if step := times[row].Sec - times[row-1].Sec; times[row].Date() != times[row-1].Date() {
				changes, smooth[i] = changes+1, smooth[i]+tally.If(max(step, -step) < day)
			}
		}
	}
	best := slices.Index(smooth, slices.Max(smooth))
	if smooth[best] == 0 || 2*smooth[best] < changes ||
		tally.Count(smooth, func(count int) bool { return 4*count > smooth[best] }) > 1 {
		return -1
	}
	return best
}

// jumpsByYears reports whether nearly every step of some times is a year or more, where others have days.
func jumpsByYears(own, other []instant.Instant) bool {
	jumps, changes := 0, 0
	for row := 1; row < len(own); row++ {
		if step, otherStep := own[row].Sec-own[row-1].Sec,
			other[row].Sec-other[row-1].Sec; own[row].Date() != own[row-1].Date() {
			changes, jumps = changes+1, jumps+tally.If(max(step, -step) > 360*day &&
				max(otherStep, -otherStep) < 32*day)
		}
	}
	return jumps > 0 && 5*jumps >= 4*changes
}

// areDates is also true of times that are all spelt as midnight.
func areDates(r *apply.Rows) bool {
	c := r.Times.Columns[len(r.Times.Columns)-1]
	return r.Times.Starts[0].Form&instant.DateOnly != 0 || c.Role == mapping.Time &&
		!slices.ContainsFunc(r.Times.FirstRows, func(row uint32) bool {
			return len(lex.WithoutMidnight(c.Cells.Cell(int(row)))) == len(c.Cells.Cell(int(row)))
		})
}

// clockRanges finds clocks such as 08:00-09:00, whose ends have passed for offsets.
func clockRanges(r *apply.Rows) []Doubt {
	if r.Times == nil || r.Times.Len() < 2 {
		return nil
	}
	length := func(at instant.Instant) int64 { return -60*int64(at.Offset) - (at.Sec+60*int64(at.Offset))%day }
	first, second := r.Times.Starts[0], r.Times.Starts[r.Times.FirstRows[1]]
	if first.Offset == second.Offset || length(first) <= 0 || length(first) != length(second) {
		return nil
	}
	c := r.Times.Columns[len(r.Times.Columns)-1].Cells
	return []Doubt{about(Time, c, "%s is read as a clock with an offset, but looks like a start and an end; "+
		"put those in two columns, or keep it as text (%s)", syntax.Quote(string(c.Cell(0))), note.Features)}
}

// otherCalendar finds days in a year in which no instrument was read, or will be: 1403 is Persian, and 2568 Buddhist.
func otherCalendar(r *apply.Rows) []Doubt {
	const firstYear, lastYear = 1600, 2400
	if r.Times == nil || r.Times.Ends != nil {
		return nil
	}
	if year := r.Times.Starts[0].Time().Year(); year >= firstYear && year <= lastYear {
		return nil
	}
	c := r.Times.Columns[0].Cells
	return []Doubt{about(Order, c, "%s is read as %s in the Gregorian calendar; if it is of another, keep it as "+
		"text (%s); "+
		"if not, give the layout (%s)", syntax.Quote(string(c.Cell(0))), r.Times.Starts[0].Date(), note.Features,
		note.TimeLayout)}
}

// partsAcross finds properties that are as many as the parts of each row's time: twelve for a year, 31 for a month, or
// 24 for a day. Beyond twelve, which most languages have names for, they must be numbered.
func partsAcross(r *apply.Rows) []Doubt {
	if r.Times == nil || r.IsLong() {
		return nil
	}
	numbered := map[string][]*apply.Field{} // by the header without its digits
	var most []*apply.Field
	for _, f := range r.Measures {
		stem := strings.TrimFunc(f.Header, unicode.IsDigit)
		if numbered[stem] = append(numbered[stem], f); len(numbered[stem]) > len(most) {
			most = numbered[stem]
		}
	}
	isDate, part := areDates(r), ""
	switch count := len(r.Measures); {
	// With a sum or a mean.
	case r.Times.Columns[len(r.Times.Columns)-1].Role == mapping.Year && count >= 12 && count <= 14 &&
		!slices.ContainsFunc(r.Measures, func(f *apply.Field) bool { return f.Unit != r.Measures[0].Unit }):
		part, most = "month", r.Measures
	case isDate && len(most) == 31:
		part = "day"
	case isDate && len(most) == 24:
		part = "hour"
	default:
		return nil
	}
	return []Doubt{about(Across, most[0].Cells,
		`the columns from %s on are read as properties; if each is for one %s, `+
			`give it the role "value" and its %q in a mapping (%s); if not, use %s`,
		sheet.Names(most[0].Cells), part, part, note.MappingUsed, note.Wide)}
}
