package obsjson

import (
	"fmt"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"

	"github.com/obsjson/obsjson/internal/syntax"
)

// addFeature plans a feature's columns: plain ones if every value reads back from those, else one of JSON.
func (t *csvWriter) addFeature(f *feature) {
	kind := featureKind(f.name)
	switch {
	case kind == KindDatation && everyValue(&f.values, isPlainDatation):
		t.addColumn("time", f, datationCell)
	case kind == KindLocation && everyValue(&f.values, isPlainLocation) && !everyValue(&f.values, ESValue.IsNull):
		t.addLocation(f)
	case kind == KindProperty && everyValue(&f.values, isPlainProperty):
		t.addColumn(KeyProperty, f, func(v ESValue) string { p, _ := v.Property(); return guardText(p.Type) })
		t.addColumn("unit", f, func(v ESValue) string { p, _ := v.Property(); return guardText(p.Unit) })
	case kind == KindNamed && everyValue(&f.values, isTextOrNull):
		header := markedHeader(f.name, markText)
		if isPlainHeader(f.name) && everyValue(&f.values, isWordOrNull) && !everyValue(&f.values, ESValue.IsNull) {
			header = f.name
		}
		t.addColumn(header, f, textCell)
	case kind == KindNamed && t.rowOf == nil && allNumbers(&f.values) && isPlainHeader(f.name) && !namesIdentifier(parseHeader(f.name).title):
		t.addColumn(f.name, f, func(v ESValue) string { return string(appendNumberCell(nil, v, "")) })
	default:
		t.addColumn(markedHeader(f.name, markJSON), f, func(v ESValue) string { return t.json(v, kind) })
	}
}

func isPlainDatation(v ESValue) bool {
	return v.name == "" && v.boundCount() > 0 && v.boundCount() <= 2
}

func datationCell(v ESValue) string {
	if v.boundCount() == 1 {
		return v.bound(0).String()
	}
	return v.bound(0).String() + "/" + v.bound(1).String()
}

func isPlainLocation(v ESValue) bool {
	if v.name != "" && !survivesAsText(v.name) {
		return false
	}
	return v.IsNull() || v.form == formNone && v.name != "" || v.form == formPoint && syntax.OnEarth(v.position().Point)
}

func (t *csvWriter) addLocation(f *feature) {
	if !everyValue(&f.values, func(v ESValue) bool { return v.name == "" }) {
		t.addColumn("place", f, func(v ESValue) string { return guardText(v.name) })
	}
	for i, header := range [...]string{"longitude", "latitude", "altitude"} {
		has := func(v ESValue) bool { return v.form == formPoint && (i < 2 || v.position().hasAltitude) }
		if everyValue(&f.values, func(v ESValue) bool { return !has(v) }) {
			return
		}
		t.addColumn(header, f, func(v ESValue) string {
			if !has(v) {
				return ""
			}
			p := v.position()
			return string(syntax.AppendNumber(nil, [...]float64{p.Lon(), p.Lat(), p.altitude}[i]))
		})
	}
}

func isPlainProperty(v ESValue) bool {
	p, ok := v.Property()
	return ok && v == Prop(p.Type, p.Unit) && survivesAsText(p.Type) && (p.Unit == "" || survivesAsText(p.Unit))
}

// plainPropertyHeader returns a header such as "temp [degF]", if that reads back as the property.
func plainPropertyHeader(v ESValue) (string, bool) {
	p, _ := v.Property()
	header := p.Type
	if p.Unit != "" {
		header += " [" + p.Unit + "]"
	}
	h := parseHeader(header)
	return header, isPlainProperty(v) && isOrdinaryHeader(header) && h.title == p.Type && h.unit == p.Unit && !namesIdentifier(h.title)
}

func isTextOrNull(v ESValue) bool {
	return v.IsNull() || v.form == formString && v.name == "" && survivesAsText(v.text)
}

// isWordOrNull is isTextOrNull for text that no reader would take for anything else.
func isWordOrNull(v ESValue) bool {
	cell := []byte(v.text)
	return v.IsNull() || isTextOrNull(v) && !resemblesNumber(cell) && !spellsBoolean(cell) && !meansNoNumber(cell)
}

func textCell(v ESValue) string { return guardText(v.text) }

// isOrdinaryHeader reports whether a header reads back as itself, with no role and no mark.
func isOrdinaryHeader(name string) bool {
	h := parseHeader(name)
	return survivesAsText(name) && h.role == csvNone && h.mark == "" && !looksLikeData(name) && !confusesDetection(name)
}

// confusesDetection reports whether a file that starts with the name could be taken for another format or dialect.
func confusesDetection(name string) bool {
	return strings.ContainsAny(name[:1], "{[/") || strings.ContainsAny(name, "\x00\ufeff") || strings.HasPrefix(strings.ToLower(name), "sep=")
}

func isPlainHeader(name string) bool { return isOrdinaryHeader(name) && !isReserved(name) }

// markedHeader writes the name as a JSON string where it would not survive bare.
func markedHeader(name, mark string) string {
	if !survivesAsText(name) || name[0] == '"' || confusesDetection(name) {
		name = asciiJSON(string(syntax.AppendString(nil, name)))
	}
	return name + mark
}

// asciiJSON escapes what is not ASCII, if composing accents would change the JSON.
func asciiJSON(text string) string {
	if norm.NFC.IsNormalString(text) {
		return text
	}
	var escaped strings.Builder
	for _, unit := range utf16.Encode([]rune(text)) {
		if unit < 0x80 {
			escaped.WriteByte(byte(unit))
		} else {
			fmt.Fprintf(&escaped, `\u%04x`, unit)
		}
	}
	return escaped.String()
}
