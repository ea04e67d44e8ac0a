package main

import (
	"github.com/obsjson/obsjson/formats"
)

func convert(j *job) error {
	if j.write.Format == formatOM && !j.flatten && !j.prune && !j.complete && !j.sort && !j.changesRows() {
		// OM-JSON stays as it is.
		return j.eachInput(func(in input) error { return j.readDocuments(in, j.writeDocument) })
	}
	if j.writesBatches() {
		return j.eachRows(j.transformAndWrite)
	}
	return j.orChunks(j.eachWhole(j.transformAndWrite))
}

func merge(j *job) error {
	m := j.newMerger(j.onConflict)
	if err := j.eachWhole(m.add); err != nil {
		return err
	}
	return j.transformAndWrite(m.merged())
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
