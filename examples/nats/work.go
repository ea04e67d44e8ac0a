package main

import (
	"context"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/obsjson/obsjson"
)

// work answers batches for as long as the context lasts. All workers share one durable consumer.
func (p *pipeline) work(ctx context.Context, answer func(batch []byte) ([]byte, error)) error {
	consumer, err := p.CreateOrUpdateConsumer(ctx, p.stream,
		jetstream.ConsumerConfig{Durable: "workers", FilterSubject: p.subject(subjectBatch), AckWait: p.patience})
	for err == nil {
		var batch jetstream.Msg
		if batch, err = next(ctx, consumer); err != nil {
			break
		}
		header := nats.Header{headerBatch: batch.Headers()[headerBatch]}
		partial, failure := answer(batch.Data())
		if failure != nil { // no other worker would do better, so the collector is told
			header.Set(headerError, failure.Error())
		}
		if err = p.send(ctx, subjectAnswer, header, partial); err == nil {
			err = batch.DoubleAck(ctx)
		}
	}
	if ctx.Err() != nil {
		return nil
	}
	return err
}

func partialAggregate(batch []byte) ([]byte, error) {
	rows, err := obsjson.Decode(batch, nil)
	if err != nil {
		return nil, err
	}
	means, err := dailyMeans()
	if err == nil {
		err = means.Add(rows)
	}
	if err != nil {
		return nil, err
	}
	return means.MarshalBinary()
}
