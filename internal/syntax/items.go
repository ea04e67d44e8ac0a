package syntax

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/instant"
)

// The methods of this file read one short value of an everyday shape without putting it on the tape,
// however it is spaced. As those of columns_parse.go do, they consume nothing where they decline.

// Text reads a string that JSON needs no escape for. The caller must not keep it.
func (p *Parser) Text() ([]byte, bool) {
	var start, end, next int
	if p.cbor {
		start, end = cborText(p.data, p.pos)
		next = end
	} else {
		start, end = jsonText(p.data, p.Offset())
		next = end + 1
	}
	if end < 0 || !p.fits(0) {
		return nil, false
	}
	p.pos = next
	return p.data[start:end], true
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

// jsonText finds the inside of the string at data[i:], or returns an end of -1.
func jsonText(data []byte, i int) (start, end int) {
	if uint(i) >= uint(len(data)) || data[i] != '"' {
		return 0, -1
	}
	if end = PlainEnd(data, i+1); end < len(data) && data[end] >= utf8.RuneSelf {
		end = TextEnd(data, end)
	}
	if end == len(data) || data[end] != '"' {
		return 0, -1
	}
	return i + 1, end
}

func cborText(data []byte, i int) (start, end int) {
	if uint(i) >= uint(len(data)) {
		return 0, -1
	}
	length := int(data[i] - MajorText)
	if start = i + 1; length == 24 && start < len(data) {
		length, start = int(data[start]), start+1
	} else if length >= 24 {
		return 0, -1
	}
	if end = start + length; end > len(data) || PlainEnd(data[:end], start) < end && TextEnd(data[:end], start) < end {
		return 0, -1
	}
	return start, end
}

// TextMembers reads an object that has nothing but strings, as Text takes them, under some of the given
// keys. It puts each at the position of its key. The texts must be nil to begin with.
func (p *Parser) TextMembers(keys []string, texts [][]byte) bool {
	end := -1
	switch {
	case !p.fits(1):
	case p.cbor:
		end = cborTextMembers(p.data, p.pos, keys, texts)
	default:
		end = jsonTextMembers(p.data, p.pos, keys, texts)
	}
	if end >= 0 {
		p.pos = end
	}
	return end >= 0
}

// keyAt returns the position of the key that stands at data[i:] and has no text yet, or -1. In JSON, which
// gives no length, the caller must still find the closing quote after it.
func keyAt(data []byte, i int, keys []string, texts [][]byte) int {
	for k, key := range keys {
		if texts[k] == nil && len(data)-i > len(key) && data[i] == key[0] && string(data[i:i+len(key)]) == key {
			return k
		}
	}
	return -1
}

func jsonTextMembers(data []byte, i int, keys []string, texts [][]byte) int {
	for i = after(data, i, '{'); ; i++ {
		if i = after(data, i, '"'); i < 0 {
			return -1
		}
		k := keyAt(data, i, keys, texts)
		if k < 0 || data[i+len(keys[k])] != '"' {
			return -1
		}
		if i = after(data, i+len(keys[k])+1, ':'); i < 0 {
			return -1
		}
		start, end := jsonText(data, spaceEnd(data, i))
		if end < 0 {
			return -1
		}
		if texts[k], i = data[start:end], spaceEnd(data, end+1); i == len(data) || data[i] != ',' {
			return after(data, i, '}')
		}
	}
}

func cborTextMembers(data []byte, i int, keys []string, texts [][]byte) int {
	if i >= len(data) || data[i] <= MajorMap || int(data[i]-MajorMap) > len(keys) {
		return -1
	}
	count := data[i] - MajorMap
	for i++; count > 0; count-- {
		k := keyAt(data, i+1, keys, texts)
		if k < 0 || int(data[i]) != MajorText+len(keys[k]) {
			return -1
		}
		start, end := cborText(data, i+1+len(keys[k]))
		if end < 0 {
			return -1
		}
		texts[k], i = data[start:end], end
	}
	return i
}

// Number reads a number that a float64 holds.
func (p *Parser) Number() (f float64, ok bool) {
	end := -1
	switch {
	case !p.fits(0):
	case p.cbor:
		f, end = scanNumber(p.data, p.pos, 1)
	default:
		f, end = scanUnusualNumber(p.data, p.Offset(), p.Limits.MaxDigits)
	}
	if end < 0 || math.IsNaN(f) {
		return 0, false
	}
	p.pos = end
	return f, true
}

// Instant reads one that loses no digit.
func (p *Parser) Instant() (at instant.Instant, ok bool) {
	if p.cbor {
		at, end := scanInstant(p.data, p.pos, new(instant.Run))
		if ok = end >= 0 && p.fits(1); ok {
			p.pos = end
		}
		return at, ok
	}
	start := p.Offset() + 1
	if start >= len(p.data) || p.data[start-1] != '"' || !p.fits(0) {
		return at, false
	}
	length := bytes.IndexByte(p.data[start:], '"')
	at, match := instant.Parse(p.data[start : start+max(length, 0)])
	if match == instant.Exact {
		p.pos = start + length + 1
	}
	return at, match == instant.Exact
}

// Position reads a longitude and a latitude in range, and an altitude, which is NaN if there is none.
// A CBOR integer of degrees is divided by scale.
func (p *Parser) Position(scale float64) (point orb.Point, altitude float64, ok bool) {
	end := -1
	switch {
	case !p.fits(1):
	case p.cbor:
		point, altitude, end = cborPosition(p.data, p.pos, scale)
	default:
		point, altitude, end = jsonPosition(p.data, p.pos)
	}
	if ok = end >= 0 && OnEarth(point); ok {
		p.pos = end
	}
	return point, altitude, ok
}

func jsonPosition(data []byte, i int) (point orb.Point, altitude float64, end int) {
	point, i = scanLonLat(data, i)
	if altitude, end = math.NaN(), after(data, i, ','); end >= 0 {
		altitude, i = ScanDecimal(data, spaceEnd(data, end))
	}
	return point, altitude, after(data, i, ']')
}

func cborPosition(data []byte, i int, scale float64) (point orb.Point, altitude float64, end int) {
	if i >= len(data) || data[i]&^1 != MajorArray|2 {
		return point, 0, -1
	}
	point[0], end = scanNumber(data, i+1, scale)
	if point[1], end = scanNumber(data, end, scale); data[i] == MajorArray|2 {
		return point, math.NaN(), end
	}
	if altitude, end = scanNumber(data, end, 1); math.IsNaN(altitude - altitude) { // null or an infinity
		return point, 0, -1
	}
	return point, altitude, end
}
