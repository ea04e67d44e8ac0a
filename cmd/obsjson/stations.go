package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// stationList is what --stations names.
type stationList struct {
	path string
	list *obsjson.Observation
	// Where the list is a table, readBy reads it again with one of the candidates as the place. They are nil once
	// that is settled.
	readBy     func(place string) (*obsjson.Observation, error)
	candidates []placeColumn
	warnings   []string // of the latest reading

	// These let a small document be joined to its own lines of a long list.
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
	reader.decode.Limits, reader.csv = j.decode.Limits,
		obsjson.CSVReadOptions{AsStationList: true, Limits: j.decode.Limits}
	return reader.useInput(s.path, func(in input) error {
		text, err := table.ReadAtMost(in, (*syntax.Limits)(&j.decode.Limits).Resolved())
		if err != nil {
			return err
		}
		format := in.table
		if format == nil {
			format = reader.formatOf(text)
		}
		if format.readTable == nil {
			in.Reader = bufio.NewReader(bytes.NewReader(text))
			return s.readDocuments(reader, in)
		}
		s.readBy = func(place string) (*obsjson.Observation, error) {
			reader.csv.Place = place
			list, notes, err := format.readTable(bytes.NewReader(text), &reader.csv)
			s.warnings = notes[min(1, len(notes)):] // the first gives the mapping
			return list, err
		}
		if s.list, err = s.readBy(""); err == nil {
			s.candidates = placeColumns(s.list)
		}
		return err
	})
}

func (s *stationList) readDocuments(reader *job, in input) (err error) {
	var parts []*obsjson.Observation
	if err := reader.readRows(in, func(d document) error {
		parts = append(parts, reader.asObservation(d))
		return nil
	}); err != nil {
		return err
	}
	s.list, err = obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth,
		Limits: reader.decode.Limits})
	return err
}

// join gives the document's places what the list has for them.
func (j *job) join(d document) (document, error) {
	s, o := &j.stations, j.asObservation(d)
	if !slices.Contains(o.Features(), obsjson.KeyLocation) {
		if o.Len() == 0 {
			return d, nil
		}
		return d, fmt.Errorf("--stations finds no location to join to among the features %s; "+
			"in a table, name its column with --place",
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
	for _, column := range s.candidates {
		count := 0
		for name := range names {
			if column.names[name] {
				count++
			}
		}
		if count > most {
			best, most = column.feature, count
		}
	}
	if most > 0 {
		s.candidates = nil
	}
	if best != obsjson.KeyLocation {
		j.notef("%s: the places are found in the column %s", s.path, syntax.Quote(strings.TrimSuffix(best, "_")))
		if s.list, err = s.readBy(best); err != nil {
			return err
		}
		s.lines = nil
	}
	for _, warning := range s.warnings {
		j.warnf("%s: %s", s.path, warning)
	}
	if s.warnings = nil; s.lines == nil && !s.index() {
		return errors.New("no column of the list has the names of the input's places")
	}
	return nil
}

// placeColumn is a column of a list that could name its places.
type placeColumn struct {
	feature string
	names   map[string]bool
}

// placeColumns returns the location, and the features that have a value of their own on nearly every line.
func placeColumns(list *obsjson.Observation) (columns []placeColumn) {
	for _, feature := range list.Features() {
		column, count := placeColumn{feature, map[string]bool{}}, 0
		for _, v := range list.Values(feature) {
			name := v.Name()
			if name == "" && v.Kind() == obsjson.KindNamed && !v.IsNull() {
				name = readable(v)
			}
			if name != "" {
				column.names[name] = true
				count++
			}
		}
		if feature == obsjson.KeyLocation || 4*len(column.names) >= 3*count {
			columns = append(columns, column)
		}
	}
	return columns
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
