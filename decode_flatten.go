package obsjson

import (
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Flatten replaces each result that is an observation or an indexed list with that document's
// rows, at any depth. They take the features of the outer row too, and a feature that a row
// lacks is null. Nothing is lost on the way:
//   - where both have a feature and disagree, the outer value goes to "outer_" and its name;
//   - a nested name, id, parameter, user data or result name becomes a feature "inner_" and its key;
//   - a nested document without rows stays as it is;
//   - a feature value that no row has is kept, in the outer list as in a nested one.
//
// On an error the list stays as it is.
func (l *Ilist) Flatten(limits *Limits) error {
	flat, err := flattener{ilistModel, limits.resolved(), decodeNested}.flatten(l)
	if err == nil {
		*l = *flat
	}
	return err
}

// Flatten is [Ilist.Flatten], where a nested list is first converted as by [FromIlist].
func (o *Observation) Flatten(limits *Limits) error {
	flat, err := flattener{observationModel, limits.resolved(), decodeNested}.flatten(&o.Ilist)
	if err != nil || flat == &o.Ilist {
		return err
	}
	if err := o.withRows(flat).check(); err != nil { // a nested feature may have the name of user data
		return err
	}
	o.Ilist = *flat
	return nil
}

// decodeNested returns the document that a result holds and its model, or nil if it holds none.
func decodeNested(result ESValue, limits syntax.Limits) (*Observation, model, error) {
	m := observationModel
	switch typeName, _ := result.ExternType(); strings.TrimPrefix(typeName, "$") {
	case typeObservation, typeObs:
	case "ilist":
		m = ilistModel
	default:
		return nil, m, nil
	}
	inner := new(Observation)
	err := decode(inner, []byte(result.text[result.a:]), syntax.JSON, m, &DecodeOptions{Limits: Limits(limits)})
	return inner, m, err
}
