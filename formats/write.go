package formats

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
)

// WriteOptions say how to write. The zero value, like nil, is ObsJSON in compact JSON.
type WriteOptions struct {
	// Format is the name of the output's format, such as "cbor-packed". [Create] and [WriteFile] go by the file's
	// extension if it is "".
	Format string
	// Indent is the white space for one level of JSON.
	Indent string
	// Index and Information are for ObsJSON, as in [obsjson.EncodeOptions].
	Index       obsjson.IndexForm
	Information bool
	// Wide gives a table one column for each property.
	Wide bool
	// Measurement is for line protocol, as in [influx.WriteOptions].
	Measurement string
	// ChunkSize, if above 0, joins and cuts the rows into documents of so many results. The last may have fewer.
	ChunkSize int
	// Limits bound what a format makes of the rows, such as the cells of a coverage.
	Limits obsjson.Limits
	// Formats adds formats of the caller's own.
	Formats []Format
}

// WriteFile writes one observation as [Create] does.
func WriteFile(path string, o *obsjson.Observation, options *WriteOptions) ([]obsjson.Note, error) {
	w, err := Create(path, options)
	if err != nil {
		return nil, err
	}
	notes, err := w.Write(o)
	last, closeErr := w.Close()
	return append(notes, last...), cmp.Or(err, closeErr)
}

// Writer takes one observation after another. Call [Writer.Close] after the last, as a format may hold something back
// until then. CSV and GeoJSON rows make one table of them all, whose columns the first fixes.
type Writer struct {
	options WriteOptions
	format  *format
	out     io.Writer
	file    *File // if Create made it

	sink         Sink                 // nil if each document is written on its own
	encoder      *obsjson.Encoder     // of ObsJSON, from the first document on
	encoderNotes []obsjson.Note       // of the latest document
	pending      *obsjson.Observation // the rows that do not yet fill a chunk, or nil
	hasWritten   bool
	failure      error // the first
	isDone       bool
}

// Create is [NewWriter] for a [File]: the output is in gzip if the path ends in ".gz", and takes the place of any file
// there only at [Writer.Close], if no call has failed. The format is that of the options, or else that of the
// extension, or else JSON.
func Create(path string, options *WriteOptions) (*Writer, error) {
	named := optional.OrZero(options)
	if named.Format == "" {
		f, err := ForPath(path, named.Formats...)
		if err != nil {
			return nil, bridge.Invalidf("%v; use another extension, or name a format with %s", err, note.OutputFormat)
		}
		named.Format = f.Name
	}
	file, err := CreateFile(path)
	if err != nil {
		return nil, err
	}
	w, err := NewWriter(file, &named)
	if err != nil {
		return nil, errors.Join(err, file.Discard())
	}
	w.file = file
	return w, nil
}

// NewWriter returns an error if the format is unknown, or an option does not apply to it.
func NewWriter(out io.Writer, options *WriteOptions) (_ *Writer, err error) {
	w := &Writer{options: optional.OrZero(options), out: out}
	o := &w.options
	w.format, err = withAdded(o.Formats).named(cmp.Or(o.Format, builtIn[0].Name), (*format).isWritten)
	switch {
	case err != nil:
	case o.ChunkSize < 0:
		err = bridge.Invalidf("a chunk cannot have %d results", o.ChunkSize)
	case o.Measurement != "" && w.format.Name != "influx":
		err = bridge.Invalidf("%s does not apply to %s", note.Measurement, w.format.Name)
	case w.format.NewSink != nil:
		w.sink, err = w.format.NewSink(out, o)
	case o.Indent != "" && w.format.syntax != jsonText:
		err = bridge.Invalidf("%s does not apply to %s", note.Indent, w.format.Name)
	case strings.Trim(o.Indent, " \t") != "":
		err = bridge.Invalidf("%s takes spaces or tabs", note.Indent)
	case !w.format.isObsJSON && (o.Information || o.Index != obsjson.IndexAuto):
		err = bridge.Invalidf("%s and %s do not apply to %s", note.Index, note.Information, w.format.Name)
	}
	if err != nil {
		return nil, err
	}
	if w.format.sink != nil {
		w.sink = w.format.sink(w)
	}
	return w, nil
}

// Write writes an observation. The notes tell of whatever the format cannot carry.
func (w *Writer) Write(o *obsjson.Observation) ([]obsjson.Note, error) {
	return w.WriteDocument(Document{Observation: o})
}

// WriteDocument is [Writer.Write] that leaves an Ilist or OM-JSON in its own model, if the format can hold that.
func (w *Writer) WriteDocument(d Document) (notes []obsjson.Note, err error) {
	if w.isDone {
		return nil, fs.ErrClosed
	}
	if w.options.ChunkSize > 0 {
		notes, err = ofObservation((*Writer).writeChunks)(w, d)
	} else {
		notes, err = w.writeAsItIs(d)
	}
	w.failure = cmp.Or(w.failure, err)
	return notes, err
}

func (w *Writer) writeAsItIs(d Document) ([]obsjson.Note, error) {
	if w.hasWritten = true; w.sink == nil {
		return w.format.write(w, d)
	}
	return ofObservation(func(w *Writer, o *obsjson.Observation) ([]obsjson.Note, error) { return w.sink.Write(o) })(w,
		d)
}

// writeChunks writes those that the rows fill, and keeps the rest.
func (w *Writer) writeChunks(o *obsjson.Observation) (notes []obsjson.Note, err error) {
	if w.pending == nil {
		w.pending = o.Clone()
	} else if err := w.pending.Append(o, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth,
		Limits: w.options.Limits}); err != nil {
		return nil, err
	}
	if w.pending.Len() < w.options.ChunkSize {
		return nil, nil
	}
	chunks, err := w.pending.Chunks(w.options.ChunkSize)
	if w.pending = nil; err != nil {
		return nil, err
	}
	for _, chunk := range chunks {
		if chunk.Len() < w.options.ChunkSize {
			w.pending = chunk
			break
		}
		own, err := w.writeAsItIs(Document{Observation: chunk})
		if notes = append(notes, own...); err != nil {
			return notes, err
		}
	}
	return notes, nil
}

// Close ends the output, and puts the file of [Create] in place. If a call of Write has failed, it leaves the path as
// it was, and returns that error. It does not close the output that [NewWriter] was given.
func (w *Writer) Close() (notes []obsjson.Note, err error) {
	if w.isDone {
		return nil, fs.ErrClosed
	}
	if w.isDone = true; w.pending != nil && w.failure == nil && (w.pending.Len() > 0 || !w.hasWritten) {
		notes, w.failure = w.writeAsItIs(Document{Observation: w.pending})
	}
	if w.sink != nil {
		var last []obsjson.Note
		last, err = w.sink.Close()
		notes = append(notes, last...)
	}
	switch err = cmp.Or(w.failure, err); {
	case w.file == nil:
	case err == nil:
		err = w.file.Commit()
	default:
		err = errors.Join(err, w.file.Discard())
	}
	return notes, err
}

// Discard gives the output up, and leaves the path of [Create] as it was. After Close it does nothing, so it can be
// deferred.
func (w *Writer) Discard() error {
	if w.isDone = true; w.file == nil {
		return nil
	}
	return w.file.Discard()
}
