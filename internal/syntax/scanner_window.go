package syntax

import (
	"encoding/binary"
	"math/bits"
	"unsafe"
)

// A short message is mostly tokens of a few bytes, and asking before each byte whether the input has ended would cost
// more than reading it. So the scanner looks through a window, in which zeros follow the input. No token has one.

// reach is how many bytes a window has.
const reach = 64

// window is a place in memory. Nothing checks its methods: the caller must stay within reach of where Scanner.window
// put it, or within the slice that windowOf was given.
type window struct{ place unsafe.Pointer }

func (w window) plus(k int) window { return window{unsafe.Add(w.place, k)} }

func (w window) at(k int) byte { return *(*byte)(unsafe.Add(w.place, k)) }

// word returns eight bytes, the first lowest.
func (w window) word(k int) uint64 {
	return binary.LittleEndian.Uint64((*[8]byte)(unsafe.Add(w.place, k))[:])
}

func (w window) put(k int, c byte) { *(*byte)(unsafe.Add(w.place, k)) = c }

func (w window) putPair(k int, first, second byte) {
	*(*[2]byte)(unsafe.Add(w.place, k)) = [2]byte{first, second}
}

// putBlock copies 16 bytes.
func (w window) putBlock(k int, from window) {
	*(*[16]byte)(unsafe.Add(w.place, k)) = *(*[16]byte)(from.place)
}

// windowOf returns the start of a slice, however short that is.
func windowOf(data []byte) window { return window{unsafe.Pointer(unsafe.SliceData(data))} }

// ending is a copy of the end of the input, where no window fits, and then zeros.
type ending struct {
	start uint              // the first place in the input with less than a window after it
	bytes [1 + 2*reach]byte // from the place before that on
}

// fill is for an ending that is still zero.
func (e *ending) fill(data []byte) {
	if len(data) < reach {
		copy(e.bytes[1:], data)
		return
	}
	to, from := windowOf(e.bytes[:]), windowOf(data).plus(len(data)-reach)
	to.putBlock(0, from)
	to.putBlock(16, from.plus(16))
	to.putBlock(32, from.plus(32))
	to.putBlock(48, from.plus(48))
	e.start = uint(len(data) - reach + 1)
}

// window returns the input from a place on, which may be its end. For any other it stays within the ending.
func (s *Scanner) window(i int) window {
	if uint(i) < s.ending.start {
		return window{unsafe.Add(unsafe.Pointer(unsafe.SliceData(s.parser.data)), i)}
	}
	return window{unsafe.Pointer(&s.ending.bytes[1+(uint(i)-s.ending.start)%reach])}
}

// spaceWidth returns how much of the white space with which a window starts can be passed in one step.
func (w window) spaceWidth() int { return 1 + bits.TrailingZeros64(w.word(1)^' '*ones)/8 }

// token passes over the white space at i, and returns the place after it with its window.
func (s *Scanner) token(i int) (int, window) {
	for {
		w := s.window(i)
		if !isSpace(w.at(0)) {
			return i, w
		}
		i += w.spaceWidth()
	}
}

// plainBytes counts the bytes at the start of a word that stand for themselves in a JSON string, as isPlain has them.
func plainBytes(word uint64) int {
	// The flipped bit puts the quote next to the control characters. What is not ASCII keeps its top bit in one term.
	return bits.TrailingZeros64(((word^2*ones)-0x21*ones|((word^'\\'*ones)-ones))&(0x80*ones)) / 8
}

// plainBytes is the function for the bytes from an offset on, and counts up to 32.
func (w window) plainBytes(start int) (count int) {
	for more := 8; more == 8 && count < 32; count += more {
		more = plainBytes(w.word(start + count))
	}
	return count
}

// copiedLength goes on counting the bytes with which a window starts, while they are plain or a pair and below most.
func (w window) copiedLength(count, most int) int {
	for ; count < most; count++ {
		if !isPlain[w.at(count)] {
			if !isPair(w.word(count)) {
				break
			}
			count++
		}
	}
	return count
}

// isPair reports whether a word starts with a character of two bytes.
func isPair(word uint64) bool { return word&0xc0e0 == 0x80c0 && word&0x1e != 0 }
