package instant

// Run reads or writes a column of instants. It remembers the last date, which the next instant mostly shares, and so
// skips the calendar.
type Run struct {
	date [dateLength]byte
	days int64 // since 1970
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
		r.date, r.days = [dateLength]byte(s), days
	}
	return parseAfterDate(s, r.days)
}
