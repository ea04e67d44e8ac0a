package syntax

import (
	"encoding/binary"
	"math"
	"math/bits"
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
	room[0] = '-'
	n, abs := int(math.Float64bits(f)>>63), math.Abs(f)
	// Decimals of up to 15 digits have distinct floats, so one that gives f back is the shortest.
	scaled := int64(abs*1e8 + 0.5)
	if !(abs < 1e7) || float64(scaled)/1e8 != abs || scaled < 100 && scaled != 0 {
		return n + putShortest((*[numberRoom - 1]byte)(room[n:]), abs)
	}
	whole, fraction := uint64(scaled)/1e8, uint64(scaled)%1e8
	if whole < 1e4 { // putWhole, at half the work
		hundreds := uint32(whole) * 10486 >> 20
		twos := hundreds | (uint32(whole)-hundreds*100)<<16
		tens := twos * 103 >> 10 & 0x000f000f
		digits := tens | (twos-tens*10)<<8
		zeros := bits.TrailingZeros32(digits|1<<24) & 24
		binary.LittleEndian.PutUint32(room[n:n+4:n+4], (digits|0x30303030)>>zeros)
		n += 4 - zeros/8
	} else {
		n += putWhole(room[n:], uint32(whole))
	}
	if fraction == 0 {
		return n
	}
	digits := eightDigits(uint32(fraction))
	room[n] = '.'
	binary.LittleEndian.PutUint64(room[n+1:n+9:n+9], digits|eightZeros)
	return n + 9 - bits.LeadingZeros64(digits)/8
}

// putShortest is putNumber for any positive number.
func putShortest(room *[numberRoom - 1]byte, f float64) int {
	digits, exponent := shortest(f)
	if digits < 1e16 {
		digits, exponent = digits*10, exponent-1
	}
	for digits < 1e16 { // a subnormal number
		digits, exponent = digits*10, exponent-1
	}
	upper := uint32(digits / 1e8)
	first, middle, last := byte('0'+upper/1e8), eightDigits(upper%1e8), eightDigits(uint32(digits%1e8))
	count := 17 - bits.LeadingZeros64(last)/8
	if last == 0 {
		count -= bits.LeadingZeros64(middle) / 8
	}
	// The digits go where those after the point belong. Any before it are then moved up.
	point, start := exponent+17, 1
	isPlain := f >= 1e-6 && f <= MaxInt
	if isPlain && point <= 0 {
		binary.LittleEndian.PutUint64(room[:], eightZeros^('0'^'.')<<8)
		start = (2 - point) & 7
	}
	room[start] = first
	binary.LittleEndian.PutUint64(room[start+1:], middle|eightZeros)
	binary.LittleEndian.PutUint64(room[start+9:], last|eightZeros)
	switch {
	case !isPlain:
		room[0], room[1] = first, '.'
		return putExponent(room, count+min(count-1, 1), point-1)
	case point <= 0:
		return start + count
	case point < 8:
		head, before := uint64(first)|(middle|eightZeros)<<8, uint64(1)<<(8*point&63)-1
		binary.LittleEndian.PutUint64(room[:], head&before|head<<8&^before)
	default:
		copy(room[:point], room[1:])
	}
	if room[point] = '.'; count <= point {
		return point
	}
	return count + 1
}

// putExponent writes an exponent at a position, and returns where it ends.
func putExponent(room *[numberRoom - 1]byte, at, exponent int) int {
	room[at], room[at+1] = 'e', '-'
	if at++; exponent < 0 {
		at, exponent = at+1, -exponent
	}
	return at + putWhole(room[at:], uint32(exponent))
}

// shortest returns the decimal with the fewest digits that reads back as the positive f, and the nearest of those, by
// Giulietti's method, Schubfach. Its digits may end in zeros.
//
// The numbers that read back as f form an interval. The exponent is such that the interval holds at least one
// multiple of its power of ten, and at most one of the next power. Only the multiples beside f need be tried.
func shortest(f float64) (digits uint64, exponent int) {
	significand, power := math.Float64bits(f)&(1<<52-1), int(math.Float64bits(f)>>52)
	var isLopsided uint64 // at a power of two, the float below is half as far as the one above
	if significand == 0 && power > 1 {
		isLopsided = 1
	}
	if power > 0 {
		significand, power = significand|1<<52, power-1
	}
	power -= 1074
	const log10Of2, log10OfFourThirds = 1262611, 524031 // times 2²²
	exponent = (power*log10Of2 - int(isLopsided)*log10OfFourThirds) >> 22
	scale, shift := widePowers[-exponent-leastPower], (power+log2OfPower(-exponent)+1)&63

	// These are in quarters of the power of ten. The ends belong to the interval if the significand is even.
	quarters := scale.times(4 * significand << shift)
	lowest := scale.times((4*significand-2+isLopsided)<<shift) + significand&1
	highest := scale.times((4*significand+2)<<shift) - significand&1

	// Which case holds is as good as random, so they are told apart without a branch.
	below, tenBelow := quarters/4, quarters/40*10
	digits = (quarters + 1 + below&1) / 4 // the nearer, and of two the even one
	if 4*below < lowest {
		digits = below + 1
	}
	if 4*below+4 > highest {
		digits = below
	}
	if 4*tenBelow >= lowest {
		digits = tenBelow
	}
	if 4*tenBelow+40 <= highest {
		digits = tenBelow + 10
	}
	return digits, exponent
}

// times returns the product less its lowest 128 bits, made odd unless those are as good as zero.
func (p widePower) times(n uint64) uint64 {
	carried, _ := bits.Mul64(p.low, n)
	high, low := bits.Mul64(p.high, n)
	low, carry := bits.Add64(low, carried, 0)
	_, isInexact := bits.Sub64(1, low, 0)
	return (high + carry) | isInexact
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
	zeros := bits.TrailingZeros64(digits|1<<56) & 56
	binary.LittleEndian.PutUint64(dst, (digits|eightZeros)>>zeros)
	return 8 - zeros/8
}
