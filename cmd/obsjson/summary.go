package main

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/keyset"
)

// This file finds the series of an observation.

const defaultMostSeries = 60

func summaryFlags(f *flagSet, s *settings) {
	f.count(&s.mostShown, "limit", "show at most `N` series, taking places together if need be (default: 60)")
}

func summarize(j *job) error {
	isFirst := true
	return j.eachInputOnItsOwn(func(in input) error {
		var documents []document
		failure := j.readRows(in, func(d document) error {
			documents = append(documents, d)
			return nil
		})
		if documents == nil || failure != nil && !errors.Is(failure, errIncomplete) {
			return failure
		}
		merged, err := j.mergeDocuments(documents, obsjson.KeepBoth)
		if err != nil {
			return err
		}
		p := summaryPage{out: j.out, width: screenWidth}
		if len(j.files) > 1 {
			p.nameEachLine(in.name)
		}
		if !isFirst {
			say(j.out, "\n")
		}
		isFirst = false
		p.print(in.name, len(documents), newSummary(merged, cmp.Or(j.mostShown, defaultMostSeries)))
		return failure
	})
}

// summary is what there is to say of an observation.
type summary struct {
	*obsjson.Observation
	timeline timeline
	extent   obsjson.Information // for its bounds in time and space
	// The features other than the datation, and of those the ones that tell the series apart and the ones that would,
	// if there were room.
	features, splitting, pooled []usedFeature
	series                      []series
	seriesCount                 int // with those past the limit
}

// usedFeature is the values of a feature that some row has, each once. Places that have one name count as one.
type usedFeature struct {
	name, heading string
	values        []obsjson.ESValue
	ofRow         keyset.Cells
}

// by returns the groups of the rows that agree in both.
func by(groups, other keyset.Cells) keyset.Cells { return groups.By(other.OfRow, other.Count) }

func newSummary(d document, mostSeries int) *summary {
	o, ownNames := d.observation, d.list().Features()
	if o == nil {
		o, _ = obsjson.FromIlist(d.ilist) // what that renames keeps its own name as its heading
	}
	if o.Len() > 0 {
		o = o.Filter() // which drops the values that no row has
	}
	s := &summary{Observation: o, timeline: newTimeline(o), extent: o.Information()}
	for _, name := range o.Features() {
		if name != obsjson.KeyDatation {
			f := newUsedFeature(o, name)
			for !slices.Contains(ownNames, f.heading) && strings.HasSuffix(f.heading, "_") {
				f.heading = strings.TrimSuffix(f.heading, "_")
			}
			s.features = append(s.features, f)
		}
	}
	if o.Len() == 0 {
		return s
	}
	groups := s.split(mostSeries)
	all := keyset.GroupRows(groups.OfRow, groups.Count)
	slices.SortFunc(all, func(a, b []uint32) int {
		return slices.CompareFunc(s.splitting, s.splitting, func(f, _ usedFeature) int {
			return cmp.Compare(f.ofRow.OfRow[a[0]], f.ofRow.OfRow[b[0]])
		})
	})
	s.seriesCount = len(all)
	for _, rows := range all[:min(len(all), mostSeries)] {
		s.series = append(s.series, s.newSeries(rows))
	}
	return s
}

func newUsedFeature(o *obsjson.Observation, name string) usedFeature {
	f, stored := usedFeature{name: name, heading: name}, o.Values(name)
	numbers, known := make([]uint32, len(stored)), map[obsjson.ESValue]uint32{} // from 1
	number := func(key int) uint32 {
		if numbers[key] == 0 {
			v := stored[key]
			if name == obsjson.KeyLocation && v.Name() != "" {
				v = obsjson.Label(obsjson.KindLocation, v.Name())
			}
			if known[v] == 0 {
				f.values = append(f.values, v)
				known[v] = uint32(len(f.values))
			}
			numbers[key] = known[v]
		}
		return numbers[key] - 1
	}
	f.ofRow.OfRow = make([]uint32, o.Len())
	for row, key := range o.Keys(name) {
		f.ofRow.OfRow[row] = number(key)
	}
	if o.Len() == 0 { // a list of stations
		for key := range stored {
			number(key)
		}
	}
	f.ofRow.Count = len(f.values)
	return f
}

// split chooses the features that tell the series apart: the property, and as far as there is room, the place and
// whatever has several rows at one time. So a flag of quality splits no series, and nor does the position on a track.
func (s *summary) split(most int) keyset.Cells {
	groups := keyset.Cells{OfRow: make([]uint32, s.Len()), Count: 1}
	if f := s.feature(obsjson.KeyProperty); f != nil {
		groups, s.splitting = f.ofRow, append(s.splitting, *f)
	}
	var others []usedFeature
	for _, f := range s.features {
		if f.name == obsjson.KeyProperty || len(f.values) == 1 {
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
	for _, f := range others {
		if finer := by(groups, f.ofRow); finer.Count > groups.Count && s.makesSeries(f, groups, finer) {
			s.pooled = append(s.pooled, f)
		}
	}
	return groups
}

func (s *summary) feature(name string) *usedFeature {
	return find(s.features, func(f *usedFeature) bool { return f.name == name })
}

// isSource reports whether the feature names where the results come from: a station, or a device of SenML.
func (f usedFeature) isSource() bool {
	hasName := func(v obsjson.ESValue) bool { return v.Name() != "" }
	return f.name == "device" || f.name == obsjson.KeyLocation && slices.ContainsFunc(f.values, hasName)
}

// makesSeries reports whether the finer groups that a feature gives are series of their own.
func (s *summary) makesSeries(f usedFeature, groups, finer keyset.Cells) bool {
	return f.isSource() || by(finer, s.timeline.ofRow).Count > by(groups, s.timeline.ofRow).Count
}

// series is the rows that agree in the features that split.
type series struct {
	rows           []uint32
	count, missing int
	least, most    float64           // the first is the greater if there is no number
	others         []obsjson.ESValue // the first few results that are no numbers, each once
	otherCount     int
}

func (s *summary) newSeries(rows []uint32) series {
	const mostOthers = 8
	r := series{rows: rows, least: math.Inf(1), most: math.Inf(-1), missing: s.timeline.absentFrom(rows)}
	for _, row := range rows {
		v := s.Row(int(row)).Result()
		if v.IsNull() {
			r.missing++
			continue
		}
		r.count++
		if number, isNumber := plainNumber(v); isNumber {
			r.least, r.most = min(r.least, number), max(r.most, number)
		} else if r.otherCount++; len(r.others) < mostOthers && !slices.Contains(r.others, v) {
			r.others = append(r.others, v)
		}
	}
	return r
}

// plainNumber is false of a named number, such as {"<":0.5}, which is no measurement.
func plainNumber(v obsjson.ESValue) (float64, bool) {
	number, isNumber := v.Float()
	return number, isNumber && v.Name() == ""
}

// means returns the mean of a series in each of at most so many equal parts of the time, or NaN where it has no
// number. Without times, the parts are of its rows.
func (s *summary) means(r series, parts int) []float64 {
	times := s.timeline.times
	if len(times) == 0 {
		parts = min(parts, len(r.rows))
	} else {
		parts = s.timeline.parts(parts)
	}
	means, counts := slices.Repeat([]float64{math.NaN()}, parts), make([]float64, parts)
	for i, row := range r.rows {
		number, isNumber := plainNumber(s.Row(int(row)).Result())
		part := int(int64(i) * int64(parts) / int64(len(r.rows)))
		if len(times) > 0 {
			part = s.timeline.partOf(row, parts)
		}
		switch {
		case !isNumber || math.IsInf(number, 0) || part < 0:
		case counts[part] == 0:
			means[part], counts[part] = number, 1
		default:
			counts[part]++
			means[part] += number/counts[part] - means[part]/counts[part] // which cannot overflow
		}
	}
	return means
}
