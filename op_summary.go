package obsjson

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
)

// SummaryOptions say how much a [Summary] tells apart. The zero value, like nil, is the default.
type SummaryOptions struct {
	// MaxSeries is the most series to list. Places are taken together if need be. The default is 60.
	MaxSeries int
}

// Summary is what a person would want to know first of some rows: their times, their places and their series.
// Values that no row has do not count, unless there are no rows.
type Summary struct {
	// Information has the number of rows, and their bounds in time and space.
	Information Information
	Times       TimeSummary
	// Features has each value of each feature once, but for the datation. Places that have one name count as one.
	Features []Feature
	// A series is one property at one named place or device, split further by any feature that tells rows of one time
	// apart, such as a depth. SplitBy names the features that tell the listed series apart, and Pooled those that
	// would as well, if there were room.
	SplitBy, Pooled []string
	Series          []SeriesSummary
	// OmittedSeries counts those past [SummaryOptions.MaxSeries].
	OmittedSeries int
}

// TimeSummary describes the moments at which the rows start.
type TimeSummary struct {
	// Count is the number of distinct times, and Untimed that of the rows that have none.
	Count, Untimed int
	// Names has the datations, if none is a time.
	Names []ESValue
	// Step is the usual distance between two times if they are regular, and else the median. Where the series have
	// clocks of their own, it is the shortest of their steps. A step of a month is
	// 2,629,746 seconds, which is their mean, and one of a year is twelve times that.
	Step      time.Duration
	IsRegular bool
	// Absent counts the steps at which no series has a row.
	Absent int64
}

// SeriesSummary has the figures of one series.
type SeriesSummary struct {
	// Cell has a value for each feature of [Summary.SplitBy].
	Cell Cell
	// Count is the number of results that are not null. Missing counts the nulls, and the times at which the series
	// should have a row and has none.
	Count, Missing int64
	// Min and Max are of the plain numbers, and are NaN if there is none.
	Min, Max float64
	// OtherCount counts the results that are no plain numbers, such as "fog" or {"<":0.5}. Others has the first few.
	OtherCount int64
	Others     []ESValue

	means func(parts int) []float64
}

// Summarize finds the series of the rows, and their figures. For rows that do not fit in memory, use a [Summarizer].
func (l Ilist) Summarize(options *SummaryOptions) *Summary {
	most, s := mostSeries(options), newSummarizer(&l)
	summary := &Summary{Information: s.list.Information()}
	for _, f := range s.features {
		summary.Features = append(summary.Features, Feature{f.heading, f.values})
	}
	if l.Len() == 0 {
		summary.Times = s.timeSummary()
		return summary
	}
	groups := s.split(most)
	absent := s.absentFrom(groups)
	summary.Times = s.timeSummary()
	all := keyset.GroupRows(groups.OfRow, groups.Count)
	slices.SortFunc(all, func(a, b []uint32) int {
		return slices.CompareFunc(s.splitting, s.splitting, func(f, _ usedFeature) int {
			return cmp.Compare(f.ofRow.OfRow[a[0]], f.ofRow.OfRow[b[0]])
		})
	})
	for _, rows := range all[:min(len(all), most)] {
		summary.Series = append(summary.Series, s.series(rows, absent[groups.OfRow[rows[0]]]))
	}
	summary.SplitBy, summary.Pooled = headings(s.splitting), headings(s.pooled)
	summary.OmittedSeries = len(all) - len(summary.Series)
	return summary
}

// summarizer is one call of Summarize.
type summarizer struct {
	list     *Ilist
	timeline timeline
	// The features other than the datation, and of those the ones of Summary.SplitBy and Summary.Pooled.
	features, splitting, pooled []usedFeature
}

// usedFeature is the values of a feature that some row has, each once. Places that have one name count as one.
type usedFeature struct {
	name, heading string // as an observation has it, and as the list does
	values        []ESValue
	ofRow         keyset.Cells
	isSource      bool // see namesSources
}

func headings(features []usedFeature) (names []string) {
	for _, f := range features {
		names = append(names, f.heading)
	}
	return names
}

// by returns the groups of the rows that agree in both.
func by(groups, other keyset.Cells) keyset.Cells { return groups.By(other.OfRow, other.Count) }

func newSummarizer(l *Ilist) *summarizer {
	o, _ := FromIlist(l)
	s := &summarizer{list: &o.Ilist}
	if l.Len() > 0 {
		s.list = s.list.Filter() // which drops the values that no row has
	}
	s.timeline = newTimeline(s.list)
	for i, f := range s.list.features() {
		if f.name != KeyDatation {
			s.features = append(s.features, newUsedFeature(&f, l.features()[i].name, l.Len()))
		}
	}
	return s
}

func newUsedFeature(stored *feature, heading string, rows int) usedFeature {
	f := usedFeature{name: stored.name, heading: heading, isSource: stored.namesSources()}
	numbers, known := make([]uint32, stored.len()), map[ESValue]uint32{} // from 1
	number := func(key uint32) uint32 {
		if numbers[key] == 0 {
			v := stored.values.at(int(key))
			if f.name == KeyLocation && v.name != "" {
				v = Label(KindLocation, v.name)
			}
			if known[v] == 0 {
				f.values = append(f.values, v)
				known[v] = uint32(len(f.values))
			}
			numbers[key] = known[v]
		}
		return numbers[key] - 1
	}
	f.ofRow.OfRow = make([]uint32, rows)
	for row, key := range stored.allKeys(rows) {
		f.ofRow.OfRow[row] = number(key)
	}
	if rows == 0 { // a list of stations
		for key := range stored.len() {
			number(uint32(key))
		}
	}
	f.ofRow.Count = len(f.values)
	return f
}

// split chooses the features that tell the series apart: the property, and as far as there is room, the place and
// whatever has several rows at one time. So a flag of quality splits no series, and nor does the position on a track.
func (s *summarizer) split(most int) keyset.Cells {
	groups := keyset.Cells{OfRow: make([]uint32, s.list.Len()), Count: 1}
	if at := slices.IndexFunc(s.features, func(f usedFeature) bool { return f.name == KeyProperty }); at >= 0 {
		groups, s.splitting = s.features[at].ofRow, append(s.splitting, s.features[at])
	}
	var others []usedFeature
	for _, f := range s.features {
		if f.name == KeyProperty || len(f.values) == 1 {
			continue
		}
		if len(f.values) <= most {
			finer := by(groups, f.ofRow)
			if finer.Count <= most && s.makesSeries(f, groups, finer) {
				groups, s.splitting = finer, append(s.splitting, f)
				continue
			}
		}
		others = append(others, f)
	}
	series := groups
	for _, f := range others {
		if finer := by(series, f.ofRow); finer.Count > series.Count && s.makesSeries(f, series, finer) {
			series, s.pooled = finer, append(s.pooled, f)
		}
	}
	return groups
}

// absentFrom counts for each group the rows that its series should have and lack. Series that are taken together are
// counted one by one, so that a station which has died is not hidden by one that lives. It also settles the step.
func (s *summarizer) absentFrom(groups keyset.Cells) []int64 {
	t, series := &s.timeline, groups
	for _, f := range s.pooled {
		series = by(series, f.ofRow)
	}
	inOrder, _ := keyset.SortByKey(keyset.Sequence(0, s.list.Len()), t.ofRow.OfRow, t.ofRow.Count)
	sorted, ends := keyset.SortByKey(inOrder, series.OfRow, series.Count)
	tracks, start := make([]track, series.Count), 0
	for i := range tracks {
		tracks[i], start = t.trackOf(sorted[start:ends[i]]), ends[i]
	}
	t.followSeries(tracks)
	absent := make([]int64, groups.Count)
	for i, own := range tracks {
		group := groups.OfRow[sorted[ends[i]-1]]
		absent[group] = min(absent[group]+t.absentFrom(own), 1<<61)
	}
	return absent
}

// makesSeries reports whether the finer groups that a feature gives are series of their own.
func (s *summarizer) makesSeries(f usedFeature, groups, finer keyset.Cells) bool {
	return f.isSource || by(finer, s.timeline.ofRow).Count > by(groups, s.timeline.ofRow).Count
}

func (s *summarizer) series(rows []uint32, absent int64) SeriesSummary {
	r := newSeriesSummary()
	r.Missing, r.means = absent, func(parts int) []float64 { return s.means(rows, parts) }
	for _, f := range s.splitting {
		r.Cell[f.heading] = f.values[f.ofRow.OfRow[rows[0]]]
	}
	for _, row := range rows {
		r.take(s.list.results(), int(row))
	}
	return r.finished()
}

func newSeriesSummary() SeriesSummary {
	return SeriesSummary{Cell: Cell{}, Min: math.Inf(1), Max: math.Inf(-1)}
}

// take counts a result, and returns it if it is a plain number, or else NaN.
func (r *SeriesSummary) take(results *column, row int) float64 {
	if results.counts(row) {
		number := results.float(row)
		r.Count, r.Min, r.Max = r.Count+1, min(r.Min, number), max(r.Max, number)
		return number
	}
	if v := results.at(row); v.IsNull() {
		r.Missing++
	} else {
		r.Count, r.OtherCount = r.Count+1, r.OtherCount+1
		r.addOthers(v)
	}
	return math.NaN()
}

func (r *SeriesSummary) addOthers(values ...ESValue) {
	const mostOthers = 8
	for _, v := range values {
		if len(r.Others) < mostOthers && !slices.Contains(r.Others, v) {
			r.Others = append(r.Others, v)
		}
	}
}

func (r *SeriesSummary) merge(other *SeriesSummary) {
	r.Count, r.Missing, r.OtherCount = r.Count+other.Count, r.Missing+other.Missing, r.OtherCount+other.OtherCount
	r.Min, r.Max = min(r.Min, other.Min), max(r.Max, other.Max)
	r.addOthers(other.Others...)
}

func (r SeriesSummary) finished() SeriesSummary {
	if r.Min > r.Max {
		r.Min, r.Max = math.NaN(), math.NaN()
	}
	return r
}

// Means returns the series' mean in each of at most so many equal parts of the summary's whole time, or NaN where it
// has no number: a sparkline. Without times, the parts are of its rows.
func (r SeriesSummary) Means(parts int) []float64 {
	if r.means == nil || parts <= 0 {
		return nil
	}
	return r.means(parts)
}

func (s *summarizer) means(rows []uint32, parts int) []float64 {
	t, results := &s.timeline, s.list.results()
	if len(t.times) == 0 {
		parts = min(parts, len(rows))
	} else {
		parts = t.parts(parts)
	}
	means, counts := slices.Repeat([]float64{math.NaN()}, parts), make([]float64, parts)
	for i, row := range rows {
		v := results.at(int(row))
		part := int(int64(i) * int64(parts) / int64(len(rows)))
		if len(t.times) > 0 {
			part = t.partOf(row, parts)
		}
		switch number, _ := v.Float(); {
		case !v.counts() || math.IsInf(number, 0) || part < 0:
		case counts[part] == 0:
			means[part], counts[part] = number, 1
		default:
			counts[part]++
			means[part] += number/counts[part] - means[part]/counts[part] // which cannot overflow
		}
	}
	return means
}
