package senml

import (
	"cmp"
	"encoding/json"
	"math"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// DecodeOptions say how to read. The zero value, like nil, refuses relative times and has the default limits.
type DecodeOptions struct {
	// Now is the moment from which relative times count, such as when the pack arrived.
	Now    time.Time
	Limits obsjson.Limits
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]obsjson.Note
}

// Decode reads a pack, in JSON or CBOR, whichever data is. It gives a row for each value and for each sum, in the order
// of the records. A latitude and a longitude of one device and time are the location of its other records at that time.
// A record that has neither a time nor a base time is at [DecodeOptions.Now], and without that has no datation.
//
// The result holds no reference to data.
func Decode(data []byte, options *DecodeOptions) (o *obsjson.Observation, notes []string, err error) {
	settings := optional.OrZero(options)
	d := decoder{now: settings.Now, rows: bridge.Rows{Limits: bridge.Resolve(settings.Limits)},
		notes: bridge.NewNotes(), ids: map[string]int{"": 0}, texts: []string{""}}
	if o, err = d.decode(data); err != nil {
		return nil, nil, bridge.Located(&d.parser, err)
	}
	return o, bridge.Texts(d.notes, &d.parser, settings.Notes), nil
}

// Detect reports whether data is meant as SenML, in JSON or CBOR. Some record must be one, and none may
// have its time under a key that is not SenML's. It does not check the pack.
func Detect(data []byte) bool {
	var p syntax.Parser
	limits := bridge.Resolve(obsjson.Limits{MaxBytes: math.MaxInt32})
	if p.Start(data, syntax.Detect(data), limits) != nil {
		return false
	}
	pack, isArray := p.Open(syntax.Array)
	if !isArray && !startsAsRecord(p) {
		return false
	}
	hasRecord, hasTime := false, false
	for count := 0; count == 0 || isArray && count < enoughRecords; count++ {
		if isArray {
			if more, _ := p.More(&pack); !more {
				break
			}
		}
		node, err := p.LenientValue()
		if err != nil || node.Kind() != syntax.Object {
			break
		}
		if hasTime = hasTime || node.Get("t").Exists() || node.Get("bt").Exists(); isRow(node, hasTime) {
			return false
		}
		hasRecord = hasRecord || isRecord(node)
	}
	return hasRecord
}

const enoughRecords = 64

// isRow is true of an object that only happens to have keys of SenML, as one with the wind's "u" and "v" does.
func isRow(node syntax.Node, hasTime bool) bool {
	for key, value := range node.Members() {
		if key.Kind() != syntax.String {
			return false
		}
		word := strings.ToLower(key.Text())
		isTime := strings.Contains(word, "time") || strings.Contains(word, "date") || word == "ts"
		if isTime && !hasTime && !node.Get("bn").Exists() && (value.IsNumber() || value.Kind() == syntax.String &&
			instant.Is(value.Text())) {
			return true
		}
	}
	return false
}

// startsAsRecord spares a large document of another format a whole parse. It works on a copy of the parser.
func startsAsRecord(p syntax.Parser) bool {
	object, isObject := p.Open(syntax.Object)
	if !isObject {
		return false
	}
	key, _, _, _ := p.Member(&object)
	return string(key) == draftEntries || len(key) > 0 && isDefinedLabel(string(key))
}

// draftEntries is the key under which the drafts of SenML, and LwM2M 1.0, list the records.
const draftEntries = "e"

func isRecord(node syntax.Node) bool {
	var r record
	bases := 0
	for key, value := range node.Members() {
		if l, isDefined := labelOf(key); isDefined {
			if r.fields[l-baseSum] = value; l < name {
				bases++
			}
		}
	}
	hasValue := r.has(numberValue) || r.has(textValue) || r.has(booleanValue) || r.has(dataValue) || r.has(sum)
	entries := node.Get(draftEntries)
	return r.field(baseName).IsA(syntax.String) || r.field(name).IsA(syntax.String) && (hasValue || bases > 0) ||
		bases > 0 && bases == node.Len() || entries.IsA(syntax.Array) && entries.Len() > 0 &&
		entries.First().Get("n").Exists()
}

// base is the base fields that are in force. A text is its position among the decoder's texts.
type base struct {
	name, unit       int
	time             seconds
	value, sum       number
	contentFormat    obsjson.ESValue // of data values (RFC 9193)
	hasTime          bool
	hasValue, hasSum bool
}

// measurement is a value or a sum, resolved.
type measurement struct {
	device int
	series
	time       seconds
	hasTime    bool
	result     obsjson.ESValue
	extensions []extension
	offset     int

	location   obsjson.ESValue
	isConsumed bool // it is half a location, and so no row
}

// series is what makes a property.
type series struct {
	name, unit    int
	updateTime    float64
	hasUpdateTime bool
	isSum         bool
}

type decoder struct {
	source
	now   time.Time
	rows  bridge.Rows
	notes *note.Collector

	// Each name and unit is numbered once, so that a long base name does not cost its length for every record.
	ids   map[string]int
	texts []string

	base         base
	measurements []measurement
	unattached   []map[string]json.RawMessage // the extensions of records that give no row
}

func (d *decoder) decode(data []byte) (*obsjson.Observation, error) {
	pack, err := d.parse(data)
	if err != nil {
		return nil, err
	}
	switch {
	case pack.Get(draftEntries).IsA(syntax.Array):
		return nil, bridge.Invalid(pack, `found records under "e", as in the drafts of SenML and in LwM2M 1.0; `+
			"expected an array of records, as in RFC 8428")
	case pack.Kind() != syntax.Array:
		return nil, pack.Mismatch("a SenML pack: an array of records")
	}
	for _, node := range pack.Items() {
		r, err := d.record(node)
		if err == nil {
			err = cmp.Or(d.takeBaseFields(&r), d.resolve(&r))
		}
		if err != nil {
			return nil, err
		}
	}
	d.locate()
	return d.observation()
}

func (d *decoder) parse(data []byte) (syntax.Node, error) {
	if syntax.Detect(data) == syntax.JSON {
		return d.parser.Parse(data, syntax.JSON, d.rows.Limits)
	}
	d.cbor = data
	if err := d.parser.Start(data, syntax.CBOR, d.rows.Limits); err != nil {
		return syntax.Node{}, err
	}
	pack, err := d.parser.LenientValue()
	if err != nil {
		return pack, err
	}
	return pack, d.parser.End()
}

func (d *decoder) id(field syntax.Node) (int, error) {
	text, err := d.text(field)
	id, isKnown := d.ids[text]
	if !isKnown {
		id, d.texts = len(d.texts), append(d.texts, text)
		d.ids[text] = id
	}
	return id, err
}

func (d *decoder) seconds(field syntax.Node) (seconds, error) {
	n, err := d.number(field)
	s, isInRange := n.seconds()
	if err == nil && !isInRange {
		err = field.Mismatch("a time in seconds")
	}
	return s, err
}

func (d *decoder) takeBaseFields(r *record) (err error) {
	b := &d.base
	for l := version; l >= baseSum && err == nil; l-- {
		switch field := r.field(l); {
		case !field.Exists():
		case l == version:
			if number, isWhole := field.Whole(); !isWhole || number < 1 || number > latestVersion &&
				number != secondaryVersion {
				err = bridge.Invalid(field, "found the version %s, expected one from 1 to %d, or %d", field.Describe(),
					latestVersion, secondaryVersion)
			}
		case l == baseName:
			b.name, err = d.id(field)
		case l == baseUnit:
			b.unit, err = d.id(field)
		case l == baseTime:
			b.hasTime = true
			b.time, err = d.seconds(field)
		case l == baseValue:
			b.hasValue = true
			b.value, err = d.number(field)
		default:
			b.hasSum = true
			b.sum, err = d.number(field)
		}
	}
	for i, e := range r.extensions {
		if e.label == "bct" {
			b.contentFormat, r.extensions = e.value, append(r.extensions[:i:i], r.extensions[i+1:]...)
			break
		}
	}
	return err
}

// resolve makes the measurements of a record (RFC 8428, section 4.6).
func (d *decoder) resolve(r *record) error {
	if r.isBaseOnly() {
		return d.keepUnattached(r)
	}
	m, err := d.measurement(r)
	if err != nil {
		return err
	}
	hasSum := r.has(sum) || d.base.hasSum
	result, hasValue, err := d.value(r)
	if err != nil {
		return err
	}
	if !hasValue && !hasSum {
		d.notes.Notef("a record of %s has no value, and gives a null result",
			syntax.Quote(d.texts[cmp.Or(m.name, m.device)]))
	}
	if m.result = result; hasValue || !hasSum {
		d.measurements = append(d.measurements, m)
	}
	if hasSum {
		m.isSum = true
		m.result, err = d.added(r, sum, d.base.sum)
		d.measurements = append(d.measurements, m)
	}
	if len(d.measurements)/3 > d.rows.Limits.MaxResults { // two of three may yet become a location
		return d.rows.Limits.TooManyResults(r.node.Offset())
	}
	return err
}

func (d *decoder) keepUnattached(r *record) (err error) {
	if len(r.extensions) == 0 {
		return nil
	}
	fields := map[string]json.RawMessage{}
	for _, e := range r.extensions {
		var raw json.RawMessage
		if e.value.Decode(&raw) != nil {
			return bridge.Invalid(r.node, "found an infinity in the field %s", syntax.Quote(e.label))
		}
		fields[e.label] = raw
	}
	d.unattached = append(d.unattached, fields)
	return nil
}

// measurement returns all but the result.
func (d *decoder) measurement(r *record) (m measurement, err error) {
	m = measurement{device: d.base.name, extensions: r.extensions, offset: r.node.Offset()}
	if m.name, err = d.id(r.field(name)); err != nil {
		return m, err
	}
	if m.name == 0 && m.device == 0 {
		return m, bridge.Invalid(r.node, `found a record with no name, expected "n" or a base name "bn"`)
	}
	if m.unit = d.base.unit; r.has(unit) {
		if m.unit, err = d.id(r.field(unit)); err != nil {
			return m, err
		}
	}
	interval, err := d.number(r.field(updateTime))
	if math.IsInf(interval.nearest, 0) {
		err = r.field(updateTime).Mismatch("a number of seconds")
	}
	m.updateTime, m.hasUpdateTime = interval.nearest, r.has(updateTime)
	if r.has(dataValue) && !d.base.contentFormat.IsNull() {
		// A field of the record's own comes later, and so counts.
		m.extensions = append([]extension{{"ct", d.base.contentFormat}}, m.extensions...)
	}
	if m.hasTime = r.has(timeOffset) || d.base.hasTime || !d.now.IsZero(); m.hasTime && err == nil {
		m.time, err = d.time(r)
	}
	return m, err
}

func (d *decoder) time(r *record) (seconds, error) {
	const afterYear9999 = 253_402_300_800
	offset, err := d.seconds(r.field(timeOffset))
	if err != nil {
		return offset, err
	}
	at, place := d.base.time.plus(offset), cmp.Or(r.field(timeOffset), r.field(baseTime), r.node)
	if at.whole < firstAbsolute && d.now.IsZero() {
		return at, bridge.Invalid(place, "found a time of %d s, which counts from now as it is below 2^28; "+
			"say when now is (%s)", at.whole, note.Now)
	}
	if at.whole < firstAbsolute {
		at = at.plus(secondsOf(d.now))
	}
	if at.whole >= afterYear9999 || time.Unix(at.whole, 0).UTC().Year() < 0 {
		return at, bridge.Invalid(place, "found a time of %d s, which is beyond the years 0 to 9999; "+
			"SenML counts seconds, not milliseconds", at.whole)
	}
	return at, nil
}

func (d *decoder) value(r *record) (v obsjson.ESValue, hasValue bool, err error) {
	kind := numberValue
	for _, l := range [...]label{numberValue, textValue, booleanValue, dataValue} {
		if r.has(l) && hasValue {
			return v, true, bridge.Invalid(r.field(l), "found both %q and %q, expected one value in a record", kind, l)
		} else if r.has(l) {
			kind, hasValue = l, true
		}
	}
	switch field := r.field(kind); {
	case !hasValue && (!d.base.hasValue || r.has(sum) || r.hasNullValue):
		return v, false, nil
	case kind == numberValue:
		v, err = d.added(r, numberValue, d.base.value)
	case kind == dataValue:
		v, err = d.data(field)
	case kind == textValue && field.Kind() != syntax.String:
		err = d.mismatch(field, "a string")
	case kind == booleanValue && field.Kind() != syntax.Bool:
		err = d.mismatch(field, "true or false")
	default:
		v = bridge.Content(field)
	}
	return v, true, err
}

// added returns a value or a sum with its base.
func (d *decoder) added(r *record, l label, base number) (obsjson.ESValue, error) {
	n, err := d.number(r.field(l))
	total := n.plus(base)
	if err == nil && math.IsInf(total.nearest, 0) && !math.IsInf(n.nearest, 0) && !total.isSpeltInteger() {
		err = bridge.Invalid(r.node, "with its base, the field %q is beyond the range of a float64", l)
	}
	return total.value(), err
}

func (d *decoder) observation() (*obsjson.Observation, error) {
	times, places := d.rows.Defined(obsjson.KeyDatation), d.rows.Defined(obsjson.KeyLocation)
	properties, devices := d.rows.Defined(obsjson.KeyProperty), d.rows.Variable(keyDevice)
	propertyKeys, deviceKeys, spelt := map[series]int{}, map[int]int{}, 0
	joined, isJoined := joinedNames{}, map[[2]int]bool{}
	for i := range d.measurements {
		m, row := &d.measurements[i], d.rows.Len()
		if m.isConsumed {
			continue
		}
		if err := d.rows.Add(m.result, m.offset); err != nil {
			return nil, err
		}
		if m.hasTime {
			times.Fill(row, row+1, times.Key(obsjson.Time(time.Unix(m.time.whole, m.time.nanos).UTC())))
		}
		if !m.location.IsNull() {
			places.Fill(row, row+1, places.Key(m.location))
		}
		if pair := [2]int{m.device, m.name}; !isJoined[pair] {
			isJoined[pair] = true
			joined.add(d.texts[m.device], d.texts[m.name], d.notes)
		}
		m.name = cmp.Or(m.name, m.device)
		if _, isKnown := propertyKeys[m.series]; !isKnown {
			// Each property has its own copy of a base unit.
			if spelt += len(d.texts[m.name]) + len(d.texts[m.unit]); spelt > d.rows.Limits.MaxBytes {
				return nil, syntax.Faultf(syntax.ErrLimit, m.offset,
					"unpacking the document would take more than the limit of %d bytes (%s)", d.rows.Limits.MaxBytes,
					note.MaxBytes)
			}
			propertyKeys[m.series] = properties.Key(d.property(m.series))
		}
		properties.Fill(row, row+1, propertyKeys[m.series])
		if _, isKnown := deviceKeys[m.device]; !isKnown && m.device != 0 {
			deviceKeys[m.device] = devices.Key(obsjson.Text(d.texts[m.device]))
		}
		if m.device != 0 {
			devices.Fill(row, row+1, deviceKeys[m.device])
		}
		d.addExtensions(row, m.extensions)
	}
	o, err := d.rows.Observation()
	if err == nil && d.unattached != nil {
		key := d.rows.FreeName("extensions")
		d.notes.Notef("unknown fields of records that give no row are kept as the user data %q", key)
		err = o.SetUserData(key, d.unattached)
	}
	return o, err
}

func (d *decoder) property(s series) obsjson.ESValue {
	p := obsjson.Property{Type: d.texts[s.name], Unit: d.texts[s.unit]}
	if s.hasUpdateTime {
		p.UpdateInterval = &s.updateTime
	}
	if s.isSum {
		p.Sampling = sumSampling
	}
	return p.ESValue()
}

func (d *decoder) addExtensions(row int, extensions []extension) {
	for _, e := range extensions {
		if e.label == keyDevice {
			e.label += "_" // no other label ends so
		}
		f := d.rows.Variable(e.label)
		f.Fill(row, row+1, f.Key(e.value))
	}
}
