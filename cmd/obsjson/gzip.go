package main

import (
	"bufio"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

const gzipStart = "\x1f\x8b"

// withoutGzipExtension returns the path in lower case, for its other extension to be looked up.
func withoutGzipExtension(path string) (rest string, isGzip bool) {
	return strings.CutSuffix(strings.ToLower(path), ".gz")
}

// unpacker reads gzip. A few bytes of that can stand for any amount of white space, which no reader of documents
// counts, so it has a bound of its own on the bytes from one document to the next.
type unpacker struct {
	*gzip.Reader
	limits syntax.Limits
	taken  int64 // since the last document
}

// unpack has the input give what it holds in gzip, if it starts as that does.
func (in *input) unpack(limits obsjson.Limits) error {
	if first, _ := in.Peek(1); string(first) != gzipStart[:1] { // a live stream may have sent no more
		return nil
	}
	if start, _ := in.Peek(2); string(start) != gzipStart {
		return nil
	}
	reader, err := gzip.NewReader(in.Reader)
	if err != nil {
		return gzipFault(err)
	}
	in.unpacker = &unpacker{Reader: reader, limits: (*syntax.Limits)(&limits).Resolved()}
	in.Reader, in.source = bufio.NewReader(in.unpacker), nil
	return nil
}

func (u *unpacker) Read(p []byte) (int, error) {
	// The readers look ahead, and are to meet the limit on a document first, as they know its place.
	const lookAhead = 16 << 20
	if u.taken > 2*int64(u.limits.MaxBytes)+lookAhead {
		return 0, errors.New(u.limits.TooLarge().Message)
	}
	n, err := u.Reader.Read(p)
	if u.taken += int64(n); err != nil && !errors.Is(err, io.EOF) {
		err = gzipFault(err)
	}
	return n, err
}

// startDocument starts the count anew. The receiver may be nil.
func (u *unpacker) startDocument() {
	if u != nil {
		u.taken = 0
	}
}

// gzipError is a fault of the packing, and so of no one document. It wraps no cause, so that gzip that is cut short
// is not taken for a document that is.
type gzipError string

func (e gzipError) Error() string { return "the gzip is " + string(e) }

func gzipFault(err error) error {
	switch {
	case errors.As(err, new(*fs.PathError)):
		return err
	case errors.Is(err, io.ErrUnexpectedEOF):
		return gzipError("cut short")
	}
	return gzipError("damaged: " + strings.TrimPrefix(err.Error(), "gzip: "))
}
