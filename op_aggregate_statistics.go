package obsjson

import (
	"cmp"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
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
	// StatDirection is the circular mean of angles, such as those of the wind: that of 359 and 1 is 0. It is null
	// where they cancel. Angles are degrees, unless the unit is "rad".
	StatDirection
)

var statisticNames = [...]string{"mean", "min", "max", "sum", "count", "median", "first", "last", "direction"}

// String returns the name that the feature "statistic" has for it, such as "max".
func (s Statistic) String() string {
	if int(s) >= len(statisticNames) {
		return "Statistic(" + strconv.Itoa(int(s)) + ")"
	}
	return statisticNames[s]
}

// counts is false of a named number, such as {"<":0.5}, which is no measurement.
func (v ESValue) counts() bool { return v.isNumber() && v.name == "" }

// counts is that of an item, at less cost than making it.
func (c *column) counts(i int) bool {
	return c.holds(shapeNumber) && !math.IsNaN(c.numbers()[i]) || len(c.values) > 0 && c.at(i).counts()
}

// propertyPlan is what becomes of the groups of one property.
type propertyPlan struct {
	property, counted ESValue // the second is that of a count
	statistics        []Statistic
	turn              float64 // see fullTurn
	averages          bool    // a plain mean or median is among the statistics, and no direction
	signs             directionSigns
}

// planProperties returns the property, which is null if it is left out, and a plan for each of its values.
func (a *aggregation) planProperties() (properties feature, plans []propertyPlan) {
	properties = constantFeature(KeyProperty, ESValue{})
	if at := findFeature(a.features, KeyProperty); at >= 0 {
		properties = a.features[at]
	}
	plans = make([]propertyPlan, properties.len())
	unmet, counts := maps.Clone(a.ByProperty), map[ESValue]int{}
	for _, key := range properties.usedKeys(a.list.Len()) {
		v := properties.values.at(int(key))
		plan := propertyPlan{property: v, counted: withoutUnit(v), statistics: a.Statistics, turn: fullTurn(v)}
		for _, name := range []string{typeOrName(v, ""), v.name} { // the name has the last word
			if own := a.ByProperty[name]; len(own) > 0 && name != "" {
				plan.statistics = own
			}
			delete(unmet, name)
		}
		for _, s := range plan.statistics {
			if !slices.Contains(a.used, s) {
				a.used = append(a.used, s)
			}
			plan.averages = plan.averages || s == StatMean || s == StatMedian
		}
		plan.averages = plan.averages && !slices.Contains(plan.statistics, StatDirection)
		plans[key] = plan
		counts[plan.counted]++
	}
	for i, plan := range plans {
		if counts[plan.counted] > 1 && plan.counted != plan.property { // a name keeps the counts of °C and of K apart
			plans[i].counted = plan.counted.Named(plan.property.Readable())
		}
	}
	if len(unmet) > 0 {
		a.notes.At(note.AtMember(KeyProperty)).Warnf("no property is %s, so what is asked for it does not apply; %s "+
			"lists what there is",
			syntax.QuoteAll(slices.Sorted(maps.Keys(unmet))), note.Summarize)
	}
	return properties, plans
}

// typeOrName returns a property's type, or else its name, or else a fallback.
func typeOrName(property ESValue, fallback string) string {
	p, _ := property.Property()
	return cmp.Or(p.Type, property.name, fallback)
}

// withoutUnit also takes from a property the bounds and the uncertainty, which are in that unit.
func withoutUnit(property ESValue) ESValue {
	p, ok := property.Property()
	if !ok {
		return property
	}
	p.Unit, p.UpperValue, p.LowerValue, p.Uncertainty = "", nil, nil, nil
	return p.ESValue().Named(property.name)
}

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
		if g.results.counts(int(row)) {
			g.rows, g.numbers = append(g.rows, row), append(g.numbers, g.results.float(int(row)))
		}
	}
}

func (g *numberGroup) statistic(s Statistic, turn float64) ESValue {
	switch {
	case s == StatCount:
		return Int(int64(len(g.rows)))
	case len(g.rows) == 0:
		return ESValue{}
	case s == StatDirection:
		return Float(stats.Direction(g.numbers, turn))
	case (s == StatMean || s == StatSum || s == StatMedian) && g.needsExactness():
		return g.exactStatistic(s)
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

// needsExactness reports whether the numbers are integers that a float64 could not add up exactly, or have one that it
// cannot even hold. A float beyond 2⁵³, such as 1e20, is no exact integer to begin with.
func (g *numberGroup) needsExactness() bool {
	var size float64
	hasBig, areIntegers := false, true
	for i, f := range g.numbers {
		size += math.Abs(f)
		switch {
		case math.Abs(f) < syntax.MaxInt:
			areIntegers = areIntegers && f == math.Trunc(f)
		case g.results.at(int(g.rows[i])).form == formBigInt:
			hasBig = true
		case math.IsInf(f, 0):
			return false
		default:
			areIntegers = areIntegers && math.Abs(f) == syntax.MaxInt
		}
	}
	return hasBig || areIntegers && size >= syntax.MaxInt
}

// exactStatistic works out a sum, a mean or a median in fractions. It rounds the outcome only if that is no integer, or
// a float beyond 2⁵³ had a part in it.
func (g *numberGroup) exactStatistic(s Statistic) ESValue {
	values := Values(g.rows, func(row uint32) ESValue { return g.results.at(int(row)) })
	if s == StatMedian {
		slices.SortFunc(values, ESValue.Compare)
		values = values[(len(values)-1)/2 : len(values)/2+1]
	}
	exact, isRough := new(big.Rat), false
	for _, v := range values {
		term, _ := v.exactNumber().Rat(nil)
		exact.Add(exact, term)
		isRough = isRough || v.form == formNumber && math.Abs(v.number()) > syntax.MaxInt
	}
	if s != StatSum {
		exact.Quo(exact, big.NewRat(int64(len(values)), 1))
	}
	if exact.IsInt() && !isRough {
		return ValueOf(exact.Num())
	}
	nearest, _ := exact.Float64()
	return Float(nearest)
}

// displaces reports whether the number at one position is a better answer than that at an earlier one.
func (g *numberGroup) displaces(s Statistic, at, best int) bool {
	row, bestRow := g.rows[at], g.rows[best]
	switch s {
	case StatFirst:
		return g.times[row] < g.times[bestRow]
	case StatLast:
		return g.times[row] >= g.times[bestRow]
	}
	order := cmp.Compare(g.numbers[at], g.numbers[best])
	if order == 0 && len(g.results.values) > 0 {
		order = g.results.at(int(row)).Compare(g.results.at(int(bestRow)))
	}
	return s == StatMin && order < 0 || s == StatMax && order > 0
}
