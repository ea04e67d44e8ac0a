package parquet

import (
	"io"
	"io/fs"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// WriteOptions say how to write. The zero value, like nil, writes a long table: one line for each result.
type WriteOptions struct {
	// Wide writes one column for each property. That may change the order of the rows.
	Wide bool
	// Limits bound the features, the results of each observation, the cells that a wide table makes of those, and the
	// bytes of the metadata.
	Limits obsjson.Limits
}

// Write writes one observation as a file.
func Write(w io.Writer, o *obsjson.Observation, options *WriteOptions) ([]obsjson.Note, error) {
	file := NewWriter(w, options)
	if _, err := file.Write(o); err != nil {
		return nil, err
	}
	return file.Close()
}

// Writer makes one file of observations that come one after another, as [obsjson.Merge] would join them.
//
// A file has one schema, which the last row may still change. So nothing is written until Close. Past half a million
// rows, the earlier ones wait in a temporary file, in packed CBOR.
type Writer struct {
	out    io.Writer
	isWide bool
	limits syntax.Limits

	rows    spool
	failure error
}

// NewWriter returns a writer of one file to w.
func NewWriter(w io.Writer, options *WriteOptions) *Writer {
	o := optional.OrZero(options)
	return &Writer{out: w, isWide: o.Wide, limits: bridge.Resolve(o.Limits), rows: spool{groupSize: groupSize}}
}

// groupSize is the number of rows that are held, and the most lines that a row group has.
const groupSize = 500_000

// Write takes some rows. Their notes come from Close. After an error, no file is written.
func (w *Writer) Write(o *obsjson.Observation) ([]obsjson.Note, error) {
	if w.failure == nil {
		if w.failure = w.add(o); w.failure != nil {
			w.rows.close()
		}
	}
	return nil, w.failure
}

func (w *Writer) add(o *obsjson.Observation) error {
	if o == nil {
		return bridge.Invalidf("the observation is nil")
	}
	if err := bridge.CheckSize(int64(o.Len()), len(o.Features()), w.limits); err != nil {
		return err
	}
	if w.isWide && o.Len() > 0 && !slices.Contains(o.Features(), obsjson.KeyProperty) {
		return bridge.Invalidf("a wide table needs the feature %q", obsjson.KeyProperty)
	}
	return w.rows.add(o)
}

// Close writes the file. It does not close the output.
func (w *Writer) Close() ([]obsjson.Note, error) {
	if w.failure != nil {
		return nil, w.failure
	}
	w.failure = fs.ErrClosed
	defer w.rows.close()
	p, err := newPlan(&w.rows, w.isWide, w.limits)
	if err == nil {
		err = p.write(w.out)
	}
	if err != nil {
		return nil, err
	}
	return note.List[obsjson.Note](p.notes), nil
}
