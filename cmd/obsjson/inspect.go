package main

import (
	"encoding/json"
	"errors"

	"github.com/obsjson/obsjson"
)

func printRows(j *job) error {
	return j.eachRows(func(d document) error { return writeRows(j, d) })
}

func printInformation(j *job) error {
	return j.eachInputOnItsOwn(func(in input) error {
		return j.readRows(in, func(d document) error {
			line := struct {
				File string `json:"file,omitempty"`
				obsjson.Information
			}{Information: d.list().Information()}
			if len(j.files) > 1 {
				line.File = in.name
			}
			text, err := json.Marshal(line)
			if err != nil {
				return err
			}
			return j.writeJSON(text)
		})
	})
}

func validate(j *job) error {
	return j.eachInputOnItsOwn(func(in input) error {
		var failure error
		report := func(fault error) {
			severity := "error"
			if e := new(obsjson.Error); errors.As(fault, &e) && e.Finding {
				severity = "finding"
			}
			say(j.out, "%s: %s: %s\n", in.name, severity, withFlagsOnly(fault.Error()))
			failure = errReported
		}
		if err := j.findFaults(in, report); errors.As(err, new(*obsjson.Error)) {
			report(err)
		} else if err != nil {
			return err
		}
		if failure == nil {
			j.notef("%s is valid", in.name)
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
