package formats

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/optional"
)

// ReadOptions say how to read. The zero value, like nil, detects the format and has the default limits.
type ReadOptions struct {
	// Format is the name of the input's format, such as "csv", if it is not to be detected.
	Format string
	// Name is what to call the input in a note. If it is a file's name, its extension tells a table from JSON where
	// the content could be either. [Open] and [ReadFile] take the path.
	Name string
	// Table has the options for any format that is a table.
	Table obsjson.CSVReadOptions
	// WholeTable has a [Reader] yield a table in one piece, within the limit on bytes. [Read] and [ReadFile] always do.
	WholeTable bool
	// Context, if set, ends the reading once it is done. It cannot interrupt an input that blocks.
	Context context.Context
	// Strict refuses ObsJSON and OM-JSON that has a finding.
	Strict bool
	// Now is the moment from which the relative times of SenML count.
	Now time.Time
	// Limits hold for each document and for a table, in bytes once out of gzip. They default to those of Table.
	// A table that comes in batches may be of any length, unless MaxBytes is set.
	Limits obsjson.Limits
	// Formats adds formats of the caller's own.
	Formats []Format
}

func (o *ReadOptions) decodeOptions() *obsjson.DecodeOptions {
	return &obsjson.DecodeOptions{Strict: o.Strict, Limits: o.Limits}
}

func (o *ReadOptions) whole() *ReadOptions {
	whole := optional.OrZero(o)
	whole.WholeTable = true
	return &whole
}

// ReadFile is [Read] for a file. An error starts with its path.
func ReadFile(path string, options *ReadOptions) (*obsjson.Observation, []obsjson.Note, error) {
	r, err := Open(path, options.whole())
	if err != nil {
		return nil, nil, err
	}
	o, notes, err := r.readAll()
	if err != nil {
		return nil, notes, fmt.Errorf("%s: %w", path, err)
	}
	return o, notes, nil
}

// Read returns the whole input as one observation. Several documents are merged with every row kept, as
// [obsjson.KeepBoth] does. A fault in any of them is an error.
func Read(input io.Reader, options *ReadOptions) (*obsjson.Observation, []obsjson.Note, error) {
	r, err := NewReader(input, options.whole())
	if err != nil {
		return nil, nil, err
	}
	return r.readAll()
}

func (r *Reader) readAll() (*obsjson.Observation, []obsjson.Note, error) {
	defer func() { _ = r.Close() }() // it was only read
	var parts []*obsjson.Observation
	var notes []obsjson.Note
	said := map[string]bool{} // a stream would say the same of each of its documents
	for {
		o, own, err := r.Read()
		for _, n := range own {
			if !said[n.Message] {
				said[n.Message], notes = true, append(notes, n)
			}
		}
		switch {
		case err == nil:
			parts = append(parts, o)
		case !isEnd(err):
			return nil, notes, err
		case len(parts) == 1:
			return parts[0], notes, nil
		default:
			o, err = obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth, Limits: r.options.Limits})
			return o, notes, err
		}
	}
}

func isEnd(err error) bool { return errors.Is(err, io.EOF) }

// Reader yields the observations of an input one after another: each document of a stream, or the rows of a table,
// which come in batches as from an [obsjson.TableReader]. It holds only a few at a time.
type Reader struct {
	options ReadOptions
	formats formatList
	format  *format // of the input, or in a stream of its latest document; nil before the first
	isNamed bool    // the options name the format
	file    *os.File

	// One of these two is set.
	source Source
	stream *obsjson.Decoder

	unpacker *unpacker // nil unless the input is in gzip
	count    int       // of the documents of the stream so far
	failure  error     // the latest error
	isDone   bool
}

// Open is [NewReader] for a file, which [Reader.Close] closes.
func Open(path string, options *ReadOptions) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	named := optional.OrZero(options)
	named.Name = cmp.Or(named.Name, path)
	r, err := NewReader(file, &named)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), file.Close())
	}
	r.file = file
	return r, nil
}

// NewReader reads as much of the input as it takes to tell the format, and waits for no more of a live one.
func NewReader(input io.Reader, options *ReadOptions) (_ *Reader, err error) {
	r := &Reader{options: optional.OrZero(options)}
	if r.options.Context == nil {
		r.options.Context = context.Background()
	}
	r.options.Limits = cmp.Or(r.options.Limits, r.options.Table.Limits)
	r.options.Table.Limits, r.formats = r.options.Limits, withAdded(r.options.Formats)
	if r.isNamed = r.options.Format != ""; r.isNamed {
		if r.format, err = r.formats.named(r.options.Format, (*format).isRead); err != nil {
			return nil, err
		}
		if r.format.profileOf != "" {
			r.format, _ = formatList(builtIn).named(r.format.profileOf, (*format).isRead)
		}
	}
	rewind, in := rewinder(input), &peeker{bufio.NewReader(input)}
	if r.unpacker, err = in.unpack(r.options.Limits); err != nil {
		return nil, err
	}
	whole, err := r.detect(in)
	if err != nil {
		return nil, withoutPlace(err)
	}
	if whole == nil {
		r.stream = obsjson.NewDecoder(in, r.options.decodeOptions())
		return r, nil
	}
	if r.format = whole; r.unpacker != nil || !rewind() {
		input = in
	}
	if whole.batches != nil && !r.options.WholeTable {
		table := r.options.Table
		table.Notes = nil
		r.source = batchSource{obsjson.NewTableReader(whole.batches(input), &table), &r.options}
	} else if whole.NewSource == nil {
		r.source = &tableSource{whole, input, &r.options}
	} else if r.source, err = whole.NewSource(input, &r.options); err != nil {
		return nil, err
	}
	return r, nil
}

// rewinder returns a function that takes an input back to where it is now, and reports whether it could. A format
// then gets the input itself, and so can learn its size or seek in it.
func rewinder(input io.Reader) func() bool {
	seeker, canSeek := input.(io.Seeker)
	if file, isFile := input.(*os.File); isFile { // on some systems a terminal pretends to seek
		info, err := file.Stat()
		canSeek = err == nil && info.Mode().IsRegular()
	}
	if !canSeek {
		return func() bool { return false }
	}
	start, err := seeker.Seek(0, io.SeekCurrent)
	return func() bool {
		if err == nil {
			_, err = seeker.Seek(start, io.SeekStart)
		}
		return err == nil
	}
}

// Format returns the format of the input. The documents of a stream may each have their own: it is then that of the
// latest, and has no name before the first. A profile counts as its format, so that packed CBOR is "cbor".
func (r *Reader) Format() Format {
	if r.format == nil {
		return Format{}
	}
	return r.format.description()
}

// Read returns the next observation, or [io.EOF] at the end. An Ilist and OM-JSON are converted.
//
// After a bad document, the next call goes on with the one that follows, as [obsjson.Decoder.Decode] does. Where
// there is no way on, it returns io.EOF. So a loop may log an error and go on.
func (r *Reader) Read() (*obsjson.Observation, []obsjson.Note, error) {
	d, notes, err := r.ReadDocument()
	if err != nil {
		return nil, notes, err
	}
	o, more, err := d.AsObservation()
	return o, append(notes, more...), err
}

// ReadDocument is [Reader.Read] without the conversion.
func (r *Reader) ReadDocument() (d Document, notes []obsjson.Note, err error) {
	if r.source != nil {
		d.Observation, notes, err = r.readSource()
		return d, notes, err
	}
	err = r.nextText(func(data []byte) (err error) {
		d, notes, err = r.decode(data)
		return err
	})
	return d, notes, err
}

func (r *Reader) readSource() (*obsjson.Observation, []obsjson.Note, error) {
	if r.isDone {
		return nil, nil, io.EOF
	}
	if err := r.options.Context.Err(); err != nil {
		r.isDone = true
		return nil, nil, err
	}
	r.unpacker.startDocument()
	o, notes, err := r.source.Read()
	r.isDone = err != nil
	return o, notes, withoutPlace(err)
}

// nextText gives use the next document of the stream, and places its error there.
func (r *Reader) nextText(use func([]byte) error) error {
	if r.isDone {
		return io.EOF
	}
	if err := r.options.Context.Err(); err != nil {
		r.isDone = true
		return err
	}
	r.unpacker.startDocument()
	r.count++
	err := r.stream.DecodeFunc(use)
	switch {
	case err == nil:
		return nil
	case isEnd(err) && r.count == 1:
		r.isDone = true
		return errNoDocument
	case isEnd(err), errors.Is(err, r.failure): // the same again: the stream cannot go on
		r.isDone = true
		return io.EOF
	}
	r.failure = err
	return withoutPlace(err)
}

var errNoDocument = malformed("the input holds no document")

func (r *Reader) decode(data []byte) (Document, []obsjson.Note, error) {
	if !r.isNamed {
		r.format = detectDocument(data, r.isPinned())
	}
	d, notes, err := r.format.decode(data, &r.options)
	if err != nil {
		return Document{}, nil, err
	}
	d.Number, d.options = r.count, &r.options
	return d, d.placed(append(notes, d.rowlessWarning()...)), nil
}

// Close closes the file that [Open] opened, and ends the reading.
func (r *Reader) Close() (err error) {
	if closer, ok := r.source.(io.Closer); ok {
		err = closer.Close()
	}
	if r.file != nil {
		err = errors.Join(err, r.file.Close())
	}
	r.source, r.file, r.isDone = nil, nil, true
	return err
}
