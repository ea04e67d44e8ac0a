package apply

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/mapping"
)

// scaling multiplies by a scale and adds an offset, in exact arithmetic on the decimals, so that 3 times 0.1 is 0.3.
// A nil one changes nothing.
type scaling struct {
	scale, offset *big.Rat
	// The same as (x*times + plus) / over. They are whole, or NaN where a float64 cannot hold one.
	times, plus, over float64
}

func scalingOf(c *mapping.Column) *scaling {
	if c.Scale == "" && c.Offset == "" {
		return nil
	}
	s := &scaling{scale: cmp.Or(c.Scale, "1").Rat(), offset: cmp.Or(c.Offset, "0").Rat()}
	product := func(a, b *big.Int) float64 {
		if f, _ := new(big.Int).Mul(a, b).Float64(); math.Abs(f) < syntax.MaxInt {
			return f
		}
		return math.NaN()
	}
	s.times, s.plus = product(s.scale.Num(), s.offset.Denom()), product(s.offset.Num(), s.scale.Denom())
	s.over = product(s.scale.Denom(), s.offset.Denom())
	return s
}

// of takes a number for its shortest decimal, which is the cell's unless that has more digits than a float64.
func (s *scaling) of(f float64) float64 {
	if s == nil || math.IsInf(f, 0) {
		return f
	}
	for _, power := range syntax.PowersOfTen[:8] {
		if whole := math.Round(f * power); whole/power == f {
			// While every term is a whole number that a float64 holds, only the quotient is rounded.
			if a, b := whole*s.times, s.plus*power; math.Abs(a)+math.Abs(b) < syntax.MaxInt/2 &&
				s.over*power < syntax.MaxInt {
				return (a + b) / (s.over * power)
			}
			break
		}
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(f, 'g', -1, 64))
	f, _ = exact.Add(exact.Mul(exact, s.scale), s.offset).Float64()
	return f
}

// ofBound turns a sign such as "<" round under a negative scale.
func (s *scaling) ofBound(sign string) string {
	if s == nil || s.scale.Sign() > 0 {
		return sign
	}
	return strings.NewReplacer("<", ">", ">", "<", "≤", "≥", "≥", "≤").Replace(sign)
}
