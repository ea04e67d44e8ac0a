package main

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/obsjson/obsjson"
)

func TestRun(t *testing.T) {
	var printed strings.Builder
	if err := run(&printed, "", 3); err != nil {
		t.Fatal(err)
	}
	_, received, _ := strings.Cut(printed.String(), "received")
	if !strings.Contains(received, "219000 results") || !strings.Contains(received, `"unit":"Cel"}}: 10`) {
		t.Errorf("got %s", printed.String())
	}
}

func TestAwkwardInputsAndWorkers(t *testing.T) {
	url, stop, err := startServer()
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	broken := errors.New("broken by the test")
	same := func(chunk *obsjson.Observation) (*obsjson.Observation, error) { return chunk, nil }
	fail := func(*obsjson.Observation) (*obsjson.Observation, error) { return nil, broken }
	const sharedCell = `"location":["p","q"],"result":[1,2,null,4,5],"index":[[0,1,0,1,0]]`
	for _, c := range []struct {
		name, members string
		steps         []step
		want          error
	}{
		{"rows that share a cell", sharedCell, []step{same, same}, nil},
		{"no rows", `"name":"empty","location":"p"`, []step{same}, nil},
		{"every worker fails", sharedCell, []step{fail, fail}, broken},
		{"no worker", sharedCell, nil, errNoWorker},
	} {
		input, err := obsjson.Decode([]byte(`{"type":"observation",`+c.members+`}`), nil)
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
		got, err := pipeline{url: url, chunkRows: 2, patience: time.Minute}.run(ctx, input, c.steps)
		cancel()
		if !errors.Is(err, c.want) {
			t.Errorf("%s: got the error %v, want %v", c.name, err, c.want)
		} else if err == nil && !got.Equal(input) {
			t.Errorf("%s: %s", c.name, got.Diff(input, nil))
		}
	}
}

// Worker 0 dies holding a chunk, and worker 1 after answering one but before acknowledging it.
// Worker 2 waits for both, so that it has to take over their chunks.
func TestNoRowIsLostOrDoubledWhenWorkersStop(t *testing.T) {
	url, stop, err := startServer()
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	input, err := weather(400, 5)
	if err != nil {
		t.Fatal(err)
	}
	var stopped sync.WaitGroup
	stopped.Add(2)
	die := func() error {
		stopped.Done()
		return errors.New("stopped by the test")
	}
	var taken [3]int
	var secondMayStart sync.WaitGroup
	secondMayStart.Add(1)
	p := pipeline{url: url, chunkRows: 100, patience: 500 * time.Millisecond, beforeAck: func(worker int) error {
		if worker == 1 {
			return die()
		}
		return nil
	}}
	steps := []step{
		func(chunk *obsjson.Observation) (*obsjson.Observation, error) {
			if taken[0]++; taken[0] == 4 {
				secondMayStart.Done()
				return nil, die()
			}
			return toCelsius(chunk)
		},
		func(chunk *obsjson.Observation) (*obsjson.Observation, error) {
			secondMayStart.Wait()
			taken[1]++
			return toCelsius(chunk)
		},
		func(chunk *obsjson.Observation) (*obsjson.Observation, error) {
			stopped.Wait()
			taken[2]++
			return toCelsius(chunk)
		},
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	got, err := p.run(ctx, input, steps)
	if err != nil {
		t.Fatal(err)
	}
	want, err := toCelsius(input)
	if err != nil {
		t.Fatal(err)
	}
	if diff := got.Diff(want, nil); diff != "" {
		t.Error(diff)
	}
	if taken[0] != 4 || taken[1] != 1 || taken[0]+taken[1]+taken[2] <= 20 {
		t.Errorf("the workers took %v of 20 chunks, want 4, 1, and the rest with at least one again", taken)
	}
}
