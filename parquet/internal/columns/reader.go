package columns

import (
	"errors"
	"fmt"
	"io"
	"slices"

	pq "github.com/parquet-go/parquet-go"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Batch is some rows.
type Batch struct {
	// Rows has the number of each in the file, from 1.
	Rows []int
	// Cells has those of each leaf: one for each row, or within a list at least one, which then have their levels.
	// An INT96 and any other type of fixed length come as bytes.
	Cells [][]pq.Value
}

// Join returns the rows of both.
func (b Batch) Join(next Batch) Batch {
	joined := Batch{Rows: slices.Concat(b.Rows, next.Rows)}
	for i := range b.Cells {
		joined.Cells = append(joined.Cells, slices.Concat(b.Cells[i], next.Cells[i]))
	}
	return joined
}

// cellBytes is the size of a pq.Value.
const cellBytes = 24

// Reader goes through the rows. The limit on bytes holds for the pages that one batch is from.
type Reader struct {
	file   *File
	group  int // the next
	chunks []*chunk
	left   int // the rows of the group in hand
	row    int // how many come before the next

	held, unpacked int64
}

// Groups returns how many row groups there are.
func (f *File) Groups() int { return len(f.groups) }

// ReaderFrom starts at a row group.
func (f *File) ReaderFrom(group int) *Reader {
	r := &Reader{file: f, group: group}
	for _, earlier := range f.groups[:group] {
		r.row += int(earlier.NumRows)
	}
	return r
}

// Unpacked returns the size of all the pages so far.
func (r *Reader) Unpacked() int64 { return r.unpacked }

// HasMore reports whether there are rows left.
func (r *Reader) HasMore() bool { return r.row < r.file.Rows }

func (r *Reader) reserve(bytes int64) error {
	if r.held += bytes; r.held > int64(r.file.limits.MaxBytes) {
		return r.file.limits.TooLargeUnpacked(-1, r.held)
	}
	return nil
}

// Read returns up to so many rows. It returns fewer than are left only if they are large.
func (r *Reader) Read(rows int) (Batch, error) {
	b := Batch{Cells: make([][]pq.Value, len(r.file.Leaves))}
	r.held = 0
	for _, c := range r.chunks {
		r.held += c.dictionaryBytes + c.pageBytes
	}
	rows = min(rows, r.file.Rows-r.row)
	for i := range b.Cells {
		b.Cells[i] = make([]pq.Value, 0, rows)
	}
	const step = 1024
	for len(b.Rows) < rows && (b.Rows == nil || r.held < int64(r.file.limits.MaxBytes)/4 || r.isCheap()) {
		if err := r.turnGroup(); err != nil {
			return b, err
		}
		count := min(rows-len(b.Rows), r.left, step)
		r.left -= count
		for i, c := range r.chunks {
			var err error
			if b.Cells[i], err = c.read(b.Cells[i], count); err == nil && r.left == 0 &&
				(c.cells > 0 || c.unread != 0) {
				err = errors.New("it has more rows than its group")
			}
			if err != nil {
				return b, r.placed(c, err)
			}
		}
		for range count {
			r.row++
			b.Rows = append(b.Rows, r.row)
		}
	}
	return b, nil
}

// isCheap reports whether the next rows are in the pages that are held already.
func (r *Reader) isCheap() bool {
	return r.left > 0 && !slices.ContainsFunc(r.chunks, func(c *chunk) bool { return c.cells == 0 })
}

func (r *Reader) turnGroup() (err error) {
	for ; r.left == 0; r.group++ {
		group := &r.file.groups[r.group]
		r.left, r.chunks = int(group.NumRows), make([]*chunk, len(group.Columns))
		for i := range r.chunks {
			if r.chunks[i], err = r.newChunk(&r.file.Leaves[i], &group.Columns[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// inputError is a failure to read, and not a fault of the file.
type inputError struct{ error }

func (r *Reader) placed(c *chunk, err error) error {
	var failure inputError
	var fault *syntax.Fault
	switch where := fmt.Sprintf("the column %s of row group %d", syntax.Quote(c.leaf.Header()), r.group); {
	case errors.As(err, &failure):
		return failure.error
	case errors.As(err, &fault):
		fault.Offset, fault.Message = c.start, "in "+where+", "+fault.Message
		return fault
	case errors.Is(err, io.ErrUnexpectedEOF):
		return damaged(c.start, "%s cannot be read: a page has less than it claims", where)
	default:
		return damaged(c.start, "%s cannot be read: %v", where, err)
	}
}
