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

var propertyFields = syntax.NewFields(propertyKeys[:], propertyTexts)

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
		return storedProperty(string(syntax.Close(text, '}')))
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
	return storedProperty(string(syntax.Close(text, '}')))
}

func appendKey[T string | []byte](dst []byte, key T) []byte {
	return append(syntax.AppendString(dst, key), ':')
}

// Property returns the content of a property. One that has only a name has none.
func (v ESValue) Property() (p Property, ok bool) {
	ok = v.property(&p)
	return p, ok
}

// property fills a zero Property. Both types are large, and so go by pointer.
func (v *ESValue) property(p *Property) bool {
	if v.form != formProperty {
		return false
	}
	if v.a == 0 {
		v.parseProperty(p)
		return true
	}
	var end int
	p.Type, end = v.plainText(0, 0)
	if p.Unit, end = v.plainText(1, end); v.a>>(2*lengthBits) != 0 {
		p.Sampling, end = v.plainText(2, end)
		p.Application, end = v.plainText(3, end)
		p.Sensor, _ = v.plainText(4, end)
	}
	return true
}

func (v *ESValue) parseProperty(p *Property) {
	for key, value := range syntax.Reparse(v.text).Members() {
		content, _ := plainValue(value) // JSON holds no infinity
		switch rank := propertyRank(key.Bytes()); {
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
}

// A plain property has nothing but defined texts, none of them empty, long or in need of an escape. Its value
// has their lengths in the field a, so many bits each, with the type lowest. They show where each text is.
const (
	lengthBits  = syntax.LengthBits
	longestText = syntax.LongestText
)

// plainStarts is what stands before each text of a plain property, and plainEnd what follows the last.
var plainStarts = [propertyTexts]string{`{"prp":"`, `","unit":"`, `","sampling":"`, `","application":"`, `","sensor":"`}

const plainEnd = `"}`

// storedProperty returns the value of a property's JSON, which is as we store it.
func storedProperty(text string) ESValue {
	v := ESValue{kind: KindProperty, form: formProperty, text: text}
	var lengths uint64
	for i, start := range &plainStarts {
		if rest, ok := strings.CutPrefix(text, start); ok {
			length := syntax.TextEnd(rest, 0)
			if length == 0 || length > longestText {
				return v
			}
			lengths, text = lengths|uint64(length)<<(lengthBits*i), rest[length:]
		}
	}
	if text == plainEnd {
		v.a = lengths
	}
	return v
}

// plainText returns a text of a plain property, or "", given where the one before it ends. It also
// returns where this one ends.
func (v *ESValue) plainText(i, after int) (text string, end int) {
	length := int(v.a >> (lengthBits * i) & longestText)
	if length == 0 {
		return "", after
	}
	start := after + len(plainStarts[i])
	return v.text[start : start+length], start + length
}

// propertyRank returns a defined member's position in propertyKeys, or their number.
func propertyRank(key []byte) int {
	// This is the reverse of propertyKeys, as a switch because that is several times as fast as a search.
	switch string(key) {
	case "prp":
		return 0
	case "unit":
		return 1
	case "sampling":
		return 2
	case "application":
		return 3
	case "sensor":
		return 4
	case "uppervalue":
		return 5
	case "lowervalue":
		return 6
	case "period":
		return 7
	case "updateinterval":
		return 8
	case "uncertainty":
		return 9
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
		switch rank := propertyRank(key.Bytes()); {
		case rank < propertyTexts && value.Kind() != syntax.String:
			return ESValue{}, value.Mismatch("a string for " + propertyKeys[rank])
		case rank >= propertyTexts && rank < len(propertyKeys) && !value.IsNumber():
			return ESValue{}, value.Mismatch("a number for " + propertyKeys[rank])
		}
		keys = append(keys, key)
	}
	slices.SortFunc(keys, func(a, b syntax.Node) int {
		if order := propertyRank(a.Bytes()) - propertyRank(b.Bytes()); order != 0 {
			return order
		}
		return bytes.Compare(a.Bytes(), b.Bytes())
	})
	if len(keys) == 0 || propertyRank(keys[0].Bytes()) != 0 {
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
	return storedProperty(string(syntax.Close(text, '}'))), nil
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
