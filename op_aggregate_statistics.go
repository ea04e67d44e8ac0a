package obsjson

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/note"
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

// statisticsOf returns those of a property, which may be null.
func (o *AggregateOptions) statisticsOf(property ESValue) []Statistic {
	statistics := o.Statistics
	for _, name := range [...]string{typeOrName(property, ""), property.name} { // the name has the last word
		if own := o.ByProperty[name]; len(own) > 0 && name != "" {
			statistics = own
		}
	}
	return statistics
}

func (o *AggregateOptions) needsOf(property ESValue) needs {
	has := func(s Statistic) bool { return slices.Contains(o.statisticsOf(property), s) }
	return needs{has(StatMedian), has(StatFirst) || has(StatLast), has(StatDirection), fullTurn(property)}
}

// propertyPlans has a plan for each value of the property, which is null if it is left out.
type propertyPlans struct {
	properties feature
	plans      []propertyPlan
	used       []Statistic // those that some property has
}

func (o *AggregateOptions) planProperties(features []feature, rows int, notes *note.Collector) *propertyPlans {
	p := &propertyPlans{properties: constantFeature(KeyProperty, ESValue{})}
	if at := findFeature(features, KeyProperty); at >= 0 {
		p.properties = features[at]
	}
	p.plans = make([]propertyPlan, p.properties.len())
	unmet, counts := maps.Clone(o.ByProperty), map[ESValue]int{}
	for _, key := range p.properties.usedKeys(rows) {
		v := p.properties.values.at(int(key))
		plan := propertyPlan{property: v, counted: withoutUnit(v), statistics: o.statisticsOf(v), turn: fullTurn(v)}
		delete(unmet, typeOrName(v, ""))
		delete(unmet, v.name)
		for _, s := range plan.statistics {
			if !slices.Contains(p.used, s) {
				p.used = append(p.used, s)
			}
			plan.averages = plan.averages || s == StatMean || s == StatMedian
		}
		plan.averages = plan.averages && !slices.Contains(plan.statistics, StatDirection)
		p.plans[key] = plan
		counts[plan.counted]++
	}
	for i, plan := range p.plans {
		if counts[plan.counted] > 1 && plan.counted != plan.property { // a name keeps the counts of °C and of K apart
			p.plans[i].counted = plan.counted.Named(plan.property.Readable())
		}
	}
	if len(unmet) > 0 {
		notes.At(note.AtMember(KeyProperty)).Warnf("no property is %s, so what is asked for it does not apply; "+
			"%s lists what there is", syntax.QuoteAll(slices.Sorted(maps.Keys(unmet))), note.Summarize)
	}
	return p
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
