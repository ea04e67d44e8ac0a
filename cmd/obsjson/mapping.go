package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/obsjson/obsjson"
)

// printMapping prints a draft even of a table that is refused, since editing that is the way on.
func printMapping(j *job) error {
	var used []byte
	j.read.Table.MappingUsed = &used
	return j.eachInput(func(in input) error {
		_, notes, err := in.ReadDocument()
		j.noteReading(in, notes)
		if used == nil {
			return cmp.Or(withoutAdviceOfMapping(err),
				fmt.Errorf("the input is %s, and not a table that needs a mapping", in.Format().Name))
		}
		if err != nil {
			j.warnf("%s: the mapping is a draft, by which the table cannot be read yet: %s", in.name,
				describe(withoutAdviceOfMapping(err)))
		}
		_, err = j.out.Write(used)
		return err
	})
}

// withoutAdviceOfMapping drops the advice to run the command that is running.
func withoutAdviceOfMapping(err error) error {
	if fault := (*obsjson.Error)(nil); errors.As(err, &fault) && fault.Options == "CSVReadOptions.MappingUsed" {
		fault.Message, fault.Options = fault.Message[:max(0, strings.LastIndexByte(fault.Message, ';'))], ""
	}
	return err
}

func readMapping(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	return append([]byte{}, data...), err // an empty file is a mapping too, and a faulty one
}
