package syntax

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// wordDigits is as many digits as always fit in a uint64.
const wordDigits = 19

// ScanNumber reads the JSON number at data[i:], and returns the nearest float64 and where the number ends. It
// declines, with an end of -1, what is malformed, beyond the range of a float64, or an integer beyond MaxInt.
func ScanNumber(data []byte, i int) (f float64, end int) {
	var sign, mantissa uint64
	if uint(i) < uint(len(data)) && data[i] == '-' {
		sign, i = 1<<63, i+1
	}
	start := i
	for ; uint(i) < uint(len(data)) && data[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(data[i]-'0')
	}
	if i == start || i > start+1 && data[start] == '0' {
		return 0, -1
	}
	wholeEnd, digits, exponent := i, i-start, 0
	if i < len(data) && data[i] == '.' {
		for i++; ; i += 8 {
			word := loadWord(data, i)
			if stops := nonDigits(word); stops != 0 {
				count := bits.TrailingZeros64(stops) / 8 & 7
				mantissa = mantissa*wholePowersOfTen[count] + joinDigits(word<<(56-8*count)<<8)
				i += count
				break
			}
			mantissa = mantissa*1e8 + joinDigits(word)
		}
		if exponent = wholeEnd + 1 - i; exponent == 0 {
			return 0, -1
		}
		digits -= exponent
	}
	if uint(i) < uint(len(data)) && data[i]|0x20 == 'e' {
		var written int64
		if written, i = scanExponent(data, i+1); i < 0 {
			return 0, -1
		}
		exponent = int(max(min(int64(exponent)+written, 1<<30), -1<<30))
	}
	switch {
	case digits <= wordDigits && mantissa <= MaxInt && uint(-exponent) < uint(len(PowersOfTen)):
		// Both operands are exact, so the quotient is correctly rounded.
		return withSign(float64(int64(mantissa))/PowersOfTen[-exponent], sign), i
	case i == wholeEnd:
		return 0, -1
	case digits <= wordDigits:
		f = scaled(mantissa, exponent, 0)
	default:
		f = scaledLong(data[start:], mantissa, digits, exponent)
	}
	if f < 0 {
		if f, _ = strconv.ParseFloat(string(data[start:i]), 64); math.IsInf(f, 0) {
			return 0, -1
		}
	}
	return withSign(f, sign), i
}

// scanExponent reads what follows the e of a number. It stops counting far beyond the length of any input.
func scanExponent(data []byte, i int) (exponent int64, end int) {
	sign := int64(1)
	if uint(i) < uint(len(data)) && (data[i] == '-' || data[i] == '+') {
		sign, i = ','-int64(data[i]), i+1 // the comma stands between the two signs in ASCII
	}
	start := i
	for ; uint(i) < uint(len(data)) && data[i]-'0' <= 9; i++ {
		exponent = min(exponent*10+int64(data[i]-'0'), 1<<40)
	}
	if i == start {
		return 0, -1
	}
	return sign * exponent, i
}

// scaled returns the float64 nearest to mantissa × 10^exponent, by the method of Eisel and Lemire: one
// multiplication by the first 64 bits of the power. The true mantissa may be greater by less than slack, which is 0
// or 1. It returns -1 where those bits cannot tell, as for one number in 700, or where the float is not a normal one.
func scaled(mantissa uint64, exponent int, slack uint64) float64 {
	if mantissa == 0 {
		return 0
	}
	if exponent < leastPower || exponent > greatestPower {
		return -1
	}
	shift := bits.LeadingZeros64(mantissa) & 63
	product, _ := bits.Mul64(mantissa<<shift, widePowers[exponent-leastPower].high)
	top := product >> 63
	half := uint64(1) << (9 + top)
	// The true product is greater by less than 2, and by what the slack adds.
	if half-product&(2*half-1) <= 1+slack<<shift {
		return -1
	}
	biased := 1023 + 63 + log2OfPower(exponent) - shift + int(top)
	if biased < 1 || biased > 2045 {
		return -1
	}
	// The leading bit of the rounded product carries into the exponent.
	return math.Float64frombits(uint64(biased-1)<<52 + (product>>(9+top)+1)>>1)
}

// scaledLong is scaled for a text that starts with more digits than a word holds. The mantissa has overflowed, unless
// enough of them are leading zeros.
func scaledLong(text []byte, mantissa uint64, digits, exponent int) float64 {
	i := 0
	if text[0] == '0' {
		for i, digits = len("0."), digits-1; digits > 0 && text[i] == '0'; i++ {
			digits--
		}
	}
	if digits <= wordDigits {
		return scaled(mantissa, exponent, 0)
	}
	for mantissa = 0; mantissa < 1e18; i++ {
		if text[i] != '.' {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
	}
	return scaled(mantissa, exponent+digits-wordDigits, 1)
}

var wholePowersOfTen = [...]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7}

// loadWord returns the eight bytes at data[i:], the first lowest, with zeros for those past the end.
func loadWord(data []byte, i int) (word uint64) {
	if len(data)-i >= 8 {
		return binary.LittleEndian.Uint64(data[i:])
	}
	for k := len(data) - 1; k >= i; k-- {
		word = word<<8 | uint64(data[k])
	}
	return word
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
