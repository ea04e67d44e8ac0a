package main

import (
	"bufio"
	"bytes"
	"context"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/obsjson/obsjson"
)

const roleVariable = "OBSJSON_NATS_TEST_ROLE"

// TestMain lets the tests start this program as a process, and as a worker that hangs in its third batch.
func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "main":
		main()
	case "hang":
		p, err := connect(context.Background(), os.Args[2], "observations")
		if err != nil {
			log.Fatal(err)
		}
		taken := 0
		p.patience = time.Second
		log.Fatal(p.work(context.Background(), func(batch []byte) ([]byte, error) {
			if taken++; taken == 3 {
				log.Print("holding a batch")
				time.Sleep(time.Hour)
			}
			return partialAggregate(batch)
		}))
	default:
		os.Exit(m.Run())
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// meansInOneProcess are those of the made-up weather.
func meansInOneProcess(t *testing.T, days int) string {
	rows, _, err := obsjson.ReadCSV(bytes.NewReader(weather(days)), nil)
	check(t, err)
	means, _, err := rows.Aggregate(&obsjson.AggregateOptions{Calendar: obsjson.Daily})
	check(t, err)
	check(t, means.Sort())
	var text strings.Builder
	_, err = means.WriteCSV(&text, nil)
	check(t, err)
	return text.String()
}

// site is a server, and a file of three days' weather.
type site struct {
	*testing.T
	ctx       context.Context
	url, path string
}

func newSite(t *testing.T) site {
	url, stop, err := startServer(t.TempDir())
	check(t, err)
	t.Cleanup(stop)
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	t.Cleanup(cancel)
	s := site{t, ctx, url, filepath.Join(t.TempDir(), "weather.csv")}
	check(t, os.WriteFile(s.path, weather(3), 0o600))
	return s
}

func (s site) process(role string, args ...string) *exec.Cmd {
	c := exec.CommandContext(s.ctx, os.Args[0], append([]string{"-url", s.url, "-patience", "1s"}, args...)...)
	c.Env = append(os.Environ(), roleVariable+"="+role)
	return c
}

func (s site) startWorker() {
	worker := s.process("main", "work")
	check(s.T, worker.Start())
	s.Cleanup(func() { _ = worker.Wait() }) // the end of the context has killed it
}

// killAt starts a process, and kills it once it has logged some words.
func (s site) killAt(words string, c *exec.Cmd) {
	logged, err := c.StderrPipe()
	check(s.T, err)
	check(s.T, c.Start())
	for lines := bufio.NewScanner(logged); !strings.Contains(lines.Text(), words); {
		if !lines.Scan() {
			s.Fatalf("%v ended without logging %q", c.Args, words)
		}
	}
	check(s.T, c.Process.Kill())
	_ = c.Wait() // which reports the signal
}

func (s site) requireMeans() {
	got, err := s.process("main", "collect").Output()
	check(s.T, err)
	if want := meansInOneProcess(s.T, 3); string(got) != want {
		s.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestAllThreeOnAnEmbeddedServer(t *testing.T) {
	var got strings.Builder
	check(t, run(t.Context(), nil, &got))
	if want := meansInOneProcess(t, 7); got.String() != want || strings.Count(want, "\n") != 15 {
		t.Errorf("got\n%swant\n%s", &got, want)
	}
}

func TestAWorkerIsKilledInABatchAndTheCollectorIsRestarted(t *testing.T) {
	s := newSite(t)
	check(t, s.process("main", "publish", s.path).Run())
	s.killAt("holding a batch", s.process("hang"))
	s.killAt("batches merged: 2", s.process("main", "collect"))
	s.startWorker()
	s.requireMeans()
}

func TestABatchIsDeliveredTwice(t *testing.T) {
	s := newSite(t)
	check(t, s.process("main", "publish", s.path).Run())
	p, err := connect(s.ctx, s.url, "observations")
	check(t, err)
	defer p.Conn().Close()
	stream, err := p.Stream(s.ctx, p.stream)
	check(t, err)
	first, err := stream.GetMsg(s.ctx, 2)
	check(t, err)
	check(t, p.send(s.ctx, subjectBatch, first.Header, first.Data))

	ctx, stop := context.WithCancel(s.ctx)
	defer stop()
	taken := 0
	check(t, p.work(ctx, func(batch []byte) ([]byte, error) {
		if taken++; taken == 7 { // the six, and the first again
			time.AfterFunc(time.Second, stop)
		}
		return partialAggregate(batch)
	}))
	s.requireMeans()
}

func TestADamagedBatchFailsTheCollector(t *testing.T) {
	s := newSite(t)
	p, err := connect(s.ctx, s.url, "observations")
	check(t, err)
	defer p.Conn().Close()
	check(t, p.send(s.ctx, subjectBatch, nats.Header{headerBatch: {"damaged"}}, []byte("{")))
	s.startWorker()
	if err := p.collect(s.ctx, os.Stdout); err == nil || !strings.Contains(err.Error(), "batch damaged: ") {
		t.Errorf("got %v", err)
	}
}
