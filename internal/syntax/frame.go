package syntax

import (
	"bufio"
	"errors"
	"io"
)

// Framer cuts a stream into documents, JSON or CBOR as its first byte says. It finds only
// where each ends, and never waits for a byte beyond that.
type Framer struct {
	// Start is where the document that Next returned last begins.
	Start TextPosition

	source   *bufio.Reader
	limits   Limits
	position TextPosition
	begun    bool
	cbor     bool
	document []byte
}

// NewFramer reads from source.
func NewFramer(source io.Reader, limits Limits) *Framer {
	return &Framer{source: bufio.NewReaderSize(source, 32<<10), limits: limits, position: TextPosition{Line: 1, Column: 1}}
}

// Next returns the next document, valid until the next call, or io.EOF at a clean end.
// After any other error the stream cannot go on. A Fault is placed within the document.
func (f *Framer) Next() ([]byte, error) {
	f.document = f.document[:0]
	err := f.findStart()
	if f.Start = f.position; err != nil {
		return nil, err
	}
	if f.cbor {
		err = f.frameCBOR()
	} else {
		err = f.frameJSON()
	}
	f.position.Advance(f.document)
	if errors.Is(err, errBroken) || errors.Is(err, io.EOF) {
		return nil, f.diagnose()
	}
	return f.document, err
}

// errBroken stands for a fault that the parser can describe better.
var errBroken = errors.New("broken document")

func (f *Framer) diagnose() error {
	var p Parser
	err := p.Start(f.document, f.cbor, f.limits)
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

func (f *Framer) findStart() error {
	if !f.begun {
		start, err := f.source.Peek(2)
		if len(start) == 0 || err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		f.begun, f.cbor = true, IsCBOR(start)
		if order := UTF16Order(start); order != nil {
			f.source = bufio.NewReader(NewUTF16Reader(f.source, order))
		}
	}
	for {
		next, err := f.source.Peek(1)
		if err != nil || f.cbor {
			return err
		}
		// Concatenated files each bring their byte-order mark; RFC 7464 puts 0x1e between texts.
		if next[0] == ByteOrderMark[0] {
			if next, _ = f.source.Peek(3); string(next) != ByteOrderMark {
				return nil
			}
			f.position.Column--
		} else if !isSpace(next[0]) && next[0] != 0x1e {
			return nil
		}
		f.position.Advance(next)
		_, _ = f.source.Discard(len(next)) // they are buffered
	}
}

// buffered returns what has arrived, waiting for one byte at most.
func (f *Framer) buffered() ([]byte, error) {
	if _, err := f.source.Peek(1); err != nil {
		return nil, err
	}
	return f.source.Peek(f.source.Buffered())
}

// keep moves the start of what is buffered into the document.
func (f *Framer) keep(chunk []byte) error {
	if len(chunk) > f.limits.MaxBytes-len(f.document) {
		return f.limits.TooLarge()
	}
	f.document = append(Room(f.document, len(chunk)), chunk...)
	_, err := f.source.Discard(len(chunk))
	return err
}

func (f *Framer) frameJSON() error {
	brackets := bracketCounter{most: f.limits.MaxDepth}
	for {
		chunk, err := f.buffered()
		if err != nil {
			return err
		}
		n := brackets.scan(chunk)
		if brackets.broken {
			n = len(chunk) // what follows helps to name the fault
		}
		switch err := f.keep(chunk[:n]); {
		case err != nil:
			return err
		case brackets.broken:
			return errBroken
		case brackets.depth == 0:
			return nil
		}
	}
}

type bracketCounter struct {
	depth, most       int
	inString, escaped bool
	broken            bool
}

// scan returns how much of chunk belongs to the document.
func (b *bracketCounter) scan(chunk []byte) int {
	for i, c := range chunk {
		switch {
		case b.escaped:
			b.escaped = false
		case b.inString:
			b.inString, b.escaped, b.broken = c != '"', c == '\\', c == '\n'
		case c == '{' || c == '[':
			b.depth++
			b.broken = b.depth > b.most
		case b.depth == 0:
			b.broken = true
		case c == '}' || c == ']':
			b.depth--
		default:
			b.inString = c == '"'
		}
		if b.broken || b.depth == 0 {
			return i + 1
		}
	}
	return len(chunk)
}

func (f *Framer) frameCBOR() error {
	const untilBreak = -1
	open := []int64{1} // the items to come at each level
	for len(open) > 0 {
		h, err := f.readHead()
		last := len(open) - 1
		switch major := h.major(); {
		case err != nil:
			return err
		case major == majorTag:
			continue
		case h.first == cborBreak && open[last] != untilBreak:
			return errBroken
		case h.first == cborBreak:
			open[last] = 0
		case open[last] > 0:
			open[last]--
		}
		switch major := h.major(); {
		case major < majorBytes || major > MajorMap:
		case h.indefinite():
			open = append(open, untilBreak)
		case h.argument > uint64(f.limits.MaxBytes):
			return f.limits.TooLarge()
		case major == MajorArray:
			open = append(open, int64(h.argument))
		case major == MajorMap:
			open = append(open, 2*int64(h.argument))
		default:
			if err := f.read(int(h.argument)); err != nil {
				return err
			}
		}
		if len(open) > f.limits.MaxDepth+2 { // besides the containers: the document, and a string in chunks
			return errBroken
		}
		for len(open) > 0 && open[len(open)-1] == 0 {
			open = open[:len(open)-1]
		}
	}
	return nil
}

func (f *Framer) readHead() (head, error) {
	start := len(f.document)
	if err := f.read(1); err != nil {
		return head{}, err
	}
	size := headSize(f.document[start])
	if size == 0 {
		return head{}, errBroken
	}
	if err := f.read(size - 1); err != nil {
		return head{}, err
	}
	return decodeHead(f.document[start:]), nil
}

// read takes n bytes as they arrive, so that a false length allocates nothing.
func (f *Framer) read(n int) error {
	for n > 0 {
		chunk, err := f.buffered()
		if err != nil {
			return err
		}
		chunk = chunk[:min(n, len(chunk))]
		if err := f.keep(chunk); err != nil {
			return err
		}
		n -= len(chunk)
	}
	return nil
}
