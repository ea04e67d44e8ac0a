package syntax

import (
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"strings"
	"unsafe"

	"github.com/obsjson/obsjson/internal/instant"
)

// AppendHead writes the shortest head for a major type and its argument.
func AppendHead(dst []byte, major byte, n uint64) []byte {
	switch {
	case n < 24:
		return append(dst, major|byte(n))
	case n <= math.MaxUint8:
		return append(dst, major|24, byte(n))
	case n <= math.MaxUint16:
		return append(dst, major|25, byte(n>>8), byte(n))
	case n <= math.MaxUint32:
		return binary.BigEndian.AppendUint32(append(dst, major|26), uint32(n))
	}
	return binary.BigEndian.AppendUint64(append(dst, major|27), n)
}

// AppendCBORText writes a text string.
func AppendCBORText[T string | []byte](dst []byte, text T) []byte {
	return append(AppendHead(dst, MajorText, uint64(len(text))), text...)
}

// AppendCBORBool writes true or false.
func AppendCBORBool(dst []byte, b bool) []byte {
	if b {
		return append(dst, cborTrue)
	}
	return append(dst, cborFalse)
}

// AppendCBORInt writes an integer.
func AppendCBORInt(dst []byte, n int64) []byte {
	if n < 0 {
		return AppendHead(dst, majorNegInt, uint64(^n))
	}
	return AppendHead(dst, MajorUint, uint64(n))
}

// AppendCBORBigInt writes an integer given in decimal, as a bignum only beyond 64 bits.
func AppendCBORBigInt(dst []byte, decimal string) []byte {
	n, _ := new(big.Int).SetString(decimal, 10)
	major, tag := byte(MajorUint), byte(tagBignum)
	if n.Sign() < 0 {
		n, major, tag = n.Not(n), majorNegInt, tagNegBignum
	}
	if n.IsUint64() {
		return AppendHead(dst, major, n.Uint64())
	}
	magnitude := n.Bytes()
	return append(AppendHead(append(dst, majorTag|tag), MajorBytes, uint64(len(magnitude))), magnitude...)
}

// AppendCBORFloat writes f, which is not NaN, in the shortest width that holds it exactly.
func AppendCBORFloat(dst []byte, f float64) []byte {
	if float64(float32(f)) != f {
		return binary.BigEndian.AppendUint64(append(dst, cborFloat64), math.Float64bits(f))
	}
	if half := nearestHalf(f); FromHalf(half) == f {
		return append(dst, cborFloat16, byte(half>>8), byte(half))
	}
	return binary.BigEndian.AppendUint32(append(dst, cborFloat32), math.Float32bits(float32(f)))
}

// AsInteger returns f as an integer if it is one within MaxInt. Negative zero is none.
func AsInteger(f float64) (int64, bool) {
	n := int64(f)
	return n, math.Float64bits(float64(n)) == math.Float64bits(f) && math.Abs(f) <= MaxInt
}

// Precision says whether CBOR keeps the numbers that are not integers as they are.
type Precision uint8

// The precisions.
const (
	Exact Precision = iota
	Half            // see RoundToHalf
)

// AppendCBORNumber writes NaN as null, an integer as one, and any other number as a float,
// rounded to half precision on request.
func AppendCBORNumber(dst []byte, f float64, precision Precision) []byte {
	if n, ok := AsInteger(f); ok {
		return AppendCBORInt(dst, n)
	}
	if math.IsNaN(f) {
		return append(dst, cborNull)
	}
	if precision == Half {
		f = RoundToHalf(f)
	}
	return AppendCBORFloat(dst, f)
}

// AppendCBOREpoch writes seconds since 1970 under tag 1.
func AppendCBOREpoch(dst []byte, seconds float64) []byte {
	return AppendCBORNumber(append(dst, majorTag|tagEpoch), seconds, Exact)
}

// AppendCBORInstant writes an instant as untagged text.
func AppendCBORInstant(dst []byte, at instant.Instant, run *instant.Run) []byte {
	start := len(dst)
	dst = run.Append(append(dst, 0), at)
	length := len(dst) - start - 1
	if length < 24 {
		dst[start] = MajorText | byte(length)
		return dst
	}
	dst = append(dst, 0)
	copy(dst[start+2:], dst[start+1:])
	dst[start], dst[start+1] = MajorText|24, byte(length)
	return dst
}

// AppendStoredAsCBOR writes compact JSON, such as Node.JSON returns, with the precision as in AppendCBORNumber.
func AppendStoredAsCBOR(dst []byte, json string, precision Precision) []byte {
	// An open container has one byte for its head, which is enough unless it gets 24 items.
	type container struct{ head, commas int }
	open := make([]container, 0, 8)
	data := unsafe.Slice(unsafe.StringData(json), len(json)) //nolint:gosec // It is only read.
	for i := 0; i < len(data); i++ {
		switch c := data[i]; c {
		case '"':
			if end := everydayEnd(data, i+1); data[end] == '"' {
				dst, i = AppendCBORText(dst, data[i+1:end]), end
				continue
			}
			p := Parser{data: data, pos: i}
			text, _, _ := p.jsonString(make([]byte, 0, 32))
			dst, i = AppendCBORText(dst, text), p.pos-1
		case '[', '{':
			open, dst = append(open, container{head: len(dst)}), append(dst, MajorArray|c&0x20) // a brace has that bit
		case ',':
			open[len(open)-1].commas++
		case ':':
		case ']', '}':
			last := open[len(open)-1]
			if open = open[:len(open)-1]; last.head < len(dst)-1 {
				dst = withCount(dst, last.head, last.commas+1)
			}
		case 't':
			dst, i = append(dst, cborTrue), i+len("true")-1
		case 'f':
			dst, i = append(dst, cborFalse), i+len("false")-1
		case 'n':
			dst, i = append(dst, cborNull), i+len("null")-1
		default:
			f, end := ScanNumber(data, i)
			if end >= 0 {
				dst = AppendCBORNumber(dst, f, precision)
			} else {
				end = len(json) - len(strings.TrimLeft(json[i:], "-0123456789"))
				dst = AppendCBORBigInt(dst, json[i:end])
			}
			i = end - 1
		}
	}
	return dst
}

// withCount gives the head of one byte at a position its count.
func withCount(dst []byte, at, count int) []byte {
	if count < 24 {
		dst[at] |= byte(count)
		return dst
	}
	return slices.Replace(dst, at, at+1, AppendHead(make([]byte, 0, 9), dst[at], uint64(count))...)
}
