package obsjson

import (
	"math"
	"slices"
	"time"
)

// This file has what a Summarizer keeps of one series.

type seriesFlow struct {
	SeriesSummary
	moments
	latest  time.Time
	lastGap int // the position of the one that came last
	curve   curve
}

// pass takes the time of a row, with its number or NaN.
func (s *seriesFlow) pass(at time.Time, number float64) {
	if !math.IsNaN(number) && !math.IsInf(number, 0) {
		s.curve.add(at.Unix(), number)
	}
	switch m := &s.moments; {
	case m.count == 0:
		m.first, m.last, m.count = at, at, 1
	case at.After(m.last):
		s.addGap(m.last, at)
		m.last = at
	case at.Before(m.first):
		s.addGap(at, m.first)
		m.first = at
	case !at.Equal(s.latest): // it is out of order, and fills a gap or is a repeat
		m.count++
	}
	s.latest = at
}

func (s *seriesFlow) addGap(from, to time.Time) {
	const mostExact = 64 // past so many kinds of gap, one counts with another that is within a hundredth of it
	m, length := &s.moments, between(from, to)
	if m.count++; s.lastGap >= len(m.gaps) || m.gaps[s.lastGap].length != length {
		s.lastGap = slices.IndexFunc(m.gaps, func(g gap) bool {
			return g.length == length || len(m.gaps) > mostExact && (g.length-length).Abs() <= length/100
		})
	}
	if s.lastGap < 0 {
		s.lastGap, m.gaps = len(m.gaps), append(m.gaps, gap{length: length, seconds: secondsBetween(from, to)})
	}
	m.gaps[s.lastGap].count++
}

// curve has the means of a series in equal spans of time, which grow as it does.
type curve struct {
	shift uint  // a span is 2 to this power of seconds
	first int64 // the number of the first span, from 1970
	spans []meanOf
}

type meanOf struct{ mean, count float64 }

func (m *meanOf) add(other meanOf) {
	if m.count += other.count; other.count > 0 {
		share := other.count / m.count
		m.mean += other.mean*share - m.mean*share // which cannot overflow
	}
}

func (c *curve) add(second int64, number float64) {
	const mostSpans = 128
	if c.spans == nil {
		c.first = second
	}
	for at := second>>c.shift - c.first; at < 0 || at >= int64(len(c.spans)); at = second>>c.shift - c.first {
		switch {
		case max(at+1, int64(len(c.spans))-at) > mostSpans:
			c.widen()
		case at < 0:
			c.spans, c.first = append(make([]meanOf, -at), c.spans...), c.first+at
		default:
			c.spans = append(c.spans, make([]meanOf, at+1-int64(len(c.spans)))...)
		}
	}
	c.spans[second>>c.shift-c.first].add(meanOf{number, 1})
}

func (c *curve) widen() {
	wider := make([]meanOf, (c.first+int64(len(c.spans))-1)>>1-c.first>>1+1)
	for i, span := range c.spans {
		wider[(c.first+int64(i))>>1-c.first>>1].add(span)
	}
	c.shift, c.first, c.spans = c.shift+1, c.first>>1, wider
}

func (c *curve) clone() curve { return curve{c.shift, c.first, slices.Clone(c.spans)} }

// meansOf returns those of some curves together, in equal parts of a time.
func meansOf(curves []curve, first, last time.Time, parts int) []float64 {
	all, whole := make([]meanOf, parts), float64(last.Unix()-first.Unix()+1)
	partOf := func(second int64) int {
		return min(max(int(float64(second-first.Unix())/whole*float64(parts)), 0), parts-1)
	}
	for _, c := range curves {
		for i, span := range c.spans {
			start := (c.first + int64(i)) << c.shift
			for part := partOf(start); part <= partOf(start+1<<c.shift-1); part++ {
				all[part].add(span)
			}
		}
	}
	means := make([]float64, parts)
	for i, m := range all {
		if means[i] = m.mean; m.count == 0 {
			means[i] = math.NaN()
		}
	}
	return means
}
