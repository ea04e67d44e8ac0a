package instant

// Match says how well a text reads as an instant.
type Match uint8

// The outcomes of Parse.
const (
	None      Match = iota
	Exact           // nothing was lost
	Truncated       // digits below a nanosecond were dropped
)

type text interface{ string | []byte }

// Parse reads RFC 3339 and its everyday relatives: no zone, no seconds, date only,
// a space or lower-case letters, offsets such as +0200 and +02, and second 60.
func Parse[T text](s T) (Instant, Match) {
	days, ok := parseDate(s)
	if !ok {
		return Instant{}, None
	}
	return parseAfterDate(s, days)
}

// parseAfterDate is Parse for a text whose date is known.
func parseAfterDate[T text](s T, days int64) (Instant, Match) {
	at := Instant{Sec: days * 86400}
	if len(s) == 10 {
		at.Form = DateOnly | Zoneless
		return at, Exact
	}
	if len(s) < 16 || (s[10] != 'T' && s[10] != 't' && s[10] != ' ') || s[13] != ':' {
		return Instant{}, None
	}
	var rest T
	match := Exact
	if len(s) >= 19 && s[16] == ':' {
		parts, ok := pairs(word(s[11:19]), clockPattern)
		hour, minute, second := parts&0xff, parts>>24&0xff, parts>>48&0xff
		if !ok || hour > 23 || minute > 59 || second > 60 {
			return Instant{}, None
		}
		if at.Sec += int64(hour*3600 + minute*60 + second); second == 60 {
			at.Form = Leap
		}
		if rest = s[19:]; len(rest) > 0 && rest[0] == '.' {
			var length int
			at.Nsec, length, match = parseFraction(rest[1:])
			rest = rest[1+length:]
		}
	} else {
		hour, minute := twoDigits(s[11], s[12]), twoDigits(s[14], s[15])
		if hour > 23 || minute > 59 {
			return Instant{}, None
		}
		at.Sec, rest = at.Sec+int64(hour*3600+minute*60), s[16:]
	}
	if len(rest) == 1 && rest[0]|0x20 == 'z' {
		return at, match
	}
	if !parseOffset(&at, rest) {
		return Instant{}, None
	}
	return at, match
}

// LooksLikeDate reports whether s starts as a date does, valid or not.
func LooksLikeDate(s string) bool {
	if len(s) < 10 || s[4] != '-' || s[7] != '-' || twoDigits(s[0], s[1]) > 99 || twoDigits(s[2], s[3]) > 99 ||
		twoDigits(s[5], s[6]) > 99 || s[8]-'0' > 9 {
		return false
	}
	if s[9]-'0' > 9 {
		return s[9] == 'T'
	}
	return len(s) == 10 || len(s) > 11 && (s[10]|0x20 == 't' || s[10] == ' ') && s[11]-'0' <= 9
}

// twoDigits returns a number above 99 unless both bytes are digits.
func twoDigits(tens, units byte) uint32 {
	if tens-'0' > 9 || units-'0' > 9 {
		return 100
	}
	return uint32(tens-'0')*10 + uint32(units-'0')
}

// word returns eight bytes, the first lowest.
func word[T text](s T) uint64 {
	_ = s[7]
	return uint64(s[0]) | uint64(s[1])<<8 | uint64(s[2])<<16 | uint64(s[3])<<24 | uint64(s[4])<<32 | uint64(s[5])<<40 |
		uint64(s[6])<<48 | uint64(s[7])<<56
}

// The words of "0000-00-" and "00:00:00".
const monthPattern, clockPattern = 0x2d30302d30303030, 0x30303a30303a3030

// pairs returns in each byte the number that two digits spell from there on. It reports whether the text has a digit
// wherever the pattern has a zero, and else the same byte.
func pairs(text, pattern uint64) (uint64, bool) {
	const ones = 0x0101010101010101
	marks := (pattern >> 3 & ones) * 0xff // unlike a zero, a colon and a hyphen have that bit
	digits := text ^ pattern
	return digits*10 + digits>>8, (digits+0x76*ones|digits)&(0x80*ones)|digits&marks == 0
}

func parseDate[T text](s T) (days int64, ok bool) {
	if len(s) < 10 {
		return 0, false
	}
	parts, ok := pairs(word(s[:8]), monthPattern)
	year, month, day := uint32(parts&0xff*100+parts>>16&0xff), uint32(parts>>40&0xff), twoDigits(s[8], s[9])
	if !ok || month-1 > 11 || day == 0 {
		return 0, false
	}
	if day > 28 && day > daysInMonth(year, month) {
		return 0, false
	}
	return daysSince1970(year, month, day), true
}

func daysInMonth(year, month uint32) uint32 {
	switch {
	case month != 2:
		return 30 + (month+month/8)%2
	case year%4 == 0 && (year%100 != 0 || year%400 == 0):
		return 29
	}
	return 28
}

// shiftedEpoch counts the days from 1 March of year -400 to 1970. Counting from there
// keeps the arithmetic unsigned and puts the leap day at the end of the year.
const shiftedEpoch = 719468 + 146097

func daysSince1970(year, month, day uint32) int64 {
	year += 400
	if month < 3 {
		year, month = year-1, month+12
	}
	return int64(year*365+year/4-year/100+year/400+(153*(month-3)+2)/5+day-1) - shiftedEpoch
}

func parseFraction[T text](s T) (nsec int32, length int, match Match) {
	scale, match := int32(1e8), Exact
	for ; length < len(s) && s[length]-'0' <= 9; length++ {
		digit := int32(s[length] - '0')
		if scale == 0 && digit != 0 {
			match = Truncated
		}
		nsec += digit * scale
		scale /= 10
	}
	if length == 0 {
		return 0, 0, None
	}
	return nsec, length, match
}

func parseOffset[T text](at *Instant, s T) bool {
	var minute uint32
	switch {
	case len(s) == 0:
		at.Form |= Zoneless
		return true
	case len(s) == 5 || len(s) == 6 && s[3] == ':':
		minute = twoDigits(s[len(s)-2], s[len(s)-1])
	case len(s) != 3:
		return false
	}
	hour := twoDigits(s[1], s[2])
	if hour > 23 || minute > 59 || (s[0] != '+' && s[0] != '-') {
		return false
	}
	if at.Offset = int16(hour*60 + minute); s[0] == '-' {
		at.Offset = -at.Offset
	}
	at.Sec -= int64(at.Offset) * 60
	return true
}

// Is reports whether Parse takes the text for an instant.
func Is(text string) bool {
	_, match := Parse(text)
	return match != None
}
