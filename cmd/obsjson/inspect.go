package main

import (
	"encoding/json"
	"errors"
	"iter"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

func (d document) rows() iter.Seq2[int, obsjson.Row] {
	if d.observation != nil {
		return d.observation.Rows()
	}
	return d.ilist.Rows()
}

func printRows(j *job) error {
	return j.eachIndexed(func(d document) error {
		for _, row := range d.rows() {
			line, err := row.MarshalJSON()
			if err == nil {
				err = j.writeLine(line)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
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
		faults, err := j.faultsOf(in)
		var fault *obsjson.Error
		if errors.As(err, &fault) {
			faults, err = append(faults, fault), nil
		}
		for _, fault := range faults {
			severity := "error"
			if fault.Finding {
				severity = "finding"
			}
			say(j.out, "%s: %s: %v\n", in.name, severity, fault)
		}
		switch {
		case err != nil:
			return err
		case len(faults) > 0:
			return errReported
		}
		j.note([]string{in.name + " is valid"})
		return nil
	})
}

// faultsOf also returns the error, if any, past which the input cannot be read.
func (j *job) faultsOf(in input) (faults []*obsjson.Error, err error) {
	if in.isCSV {
		o, err := j.readCSV(in)
		if err != nil {
			return nil, err
		}
		return o.Validate(), nil
	}
	err = j.eachText(in, func(data []byte) error {
		check := obsjson.Validate
		if j.isOM(data) {
			check = omjson.Validate
		}
		var errs []error
		for _, fault := range check(data, &j.decode) {
			faults, errs = append(faults, fault), append(errs, fault)
		}
		if errs == nil {
			return nil
		}
		return errors.Join(append(errs, errReported)...) // so that the stream places them
	})
	return faults, err
}
