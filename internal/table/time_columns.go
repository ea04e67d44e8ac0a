package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file finds the sets of columns that could give the time. time_choice.go chooses among them.

// stamp is the columns that together give a point in time.
type stamp struct {
	columns     []int // those of the date, and then those of the clock
	dateColumns int   // one with a whole date; or the year, the month and the day, as far as there are any
	isOrdinal   bool  // the second is the day of the year
	clockDigits int   // 2, 4 or 6, where the clock is one column of digits

	zoneColumn int
	zones      map[string]*time.Location // by the cells of that column; nil if there is none
}

// timeSource is one way to the time of each row.
type timeSource struct {
	start, end stamp // the end has no columns unless they are separate ones
	rank       sourceRank
	hasGaps    bool // it then yields to another of its rank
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

func (s *timeSource) columns() (all []int) {
	for _, stamp := range [...]*stamp{&s.start, &s.end} {
		all = append(all, stamp.columns...)
		if stamp.zones != nil {
			all = append(all, stamp.zoneColumn)
		}
	}
	return slices.Compact(slices.Sorted(slices.Values(all)))
}

func (r *Table) hasTime() bool { return r.time.start.columns != nil }

// partAliases has the headers of the year, the month, the day, the hour, the minute and the second that count
// only near the other parts, and over cells that fit: "mm" is a month, a minute, or rain.
var partAliases = [len(timeParts)]vocabulary{
	"year yr yyyy yy jahr annee année an ano año aaaa jaar år 年", "month mo mon mm m monat mois mes maand 月",
	"day date dd dy d tag jour dia día dag 日", "hour hh hr h hhmm time stunde heure hora uur 時 时",
	"minute mm mn min mi minuto 分", "second ss sec s 秒",
}

const ordinalAliases vocabulary = "doy jday dayofyear julianday yday yearday"

// claimTimeSources finds every source, and keeps their columns from other roles.
func (r *Table) claimTimeSources() (sources []timeSource) {
	if named := r.time.start.columns; named != nil {
		sources = r.namedSource(named)
	} else if r.marked(jsonDatation) < 0 {
		sources = r.withIntervals(r.findStamps())
	}
	for i := range sources {
		r.addZoneColumn(&sources[i].start)
		if end := &sources[i].end; end.columns != nil {
			if r.addZoneColumn(end); end.zones == nil {
				end.zoneColumn, end.zones = sources[i].start.zoneColumn, sources[i].start.zones
			}
		}
	}
	return sources
}

// namedSource makes sense of the columns that the options name, by their number and their cells.
func (r *Table) namedSource(columns []int) []timeSource {
	stampOf := func(columns []int) stamp {
		s := stamp{columns: columns, dateColumns: 1}
		if isYears := r.mostCells(columns[0], isYear); len(columns) > 1 && isYears && r.namesOrdinal(columns[1]) {
			s.dateColumns, s.isOrdinal = 2, true
		} else if isYears && !r.options.hasGoLayout() || len(columns) > 2 && !r.holdsDates(columns[0]) {
			s.dateColumns = min(len(columns), 3)
		}
		r.measureClock(&s)
		return s
	}
	if half := len(columns) / 2; len(columns)%2 == 0 && r.Rows() > 0 && r.holdsDates(columns[0]) &&
		r.holdsDates(columns[half]) {
		return []timeSource{{start: stampOf(columns[:half:half]), end: stampOf(columns[half:]), rank: rankUsual}}
	}
	return []timeSource{{start: stampOf(columns), rank: rankUsual}}
}

// findStamps returns a source for the parts of a date, and for each column of dates with its clock.
func (r *Table) findStamps() (sources []timeSource) {
	const mostSources = 32 // each looks through all the columns for its clock
	claim := func(s stamp, rank sourceRank) {
		r.measureClock(&s)
		for _, column := range s.columns {
			r.roles[column] = RoleTime
		}
		sources = append(sources, timeSource{start: s, rank: rank, hasGaps: r.hasGaps(s.columns[0])})
	}
	parts := r.dateParts()
	for _, column := range parts.columns {
		r.roles[column] = RoleTime
	}
	for column, role := range r.roles {
		if role == RoleNone && len(sources) < mostSources && r.isDateColumn(column) {
			s := stamp{columns: []int{column}, dateColumns: 1}
			if r.roles[column] = RoleTime; !r.hasTimeOfDay(column) {
				s.columns = append(s.columns, r.clockNear(column)...)
			}
			claim(s, r.rankStamp(&s))
		}
	}
	if parts.dateColumns == 3 || parts.isOrdinal {
		parts.columns = append(parts.columns, r.clockNear(slices.Max(parts.columns))...)
		claim(parts, rankUsual)
	} else if parts.columns != nil {
		claim(parts, rankCalendar)
	}
	if slices.ContainsFunc(sources, func(s timeSource) bool { return s.rank > rankCalendar }) {
		return sources
	}
	// With nothing better, a usual header is the time whatever it holds, so that its fault is reported.
	column := firstOf(r.candidates(RoleTime))
	if column < 0 && r.guesses() {
		column = firstOf(r.bestColumns(func(i int) int {
			return rankOf((r.headers[i].namesTime() || r.options.TimeLayout == "excel") && r.mostCells(i, isSerialDay))
		}))
	}
	if column >= 0 && (sources == nil || !r.isEmpty(column) && !r.headers[column].lastResort) {
		claim(stamp{columns: []int{column}, dateColumns: 1}, rankUsual)
	}
	return sources
}

func (r *Table) rankStamp(s *stamp) sourceRank {
	first, h := s.columns[0], r.headers[s.columns[0]]
	switch {
	case h.role == RoleTime && h.lastResort:
		return rankLastResort
	case h.role == RoleTime:
		return rankUsual
	case !r.isMostlyFilled(first):
		return rankGappy
	case eventWords.hasAny(h.words):
		return rankEvent
	case len(s.columns) > 1 || r.hasTimeOfDay(first):
		return rankTimeOfDay
	}
	return rankDate
}

// holdsDates reports whether most cells of a column have a date, as text or as digits.
func (r *Table) holdsDates(column int) bool {
	parse := timeParser(isDateOrDigits)
	if r.options.hasGoLayout() {
		if parse, _ = layoutParser(r.options.TimeLayout); parse == nil {
			return false // reading the time reports the layout's fault
		}
	}
	return r.mostCells(column, func(cell []byte) bool { _, ok := parse(cell); return ok || isDate(cell) })
}

func isDateOrDigits(cell []byte) (instant.Instant, bool) {
	return instant.Instant{}, isCompactTime(cell) || isLongNumber(cell)
}

// isDateColumn reports whether a free column holds dates. Digits alone could be anything, so they need
// a header that speaks of time, or else a spelling or an order that other numbers would not have.
func (r *Table) isDateColumn(column int) bool {
	h := r.headers[column]
	switch {
	case h.mark != "" || h.role != RoleTime && !r.guesses():
		return false
	case r.options.countsTime():
		return h.namesTime() && r.mostCells(column, isNumber) &&
			(column == 0 || r.roles[column-1] != RoleTime)
	case h.namesTime() || r.options.hasGoLayout():
		return r.holdsDates(column) || strings.HasSuffix(plainWord(h.name), "mm") && r.mostCells(column, isCompactMonth)
	case r.mostCells(column, isDate):
		return !vocabulary("version firmware").hasAny(h.words) && !r.isIdentifier(column)
	case r.isIdentifier(column) || h.unit != "":
		return false
	case r.mostCells(column, isCompactTime):
		return len(r.firstFilled(column)) >= 12 || !r.isConstant(column)
	}
	return column == 0 && r.Rows() > 1 && r.mostCells(column, isRecentEpoch) && !r.countsRows(column) &&
		!r.isConstant(column)
}

// isRecentEpoch is true of the seconds or milliseconds since 1970 of a time from 2001 to 2033.
func isRecentEpoch(cell []byte) bool {
	whole, _, _ := bytes.Cut(cell, []byte{'.'})
	return isLongNumber(cell) && cell[0] == '1' && (len(whole) == 10 || len(whole) == 13)
}

func isClockDigits(cell []byte) bool {
	return len(cell) <= 6 && allDigits(cell)
}

func (r *Table) hasTimeOfDay(column int) bool {
	return slices.ContainsFunc(r.sample(column), func(cell []byte) bool {
		_, clock := splitDate(cell)
		return len(clock) > 0 || isLongNumber(cell) || r.options.countsTime() && !allDigits(cell)
	})
}

// clockNear returns the free columns that give a time of day to a date: the nearest column of clocks, or else
// the hour with any minute and second.
func (r *Table) clockNear(date int) []int {
	clock := r.nearest(date, func(column int) bool {
		h := r.headers[column]
		if h.role == RoleTime && !strings.Contains(plainWord(h.title), "date") &&
			!h.lastResort { // only under a usual header are digits alone a clock, such as 0815
			return r.mostCells(column, func(cell []byte) bool {
				_, isFraction := dayFraction(cell)
				return isClock(cell) || isClockDigits(cell) && !isSerialDay(cell) ||
					isFraction && r.options.TimeLayout == "excel"
			})
		}
		isNear := distance(date, column) <= 3 || h.namesTime() && len(h.words) <= 3
		return (h.role == roleHour || r.guesses() && isNear && !eventWords.hasAny(h.words) && !r.hasGaps(column)) &&
			r.mostCells(column, isClock)
	})
	if clock >= 0 {
		return []int{clock}
	}
	return r.partsFrom(3, date)
}

// dateParts returns the year with what there is of the month and the day, or with the day of the year.
func (r *Table) dateParts() stamp {
	parts := r.partsFrom(0, -1)
	if len(parts) > 0 && len(parts) < 3 {
		if days := r.bestColumns(func(i int) int { return rankOf(r.namesOrdinal(i)) }); days != nil {
			return stamp{columns: []int{parts[0], days[0]}, dateColumns: 2, isOrdinal: true}
		}
		if !r.guesses() || r.hasGaps(parts[0]) || !r.mostCells(parts[0], isYear) {
			return stamp{}
		}
		if len(parts) == 2 && (r.hasGaps(parts[1]) || !r.fitsPart(parts[1], 1)) {
			parts = parts[:1]
		}
	}
	return stamp{columns: parts, dateColumns: len(parts)}
}

func (r *Table) namesOrdinal(column int) bool {
	return r.guesses() && ordinalAliases.has(plainWord(r.headers[column].title)) && r.mostCells(column, allDigits)
}

// partsFrom returns the free columns of up to three parts in a row, starting with timeParts[first]. It
// seeks an alias only near the part before, which for the first is the column given, if any.
func (r *Table) partsFrom(first, near int) (columns []int) {
	for part := first; part < first+3; part++ {
		found := r.bestColumns(func(column int) int {
			h := r.headers[column]
			switch {
			case slices.Contains(columns, column):
				return 0
			case h.role == timeParts[part]:
				return 3
			case !r.guesses() || !partAliases[part].has(plainWord(h.title)) || !r.fitsPart(column, part):
				return 0
			case near < 0 || column == near+1:
				return 2
			}
			return rankOf(part < 3 && column < near && column >= near-2) // day, month, year
		})
		if found == nil {
			break
		}
		near, columns = found[0], append(columns, found[0])
	}
	return columns
}

// fitsPart reports whether most cells of a column could be a part of a time, counted from the year.
func (r *Table) fitsPart(column, part int) bool {
	return r.mostCells(column, func(cell []byte) bool {
		n, err := strconv.Atoi(monthNumber(string(bytes.TrimSuffix(cell, []byte(".0")))))
		switch {
		case err != nil || n < 0:
			return false
		case part == 0:
			return isYear(cell) || len(cell) == 2 && plainWord(r.headers[column].title) == "yy"
		case part == 3:
			return n <= 24 || len(r.headers[column].title) == len("hhmm") && isClockDigits(cell)
		}
		return n >= rankOf(part < 3) && n <= [...]int{1: 12, 2: 31, 4: 59, 5: 60}[part]
	})
}

// measureClock finds how many digits a clock has that is one column of them.
func (r *Table) measureClock(s *stamp) {
	if len(s.columns) != s.dateColumns+1 {
		return
	}
	column := s.columns[s.dateColumns]
	if strings.Contains(plainWord(r.headers[column].name), "hhmm") {
		s.clockDigits = 4
	}
	for row := range r.Rows() {
		if cell := bytes.TrimSuffix(r.cell(row, column), []byte(".0")); isClockDigits(cell) {
			s.clockDigits = max(s.clockDigits, len(cell)+len(cell)%2)
		}
	}
}

// withIntervals joins each source of starts to the next source of ends, or to a free clock that ends it.
func (r *Table) withIntervals(sources []timeSource) []timeSource {
	names := func(s *stamp, words vocabulary) bool {
		return r.guesses() && slices.ContainsFunc(s.columns,
			func(i int) bool { return words.hasAny(r.headers[i].words) })
	}
	for i := 0; i < len(sources); i++ {
		s := &sources[i]
		if !names(&s.start, startWords) || s.rank == rankGappy {
			continue
		}
		if end := slices.IndexFunc(sources, func(other timeSource) bool {
			return other.end.columns == nil && names(&other.start, endWords) && !names(&other.start, startWords)
		}); end >= 0 {
			s.end, s.rank = sources[end].start, max(s.rank, rankInterval)
			sources = slices.Delete(sources, end, end+1)
			i -= rankOf(end < i)
		} else if clocks := r.bestColumns(func(column int) int {
			return rankOf(endWords.hasAny(r.headers[column].words) && r.mostCells(column, isClock))
		}); clocks != nil && len(s.start.columns) > s.start.dateColumns {
			s.end, r.roles[clocks[0]] = s.start, RoleTime
			s.end.columns = append(slices.Clone(s.start.columns[:s.start.dateColumns]), clocks[0])
		}
	}
	return sources
}

// addZoneColumn gives a stamp without a zone of its own the nearest column that names one in every row.
func (r *Table) addZoneColumn(s *stamp) {
	first := r.firstFilled(s.columns[len(s.columns)-1])
	if _, text := splitDate(first); len(s.columns) == s.dateColumns {
		first = text
	}
	if c, ok := parseClock(first); !r.guesses() || r.options.Zone != nil || !ok || c.form&instant.Zoneless == 0 ||
		slices.ContainsFunc(s.columns, func(column int) bool { return r.headerZone(column) != nil }) {
		return
	}
	column := r.nearest(slices.Max(s.columns), func(i int) bool { return zoneRank(r.headers[i]) > 0 && !r.isEmpty(i) })
	if column < 0 {
		return
	}
	zones := map[string]*time.Location{}
	for row := range r.Rows() {
		cell := r.cell(row, column)
		if zones[string(cell)] != nil {
			continue
		}
		if zones[string(cell)] = statedZone(r.headers[column], string(cell)); zones[string(cell)] == nil {
			r.notes.At(r.PlaceOf(row, column)).Warnf(
				"the column %s is not applied as the zone, since %s on %s is none that is known and unambiguous",
				syntax.Quote(r.names[column]), syntax.Quote(string(cell)), r.Where(row))
			r.roles[column] = RoleFeature
			return
		}
	}
	s.zoneColumn, s.zones, r.roles[column] = column, zones, RoleTime
}
