package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson"
)

// subject is the same data in the forms that the growth tasks start from.
type subject struct {
	grid, sparse *obsjson.Observation
	explicit     *obsjson.Observation // the grid, stored with keys
	errs         []error
}

func (s *subject) observation(o *obsjson.Observation, err error) *obsjson.Observation {
	s.errs = append(s.errs, err)
	return o
}

func (s *subject) bytes(data []byte, err error) []byte {
	s.errs = append(s.errs, err)
	return data
}

func newSubject(hours int) (*subject, error) {
	s := new(subject)
	s.grid = s.observation(obsjson.Decode(s.bytes(json.Marshal(makeGrid(hours))), nil))
	s.sparse = s.observation(obsjson.Decode(s.bytes(json.Marshal(makeSparse(hours))), nil))
	if err := errors.Join(s.errs...); err != nil {
		return nil, err
	}
	s.explicit = s.observation(obsjson.Decode(s.bytes(s.grid.AppendTo(nil,
		&obsjson.EncodeOptions{Index: obsjson.IndexExplicit})), nil))
	return s, errors.Join(s.errs...)
}

// buildByRows adds a grid's rows, with extra features that follow the place or are constant.
func buildByRows(hours, extraFeatures int) (*obsjson.Observation, error) {
	var o obsjson.Observation
	var props [9]obsjson.ESValue
	for i, p := range properties(len(props)) {
		props[i] = obsjson.Prop(p.Type, p.Unit)
	}
	cells := make([]obsjson.Cell, 3)
	for place := range cells {
		cells[place] = obsjson.Cell{"location": obsjson.Point(float64(place), 45)}
		for i := range extraFeatures {
			cells[place][fmt.Sprint("feature", i)] = obsjson.Int(int64(place * (i % 2)))
		}
	}
	for hour := range hours {
		for _, cell := range cells {
			cell["datation"] = obsjson.Time(start.Add(time.Duration(hour) * time.Hour))
			for i, p := range props {
				cell["property"] = p
				if err := o.Add(cell, obsjson.Float(float64(hour%100+i)/4)); err != nil {
					return nil, err
				}
			}
		}
	}
	return &o, nil
}

func expectForm(o *obsjson.Observation, want obsjson.IndexForm) error {
	if got := o.IndexForm(); got != want {
		return fmt.Errorf("the form is %v, want %v", got, want)
	}
	return nil
}

func drop[T any](_ T, err error) error { return err }

func (s *subject) codecTasks(name string, o *obsjson.Observation) (tasks []task) {
	for _, format := range []obsjson.Format{obsjson.JSON, obsjson.CBOR, obsjson.CBORPacked} {
		options := &obsjson.EncodeOptions{Format: format}
		data := s.bytes(o.AppendTo(nil, options))
		tasks = append(tasks,
			task{fmt.Sprintf("Encode %v, %s", format, name), func() error { return drop(o.AppendTo(nil, options)) }},
			task{fmt.Sprintf("Decode %v, %s", format, name), func() error { return drop(obsjson.Decode(data, nil)) }})
	}
	return tasks
}

// growthTasks returns the same tasks for any size, at 27 results an hour.
func growthTasks(hours int) ([]task, error) {
	s, err := newSubject(hours)
	if err != nil {
		return nil, err
	}
	wide, err := buildByRows(hours, 97)
	if err != nil {
		return nil, err
	}
	tasks := []task{
		{"Add", func() error { return drop(buildByRows(hours, 0)) }},
		{"Add, 100 features", func() error { return drop(buildByRows(hours, 97)) }},
		{"IndexForm", func() error { return expectForm(s.explicit, obsjson.IndexImplicit) }},
		{"IndexForm, 100 features", func() error { return expectForm(wide, obsjson.IndexGeneric) }},
	}
	tasks = append(tasks, s.codecTasks("grid", s.grid)...)
	tasks = append(tasks, s.codecTasks("sparse", s.sparse)...)
	tasks = append(tasks, s.codecTasks("100 features", wide)...)
	return tasks, errors.Join(s.errs...)
}

func operationTasks(hours int) ([]task, error) {
	s, err := newSubject(hours)
	if err != nil {
		return nil, err
	}
	o := s.sparse
	chunks, chunkErr := o.Chunks(1000)
	messages, messageErr := o.SplitBy("datation")
	nested, nestErr := obsjson.NewObservation(obsjson.Columns{
		Results: obsjson.Values(chunks,
			func(c *obsjson.Observation) obsjson.ESValue { return obsjson.Extern("observation", c) }),
	})
	var table bytes.Buffer
	_, csvErr := o.WriteCSV(&table, nil)
	flags := obsjson.Values(o.Floats(), func(f float64) obsjson.ESValue { return obsjson.Bool(f > 50) })
	area := orb.Polygon{{{-75, 40}, {-73.8, 40}, {-73.8, 41}, {-75, 41}}}
	kept := func(o *obsjson.Observation) error {
		if o.Len() == 0 {
			return errors.New("no row is left")
		}
		return nil
	}
	return []task{
		{"Sort", func() error { return o.Clone().Sort("property", "location", "datation") }},
		{"Reorder, rename, add, drop", func() error {
			c := o.Clone()
			return errors.Join(c.ReorderFeatures("property"), c.AddFeature("flag", flags...),
				c.RenameFeature("flag", "high"), c.DropFeatures("high"))
		}},
		{"Complete", func() error { return o.Clone().Complete(nil) }},
		{"Prune", func() error { c := s.grid.Clone(); c.Prune(); return kept(c) }},
		{"Filter", func() error {
			return kept(o.Filter(obsjson.During(start.Add(time.Hour), time.Time{}), obsjson.InPolygon(area),
				obsjson.Where(func(r obsjson.Row) bool { return !r.Result().IsNull() })))
		}},
		{"SplitBy", func() error { return drop(o.SplitBy("datation")) }},
		{"Chunks", func() error { return drop(o.Chunks(1000)) }},
		{"Merge", func() error { return drop(obsjson.Merge(chunks, nil)) }},
		{"Append, an hour at a time", func() (err error) {
			var all obsjson.Observation
			for i := 0; i < len(messages) && err == nil; i++ {
				err = all.Append(messages[i], nil)
			}
			return err
		}},
		{"Aggregate", func() error {
			_, _, err := o.Aggregate(&obsjson.AggregateOptions{
				Calendar: obsjson.Daily, Statistics: []obsjson.Statistic{obsjson.StatMean, obsjson.StatMedian},
			})
			return err
		}},
		{"Flatten", func() error { return nested.Clone().Flatten(nil) }},
		{"Matrix", func() error { return drop(o.Matrix(nil, nil)) }},
		{"Series", func() error {
			return drop(o.Series(obsjson.HasName("location", "north"), obsjson.OfProperty("quantity0")))
		}},
		{"Diff", func() error { _, err := io.WriteString(io.Discard, o.Diff(s.grid, nil)); return err }},
		{"Information", func() error { return drop(json.Marshal(o.Information())) }},
		{"WriteCSV", func() error { return drop(o.WriteCSV(io.Discard, nil)) }},
		{"ReadCSV", func() error { _, _, err := obsjson.ReadCSV(bytes.NewReader(table.Bytes()), nil); return err }},
	}, errors.Join(chunkErr, messageErr, nestErr, csvErr)
}
