package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

func convert(j *job) error {
	count := 0
	write := func(d document) error {
		if count++; count > 1 && j.to.name == formatCSV {
			return errors.New(`a table holds one document, and the input has several: ` +
				`"obsjson merge --to csv" joins them`)
		}
		if d.om != nil {
			return j.writeOM(d.om)
		}
		return j.write(d)
	}
	if j.to.name == formatOM && !j.flatten && !j.prune && !j.complete && !j.sort && !j.changesRows() {
		return j.eachInput(func(in input) error { return j.readDocuments(in, write) }) // OM-JSON stays as it is
	}
	return j.eachRows(write)
}

func merge(j *job) error {
	d, err := j.merged()
	if err != nil {
		return err
	}
	return j.write(d)
}

// merged returns every document of the inputs as one.
func (j *job) merged() (document, error) {
	var documents []document
	if err := j.eachRows(func(d document) error {
		documents = append(documents, d)
		return nil
	}); err != nil {
		return document{}, err
	}
	return j.mergeDocuments(documents, j.onConflict)
}

// mergeDocuments returns an Ilist only if all the documents are.
func (j *job) mergeDocuments(documents []document, onConflict obsjson.Conflict) (merged document, err error) {
	options := &obsjson.MergeOptions{OnConflict: onConflict, Limits: j.decode.Limits}
	var lists []*obsjson.Ilist
	for _, d := range documents {
		if d.ilist != nil {
			lists = append(lists, d.ilist)
		}
	}
	if len(lists) == len(documents) && lists != nil {
		merged.ilist, err = obsjson.MergeIlists(lists, options)
		return merged, err
	}
	parts := make([]*obsjson.Observation, len(documents))
	for i, d := range documents {
		parts[i] = j.asObservation(d)
	}
	merged.observation, err = obsjson.Merge(parts, options)
	return merged, err
}

// transform applies the flags that change the rows.
func (j *job) transform(d document) (err error) {
	l := d.list()
	if j.flatten {
		err = j.flattenRows(d)
	}
	if err == nil && j.prune {
		l.Prune()
	}
	if err == nil && j.complete {
		err = l.Complete(&j.decode.Limits)
	}
	if err == nil && j.sort {
		err = l.Sort()
	}
	return err
}

func (j *job) write(d document) error {
	if err := j.transform(d); err != nil {
		return err
	}
	return j.to.write(j, d)
}

func (j *job) writeOM(d omjson.Document) error {
	text, err := d.MarshalJSON()
	if err != nil {
		return err
	}
	return j.writeJSON(text)
}

func (j *job) writeJSON(text []byte) error {
	if j.encode.Indent == "" {
		return j.writeLine(text)
	}
	var indented bytes.Buffer
	if err := json.Indent(&indented, text, "", j.encode.Indent); err != nil {
		return err
	}
	return j.writeLine(indented.Bytes())
}

// writeJSONWith is writeJSON for a function that writes a line, which is held in memory only to be indented.
func (j *job) writeJSONWith(write func(io.Writer) error) error {
	if j.encode.Indent == "" {
		return write(j.out)
	}
	var text bytes.Buffer
	if err := write(&text); err != nil {
		return err
	}
	return j.writeJSON(bytes.TrimSpace(text.Bytes()))
}
