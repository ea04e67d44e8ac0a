package main

import (
	"bufio"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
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

// replaceFile writes beside the file and then renames, so that a failure leaves the file as
// it was. It follows a symbolic link, and writes straight to a device or a pipe.
func replaceFile(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		return cmp.Or(write(file), file.Close())
	default:
		if path, err = filepath.EvalSymlinks(path); err != nil {
			return err
		}
	}
	temporary := filepath.Join(filepath.Dir(path), ".obsjson-"+rand.Text())
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	if old != nil {
		err = file.Chmod(old.Mode().Perm())
	}
	if err == nil {
		err = write(file)
	}
	if err = cmp.Or(err, file.Sync(), file.Close()); err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // the first error is the one to tell
	}
	return err
}
