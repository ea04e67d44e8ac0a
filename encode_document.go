package obsjson

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file writes documents. The members come in a fixed order, so that the same observation
// always gives the same bytes (docs/format.md, "Members").

// writer writes rows, columns and documents. Its zero value writes JSON with the default options.
type writer struct {
	valueWriter
	options         EncodeOptions
	isCompact       bool
	isPython        bool
	resultPrecision syntax.Precision
}

// start readies the writer to append to dst. The options may be nil.
func (w *writer) start(dst []byte, options *EncodeOptions) error {
	w.Buf = dst
	if options == nil {
		return nil
	}
	if err := options.check(); err != nil {
		return err
	}
	traits := &formats[options.Format]
	w.options, w.Language, w.isCompact, w.isPython = *options, traits.language, traits.isCompact, traits.isPython
	if traits.isCompact {
		w.instants, w.degrees = whereExact, whereExact
	}
	if traits.isTiny || options.EpochInstants {
		w.instants = always
	}
	if traits.isTiny || options.RoundCoordinates {
		w.degrees = always
	}
	if traits.isTiny || options.HalfResults {
		w.resultPrecision = syntax.Half
	}
	return nil
}

// finish returns dst with what was appended to it, or dst alone after an error.
func (w *writer) finish(dst []byte) ([]byte, error) {
	if w.Fault != nil {
		return dst, w.failure()
	}
	if w.options.Indent == "" {
		return w.Whole(), nil
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, w.Whole()[len(dst):], "", w.options.Indent); err != nil {
		return dst, invalidf("cannot indent: %v", err)
	}
	return append(dst, indented.Bytes()...), nil
}

// outgoing readies an Ilist, which always has "order".
func (l *Ilist) outgoing() document { return document{list: l, needsOrder: true} }

// outgoing readies an observation. It needs "order" if it has a variable feature, or a reader
// might take that for user data.
func (o *Observation) outgoing() (d document) {
	d.list, d.model, d.id, d.name, d.needsOrder = &o.Ilist, observationModel, o.ID, o.Name, o.hasVariableFeature()
	d.parameters, d.userData = o.parameters.all(), o.userData.all()
	return d
}

// document is an Observation or an Ilist on its way out.
type document struct {
	list                 *Ilist
	model                model
	id, name             string
	parameters, userData jsonMembers
	needsOrder           bool // whatever the order of its features, it has to be written

	// These are set by arrange.
	layout
	hasOrder bool
	coupled  []coupling

	packed *packedMembers // nil unless some list is written packed
}

func encode(dst []byte, options *EncodeOptions, d *document) ([]byte, error) {
	var w writer
	if err := w.start(dst, options); err != nil {
		return dst, err
	}
	if err := d.arrange(&w.options); err != nil {
		return dst, err
	}
	if formats[w.options.Format].isPacked {
		w.packedDocument(d)
	} else {
		if cap(dst) == 0 {
			w.Buf = make([]byte, 0, d.likelySize(w.Language))
		}
		w.document(d)
	}
	data, err := w.finish(dst)
	if err == nil && w.options.Notes != nil {
		d.warnIfRefused(data[len(dst):], &w.options)
	}
	return data, err
}

// userDataNeedsOrder reports whether a reader could take user data for a feature, for OM-JSON,
// or for the columns of the December 2022 layout.
func (d *document) userDataNeedsOrder() bool {
	for _, m := range d.userData {
		if m.text[0] == '[' || isOMJSONKey(m.key) || m.key == keyData {
			return true
		}
	}
	return false
}

// hasResults reports whether the member of the results is written. An Ilist without rows has it
// only to keep a name other than "result".
func (d *document) hasResults() bool {
	return d.list.stored.len() > 0 || d.list.nameOfResults() != keyResult
}

// likelySize estimates the output from above, so that most documents are written into one
// allocation.
func (d *document) likelySize(language syntax.Language) int {
	size := len(`{"type":"observation","result":[]}`) + d.list.results().likelySize(language)
	if labels := len(d.id) + len(d.name); labels > 0 {
		size += len(`"id":"","name":"",`) + labels
	}
	for _, m := range d.parameters {
		size += len(`"parameter":{"":},`) + len(m.key) + len(m.text)
	}
	for _, m := range d.userData {
		size += len(`"":,`) + len(m.key) + len(m.text)
	}
	for i := range d.features {
		f := &d.features[i]
		if size += len(`"":[],`) + len(f.name) + f.values.likelySize(language); d.hasOrder || len(d.coupled) > 0 {
			size += len(`"order":[],`) + 2*len(f.name)
		}
		if d.form == IndexExplicit {
			size += d.list.Len() * (1 + len(strconv.Itoa(f.len())))
		}
	}
	return max(size, 0)
}

func (c *column) likelySize(language syntax.Language) (size int) {
	const number = len("-123.456789,")
	switch last := int(c.count) - 1; {
	case last < 0:
	case c.shape == shapeNumber:
		size = syntax.LikelySize(c.numbers(), language)
	case c.shape == shapeInstant:
		size = int(c.count) * likelyInstantSize(c.instants()[last])
	case c.shape == shapePoint:
		size = int(c.count) * (len("[],") + syntax.LikelySize(c.points()[last][:], language))
	case c.shape == shapeRaised:
		size = int(c.count) * (len("[],") + syntax.LikelySize(c.raised()[last][:], language))
	case c.shape == shapeProperty:
		size = int(c.propertyEntries()[last]>>entryEndShift) + int(c.count)
	}
	for i := range c.values {
		v := &c.values[i]
		if size += len(`"",`) + len(v.text); v.name != "" {
			size += len(`{"":}`) + len(v.name)
		}
		if v.form == formSlot {
			size += len(v.text) / packedInstantSize * len(`["".999+07:00]`)
		} else if v.a|v.b != 0 && v.form != formProperty {
			size += 3 * number
		}
	}
	return size
}

func likelyInstantSize(at instant.Instant) int {
	size := len(`"2006-01-02T15:04:05Z",`)
	if at.Offset != 0 {
		size += len("07:00")
	}
	if at.Nsec%1e6 != 0 {
		return size + len(".999999999")
	}
	return size + min(int(at.Nsec), len(".999"))
}

func (w *writer) document(d *document) {
	count := 0
	if w.IsCBOR() {
		count = w.memberCount(d)
	}
	w.OpenObject(count)
	w.attributes(d)
	if w.isCompact {
		w.compactIndexed(d)
	} else {
		w.indexed(d)
	}
	if len(d.coupled) > 0 {
		w.coupled(d)
	}
	if d.form == IndexExplicit {
		w.Key(keyIndex)
		w.index(d)
	}
	if w.options.Information {
		w.information(d)
	}
	w.CloseObject()
}

// memberCount counts the members that document writes, as a CBOR map starts with their number.
func (w *writer) memberCount(d *document) int {
	count := len(d.userData)
	if w.isCompact {
		count += 2
	} else {
		count += len(d.features)
	}
	for _, present := range [...]bool{
		d.model == observationModel && !w.isCompact, // "type"
		d.model == ilistModel && w.isCompact,        // the name of the results
		d.id != "", d.name != "", len(d.parameters) > 0, d.hasOrder && !w.isCompact, d.hasResults(),
		len(d.coupled) > 0, d.form == IndexExplicit, w.options.Information, d.packed != nil, // the seal
	} {
		if present {
			count++
		}
	}
	return count
}

// attributes writes what comes before the features: type, id, name, parameters and user data.
func (w *writer) attributes(d *document) {
	if d.model == observationModel && !w.isCompact {
		w.Snippet(&typeSnippet)
	}
	w.optionalText(keyID, d.id)
	w.optionalText(keyName, d.name)
	w.optionalObject(keyParameter, d.parameters)
	w.storedMembers(d.userData)
}

var (
	roleKeySnippets = syntax.KeySnippets(roleKeys[:])
	typeSnippet     = syntax.NewSnippet(func(w *syntax.Writer) {
		w.Key(keyType)
		w.Text(typeObservation)
	})
)

func (w *writer) optionalObject(key string, members jsonMembers) {
	if len(members) > 0 {
		w.Key(key)
		w.OpenObject(len(members))
		w.storedMembers(members)
		w.CloseObject()
	}
}

func (w *writer) optionalText(key, text string) {
	if text != "" {
		w.Key(key)
		w.Text(text)
	}
}

func (w *writer) storedMembers(members jsonMembers) {
	for _, m := range members {
		w.Key(m.key)
		w.Stored(m.text, syntax.Exact)
	}
}

// indexed writes the order, the features and the results under their names. For the compact
// profiles, see compactIndexed.
func (w *writer) indexed(d *document) {
	if d.hasOrder {
		w.Key(keyOrder)
		w.order(d)
	}
	for i := range d.features {
		f := &d.features[i]
		if role := d.model.roleOfFeature(f.name); role == roleOther {
			w.Key(f.name)
			w.list(&f.values, KindNamed, f.name)
		} else {
			w.Snippet(&roleKeySnippets[role])
			w.definedMember(&f.values, role.kind(), f.name)
		}
	}
	if !d.hasResults() {
		return
	}
	if d.list.resultName == "" {
		w.Snippet(&roleKeySnippets[roleResult])
	} else {
		w.Key(d.list.resultName)
	}
	w.results(d)
}

// results writes the results. Only an observation's may go without brackets, and not in the compact profiles.
func (w *writer) results(d *document) {
	w.precision = w.resultPrecision
	if d.model == observationModel && !w.isCompact {
		w.definedMember(d.list.results(), KindNamed, keyResult)
	} else {
		w.list(d.list.results(), KindNamed, d.list.nameOfResults())
	}
	w.precision = syntax.Exact
}

func (w *writer) order(d *document) {
	w.OpenArray(len(d.features))
	for i := range d.features {
		w.featureName(d, i)
	}
	w.CloseArray()
}

// featureName writes an entry of "order" or "coupled".
func (w *writer) featureName(d *document, i int) {
	if code := definedPosition(d.features[i].name); w.isCompact && d.model == observationModel && code >= 0 {
		w.code(code)
	} else {
		w.Text(d.features[i].name)
	}
}

func (w *writer) coupled(d *document) {
	switch {
	case w.isCompact:
		w.code(codeCoupled)
	case w.isPython:
		w.Key(keyIdxref)
	default:
		w.Key(keyCoupled)
	}
	w.OpenObject(len(d.coupled))
	for _, pair := range d.coupled {
		if w.IsCBOR() {
			w.featureName(d, pair.follower)
		} else {
			w.Key(d.features[pair.follower].name)
		}
		w.featureName(d, pair.leader)
	}
	w.CloseObject()
}

// index writes a list of keys for each feature. Keys that are not stored are worked out in
// batches, so that a grid is never expanded in memory.
func (w *writer) index(d *document) {
	if d.packed != nil && w.raw(d.packed.index) {
		return
	}
	rows := d.list.Len()
	w.OpenArray(len(d.features))
	for i := range d.features {
		f := &d.features[i]
		if w.omitsKeys(f) {
			continue
		}
		w.OpenArray(rows)
		if f.hasKeyPerRow() {
			w.Keys(f.keys)
		} else {
			var batch [512]uint32
			for first := 0; first < rows; first += len(batch) {
				keys := batch[:min(len(batch), rows-first)]
				f.fillKeys(keys, first)
				w.Keys(keys)
			}
		}
		w.CloseArray()
	}
	w.CloseArray()
}

// omitsKeys reports whether the index has no row for the feature.
func (w *writer) omitsKeys(f *feature) bool { return f.len() == 1 && w.isPython }

func (w *writer) information(d *document) {
	if findFeature(d.features, keyInformation) >= 0 {
		w.Failf("cannot add the information: a feature has that name")
	}
	w.Key(keyInformation)
	w.content(ValueOf(d.list.Information()))
}

// placeError gives the writer's fault a pointer, unless it has one.
func (w *writer) placeError(pointer string) {
	if w.Fault.Pointer == "" {
		w.Fault.Pointer = pointer
	}
}

// list writes a column in brackets. A packed column has a loop of its own, which makes no ESValue.
// The member's name is for an error's pointer.
func (w *writer) list(c *column, kind Kind, member string) {
	w.OpenArray(c.len())
	failed := -1
	switch {
	case c.holds(shapeNumber):
		failed = w.numbersAndOthers(c, kind)
	case c.holds(shapeInstant) && kind == KindDatation && w.instants == never:
		w.Instants(c.instants())
	case c.holds(shapeInstant) && kind == KindDatation:
		for _, at := range c.instants() {
			w.instant(at)
		}
	case c.holds(shapePoint) && kind == KindLocation && !w.IsCBOR():
		w.Buf = syntax.AppendJSONPoints(w.Buf, c.points())
	case c.holds(shapePoint) && kind == KindLocation && w.degrees == never:
		w.Buf = syntax.AppendCBORPoints(w.Buf, c.points())
	case c.holds(shapePoint) && kind == KindLocation:
		for _, point := range c.points() {
			w.position(position{Point: point})
		}
	case c.holds(shapeRaised) && kind == KindLocation:
		for _, point := range c.raised() {
			w.position(raisedPosition(point))
		}
	case c.holds(shapeProperty) && kind == KindProperty:
		for text, lengths := range c.properties {
			w.property(text, lengths)
		}
	case len(c.values) > 0:
		for i := 0; i < len(c.values) && w.Fault == nil; i++ {
			w.valueAt(&c.values[i], kind)
			failed = i
		}
	default:
		for i := 0; i < c.len() && w.Fault == nil; i++ {
			w.value(c.at(i), kind)
			failed = i
		}
	}
	if w.Fault != nil && failed >= 0 {
		w.placeError("/" + note.PointerToken(member) + "/" + strconv.Itoa(failed))
	}
	w.CloseArray()
}

// numbersAndOthers writes a column of numbers in runs, each up to the next stand-in.
// It returns the position of an item that could not be written, or -1.
func (w *writer) numbersAndOthers(c *column, kind Kind) (failed int) {
	for start := 0; start < len(c.numbers()); {
		end := c.nextStandIn(start)
		if failed := w.Numbers(c.numbers()[start:end], w.precision); failed >= 0 {
			return start + failed
		}
		if end < len(c.numbers()) && w.Fault == nil {
			if w.value(c.at(end), kind); w.Fault != nil {
				return end
			}
		}
		start = end + 1
	}
	return -1
}

// definedMember writes a defined feature or the results. A single value goes without brackets,
// unless it is null or an array, which would then be read as something else (docs/format.md,
// "Brackets").
func (w *writer) definedMember(c *column, kind Kind, member string) {
	switch {
	case c.len() != 1:
	case c.holds(shapeInstant) && kind == KindDatation:
		w.instant(c.instants()[0])
		return
	case c.holds(shapePoint) && kind == KindLocation:
		w.position(position{Point: c.points()[0]})
		return
	default:
		v := c.at(0)
		isArray := v.form == formJSON && v.text[0] == '[' ||
			kind != KindNamed && (v.form == formSlot || v.form == formPolygon)
		if !v.IsNull() && (!isArray || v.name != "") {
			if w.value(v, kind); w.Fault != nil {
				w.placeError("/" + member)
			}
			return
		}
	}
	w.list(c, kind, member)
}

// row writes every feature but the one at position skip, which is -1 in CBOR.
func (w *writer) row(r Row, skip int) {
	features := r.list.features()
	w.OpenObject(len(features) + 1)
	for i := range features {
		if f := &features[i]; i != skip {
			w.Key(f.name)
			w.value(f.at(r.index), r.list.model.kindOf(f.name))
		}
	}
	w.Key(r.list.nameOfResults())
	w.value(r.Result(), KindNamed)
	w.CloseObject()
}
