package main

import (
	"fmt"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

// This file takes a document from its input to the rows that a command works on: an observation or an Ilist.

// changesRows reports whether the flags join a list of stations or choose rows.
func (s *settings) changesRows() bool { return s.stationsPath != "" || s.selector != nil }

// readRows gives use each document of an input as an observation or an Ilist, with the stations joined and the rows
// chosen. Those of which no row is chosen are left out; if that is all of them, one stands for the empty result.
func (j *job) readRows(in input, use func(formats.Document) error) error {
	var emptied *formats.Document
	isUsed := false
	err := j.readDocuments(in, func(d formats.Document) error {
		d, err := j.prepare(in, d)
		if err != nil {
			return err
		}
		if j.selector != nil {
			if d = j.choose(d); rowsOf(d) == nil {
				return nil
			}
			if rowsOf(d).Len() == 0 {
				emptied = &d
				return nil
			}
		}
		isUsed = true
		return use(d)
	})
	if err != nil || emptied == nil || isUsed {
		return err
	}
	if err := use(*emptied); err != nil {
		return fmt.Errorf("the selection leaves no rows: %w", err)
	}
	return nil
}

// prepare does what comes before rows are chosen.
func (j *job) prepare(in input, d formats.Document) (_ formats.Document, err error) {
	if d.OMJSON != nil {
		o, notes, err := d.AsObservation()
		if j.noteOn(in.name, notes); err != nil {
			return d, err
		}
		d = formats.Document{Observation: o}
	}
	if j.flatten && j.changesRows() {
		err = j.flattenRows(d)
	}
	if err == nil && j.stations != nil {
		d = formats.Document{Observation: j.asObservation(d)}
		err = j.join(d.Observation)
	}
	return d, err
}

// eachRows is readRows for every input.
func (j *job) eachRows(use func(formats.Document) error) error {
	return j.eachInput(func(in input) error { return j.readRows(in, use) })
}

func (j *job) flattenRows(d formats.Document) error {
	if d.Observation != nil {
		return d.Observation.Flatten(&j.read.Limits)
	}
	return d.Ilist.Flatten(&j.read.Limits)
}

func rowsOf(d formats.Document) *obsjson.Ilist {
	if d.Observation != nil {
		return &d.Observation.Ilist
	}
	return d.Ilist
}

func (j *job) asObservation(d formats.Document) *obsjson.Observation {
	o, notes, _ := d.AsObservation() // only OM-JSON can fail, and prepare has converted that
	j.note(notes...)
	return o
}
