package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"runtime/debug"

	"github.com/obsjson/obsjson"
)

// input is an open file, or standard input.
type input struct {
	*bufio.Reader
	source   io.Reader
	name     string
	table    *format   // nil for a stream of documents
	unpacker *unpacker // nil unless it is in gzip
}

// Stat lets a reader of the whole input learn its size beforehand.
func (in input) Stat() (fs.FileInfo, error) {
	if file, ok := in.source.(*os.File); ok {
		return file.Stat()
	}
	return nil, errors.ErrUnsupported
}

// eachInput opens the inputs in turn, and stops at an error.
func (j *job) eachInput(use func(input) error) error {
	var incomplete error
	for _, path := range j.files {
		if err := j.useInput(path, use); errors.Is(err, errIncomplete) {
			incomplete = err
		} else if err != nil {
			return err
		}
	}
	if err := j.out.Flush(); err != nil { // so that the last messages follow the rows
		return err
	}
	return cmp.Or(j.endSelection(), incomplete)
}

// eachInputOnItsOwn is eachInput for a command that reports on each. One that fails does not stop the others.
func (j *job) eachInputOnItsOwn(use func(input) error) error {
	var reported, incomplete error
	for _, path := range j.files {
		err := j.useInput(path, use)
		if failure := j.out.Flush(); failure != nil { // which also keeps output and messages in step
			return failure
		}
		switch {
		case errors.Is(err, errReported):
			reported = err
		case errors.Is(err, errIncomplete):
			incomplete = err
		case err != nil:
			j.notef("%v", err)
			incomplete = errIncomplete
		}
	}
	return cmp.Or(j.endSelection(), incomplete, reported)
}

// useInput opens an input, and puts its name before any error.
func (j *job) useInput(path string, use func(input) error) error {
	source, name := j.stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		source, name = file, path
	}
	in := input{Reader: bufio.NewReader(source), source: source, name: name}
	err := in.unpack(j.decode.Limits)
	if err == nil {
		err = j.detect(&in)
	}
	if err == nil {
		err = use(in)
	}
	if fault := gzipError(""); errors.As(err, &fault) {
		err = fault
	}
	if err != nil && !errors.Is(err, errReported) {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

// readDocuments reports a cut or malformed document at once, as the input may be live, and fails only when it has
// read the others.
func (j *job) readDocuments(in input, use func(document) error) error {
	if in.table != nil {
		o, err := j.readTable(in)
		if err != nil {
			return err
		}
		return use(document{observation: o, source: in.name})
	}
	var incomplete error
	err := j.eachText(in, func(data []byte) error {
		d, err := j.decodeDocument(in, j.formatOf(data), data)
		if err != nil {
			return err
		}
		return use(d)
	}, func(err error) {
		j.notef("%s: %v", in.name, err)
		incomplete = errIncomplete
	})
	return cmp.Or(err, incomplete)
}

// faultList is the faults of one document, returned together so that the stream places each.
type faultList []error

func (l faultList) Error() string   { return errors.Join(l...).Error() }
func (l faultList) Unwrap() []error { return l }

// eachText cuts a stream into documents. It reports the fault of one that is cut or
// malformed, and each fault of a faultList from use, and goes on.
func (j *job) eachText(in input, use func([]byte) error, report func(error)) error {
	stream := obsjson.NewDecoder(flushingReader{in, j.out}, &j.decode)
	var reported error
	for count := 0; ; count++ {
		var faults faultList
		in.unpacker.startDocument()
		switch err := stream.DecodeFunc(use); {
		case err == nil:
		case errors.As(err, &faults):
			for _, fault := range faults {
				report(fault)
			}
		case errors.Is(err, reported): // the same again: the stream cannot go on
			return nil
		case errors.Is(err, obsjson.ErrSyntax):
			report(err)
			reported = err
		case !errors.Is(err, io.EOF):
			return err
		case count == 0:
			return errors.New("the input holds no document")
		default:
			return nil
		}
	}
}

// flushingReader keeps a live pipeline moving, without a write for every document of a file.
type flushingReader struct {
	io.Reader
	out *bufio.Writer
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.out.Flush(); err != nil {
		return 0, err
	}
	return r.Reader.Read(p)
}

func (j *job) decodeDocument(in input, f *format, data []byte) (document, error) {
	j.warnOfIdleFlags(in, f)
	d, notes, err := f.decode(j, data)
	d.source = in.name
	if j.noteOn(in.name, notes); err == nil {
		j.noteIfRowless(d)
	}
	return d, err
}

func (j *job) readTable(in input) (*obsjson.Observation, error) {
	j.warnOfIdleFlags(in, in.table)
	options := j.csv
	if isTerminal(j.stderr) {
		options.Progress = func(done float64) { say(j.stderr, "\rreading %s: %3.0f%%", in.name, 100*done) }
	}
	o, notes, err := in.table.readTable(in, &options)
	if options.Progress != nil {
		say(j.stderr, "\r\x1b[K")
	}
	const manyRows = 1 << 20
	if err == nil && o.Len() > manyRows {
		debug.FreeOSMemory() // the text is now garbage, and the output would otherwise come on top of it
	}
	j.noteOn(in.name, notes)
	return o, err
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}
