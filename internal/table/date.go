package table

import (
	"fmt"
	"regexp"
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

var (
	clockPattern = regexp.MustCompile(`^(\d{1,2}?)(?::?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?)? ?(?i:([ap])\.?m\.?)? ?` +
		`(?:(Z|UTC|GMT)|(?:UTC|GMT)?([+-]\d\d(?::?\d\d)?)(?: UTC)?)?$`)
	epochPattern = regexp.MustCompile(`^-?\d{9,13}(\.\d+)?$`)
)

// splitDate cuts a cell into its date and its clock, which may be empty.
func splitDate(cell string) (date, clock string) {
	if len(cell) >= 10 && strings.Trim(cell[:8], "0123456789") == "" { // ISO 8601's basic form
		return cell[:8], strings.TrimLeft(cell[8:], "T _-")
	}
	colon := strings.IndexByte(cell, ':')
	if colon < 0 {
		return cell, ""
	}
	date = strings.TrimRight(cell[:colon], "0123456789")
	return strings.TrimRight(date, "T ,_"), cell[len(date):]
}

// isoDate respells a date as 2006-01-02, or returns "" if it is none in the given order.
func isoDate(date string, order dateOrder) string {
	fields := strings.FieldsFunc(date, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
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

// atClock returns the instant on an ISO date at a time of day, which may be empty.
func atClock(date, clock string) (instant.Instant, bool) {
	if clock == "" {
		at, match := instant.Parse(date)
		return at, match != instant.None
	}
	parts := clockPattern.FindStringSubmatch(clock)
	if parts == nil {
		return instant.Instant{}, false
	}
	hour, _ := strconv.Atoi(parts[1])
	if half := strings.ToLower(parts[5]); half != "" {
		if hour == 0 || hour > 12 {
			return instant.Instant{}, false
		}
		if hour %= 12; half == "p" {
			hour += 12
		}
	}
	zone := parts[7]
	if parts[6] != "" {
		zone = "Z"
	}
	endOfDay := hour == 24 && strings.Trim(parts[2]+parts[3]+parts[4], "0") == ""
	if endOfDay {
		hour = 0
	}
	at, match := instant.Parse(fmt.Sprintf("%sT%02d:%02s:%02s.%s0%s", date, hour, parts[2], parts[3], parts[4], zone))
	if endOfDay {
		at.Sec += 24 * 3600
	}
	return at, match != instant.None && (!endOfDay || date != "9999-12-31")
}

// inZone reads a zoneless instant as the wall clock of a zone. It returns how many moments
// fit: none in the gap as clocks go forward, and two as they go back.
func inZone(at instant.Instant, zone *time.Location) (placed instant.Instant, count int) {
	const day = 24 * 3600
	for _, near := range [2]int64{at.Sec - day, at.Sec + day} {
		_, offset := time.Unix(near, 0).In(zone).Zone()
		moment := time.Unix(at.Sec-int64(offset), int64(at.Nsec)).In(zone)
		if _, actual := moment.Zone(); actual != offset {
			continue
		}
		if candidate, ok := instant.FromTime(moment); ok && (count == 0 || candidate.Sec != placed.Sec) {
			placed, count = candidate, count+1
		}
	}
	placed.Form = at.Form & instant.Leap
	return placed, count
}
