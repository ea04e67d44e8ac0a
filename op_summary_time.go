package obsjson

import (
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
)

// timeline is the moments at which an observation's rows start.
type timeline struct {
	times   []time.Time  // ascending, each once
	ofRow   keyset.Cells // the position of a row's time, or len(times) if it has none
	untimed int          // rows
	rhythm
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
