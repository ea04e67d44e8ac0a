package obsjson

import (
	"cmp"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
)

// This file finds the shape of the rows, that is, their axes and any cell that two of them share.
// Information reports it (docs/format.md, "Information"), and Complete and Matrix build on it.

// Information summarises an observation. It is computed, never read from a document, and
// marshals as the format's "information" object. What does not apply is left at zero.
type Information struct {
	// Type names the kind of observation that Score stands for, such as "obsGrid".
	// It is "obserror" if two results share a cell.
	Type string `json:"typeobs"`

	// Each member's key, with "Multi" before it above one value.
	DatationType string `json:"typedat,omitempty"`
	LocationType string `json:"typeloc,omitempty"`
	PropertyType string `json:"typeprp,omitempty"`
	ResultType   string `json:"typeres,omitempty"`

	// The number of distinct values of each defined feature, and of results.
	Datations  int `json:"nvaldat,omitempty"`
	Locations  int `json:"nvalloc,omitempty"`
	Properties int `json:"nvalprp,omitempty"`
	Results    int `json:"nvalres,omitempty"`

	// BBox is west, south, east and north. Across the antimeridian, west exceeds east.
	BBox []float64 `json:"bbox,omitempty"`
	// TBox is the first and the last instant, as they are spelt.
	TBox []string `json:"tbox,omitempty"`

	// Complete means that each cell of the axes holds exactly one result.
	Complete bool `json:"complete"`
	// Score has a digit each for property, location and datation: 0, 1, or 2 for several.
	// The last digit is raised where they make more than one axis.
	Score int `json:"score"`
	// Rate is the number of results over the number of cells.
	Rate float64 `json:"rate,omitempty"`
	// Dimension counts the axes, and is at least 1. An axis is a feature with several values
	// that is neither coupled to an earlier one nor determined by another.
	Dimension int `json:"dimension"`
	// Axes lists the axes among datation (0), location (1) and property (2).
	Axes []int `json:"axes,omitempty"`
}

// Information computes the summary.
func (l Ilist) Information() Information {
	s := l.shape()
	var defined [3]column
	for i := range s.features {
		if position := definedPosition(s.features[i].name); position >= 0 {
			defined[position], _ = s.features[i].values.distinct(byCell)
		}
	}
	info := Information{
		Datations: defined[0].len(), Locations: defined[1].len(), Properties: defined[2].len(), Results: l.Len(),
		TBox: timeBox(&defined[0]), BBox: boundingBox(&defined[1]), Dimension: max(1, len(s.axes)),
	}
	info.DatationType = memberType(KeyDatation, info.Datations)
	info.LocationType = memberType(KeyLocation, info.Locations)
	info.PropertyType = memberType(KeyProperty, info.Properties)
	info.ResultType = memberType(l.ResultName(), info.Results)

	cells := 1.0
	for _, a := range s.axes {
		cells *= float64(a.length)
		if position := definedPosition(s.features[a.feature].name); position >= 0 {
			info.Axes = append(info.Axes, position)
		}
	}
	slices.Sort(info.Axes)
	if len(s.features) == 0 {
		cells = float64(max(1, l.Len()))
	}
	info.Rate = float64(l.Len()) / cells
	info.Complete = info.Rate == 1 && s.sharedRows == nil

	info.Score = 100*min(info.Properties, 2) + 10*min(info.Locations, 2) + min(info.Datations, 2)
	if s.sharedRows != nil {
		info.Type = "obserror"
		return info
	}
	if l.Len() > 0 {
		info.Score = raisedScore(info.Score, len(info.Axes), s)
	}
	info.Type = observationTypes[info.Score]
	return info
}

// memberType spells "typedat" and its kin.
func memberType(key string, count int) string {
	return [...]string{"", key, "Multi" + key}[min(count, 2)]
}

// raisedScore changes the last digit of a score where the defined features make several axes.
func raisedScore(score, axes int, s shape) int {
	switch {
	case axes == 3:
		return 228
	case axes < 2:
		return score
	case score == 220 || score == 221:
		return score + 3
	case score != 222:
		return score + 1
	}
	for _, a := range s.axes {
		leader := s.features[a.feature].name
		for _, i := range a.followers {
			follower := s.features[i].name
			if raised, ok := pairScores[[2]string{min(leader, follower), max(leader, follower)}]; ok {
				return raised
			}
		}
	}
	return score
}

// pairScores gives what 222 becomes when these two features, in alphabetical order, are one axis.
var pairScores = map[[2]string]int{
	{KeyDatation, KeyLocation}: 225, {KeyDatation, KeyProperty}: 226, {KeyLocation, KeyProperty}: 227,
}

var observationTypes = map[int]string{
	0: "config", 1: "top", 2: "sequence", 10: "point", 11: "track", 12: "datTrack",
	20: "zoning", 21: "datZoning", 22: "path", 23: "areaSequence",
	100: "property", 101: "record", 102: "DatRecord", 110: "feature", 111: "obs", 112: "obsDat",
	120: "areaFeature", 121: "obsLoc", 122: "obsPath", 123: "obsAreaSequence",
	200: "multiFeature", 201: "datMultiFeature", 202: "multiRecord", 203: "multiFeatureSequence",
	210: "multiFeatureVariation", 211: "obsFeature", 212: "obsRecord", 213: "obsGridRecord",
	220: "areaFeature", 221: "obsAreaFeature", 222: "obsPathFeature", 223: "multiAreaFeature",
	224: "multiObsAreaFeature", 225: "FeatureobsAreaSequence", 226: "areaObsrecord",
	227: "histoObsareaFeature", 228: "obsGrid",
}

// timeBox returns the first and the last instant, or nil if no datation has any.
func timeBox(datations *column) []string {
	var first, last instant.Instant
	found := false
	for i := range datations.len() {
		v, _ := asKind(datations.at(i), KindDatation)
		for j := range v.boundCount() {
			at := v.bound(j)
			if !found {
				first, last = at, at
			}
			first, last = widen(first, last, at)
			found = true
		}
	}
	if !found {
		return nil
	}
	return []string{first.String(), last.String()}
}

// boundingBox returns the narrowest box around the locations. That is the one which leaves out the
// widest gap in longitude, so it may cross the antimeridian.
func boundingBox(locations *column) []float64 {
	var bounds []orb.Bound
	for i := range locations.len() {
		if shape := locations.at(i).geometry(); shape != nil {
			bounds = append(bounds, shape.Bound())
		}
	}
	if len(bounds) == 0 {
		return nil
	}
	slices.SortFunc(bounds, func(a, b orb.Bound) int { return cmp.Compare(a.Left(), b.Left()) })
	all := bounds[0]
	var gapWest, gapEast float64
	for _, b := range bounds {
		if b.Left()-all.Right() > gapEast-gapWest {
			gapWest, gapEast = all.Right(), b.Left()
		}
		all = all.Union(b)
	}
	if inRange := all.Left() >= -180 && all.Right() <= 180; inRange && gapEast-gapWest > 360-(all.Right()-all.Left()) {
		return []float64{gapEast, all.Bottom(), gapWest, all.Top()}
	}
	return []float64{all.Left(), all.Bottom(), all.Right(), all.Top()}
}

// geometry returns a point or a polygon, or else nil.
func (v ESValue) geometry() orb.Geometry {
	if point, ok := v.Point(); ok {
		return point
	}
	if polygon, ok := v.Polygon(); ok {
		return polygon
	}
	return nil
}

// axis is one dimension of the cells: a feature, and those that are coupled to it or
// determined by it.
type axis struct {
	feature   int   // the position of the leading feature
	followers []int // the positions of the others
	length    int   // the number of distinct steps
}

// shape is how the features of an Ilist relate, whatever form they are stored in.
type shape struct {
	// In a grid, a coupled feature has a value for each step, which may repeat. Otherwise none does.
	features []feature
	isGrid   bool
	axes     []axis // in the order of the features
	// Two rows that share a cell, if any do.
	sharedRows []int
}

// shape reads the axes off a grid, and otherwise finds them by comparing keys.
func (l *Ilist) shape() shape {
	features, isGrid := l.grid()
	if isGrid && (l.Len() == 0 || !spellsAMomentTwice(features)) {
		return gridShape(features, l.Len())
	}
	features, _ = distinctFeatures(features, byCell, l.Len())
	s := shape{features: features, axes: findAxes(features, l.Len())}
	leaders := make([]feature, len(s.axes))
	for i, a := range s.axes {
		leaders[i] = features[a.feature]
	}
	s.sharedRows = keyset.FirstShared(numberCells(leaders, l.Len()))
	return s
}

// spellsAMomentTwice reports whether a coupled datation has one moment in two spellings. Its group
// may then be no true axis: if two stations report the same times, each in its own offset, every
// spelling belongs to one station, although every moment belongs to both.
func spellsAMomentTwice(features []feature) bool {
	for _, pair := range couplings(features) {
		for _, i := range [...]int{pair.leader, pair.follower} {
			if c := &features[i].values; c.len() > 1 && features[i].name == KeyDatation && !c.increasing() {
				cells, _ := c.distinct(byCell)
				spellings, _ := c.distinct(bySpelling)
				return cells.len() < spellings.len()
			}
		}
	}
	return false
}

// gridShape takes each group as one axis, led by the feature with the most distinct values.
func gridShape(features []feature, rows int) shape {
	s := shape{features: features, isGrid: true}
	if len(features) == 0 {
		return s // results without features are a plain list, which has no cells to share
	}
	for _, g := range gridGroups(features) {
		distinct, _ := distinctFeatures(g.features, byCell, g.steps)
		leader := 0
		for i := range distinct {
			if distinct[i].len() > distinct[leader].len() {
				leader = i
			}
		}
		length := g.steps
		if distinct[leader].len() < g.steps {
			cells := numberCells(distinct, g.steps)
			length = cells.Count
			if steps := keyset.FirstShared(cells); steps != nil && rows > 0 {
				s.sharedRows = []int{steps[0] * g.stride, steps[1] * g.stride}
			}
		}
		if length > 1 {
			followers := slices.Delete(slices.Clone(g.members), leader, leader+1)
			s.axes = append(s.axes, axis{g.members[leader], followers, length})
		}
	}
	slices.SortFunc(s.axes, func(a, b axis) int { return cmp.Compare(a.feature, b.feature) })
	return s
}

// findAxes gives each feature to the first axis that determines it, or makes it an axis. The
// features must have no repeated values. One with an unused value is always an axis, since no row
// says what that value goes with.
func findAxes(features []feature, rows int) []axis {
	var candidates []int
	for i := range features {
		if features[i].len() > 1 {
			candidates = append(candidates, i)
		}
	}
	// A feature can only be determined by one with as many values or more.
	slices.SortStableFunc(candidates, func(a, b int) int { return cmp.Compare(features[b].len(), features[a].len()) })
	var axes, loners []axis
	for _, i := range candidates {
		f := &features[i]
		if len(f.usedKeys(rows)) < f.len() {
			loners = append(loners, axis{feature: i, length: f.len()})
			continue
		}
		at := slices.IndexFunc(axes, func(a axis) bool { return determines(&features[a.feature], f, rows) })
		if at >= 0 {
			axes[at].followers = append(axes[at].followers, i)
		} else {
			axes = append(axes, axis{feature: i, length: f.len()})
		}
	}
	axes = append(axes, loners...)
	slices.SortFunc(axes, func(a, b axis) int { return cmp.Compare(a.feature, b.feature) })
	return axes
}

// determines reports whether rows that have the same value of the leader always have the same
// value of the follower.
func determines(leader, follower *feature, rows int) bool {
	return follower.len() <= 1 || keyMapping(leader, follower, rows) != nil
}

// keyMapping returns the follower's key for each of the leader's, or nil if some has two.
func keyMapping(leader, follower *feature, rows int) []uint32 {
	mapping := slices.Repeat([]uint32{keyset.None}, leader.len())
	for row := range rows {
		mapped, key := &mapping[leader.key(row)], follower.key(row)
		if *mapped != key && *mapped != keyset.None {
			return nil
		}
		*mapped = key
	}
	return mapping
}

// numberCells numbers the distinct combinations of keys. The features must have no repeated
// values.
func numberCells(features []feature, rows int) keyset.Cells {
	cells := keyset.Cells{OfRow: make([]uint32, rows), Count: min(rows, 1)}
	for i := range features {
		if f := &features[i]; f.len() > 1 && cells.Count < rows {
			cells.Split(f.allKeys(rows), f.len())
		}
	}
	return cells
}
