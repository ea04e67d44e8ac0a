package obsjson

import (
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

// rhythmOf takes times that ascend.
func rhythmOf(times []time.Time) (r rhythm) {
	if len(times) < 2 {
		return r
	}
	distances := make([]time.Duration, len(times)-1)
	for i := range distances {
		distances[i] = nominal(between(times[i], times[i+1]))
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
	isOffBeat := slices.ContainsFunc(distances, func(d time.Duration) bool { return d != r.step && d%r.step != 0 })
	r.isRegular = (2*r.repeats > len(distances) || 4*r.repeats > len(distances) && !isOffBeat) && r.step < math.MaxInt64
	if r.isSteady = r.isRegular; !r.isRegular {
		r.step, r.repeats = distances[len(distances)/2], 0
		for _, d := range distances {
			if max(d-r.step, r.step-d) <= r.step/10 {
				r.repeats++
			}
		}
		r.isSteady = 2*r.repeats > len(distances) && r.step < math.MaxInt64
	}
	for i := 1; i < len(times) && r.isSteady; i++ {
		r.absent += max(0, r.steps(times[i-1], times[i], 0.5)-1)
	}
	return r
}

// steps returns how many fit between two times, if the last may lack a share of its length.
func (r rhythm) steps(from, to time.Time, lacking float64) int64 {
	switch d := between(from, to); {
	case d == math.MaxInt64:
	case d == r.step:
		return 1
	case d%r.step == 0:
		return int64(d / r.step)
	}
	return int64(min(secondsBetween(from, to)/r.step.Seconds()+lacking, 1<<62))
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
