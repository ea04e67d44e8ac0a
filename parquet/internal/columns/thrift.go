package columns

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// decodeThrift decodes the structure at the start of some bytes, and returns its length.
func decodeThrift[T format.FileMetaData | format.PageHeader](data []byte, into *T) (length int, err error) {
	w := walker{stream: stream{data: data}}
	if w.value(thrift.STRUCT, 0); w.err != nil {
		return 0, w.err
	}
	length = len(data) - len(w.data)
	if w.listed > 2048+length/4 { // each takes hundreds of bytes of memory, and none is so short in a real file
		return 0, errors.New("it has more entries than its size allows")
	}
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return length, thrift.Unmarshal(new(thrift.CompactProtocol), data[:length], into)
}

// walker goes through Thrift's compact protocol, to see that every list has the items that it claims.
type walker struct {
	stream
	listed int // the structures in lists
}

func (w *walker) value(kind thrift.Type, depth int) {
	const deepest = 16
	switch {
	case depth > deepest:
		w.fail("it is nested too deeply")
	case kind == thrift.I8:
		w.take(1)
	case kind == thrift.I16 || kind == thrift.I32 || kind == thrift.I64:
		w.uvarint()
	case kind == thrift.DOUBLE:
		w.take(8)
	case kind == thrift.BINARY:
		w.take(w.uvarint())
	case kind == thrift.LIST:
		w.list(depth)
	case kind == thrift.STRUCT:
		for head := w.byte(); head != 0 && w.err == nil; head = w.byte() {
			if head>>4 == 0 {
				w.uvarint() // the number of the field
			}
			if kind := thrift.Type(head & 15); kind != thrift.TRUE && kind != thrift.FALSE {
				w.value(kind, depth+1)
			}
		}
	default:
		w.fail("it has a type that Parquet does not use there")
	}
}

func (w *walker) list(depth int) {
	head := w.byte()
	count, kind := uint64(head>>4), thrift.Type(head&15)
	if count == 15 {
		count = w.uvarint()
	}
	for ; count > 0 && w.err == nil; count-- {
		if w.value(kind, depth+1); kind == thrift.STRUCT {
			w.listed++
		}
	}
}

// stream is bytes that are read from the start. After an error it yields nothing.
type stream struct {
	data []byte
	err  error
}

func (s *stream) fail(problem string) { s.stop(errors.New(problem)) }

func (s *stream) stop(err error) {
	if s.data = nil; s.err == nil {
		s.err = err
	}
}

func (s *stream) take(count uint64) (taken []byte) {
	if count > uint64(len(s.data)) {
		s.stop(io.ErrUnexpectedEOF)
		return nil
	}
	taken, s.data = s.data[:count], s.data[count:]
	return taken
}

func (s *stream) byte() byte { return byte(s.fixed(1)) }

// fixed reads a little-endian integer of up to 8 bytes.
func (s *stream) fixed(size uint64) uint64 {
	var word [8]byte
	copy(word[:], s.take(size))
	return binary.LittleEndian.Uint64(word[:])
}

func (s *stream) uvarint() uint64 {
	n, size := binary.Uvarint(s.data)
	if size <= 0 {
		s.stop(io.ErrUnexpectedEOF)
		return 0
	}
	s.data = s.data[size:]
	return n
}

func (s *stream) varint() int64 {
	n := s.uvarint()
	return int64(n>>1) ^ -int64(n&1)
}
