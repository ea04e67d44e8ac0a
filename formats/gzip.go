package formats

import (
	"bufio"
	"compress/flate"
	"compress/gzip"
	"errors"
	"io"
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

// unpack has the input give what it holds in gzip, if it starts as that does. Otherwise it returns nil.
func (in *peeker) unpack(limits obsjson.Limits) (*unpacker, error) {
	if first, err := in.Peek(1); string(first) != gzipStart[:1] { // a live stream may have sent no more
		if isEnd(err) {
			err = nil
		}
		return nil, err
	}
	if start, _ := in.Peek(2); string(start) != gzipStart {
		return nil, nil
	}
	reader, err := gzip.NewReader(in.Reader)
	if err != nil {
		return nil, gzipFault(err)
	}
	u := &unpacker{Reader: reader, limits: (*syntax.Limits)(&limits).Resolved()}
	in.Reader = bufio.NewReader(u)
	return u, nil
}

func (u *unpacker) Read(p []byte) (int, error) {
	// The readers look ahead, and are to meet the limit on a document first, as they know its place.
	const lookAhead = 16 << 20
	if u.taken > 2*int64(u.limits.MaxBytes)+lookAhead {
		return 0, (*obsjson.Error)(u.limits.TooLarge())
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

// malformed is a fault of the input as a whole, and so of no one document. It matches only ErrSyntax, so that gzip that
// is cut short is not taken for a document that is.
type malformed string

func (e malformed) Error() string { return string(e) }
func (malformed) Unwrap() error   { return obsjson.ErrSyntax }

// withoutPlace takes the number of a document off a fault that is not that document's.
func withoutPlace(err error) error {
	if fault := malformed(""); errors.As(err, &fault) {
		return fault
	}
	return err
}

// gzipFault passes on a failure of the reader below as it is.
func gzipFault(err error) error {
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return malformed("the gzip is cut short")
	case errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), errors.As(err, new(flate.CorruptInputError)):
		return malformed("the gzip is damaged: " + strings.TrimPrefix(err.Error(), "gzip: "))
	}
	return err
}
