package guess

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file chooses how the text of a time is read, from the options or else from the cells of the whole column.

func (f timeFinder) chooseLayouts(source *timeSource) (err error) {
	for _, s := range [...]*stamp{&source.start, &source.end} {
		if s.chooseClockLayout(); s.date != nil {
			err = cmp.Or(err, f.chooseLayout(s))
		}
	}
	return err
}

// chooseClockLayout finds how many digits a clock has that is one column of them.
func (s *stamp) chooseClockLayout() {
	if len(s.clock) != 1 {
		return
	}
	c, digits := s.clock[0], 0
	if c.hasLearnt(check.Clock) {
		s.clockLayout = c.lesson.Layout
		return
	}
	if strings.Contains(lex.Plain(c.h.Name), mapping.ClockMinutes) {
		digits = len(mapping.ClockMinutes)
	}
	hasPoint := c.some(func(cell []byte) bool {
		if cell = lex.WithoutPointZero(cell); isClockDigits(cell) {
			digits = max(digits, len(cell)+len(cell)%2)
		}
		return lex.Decimals(cell) > 0 && lex.IsNumber(cell)
	})
	if s.clockLayout = mapping.ClockSeconds[:digits]; hasPoint && c.table.options.TimeLayout != mapping.LayoutExcel {
		s.clockLayout = check.PointedLayout(c.sample())
	}
}

func (c *column) holdsMonths() bool {
	return c.holdsCompactMonths() || c.mostly(func(cell []byte) bool { _, ok := lex.MonthStart(cell); return ok })
}

func (f timeFinder) chooseLayout(s *stamp) (err error) {
	c, given := s.date[0], f.options.TimeLayout
	isCalendar := !f.options.hasGoLayout() && !f.options.countsTime() && s.clock == nil
	s.dateRoles = []mapping.Role{mapping.Time}
	switch first := c.firstFilled(); {
	case len(s.date) > 1:
		s.chooseDateRoles(given, c.isNamed)
	case isCalendar && c.holdsCompactMonths():
		s.layout = mapping.LayoutCompactMonth
	case isCalendar && c.holdsMonths():
		s.layout = mapping.LayoutMonth
	case isCalendar && lex.Plain(c.h.Title) != "time" && c.mostly(lex.IsYear):
		s.dateRoles[0] = mapping.Year
	case given != "" || first == nil:
		s.layout = given
	case s.clock == nil && lex.IsLongNumber(first):
		s.layout, err = c.digitsLayout()
	default:
		s.layout, err = f.dateLayout(s)
	}
	return err
}

// chooseDateRoles is for a date in parts. Only those that the options name go by their layout.
func (s *stamp) chooseDateRoles(layout string, isNamed bool) {
	s.dateRoles = heading.TimeParts[:len(s.date)]
	switch {
	case s.isOrdinal:
		s.dateRoles = []mapping.Role{mapping.Year, mapping.DayOfYear}
	case !isNamed:
	case layout == lex.DayFirst.String() && len(s.date) == 3:
		s.dateRoles = []mapping.Role{mapping.Day, mapping.Month, mapping.Year}
	case layout == lex.MonthFirst.String() && len(s.date) == 3:
		s.dateRoles = []mapping.Role{mapping.Month, mapping.Day, mapping.Year}
	}
	if isNamed && mapping.IsGoLayout(layout) {
		s.layout = layout
	}
}

// digitsLayout is for a column of long numbers. They are compact times if most spell one, as 2026030208 does
// and hardly one count in a hundred would. Otherwise they count since 1970, in the unit that their length gives.
func (c *column) digitsLayout() (string, error) {
	digits := lex.WholeDigits(c.firstFilled())
	if c.mostly(lex.IsCompactTime) && !lex.Vocabulary("unix epoch").HasAny(c.h.Words) {
		return mapping.LayoutFullYear, nil
	}
	if digits == 11 {
		return "unix or unixms", c.CellFault(0, "that could count seconds (unix) or milliseconds (unixms); %s",
			apply.LayoutHint())
	}
	return mapping.Counts[slices.IndexFunc(mapping.Counts,
		func(count mapping.Count) bool { return count.Digits >= digits })].Name, nil
}

// dateLayout finds the one order in which every date of the column is valid. If there is none, it returns the one
// that holds longest, which then meets the bad cell. A tie is settled by the header, or by a series that runs through
// midnight in one order only, or by custom.
func (f timeFinder) dateLayout(s *stamp) (string, error) {
	c := s.date[0]
	valid, customary := c.validOrders(false), c.validOrders(true)
	stated := lex.OrderIn(c.h.Name + c.h.Unit)
	if stated == lex.DateOrders {
		stated = lex.OrderIn(c.h.Unit)
	}
	order, row := customary[0], c.firstDifference(customary)
	switch {
	case slices.Contains(valid, stated):
		order, row = stated, -1
	case c.firstDifference(valid) >= 0:
		if at := check.Smoothest(s.readings(valid)...); at >= 0 && (row >= 0 || valid[at] != order) {
			order, row = valid[at], -1
			f.notes.Notef("the dates in %s are read as %s, as only so do they run on through midnight",
				sheet.Names(c.Column), order)
		}
	}
	if row >= 0 {
		other := customary[slices.IndexFunc(customary,
			func(o lex.DateOrder) bool { return c.firstDifference([]lex.DateOrder{order, o}) >= 0 })]
		return order.String() + " or " + other.String(),
			c.CellFault(row, "no date in the column tells whether that is %s or %s; %s", order, other,
				apply.LayoutHint())
	}
	if first := c.firstFilled(); order == lex.YearFirst && (lex.HasFullYear(first) || !lex.IsDate(first)) {
		return mapping.LayoutFullYear, nil
	}
	if len(customary) > 1 && !slices.Contains(valid, stated) && c.firstDifference(customary) < 0 {
		// Only dates such as 03/03 were seen, which is no ground on which to read the next file's.
		return dateOrdersAlike(customary), nil
	}
	return order.String(), nil
}

func dateOrdersAlike(orders []lex.DateOrder) string {
	if slices.Contains(orders, lex.DayFirst) && slices.Contains(orders, lex.MonthFirst) {
		return mapping.LayoutEitherOrder
	}
	return orders[0].String()
}

// eachDate gives use each date of a column that differs from the one before, until it returns false.
func (c *column) eachDate(use func(row int, date string) bool) {
	previous := ""
	for row := range c.rows() {
		if text, _ := lex.SplitDate(lex.WithoutPointZero(c.Cell(row))); len(text) > 0 && string(text) != previous {
			if previous = string(text); !use(row, previous) {
				return
			}
		}
	}
}

// validOrders returns at least one.
func (c *column) validOrders(onlyCustomary bool) []lex.DateOrder {
	alive := []lex.DateOrder{lex.YearFirst, lex.DayFirst, lex.MonthFirst}
	c.eachDate(func(_ int, date string) bool {
		survivors := slices.DeleteFunc(slices.Clone(alive), func(order lex.DateOrder) bool {
			return lex.ISODate(date, order) == "" || onlyCustomary && isUnheardOf(date, order)
		})
		if len(survivors) == 0 {
			alive = alive[:1]
		} else {
			alive = survivors
		}
		return len(alive) > 1
	})
	return alive
}

// firstDifference returns the first row that some of the orders read differently, or -1.
func (c *column) firstDifference(orders []lex.DateOrder) (at int) {
	at = -1
	c.eachDate(func(row int, date string) bool {
		if slices.ContainsFunc(orders[1:],
			func(o lex.DateOrder) bool { return lex.ISODate(date, o) != lex.ISODate(date, orders[0]) }) {
			at = row
		}
		return at < 0 && len(orders) > 1
	})
	return at
}

// readings returns the times of the rows in each order. One that cannot be read is 1970.
func (s *stamp) readings(orders []lex.DateOrder) (all [][]instant.Instant) {
	for _, order := range orders {
		parse, times := order.Parser(), make([]instant.Instant, s.date[0].rows())
		for row := range times {
			times[row], _ = parse(s.date[0].Cell(row))
			if s.clock != nil {
				times[row], _ = lex.AtClock(times[row], s.clock[0].Cell(row))
			}
		}
		all = append(all, times)
	}
	return all
}

// isUnheardOf rules out what hardly anybody writes: dots with the month first, and a short year
// first with dots or with the month's name.
func isUnheardOf(date string, order lex.DateOrder) bool {
	hasDots, hasName := strings.Count(date, ".") >= 2, strings.ContainsFunc(date, func(r rune) bool { return r > '9' })
	hasShortStart := len(date) > 2 && date[2]-'0' > 9 && date[0]-'0' <= 9
	return order == lex.MonthFirst && hasDots && !hasName || order == lex.YearFirst && hasShortStart &&
		(hasDots || hasName)
}

// headerZone returns the zone that the header or the row of units states, or nil.
func (c *column) headerZone() *time.Location {
	if !c.table.guesses() {
		return nil
	}
	return cmp.Or(lex.ZoneIn(c.h.Name), lex.ZoneNamed(c.h.Unit))
}

// statedZone returns the zone that the file states for a stamp, and where, or nil. A header comes before the preamble.
func (t *survey) statedZone(s *stamp) (_ *mapping.Fact, name, where string) {
	var zone *time.Location
	for _, c := range s.columns() {
		zone = cmp.Or(c.headerZone(), zone)
	}
	if zone != nil {
		return mapping.Constant(zone.String()), zone.String(), "the header"
	}
	return t.facts.zone.fact, t.facts.zone.text, "the preamble"
}

// clockRoles returns the role of each column of the clock.
func (s *stamp) clockRoles() []mapping.Role {
	if len(s.clock) == 1 && (s.clock[0].h.Role != mapping.Hour || s.clock[0].hasLearnt(check.Clock)) ||
		len(s.clock) > 1 && s.clock[0].mostly(lex.IsClock) {
		return []mapping.Role{mapping.Clock, mapping.Minute, mapping.Second}[:len(s.clock)]
	}
	return heading.TimeParts[3:][:len(s.clock)]
}
