package guess

import (
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file finds the sets of columns that could give the time. time_choice.go chooses among them.

type timeFinder struct{ *attempt }

// stamp is the columns that together give a point in time.
type stamp struct {
	date                []*column // one with a whole date; or the year, the month and the day, as far as there are any
	clock               []*column
	isOrdinal           bool // the second of the date is the day of the year
	milliseconds, zones *column

	layout, clockLayout string
	dateRoles           []mapping.Role // once the layout is chosen
}

func (s *stamp) columns() []*column { return slices.Concat(s.date, s.clock) }

// timeSource is one way to the time of each row.
type timeSource struct {
	start, end stamp // the end has no columns unless they are separate ones
	rank       sourceRank
	hasGaps    bool // it then yields to another of its rank
	times      *apply.Times
}

// sourceRank says how strong a claim a source has to be the time.
type sourceRank uint8

const (
	rankGappy    sourceRank = iota // most rows have no such time
	rankCalendar                   // a year, or a year and a month, which usually repeat a part of the time
	rankEvent                      // when the record was changed, say
	rankDate
	rankTimeOfDay
	rankInterval
	rankLastResort // a header such as "ts"
	rankUsual      // a usual header, or the parts of a date
)

func (s *timeSource) columns() (all []*column) {
	for _, own := range [...]*stamp{&s.start, &s.end} {
		all = append(append(all, own.columns()...), own.milliseconds, own.zones)
	}
	return slices.DeleteFunc(all, func(c *column) bool { return c == nil })
}

// claimSources finds every source, and keeps their columns from other roles.
func (f timeFinder) claimSources(named []*column) (sources []*timeSource) {
	if named != nil {
		sources = []*timeSource{f.namedSource(named)}
	} else if f.marked(heading.Datation) == nil {
		sources = f.withIntervals(f.findStamps())
	}
	byClaim := slices.Clone(sources)
	if f.sheet.IsTyped { // whose members come in no order
		slices.SortStableFunc(byClaim, func(a, b *timeSource) int { return b.strength() - a.strength() })
	}
	for _, s := range byClaim {
		f.addZoneColumn(&s.start)
		f.addZoneColumn(&s.end)
	}
	return sources
}

// namedSource makes sense of the columns that the options name, by their number and their cells.
func (f timeFinder) namedSource(columns []*column) *timeSource {
	stampOf := func(columns []*column) (s stamp) {
		dates := 1
		if isYears := columns[0].mostly(lex.IsYear); len(columns) > 1 && isYears && columns[1].namesOrdinal() {
			dates, s.isOrdinal = 2, true
		} else if isYears && !f.options.hasGoLayout() || len(columns) > 2 && !columns[0].holdsDates() {
			dates = min(len(columns), 3)
		}
		s.date, s.clock = columns[:dates:dates], columns[dates:]
		if last := columns[len(columns)-1]; len(s.clock) > 0 && last.isMillisecondsOf(columns[len(columns)-2], true) ||
			len(s.clock) == 4 {
			s.clock, s.milliseconds = s.clock[:len(s.clock)-1], last
		}
		if len(s.clock) > 3 {
			f.refuse(columns[0].HeaderFault("a time has at most these columns: year, month, day, hour, minute, " +
				"second and millisecond"))
			s.clock = s.clock[:3]
		}
		if len(s.clock) == 0 {
			s.clock = nil
		}
		return s
	}
	if half := len(columns) / 2; len(columns)%2 == 0 && f.sheet.Rows() > 0 && columns[0].holdsDates() &&
		columns[half].holdsDates() {
		return &timeSource{start: stampOf(columns[:half]), end: stampOf(columns[half:]), rank: rankUsual}
	}
	return &timeSource{start: stampOf(columns), rank: rankUsual}
}

// findStamps returns a source for the parts of a date, and for each column of dates with its clock.
func (f timeFinder) findStamps() (sources []*timeSource) {
	const mostSources = 32 // each looks through all the columns for its clock
	claim := func(s stamp, rank sourceRank) {
		f.addFinerParts(&s)
		source := &timeSource{start: s, rank: rank, hasGaps: s.date[0].hasGaps()}
		for _, c := range source.columns() {
			c.role = mapping.Time
		}
		sources = append(sources, source)
	}
	claimParts := func(parts stamp) {
		if len(parts.date) == 3 || parts.isOrdinal {
			parts.clock = f.clockNear(slices.MaxFunc(parts.date,
				func(a, b *column) int { return a.Position() - b.Position() }))
			claim(parts, rankUsual)
		} else if parts.date != nil {
			claim(parts, rankCalendar)
		}
	}
	parts := f.dateParts()
	for _, c := range parts.date {
		c.role = mapping.Time
	}
	for _, c := range f.columns {
		if c.role == "" && len(sources) < mostSources && c.isDateColumn() {
			s := stamp{date: []*column{c}}
			if c.role = mapping.Time; !c.hasTimeOfDay() {
				s.clock = f.clockNear(c)
			} else if clock := f.clockNear(c); c.isAtMidnight() && clock != nil &&
				(clock[0].h.Role == mapping.Time || clock[0].hasLearnt(check.Clock)) {
				s.clock = clock
			}
			claim(s, rankStamp(&s, sources))
		}
	}
	if claimParts(parts); slices.ContainsFunc(sources, func(s *timeSource) bool { return s.rank > rankCalendar }) {
		return sources
	}
	// With nothing better, a usual header is the time whatever it holds, so that its fault is reported.
	c := tally.At(f.candidates(mapping.Time), 0)
	if c == nil && f.guesses() {
		c = tally.At(f.free(func(c *column) bool {
			return (c.h.NamesTime() || f.options.TimeLayout == mapping.LayoutExcel) && c.mostly(lex.IsSerialDay)
		}), 0)
	}
	if c != nil && (sources == nil || !c.IsEmpty() && !c.h.LastResort) {
		claim(stamp{date: []*column{c}}, rankUsual)
	} else if sources == nil && f.guesses() {
		claimParts(f.namelessParts())
	}
	return sources
}

func rankStamp(s *stamp, earlier []*timeSource) sourceRank {
	switch c := s.date[0]; {
	case c.IsOuter && !c.isKey() && c.hasNearerDates():
		return rankEvent
	case c.h.Role == mapping.Time && c.h.LastResort:
		return rankLastResort
	case c.h.Role == mapping.Time:
		return rankUsual
	case !c.isMostlyFilled():
		return rankGappy
	case c.table.sheet.IsTyped && lex.IsLongNumber(c.firstFilled()) && !c.mostly(lex.IsCompactTime) &&
		(!c.h.NamesTime() || !c.mostly(lex.IsRecentEpoch)), heading.EventWords.HasAny(c.h.Words):
		return rankEvent
	case s.clock == nil && !c.hasTimeOfDay():
		return rankDate
	case slices.ContainsFunc(earlier, func(e *timeSource) bool {
		return e.start.clock == nil && !e.start.date[0].hasTimeOfDay() && c.isTimeOfPeak(e.start.date[0])
	}):
		return rankEvent
	}
	return rankTimeOfDay
}

// isTimeOfPeak reports whether a column of times is about the measurement to its left, and not about the row: each
// date comes once, and its time of day wanders.
func (c *column) isTimeOfPeak(date *column) bool {
	left, clocks := c.beside(-1), map[string]bool{}
	for _, cell := range c.sample() {
		if _, clock := lex.SplitDate(cell); !lex.IsClock(cell) {
			cell = clock
		}
		clocks[string(cell)] = true
	}
	return !c.table.sheet.IsTyped && left != nil && left.role == "" && left.Position() > date.Position() &&
		left.holdsNumbers() && !left.isAncillary() &&
		len(clocks) > 1 && date.countDistinct(date.rows()) == date.rows()
}

// holdsDates reports whether most cells have a date, as text or as digits.
func (c *column) holdsDates() bool {
	isDate := func(cell []byte) bool { return lex.IsCompactTime(cell) || lex.IsLongNumber(cell) }
	if options := c.table.options; options.hasGoLayout() {
		parse, err := apply.Parser(options.TimeLayout)
		if err != nil {
			return false // reading the time reports it
		}
		isDate = func(cell []byte) bool { _, ok := parse(cell); return ok }
	}
	return c.mostly(func(cell []byte) bool { return isDate(cell) || lex.IsDate(cell) })
}

// isDateColumn reports whether a free column holds dates. Digits alone could be anything, so they need
// a header that speaks of time, or else a spelling or an order that other numbers would not have.
func (c *column) isDateColumn() bool {
	h, t := c.h, c.table
	switch {
	case h.Mark != "" || h.Role != mapping.Time && !t.guesses():
		return false
	case t.options.countsTime():
		return h.NamesTime() && c.mostly(lex.IsNumber) && (c.beside(-1) == nil || c.beside(-1).role != mapping.Time)
	case h.NamesTime() || c.isKey() || t.options.hasGoLayout():
		return c.holdsDates() || c.holdsCompactMonths()
	case c.mostly(lex.IsDate):
		return !lex.Vocabulary("version firmware").HasAny(h.Words) && !c.isIdentifier()
	case c.isIdentifier() || lex.IsUnit(h.Unit):
		return false
	case c.mostly(lex.IsCompactTime):
		return len(c.firstFilled()) >= 12 || !c.isConstant()
	}
	if c.holdsEpochs() {
		return true
	}
	return c.Position() == 0 && c.rows() > 1 && c.mostly(lex.IsRecentEpoch) && !c.countsRows() && !c.isConstant()
}

func (c *column) holdsCompactMonths() bool {
	return strings.HasSuffix(lex.Plain(c.h.Name), "mm") && c.mostly(lex.IsCompactMonth)
}

func isClockDigits(cell []byte) bool { return len(cell) <= 6 && lex.AllDigits(cell) }

func (c *column) hasTimeOfDay() bool {
	return slices.ContainsFunc(c.sample(), func(cell []byte) bool {
		cell = lex.WithoutPointZero(cell)
		_, clock := lex.SplitDate(cell)
		return len(clock) > 0 || lex.IsLongNumber(cell) || c.table.options.countsTime() && !lex.AllDigits(cell)
	})
}

func (c *column) isAtMidnight() bool {
	return c.table.guesses() && !c.some(func(cell []byte) bool { return len(lex.WithoutMidnight(cell)) == len(cell) })
}

// clockNear returns the free columns that give a time of day to a date: the nearest column of clocks, or else
// the hour with any minute and second.
func (f timeFinder) clockNear(date *column) []*column {
	clock := f.nearest(date, func(c *column) bool {
		h := c.h
		if c.hasLearnt(check.Clock) {
			return c.lesson.Role == mapping.Clock
		}
		// Only under a usual header are digits alone a clock, such as 0815.
		if h.Role == mapping.Time && !strings.Contains(lex.Plain(h.Title), "date") && !h.LastResort {
			return c.mostly(func(cell []byte) bool {
				_, isFraction := lex.DayFraction(cell)
				return lex.IsClock(cell) || isClockDigits(cell) && !lex.IsSerialDay(cell) || isFraction &&
					f.options.TimeLayout == mapping.LayoutExcel
			})
		}
		isNear := date.distanceTo(c) <= 3 || h.NamesTime() && len(h.Words) <= 3 && !c.isTimeOfPeak(date)
		return (h.Role == mapping.Hour || f.guesses() && isNear && !heading.EventWords.HasAny(h.Words) &&
			!c.hasGaps()) && c.mostly(lex.IsClock)
	})
	if clock != nil {
		return []*column{clock}
	}
	return f.partsFrom(3, date)
}

// addFinerParts gives a stamp the minutes that an earlier attempt has found, and any milliseconds.
func (f timeFinder) addFinerParts(s *stamp) {
	minutes := f.free(func(c *column) bool { return c.hasLearnt(check.Clock) && c.lesson.Role == mapping.Minute })
	if len(s.clock) == 1 && minutes != nil {
		s.clock = append(s.clock, minutes[0])
	}
	last := s.columns()[len(s.columns())-1]
	if next := last.beside(1); next != nil && next.role == "" && f.guesses() && len(s.clock) != 2 &&
		next.isMillisecondsOf(last, false) {
		s.milliseconds = next
	}
}

// isMillisecondsOf reports whether the column has them for one with whole seconds.
func (c *column) isMillisecondsOf(clock *column, isNamed bool) bool {
	hasSeconds := clock.namesPart(mapping.Second) && !isNamed || clock.mostly(func(cell []byte) bool {
		return strings.Count(string(cell), ":") == 2 && lex.AllDigits(cell[strings.LastIndexByte(string(cell), ':')+1:])
	})
	return hasSeconds && (isNamed || c.h.NamesMilliseconds()) &&
		!c.some(func(cell []byte) bool { return len(cell) > 3 || !lex.AllDigits(cell) })
}

// withIntervals joins each source of starts to the next source of ends, or to a free clock that ends it.
func (f timeFinder) withIntervals(sources []*timeSource) []*timeSource {
	names := func(s *stamp, words lex.Vocabulary) bool {
		return f.guesses() && slices.ContainsFunc(s.columns(), func(c *column) bool { return words.HasAny(c.h.Words) })
	}
	for i := 0; i < len(sources); i++ {
		s := sources[i]
		if !names(&s.start, heading.StartWords) || s.rank == rankGappy {
			continue
		}
		if end := slices.IndexFunc(sources, func(other *timeSource) bool {
			return other.end.columns() == nil && names(&other.start, heading.EndWords) &&
				!names(&other.start, heading.StartWords)
		}); end >= 0 {
			if s.end = sources[end].start; s.rank != rankEvent {
				s.rank = max(s.rank, rankInterval)
			}
			sources = slices.Delete(sources, end, end+1)
			i -= tally.If(end < i)
		} else if clocks := f.free(func(c *column) bool {
			return heading.EndWords.HasAny(c.h.Words) && c.mostly(lex.IsClock)
		}); clocks != nil && s.start.clock != nil {
			s.end.clock, clocks[0].role = clocks[:1], mapping.Time
		}
	}
	return sources
}

// addZoneColumn gives a stamp without a zone of its own the nearest column that names one in every row.
func (f timeFinder) addZoneColumn(s *stamp) {
	columns := s.columns()
	if columns == nil || !f.guesses() || f.options.Zone != nil ||
		slices.ContainsFunc(columns, func(c *column) bool { return c.headerZone() != nil }) {
		return
	}
	last := columns[len(columns)-1]
	clock := last.firstFilled()
	if s.clock == nil {
		_, clock = lex.SplitDate(clock)
	}
	rank := 1 // an envelope may give the zone in several ways
	for _, c := range f.having("") {
		rank = max(rank, tally.If(c.IsOuter && !c.IsEmpty())*c.h.ZoneRank())
	}
	c := f.nearest(slices.MaxFunc(columns, func(a, b *column) int { return cmp.Compare(a.Position(), b.Position()) }),
		func(c *column) bool { return c.h.ZoneRank() >= max(1, tally.If(c.IsOuter)*rank) && !c.IsEmpty() })
	if c == nil || !lex.IsZonelessClock(clock) {
		return
	}
	known := map[string]bool{}
	row := c.find(func(cell []byte) bool {
		if !known[string(cell)] {
			known[string(cell)] = lex.StatedZone(string(cell), c.h.ZoneUnit()) != nil
		}
		return !known[string(cell)]
	})
	if c.role, s.zones = mapping.Time, c; row >= 0 {
		f.notes.At(c.PlaceOf(row)).Warnf("the column %s is not applied as the zone, since %s on %s is none that is "+
			"known and unambiguous",
			sheet.Names(c.Column), syntax.Quote(string(c.Cell(row))), f.sheet.Where(row))
		c.role, s.zones = mapping.Feature, nil
	}
}
