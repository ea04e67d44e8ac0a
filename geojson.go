package obsjson

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/keyset"
)

// The names that GeoJSON defines.
const (
	typeFeatureCollection = "FeatureCollection"
	typeFeature           = "Feature"
	keyFeatures           = "features"
	keyGeometry           = "geometry"
	keyProperties         = "properties"
)

// The names that our two layouts add (docs/geojson.md).
const (
	keyResults  = "results"
	keyUnused   = "unused"
	keyUserData = "userdata"
	keyObsJSON  = "obsjson" // in a collection, layoutRows; in a feature, the values that are not flat
	layoutRows  = "rows"
	keyTime     = "time"
	keyPlace    = "place"
	keyUnit     = "unit"
	keyValue    = "value"
)

// WriteGeoJSON writes an RFC 7946 FeatureCollection with one feature for each location. Its
// properties are the location's "name" and its "results": each row as [Row.MarshalJSON] has
// it, less the location. A location that is only a name, or missing, has a null geometry.
// In a list of places without rows, the properties also have whatever goes with the place,
// such as its city.
//
// The observation's name, id, parameters and user data are members of the collection, and so
// is "unused": the feature values that stand nowhere else, if there are any.
// Only a failure of w leaves the output half written.
func (o Observation) WriteGeoJSON(w io.Writer) error {
	if err := o.check(); err != nil {
		return err
	}
	var out writer
	out.OpenObject(0)
	out.optionalText(keyType, typeFeatureCollection)
	out.geoJSONMetadata(&o)
	out.Key(keyFeatures)
	out.OpenArray(0)
	var unused []feature
	if o.Len() > 0 {
		out.geoJSONRows(&o.Ilist)
		unused = o.unusedValues().comparableFeatures()
	} else {
		unused = out.geoJSONPlaces(o.comparableFeatures())
	}
	out.CloseArray()
	out.geoJSONUnused(slices.DeleteFunc(unused, func(f feature) bool { return f.name == KeyLocation }))
	out.CloseObject()
	if out.Fault != nil {
		return out.failure()
	}
	return writeAll(w, append(out.Whole(), '\n'))
}

// geoJSONRows writes a GeoJSON feature for each location, or a single one without geometry if
// there are no locations.
func (w *writer) geoJSONRows(l *Ilist) {
	at, locations := findFeature(l.features(), KeyLocation), constantFeature(KeyLocation, ESValue{})
	if at >= 0 {
		locations, _ = l.features()[at].distinct(bySpelling, l.Len())
	}
	source := l.rowSource(observationModel)
	for key, rows := range keyset.GroupRows(locations.allKeys(l.Len()), locations.len()) {
		w.openGeoJSONFeature(locations.values.at(key))
		w.Key(keyResults)
		w.OpenArray(0)
		for _, row := range rows {
			w.row(Row{source, int(row)}, at)
		}
		w.CloseArray()
		w.closeGeoJSONFeature()
	}
}

// geoJSONPlaces writes the locations of a list without rows, each with the values that are
// coupled to it or constant. It returns the other features.
func (w *writer) geoJSONPlaces(features []feature) (others []feature) {
	at := findFeature(features, KeyLocation)
	if at < 0 {
		return features
	}
	locations := features[at]
	var attributes []feature
	for _, f := range features {
		switch {
		case f.name == KeyLocation:
		case f.len() == 1 || f.len() == locations.len() && f.stride == locations.stride:
			attributes = append(attributes, f)
		default:
			others = append(others, f)
		}
	}
	if i := findFeature(attributes, keyResults); i >= 0 {
		attributes[i].name = freeName(keyResults, func(name string) bool { return findFeature(attributes, name) >= 0 })
	}
	for line := range locations.len() {
		w.openGeoJSONFeature(locations.values.at(line))
		for _, f := range attributes {
			w.Key(f.name)
			w.value(f.values.at(line%f.len()), featureKind(f.name))
		}
		w.Key(keyResults)
		w.OpenArray(0)
		w.CloseArray()
		w.closeGeoJSONFeature()
	}
	return others
}

// geoJSONUnused writes the member "unused", if there is anything to put in it.
func (w *writer) geoJSONUnused(features []feature) {
	if len(features) == 0 {
		return
	}
	w.Key(keyUnused)
	w.OpenObject(0)
	for _, f := range features {
		w.Key(f.name)
		w.list(&f.values, featureKind(f.name), f.name)
	}
	w.CloseObject()
}

func (w *writer) geoJSONMetadata(o *Observation) {
	for _, text := range [...]string{o.ID, o.Name} {
		if v := Text(text); v.Err() != nil {
			w.content(v) // for its fault
		}
	}
	w.optionalText(keyID, o.ID)
	w.optionalText(keyName, o.Name)
	w.optionalObject(keyParameter, o.parameters.all())
	w.optionalObject(keyUserData, o.userData.all())
}

// openGeoJSONFeature leaves the feature's properties open.
func (w *writer) openGeoJSONFeature(location ESValue) {
	w.OpenObject(0)
	w.optionalText(keyType, typeFeature)
	w.Key(keyGeometry)
	w.geoJSONGeometry(location)
	w.Key(keyProperties)
	w.OpenObject(0)
	w.optionalText(keyName, location.name)
}

func (w *writer) closeGeoJSONFeature() {
	w.CloseObject()
	w.CloseObject()
}

func (w *writer) geoJSONGeometry(location ESValue) {
	if location.form == formNone {
		w.content(location)
		return
	}
	w.OpenObject(0)
	if location.form == formPoint {
		w.optionalText(keyType, "Point")
		w.Key(keyCoordinates)
		w.position(location.position())
	} else {
		w.optionalText(keyType, "Polygon")
		w.Key(keyCoordinates)
		w.rings(wound(location.rings()))
	}
	w.CloseObject()
}

// wound turns the outer ring anticlockwise and the holes clockwise, as RFC 7946 asks.
func wound(rings [][]position) [][]position {
	wrong := orb.CW
	for _, ring := range rings {
		if flatRing(ring).Orientation() == wrong {
			slices.Reverse(ring)
		}
		wrong = orb.CCW
	}
	return rings
}

// WriteGeoJSONRows writes an RFC 7946 FeatureCollection with one feature for each row, which suits GIS programs. Its
// properties are flat: "time", "place", "property", "unit", the variable features and "value". A value that is more
// than those can say, such as a property with a sensor, is also given whole in the feature's member "obsjson", so that
// [ReadGeoJSON] reads equal rows. The notes tell of that.
//
// The collection has the members that [Observation.WriteGeoJSON] gives it, and an observation without rows is
// written as there. Only a failure of w leaves the output half written.
func (o Observation) WriteGeoJSONRows(w io.Writer) (notes []string, err error) {
	if o.Len() == 0 {
		return nil, o.WriteGeoJSON(w)
	}
	if err := o.check(); err != nil {
		return nil, err
	}
	var out, end writer
	out.OpenObject(0)
	out.optionalText(keyType, typeFeatureCollection)
	out.optionalText(keyObsJSON, layoutRows)
	out.geoJSONMetadata(&o)
	out.Key(keyFeatures)
	out.OpenArray(0)
	end.geoJSONUnused(o.unusedValues().comparableFeatures())
	var columns []*flatColumn
	for _, f := range append(inDefaultOrder(slices.Clone(o.features())), perRowFeature(keyResult, *o.results())) {
		c := newFlatColumn(f)
		columns, notes, out.Fault = append(columns, c), append(notes, c.notes()...), cmp.Or(out.Fault, c.text.Fault)
	}
	if out.Fault = cmp.Or(out.Fault, end.Fault); out.Fault != nil {
		return nil, out.failure()
	}
	for row := range o.Len() {
		if len(out.Buf) >= 64<<10 {
			if err := writeAll(w, out.Buf); err != nil {
				return nil, err
			}
			out.Buf = out.Buf[:0]
		}
		out.flatFeature(columns, row)
	}
	out.CloseArray()
	out.Buf = append(out.Buf, end.Buf...)
	out.CloseObject()
	return notes, writeAll(w, append(out.Whole(), '\n'))
}

// flatKeys returns the keys of the properties that stand for a feature, or for the result.
func flatKeys(name string) []string {
	switch name {
	case KeyDatation:
		return []string{keyTime}
	case KeyLocation:
		return []string{keyPlace}
	case KeyProperty:
		return []string{KeyProperty, keyUnit}
	case keyResult:
		return []string{keyValue}
	}
	if isFlatKey(name) {
		name += "_"
	}
	return []string{name}
}

// isFlatKey reports whether a name is a key of the flat layout, with any number of underscores after it.
// A variable feature of such a name gets one more.
func isFlatKey(name string) bool {
	name = strings.TrimRight(name, "_")
	return name == keyTime || name == keyPlace || name == keyUnit || name == keyValue
}

// flatCells are numbers, texts, booleans or nulls: one for each of a feature's flatKeys.
type flatCells [2]ESValue

// flatten says as much of a value of a feature of the given kind as flat cells can.
func flatten(v ESValue, kind Kind) flatCells {
	textOrNull := func(text string) ESValue {
		if text == "" {
			return ESValue{}
		}
		return Text(text)
	}
	switch {
	case v.form == formNone && !v.IsNull():
		return flatCells{Text(v.name)}
	case v.form == formNone || kind == KindLocation:
		return flatCells{textOrNull(v.name)}
	case kind == KindProperty:
		p, _ := v.Property()
		return flatCells{Text(p.Type), textOrNull(p.Unit)}
	case v.form == formInstant:
		return flatCells{Text(v.bound(0).String())}
	case v.form == formSlot:
		return flatCells{Text(v.bound(0).String() + "/" + v.bound(v.boundCount()-1).String())}
	case v.form == formNumber || v.form == formBigInt || v.form == formString || v.form == formBool:
		return flatCells{v.Named("")}
	}
	return flatCells{Text(v.Named("").String())}
}

// value is the reverse of flatten. A location still lacks its geometry.
func (cells flatCells) value(kind Kind) ESValue {
	if kind == KindNamed || cells[0].IsNull() {
		return cells[0]
	}
	text, isText := cells[0].Text()
	if !isText {
		text = cells[0].String()
	}
	if start, end, isPair := strings.Cut(text, "/"); kind == KindDatation && isPair {
		if interval := IntervalsFromTexts(start, end); interval.Err() == nil {
			return interval
		}
	}
	if kind == KindProperty {
		unit, isText := cells[1].Text()
		if !isText && !cells[1].IsNull() {
			unit = cells[1].String()
		}
		return Prop(text, unit)
	}
	v, _ := asKind(Text(text), kind)
	return v
}

// The pieces of a GeoJSON feature to which a value adds members.
const (
	pieceGeometry = iota
	pieceProperties
	pieceWhole
	pieces
)

// flatColumn is a feature, or the result, with each of its values spelt once.
type flatColumn struct {
	feature
	text          writer
	ends          []int // of each piece of each value, after a 0
	whole, turned int   // how many values are not flat, and how many polygons ran the wrong way
}

func newFlatColumn(f feature) *flatColumn {
	c := &flatColumn{feature: f, ends: make([]int, 1, 1+pieces*f.len())}
	keys, kind, w := flatKeys(f.name), featureKind(f.name), &c.text
	for key := range f.len() {
		v := f.values.at(key)
		if kind == KindLocation {
			w.geoJSONGeometry(v)
		}
		if kind == KindLocation && v.form == formPolygon && polygonValue(wound(v.rings())).text != v.text {
			c.turned++
		}
		c.ends = append(c.ends, len(w.Buf))
		cells := flatten(v, kind)
		for i, key := range keys {
			w.Key(key)
			w.content(cells[i])
		}
		if c.ends = append(c.ends, len(w.Buf)); kind != KindLocation && cells.value(kind) != v {
			c.whole++
			w.Key(f.name)
			w.value(v, kind)
		}
		c.ends = append(c.ends, len(w.Buf))
	}
	return c
}

func (c *flatColumn) piece(row, piece int) []byte {
	at := int(c.key(row))*pieces + piece
	return c.text.Buf[c.ends[at]:c.ends[at+1]]
}

func (c *flatColumn) notes() (notes []string) {
	if c.whole > 0 {
		notes = append(notes, fmt.Sprintf("values of %q hold more than flat properties can (%d in all): they are "+
			"whole in the member %q, which GIS programs pass over", c.name, c.whole, keyObsJSON))
	}
	if c.turned > 0 {
		notes = append(notes, fmt.Sprintf("polygons are turned to run as RFC 7946 asks (%d in all)", c.turned))
	}
	return notes
}

func (w *writer) flatFeature(columns []*flatColumn, row int) {
	appendPiece := func(piece int) (isEmpty bool) {
		start := len(w.Buf)
		for _, c := range columns {
			w.Buf = append(w.Buf, c.piece(row, piece)...)
		}
		return len(w.Buf) == start
	}
	w.OpenObject(0)
	w.optionalText(keyType, typeFeature)
	if w.Key(keyGeometry); appendPiece(pieceGeometry) {
		w.Null()
	}
	w.Key(keyProperties)
	w.OpenObject(0)
	appendPiece(pieceProperties)
	w.CloseObject()
	end := len(w.Buf)
	w.Key(keyObsJSON)
	if w.OpenObject(0); appendPiece(pieceWhole) {
		w.Buf = w.Buf[:end]
	} else {
		w.CloseObject()
	}
	w.CloseObject()
}
