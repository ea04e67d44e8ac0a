package omjson

import (
	"encoding/json"
	"errors"
	"math"
	"reflect"
	"strconv"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// decoder fills typed values from parsed JSON, and notes what fails a requirement.
type decoder struct {
	limits   syntax.Limits
	scrutiny syntax.Scrutiny
	findings []*syntax.Fault
	results  int
	// inherited counts the enclosing collections that give a default for each key.
	inherited map[string]int
}

func invalid(offset int, format string, args ...any) *syntax.Fault {
	return syntax.Faultf(obsjson.ErrInvalid, offset, format, args...)
}

func count(n syntax.Node) (int64, bool) {
	if n.Kind() == syntax.Int {
		return syntax.AsInteger(n.Float())
	}
	value, err := strconv.ParseInt(n.Text(), 10, 64)
	return value, err == nil
}

// value decodes n into v, and returns how n departed from the usual form.
func (d *decoder) value(n syntax.Node, v reflect.Value) (spelt spelling, err error) {
	switch v.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return d.value(n, v.Elem())
	case reflect.Interface:
		zero, expected := choose(n, v.Type())
		if zero == nil {
			return spelt, n.Mismatch(expected)
		}
		chosen := reflect.New(reflect.TypeOf(zero)).Elem()
		spelt, err = d.value(n, chosen)
		v.Set(chosen)
		return spelt, err
	case reflect.Slice:
		return d.list(n, v)
	case reflect.Struct:
		return spelt, d.object(n, v)
	case reflect.String:
		return d.text(n, v)
	case reflect.Bool:
		if n.Kind() != syntax.Bool {
			return spelt, n.Mismatch("true or false")
		}
		v.SetBool(n.Bool())
	case reflect.Int64:
		value, _ := count(n) // choose has seen that it fits
		v.SetInt(value)
	default:
		return number(n, v)
	}
	return spelt, nil
}

func number(n syntax.Node, v reflect.Value) (spelt spelling, err error) {
	switch n.Kind() {
	case syntax.Int, syntax.Float:
		v.SetFloat(n.Float())
	case syntax.BigInt:
		spelt.digits = n.Text()
		f, _ := strconv.ParseFloat(spelt.digits, 64)
		if v.SetFloat(f); math.IsInf(f, 0) {
			return spelt, n.Mismatch("a number within the range of a float64")
		}
	default:
		return spelt, n.Mismatch("a number")
	}
	return spelt, nil
}

func (d *decoder) text(n syntax.Node, v reflect.Value) (spelt spelling, err error) {
	switch v.Type() {
	case reflect.TypeFor[Raw]():
		text, err := n.JSON()
		v.SetString(text)
		return spelt, err
	case reflect.TypeFor[Position]():
		if n.Kind() == syntax.Object && n.Len() == 1 && n.First().Is("instant") && !n.First().Next().Is("") {
			n, spelt.wrapped = n.First().Next(), true
		}
	}
	if n.Kind() != syntax.String {
		return spelt, n.Mismatch("a string")
	}
	v.SetString(n.Text())
	d.checkText(n, v.Type())
	return spelt, nil
}

func (d *decoder) list(n syntax.Node, v reflect.Value) (spelt spelling, err error) {
	item, length := n, 1
	if spelt.single = n.Kind() != syntax.Array; !spelt.single {
		item, length = n.First(), n.Len()
	}
	if element := v.Type().Elem(); element == reflect.TypeFor[Point]() || element == reflect.TypeFor[Member]() {
		if d.results += length; d.results > d.limits.MaxResults {
			return spelt, d.limits.TooManyResults(n.Offset())
		}
	}
	v.Set(reflect.MakeSlice(v.Type(), length, length))
	for i := range length {
		if _, err := d.value(item, v.Index(i)); err != nil {
			return spelt, err
		}
		item = item.Next()
	}
	return spelt, nil
}

func (e *Extra) spell(key string, spelt spelling) {
	if spelt == (spelling{}) {
		return
	}
	if e.spellings == nil {
		e.spellings = map[string]spelling{}
	}
	e.spellings[key] = spelt
}

func (e *Extra) keep(key string, value syntax.Node) (err error) {
	if e.Members == nil {
		e.Members = map[string]json.RawMessage{}
	}
	e.Members[key], err = value.AppendJSON(nil)
	return err
}

// object decodes a struct. A fault within it fails the struct's requirement, unless it has its own.
func (d *decoder) object(n syntax.Node, v reflect.Value) (err error) {
	target := v.Addr().Interface()
	switch geometry, isGeometry := target.(*Geometry); {
	case isGeometry:
		err = d.geometry(n, geometry)
	case n.Kind() == syntax.String && n.Text() != "" &&
		(v.Type() == reflect.TypeFor[Link]() || v.Type() == reflect.TypeFor[Time]()):
		_, err = d.text(n, v.Field(0))
		extraOf(v).Addr().Interface().(*Extra).spell("", spelling{bare: true})
	case n.Kind() != syntax.Object:
		err = n.Mismatch("an object")
	default:
		err = d.members(n, v)
	}
	if err != nil {
		if fault := syntax.AsFault(err); fault.Requirement == "" && errors.Is(fault.Err, obsjson.ErrInvalid) {
			fault.Requirement = requirementOf(target)
		}
		return err
	}
	if d.scrutiny.WantsFindings() {
		d.check(n, target)
	}
	return nil
}

func (d *decoder) members(n syntax.Node, v reflect.Value) error {
	fields, extra := fieldsOf[v.Type()], extraOf(v).Addr().Interface().(*Extra)
	if d.scrutiny.WantsFindings() && findField(fields, "member") >= 0 {
		d.inherit(n, fields, 1)
		defer d.inherit(n, fields, -1)
	}
	var seen uint32
	for key, value := range n.Members() {
		i := findField(fields, string(key.Bytes()))
		if i >= 0 && seen&(1<<i) != 0 {
			return syntax.Repeated(key.Offset(), fields[i].key)
		}
		var err error
		if i < 0 {
			err = extra.keep(key.Text(), value)
		} else {
			seen |= 1 << i
			err = d.member(key, value, v, fields[i])
		}
		if err != nil {
			return err
		}
	}
	for i, f := range fields {
		if f.always && seen&(1<<i) == 0 {
			if v.Field(f.index).Kind() == reflect.Float64 {
				return invalid(n.Offset(), "found no %q, which a measure must have", f.key)
			}
			extra.spell(f.key, spelling{absent: true})
		}
	}
	return nil
}

func (d *decoder) member(key, value syntax.Node, object reflect.Value, f field) (err error) {
	v, extra := object.Field(f.index), extraOf(object).Addr().Interface().(*Extra)
	var spelt spelling
	switch isNull := value.Kind() == syntax.Null; {
	case !f.always && (isNull || value.Is("") && v.Kind() == reflect.String):
		err = extra.keep(key.Text(), value)
	case f.always && v.Kind() == reflect.Interface && value.Kind() == syntax.Int:
		v.Set(reflect.ValueOf(Number(value.Float()))) // a point has numbers, not counts
	case !isNull || v.Kind() != reflect.Interface:
		spelt, err = d.value(value, v)
	}
	if !key.Is(f.key) {
		spelt.key = key.Text()
		d.report(key.Offset(), requirementOf(object.Addr().Interface()), "the key %q should be spelt %q", spelt.key,
			f.key)
	}
	if spelt.single {
		d.report(value.Offset(), requirementOf(object.Addr().Interface()), "found %s, expected an array",
			value.Describe())
	}
	extra.spell(f.key, spelt)
	return err
}

// inherit counts a collection's members in or out.
func (d *decoder) inherit(collection syntax.Node, fields []field, change int) {
	if d.inherited == nil {
		d.inherited = map[string]int{}
	}
	for key, value := range collection.Members() {
		if i := findField(fields, key.Text()); i >= 0 && value.Kind() != syntax.Null {
			d.inherited[fields[i].key] += change
		}
	}
}
