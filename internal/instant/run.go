package instant

// Run reads or writes a column of instants. It remembers the last date, which the next
// instant mostly shares, and so skips the calendar for whole seconds in UTC.
type Run struct {
	text     [wholeUTC]byte // the last instant of that form
	midnight int64          // when its day began
}

const (
	wholeUTC   = len("2006-01-02T15:04:05Z")
	clockStart = len("2006-01-02T")
)

func (r *Run) remember(at Instant, text []byte) {
	if len(text) == wholeUTC && at == (Instant{Sec: at.Sec}) && text[wholeUTC-1] == 'Z' {
		r.text, r.midnight = [wholeUTC]byte(text), at.Sec-(at.Sec+shiftedEpoch*86400)%86400
	}
}

// Parse is the function Parse. The run may be nil.
func (r *Run) Parse(s []byte) (Instant, Match) {
	if r == nil {
		return Parse(s)
	}
	if len(s) == wholeUTC && s[0] != 0 && [clockStart]byte(s) == [clockStart]byte(r.text[:]) && s[13] == ':' &&
		s[16] == ':' && s[19] == 'Z' {
		hour, minute, second := twoDigits(s[11], s[12]), twoDigits(s[14], s[15]), twoDigits(s[17], s[18])
		if hour < 24 && minute < 60 && second < 60 {
			return Instant{Sec: r.midnight + int64(hour*3600+minute*60+second)}, Exact
		}
	}
	at, match := Parse(s)
	if match == Exact {
		r.remember(at, s)
	}
	return at, match
}

// Append is Instant.Append.
func (r *Run) Append(dst []byte, at Instant) []byte {
	start, clock := len(dst), uint64(at.Sec-r.midnight)
	if clock >= 86400 || r.text[0] == 0 || at != (Instant{Sec: at.Sec}) || cap(dst)-start < wholeUTC {
		dst = at.Append(dst)
		r.remember(at, dst[start:])
		return dst
	}
	dst = dst[:start+wholeUTC]
	text := (*[wholeUTC]byte)(dst[start:])
	*text = r.text
	putClock(text[clockStart:], uint32(clock), 0)
	return dst
}
