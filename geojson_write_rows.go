package obsjson

import (
	"cmp"
	"io"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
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
	collection := NewGeoJSONRowsWriter(w)
	all, err := collection.Write(&o)
	if err != nil {
		return nil, err
	}
	return note.Texts(all, nil), collection.Close()
}

// GeoJSONRowsWriter writes one collection of observations that come one after another. The first that has rows gives
// the collection its members, and settles whether there is a "time_end" and a "value_text".
type GeoJSONRowsWriter struct {
	to       io.Writer
	out, end writer // what is not yet written, and the members that follow the features
	fields   ownFields
	first    *Observation
	isOpen   bool
}

// NewGeoJSONRowsWriter returns a writer of one collection to w, which is whole only after Close.
func NewGeoJSONRowsWriter(w io.Writer) *GeoJSONRowsWriter { return &GeoJSONRowsWriter{to: w} }

// Write writes rows as [Observation.WriteGeoJSONRows] does. It warns of the members of a later observation that are
// lost.
func (w *GeoJSONRowsWriter) Write(o *Observation) ([]Note, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	var notes note.Collector
	if w.first != nil && (w.isOpen || o.Len() == 0) && !sameLabels(o, w.first) {
		notes.Warnf("the name, id, parameters and user data of later rows are not written, as the collection has " +
			"the first's")
	}
	if w.first == nil || !w.isOpen && o.Len() > 0 {
		w.first = o.Clone()
	}
	if o.Len() == 0 {
		return listNotes(&notes), nil
	}
	out, end, fields := w.out, w.end, w.fields
	if !w.isOpen {
		fields = ownFieldsOf(&o.Ilist)
		out.OpenObject(0)
		out.optionalText(keyType, typeFeatureCollection)
		out.optionalText(keyObsJSON, layoutRows)
		out.ownFields(fields)
		out.geoJSONMetadata(o)
		out.Key(keyFeatures)
		out.OpenArray(0)
		end.geoJSONUnused(o.unusedValues().comparableFeatures())
	}
	var columns []*flatColumn
	for _, f := range append(inDefaultOrder(slices.Clone(o.features())), perRowFeature(keyResult, *o.results())) {
		if f.name != "" && (f.name == fields.end || f.name == fields.text) {
			return nil, invalidf("these rows have the feature %q, whose name is taken; join all the rows first (%s)",
				f.name, note.Merge)
		}
		c := newFlatColumn(f, fields)
		columns, out.Fault = append(columns, c), cmp.Or(out.Fault, c.text.Fault)
		c.tell(&notes)
	}
	if out.Fault = cmp.Or(out.Fault, end.Fault); out.Fault != nil {
		return nil, out.failure()
	}
	if !w.isOpen {
		w.first = o.WithoutRows()
	}
	w.out, w.end, w.fields, w.isOpen = out, end, fields, true
	for row := range o.Len() {
		if w.out.flatFeature(columns, row); len(w.out.Buf) >= 64<<10 || row == o.Len()-1 {
			last := len(w.out.Buf) - 1 // a comma, which the end of the list would replace
			if err := syntax.WriteAll(w.to, w.out.Buf[:last]); err != nil {
				return nil, err
			}
			w.out.Buf = append(w.out.Buf[:0], w.out.Buf[last])
		}
	}
	return listNotes(&notes), nil
}

// sameLabels is true if a later observation has no members besides its rows, or has the first's.
func sameLabels(later, first *Observation) bool {
	return len(later.labels()) == 0 || later.WithoutRows().Equal(first.WithoutRows())
}

// Close ends the collection, if there was an observation. It does not close the output.
func (w *GeoJSONRowsWriter) Close() error {
	first, isOpen := w.first, w.isOpen
	switch w.first, w.isOpen = nil, false; {
	case first == nil:
		return nil
	case !isOpen:
		return first.WriteGeoJSON(w.to)
	}
	w.out.CloseArray()
	w.out.Buf = append(w.out.Buf, w.end.Buf...)
	w.out.CloseObject()
	err := syntax.WriteAll(w.to, append(w.out.Whole(), '\n'))
	w.out, w.end = writer{}, writer{}
	return err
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

func (c *flatColumn) tell(notes *note.Collector) {
	if c.whole > 0 {
		notes.Notef("values of %q hold more than flat properties can (%d in all): they are "+
			"whole in the member %q, which GIS programs pass over", c.name, c.whole, keyObsJSON)
	}
	if c.turned > 0 {
		notes.Notef("polygons are turned to run as RFC 7946 asks (%d in all)", c.turned)
	}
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
