package obsjson

import (
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// Decoder reads a stream of documents: JSON texts, one after another or one on each line,
// with or without the separators of RFC 7464, or a CBOR sequence (RFC 8742). An array of
// documents counts as its items. It holds one document at a time.
type Decoder struct {
	framer  *syntax.Framer
	options DecodeOptions
	pass    passOptions
	count   int
	err     error
}

// NewDecoder reads from r, which it buffers. The limits hold for each document.
func NewDecoder(r io.Reader, options *DecodeOptions) *Decoder {
	limits, scrutiny := options.resolved()
	d := &Decoder{options: optional.OrZero(options)}
	d.pass = passOptions{limits: &limits, scrutiny: scrutiny, memo: new(propertyMemo)}
	d.framer = syntax.NewFramer(r, limits, syntax.Documents{Is: isDocument, NestUnder: holdsDocuments})
	return d
}

// Decode returns the next observation, or [io.EOF] at a clean end. For a document that is
// cut short, the error matches [io.ErrUnexpectedEOF]. An [*Error] has the document's number
// and its place in the stream.
//
// After a bad document, the next call goes on with the one that follows. If JSON is cut or
// its brackets are broken, that is the one at the next separator or at the next line that
// starts with a bracket. Where there is no way on (broken CBOR, a document over
// [Limits.MaxBytes], a failure of the reader), every later call returns the same error.
func (d *Decoder) Decode() (*Observation, error) { return d.decode(observationModel) }

func (d *Decoder) decode(m model) (*Observation, error) {
	o, isRead := new(Observation), false
	// A pass finds the end of a document by itself, which spares the framer a pass of its own.
	readFirst := func(arrived []byte) (length int) {
		d.pass.language, d.pass.model = syntax.Detect(arrived), m
		length = d.pass.read(o, arrived)
		isRead = length > 0
		return length
	}
	err := d.next(readFirst, func(document []byte) error {
		if isRead {
			return nil
		}
		return decode(o, document, syntax.Detect(document), m, &d.options)
	})
	if err != nil {
		return nil, err
	}
	return o, nil
}

// All ranges over the observations to the end of the stream. An error is the last thing
// that it yields; to go on past a bad document, call [Decoder.Decode] in a loop.
func (d *Decoder) All() iter.Seq2[*Observation, error] {
	return func(yield func(*Observation, error) bool) {
		for {
			o, err := d.Decode()
			if errors.Is(err, io.EOF) || !yield(o, err) || err != nil {
				return
			}
		}
	}
}

// DecodeIlist is [Decoder.Decode] for an indexed list.
func (d *Decoder) DecodeIlist() (*Ilist, error) {
	o, err := d.decode(ilistModel)
	if err != nil {
		return nil, err
	}
	return &o.Ilist, nil
}

// DecodeFunc gives the next document's bytes to decode, which must not keep them, and
// returns its error, with any [*Error] in it placed in the stream. It serves for OM-JSON,
// for [Validate] and for streams that mix types of document.
func (d *Decoder) DecodeFunc(decode func(document []byte) error) error { return d.next(nil, decode) }

// next is DecodeFunc with a measure, as syntax.Framer.Next takes one.
func (d *Decoder) next(measure func(arrived []byte) int, decode func(document []byte) error) error {
	if d.err != nil {
		return d.err
	}
	d.count++
	document, err := d.framer.Next(measure)
	if err == nil {
		if err = decode(document); err != nil {
			d.place(err)
		}
		return err
	}
	var fault *syntax.Fault
	switch {
	case errors.As(err, &fault):
		err = (*Error)(fault)
		if d.place(err); d.framer.CanGoOn() {
			return err
		}
		d.err = err
	case errors.Is(err, io.EOF):
		d.err = io.EOF
	default:
		d.err = fmt.Errorf("document %d: %w", d.count, err)
	}
	return d.err
}

// place turns the place of each Error in err from one within the current document into one within
// the stream.
func (d *Decoder) place(err error) {
	var joined interface{ Unwrap() []error }
	var e *Error
	if errors.As(err, &e) && e.Document == 0 {
		start := d.framer.Start
		if e.Document = d.count; e.Offset >= 0 {
			e.Offset += start.Offset
		}
		if e.Line == 1 {
			e.Column += start.Column - 1
		}
		if e.Line > 0 {
			e.Line += start.Line - 1
		}
	}
	if errors.As(err, &joined) {
		for _, inner := range joined.Unwrap() {
			d.place(inner)
		}
	}
}

// Encodable is what an [Encoder] writes: an [Observation] or an [Ilist].
type Encodable interface {
	AppendTo(dst []byte, options *EncodeOptions) ([]byte, error)
}

// Encoder writes a stream of documents: JSON with a newline after each, or a CBOR sequence.
type Encoder struct {
	writer  io.Writer
	options EncodeOptions
	buf     []byte
	count   int
	err     error
}

// NewEncoder writes to w, with one call of Write for each document.
func NewEncoder(w io.Writer, options *EncodeOptions) *Encoder {
	return &Encoder{writer: w, options: optional.OrZero(options)}
}

// Encode writes one document. Nothing is written of one that cannot be encoded. Once a
// write has failed, the stream may end in half a document, so every later call fails too.
func (e *Encoder) Encode(document Encodable) (err error) {
	if e.err != nil {
		return e.err
	}
	e.count++
	if e.buf, err = document.AppendTo(e.buf[:0], &e.options); err != nil {
		failure := syntax.AsError[Error](err)
		failure.Document = e.count
		return failure
	}
	if formats[e.options.Format].language == syntax.JSON {
		e.buf = append(e.buf, '\n')
	}
	if err := syntax.WriteAll(e.writer, e.buf); err != nil {
		e.err = fmt.Errorf("document %d: %w", e.count, err)
	}
	return e.err
}
