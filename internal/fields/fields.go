// Package fields finds the tagged fields of a struct, and reads and writes them without reflection for each row.
//
// A caller keeps one struct as scratch, and copies each row into it or out of it. A Field has a typed pointer
// into that scratch, which reflection found once.
package fields

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strings"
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

	root  reflect.Value
	index []int
}

// Tag is what a tag such as `obsjson:"temp,unit=Cel"` says.
type Tag struct {
	Name       string
	Unit       string
	IsProperty bool // it has the option "property" or a unit
}

func parseTag(text, fieldName string) (Tag, error) {
	text, unit, hasUnit := strings.Cut(text, ",unit=") // the unit comes last, so that it may hold commas
	name, option, _ := strings.Cut(text, ",")
	if option != "" && option != "property" {
		return Tag{}, fmt.Errorf(`has the unknown option %q, expected "property" or "unit=..."`, option)
	}
	return Tag{cmp.Or(name, fieldName), unit, hasUnit || option != ""}, nil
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
	if f.IsIndirect() {
		f.Value = reflect.New(base).Elem()
	} else {
		f.Value = root.FieldByIndex(index)
	}
	return f, nil
}

// IsIndirect reports whether a pointer leads to the field's value, so that Load and Store are needed.
func (f *Field) IsIndirect() bool { return f.IsPointer || f.IsWithinPointer }

// Load copies an indirect field to Value, and reports false if a pointer on the way is nil.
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
