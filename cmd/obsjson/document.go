package main

import (
	"fmt"
	"iter"
	"maps"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

// This file takes a document from its input to the rows that a command works on.

// document is what an input holds: an observation, an Ilist or OM-JSON.
type document struct {
	observation *obsjson.Observation
	ilist       *obsjson.Ilist
	om          omjson.Document
	source      string // the name of the input
}

// noteIfRowless warns of a document that has data, but none where results are expected.
func (j *job) noteIfRowless(d document) {
	if d.om != nil || d.list().Len() > 0 || j.csv.AsStationList {
		return
	}
	keys := d.list().Features()
	if d.observation != nil {
		keys = append(keys, slices.Sorted(maps.Keys(d.observation.UserData()))...)
		if len(d.observation.Parameters()) > 0 {
			keys = append(keys, "parameter")
		}
	}
	const most = 20
	names := make([]string, min(len(keys), most))
	for i := range names {
		names[i] = fmt.Sprintf("%.80q", keys[i])
	}
	if len(keys) > most {
		names = append(names, fmt.Sprintf("and %d more", len(keys)-most))
	}
	if len(keys) > 0 {
		j.notef("%s: a document gives no rows, as it has no results; it holds data under %s",
			d.source, strings.Join(names, ", "))
	}
}

// indexed converts OM-JSON, so that the document is an observation or an Ilist.
func (j *job) indexed(d document) (document, error) {
	if d.om == nil {
		return d, nil
	}
	o, notes, err := omjson.ToObsJSON(d.om, &j.decode.Limits)
	if j.noteOn(d.source, notes); err != nil {
		return d, err
	}
	d = document{observation: o, source: d.source}
	j.noteIfRowless(d)
	return d, nil
}

// changesRows reports whether the flags join a list of stations or choose rows.
func (s *settings) changesRows() bool { return s.stations.path != "" || s.selection.isActive() }

// readRows gives use each document of an input as an observation or an Ilist, with the stations joined and the rows
// chosen. Those of which no row is chosen are left out; if that is all of them, one stands for the empty result.
func (j *job) readRows(in input, use func(document) error) error {
	var emptied *document
	isUsed := false
	err := j.readDocuments(in, func(d document) error {
		d, err := j.indexed(d)
		if err == nil && j.flatten && j.changesRows() {
			err = j.flattenRows(d)
		}
		if err == nil && j.stations.path != "" {
			d, err = j.join(d)
		}
		if err != nil {
			return err
		}
		if j.selection.isActive() {
			var isTested bool
			if d, isTested = j.choose(d); !isTested {
				return nil
			}
			if d.list().Len() == 0 {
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

// eachRows is readRows for every input.
func (j *job) eachRows(use func(document) error) error {
	return j.eachInput(func(in input) error { return j.readRows(in, use) })
}

func (j *job) flattenRows(d document) error {
	if d.observation != nil {
		return d.observation.Flatten(&j.decode.Limits)
	}
	return d.ilist.Flatten(&j.decode.Limits)
}

func (d document) rows() iter.Seq2[int, obsjson.Row] {
	if d.observation != nil {
		return d.observation.Rows()
	}
	return d.ilist.Rows()
}

func (d document) list() *obsjson.Ilist {
	if d.observation != nil {
		return &d.observation.Ilist
	}
	return d.ilist
}

func (j *job) asObservation(d document) *obsjson.Observation {
	if d.observation != nil {
		return d.observation
	}
	o, notes := obsjson.FromIlist(d.ilist)
	j.note(notes)
	return o
}
