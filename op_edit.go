package obsjson

import (
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reorders, drops, renames and adds features.

// replace gives the list new contents. An operation builds new slices and calls it last, so an error leaves the list
// as it was, and its copies never change.
func (l *Ilist) replace(features []feature, results column) { *l = *l.with(features, results) }

// ReorderFeatures puts the named features first, in that order. The rows keep their order;
// the features' is that of [Ilist.Sort], [Ilist.Complete], [Ilist.Matrix] and an explicit index.
func (l *Ilist) ReorderFeatures(names ...string) error {
	positions, err := l.featuresNamed(names)
	if err != nil {
		return err
	}
	features := make([]feature, 0, len(l.features()))
	for _, i := range positions {
		features = append(features, l.features()[i])
	}
	l.replace(append(features, l.featuresBut(positions)...), *l.results())
	return nil
}

// featuresBut returns the features that are not at the given positions.
func (l *Ilist) featuresBut(positions []int) (rest []feature) {
	for i := range l.features() {
		if !slices.Contains(positions, i) {
			rest = append(rest, l.features()[i])
		}
	}
	return rest
}

// DropFeatures removes features and keeps every row, so that some may then share a cell.
func (l *Ilist) DropFeatures(names ...string) error {
	positions, err := l.featuresNamed(names)
	if err == nil {
		l.replace(l.featuresBut(positions), *l.results())
	}
	return err
}

// RenameFeature gives a feature a name that is not in use.
func (l *Ilist) RenameFeature(from, to string) error {
	return l.renameFeature(from, to, ilistModel, memberSet{})
}

// RenameFeature gives a feature a name that is not in use, under the rules of [Observation.Add].
func (o *Observation) RenameFeature(from, to string) error {
	return o.renameFeature(from, to, observationModel, o.userData)
}

func (l *Ilist) renameFeature(from, to string, m model, userData memberSet) error {
	i, err := l.featureNamed(from)
	if err != nil || from == to {
		return err
	}
	if err := l.checkName(to, m, userData); err != nil {
		return err
	}
	values, err := l.features()[i].values.asKind(m.kindOf(to))
	if err != nil {
		return err
	}
	features := slices.Clone(l.features())
	features[i].name, features[i].values = to, values
	l.replace(features, *l.results())
	return nil
}

// AddFeature adds a last feature, from one value for every row or one for each.
func (l *Ilist) AddFeature(name string, values ...ESValue) error {
	return l.addFeature(name, values, ilistModel, memberSet{})
}

// AddFeature is [Ilist.AddFeature] under the rules of [Observation.Add].
func (o *Observation) AddFeature(name string, values ...ESValue) error {
	return o.addFeature(name, values, observationModel, o.userData)
}

func (l *Ilist) addFeature(name string, values []ESValue, m model, userData memberSet) error {
	if err := l.checkName(name, m, userData); err != nil {
		return err
	}
	if len(values) != 1 && len(values) != l.Len() {
		return invalidf("the feature %s has %d values, expected 1 or one for each of the %d rows", syntax.Quote(name),
			len(values), l.Len())
	}
	var distinct column
	keys, d := make([]uint32, len(values)), dictionary{}
	for row, v := range values {
		if err := v.fit(m.kindOf(name)); err != nil {
			return err
		}
		keys[row] = d.intern(&distinct, v)
	}
	l.replace(append(slices.Clip(l.features()), keyedFeature(name, distinct, keys)), *l.results())
	return nil
}
