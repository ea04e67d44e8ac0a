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
	"github.com/obsjson/obsjson/formats"
)

// input is an open file, or standard input.
type input struct {
	*formats.Reader
	name string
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
			j.notef("%s", describe(err))
			incomplete = errIncomplete
		}
	}
	return cmp.Or(j.endSelection(), incomplete, reported)
}

func (j *job) useInput(path string, use func(input) error) error {
	return j.useFile(path, func(source io.Reader, name string) error {
		options := j.read
		if options.Name = name; j.meter != nil {
			options.Table.Progress = j.meter.show
		}
		reader, err := formats.NewReader(source, &options)
		if err != nil {
			return err
		}
		defer func() { _ = reader.Close() }() // it was only read
		return use(input{reader, name})
	})
}

// useFile opens a file or standard input, and puts its name before any error.
func (j *job) useFile(path string, use func(source io.Reader, name string) error) error {
	source, name := j.stdin, "standard input"
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // it was only read
		source, name = file, path
	}
	// On one terminal, the rows and the progress would write over each other.
	if hasMode(j.stderr, fs.ModeCharDevice) && (j.outputPath != "" || !hasMode(j.stdout, fs.ModeCharDevice) ||
		j.printsLast) {
		j.meter = newMeter(name, source, j.stderr)
		defer j.meter.clear()
	}
	if !hasMode(source, 0) {
		source = flushingReader{source, j.out, j.meter}
	}
	err := use(source, name)
	if err != nil && !errors.Is(err, errReported) {
		return fmt.Errorf("%s: %w", name, err)
	}
	return err
}

// hasMode reports whether a reader or a writer is a file of a type: a terminal, say, or for 0 a regular file.
func hasMode[T any](stream T, mode fs.FileMode) bool {
	file, ok := any(stream).(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode().Type()&^fs.ModeDevice == mode
}

// flushingReader keeps a live pipeline moving, without a write for every document.
type flushingReader struct {
	io.Reader
	out   *bufio.Writer
	meter *meter // may be nil
}

func (r flushingReader) Read(p []byte) (int, error) {
	if err := r.out.Flush(); err != nil {
		return 0, err
	}
	count, err := r.Reader.Read(p)
	if r.meter != nil {
		r.meter.count += int64(count)
	}
	return count, err
}

// noteReading follows each step through an input.
func (j *job) noteReading(in input, notes []obsjson.Note) {
	j.meter.show(0)
	j.warnOfIdleFlags(in)
	j.noteOn(in.name, notes)
}

// readDocuments reports a cut or malformed document at once, as the input may be live, and fails only when it has
// read the others.
func (j *job) readDocuments(in input, use func(formats.Document) error) error {
	var incomplete error
	for {
		d, notes, err := in.ReadDocument()
		j.noteReading(in, notes)
		var fault *obsjson.Error
		switch {
		case errors.Is(err, io.EOF):
			j.meter.clear()
			return incomplete
		case errors.Is(err, obsjson.ErrSyntax) && errors.As(err, &fault) && fault.Document > 0:
			j.notef("%s: %s", in.name, describe(err))
			incomplete = errIncomplete
			continue
		case err != nil:
			return err
		}
		const manyRows = 1 << 20
		if d.Number == 0 && d.Observation.Len() > manyRows {
			debug.FreeOSMemory() // a table's text is now garbage, and the output would otherwise come on top of it
		}
		if err := use(d); err != nil {
			// Which is of them all.
			if errors.As(err, &fault) && fault.Document == 0 && fault.Options != "obsjson.Merge" {
				fault.Document = d.Number
			}
			return err
		}
	}
}
