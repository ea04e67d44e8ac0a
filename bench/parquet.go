package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/parquet"
)

// This file sets the packed profile beside the smallest Parquet file that keeps the same numbers. It needs npm.

//go:embed best_parquet.js
var bestParquetScript []byte

func installDuckDB(folder string) error {
	return drop(runIn(folder, "npm", "install", "--prefix", ".", "@duckdb/node-api@1.5.6-r.1"))
}

func printParquet(paths []string) (err error) {
	scratch, err := os.MkdirTemp("", "obsjson-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	if err := errors.Join(installDuckDB(scratch),
		os.WriteFile(filepath.Join(scratch, "best.js"), bestParquetScript, 0o600)); err != nil {
		return err
	}
	header("Document", "Packed", "Best Parquet", "Ratio", "Our Parquet", "Sorted into series")
	logSum := 0.0
	for _, path := range paths {
		o, _, err := formats.ReadFile(path, &formats.ReadOptions{Formats: []formats.Format{parquet.Format()}})
		if err != nil {
			return err
		}
		o = &obsjson.Observation{Ilist: o.Ilist} // as DuckDB keeps no metadata
		packed, packErr := o.AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORPacked})
		var ours, sorted bytes.Buffer
		series := o.Clone()
		writeErr := errors.Join(drop(parquet.Write(&ours, o, nil)),
			series.Sort(seriesKeys(o)...), drop(parquet.Write(&sorted, series, nil)))
		best, err := bestParquet(scratch, o)
		if err := errors.Join(packErr, writeErr, err); err != nil {
			return err
		}
		ratio := float64(len(packed)) / float64(best)
		logSum += math.Log(ratio)
		row(filepath.Base(path), strconv.Itoa(len(packed)), strconv.Itoa(best), fmt.Sprintf("%.2f", ratio),
			strconv.Itoa(ours.Len()), strconv.Itoa(sorted.Len()))
	}
	row("Geometric mean", "", "", fmt.Sprintf("%.2f", math.Exp(logSum/float64(len(paths)))), "", "")
	return nil
}

// seriesKeys leaves out the time, and a location that moves with it.
func seriesKeys(o *obsjson.Observation) []string {
	const mostStations = 1000
	keys := slices.DeleteFunc(o.Features(), func(name string) bool {
		return name == obsjson.KeyDatation || len(o.Values(name)) > mostStations
	})
	slices.Reverse(keys)
	return keys
}

// bestParquet tries the table long, and wide by each feature that could name its columns.
func bestParquet(scratch string, o *obsjson.Observation) (int, error) {
	const mostColumns = 40
	best, err := bestOfLayout(scratch, o, false)
	for _, name := range o.Features() {
		wide := o.Clone()
		switch {
		case err != nil:
			return 0, err
		case name == obsjson.KeyProperty:
		case slices.Contains(o.Features(), obsjson.KeyProperty), len(o.Values(name)) > mostColumns,
			name == obsjson.KeyDatation, name == obsjson.KeyLocation:
			continue
		default:
			wide, err = o.Map(func(r obsjson.Row) (result, property obsjson.ESValue) {
				return r.Result(), obsjson.Prop(r.Value(name).Readable(), "")
			})
			if err != nil {
				return 0, err
			}
			err = wide.DropFeatures(name)
		}
		size, wideErr := bestOfLayout(scratch, wide, true)
		best, err = min(best, size), errors.Join(err, wideErr)
	}
	return best, err
}

func bestOfLayout(scratch string, o *obsjson.Observation, isWide bool) (int, error) {
	if err := createWith(filepath.Join(scratch, "rows.parquet"), func(w io.Writer) error {
		return drop(parquet.Write(w, o, &parquet.WriteOptions{Wide: isWide}))
	}); err != nil {
		return 0, err
	}
	const mostKeys = 4
	command := []string{"node", "best.js", "rows.parquet"}
	for _, name := range o.Features()[:min(len(o.Features()), mostKeys)] {
		if len(o.Values(name)) > 1 && (!isWide || name != obsjson.KeyProperty) {
			command = append(command, cmp.Or(map[string]string{"datation": "time", "location": "place"}[name], name))
		}
	}
	printed, err := runIn(scratch, command...)
	if err != nil {
		return 0, err
	}
	return strconv.Atoi(strings.TrimSpace(printed))
}
