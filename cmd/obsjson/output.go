package main

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"sync"
)

// job is one run of a command.
type job struct {
	settings
	stdin          io.Reader
	stdout, stderr io.Writer
	out            *bufio.Writer // it keeps its first error until it is flushed
	warned         map[string]bool
}

// say writes a message, for whose failure there is nowhere to turn.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

// goNames matches the first half of the library's hints, such as "Limits.MaxBytes, --max-bytes".
var goNames = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(
		`\b(?:[a-z]+\.)?(?:(?:\w*Options|Limits|Ilist)\.\w+(?: and \w+)?|Read[A-Z]\w+|Decode\w*), --`)
})

// withFlagsOnly leaves out of a message what only a Go caller can use.
func withFlagsOnly(message string) string { return goNames().ReplaceAllLiteralString(message, "--") }

func (j *job) notef(format string, args ...any) {
	say(j.stderr, "obsjson: %s\n", withFlagsOnly(fmt.Sprintf(format, args...)))
}

func (j *job) note(notes []string) {
	for _, note := range notes {
		j.notef("%s", note)
	}
}

// noteOn is note for what came of reading an input, which it names if there are several.
func (j *job) noteOn(source string, notes []string) {
	for _, note := range notes {
		if len(j.files) > 1 {
			note = source + ": " + note
		}
		j.notef("%s", note)
	}
}

// warnf is notef for what would otherwise be said of each document of a stream.
func (j *job) warnf(format string, args ...any) {
	const mostRemembered = 10_000 // a live stream has no end
	warning := fmt.Sprintf(format, args...)
	if j.warned[warning] {
		return
	}
	if j.warned == nil || len(j.warned) >= mostRemembered {
		j.warned = map[string]bool{}
	}
	j.warned[warning] = true
	j.notef("%s", warning)
}

func (j *job) writeLine(line []byte) error {
	_, err := j.out.Write(append(line, '\n'))
	return err
}

// writeError is a failure of the output, and so no fault of the input that was being read.
type writeError struct {
	target string
	cause  error
}

func (e writeError) Error() string {
	if path := (*fs.PathError)(nil); errors.As(e.cause, &path) {
		e.cause = path.Err // the path is that of a scratch file
	}
	return fmt.Sprintf("cannot write %s: %v", e.target, e.cause)
}

// namedWriter makes each failure a writeError.
type namedWriter struct {
	io.Writer
	name string
}

func (w namedWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if err != nil {
		err = writeError{w.name, err}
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
		return cmp.Or(j.out.Flush(), err) // first, as err may be the same with a document's place before it
	}
	if j.outputPath == "" || j.outputPath == "-" {
		err := write(namedWriter{j.stdout, "standard output"})
		return cmp.Or(err, reported)
	}
	err := replaceFile(j.outputPath, func(file io.Writer) error {
		file = namedWriter{file, j.outputPath}
		if _, isGzip := withoutGzipExtension(j.outputPath); !isGzip {
			return write(file)
		}
		packer := gzip.NewWriter(file)
		return cmp.Or(write(packer), packer.Close())
	})
	return cmp.Or(err, reported)
}
