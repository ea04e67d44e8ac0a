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
	moments
	rhythm
	isStaggered bool // the rhythm is that of the series, whose times fall between one another's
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
	t.moments = momentsOf(t.times)
	t.rhythm = t.findRhythm()
	return t
}

func (s *summarizer) timeSummary() TimeSummary {
	t := &s.timeline
	if len(t.times) == 0 {
		return TimeSummary{Untimed: t.untimed, Names: s.list.Values(KeyDatation)}
	}
	return TimeSummary{Count: len(t.times), Untimed: t.untimed, Step: t.step, IsRegular: t.isRegular, Absent: t.absent}
}

// track is the times of one series.
type track struct {
	moments
	rhythm
}

// trackOf takes the rows of a series in the order of their times.
func (t *timeline) trackOf(rows []uint32) track {
	var own []time.Time
	for i, row := range rows {
		if at := t.ofRow.OfRow[row]; int(at) < len(t.times) && (i == 0 || at != t.ofRow.OfRow[rows[i-1]]) {
			own = append(own, t.times[at])
		}
	}
	m := momentsOf(own)
	r := m.findRhythm()
	m.gaps = nil // there may be one for each row
	return track{m, r}
}

// keepsAClock is false of a series that is too short to be sure of its step.
func (s track) keepsAClock() bool { return s.isSteady && s.repeats >= 3 }

// followSeries gives the whole the shortest step of its series, if those keep clocks that do not add up to one. So
// hourly stations that are polled 5 seconds apart are hourly, with no 5-second steps absent.
func (t *timeline) followSeries(tracks []track) {
	var fastest rhythm
	var clocked, all int
	for _, s := range tracks {
		if all += s.count; s.keepsAClock() || s.isSteady && s.step > 10*t.step {
			if clocked += s.count; fastest.step == 0 || s.step < fastest.step {
				fastest = s.rhythm
			}
		}
	}
	if 2*clocked <= all || t.isSteady && (t.absent == 0 || t.step >= fastest.step/10*9) {
		return
	}
	t.rhythm, t.isStaggered = fastest, true
	// A round of polling takes some of a step, so less than one may be left between two.
	t.absent = t.absentIn(t.gaps, 0.9)
}

// absentFrom returns at how many times a series should have a row and has none. Those are the times of the whole,
// unless it keeps a slower clock of its own, or nothing keeps a clock at all.
func (t *timeline) absentFrom(s track) int64 {
	const slack = 0.1 // of a step, for a clock that wavers
	if s.count == t.count || s.count == 0 {
		return 0
	}
	switch first, last := t.first, t.last; {
	case s.keepsAClock() && (s.step > t.step || !t.isRegular || t.isStaggered):
		lacking := slack
		if s.isRegular {
			lacking = 0
		}
		return s.absent + s.steps(first, s.first, lacking) + s.steps(s.last, last, lacking)
	case t.isStaggered:
		return max(0, t.steps(first, last, 0)+1-t.absent-int64(s.count))
	case t.isSteady:
		return int64(t.count - s.count)
	}
	return 0
}

// parts returns into how many to cut the span: no more than it has steps, or than the most that are wanted.
func (t *timeline) parts(most int) int {
	if t.isStaggered {
		return int(min(int64(most), t.steps(t.first, t.last, 0)+1))
	}
	return int(min(int64(most), int64(t.count)+t.absent))
}

// partOf returns in which of some equal parts of the span a row is, or -1 if it has no time.
func (t *timeline) partOf(row uint32, parts int) int {
	position := int(t.ofRow.OfRow[row])
	switch {
	case position == len(t.times):
		return -1
	case parts == len(t.times) && !t.isStaggered:
		return position
	}
	since := func(at time.Time) float64 { return secondsBetween(t.times[0], at) }
	half := t.step.Seconds() / 2 // each time stands in the middle of its step
	share := (since(t.times[position]) + half) / (since(t.times[len(t.times)-1]) + 2*half)
	return min(parts-1, int(share*float64(parts)))
}
