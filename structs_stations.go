package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
)

// This file serves a struct that describes a station: it has a location, and no time, property or result.

func (p *structPlan) isStationList() bool {
	has := func(kind Kind) bool {
		return slices.ContainsFunc(p.features, func(f structFeature) bool { return f.kind == kind })
	}
	return len(p.results) == 0 && has(KindLocation) && !has(KindDatation) && !has(KindProperty)
}

// stationsFor returns a row for each station of a list, with the features that the struct has. A list without rows
// gives each of its lines. Of rows, those that agree in all these features give one.
func (p *structPlan) stationsFor(l *Ilist) (*Ilist, error) {
	lines, untied := l.linesAlong(KeyLocation)
	if lines == nil && l.Len() > 0 {
		_, err := l.featureNamed(KeyLocation)
		return nil, err
	} else if lines == nil {
		return new(Ilist), nil
	}
	var features []feature
	for _, f := range p.features {
		if slices.Contains(untied, f.name) {
			return nil, invalidf("field %s: the feature does not have one value for each place", f.paths())
		}
		if at := findFeature(lines, f.name); at >= 0 {
			features = append(features, perRowFeature(f.name, lines[at].values))
		}
	}
	stations := l.with(features, nulls(lines[0].len()))
	if l.Len() > 0 {
		return stations.take(keyset.FirstRows(numberCells(features, l.Len()))), nil
	}
	return stations, nil
}
