package lex

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/obsjson/obsjson/internal/instant"
)

// DateOrder is the order of the day, the month and the year in a date.
type DateOrder uint8

// The orders, and how many there are.
const (
	DayFirst DateOrder = iota
	MonthFirst
	YearFirst
	DateOrders
)

// String returns the order's name as a layout.
func (o DateOrder) String() string { return [DateOrders]string{"dmy", "mdy", "ymd"}[o] }

// Parser reads ISO 8601, and other dates in this order, each with any clock.
func (o DateOrder) Parser() func(text []byte) (instant.Instant, bool) {
	var lastDate []byte // most rows have the date of the one before
	var day instant.Instant
	var match instant.Match
	var run instant.Run
	return func(text []byte) (instant.Instant, bool) {
		if at, match := run.Parse(text); match != instant.None {
			return at, true
		}
		date, clock := SplitDate(text)
		if !isPointed(clock) {
			date, clock = SplitDate(WithoutPointZero(text))
		}
		if !bytes.Equal(date, lastDate) {
			lastDate = append(lastDate[:0], date...)
			day, match = instant.Parse(ISODate(string(date), o))
		}
		at, ok := AtClock(day, withColon(clock))
		return at, ok && match != instant.None
	}
}

// Interval reads two instants with a slash between, as ISO 8601 writes them.
func Interval(text []byte) (start, end instant.Instant, ok bool) {
	first, second, _ := bytes.Cut(text, []byte{'/'})
	start, startMatch := instant.Parse(first)
	end, endMatch := instant.Parse(second)
	return start, end, startMatch != instant.None && endMatch != instant.None
}

// IsCompactMonth is true of 202603.
func IsCompactMonth(cell []byte) bool { return len(cell) == 6 && IsYear(cell[:4]) && AllDigits(cell) }

// OrderIn returns the order that a layout such as "MM/DD/YYYY" gives, or DateOrders if the text has none.
func OrderIn(text string) DateOrder {
	letters := strings.ReplaceAll(strings.ReplaceAll(Plain(text), "tt", "dd"), "jj", "yy") // as in TT.MM.JJJJ
	for order, layout := range [DateOrders]string{DayFirst: "ddmmyy", MonthFirst: "mmddyy", YearFirst: "yymmdd"} {
		if strings.Contains(letters, layout) || letters == DateOrder(order).String() {
			return DateOrder(order)
		}
	}
	return DateOrders
}

// IsYear is true of four digits that could be the year of a measurement.
func IsYear(cell []byte) bool {
	return len(cell) == 4 && AllDigits(cell) && string(cell) >= "1700" && string(cell) <= "2100"
}

// IsCompactTime is true of 20220614, with or without an hour, a minute and a second after it.
func IsCompactTime(cell []byte) bool {
	if cell = WithoutPointZero(cell); len(cell) < 8 || len(cell) > 14 || len(cell)%2 != 0 || !AllDigits(cell) ||
		!IsYear(cell[:4]) {
		return false
	}
	_, ok := YearFirst.Parser()(cell)
	return ok
}

// IsDate reports whether a cell spells a date in some order, a month, or an interval.
func IsDate(cell []byte) bool {
	const longest = 80
	if len(cell) > longest {
		return false
	}
	_, isMonth := MonthStart(cell)
	if _, _, isInterval := Interval(cell); isMonth || isInterval || instant.Is(string(cell)) {
		return true
	}
	date, clock := SplitDate(cell)
	if _, ok := parseClock(withColon(clock)); len(clock) > 0 && !ok && !startsAsClock(clock) || !isOneCell(date) {
		return false
	}
	for order := range DateOrders {
		if ISODate(string(date), order) != "" {
			return true
		}
	}
	return false
}

// isOneCell is false of "12,10,20" and "12 10 20", which ISODate would take, but which are more likely three cells.
func isOneCell(date []byte) bool {
	if len(date) == 0 || bytes.ContainsAny(date, Separators[1:]) || bytes.HasSuffix(date, []byte{','}) {
		return false
	}
	if bytes.Count(date, []byte{'.'}) >= 2 && slices.ContainsFunc(bytes.Split(date, []byte{'.'}),
		func(part []byte) bool {
			return IsYear(bytes.TrimSpace(part))
		}) { // 14. 3. 2026 and 2026.03.14., whose parts are ordinal numbers
		date = bytes.TrimSuffix(bytes.ReplaceAll(date, []byte(". "), []byte{'.'}), []byte{'.'})
	}
	return bytes.ContainsFunc(date, unicode.IsLetter) ||
		IsDigit(date[0]) && IsDigit(date[len(date)-1]) && !bytes.ContainsAny(date, ", ")
}

// SplitDate cuts a cell into its date and its clock, which may be empty.
func SplitDate(cell []byte) (date, clock []byte) {
	if len(cell) >= 10 && AllDigits(cell[:8]) { // ISO 8601's basic form
		return cell[:8], bytes.TrimLeft(cell[8:], "T _-:")
	}
	if len(cell) >= 10 && bytes.Count(cell[:10], []byte{':'}) == 2 &&
		(IsYear(cell[:4]) && cell[4] == ':' || IsYear(cell[6:10]) && cell[5] == ':') {
		return cell[:10], bytes.TrimLeft(cell[10:], " ") // a date with colons, as cameras write it
	}
	if colon := bytes.IndexByte(cell, ':'); colon >= 0 {
		start := colon
		for start > 0 && IsDigit(cell[start-1]) {
			start--
		}
		return bytes.TrimRight(cell[:start], "T ,_-"), cell[start:]
	}
	// A clock without a colon, such as "18.00.00" or "7 PM", is told from the date only if that is one word.
	const shortestDate = len("1/2/03")
	if end := bytes.LastIndexByte(cell, ' '); end >= shortestDate && isPointed(cell[end+1:]) {
		return cell[:end], cell[end+1:]
	}
	if end := bytes.IndexAny(cell, " T"); end >= shortestDate && IsDigit(cell[0]) && IsDigit(cell[end-1]) &&
		end+1 < len(cell) && IsDigit(cell[end+1]) {
		return cell[:end], cell[end+1:]
	}
	return cell, nil
}

// MonthStart reads "2018-01", "2018/1", "01/2018" or "Jan 2018" as the first day of that month.
func MonthStart(cell []byte) (instant.Instant, bool) {
	at := bytes.IndexAny(cell, "-/ ")
	if at < 0 || len(cell) > len("September 2018") {
		return instant.Instant{}, false
	}
	year, month := cell[:at], cell[at+1:]
	if !IsYear(year) {
		year, month = month, year
	}
	if !IsYear(year) || cell[at] == ' ' && AllDigits(month) {
		return instant.Instant{}, false
	}
	start, match := instant.Parse(string(year) + "-" + twoWide(MonthNumber(string(month))) + "-01")
	return start, match != instant.None && start.Form&instant.DateOnly != 0
}

// ISODate respells a date as 2006-01-02, or returns "" if it is none in the given order.
func ISODate(date string, order DateOrder) string {
	fields := strings.FieldsFunc(date, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) || strings.ContainsRune("年月日년월일", r)
	})
	if len(fields) == 2 && order == YearFirst {
		return ordinalDate(fields[0], fields[1])
	}
	if len(fields) == 4 && isWeekday(fields[0]) {
		fields = fields[1:]
	}
	if len(date) == 8 && len(fields) == 1 && order == YearFirst {
		fields = []string{date[:4], date[4:6], date[6:]}
	}
	if len(fields) != 3 {
		return ""
	}
	places := [DateOrders][3]int{DayFirst: {2, 1, 0}, MonthFirst: {2, 0, 1}, YearFirst: {0, 1, 2}}[order]
	year, month, day := fields[places[0]], fields[places[1]], fields[places[2]]
	switch {
	case len(year) == 2 && year < "69": // as time.Parse has it
		year = "20" + year
	case len(year) == 2:
		year = "19" + year
	}
	iso := year + "-" + twoWide(MonthNumber(month)) + "-" + twoWide(day)
	if len(iso) != len(time.DateOnly) || !instant.Is(iso) {
		return ""
	}
	return iso
}

// ordinalDate is ISODate for a year and a day of that year, as in 2026-061.
func ordinalDate(year, day string) string {
	date, err := time.Parse("2006-002", year+"-"+day)
	if err != nil || len(day) != 3 {
		return ""
	}
	return date.Format(time.DateOnly)
}

func twoWide(digits string) string {
	if len(digits) == 1 {
		return "0" + digits
	}
	return digits
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}

func isWeekday(word string) bool {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if abbreviates(word, day.String()) {
			return true
		}
	}
	return false
}

// MonthNumber returns any word but a month's English name as it is.
func MonthNumber(word string) string {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if abbreviates(word, month.String()) {
			return strconv.Itoa(int(month))
		}
	}
	return word
}

// HasFullYear reports whether a date that has its year first has four digits for it.
func HasFullYear(date []byte) bool {
	if len(date) > 0 && !IsDigit(date[0]) { // a weekday
		date = bytes.TrimLeftFunc(date, func(r rune) bool { return !unicode.IsDigit(r) })
	}
	return len(date) > 4 && AllDigits(date[:4])
}

// WithoutMidnight takes off the clock that a spreadsheet or a database gives a date which has none.
func WithoutMidnight(cell []byte) []byte {
	if !bytes.HasSuffix(cell, []byte(":00")) {
		return cell
	}
	if date, clock := SplitDate(cell); len(date) > 0 && len(bytes.Trim(clock, "0:")) == 0 {
		return date
	}
	return cell
}
