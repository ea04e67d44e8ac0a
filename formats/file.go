package formats

import (
	"cmp"
	"compress/gzip"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// File is an output that takes the place of the file at its path only once it is whole, so that a failure leaves that
// as it was. It is in gzip if the path ends in ".gz".
//
// Otherwise it acts as a shell's ">" would: it follows symbolic links, keeps the owner and the mode, and writes
// straight to a device or a pipe. It refuses a read-only file, even to root.
type File struct {
	name, target string // the path as it was given, and at the end of its links
	file         *os.File
	out          io.Writer // the file, or gzip before it
	isInPlace    bool      // there is no scratch file
	// The scratch file cannot take the old one's place without changing the owner or parting it from its
	// hard links, or it is in another folder. Its content is then copied.
	mustCopy bool

	mutex  sync.Mutex // keeps Discard from removing the file while it is put in place
	isDone bool
}

// CreateFile starts an output, which [File.Commit] or [File.Discard] must end.
func CreateFile(path string) (*File, error) {
	f := &File{name: path}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = f.createScratch(nil)
	case err != nil:
	case !old.Mode().IsRegular():
		f.isInPlace = true
		f.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	case old.Mode().Perm()&0o222 == 0:
		err = fmt.Errorf("cannot write %s: it is read-only", path)
	default:
		// Renaming would get round the file's permissions, so try them.
		if f.file, err = os.OpenFile(path, os.O_WRONLY, 0); err == nil {
			err = cmp.Or(f.file.Close(), f.createScratch(old))
		}
	}
	if err != nil {
		return nil, err
	}
	f.out = f.file
	if _, isGzip := withoutGzipExtension(path); isGzip {
		f.out = gzip.NewWriter(f.file)
	}
	return f, nil
}

func (f *File) createScratch(old fs.FileInfo) (err error) {
	if f.target, err = linkTarget(f.name); err != nil {
		return err
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = 0o600 // nobody may open it before it has the old file's mode
	}
	folder, _ := filepath.Split(f.target)
	f.file, err = os.OpenFile(folder+".obsjson-"+rand.Text(), os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	switch {
	case old != nil && errors.Is(err, fs.ErrPermission): // the file may be written, but not its folder
		f.file, err = os.CreateTemp("", ".obsjson-")
		f.mustCopy = true
	case old != nil && err == nil:
		f.mustCopy = !canStandIn(f.file, old) || f.file.Chmod(old.Mode()) != nil
	}
	return f.failure(err)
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

// failure names the output in an error, in place of the scratch file.
func (f *File) failure(err error) error {
	if scratch := (*fs.PathError)(nil); errors.As(err, &scratch) {
		err = scratch.Err
	}
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

// Write implements [io.Writer]. It has no buffer.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.out.Write(p)
	return n, f.failure(err)
}

// Commit puts the output in place, and leaves no scratch file.
func (f *File) Commit() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.isDone {
		return f.failure(fs.ErrClosed)
	}
	f.isDone = true
	var err error
	if packer, isGzip := f.out.(*gzip.Writer); isGzip {
		err = f.failure(packer.Close())
	}
	if f.isInPlace {
		return cmp.Or(err, f.failure(f.file.Close()))
	}
	if err == nil && f.mustCopy {
		if err := copyOver(f.target, f.file); err != nil {
			return fmt.Errorf("%w; the whole output is in %s", cmp.Or(err, f.file.Close()), f.file.Name())
		}
	}
	if err = cmp.Or(err, f.failure(cmp.Or(f.file.Sync(), f.file.Close()))); err == nil && !f.mustCopy {
		if err = os.Rename(f.file.Name(), f.target); err == nil {
			return nil
		}
	}
	return cmp.Or(err, os.Remove(f.file.Name()))
}

// Discard gives the output up, and leaves no scratch file. After Commit it does nothing, so it can be deferred.
// Another goroutine may call it at any time, as one that handles a signal would.
func (f *File) Discard() error {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.isDone {
		return nil
	}
	f.isDone = true
	err := f.file.Close() // some systems remove no open file
	if f.isInPlace {
		return err
	}
	return cmp.Or(os.Remove(f.file.Name()), err)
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
