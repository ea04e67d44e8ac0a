package covjson

import (
	"cmp"
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"sync"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file turns parameters into properties, and back. The two directions stand together because each must undo
// the other.

// keyUnitDetail is the member of a property that keeps a unit which is more than a symbol.
const keyUnitDetail = "unitDetail"

// parameter is a parameter that has been read.
type parameter struct {
	property   obsjson.ESValue
	categories map[float64]string // the label of each code
}

// result names a code after its category.
func (p *parameter) result(v obsjson.ESValue) obsjson.ESValue {
	if code, isNumber := v.Float(); isNumber && p.categories != nil {
		return v.Named(p.categories[code])
	}
	return v
}

// readParameter takes the zero Node for a range that has no parameter.
func readParameter(key string, n syntax.Node) (parameter, error) {
	if !n.Exists() {
		return parameter{property: obsjson.Prop(cmp.Or(key, "result"), "")}, nil
	}
	if n.Kind() != syntax.Object {
		return parameter{}, n.Mismatch("a parameter: an object")
	}
	read := parameter{categories: categoriesOf(n)}
	if whole := n.Member(keyProperty); whole.Exists() {
		err := read.property.UnmarshalJSON(bridge.Raw(whole))
		if err != nil || read.property.Kind() != obsjson.KindProperty && !read.property.IsNull() {
			return read, whole.Mismatch("an ObsJSON property")
		}
		if _, hasContent := read.property.Property(); hasContent {
			read.categories = categoriesOf(syntax.Reparse(read.property.Named("").String()))
		}
		return read, nil
	}
	p := obsjson.Property{Type: cmp.Or(key, "result"), Unit: unitOf(n.Get("unit")), Extra: map[string]json.RawMessage{}}
	for member, value := range n.Members() {
		switch name := member.Text(); {
		case name == "type" || value.Kind() == syntax.Null:
		case name == "unit" && p.Unit != "" && (value.Is(p.Unit) || value.Len() == 1 && value.Get("symbol").Is(p.Unit)):
		case name == "observedProperty" && isOnlyLabel(value, key):
		case name == "unit" && !n.Member(keyUnitDetail).Exists():
			p.Extra[keyUnitDetail] = bridge.Raw(value)
		case !setDefined(&p, name, value):
			for isDefinedMember(name) || name != member.Text() && n.Member(name).Exists() {
				name += "_"
			}
			p.Extra[name] = bridge.Raw(value)
		}
	}
	read.property = p.ESValue()
	return read, nil
}

func textMembers(p *obsjson.Property) map[string]*string {
	return map[string]*string{"sampling": &p.Sampling, "application": &p.Application, "sensor": &p.Sensor}
}

func numberMembers(p *obsjson.Property) map[string]**float64 {
	return map[string]**float64{"uppervalue": &p.UpperValue, "lowervalue": &p.LowerValue, "period": &p.Period,
		"updateinterval": &p.UpdateInterval, "uncertainty": &p.Uncertainty}
}

// isDefinedMember reports whether ObsJSON has its own use for a member of a property.
func isDefinedMember(name string) bool {
	return obsjson.Property{Type: "any", Extra: map[string]json.RawMessage{name: []byte("0")}}.ESValue().Err() != nil
}

// setDefined takes a member that ObsJSON defines, if it is of the right type.
func setDefined(p *obsjson.Property, name string, value syntax.Node) bool {
	if text := textMembers(p)[name]; text != nil && value.Kind() == syntax.String && !value.Is("") {
		*text = value.Text()
		return true
	}
	number := numberMembers(p)[name]
	if f, isNumber := floatOf(value); number != nil && isNumber {
		*number = &f
		return true
	}
	return false
}

// floatOf declines an integer that a float64 cannot hold.
func floatOf(n syntax.Node) (float64, bool) {
	if !n.IsA(syntax.Int) && !n.IsA(syntax.Float) {
		return 0, false
	}
	return n.Float(), true
}

func isOnlyLabel(observed syntax.Node, text string) bool {
	label := observed.Get("label")
	return observed.Len() == 1 && (label.Get("en").Is(text) || label.Get("und").Is(text)) && label.Len() == 1
}

// unitOf returns the symbol, or else the label.
func unitOf(unit syntax.Node) string {
	symbol := unit.Get("symbol")
	return cmp.Or(textOf(symbol), textOf(symbol.Get("value")), labelOf(unit.Get("label")), textOf(unit))
}

// textOf returns "" for what is no string.
func textOf(n syntax.Node) string {
	if !n.IsA(syntax.String) {
		return ""
	}
	return n.Text()
}

// labelOf returns a text in English, or else in the first language. Some services give a bare string.
func labelOf(label syntax.Node) string {
	if label.IsA(syntax.Object) && label.Len() > 0 {
		return cmp.Or(textOf(label.Get("en")), textOf(label.First().Next()))
	}
	return textOf(label)
}

// categoriesOf returns nil for a parameter that has none. A category without a label goes by its id.
func categoriesOf(parameter syntax.Node) map[float64]string {
	encoding, categories := parameter.Get("categoryEncoding"), parameter.Get("observedProperty").Get("categories")
	if !encoding.IsA(syntax.Object) {
		return nil
	}
	labels, byCode := map[string]string{}, map[float64]string{}
	if categories.IsA(syntax.Array) {
		for _, category := range categories.Items() {
			labels[textOf(category.Get("id"))] = labelOf(category.Get("label"))
		}
	}
	for id, codes := range encoding.Members() {
		label := cmp.Or(labels[id.Text()], id.Text())
		if code, isNumber := floatOf(codes); isNumber {
			byCode[code] = label
		} else if codes.Kind() == syntax.Array {
			for _, item := range codes.Items() {
				if code, isNumber := floatOf(item); isNumber {
					byCode[code] = label
				}
			}
		}
	}
	return byCode
}

// writtenParameter is a property as a document has it.
type writtenParameter struct {
	key, text string
	parameter
	isExtended bool // it needs a member of our own
	hasNumbers bool // among its results
}

// writeParameter returns a parameter that the schema accepts, and that reads back as the property.
func writeParameter(key string, property obsjson.ESValue) writtenParameter {
	p, _ := property.Property()
	members := map[string]string{}
	for name, value := range p.Extra {
		if fitsSchema(name, syntax.Reparse(string(value))) {
			members[name] = string(value)
		}
	}
	for name, text := range textMembers(&p) {
		if *text != "" {
			members[name] = quoted(*text)
		}
	}
	for name, number := range numberMembers(&p) {
		if *number != nil {
			members[name] = obsjson.Float(**number).String()
		}
	}
	if detail := members[keyUnitDetail]; detail != "" && unitOf(syntax.Reparse(detail)) == p.Unit {
		members["unit"] = detail
	} else if p.Unit != "" {
		members["unit"] = `{"symbol":` + quoted(p.Unit) + `}`
	}
	delete(members, keyUnitDetail)
	if members["observedProperty"] == "" {
		members["observedProperty"] = `{"label":{"en":` + quoted(cmp.Or(p.Type, key)) + `}}`
	}
	text := parameterJSON(members)
	read, _ := readParameter(key, syntax.Reparse(text)) // it is an object
	if !read.property.Equal(property) {
		whole, _ := property.MarshalJSON() // a property holds no infinity
		members[keyProperty] = string(whole)
		text = parameterJSON(members)
		read, _ = readParameter(key, syntax.Reparse(text))
	}
	return writtenParameter{key: key, text: text, parameter: read, isExtended: members[keyProperty] != ""}
}

func quoted(text string) string { return string(syntax.AppendString(nil, text)) }

func parameterJSON(members map[string]string) string {
	var w syntax.Writer
	openTyped(&w, "Parameter")
	for _, name := range slices.Sorted(maps.Keys(members)) {
		w.Key(name)
		w.Stored(members[name], syntax.Exact)
	}
	w.CloseObject()
	return string(w.Whole())
}

// fitsSchema reports whether a member of a property can stand in a parameter as it is.
func fitsSchema(name string, n syntax.Node) bool {
	switch name {
	case "type", keyProperty:
		return false
	case "id":
		return n.Kind() == syntax.String
	case "label", "description":
		return isTranslations(n)
	case "observedProperty":
		categories := n.Member("categories")
		return isConcept(n) && n.Member("label").Exists() && (!categories.Exists() || isListOf(categories, isCategory))
	case "categoryEncoding":
		return everyMember(n, func(_, codes syntax.Node) bool { return isCodes(codes) })
	case keyUnitDetail:
		symbol := n.Member("symbol")
		return isConcept(n) && (symbol.IsA(syntax.String) || !symbol.Exists() && n.Member("label").Exists() ||
			symbol.Get("type").IsA(syntax.String) && symbol.Get("value").IsA(syntax.String))
	}
	return true
}

func isConcept(n syntax.Node) bool {
	return everyMember(n, func(key, value syntax.Node) bool {
		return !key.Is("id") && !key.Is("label") && !key.Is("description") || fitsSchema(key.Text(), value)
	})
}

func isCategory(n syntax.Node) bool {
	return isConcept(n) && n.Get("id").Exists() && n.Get("label").Exists()
}

func isCodes(n syntax.Node) bool {
	seen := map[float64]bool{}
	return n.Kind() == syntax.Int || isListOf(n, func(code syntax.Node) bool {
		isNew := code.Kind() == syntax.Int && !seen[code.Float()]
		seen[code.Float()] = true
		return isNew
	})
}

// languageTag matches the usual tags of BCP 47: a language, perhaps with a script and a region.
var languageTag = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^[A-Za-z]{2,3}(-[A-Za-z]{4})?(-[A-Za-z]{2}|-[0-9]{3})?$`)
})

func isTranslations(n syntax.Node) bool {
	return everyMember(n, func(language, text syntax.Node) bool {
		return languageTag().Match(language.Bytes()) && text.Kind() == syntax.String
	})
}

// everyMember is false of what is no object.
func everyMember(n syntax.Node, test func(key, value syntax.Node) bool) bool {
	if n.Kind() != syntax.Object {
		return false
	}
	for key, value := range n.Members() {
		if !test(key, value) {
			return false
		}
	}
	return true
}

// isListOf is false of an empty array.
func isListOf(n syntax.Node, test func(syntax.Node) bool) bool {
	if !n.IsA(syntax.Array) {
		return false
	}
	for _, item := range n.Items() {
		if !test(item) {
			return false
		}
	}
	return n.Len() > 0
}
