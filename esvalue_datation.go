package obsjson

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has the values of KindDatation: instants, and slots of one or more intervals.

// Period is one interval of a slot.
type Period struct{ Start, End time.Time }

// Time returns an instant that keeps the offset and the nanoseconds of t.
// The year must be from 0 to 9999.
func Time(t time.Time) ESValue {
	at, ok := instant.FromTime(t)
	if !ok {
		return invalidValue("the year of %v is not from 0 to 9999", t)
	}
	return instantValue(at)
}

// Instant returns the instant that a text spells, in RFC 3339 or a form close to it. Unlike
// [Time] it can make one without a zone ("2021-01-05T10:00") or a time of day ("2021-01-05").
func Instant(text string) ESValue {
	at, match := instant.Parse(text)
	if match == instant.None {
		return invalidValue("%s is not an instant", syntax.Quote(text))
	}
	return instantValue(at)
}

// Interval returns the time from start to end.
func Interval(start, end time.Time) ESValue { return Slot(Period{start, end}) }

// Slot returns one or more intervals as one value. None may end before it starts.
func Slot(periods ...Period) ESValue {
	if len(periods) == 0 {
		return invalidValue("a slot needs at least one interval")
	}
	var packed []byte
	for _, period := range periods {
		start, startFits := instant.FromTime(period.Start)
		end, endFits := instant.FromTime(period.End)
		if !startFits || !endFits || end.Compare(start) < 0 {
			return invalidValue("the interval from %v to %v must run forward, within the years 0 to 9999", period.Start,
				period.End)
		}
		packed = appendInterval(packed, start, end)
	}
	return slotValue(packed)
}

// IntervalsFromTexts is [Slot] for a start and an end, or several of each in turn, that are spelt
// as for [Instant].
func IntervalsFromTexts(bounds ...string) ESValue {
	if len(bounds) == 0 || len(bounds)%2 != 0 {
		return invalidValue("found %d bounds, expected a start and an end for each interval", len(bounds))
	}
	var packed []byte
	for pair := range slices.Chunk(bounds, 2) {
		start, end := Instant(pair[0]), Instant(pair[1])
		if start.Err() != nil || end.Err() != nil || end.Compare(start) < 0 {
			return invalidValue("%s and %s are not two instants in order", syntax.Quote(pair[0]), syntax.Quote(pair[1]))
		}
		packed = appendInterval(packed, start.bound(0), end.bound(0))
	}
	return slotValue(packed)
}

// InstantTexts returns the text of an instant, or of each start and end of a slot, and nil for any other value.
// Unlike a [time.Time], a text shows that there is no zone or no time of day. [Instant] and
// [IntervalsFromTexts] take it back.
func (v ESValue) InstantTexts() (texts []string) {
	for i := range v.boundCount() {
		texts = append(texts, v.bound(i).String())
	}
	return texts
}

// Time returns an instant, in its own offset. One without a zone is in UTC.
func (v ESValue) Time() (time.Time, bool) {
	if v.form != formInstant {
		return time.Time{}, false
	}
	return v.bound(0).Time(), true
}

// Periods returns the intervals of a slot, or the one of an interval.
func (v ESValue) Periods() ([]Period, bool) {
	if v.form != formSlot {
		return nil, false
	}
	periods := make([]Period, v.boundCount()/2)
	for i := range periods {
		periods[i] = Period{v.bound(2 * i).Time(), v.bound(2*i + 1).Time()}
	}
	return periods, true
}

// Span returns the earliest and the latest time of an instant, an interval or a slot.
func (v ESValue) Span() (start, end time.Time, ok bool) {
	if v.boundCount() == 0 {
		return start, end, false
	}
	first, last := v.extent()
	return first.Time(), last.Time(), true
}

// extent returns the earliest and the latest bound of a value that has any.
func (v ESValue) extent() (first, last instant.Instant) {
	first, last = v.bound(0), v.bound(0)
	for i := 1; i < v.boundCount(); i++ {
		first, last = widen(first, last, v.bound(i))
	}
	return first, last
}

// asDatation reads a text as an instant, which is how an Ilist has one.
func (v ESValue) asDatation() ESValue {
	v, _ = asKind(v, KindDatation)
	return v
}

// hasOffset reports whether a time starts in a zone other than UTC.
func (v ESValue) hasOffset() bool {
	v = v.asDatation()
	return v.boundCount() > 0 && v.bound(0).Offset != 0
}

// inZone returns a datation in which the bounds that pass a test are read off the clock or the calendar of a zone.
func (v ESValue) inZone(zone *time.Location, isLocal func(instant.Instant) bool) ESValue {
	bound := func(i int) instant.Instant {
		at := v.bound(i)
		if !isLocal(at) {
			return at
		}
		if zoned, inRange := instant.FromTime(at.TimeIn(zone)); inRange {
			return zoned
		}
		return at
	}
	switch v.form {
	case formInstant:
		return instantValue(bound(0)).Named(v.name)
	case formSlot:
		var packed []byte
		for i := 0; i < v.boundCount(); i += 2 {
			start, end := widen(bound(i), bound(i), bound(i+1)) // the clocks may change in between
			packed = appendInterval(packed, start, end)
		}
		return slotValue(packed).Named(v.name)
	}
	return v
}

// isDate reports whether the value is a date alone, without a name.
func (v ESValue) isDate() bool {
	return v.form == formInstant && v.name == "" && v.bound(0).Form&instant.DateOnly != 0
}

// day returns the date with which a time, or the start of an interval, is written. It is null for any other value.
func (v ESValue) day() ESValue {
	if v = v.asDatation(); v.boundCount() == 0 {
		return ESValue{}
	}
	return instantValue(v.bound(0).Date())
}

// widen extends the span from first to last so that it includes at.
func widen(first, last, at instant.Instant) (instant.Instant, instant.Instant) {
	if at.Compare(first) < 0 {
		first = at
	}
	if at.Compare(last) > 0 {
		last = at
	}
	return first, last
}

const packedInstantSize = 16

// packInstant spreads an instant over two words: the seconds in a, and in b the nanoseconds (upper
// 32 bits), the offset (bits 8 to 23) and the flags of its spelling (lowest 8 bits).
func packInstant(at instant.Instant) (a, b uint64) {
	return uint64(at.Sec), uint64(at.Nsec)<<32 | uint64(uint16(at.Offset))<<8 | uint64(at.Form)
}

func unpackInstant(a, b uint64) instant.Instant {
	return instant.Instant{Sec: int64(a), Nsec: int32(b >> 32), Offset: int16(b >> 8), Form: instant.Form(uint8(b))}
}

// unpackWord reads the first eight bytes of a packed text.
func unpackWord(packed string) uint64 { return binary.LittleEndian.Uint64([]byte(packed[:8])) }

func instantValue(at instant.Instant) ESValue {
	a, b := packInstant(at)
	return ESValue{kind: KindDatation, form: formInstant, a: a, b: b}
}

// appendInterval adds an interval to the text of a slot.
func appendInterval(packed []byte, start, end instant.Instant) []byte {
	for _, at := range [2]instant.Instant{start, end} {
		a, b := packInstant(at)
		packed = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(packed, a), b)
	}
	return packed
}

func slotValue(packed []byte) ESValue {
	return ESValue{kind: KindDatation, form: formSlot, text: string(packed)}
}

// boundCount returns 1 for an instant, 2 for each interval of a slot, and otherwise 0.
func (v ESValue) boundCount() int {
	switch v.form {
	case formInstant:
		return 1
	case formSlot:
		return len(v.text) / packedInstantSize
	}
	return 0
}

// bound returns the instant itself, or a slot's start (even i) or end (odd i) of interval i/2.
func (v ESValue) bound(i int) instant.Instant {
	if v.form == formInstant {
		return unpackInstant(v.a, v.b)
	}
	packed := v.text[i*packedInstantSize:]
	return unpackInstant(unpackWord(packed), unpackWord(packed[8:]))
}

// instant reads a string that spells an instant, or a CBOR time tag.
func (r *valueReader) instant(n syntax.Node) (instant.Instant, bool) {
	if n.Kind() == syntax.Time {
		return n.Instant(), true
	}
	if n.Kind() != syntax.String {
		return instant.Instant{}, false
	}
	at, match := instant.Parse(n.Bytes())
	if match == instant.Truncated {
		r.finding(n.Offset(), "the digits below a nanosecond are not kept")
	}
	return at, match != instant.None
}

// instantOrName reads a string that stands alone in a datation: it is an instant if it parses as
// one, and otherwise a name such as "noon" (docs/format.md, "Values").
func (r *valueReader) instantOrName(n syntax.Node) ESValue {
	if at, ok := r.instant(n); ok {
		return instantValue(at)
	}
	name := n.Text()
	if instant.LooksLikeDate(name) {
		r.finding(n.Offset(), "%s is shaped like a date but is none, so it is read as a name", syntax.Quote(name))
	}
	return ESValue{kind: KindDatation, name: name}
}

// datation reads an instant, a slot or a bare interval.
func (r *valueReader) datation(n syntax.Node) (ESValue, error) {
	if at, ok := r.instant(n); ok {
		return instantValue(at), nil
	}
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return ESValue{}, n.Mismatch("an instant, an interval [[start,end]] or a slot")
	}
	if n.First().Kind() != syntax.Array {
		packed, err := r.interval(nil, n)
		return slotValue(packed), err
	}
	var packed []byte
	for _, item := range n.Items() {
		var err error
		if packed, err = r.interval(packed, item); err != nil {
			return ESValue{}, err
		}
	}
	return slotValue(packed), nil
}

// interval reads [start,end] and appends it to the text of a slot.
func (r *valueReader) interval(packed []byte, n syntax.Node) ([]byte, error) {
	if n.Kind() != syntax.Array || n.Len() != 2 {
		return nil, n.Mismatch("an interval of exactly two instants")
	}
	var bounds [2]instant.Instant
	for i, item := range n.Items() {
		var ok bool
		if bounds[i], ok = r.instant(item); !ok {
			return nil, item.Mismatch("an instant")
		}
	}
	if bounds[1].Compare(bounds[0]) < 0 {
		return nil, faultAt(n.Offset(), "the interval ends at %v, before it starts at %v", bounds[1], bounds[0])
	}
	return appendInterval(packed, bounds[0], bounds[1]), nil
}
