package obsjson

import (
	"context"
	"errors"
	"io"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// TableSource is the input of a table, in some format. Make one with [CSVSource] or [JSONRowsSource], or with Source in
// package parquet or influx.
type TableSource table.Handle

// CSVSource is a table as [ReadCSV] takes it.
func CSVSource(r io.Reader) TableSource { return TableSource(table.HandleOf(table.Text{Reader: r})) }

// JSONRowsSource is a table as [ReadJSONRows] takes it. It comes in batches only if it has an object on each line.
func JSONRowsSource(r io.Reader) TableSource {
	return TableSource(table.HandleOf(table.JSON{Reader: r}))
}

// TableReader reads a table of any length, a batch of rows at a time, on all cores (docs/large.md).
//
// CSV or JSON of up to 8 MiB is one batch, just as it is read whole. For a longer table, the mapping is guessed once:
// from its start, and from samples further on if the input can seek. A later row that does not fit is an error.
// [Limits.MaxBytes] bounds the whole input only if the options set it. The other limits hold for each batch.
type TableReader struct {
	source   table.Source
	options  *table.Options
	batches  *table.Batches[*Observation]
	failure  error
	notesOut *[]Note
}

// NewTableReader returns a reader of a source, which it first touches in Read. Nil options are the defaults.
func NewTableReader(source TableSource, options *CSVReadOptions) *TableReader {
	return &TableReader{source: table.Handle(source).Source(), options: options.forTable(),
		notesOut: optional.OrZero(options).Notes}
}

// Read returns the next batch, or [io.EOF] at the end. The first has the preamble, and the notes on the roles. A note
// of one kind comes only once. After an error, Read returns that again.
//
// It gives up once the context is done, but cannot interrupt an input that blocks.
func (r *TableReader) Read(ctx context.Context) (*Observation, []Note, error) {
	if r.batches == nil && r.failure == nil {
		r.failure = r.open(ctx)
	}
	var o *Observation
	var notes *note.Collector
	if r.failure == nil {
		o, notes, r.failure = r.batches.Next(ctx)
	}
	if fault := (*syntax.Fault)(nil); errors.As(r.failure, &fault) {
		r.failure = (*Error)(fault)
	}
	if r.failure != nil {
		return nil, nil, r.failure
	}
	list := listNotes(notes)
	note.Texts(list, r.notesOut)
	return o, list, nil
}

func (r *TableReader) open(ctx context.Context) error {
	if r.source == nil {
		return invalidf("the source is empty: make one with a function such as CSVSource")
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	pieces, err := r.source.OpenTable(r.options)
	if err == nil {
		r.batches = table.NewBatches(pieces, func(t *table.Table) (*Observation, error) {
			return fromTable(t, r.options, new(note.Collector))
		})
	}
	return err
}

// Close ends the reading, and waits for the batches that are being read ahead. Without it, their goroutines end by
// themselves a moment later. It does not close the input.
func (r *TableReader) Close() {
	if r.failure = io.EOF; r.batches != nil {
		r.batches.Close()
	}
}
