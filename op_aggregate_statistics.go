package obsjson

import (
	"cmp"
	"math"
	"strconv"

	"github.com/obsjson/obsjson/internal/stats"
)

// Statistic is what [Observation.Aggregate] makes of the numbers of a group of rows.
type Statistic uint8

// The statistics. Of a group without numbers, StatCount is 0 and each other is null.
const (
	StatMean Statistic = iota
	StatMin
	StatMax
	StatSum
	StatCount
	StatMedian
	StatFirst // the earliest in time, and among those in the order of the rows
	StatLast
)

var statisticNames = [...]string{"mean", "min", "max", "sum", "count", "median", "first", "last"}

// String returns the name that the feature "statistic" has for it, such as "max".
func (s Statistic) String() string {
	if int(s) >= len(statisticNames) {
		return "Statistic(" + strconv.Itoa(int(s)) + ")"
	}
	return statisticNames[s]
}

func (v ESValue) counts() bool { return v.isNumber() && v.name == "" }

// numberGroup is the numbers of one group of rows.
type numberGroup struct {
	results *column
	times   []uint32 // the rank of each row's datation, if that is needed
	rows    []uint32
	numbers []float64 // of those rows
	scratch []float64
}

func (g *numberGroup) gather(rows []uint32) {
	g.rows, g.numbers = g.rows[:0], g.numbers[:0]
	for _, row := range rows {
		if f := g.results.float(int(row)); !math.IsNaN(f) &&
			(len(g.results.values) == 0 || g.results.at(int(row)).counts()) {
			g.rows, g.numbers = append(g.rows, row), append(g.numbers, f)
		}
	}
}

func (g *numberGroup) statistic(s Statistic) ESValue {
	switch {
	case s == StatCount:
		return Int(int64(len(g.rows)))
	case len(g.rows) == 0:
		return ESValue{}
	case s == StatMean:
		return Float(stats.Mean(g.numbers))
	case s == StatSum:
		return Float(stats.Sum(g.numbers))
	case s == StatMedian:
		g.scratch = append(g.scratch[:0], g.numbers...)
		return Float(stats.Median(g.scratch))
	}
	// The others are one of the results, which stays exact even if it is a big integer.
	best := 0
	for i := range g.rows {
		if g.displaces(s, i, best) {
			best = i
		}
	}
	return g.results.at(int(g.rows[best]))
}

// displaces reports whether the number at one position is a better answer than that at an earlier one.
func (g *numberGroup) displaces(s Statistic, at, best int) bool {
	row, bestRow := g.rows[at], g.rows[best]
	switch s {
	case StatFirst:
		return g.times != nil && g.times[row] < g.times[bestRow]
	case StatLast:
		return g.times == nil || g.times[row] >= g.times[bestRow]
	}
	order := cmp.Compare(g.numbers[at], g.numbers[best])
	if order == 0 && len(g.results.values) > 0 {
		order = g.results.at(int(row)).Compare(g.results.at(int(bestRow)))
	}
	return s == StatMin && order < 0 || s == StatMax && order > 0
}
