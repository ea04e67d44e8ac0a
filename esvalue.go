package obsjson

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Kind is the category of an [ESValue].
type Kind uint8

// The five kinds.
const (
	KindNamed    Kind = iota // any JSON value: null, a number, a text, a boolean, an array or an object
	KindDatation             // an instant, an interval or a slot
	KindLocation             // a point or a polygon
	KindProperty             // an observed property
	KindExtern               // JSON under a type of the caller's, or a nested document
)

// String returns the kind's name in lower case.
func (k Kind) String() string {
	if !k.isKnown() {
		return "Kind(" + strconv.Itoa(int(k)) + ")"
	}
	return kindNames[k]
}

var kindNames = [...]string{
	KindNamed: "named", KindDatation: KeyDatation, KindLocation: KeyLocation, KindProperty: KeyProperty,
	KindExtern: "extern",
}

func (k Kind) isKnown() bool { return int(k) < len(kindNames) }

// form is the shape of a value's content, and so says what the fields of an ESValue hold.
// Compare orders the contents of different forms as the forms are declared.
type form uint8

const (
	formNone     form = iota // null, or only a name
	formBool                 // true or false
	formNumber               // a float64, which holds every integer up to 2⁵³
	formBigInt               // a greater integer
	formString               // a text
	formJSON                 // an array or an object
	formInstant              // a point in time
	formSlot                 // one or more intervals
	formPoint                // a longitude and a latitude, and perhaps an altitude
	formPolygon              // an outer ring and any holes
	formProperty             // an object with "prp"
	formExtern               // any JSON under a type
	formInvalid              // what a constructor made of something that the format cannot hold
)

// ESValue is a result or a value of a feature. It has a kind, an optional name and an
// optional content. It is immutable, may be a map key, and its zero value is null.
//
// Constructors return no error, so that they can be nested in literals. Given something
// that the format cannot hold, they return a value whose [ESValue.Err] says so, and
// whatever would store or encode that value returns the error.
type ESValue struct {
	// There is no pointer, slice or map here, so that == works and a value can be a map key.
	kind Kind
	form form

	// a and b hold a content of fixed size. They are 0 but in these forms:
	//
	//	formBool     a is 1 for true
	//	formNumber   a is the bits of the float64, which is never NaN
	//	formInstant  a and b are as packInstant gives them
	//	formPoint    a is the bits of the longitude, and b of the latitude
	//	formProperty a has the lengths of the texts, if it is a plain property
	//	formExtern   a is the length of the type at the start of text
	a, b uint64

	name string // "" for none

	// text holds a content of any size. It is "" but in these forms:
	//
	//	formBigInt    the decimal digits, with any sign
	//	formString    the text
	//	formJSON      compact JSON
	//	formSlot      16 bytes for each start and each end: the two words of packInstant
	//	formPoint     the 8 bytes of the altitude, if there is one
	//	formPolygon   compact JSON, with closed rings
	//	formProperty  compact JSON, with the members in a fixed order
	//	formExtern    the type, and then compact JSON
	//	formInvalid   why the constructor refused
	text string
}

// invalidValue is what a constructor returns for something that the format cannot hold.
func invalidValue(format string, args ...any) ESValue {
	return ESValue{form: formInvalid, text: fmt.Sprintf(format, args...)}
}

// Float returns a number. NaN is null. An infinity can be a result in CBOR and Parquet, but not in JSON.
func Float(f float64) ESValue {
	if math.IsNaN(f) {
		return ESValue{}
	}
	return ESValue{form: formNumber, a: math.Float64bits(f)}
}

// Int returns an integer, which stays exact. For one beyond 64 bits, give a *big.Int to [ValueOf].
func Int(n int64) ESValue {
	if n < -syntax.MaxInt || n > syntax.MaxInt {
		return ESValue{form: formBigInt, text: strconv.FormatInt(n, 10)}
	}
	return Float(float64(n))
}

// Bool returns a boolean.
func Bool(b bool) ESValue {
	if b {
		return ESValue{form: formBool, a: 1}
	}
	return ESValue{form: formBool}
}

// Text returns a text, which must be UTF-8. Put in one of an observation's three defined
// features, it is read as a lone string is there: as a name, or as an instant.
func Text(s string) ESValue {
	if !utf8.ValidString(s) {
		return invalidValue("the text %s is not valid UTF-8", syntax.Quote(s))
	}
	return ESValue{form: formString, text: s}
}

// Label returns a value that has a name and no content, such as the location "paris".
func Label(kind Kind, name string) ESValue {
	if kind == KindExtern || !kind.isKnown() {
		return invalidValue("a label cannot be of the kind %s", kind)
	}
	return ESValue{kind: kind}.Named(name)
}

// ValueOf returns a value of [KindNamed] whose content is what [json.Marshal] makes of content.
func ValueOf(content any) ESValue {
	node, err := marshalContent(content)
	if err != nil {
		return invalidValue("%v", err)
	}
	value, _ := plainValue(node) // JSON holds no infinity
	return value
}

// Extern returns what [json.Marshal] makes of content, under a type. The type is a name of
// the caller's that starts with "$", or one from the format's catalogue, such as
// "observation" for an [Observation] and "ilist" for an [Ilist].
func Extern(typeName string, content any) ESValue {
	if kind, isType := typeKind(typeName); !isType || kind != KindExtern || !utf8.ValidString(typeName) {
		return invalidValue("%s is not an extern type: start it with $", syntax.Quote(typeName))
	}
	node, err := marshalContent(content)
	if err != nil {
		return invalidValue("%v", err)
	}
	value, _ := externValue(typeName, node) // JSON holds no infinity
	return value
}

// marshalContent takes any Go value through encoding/json and our own parser, so that it is stored
// exactly as it would be had it come in a document.
func marshalContent(content any) (syntax.Node, error) {
	text, err := json.Marshal(content)
	if err != nil {
		return syntax.Node{}, err
	}
	return new(syntax.Parser).Parse(text, syntax.JSON, syntax.Unlimited())
}

// Values converts a slice for [Columns], as in Values(readings, Float).
func Values[T any](items []T, convert func(T) ESValue) []ESValue {
	values := make([]ESValue, len(items))
	for i, item := range items {
		values[i] = convert(item)
	}
	return values
}

// Named returns the value with the given name, or with none for "". An extern takes no name.
func (v ESValue) Named(name string) ESValue {
	switch {
	case !utf8.ValidString(name):
		return invalidValue("the name %s is not valid UTF-8", syntax.Quote(name))
	case v.kind == KindExtern && name != "":
		return invalidValue("an extern value cannot have a name, here %s", syntax.Quote(name))
	}
	v.name = name
	return v
}

// Err returns why a constructor could not make the value, or nil if it could.
func (v ESValue) Err() error {
	if v.form == formInvalid {
		return invalidf("%s", v.text)
	}
	return nil
}

// Kind returns the value's category.
func (v ESValue) Kind() Kind { return v.kind }

// Name returns the value's name, or "".
func (v ESValue) Name() string { return v.name }

// IsNull reports whether v is the zero value: a missing result, or a missing feature value.
func (v ESValue) IsNull() bool { return v.form == formNone && v.kind == KindNamed && v.name == "" }

// Float returns a number. An integer beyond 2⁵³ gives the nearest float64.
func (v ESValue) Float() (float64, bool) {
	switch v.form {
	case formNumber:
		return math.Float64frombits(v.a), true
	case formBigInt:
		f, _ := strconv.ParseFloat(v.text, 64) // beyond the range, the nearest is an infinity
		return f, true
	}
	return 0, false
}

// number returns the content of a value of formNumber.
func (v ESValue) number() float64 { return math.Float64frombits(v.a) }

// Int returns a number that is an integer and fits in an int64.
func (v ESValue) Int() (int64, bool) {
	switch v.form {
	case formNumber:
		if f := v.number(); f == math.Trunc(f) && f >= math.MinInt64 && f < -math.MinInt64 {
			return int64(f), true
		}
	case formBigInt:
		if n, err := strconv.ParseInt(v.text, 10, 64); err == nil {
			return n, true
		}
	}
	return 0, false
}

// Bool returns a boolean.
func (v ESValue) Bool() (value, ok bool) { return v.form == formBool && v.a == 1, v.form == formBool }

// Text returns a text.
func (v ESValue) Text() (string, bool) {
	if v.form != formString {
		return "", false
	}
	return v.text, true
}

// ExternType returns the type of an extern value, as it was spelt.
func (v ESValue) ExternType() (string, bool) {
	if v.form != formExtern {
		return "", false
	}
	return v.text[:v.a], true
}

// Decode reads the content, without its name or type, into target as [json.Unmarshal] does.
// A nested document goes into an *Observation or an *Ilist, and any integer into a *big.Int.
func (v ESValue) Decode(target any) error {
	var w valueWriter
	if w.content(v); w.Fault != nil {
		return w.failure()
	}
	return json.Unmarshal(w.Whole(), target)
}

// String returns the value as JSON, less the type key of a datation, location or property.
func (v ESValue) String() string {
	var w valueWriter
	if v.kind == KindExtern {
		w.value(v, KindNamed)
	} else {
		w.value(v, v.kind)
	}
	switch {
	case w.Fault == nil:
		return string(w.Whole())
	case v.form == formNumber:
		return fmt.Sprint(v.number())
	}
	return "invalid value: " + w.failure().Error()
}

// Readable spells the value for people, without JSON's quotes and braces where that leaves it clear: Lyon [4.8,45.7]
// for a place, and temp [Cel] for a property. Unlike [ESValue.String], it may spell two values alike.
func (v ESValue) Readable() string {
	bare := v.Named("")
	content := bare.String()
	switch p, isProperty := v.Property(); {
	case v.form == formString:
		content = v.text
	case isProperty && bare == Prop(p.Type, p.Unit):
		if content = p.Type; p.Unit != "" {
			content += " [" + p.Unit + "]"
		}
	case v.kind != KindNamed:
		content = strings.Trim(content, `"`)
	}
	return strings.TrimSpace(v.name + " " + content)
}

// Equal reports whether two values have the same kind, name and content. 1 equals 1.0, and
// the order of an object's members does not count. The spelling of an instant does count:
// for the same moment in another offset, see [ESValue.Compare].
func (v ESValue) Equal(other ESValue) bool {
	if v == other {
		return true
	}
	return v.kind != KindDatation && v.Compare(other) == 0
}

// Compare orders values, and returns 0 for those that name the same cell: equal values, and
// instants at the same moment, where one without a zone counts as UTC.
// Null comes first. Numbers go by size and datations by time; locations and properties go by
// name and then by content.
func (v ESValue) Compare(other ESValue) int {
	if v.kind != other.kind {
		return cmp.Compare(v.kind, other.kind)
	}
	byName := strings.Compare(v.name, other.name)
	if byName != 0 && (v.kind == KindLocation || v.kind == KindProperty) {
		return byName
	}
	return cmp.Or(v.compareContent(other), byName)
}

func (v ESValue) isNumber() bool { return v.form == formNumber || v.form == formBigInt }

// compareContent orders two values of one kind, whatever their names. A float and a big integer
// compare as numbers, and an instant and a slot as times. Any other two forms go by the order in
// which the forms are declared.
func (v ESValue) compareContent(other ESValue) int {
	switch {
	case v.form == formNumber && other.form == formNumber:
		return cmp.Compare(v.number(), other.number())
	case v.isNumber() && other.isNumber():
		return v.exactNumber().Cmp(other.exactNumber())
	case v.boundCount() > 0 && other.boundCount() > 0:
		return v.compareBounds(other)
	case v.form != other.form:
		return cmp.Compare(v.form, other.form)
	case v.form == formPoint:
		return comparePositions(v.position(), other.position())
	case v.text == other.text:
		return cmp.Compare(v.a, other.a)
	}
	return cmp.Or(strings.Compare(v.canonicalText(), other.canonicalText()), cmp.Compare(v.a, other.a))
}

// compareBounds orders instants and slots by their first moments, then by their second, and so on.
func (v ESValue) compareBounds(other ESValue) int {
	for i := range min(v.boundCount(), other.boundCount()) {
		if order := v.bound(i).Compare(other.bound(i)); order != 0 {
			return order
		}
	}
	return cmp.Compare(v.boundCount(), other.boundCount())
}

// exactNumber returns a float or a big integer without rounding, so that one can be compared with
// the other.
func (v ESValue) exactNumber() *big.Float {
	if v.form == formNumber {
		return big.NewFloat(v.number())
	}
	n, _ := new(big.Int).SetString(v.text, 10)
	return new(big.Float).SetInt(n)
}

// canonicalText is the text with the members of objects sorted.
func (v ESValue) canonicalText() string {
	switch v.form {
	case formJSON:
		return syntax.Canonical(v.text)
	case formExtern:
		return v.text[:v.a] + syntax.Canonical(v.text[v.a:])
	case formProperty:
		// The members are in a fixed order already; only a nested object may not be.
		if strings.Contains(v.text[1:], "{") {
			return sortedProperty(v.text)
		}
	}
	return v.text
}

// sameness is a way of telling values apart. The two differ only for times: 09:00+01:00 and 08:00Z
// are spelt differently, so storage must keep both, but they name the same cell.
type sameness uint8

const (
	bySpelling sameness = iota // as Equal does: what storage must keep apart
	byCell                     // as Compare does: what makes a cell
)

func (s sameness) same(a, b ESValue) bool {
	if s == byCell {
		return a == b || a.Compare(b) == 0
	}
	return a.Equal(b)
}

// hash gives one hash to any two values that s.same takes for the same. So 1e3 and 1000, 0 and -0,
// and objects with their members in another order must hash alike.
func (s sameness) hash(v ESValue) uint64 {
	hash := uint64(v.kind)
	if v.name != "" {
		hash ^= keyset.HashText(v.name)
	}
	switch v.form {
	case formNumber:
		return keyset.Mix(hash, unsignedZero(v.a))
	case formBigInt:
		if f, accuracy := v.exactNumber().Float64(); accuracy == big.Exact {
			return s.hash(Float(f).Named(v.name))
		}
	case formInstant, formSlot:
		for i := range v.boundCount() {
			hash = s.mixInstant(hash, v.bound(i))
		}
		return hash
	case formPoint:
		hash = keyset.Mix(keyset.Mix(hash, unsignedZero(v.a)), unsignedZero(v.b))
		if v.text != "" {
			hash = keyset.Mix(hash, unsignedZero(unpackWord(v.text)))
		}
		return hash
	}
	return keyset.Mix(hash^keyset.HashText(v.canonicalText()), v.a)
}

func (s sameness) mixInstant(hash uint64, at instant.Instant) uint64 {
	if s == byCell {
		at = at.Moment()
	}
	a, b := packInstant(at)
	return keyset.Mix(keyset.Mix(hash, a), b)
}

// unsignedZero turns the bits of -0 into those of 0.
func unsignedZero(floatBits uint64) uint64 {
	if floatBits == 1<<63 {
		return 0
	}
	return floatBits
}

// featureKind returns the kind of an observation's feature, which is KindNamed for a
// variable feature, although that may hold values of any kind.
func featureKind(name string) Kind {
	switch name {
	case KeyDatation:
		return KindDatation
	case KeyLocation:
		return KindLocation
	case KeyProperty:
		return KindProperty
	}
	return KindNamed
}

// typeKeys are the keys that we write around a value of each kind.
var typeKeys = [...]string{
	KindNamed: "namvalue", KindDatation: "datvalue", KindLocation: "locvalue", KindProperty: "prpvalue",
}

// typeKind returns the kind that a key announces, if it is a type key (docs/format.md, "Values").
// Any other key of a one-member object is the value's name.
func typeKind(key string) (Kind, bool) {
	switch key {
	case typeKeys[KindNamed]:
		return KindNamed, true
	case typeKeys[KindDatation], KeyDatation:
		return KindDatation, true
	case typeKeys[KindLocation], KeyLocation:
		return KindLocation, true
	case typeKeys[KindProperty], KeyProperty:
		return KindProperty, true
	case "extvalue", typeObservation, typeObs, "ilist", "iindex", "coordinate", "datetime", "timeslot":
		return KindExtern, true
	}
	return KindExtern, strings.HasPrefix(key, "$")
}

// asKind makes a value fit a defined feature of the given kind, reading a text as a lone
// string is read there. It reports false for a value of another kind.
func asKind(v ESValue, kind Kind) (ESValue, bool) {
	switch {
	case kind == KindNamed || v.kind == kind || v.IsNull():
		return v, true
	case v.form != formString || v.name != "":
		return v, false
	case kind == KindDatation:
		if at := Instant(v.text); at.form == formInstant {
			return at, true
		}
	}
	return ESValue{kind: kind, name: v.text}, true
}

// IsZero is IsNull. The tag options "omitzero" of JSON and "omitempty" of YAML go by it.
func (v ESValue) IsZero() bool { return v.IsNull() }
