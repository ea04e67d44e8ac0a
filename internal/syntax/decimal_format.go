package syntax

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
	"strconv"
)

// numberRoom is the space that putNumber may write to, scratch included.
const numberRoom = 32

// AppendNumber writes the shortest decimal that reads back as the finite f. Beyond
// MaxInt it has an exponent, or it would read back as a different, exact integer.
func AppendNumber(dst []byte, f float64) []byte {
	var room [numberRoom]byte
	return append(dst, room[:putNumber(&room, f)]...)
}

// putNumber is AppendNumber into a fixed space. It returns the length.
func putNumber(room *[numberRoom]byte, f float64) int {
	abs := math.Abs(f)
	if !(abs < 1e7) {
		return putLongNumber(room, f)
	}
	// Decimals of up to 15 digits have distinct floats, so one that gives f back is the shortest.
	scaled := int64(abs*1e8 + 0.5)
	if float64(scaled)/1e8 != abs || scaled < 100 && scaled != 0 {
		return putFifteenDigits(room, f)
	}
	room[0] = '-'
	n := int(math.Float64bits(f) >> 63)
	whole, fraction := uint64(scaled)/1e8, uint64(scaled)%1e8
	n += putWhole(room[n:], uint32(whole))
	if fraction == 0 {
		return n
	}
	room[n] = '.'
	return n + 1 + putFraction(room[n+1:], uint32(fraction))
}

// putFifteenDigits is putNumber for one below 1e7 with more than eight decimals.
func putFifteenDigits(room *[numberRoom]byte, f float64) int {
	abs, decimals := math.Abs(f), 16
	for bound := 0.1; abs >= bound; bound = PowersOfTen[15-decimals] {
		decimals--
	}
	scaled := int64(abs*PowersOfTen[decimals] + 0.5)
	if abs < 1e-6 || float64(scaled)/PowersOfTen[decimals] != abs {
		return putLongNumber(room, f)
	}
	whole := int64(abs)
	fraction := uint64(scaled-whole*int64(PowersOfTen[decimals])) * uint64(int64(PowersOfTen[16-decimals]))
	room[0] = '-'
	n := int(math.Float64bits(f) >> 63)
	n += putWhole(room[n:], uint32(whole))
	room[n] = '.'
	putFraction(room[n+1:], uint32(fraction/1e8))
	return n + 9 + putFraction(room[n+9:], uint32(fraction%1e8))
}

const eightZeros = 0x3030303030303030

// eightDigits spreads n, which is below 1e8, over eight bytes with the first digit lowest.
func eightDigits(n uint32) uint64 {
	fours := uint64(n/1e4) | uint64(n%1e4)<<32
	high := fours * 10486 >> 20 & 0x7f0000007f // each half / 100
	twos := high | (fours-high*100)<<16
	high = twos * 103 >> 10 & 0x000f000f000f000f // each quarter / 10
	return high | (twos-high*10)<<8
}

// putWhole writes n, which is below 1e8, into eight bytes and returns how many count.
func putWhole(dst []byte, n uint32) int {
	digits := eightDigits(n)
	zeros := bits.TrailingZeros64(digits|1<<56) &^ 7
	binary.LittleEndian.PutUint64(dst, (digits|eightZeros)>>zeros)
	return 8 - zeros/8
}

// putFraction writes eight decimals and returns how many come before the trailing zeros.
func putFraction(dst []byte, n uint32) int {
	digits := eightDigits(n)
	binary.LittleEndian.PutUint64(dst, digits|eightZeros)
	return 8 - bits.LeadingZeros64(digits)/8
}

func putLongNumber(room *[numberRoom]byte, f float64) int {
	if abs := math.Abs(f); abs >= 1e-6 && abs <= MaxInt {
		return len(strconv.AppendFloat(room[:0], f, 'f', -1, 64))
	}
	text := strconv.AppendFloat(room[:0], f, 'e', -1, 64)
	sign := bytes.IndexByte(text, 'e') + 1
	if text[sign+1] == '0' {
		text = slices.Delete(text, sign+1, sign+2)
	}
	if text[sign] == '+' {
		text = slices.Delete(text, sign, sign+1)
	}
	return len(text)
}
