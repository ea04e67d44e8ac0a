package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/obsjson/obsjson"
)

// collector holds the groups and the names of the batches, but no rows and no answers.
type collector struct {
	means                       *obsjson.Aggregator
	merged, awaited, publishing map[string]bool
	hasEnd                      bool
}

// collect writes the daily means as CSV, once a run of the publisher is over, none is under way, and every batch has
// its answer. It reads the answers from the start of the stream, so it needs nothing of an earlier collector.
func (p *pipeline) collect(ctx context.Context, out io.Writer) error {
	means, err := dailyMeans()
	if err != nil {
		return err
	}
	consumer, err := p.OrderedConsumer(ctx, p.stream, jetstream.OrderedConsumerConfig{
		FilterSubjects: []string{p.subject(subjectSent), p.subject(subjectAnswer), p.subject(subjectEnd)},
	})
	if err != nil {
		return err
	}
	messages, err := consumer.Messages(jetstream.PullMaxMessages(16))
	if err != nil {
		return err
	}
	defer messages.Stop()
	c := collector{means: means, merged: map[string]bool{}, awaited: map[string]bool{}, publishing: map[string]bool{}}
	for {
		message, err := messages.Next(jetstream.NextContext(ctx))
		if err != nil {
			return err
		}
		place, err := message.Metadata()
		if err = errors.Join(err, c.take(p, message)); err != nil {
			return err
		}
		if c.hasEnd && len(c.publishing)+len(c.awaited) == 0 && place.NumPending == 0 {
			return writeMeans(means, out)
		}
	}
}

func (c *collector) take(p *pipeline, message jetstream.Msg) error {
	batch, run := message.Headers().Get(headerBatch), message.Headers().Get(headerRun)
	switch {
	case message.Subject() == p.subject(subjectEnd):
		delete(c.publishing, run)
		c.hasEnd = true
	case message.Subject() == p.subject(subjectSent):
		if c.publishing[run] = true; !c.merged[batch] {
			c.awaited[batch] = true
		}
	case !c.merged[batch]:
		if err := c.merge(message); err != nil {
			return fmt.Errorf("batch %s: %w", batch, err)
		}
		c.merged[batch] = true
		delete(c.awaited, batch)
		if count := len(c.merged); count&(count-1) == 0 {
			log.Printf("batches merged: %d", count)
		}
	}
	return nil
}

func (c *collector) merge(answer jetstream.Msg) error {
	if failure := answer.Headers().Get(headerError); failure != "" {
		return errors.New(failure)
	}
	partial, err := dailyMeans()
	if err == nil {
		err = partial.UnmarshalBinary(answer.Data())
	}
	if err != nil {
		return err
	}
	return c.means.Merge(partial)
}

// writeMeans sorts them, as the answers come in any order.
func writeMeans(means *obsjson.Aggregator, out io.Writer) error {
	rows, notes, err := means.Result()
	for _, note := range notes {
		log.Print(note)
	}
	if err == nil {
		err = rows.Sort()
	}
	if err == nil {
		_, err = rows.WriteCSV(out, nil)
	}
	return err
}
