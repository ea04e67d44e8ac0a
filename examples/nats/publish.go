package main

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"log"

	"github.com/nats-io/nats.go"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

// publish sends the rows of files in any format. If it is cut off, run it again with the same arguments.
func (p *pipeline) publish(ctx context.Context, paths []string) error {
	run := fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", paths)))
	for _, path := range paths {
		if err := p.publishFile(ctx, run, path); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return p.send(ctx, subjectEnd, nats.Header{headerRun: {run}}, nil)
}

func (p *pipeline) publishFile(ctx context.Context, run, path string) (err error) {
	reader, err := formats.Open(path, &formats.ReadOptions{Context: ctx})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, reader.Close()) }()
	for count := 0; ; {
		rows, notes, err := reader.Read()
		for _, note := range notes {
			log.Printf("%s: %v", path, note)
		}
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		batches, err := rows.Chunks(p.batchRows)
		if err != nil {
			return err
		}
		for _, batch := range batches {
			count++
			if err := p.publishBatch(ctx, run, fmt.Sprintf("%q %d", path, count), batch); err != nil {
				return err
			}
		}
	}
}

func (p *pipeline) publishBatch(ctx context.Context, run, origin string, batch *obsjson.Observation) error {
	data, err := batch.AppendTo(nil, &obsjson.EncodeOptions{Format: obsjson.CBORPacked})
	if err != nil {
		return err
	}
	header := nats.Header{headerRun: {run}, headerBatch: {fmt.Sprintf("%s %x", origin, sha256.Sum256(data))}}
	if err := p.send(ctx, subjectSent, header, nil); err != nil {
		return err
	}
	return p.send(ctx, subjectBatch, header, data)
}
