package obsjson

import (
	"github.com/obsjson/obsjson/internal/syntax"
)

// valueReader applies the rules for values to parsed JSON or CBOR.
type valueReader struct {
	scalesDegrees bool // an integer longitude or latitude is in 1e-7 degree
	geoJSON       bool // a location may be a GeoJSON geometry, as in the column layout
	scrutiny      syntax.Scrutiny
	findings      []*syntax.Fault
}

func (r *valueReader) finding(offset int, format string, args ...any) {
	if r.scrutiny.WantsFindings() {
		fault := faultAt(offset, format, args...)
		fault.Finding = true
		r.findings = append(r.findings, fault)
	}
}

// parseValue reads a whole text as one value of a feature of the given kind.
func parseValue(data []byte, language syntax.Language, kind Kind, limits syntax.Limits) (ESValue, error) {
	var p syntax.Parser
	node, err := p.Parse(data, language, limits)
	if err != nil {
		return ESValue{}, located(&p, err)
	}
	value, err := new(valueReader).value(node, kind)
	if err != nil {
		return ESValue{}, located(&p, err)
	}
	return value, nil
}

// soleMember returns the key and the value of an object that has exactly one member.
func soleMember(n syntax.Node) (key string, content syntax.Node, ok bool) {
	if n.Kind() != syntax.Object || n.Len() != 1 {
		return "", n, false
	}
	return n.First().Text(), n.First().Next(), true
}

// value reads an item of a feature of the given kind; KindNamed stands for results and
// variable features, where each value announces its own.
func (r *valueReader) value(n syntax.Node, kind Kind) (ESValue, error) {
	key, content, isSole := soleMember(n)
	announced, isType := typeKind(key)
	switch {
	case n.Kind() == syntax.Null:
		return ESValue{}, nil
	case kind != KindNamed && isType && announced == kind:
		return r.typed(content, kind)
	case kind != KindNamed:
		return r.typed(n, kind)
	case !isSole:
		return plainValue(n)
	case !isType:
		return namedValue(key, content)
	case announced == KindExtern:
		return externValue(key, content)
	case announced == KindNamed:
		name, content, _ := soleMember(content)
		return namedValue(name, content)
	}
	known := len(r.findings)
	value, err := r.typed(content, announced)
	if err == nil {
		return value, nil
	}
	r.findings = r.findings[:known]
	r.finding(n.Offset(), "the content does not fit the type %q, which is read as a name: %v", key, err)
	return namedValue(key, content)
}

// typed reads a datation, location or property in its name, content or name-content form.
func (r *valueReader) typed(n syntax.Node, kind Kind) (ESValue, error) {
	if n.Kind() == syntax.String {
		return r.loneString(n, kind), nil
	}
	name, content, isSole := soleMember(n)
	switch {
	case isSole && content.Kind() == syntax.Null:
		return ESValue{kind: kind, name: name}, nil
	case kind == KindProperty && content.Kind() != syntax.Object:
		name, content = "", n
	}
	var value ESValue
	var err error
	switch kind {
	case KindDatation:
		value, err = r.datation(content)
	case KindLocation:
		value, err = r.location(content)
	default:
		value, err = propertyValue(content)
	}
	value.name = name
	return value, err
}

func (r *valueReader) loneString(n syntax.Node, kind Kind) ESValue {
	if kind == KindDatation {
		return r.instantOrName(n)
	}
	return ESValue{kind: kind, name: n.Text()}
}

func namedValue(name string, content syntax.Node) (ESValue, error) {
	value, err := plainValue(content)
	value.name = name
	return value, err
}

// plainValue takes any JSON as content. A tagged CBOR instant is a datation.
func plainValue(n syntax.Node) (ESValue, error) {
	switch n.Kind() {
	case syntax.Null:
		return ESValue{}, nil
	case syntax.Bool:
		return Bool(n.Bool()), nil
	case syntax.Int, syntax.Float:
		return Float(n.Float()), nil
	case syntax.BigInt:
		return ESValue{form: formBigInt, text: n.Text()}, nil
	case syntax.String:
		return ESValue{form: formString, text: n.Text()}, nil
	case syntax.Time:
		return instantValue(n.Instant()), nil
	}
	text, err := n.JSON()
	return ESValue{form: formJSON, text: text}, err
}

func externValue(typeName string, content syntax.Node) (ESValue, error) {
	text, err := content.AppendJSON([]byte(typeName))
	return ESValue{kind: KindExtern, form: formExtern, a: uint64(len(typeName)), text: string(text)}, err
}

// asKind makes a value fit a defined feature of the given kind, reading a text as a lone
// string is read there. It reports false for a value of another kind.
func asKind(v ESValue, kind Kind) (ESValue, bool) {
	switch {
	case kind == KindNamed || v.kind == kind || v.IsNull():
		return v, true
	case v.form != formString || v.name != "":
		return v, false
	case kind == KindDatation:
		if at := Instant(v.text); at.form == formInstant {
			return at, true
		}
	}
	return ESValue{kind: kind, name: v.text}, true
}
