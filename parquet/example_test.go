package parquet_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/parquet"
)

const table = `time,station,rain [mm]
2026-03-02,Lyon,0.4
2026-03-03,Lyon,<0.1
`

func Example() {
	obs, _, err := obsjson.ReadCSV(strings.NewReader(table), nil)
	check(err)
	var file bytes.Buffer
	_, err = parquet.Write(&file, obs, nil)
	check(err)

	back, _, err := parquet.Read(bytes.NewReader(file.Bytes()), nil)
	check(err)
	fmt.Println(back.Equal(obs), back.Results())
	// Output: true [0.4 {"<":0.1}]
}

// A table of any length goes to Parquet, and comes back, a batch at a time.
func ExampleWriter() {
	each := func(source obsjson.TableSource, use func(*obsjson.Observation)) {
		reader := obsjson.NewTableReader(source, nil)
		defer reader.Close()
		for {
			batch, _, err := reader.Read(context.Background())
			if errors.Is(err, io.EOF) {
				return
			}
			check(err)
			use(batch)
		}
	}
	var file bytes.Buffer
	w := parquet.NewWriter(&file, &parquet.WriteOptions{Wide: true})
	each(obsjson.CSVSource(strings.NewReader(table)), func(batch *obsjson.Observation) {
		_, err := w.Write(batch)
		check(err)
	})
	_, err := w.Close()
	check(err)

	each(parquet.Source(bytes.NewReader(file.Bytes())), func(batch *obsjson.Observation) { fmt.Println(batch) })
	// Output: observation: 2 results by datation[2] location[1] property[1]
}

func ExampleFormat() {
	obs, _, err := formats.ReadFile("testdata/grid.long.parquet",
		&formats.ReadOptions{Formats: []formats.Format{parquet.Format()}})
	check(err)
	fmt.Println(obs.Len(), obs.Features())
	// Output: 8 [datation location property district]
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
