// Guide is the job of docs/guide.md: go run . /tmp lyon.csv bron.csv
package main

import (
	_ "embed"
	"errors"
	"io"
	"log"
	"os"
	"path/filepath"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/parquet"
)

//go:embed logger.json
var mapping []byte

func main() {
	list, notes, err := formats.ReadFile("../data/stations.csv",
		&formats.ReadOptions{Table: obsjson.CSVReadOptions{AsStationList: true}})
	check(notes, err)
	stations, err := obsjson.NewStations(list, "")
	check(nil, err)
	paris, err := time.LoadLocation("Europe/Paris")
	check(nil, err)
	days, err := obsjson.NewAggregator(&obsjson.AggregateOptions{Calendar: obsjson.Daily, Zone: paris,
		ByProperty: map[string][]obsjson.Statistic{"rain": {obsjson.StatSum}}, Notes: &notes})
	check(nil, err)

	for _, path := range os.Args[2:] {
		file, err := formats.Open(path, &formats.ReadOptions{Table: obsjson.CSVReadOptions{Mapping: mapping}})
		check(nil, err)
		for {
			batch, notes, err := file.Read()
			if errors.Is(err, io.EOF) {
				break
			}
			check(notes, err)
			check(stations.Join(batch))
			check(nil, days.Add(batch))
		}
		check(nil, file.Close())
	}
	daily, _, err := days.Result()
	check(notes, err)

	for name, options := range map[string]formats.WriteOptions{
		"daily.cbor":    {Format: "cbor-packed"},
		"daily.parquet": {Formats: []formats.Format{parquet.Format()}},
		"daily.lp":      {Measurement: "daily"},
	} {
		check(formats.WriteFile(filepath.Join(os.Args[1], name), daily, &options))
	}
}

// check prints the warnings, and stops at an error.
func check(notes []obsjson.Note, err error) {
	for _, n := range notes {
		if n.IsWarning() {
			log.Println(n)
		}
	}
	if err != nil {
		log.Fatal(err)
	}
}
