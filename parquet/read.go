package parquet

import (
	"bytes"
	"context"
	"io"

	pq "github.com/parquet-go/parquet-go"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

// Read reads a whole file. Nil options are the defaults, and those that describe a text file do not apply. The notes
// say which column was given which role, and warn of whatever may be wrong.
func Read(r io.Reader, options *obsjson.CSVReadOptions) (*obsjson.Observation, []obsjson.Note, error) {
	return bridge.ReadTable(context.Background(), Source(r), options)
}

// Source is a file of any size for an [obsjson.TableReader]. Parquet has its schema at the end, so an input that is not
// an [io.ReaderAt] and an [io.Seeker], such as a pipe, is first read into memory, within the limit on bytes.
func Source(r io.Reader) obsjson.TableSource { return obsjson.TableSource(table.HandleOf(source{r})) }

type source struct{ io.Reader }

// view makes sheets of a file's rows. It may serve many goroutines.
type view interface {
	sheet(b columns.Batch, isFirst bool) (*sheet.Sheet, error)
}

// reading is a file that is being read.
type reading struct {
	view
	file    *columns.File
	options *table.Options
	mapping *mapping.Mapping // that of the options, or nil
	layout  layout.Layout
	notes   note.Collector
}

// OpenTable is that of table.Source.
func (s source) OpenTable(o *table.Options) (_ table.Pieces, err error) {
	r := &reading{options: o}
	if r.mapping, err = o.Pinned(); err != nil {
		return nil, err
	}
	if r.file, err = s.open(o); err != nil {
		return nil, err
	}
	if err := r.chooseView(); err != nil {
		return nil, err
	}
	sampleBytes, batchBytes := o.Sizes()
	rows := r.file.ReaderFrom(0)
	first, err := r.read(rows, sampleBytes/2)
	if err != nil {
		return nil, err
	}
	if !rows.HasMore() {
		return table.Only(table.Whole(func(use func(*table.Table) error) error {
			whole, err := r.table(first, false)
			if err != nil {
				return err
			}
			return use(whole)
		})), nil
	}
	sample, err := r.table(r.withLaterRows(first), true)
	if err != nil { // which may come of rows that do not follow each other
		if sample, err = r.table(first, true); err != nil {
			return nil, err
		}
	}
	settled, rows := o.Settle(sample), r.file.ReaderFrom(0)
	return func() (table.Piece, error) {
		if !rows.HasMore() {
			return nil, io.EOF
		}
		batch, err := r.read(rows, batchBytes)
		return &piece{r, settled, batch}, err
	}, nil
}

// bytesPerCell is what a cell counts for, against the limit on bytes and the size of a batch.
const bytesPerCell = 4

func (s source) open(o *table.Options) (*columns.File, error) {
	input, size, err := table.Section(s.Reader)
	if err != nil {
		return nil, err
	}
	if input == nil {
		data, err := table.ReadAtMost(s.Reader, o.Limits)
		if err != nil {
			return nil, err
		}
		input, size = bytes.NewReader(data), int64(len(data))
	}
	if o.HasMaxBytes && size > int64(o.Limits.MaxBytes) {
		return nil, o.Limits.TooLarge()
	}
	file, err := columns.Open(input, size, o.Limits)
	if err != nil {
		return nil, err
	}
	if perRow := bytesPerCell * len(file.Leaves); o.HasMaxBytes && file.Rows > o.Limits.MaxBytes/perRow {
		return nil, o.Limits.TooLargeUnpacked(-1, int64(min(float64(file.Rows)*float64(perRow), 1<<62)))
	}
	return file, nil
}

// chooseView reads a file of ours as it was written, unless the options are about its columns as others see them.
func (r *reading) chooseView() error {
	own, err := ownViewOf(r.file, r.options.Limits, &r.notes)
	if own != nil && own.suits(r.options, r.mapping) {
		r.view, r.layout.Origin = own, layout.Ours
		return nil
	}
	if own != nil && r.mapping == nil {
		r.notes.Warnf("the options name columns of a file that obsjson wrote, so it is read as any other table: " +
			"without its metadata, and with further columns such as value_json as features")
	}
	r.view = newForeignView(r.file, r.options.Limits, &r.notes)
	return err
}

func (r *reading) read(rows *columns.Reader, size int) (columns.Batch, error) {
	b, err := rows.Read(max(1, size/bytesPerCell/len(r.file.Leaves)))
	if limits := r.options.Limits; err == nil && r.options.HasMaxBytes && rows.Unpacked() > int64(limits.MaxBytes) {
		err = limits.TooLarge()
	}
	return b, err
}

// withLaterRows adds some from the starts of later row groups, as a file may be sorted by place or by property.
func (r *reading) withLaterRows(sample columns.Batch) columns.Batch {
	const places = 8
	later, last := columns.Batch{Cells: make([][]pq.Value, len(sample.Cells))}, sample.Rows[len(sample.Rows)-1]
	_, size := r.options.Sizes()
	groups, held := r.file.Groups(), int64(0)
	for group := 1; group < groups && r.mapping == nil && r.layout.Origin != layout.Ours; group += 1 + groups/places {
		rows := r.file.ReaderFrom(group)
		b, err := r.read(rows, size/places)
		if held += rows.Unpacked(); err != nil || held > int64(r.options.Limits.MaxBytes)/4 { // a fault comes again
			break
		}
		if len(b.Rows) > 0 && b.Rows[0] > last {
			later, last = later.Join(b), b.Rows[len(b.Rows)-1]
		}
	}
	return sample.Join(later)
}

func (r *reading) table(b columns.Batch, hasLater bool) (*table.Table, error) {
	s, err := r.sheet(b, true)
	if err != nil {
		return nil, err
	}
	s.HasLater = hasLater
	t, err := table.FromSheet(s, r.mapping, &r.layout, r.options, &r.notes)
	return t, r.options.WithAdvice(err)
}

// piece is a batch of a long file.
type piece struct {
	*reading
	settled *table.Settled
	batch   columns.Batch
}

// Read is that of table.Piece.
func (p *piece) Read(use func(*table.Table) error) error {
	rows := p.batch.Rows
	s, err := p.sheet(p.batch, rows[0] == 1)
	if err != nil {
		return err
	}
	s.HasEarlier, s.HasLater = rows[0] > 1, rows[len(rows)-1] < p.file.Rows
	return p.settled.Advise(p.settled.Read(s, use))
}

// Join is that of table.Piece.
func (p *piece) Join(next table.Piece) table.Piece {
	const mostCells = 4 << 20
	if len(p.batch.Rows)*len(p.batch.Cells) > mostCells {
		return nil
	}
	return &piece{p.reading, p.settled, p.batch.Join(next.(*piece).batch)} // the pieces of one table are of one type
}
