package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file tries the ways in which a document can be read against its counts, for both readers.

// reading says which of a document's open questions take their second answer (docs/format.md,
// "Brackets" and "Members"). The zero value gives each its first.
type reading struct {
	severalIntervals  bool // and not one slot
	severalRings      bool // and not one polygon
	arraysAreUserData bool // and not features
	oneArrayResult    bool // and not several results
}

// readings lists them all in order of preference: the later a field, the later it is set.
var readings = func() (all [16]reading) {
	for i := range all {
		all[i] = reading{i&1 != 0, i&2 != 0, i&4 != 0, i&8 != 0}
	}
	return all
}()

// choose takes the first reading under which the index fits, and gives the features their keys or strides. If none
// does, the misfit is that of the first that was tried, which is the likeliest.
func (x *indexing) choose(list *listing, results int) (choice reading, features []feature, first *misfit) {
	if len(list.possible) == 0 && x.apply(list.features, results) == nil { // as most documents do
		return reading{}, list.features, nil
	}
	for _, choice = range &readings {
		features, ok := list.featuresFor(choice, results)
		if !ok {
			continue
		}
		rows := results
		if choice.oneArrayResult {
			rows = 1
		}
		problem := x.apply(features, rows)
		if problem == nil {
			return choice, features, nil
		}
		first = cmp.Or(first, problem)
	}
	return choice, nil, first
}

// featuresFor returns the features as a reading has them, if the document can be read so.
func (list *listing) featuresFor(choice reading, results int) (features []feature, ok bool) {
	switch {
	case choice.arraysAreUserData && len(list.possible) == 0:
		return nil, false
	case choice.oneArrayResult && (results == 0 || !list.resultsAreArray || list.isCompact || choice.arraysAreUserData):
		// With the arrays set aside as user data there may be one cell only, and a list of results
		// that is too short would then pass for one result.
		return nil, false
	}
	features = list.features
	for kind, takesSecond := range [...]bool{KindDatation: choice.severalIntervals, KindLocation: choice.severalRings} {
		if !takesSecond {
			continue
		}
		second := list.second[Kind(kind)]
		if second.len() < 2 {
			return nil, false
		}
		features = slices.Clone(features)
		features[findFeature(features, Kind(kind).String())].values = second
	}
	if !choice.arraysAreUserData && len(list.possible) > 0 {
		features = inDefaultOrder(slices.Concat(features, list.possible))
	}
	return features, !choice.oneArrayResult || countVarying(features) == 0
}

// listing is the features of a document, with the other ways in which some may be read.
type listing struct {
	features []feature
	// The second readings of datation and location.
	second secondReadings
	// Arrays that neither "order" nor "coupled" names: features if the counts then fit, else user data.
	possible []feature
	findings []*syntax.Fault // that those arrays have if they are features

	isCompact       bool
	resultsAreArray bool
}

// secondReadings holds a datation as several intervals, or a location as several rings, where the
// first reading takes the same array for one value.
type secondReadings map[Kind]column

func (s secondReadings) with(kind Kind, values column) secondReadings {
	if s == nil {
		return secondReadings{kind: values}
	}
	s[kind] = values
	return s
}
