package syntax

import (
	"math"
	"slices"
)

// Room returns dst with space for n more bytes. It doubles, where append adds a quarter.
func Room(dst []byte, n int) []byte {
	if cap(dst)-len(dst) >= n {
		return dst
	}
	return slices.Grow(dst, max(n, len(dst)))
}

// AppendJSONNumbers writes each number with a comma after it, and NaN as null.
// It stops at an infinity and returns its position, or else -1.
func AppendJSONNumbers(dst []byte, numbers []float64) ([]byte, int) {
	for i, f := range numbers {
		switch {
		case math.IsNaN(f):
			dst = append(dst, "null,"...)
		case math.IsInf(f, 0):
			return dst, i
		default:
			dst = AppendJSONItem(dst, f)
		}
	}
	return dst, -1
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
func AppendCBORNumbers(dst []byte, numbers []float64, half bool) []byte {
	for _, f := range numbers {
		dst = AppendCBORNumber(dst, f, half)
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
