package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/obsjson/obsjson"
)

// step is what a worker does to a chunk. An error stops that worker.
type step func(*obsjson.Observation) (*obsjson.Observation, error)

// pipeline loses no row, since a chunk is acknowledged only once its answer is stored; and
// doubles none, since the server stores one answer for each chunk's number.
type pipeline struct {
	url       string
	chunkRows int
	patience  time.Duration // how long a worker may hold a chunk before another gets it

	// beforeAck lets a test stop a worker at the worst moment.
	beforeAck func(worker int) error

	stream string // unique to a run, so that runs can share a server
}

const (
	chunkHeader = "Chunk"
	todo, done  = "todo", "done" // the subjects, and their consumers
)

func (p pipeline) run(
	ctx context.Context, input *obsjson.Observation, steps []step,
) (_ *obsjson.Observation, err error) {
	chunks, err := input.Chunks(p.chunkRows)
	if err != nil {
		return nil, err
	}
	if len(chunks) == 0 {
		return input.Clone(), nil // no row needs work
	}
	js, err := p.connect()
	if err != nil {
		return nil, err
	}
	defer js.Conn().Close()
	p.stream = "obsjson-" + rand.Text()
	config := jetstream.StreamConfig{Name: p.stream, Subjects: []string{p.stream + ".*"}}
	if _, err := js.CreateStream(ctx, config); err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, js.DeleteStream(context.WithoutCancel(ctx), p.stream)) }()
	for i, chunk := range chunks {
		if err := p.publish(ctx, js, todo, strconv.Itoa(i), chunk); err != nil {
			return nil, err
		}
	}

	working, stop := context.WithCancel(ctx)
	failed := make(chan error, 1)
	var supervisor sync.WaitGroup
	supervisor.Go(func() { failed <- p.runWorkers(working, steps) })
	defer supervisor.Wait()
	defer stop()
	return p.collect(ctx, js, len(chunks), failed)
}

// runWorkers returns once every worker has stopped, with the reasons.
func (p pipeline) runWorkers(ctx context.Context, steps []step) error {
	reasons := make([]error, len(steps))
	var workers sync.WaitGroup
	for i, s := range steps {
		workers.Go(func() {
			if err := p.work(ctx, i, s); ctx.Err() == nil {
				reasons[i] = fmt.Errorf("worker %d stopped: %w", i, err)
				log.Print(reasons[i])
			}
		})
	}
	workers.Wait()
	return errors.Join(errNoWorker, errors.Join(reasons...))
}

var errNoWorker = errors.New("no worker is left for the remaining chunks")

func (p pipeline) connect() (jetstream.JetStream, error) {
	connection, err := nats.Connect(p.url)
	if err != nil {
		return nil, err
	}
	return jetstream.New(connection)
}

func (p pipeline) publish(
	ctx context.Context, js jetstream.JetStream, subject, number string, chunk *obsjson.Observation,
) error {
	data, err := chunk.AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORPacked})
	if err != nil {
		return err
	}
	message := &nats.Msg{Subject: p.stream + "." + subject, Header: nats.Header{chunkHeader: {number}}, Data: data}
	_, err = js.PublishMsg(ctx, message, jetstream.WithMsgID(subject+number))
	return err
}

// consume hands over a subject's chunks, and acknowledges each that use takes, until use has had enough.
// It gives up if none is waiting once failed has said that no more will come.
func (p pipeline) consume(ctx context.Context, js jetstream.JetStream, subject string, failed <-chan error,
	use func(number string, chunk *obsjson.Observation) (more bool, err error),
) error {
	consumer, err := js.CreateOrUpdateConsumer(ctx, p.stream,
		jetstream.ConsumerConfig{Durable: subject, FilterSubject: p.stream + "." + subject, AckWait: p.patience})
	if err != nil {
		return err
	}
	var failure error
	for more := true; more; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case failure = <-failed:
		default:
		}
		message, err := consumer.Next(jetstream.FetchMaxWait(200 * time.Millisecond))
		switch isIdle := errors.Is(err, nats.ErrTimeout); {
		case isIdle && failure != nil:
			return failure
		case isIdle:
			continue
		case err != nil:
			return err
		}
		chunk, err := obsjson.Decode(message.Data(), nil)
		if err != nil {
			return err
		}
		if more, err = use(message.Headers().Get(chunkHeader), chunk); err != nil {
			return err
		}
		if err := message.DoubleAck(ctx); err != nil {
			return err
		}
	}
	return nil
}

// work has a connection of its own, as a worker in another process would.
func (p pipeline) work(ctx context.Context, worker int, s step) error {
	js, err := p.connect()
	if err != nil {
		return err
	}
	defer js.Conn().Close()
	return p.consume(ctx, js, todo, nil, func(number string, chunk *obsjson.Observation) (bool, error) {
		answer, err := s(chunk)
		if err == nil {
			err = p.publish(ctx, js, done, number, answer)
		}
		if err == nil && p.beforeAck != nil {
			err = p.beforeAck(worker)
		}
		return true, err
	})
}

func (p pipeline) collect(
	ctx context.Context, js jetstream.JetStream, count int, failed <-chan error,
) (*obsjson.Observation, error) {
	answers, missing := make([]*obsjson.Observation, count), count
	err := p.consume(ctx, js, done, failed, func(number string, answer *obsjson.Observation) (bool, error) {
		i, err := strconv.Atoi(number)
		if err != nil || i < 0 || i >= count {
			return false, fmt.Errorf("an answer has the number %q, which no chunk has", number)
		}
		if answers[i] == nil {
			answers[i], missing = answer, missing-1
		}
		return missing > 0, nil
	})
	if err != nil {
		return nil, err
	}
	// Each chunk is here once, so rows that share a cell did so in the input, or a step made them.
	return obsjson.Merge(answers, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth})
}
