package obsjson

import (
	"math"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads and writes single values, in JSON and CBOR alike (docs/format.md, "Values"). The
// two directions stand together because each must undo the other.

// valueReader applies the rules for values to parsed JSON or CBOR.
type valueReader struct {
	scalesDegrees bool // an integer longitude or latitude is in 1e-7 degree
	geoJSON       bool // a location may be a GeoJSON geometry, as in the column layout
	scrutiny      syntax.Scrutiny
	findings      []*syntax.Fault
}

// finding notes a fault that only strict decoding refuses, if such faults are wanted.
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

// value reads an item of a feature of the given kind. KindNamed stands for results and variable
// features, where an object of one member is either a value under its type key, as in
// {"locvalue":[4,45]}, or a value under its name, as in {"peak":7.5}.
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
	// A content that does not fit its type key, as in {"location":5}, makes that key a name.
	known := len(r.findings)
	value, err := r.typed(content, announced)
	if err == nil {
		return value, nil
	}
	r.findings = r.findings[:known]
	r.finding(n.Offset(), "the content does not fit the type %q, which is read as a name: %v", key, err)
	return namedValue(key, content)
}

// typed reads a datation, location or property in any of its three shapes: a name ("Lyon"), a
// content ([4,45]), or both ({"Lyon":[4,45]}).
func (r *valueReader) typed(n syntax.Node, kind Kind) (ESValue, error) {
	if n.Kind() == syntax.String {
		return r.loneString(n, kind), nil
	}
	name, content, isSole := soleMember(n)
	switch {
	case isSole && content.Kind() == syntax.Null:
		return ESValue{kind: kind, name: name}, nil
	case kind == KindProperty && content.Kind() != syntax.Object:
		// {"prp":"PM25"} has one member too, but is a content and not a name.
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

// valueWriter writes values in JSON or CBOR. Its zero value writes JSON.
type valueWriter struct {
	syntax.Writer
	// What CBOR may do to save bytes. The zero values are the plain profile.
	instants  shortening       // as seconds since 1970, under tag 1
	degrees   shortening       // as integers of 1e-7 degree
	precision syntax.Precision // of numbers, apart from those in a location, a property or an extern
}

// shortening says when a value takes its short spelling (docs/format.md, "CBOR").
type shortening uint8

const (
	never      shortening = iota
	whereExact            // the compact profile
	always                // with a loss, as in the tiny profile
)

// failure returns the first thing that could not be written, or nil.
func (w *valueWriter) failure() error {
	if w.Fault == nil {
		return nil
	}
	return (*Error)(w.Fault)
}

// value writes v as an item of a feature of the given kind, as valueReader.value reads it,
// with a type key or an empty name wherever it would otherwise read back as something else.
func (w *valueWriter) value(v ESValue, kind Kind) { w.valueAt(&v, kind) }

// valueAt is value for a hot loop, where copying the value would count.
func (w *valueWriter) valueAt(v *ESValue, kind Kind) {
	if v.form == formProperty && v.name == "" && kind == KindProperty {
		w.property(v.text, v.a)
		return
	}
	announced, nameIsType := KindNamed, false
	if v.name != "" {
		announced, nameIsType = typeKind(v.name)
	}
	var typeKey string
	switch {
	case v.form == formExtern:
		typeKey = v.text[:v.a]
	case kind == KindNamed && (v.kind != KindNamed || nameIsType),
		kind != KindNamed && nameIsType && announced == kind && v.form != formNone:
		// Either the place does not tell the kind, or the name would be taken for a type key.
		typeKey = typeKeys[v.kind]
	default:
		w.nameAndContent(v)
		return
	}
	w.OpenObject(1)
	w.Key(typeKey)
	w.nameAndContent(v)
	w.CloseObject()
}

// nameAndContent writes a value without any type key. An unnamed object of one member gets the
// empty name, as in {"":{"a":1}}, or its member would be read as a name.
func (w *valueWriter) nameAndContent(v *ESValue) {
	switch {
	case v.form == formNone && v.kind != KindNamed && (v.kind != KindDatation || !instant.Is(v.name)):
		w.Text(v.name)
	case v.name != "" || v.form == formJSON && isSoleMember(v.text):
		w.OpenObject(1)
		w.Key(v.name)
		w.contentAt(v)
		w.CloseObject()
	default:
		w.contentAt(v)
	}
}

// isSoleMember reports whether stored JSON is an object of exactly one member.
func isSoleMember(text string) bool {
	if text[0] != '{' || text == "{}" {
		return false
	}
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		case c == ',' && depth == 1:
			return false
		}
	}
	return true
}

// content writes a value without its name.
func (w *valueWriter) content(v ESValue) { w.contentAt(&v) }

func (w *valueWriter) contentAt(v *ESValue) {
	switch v.form {
	case formNone:
		w.Null()
	case formBool:
		w.Bool(v.a == 1)
	case formNumber:
		w.Number(v.number(), w.precision)
	case formString:
		w.Text(v.text)
	case formJSON:
		w.Stored(v.text, w.precision)
	case formBigInt:
		w.Stored(v.text, syntax.Exact)
	case formProperty:
		w.property(v.text, v.a)
	case formExtern:
		w.Stored(v.text[v.a:], syntax.Exact)
	case formInstant:
		w.instant(v.bound(0))
	case formSlot:
		w.slot(v)
	case formPoint:
		w.position(v.position())
	case formPolygon:
		if w.degrees != never {
			w.rings(v.rings())
		} else {
			w.Stored(v.text, syntax.Exact)
		}
	case formInvalid:
		w.Failf("%s", v.text)
	}
}

func (w *valueWriter) slot(v *ESValue) {
	w.OpenArray(v.boundCount() / 2)
	for i := 0; i < v.boundCount(); i += 2 {
		w.OpenArray(2)
		w.instant(v.bound(i))
		w.instant(v.bound(i + 1))
		w.CloseArray()
	}
	w.CloseArray()
}

// instant writes seconds since 1970 where the profile asks for that, and otherwise text. Only
// whole seconds in UTC read back exactly from a number.
func (w *valueWriter) instant(at instant.Instant) {
	isWholeUTC := at == instant.Instant{Sec: at.Sec}
	if w.instants == always || w.instants == whereExact && isWholeUTC {
		if seconds, ok := at.Epoch(); ok {
			w.Buf = syntax.AppendCBOREpoch(w.Buf, seconds)
			return
		}
	}
	w.Instant(at)
}

func (w *valueWriter) position(p position) {
	if p.hasAltitude {
		w.OpenArray(3)
	} else {
		w.OpenArray(2)
	}
	w.coordinate(p.Lon())
	w.coordinate(p.Lat())
	if p.hasAltitude {
		w.Number(p.altitude, syntax.Exact)
	}
	w.CloseArray()
}

// coordinate writes a longitude or a latitude.
func (w *valueWriter) coordinate(degrees float64) {
	if w.degrees == never {
		w.Number(degrees, syntax.Exact)
		return
	}
	scaled := math.Round(degrees * coordinateScale)
	if w.degrees == always && scaled == 0 {
		scaled = 0 // not negative zero, which is no integer
	}
	if n, ok := syntax.AsInteger(scaled); ok && (w.degrees == always || scaled/coordinateScale == degrees) {
		w.Buf = syntax.AppendCBORInt(w.Buf, n)
	} else {
		w.Buf = syntax.AppendCBORFloat(w.Buf, degrees) // even a whole degree, as an integer would be scaled
	}
}

func (w *valueWriter) rings(rings [][]position) {
	w.OpenArray(len(rings))
	for _, ring := range rings {
		w.OpenArray(len(ring))
		for _, p := range ring {
			w.position(p)
		}
		w.CloseArray()
	}
	w.CloseArray()
}

// property writes the content of a property. For CBOR, a plain one needs no parsing.
func (w *valueWriter) property(text string, lengths uint64) {
	if w.IsCBOR() && lengths != 0 {
		w.Buf = propertyFields.AppendPlainAsCBOR(w.Buf, text, lengths)
	} else {
		w.Stored(text, syntax.Exact)
	}
}
