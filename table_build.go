package obsjson

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// fromTable makes an observation of a table.
func fromTable(t *table.Table, o *table.Options, notes *note.Collector) (*Observation, error) {
	b := tableBuilder{Rows: t.Rows, limits: o.Limits, notes: &t.Notes}
	l, err := b.build()
	if err != nil {
		return nil, o.WithAdvice(err)
	}
	read, err := b.observationOf(l)
	if err != nil {
		return nil, err
	}
	if t.Locations != nil && t.Locations.Places != nil && l.Len() == 0 {
		read.placeHeader = t.Locations.Places.Cells.Name()
	}
	if err := cmp.Or(b.keep(read, "preamble", t.Preamble()), b.keep(read, "comments", t.Sheet.Comments),
		b.keepEnvelopes(read)); err != nil {
		return nil, err
	}
	if o.Progress != nil && !t.Sheet.HasEarlier && !t.Sheet.HasLater {
		o.Progress(1)
	}
	notes.Append(&t.Notes)
	return read, nil
}

// tableBuilder makes features and results of a table's columns. A line is a row of the table,
// which in a wide one gives several rows of the list.
type tableBuilder struct {
	*apply.Rows
	limits syntax.Limits
	notes  *note.Collector
}

// observationOf gives the rows the members that the source has for them.
func (b *tableBuilder) observationOf(l *Ilist) (*Observation, error) {
	if b.Sheet.Document == nil {
		return &Observation{Ilist: *l}, nil
	}
	o, err := Decode(b.Sheet.Document, &DecodeOptions{Limits: Limits(b.limits)})
	if err != nil {
		cause := (*syntax.Fault)(syntax.AsError[Error](err))
		return nil, syntax.Faultf(cause.Err, -1, "in the table's metadata: %s", cause.Phrase())
	}
	if l.Len() == 0 {
		return o, nil
	}
	o.Ilist = *l
	return o, o.checkNames(o)
}

// keep stores lines that are no rows as user data, under a name that no feature has.
func (b *tableBuilder) keep(o *Observation, name string, remarks []sheet.Remark) error {
	if remarks == nil {
		return nil
	}
	lines := make([]string, len(remarks))
	for i, remark := range remarks {
		lines[i] = remark.Text
	}
	name = freeName(name, func(name string) bool { return findFeature(o.features(), name) >= 0 })
	b.notes.Notef("lines that are no rows are kept as the user data %q (%d in all, from %s)",
		name, len(lines), syntax.Quote(syntax.Clip(lines[0], 40)))
	return o.SetUserData(name, lines)
}

// keepEnvelopes stores the members around the rows as user data: an object, or a list with one for each document.
func (b *tableBuilder) keepEnvelopes(o *Observation) error {
	text := strings.Join(b.Sheet.Envelopes, ",")
	if text == "" {
		return nil
	} else if len(b.Sheet.Envelopes) > 1 {
		text = "[" + text + "]"
	}
	name := freeName("envelope", func(name string) bool { return findFeature(o.features(), name) >= 0 })
	b.notes.Notef("the members around the records are kept as the user data %q", name)
	return o.SetUserData(name, json.RawMessage(text))
}

func (b *tableBuilder) build() (*Ilist, error) {
	features, err := b.lineFeatures()
	if err != nil {
		return nil, err
	}
	var l *Ilist
	switch {
	case b.Mapping.Stations:
		l = listOfStations(features, b.Len())
	case b.IsLong():
		l, err = b.long(features)
	case b.Len() == 0:
		l = new(Ilist)
	default:
		l, err = b.wide(features)
	}
	if err != nil {
		return nil, err
	}
	if len(l.fixed) > b.limits.MaxFeatures {
		return nil, b.Sheet.Place(b.limits.TooManyFeatures(-1))
	}
	l.fixed = inDefaultOrder(l.fixed)
	for i := 1; i < len(l.fixed); i++ {
		if name := l.fixed[i].name; name == l.fixed[i-1].name {
			return nil, b.Sheet.Faultf("two columns give the feature %s", syntax.Quote(name))
		}
	}
	return l, nil
}

// lineFeatures returns the features that have one value on each line, apart from a long table's property.
func (b *tableBuilder) lineFeatures() (features []feature, _ error) {
	if b.Times != nil {
		features = append(features, keyedFeature(KeyDatation, datationsOf(b.Times), b.Times.Keys))
	}
	if b.Locations != nil {
		locations, err := interned(KeyLocation, b.Locations.Index, b.location)
		if err != nil {
			return nil, err
		}
		features = append(features, locations)
	}
	for _, field := range b.Features {
		f, err := b.feature(field, b.featureName(field))
		if err != nil {
			return nil, err
		}
		features = append(features, f)
	}
	return features, nil
}

func datationsOf(times *apply.Times) (c column) {
	if len(times.Ends) == 0 && times.Len() == len(times.Starts) {
		return column{packedItems: instantItems(times.Starts)}
	}
	for _, line := range times.FirstRows {
		v := instantValue(times.Starts[line])
		if times.Ends != nil && times.IsInterval[line] {
			v = slotValue(appendInterval(nil, times.Starts[line], times.Ends[line]))
		}
		c.addOf(v, times.Len())
	}
	return c
}

// interned makes a feature of an index, whose keys it takes over. Keys that were spelt differently may have one value.
func interned(name string, index apply.Index, valueOf func(key int) (ESValue, error)) (feature, error) {
	var values column
	var known dictionary
	positions := make([]uint32, index.Len())
	for key := range positions {
		v, err := valueOf(key)
		if err != nil {
			return feature{}, err
		}
		positions[key] = known.intern(&values, v)
	}
	for line := 0; line < len(index.Keys) && values.len() < len(positions); line++ {
		index.Keys[line] = positions[index.Keys[line]]
	}
	return keyedFeature(name, values, index.Keys), nil
}

func (b *tableBuilder) location(key int) (v ESValue, err error) {
	l := b.Locations.Distinct[key]
	switch {
	case l.Geometry != "":
		v, err = b.parse(b.Locations.Geometries, int(b.Locations.FirstRows[key]), l.Geometry, KindLocation)
	case math.IsNaN(l.Lon):
	case math.IsNaN(l.Alt):
		v = Point(l.Lon, l.Lat)
	default:
		v = PointZ(l.Lon, l.Lat, l.Alt)
	}
	if l.Name != "" {
		v.kind, v.name = KindLocation, l.Name
	}
	return v, err
}

// featureName returns the name of a column's feature, with underscores after one that is another member's.
func (b *tableBuilder) featureName(f *apply.Field) string {
	name := f.NameOrHeader()
	if roleOf(name) == roleOther || f.Type == mapping.TypeObsJSON && featureKind(name) != KindNamed {
		return name
	}
	free := freeName(name, func(name string) bool {
		return slices.ContainsFunc(b.Features, func(other *apply.Field) bool { return other.NameOrHeader() == name })
	})
	b.notes.At(note.AtMember(free)).Notef("the name of the column %q is reserved by the format, so the feature is %q",
		name, free)
	return free
}

func (b *tableBuilder) feature(f *apply.Field, name string) (feature, error) {
	kind := featureKind(name)
	if f.Type == mapping.TypeLocation {
		kind = KindLocation
	}
	return interned(name, f.Index, func(key int) (ESValue,
		error) {
		return b.value(f, int(f.FirstRows[key]), f.Values[key], kind)
	})
}

// value converts what was read from a line of a column.
func (b *tableBuilder) value(f *apply.Field, line int, v apply.Value, kind Kind) (ESValue, error) {
	switch v.Kind {
	case apply.Text:
		return Text(v.Text), nil
	case apply.Number:
		return Float(v.Number), nil
	case apply.BigInteger:
		return ESValue{form: formBigInt, text: v.Text}, nil
	case apply.Bound:
		return Float(v.Number).Named(v.Text), nil
	case apply.JSON:
		return plainValue(syntax.Reparse(v.Text))
	case apply.ObsJSON:
		return b.parse(f, line, v.Text, kind)
	}
	return ESValue{}, nil
}

func (b *tableBuilder) parse(f *apply.Field, line int, text string, kind Kind) (v ESValue, _ error) {
	node, err := new(syntax.Parser).Parse([]byte(text), syntax.JSON, b.limits)
	if err == nil {
		v, err = (&valueReader{geoJSON: true}).value(node, kind)
	}
	if err != nil {
		return v, apply.BadJSON(f.Cells, line, syntax.AsFault(err))
	}
	return v, nil
}

// results has one for each measured column in each line, line by line.
func (b *tableBuilder) results() (column, error) {
	results, width := numberColumn(b.Results), len(b.Measures)
	for i, f := range b.Measures {
		if f.Numbers != nil {
			for _, e := range f.Numbers.Exceptions {
				v, _ := b.value(f, 0, e.Value, KindNamed) // only ObsJSON can fail
				entry := results.entryFor(v)
				for _, line := range e.Rows {
					b.Results[int(line)*width+i] = entry
				}
			}
			continue
		}
		entries := make([]float64, f.Len())
		for key, line := range f.FirstRows {
			v, err := b.value(f, int(line), f.Values[key], KindNamed)
			if err != nil {
				return results, err
			}
			entries[key] = results.entryFor(v)
		}
		for line, key := range f.Keys {
			b.Results[line*width+i] = entries[key]
		}
	}
	return results, nil
}

// long gives each line one row. A table that names no property has no such feature.
func (b *tableBuilder) long(features []feature) (*Ilist, error) {
	results, err := b.results()
	if p := b.Properties; p != nil && err == nil {
		properties, _ := interned(KeyProperty, p.Index,
			func(key int) (ESValue, error) { return Prop(p.Names[key], p.Units[key]), nil })
		features = append(features, properties)
	}
	return new(Ilist).with(features, results), err
}

// wide gives each line a row for each measured column.
func (b *tableBuilder) wide(features []feature) (*Ilist, error) {
	properties := feature{name: KeyProperty, stride: 1}
	for _, f := range b.Measures {
		property, err := b.propertyOf(f)
		if err != nil {
			return nil, err
		}
		properties.values.add(property)
	}
	results, err := b.results()
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(b.Measures, func(f *apply.Field) bool { return f.Sparse || f.Units != nil }) {
		return b.sparse(features, properties.values, results), nil
	}
	for i := range features {
		features[i].stride = len(b.Measures) // the property varies fastest
	}
	return new(Ilist).with(append(features, properties), results), nil
}

// sparse is the end of wide for a table in which some cells stand for no row, or have a unit of their own.
func (b *tableBuilder) sparse(features []feature, properties, results column) *Ilist {
	var lines, propertyKeys, cells []uint32 // of each result
	others := map[[2]string]uint32{}
	keyOf := func(i, line int) uint32 {
		f := b.Measures[i]
		if f.Units == nil || f.Units.Values[f.Units.Keys[line]].Text == f.Unit {
			return uint32(i)
		}
		property := [2]string{f.NameOrHeader(), f.Units.Values[f.Units.Keys[line]].Text}
		if _, isKnown := others[property]; !isKnown {
			others[property] = uint32(properties.len())
			properties.add(Prop(property[0], property[1]))
		}
		return others[property]
	}
	for line := range b.Len() {
		for i, f := range b.Measures {
			if !f.IsGap(line) {
				lines, propertyKeys = append(lines, uint32(line)), append(propertyKeys, keyOf(i, line))
				cells = append(cells, uint32(line*len(b.Measures)+i))
			}
		}
	}
	for i := range features {
		features[i] = features[i].take(lines)
	}
	features = append(features, keyedFeature(KeyProperty, properties, propertyKeys))
	for i := range features {
		features[i] = features[i].withoutUnused(len(lines))
	}
	return new(Ilist).with(features, results.take(cells))
}

// propertyOf returns the property of a wide table's column.
func (b *tableBuilder) propertyOf(f *apply.Field) (ESValue, error) {
	if f.Property == "" {
		property := Prop(f.NameOrHeader(), f.Unit)
		if err := property.Err(); err != nil {
			return property, f.Cells.HeaderFault("%v", err)
		}
		return property, nil
	}
	property, err := parseValue([]byte(f.Property), syntax.JSON, KindProperty, b.limits)
	if err != nil {
		return property, f.Cells.HeaderFault("the header is no property: %s",
			(*syntax.Fault)(syntax.AsError[Error](err)).Phrase())
	}
	return property, nil
}
