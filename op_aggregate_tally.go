package obsjson

import (
	"math"
	"math/big"
	"slices"

	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has what is kept of the numbers of one group, and the statistics that follow from that.

// tally can take numbers in any portions, and be merged with another, with the same outcome.
type tally struct {
	firstRow    int64 // of the group, among all that the Aggregator was given
	count       int64
	sum         stats.Sum // of the finite numbers
	least, most float64   // of those that are no big integers; infinite the wrong way if there is none
	latest      float64
	traits      traits
	more        *tallyMore // nil unless it is needed
}

// traits says what some of a tally's numbers are like.
type traits uint8

const (
	hasFraction traits = 1 << iota
	hasRough           // a float beyond 2⁵³, such as 1e20, is no exact integer to begin with
	hasWrap            // a step from one to the next crosses nearly the whole scale of degrees
)

// tallyMore is for the statistics that need more, and for big integers.
type tallyMore struct {
	numbers     []float64 // for the median
	bigs        []ESValue // all for the median, and else the least and the greatest
	first, last timedResult
	vectors     stats.Vectors
}

// timedResult is null until there is one.
type timedResult struct {
	time, result ESValue
	row          int64
}

func (r *timedResult) isBefore(other *timedResult) bool {
	order := r.time.asDatation().Compare(other.time.asDatation())
	return order < 0 || order == 0 && r.row < other.row
}

// needs says what the statistics of a group take besides its sum and its bounds.
type needs struct {
	numbers, ends, vectors bool
	turn                   float64 // see fullTurn
}

func (n needs) isPlain() bool { return !n.numbers && !n.ends && !n.vectors }

func newTally(firstRow int64, n needs) tally {
	t := tally{firstRow: firstRow, least: math.Inf(1), most: math.Inf(-1), latest: math.NaN()}
	if !n.isPlain() {
		t.more = new(tallyMore)
	}
	return t
}

// add takes a float that is not NaN.
func (t *tally) add(f float64) {
	const nearlyAll = 300
	if math.Abs(f-t.latest) > nearlyAll {
		t.traits |= hasWrap
	}
	if t.count, t.latest = t.count+1, f; f < t.least {
		t.least = f
	}
	if f > t.most {
		t.most = f
	}
	if math.Abs(f) > syntax.MaxInt {
		if t.traits |= hasRough; math.IsInf(f, 0) {
			return
		}
	} else if t.traits&hasFraction == 0 && f != math.Trunc(f) {
		t.traits |= hasFraction
	}
	t.sum.Add(f)
}

// addAny takes a result that counts, with all that a group's statistics need of it.
func (t *tally) addAny(r timedResult, n needs) {
	f, _ := r.result.Float()
	if t.more == nil {
		t.more = new(tallyMore)
	}
	switch m := t.more; {
	case r.result.form == formBigInt:
		t.count++
		t.sum.AddExact(exactFraction(r.result))
		m.addBigs(n, r.result)
	case n.numbers:
		m.numbers = append(m.numbers, f)
		fallthrough
	default:
		t.add(f)
	}
	if n.vectors {
		t.more.vectors.Add(f, n.turn)
	}
	if n.ends {
		t.more.addEnds(&r, &r)
	}
}

func exactFraction(v ESValue) *big.Rat {
	r, _ := v.exactNumber().Rat(nil)
	return r
}

func (m *tallyMore) addBigs(n needs, bigs ...ESValue) {
	if m.bigs = append(m.bigs, bigs...); len(m.bigs) > 2 && !n.numbers {
		m.bigs = []ESValue{slices.MinFunc(m.bigs, ESValue.Compare), slices.MaxFunc(m.bigs, ESValue.Compare)}
	}
}

func (m *tallyMore) addEnds(first, last *timedResult) {
	if first.result.IsNull() {
		return
	}
	if m.first.result.IsNull() || first.isBefore(&m.first) {
		m.first = *first
	}
	if m.last.result.IsNull() || m.last.isBefore(last) {
		m.last = *last
	}
}

// merge takes another tally, whose rows are to count from a number on. It shares nothing with it afterwards.
func (t *tally) merge(other *tally, firstRow int64, n needs) {
	t.firstRow, t.count, t.traits = min(t.firstRow, firstRow+other.firstRow), t.count+other.count, t.traits|other.traits
	t.sum.Merge(&other.sum)
	if other.least < t.least {
		t.least = other.least
	}
	if other.most > t.most {
		t.most = other.most
	}
	if other.more == nil {
		return
	}
	if t.more == nil {
		t.more = new(tallyMore)
	}
	first, last := other.more.first, other.more.last
	first.row, last.row = first.row+firstRow, last.row+firstRow
	t.more.addEnds(&first, &last)
	t.more.addBigs(n, other.more.bigs...)
	t.more.vectors.Merge(&other.more.vectors)
	t.more.numbers = append(t.more.numbers, other.more.numbers...)
}

func (t *tally) bigs() []ESValue {
	if t.more == nil {
		return nil
	}
	return t.more.bigs
}

func (t *tally) statistic(s Statistic, turn float64) ESValue {
	switch {
	case s == StatCount:
		return Int(t.count)
	case t.count == 0:
		return ESValue{}
	case s == StatDirection:
		return Float(t.more.vectors.Direction(t.count, turn))
	case s == StatFirst:
		return t.more.first.result
	case s == StatLast:
		return t.more.last.result
	case s == StatMedian:
		return t.median()
	case s == StatSum:
		return t.divided(1)
	case s == StatMean:
		return t.divided(t.count)
	}
	bounds := slices.Clip(t.bigs())
	if t.least <= t.most {
		bounds = append(bounds, Float(t.least), Float(t.most))
	}
	if s == StatMin {
		return slices.MinFunc(bounds, ESValue.Compare)
	}
	return slices.MaxFunc(bounds, ESValue.Compare)
}

// divided returns the sum over a count. With integers that a float64 cannot add up or even hold, it works in fractions,
// and rounds the outcome only if that is no integer, or a rough float had a part in it.
func (t *tally) divided(count int64) ESValue {
	switch {
	case t.least <= t.most && (math.IsInf(t.least, 0) || math.IsInf(t.most, 0)):
		return Float(t.least + t.most)
	case t.bigs() == nil && (t.traits&(hasFraction|hasRough) != 0 || math.Abs(t.sum.Float()) < syntax.MaxInt):
		return Float(t.sum.Mean(count))
	}
	exact := t.sum.Exact()
	if exact.Quo(exact, big.NewRat(count, 1)); exact.IsInt() && t.traits&hasRough == 0 {
		return ValueOf(exact.Num())
	}
	nearest, _ := exact.Float64()
	return Float(nearest)
}

func (t *tally) median() ESValue {
	var middle []ESValue
	if m := t.more; m.bigs == nil {
		lower, upper := stats.Middle(m.numbers)
		middle = []ESValue{Float(lower), Float(upper)}
	} else {
		all := append(Values(m.numbers, Float), m.bigs...)
		slices.SortFunc(all, ESValue.Compare)
		middle = []ESValue{all[(len(all)-1)/2], all[len(all)/2]}
	}
	if middle[0] == middle[1] {
		return middle[0]
	}
	pair := newTally(0, needs{})
	pair.addAny(timedResult{result: middle[0]}, needs{})
	pair.addAny(timedResult{result: middle[1]}, needs{})
	return pair.divided(2)
}
