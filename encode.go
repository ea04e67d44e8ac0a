package obsjson

import (
	"cmp"
	"errors"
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
)

var formatNames = [...]string{"json", "python-json", "cbor", "cbor-compact", "cbor-tiny"}

// String returns the name that the command has for the format, such as "cbor-compact".
func (f Format) String() string {
	if f > CBORTiny {
		return "Format(" + strconv.Itoa(int(f)) + ")"
	}
	return formatNames[f]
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

func (o EncodeOptions) resolved() (EncodeOptions, error) {
	switch {
	case o.Format > CBORTiny:
		return o, invalidf("unknown %v", o.Format)
	case o.Format == CBORTiny:
		o.EpochInstants, o.RoundCoordinates, o.HalfResults = true, true, true
	case o.Format != CBORCompact && (o.EpochInstants || o.RoundCoordinates || o.HalfResults):
		return o, invalidf("the lossy options are for the format %v, not %v", CBORCompact, o.Format)
	}
	if o.Indent != "" && (o.Format >= CBOR || strings.Trim(o.Indent, " \t") != "") {
		return o, invalidf("Indent takes spaces or tabs, and is for JSON only")
	}
	return o, nil
}

// MarshalJSON writes the list in the smallest index form.
func (l Ilist) MarshalJSON() ([]byte, error) { return l.AppendTo(nil, nil) }

// MarshalJSON writes the observation in the smallest index form.
func (o Observation) MarshalJSON() ([]byte, error) { return o.AppendTo(nil, nil) }

// AppendTo appends the encoded list to dst, as [Observation.AppendTo] does.
func (l Ilist) AppendTo(dst []byte, options *EncodeOptions) ([]byte, error) {
	d := l.outgoing()
	return encode(dst, options, &d)
}

func (l *Ilist) outgoing() document { return document{list: l, needsOrder: true} }

// AppendTo appends the encoded observation to dst, which may be nil, and which it returns
// unchanged on an error. The same observation always gives the same bytes. It may use the
// spare capacity of dst as scratch.
func (o Observation) AppendTo(dst []byte, options *EncodeOptions) ([]byte, error) {
	if err := o.check(); err != nil {
		return dst, err
	}
	if !utf8.ValidString(o.Name) || !utf8.ValidString(o.ID) {
		return dst, invalidf("the observation's name and id must be valid UTF-8")
	}
	d := o.outgoing()
	return encode(dst, options, &d)
}

func (o *Observation) outgoing() document {
	return document{
		list: &o.Ilist, typed: true, id: o.ID, name: o.Name, needsOrder: o.hasVariableFeature(),
		parameters: o.parameters.all(), userData: o.userData.all(),
	}
}

// document is an Observation or an Ilist on its way out.
type document struct {
	list                 *Ilist
	typed                bool // it is an observation
	id, name             string
	parameters, userData map[string]string
	needsOrder           bool // whatever the order of its features, it has to be written

	// These are set by arrange.
	layout
	hasOrder bool
	coupled  []coupling
}

// arrange settles the index form and the order of the features. The options are resolved.
func (d *document) arrange(options *EncodeOptions) error {
	lay, err := d.list.layout(options.Index, d.needsOrder)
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

func encode(dst []byte, options *EncodeOptions, d *document) ([]byte, error) {
	var w writer
	if w.start(dst, options); w.err != nil {
		return dst, w.err
	}
	if err := d.arrange(&w.options); err != nil {
		return dst, err
	}
	if cap(dst) == 0 {
		w.buf = make([]byte, 0, d.likelySize())
	}
	w.document(d)
	return w.finish(dst)
}

// userDataNeedsOrder reports whether a reader could take user data for a feature, for OM-JSON,
// or for the columns of the December 2022 layout.
func (d *document) userDataNeedsOrder() bool {
	if len(d.userData) == 0 {
		return false
	}
	for key, text := range d.userData {
		if text[0] == '[' || isOMJSONKey(key) || key == keyData {
			return true
		}
	}
	return false
}

// hasResults is true of an empty Ilist too if that is the only way to keep its result name.
func (d *document) hasResults() bool { return d.list.Len() > 0 || d.list.ResultName() != keyResult }

// likelySize spares most documents the copying of a buffer that grows.
func (d *document) likelySize() int {
	size := 80 + d.list.results.likelySize()
	for i := range d.features {
		if size += d.features[i].values.likelySize(); d.form == IndexExplicit {
			size += d.list.Len() * (1 + len(strconv.Itoa(d.features[i].len())))
		}
	}
	return max(size, 0)
}

func (c *column) likelySize() int {
	size := 8*len(c.numbers) + 24*(len(c.instants)+len(c.points))
	for i := range c.values {
		size += 4 + len(c.values[i].name) + cmp.Or(len(c.values[i].text), 24)
	}
	return size
}

func (w *writer) document(d *document) {
	count := 0
	if w.cbor {
		count = w.memberCount(d)
	}
	w.openObject(count)
	w.attributes(d)
	if w.compact {
		w.compactIndexed(d)
	} else {
		w.indexed(d)
	}
	if len(d.coupled) > 0 {
		w.coupled(d)
	}
	if d.form == IndexExplicit {
		w.key(keyIndex)
		w.index(d)
	}
	if w.options.Information {
		w.information(d)
	}
	w.closeObject()
}

func (w *writer) memberCount(d *document) int {
	count := len(d.userData)
	if w.compact {
		count += 2
	} else {
		count += len(d.features)
	}
	for _, present := range [...]bool{
		d.typed != w.compact, // "type", or an Ilist's result name
		d.id != "", d.name != "", len(d.parameters) > 0, d.hasOrder && !w.compact, d.hasResults(),
		len(d.coupled) > 0, d.form == IndexExplicit, w.options.Information,
	} {
		if present {
			count++
		}
	}
	return count
}

func (w *writer) attributes(d *document) {
	if d.typed && !w.compact {
		w.key(keyType)
		w.text(typeObservation)
	}
	w.optionalText(keyID, d.id)
	w.optionalText(keyName, d.name)
	w.optionalObject(keyParameter, d.parameters)
	w.storedMembers(d.userData)
}

func (w *writer) optionalObject(key string, members map[string]string) {
	if len(members) > 0 {
		w.key(key)
		w.openObject(len(members))
		w.storedMembers(members)
		w.closeObject()
	}
}

func (w *writer) optionalText(key, text string) {
	if text != "" {
		w.key(key)
		w.text(text)
	}
}

func (w *writer) storedMembers(members map[string]string) {
	for _, key := range sortedKeys(members) {
		w.key(key)
		w.stored(members[key], false)
	}
}

func (w *writer) indexed(d *document) {
	if d.hasOrder {
		w.key(keyOrder)
		w.order(d)
	}
	for i := range d.features {
		f := &d.features[i]
		w.key(f.name)
		if kind := kindIn(d.typed, f.name); kind == KindNamed {
			w.list(&f.values, kind, f.name)
		} else {
			w.definedMember(&f.values, kind, f.name)
		}
	}
	if d.hasResults() {
		w.key(d.list.ResultName())
		w.results(d, d.typed)
	}
}

func (w *writer) results(d *document, mayOmitBrackets bool) {
	w.half = w.options.HalfResults
	if mayOmitBrackets {
		w.definedMember(&d.list.results, KindNamed, keyResult)
	} else {
		w.list(&d.list.results, KindNamed, d.list.ResultName())
	}
	w.half = false
}

func (w *writer) order(d *document) {
	w.openArray(len(d.features))
	for i := range d.features {
		w.featureName(d, i)
	}
	w.closeArray()
}

func (w *writer) featureName(d *document, i int) {
	if kind := kindIn(d.typed, d.features[i].name); w.compact && kind != KindNamed {
		w.code(int(kind - KindDatation))
	} else {
		w.text(d.features[i].name)
	}
}

func (w *writer) coupled(d *document) {
	switch {
	case w.compact:
		w.code(codeCoupled)
	case w.options.Format == PythonJSON:
		w.key(keyIdxref)
	default:
		w.key(keyCoupled)
	}
	w.openObject(len(d.coupled))
	for _, pair := range d.coupled {
		if w.cbor {
			w.featureName(d, pair.follower)
		} else {
			w.key(d.features[pair.follower].name)
		}
		w.featureName(d, pair.leader)
	}
	w.closeObject()
}

func (w *writer) index(d *document) {
	rows := d.list.Len()
	w.openArray(len(d.features))
	for i := range d.features {
		f := &d.features[i]
		if w.omitsKeys(f) {
			continue
		}
		w.openArray(rows)
		if f.hasKeyPerRow() {
			w.keys(f.keys)
		} else {
			var batch [512]uint32
			for first := 0; first < rows; first += len(batch) {
				keys := batch[:min(len(batch), rows-first)]
				f.fillKeys(keys, first)
				w.keys(keys)
			}
		}
		w.closeArray()
	}
	w.closeArray()
}

// omitsKeys reports whether the index has no row for the feature.
func (w *writer) omitsKeys(f *feature) bool { return f.len() == 1 && w.options.Format == PythonJSON }

func (w *writer) keys(keys []uint32) {
	if w.cbor {
		w.buf = syntax.AppendCBORKeys(w.buf, keys)
	} else {
		w.buf = syntax.AppendJSONKeys(w.buf, keys)
	}
}

func (w *writer) information(d *document) {
	if findFeature(d.features, keyInformation) >= 0 {
		w.fail(invalidf("cannot add the information: a feature has that name"))
	}
	w.key(keyInformation)
	w.content(ValueOf(d.list.Information()))
}

// placeError gives the writer's error a pointer, unless it has one.
func (w *writer) placeError(pointer string) {
	var placed *Error
	if errors.As(w.err, &placed) && placed.Pointer == "" {
		placed.Pointer = pointer
	}
}
