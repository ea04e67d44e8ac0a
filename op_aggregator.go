package obsjson

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Aggregator is [Observation.Aggregate] for rows that come one observation after another. Its memory follows the number
// of groups, except that the median keeps each number, and [AggregateOptions.MinCoverage] each row. Sums are exact, so
// the results do not depend on how the rows are cut into observations or shared among Aggregators.
//
// Beyond 4,096 rows, it learns from a sample of whole moments which features go with one that is left out, and which
// names stand at two positions at once. It then gives no note on coverage, and takes a name with over a thousand
// positions for one place. It does not look for rows that share a cell, and keeps the name, id, parameters and user
// data of the first observation alone.
//
// It is not safe for concurrent use. Make one with [NewAggregator].
type Aggregator struct {
	options AggregateOptions
	first   *Observation // without its rows; nil before there is one
	names   nameSet      // of every feature
	rows    int64
	groups  *groupTable
	periods periodCutter
	sample  rowSample
	skipped [2]skippedRows // those that have no plain number, and those that have no time
}

// skippedRows count for nothing.
type skippedRows struct {
	count, first int64
	example      string
}

// NewAggregator returns one that has no rows yet, or an error if the options make no sense.
func NewAggregator(options *AggregateOptions) (*Aggregator, error) {
	const mostPositions = 1000
	a := &Aggregator{options: optional.OrZero(options)}
	o := &a.options
	if err := o.check(); err != nil {
		return nil, err
	}
	o.Over, o.Keep, o.Statistics, o.ByProperty = slices.Clone(o.Over), slices.Clone(o.Keep), slices.Clone(o.Statistics),
		maps.Clone(o.ByProperty)
	if len(o.Statistics) == 0 {
		o.Statistics = []Statistic{StatMean}
	}
	a.groups, a.periods, a.sample.isWhole = newGroupTable(o), newPeriodCutter(o), o.MinCoverage > 0
	if (o.hasPeriods() || slices.Contains(o.Over, KeyDatation)) && !a.sample.isWhole {
		a.groups.mostPositions = mostPositions
	}
	return a, nil
}

// Add takes the rows of an observation. After an error, such as that of more groups than [Limits.MaxResults], the
// Aggregator is of no further use.
func (a *Aggregator) Add(o *Observation) error {
	if o == nil {
		return invalidf("the observation is nil")
	}
	if a.first == nil {
		a.first = o.forParts().WithoutRows()
	}
	if o.Len() == 0 {
		return nil
	}
	features, times := make([]feature, 0, len(o.features())+1), constantFeature(KeyDatation, ESValue{})
	for _, f := range o.features() {
		if a.names.add(f.name); f.name == KeyDatation {
			f = a.options.inZone(f)
			times = f
		}
		if !slices.Contains(a.options.Over, f.name) {
			features = append(features, f)
		}
	}
	if at := findFeature(features, KeyDatation); at >= 0 && a.options.hasPeriods() {
		features[at] = a.periods.cut(&times, o.Len())
	}
	a.sample.add(&o.Ilist)
	a.addRows(&o.Ilist, features, &times)
	return a.checkSize()
}

func (a *Aggregator) addRows(l *Ilist, features []feature, times *feature) {
	results := l.results()
	skip := func(s *skippedRows, isSkipped func(row int) bool) {
		for row := range l.Len() {
			if !isSkipped(row) {
				continue
			}
			if s.count++; s.count == 1 {
				s.first, s.example = a.rows+int64(row), l.row(row, observationModel).String()
			}
		}
	}
	if !results.holds(shapeNumber) || len(results.values) > 0 {
		skip(&a.skipped[0], func(row int) bool { return !results.counts(row) && !results.at(row).IsNull() })
	}
	if a.options.hasPeriods() && !times.values.holds(shapeInstant) {
		skip(&a.skipped[1], func(row int) bool { return times.at(row).boundCount() == 0 })
	}
	a.groups.add(features, times, results, a.rows)
	a.rows += int64(l.Len())
}

func (a *Aggregator) checkSize() error {
	switch limits := a.options.Limits.resolved(); {
	case len(a.names.names) > limits.MaxFeatures:
		return (*Error)(limits.TooManyFeatures(-1))
	case len(a.groups.tallies) > limits.MaxResults:
		return (*Error)(syntax.Faultf(syntax.ErrLimit, -1, "more groups than the limit of %d results (%s); "+
			"to have fewer, leave a feature out (%s)", limits.MaxResults, note.MaxResults, note.Over))
	}
	return nil
}

// Merge takes all that another Aggregator was given, as if that had come after a's own. Both must have the same
// options. The other stays as it is.
func (a *Aggregator) Merge(other *Aggregator) error {
	switch {
	case other == nil || other == a:
		return invalidf("the other aggregator is nil, or is this one")
	case other.options.describe() != a.options.describe():
		return invalidf("the other aggregator has other options: %s, and not %s", other.options.describe(),
			a.options.describe())
	}
	a.first = cmp.Or(a.first, other.first)
	for _, name := range other.names.names {
		a.names.add(name)
	}
	for i, s := range other.skipped {
		if own := &a.skipped[i]; own.count == 0 {
			*own = skippedRows{s.count, a.rows + s.first, s.example}
		} else {
			own.count += s.count
		}
	}
	for _, part := range other.sample.parts {
		a.sample.add(part)
	}
	a.periods.merge(&other.periods.periodTraits)
	a.groups.merge(other.groups.asFeatures(), other.groups.tallies, a.rows)
	a.rows += other.rows
	return a.checkSize()
}

// describe spells the options that bear on the groups and their statistics.
func (o *AggregateOptions) describe() string {
	var byProperty []string
	for _, name := range slices.Sorted(maps.Keys(o.ByProperty)) {
		byProperty = append(byProperty, fmt.Sprintf("%q=%v", name, o.ByProperty[name]))
	}
	zone := ""
	if o.Zone != nil {
		zone = o.Zone.String() + " " + sampleMoment.In(o.Zone).Format("-07:00")
	}
	return fmt.Sprintf("every %d ns or unit %d, zone %q, local %t, ending %t, whole %t, over %q, statistics %v %v",
		int64(o.Every), o.Calendar, zone, o.LocalTimes, o.PeriodEnding, o.MinCoverage > 0,
		slices.Sorted(slices.Values(o.Over)), o.Statistics, byProperty)
}

// Result returns what [Observation.Aggregate] would for all the rows so far. More may be added afterwards.
func (a *Aggregator) Result() (aggregated *Observation, notes []string, err error) {
	if a.rows == 0 {
		return cmp.Or(a.first, new(Observation)).Clone(), nil, nil
	}
	sample := a.sample.list()
	features := slices.Clone(sample.features())
	for _, name := range a.names.names {
		if findFeature(features, name) < 0 {
			features = append(features, constantFeature(name, ESValue{}))
		}
	}
	periods := newPeriodCutter(&a.options)
	s, err := newSurvey(&a.options, sample.with(features, *sample.results()), &periods)
	if err != nil {
		return nil, nil, err
	}
	s.isPartial = int64(sample.Len()) < a.rows
	groups := newGroupTable(&a.options)
	groups.merge(s.coarsen(a.groups), a.groups.tallies, 0)
	return a.finish(s, groups)
}

// finish makes the rows of some groups, which are those that a survey asks for.
func (a *Aggregator) finish(s *survey, groups *groupTable) (*Observation, []string, error) {
	o, count := &a.options, len(groups.tallies)
	order := keyset.Sequence(0, count)
	slices.SortFunc(order, func(x, y uint32) int {
		return cmp.Compare(groups.tallies[x].firstRow,
			groups.tallies[y].firstRow)
	})
	features := groups.asFeatures()
	var seconds feature // the length of each group's period
	if at := findFeature(features, KeyDatation); o.hasPeriods() {
		starts := features[at]
		order = slices.DeleteFunc(order, func(group uint32) bool { return starts.at(int(group)).IsNull() })
		order, _ = keyset.SortByKey(order, keyset.Gather(starts.values.ranks(), starts.allKeys(count)), starts.len())
		var err error
		if features[at], seconds, err = a.periods.spell(starts, &s.notes); err != nil {
			return nil, nil, err
		}
	}
	for i, skipped := range a.skipped {
		if what := [...]string{"results that are no plain numbers", "rows without a time"}[i]; skipped.count > 0 {
			s.notes.At(note.Place{Row: int(skipped.first) + 1}).Warnf("%s are skipped (%d), such as %s", what,
				skipped.count, skipped.example)
		}
	}
	s.noteSplits()
	plans := o.planProperties(features, count, &s.notes)
	isThin := s.thinGroups(groups, order, &seconds)
	aggregated := a.first.withRows(s.list.with(plans.rows(features, groups.tallies, order, isThin,
		a.first.userData.has)))
	if len(order) == 0 {
		aggregated.Ilist = Ilist{}
	}
	plans.noteDirections(&s.notes)
	s.record(aggregated, plans.used)
	return aggregated, note.Texts(listNotes(&s.notes), o.Notes), nil
}

// rows returns one for each statistic of some groups. It takes a test of the names that the feature "statistic" cannot
// have.
func (p *propertyPlans) rows(ofGroups []feature, tallies []tally, order []uint32, isThin []bool,
	isTaken func(string) bool) ([]feature, column) {
	// For each row: its result, its group, and the keys of its statistic and its property.
	var results, properties column
	var groups, statisticKeys, propertyKeys []uint32
	var known dictionary
	for _, group := range order {
		t, plan := &tallies[group], &p.plans[p.properties.key(int(group))]
		if plan.averages {
			plan.signs.see(t)
		}
		for _, s := range plan.statistics {
			result, property := ESValue{}, plan.property
			if s == StatCount {
				property = plan.counted
			}
			if s == StatCount || isThin == nil || !isThin[group] {
				result = t.statistic(s, plan.turn)
			}
			results.addOf(result, len(order))
			groups, statisticKeys = append(groups, group), append(statisticKeys, uint32(slices.Index(p.used, s)))
			propertyKeys = append(propertyKeys, known.intern(&properties, property))
		}
	}
	features := make([]feature, len(ofGroups))
	for i, f := range ofGroups {
		if features[i] = keyedFeature(f.name, properties, propertyKeys); f.name != KeyProperty {
			features[i] = f.take(groups)
		}
	}
	if len(p.used) > 1 {
		name := freeName(stats.KeyStatistic, func(name string) bool {
			return findFeature(features, name) >= 0 ||
				isTaken(name)
		})
		names := Values(p.used, func(s Statistic) ESValue { return Text(s.String()) })
		features = append(features, keyedFeature(name, columnOf(names...), statisticKeys))
	}
	for i := range features {
		features[i] = features[i].withoutUnused(len(groups))
	}
	return features, results
}

// record puts the statistic and the period in the parameters, in place of those of an earlier aggregation.
func (s *survey) record(o *Observation, used []Statistic) {
	set := func(key, value string) {
		if value != "" {
			value = strconv.Quote(value)
		}
		if before := o.parameters.get(key); before != "" && before != value {
			s.notes.At(note.AtMember(keyParameter)).Notef("the parameter %q was %s, which no longer holds", key,
				syntax.Clip(before, 80))
		}
		o.parameters = o.parameters.with(key, value)
	}
	if len(used) == 1 {
		set(stats.KeyStatistic, used[0].String())
	} else {
		set(stats.KeyStatistic, "")
	}
	if s.spansTimes() {
		set(stats.KeyPeriod, s.periodText())
	}
}
