package syntax

import "math"

// FromHalf returns the number that some bits are in half precision.
func FromHalf(half uint16) float64 {
	sign := uint64(half>>15) << 63
	switch magnitude := uint64(half & 0x7fff); {
	case magnitude < 0x0400:
		return withSign(float64(magnitude)*0x1p-24, sign)
	case magnitude < 0x7c00:
		return math.Float64frombits(sign | (magnitude<<42 + (1023-15)<<52))
	case magnitude == 0x7c00:
		return withSign(math.Inf(1), sign)
	}
	return math.NaN()
}

// nearestHalf rounds f, which is not NaN, to half precision, ties to even.
func nearestHalf(f float64) uint16 {
	sign := uint16(math.Float64bits(f) >> 63 << 15)
	switch abs := math.Abs(f); {
	case abs < 0x1p-14:
		return sign | uint16(math.RoundToEven(abs*0x1p24))
	case abs < 65520:
		bits := math.Float64bits(abs) - (1023-15)<<52
		return sign | uint16((bits+(1<<41-1)+bits>>42&1)>>42)
	}
	return sign | 0x7c00
}

// RoundToHalf returns f in half precision, unless that would make it infinite or zero.
func RoundToHalf(f float64) float64 {
	if rounded := FromHalf(nearestHalf(f)); rounded != 0 && !math.IsInf(rounded, 0) {
		return rounded
	}
	return f
}
