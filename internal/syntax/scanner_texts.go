package syntax

import (
	"bytes"
	"encoding/binary"
	"math"
	"strconv"
	"unicode/utf8"
	"unsafe"

	"github.com/paulmach/orb"
)

// This file reads texts, and spells values as compact JSON. Both are built where they will stay, in memory that the
// strings of a document share.

// UseRoom gives the scanner memory for texts, which nothing else may write to from then on.
func (s *Scanner) UseRoom(room []byte) { s.room, s.kept = room[:len(room):len(room)], 0 }

// Room returns an empty slice with space for so many bytes. What is appended to it lasts until the next text is read
// or Room is called, or for good if it goes to Keep.
func (s *Scanner) Room(least int) []byte {
	if len(s.room)-s.kept < least {
		s.renewRoom(least)
	}
	return s.room[s.kept:s.kept]
}

// WordRoom is Room from a whole word on, for a word or more. What append moves to new memory starts at one too.
func (s *Scanner) WordRoom(least int) []byte {
	s.kept += int(-(uintptr(windowOf(s.room).place) + uintptr(s.kept)) % 8)
	return s.Room(least)
}

func (s *Scanner) renewRoom(least int) {
	const largestShared = 4096
	end := s.likelyEnd
	if end < s.parser.pos {
		end = 2 * s.parser.pos
	}
	size := least + min((end-s.parser.pos)/2, end/4, largestShared)
	s.UseRoom(make([]byte, (size+7)&^7)) // memory for whole words starts at one
}

// Keep turns what has been appended to Room into a string, without a copy. The caller must not change it, but may
// append to it and keep that, if nothing has been kept in between.
func (s *Scanner) Keep(built []byte) string {
	if uintptr(windowOf(built).place)+uintptr(cap(built)) != uintptr(windowOf(s.room).place)+uintptr(len(s.room)) {
		s.room = built[:cap(built)] // append has moved it
	}
	s.kept = len(s.room) - (cap(built) - len(built))
	return unsafe.String(unsafe.SliceData(built), len(built)) //nolint:gosec // The room has moved past these bytes.
}

// HasKept reports whether any text has been kept.
func (s *Scanner) HasKept() bool { return s.kept > 0 }

// KeepCopy returns any text as a string.
func (s *Scanner) KeepCopy(text []byte) string {
	if len(text) == 0 {
		return ""
	}
	if len(s.room)-s.kept < len(text) {
		s.renewRoom(len(text))
	}
	first := &s.room[s.kept]
	s.kept += copy(s.room[s.kept:], text)
	return unsafe.String(first, len(text)) //nolint:gosec // As in Keep.
}

// Key reads a key, which must be a text, as Text does, and steps to its value.
func (s *Scanner) Key() []byte {
	key := s.Text()
	s.PassColon()
	return key
}

// PassColon steps from a key to its value.
func (s *Scanner) PassColon() {
	if !s.parser.cbor {
		s.passJSONColon()
	}
}

func (s *Scanner) passJSONColon() {
	i, w := s.parser.pos, s.window(s.parser.pos)
	if w.at(0) != ':' {
		if i, w = s.token(i); w.at(0) != ':' {
			s.Fail()
			return
		}
	}
	switch {
	case w.at(1) > ' ':
		s.parser.pos = i + 1
	case w.at(1) == ' ' && w.at(2) > ' ':
		s.parser.pos = i + 2
	default:
		s.parser.pos, _ = s.token(i + 1)
	}
}

// Text reads the next value, which must be a text. That is not to be changed, and lasts as what is in Room does.
func (s *Scanner) Text() []byte {
	p := &s.parser
	w, start := s.window(p.pos), p.pos+1
	length := w.plainBytes(1)
	if !p.cbor && w.at(0) == '"' && w.at(1+length) == '"' {
		p.pos = start + length + 1
		return p.data[start : start+length]
	}
	if own := int(w.at(0) - MajorText); p.cbor && own <= min(length, 23) {
		p.pos = start + own
		return p.data[start:p.pos]
	}
	return s.anyText()
}

func (s *Scanner) anyText() (text []byte) {
	p := &s.parser
	var err error
	switch start := p.pos; {
	case s.Peek() != TextShape:
		s.Fail()
	case p.cbor:
		if end := start + 1 + int(p.data[start]-MajorText); end-start <= 24 && end <= len(p.data) &&
			everydayEnd(p.data[:end], start+1) == end {
			p.pos = end
			return p.data[start+1 : end]
		}
		var h head
		if h, err = p.rawHead(); err == nil {
			text, err = p.cborString(start, h)
		}
	default:
		text, _, err = p.jsonString(s.Room(0))
	}
	if err != nil {
		s.Fail()
		return nil
	}
	return text
}

// AppendText reads a text, and appends what AppendString would put between the quotes. It also reports whether that
// has an escape.
func (s *Scanner) AppendText(dst []byte) (_ []byte, hasEscape bool) {
	p := &s.parser
	if !p.cbor && s.window(p.pos).at(0) == '"' {
		dst, p.pos, hasEscape = s.appendJSONText(dst, p.pos+1)
		return dst, hasEscape
	}
	text, start := s.Text(), len(dst)
	if everydayEnd(text, 0) == len(text) {
		return append(dst, text...), false
	}
	dst = AppendString(dst, text)
	dst = append(dst[:start], dst[start+1:len(dst)-1]...)
	return dst, len(dst)-start > len(text)
}

// appendJSONText is AppendText from a place within a text on. It returns the end of that, which is 0 after a fault.
func (s *Scanner) appendJSONText(dst []byte, i int) (_ []byte, end int, hasEscape bool) {
	for {
		w, length := s.window(i), 0
		word := w.word(0)
		dst = binary.LittleEndian.AppendUint64(dst, word)[:len(dst)]
		switch c := w.at(0); {
		case c == '"':
			return dst, i + 1, hasEscape
		case isPlain[c]:
			if length = plainBytes(word); w.at(length) == '"' {
				return dst[:len(dst)+length], i + length + 1, hasEscape
			}
		case isPair(word):
			length = 2
		default:
			var r rune
			if r, i = s.character(i); r < 0 {
				s.Fail()
				return dst, 0, false
			}
			if r < utf8.RuneSelf && !isPlain[r] || isLineSeparator(r) {
				dst, hasEscape = appendEscape(dst, r), true
			} else {
				dst = utf8.AppendRune(dst, r)
			}
		}
		dst, i = dst[:len(dst)+length], i+length
	}
}

// character reads an escape, or a character that is not ASCII. For anything else it returns -1.
func (s *Scanner) character(i int) (r rune, end int) {
	if s.window(i).at(0) == '\\' {
		r, end, err := s.parser.jsonEscape(i)
		if err != nil {
			return -1, i
		}
		return r, end
	}
	if r, size := utf8.DecodeRune(s.parser.data[i:]); size > 1 {
		return r, i + size
	}
	return -1, i
}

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
