package syntax

import (
	"bytes"
	"math"
	"unsafe"
)

// This file reads texts, and spells values as compact JSON. Both are built where they will stay, in memory that the
// strings of a document share.

// UseRoom gives the scanner memory for texts, which nothing else may write to from then on.
func (s *Scanner) UseRoom(room []byte) { s.room = room[:0] }

// Room returns an empty slice with space for so many bytes. What is appended to it lasts until the next text is read
// or Room is called, or for good if it goes to Keep.
func (s *Scanner) Room(least int) []byte {
	if cap(s.room) < least {
		s.renewRoom(least)
	}
	return s.room
}

func (s *Scanner) renewRoom(least int) {
	const largestShared = 4096
	s.room = make([]byte, 0, max(least, min(least+len(s.Rest()), largestShared)))
}

// Keep turns what has been appended to Room into a string, without a copy. The caller must not write to it again.
func (s *Scanner) Keep(built []byte) string {
	s.room = built[len(built):]
	return unsafe.String(unsafe.SliceData(built), len(built)) //nolint:gosec // The room has moved past these bytes.
}

// KeepCopy returns any text as a string.
func (s *Scanner) KeepCopy(text []byte) string {
	if len(text) == 0 {
		return ""
	}
	return s.Keep(append(s.Room(len(text)), text...))
}

// Key reads a key, which must be a text, as Text does, and steps to its value.
func (s *Scanner) Key() []byte {
	key, p := s.Text(), &s.parser
	if p.cbor {
		return key
	}
	if i := after(p.data, p.pos, ':'); i >= 0 {
		p.pos = spaceEnd(p.data, i)
	} else {
		s.Fail()
	}
	return key
}

// Text reads the next value, which must be a text. That is not to be changed, and lasts as what is in Room does.
func (s *Scanner) Text() []byte {
	p := &s.parser
	if data, i := p.data, p.pos; uint(i) < uint(len(data)) {
		if end := i + 1 + int(data[i]-MajorText); p.cbor {
			if end-i <= 24 && end <= len(data) && everydayEnd(data[:end], i+1) == end {
				p.pos = end
				return data[i+1 : end]
			}
		} else if end = everydayEnd(data, i+1); data[i] == '"' && end < len(data) && data[end] == '"' {
			p.pos = end + 1
			return data[i+1 : end]
		}
	}
	return s.unusualText()
}

func (s *Scanner) unusualText() (text []byte) {
	p := &s.parser
	var err error
	switch start := p.pos; {
	case s.Peek() != TextShape:
		s.Fail()
	case p.cbor:
		var h head
		if h, err = p.rawHead(); err == nil {
			text, err = p.cborString(start, h)
		}
	default:
		text, _, err = p.jsonString(s.Room(32))
	}
	if err != nil {
		s.Fail()
	}
	return text
}

// AppendValue reads the next value, and appends it as Node.AppendJSON does. Here dst may come from Room.
func (s *Scanner) AppendValue(dst []byte) []byte {
	room := s.room
	s.room = nil // or a text with an escape would overwrite dst
	dst = s.appendValue(dst)
	s.room = room
	return dst
}

func (s *Scanner) appendValue(dst []byte) []byte {
	switch shape := s.Peek(); {
	case shape == TextShape:
		return AppendString(dst, s.Text())
	case shape == NumberShape:
		if f, ok := s.Number(); ok {
			return AppendNumber(dst, f)
		}
	case shape == OtherShape:
		if b, ok := s.Bool(); ok {
			return append(dst, [...]string{"false", "true"}[b]...)
		}
	case s.parser.depth >= s.parser.Limits.MaxDepth:
	case shape == ArrayShape:
		dst = append(dst, '[')
		for array := s.Enter(shape); s.Next(&array); {
			dst = append(s.appendValue(dst), ',')
		}
		return Close(dst, ']')
	default:
		return s.appendObject(dst)
	}
	dst, err := s.Node().AppendJSON(dst)
	if err != nil {
		s.Fail()
	}
	return dst
}

func (s *Scanner) appendObject(dst []byte) []byte {
	var few [12]Span // of the keys, in dst
	var many map[string]bool
	keys := few[:0]
	dst = append(dst, '{')
	for object := s.Enter(ObjectShape); s.Next(&object); {
		start := len(dst)
		dst = AppendString(dst, s.Key())
		isRepeated := many[string(dst[start:])]
		for _, earlier := range keys {
			isRepeated = isRepeated || bytes.Equal(dst[earlier.Start:earlier.End], dst[start:])
		}
		switch {
		case isRepeated:
			s.Fail()
		case len(keys) < len(few):
			keys = append(keys, Span{uint32(start), uint32(len(dst))})
		case many == nil:
			many = map[string]bool{string(dst[start:]): true}
		default:
			many[string(dst[start:])] = true
		}
		dst = append(s.appendValue(append(dst, ':')), ',')
	}
	return Close(dst, '}')
}

// AppendNumbersRead appends a JSON array of the numbers that were just read, and a comma. The input was at spelt
// before that. Where it has a number as AppendNumber would write it, that is copied.
func (s *Scanner) AppendNumbersRead(dst []byte, numbers []float64, spelt []byte) []byte {
	dst = append(dst, '[')
	i := 0
	for _, f := range numbers {
		start, isPlain := i, !s.parser.cbor
		if isPlain {
			start = spaceEnd(spelt, spaceEnd(spelt, i)+1)
			for i = start; spelt[i] != ',' && spelt[i] != ']' && spelt[i] > ' '; i++ {
				isPlain = isPlain && spelt[i] <= '9'
			}
		}
		// Decimals of up to 15 digits have distinct floats.
		if isPlain && i-start <= 15 && spelt[i-1] != '0' && math.Abs(f) >= 1e-6 {
			dst = append(append(dst, spelt[start:i]...), ',')
		} else {
			dst = AppendJSONItem(dst, f)
		}
	}
	return append(Close(dst, ']'), ',')
}
