package syntax

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode"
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

// everydayEnd is TextEnd for characters of one or two bytes, which is short enough to be inlined.
func everydayEnd(data []byte, i int) int {
	for ; uint(i) < uint(len(data)); i++ {
		if !isPlain[data[i]] {
			if data[i]-0xc2 > 0xdf-0xc2 || uint(i+1) >= uint(len(data)) || data[i+1]&0xc0 != 0x80 {
				break
			}
			i++
		}
	}
	return i
}

// jsonString reads the string at the current position. If it has an escape, the text is appended to
// room, and otherwise it is a part of the input.
func (p *Parser) jsonString(room []byte) (text []byte, escaped bool, err error) {
	data, start := p.data, p.pos+1
	text = room
	for i := start; ; {
		if i = everydayEnd(data, i); i == len(data) {
			return nil, false, Cut(i, "a closing quote")
		}
		switch c := data[i]; {
		case c == '"':
			if p.pos = i + 1; escaped {
				return append(text, data[start:i]...), true, nil
			}
			return data[start:i], false, nil
		case c == '\\':
			var r rune
			text = append(text, data[start:i]...)
			if r, i, err = p.jsonEscape(i); err != nil {
				return nil, false, err
			}
			text, start, escaped = utf8.AppendRune(text, r), i, true
		case c < ' ':
			p.pos = i
			return nil, false, p.unexpected("a closing quote, or an escape for a control character")
		case !utf8.FullRune(data[i:]):
			return nil, false, Cut(len(data), "the rest of a character")
		default:
			r, size := utf8.DecodeRune(data[i:])
			if p.pos = i; r == utf8.RuneError && size == 1 {
				return nil, false, p.unexpected("text saved as UTF-8 or UTF-16")
			}
			i += size
		}
	}
}

// shortEscapes has what each character stands for after a backslash.
var shortEscapes = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// jsonEscape reads the escape whose backslash is at start.
func (p *Parser) jsonEscape(start int) (r rune, end int, err error) {
	data := p.data
	if start+1 < len(data) && shortEscapes[data[start+1]] != 0 {
		return rune(shortEscapes[data[start+1]]), start + 2, nil
	}
	if r, end, err = p.jsonCodeUnit(start + 1); err != nil || !utf16.IsSurrogate(r) {
		return r, end, err
	}
	var low rune
	if end == len(data) {
		return 0, 0, Cut(end, "the second half of a surrogate pair")
	}
	if data[end] == '\\' && (end+1 == len(data) || data[end+1] == 'u') {
		if low, end, err = p.jsonCodeUnit(end + 1); err != nil {
			return 0, 0, err
		}
	}
	if r = utf16.DecodeRune(r, low); r == utf8.RuneError {
		return 0, 0, Faultf(ErrSyntax, start, "found half of a surrogate pair, which is no character")
	}
	return r, end, nil
}

// hexDigits has the value of each hexadecimal digit, and -1 for any other byte.
var hexDigits = func() (values [256]int8) {
	for c := range values {
		values[c] = int8(strings.IndexRune("0123456789abcdef", unicode.ToLower(rune(c))))
	}
	return values
}()

// jsonCodeUnit reads what follows the backslash of a \uXXXX escape, from i on.
func (p *Parser) jsonCodeUnit(i int) (unit rune, end int, err error) {
	data, expected := p.data, "a JSON escape after the backslash"
	if i < len(data) && data[i] == 'u' {
		for end, i = i+len("u0000"), i+1; uint(i) < uint(min(end, len(data))) && hexDigits[data[i]] >= 0; i++ {
			unit = unit<<4 | rune(hexDigits[data[i]])
		}
		if expected = "a hexadecimal digit"; i == end {
			return unit, end, nil
		}
	}
	p.pos = i
	return 0, 0, p.unexpected(expected)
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
