package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

// readStations reads the list in whatever format it has. The flags for columns are the input's, and not the list's.
func (j *job) readStations() error {
	if j.stationsPath == "" {
		return nil
	}
	return j.useFile(j.stationsPath, func(source io.Reader, name string) error {
		list, notes, err := formats.Read(source, &formats.ReadOptions{Name: name, Limits: j.read.Limits,
			Formats: addedFormats, Table: obsjson.CSVReadOptions{AsStationList: true}})
		for _, n := range notes {
			if n.IsWarning() {
				j.warnf("%s: %s", name, withFlags(n.Message, n.Options))
			}
		}
		if err == nil {
			j.stations, err = obsjson.NewStations(list, j.stationsKey)
		}
		return err
	})
}

func (j *job) join(o *obsjson.Observation) error {
	notes, err := j.stations.Join(o)
	switch j.noteOnce(notes...); {
	case err == nil:
		return nil
	case slices.Contains(o.Features(), obsjson.KeyLocation): // so the fault is the list's
		return fmt.Errorf("%s: %s", j.stationsPath, describe(err))
	}
	return errors.New(describe(err))
}
