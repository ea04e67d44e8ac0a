// Package fields finds the tagged fields of a struct, and reads and writes them without reflection for each row.
//
// A caller keeps one struct as scratch, and copies each row into it or out of it. A Field has a typed pointer
// into that scratch, which reflection found once.
package fields

import (
	"cmp"
	"database/sql/driver"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// Field is a tagged field of the scratch struct.
type Field struct {
	Path string // its name in Go, behind those of the structs that embed it
	Tag
	// Value is what the field holds, behind any pointer: a part of the scratch, or else a stand-in that
	// Load and Store copy.
	Value reflect.Value
	// IsPointer reports whether the field itself can be nil.
	IsPointer bool
	// IsWithinPointer reports whether an embedded pointer leads to the field.
	IsWithinPointer bool

	// NullType is the field's own type if that is such as sql.NullFloat64, and else nil. Value then holds the content.
	NullType reflect.Type

	root  reflect.Value
	index []int
}

// Tag is what a tag such as `obsjson:"temp,unit=Cel"` says.
type Tag struct {
	Name       string
	Unit       string
	IsProperty bool          // it has the option "property" or a unit
	OmitsNull  bool          // it has the option "omitempty" or "omitzero"
	UnixUnit   time.Duration // what a number counts since 1970, or 0 if it is no time
}

var unixUnits = map[string]time.Duration{
	"unix": time.Second, "unixms": time.Millisecond, "unixus": time.Microsecond, "unixns": time.Nanosecond,
}

// parseTag lets a unit hold commas: it runs on to the next word that is an option, ours or of encoding/json.
func parseTag(text, fieldName string) (Tag, error) {
	words := strings.Split(text, ",")
	tag, isInUnit := Tag{Name: cmp.Or(words[0], fieldName)}, false
	for _, word := range words[1:] {
		wasInUnit, option := isInUnit, strings.TrimSpace(word)
		var unit string
		switch unit, isInUnit = strings.CutPrefix(word, "unit="); {
		case isInUnit:
			tag.Unit, tag.IsProperty = unit, true
		case option == "property":
			tag.IsProperty = true
		case option == "omitempty" || option == "omitzero":
			tag.OmitsNull = true
		case unixUnits[option] != 0:
			tag.UnixUnit = unixUnits[option]
		case wasInUnit && option != "string" && option != "inline":
			tag.Unit, isInUnit = tag.Unit+","+word, true
		case word != "":
			return Tag{}, fmt.Errorf(`has the unknown option %q, expected "property", "unit=...", "omitempty", `+
				`"unix", "unixms", "unixus" or "unixns"`, word)
		}
	}
	return tag, nil
}

// Of returns the tagged fields of an addressable struct, in order. As in encoding/json, the fields of
// an embedded struct count as the outer one's, and one that is less deep hides those of its name.
func Of(scratch reflect.Value) ([]*Field, error) {
	all, err := collect(scratch, scratch.Type(), nil, nil)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(all), func(f *Field) bool {
		return slices.ContainsFunc(all, func(other *Field) bool {
			return other.Name == f.Name && len(other.index) < len(f.index)
		})
	}), nil
}

func collect(root reflect.Value, t reflect.Type, index []int, outer []reflect.Type) (all []*Field, err error) {
	for i := range t.NumField() {
		field, index := t.Field(i), append(slices.Clip(index), i)
		text, isTagged := field.Tag.Lookup("obsjson")
		base := field.Type
		if base.Kind() == reflect.Pointer {
			base = base.Elem()
		}
		switch {
		case text == "-":
		case isTagged:
			f, err := newField(root, index, base, text)
			if err != nil {
				return nil, err
			}
			all = append(all, f)
		case field.Anonymous && base.Kind() == reflect.Struct && base != t && !slices.Contains(outer, base):
			inner, err := collect(root, base, index, append(slices.Clip(outer), t))
			if err != nil {
				return nil, err
			}
			all = append(all, inner...)
		}
	}
	return all, nil
}

func newField(root reflect.Value, index []int, base reflect.Type, tag string) (_ *Field, err error) {
	f := &Field{root: root, index: index}
	var field reflect.StructField
	for depth := range index {
		field = root.Type().FieldByIndex(index[:depth+1])
		f.Path = strings.TrimPrefix(f.Path+"."+field.Name, ".")
		f.IsWithinPointer, f.IsPointer = f.IsWithinPointer || f.IsPointer, field.Type.Kind() == reflect.Pointer
	}
	if !field.IsExported() {
		return nil, fmt.Errorf("the field %s has a tag, but is not exported", f.Path)
	}
	if f.Tag, err = parseTag(tag, field.Name); err != nil {
		return nil, fmt.Errorf("the field %s %w", f.Path, err)
	}
	if isNullType(base) {
		f.NullType, base = base, base.Field(0).Type
	}
	if f.IsIndirect() {
		f.Value = reflect.New(base).Elem()
	} else {
		f.Value = root.FieldByIndex(index)
	}
	return f, nil
}

// isNullType is true of a database's type that is a value and then Valid, unless it has its own way to be written.
func isNullType(t reflect.Type) bool {
	pointer := reflect.PointerTo(t)
	return t.Kind() == reflect.Struct && t.NumField() == 2 && t.Field(0).IsExported() && t.Field(1).Name == "Valid" &&
		t.Field(1).Type.Kind() == reflect.Bool && pointer.Implements(reflect.TypeFor[driver.Valuer]()) &&
		!HasMarshalers(t)
}

// HasMarshalers reports whether a type has a method by which encoding/json would write or read it.
func HasMarshalers(t reflect.Type) bool {
	switch reflect.New(t).Interface().(type) {
	case json.Marshaler, json.Unmarshaler, encoding.TextMarshaler, encoding.TextUnmarshaler:
		return true
	}
	return false
}

// IsIndirect reports whether a pointer or a null type holds the field's value, so that Load and Store are needed.
func (f *Field) IsIndirect() bool { return f.IsPointer || f.IsWithinPointer || f.NullType != nil }

// Load copies an indirect field to Value, and reports false if it is null, or a pointer on the way is nil.
func (f *Field) Load() bool {
	v := f.root
	for _, i := range f.index {
		if v = v.Field(i); v.Kind() == reflect.Pointer {
			if v.IsNil() {
				return false
			}
			v = v.Elem()
		}
	}
	if f.NullType != nil {
		if !v.Field(1).Bool() {
			return false
		}
		v = v.Field(0)
	}
	f.Value.Set(v)
	return true
}

// Store copies Value to an indirect field, and allocates wherever a pointer on the way is nil. So that
// rows share nothing, the caller clears the scratch before each.
func (f *Field) Store() error {
	v := f.root
	for _, i := range f.index {
		if v = v.Field(i); v.Kind() != reflect.Pointer {
			continue
		}
		if !v.CanSet() {
			return fmt.Errorf("cannot allocate the embedded %v, as it is not exported", v.Type())
		}
		if v.IsNil() {
			v.Set(reflect.New(v.Type().Elem()))
		}
		v = v.Elem()
	}
	if f.NullType != nil {
		v.Field(1).SetBool(true)
		v = v.Field(0)
	}
	v.Set(f.Value)
	return nil
}

// As returns a pointer to Value if its type is T, or is defined as T is, and else nil.
func As[T any](f *Field) *T {
	pointer, wanted := f.Value.Addr(), reflect.TypeFor[*T]()
	if !pointer.Type().ConvertibleTo(wanted) {
		return nil
	}
	typed, _ := pointer.Convert(wanted).Interface().(*T)
	return typed
}
