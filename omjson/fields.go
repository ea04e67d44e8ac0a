package omjson

import (
	"reflect"
	"strings"
)

// field is a member of an object, as its struct tag declares it.
type field struct {
	key    string
	index  int
	always bool // it is written even if it is zero
}

// fieldsOf has the members of each struct type, so that one decoder and one encoder serve all.
var fieldsOf = func() map[reflect.Type][]field {
	fields := map[reflect.Type][]field{}
	for _, object := range []any{
		Time{}, Measure{}, Term{}, Link{}, Observation{}, ObservationCollection{}, SamplingFeature{}, Elevation{},
		SamplingCollection{}, Timeseries{}, Point{}, TimeseriesMetadata{}, CommentBlock{}, PointMetadata{},
	} {
		t := reflect.TypeOf(object)
		for i := range t.NumField() - 1 {
			key, _, omitEmpty := strings.Cut(t.Field(i).Tag.Get("json"), ",")
			fields[t] = append(fields[t], field{key, i, !omitEmpty})
		}
	}
	return fields
}()

// extraOf returns an object's last field.
func extraOf(object reflect.Value) reflect.Value { return object.Field(object.NumField() - 1) }

// findField matches a key in any letter case, and returns -1 for an unknown one.
func findField(fields []field, key string) int {
	for i := range fields {
		if len(key) == len(fields[i].key) && strings.EqualFold(key, fields[i].key) {
			return i
		}
	}
	return -1
}

// direct returns an interface's value as the decoder would have made it: a caller may have
// put in a *Link for a Link, or a nil pointer for nil.
func direct(value any) any {
	v := reflect.ValueOf(value)
	switch {
	case v.Kind() != reflect.Pointer:
		return value
	case v.IsNil():
		return nil
	}
	if _, isDocument := value.(Document); isDocument {
		return value
	}
	return v.Elem().Interface()
}

// either is cmp.Or for an interface whose values cannot be compared.
func either[T any](first, second T) T {
	if direct(first) != nil {
		return first
	}
	return second
}

func mapped[T any](items []T, change func(T) T) []T {
	if items == nil {
		return nil
	}
	changed := make([]T, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
