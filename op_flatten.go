package obsjson

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// flattener flattens lists of one model.
type flattener struct {
	model  model
	limits syntax.Limits
	// open returns the document that a result holds and its model, or nil if it holds none.
	// It is given to us, since operations know no codec.
	open func(result ESValue, limits syntax.Limits) (*Observation, model, error)
}

// flatten returns l itself if no result holds a document with rows.
func (f flattener) flatten(l *Ilist) (*Ilist, error) {
	all := concatenation{limits: f.limits, spelt: l.spelt()}
	start := 0 // of the rows that need no flattening and have not been added yet
	for row := range l.Len() {
		inner, err := f.nestedRows(l.results().at(row))
		if err != nil {
			nested := syntax.AsError[Error](err)
			return nil, &Error{
				Err: nested.Err, Offset: -1, Message: "in the nested document: " + nested.Error(),
				Options: nested.Options,
				Pointer: fmt.Sprintf("/%s/%d", note.PointerToken(l.ResultName()), row),
			}
		}
		if inner == nil {
			continue
		}
		all.spelt += inner.spelt()
		if err := cmp.Or(all.add(l.take(keyset.Sequence(start, row))), all.add(l.nest(row, inner))); err != nil {
			return nil, err
		}
		start = row + 1
	}
	if start == 0 {
		return l, nil
	}
	if err := cmp.Or(all.add(l.take(keyset.Sequence(start, l.Len()))), all.add(l.unusedValues())); err != nil {
		return nil, err
	}
	flat, err := all.finish()
	if err != nil {
		return nil, err
	}
	flat.resultName = l.resultName
	if findFeature(flat.features(), l.ResultName()) >= 0 {
		return nil, invalidf("a nested feature has the name of the results, %s", syntax.Quote(l.ResultName()))
	}
	if f.model == observationModel {
		return flat, (&Observation{Ilist: *flat}).check()
	}
	return flat, nil
}

// nestedRows returns the flattened rows of the document in a result, or nil if there are none.
func (f flattener) nestedRows(result ESValue) (*Ilist, error) {
	inner, innerModel, err := f.open(result, f.limits)
	if err != nil || inner == nil || inner.Len() == 0 {
		return nil, err
	}
	labels := inner.labels()
	if f.model == observationModel && innerModel == ilistModel {
		inner, _ = FromIlist(&inner.Ilist)
	}
	flat, err := f.flatten(&inner.Ilist)
	if err != nil {
		return nil, err
	}
	flat.fixed = appendUnderFreeNames(flat.fixed, labels, "inner_")
	return flat, nil
}

// appendUnderFreeNames puts the prefix before the name of each feature that it adds, as often as it takes.
func appendUnderFreeNames(features, added []feature, prefix string) []feature {
	if len(added) == 0 {
		return features
	}
	taken := positionsByName(features)
	for _, f := range added {
		for isTaken := true; isTaken; {
			f.name = prefix + f.name
			_, isTaken = taken[f.name]
		}
		taken[f.name], features = len(features), append(features, f)
	}
	return features
}

// nest returns the inner rows with the features of an outer row added.
func (l *Ilist) nest(row int, inner *Ilist) *Ilist {
	features, positions := slices.Clone(inner.features()), positionsByName(inner.features())
	var displaced []feature
	for _, f := range l.features() {
		v := f.at(row)
		switch at, isShared := positions[f.name]; {
		case !isShared:
			features = append(features, constantFeature(f.name, v))
		case !v.IsNull() && (!features[at].values.isConstant() || !features[at].values.at(0).Equal(v)):
			displaced = append(displaced, constantFeature(f.name, v))
		}
	}
	return inner.with(appendUnderFreeNames(features, displaced, "outer_"), *inner.results())
}
