package omjson

import (
	"cmp"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// encoder writes every value with a comma after it, which syntax.Close takes back.
type encoder struct {
	buf   []byte
	depth int
}

func marshal(value any) ([]byte, error) {
	var e encoder
	if err := e.value(reflect.ValueOf(value), spelling{}); err != nil {
		return nil, syntax.AsError[obsjson.Error](err)
	}
	return e.buf[:len(e.buf)-1], nil
}

// within puts a step before the pointer of a fault.
func within(step string, err error) error {
	if fault := syntax.AsFault(err); len(fault.Pointer) < 1000 {
		fault.Pointer = "/" + note.PointerToken(step) + fault.Pointer
	}
	return err
}

func (e *encoder) value(v reflect.Value, spelt spelling) error {
	e.buf = syntax.Room(e.buf, 64)
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return e.value(v.Elem(), spelt)
	case reflect.Slice:
		return e.list(v, spelt)
	case reflect.Struct:
		return e.object(v)
	case reflect.String:
		return e.text(v, spelt)
	case reflect.Bool:
		e.buf = append(strconv.AppendBool(e.buf, v.Bool()), ',')
	case reflect.Int64:
		e.buf = append(strconv.AppendInt(e.buf, v.Int(), 10), ',')
	case reflect.Float64:
		return e.number(v.Float(), spelt)
	default:
		e.buf = append(e.buf, "null,"...)
	}
	return nil
}

func (e *encoder) number(f float64, spelt spelling) error {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return invalid(-1, "JSON cannot hold the number %v", f)
	}
	if spelt.digits != "" {
		if written, _ := strconv.ParseFloat(spelt.digits, 64); written == f {
			e.buf = append(append(e.buf, spelt.digits...), ',')
			return nil
		}
	}
	e.buf = syntax.AppendJSONItem(e.buf, f)
	return nil
}

func (e *encoder) text(v reflect.Value, spelt spelling) error {
	switch text := v.String(); {
	case v.Type() == reflect.TypeFor[Raw]():
		return e.raw([]byte(text))
	case !utf8.ValidString(text):
		return invalid(-1, "the text %s is not valid UTF-8", syntax.Quote(text))
	case spelt.wrapped:
		e.buf = append(syntax.AppendString(append(e.buf, `{"instant":`...), text), '}', ',')
	default:
		e.buf = append(syntax.AppendString(e.buf, text), ',')
	}
	return nil
}

func (e *encoder) raw(text []byte) error {
	n, err := new(syntax.Parser).Parse(text, syntax.JSON, syntax.Unlimited())
	if err != nil {
		return invalid(-1, "the raw JSON is bad: %v", err)
	}
	e.buf, err = n.AppendJSON(e.buf)
	e.buf = append(e.buf, ',')
	return err
}

func (e *encoder) list(v reflect.Value, spelt spelling) error {
	if spelt.single && v.Len() == 1 {
		return e.value(v.Index(0), spelling{})
	}
	e.buf = append(e.buf, '[')
	for i := range v.Len() {
		if item := v.Index(i); item.Kind() == reflect.Interface && direct(item.Interface()) == nil {
			return within(strconv.Itoa(i), invalid(-1, "a member of a collection is nil"))
		}
		if err := e.value(v.Index(i), spelling{}); err != nil {
			return within(strconv.Itoa(i), err)
		}
	}
	e.close(']')
	return nil
}

func (e *encoder) close(closer byte) { e.buf = append(syntax.Close(e.buf, closer), ',') }

func (e *encoder) key(key string) { e.buf = append(syntax.AppendString(e.buf, key), ':') }

func (e *encoder) object(v reflect.Value) error {
	if e.depth++; e.depth > syntax.Unlimited().MaxDepth {
		return invalid(-1, "a collection holds itself, or is nested beyond any limit")
	}
	defer func() { e.depth-- }()
	fields, isPlain := fieldsOf[v.Type()]
	if !isPlain {
		return e.geometry(v.Interface().(Geometry))
	}
	extra := extraOf(v).Interface().(Extra)
	written := make([]field, 0, 16)
	for _, f := range fields {
		if !v.Field(f.index).IsZero() || f.always && !extra.spellings[f.key].absent {
			written = append(written, f)
		}
	}
	if extra.spellings[""].bare && len(written) == 1 && written[0].index == 0 && len(extra.Members) == 0 {
		return e.text(v.Field(0), spelling{})
	}
	e.buf = append(e.buf, '{')
	for _, f := range written {
		spelt := extra.spellings[f.key]
		e.key(cmp.Or(spelt.key, f.key))
		if err := e.value(v.Field(f.index), spelt); err != nil {
			return within(f.key, err)
		}
	}
	return e.finishObject(extra, written)
}

// finishObject writes the extra members, but for those that a typed field has replaced.
func (e *encoder) finishObject(extra Extra, written []field) error {
	if len(extra.Members) > 0 {
		for _, key := range slices.Sorted(maps.Keys(extra.Members)) {
			if findField(written, key) >= 0 {
				continue
			}
			if !utf8.ValidString(key) {
				return invalid(-1, "the key %s is not valid UTF-8", syntax.Quote(key))
			}
			e.key(key)
			if err := e.raw(extra.Members[key]); err != nil {
				return within(key, err)
			}
		}
	}
	e.close('}')
	return nil
}
