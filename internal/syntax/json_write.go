package syntax

import (
	"bytes"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"
)

// AppendString writes valid UTF-8 as a JSON string. Besides what JSON requires it escapes
// U+2028 and U+2029, which some readers take for line ends.
func AppendString[T string | []byte](dst []byte, text T) []byte {
	dst = append(dst, '"')
	start := 0
	for i := PlainEnd(text, 0); i < len(text); i = PlainEnd(text, i+1) {
		switch c := text[i]; {
		case c < utf8.RuneSelf:
			dst = appendEscape(append(dst, text[start:i]...), rune(c))
			start = i + 1
		case c == 0xe2 && i+2 < len(text) && text[i+1] == 0x80 && text[i+2]&^1 == 0xa8:
			dst = appendEscape(append(dst, text[start:i]...), '\u2028'+rune(text[i+2]&1))
			start = i + 3
		}
	}
	return append(append(dst, text[start:]...), '"')
}

func isLineSeparator(r rune) bool { return r&^1 == '\u2028' }

func appendEscape(dst []byte, r rune) []byte {
	switch r {
	case '"', '\\':
		return append(dst, '\\', byte(r))
	case '\n':
		return append(dst, '\\', 'n')
	case '\r':
		return append(dst, '\\', 'r')
	case '\t':
		return append(dst, '\\', 't')
	}
	const digits = "0123456789abcdef"
	return append(dst, '\\', 'u', digits[r>>12&15], digits[r>>8&15], digits[r>>4&15], digits[r&15])
}

// Close ends a JSON container whose items were each written with a comma after them.
func Close(dst []byte, closer byte) []byte {
	if last := len(dst) - 1; dst[last] == ',' {
		dst[last] = closer
		return dst
	}
	return append(dst, closer)
}

// AppendJSON writes the value as compact JSON, members in their order. Only an infinity fails.
func (n Node) AppendJSON(dst []byte) ([]byte, error) { return n.appendJSON(dst, false) }

// Canonical returns stored JSON with the members of each object sorted, for comparison.
func Canonical(text string) string {
	if !hasSeveralMembers(text) {
		return text
	}
	sorted, _ := Reparse(text).appendJSON(make([]byte, 0, len(text)), true) // JSON holds no infinity
	return string(sorted)
}

func hasSeveralMembers(text string) bool {
	colons := 0
	for i := 0; i < len(text) && colons < 2; i++ {
		if text[i] == ':' {
			colons++
		}
	}
	return colons == 2
}

func (n Node) appendJSON(dst []byte, sorted bool) (_ []byte, err error) {
	switch n.Kind() {
	case Bool:
		return strconv.AppendBool(dst, n.Bool()), nil
	case Int, Float:
		if math.IsInf(n.Float(), 0) {
			return dst, Faultf(ErrInvalid, n.Offset(),
				"found an infinity inside a JSON value, which has no spelling for it")
		}
		return AppendNumber(dst, n.Float()), nil
	case BigInt:
		return append(dst, n.Bytes()...), nil
	case String:
		return AppendString(dst, n.Bytes()), nil
	case Time:
		return append(n.Instant().Append(append(dst, '"')), '"'), nil
	case Array:
		dst = append(dst, '[')
		for _, item := range n.Items() {
			if dst, err = item.appendJSON(dst, sorted); err != nil {
				return dst, err
			}
			dst = append(dst, ',')
		}
		return Close(dst, ']'), nil
	case Object:
		return n.appendJSONObject(dst, sorted)
	}
	return append(dst, "null"...), nil
}

func (n Node) appendJSONObject(dst []byte, sorted bool) (_ []byte, err error) {
	keys := make([]Node, 0, 8)
	for key := range n.Members() {
		keys = append(keys, key)
	}
	if sorted {
		slices.SortFunc(keys, func(a, b Node) int { return bytes.Compare(a.Bytes(), b.Bytes()) })
	}
	dst = append(dst, '{')
	for _, key := range keys {
		dst = append(AppendString(dst, key.Bytes()), ':')
		if dst, err = key.Next().appendJSON(dst, sorted); err != nil {
			return dst, err
		}
		dst = append(dst, ',')
	}
	return Close(dst, '}'), nil
}

// JSON returns what AppendJSON writes, as a string.
func (n Node) JSON() (string, error) {
	text, err := n.AppendJSON(nil)
	return string(text), err
}

// WithoutPositiveExponents respells each number such as 6.02e23 in full, with ".0" after it.
// A store that keeps numbers as decimals then gives it back as what is not an integer.
// The JSON is as we write it: compact, with exponents of a lower-case e and no plus sign.
func WithoutPositiveExponents(json []byte) []byte {
	var respelt []byte
	copied := 0
	for i := 0; i < len(json); i++ {
		switch c := json[i]; {
		case c == '"':
			for i++; json[i] != '"'; i++ {
				if json[i] == '\\' {
					i++
				}
			}
		case c == 'e' && json[i-1]-'0' <= 9 && json[i+1] != '-':
			start := bytes.LastIndexAny(json[:i], "[,:") + 1
			end := i + bytes.IndexAny(json[i:], ",]}")
			f, _ := strconv.ParseFloat(string(json[start:end]), 64) // it is a number that we wrote
			respelt = append(strconv.AppendFloat(append(respelt, json[copied:start]...), f, 'f', -1, 64), ".0"...)
			copied, i = end, end
		}
	}
	if copied == 0 {
		return json
	}
	return append(respelt, json[copied:]...)
}

// TextEnd returns the end of the run of UTF-8 from i on that AppendString writes as it is.
func TextEnd[T string | []byte](data T, i int) int {
	for {
		if i = PlainEnd(data, i); i == len(data) || data[i] < utf8.RuneSelf {
			return i
		}
		r, size := utf8.DecodeRuneInString(string(data[i:min(i+utf8.UTFMax, len(data))]))
		if size == 1 || r == '\u2028' || r == '\u2029' {
			return i
		}
		i += size
	}
}
