// Command nats splits a large observation, sends the chunks as packed CBOR through NATS
// JetStream, has several workers convert them from Fahrenheit to Celsius, and merges the answers.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/obsjson/obsjson"
)

func main() {
	url := flag.String("url", "", "`URL` of a NATS server with JetStream (default: start one on loopback)")
	workers := flag.Int("workers", 4, "number of workers")
	flag.Parse()
	if err := run(os.Stdout, *url, *workers); err != nil {
		log.Fatal(err)
	}
}

func run(out io.Writer, url string, workers int) error {
	if workers < 1 {
		return errors.New("there must be at least one worker")
	}
	if url == "" {
		embedded, stop, err := startServer()
		if err != nil {
			return err
		}
		defer stop()
		url = embedded
	}
	input, err := weather(24*365, 25)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	steps := make([]step, workers)
	for i := range steps {
		steps[i] = toCelsius
	}
	output, err := pipeline{url: url, chunkRows: 5000, patience: 5 * time.Second}.run(ctx, input, steps)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "sent     %v\n         %v\nreceived %v\n         %v\n", input, input.Row(0), output,
		output.Row(0))
	return err
}

func startServer() (url string, stop func(), err error) {
	folder, err := os.MkdirTemp("", "obsjson-nats-")
	if err != nil {
		return "", nil, err
	}
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: folder, NoSigs: true,
	})
	if err != nil {
		return "", nil, errors.Join(err, os.RemoveAll(folder))
	}
	stop = func() {
		s.Shutdown()
		s.WaitForShutdown()
		_ = os.RemoveAll(folder) // it is in the temporary folder
	}
	if s.Start(); !s.ReadyForConnections(10 * time.Second) {
		stop()
		return "", nil, errors.New("the embedded server did not start")
	}
	return s.ClientURL(), stop, nil
}

// weather makes up hourly temperatures at some stations.
func weather(hours, stations int) (*obsjson.Observation, error) {
	obs := &obsjson.Observation{Name: "weather"}
	start, fahrenheit := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC), obsjson.Prop("Temp", "degF")
	for row := range hours * stations {
		hour, station := row/stations, row%stations
		cell := obsjson.At(start.Add(time.Duration(hour)*time.Hour), obsjson.Point(float64(station), 45), fahrenheit)
		if err := obs.Add(cell, obsjson.Float(50+math.Round(150*math.Sin(float64(hour+station)/3.82))/10)); err != nil {
			return nil, err
		}
	}
	return obs, nil
}

func toCelsius(chunk *obsjson.Observation) (*obsjson.Observation, error) {
	converted, celsius := chunk.WithoutRows(), obsjson.Prop("Temp", "Cel")
	for _, row := range chunk.Rows() {
		cell, result := row.Cell(), row.Result()
		if fahrenheit, ok := result.Float(); ok {
			result = obsjson.Float(math.Round((fahrenheit-32)*500/9) / 100)
		}
		cell["property"] = celsius
		if err := converted.Add(cell, result); err != nil {
			return nil, err
		}
	}
	return converted, nil
}
