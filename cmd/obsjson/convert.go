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
	return j.eachDocument(func(d document) error {
		if count++; count > 1 && j.to.name == formatCSV {
			return errors.New(`a table holds one document, and the input has several: ` +
				`"obsjson merge --to csv" joins them`)
		}
		if d.om != nil && j.to.name == formatOM && !j.flatten && !j.prune && !j.complete && !j.sort {
			return j.writeOM(d.om)
		}
		d, err := j.indexed(d)
		if err != nil {
			return err
		}
		return j.write(d)
	})
}

func merge(j *job) error {
	var documents []document
	var lists []*obsjson.Ilist
	err := j.eachIndexed(func(d document) error {
		if documents = append(documents, d); d.ilist != nil {
			lists = append(lists, d.ilist)
		}
		return nil
	})
	if err != nil {
		return err
	}
	var merged document
	options := &obsjson.MergeOptions{OnConflict: j.onConflict, Limits: j.decode.Limits}
	if len(lists) == len(documents) {
		merged.ilist, err = obsjson.MergeIlists(lists, options)
	} else {
		parts := make([]*obsjson.Observation, len(documents))
		for i, d := range documents {
			parts[i] = j.asObservation(d)
		}
		merged.observation, err = obsjson.Merge(parts, options)
	}
	if err != nil {
		return err
	}
	return j.write(merged)
}

// transform applies the flags that change the rows.
func (j *job) transform(d document) (err error) {
	l := d.list()
	if j.flatten && d.observation != nil {
		err = d.observation.Flatten(&j.decode.Limits)
	} else if j.flatten {
		err = l.Flatten(&j.decode.Limits)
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
