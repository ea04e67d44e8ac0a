package senml

import (
	"encoding/json"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
)

// This file adds numbers as the decimals that they were written as. As floats, 1276020076.001 - 5 would not end
// in .001, nor would 20.1 + 0.2 be 20.3.

// number is a decimal.
type number struct {
	nearest float64
	digits  string // all of them, where the shortest text of nearest may not be the same number
}

func spelt(digits string) number {
	nearest, _ := strconv.ParseFloat(digits, 64) // beyond the range, the nearest is an infinity
	return number{nearest, digits}
}

// exact is nil for an infinity.
func (n number) exact() *big.Rat {
	if n.digits == "" {
		n.digits = strconv.FormatFloat(n.nearest, 'g', -1, 64)
	}
	exact, _ := new(big.Rat).SetString(n.digits)
	return exact
}

func (n number) isSpeltInteger() bool { return n.digits != "" && !strings.ContainsAny(n.digits, ".eE") }

func (n number) value() obsjson.ESValue {
	if n.isSpeltInteger() {
		return obsjson.ValueOf(json.RawMessage(n.digits))
	}
	return obsjson.Float(n.nearest)
}

func (n number) plus(other number) number {
	if other.nearest == 0 {
		return n
	}
	a, b := n.exact(), other.exact()
	if a == nil || b == nil {
		return number{nearest: n.nearest + other.nearest}
	}
	if a.Add(a, b).IsInt() &&
		(n.isSpeltInteger() || other.isSpeltInteger() || math.Abs(n.nearest+other.nearest) < 1e19) {
		return spelt(a.Num().String())
	}
	nearest, _ := a.Float64()
	return number{nearest: nearest}
}

// seconds is a time, to the nanosecond. Its nanoseconds are from 0 up to a second.
type seconds struct{ whole, nanos int64 }

const (
	nanosPerSecond = int64(time.Second)
	// firstAbsolute is the least time that counts from 1970, and not from now (RFC 8428, section 4.5.3).
	firstAbsolute = 1 << 28
)

// seconds reports false for a number that is far beyond any year.
func (n number) seconds() (seconds, bool) {
	if !(math.Abs(n.nearest) < 1e15) {
		return seconds{}, false
	}
	if n.digits == "" && n.nearest == math.Trunc(n.nearest) {
		return seconds{whole: int64(n.nearest)}, true
	}
	exact := n.exact()
	exact.Mul(exact, big.NewRat(nanosPerSecond, 1)).Add(exact, big.NewRat(1, 2))
	nanos := new(big.Int).Div(exact.Num(), exact.Denom())
	whole, rest := nanos.DivMod(nanos, big.NewInt(nanosPerSecond), new(big.Int))
	return seconds{whole.Int64(), rest.Int64()}, true
}

func (s seconds) plus(other seconds) seconds {
	nanos := s.nanos + other.nanos
	return seconds{s.whole + other.whole + nanos/nanosPerSecond, nanos % nanosPerSecond}
}

func secondsOf(t time.Time) seconds { return seconds{t.Unix(), int64(t.Nanosecond())} }

// number is for a time that is not negative.
func (s seconds) number() number {
	if s.nanos == 0 {
		return number{nearest: float64(s.whole)}
	}
	fraction := strconv.FormatInt(nanosPerSecond+s.nanos, 10)[1:]
	return spelt(strconv.FormatInt(s.whole, 10) + "." + strings.TrimRight(fraction, "0"))
}

// decimalFraction is the content of CBOR's tag 4.
type decimalFraction struct {
	_        struct{} `cbor:",toarray"`
	Exponent int32
	Mantissa big.Int
}
