package guess

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file finds the parts of a time that have columns of their own, or that stand across the header.

// dateParts returns the year with what there is of the month and the day, or with the day of the year.
func (f timeFinder) dateParts() stamp {
	parts := f.partsFrom(0, nil)
	if len(parts) > 0 && len(parts) < 3 {
		if days := f.free((*column).namesOrdinal); days != nil {
			return stamp{date: []*column{parts[0], days[0]}, isOrdinal: true}
		}
		if !f.guesses() || parts[0].hasGaps() || !parts[0].mostly(lex.IsYear) {
			return stamp{}
		}
		if len(parts) == 2 && (parts[1].hasGaps() || !parts[1].fitsPart(1)) {
			parts = parts[:1]
		}
	}
	return stamp{date: parts}
}

func (c *column) namesOrdinal() bool {
	return c.table.guesses() && heading.OrdinalDays.Has(lex.Plain(c.h.Title)) && c.mostly(lex.AllDigits)
}

// namesPart reports whether the header could stand for a part of a time. A clock counts as the hour.
func (c *column) namesPart(role mapping.Role) bool {
	if role == mapping.Clock {
		role = mapping.Hour
	}
	return heading.PartAliases[slices.Index(heading.TimeParts[:], role)].Has(lex.Plain(c.h.Title))
}

// partsFrom returns the free columns of up to three parts in a row, starting with heading.TimeParts[first]. It
// seeks an alias only near the part before, which for the first is the column given, if any.
func (f timeFinder) partsFrom(first int, near *column) (columns []*column) {
	for part := first; part < first+3; part++ {
		found := f.best(func(c *column) int {
			switch {
			case slices.Contains(columns, c):
				return 0
			case c.h.Role == heading.TimeParts[part]:
				return 3
			case !f.guesses() || c.unitFrom != nil || !c.namesPart(heading.TimeParts[part]) || !c.fitsPart(part):
				return 0
			case near == nil || c == near.beside(1):
				return 2
			}
			return tally.If(part < 3 && (c == near.beside(-1) || c == near.beside(-2))) // day, month, year
		})
		if found == nil {
			break
		}
		near, columns = found[0], append(columns, found[0])
	}
	return columns
}

// fitsPart reports whether most cells could be a part of a time, counted from the year.
func (c *column) fitsPart(part int) bool {
	return c.mostly(func(cell []byte) bool { return c.isPart(cell, part) })
}

func (c *column) isPart(cell []byte, part int) bool {
	n, err := strconv.Atoi(lex.MonthNumber(string(lex.WithoutPointZero(cell))))
	switch {
	case err != nil || n < 0:
		return false
	case part == 0:
		return lex.IsYear(cell) || len(cell) == 2 && lex.Plain(c.h.Title) == "yy"
	case part == 3:
		return n <= 24 || len(c.h.Title) == len("hhmm") && isClockDigits(cell)
	}
	return n >= tally.If(part < 3) && n <= [...]int{1: 12, 2: 31, 4: 59, 5: 60}[part]
}

// namelessParts finds a date under headers that we have no words for: a year with a month and a day on one side of it,
// or with a month, that go forward as a calendar does.
func (f timeFinder) namelessParts() stamp {
	for _, year := range f.free(func(c *column) bool { return c.holdsOnlyPart(0) && c.rows() > 1 }) {
		for _, step := range [...]int{1, -1} {
			parts := []*column{year}
			for next := year.beside(step); len(parts) < 3 && next.holdsOnlyPart(len(parts)); next = next.beside(step) {
				parts = append(parts, next)
			}
			for ; len(parts) > 1; parts = parts[:len(parts)-1] {
				if isCalendar(parts) {
					return stamp{date: parts}
				}
			}
		}
	}
	return stamp{}
}

// holdsOnlyPart is false of a column that is nil, or not free.
func (c *column) holdsOnlyPart(part int) bool {
	return c != nil && c.role == "" && c.h.Unit == "" &&
		!c.some(func(cell []byte) bool { return !c.isPart(cell, part) })
}

// isCalendar reports whether the last part changes, and nearly always by one step forward.
func isCalendar(parts []*column) bool {
	number := func(c *column, row int) int { n, _ := strconv.Atoi(lex.MonthNumber(string(c.Cell(row)))); return n }
	last, steps, changes := parts[len(parts)-1], 0, 0
	for row := 1; row < min(last.rows(), 1000); row++ {
		if before, now := number(last, row-1), number(last, row); now != before {
			larger := parts[len(parts)-2]
			changes, steps = changes+1, steps+tally.If((now == 1 &&
				before > 1) != (number(larger, row) == number(larger, row-1)) && (now == before+1 || now == 1))
		}
	}
	return changes > 0 && 5*steps >= 4*changes || changes == 0 && len(parts) == 3 && last.rows() > 3 &&
		parts[1].isConstant() && last.beside(1).holdsOnlyPart(3) && last.beside(1).countsRows()
}

// partAcross is the part of the time that a header stands for.
type partAcross struct {
	role   mapping.Role
	number int
}

// withPartsAcross makes values of the columns whose headers go on where the time ends: the months of a year, the days
// of a month, or the hours of a day.
func (f timeFinder) withPartsAcross(sources []*timeSource) []*timeSource {
	if !f.wants(mapping.Value) || f.one(mapping.Value) != nil || len(sources) > 1 {
		return sources
	}
	var s stamp
	if sources != nil {
		s = sources[0].start
	} else if years := f.free(func(c *column) bool { return c.holdsOnlyPart(0) }); years != nil && f.sheet.Rows() > 0 {
		s.date = years[:1]
	}
	var run []*column
	switch {
	case s.date == nil || s.clock != nil || sources != nil && sources[0].end.columns() != nil:
	case len(s.date) == 1 && s.date[0].mostly(lex.IsYear):
		if run = f.numberedRun(mapping.Month, 12); run == nil {
			run = f.namedMonths()
		}
	case len(s.date) == 2 && !s.isOrdinal:
		run = f.numberedRun(mapping.Day, 31)
	case (!s.date[0].hasTimeOfDay() || s.date[0].isAtMidnight()) && !s.date[0].holdsMonths():
		run = f.numberedRun(mapping.Hour, 24)
	}
	for _, c := range f.columns {
		if !slices.Contains(run, c) {
			c.part = nil
		} else {
			c.role = mapping.Value
		}
	}
	if run != nil && sources == nil {
		s.date[0].role = mapping.Time
		return []*timeSource{{start: s, rank: rankUsual}}
	}
	return sources
}

// numberedRun returns so many free columns that are numbered in order, as H01 to H24 are, or nil.
func (f timeFinder) numberedRun(role mapping.Role, count int) (run []*column) {
	aliases := heading.PartAliases[slices.Index(heading.TimeParts[:], role)]
	for _, c := range f.having("") {
		title := strings.TrimSuffix(c.h.Title, ":00")
		digits := strings.TrimFunc(title, func(r rune) bool { return !unicode.IsDigit(r) })
		number, err := strconv.Atoi(digits)
		rest := lex.Plain(strings.Replace(title, digits, "", 1))
		isNext := run == nil && (number == 1 || number == 0 && role == mapping.Hour) || run != nil &&
			number == run[len(run)-1].part.number+1
		if err == nil && isNext && (rest == "" || aliases.Has(rest)) && len(run) < count {
			c.part, run = &partAcross{role, number}, append(run, c)
		}
	}
	if len(run) < count {
		return nil
	}
	return run
}

// namedMonths returns twelve free columns in a row whose initials are those of the months, or nil. Most languages have
// the Latin names, or use Roman numerals.
func (f timeFinder) namedMonths() []*column {
	const initials, enough = "jfmamjjasond", 8
	free := f.free(func(c *column) bool { return !c.mostly(isWord) })
	for start := 0; start+len(initials) <= len(free); start++ {
		run, matches := free[start:start+len(initials)], 0
		for i, c := range run {
			matches += tally.If(strings.HasPrefix(lex.Plain(c.h.Title), initials[i:i+1]) || c.h.Title == roman(i+1))
		}
		if matches >= enough {
			for i, c := range run {
				c.part = &partAcross{mapping.Month, i + 1}
			}
			return run
		}
	}
	return nil
}

// roman spells a number up to 13.
func roman(n int) string {
	return strings.NewReplacer("IIIIIIIIII", "X", "IIIIIIIII", "IX", "IIIII", "V", "IIII",
		"IV").Replace(strings.Repeat("I", n))
}

// sortPartsOfTime makes features of the parts that repeat a time under a prefix, as LOCAL_YEAR and LOCAL_DAY do.
func (a *attempt) sortPartsOfTime() {
	prefixOf := func(c *column) string { return strings.Join(c.h.Words[:max(0, len(c.h.Words)-1)], " ") }
	partOf := func(c *column) int { return slices.Index(heading.TimeParts[:], mapping.Role(c.h.LastWord(0))) }
	measurements, prefixes := a.having(mapping.Measurement), map[string]bool{}
	for _, c := range measurements {
		if a.guesses() && a.time != nil && partOf(c) == 0 && c.fitsPart(0) {
			prefixes[prefixOf(c)] = true
		}
	}
	for _, c := range measurements {
		if partOf(c) >= 0 && prefixes[prefixOf(c)] && c.fitsPart(partOf(c)) {
			c.role = mapping.Feature
		}
	}
}
