package main

import (
	"encoding/json"
	"errors"
	"iter"

	"github.com/obsjson/obsjson"
)

func (d document) rows() iter.Seq2[int, obsjson.Row] {
	if d.observation != nil {
		return d.observation.Rows()
	}
	return d.ilist.Rows()
}

func printRows(j *job) error {
	return j.eachIndexed(func(d document) error { return writeRows(j, d) })
}

func printInformation(j *job) error {
	return j.eachIndexed(func(d document) error {
		text, err := json.Marshal(d.list().Information())
		if err != nil {
			return err
		}
		return j.writeJSON(text)
	})
}

func validate(j *job) error {
	return j.eachInput(func(in input) error {
		var failure error
		report := func(fault error) {
			severity := "error"
			if e := new(obsjson.Error); errors.As(fault, &e) && e.Finding {
				severity = "finding"
			}
			say(j.out, "%s: %s: %v\n", in.name, severity, fault)
			failure = errReported
		}
		if err := j.findFaults(in, report); errors.As(err, new(*obsjson.Error)) {
			report(err)
		} else if err != nil {
			return err
		}
		if failure == nil {
			j.note([]string{in.name + " is valid"})
		}
		return failure
	})
}

// findFaults reports each fault as it is found, and returns any error past which the input cannot be read.
func (j *job) findFaults(in input, report func(error)) error {
	if in.table != nil {
		o, err := j.readTable(in)
		if err != nil {
			return err
		}
		for _, fault := range o.Validate() {
			report(fault)
		}
		return nil
	}
	return j.eachText(in, func(data []byte) error {
		var faults faultList
		for _, fault := range j.faultsOf(in, data) {
			faults = append(faults, fault)
		}
		if faults == nil {
			return nil
		}
		return faults
	}, report)
}

func (j *job) faultsOf(in input, data []byte) []*obsjson.Error {
	f := j.formatOf(data)
	d, err := j.decodeDocument(in, f, data)
	var fault *obsjson.Error
	switch {
	case f.validate != nil:
		return f.validate(data, &j.decode)
	case errors.As(err, &fault):
		return []*obsjson.Error{fault}
	}
	return d.observation.Validate()
}
