package syntax

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// maxFastDigits is as many digits as always fit in a uint64.
const maxFastDigits = 19

// PowersOfTen are those that a float64 holds exactly.
var PowersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// ScanDecimal reads digits with an optional sign and fraction at data[i:], and returns the
// nearest float64 and where they end. It declines, with an end of -1, what is malformed, has
// over 19 digits or is an integer beyond MaxInt. It stops before an exponent.
func ScanDecimal(data []byte, i int) (f float64, end int) {
	var sign, mantissa uint64
	if i < len(data) && data[i] == '-' {
		sign, i = 1<<63, i+1
	}
	start := i
	for ; uint(i) < uint(len(data)) && data[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(data[i]-'0')
	}
	if i == start || i > start+1 && data[start] == '0' {
		return 0, -1
	}
	if i == len(data) || data[i] != '.' {
		if i-start > maxFastDigits || mantissa > MaxInt {
			return 0, -1
		}
		return withSign(float64(int64(mantissa)), sign), i
	}
	i++
	point := i
	if word := loadWord(data, i); nonDigits(word)&0x80808080 == 0 { // four digits or more
		count := bits.TrailingZeros64(nonDigits(word)) / 8
		mantissa, i = mantissa*wholePowersOfTen[count]+joinDigits(word<<(64-8*count)), i+count
	}
	for ; uint(i) < uint(len(data)) && data[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(data[i]-'0')
	}
	if i == point || i-start-1 > maxFastDigits {
		return 0, -1
	}
	if mantissa > MaxInt {
		return withSign(divideExactly(mantissa, i-point), sign), i
	}
	// Both operands are exact, so the quotient is correctly rounded.
	return withSign(float64(int64(mantissa))/PowersOfTen[i-point], sign), i
}

var wholePowersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}

// loadWord returns the eight bytes at data[i:], the first lowest, or 0 if there are fewer.
func loadWord(data []byte, i int) uint64 {
	if len(data)-i < 8 {
		return 0
	}
	return binary.LittleEndian.Uint64(data[i:])
}

// nonDigits sets the top bit of each byte that is no digit. After a byte that is not ASCII
// it may set one too many.
func nonDigits(word uint64) uint64 {
	word ^= eightZeros
	return (word + 0x7676767676767676 | word) & 0x8080808080808080
}

// joinDigits is the inverse of eightDigits, and ignores the upper half of each byte.
func joinDigits(word uint64) uint64 {
	word = word & 0x0f0f0f0f0f0f0f0f * (10<<8 + 1) >> 8
	word = word & 0x00ff00ff00ff00ff * (100<<16 + 1) >> 16
	return word & 0x0000ffff0000ffff * (10000<<32 + 1) >> 32
}

func withSign(f float64, sign uint64) float64 {
	return math.Float64frombits(math.Float64bits(f) | sign)
}

// divideExactly returns the float64 nearest to mantissa / 10^decimals, for a mantissa too
// long for a float64. It divides in 128 bits and keeps any remainder as a sticky low bit.
func divideExactly(mantissa uint64, decimals int) float64 {
	divisor := uint64(int64(PowersOfTen[decimals]))
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(divisor)
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, divisor<<down)
	if remainder != 0 {
		quotient |= 1
	}
	scale := math.Float64frombits(uint64(1023-62-up+down) << 52)
	return float64(int64(quotient)) * scale
}
