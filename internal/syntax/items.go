package syntax

import (
	"bytes"
	"math"
	"unicode/utf8"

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

// TextKeys are the keys of an object that has only strings. Each has from 1 to 23 bytes of plain ASCII.
type TextKeys struct {
	keys         []string
	words, masks [MostTextKeys]uint64 // the first eight bytes of each
}

// MostTextKeys is how many keys a TextKeys can have.
const MostTextKeys = 5

// NewTextKeys prepares keys so that one comparison finds each.
func NewTextKeys(keys []string) *TextKeys {
	t := &TextKeys{keys: keys}
	for k, key := range keys {
		t.words[k], t.masks[k] = loadWord([]byte(key+"\x00\x00\x00\x00\x00\x00\x00"), 0),
			^uint64(0)>>(64-8*min(len(key), 8))
	}
	return t
}

// find returns the position of the key that data[i:] starts with, or -1. The caller must check that it ends there.
func (t *TextKeys) find(data []byte, i int) int {
	word := loadWord(data, i)
	if word == 0 && i < len(data) { // too near the end for that
		var last [8]byte
		copy(last[:], data[i:])
		word = loadWord(last[:], 0)
	}
	for k, key := range t.keys {
		if word&t.masks[k] == t.words[k] && (len(key) <= 8 || bytes.HasPrefix(data[i:], []byte(key))) {
			return k
		}
	}
	return -1
}

// Span is a part of the input. The zero value is none.
type Span struct{ Start, End uint32 }

// TextMembers reads an object that has nothing but strings, as Text takes them, under some of the keys. It
// puts each at the position of its key among the spans, which must be zero, and returns the input, or nil.
func (p *Parser) TextMembers(keys *TextKeys, spans *[MostTextKeys]Span) []byte {
	end := -1
	switch {
	case !p.fits(1):
	case p.cbor:
		end = cborTextMembers(p.data, p.pos, keys, spans)
	default:
		end = jsonTextMembers(p.data, p.pos, keys, spans)
	}
	if end < 0 {
		return nil
	}
	p.pos = end
	return p.data
}

func jsonTextMembers(data []byte, i int, keys *TextKeys, spans *[MostTextKeys]Span) int {
	for i = after(data, i, '{'); ; i++ {
		if i = after(data, i, '"'); i < 0 {
			return -1
		}
		k := keys.find(data, i)
		if k < 0 || spans[k].End > 0 {
			return -1
		}
		if i += len(keys.keys[k]); i == len(data) || data[i] != '"' {
			return -1
		}
		start := after(data, after(data, i+1, ':'), '"')
		if start < 0 {
			return -1
		}
		if i = PlainEnd(data, start); i == len(data) || data[i] != '"' {
			if _, i = jsonText(data, start-1); i < 0 {
				return -1
			}
		}
		if spans[k], i = (Span{uint32(start), uint32(i)}), spaceEnd(data, i+1); i == len(data) || data[i] != ',' {
			return after(data, i, '}')
		}
	}
}

func cborTextMembers(data []byte, i int, keys *TextKeys, spans *[MostTextKeys]Span) int {
	if i >= len(data) || data[i] <= MajorMap || data[i] > MajorMap+MostTextKeys {
		return -1
	}
	count := data[i] - MajorMap
	for i++; count > 0; count-- {
		k := keys.find(data, i+1)
		if k < 0 || spans[k].End > 0 || int(data[i]) != MajorText+len(keys.keys[k]) {
			return -1
		}
		var start int
		if start, i = cborText(data, i+1+len(keys.keys[k])); i < 0 {
			return -1
		}
		spans[k] = Span{uint32(start), uint32(i)}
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

// Instant reads one that loses no digit. If it declines, it may still have changed at.
func (p *Parser) Instant(at *instant.Instant) bool {
	end := -1
	switch {
	case !p.fits(1):
	case p.cbor:
		*at, end = scanInstant(p.data, p.pos, nil)
	default:
		if start := after(p.data, p.pos, '"'); start >= 0 {
			length := bytes.IndexByte(p.data[start:], '"')
			var match instant.Match
			if *at, match = instant.Parse(p.data[start : start+max(length, 0)]); match == instant.Exact {
				end = start + length + 1
			}
		}
	}
	if end >= 0 {
		p.pos = end
	}
	return end >= 0
}

// Position reads a longitude and a latitude in range, and an altitude, which is NaN if there is none.
// A CBOR integer of degrees is divided by scale.
func (p *Parser) Position(scale float64) (lon, lat, altitude float64, ok bool) {
	end := -1
	switch {
	case !p.fits(1):
	case p.cbor:
		lon, lat, altitude, end = cborPosition(p.data, p.pos, scale)
	default:
		lon, lat, altitude, end = jsonPosition(p.data, p.pos)
	}
	if ok = end >= 0 && inRange(lon, lat); ok {
		p.pos = end
	}
	return lon, lat, altitude, ok
}

func jsonPosition(data []byte, i int) (lon, lat, altitude float64, end int) {
	lon, lat, i = scanLonLat(data, i)
	if altitude, end = math.NaN(), after(data, i, ','); end >= 0 {
		altitude, i = ScanNumber(data, spaceEnd(data, end))
	}
	return lon, lat, altitude, after(data, i, ']')
}

func cborPosition(data []byte, i int, scale float64) (lon, lat, altitude float64, end int) {
	if i >= len(data) || data[i]&^1 != MajorArray|2 {
		return 0, 0, 0, -1
	}
	lon, end = scanNumber(data, i+1, scale)
	if lat, end = scanNumber(data, end, scale); data[i] == MajorArray|2 {
		return lon, lat, math.NaN(), end
	}
	if altitude, end = scanNumber(data, end, 1); math.IsNaN(altitude) || math.IsInf(altitude, 0) {
		end = -1
	}
	return lon, lat, altitude, end
}

// ByteString reads a CBOR byte string of a definite length. The caller must not keep or change it.
func (p *Parser) ByteString() ([]byte, bool) {
	h, start := scanHead(p.data, p.pos)
	if !p.cbor || start < 0 || h.major() != MajorBytes || h.argument > uint64(len(p.data)-start) {
		return nil, false
	}
	p.pos = start + int(h.argument)
	return p.data[start:p.pos], true
}

// OpenPair passes the head of a CBOR array of two items, without counting its depth.
func (p *Parser) OpenPair() bool { return p.cbor && p.accept(MajorArray|2) }

// WithoutSelfDescription returns CBOR without the self-describe tags that it starts with.
func WithoutSelfDescription(data []byte) []byte {
	for {
		h, end := scanHead(data, 0)
		if end < 0 || h.major() != majorTag || h.argument != tagSelfDescribe {
			return data
		}
		data = data[end:]
	}
}
