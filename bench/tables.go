package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
)

// This file races the reading of CSV against encoding/csv.

// network is a made-up sensor network that reports each minute.
type network struct {
	stations, properties, minutes int
	isWide, hasCommas             bool
	// repeats is how often in a minute each sensor reports, which adds rows but no groups.
	repeats int
}

var networkProperties = []struct{ name, unit string }{
	{"temperature", "Cel"}, {"humidity", "%"}, {"pressure", "hPa"}, {"wind_speed", "m/s"}, {"pm25", "ug/m3"},
	{"pm10", "ug/m3"}, {"no2", "ug/m3"}, {"o3", "ug/m3"},
}

func (n network) writeCSV(w io.Writer, seed uint64) error {
	out, random, separator := bufio.NewWriterSize(w, 1<<20), rand.New(rand.NewPCG(seed, 0)), ","
	if n.hasCommas {
		separator = ";"
	}
	headers := []string{"time", "station", "property", "unit", "value"}
	if n.isWide {
		headers = headers[:2]
		for _, p := range networkProperties[:n.properties] {
			headers = append(headers, p.name+" ["+p.unit+"]")
		}
	}
	line := []byte(strings.Join(headers, separator) + "\n")
	for i := range n.minutes * n.repeats {
		at := time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC).Add(time.Duration(i) * time.Minute / time.Duration(n.repeats))
		for station := range n.stations {
			start := at.Format(time.RFC3339) + separator + "station-" + strconv.Itoa(station)
			for j, p := range networkProperties[:n.properties] {
				if j == 0 || !n.isWide {
					line = append(line, start...)
				}
				if line = append(line, separator...); !n.isWide {
					line = append(line, p.name+separator+p.unit+separator...)
				}
				value := random.IntN(2000*(j+1)) + 100
				line = append(strconv.AppendInt(line, int64(value/100), 10), '.', byte('0'+value/10%10),
					byte('0'+value%10))
				if n.hasCommas {
					line[len(line)-3] = ','
				}
				if j == n.properties-1 || !n.isWide {
					line = append(line, '\n')
				}
			}
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
		line = line[:0]
	}
	return out.Flush()
}

// readByHand is the least that a program does with encoding/csv: it parses each cell that is no name, and keeps
// nothing.
func (n network) readByHand(text []byte) (results int, err error) {
	r := csv.NewReader(bytes.NewReader(text))
	if r.ReuseRecord = true; n.hasCommas {
		r.Comma = ';'
	}
	first := 4
	if n.isWide {
		first = 2
	}
	for _, err = r.Read(); err == nil; {
		var cells []string
		if cells, err = r.Read(); err != nil {
			break
		}
		_, err = time.Parse(time.RFC3339, cells[0])
		for _, cell := range cells[first:] {
			if n.hasCommas {
				cell = strings.Replace(cell, ",", ".", 1)
			}
			if _, err := strconv.ParseFloat(cell, 64); err != nil {
				return 0, err
			}
			results++
		}
	}
	return results, unlessEnd(err)
}

func readInBatches(text []byte) (results int, _ error) {
	r := obsjson.NewTableReader(obsjson.CSVSource(bytes.NewReader(text)), nil)
	defer r.Close()
	for {
		batch, _, err := r.Read(context.Background())
		if err != nil {
			return results, unlessEnd(err)
		}
		results += batch.Len()
	}
}

func unlessEnd(err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

// tableRaces has tables of about a size in bytes.
func tableRaces(size int) (all []race, _ error) {
	for _, t := range []struct {
		name string
		network
		bytesEachMinute int
	}{
		{"long, 3 stations", network{stations: 3, properties: 4}, 600},
		{"long, 50 stations", network{stations: 50, properties: 4}, 10_300},
		{"wide", network{stations: 10, properties: 8, isWide: true}, 800},
		{"wide, decimal commas", network{stations: 10, properties: 8, isWide: true, hasCommas: true}, 800},
	} {
		var text bytes.Buffer
		t.minutes, t.repeats = size/t.bytesEachMinute+1, 1
		if err := t.writeCSV(&text, *seed); err != nil {
			return nil, err
		}
		reading := func(name string, read func([]byte) (int, error)) task {
			return task{name, func() error {
				results, err := read(text.Bytes())
				if err == nil && results != t.minutes*t.stations*t.properties {
					err = errors.New("some results were not read")
				}
				return err
			}}
		}
		peer := reading("encoding/csv", t.readByHand)
		all = append(all, race{job: "In batches", document: t.name,
			tasks: []task{reading("obsjson", readInBatches), peer}},
			race{job: "Whole", document: t.name, tasks: []task{reading("obsjson", func(text []byte) (int, error) {
				o, _, err := obsjson.ReadCSV(bytes.NewReader(text), nil)
				return o.Len(), err
			}), peer}})
	}
	return all, nil
}

func printTables() error {
	all, err := tableRaces(*megabytes << 20)
	if err != nil {
		return err
	}
	return printRaces([]document{{}}, func(document) ([]race, error) { return all, nil }, "Beside")
}
