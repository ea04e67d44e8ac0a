package main

import (
	"bufio"
	"cmp"
	"errors"
	"io"
)

// job is one run of a command.
type job struct {
	settings
	stdin          io.Reader
	stdout, stderr io.Writer
	out            *bufio.Writer // it keeps its first error until it is flushed
}

func (j *job) note(notes []string) {
	for _, note := range notes {
		say(j.stderr, "obsjson: %s\n", note)
	}
}

func (j *job) writeLine(line []byte) error {
	_, err := j.out.Write(append(line, '\n'))
	return err
}

// withOutput runs a command with its output open.
func (j *job) withOutput(run func(*job) error) error {
	var reported error // the output is whole, although the command fails
	write := func(w io.Writer) error {
		j.out = bufio.NewWriterSize(w, 64<<10)
		err := run(j)
		if errors.Is(err, errReported) {
			reported, err = err, nil
		}
		return cmp.Or(err, j.out.Flush())
	}
	var err error
	if j.outputPath == "" || j.outputPath == "-" {
		err = write(j.stdout)
	} else {
		err = replaceFile(j.outputPath, write)
	}
	return cmp.Or(err, reported)
}
