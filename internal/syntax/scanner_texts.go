package syntax

import (
	"encoding/binary"
	"unicode/utf8"
)

// This file reads keys and texts.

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
	if own := int(w.at(0) - MajorText); p.cbor && own <= min(length, longestInHead) {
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
		if end := start + 1 + int(p.data[start]-MajorText); end-start <= 1+longestInHead && end <= len(p.data) &&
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
