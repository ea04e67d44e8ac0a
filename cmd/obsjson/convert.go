package main

import (
	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

func convert(j *job) error {
	if j.write.Format == formatOM && !j.flatten && !j.prune && !j.complete && !j.sort && !j.changesRows() {
		// OM-JSON stays as it is.
		return j.eachInput(func(in input) error { return j.readDocuments(in, j.writeDocument) })
	}
	return j.eachRows(j.transformAndWrite)
}

func merge(j *job) error {
	d, err := j.merged()
	if err != nil {
		return err
	}
	return j.transformAndWrite(d)
}

// merged returns every document of the inputs as one.
func (j *job) merged() (formats.Document, error) {
	var documents []formats.Document
	if err := j.eachRows(func(d formats.Document) error {
		documents = append(documents, d)
		return nil
	}); err != nil {
		return formats.Document{}, err
	}
	return j.mergeDocuments(documents, j.onConflict)
}

// mergeDocuments returns an Ilist only if all the documents are.
func (j *job) mergeDocuments(documents []formats.Document, onConflict obsjson.Conflict) (merged formats.Document,
	err error) {
	options := &obsjson.MergeOptions{OnConflict: onConflict, Limits: j.read.Limits}
	var lists []*obsjson.Ilist
	for _, d := range documents {
		if d.Ilist != nil {
			lists = append(lists, d.Ilist)
		}
	}
	if len(lists) == len(documents) && lists != nil {
		merged.Ilist, err = obsjson.MergeIlists(lists, options)
		return merged, err
	}
	parts := make([]*obsjson.Observation, len(documents))
	for i, d := range documents {
		parts[i] = j.asObservation(d)
	}
	merged.Observation, err = obsjson.Merge(parts, options)
	return merged, err
}

// transform applies the flags that change the rows.
func (j *job) transform(d formats.Document) (err error) {
	l := rowsOf(d)
	if j.flatten {
		err = j.flattenRows(d)
	}
	if err == nil && j.prune {
		l.Prune()
	}
	if err == nil && j.complete {
		err = l.Complete(&j.read.Limits)
	}
	if err == nil && j.sort {
		err = l.Sort()
	}
	return err
}

func (j *job) transformAndWrite(d formats.Document) error {
	if err := j.transform(d); err != nil {
		return err
	}
	return j.writeDocument(d)
}
