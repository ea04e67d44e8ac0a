package formats

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"iter"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/influx"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/omjson"
	"github.com/obsjson/obsjson/senml"
)

// This file has the writers that the table of formats names.

type writeFunc func(*Writer, Document) ([]obsjson.Note, error)

// ofObservation serves a format that knows no other model.
func ofObservation(write func(*Writer, *obsjson.Observation) ([]obsjson.Note, error)) writeFunc {
	return func(w *Writer, d Document) ([]obsjson.Note, error) {
		o, notes, err := d.AsObservation()
		if err != nil {
			return nil, err
		}
		more, err := write(w, o)
		return append(notes, more...), err
	}
}

func encodeAs(format obsjson.Format) writeFunc {
	return func(w *Writer, d Document) (notes []obsjson.Note, err error) {
		if o := &w.options; w.encoder == nil {
			w.encoder = obsjson.NewEncoder(w.out,
				&obsjson.EncodeOptions{Format: format, Index: o.Index, Information: o.Information, Indent: o.Indent,
					Notes: &w.encoderNotes})
		}
		var document obsjson.Encodable = d.Ilist
		if d.Ilist == nil {
			if document, notes, err = d.AsObservation(); err != nil {
				return nil, err
			}
		}
		w.encoderNotes = nil
		err = w.encoder.Encode(document)
		return append(notes, w.encoderNotes...), err
	}
}

type csvSink struct {
	table *obsjson.CSVWriter
	notes []obsjson.Note // of the latest call
}

func newCSVSink(w *Writer) Sink {
	s := new(csvSink)
	s.table = obsjson.NewCSVWriter(w.out, &obsjson.CSVWriteOptions{Wide: w.options.Wide, Notes: &s.notes})
	return s
}

func (s *csvSink) Write(o *obsjson.Observation) ([]obsjson.Note, error) {
	s.notes = nil
	_, err := s.table.Write(o)
	return s.notes, err
}

func (s *csvSink) Close() ([]obsjson.Note, error) { return nil, s.table.Close() }

type influxSink struct{ *influx.Writer }

func newInfluxSink(w *Writer) Sink {
	return influxSink{influx.NewWriter(w.out, &influx.WriteOptions{Measurement: w.options.Measurement,
		Limits: w.options.Limits})}
}

func (influxSink) Close() ([]obsjson.Note, error) { return nil, nil }

func writeRows(w *Writer, d Document) ([]obsjson.Note, error) {
	if d.Ilist != nil {
		return nil, w.writeEachRow(d.Ilist.Rows())
	}
	o, notes, err := d.AsObservation()
	if err != nil {
		return nil, err
	}
	return notes, w.writeEachRow(o.Rows())
}

func (w *Writer) writeEachRow(rows iter.Seq2[int, obsjson.Row]) error {
	const piece = 32 << 10 // the output may have no buffer
	var lines []byte
	for _, row := range rows {
		line, err := row.MarshalJSON()
		if err != nil {
			return cmp.Or(syntax.WriteAll(w.out, lines), err)
		}
		if lines = append(append(lines, line...), '\n'); len(lines) >= piece {
			if err := syntax.WriteAll(w.out, lines); err != nil {
				return err
			}
			lines = lines[:0]
		}
	}
	return syntax.WriteAll(w.out, lines)
}

func writeGeoJSON(w *Writer, o *obsjson.Observation) ([]obsjson.Note, error) {
	return notInDegrees(o), w.writeJSONWith(o.WriteGeoJSON)
}

// notInDegrees warns of a location that GeoJSON's readers would put in the wrong place.
func notInDegrees(o *obsjson.Observation) []obsjson.Note {
	var notes note.Collector
	at := notes.At(note.AtMember(obsjson.KeyLocation))
	for _, v := range o.Values(obsjson.KeyLocation) {
		point, _ := v.Point()
		bound := point.Bound()
		if polygon, isPolygon := v.Polygon(); isPolygon {
			bound = polygon.Bound()
		}
		if !syntax.InDegrees(bound) {
			at.Warnf("the location %s is not in degrees, but GeoJSON has nothing else; reproject it",
				syntax.Clip(v.String(), 80))
			break
		}
	}
	if system := covjsonSystem(o); system != "" {
		at.Warnf("the positions are in the reference system %s, but GeoJSON has only WGS 84; reproject them", system)
	}
	return note.List[obsjson.Note](&notes)
}

// covjsonSystem returns the system of x that reading CoverageJSON has kept, as it does if that is not WGS 84, or "".
func covjsonSystem(o *obsjson.Observation) string {
	kept := o.UserData()["referencing"]
	if kept == nil {
		return ""
	}
	list := syntax.Reparse(string(kept))
	for _, connection := range list.Items() {
		if ids := connection.Get("coordinates"); list.Kind() == syntax.Array && ids.IsA(syntax.Array) &&
			ids.Len() > 1 && connection.Get("system").Exists() {
			return cmp.Or(connection.Get("system").Get("id"), connection.Get("system")).Describe()
		}
	}
	return ""
}

type geoJSONRowsSink struct {
	writer     *Writer
	collection *obsjson.GeoJSONRowsWriter
	held       bytes.Buffer // the text, if it is to be indented
}

func newGeoJSONRowsSink(w *Writer) Sink {
	s, out := &geoJSONRowsSink{writer: w}, w.out
	if w.options.Indent != "" {
		out = &s.held
	}
	s.collection = obsjson.NewGeoJSONRowsWriter(out)
	return s
}

func (s *geoJSONRowsSink) Write(o *obsjson.Observation) ([]obsjson.Note, error) {
	notes, err := s.collection.Write(o)
	return append(notes, notInDegrees(o)...), err
}

func (s *geoJSONRowsSink) Close() ([]obsjson.Note, error) {
	if err := s.collection.Close(); err != nil || s.held.Len() == 0 {
		return nil, err
	}
	return nil, s.writer.writeJSON(bytes.TrimSpace(s.held.Bytes()))
}

func writeSenML(w *Writer, o *obsjson.Observation) (notes []obsjson.Note, _ error) {
	isCBOR := w.format.syntax == cborBytes
	pack, _, err := senml.Encode(o, &senml.EncodeOptions{CBOR: isCBOR, Limits: w.options.Limits, Notes: &notes})
	switch {
	case err != nil:
		return nil, err
	case isCBOR:
		return notes, syntax.WriteAll(w.out, pack)
	}
	return notes, w.writeJSON(pack)
}

func writeCovJSON(w *Writer, o *obsjson.Observation) (notes []obsjson.Note, _ error) {
	text, _, err := covjson.Encode(o, &covjson.EncodeOptions{Limits: w.options.Limits, Notes: &notes})
	if err != nil {
		return nil, err
	}
	return notes, w.writeJSON(text)
}

func writeOM(w *Writer, d Document) (notes []obsjson.Note, err error) {
	if d.OMJSON == nil {
		notes, err = ofObservation(func(_ *Writer, o *obsjson.Observation) (notes []obsjson.Note, err error) {
			d.OMJSON, notes, err = omjson.Export(o)
			return notes, err
		})(w, d)
	}
	if err != nil {
		return notes, err
	}
	text, err := d.OMJSON.MarshalJSON()
	if err != nil {
		return notes, err
	}
	return notes, w.writeJSON(text)
}

// writeJSON writes a text on a line of its own, or indented.
func (w *Writer) writeJSON(text []byte) error {
	if w.options.Indent != "" {
		var indented bytes.Buffer
		if err := json.Indent(&indented, text, "", w.options.Indent); err != nil {
			return err
		}
		text = indented.Bytes()
	}
	return syntax.WriteAll(w.out, append(text, '\n'))
}

// writeJSONWith is writeJSON for a function that writes a line, which is held in memory only to be indented.
func (w *Writer) writeJSONWith(write func(io.Writer) error) error {
	if w.options.Indent == "" {
		return write(w.out)
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	return w.writeJSON(bytes.TrimSpace(text.Bytes()))
}
