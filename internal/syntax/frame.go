package syntax

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// Documents tells a Framer what the syntax alone cannot.
type Documents struct {
	// Is reports whether an object is meant as a document.
	Is func(object []byte) bool
	// NestUnder reports whether the value of a key may be a document, or a list of them.
	NestUnder func(key string) bool
}

// Framer cuts a stream into documents, JSON or CBOR as its first byte says. An array whose
// first item is a document stands for its items. The Framer finds only where each document
// ends, and never waits for a byte beyond that.
type Framer struct {
	// Start is where the document that Next returned last begins.
	Start TextPosition

	streamBuffer
	documents  Documents
	limits     Limits
	begun      bool
	lastLength int // of the latest document
	language   Language
	inArray    bool      // the next document is an item of an array of them
	array      Container // that array
	// After a fault in JSON, the next document starts a line, with at most this indent.
	isLost bool
	indent int
}

// NewFramer reads from source.
func NewFramer(source io.Reader, limits Limits, documents Documents) *Framer {
	buffer := streamBuffer{source: source, position: TextPosition{Line: 1, Column: 1}}
	return &Framer{streamBuffer: buffer, limits: limits, documents: documents}
}

// Next returns the next document, valid until the next call, or io.EOF at a clean end.
// A Fault is placed within the document. After an error, call Next only if CanGoOn.
//
// A measure, which may be nil, is first given bytes that start with an object. If they hold the whole of it, well
// formed and within the limits, it may return its length. Otherwise it returns 0.
func (f *Framer) Next(measure func(arrived []byte) int) (document []byte, err error) {
	if !f.begun {
		if err := f.begin(); err != nil {
			return nil, err
		}
	}
	for document == nil && err == nil { // an empty array holds no document
		if f.language == CBOR {
			document, err = f.nextCBOR(measure)
		} else {
			document, err = f.nextJSON(measure)
		}
	}
	f.lastLength = len(document)
	return document, err
}

// measured returns the document that starts here, if the measure can tell its length, and else nil.
func (f *Framer) measured(measure func(arrived []byte) int) []byte {
	// The work on a document that has not all arrived is lost, so only short ones are tried.
	const longest = 4096
	arrived := f.rest()[:min(len(f.rest()), longest, f.limits.MaxBytes)]
	if measure == nil || f.lastLength > longest || len(arrived) < 2 ||
		shapes[f.language][arrived[0]] != ObjectShape || f.language == JSON && arrived[1] == 0 {
		return nil
	}
	length := measure(arrived)
	switch rest := arrived[length:]; {
	case length == 0:
		return nil
	case f.language == CBOR: // which has no lines to count
		f.consumed, f.position.Offset = f.consumed+length, f.position.Offset+int64(length)
	case !f.hasHadCR && bytes.IndexByte(arrived[:min(length+1, len(arrived))], '\n') == length: // it is one line
		f.consumed, f.position.Offset = f.consumed+length+1, f.position.Offset+int64(length+1)
		f.position.Line, f.position.Column = f.position.Line+1, 1
	case bytes.HasPrefix(rest, []byte("\n")): // a whole line is quicker to count than its columns
		f.consume(length + 1)
	case bytes.HasPrefix(rest, []byte("\r\n")):
		f.consume(length + 2)
	default:
		f.consume(length)
	}
	return arrived[:length]
}

// CanGoOn reports whether there is a way to find the document after the error that Next returned.
func (f *Framer) CanGoOn() bool { return f.isLost }

// begin tells the syntax and the encoding from the first two bytes.
func (f *Framer) begin() error {
	if err := f.need(2); len(f.rest()) == 0 || err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	start := f.rest()[:min(2, len(f.rest()))]
	f.begun, f.language = true, Detect(start)
	if order := UTF16Order(start); order != nil {
		raw := f.streamBuffer
		f.streamBuffer = streamBuffer{source: NewUTF16Reader(bufio.NewReader(&raw), order), position: raw.position}
	}
	return nil
}

// needWithinLimit is need for the bytes of one document.
func (f *Framer) needWithinLimit(n int) error {
	if n > f.limits.MaxBytes {
		return f.limits.TooLarge()
	}
	return f.need(n)
}

// errBroken stands for a fault that the parser can describe better.
var errBroken = errors.New("broken document")

// diagnose describes the fault in the start of a document.
func (f *Framer) diagnose(start []byte) *Fault {
	var p Parser
	err := p.Start(start, f.language, f.limits)
	if err == nil {
		var node Node
		if node, err = p.LenientValue(); err == nil {
			err = node.Mismatch("a document")
		}
	}
	fault := AsFault(err)
	p.Locate(fault)
	return fault
}

// streamBuffer holds what has been read from a source and not yet consumed.
type streamBuffer struct {
	source   io.Reader
	err      error // of the source, which is not read again after one
	buf      []byte
	consumed int          // of buf
	position TextPosition // of the first byte that is not consumed
	hasHadCR bool         // and so a line may end without a line feed
}

// rest returns what has arrived and is not consumed. It is valid until need is called.
func (b *streamBuffer) rest() []byte { return b.buf[b.consumed:] }

func (b *streamBuffer) consume(n int) []byte {
	taken := b.rest()[:n:n]
	b.consumed += n
	b.position.Advance(taken)
	return taken
}

// need reads until rest has n bytes. Memory is taken as they arrive, so a false length costs nothing.
func (b *streamBuffer) need(n int) error {
	const chunk, patience = 32 << 10, 100
	for idle := 0; len(b.rest()) < n; {
		if b.err != nil {
			return b.err
		}
		if cap(b.buf)-len(b.buf) < chunk/2 {
			b.buf, b.consumed = Room(append(b.buf[:0], b.rest()...), chunk), 0
		}
		var count int
		count, b.err = b.source.Read(b.buf[len(b.buf):cap(b.buf)])
		b.hasHadCR = b.hasHadCR || bytes.IndexByte(b.buf[len(b.buf):][:count], '\r') >= 0
		b.buf = b.buf[:len(b.buf)+count]
		if idle++; count > 0 {
			idle = 0
		}
		if idle == patience { // a reader that keeps returning nothing would hold us for ever
			b.err = io.ErrNoProgress
		}
	}
	return nil
}

// Read hands on what has arrived, and then the rest of the source.
func (b *streamBuffer) Read(p []byte) (int, error) {
	if err := b.need(1); err != nil {
		return 0, err
	}
	n := copy(p, b.rest())
	b.consumed += n
	return n, nil
}
