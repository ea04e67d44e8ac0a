package syntax

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/paulmach/orb"
)

// Room returns dst with space for n more bytes. It doubles, where append adds a quarter.
func Room(dst []byte, n int) []byte {
	if cap(dst)-len(dst) >= n {
		return dst
	}
	return slices.Grow(dst, max(n, len(dst)))
}

// LikelySize estimates from above what numbers take, with their commas.
func LikelySize(numbers []float64, language Language) int {
	const samples, short, long = 256, len("-12.345678,"), len("-0.12345678901234567,")
	if language == CBOR {
		return len(numbers) * 9
	}
	if len(numbers) < 4*samples {
		if f := numbers[0] * 1e8; math.Abs(f) >= 1 && math.Abs(f-float64(int64(f))-0.5) < 0.499 {
			return len(numbers) * long
		}
		return len(numbers) * short
	}
	var room [numberRoom]byte
	size := 0
	for i := range uint64(samples) {
		// The golden ratio falls in step with no period that the numbers may have.
		at, _ := bits.Mul64(i*0x9e3779b97f4a7c15, uint64(len(numbers)))
		if size += len("null,"); numbers[at]-numbers[at] == 0 {
			size += putNumber(&room, numbers[at]) - len("null")
		}
	}
	return int(float64(len(numbers)) * (float64(size)/samples + 1))
}

// AppendJSONNumbers writes each number with a comma after it, and NaN as null.
// It stops at an infinity and returns its position, or else -1.
func AppendJSONNumbers(dst []byte, numbers []float64) ([]byte, int) {
	done := 0
	if len(numbers) >= 1<<memoBits {
		dst, done = appendRemembered(dst, numbers)
	}
	for i := done; i < len(numbers); i++ {
		switch f, start := numbers[i], len(dst); {
		case f-f == 0 && cap(dst)-start >= numberRoom:
			room := (*[numberRoom]byte)(dst[start:cap(dst)])
			n := putNumber(room, f)
			room[n], dst = ',', dst[:start+n+1]
		case math.IsInf(f, 0):
			return dst, i
		default:
			dst = appendItemOrNull(dst, f)
		}
	}
	return dst, -1
}

func appendItemOrNull(dst []byte, f float64) []byte {
	if math.IsNaN(f) {
		return append(dst, "null,"...)
	}
	return AppendJSONItem(dst, f)
}

const memoBits = 11

// spelling is a number and its text, with the comma.
type spelling struct {
	bits   uint64
	text   [23]byte
	length uint8
}

// appendRemembered starts on a long column, and returns how many numbers it wrote. A sensor has a limited resolution,
// so its numbers may recur, and copying a text costs a fraction of working it out. It stops where too few do.
func appendRemembered(dst []byte, numbers []float64) ([]byte, int) {
	var memo [1 << memoBits]spelling
	credit := len(memo) // a hit saves about as much as a miss costs
	for i, f := range numbers {
		bits, start := math.Float64bits(f), len(dst)
		known := &memo[bits*0x9e3779b97f4a7c15>>(64-memoBits)]
		hasRoom := cap(dst)-start >= len(known.text)
		if known.bits == bits && known.length > 0 && hasRoom {
			*(*[len(known.text)]byte)(dst[start:cap(dst)]) = known.text
			dst, credit = dst[:start+int(known.length)], credit+1
			continue
		}
		if credit = min(credit, 2*len(memo)) - 1; credit == 0 || math.IsInf(f, 0) {
			return dst, i
		}
		if dst = appendItemOrNull(dst, f); hasRoom && len(dst)-start <= len(known.text) {
			known.bits, known.length = bits, uint8(len(dst)-start)
			known.text = [len(known.text)]byte(dst[start:cap(dst)])
		}
	}
	return dst, len(numbers)
}

// AppendJSONItem writes a finite number and a comma.
func AppendJSONItem(dst []byte, f float64) []byte {
	start := len(dst)
	if cap(dst)-start < numberRoom {
		return append(AppendNumber(dst, f), ',')
	}
	room := (*[numberRoom]byte)(dst[start : start+numberRoom])
	n := putNumber(room, f)
	room[n] = ','
	return dst[:start+n+1]
}

// AppendJSONKeys writes each key with a comma after it.
func AppendJSONKeys(dst []byte, keys []uint32) []byte {
	for _, key := range keys {
		switch start := len(dst); {
		case key < 10:
			dst = append(dst, byte('0'+key), ',')
		case key < 1e8 && cap(dst)-start > 8:
			dst = append(dst[:start+putWhole(dst[start:start+8], key)], ',')
		default:
			dst = AppendJSONItem(dst, float64(key))
		}
	}
	return dst
}

// AppendCBORNumbers writes each number as AppendCBORNumber does.
func AppendCBORNumbers(dst []byte, numbers []float64, precision Precision) []byte {
	for _, f := range numbers {
		switch bits := math.Float64bits(f); {
		case bits == 0:
			dst = append(dst, 0)
		case precision == Exact && needsFloat64(bits):
			dst = binary.BigEndian.AppendUint64(append(dst, cborFloat64), bits)
		default:
			dst = AppendCBORNumber(dst, f, precision)
		}
	}
	return dst
}

// needsFloat64 is true of most decimals: too many bits for a float32, and too small to be
// an integer with so many.
func needsFloat64(bits uint64) bool { return bits<<35 != 0 && bits<<1>>53 < 1023+24 }

// AppendCBORPoints writes each point as an array of two numbers.
func AppendCBORPoints(dst []byte, points []orb.Point) []byte {
	for i := range points {
		dst = AppendCBORNumbers(append(dst, MajorArray|2), points[i][:], Exact)
	}
	return dst
}

// AppendJSONPoints writes each finite point with a comma after it.
func AppendJSONPoints(dst []byte, points []orb.Point) []byte {
	for i := range points {
		if start := len(dst); cap(dst)-start > 2*numberRoom+1 {
			room := (*[2*numberRoom + 2]byte)(dst[start:cap(dst)])
			comma := 1 + putNumber((*[numberRoom]byte)(room[1:]), points[i][0])%numberRoom
			end := comma + 1 + putNumber((*[numberRoom]byte)(room[comma+1:]), points[i][1])
			room[0], room[comma], room[end], room[end+1], dst = '[', ',', ']', ',', dst[:start+end+2]
			continue
		}
		dst = AppendJSONItem(AppendJSONItem(append(dst, '['), points[i][0]), points[i][1])
		dst[len(dst)-1] = ']'
		dst = append(dst, ',')
	}
	return dst
}

// AppendCBORKeys writes each key as an integer.
func AppendCBORKeys(dst []byte, keys []uint32) []byte {
	for _, key := range keys {
		if key < 24 {
			dst = append(dst, byte(key))
		} else {
			dst = AppendHead(dst, MajorUint, uint64(key))
		}
	}
	return dst
}

// KeySize returns how many bytes AppendCBORKeys or AppendJSONKeys writes for a key.
func KeySize(key uint32, language Language) int {
	var room [16]byte
	if language == CBOR {
		return len(AppendHead(room[:0], MajorUint, uint64(key)))
	}
	size := len("0,")
	for ; key >= 10; key /= 10 {
		size++
	}
	return size
}
