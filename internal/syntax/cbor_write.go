package syntax

import (
	"encoding/binary"
	"math"
	"math/big"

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
	if half := nearestHalf(f); halfToFloat(half) == f {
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

// AppendCBOR writes a value that was parsed from JSON, with the precision as in AppendCBORNumber.
func (n Node) AppendCBOR(dst []byte, precision Precision) []byte {
	// The tape has values in the order that CBOR wants them.
	for end := n.Next(); n != end; n.index++ {
		switch n.Kind() {
		case Bool:
			dst = AppendCBORBool(dst, n.Bool())
		case Int, Float:
			dst = AppendCBORNumber(dst, n.Float(), precision)
		case BigInt:
			dst = AppendCBORBigInt(dst, n.Text())
		case String:
			dst = AppendCBORText(dst, n.Bytes())
		case Array:
			dst = AppendHead(dst, MajorArray, uint64(n.Len()))
		case Object:
			dst = AppendHead(dst, MajorMap, uint64(n.Len()))
		default:
			dst = append(dst, cborNull)
		}
	}
	return dst
}
