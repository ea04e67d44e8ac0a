package main

import (
	"bytes"
	"io"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/omjson"
	"github.com/obsjson/obsjson/senml"
)

// The formats that some code must know by name.
const (
	formatCSV = "csv"
	formatOM  = "om-json"
)

// format is all that the command knows of a format.
type format struct {
	name       string
	extensions []string
	readAlso   string // the extension of a variant that is read but not written
	syntax     syntaxKind
	isObsJSON  bool // --index and --information apply

	// A table takes its whole input, and the flags for columns. One in JSON is known by how the input starts.
	readTable tableReader
	startsAs  func(start) bool
	// Any other input is a stream of documents, each of which is ObsJSON unless some format detects it.
	// A format with neither reader is read as the one that it is a profile of.
	decode   func(*job, []byte) (document, []string, error)
	detect   func([]byte) bool
	validate func([]byte, *obsjson.DecodeOptions) []*obsjson.Error // if it finds more than decode does

	write func(*job, document) error
}

type syntaxKind uint8

const (
	jsonText  syntaxKind = iota // --indent applies
	jsonLines                   // one value on each line
	cborBytes
	delimited
)

type tableReader func(io.Reader, *obsjson.CSVReadOptions) (*obsjson.Observation, []string, error)

// formats starts with the default, for input and for output.
var formats = []format{
	{name: "json", extensions: []string{".json", ".jsonl", ".ndjson"}, isObsJSON: true,
		decode: decodeObsJSON, validate: obsjson.Validate, write: encodeAs(obsjson.JSON)},
	{name: "python-json", isObsJSON: true, write: encodeAs(obsjson.PythonJSON)},
	{name: "cbor", extensions: []string{".cbor"}, syntax: cborBytes, isObsJSON: true,
		decode: decodeObsJSON, validate: obsjson.Validate, write: encodeAs(obsjson.CBOR)},
	{name: "cbor-compact", syntax: cborBytes, isObsJSON: true, write: encodeAs(obsjson.CBORCompact)},
	{name: "cbor-tiny", syntax: cborBytes, isObsJSON: true, write: encodeAs(obsjson.CBORTiny)},
	{name: "cbor-packed", syntax: cborBytes, isObsJSON: true, write: encodeAs(obsjson.CBORPacked)},
	{name: formatCSV, extensions: []string{".csv"}, readAlso: ".tsv", syntax: delimited,
		readTable: obsjson.ReadCSV, write: writeCSV},
	{name: "json-rows", syntax: jsonLines, readTable: obsjson.ReadJSONRows, startsAs: start.isRow, write: writeRows},
	{name: "geojson", extensions: []string{".geojson"}, readTable: obsjson.ReadGeoJSON, startsAs: start.isFeature,
		decode: decodeGeoJSON, detect: isGeoJSON, write: writeGeoJSON},
	{name: "geojson-rows", write: writeGeoJSONRows},
	{name: "senml", extensions: []string{".senml"}, decode: decodeSenML, detect: senml.Detect,
		write: writeSenML(false)},
	{name: "senml-cbor", extensions: []string{".senmlc"}, syntax: cborBytes, decode: decodeSenML,
		write: writeSenML(true)},
	{name: "covjson", extensions: []string{".covjson"}, decode: decodeCovJSON, detect: covjson.Detect,
		write: writeCovJSON},
	{name: formatOM, extensions: []string{".om.json"}, decode: decodeOM, detect: omjson.Detect,
		validate: omjson.Validate, write: writeAsOM},
}

// find returns the first item that passes a test, or nil.
func find[T any](items []T, test func(*T) bool) *T {
	for i := range items {
		if test(&items[i]) {
			return &items[i]
		}
	}
	return nil
}

// formatOfPath returns the format that a file's name gives, or nil. The longest extension counts.
func formatOfPath(path string) (named *format) {
	path, _ = withoutGzipExtension(path)
	longest := 0
	for i, f := range formats {
		for _, extension := range append([]string{f.readAlso}, f.extensions...) {
			if len(extension) > longest && strings.HasSuffix(path, extension) {
				named, longest = &formats[i], len(extension)
			}
		}
	}
	return named
}

func extensions() (all []string) {
	for _, f := range formats {
		all = append(all, f.extensions...)
	}
	return all
}

func (f *format) isInput() bool { return f.readTable != nil || f.decode != nil }

func formatOptions(test func(*format) bool) (all options[*format]) {
	for i := range formats {
		if f := &formats[i]; test(f) {
			all = append(all, option[*format]{f.name, f})
		}
	}
	return all
}

func decodeObsJSON(j *job, data []byte) (d document, _ []string, err error) {
	if d.observation, err = obsjson.Decode(data, &j.decode); err != nil && obsjson.IsIlist(data) {
		d.ilist, err = obsjson.DecodeIlist(data, &j.decode)
	}
	return d, nil, err
}

func decodeOM(j *job, data []byte) (d document, _ []string, err error) {
	d.om, err = omjson.Decode(data, &j.decode)
	return d, nil, err
}

func decodeGeoJSON(j *job, data []byte) (d document, notes []string, err error) {
	d.observation, notes, err = obsjson.ReadGeoJSON(bytes.NewReader(data), &j.csv)
	return d, notes, err
}

func decodeSenML(j *job, data []byte) (d document, notes []string, err error) {
	d.observation, notes, err = senml.Decode(data, &senml.DecodeOptions{Now: j.now, Limits: j.decode.Limits})
	return d, notes, err
}

func decodeCovJSON(j *job, data []byte) (d document, notes []string, err error) {
	d.observation, notes, err = covjson.Decode(data, &covjson.DecodeOptions{Limits: j.decode.Limits})
	return d, notes, err
}

func encodeAs(format obsjson.Format) func(*job, document) error {
	return func(j *job, d document) error {
		options := j.encode
		options.Format = format
		if d.observation != nil {
			return obsjson.NewEncoder(j.out, &options).Encode(d.observation)
		}
		return obsjson.NewEncoder(j.out, &options).Encode(d.ilist)
	}
}

func writeCSV(j *job, d document) error {
	notes, err := j.asObservation(d).WriteCSV(j.out, &obsjson.CSVWriteOptions{Wide: j.wide})
	j.note(notes)
	return err
}

func writeRows(j *job, d document) error {
	for _, row := range d.rows() {
		line, err := row.MarshalJSON()
		if err == nil {
			err = j.writeLine(line)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeGeoJSON(j *job, d document) error {
	return j.writeJSONWith(j.asObservation(d).WriteGeoJSON)
}

func writeGeoJSONRows(j *job, d document) error {
	return j.writeJSONWith(func(w io.Writer) error {
		notes, err := j.asObservation(d).WriteGeoJSONRows(w)
		j.note(notes)
		return err
	})
}

func writeSenML(isCBOR bool) func(*job, document) error {
	return func(j *job, d document) error {
		options := senml.EncodeOptions{CBOR: isCBOR, Limits: j.decode.Limits}
		pack, notes, err := senml.Encode(j.asObservation(d), &options)
		switch j.note(notes); {
		case err != nil:
			return err
		case options.CBOR:
			_, err = j.out.Write(pack)
			return err
		}
		return j.writeJSON(pack)
	}
}

func writeCovJSON(j *job, d document) error {
	text, notes, err := covjson.Encode(j.asObservation(d), &covjson.EncodeOptions{Limits: j.decode.Limits})
	if j.note(notes); err != nil {
		return err
	}
	return j.writeJSON(text)
}

func writeAsOM(j *job, d document) error {
	collection, notes, err := omjson.FromObsJSON(j.asObservation(d))
	if j.note(notes); err != nil {
		return err
	}
	return j.writeOM(collection)
}
