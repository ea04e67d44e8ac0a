package main

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/obsjson/obsjson"
)

// pipeline is what the three programs share. All their state is in its stream, so any of them may die at any time.
//
// No row is lost, as a batch is acknowledged only once its answer is stored. None is doubled, as a batch is named by
// its origin and content, and the collector merges one answer for each name.
type pipeline struct {
	jetstream.JetStream
	stream    string
	batchRows int
	patience  time.Duration // how long a worker may hold a batch before another gets it
}

// The subjects of the stream, after its name and a dot.
const (
	subjectBatch  = "batch"  // packed rows
	subjectAnswer = "answer" // the partial aggregate of a batch
	subjectSent   = "sent"   // the name of a batch, so that the collector knows of it without loading it
	subjectEnd    = "end"    // a run of the publisher is over
)

const headerBatch, headerRun, headerError = "Batch", "Run", "Error"

func dailyMeans() (*obsjson.Aggregator, error) {
	return obsjson.NewAggregator(&obsjson.AggregateOptions{Calendar: obsjson.Daily})
}

// connect makes the stream, unless it is there: then its settings, such as its replicas, stay as they are.
func connect(ctx context.Context, url, stream string) (*pipeline, error) {
	connection, err := nats.Connect(url, nats.MaxReconnects(-1))
	if err != nil {
		return nil, err
	}
	js, err := jetstream.New(connection)
	if err == nil {
		_, err = js.CreateStream(ctx,
			jetstream.StreamConfig{Name: stream, Subjects: []string{stream + ".*"}, Storage: jetstream.FileStorage})
	}
	if err != nil && !errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		connection.Close()
		return nil, err
	}
	return &pipeline{JetStream: js, stream: stream, batchRows: 10_000, patience: 30 * time.Second}, nil
}

func (p *pipeline) subject(name string) string { return p.stream + "." + name }

// send returns once the message is stored.
func (p *pipeline) send(ctx context.Context, subject string, header nats.Header, data []byte) error {
	_, err := p.PublishMsg(ctx, &nats.Msg{Subject: p.subject(subject), Header: header, Data: data})
	return err
}

// next waits for a message for as long as the context lasts.
func next(ctx context.Context, consumer jetstream.Consumer) (jetstream.Msg, error) {
	for ctx.Err() == nil {
		if message, err := consumer.Next(jetstream.FetchMaxWait(time.Second)); !errors.Is(err, nats.ErrTimeout) {
			return message, err
		}
	}
	return nil, ctx.Err()
}
