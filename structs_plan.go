package obsjson

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/obsjson/obsjson/internal/fields"
)

// structPlan says what each field of a struct is for.
type structPlan struct {
	scratch  reflect.Value
	features []structFeature
	results  []*structField // one for a long struct, and one for each property of a wide one
	isWide   bool
}

// structFeature is the fields that make up one feature.
type structFeature struct {
	name   string
	kind   Kind
	parts  [partCount]*structField
	fields []*structField // the parts that it has
}

// part is a field's share in its feature.
type part uint8

const (
	partWhole part = iota // for a location, its shape
	partName              // of a location; or the type of a property
	partUnit
	partLon
	partLat
	partAlt
	partCount
)

func newStructPlan(scratch reflect.Value) (*structPlan, error) {
	tagged, err := fields.Of(scratch)
	if err != nil {
		return nil, invalidf("%v", err)
	}
	p := &structPlan{scratch: scratch}
	for _, field := range tagged {
		f, err := newStructField(field)
		if err == nil {
			err = p.add(f)
		}
		if err != nil {
			return nil, invalidf("the field %s: %v", field.Path, err)
		}
	}
	slices.SortFunc(p.features, func(a, b structFeature) int { return compareFeatureNames(a.name, b.name) })
	if err := p.check(); err != nil {
		return nil, invalidf("the struct %v %v", scratch.Type(), err)
	}
	return p, nil
}

func (p *structPlan) add(f *structField) error {
	name, share := f.Name, partWhole
	switch isName := f.Value.Kind() == reflect.String || f.isInteger(); {
	case f.IsProperty || name == keyResult:
		if len(p.results) > 0 && (!p.isWide || !f.IsProperty) ||
			slices.ContainsFunc(p.results, func(other *structField) bool {
				return other.Name == f.Name &&
					other.Unit == f.Unit
			}) {
			return errors.New("a struct has either one result, or one field for each property")
		}
		p.results, p.isWide = append(p.results, f), f.IsProperty
		if f.IsProperty {
			return Prop(f.Name, f.Unit).Err()
		}
		return nil
	case f.OmitsNull:
		return errors.New("only a result can be left out where it is null")
	case name == "lon" || name == "lat" || name == "alt":
		name, share = KeyLocation, map[string]part{"lon": partLon, "lat": partLat, "alt": partAlt}[name]
	case name == "unit":
		name, share = KeyProperty, partUnit
	case isName && (name == KeyLocation || name == KeyProperty):
		share = partName
	case featureKind(name) == KindNamed:
		if err := new(Ilist).checkName(name, observationModel, memberSet{}); err != nil {
			return err
		}
	}
	if name == KeyDatation && f.isInteger() {
		return fmt.Errorf(`the type %v cannot hold the datation, unless with an option such as "datation,unix"`,
			f.Value.Type())
	}
	if !f.suits(featureKind(name), share) {
		return fmt.Errorf("the type %v cannot hold the %s", f.Value.Type(), f.Name)
	}
	at := slices.IndexFunc(p.features, func(feature structFeature) bool { return feature.name == name })
	if at < 0 {
		at, p.features = len(p.features), append(p.features, structFeature{name: name, kind: featureKind(name)})
	}
	if other := p.features[at].parts[share]; other != nil {
		return fmt.Errorf("%s has the tag %q too", other.Path, f.Name)
	}
	p.features[at].parts[share], p.features[at].fields = f, append(p.features[at].fields, f)
	return nil
}

func (p *structPlan) check() error {
	if len(p.results) == 0 && !p.isStationList() {
		return errors.New(`has no field with the tag obsjson:"result", nor any such as obsjson:"temp,unit=Cel"`)
	}
	for _, f := range p.features {
		has := func(share part) bool { return f.parts[share] != nil }
		switch {
		case has(partLon) != has(partLat) || has(partAlt) && !has(partLon) && !has(partWhole) ||
			has(partLon) && has(partWhole):
			return errors.New(`needs for its position both "lon" and "lat", or else one orb.Point`)
		case f.name == KeyProperty && (p.isWide || has(partWhole) == has(partName) || has(partWhole) && has(partUnit)):
			return errors.New("needs for its property a string and perhaps a unit, or one Property; none if wide")
		}
	}
	return nil
}
