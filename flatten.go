package obsjson

import (
	"fmt"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Flatten replaces each result that is an observation or an indexed list with that document's
// rows, at any depth. They take the features of the outer row too, and a feature that a row
// lacks is null. Nothing is lost on the way:
//   - where both have a feature and disagree, the outer value goes to "outer_" and its name;
//   - a nested name, id, parameter, user data or result name becomes a feature "inner_" and its key;
//   - a nested document without rows stays as it is.
//
// On an error the list stays as it is.
func (l *Ilist) Flatten(limits *Limits) error { return l.flatten(limits, nil) }

// Flatten is [Ilist.Flatten], where a nested list is first converted as by [FromIlist].
func (o *Observation) Flatten(limits *Limits) error { return o.flatten(limits, o) }

func (l *Ilist) flatten(limits *Limits, owner *Observation) error {
	all := concatenation{limits: limits.resolved()}
	start := 0 // of the rows that need no flattening and have not been added yet
	for row := range l.Len() {
		inner, err := flatResult(l.results.at(row), limits, owner != nil)
		if err != nil {
			nested := asError(err)
			return &Error{Err: nested.Err, Offset: -1, Message: "in the nested document: " + nested.Error(),
				Pointer: fmt.Sprintf("/%s/%d", syntax.PointerToken(l.ResultName()), row)}
		}
		if inner == nil {
			continue
		}
		if err := all.add(l.take(sequence(start, row))); err != nil {
			return err
		}
		if err := all.add(l.nest(row, inner)); err != nil {
			return err
		}
		start = row + 1
	}
	if start == 0 {
		return nil
	}
	if err := all.add(l.take(sequence(start, l.Len()))); err != nil {
		return err
	}
	flat := all.finish()
	flat.resultName = l.resultName
	if findFeature(flat.features(), l.ResultName()) >= 0 {
		return invalidf("a nested feature has the name of the results, %s", syntax.Quote(l.ResultName()))
	}
	if owner != nil {
		if err := owner.around(flat).check(); err != nil {
			return err
		}
	}
	*l = *flat
	return nil
}

// flatResult returns the flattened rows of a nested document, or nil if there are none.
func flatResult(v ESValue, limits *Limits, typed bool) (*Ilist, error) {
	typeName, _ := v.ExternType()
	typeName = strings.TrimPrefix(typeName, "$")
	if typeName != typeObservation && typeName != typeSeptember && typeName != "ilist" {
		return nil, nil
	}
	var inner Observation
	err := decode(&inner, []byte(v.text[v.a:]), false, typeName != "ilist", &DecodeOptions{Limits: orZero(limits)})
	if err != nil || inner.Len() == 0 {
		return nil, err
	}
	labels := inner.labels()
	if typed && typeName == "ilist" {
		converted, _ := FromIlist(&inner.Ilist)
		inner = *converted
	}
	var owner *Observation
	if typed {
		owner = new(Observation)
	}
	if err := inner.flatten(limits, owner); err != nil {
		return nil, err
	}
	for _, label := range labels {
		inner.fixed = appendUnderFreeName(inner.features(), label, "inner_")
	}
	return &inner.Ilist, nil
}

// labels returns as constant features whatever the observation holds besides its rows.
func (o *Observation) labels() (labels []feature) {
	for _, attribute := range [...][2]string{{keyID, o.ID}, {keyName, o.Name}, {keyResult, o.resultName}} {
		if attribute[1] != "" && attribute != [2]string{keyResult, keyResult} {
			labels = append(labels, constantFeature(attribute[0], Text(attribute[1])))
		}
	}
	if len(o.parameters.all()) > 0 {
		labels = append(labels, constantFeature(keyParameter, ValueOf(o.Parameters())))
	}
	userData := o.userData.all()
	for _, key := range sortedKeys(userData) {
		value, _ := plainValue(syntax.Reparse(userData[key])) // JSON holds no infinity
		labels = append(labels, constantFeature(key, value))
	}
	return labels
}

func appendUnderFreeName(features []feature, f feature, prefix string) []feature {
	f.name = prefix + f.name
	for findFeature(features, f.name) >= 0 {
		f.name = prefix + f.name
	}
	return append(features, f)
}

// nest returns the inner rows with the features of an outer row added.
func (l *Ilist) nest(row int, inner *Ilist) *Ilist {
	features := slices.Clone(inner.features())
	var displaced []feature
	for i := range l.features() {
		v := l.features()[i].at(row)
		outer := constantFeature(l.features()[i].name, v)
		switch at := findFeature(inner.features(), outer.name); {
		case at < 0:
			features = append(features, outer)
		case !v.IsNull() && (!features[at].values.isConstant() || !features[at].values.at(0).Equal(v)):
			displaced = append(displaced, outer)
		}
	}
	for _, outer := range displaced {
		features = appendUnderFreeName(features, outer, "outer_")
	}
	return inner.with(features, inner.results)
}
