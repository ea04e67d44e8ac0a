package main

import (
	"bytes"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

// The formats that some code must know by name.
const (
	formatCBOR    = "cbor"
	formatCSV     = "csv"
	formatGeoJSON = "geojson"
	formatOM      = "om-json"
)

// format is all that the command knows of a format.
type format struct {
	name      string
	isInput   bool // --from takes it; "json" and "cbor" stand for their dialects and profiles too
	isJSON    bool // --indent applies
	isObsJSON bool // --index and --information apply
	write     func(*job, document) error
}

// formats starts with the default output format.
var formats = []format{
	{name: "json", isInput: true, isJSON: true, isObsJSON: true, write: encodeAs(obsjson.JSON)},
	{name: "python-json", isJSON: true, isObsJSON: true, write: encodeAs(obsjson.PythonJSON)},
	{name: formatCBOR, isInput: true, isObsJSON: true, write: encodeAs(obsjson.CBOR)},
	{name: "cbor-compact", isObsJSON: true, write: encodeAs(obsjson.CBORCompact)},
	{name: "cbor-tiny", isObsJSON: true, write: encodeAs(obsjson.CBORTiny)},
	{name: "cbor-packed", isObsJSON: true, write: encodeAs(obsjson.CBORPacked)},
	{name: formatCSV, isInput: true, write: writeCSV},
	{name: formatGeoJSON, isJSON: true, write: writeGeoJSON},
	{name: formatOM, isInput: true, isJSON: true, write: writeAsOM},
}

func inputOptions() (options []option[string]) {
	for _, f := range formats {
		if f.isInput {
			options = append(options, option[string]{f.name, f.name})
		}
	}
	return options
}

func outputOptions() (options []option[format]) {
	for _, f := range formats {
		options = append(options, option[format]{f.name, f})
	}
	return options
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

func writeGeoJSON(j *job, d document) error {
	var text bytes.Buffer
	if err := j.asObservation(d).WriteGeoJSON(&text); err != nil {
		return err
	}
	return j.writeJSON(bytes.TrimSpace(text.Bytes()))
}

func writeAsOM(j *job, d document) error {
	collection, notes, err := omjson.FromObsJSON(j.asObservation(d))
	if j.note(notes); err != nil {
		return err
	}
	return j.writeOM(collection)
}
