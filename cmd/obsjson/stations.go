package main

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// stationList is what --stations names.
type stationList struct {
	path string
	list *obsjson.Observation
	// readBy reads a table again with another column as the place. It is nil once that column is settled.
	readBy func(place string) (*obsjson.Observation, error)

	// These let a small document be joined to its own lines of a long list. They are nil for a list with rows.
	columns obsjson.Columns
	lines   map[string][]int // by the name of the place
	length  int
}

// readStations reads the list in whatever format it has. The flags for columns are the input's, and not the list's.
func (j *job) readStations() error {
	s := &j.stations
	if s.path == "" {
		return nil
	}
	reader := &job{stdin: j.stdin, stderr: j.stderr, out: j.out}
	reader.decode.Limits = j.decode.Limits
	return reader.useInput(s.path, func(in input) error {
		if in.table == nil {
			return s.readDocuments(reader, in)
		}
		text, err := table.ReadAtMost(in, (*syntax.Limits)(&j.decode.Limits).Resolved())
		if err != nil {
			return err
		}
		s.readBy = func(place string) (*obsjson.Observation, error) {
			options := obsjson.CSVReadOptions{Stations: true, Place: place, Limits: j.decode.Limits}
			list, _, err := in.table.readTable(bytes.NewReader(text), &options)
			return list, err
		}
		s.list, err = s.readBy("")
		return err
	})
}

func (s *stationList) readDocuments(reader *job, in input) (err error) {
	reader.csv.Stations, reader.csv.Limits = true, reader.decode.Limits
	var parts []*obsjson.Observation
	if err := reader.readDocuments(in, func(d document) error {
		d, err := reader.indexed(d)
		if err == nil {
			parts = append(parts, reader.asObservation(d))
		}
		return err
	}); err != nil {
		return err
	}
	s.list, err = obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth, Limits: reader.decode.Limits})
	return err
}

// join gives the document's places what the list has for them.
func (j *job) join(d document) (document, error) {
	s, o := &j.stations, j.asObservation(d)
	if !slices.Contains(o.Features(), obsjson.KeyLocation) {
		if o.Len() == 0 {
			return d, nil
		}
		return d, fmt.Errorf("--stations finds no location to join to; the features are %s",
			syntax.QuoteAll(o.Features()))
	}
	names := map[string]bool{}
	for _, place := range o.Values(obsjson.KeyLocation) {
		names[place.Name()] = true
	}
	delete(names, "")
	if err := j.settlePlaceColumn(names); err != nil {
		return d, fmt.Errorf("%s: %w", s.path, err)
	}
	notes, err := o.Join(s.linesFor(names))
	for _, note := range notes {
		j.warnf("%s", note)
	}
	return document{observation: o, source: d.source}, err
}

// settlePlaceColumn takes as the list's place the column that has most of the names. A list often has both a code and
// a name, and only the rows can tell which of them they go by.
func (j *job) settlePlaceColumn(names map[string]bool) (err error) {
	s := &j.stations
	best, most := obsjson.KeyLocation, 0
	if s.readBy != nil {
		for _, feature := range s.list.Features() {
			if count := countNamed(s.list.Values(feature), names); count > most {
				best, most = feature, count
			}
		}
	}
	if best != obsjson.KeyLocation {
		if s.list, err = s.readBy(best); err != nil {
			return err
		}
		s.lines = nil
	}
	if most > 0 {
		s.readBy = nil
	}
	if s.lines == nil && !s.index() {
		return errors.New("no column of the list has the names of the input's places")
	}
	return nil
}

// countNamed returns how many of the names the values have, as their own or as their content.
func countNamed(values []obsjson.ESValue, names map[string]bool) int {
	met := map[string]bool{}
	for _, v := range values {
		name := v.Name()
		if name == "" && v.Kind() == obsjson.KindNamed {
			name = readable(v)
		}
		if names[name] {
			met[name] = true
		}
	}
	return len(met)
}

// index finds the lines of each name, and reports whether there is any.
func (s *stationList) index() bool {
	places := s.list.Values(obsjson.KeyLocation)
	s.lines, s.length = map[string][]int{}, len(places)
	for line, place := range places {
		if name := place.Name(); name != "" {
			s.lines[name] = append(s.lines[name], line)
		}
	}
	s.columns, _ = s.list.Columns(obsjson.IndexAuto) // which cannot fail
	return len(s.lines) > 0
}

// linesFor returns a list that has the names' lines, and is short if that is easy.
func (s *stationList) linesFor(names map[string]bool) *obsjson.Observation {
	var lines []int
	for name := range names {
		lines = append(lines, s.lines[name]...)
	}
	if lines == nil {
		for _, lines = range s.lines { // any name will do, as Join needs one
			break
		}
	}
	short := obsjson.Columns{Coupled: s.columns.Coupled}
	for _, f := range s.columns.Features {
		switch isTied := f.Name == obsjson.KeyLocation || s.columns.Coupled[f.Name] == obsjson.KeyLocation; {
		case s.list.Len() == 0 && isTied && len(f.Values) == s.length:
			f.Values = obsjson.Values(lines, func(line int) obsjson.ESValue { return f.Values[line] })
		case s.list.Len() > 0 || len(f.Values) > 1:
			return s.list
		}
		short.Features = append(short.Features, f)
	}
	list, err := obsjson.NewObservation(short)
	if err != nil {
		return s.list
	}
	return list
}
