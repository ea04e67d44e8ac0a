package main

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	parquetzstd "github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/obsjson/obsjson"
)

// parquetRow is a long row, with the encodings that suit sorted series.
type parquetRow struct {
	Time     int64    `parquet:"time,delta,timestamp(millisecond)"`
	Station  string   `parquet:"station,dict"`
	Lon      float64  `parquet:"lon,dict"`
	Lat      float64  `parquet:"lat,dict"`
	Property string   `parquet:"property,dict"`
	Unit     string   `parquet:"unit,dict"`
	Value    *float64 `parquet:"value,dict,optional"`
}

// parquetRows sorts the rows into series, which is left out of Parquet's times.
func parquetRows(o *obsjson.Observation) ([]parquetRow, error) {
	sorted, order := *o, []string{obsjson.KeyProperty, obsjson.KeyLocation, obsjson.KeyDatation}
	if o.IndexForm() == obsjson.IndexGeneric { // a track, whose places follow its times
		order = []string{obsjson.KeyProperty, obsjson.KeyDatation}
	}
	err := sorted.Sort(order...)
	rows := make([]parquetRow, 0, o.Len())
	for _, row := range sorted.Rows() {
		when, _ := row.Time()
		point, _ := row.Point()
		p, _ := row.Property()
		r := parquetRow{when.UnixMilli(), row.Value(obsjson.KeyLocation).Name(), point[0], point[1], p.Type, p.Unit,
			nil}
		if value, ok := row.Result().Float(); ok {
			r.Value = &value
		}
		rows = append(rows, r)
	}
	return rows, err
}

// rival is a way to make a document small, and what it made.
type rival struct {
	name   string
	encode func() ([]byte, error)
	decode func([]byte) error
	data   []byte
}

// packedRivals returns the packed profile, plain JSON, and then the others. It returns none for a document
// that only varies another.
func packedRivals(d document) ([]rival, error) {
	if strings.Contains(d.name, ",") || d.name == "mixed" {
		return nil, nil
	}
	o, err := obsjson.Decode(d.json, nil)
	if err != nil {
		return nil, err
	}
	rows, rowsErr := parquetRows(o)
	squeezer, squeezerErr := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1))
	expander, expanderErr := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1))
	if err := errors.Join(rowsErr, squeezerErr, expanderErr); err != nil {
		return nil, err
	}
	decode := func(data []byte) error { return drop(obsjson.Decode(data, nil)) }
	parquetCodec := parquet.Compression(&parquetzstd.Codec{Level: parquetzstd.SpeedDefault})
	rivals := []rival{
		{name: "cbor-packed", decode: decode, encode: func() ([]byte, error) {
			return o.AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORPacked})
		}},
		{name: "JSON", decode: decode, encode: o.MarshalJSON},
		{name: "JSON + zstd", encode: func() ([]byte, error) {
			text, err := o.MarshalJSON()
			return squeezer.EncodeAll(text, nil), err
		}, decode: func(data []byte) error {
			text, err := expander.DecodeAll(data, nil)
			return errors.Join(err, decode(text))
		}},
		{name: "parquet-go", encode: func() ([]byte, error) {
			var file bytes.Buffer
			err := parquet.Write(&file, rows, parquetCodec)
			return file.Bytes(), err
		}, decode: func(data []byte) error {
			return drop(parquet.Read[parquetRow](bytes.NewReader(data), int64(len(data))))
		}},
	}
	for i := range rivals {
		if rivals[i].data, err = rivals[i].encode(); err != nil {
			return nil, fmt.Errorf("%s of %s: %w", rivals[i].name, d.name, err)
		}
	}
	return rivals, nil
}

func printPacked(documents []document) error {
	header("Document", "As", "Bytes", "Encode", "Decode")
	for _, d := range documents {
		rivals, err := packedRivals(d)
		if err != nil {
			return err
		}
		var tasks []task
		for _, r := range rivals {
			tasks = append(tasks, task{r.name, func() error { return drop(r.encode()) }},
				task{r.name, func() error { return r.decode(r.data) }})
		}
		costs, err := measure(tasks, *rounds, *each)
		if err != nil {
			return err
		}
		for i, r := range rivals {
			row(d.name, r.name, strconv.Itoa(len(r.data)), duration(costs[2*i].time), duration(costs[2*i+1].time))
		}
	}
	return nil
}
