package obsjson

import (
	"math"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
)

// A day, and the steps that stand for a month and a year of any length.
const (
	oneDay    = 24 * time.Hour
	meanMonth = 2_629_746 * time.Second
	meanYear  = 12 * meanMonth
)

// timeline is the moments at which an observation's rows start.
type timeline struct {
	times   []time.Time  // ascending, each once
	ofRow   keyset.Cells // the position of a row's time, or len(times) if it has none
	untimed int          // rows
	rhythm
}

// rhythm is how far apart some times are.
type rhythm struct {
	step      time.Duration // the most usual distance, or else the median; math.MaxInt64 past 292 years
	isRegular bool          // most distances are the step, or many are and the rest are its multiples
	repeats   int           // the distances that are the step
	absent    int           // the steps that have no time
}

func newTimeline(o *Ilist) (t timeline) {
	values, keys := o.Values(KeyDatation), o.Keys(KeyDatation)
	starts := make([]time.Time, len(values))
	var timed []int
	for key, v := range values {
		if start, _, hasTime := v.Span(); hasTime {
			starts[key], timed = start, append(timed, key)
		}
	}
	slices.SortFunc(timed, func(a, b int) int { return starts[a].Compare(starts[b]) })
	positions := slices.Repeat([]int{-1}, len(values))
	for _, key := range timed {
		if len(t.times) == 0 || starts[key].After(t.times[len(t.times)-1]) {
			t.times = append(t.times, starts[key])
		}
		positions[key] = len(t.times) - 1
	}
	t.ofRow = keyset.Cells{OfRow: make([]uint32, o.Len()), Count: len(t.times) + 1}
	for row, key := range keys {
		if t.ofRow.OfRow[row] = uint32(positions[key]); positions[key] < 0 {
			t.ofRow.OfRow[row] = uint32(len(t.times))
			t.untimed++
		}
	}
	t.rhythm = rhythmOf(t.times)
	return t
}

func (t *timeline) summary() TimeSummary {
	return TimeSummary{Count: len(t.times), Untimed: t.untimed, Step: t.step, IsRegular: t.isRegular,
		Absent: int64(t.absent)}
}

func rhythmOf(times []time.Time) (r rhythm) {
	if len(times) < 2 {
		return r
	}
	distances := make([]time.Duration, len(times)-1)
	for i := range distances {
		distances[i] = nominal(times[i+1].Sub(times[i]))
	}
	slices.Sort(distances)
	for start, end := 0, 0; start < len(distances); start = end {
		for end < len(distances) && distances[end] == distances[start] {
			end++
		}
		if end-start > r.repeats {
			r.step, r.repeats = distances[start], end-start
		}
	}
	isOffBeat := slices.ContainsFunc(distances, func(d time.Duration) bool { return d%r.step != 0 })
	r.isRegular = 2*r.repeats > len(distances) || 4*r.repeats > len(distances) && !isOffBeat
	if !r.isRegular || r.step == math.MaxInt64 {
		return rhythm{step: distances[len(distances)/2]}
	}
	for _, distance := range distances {
		r.absent += max(0, int(min(math.Round(float64(distance)/float64(r.step)), 1e6))-1)
	}
	return r
}

// nominal gives all months one length, and so all years.
func nominal(d time.Duration) time.Duration {
	switch {
	case 28*oneDay-time.Hour <= d && d <= 31*oneDay+time.Hour:
		return meanMonth
	case d == 365*oneDay || d == 366*oneDay:
		return meanYear
	}
	return d
}

// absentFrom returns at how many times a series should have a row and has none. Those are the times of the whole,
// unless it keeps a slower clock of its own, or nothing keeps a clock at all.
func (t *timeline) absentFrom(rows []uint32) int {
	isOwn := make([]bool, t.ofRow.Count)
	for _, row := range rows {
		isOwn[t.ofRow.OfRow[row]] = true
	}
	var own []time.Time
	for i, at := range t.times {
		if isOwn[i] {
			own = append(own, at)
		}
	}
	if len(own) == len(t.times) || own == nil {
		return 0
	}
	const fewestRepeats = 3
	switch r := rhythmOf(own); {
	case r.isRegular && r.repeats >= fewestRepeats && (r.step > t.step || !t.isRegular):
		before, after := own[0].Sub(t.times[0]), t.times[len(t.times)-1].Sub(own[len(own)-1])
		return r.absent + int(min(before/r.step+after/r.step, 1e9))
	case t.isRegular:
		return len(t.times) - len(own)
	}
	return 0
}

// parts returns into how many to cut the span: no more than it has steps, or than the most that are wanted.
func (t *timeline) parts(most int) int { return min(most, len(t.times)+t.absent) }

// partOf returns in which of some equal parts of the span a row is, or -1 if it has no time.
func (t *timeline) partOf(row uint32, parts int) int {
	position := int(t.ofRow.OfRow[row])
	switch {
	case position == len(t.times):
		return -1
	case parts == len(t.times):
		return position
	}
	since := func(at time.Time) float64 { // a Duration holds only 292 years
		return float64(at.Unix()-t.times[0].Unix()) + float64(at.Nanosecond()-t.times[0].Nanosecond())/1e9
	}
	half := t.step.Seconds() / 2 // each time stands in the middle of its step
	share := (since(t.times[position]) + half) / (since(t.times[len(t.times)-1]) + 2*half)
	return min(parts-1, int(share*float64(parts)))
}
