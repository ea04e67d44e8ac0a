package table

import (
	"context"
	"errors"
	"io"
	"runtime"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file reads the pieces of a long table side by side, and hands them on in order.

// Source is the input of a table in some format.
type Source interface {
	// OpenTable settles the mapping, from as much of the input as it takes.
	OpenTable(*Options) (Pieces, error)
}

// Handle converts to obsjson.TableSource, so that the packages beside the root can make one, and no others.
type Handle struct{ source Source }

// HandleOf wraps a source.
func HandleOf(s Source) Handle { return Handle{s} }

// Source is the reverse of HandleOf.
func (h Handle) Source() Source { return h.source }

// Pieces returns the next piece of a table, or io.EOF. It is for one goroutine.
type Pieces func() (Piece, error)

// Piece is some rows of a table, still to be read.
type Piece interface {
	// Read may run on any goroutine. It gives use the table, and places any fault of either in the whole input.
	Read(use func(*Table) error) error
	// Join returns one piece of this and the next, or nil. A fault may come only of where the two were cut.
	Join(next Piece) Piece
}

// Whole is a piece that is all of a table.
type Whole func(use func(*Table) error) error

// Read is that of Piece.
func (w Whole) Read(use func(*Table) error) error { return w(use) }

// Join is that of Piece.
func (Whole) Join(Piece) Piece { return nil }

// Only yields one piece.
func Only(p Piece) Pieces {
	return func() (next Piece, err error) {
		if next, p = p, nil; next == nil {
			err = io.EOF
		}
		return next, err
	}
}

// Settled is how every batch of a table is read.
type Settled struct {
	plan    *apply.Plan
	intro   note.Collector // for the first batch
	isGuess bool
}

// Settle keeps what was made of a table's sample.
func (o *Options) Settle(sample *Table) *Settled {
	return &Settled{plan: sample.Plan, intro: sample.intro, isGuess: o.Mapping == nil}
}

// Read reads one batch, and gives it to use.
func (s *Settled) Read(batch *sheet.Sheet, use func(*Table) error) error {
	rows, err := s.plan.Read(batch, nil)
	if err != nil {
		return err
	}
	t := &Table{Rows: rows, Plan: s.plan}
	if !batch.HasEarlier {
		t.Notes.Append(&s.intro)
	}
	t.Notes.Append(&rows.Sheet.Notes)
	for _, d := range check.Batch(rows) {
		d.Tell(&t.Notes)
	}
	return use(t)
}

// Advise says of a fault in a batch that the mapping was guessed from other rows. The receiver may be nil.
func (s *Settled) Advise(err error) error {
	if fault := (*syntax.Fault)(nil); s != nil && s.isGuess && errors.As(err, &fault) &&
		!errors.Is(fault.Err, syntax.ErrLimit) {
		advice := note.Phrasef("%s; how to read this long table was guessed from a sample: to see and change that, "+
			"use %s",
			fault.Phrase(), note.MappingUsed)
		fault.Message, fault.Options = advice.Text, advice.Options
	}
	return err
}

// Batches makes something of each piece of a table, on all cores. A goroutine of its own lasts only as long as the work
// on one piece, and never waits for the input or the caller.
type Batches[T any] struct {
	pieces  Pieces
	convert func(*Table) (T, error)
	ahead   []*job[T]
	failure error // of the input, once the jobs ahead are done
	said    note.Said
}

type job[T any] struct {
	piece Piece
	done  chan struct{}
	batch T
	notes *note.Collector
	err   error
}

// NewBatches starts no work yet.
func NewBatches[T any](pieces Pieces, convert func(*Table) (T, error)) *Batches[T] {
	return &Batches[T]{pieces: pieces, convert: convert}
}

func (b *Batches[T]) run(j *job[T]) {
	defer close(j.done)
	j.err = j.piece.Read(func(t *Table) (err error) {
		if t.Len() > 0 || !t.Sheet.HasEarlier || t.Sheet.Comments != nil {
			j.notes = &t.Notes
			j.batch, err = b.convert(t)
		}
		return err
	})
}

// next returns the first of the jobs ahead, once it is done, or nil if there are no more.
func (b *Batches[T]) next(ctx context.Context) *job[T] {
	for cores := runtime.GOMAXPROCS(0); len(b.ahead) <= cores-1+min(cores-1, 2) && b.failure == nil; {
		j := &job[T]{done: make(chan struct{})}
		if b.failure = ctx.Err(); b.failure == nil {
			j.piece, b.failure = b.pieces()
		}
		if b.failure != nil {
			break
		}
		if b.ahead = append(b.ahead, j); cores == 1 {
			b.run(j)
		} else {
			go b.run(j)
		}
	}
	if len(b.ahead) == 0 {
		return nil
	}
	j := b.ahead[0]
	b.ahead = slices.Delete(b.ahead, 0, 1)
	<-j.done
	return j
}

// Next returns what was made of the next batch, with the notes that no earlier one had, or io.EOF. After an error it
// returns that again.
func (b *Batches[T]) Next(ctx context.Context) (batch T, _ *note.Collector, err error) {
	for err = ctx.Err(); err == nil; {
		j := b.next(ctx)
		if j == nil {
			return batch, nil, b.failure
		}
		if j = b.mended(ctx, j); j.err == nil && j.notes != nil {
			return j.batch, b.said.Unsaid(j.notes), nil
		}
		err = j.err
	}
	b.Close()
	b.failure = err
	return batch, nil, err
}

// mended tries a piece that has failed again with those that follow, for as long as that changes the fault.
func (b *Batches[T]) mended(ctx context.Context, j *job[T]) *job[T] {
	for before := error(nil); j.err != nil && (before == nil || before.Error() != j.err.Error() || isOfTheEnd(j.err)); {
		following := b.next(ctx)
		if following == nil {
			if !errors.Is(b.failure, io.EOF) {
				j.err = b.failure
			}
			break
		}
		joined := j.piece.Join(following.piece)
		if joined == nil {
			break
		}
		before, j = j.err, &job[T]{piece: joined, done: make(chan struct{})}
		b.run(j)
	}
	return j
}

func isOfTheEnd(err error) bool {
	err = syntax.AsFault(err).Err
	return errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, sheet.ErrCutBadly)
}

// Close waits for the work that is under way.
func (b *Batches[T]) Close() {
	for _, j := range b.ahead {
		<-j.done
	}
	b.ahead, b.failure = nil, io.EOF
}
