package obsjson

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/optional"
)

// Summarizer is [Ilist.Summarize] for rows that come one observation after another. Its zero value has the default
// options. It is not safe for concurrent use.
//
// Up to 262,144 rows, it gives just what Summarize does. Those rows then settle which features make a series, and from
// there on its memory follows the number of series. In such a summary:
//   - a series is taken to come in the order of time, up or down, and its missing steps are counted so;
//   - of the [Information] there are only the number of results and the bounds;
//   - a feature lists at most 100,000 values;
//   - past a million times, those of the fullest series stand for all.
type Summarizer struct {
	Options SummaryOptions
	held    Ilist
	flow    *summaryFlow // nil while the rows are held
}

const (
	mostHeldRows     = 1 << 18
	mostListedValues = 100_000
	mostListedTimes  = 1_000_000
)

// Add takes the rows of an observation.
func (s *Summarizer) Add(o *Observation) error {
	if o == nil {
		return invalidf("the observation is nil")
	}
	l := &o.Ilist
	if room := mostHeldRows - s.held.Len(); s.flow == nil && l.Len() > room {
		if err := s.hold(l.take(keyset.Sequence(0, room))); err != nil {
			return err
		}
		s.flow, l = newSummaryFlow(&s.held), l.take(keyset.Sequence(room, l.Len()))
		s.flow.add(&s.held)
		s.held = Ilist{}
	}
	if s.flow == nil {
		return s.hold(l)
	}
	s.flow.add(l)
	return nil
}

func (s *Summarizer) hold(l *Ilist) error {
	if s.held.Len() == 0 && len(s.held.features()) == 0 {
		s.held = *l.Clone()
		return nil
	}
	return s.held.Append(l, &MergeOptions{OnConflict: KeepBoth})
}

// Summary returns that of the rows so far. More may be added afterwards.
func (s *Summarizer) Summary() *Summary {
	if s.flow == nil {
		return s.held.Summarize(&s.Options)
	}
	return s.flow.summary(mostSeries(&s.Options))
}

func mostSeries(options *SummaryOptions) int {
	if most := optional.OrZero(options).MaxSeries; most > 0 {
		return most
	}
	return 60
}

// summaryFlow has the figures of rows that are not kept.
type summaryFlow struct {
	seriesBy []string // the features that tell series apart
	groups   *groupTable
	series   []seriesFlow // for each group
	values   *groupTable  // only for the values of its features

	rows, untimed int
	times         []time.Time // ascending
	strays        map[time.Time]bool
	bounds        [6]ESValue // the first and the last datation, and the locations farthest in each direction
}

func newSummaryFlow(first *Ilist) *summaryFlow {
	options := new(AggregateOptions)
	f := &summaryFlow{groups: newGroupTable(options), values: newGroupTable(options),
		strays: map[time.Time]bool{}}
	s := newSummarizer(first)
	s.split(math.MaxInt32)
	f.seriesBy = []string{KeyProperty}
	for _, own := range s.features {
		isSplit := slices.ContainsFunc(slices.Concat(s.splitting, s.pooled),
			func(u usedFeature) bool { return u.name == own.name })
		if own.name != KeyProperty && (own.isSource || isSplit) {
			f.seriesBy = append(f.seriesBy, own.name)
		}
	}
	return f
}

func (f *summaryFlow) add(l *Ilist) {
	rows := l.Len()
	if rows == 0 {
		return
	}
	var keys []feature
	times := constantFeature(KeyDatation, ESValue{})
	for _, own := range l.features() {
		switch own = own.withoutUnused(rows); own.name {
		case KeyDatation:
			times = own
			continue
		case KeyLocation:
			own.values = f.byName(&own.values)
		}
		listed := f.values.feature(own.name)
		for key := 0; key < own.len() && listed.values.len() < mostListedValues; key++ {
			listed.known.intern(&listed.values, own.values.at(key))
		}
		if slices.Contains(f.seriesBy, own.name) {
			keys = append(keys, own)
		}
	}
	starts, isTimed := f.addTimes(&times.values)
	cells, groups := f.groups.groupsOf(keys, rows, 0)
	for len(f.series) < len(f.groups.tallies) {
		f.series = append(f.series, seriesFlow{SeriesSummary: newSeriesSummary()})
	}
	results, timeKeys := l.results(), times.allKeys(rows)
	for row, cell := range cells.OfRow {
		s, key := &f.series[groups[cell]], timeKeys[row]
		number := s.take(results, row)
		if isTimed[key] {
			s.pass(starts[key], number)
		} else {
			f.untimed++
		}
	}
	f.rows += rows
}

// byName returns locations of which those with a name have nothing else, and widens the bounds by them.
func (f *summaryFlow) byName(locations *column) (named column) {
	reach := func(v ESValue, side int) float64 {
		point, isPoint := v.Point()
		bound := point.Bound()
		if polygon, isPolygon := v.Polygon(); isPolygon {
			bound = polygon.Bound()
		} else if !isPoint {
			return math.Inf(-1)
		}
		return [...]float64{-bound.Min[0], -bound.Min[1], bound.Max[0], bound.Max[1]}[side]
	}
	var farthest [4]float64
	for side := range farthest {
		farthest[side] = reach(f.bounds[2+side], side)
	}
	for key := range locations.len() {
		v := locations.at(key)
		for side := 0; side < len(farthest) && v.form != formNone; side++ {
			if own := reach(v, side); own > farthest[side] {
				farthest[side], f.bounds[2+side] = own, v
			}
		}
		if v.name != "" {
			v = Label(KindLocation, v.name)
		}
		named.add(v)
	}
	return named
}

func (f *summaryFlow) addTimes(datations *column) (starts []time.Time, isTimed []bool) {
	starts, isTimed = make([]time.Time, datations.len()), make([]bool, datations.len())
	for key := range starts {
		v := datations.at(key)
		if isTimed[key] = v.boundCount() > 0; !isTimed[key] {
			continue
		}
		first, last := v.extent()
		at := time.Unix(first.Sec, int64(first.Nsec)).UTC()
		if starts[key] = at; f.bounds[0].IsNull() {
			f.bounds[0], f.bounds[1] = v, v
		}
		if earliest, _ := f.bounds[0].extent(); first.Compare(earliest) < 0 {
			f.bounds[0] = v
		}
		if _, latest := f.bounds[1].extent(); last.Compare(latest) > 0 {
			f.bounds[1] = v
		}
		if len(f.times)+len(f.strays) > mostListedTimes {
			continue
		}
		if len(f.times) == 0 || at.After(f.times[len(f.times)-1]) {
			f.times = append(f.times, at)
		} else if _, isKnown := slices.BinarySearchFunc(f.times, at, time.Time.Compare); !isKnown {
			f.strays[at] = true
		}
	}
	return starts, isTimed
}

func (f *summaryFlow) summary(most int) *Summary {
	summary := &Summary{Information: f.information()}
	for i := range f.values.features {
		own := &f.values.features[i]
		values := Values(keyset.Sequence(0, own.values.len()),
			func(key uint32) ESValue { return own.values.at(int(key)) })
		summary.Features = append(summary.Features, Feature{own.name, values})
	}
	t, tracks := f.timeline()
	summary.Times = TimeSummary{Count: t.count, Untimed: f.untimed, Step: t.step, IsRegular: t.isRegular,
		Absent: t.absent}

	count, features := len(f.series), f.groups.asFeatures()
	listed, splitting := keyset.Cells{OfRow: make([]uint32, count), Count: 1}, []feature{}
	for _, name := range f.seriesBy {
		at := findFeature(features, name)
		if at < 0 || features[at].len() == 1 && name != KeyProperty {
			continue
		}
		if finer := listed.By(features[at].allKeys(count), features[at].len()); finer.Count <= most ||
			name == KeyProperty {
			listed, splitting = finer, append(splitting, features[at])
		} else if finer.Count > listed.Count {
			summary.Pooled = append(summary.Pooled, name)
		}
	}
	all := keyset.GroupRows(listed.OfRow, listed.Count)
	slices.SortFunc(all, func(a, b []uint32) int {
		return slices.CompareFunc(splitting, splitting,
			func(f, _ feature) int { return cmp.Compare(f.key(int(a[0])), f.key(int(b[0]))) })
	})
	for _, groups := range all[:min(len(all), most)] {
		r := newSeriesSummary()
		var curves []curve
		for _, group := range groups {
			r.merge(&f.series[group].SeriesSummary)
			r.Missing, curves = min(r.Missing+t.absentFrom(tracks[group]), 1<<61),
				append(curves, f.series[group].curve.clone())
		}
		for _, own := range splitting {
			r.Cell[own.name] = own.at(int(groups[0]))
		}
		if t.count > 0 {
			r.means = func(parts int) []float64 { return meansOf(curves, t.first, t.last, t.parts(parts)) }
		}
		summary.Series = append(summary.Series, r.finished())
	}
	summary.SplitBy, summary.OmittedSeries = featureNames(splitting), len(all)-len(summary.Series)
	return summary
}

func (f *summaryFlow) information() Information {
	bounds := new(Ilist).with([]feature{
		perRowFeature(KeyDatation, columnOf(f.bounds[0], f.bounds[1], f.bounds[0], f.bounds[1])),
		perRowFeature(KeyLocation, columnOf(f.bounds[2:]...)),
	}, numberColumn(make([]float64, 4))).Information()
	return Information{Results: f.rows, BBox: bounds.BBox, TBox: bounds.TBox}
}

func (f *summaryFlow) timeline() (t *timeline, tracks []track) {
	t, tracks = new(timeline), make([]track, len(f.series))
	if len(f.times)+len(f.strays) <= mostListedTimes {
		times := slices.AppendSeq(slices.Clone(f.times), maps.Keys(f.strays))
		slices.SortFunc(times, time.Time.Compare)
		t.moments = momentsOf(times)
	}
	for i := range f.series {
		own := f.series[i].moments
		if tracks[i] = (track{own, own.findRhythm()}); own.count > t.count {
			t.moments = own
		}
	}
	t.rhythm = t.findRhythm()
	t.followSeries(tracks)
	return t, tracks
}
