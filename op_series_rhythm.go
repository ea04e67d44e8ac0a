package obsjson

import (
	"math"
	"slices"
	"time"
)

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
	repeats   int           // the distances that are the step
	absent    int           // the steps that have no time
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
