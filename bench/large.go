package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

// This file runs the command on inputs that are larger than it may hold, beside DuckDB. It needs npm and GNU time.

// dailyMeans is for DuckDB's package for Node.js.
const dailyMeans = `const { DuckDBInstance } = require("@duckdb/node-api");
DuckDBInstance.create().then(d => d.connect()).then(c => c.run(
  "SET TimeZone = 'UTC'; COPY (SELECT time::DATE AS day, station, property, unit, avg(value) FROM 'long.csv' " +
  "GROUP BY ALL ORDER BY ALL) TO 'duckdb.csv'"));`

func writeMessages(w io.Writer, count int) error {
	out, random := bufio.NewWriter(w), rand.New(rand.NewPCG(*seed, 0))
	for i := range count {
		if _, err := fmt.Fprintf(out, `{"type":"observation","datation":%q,"location":"station-%d","property":[`+
			`{"prp":"temperature","unit":"Cel"},{"prp":"humidity","unit":"%%"},{"prp":"pm25","unit":"ug/m3"}],`+
			`"result":[%.1f,%d,%.1f]}`+"\n",
			time.Date(2025, 1, 1, 0, i/20, 0, 0, time.UTC).Format(time.RFC3339), i%20,
			30*random.Float64(), random.IntN(100), 80*random.Float64()); err != nil {
			return err
		}
	}
	return out.Flush()
}

func createWith(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}

// runIn returns what a command printed.
func runIn(folder string, command ...string) (string, error) {
	c := exec.Command(command[0], command[1:]...)
	c.Dir = folder
	printed, err := c.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w: %s", strings.Join(command, " "), err, printed)
	}
	return string(printed), err
}

// printCost gives the best of three runs, as the first may wait for the disk.
func printCost(folder, job, input string, command ...string) error {
	least, most := 0.0, 0.0
	for i := range min(*rounds, 3) {
		printed, err := runIn(folder, append([]string{"time", "-f", "\ncost %e %M"}, command...)...)
		if err != nil {
			return err
		}
		var seconds, kilobytes float64
		if _, err := fmt.Sscanf(printed[strings.LastIndex(printed, "\ncost "):], "\ncost %f %f", &seconds,
			&kilobytes); err != nil {
			return err
		}
		if most = max(most, kilobytes); i == 0 || seconds < least {
			least = seconds
		}
	}
	info, err := os.Stat(filepath.Join(folder, input))
	if err == nil {
		row(job, fmt.Sprintf("%.0f MB", float64(info.Size())/1e6), fmt.Sprintf("%.1f s", least),
			fmt.Sprintf("%.0f MB", most*1024/1e6))
	}
	return err
}

func printLarge() (err error) {
	folder, err := os.MkdirTemp("", "obsjson-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	command := filepath.Join(folder, "obsjson")
	year := network{stations: 10, properties: 4, minutes: 365 * 24 * 60, repeats: 1}
	denser := year
	denser.repeats = 3
	if err := errors.Join(drop(runIn("..", "go", "build", "-o", command, "./cmd/obsjson")),
		installDuckDB(folder),
		createWith(filepath.Join(folder, "long.csv"), func(w io.Writer) error { return year.writeCSV(w, *seed) }),
		createWith(filepath.Join(folder, "denser.csv"), func(w io.Writer) error { return denser.writeCSV(w, *seed) }),
		createWith(filepath.Join(folder, "messages.jsonl"),
			func(w io.Writer) error { return writeMessages(w, 1_000_000) }),
	); err != nil {
		return err
	}
	header("Job", "Input", "Time", "Peak memory")
	err = printCost(folder, "Daily means, by DuckDB", "long.csv", "node", "-e", dailyMeans)
	const means, day = "aggregate --every day -o out.csv",
		"convert --where location=station-3 --since 2025-06-01 --until 2025-06-02 -o out.csv"
	for _, job := range [][3]string{
		{"Daily means", "long.csv", means}, {"One station's day", "long.csv", day},
		{"One station's day", "denser.csv", day},
		{"Summary", "long.csv", "summary"}, {"Summary", "denser.csv", "summary"},
		{"To Parquet", "long.csv", "convert -o long.parquet"}, {"Daily means of that", "long.parquet", means},
		{"To line protocol", "long.csv", "convert -o long.lp"}, {"Daily means of that", "long.lp", means},
		{"Daily means of a million documents", "messages.jsonl", means},
		{"A million documents as CSV", "messages.jsonl", "convert -o out.csv"},
	} {
		if err == nil {
			err = printCost(folder, job[0], job[1], append([]string{command}, strings.Fields(job[2]+" "+job[1])...)...)
		}
	}
	return err
}
