package main

import (
	"encoding/json"
	"errors"
	"io"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

func printRows(j *job) error {
	j.write.Format = formatRows
	return j.eachRows(j.writeDocument)
}

func printInformation(j *job) error {
	j.read.WholeTable = j.selector == nil
	return j.eachInputOnItsOwn(func(in input) error {
		return j.readWhole(in, func(d formats.Document) error {
			line := struct {
				File string `json:"file,omitempty"`
				obsjson.Information
			}{Information: rowsOf(d).Information()}
			if len(j.files) > 1 {
				line.File = in.name
			}
			text, err := json.Marshal(line)
			if j.indent {
				text, err = json.MarshalIndent(line, "", j.write.Indent)
			}
			if err != nil {
				return err
			}
			return j.writeLine(text)
		})
	})
}

func validate(j *job) error {
	return j.eachInputOnItsOwn(func(in input) (failure error) {
		for {
			faults, notes, err := in.Validate()
			j.noteReading(in, notes)
			for _, fault := range faults {
				severity := "error"
				if failure = errReported; fault.Finding {
					severity = "finding"
				}
				say(j.out, "%s: %s: %s\n", in.name, severity, describe(fault))
			}
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return err
			}
		}
		if failure == nil {
			j.notef("%s is valid", in.name)
		}
		return failure
	})
}
