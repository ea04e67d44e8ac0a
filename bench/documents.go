package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// The peers' best case: a struct of exactly each document's shape.
type (
	property struct {
		Type string `json:"prp"`
		Unit string `json:"unit"`
	}
	gridOf[R any] struct {
		Type     string                  `json:"type"`
		Datation []time.Time             `json:"datation"`
		Location []map[string][2]float64 `json:"location"`
		Property []property              `json:"property"`
		Result   []R                     `json:"result"`
	}
	gridDocument   = gridOf[*float64]
	mixedDocument  = gridOf[any]
	sparseDocument struct {
		Type     string                  `json:"type"`
		Datation []time.Time             `json:"datation"`
		Location []map[string][2]float64 `json:"location"`
		Property []property              `json:"property"`
		Result   []float64               `json:"result"`
		Index    [][]int32               `json:"index"`
	}
	trackDocument struct {
		Type     string            `json:"type"`
		Datation []time.Time       `json:"datation"`
		Location [][2]float64      `json:"location"`
		Property []property        `json:"property"`
		Result   []*float64        `json:"result"`
		Coupled  map[string]string `json:"coupled"`
	}
	messageDocument struct {
		Type     string       `json:"type"`
		Datation []time.Time  `json:"datation"`
		Location [][2]float64 `json:"location"`
		Property []property   `json:"property"`
		Result   []float64    `json:"result"`
	}
	// bareMessage is the message as we write it, with no brackets around its one instant and its one place.
	bareMessage struct {
		Type     string     `json:"type"`
		Datation time.Time  `json:"datation"`
		Location [2]float64 `json:"location"`
		Property []property `json:"property"`
		Result   []float64  `json:"result"`
	}
	// richMessage has an id, a named place and a sensor as well.
	richMessage struct {
		Type     string                `json:"type"`
		ID       string                `json:"id"`
		Datation time.Time             `json:"datation"`
		Location map[string][2]float64 `json:"location"`
		Property []sensedProperty      `json:"property"`
		Result   []float64             `json:"result"`
	}
	sensedProperty struct {
		Type   string `json:"prp"`
		Unit   string `json:"unit"`
		Sensor string `json:"sensor"`
	}
)

type document struct {
	name      string
	json      []byte
	newStruct func() any
	generated bool
	// isRespelt means that it differs from another in its white space alone, so that only reading it is of interest.
	isRespelt bool
	// isAsStruct means that its CBOR is what the peer writes, as ours may have a shape that the struct cannot read.
	isAsStruct bool
}

const gridHours = 8714 // which makes 235,278 results

// loadDocuments reads the four documents from a folder, and generates any that is absent.
// It adds others that are made from the grid and from the message.
func loadDocuments(folder string) ([]document, error) {
	documents := []document{
		{name: "grid", newStruct: func() any { return new(gridDocument) }},
		{name: "sparse", newStruct: func() any { return new(sparseDocument) }},
		{name: "track", newStruct: func() any { return new(trackDocument) }},
		{name: "message", newStruct: func() any { return new(messageDocument) }, isAsStruct: true},
	}
	generators := []func() any{
		func() any { return makeGrid(gridHours) }, func() any { return makeSparse(gridHours) },
		func() any { return makeTrack(13209) }, func() any { return makeMessage() },
	}
	for i := range documents {
		d := &documents[i]
		var err error
		if d.json, err = os.ReadFile(filepath.Join(folder, d.name+".json")); errors.Is(err, fs.ErrNotExist) {
			d.json, err = json.Marshal(generators[i]())
			d.generated = true
		}
		if err != nil {
			return nil, err
		}
	}
	mixed, err := withOneText(documents[0])
	messages, messageErr := otherMessages(documents[3])
	grids, gridErr := respelt(documents[0])
	return slices.Concat(documents, messages, []document{mixed}, grids), errors.Join(err, messageErr, gridErr)
}

// respelt returns a document with a space after each comma and colon, and indented.
func respelt(d document) ([]document, error) {
	spaced, indented := d, d
	spaced.name, spaced.isRespelt = d.name+", spaced", true
	spaced.json = []byte(strings.NewReplacer(",", ", ", `":`, `": `).Replace(string(d.json)))
	var text bytes.Buffer
	err := json.Indent(&text, d.json, "", "  ")
	indented.name, indented.isRespelt, indented.json = d.name+", indented", true, text.Bytes()
	return []document{spaced, indented}, err
}

// otherMessages returns the message as other senders spell it.
func otherMessages(d document) ([]document, error) {
	var m messageDocument
	if err := json.Unmarshal(d.json, &m); err != nil {
		return nil, err
	}
	rich := richMessage{m.Type, "lyon-0042", m.Datation[0], map[string][2]float64{"Lyon": m.Location[0]}, nil, m.Result}
	for _, p := range m.Property {
		rich.Property = append(rich.Property, sensedProperty{p.Type, p.Unit, "SDS011"})
	}
	bareJSON, bareErr := json.Marshal(bareMessage{m.Type, m.Datation[0], m.Location[0], m.Property, m.Result})
	richJSON, richErr := json.Marshal(rich)
	others, err := respelt(d)
	return append(others,
		document{name: "message, bare", json: bareJSON, newStruct: func() any { return new(bareMessage) }},
		document{name: "message, rich", json: richJSON, newStruct: func() any { return new(richMessage) }},
	), errors.Join(err, bareErr, richErr)
}

// withOneText returns the grid with a text in place of one result, as a sensor's fault leaves it.
func withOneText(grid document) (document, error) {
	var d mixedDocument
	if err := json.Unmarshal(grid.json, &d); err != nil {
		return document{}, err
	}
	d.Result[len(d.Result)/3] = "sensor fault"
	data, err := json.Marshal(d)
	return document{name: "mixed", json: data, newStruct: func() any { return new(mixedDocument) }}, err
}

var start = time.Date(2013, 1, 1, 6, 0, 0, 0, time.UTC)

func rounded(f float64, decimals int) float64 {
	return math.Round(f*math.Pow10(decimals)) / math.Pow10(decimals)
}

func properties(count int) (list []property) {
	for i := range count {
		list = append(list, property{fmt.Sprint("quantity", i), "hPa"})
	}
	return list
}

// makeGrid has the mix of a weather record: short decimals, integers, a converted speed with
// 17 digits, and a tenth missing.
func makeGrid(hours int) gridDocument {
	random := rand.New(rand.NewPCG(1, 2))
	d := gridDocument{Type: "observation", Property: properties(9), Location: []map[string][2]float64{
		{"north": {-74.168667, 40.6925}}, {"south": {-73.778925, 40.639751}}, {"east": {-73.872608, 40.777245}},
	}}
	for hour := range hours {
		d.Datation = append(d.Datation, start.Add(time.Duration(hour)*time.Hour))
		for range d.Location {
			readings := [...]float64{
				rounded(20+0.18*float64(random.IntN(400)), 2), rounded(0.18*float64(random.IntN(400)), 2),
				rounded(100*random.Float64(), 2),
				float64(10 * random.IntN(36)), 1.15078 * float64(random.IntN(25)),
				1.15078 * float64(15+random.IntN(20)),
				0, rounded(1000+30*random.Float64(), 1), 10,
			}
			for i := range readings {
				if i == 5 && random.IntN(5) > 0 || i == 7 && random.IntN(8) == 0 {
					d.Result = append(d.Result, nil)
				} else {
					d.Result = append(d.Result, &readings[i])
				}
			}
		}
	}
	return d
}

func makeSparse(hours int) sparseDocument {
	grid := makeGrid(hours)
	d := sparseDocument{
		Type: grid.Type, Datation: grid.Datation, Location: grid.Location, Property: grid.Property,
		Index: make([][]int32, 3),
	}
	for row, result := range grid.Result {
		if result != nil {
			d.Result = append(d.Result, *result)
			for i, key := range [...]int{row / 27, row / 9 % 3, row % 9} {
				d.Index[i] = append(d.Index[i], int32(key))
			}
		}
	}
	return d
}

func makeTrack(fixes int) trackDocument {
	random := rand.New(rand.NewPCG(3, 4))
	d := trackDocument{Type: "observation", Property: properties(3), Coupled: map[string]string{"location": "datation"}}
	for at := start; len(d.Datation) < fixes; at = at.Add(time.Duration(200+random.IntN(600)) * time.Second) {
		d.Datation = append(d.Datation, at)
		d.Location = append(d.Location, [2]float64{rounded(3+random.Float64(), 7), rounded(51+random.Float64(), 7)})
		temperature, speed, height := rounded(15+20*random.Float64(), 1), rounded(3*random.Float64(), 14),
			float64(random.IntN(100)-10)
		if d.Result = append(d.Result, &temperature, &speed, &height); random.IntN(100) == 0 {
			d.Result[len(d.Result)-2] = nil
		}
	}
	return d
}

func makeMessage() messageDocument {
	return messageDocument{
		"observation", []time.Time{start}, [][2]float64{{2.3522, 48.857}}, properties(3), []float64{8.4, 15.2, 11.75},
	}
}
