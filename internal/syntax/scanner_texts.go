package syntax

import (
	"bytes"
	"math"
	"strconv"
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
	s.room = make([]byte, 0, least+min(len(s.Rest())/2, len(s.Input())/4, largestShared))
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
	key := s.Text()
	s.PassColon()
	return key
}

// PassColon steps from a key to its value.
func (s *Scanner) PassColon() {
	if p := &s.parser; !p.cbor {
		if p.pos = spaceEnd(p.data, after(p.data, p.pos, ':')); p.pos < 0 {
			s.Fail()
		}
	}
}

// Text reads the next value, which must be a text. That is not to be changed, and lasts as what is in Room does.
func (s *Scanner) Text() []byte {
	text, ok := s.everydayText()
	if !ok {
		text, _ = s.text(s.room)
	}
	return text
}

// everydayText reads a text that is all of everydayEnd, and in CBOR has a short head.
func (s *Scanner) everydayText() ([]byte, bool) {
	p := &s.parser
	data, i := p.data, p.pos
	switch {
	case uint(i) >= uint(len(data)):
	case p.cbor:
		if end := shortTextEnd(data, i); end >= 0 {
			p.pos = end
			return data[i+1 : end], true
		}
	case data[i] == '"':
		if end := everydayEnd(data, i+1); uint(end) < uint(len(data)) && data[end] == '"' {
			p.pos = end + 1
			return data[i+1 : end], true
		}
	}
	return nil, false
}

// text returns a part of the input or else, where there is an escape, dst with the text appended.
func (s *Scanner) text(dst []byte) (text []byte, isAppended bool) {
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
		text, isAppended, err = p.jsonString(dst)
	}
	if err != nil {
		s.Fail()
		return nil, false
	}
	return text, isAppended
}

// AppendText reads a text, and appends what AppendString would put between the quotes. It also reports whether that
// has an escape.
func (s *Scanner) AppendText(dst []byte) (_ []byte, hasEscape bool) {
	start := len(dst)
	if text, ok := s.everydayText(); ok {
		return append(dst, text...), false
	}
	if text, isAppended := s.text(dst); isAppended {
		dst = text
	} else {
		dst = append(dst, text...)
	}
	if everydayEnd(dst, start) == len(dst) {
		return dst, false
	}
	end := len(dst)
	dst = AppendString(dst, dst[start:end])
	return append(dst[:start], dst[end+1:len(dst)-1]...), len(dst)-end > end-start+len(`""`)
}

// AppendNumber reads a number as Number does, and appends it as the function AppendNumber would.
func (s *Scanner) AppendNumber(dst []byte) ([]byte, bool) {
	if p := &s.parser; !p.cbor {
		if end := shortestEnd(p.data, p.pos); end >= 0 && end-p.pos <= p.Limits.MaxDigits {
			dst, p.pos = append(dst, p.data[p.pos:end]...), end
			return dst, true
		}
	}
	f, ok := s.Number()
	if !ok {
		return dst, false
	}
	return AppendNumber(dst, f), true
}

// shortestEnd returns the end of the JSON number at i if that is spelt as AppendNumber would spell it, and else -1.
// It takes no chance on long numbers: only decimals of up to 15 digits are sure to have distinct floats.
func shortestEnd(data []byte, i int) int {
	start := i
	if byteAt(data, i) == '-' {
		i++
	}
	first := i
	for byteAt(data, i)-'0' <= 9 {
		i++
	}
	if i == first || data[first] == '0' && (i > first+1 || byteAt(data, i) != '.') {
		return -1
	}
	if byteAt(data, i) == '.' {
		for i++; byteAt(data, i)-'0' <= 9; {
			i++
		}
		// It may lack decimals, end in a zero, or be small enough for an exponent.
		if data[i-1] <= '0' || bytes.HasPrefix(data[first:], []byte("0.000000")) {
			return -1
		}
	}
	if i-start > exactDigits || byteAt(data, i)|0x20 == 'e' {
		return -1
	}
	return i
}

// AppendScalar reads a text, a number that a float64 holds, or a boolean, and appends it as AppendValue does.
func (s *Scanner) AppendScalar(dst []byte) ([]byte, bool) {
	switch s.Peek() {
	case TextShape:
		dst, _ = s.AppendText(append(dst, '"'))
		return append(dst, '"'), true
	case NumberShape:
		return s.AppendNumber(dst)
	default:
		truth, ok := s.Bool()
		if ok {
			dst = strconv.AppendBool(dst, truth)
		}
		return dst, ok
	}
}

// AppendValue reads the next value, and appends it as Node.AppendJSON does.
func (s *Scanner) AppendValue(dst []byte) []byte {
	switch shape := s.Peek(); {
	case shape != ArrayShape && shape != ObjectShape:
		if longer, ok := s.AppendScalar(dst); ok {
			return longer
		}
	case s.parser.depth >= s.parser.Limits.MaxDepth:
	case shape == ArrayShape:
		dst = append(dst, '[')
		for array := s.Enter(shape); s.Next(&array); {
			dst = append(s.AppendValue(dst), ',')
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
		dst, _ = s.AppendText(append(dst, '"'))
		s.PassColon()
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
		dst = append(s.AppendValue(append(dst, '"', ':')), ',')
	}
	return Close(dst, '}')
}

// AppendPosition reads a position as Position does, and appends it as a JSON array.
func (s *Scanner) AppendPosition(dst []byte, scale float64) (_ []byte, numbers [3]float64, ok bool) {
	spelt, i := s.Rest(), 0
	if numbers[0], numbers[1], numbers[2], ok = s.Position(scale); !ok {
		return dst, numbers, false
	}
	for k, before := range []byte("[,,") {
		if math.IsNaN(numbers[k]) {
			break
		}
		dst = append(dst, before)
		if !s.parser.cbor {
			start := spaceEnd(spelt, i+bytes.IndexByte(spelt[i:], before)+1)
			if i = shortestEnd(spelt, start); i >= 0 {
				dst = append(dst, spelt[start:i]...)
				continue
			}
			i = start
		}
		dst = AppendNumber(dst, numbers[k])
	}
	return append(dst, ']'), numbers, true
}
