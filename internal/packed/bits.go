package packed

import (
	"encoding/binary"
	"math/bits"
)

// This file reads and writes strings of bits, the most significant of each byte first.

type bitWriter struct {
	out     []byte
	pending uint64 // its lowest count bits
	count   uint
}

// put writes a value of up to 32 bits.
func (w *bitWriter) put(value uint64, width uint) {
	w.pending, w.count = w.pending<<(width&63)|value, w.count+width
	if w.count >= 32 {
		w.count -= 32
		w.out = binary.BigEndian.AppendUint32(w.out, uint32(w.pending>>(w.count&63)))
	}
}

// putLow writes the lowest bits of a value, up to all 64.
func (w *bitWriter) putLow(value uint64, width uint) {
	if width > 32 {
		width -= 32
		w.put(value>>width&(1<<32-1), 32)
	}
	w.put(value&(1<<width-1), width)
}

// gamma writes a number below 2³²-1 in the exponential Golomb code.
func (w *bitWriter) gamma(n uint64) {
	width := uint(bits.Len64(n + 1))
	w.put(0, width-1)
	w.put(n+1, width)
}

func (w *bitWriter) signedGamma(n int64) { w.gamma(uint64(n<<1 ^ n>>63)) }

// finish fills the last byte with zeros.
func (w *bitWriter) finish() []byte {
	w.put(0, -w.count&7)
	for ; w.count > 0; w.count -= 8 {
		w.out = append(w.out, byte(w.pending>>(w.count-8)))
	}
	return w.out
}

// bitReader takes what lies beyond its padded data for zeros, so that only its last position needs a check.
type bitReader struct {
	data     []byte
	position uint64
}

// windowBits is how many bits of a window are sure to be filled.
const windowBits = 57

// window returns the bits from the position on, the first as its highest.
func (r *bitReader) window() uint64 {
	if at := r.position / 8; at+8 <= uint64(len(r.data)) {
		return binary.BigEndian.Uint64(r.data[at:]) << (r.position % 8)
	}
	return 0
}

// get reads up to 64 bits.
func (r *bitReader) get(width uint) (value uint64) {
	if width > windowBits {
		width -= 32
		value = r.get(32) << width
	}
	value |= r.window() >> (64 - width)
	r.position += uint64(width)
	return value
}

func (r *bitReader) gamma() uint64 {
	zeros := uint(bits.LeadingZeros64(r.window()))
	if zeros > 31 {
		failf("found a gamma code of more than 32 bits")
	}
	r.position += uint64(zeros)
	return r.get(zeros+1) - 1
}

func (r *bitReader) signedGamma() int64 { return unzigzag(r.gamma()) }

// finish returns how many bytes were read.
func (r *bitReader) finish() uint64 {
	if r.get(uint(-r.position&7)) != 0 {
		failf("found bits that are set where a byte should be filled with zeros")
	}
	return r.position / 8
}
