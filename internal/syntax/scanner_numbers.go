package syntax

import (
	"bytes"
	"math"
)

// This file reads short arrays of numbers, such as a position or the results of a message. Setting out on a run, as
// scanner_runs.go does, would cost more than reading them.

// FirstNumbers steps into an array, and reads into room the numbers with which it starts, as many as fit. It may leave
// some for Next and Numbers. If it reports the end of the array, it has stepped out of that.
func (s *Scanner) FirstNumbers(room []float64, array *Container) (count int, isAtEnd bool) {
	p := &s.parser
	if p.cbor {
		*array = s.Enter(ArrayShape)
		count, p.pos = cborNumbers(room[:min(len(room), max(array.left, 0))], p.data, p.pos)
		if array.left -= count; array.left != 0 {
			return count, false
		}
		p.depth--
		return count, true
	}
	s.hasLongNumbers = false
	count, end, isAtEnd := s.jsonNumberArray(room, p.pos)
	if p.pos = end; !isAtEnd {
		*array, p.depth = Container{closer: ']', started: count > 0}, p.depth+1
	}
	return count, isAtEnd
}

// jsonNumberArray reads numbers from the array whose bracket is at i. It returns the end of the last that it read, or
// of the array if it has read all of that.
func (s *Scanner) jsonNumberArray(room []float64, i int) (count, end int, isAtEnd bool) {
	for end = i + 1; ; { // i is at the bracket or a comma
		var next byte
		if i++; !s.hasLongNumbers {
			if count, i, next = s.decimals(room, count, i); next == ']' {
				return count, i + 1, true
			}
		}
		if next == 0 { // at an item that has not been read
			if count == len(room) {
				break
			}
			if s.window(i).at(0) <= ' ' {
				i, _ = s.token(i)
			}
			f, after := jsonNumber(s.parser.data, i, s.parser.Limits.MaxDigits)
			if after < 0 {
				break
			}
			room[count], count, i, s.hasLongNumbers = f, count+1, after, true
		}
		w := s.window(i)
		if w.at(0) <= ' ' {
			i, w = s.token(i)
		}
		if w.at(0) == ']' {
			return count, i + 1, true
		}
		if w.at(0) != ',' {
			return count, i, false
		}
	}
	if count > 0 {
		end = bytes.LastIndexByte(s.parser.data[:i], ',') // for Next to step over
	}
	return count, end, false
}

// decimals reads items into room[count:], from one at i or the space before it. They have at most exactDigits digits,
// and no exponent. It stops after one that no comma follows, and returns the byte there, or else at the start of an
// item, and returns 0. It calls nothing, and so keeps all in registers.
func (s *Scanner) decimals(room []float64, count, i int) (_, end int, next byte) {
	for uint(count) < uint(len(room)) {
		w, length := s.window(i), 1
		mantissa, sign := uint64(w.at(0))-'0', 1.0
		if mantissa > 9 {
			if isSpace(w.at(0)) {
				i += w.spaceWidth()
				continue
			}
			if mantissa, sign, length = uint64(w.at(1))-'0', -1, 2; w.at(0) != '-' || mantissa > 9 {
				break
			}
		}
		for ; w.at(length)-'0' <= 9 && mantissa-1 < 1e14; length++ { // a leading zero stands alone
			mantissa = mantissa*10 + uint64(w.at(length)-'0')
		}
		f := float64(int64(mantissa))
		if w.at(length) == '.' {
			length++
			point := length
			for ; w.at(length)-'0' <= 9 && length <= exactDigits; length++ {
				mantissa = mantissa*10 + uint64(w.at(length)-'0')
			}
			if length == point {
				break
			}
			// Both operands are exact, so the quotient is correctly rounded.
			f = float64(int64(mantissa)) / PowersOfTen[(length-point)&15]
		}
		if room[count], next = sign*f, w.at(length); next != ',' {
			if next != ']' && !isSpace(next) {
				break
			}
			return count + 1, i + length, next
		}
		count, i = count+1, i+length+len(",")
	}
	return count, i, 0
}

// Position reads a longitude, a latitude and an altitude, which is NaN if there is none. All are finite, but may be
// out of range. A CBOR integer of degrees is divided by scale.
func (s *Scanner) Position(scale float64) (lon, lat, altitude float64, ok bool) {
	lon, lat, altitude, end := s.position(s.parser.pos, scale)
	if end >= 0 {
		s.parser.pos = end
	}
	return lon, lat, altitude, end >= 0
}

// position returns an end of -1 where it declines.
func (s *Scanner) position(i int, scale float64) (lon, lat, altitude float64, end int) {
	if s.parser.cbor {
		return cborPosition(s.parser.data, i, scale)
	}
	if numbers := [3]float64{2: math.NaN()}; s.window(i).at(0) == '[' {
		if count, end, isAtEnd := s.jsonNumberArray(numbers[:], i); isAtEnd && count >= 2 {
			return numbers[0], numbers[1], numbers[2], end
		}
	}
	return 0, 0, 0, -1
}
