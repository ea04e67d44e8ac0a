package obsjson

import (
	"cmp"
	"encoding"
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
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file converts between a struct's field and a value, and fills the fields of ToStructs.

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

func newStructField(field *fields.Field) *structField {
	f := &structField{Field: field}
	switch p := f.Value.Addr().Interface().(type) {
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
	case json.Marshaler, json.Unmarshaler, encoding.TextMarshaler, encoding.TextUnmarshaler, *json.Number:
		f.bindJSON()
	default:
		f.bindKind()
	}
	return f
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

// bindJSON is for all other types. encoding/json rounds big integers and drops surplus items without a word, so a
// value of those kinds fits only if the field then gives it back.
func (f *structField) bindJSON() {
	pointer := f.Value.Addr().Interface()
	f.isShared, f.value = true, func() ESValue { return ValueOf(pointer) }
	f.fit = func(v ESValue) bool {
		f.Value.SetZero()
		var err error
		if v.name == "" {
			err = v.Decode(pointer)
		} else {
			err = json.Unmarshal([]byte(v.String()), pointer)
		}
		isChecked := v.form == formBigInt || f.Value.Kind() == reflect.Array
		return err == nil && (!isChecked || f.value().Equal(v))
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
	case partName, partUnit:
		return f.text != nil
	case partLon, partLat, partAlt:
		return f.Value.CanFloat() || f.Value.CanInt() || f.Value.CanUint()
	}
	return kind == KindNamed || f.kind == kind || f.Value.Type() == reflect.TypeFor[ESValue]()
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
	return *f.text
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

// takesNull reports whether the field's zero value stands for null.
func (f *structField) takesNull() bool {
	kind := f.Value.Kind()
	return f.IsPointer || kind == reflect.Interface || kind == reflect.Slice || kind == reflect.Map ||
		f.Value.Type() == reflect.TypeFor[ESValue]()
}

// structReader fills the scratch with one line after another. A line is a row, or for a wide struct several.
type structReader struct {
	*structPlan
	list  *Ilist
	lines int
	// For a wide struct: each line's first row, and then for each of its properties, its row or keyset.None.
	firstRows, rows []uint32

	sources  []feature      // for each of the plan's features
	keys     []uint32       // that of the line before, for each
	isFresh  bool           // the scratch is cleared for each line, and so cannot keep a value that stays the same
	row      int            // for an error
	deferred []*structField // null, within an embedded pointer: they fit if that stays nil
}

func newStructReader(plan *structPlan, l *Ilist) (*structReader, error) {
	r := &structReader{structPlan: plan, list: l, lines: l.Len()}
	needsClearing := func(f *structField) bool { return f.IsIndirect() || f.isShared }
	r.isFresh = slices.ContainsFunc(plan.results, needsClearing)
	for _, f := range plan.features {
		source := constantFeature(f.name, ESValue{})
		if at := findFeature(l.features(), f.name); at >= 0 {
			source = l.features()[at]
		}
		r.sources, r.keys = append(r.sources, source), append(r.keys, keyset.None)
		r.isFresh = r.isFresh || slices.ContainsFunc(f.fields, needsClearing)
	}
	if plan.isWide && l.Len() > 0 {
		return r, r.gatherLines()
	}
	return r, nil
}

// gatherLines gives rows that differ only in their property one line. A second result for a property starts another.
func (r *structReader) gatherLines() error {
	at, err := r.list.featureNamed(KeyProperty)
	if err != nil {
		return err
	}
	properties, rows, width := &r.list.features()[at], r.list.Len(), len(r.results)
	fieldOf, err := r.matchProperties(properties)
	if err != nil {
		return err
	}
	others, _ := distinctFeatures(r.list.featuresBut([]int{at}), byCell, rows)
	cells := numberCells(others, rows)
	lineOf, noRows := slices.Repeat([]int{-1}, cells.Count), slices.Repeat([]uint32{keyset.None}, width)
	for row, cell := range cells.OfRow {
		field := fieldOf[properties.key(row)]
		if field < 0 {
			continue
		}
		if line := lineOf[cell]; line < 0 || r.rows[line*width+field] != keyset.None {
			lineOf[cell] = len(r.firstRows)
			r.firstRows, r.rows = append(r.firstRows, uint32(row)), append(r.rows, noRows...)
		}
		r.rows[lineOf[cell]*width+field] = uint32(row)
	}
	if r.lines = len(r.firstRows); r.lines == 0 {
		return invalidf("no row has the property of any field, such as %s", syntax.Quote(r.results[0].Name))
	}
	return nil
}

// matchProperties returns, for each value of the property, the position of its field or -1.
func (r *structReader) matchProperties(properties *feature) ([]int, error) {
	fieldOf, units := slices.Repeat([]int{-1}, properties.len()), map[int]string{}
	for _, key := range properties.usedKeys(r.list.Len()) {
		v := properties.values.at(int(key))
		p, _ := v.Property()
		isNamed := func(f *structField) bool { return f.Name == cmp.Or(p.Type, v.name) }
		field := slices.IndexFunc(r.results, func(f *structField) bool { return isNamed(f) && f.Unit == p.Unit })
		if field < 0 {
			field = slices.IndexFunc(r.results, isNamed)
		}
		if fieldOf[key] = field; field < 0 || p.Unit == "" {
			continue
		}
		// A field without a unit takes any, but not several.
		if units[field] = cmp.Or(r.results[field].Unit, units[field], p.Unit); units[field] != p.Unit {
			return nil, fieldError(slices.Index(properties.allKeys(r.list.Len()), key), r.results[field].Path,
				fmt.Errorf("found the unit %s, expected %s", syntax.Quote(p.Unit), syntax.Quote(units[field])))
		}
	}
	return fieldOf, nil
}

func (r *structReader) read(line int) error {
	if r.row = line; r.isWide {
		r.row = int(r.firstRows[line])
	}
	if r.isFresh {
		r.scratch.SetZero()
	}
	for i := range r.sources {
		f, source := &r.features[i], &r.sources[i]
		key := source.key(r.row)
		if key == r.keys[i] && !r.isFresh {
			continue
		}
		if r.keys[i] = key; f.kind == KindProperty && f.takesPlainly(source.unpackedAt(r.row)) {
			continue
		}
		if err := r.setFeature(f, source.values.at(int(key))); err != nil {
			return err
		}
	}
	results := r.list.results()
	for i, f := range r.results {
		row := uint32(line)
		if r.isWide {
			row = r.rows[line*len(r.results)+i]
		}
		if row < uint32(len(results.numbers)) && f.isPlainFloat() && !math.IsNaN(results.numbers[row]) {
			*f.float = results.numbers[row]
			continue
		}
		var v ESValue
		if row != keyset.None {
			r.row, v = int(row), results.at(int(row))
		}
		if err := r.set(f, v); err != nil {
			return err
		}
	}
	for _, f := range r.deferred {
		if f.Load() {
			return r.misfit(f, ESValue{})
		}
	}
	r.deferred = r.deferred[:0]
	return nil
}

// takesPlainly is setFeature for the commonest property, which changes with nearly every row. It may decline.
func (f *structFeature) takesPlainly(property *ESValue) bool {
	name, unit := f.parts[partName], f.parts[partUnit]
	if property == nil || property.a == 0 || name == nil || name.IsIndirect() || unit != nil && unit.IsIndirect() {
		return false
	}
	var end int
	if *name.text, end = property.plainText(0, 0); unit != nil {
		*unit.text, _ = property.plainText(1, end)
	}
	return true
}

func (r *structReader) setFeature(f *structFeature, v ESValue) error {
	if f.kind != KindLocation && f.parts[partWhole] != nil {
		return r.set(f.parts[partWhole], v)
	}
	if f.kind == KindProperty {
		p, _ := v.Property()
		return cmp.Or(r.setText(f.parts[partName], cmp.Or(p.Type, v.name), v),
			r.setText(f.parts[partUnit], p.Unit, ESValue{}))
	}
	// A location without a name would vanish from a struct that has no place for its shape.
	unheld := v
	if f.parts[partWhole] != nil || f.parts[partLon] != nil {
		unheld = ESValue{}
	}
	if err := r.setText(f.parts[partName], v.name, unheld); err != nil {
		return err
	}
	shape, altitude := v, ESValue{}
	if v.form == formNone {
		shape = ESValue{}
	}
	lon, lat := shape, shape
	if v.form == formPoint {
		p := v.position()
		if lon, lat = Float(p.Lon()), Float(p.Lat()); p.hasAltitude {
			altitude = Float(p.altitude)
		}
	}
	if whole := f.parts[partWhole]; whole != nil && whole.kind == KindNamed {
		shape = v // an ESValue holds a name too
	}
	return cmp.Or(r.set(f.parts[partWhole], shape), r.set(f.parts[partLon], lon), r.set(f.parts[partLat], lat),
		r.set(f.parts[partAlt], altitude))
}

// setText gives a field a name or a unit. "" is for none, which fits unless it leaves out a value that is not null.
func (r *structReader) setText(f *structField, text string, of ESValue) error {
	switch {
	case f == nil:
		return nil
	case text == "" && !of.IsNull():
		return r.misfit(f, of)
	case f.IsIndirect() && text == "":
		return nil
	}
	*f.text = text
	return r.store(f)
}

func (r *structReader) set(f *structField, v ESValue) error {
	switch {
	case f == nil:
	case !v.IsNull() && f.fit(v):
		return r.store(f)
	case !v.IsNull():
		return r.misfit(f, v)
	case f.takesNull():
		f.Value.SetZero()
	case f.IsWithinPointer:
		r.deferred = append(r.deferred, f)
	default:
		return r.misfit(f, v)
	}
	return nil
}

func (r *structReader) store(f *structField) error {
	if !f.IsIndirect() {
		return nil
	}
	if err := f.Store(); err != nil {
		return fieldError(r.row, f.Path, err)
	}
	return nil
}

func (r *structReader) misfit(f *structField, v ESValue) error {
	if v.IsNull() {
		return fieldError(r.row, f.Path, fmt.Errorf("there is no value, which the type %v cannot say; a pointer can",
			f.Value.Type()))
	}
	return fieldError(r.row, f.Path, fmt.Errorf("%s does not fit the type %v", syntax.Clip(v.String(), 80),
		f.Value.Type()))
}
