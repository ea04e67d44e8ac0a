package syntax

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

func isSpace(c byte) bool { return c <= ' ' && (c == ' ' || c == '\n' || c == '\r' || c == '\t') }

func spaceEnd(data []byte, i int) int {
	for uint(i) < uint(len(data)) && isSpace(data[i]) {
		i++
	}
	return i
}

func (p *Parser) skipSpace() { p.pos = spaceEnd(p.data, p.pos) }

// peek returns the next byte that is not white space, or 0 at the end.
func (p *Parser) peek() byte {
	if p.skipSpace(); p.pos < len(p.data) {
		return p.data[p.pos]
	}
	return 0
}

// unexpected names what is at the current position, with the usual slips of hand-edited files.
func (p *Parser) unexpected(expected string) error {
	rest := p.data[p.pos:]
	if len(rest) == 0 {
		return Cut(p.pos, expected)
	}
	r, size := utf8.DecodeRune(rest)
	found := strconv.QuoteRune(r)
	switch {
	case r == utf8.RuneError && size == 1:
		found = "invalid UTF-8"
	case strings.ContainsRune("“”„‘’«»", r):
		found = "the typographic quote " + found
	case r == '\'':
		found = "a single quote"
	case r == '#' || bytes.HasPrefix(rest, []byte("//")) || bytes.HasPrefix(rest, []byte("/*")):
		found = "a comment, which JSON does not allow"
	case bytes.HasPrefix(rest, []byte("```")):
		found = "a Markdown code fence"
	case bytes.HasPrefix(rest, []byte("Infinity")):
		found = "Infinity, which JSON does not allow"
	}
	return Faultf(ErrSyntax, p.pos, "found %s, expected %s", found, expected)
}

func (p *Parser) jsonValue() error {
	c := p.peek()
	offset := p.pos
	switch {
	case c == '{' || c == '[':
		kind := Array
		if c == '{' {
			kind = Object
		}
		container, ok := p.Open(kind)
		if !ok {
			return p.Limits.TooDeep(offset)
		}
		return p.contents(kind, offset, container)
	case c == '"':
		text, escaped, err := p.jsonString(nil)
		p.pushJSONString(offset, text, escaped)
		return err
	case c == '-' || c-'0' <= 9:
		return p.jsonNumber()
	case c == 't':
		return p.jsonWord("true", Bool, 1)
	case c == 'f':
		return p.jsonWord("false", Bool, 0)
	case c == 'n':
		return p.jsonWord("null", Null, 0)
	case c == 'N':
		p.NaNs = append(p.NaNs, offset)
		return p.jsonWord("NaN", Null, 0)
	}
	return p.unexpected("a value")
}

func (p *Parser) jsonWord(word string, kind Kind, data uint64) error {
	p.push(kind, p.pos, data)
	for i := range len(word) {
		if p.pos == len(p.data) || p.data[p.pos] != word[i] {
			return p.unexpected(word)
		}
		p.pos++
	}
	return nil
}

func (p *Parser) jsonOpen(kind Kind) (Container, bool) {
	opener, closer := byte('['), byte(']')
	if kind == Object {
		opener, closer = '{', '}'
	}
	if p.peek() != opener {
		return Container{}, false
	}
	p.pos++
	return Container{closer: closer}, true
}

func (p *Parser) jsonMore(c *Container) (bool, error) {
	switch next := p.peek(); {
	case next == c.closer:
		p.pos++
		return false, nil
	case !c.started:
		c.started = true
		return true, nil
	case next != ',':
		return false, p.unexpected("a comma or " + strconv.QuoteRune(rune(c.closer)))
	}
	comma := p.pos
	if p.pos++; p.peek() == c.closer {
		return false, Faultf(ErrSyntax, comma, "found a trailing comma, which JSON does not allow")
	}
	return true, nil
}

func (p *Parser) jsonKey() (text []byte, escaped bool, err error) {
	if p.peek() != '"' {
		return nil, false, p.unexpected("a key in straight double quotes")
	}
	if text, escaped, err = p.jsonString(nil); err != nil {
		return nil, false, err
	}
	if p.peek() != ':' {
		return nil, false, p.unexpected("a colon")
	}
	p.pos++
	return text, escaped, nil
}

func (p *Parser) pushJSONString(offset int, text []byte, escaped bool) {
	if escaped {
		p.pushStored(String, offset, text)
	} else {
		p.push(String, offset, pair(offset+1, len(text)))
	}
}

// isPlain marks the bytes that stand for themselves in a JSON string.
var isPlain = func() (plain [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		plain[c] = c != '"' && c != '\\'
	}
	return plain
}()

// PlainEnd returns the end of the run of ASCII from i on that JSON needs no escape for.
func PlainEnd[T string | []byte](data T, i int) int {
	for uint(i) < uint(len(data)) && isPlain[data[i]] {
		i++
	}
	return i
}

// jsonString reads the string at the current position. If it has an escape, the text is appended to
// room, and otherwise it is a part of the input.
func (p *Parser) jsonString(room []byte) (text []byte, escaped bool, err error) {
	start := p.pos + 1
	p.pos, text = start, room
	for {
		if p.pos = PlainEnd(p.data, p.pos); p.pos == len(p.data) {
			return nil, false, Cut(p.pos, "a closing quote")
		}
		switch c := p.data[p.pos]; {
		case c == '"':
			run := p.data[start:p.pos]
			if p.pos++; escaped {
				return append(text, run...), true, nil
			}
			return run, false, nil
		case c == '\\':
			if text, err = p.jsonEscape(append(text, p.data[start:p.pos]...)); err != nil {
				return nil, false, err
			}
			start, escaped = p.pos, true
		case c < ' ':
			return nil, false, p.unexpected("a closing quote, or an escape for a control character")
		case !utf8.FullRune(p.data[p.pos:]):
			return nil, false, Cut(len(p.data), "the rest of a character")
		default:
			r, size := utf8.DecodeRune(p.data[p.pos:])
			if r == utf8.RuneError && size == 1 {
				return nil, false, p.unexpected("text saved as UTF-8 or UTF-16")
			}
			p.pos += size
		}
	}
}

// shortEscapes has what each character stands for after a backslash.
var shortEscapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

func (p *Parser) jsonEscape(text []byte) ([]byte, error) {
	start := p.pos
	if p.pos++; p.pos < len(p.data) && shortEscapes[p.data[p.pos]] != 0 {
		p.pos++
		return append(text, shortEscapes[p.data[p.pos-1]]), nil
	}
	r, err := p.jsonCodeUnit()
	if err != nil || !utf16.IsSurrogate(r) {
		return utf8.AppendRune(text, r), err
	}
	var low rune
	if p.pos == len(p.data) {
		return nil, Cut(p.pos, "the second half of a surrogate pair")
	}
	if p.data[p.pos] == '\\' && (p.pos+1 == len(p.data) || p.data[p.pos+1] == 'u') {
		p.pos++
		if low, err = p.jsonCodeUnit(); err != nil {
			return nil, err
		}
	}
	if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
		return nil, Faultf(ErrSyntax, start, "found half of a surrogate pair, which is no character")
	}
	return utf8.AppendRune(text, r), nil
}

// jsonCodeUnit reads what follows the backslash of a \uXXXX escape.
func (p *Parser) jsonCodeUnit() (unit rune, err error) {
	if p.pos == len(p.data) || p.data[p.pos] != 'u' {
		return 0, p.unexpected("a JSON escape after the backslash")
	}
	for range 4 {
		switch p.pos++; {
		case p.pos < len(p.data) && p.data[p.pos]-'0' <= 9:
			unit = unit<<4 | rune(p.data[p.pos]-'0')
		case p.pos < len(p.data) && p.data[p.pos]|0x20-'a' < 6:
			unit = unit<<4 | rune(p.data[p.pos]|0x20-'a'+10)
		default:
			return 0, p.unexpected("a hexadecimal digit")
		}
	}
	p.pos++
	return unit, nil
}

// jsonNumber checks the form by itself, so as to say what is wrong with it.
func (p *Parser) jsonNumber() error {
	start := p.pos
	digits, isInteger, err := p.skipJSONNumber()
	if err != nil {
		return err
	}
	if digits > p.Limits.MaxDigits {
		return p.Limits.TooManyDigits(start)
	}
	text := p.data[start:p.pos]
	f, end := ScanNumber(text, 0)
	if end != len(text) {
		if isInteger {
			p.push(BigInt, start, pair(start, len(text)))
			return nil
		}
		if f = math.Inf(1); !p.lenient {
			return Faultf(ErrInvalid, start, "the number %s is beyond the range of a float64", Clip(string(text), 40))
		}
	}
	if isInteger {
		p.pushNumber(Int, start, f)
	} else {
		p.pushNumber(Float, start, f)
	}
	return nil
}

func (p *Parser) skipJSONNumber() (digits int, isInteger bool, err error) {
	skipDigits := func() {
		start := p.pos
		for p.pos < len(p.data) && p.data[p.pos]-'0' <= 9 {
			p.pos++
		}
		if digits += p.pos - start; p.pos == start && err == nil {
			err = p.unexpected("a digit")
		}
	}
	p.accept('-')
	if !p.accept('0') {
		skipDigits()
	}
	end := p.pos
	if p.accept('.') {
		skipDigits()
	}
	if p.accept('e') || p.accept('E') {
		_ = p.accept('+') || p.accept('-')
		skipDigits()
	}
	return digits, p.pos == end, err
}

func (p *Parser) accept(c byte) bool {
	if p.pos < len(p.data) && p.data[p.pos] == c {
		p.pos++
		return true
	}
	return false
}
