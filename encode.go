package obsjson

import (
	"bytes"
	"database/sql/driver"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/keyset"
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

// Value stores the list as [Observation.Value] stores an observation.
func (l Ilist) Value() (driver.Value, error) { return sqlValue(l.MarshalJSON()) }

// Value stores the observation as JSON text, for a text, json or jsonb column.
// Prefer it to MarshalJSON for jsonb, which turns 6.02e23 into an integer: Value spells such
// a number in full, with ".0". To store CBOR, pass the bytes of [Observation.AppendTo];
// Scan reads both.
func (o Observation) Value() (driver.Value, error) { return sqlValue(o.MarshalJSON()) }

func sqlValue(data []byte, err error) (driver.Value, error) {
	if err != nil {
		return nil, err
	}
	return string(syntax.WithoutPositiveExponents(data)), nil
}

// This file settles the index form that is written, which includes the choice between the generic
// and the explicit form (docs/format.md, "The index").
// Coupling a feature to one that determines it repeats its values. That is cheap for the city
// of each station, and ruinous for the polygon of each reading in a log.

// The generic form may exceed the explicit by this many bytes, or by this part of it.
const (
	toleratedBytes = 256
	toleratedPart  = 10
)

// withoutRepeats returns the explicit form of a generic document, if the repeats make that too large.
// It works the sizes out from each distinct value, and never writes the repeats.
func (d *document) withoutRepeats(options EncodeOptions) (_ layout, isBetter bool) {
	if d.mostRepeatedBytes() <= d.leastIndexBytes() {
		return layout{}, false
	}
	lay, explicit := d.explicitLayout(), *d
	explicit.setLayout(lay)

	var m meter
	_ = m.start(nil, &options) // the caller has checked them
	index := m.indexBytes(&explicit)
	excess := m.repeatedBytes(d) + m.headingBytes(d) - m.headingBytes(&explicit) - index
	switch {
	case excess <= toleratedBytes:
		return lay, false
	case excess > (explicit.mostBytes()+index)/toleratedPart:
		return lay, true
	}
	// Only this close to the threshold does the exact size of the rest matter.
	m.options.Information = false
	m.bytesOf(func() { m.document(&explicit) })
	return lay, excess > int64(len(m.Whole()))/toleratedPart
}

// explicitLayout lists each value once.
func (d *document) explicitLayout() layout {
	features, _ := distinctFeatures(d.list.features(), bySpelling, d.list.Len())
	if !d.needsOrder {
		features = inDefaultOrder(features)
	}
	return layout{IndexExplicit, features}
}

// leastIndexBytes is a lower bound on the size of an explicit index, in any format.
func (d *document) leastIndexBytes() int64 {
	return int64(d.list.Len()) * int64(countVarying(d.features))
}

// mostRepeatedBytes is an upper bound on what repeats cost. It spares most documents the
// hashing of their values.
func (d *document) mostRepeatedBytes() (size int64) {
	for i := range d.features {
		switch c := &d.features[i].values; {
		case c.increasing():
		case len(c.points) > 0:
			size += int64(mostRepeats(c.points)) * longestPoint
		default:
			size += c.mostBytes()
		}
	}
	return size
}

// mostRepeats is an upper bound on the number of points that equal an earlier one, close
// enough for a track: it counts those whose hash falls on a bit that is set already.
func mostRepeats(points []orb.Point) (count int) {
	words := make([]uint64, len(points)/2+1)
	for _, p := range points {
		v := pointValue(p)
		hash := (unsignedZero(v.a) + bits.RotateLeft64(unsignedZero(v.b), 29)) * 0x9e3779b97f4a7c15
		bit, _ := bits.Mul64(hash, uint64(len(words))*64)
		count += int(words[bit/64] >> (bit % 64) & 1)
		words[bit/64] |= 1 << (bit % 64)
	}
	return count
}

// The most bytes that an item takes in any format, with its comma.
const (
	longestNumber  = 26
	longestInstant = 38
	longestPoint   = 2*longestNumber + 2
	longestWrapper = 128 // a value's type key and braces, and a content that is not in its text
	longestEscape  = 6   // what one byte of a text can become
)

// mostBytes is an upper bound on the size of the column's items.
func (c *column) mostBytes() (size int64) {
	if len(c.numbers) == 0 {
		size = int64(len(c.instants))*longestInstant + int64(len(c.points))*longestPoint
		for i := range c.values {
			size += c.values[i].mostBytes()
		}
		return size
	}
	for i := c.nextStandIn(0); i < len(c.numbers); i = c.nextStandIn(i + 1) {
		size += c.at(i).mostBytes()
	}
	return size + int64(len(c.numbers))*longestNumber
}

func (v ESValue) mostBytes() int64 {
	return longestWrapper + longestEscape*int64(len(v.name)+len(v.text))
}

// mostBytes is an upper bound on the size of the document without its index.
func (d *document) mostBytes() int64 {
	member := func(key, text string) int64 { return ESValue{name: key, text: text}.mostBytes() }
	size := member(d.id, d.name) + 2*member(d.list.ResultName(), "") + d.list.results().mostBytes()
	for _, members := range [...]map[string]string{d.parameters, d.userData} {
		for key, text := range members {
			size += member(key, text)
		}
	}
	for i := range d.features {
		size += member(d.features[i].name, d.features[i].name) + d.features[i].values.mostBytes()
	}
	return size
}

// meter is a writer whose output is only counted.
type meter struct{ writer }

func (m *meter) bytesOf(write func()) int64 {
	m.Buf = m.Buf[:0]
	write()
	return int64(len(m.Buf))
}

// repeatedBytes is what the features' lists would shrink by if each value stood once.
func (m *meter) repeatedBytes(d *document) (size int64) {
	for i := range d.features {
		f := &d.features[i]
		distinct, positions := f.values.distinct(bySpelling)
		if positions == nil {
			continue
		}
		kind := d.model.kindOf(f.name)
		for position, count := range keyset.Count(positions, distinct.len()) {
			if count > 1 {
				size += (count - 1) * m.bytesOf(func() { m.value(distinct.at(position), kind) })
			}
		}
		size += m.bytesOf(func() { m.OpenArray(f.len()) }) - m.bytesOf(func() { m.OpenArray(distinct.len()) })
	}
	return size
}

// headingBytes is the size of the members that say how the features relate.
func (m *meter) headingBytes(d *document) int64 {
	return m.bytesOf(func() {
		if d.hasOrder && !m.isCompact {
			m.Key(keyOrder)
			m.order(d)
		}
		if len(d.coupled) > 0 {
			m.coupled(d)
		}
	})
}

// indexBytes is the size of the member "index".
func (m *meter) indexBytes(d *document) int64 {
	rows := d.list.Len()
	features := slices.DeleteFunc(slices.Clone(d.features), func(f feature) bool { return m.omitsKeys(&f) })
	size := m.bytesOf(func() {
		m.Key(keyIndex)
		m.OpenArray(len(features))
		for range features {
			m.OpenArray(rows)
			m.Keys([]uint32{0}) // so that the commas are those of a list that is not empty
			m.CloseArray()
		}
		m.CloseArray()
	})
	for i := range features {
		counts := []int64{int64(rows)}
		if f := &features[i]; f.len() > 1 {
			counts = keyset.Count(f.allKeys(rows), f.len())
		}
		counts[0]--
		for key, count := range counts {
			size += count * int64(syntax.KeySize(uint32(key), m.Language))
		}
	}
	return size
}

// Columns takes the list apart in the given index form, as a document would have it.
// [NewIlist] and [NewObservation] put it together again.
func (l Ilist) Columns(form IndexForm) (Columns, error) {
	d := document{list: &l, model: observationModel}
	if err := d.arrange(&EncodeOptions{Index: form}); err != nil {
		return Columns{}, err
	}
	lay := d.layout
	c := Columns{Results: l.results().unpacked(), ResultName: l.resultName}
	for i := range lay.features {
		f := &lay.features[i]
		c.Features = append(c.Features, Feature{f.name, f.values.unpacked()})
		if lay.form == IndexExplicit {
			c.Index = append(c.Index, f.intKeys(l.Len()))
		}
	}
	for _, pair := range lay.couplings() {
		if c.Coupled == nil {
			c.Coupled = map[string]string{}
		}
		c.Coupled[lay.features[pair.follower].name] = lay.features[pair.leader].name
	}
	return c, nil
}

// arrange settles the index form and the order of the features.
func (d *document) arrange(options *EncodeOptions) error {
	order := defaultOrdering
	if d.needsOrder {
		order = ownOrdering
	}
	lay, err := d.list.layout(options.Index, order)
	if err != nil {
		return err
	}
	d.needsOrder = d.needsOrder || d.userDataNeedsOrder()
	d.setLayout(lay)
	if options.Index == IndexAuto && len(d.coupled) > 0 && d.list.Len() > 0 {
		if explicit, isBetter := d.withoutRepeats(*options); isBetter {
			d.setLayout(explicit)
		}
	}
	return nil
}

// setLayout also works out whether the layout needs "coupled" and "order".
func (d *document) setLayout(lay layout) {
	d.layout, d.coupled = lay, lay.couplings()
	d.hasOrder = d.needsOrder || lay.form != IndexImplicit && !isDefaultOrder(lay.features)
}

// IndexForm returns the form in which the rows are written by default, in JSON.
func (l Ilist) IndexForm() IndexForm { return l.outgoing().defaultForm() }

// IndexForm returns the form in which the rows are written by default, in JSON.
func (o Observation) IndexForm() IndexForm { return o.outgoing().defaultForm() }

func (d document) defaultForm() IndexForm {
	_ = d.arrange(new(EncodeOptions)) // only a form that is asked for by name can fail
	return d.form
}
