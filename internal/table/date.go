package table

import (
	"bytes"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/obsjson/obsjson/internal/instant"
)

// dateOrder is the order of the day, the month and the year in a date.
type dateOrder uint8

const (
	dayFirst dateOrder = iota
	monthFirst
	yearFirst
	dateOrders
)

var dateOrderNames = [dateOrders]string{"dmy", "mdy", "ymd"}

// orderIn returns the order that a layout such as "MM/DD/YYYY" gives, or dateOrders if the text has none.
func orderIn(text string) dateOrder {
	letters := strings.ReplaceAll(strings.ReplaceAll(plainWord(text), "tt", "dd"), "jj", "yy") // as in TT.MM.JJJJ
	for order, layout := range [dateOrders]string{dayFirst: "ddmmyy", monthFirst: "mmddyy", yearFirst: "yymmdd"} {
		if strings.Contains(letters, layout) {
			return dateOrder(order)
		}
	}
	return dateOrders
}

// isYear is true of four digits that could be the year of a measurement.
func isYear(cell []byte) bool {
	return len(cell) == 4 && allDigits(cell) && string(cell) >= "1700" && string(cell) <= "2100"
}

// isCompactTime is true of 20220614, with or without an hour, a minute and a second after it.
func isCompactTime(cell []byte) bool {
	if len(cell) < 8 || len(cell) > 14 || len(cell)%2 != 0 || !allDigits(cell) || !isYear(cell[:4]) {
		return false
	}
	_, ok := orderParser(yearFirst)(cell)
	return ok
}

// isDate reports whether a cell spells a date in some order, a month, or an interval.
func isDate(cell []byte) bool {
	const longest = 80
	if len(cell) > longest {
		return false
	}
	if _, isMonth := monthStart(cell); isMonth || instant.Is(string(cell)) || isoInterval(cell).isInterval {
		return true
	}
	date, clock := splitDate(cell)
	if _, ok := parseClock(clock); len(clock) > 0 && !ok && !startsAsClock(clock) || !isOneCell(date) {
		return false
	}
	for order := range dateOrders {
		if isoDate(string(date), order) != "" {
			return true
		}
	}
	return false
}

// isOneCell is false of "12,10,20" and "12 10 20", which isoDate would take, but which are more likely three cells.
func isOneCell(date []byte) bool {
	if len(date) == 0 || bytes.ContainsAny(date, separators[1:]) || bytes.HasSuffix(date, []byte{','}) {
		return false
	}
	return bytes.ContainsFunc(date, unicode.IsLetter) ||
		isDigit(date[0]) && isDigit(date[len(date)-1]) && !bytes.ContainsAny(date, ", ")
}

// splitDate cuts a cell into its date and its clock, which may be empty.
func splitDate(cell []byte) (date, clock []byte) {
	if len(cell) >= 10 && allDigits(cell[:8]) { // ISO 8601's basic form
		return cell[:8], bytes.TrimLeft(cell[8:], "T _-:")
	}
	if len(cell) >= 10 && bytes.Count(cell[:10], []byte{':'}) == 2 &&
		(isYear(cell[:4]) && cell[4] == ':' || isYear(cell[6:10]) && cell[5] == ':') {
		return cell[:10], bytes.TrimLeft(cell[10:], " ") // a date with colons, as cameras write it
	}
	if colon := bytes.IndexByte(cell, ':'); colon >= 0 {
		start := colon
		for start > 0 && isDigit(cell[start-1]) {
			start--
		}
		return bytes.TrimRight(cell[:start], "T ,_-"), cell[start:]
	}
	// A clock without a colon, such as "18.00.00" or "7 PM", is told from the date only if that is one word.
	const shortestDate = len("1/2/03")
	if end := bytes.IndexAny(cell, " T"); end >= shortestDate && isDigit(cell[0]) && isDigit(cell[end-1]) &&
		end+1 < len(cell) && isDigit(cell[end+1]) {
		return cell[:end], cell[end+1:]
	}
	return cell, nil
}

// monthStart reads "2018-01", "2018/1", "01/2018" or "Jan 2018" as the first day of that month.
func monthStart(cell []byte) (instant.Instant, bool) {
	at := bytes.IndexAny(cell, "-/ ")
	if at < 0 || len(cell) > len("September 2018") {
		return instant.Instant{}, false
	}
	year, month := cell[:at], cell[at+1:]
	if !isYear(year) {
		year, month = month, year
	}
	if !isYear(year) || cell[at] == ' ' && allDigits(month) {
		return instant.Instant{}, false
	}
	start, match := instant.Parse(string(year) + "-" + twoWide(monthNumber(string(month))) + "-01")
	return start, match != instant.None && start.Form&instant.DateOnly != 0
}

// isoDate respells a date as 2006-01-02, or returns "" if it is none in the given order.
func isoDate(date string, order dateOrder) string {
	fields := strings.FieldsFunc(date, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) || strings.ContainsRune("年月日년월일", r)
	})
	if len(fields) == 2 && order == yearFirst {
		return ordinalDate(fields[0], fields[1])
	}
	if len(fields) == 4 && isWeekday(fields[0]) {
		fields = fields[1:]
	}
	if len(date) == 8 && len(fields) == 1 && order == yearFirst {
		fields = []string{date[:4], date[4:6], date[6:]}
	}
	if len(fields) != 3 {
		return ""
	}
	places := [dateOrders][3]int{dayFirst: {2, 1, 0}, monthFirst: {2, 0, 1}, yearFirst: {0, 1, 2}}[order]
	year, month, day := fields[places[0]], fields[places[1]], fields[places[2]]
	switch {
	case len(year) == 2 && year < "69": // as time.Parse has it
		year = "20" + year
	case len(year) == 2:
		year = "19" + year
	}
	iso := year + "-" + twoWide(monthNumber(month)) + "-" + twoWide(day)
	if len(iso) != len(time.DateOnly) || !instant.Is(iso) {
		return ""
	}
	return iso
}

// ordinalDate is isoDate for a year and a day of that year, as in 2026-061.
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

// monthNumber returns any word but a month's English name as it is.
func monthNumber(word string) string {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if abbreviates(word, month.String()) {
			return strconv.Itoa(int(month))
		}
	}
	return word
}
