package obsjson

import (
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/fields"
	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file converts between a struct's field and a value.

// structField is a tagged field, with the conversions for its type.
type structField struct {
	*fields.Field
	kind Kind // of the values that its type stands for; KindNamed for most
	// value and fit convert what Value holds. fit returns false for a value that does not fit.
	value func() ESValue
	fit   func(ESValue) bool
	// Where the type is one of these, the commonest, no ESValue need come between.
	float *float64
	text  *string
	// staysTheSame reports whether Value is what it was at the last call. It is nil where that is not cheap to tell.
	staysTheSame func() bool
	// isShared reports whether copies of the value would share memory, as those of a slice do.
	isShared bool
}

func newStructField(field *fields.Field) (*structField, error) {
	f := &structField{Field: field}
	switch p := f.typedPointer().(type) {
	case *ESValue:
		f.value, f.fit = func() ESValue { return *p }, func(v ESValue) bool { *p = v; return true }
	case *time.Time:
		bind(f, p, KindDatation, Time, ESValue.Time)
		watch(f, p)
	case *Period:
		bind(f, p, KindDatation, func(period Period) ESValue { return Slot(period) }, func(v ESValue) (Period, bool) {
			start, end, _ := v.Span()
			return Period{start, end}, v.boundCount() == 2
		})
	case *orb.Point:
		bind(f, p, KindLocation, func(point orb.Point) ESValue { return Point(point[0], point[1]) }, ESValue.Point)
		watch(f, p)
	case *orb.Polygon:
		bind(f, p, KindLocation, Polygon, ESValue.Polygon)
		f.isShared = true
	case *Property:
		bind(f, p, KindProperty, Property.ESValue, func(v ESValue) (Property, bool) {
			if v.form == formNone {
				return Property{Type: v.name}, v.kind == KindProperty
			}
			return v.Property()
		})
		f.isShared = true
	case *json.Number:
		f.bindJSON()
	default:
		switch {
		case fields.HasMarshalers(f.Value.Type()):
			f.bindJSON()
		case hasOnlyHiddenFields(f.Value.Type()):
			return nil, fmt.Errorf("the type %v has no exported field and no MarshalJSON, so nothing of it would be "+
				"kept", f.Value.Type())
		default:
			f.bindKind()
		}
	}
	if f.UnixUnit != 0 {
		return f, f.bindUnix()
	}
	return f, nil
}

// typedPointer points to Value. It takes a type that is defined as another, such as "type stamp time.Time", for that
// other, where it has no way of its own to be written, or where the tag asks for a time or a point.
func (f *structField) typedPointer() any {
	isOwn := fields.HasMarshalers(f.Value.Type())
	if p := fields.As[time.Time](f.Field); p != nil && (!isOwn || f.Name == KeyDatation) {
		return p
	}
	if p := fields.As[orb.Point](f.Field); p != nil && f.Name == KeyLocation && !f.IsProperty {
		return p
	}
	if p := fields.As[ESValue](f.Field); p != nil && !isOwn {
		return p
	}
	return f.Value.Addr().Interface()
}

func hasOnlyHiddenFields(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t.NumField() > 0 &&
		!slices.ContainsFunc(reflect.VisibleFields(t), reflect.StructField.IsExported)
}

func bind[T any](f *structField, p *T, kind Kind, value func(T) ESValue, content func(ESValue) (T, bool)) {
	f.kind, f.value = kind, func() ESValue { return value(*p) }
	f.fit = func(v ESValue) (ok bool) {
		// A name is part of what a plain value says, as in {"<":0.5}.
		*p, ok = content(v)
		return ok && (kind != KindNamed || v.name == "")
	}
}

func watch[T comparable](f *structField, p *T) {
	if last := *p; !f.IsIndirect() {
		f.staysTheSame = func() (isSame bool) {
			if isSame = *p == last; !isSame {
				last = *p
			}
			return isSame
		}
	}
}

func (f *structField) isPlainFloat() bool { return f.float != nil && !f.IsIndirect() }

// bindKind goes by the kind of the type, so that one such as "type Celsius float64" counts too.
func (f *structField) bindKind() {
	switch v := f.Value; {
	case v.Kind() == reflect.Float64:
		f.float = fields.As[float64](f.Field)
		bind(f, f.float, KindNamed, Float, exactFloat64)
		watch(f, f.float)
	case v.Kind() == reflect.Float32:
		bind(f, fields.As[float32](f.Field), KindNamed, float32Value, nearestFloat32)
	case v.Kind() == reflect.Bool:
		bind(f, fields.As[bool](f.Field), KindNamed, Bool, ESValue.Bool)
	case v.Kind() == reflect.String && f.Name == KeyDatation && !f.IsProperty:
		bind(f, fields.As[string](f.Field), KindDatation, datationOfText, textOfDatation)
	case v.Kind() == reflect.String:
		f.text = fields.As[string](f.Field)
		bind(f, f.text, KindNamed, Text, ESValue.Text)
		watch(f, f.text)
	case v.CanInt():
		f.value = func() ESValue { return Int(v.Int()) }
		f.fit = func(value ESValue) bool {
			n, ok := value.Int()
			v.SetInt(n)
			return ok && value.name == "" && !v.OverflowInt(n)
		}
	case v.CanUint():
		f.value = func() ESValue { return uintValue(v.Uint()) }
		f.fit = func(value ESValue) bool {
			n, ok := value.uint()
			v.SetUint(n)
			return ok && value.name == "" && !v.OverflowUint(n)
		}
	default:
		f.bindJSON()
	}
}

func exactFloat64(v ESValue) (float64, bool) {
	if v.form == formBigInt {
		f, accuracy := v.exactNumber().Float64()
		return f, accuracy == big.Exact
	}
	return v.Float()
}

// float32Value takes the shortest decimal, so that 7.1 does not become 7.099999904632568.
func float32Value(f float32) ESValue {
	var room [32]byte
	shortest, _ := strconv.ParseFloat(string(strconv.AppendFloat(room[:0], float64(f), 'g', -1, 32)), 64)
	return Float(shortest)
}

// nearestFloat32 rounds decimals, as encoding/json does, but no integer, and nothing to 0 or an infinity.
func nearestFloat32(v ESValue) (float32, bool) {
	f, ok := exactFloat64(v)
	if math.Abs(f) > math.MaxFloat32*(1+0x1p-25) && !math.IsInf(f, 0) {
		return 0, false
	}
	near := float32(f)
	return near, ok && (float64(near) == f || near != 0 && (f != math.Trunc(f) || float32Value(near) == Float(f)))
}

func uintValue(n uint64) ESValue {
	if n > math.MaxInt64 {
		return ESValue{form: formBigInt, text: strconv.FormatUint(n, 10)}
	}
	return Int(int64(n))
}

func (v ESValue) uint() (uint64, bool) {
	if v.form == formBigInt {
		n, err := strconv.ParseUint(v.text, 10, 64)
		return n, err == nil
	}
	n, ok := v.Int()
	return uint64(n), ok && n >= 0
}

// datationOfText refuses a text that is no instant, where a document would take it for a name:
// in a struct it is more likely a time in some other layout.
func datationOfText(text string) ESValue {
	if start, end, isInterval := strings.Cut(text, "/"); isInterval && instant.Is(start) {
		return IntervalsFromTexts(start, end)
	}
	return Instant(text)
}

func textOfDatation(v ESValue) (string, bool) {
	return strings.Join(v.InstantTexts(), "/"), v.boundCount() == 1 || v.boundCount() == 2
}

// suits reports whether the field's type can be a part of a feature of the given kind.
func (f *structField) suits(kind Kind, share part) bool {
	switch share {
	case partName:
		return f.text != nil || f.isInteger()
	case partUnit:
		return f.text != nil
	case partLon, partLat, partAlt:
		return f.Value.CanFloat() || f.Value.CanInt() || f.Value.CanUint()
	}
	return kind == KindNamed || f.kind == kind || fields.As[ESValue](f.Field) != nil
}

// isInteger is true of a type that can be the number of a station, and has no text of its own.
func (f *structField) isInteger() bool {
	return (f.Value.CanInt() || f.Value.CanUint()) && !f.isShared && f.kind == KindNamed
}

func (f *structField) get() ESValue {
	if f.IsIndirect() && !f.Load() {
		return ESValue{}
	}
	return f.value()
}

// getText returns "" for a field that is nil, or that the struct does not have.
func (f *structField) getText() string {
	if f == nil || f.IsIndirect() && !f.Load() {
		return ""
	}
	if f.text == nil {
		return f.value().String()
	}
	return *f.text
}

// setText reports false for an integer that would not give the text back, as with "007".
func (f *structField) setText(text string) bool {
	if f.text != nil {
		*f.text = text
		return true
	}
	number, err := parseValue([]byte(text), syntax.JSON, KindNamed, defaultLimits)
	return err == nil && f.fit(number) && f.value().String() == text
}

// getFloat returns NaN for null.
func (f *structField) getFloat() float64 {
	if f.isPlainFloat() {
		return *f.float
	}
	if number, ok := f.get().Float(); ok {
		return number
	}
	return math.NaN()
}

// setNull reports whether the field can say that there is no value.
func (f *structField) setNull() bool {
	f.Value.SetZero()
	kind := f.Value.Kind()
	if f.IsPointer || f.NullType != nil || kind == reflect.Interface || kind == reflect.Slice || kind == reflect.Map {
		return true
	}
	// A type with methods of its own may have a null, and an ESValue has.
	if reader, ok := f.Value.Addr().Interface().(json.Unmarshaler); ok && reader.UnmarshalJSON([]byte("null")) != nil {
		return false
	}
	return f.value().IsNull()
}
