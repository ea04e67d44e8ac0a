package syntax

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// wordDigits is as many digits as always fit in a uint64.
const wordDigits = 19

// exactDigits is as many digits as a float64 always holds exactly.
const exactDigits = 15

// ScanNumber reads the JSON number at data[i:], and returns the nearest float64 and where the number ends. It
// declines, with an end of -1, what is malformed, beyond the range of a float64, or an integer beyond MaxInt.
func ScanNumber(data []byte, i int) (f float64, end int) {
	var sign, mantissa uint64
	if uint(i) < uint(len(data)) && data[i] == '-' {
		sign, i = 1<<63, i+1
	}
	start := i
	for ; uint(i) < uint(len(data)) && uint64(data[i])-'0' <= 9; i++ {
		mantissa = mantissa*10 + (uint64(data[i]) - '0')
	}
	digits, exponent := i-start, 0
	if digits != 1 && (digits == 0 || data[start] == '0') {
		return 0, -1
	}
	if uint(i) < uint(len(data)) && data[i] == '.' {
		i++
		point := i
		for i >= 0 && i <= len(data)-8 { // up to eight digits at a time
			word := binary.LittleEndian.Uint64(data[i : i+8])
			count := bits.TrailingZeros64(nonDigits(word)) / 8
			if count < 4 { // so few are quicker one by one
				break
			}
			mantissa, i = mantissa*wholePowersOfTen[count]+joinDigits(word<<((64-8*count)&63)), i+count
			if next := byte(word >> (8 * count & 63)); count < 8 && next|0x20 != 'e' && digits+i-point <= exactDigits {
				return withSign(float64(int64(mantissa))/PowersOfTen[(i-point)&15], sign), i
			} else if count < 8 {
				break
			}
		}
		for ; uint(i) < uint(len(data)) && uint64(data[i])-'0' <= 9; i++ {
			mantissa = mantissa*10 + (uint64(data[i]) - '0')
		}
		if exponent = point - i; exponent == 0 {
			return 0, -1
		}
		digits -= exponent
	}
	if uint(i) < uint(len(data)) && data[i]|0x20 == 'e' {
		written, direction := 0, 1
		if i++; uint(i) < uint(len(data)) && (data[i]-'+')&^2 == 0 { // the signs stand on either side of the comma
			direction, i = ','-int(data[i]), i+1
		}
		first := i
		for ; uint(i) < uint(len(data)) && data[i]-'0' <= 9; i++ {
			written = written*10 + int(data[i]-'0')
		}
		if exponent += direction * written; uint(i-first-1) > 5 { // none, or so many digits that it may have overflowed
			return scanByStrconv(data[:i], start, sign)
		}
	}
	if digits <= wordDigits && mantissa <= MaxInt && uint(-exponent) < uint(len(PowersOfTen)) {
		// Both operands are exact, so the quotient is correctly rounded.
		return withSign(float64(int64(mantissa))/PowersOfTen[-exponent], sign), i
	}
	return scanInexact(data[:i], start, sign, mantissa, digits, exponent)
}

// scanInexact goes on for ScanNumber with a number that ends where data does, and whose digits begin at start.
func scanInexact(data []byte, start int, sign, mantissa uint64, digits, exponent int) (float64, int) {
	var slack uint64
	if len(data)-start == digits {
		return 0, -1 // an integer
	}
	if digits > wordDigits {
		mantissa, exponent, slack = shortened(data[start:], mantissa, digits, exponent)
	}
	if f := scaled(mantissa, exponent, slack); f >= 0 {
		return withSign(f, sign), len(data)
	}
	return scanByStrconv(data, start, sign)
}

func scanByStrconv(data []byte, start int, sign uint64) (float64, int) {
	f, err := strconv.ParseFloat(string(data[start:]), 64)
	if err != nil {
		return 0, -1
	}
	return withSign(f, sign), len(data)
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

// shortened returns what scaled needs for a text that starts with more digits than a word holds. The mantissa has
// overflowed, unless enough of them are leading zeros.
func shortened(text []byte, mantissa uint64, digits, exponent int) (_ uint64, _ int, slack uint64) {
	i := 0
	if text[0] == '0' {
		for i, digits = len("0."), digits-1; digits > 0 && text[i] == '0'; i++ {
			digits--
		}
	}
	if digits <= wordDigits {
		return mantissa, exponent, 0
	}
	for mantissa = 0; mantissa < 1e18; i++ {
		if text[i] != '.' {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
	}
	return mantissa, exponent + digits - wordDigits, 1
}

var wholePowersOfTen = [...]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
}

// wordAt returns the eight bytes at data[i:], the first lowest.
func wordAt(data []byte, i int) uint64 { return binary.LittleEndian.Uint64(data[i : i+8 : i+8]) }

// byteAt returns data[i], or 0 if there is none.
func byteAt(data []byte, i int) byte {
	if uint(i) < uint(len(data)) {
		return data[i]
	}
	return 0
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
