package main

import (
	"errors"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

// This file joins the batches of a table, and the documents of the inputs, for a command that needs them as one.

// streamingFormats take the batches of a table one after another.
var streamingFormats = []string{formatCSV, formatRows, "geojson-rows", formatParquet, formatInflux}

// writesBatches reports whether the output can be written before the whole of a table is read.
func (s *settings) writesBatches() bool {
	return !s.sort && !s.complete && (s.write.ChunkSize > 0 || slices.Contains(streamingFormats, s.write.Format) &&
		(!s.write.Wide || s.write.Format != formatCSV))
}

// readWhole is readRows that gives use a table in one piece.
func (j *job) readWhole(in input, use func(formats.Document) error) error {
	var table *obsjson.Observation
	err := j.readRows(in, func(d formats.Document) error {
		switch {
		case !in.isBatch(d):
			return use(d)
		case table == nil:
			table = d.Observation
			return nil
		}
		return table.Append(d.Observation, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth, Limits: j.read.Limits})
	})
	if err != nil || table == nil {
		return err
	}
	return use(formats.Document{Observation: table})
}

func (in input) isBatch(d formats.Document) bool { return d.Number == 0 && in.Format().IsTable }

// eachWhole is readWhole for every input. A table is read in batches only if most of its rows may be left out.
func (j *job) eachWhole(use func(formats.Document) error) error {
	j.read.WholeTable, j.printsLast = j.selector == nil, true
	return j.eachInput(func(in input) error { return j.readWhole(in, use) })
}

// merger appends documents as they come. It has an Ilist for as long as all are.
type merger struct {
	*job
	options obsjson.MergeOptions
	formats.Document
}

func (j *job) newMerger(onConflict obsjson.Conflict) *merger {
	return &merger{job: j, options: obsjson.MergeOptions{OnConflict: onConflict, Limits: j.read.Limits}}
}

func (m *merger) add(d formats.Document) error {
	switch {
	case rowsOf(m.Document) == nil:
		m.Document = formats.Document{Observation: d.Observation, Ilist: d.Ilist}
		return nil
	case m.Ilist != nil && d.Ilist != nil:
		return m.Ilist.Append(d.Ilist, &m.options)
	}
	m.Document = formats.Document{Observation: m.asObservation(m.Document)}
	return m.Observation.Append(m.asObservation(d), &m.options)
}

func (m *merger) merged() formats.Document {
	if rowsOf(m.Document) == nil {
		m.Observation = new(obsjson.Observation)
	}
	return m.Document
}

// orChunks adds a way on to the refusal of a table that is too large for one document.
func (j *job) orChunks(err error) error {
	var fault *obsjson.Error
	if errors.As(err, &fault) && errors.Is(err, obsjson.ErrLimit) && fault.Document == 0 && !j.sort && !j.complete &&
		(fault.Options == "Limits.MaxBytes" && j.read.Limits.MaxBytes == 0 || fault.Options == "Limits.MaxResults") &&
		!slices.Contains(streamingFormats, j.write.Format) {
		return fmt.Errorf("%w; or write a stream of documents, with --chunk N", err)
	}
	return err
}
