package syntax

import (
	"bytes"
	"math"
	"strconv"

	"github.com/paulmach/orb"
)

// This file spells values as compact JSON while it reads them.

// AppendNumber reads a number as Number does, and appends it as the function AppendNumber would.
func (s *Scanner) AppendNumber(dst []byte) ([]byte, bool) {
	if p := &s.parser; !p.cbor {
		if length := s.window(p.pos).shortestLength(); length > 0 {
			p.pos += length
			return append(dst, p.data[p.pos-length:p.pos]...), true
		}
	}
	f, ok := s.Number()
	if !ok {
		return dst, false
	}
	return AppendNumber(dst, f), true
}

// shortestLength returns the length of the JSON number with which a window starts, if that is spelt as AppendNumber
// would spell it, and else 0. It takes no chance on long numbers: only decimals of up to 15 digits are sure to have
// distinct floats.
func (w window) shortestLength() int {
	first := 0
	if w.at(0) == '-' {
		first = 1
	}
	k := first
	for k <= exactDigits && w.at(k)-'0' <= 9 {
		k++
	}
	if k == first || w.at(first) == '0' && k > first+1 || k == 2 && uint16(w.word(0)) == '-'|'0'<<8 && w.at(k) != '.' {
		return 0
	}
	if w.at(k) == '.' {
		for k++; k <= exactDigits && w.at(k)-'0' <= 9; {
			k++
		}
		// It may lack decimals, end in a zero, or be small enough for an exponent.
		if w.at(k-1) <= '0' || w.word(first) == eightZeros^('0'^'.')<<8 {
			return 0
		}
	}
	if k > exactDigits || w.at(k)|0x20 == 'e' {
		return 0
	}
	return k
}

// KeepValue reads the next value, and returns it as AppendValue spells it.
func (s *Scanner) KeepValue() string {
	p := &s.parser
	if w := s.window(p.pos); !p.cbor && w.at(0) == '"' {
		if length := w.plainBytes(1) + len(`""`); w.at(length-1) == '"' {
			p.pos += length
			return s.KeepCopy(p.data[p.pos-length : p.pos])
		}
	}
	return s.KeepCopy(s.AppendValue(s.scratch[:0]))
}

// AppendValue reads the next value, and appends it as Node.AppendJSON does.
func (s *Scanner) AppendValue(dst []byte) []byte {
	if s.canEnter() {
		return s.appendContainer(dst)
	}
	return s.appendScalar(dst)
}

func (s *Scanner) canEnter() bool {
	return s.Peek() >= ArrayShape && s.parser.depth < s.parser.Limits.MaxDepth
}

// appendScalar is AppendValue where the scanner cannot enter the value.
func (s *Scanner) appendScalar(dst []byte) []byte {
	switch s.Peek() {
	case TextShape:
		dst, _ = s.AppendText(append(dst, '"'))
		return append(dst, '"')
	case NumberShape:
		if s.Null() {
			return append(dst, "null"...)
		}
		if longer, ok := s.AppendNumber(dst); ok {
			return longer
		}
	default:
		if truth, ok := s.Bool(); ok {
			return strconv.AppendBool(dst, truth)
		}
	}
	text, err := s.Node().AppendJSON(nil)
	if err != nil {
		s.Fail()
	}
	return append(dst, text...)
}

// appendContainer calls itself and not AppendValue: the compiler would then move dst to the heap, and with the scratch
// the whole scanner.
func (s *Scanner) appendContainer(dst []byte) []byte {
	var keys keysSoFar
	shape, brackets := s.Peek(), "[]"
	if shape == ObjectShape {
		brackets = "{}"
	}
	dst = append(dst, brackets[0])
	for container := s.Enter(shape); s.Next(&container); dst = append(dst, ',') {
		if start := len(dst); shape == ObjectShape {
			dst, _ = s.AppendText(append(dst, '"'))
			if s.PassColon(); !keys.add(dst, start) {
				s.Fail()
			}
			dst = append(dst, '"', ':')
		}
		if s.canEnter() {
			dst = s.appendContainer(dst)
		} else {
			dst = s.appendScalar(dst)
		}
	}
	return Close(dst, brackets[1])
}

// keysSoFar has the keys of an object that is being spelt.
type keysSoFar struct {
	count int
	few   [12]span
	many  map[string]bool // the rest
}

// add takes the key with which the text ends, and reports whether it is new.
func (k *keysSoFar) add(spelt []byte, start int) bool {
	key := spelt[start:]
	for _, earlier := range k.few[:k.count] {
		if bytes.Equal(spelt[earlier.start:earlier.end], key) {
			return false
		}
	}
	switch {
	case k.count < len(k.few):
		k.few[k.count] = span{uint32(start), uint32(len(spelt))}
		k.count++
	case k.many == nil:
		k.many = map[string]bool{string(key): true}
	case k.many[string(key)]:
		return false
	default:
		k.many[string(key)] = true
	}
	return true
}

// AppendPosition reads a position as Position does, and appends it as a JSON array. It may have consumed input and yet
// report false. If it must be on Earth, any other is a fault.
func (s *Scanner) AppendPosition(dst []byte, scale float64, mustBeOnEarth bool) (_ []byte, ok bool) {
	if s.parser.cbor || mustBeOnEarth {
		lon, lat, altitude, ok := s.Position(scale)
		if ok && mustBeOnEarth && !OnEarth(orb.Point{lon, lat}) {
			s.Fail()
		}
		if dst = AppendNumber(append(AppendNumber(append(dst, '['), lon), ','), lat); ok && !math.IsNaN(altitude) {
			dst = AppendNumber(append(dst, ','), altitude)
		}
		return append(dst, ']'), ok
	}
	// Most numbers are spelt as they will be kept, and need not be converted at all.
	p, count := &s.parser, 0
	w := s.window(p.pos)
	for before := byte('['); w.at(0) == before; before, count = ',', count+1 {
		if p.pos++; w.at(1) <= ' ' {
			p.pos, _ = s.token(p.pos)
		}
		if dst, ok = s.AppendNumber(append(dst, before)); !ok {
			return dst, false
		}
		if w = s.window(p.pos); w.at(0) <= ' ' {
			p.pos, w = s.token(p.pos)
		}
	}
	if w.at(0) != ']' || count < 2 || count > 3 {
		return dst, false
	}
	p.pos++
	return append(dst, ']'), true
}
