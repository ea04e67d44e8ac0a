package senml

import (
	"encoding/base64"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/fxamacker/cbor/v2"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the fields of one record, in JSON and CBOR alike.

// label is the key of a field in CBOR (RFC 8428, section 6). Those of the base fields are negative.
type label int

const (
	baseSum label = iota - 6
	baseValue
	baseUnit
	baseTime
	baseName
	version
	name
	unit
	numberValue
	textValue
	booleanValue
	sum
	timeOffset
	updateTime
	dataValue
)

// labelTexts are the keys in JSON, from baseSum on.
var labelTexts = [...]string{"bs", "bv", "bu", "bt", "bn", "bver", "n", "u", "v", "vs", "vb", "s", "t", "ut", "vd"}

func (l label) String() string { return labelTexts[l-baseSum] }

// labelOf reports whether a key is one that RFC 8428 defines. CBOR may have the keys of JSON too.
func labelOf(key syntax.Node) (label, bool) {
	if code, isCode := key.Whole(); isCode {
		return label(code), label(code) >= baseSum && label(code) <= dataValue
	}
	at := slices.IndexFunc(labelTexts[:], key.Is)
	return label(at) + baseSum, at >= 0
}

const (
	latestVersion = 10
	// dataType is the extern type of a data value, whose content is its text in JSON.
	dataType = "$base64url"
	// sumSampling marks the property of a sum.
	sumSampling = "integral"
	keyDevice   = "device"
)

// extension is a field that RFC 8428 does not define.
type extension struct {
	label string
	value obsjson.ESValue
}

// record is the fields of a record, still unread. One that is absent is the zero Node.
type record struct {
	node         syntax.Node
	fields       [len(labelTexts)]syntax.Node
	extensions   []extension
	hasNullValue bool // a failed reading, which must not pass for the base value
}

func (r *record) field(l label) syntax.Node { return r.fields[l-baseSum] }

func (r *record) has(l label) bool { return r.field(l).Exists() }

// isBaseOnly reports whether the record has no regular field.
func (r *record) isBaseOnly() bool {
	return !r.hasNullValue && !slices.ContainsFunc(r.fields[name-baseSum:], syntax.Node.Exists)
}

// source is a pack that has been parsed. The parser gives each item its place, for errors. It has no word for the byte
// strings and the decimal fractions of CBOR, which are null to it, and are read by fxamacker/cbor.
type source struct {
	parser syntax.Parser
	cbor   []byte // nil for JSON
}

// The parts of a CBOR item's first byte.
const (
	majorMask  = 0xe0
	tagDecimal = 0xc4
)

// isForeign reports whether a null stands for CBOR that JSON has no word for.
func (s *source) isForeign(n syntax.Node) bool {
	return s.cbor != nil && n.Kind() == syntax.Null && s.cbor[n.Offset()]&majorMask != majorMask
}

func (s *source) record(node syntax.Node) (r record, err error) {
	if r.node = node; node.Kind() != syntax.Object {
		return r, node.Mismatch("a record: an object")
	}
	var seen [len(labelTexts)]bool
	var others map[string]bool
	for key, value := range node.Members() {
		isNull := value.Kind() == syntax.Null && !s.isForeign(value)
		if l, isDefined := labelOf(key); isDefined {
			if seen[l-baseSum] {
				return r, syntax.Repeated(key.Offset(), l.String())
			}
			if seen[l-baseSum] = true; !isNull {
				r.fields[l-baseSum] = value
			}
			r.hasNullValue = r.hasNullValue || isNull && (l >= numberValue && l <= booleanValue || l == dataValue)
			continue
		}
		e, err := s.extension(key)
		if err != nil {
			return r, err
		}
		if others == nil {
			others = map[string]bool{}
		}
		if others[e.label] {
			return r, syntax.Repeated(key.Offset(), e.label)
		}
		others[e.label], r.extensions = true, append(r.extensions, e)
	}
	return r, nil
}

func (s *source) extension(key syntax.Node) (e extension, err error) {
	switch code, isCode := key.Whole(); {
	case isCode:
		e.label = strconv.Itoa(code)
	case key.Kind() != syntax.String:
		return e, key.Mismatch("a text or an integer as a label")
	case strings.HasSuffix(key.Text(), "_"):
		return e, bridge.Invalid(key, "found the unknown label %s, whose underscore says that it must be understood",
			syntax.Quote(key.Text()))
	default:
		e.label = key.Text()
	}
	switch value := key.Next(); {
	case s.isForeign(value) && s.cbor[value.Offset()] == tagDecimal:
		n, err := s.number(value)
		return extension{e.label, n.value()}, err
	case s.isForeign(value):
		e.value, err = s.data(value)
	case s.cbor != nil && value.Len() > 0: // what is foreign within it must not pass for null
		err = s.parser.Visit(value.Offset(), func(n syntax.Node) error {
			_, err := n.JSON()
			e.value = bridge.Content(n)
			return err
		})
	default:
		e.value = bridge.Content(value)
	}
	return e, err
}

func (s *source) mismatch(n syntax.Node, expected string) error {
	if s.isForeign(n) {
		return bridge.Invalid(n, "found a byte string or a tag, expected %s", expected)
	}
	return n.Mismatch(expected)
}

// text returns "" for a field that is absent.
func (s *source) text(n syntax.Node) (string, error) {
	switch {
	case !n.Exists():
		return "", nil
	case n.Kind() != syntax.String:
		return "", s.mismatch(n, "a string")
	}
	return n.Text(), nil
}

// number returns 0 for a field that is absent.
func (s *source) number(n syntax.Node) (number, error) {
	const surelyExact = 15 // the digits that a float64 always keeps
	switch {
	case !n.Exists():
		return number{}, nil
	case n.Kind() == syntax.BigInt:
		return spelt(n.Text()), nil
	case n.Kind() == syntax.Float && s.cbor == nil && n.Float() != 0 && len(n.Spelling()) > surelyExact:
		return number{n.Float(), string(n.Spelling())}, nil
	case n.IsNumber():
		return number{nearest: n.Float()}, nil
	case s.isForeign(n) && s.cbor[n.Offset()] == tagDecimal:
		return s.decimalFraction(n)
	}
	return number{}, s.mismatch(n, "a number")
}

func (s *source) decimalFraction(n syntax.Node) (number, error) {
	var fraction decimalFraction
	if _, err := cbor.UnmarshalFirst(s.cbor[n.Offset()+1:], &fraction); err != nil {
		return number{}, bridge.Invalid(n, "found a decimal fraction that is not an exponent and a mantissa")
	}
	read := spelt(fraction.Mantissa.String() + "e" + strconv.Itoa(int(fraction.Exponent)))
	switch {
	case math.IsInf(read.nearest, 0):
		return number{}, bridge.Invalid(n, "found a decimal fraction beyond the range of a float64")
	case read.nearest == 0:
		return number{}, nil
	}
	return read, nil
}

// data reads a data value. In JSON it takes padding and the standard alphabet too, as some devices send those.
func (s *source) data(n syntax.Node) (obsjson.ESValue, error) {
	var octets []byte
	var err error
	switch {
	case n.Kind() == syntax.String:
		text := strings.NewReplacer("+", "-", "/", "_").Replace(strings.TrimRight(n.Text(), "="))
		octets, err = base64.RawURLEncoding.DecodeString(text)
	case s.cbor != nil && s.cbor[n.Offset()]&majorMask == syntax.MajorBytes:
		_, err = cbor.UnmarshalFirst(s.cbor[n.Offset():], &octets)
	default:
		return obsjson.ESValue{}, s.mismatch(n, "data: base64 in JSON, or a byte string in CBOR")
	}
	if err != nil {
		return obsjson.ESValue{}, n.Mismatch("data in base64")
	}
	return obsjson.Extern(dataType, base64.RawURLEncoding.EncodeToString(octets)), nil
}
