package instant

// Run reads or writes a column of instants. It remembers the last date, which the next instant mostly shares, and so
// skips the calendar.
type Run struct {
	date [dateLength]byte
	days int64 // since 1970

	// Parse also remembers what followed the last time of day, such as an offset, and what that text gave at midnight.
	length   int
	ending   uint64
	midnight Instant
}

const dateLength = len("2006-01-02")

// Parse is the function Parse.
func (r *Run) Parse(s []byte) (Instant, Match) {
	if len(s) < dateLength {
		return Parse(s)
	}
	if [dateLength]byte(s) != r.date || s[0] == 0 {
		days, ok := parseDate(s)
		if !ok {
			return Instant{}, None
		}
		r.date, r.days, r.length = [dateLength]byte(s), days, 0
		return parseAfterDate(s, days)
	}
	if len(s) < clockEnd || len(s) > clockEnd+8 || s[dateLength] != 'T' && s[dateLength] != ' ' {
		return parseAfterDate(s, r.days)
	}
	seconds, ok := clockSeconds(s)
	ending := word(s[len(s)-8:]) >> (8 * (clockEnd + 8 - len(s)))
	if ok && len(s) == r.length && ending == r.ending {
		at := r.midnight
		at.Sec += seconds
		return at, Exact
	}
	at, match := parseAfterDate(s, r.days)
	if ok && match == Exact {
		r.length, r.ending, r.midnight = len(s), ending, at
		r.midnight.Sec -= seconds
	}
	return at, match
}

const clockEnd = len("2006-01-02T15:04:05")

// clockSeconds reads the time of day of a text that has seconds, unless those are 60.
func clockSeconds(s []byte) (int64, bool) {
	parts, ok := pairs(word(s[clockEnd-8:clockEnd]), clockPattern)
	hour, minute, second := parts&0xff, parts>>24&0xff, parts>>48&0xff
	return int64(hour*3600 + minute*60 + second), ok && hour < 24 && minute < 60 && second < 60
}
