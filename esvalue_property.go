package obsjson

import (
	"bytes"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has the values of KindProperty. One is stored as compact JSON with its defined members
// first, in the order of propertyKeys, and the others by key. So equal properties have equal
// texts, and writing one as JSON is a copy.

// Property describes what is observed. Only Type is required; an empty text or a nil
// number is absent.
type Property struct {
	Type        string // the member "prp", such as "PM25"
	Unit        string
	Sampling    string // the sampling function, such as "mean"
	Application string
	Sensor      string

	UpperValue     *float64
	LowerValue     *float64
	Period         *float64
	UpdateInterval *float64
	Uncertainty    *float64

	// Extra holds the user's own members.
	Extra map[string]json.RawMessage
}

// propertyKeys are the defined members, in the order of texts and then of numbers.
var propertyKeys = [...]string{
	"prp", "unit", "sampling", "application", "sensor",
	"uppervalue", "lowervalue", "period", "updateinterval", "uncertainty",
}

// propertyTexts is how many of propertyKeys hold a text. The rest hold a number.
const propertyTexts = 5

// texts returns the fields in the order of propertyKeys, as numbers does for the rest.
func (p *Property) texts() [propertyTexts]*string {
	return [...]*string{&p.Type, &p.Unit, &p.Sampling, &p.Application, &p.Sensor}
}

func (p *Property) numbers() [len(propertyKeys) - propertyTexts]**float64 {
	return [...]**float64{&p.UpperValue, &p.LowerValue, &p.Period, &p.UpdateInterval, &p.Uncertainty}
}

// Prop returns the property of the given type and unit. The unit may be "".
func Prop(propertyType, unit string) ESValue {
	return Property{Type: propertyType, Unit: unit}.ESValue()
}

// ESValue returns the property as a value.
func (p Property) ESValue() ESValue {
	if p.Type == "" {
		return invalidValue("a property needs a type")
	}
	text := append(make([]byte, 0, 64), '{')
	for i, field := range p.texts() {
		if invalid := Text(*field); invalid.Err() != nil {
			return invalid
		}
		if *field != "" {
			text = append(syntax.AppendString(appendKey(text, propertyKeys[i]), *field), ',')
		}
	}
	for i, field := range p.numbers() {
		if key := propertyKeys[propertyTexts+i]; *field != nil {
			if !isFinite(**field) {
				return invalidValue("the %s of the property %s is not finite", key, syntax.Quote(p.Type))
			}
			text = syntax.AppendJSONItem(appendKey(text, key), **field)
		}
	}
	if len(p.Extra) == 0 {
		return ESValue{kind: KindProperty, form: formProperty, text: string(syntax.Close(text, '}'))}
	}
	return p.withExtra(text)
}

// withExtra ends the JSON of the defined members with the user's own.
func (p Property) withExtra(text []byte) ESValue {
	for _, key := range slices.Sorted(maps.Keys(p.Extra)) {
		node, err := marshalContent(p.Extra[key])
		if err != nil || slices.Contains(propertyKeys[:], key) || Text(key).Err() != nil {
			return invalidValue("the extra member %s of the property %s must be valid JSON, under a key of its own",
				syntax.Quote(key), syntax.Quote(p.Type))
		}
		text, _ = node.AppendJSON(appendKey(text, key)) // JSON holds no infinity
		text = append(text, ',')
	}
	return ESValue{kind: KindProperty, form: formProperty, text: string(syntax.Close(text, '}'))}
}

func appendKey[T string | []byte](dst []byte, key T) []byte {
	return append(syntax.AppendString(dst, key), ':')
}

// Property returns the content of a property. One that has only a name has none.
func (v ESValue) Property() (Property, bool) {
	if v.form != formProperty {
		return Property{}, false
	}
	if propertyType, unit, length := scanPlainProperty(v.text); length > 0 {
		return Property{Type: propertyType, Unit: unit}, true
	}
	var p Property
	for key, value := range syntax.Reparse(v.text).Members() {
		content, _ := plainValue(value) // JSON holds no infinity
		switch rank := propertyRank(key); {
		case rank < propertyTexts:
			*p.texts()[rank] = content.text
		case rank < len(propertyKeys):
			number, _ := content.Float()
			*p.numbers()[rank-propertyTexts] = &number
		default:
			if p.Extra == nil {
				p.Extra = map[string]json.RawMessage{}
			}
			p.Extra[key.Text()], _ = value.AppendJSON(nil)
		}
	}
	return p, true
}

const (
	plainPropertyStart = `{"prp":"`
	plainPropertyUnit  = `","unit":"`
	plainPropertyEnd   = `"}`
)

// scanPlainProperty recognises, at the start of text, the everyday property as we store it:
// a type and perhaps a unit, in ASCII without escapes. Its length is 0 if there is none.
func scanPlainProperty[T string | []byte](text T) (propertyType, unit T, length int) {
	if !hasAt(text, 0, plainPropertyStart) {
		return propertyType, unit, 0
	}
	end := syntax.PlainEnd(text, len(plainPropertyStart))
	propertyType = text[len(plainPropertyStart):end]
	if start := end + len(plainPropertyUnit); hasAt(text, end, plainPropertyUnit) {
		if end = syntax.PlainEnd(text, start); end == start {
			return propertyType, unit, 0
		}
		unit = text[start:end]
	}
	if !hasAt(text, end, plainPropertyEnd) {
		return propertyType, unit, 0
	}
	return propertyType, unit, end + len(plainPropertyEnd)
}

// hasAt reports whether part stands in text at position i.
func hasAt[T string | []byte](text T, i int, part string) bool {
	return len(text)-i >= len(part) && string(text[i:i+len(part)]) == part
}

// propertyRank returns a defined member's position in propertyKeys, or their number.
func propertyRank(key syntax.Node) int {
	for rank, known := range propertyKeys {
		if key.Is(known) {
			return rank
		}
	}
	return len(propertyKeys)
}

// propertyValue checks an object and stores it with its defined members first and the others by key.
func propertyValue(n syntax.Node) (ESValue, error) {
	const expected = `a property: an object with the string "prp", or a name`
	if n.Kind() != syntax.Object {
		return ESValue{}, n.Mismatch(expected)
	}
	keys := make([]syntax.Node, 0, 8)
	for key, value := range n.Members() {
		switch rank := propertyRank(key); {
		case rank < propertyTexts && value.Kind() != syntax.String:
			return ESValue{}, value.Mismatch("a string for " + propertyKeys[rank])
		case rank >= propertyTexts && rank < len(propertyKeys) && !value.IsNumber():
			return ESValue{}, value.Mismatch("a number for " + propertyKeys[rank])
		}
		keys = append(keys, key)
	}
	slices.SortFunc(keys, func(a, b syntax.Node) int {
		if order := propertyRank(a) - propertyRank(b); order != 0 {
			return order
		}
		return bytes.Compare(a.Bytes(), b.Bytes())
	})
	if len(keys) == 0 || propertyRank(keys[0]) != 0 {
		return ESValue{}, faultAt(n.Offset(), `found an object without "prp", expected %s`, expected)
	}
	text := append(make([]byte, 0, 64), '{')
	for _, key := range keys {
		var err error
		if text, err = key.Next().AppendJSON(appendKey(text, key.Bytes())); err != nil {
			return ESValue{}, err
		}
		text = append(text, ',')
	}
	return ESValue{kind: KindProperty, form: formProperty, text: string(syntax.Close(text, '}'))}, nil
}

// sortedProperty returns a stored property with the objects nested in it sorted by key, for
// comparing.
func sortedProperty(stored string) string {
	var text strings.Builder
	text.WriteByte('{')
	for key, value := range syntax.Reparse(stored).Members() {
		content, _ := value.JSON() // JSON holds no infinity
		text.WriteString(string(appendKey(nil, key.Bytes())) + syntax.Canonical(content) + ",")
	}
	return strings.TrimSuffix(text.String(), ",") + "}"
}

// PropertyDict gives the unit of each property type, for properties that state none.
type PropertyDict map[string]string

// DefaultPropertyDict returns a fresh copy of the format's own dictionary.
func DefaultPropertyDict() PropertyDict {
	return PropertyDict{"PM25": "kg/m3", "PM10": "kg/m3", "CO2": "ppm", "Temp": "°C", "temp": "°C"}
}

// Unit returns the property's own unit, or else the dictionary's, and whether there is one.
func (d PropertyDict) Unit(p Property) (string, bool) {
	if p.Unit != "" {
		return p.Unit, true
	}
	unit, ok := d[p.Type]
	return unit, ok
}
