package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"path/filepath"
	"sync"
)

// replaceFile writes to a scratch file first, so that a failure leaves the file as it was.
// Otherwise it acts as a shell's ">" would: it follows symbolic links, keeps the owner and
// the mode, and writes straight to a device or a pipe. It refuses a read-only file, even to root.
func replaceFile(path string, write func(io.Writer) error) error {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return err
	case !old.Mode().IsRegular():
		return writeInPlace(path, write)
	case old.Mode().Perm()&0o222 == 0:
		return fmt.Errorf("cannot write %s: it is read-only", path)
	default:
		// Renaming would get round the file's permissions, so try them.
		if err := writeInPlace(path, func(io.Writer) error { return nil }); err != nil {
			return err
		}
	}
	if path, err = linkTarget(path); err != nil {
		return err
	}
	var s scratch
	defer s.removeOnSignal()()
	if err := s.create(path, old); err != nil {
		return err
	}
	return s.finish(path, write(s.file))
}

func writeInPlace(path string, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return cmp.Or(write(file), file.Close())
}

// linkTarget follows symbolic links to the file that they end in, which need not exist.
func linkTarget(path string) (string, error) {
	const mostLinks = 255
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			return path, nil // it is no link; whatever else is wrong shows when it is written
		}
		if folder, _ := filepath.Split(path); !filepath.IsAbs(target) {
			target = folder + target // not Join, which would take ".." back through a linked folder
		}
		path = target
	}
	return "", fmt.Errorf("cannot write %s: too many symbolic links", path)
}

// scratch is the file that takes the output until it is whole.
type scratch struct {
	mutex sync.Mutex // keeps a signal from removing the file while it is made or put in place
	file  *os.File
	// It cannot take the old file's place without changing the owner or parting it from its
	// hard links, or it is in another folder. Its content is then copied.
	mustCopy bool
}

func (s *scratch) create(path string, old fs.FileInfo) (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = 0o600 // nobody may open it before it has the old file's mode
	}
	folder, _ := filepath.Split(path)
	s.file, err = os.OpenFile(folder+".obsjson-"+rand.Text(), os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	switch {
	case old != nil && errors.Is(err, fs.ErrPermission): // the file may be written, but not its folder
		s.file, err = os.CreateTemp("", ".obsjson-")
		s.mustCopy = true
	case old != nil && err == nil:
		s.mustCopy = !canStandIn(s.file, old) || s.file.Chmod(old.Mode()) != nil
	}
	if err != nil {
		return writeError{path, err}
	}
	return nil
}

// finish puts the output in place, unless writing it has failed, and leaves no scratch file.
func (s *scratch) finish(path string, failure error) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	file := s.file
	s.file = nil
	if failure == nil && s.mustCopy {
		if err := copyOver(path, file); err != nil {
			return fmt.Errorf("%w; the whole output is in %s", cmp.Or(err, file.Close()), file.Name())
		}
	}
	err := failure
	if late := cmp.Or(file.Sync(), file.Close()); err == nil && late != nil {
		err = writeError{path, late}
	}
	if err == nil && !s.mustCopy {
		if err = os.Rename(file.Name(), path); err == nil {
			return nil
		}
	}
	return cmp.Or(err, os.Remove(file.Name()))
}

func copyOver(path string, source *os.File) error {
	if _, err := source.Seek(0, io.SeekStart); err != nil {
		return err
	}
	target, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, source)
	return cmp.Or(err, target.Sync(), target.Close())
}

// removeOnSignal has a signal that ends the command remove the file first, until stop is called.
func (s *scratch) removeOnSignal() (stop func()) {
	signals := make(chan os.Signal, 1)
	for _, ending := range endingSignals {
		if !signal.Ignored(ending) { // as under nohup
			signal.Notify(signals, ending)
		}
	}
	go func() {
		received, ok := <-signals
		if !ok {
			return
		}
		s.mutex.Lock() // for good, so that the output is not put in place after all
		if s.file != nil {
			_ = s.file.Close() // some systems remove no open file
			_ = os.Remove(s.file.Name())
		}
		signal.Stop(signals)
		// Dying of the signal tells a shell to stop its script too.
		if self, err := os.FindProcess(os.Getpid()); err != nil || self.Signal(received) != nil {
			os.Exit(exitFailed)
		}
	}()
	return func() {
		signal.Stop(signals)
		close(signals)
	}
}
