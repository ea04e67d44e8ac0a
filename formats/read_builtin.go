package formats

import (
	"bytes"
	"io"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/omjson"
	"github.com/obsjson/obsjson/senml"
)

// This file has the readers that the table of formats names.

type tableReader func(io.Reader, *obsjson.CSVReadOptions) (*obsjson.Observation, []string, error)

// tableSource yields a table whole.
type tableSource struct {
	format  *format
	input   io.Reader // nil once it is read
	options *ReadOptions
}

func (s *tableSource) Read() (*obsjson.Observation, []obsjson.Note, error) {
	if s.input == nil {
		return nil, nil, io.EOF
	}
	options, input := s.options.Table, s.input
	if options.Notes, s.input = nil, nil; s.format.readTable == nil {
		return bridge.ReadTable(s.options.Context, s.format.batches(input), &options)
	}
	return s.format.readTable.withNotes(input, options)
}

func (read tableReader) withNotes(input io.Reader, options obsjson.CSVReadOptions) (o *obsjson.Observation,
	notes []obsjson.Note, err error) {
	options.Notes = &notes
	o, _, err = read(input, &options)
	return o, notes, err
}

// batchSource yields a table in batches.
type batchSource struct {
	table   *obsjson.TableReader
	options *ReadOptions
}

func (s batchSource) Read() (*obsjson.Observation, []obsjson.Note, error) {
	return s.table.Read(s.options.Context)
}

func (s batchSource) Close() error {
	s.table.Close()
	return nil
}

func decodeObsJSON(data []byte, o *ReadOptions) (d Document, _ []obsjson.Note, err error) {
	var notes note.Collector
	if d.Observation, err = obsjson.Decode(data, o.decodeOptions()); err != nil && obsjson.IsIlist(data) {
		d.Ilist, err = obsjson.DecodeIlist(data, o.decodeOptions())
	}
	if d.Ilist != nil && err == nil && o.Format == "" && bytes.HasPrefix(data, []byte("[")) && hasOnlyNulls(d.Ilist) {
		notes.Warnf("the list of lists is read as the columns of an Ilist, which has no results; if they are rows, "+
			"use %s", note.ReadJSONRows)
	}
	return d, note.List[obsjson.Note](&notes), err
}

func hasOnlyNulls(l *obsjson.Ilist) bool {
	for _, row := range l.Rows() {
		if !row.Result().IsNull() {
			return false
		}
	}
	return true
}

func decodeOM(data []byte, o *ReadOptions) (d Document, _ []obsjson.Note, err error) {
	d.OMJSON, err = omjson.Decode(data, o.decodeOptions())
	return d, nil, err
}

// decodeTable reads one document of a stream as a table of its own.
func decodeTable(read tableReader) func([]byte, *ReadOptions) (Document, []obsjson.Note, error) {
	return func(data []byte, o *ReadOptions) (d Document, notes []obsjson.Note, err error) {
		d.Observation, notes, err = read.withNotes(bytes.NewReader(data), o.Table)
		return d, notes, err
	}
}

func decodeSenML(data []byte, o *ReadOptions) (d Document, notes []obsjson.Note, err error) {
	d.Observation, _, err = senml.Decode(data, &senml.DecodeOptions{Now: o.Now, Limits: o.Limits, Notes: &notes})
	return d, notes, err
}

func decodeCovJSON(data []byte, o *ReadOptions) (d Document, notes []obsjson.Note, err error) {
	d.Observation, _, err = covjson.Decode(data, &covjson.DecodeOptions{Limits: o.Limits, Notes: &notes})
	return d, notes, err
}
