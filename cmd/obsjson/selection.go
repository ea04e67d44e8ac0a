package main

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

func selectionFlags(f *flagSet, s *settings) {
	f.category = headingSelection
	// Each value is checked on its own first, so that an error names its flag.
	define := func(name, usage string, set func(*obsjson.Selection, string)) {
		f.each(name, usage, func(value string) error {
			var alone obsjson.Selection
			set(&alone, value)
			set(&s.selection, value)
			if _, err := obsjson.NewSelector(&alone); err != nil || value != "" {
				return err
			}
			return errors.New("expected a value")
		})
	}
	define("where", "keep the rows that pass a `TEST`: FEATURE=VALUE[,VALUE], such as location=Lyon,Bron; "+
		"or one with !=, <, <=, > or >=, such as flag!=bad or result>=0; may be repeated",
		func(s *obsjson.Selection, test string) { s.Where = append(s.Where, test) })
	define("since", "keep the rows from `TIME` on: a year, a month, a date or a time",
		func(s *obsjson.Selection, bound string) { s.Since = bound })
	define("until", "keep the rows before `TIME`", func(s *obsjson.Selection, bound string) { s.Until = bound })
	define("bbox", "keep the rows in a `BOX`: west,south,east,north, in degrees",
		func(s *obsjson.Selection, box string) { s.Box = parseNumbers(box) })
	f.text(&s.stationsPath, "stations", "first give each place its position and other columns from a list in `FILE`")
	f.text(&s.stationsKey, "stations-key", "`COLUMN` of that list that has the places' names, if it is not to be found")
}

// parseNumbers gives NaN for an item that is no number.
func parseNumbers(list string) (numbers []float64) {
	for item := range strings.SplitSeq(list, ",") {
		number, err := strconv.ParseFloat(strings.TrimSpace(item), 64)
		if err != nil {
			number = math.NaN()
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func (s *settings) selectsTimes() bool { return s.selection.Since != "" || s.selection.Until != "" }

func (s *settings) settleSelection() (err error) {
	if s.stationsKey != "" && s.stationsPath == "" {
		return errors.New("--stations-key needs --stations")
	}
	if s.selection.Zone = s.read.Table.Zone; s.selection.Where != nil || s.selectsTimes() || s.selection.Box != nil {
		s.selector, err = obsjson.NewSelector(&s.selection)
	}
	return err
}

// choose returns the rows of a document that pass the flags, or an empty Document if it lacks a feature that they test.
func (j *job) choose(d formats.Document) (chosen formats.Document) {
	var notes []obsjson.Note
	if d.Observation != nil {
		chosen.Observation, notes = j.selector.Select(d.Observation)
	} else {
		chosen.Ilist, notes = j.selector.SelectIlist(d.Ilist)
	}
	j.note(notes...)
	return chosen
}

// endSelection reports what the flags never met, once every input is read.
func (j *job) endSelection() error {
	if j.selector == nil {
		return nil
	}
	notes, err := j.selector.Finish()
	j.note(notes...)
	return err
}
