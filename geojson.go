package obsjson

import (
	"cmp"
	"strings"
)

// This file has what the reader and the writers of GeoJSON must agree on: the names, and the flat cells of a value.

// The names that GeoJSON defines.
const (
	typeFeatureCollection = "FeatureCollection"
	typeFeature           = "Feature"
	keyFeatures           = "features"
	keyGeometry           = "geometry"
	keyProperties         = "properties"
)

// The names that our two layouts add (docs/geojson.md).
const (
	keyResults  = "results"
	keyUnused   = "unused"
	keyUserData = "userdata"
	keyObsJSON  = "obsjson" // in a collection, layoutRows; in a feature, the values that are not flat
	layoutRows  = "rows"
	keyTime     = "time"
	keyPlace    = "place"
	keyUnit     = "unit"
	keyValue    = "value"
	keyFields   = "obsjsonFields" // in a collection: the names of the ownFields
)

// ownFields names the flat properties that only some collections have: that for the end of an interval, and that for a
// result which must not pass for a measured number. A name is "" where there is none.
type ownFields struct{ end, text string }

// of returns the one that goes with a feature or the result.
func (f ownFields) of(name string) string {
	return map[string]string{KeyDatation: f.end, keyResult: f.text}[name]
}

// flatten is the function of that name, with the second cell for the field of a feature or the result.
func (f ownFields) flatten(v ESValue, name string) flatCells {
	cells := flatten(v, featureKind(name))
	switch {
	case name == KeyDatation && f.end != "" && v.form == formSlot:
		return flatCells{Text(v.bound(0).String()), Text(v.bound(v.boundCount() - 1).String())}
	case name == keyResult && f.text != "" && !v.IsNull() && !isMeasured(v):
		text, isText := cells[0].Text()
		if !isText {
			text = v.name + cells[0].String()
		}
		return flatCells{1: Text(text)}
	}
	return cells
}

// isMeasured is true of a number that is no bound, as {"<":0.5} is.
func isMeasured(v ESValue) bool {
	return (v.form == formNumber || v.form == formBigInt) && !strings.ContainsAny(v.name, "<>≤≥")
}

// flatKeys returns the keys of the properties that stand for a feature, or for the result.
func flatKeys(name string) []string {
	switch name {
	case KeyDatation:
		return []string{keyTime}
	case KeyLocation:
		return []string{keyPlace}
	case KeyProperty:
		return []string{KeyProperty, keyUnit}
	case keyResult:
		return []string{keyValue}
	}
	if isFlatKey(name) {
		name += "_"
	}
	return []string{name}
}

// isFlatKey reports whether a name is a key of the flat layout, with any number of underscores after it.
// A variable feature of such a name gets one more.
func isFlatKey(name string) bool {
	name = strings.TrimRight(name, "_")
	return name == keyTime || name == keyPlace || name == keyUnit || name == keyValue
}

// flatCells are numbers, texts, booleans or nulls: one for each of a feature's flatKeys.
type flatCells [2]ESValue

// flatten says as much of a value of a feature of the given kind as flat cells can.
func flatten(v ESValue, kind Kind) flatCells {
	textOrNull := func(text string) ESValue {
		if text == "" {
			return ESValue{}
		}
		return Text(text)
	}
	switch {
	case v.form == formNone && !v.IsNull():
		return flatCells{Text(v.name)}
	case v.form == formNone || kind == KindLocation:
		return flatCells{textOrNull(v.name)}
	case kind == KindProperty:
		p, _ := v.Property()
		return flatCells{Text(p.Type), textOrNull(p.Unit)}
	case v.form == formInstant:
		return flatCells{Text(v.bound(0).String())}
	case v.form == formSlot:
		return flatCells{Text(v.bound(0).String() + "/" + v.bound(v.boundCount()-1).String())}
	case v.form == formNumber || v.form == formBigInt || v.form == formString || v.form == formBool:
		return flatCells{v.Named("")}
	}
	return flatCells{Text(v.Named("").String())}
}

// value is the reverse of flatten. A location still lacks its geometry.
func (cells flatCells) value(kind Kind) ESValue {
	if kind == KindNamed {
		return cmp.Or(cells[0], cells[1])
	}
	if cells[0].IsNull() {
		return cells[0]
	}
	text, isText := cells[0].Text()
	if !isText {
		text = cells[0].String()
	}
	if end, hasEnd := cells[1].Text(); hasEnd && kind == KindDatation {
		text += "/" + end
	}
	if start, end, isPair := strings.Cut(text, "/"); kind == KindDatation && isPair {
		if interval := IntervalsFromTexts(start, end); interval.Err() == nil {
			return interval
		}
	}
	if kind == KindProperty {
		unit, isText := cells[1].Text()
		if !isText && !cells[1].IsNull() {
			unit = cells[1].String()
		}
		return Prop(text, unit)
	}
	v, _ := asKind(Text(text), kind)
	return v
}
