package obsjson

import (
	"cmp"
	"math"
	"slices"
	"time"
)

// This file finds the step of a series, for Summarize and for the coverage of Aggregate.

// A day, and the steps that stand for a month and a year of any length.
const (
	oneDay    = 24 * time.Hour
	meanMonth = 2_629_746 * time.Second
	meanYear  = 12 * meanMonth
)

// rhythm is how far apart some times are.
type rhythm struct {
	step      time.Duration // the most usual distance, or else the median; math.MaxInt64 past 292 years
	isRegular bool          // most distances are the step, or many are and the rest are its multiples
	isSteady  bool          // it is regular, or most distances are within a tenth of the step, as if polled
	repeats   int           // the distances that are the step, or if it is only steady, that are near it
	absent    int64         // the steps that have no time, if it is steady
}

// moments describes some distinct times by the gaps between them.
type moments struct {
	first, last time.Time
	count       int
	gaps        []gap
}

// gap is a distance that occurs so many times.
type gap struct {
	length  time.Duration
	seconds float64
	count   int
}

func gapOf(from, to time.Time) gap { return gap{between(from, to), secondsBetween(from, to), 1} }

// momentsOf takes times that ascend.
func momentsOf(times []time.Time) (m moments) {
	if m.count = len(times); m.count > 0 {
		m.first, m.last = times[0], times[m.count-1]
	}
	for i := 1; i < len(times); i++ {
		if last := len(m.gaps) - 1; last >= 0 && m.gaps[last].length == between(times[i-1], times[i]) &&
			m.gaps[last].length < math.MaxInt64 {
			m.gaps[last].count++
		} else {
			m.gaps = append(m.gaps, gapOf(times[i-1], times[i]))
		}
	}
	return m
}

func (m *moments) findRhythm() (r rhythm) {
	gaps, all := slices.Clone(m.gaps), 0
	for i := range gaps {
		gaps[i].length, all = nominal(gaps[i].length), all+gaps[i].count
	}
	slices.SortFunc(gaps, func(a, b gap) int { return cmp.Compare(a.length, b.length) })
	var median time.Duration
	for i, passed, repeats := 0, 0, 0; i < len(gaps); i++ {
		if i > 0 && gaps[i].length != gaps[i-1].length {
			repeats = 0
		}
		if repeats += gaps[i].count; repeats > r.repeats {
			r.step, r.repeats = gaps[i].length, repeats
		}
		if passed <= all/2 {
			median = gaps[i].length
		}
		passed += gaps[i].count
	}
	isOffBeat := slices.ContainsFunc(gaps, func(g gap) bool { return g.length != r.step && g.length%r.step != 0 })
	r.isRegular = (2*r.repeats > all || 4*r.repeats > all && !isOffBeat) && r.step < math.MaxInt64
	if r.isSteady = r.isRegular; !r.isRegular {
		r.step, r.repeats = median, 0
		for _, g := range gaps {
			if (g.length - r.step).Abs() <= r.step/10 {
				r.repeats += g.count
			}
		}
		r.isSteady = 2*r.repeats > all && r.step < math.MaxInt64
	}
	if r.isSteady {
		r.absent = r.absentIn(m.gaps, 0.5)
	}
	return r
}

// absentIn counts the steps that some gaps pass over.
func (r rhythm) absentIn(gaps []gap, lacking float64) (absent int64) {
	for _, g := range gaps {
		absent += int64(g.count) * max(0, r.stepsIn(g, lacking)-1)
	}
	return absent
}

// steps returns how many fit between two times, if the last may lack a share of its length.
func (r rhythm) steps(from, to time.Time, lacking float64) int64 {
	return r.stepsIn(gapOf(from, to), lacking)
}

func (r rhythm) stepsIn(g gap, lacking float64) int64 {
	if g.length < math.MaxInt64 && g.length%r.step == 0 {
		return int64(g.length / r.step)
	}
	return int64(min(g.seconds/r.step.Seconds()+lacking, 1<<62))
}

// between is to.Sub(from), at a fraction of its cost where that cannot overflow.
func between(from, to time.Time) time.Duration {
	if seconds := to.Unix() - from.Unix(); 0 <= seconds && seconds < 1<<32 {
		return time.Duration(seconds)*time.Second + time.Duration(to.Nanosecond()-from.Nanosecond())
	}
	return to.Sub(from)
}

// secondsBetween is for times that may be more than the 292 years of a Duration apart.
func secondsBetween(from, to time.Time) float64 {
	return float64(to.Unix()-from.Unix()) + float64(to.Nanosecond()-from.Nanosecond())/1e9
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
