package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

// demonstrate runs a publisher, three workers and a collector, each with its own connection.
func demonstrate(ctx context.Context, out io.Writer) (err error) {
	folder, err := os.MkdirTemp("", "obsjson-nats-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	path := filepath.Join(folder, "weather.csv")
	if err := os.WriteFile(path, weather(7), 0o600); err != nil {
		return err
	}
	url, stop, err := startServer(folder)
	if err != nil {
		return err
	}
	defer stop()
	var others sync.WaitGroup
	defer others.Wait()
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	for _, role := range [][]string{{"publish", path}, {"work"}, {"work"}, {"work"}} {
		others.Go(func() {
			if err := run(ctx, append([]string{"-url", url}, role...), out); err != nil {
				cancel(err)
			}
		})
	}
	return errors.Join(run(ctx, []string{"-url", url, "collect"}, out), context.Cause(ctx))
}

// startServer starts one on loopback, which stores its streams in a folder.
func startServer(folder string) (url string, stop func(), err error) {
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: folder, NoSigs: true,
	})
	if err != nil {
		return "", nil, err
	}
	stop = func() {
		s.Shutdown()
		s.WaitForShutdown()
	}
	if s.Start(); !s.ReadyForConnections(10 * time.Second) {
		stop()
		return "", nil, errors.New("the embedded server did not start")
	}
	return s.ClientURL(), stop, nil
}

// weather makes up a temperature every ten seconds at two stations, as CSV.
func weather(days int) []byte {
	text := bytes.NewBufferString("time,station,temperature [Cel]\n")
	for step := range days * 8640 {
		at := time.Date(2026, 1, 1, 0, 0, 10*step, 0, time.UTC).Format(time.RFC3339)
		for i, station := range []string{"Harbour", "Summit"} {
			fmt.Fprintf(text, "%s,%s,%.1f\n", at, station, float64(8-9*i)+5*math.Sin(float64(step)/3000))
		}
	}
	return text.Bytes()
}
