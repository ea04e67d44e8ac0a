package syntax

import (
	"bytes"
	"math"
	"math/bits"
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
		array.left -= count
		return count, false
	}
	count, end, isAtEnd := s.jsonNumberArray(room, p.pos)
	if p.pos = end; !isAtEnd {
		*array, p.depth = Container{closer: ']', started: count > 0}, p.depth+1
	}
	return count, isAtEnd
}

// jsonNumberArray reads numbers from the array whose bracket is at i. It returns the end of the last that it read, or
// of the array if it has read all of that.
func (s *Scanner) jsonNumberArray(room []float64, i int) (count, end int, isAtEnd bool) {
	for end = i + 1; ; {
		var next byte
		if count, i, next = s.decimals(room, count, i+1); next == 0 { // at an item that it has not read
			if count == len(room) {
				break
			}
			f, after := jsonNumber(s.parser.data, i, s.parser.Limits.MaxDigits)
			if after < 0 {
				break
			}
			room[count], count, i = f, count+1, after
		}
		if next != ']' {
			i, next = s.token(i)
		}
		if next != ',' {
			if next == ']' {
				return count, i + 1, true
			}
			return count, i, false
		}
	}
	if count > 0 {
		end = bytes.LastIndexByte(s.parser.data[:i], ',') // for Next to step over
	}
	return count, end, false
}

// decimalDigits is the most that decimals reads of a number.
const decimalDigits = exactDigits

// decimals reads items into room[count:], from one at i or the space before it. They have at most seven digits before
// any point, at most decimalDigits in all, and no exponent. It stops after one that no comma follows, and returns the
// byte there, or else at the start of an item, and returns 0. It takes no branch on a length below nine.
func (s *Scanner) decimals(room []float64, count, i int) (_, end int, next byte) {
	for uint(count) < uint(len(room)) {
		w, sign := s.window(i), 0
		if c := w.at(0); c < '0' {
			if isSpace(c) {
				i += w.spaceWidth()
				continue
			}
			if c != '-' {
				break
			}
			w, sign = w.plus(1), 1
		}
		word := w.word(0)
		stops := nonDigits(word)
		if stops == 0 || byte(stops) != 0 || word&0xf0ff == '0'<<8|'0' {
			break
		}
		whole := bits.TrailingZeros64(stops) / 8
		length := whole
		if w.at(whole) == '.' {
			word ^= (word ^ w.word(1)) &^ beforeStop(stops) // the decimals move up, over the point
			stops = nonDigits(word)
			if length = bits.TrailingZeros64(stops) / 8; length == whole {
				break
			}
			length += len(".")
		}
		// The digits that are missing from the word count as zeros at the end.
		mantissa, decimals := joinDigits(word&beforeStop(stops)), 8-whole
		if next = w.at(length); next-'0' <= 9 {
			word = w.word(length)
			if stops = nonDigits(word); stops == 0 {
				break
			}
			length += bits.TrailingZeros64(stops) / 8
			mantissa, decimals, next = mantissa*1e7+joinDigits(word&beforeStop(stops)<<8), decimals+7, w.at(length)
		}
		// Both operands are exact, so the quotient is correctly rounded.
		room[count] = withSign(float64(int64(mantissa))/PowersOfTen[decimals&15], uint64(sign)<<63)
		if next != ',' {
			if next != ']' && !isSpace(next) {
				break
			}
			return count + 1, i + sign + length, next
		}
		count, i = count+1, i+sign+length+len(",")
	}
	return count, i, 0
}

// beforeStop returns a mask of the bytes before the first whose top bit is set.
func beforeStop(stops uint64) uint64 { return (stops&-stops)>>7 - 1 }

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
