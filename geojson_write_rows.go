package obsjson

import (
	"cmp"
	"fmt"
	"io"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// WriteGeoJSONRows writes an RFC 7946 FeatureCollection with one feature for each row, which suits GIS programs. Its
// properties are flat: "time", "place", "property", "unit", the variable features and "value". Where they are needed,
// "time_end" has the end of an interval, and "value_text" a text or a bound that stands among numbers. A value that is
// more than those can say, such as a property with a sensor, is also given whole in the feature's member "obsjson", so
// that [ReadGeoJSON] reads equal rows. The notes tell of that; none is a warning, as nothing is lost.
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
	fields := ownFieldsOf(&o.Ilist)
	out.ownFields(fields)
	out.geoJSONMetadata(&o)
	out.Key(keyFeatures)
	out.OpenArray(0)
	end.geoJSONUnused(o.unusedValues().comparableFeatures())
	var columns []*flatColumn
	for _, f := range append(inDefaultOrder(slices.Clone(o.features())), perRowFeature(keyResult, *o.results())) {
		c := newFlatColumn(f, fields)
		columns, notes, out.Fault = append(columns, c), append(notes, c.notes()...), cmp.Or(out.Fault, c.text.Fault)
	}
	if out.Fault = cmp.Or(out.Fault, end.Fault); out.Fault != nil {
		return nil, out.failure()
	}
	for row := range o.Len() {
		if len(out.Buf) >= 64<<10 {
			if err := syntax.WriteAll(w, out.Buf); err != nil {
				return nil, err
			}
			out.Buf = out.Buf[:0]
		}
		out.flatFeature(columns, row)
	}
	out.CloseArray()
	out.Buf = append(out.Buf, end.Buf...)
	out.CloseObject()
	return notes, syntax.WriteAll(w, append(out.Whole(), '\n'))
}

// ownFieldsOf names those that some rows need. A GIS gives a field one type, so a text must not stand among numbers.
func ownFieldsOf(l *Ilist) (fields ownFields) {
	free := func(name string) string {
		return freeName(name, func(name string) bool { return findFeature(l.features(), name) >= 0 })
	}
	if at := findFeature(l.features(), KeyDatation); at >= 0 &&
		l.features()[at].values.contains(func(v ESValue) bool { return v.form == formSlot }) {
		fields.end = free("time_end")
	}
	if results := l.results(); results.contains(func(v ESValue) bool { return !v.IsNull() && !isMeasured(v) }) &&
		results.contains(func(v ESValue) bool { return v.form == formNumber || v.form == formBigInt }) {
		fields.text = free("value_text")
	}
	return fields
}

func (w *writer) ownFields(fields ownFields) {
	if fields != (ownFields{}) {
		w.Key(keyFields)
		w.OpenObject(0)
		w.optionalText("end", fields.end)
		w.optionalText("text", fields.text)
		w.CloseObject()
	}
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

func newFlatColumn(f feature, fields ownFields) *flatColumn {
	c := &flatColumn{feature: f, ends: make([]int, 1, 1+pieces*f.len())}
	keys, kind, w := flatKeys(f.name), featureKind(f.name), &c.text
	if own := fields.of(f.name); own != "" {
		keys = append(keys, own)
	}
	for key := range f.len() {
		v := f.values.at(key)
		if kind == KindLocation {
			w.geoJSONGeometry(v)
		}
		if kind == KindLocation && v.form == formPolygon && polygonValue(wound(v.rings())).text != v.text {
			c.turned++
		}
		c.ends = append(c.ends, len(w.Buf))
		cells := fields.flatten(v, f.name)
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
