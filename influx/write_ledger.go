package influx

import "hash/maphash"

// ledger numbers the points that have one series and one time, but that InfluxDB must not merge: a field comes again,
// or the position is another. It keeps hashes, and forgets the older half once it is full.
type ledger struct {
	capacity      int
	latest, older map[uint64]uint32
	// times has those of all the points in each half. One that is later need not be looked for in the older.
	times [2]span
	spans map[uint64]*spans // by series and field
}

// claim is a field of a point.
type claim struct {
	series   uint64
	time     int64
	position position
	field    string
}

// spans are the times of a field in the latest half, in the older one, and in what is forgotten.
type spans [3]span

type span struct {
	from, to int64
	isSet    bool
}

func (s *span) widen(other span) {
	if !s.isSet {
		*s = other
	} else if other.isSet {
		s.from, s.to = min(s.from, other.from), max(s.to, other.to)
	}
}

var seed = maphash.MakeSeed()

func seriesOf(measurement string, tags []tag) uint64 {
	hash := maphash.String(seed, measurement)
	for _, t := range tags {
		hash = maphash.Comparable(seed, [2]uint64{hash, maphash.Comparable(seed, t)})
	}
	return hash
}

func (l *ledger) get(key uint64, time int64) uint32 {
	if count, ok := l.latest[key]; ok || time > l.times[1].to {
		return count
	}
	return l.older[key]
}

func (l *ledger) count(key uint64, time int64) uint32 {
	count := l.get(key, time) + 1
	l.latest[key] = count
	return count
}

// enter returns the number of the point, from 1, and whether no forgotten one could be the same.
func (l *ledger) enter(c claim) (repeat uint32, isSure bool) {
	if isSure = true; l.latest == nil || len(l.latest) >= l.capacity {
		isSure = l.forget()
	}
	field := maphash.Comparable(seed, claim{series: c.series, field: c.field})
	if l.spans[field] == nil {
		l.spans[field] = new(spans)
	}
	own := l.spans[field]
	own[0].widen(span{c.time, c.time, true})
	l.times[0].widen(own[0])

	// The nth result of each field at one position goes to the same point.
	nth := l.count(maphash.Comparable(seed, c), c.time)
	c.field = ""
	point := maphash.Comparable(seed, [2]uint64{maphash.Comparable(seed, c), uint64(nth)})
	if repeat = l.get(point, c.time); repeat == 0 {
		repeat = l.count(maphash.Comparable(seed, [2]uint64{c.series, uint64(c.time)}), c.time)
		l.latest[point] = repeat
	}
	return repeat, isSure && (!own[2].isSet || c.time < own[2].from || c.time > own[2].to)
}

// forget reports false if there are too many series even to keep their spans.
func (l *ledger) forget() (keepsSpans bool) {
	l.older, l.latest, l.times = l.latest, make(map[uint64]uint32, len(l.latest)), [2]span{1: l.times[0]}
	if keepsSpans = len(l.spans) <= l.capacity; !keepsSpans || l.spans == nil {
		l.spans = map[uint64]*spans{}
	}
	for _, own := range l.spans {
		own[2].widen(own[1])
		own[0], own[1] = span{}, own[0]
	}
	return keepsSpans
}
