package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/obsjson/obsjson/formats"
)

// job is one run of a command.
type job struct {
	settings
	stdin          io.Reader
	stdout, stderr io.Writer
	out            *bufio.Writer   // it keeps its first error until it is flushed
	writer         *formats.Writer // on out, from the first document on
	said           map[string]bool
	hasWarned      bool
	printsLast     bool   // nothing is printed until an input has been read
	meter          *meter // nil unless progress is shown
}

func (j *job) writeLine(line []byte) error {
	_, err := j.out.Write(append(line, '\n'))
	return err
}

// writeDocument writes in the format of the flags.
func (j *job) writeDocument(d formats.Document) (err error) {
	if j.writer == nil {
		if j.writer, err = formats.NewWriter(j.out, &j.write); err != nil {
			return err
		}
	}
	notes, err := j.writer.WriteDocument(d)
	j.noteOnce(notes...)
	return err
}

// standardOutput names itself in its failures, which are no fault of the input that was being read.
type standardOutput struct{ io.Writer }

func (w standardOutput) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if path := (*fs.PathError)(nil); errors.As(err, &path) {
		err = path.Err
	}
	if err != nil {
		err = fmt.Errorf("cannot write standard output: %w", err)
	}
	return n, err
}

// withOutput runs a command with its output open.
func (j *job) withOutput(run func() error) error {
	var reported error // the output is whole, although the command fails
	write := func(w io.Writer) error {
		j.out = bufio.NewWriterSize(w, 64<<10)
		err := run()
		if errors.Is(err, errReported) {
			reported, err = err, nil
		}
		if err == nil {
			err = j.endOutput()
		}
		return cmp.Or(j.out.Flush(), err) // first, as err may be the same with a document's place before it
	}
	if j.outputPath == "" || j.outputPath == "-" {
		err := write(standardOutput{j.stdout})
		return cmp.Or(err, reported)
	}
	file, err := createGuarded(j.outputPath)
	if err != nil {
		return err
	}
	err = file.end(write(file))
	return cmp.Or(err, reported)
}

// endOutput follows a command that has done its work.
func (j *job) endOutput() error {
	if j.writer != nil {
		notes, err := j.writer.Close()
		if j.note(notes...); err != nil {
			return err
		}
	}
	if j.failsOnWarning && j.hasWarned {
		return errors.New("failing because of a warning, as --fail-on-warning asks")
	}
	return nil
}
