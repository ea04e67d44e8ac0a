package syntax

import (
	"encoding/binary"
	"math/big"
)

// PowersOfTen are those that a float64 holds exactly.
var PowersOfTen = [...]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
}

// The powers of ten that reading or writing any float64 may need.
const leastPower, greatestPower = -342, 324

// widePower is the first 128 bits of a power of ten, rounded up.
type widePower struct{ high, low uint64 }

// widePowers starts with that of leastPower. Working them out takes some tens of microseconds.
var widePowers = func() (powers [greatestPower - leastPower + 1]widePower) {
	var first big.Int
	var bytes [16]byte
	keep := func(exponent int, n *big.Int) {
		dropped := uint(n.BitLen() - 128)
		first.Rsh(n, dropped).FillBytes(bytes[:])
		power := widePower{binary.BigEndian.Uint64(bytes[:]), binary.BigEndian.Uint64(bytes[8:])}
		if exponent < 0 || n.TrailingZeroBits() < dropped {
			power.low++ // none ends in 64 ones
		}
		powers[exponent-leastPower] = power
	}
	ten, remainder := big.NewInt(10), new(big.Int)
	for exponent, n := 0, new(big.Int).Lsh(ten, 128); exponent < greatestPower; exponent++ {
		keep(exponent+1, n)
		n.Mul(n, ten)
	}
	for exponent, n := 0, new(big.Int).Lsh(big.NewInt(1), 128-4*leastPower); exponent >= leastPower; exponent-- {
		keep(exponent, n)
		n.QuoRem(n, ten, remainder)
	}
	return powers
}()

// log2OfPower returns the position of the highest bit of a power of ten.
func log2OfPower(exponent int) int { return exponent * 1741647 >> 19 }
