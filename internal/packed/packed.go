// Package packed compresses lists of numbers, instants, points, texts and keys, for the packed CBOR
// profile. docs/packed.md specifies the bytes, in the terms that this package uses.
//
// Everything rests on a stream of integers, which is stored as differences and entropy-coded with tabled
// asymmetric numeral systems (tANS). That is smaller than zstd over byte planes, needs no dependency, and gives the
// same bytes in every version of Go.
//
// A Packer chooses among the ways to store a list by estimates in integer arithmetic, so that every platform
// chooses alike. How it chooses is no part of the format.
package packed

import (
	"encoding/binary"
	"errors"
	"fmt"
	"sync"
)

// Packer writes packed lists. It holds the scratch that they share.
type Packer struct {
	out    []byte
	lags   []int // those worth trying for the list at hand
	ints   stack[int64]
	floats stack[float64]
	coder  coder
	seen   distinctTable
	sample []int64
}

var packers = sync.Pool{New: func() any { return new(Packer) }}

// NewPacker returns a Packer, which the caller should release.
func NewPacker() *Packer {
	fillLogs()
	p, _ := packers.Get().(*Packer)
	return p
}

// Release lets a later caller have the scratch.
func (p *Packer) Release() { packers.Put(p) }

func (p *Packer) byte(b byte)   { p.out = append(p.out, b) }
func (p *Packer) count(n int)   { p.uint(uint64(n)) }
func (p *Packer) uint(n uint64) { p.out = binary.AppendUvarint(p.out, n) }
func (p *Packer) int(n int64)   { p.out = binary.AppendVarint(p.out, n) }

// shortest keeps the output of the writer that writes least, and of equals the first. It returns that one's position.
func (p *Packer) shortest(writers ...func()) (best int) {
	start, end := len(p.out), 0
	for i, write := range writers {
		if write(); i == 0 {
			end = len(p.out)
		} else if len(p.out)-end < end-start {
			best, end = i, start+copy(p.out[start:], p.out[end:])
		}
		p.out = p.out[:end]
	}
	return best
}

// ErrTooLarge says that unpacking would take more memory than is allowed.
var ErrTooLarge = errors.New("packed: too large")

// Unpacker reads the packed lists of one document. After an error it is only to be released.
type Unpacker struct {
	padded   []byte // a copy of the input
	data     []byte // what is left to read of it, without the padding
	left     int64  // how many more bytes of memory may be taken
	ints     stack[int64]
	floats   stack[float64]
	measured textMeasure
	// The tables and the alphabet of the stream at hand. Half the table is unused, so that any uint16 is within it.
	table    [1 << 16]transition
	alphabet alphabet
}

var unpackers = sync.Pool{New: func() any { return new(Unpacker) }}

// NewUnpacker returns an Unpacker that takes no more than so many bytes of memory, scratch included.
// The caller should release it.
func NewUnpacker(allowance int) *Unpacker {
	u, _ := unpackers.Get().(*Unpacker)
	u.left, u.measured = int64(allowance), textMeasure{}
	u.ints.reset()
	u.floats.reset()
	return u
}

// Release lets a later caller have the scratch.
func (u *Unpacker) Release() { unpackers.Put(u) }

// Spend counts memory that the caller is about to take for what was unpacked.
func (u *Unpacker) Spend(count int, size int64) error {
	if u.left -= int64(count) * size; u.left < 0 {
		return ErrTooLarge
	}
	return nil
}

// fault carries an error out of the nested readers, which would otherwise be half error checks.
type fault struct{ error }

func failf(format string, args ...any) { panic(fault{fmt.Errorf(format, args...)}) }

// run calls a reader, which must take all the data.
func (u *Unpacker) run(data []byte, read func()) (err error) {
	defer func() {
		switch problem := recover().(type) {
		case nil:
		case fault:
			err = problem.error
		default:
			panic(problem)
		}
	}()
	u.padded = append(append(u.padded[:0], data...), make([]byte, padding)...)
	u.data = u.padded[:len(data)]
	if read(); len(u.data) > 0 {
		failf("found %d more bytes, expected the end", len(u.data))
	}
	return nil
}

func (u *Unpacker) spend(count int, size int64) {
	if err := u.Spend(count, size); err != nil {
		panic(fault{err})
	}
}

func (u *Unpacker) bytes(n uint64) []byte {
	if n > uint64(len(u.data)) {
		failf("found the end, expected %d more bytes", n-uint64(len(u.data)))
	}
	taken := u.data[:n]
	u.data = u.data[n:]
	return taken
}

// padding lets a window be loaded at any place of the input.
const padding = 8

// bits returns a reader of what is left. The caller passes over the bytes that it took.
func (u *Unpacker) bits() bitReader { return bitReader{data: u.data[:len(u.data)+padding]} }

func (u *Unpacker) byte() byte { return u.bytes(1)[0] }

func (u *Unpacker) uint() uint64 {
	n, size := binary.Uvarint(u.data)
	if size <= 0 {
		failf("found no whole varint of up to 64 bits")
	}
	u.data = u.data[size:]
	return n
}

func (u *Unpacker) int() int64 { return unzigzag(u.uint()) }

func unzigzag(n uint64) int64 { return int64(n>>1) ^ -int64(n&1) }

// count reads an unsigned number that must lie within bounds.
func (u *Unpacker) count(what string, least, most int) int {
	return within(what, int64(u.uint()), least, most)
}

func within(what string, n int64, least, most int) int {
	if n < int64(least) || n > int64(most) {
		failf("found %d for %s, expected %d to %d", n, what, least, most)
	}
	return int(n)
}

// stack lends scratch slices, which come back in the reverse order. What they hold is arbitrary.
type stack[T any] struct {
	levels []level[T]
	depth  int
}

type level[T any] struct {
	items   []T
	counted int // the longest that this document has had, whatever an earlier one left
}

func (s *stack[T]) reset() {
	for i := range s.levels {
		s.levels[i].counted = 0
	}
	s.depth = 0
}

func (s *stack[T]) next() *level[T] {
	if s.depth == len(s.levels) {
		s.levels = append(s.levels, level[T]{})
	}
	return &s.levels[s.depth]
}

func (s *stack[T]) push(n int) []T {
	l := s.next()
	if s.depth++; n > cap(l.items) {
		l.items = make([]T, n)
	}
	return l.items[:n]
}

func (s *stack[T]) pop() { s.depth-- }

// borrow is push within the allowance.
func borrow[T int64 | float64](u *Unpacker, s *stack[T], n int) []T {
	if l := s.next(); n > l.counted {
		u.spend(n-l.counted, 8)
		l.counted = n
	}
	return s.push(n)
}
