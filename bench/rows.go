package main

import (
	"errors"
	"time"

	"github.com/obsjson/obsjson"
)

// reading is a row as a user would declare it, for us and for the peers.
type reading struct {
	Time     time.Time `json:"time" obsjson:"datation"`
	Station  string    `json:"station" obsjson:"location"`
	Lon      float64   `json:"lon" obsjson:"lon"`
	Lat      float64   `json:"lat" obsjson:"lat"`
	Property string    `json:"property" obsjson:"property"`
	Unit     string    `json:"unit" obsjson:"unit"`
	Value    float64   `json:"value" obsjson:"result"`
}

// structRaces time the whole way between a slice of structs and JSON. Each contender reads what it writes.
func structRaces(d document) ([]race, error) {
	if d.name != "sparse" {
		return nil, nil
	}
	read := func() ([]reading, error) {
		o, err := obsjson.Decode(d.json, nil)
		if err != nil {
			return nil, err
		}
		return obsjson.ToStructs[reading](o)
	}
	rows, err := read()
	if err != nil {
		return nil, err
	}
	writing := race{"Structs to JSON", d.name, []task{{"obsjson", func() error {
		o, err := obsjson.FromStructs(rows)
		if err != nil {
			return err
		}
		return drop(o.MarshalJSON())
	}}}}
	reads := race{"JSON to structs", d.name, []task{{"obsjson", func() error { return drop(read()) }}}}
	theirs, err := jsonPeers[0].marshal(rows)
	for _, peer := range jsonPeers {
		writing.tasks = append(writing.tasks, task{peer.name, func() error { return drop(peer.marshal(rows)) }})
		reads.tasks = append(reads.tasks,
			task{peer.name, func() error { return peer.unmarshal(theirs, new([]reading)) }})
	}
	return []race{writing, reads}, err
}

// rowRaces set reading and adding rows one by one beside decoding them all.
func rowRaces(d document) ([]race, error) {
	if d.name != "grid" && d.name != "sparse" && d.name != "track" {
		return nil, nil
	}
	o, err := obsjson.Decode(d.json, nil)
	if err != nil {
		return nil, err
	}
	type parts struct {
		time               time.Time
		location, property obsjson.ESValue
		result             obsjson.ESValue
	}
	var rows []parts
	for _, row := range o.Rows() {
		t, _ := row.Time()
		rows = append(rows, parts{t, row.Value(obsjson.KeyLocation), row.Value(obsjson.KeyProperty), row.Result()})
	}
	decode := task{"Decode", func() error { return drop(obsjson.Decode(d.json, nil)) }}
	return []race{
		{"Time, Point, Property, Result", d.name, []task{{"obsjson", func() error { return readRows(o) }}, decode}},
		{"Add(At(…))", d.name, []task{{"obsjson", func() (err error) {
			var built obsjson.Observation
			for i := 0; i < len(rows) && err == nil; i++ {
				err = built.Add(obsjson.At(rows[i].time, rows[i].location, rows[i].property), rows[i].result)
			}
			return err
		}}, decode}},
		{"Builder", d.name, []task{{"obsjson", func() (err error) {
			var b obsjson.Builder
			for i := 0; i < len(rows) && err == nil; i++ {
				b.Set(obsjson.KeyDatation, obsjson.Time(rows[i].time))
				b.Set(obsjson.KeyLocation, rows[i].location)
				b.Set(obsjson.KeyProperty, rows[i].property)
				err = b.Add(rows[i].result)
			}
			return err
		}}, decode}},
	}, nil
}

// readRows uses every part that it reads, so that the compiler can drop none.
func readRows(o *obsjson.Observation) error {
	sum := 0.0
	for _, row := range o.Rows() {
		t, _ := row.Time()
		point, _ := row.Point()
		property, _ := row.Property()
		result, _ := row.Result().Float()
		sum += float64(t.Unix()) + point.Lat() + float64(len(property.Type)+len(property.Unit)) + result
	}
	if sum <= 0 {
		return errors.New("the rows are empty")
	}
	return nil
}
