package obsjson

import (
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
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
		t.addColumn(KeyProperty, f, func(v ESValue) string { p, _ := v.Property(); return table.Guard(p.Type) })
		t.addColumn("unit", f, func(v ESValue) string { p, _ := v.Property(); return table.Guard(p.Unit) })
	case kind == KindNamed && everyValue(&f.values, isTextOrNull):
		header := table.MarkedHeader(f.name, table.MarkText)
		if isPlainHeader(f.name) && everyValue(&f.values, isWordOrNull) && !everyValue(&f.values, ESValue.IsNull) {
			header = f.name
		}
		t.addColumn(header, f, textCell)
	case kind == KindNamed && t.rowOf == nil && allNumbers(&f.values) && isPlainHeader(f.name) && table.TakesNumbers(f.name):
		t.addColumn(f.name, f, func(v ESValue) string { return string(appendNumberCell(nil, v, "")) })
	default:
		t.addColumn(table.MarkedHeader(f.name, table.MarkJSON), f, func(v ESValue) string { return t.json(v, kind) })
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
	if v.name != "" && !table.SurvivesAsText(v.name) {
		return false
	}
	return v.IsNull() || v.form == formNone && v.name != "" || v.form == formPoint && syntax.OnEarth(v.position().Point)
}

func (t *csvWriter) addLocation(f *feature) {
	if !everyValue(&f.values, func(v ESValue) bool { return v.name == "" }) {
		t.addColumn("place", f, func(v ESValue) string { return table.Guard(v.name) })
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
	return ok && v == Prop(p.Type, p.Unit) && table.SurvivesAsText(p.Type) && (p.Unit == "" || table.SurvivesAsText(p.Unit))
}

// plainPropertyHeader returns a header such as "temp [degF]", if that reads back as the property.
func plainPropertyHeader(v ESValue) (string, bool) {
	p, _ := v.Property()
	header, readsBack := table.PropertyHeader(p.Type, p.Unit)
	return header, readsBack && isPlainProperty(v)
}

func isTextOrNull(v ESValue) bool {
	return v.IsNull() || v.form == formString && v.name == "" && table.SurvivesAsText(v.text)
}

// isWordOrNull is isTextOrNull for text that no reader would take for anything else.
func isWordOrNull(v ESValue) bool { return v.IsNull() || isTextOrNull(v) && table.IsWord(v.text) }

func textCell(v ESValue) string { return table.Guard(v.text) }

func isPlainHeader(name string) bool { return table.IsOrdinaryHeader(name) && !isReserved(name) }
