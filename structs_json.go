package obsjson

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"

	"github.com/obsjson/obsjson/internal/fields"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file converts the fields that go through encoding/json.

// bindJSON is for all other types. Without a word, encoding/json rounds big integers, drops surplus items and reads
// null as 0. So a value fits only if the field then gives those back.
func (f *structField) bindJSON() {
	pointer := f.Value.Addr().Interface()
	f.isShared, f.value = true, func() ESValue {
		v := ValueOf(pointer)
		if v.form != formInvalid || !strings.Contains(v.text, "NaN") && !strings.Contains(v.text, "Inf") {
			return v
		}
		plain := withoutNaN(f.Value, 0)
		if number, isFloat := plain.(float64); isFloat {
			return Float(number) // an infinity, which CBOR can hold
		}
		return ValueOf(plain)
	}
	f.fit = func(v ESValue) bool {
		f.Value.SetZero()
		if f.Value.Kind() == reflect.Interface && f.Value.NumMethod() == 0 && v.isPlainNumber() {
			f.Value.Set(reflect.ValueOf(v.number()))
			return true
		}
		var err error
		if v.name == "" {
			err = v.Decode(pointer)
		} else {
			err = json.Unmarshal([]byte(v.String()), pointer)
		}
		switch {
		case err != nil:
			return false
		case v.form == formBigInt || f.Value.Kind() == reflect.Array:
			return f.value().Equal(v)
		case v.form != formJSON || v.name != "":
			return true
		}
		back := f.value()
		return back.form != formJSON || keeps(syntax.Reparse(v.text), syntax.Reparse(back.text))
	}
}

// keeps reports whether what a field gives back has the nulls, the items and the big integers of what it was given.
// It may lack members, since a struct passes over those for which it has no field.
func keeps(given, back syntax.Node) bool {
	switch {
	case given.Kind() == syntax.Null:
		return back.Kind() == syntax.Null
	case given.Kind() == syntax.Array && back.Kind() == syntax.Array:
		var items []syntax.Node
		for _, item := range back.Items() {
			items = append(items, item)
		}
		for i, item := range given.Items() {
			if len(items) != given.Len() || !keeps(item, items[i]) {
				return false
			}
		}
	case given.Kind() == syntax.Object && back.Kind() == syntax.Object:
		members := map[string]syntax.Node{}
		for key, value := range back.Members() {
			members[key.Text()] = value
		}
		for key, value := range given.Members() {
			if own, ok := members[key.Text()]; ok && !keeps(value, own) {
				return false
			}
		}
	case given.IsNumber() && back.IsNumber():
		was, _ := plainValue(given)
		is, _ := plainValue(back)
		return was.form != formBigInt || was.Equal(is)
	}
	return true
}

// withoutNaN returns the content of an interface, a slice or a map with nil for each NaN, which encoding/json refuses.
func withoutNaN(v reflect.Value, depth int) any {
	const deepest = 8 // past that it may be a cycle, which encoding/json reports
	switch kind := v.Kind(); {
	case !v.IsValid(), v.CanFloat() && math.IsNaN(v.Float()):
		return nil
	case depth > deepest || fields.HasMarshalers(v.Type()):
	case kind == reflect.Interface || kind == reflect.Pointer:
		return withoutNaN(v.Elem(), depth+1)
	case kind == reflect.Array || kind == reflect.Slice && !v.IsNil() && v.Type().Elem().Kind() != reflect.Uint8:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = withoutNaN(v.Index(i), depth+1)
		}
		return items
	case kind == reflect.Map && !v.IsNil() && v.Type().Key().Kind() == reflect.String:
		members := map[string]any{}
		for key, value := range v.Seq2() {
			members[key.String()] = withoutNaN(value, depth+1)
		}
		return members
	}
	if v.CanAddr() && fields.HasMarshalers(v.Type()) {
		return v.Addr().Interface()
	}
	return v.Interface()
}

// fromNullObject returns the content of {"Float64":1,"Valid":true}, which is how encoding/json spells the null types of
// database/sql, and so how a document may hold one. Any other value stays as it is.
func (f *structField) fromNullObject(v ESValue) ESValue {
	if f.NullType == nil || v.form != formJSON {
		return v
	}
	object := syntax.Reparse(v.text)
	if content := object.Get(f.NullType.Field(0).Name); content.Exists() && object.Len() == 2 {
		if valid := object.Get("Valid"); valid.Exists() {
			isValid, _ := plainValue(valid)
			if v, _ = plainValue(content); isValid != Bool(true) {
				return ESValue{}
			}
			v, _ = asKind(v, f.kind)
		}
	}
	return v
}
