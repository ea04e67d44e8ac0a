package influx

import (
	"strings"

	"github.com/influxdata/line-protocol/v2/lineprotocol"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file gives each result a field. In InfluxDB, a field of a measurement has one type.

type fieldKey struct{ measurement, field string }

// kinds says what numbers a field has in some rows.
type kinds struct{ hasFraction, hasLargeInteger bool }

func (r *rows) keyOf(row int) fieldKey {
	return fieldKey{r.measurements.at(row), r.properties.at(row).field}
}

// surveyKinds gives a new field to its numbers, whatever comes before them. They are floats, unless they are all
// integers and a float cannot hold some.
func (r *rows) surveyKinds() {
	found := map[fieldKey]kinds{}
	for row, own := range r.observation.Rows() {
		v := own.Result()
		if f, isNumber := v.Float(); isNumber && v.Name() == "" && r.types[r.keyOf(row)] == lineprotocol.Unknown {
			k := found[r.keyOf(row)]
			_, isInteger := v.Int()
			k.hasFraction = k.hasFraction || !isInteger
			k.hasLargeInteger = k.hasLargeInteger || isInteger && v != obsjson.Float(f)
			found[r.keyOf(row)] = k
		}
	}
	for key, k := range found {
		if r.types[key] = lineprotocol.Float; k.hasLargeInteger && !k.hasFraction {
			r.types[key] = lineprotocol.Int
		}
	}
}

// fieldOf reports false for null.
func (r *rows) fieldOf(row int) (_ string, value lineprotocol.Value, ok bool) {
	v, key, say := r.observation.Row(row).Result(), r.keyOf(row), r.notes.At(note.Place{Row: row + 1})
	if v.IsNull() {
		say.Notef("null results are left out, as line protocol has no null")
		return "", value, false
	}
	value, own := valueOf(v, r.types[key], say), key.field
	for r.types[key] != value.Kind() && r.types[key] != lineprotocol.Unknown {
		key.field += "_" + value.Kind().String()
	}
	if r.types[key] == lineprotocol.Unknown {
		r.types[key] = value.Kind()
	}
	if key.field != own {
		say.Warnf("a field has one type, so %s goes to %s and not to %s", bridge.Brief(v), syntax.Quote(key.field),
			syntax.Quote(own))
	}
	return key.field, value, true
}

// valueOf prefers the type that the field has.
func valueOf(v obsjson.ESValue, wanted lineprotocol.ValueKind, say note.Placed) lineprotocol.Value {
	text, isText := v.Text()
	if v.Name() == "" && v.Kind() == obsjson.KindNamed {
		f, isNumber := v.Float()
		n, isInteger := v.Int()
		b, isBool := v.Bool()
		switch float, isFinite := lineprotocol.FloatValue(f); {
		case isInteger && (wanted == lineprotocol.Int || v != obsjson.Float(f)):
			return lineprotocol.IntValue(n)
		case isNumber && isFinite && v == obsjson.Float(f):
			return float
		case isBool:
			return lineprotocol.BoolValue(b)
		}
	}
	if !isText || v.Name() != "" {
		text = v.String()
		say.Warnf("line protocol has no such value as %s, so it is written as a text", bridge.Brief(v))
	}
	if strings.ContainsAny(text, "\n\r") {
		say.Warnf(`the line breaks in %s are written as \n or \r, which InfluxDB may keep as they are spelt`,
			bridge.Brief(v))
	}
	value, _ := lineprotocol.StringValue(text) // every value is UTF-8
	return value
}
