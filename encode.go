package obsjson

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Format is a syntax and its profile.
type Format uint8

// The formats. All but CBORTiny are lossless.
const (
	JSON        Format = iota
	PythonJSON         // the dialect that the format author's Python library reads
	CBOR               // the plain profile: the same members as JSON
	CBORCompact        // integer keys, and integer instants and coordinates where that is exact
	CBORTiny           // CBORCompact with all three losses of [EncodeOptions]
	// CBORPacked is CBORCompact with its long lists compressed: several times smaller, and never larger.
	// It is this library's own extension, which no other ObsJSON reader takes.
	CBORPacked
)

// formatTraits is all that the writer needs to know of a format.
type formatTraits struct {
	name      string
	language  syntax.Language
	isCompact bool // members have integer keys, and values take their short spelling where it is exact
	isPython  bool // "coupled" is "idxref", and the index has no rows for constant features
	isTiny    bool // all the lossy options are on
	isPacked  bool // long lists are compressed, and no lossy option applies
}

var formats = [...]formatTraits{
	JSON:        {name: "json", language: syntax.JSON},
	PythonJSON:  {name: "python-json", language: syntax.JSON, isPython: true},
	CBOR:        {name: "cbor", language: syntax.CBOR},
	CBORCompact: {name: "cbor-compact", language: syntax.CBOR, isCompact: true},
	CBORTiny:    {name: "cbor-tiny", language: syntax.CBOR, isCompact: true, isTiny: true},
	CBORPacked:  {name: "cbor-packed", language: syntax.CBOR, isCompact: true, isPacked: true},
}

func (f Format) isKnown() bool { return int(f) < len(formats) }

// String returns the name that the command has for the format, such as "cbor-compact".
func (f Format) String() string {
	if !f.isKnown() {
		return "Format(" + strconv.Itoa(int(f)) + ")"
	}
	return formats[f].name
}

// EncodeOptions say how to write. The zero value, like nil, is compact JSON in the smallest index form.
type EncodeOptions struct {
	Format Format
	Index  IndexForm
	// Information adds the computed [Information].
	Information bool
	// Indent is the white space for one level of JSON.
	Indent string
	// Notes, if set, has a warning appended to it where a reader with the default [Limits] would refuse the document
	// for its size. To know that, a large packed document is unpacked once.
	Notes *[]Note

	// The losses of CBORTiny, which CBORCompact takes one by one.

	// EpochInstants writes every instant as seconds since 1970. That loses its offset, its
	// lack of a zone or a time of day, and what is finer than about a microsecond.
	EpochInstants bool
	// RoundCoordinates rounds longitudes and latitudes to 1e-7 degree, about a centimetre.
	RoundCoordinates bool
	// HalfResults rounds results to half precision, about three digits. Integers stay exact,
	// and so does a number that half precision would make zero or infinite.
	HalfResults bool
}

// check refuses options that do not go together.
func (o *EncodeOptions) check() error {
	switch {
	case !o.Format.isKnown():
		return invalidf("unknown %v", o.Format)
	case (!formats[o.Format].isCompact || formats[o.Format].isPacked) &&
		(o.EpochInstants || o.RoundCoordinates || o.HalfResults):
		return invalidf("the lossy options are for the format %v, not %v", CBORCompact, o.Format)
	case o.Indent != "" && (formats[o.Format].language != syntax.JSON || strings.Trim(o.Indent, " \t") != ""):
		return invalidf("Indent takes spaces or tabs, and is for JSON only")
	}
	return nil
}

// MarshalJSON writes the list in the smallest index form.
func (l Ilist) MarshalJSON() ([]byte, error) { return l.AppendTo(nil, nil) }

// MarshalJSON writes the observation in the smallest index form.
func (o Observation) MarshalJSON() ([]byte, error) { return o.encode(nil, nil) }

// AppendTo appends the encoded list to dst, as [Observation.AppendTo] does.
func (l Ilist) AppendTo(dst []byte, options *EncodeOptions) ([]byte, error) {
	d := l.outgoing()
	return encode(dst, options, &d)
}

// AppendTo appends the encoded observation to dst, which may be nil, and which it returns
// unchanged on an error. The same observation always gives the same bytes. It may use the
// spare capacity of dst as scratch.
func (o Observation) AppendTo(dst []byte, options *EncodeOptions) ([]byte, error) {
	return o.encode(dst, options)
}

// encode is AppendTo without a copy of the receiver, which a small message would feel.
func (o *Observation) encode(dst []byte, options *EncodeOptions) ([]byte, error) {
	if err := o.check(); err != nil {
		return dst, err
	}
	if o.Name != "" && !utf8.ValidString(o.Name) || o.ID != "" && !utf8.ValidString(o.ID) {
		return dst, invalidf("the observation's name and id must be valid UTF-8")
	}
	d := o.outgoing()
	return encode(dst, options, &d)
}

// MarshalJSON writes the value as it stands among results, with its type key if it needs one.
func (v ESValue) MarshalJSON() ([]byte, error) { return v.AppendTo(nil, nil) }

// MarshalCBOR is MarshalJSON in plain CBOR.
func (v ESValue) MarshalCBOR() ([]byte, error) { return v.AppendTo(nil, &EncodeOptions{Format: CBOR}) }

// AppendTo appends the encoded value to dst, which it returns unchanged on an error.
// A value on its own has nothing to mark it as compact, so its coordinates stay in degrees.
func (v ESValue) AppendTo(dst []byte, options *EncodeOptions) ([]byte, error) {
	var w writer
	if err := w.start(dst, options); err != nil {
		return dst, err
	}
	w.degrees, w.precision = never, w.resultPrecision
	w.value(v, KindNamed)
	return w.finish(dst)
}

// MarshalJSON writes an object with each feature under its name, and then the result.
func (r Row) MarshalJSON() ([]byte, error) { return r.marshal(nil) }

// MarshalCBOR is MarshalJSON in plain CBOR.
func (r Row) MarshalCBOR() ([]byte, error) { return r.marshal(&EncodeOptions{Format: CBOR}) }

func (r Row) marshal(options *EncodeOptions) ([]byte, error) {
	var w writer
	if err := w.start(make([]byte, 0, 256), options); err != nil {
		return nil, err
	}
	if r.IsZero() {
		w.Null()
	} else {
		w.row(r, -1)
	}
	return w.finish(nil)
}

// The methods from here on are those by which YAML, XML, TOML, gob and their like carry our types.
// Those packages see only exported fields, of which our types have next to none.

// MarshalText is MarshalJSON, for formats such as YAML and XML, which then hold the JSON as a string.
func (o Observation) MarshalText() ([]byte, error) { return asText(o.MarshalJSON()) }

// MarshalText is MarshalJSON, as [Observation.MarshalText] is.
func (l Ilist) MarshalText() ([]byte, error) { return asText(l.MarshalJSON()) }

// MarshalText is MarshalJSON, as [Observation.MarshalText] is. It also lets a value be the key of a JSON object.
func (v ESValue) MarshalText() ([]byte, error) { return asText(v.MarshalJSON()) }

// MarshalText is MarshalJSON, as [Observation.MarshalText] is.
func (r Row) MarshalText() ([]byte, error) { return asText(r.MarshalJSON()) }

// asText escapes the two characters that JSON allows and XML does not, which encoding/xml
// would replace without a word.
func asText(data []byte, err error) ([]byte, error) {
	data = bytes.ReplaceAll(data, utf8.AppendRune(nil, 0xfffe), []byte(`\ufffe`))
	return bytes.ReplaceAll(data, utf8.AppendRune(nil, 0xffff), []byte(`\uffff`)), err
}

// MarshalBinary is MarshalCBOR, for formats such as gob.
func (o Observation) MarshalBinary() ([]byte, error) { return o.MarshalCBOR() }

// MarshalBinary is MarshalCBOR, for formats such as gob.
func (l Ilist) MarshalBinary() ([]byte, error) { return l.MarshalCBOR() }

// MarshalBinary is MarshalCBOR, for formats such as gob.
func (v ESValue) MarshalBinary() ([]byte, error) { return v.MarshalCBOR() }
