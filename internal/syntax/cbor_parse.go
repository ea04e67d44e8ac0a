package syntax

import (
	"encoding/binary"
	"math"
	"math/big"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/instant"
)

// The major types of RFC 8949, as they stand in an item's first byte.
const (
	MajorUint   = 0x00
	majorNegInt = 0x20
	MajorBytes  = 0x40
	MajorText   = 0x60
	MajorArray  = 0x80
	MajorMap    = 0xa0
	majorTag    = 0xc0
	majorSimple = 0xe0
)

const (
	cborFalse     = 0xf4
	cborTrue      = 0xf5
	cborNull      = 0xf6
	cborUndefined = 0xf7
	cborFloat16   = 0xf9
	cborFloat32   = 0xfa
	cborFloat64   = 0xfb
	cborBreak     = 0xff

	tagTimeText     = 0
	tagEpoch        = 1
	tagBignum       = 2
	tagNegBignum    = 3
	tagSelfDescribe = 55799
)

// head is the start of a CBOR item: its first byte and the argument that follows.
type head struct {
	first    byte
	argument uint64
}

func (h head) major() byte      { return h.first & 0xe0 }
func (h head) indefinite() bool { return h.first&31 == 31 }

// headSize returns the length of the head that starts with first, or 0 if none does.
func headSize(first byte) int {
	switch info, major := first&31, first&0xe0; {
	case info < 24:
		return 1
	case info < 28:
		return 1 + 1<<(info-24)
	case info == 31 && major >= MajorBytes && major != majorTag:
		return 1
	}
	return 0
}

// decodeHead reads a head from exactly its bytes.
func decodeHead(data []byte) head {
	h := head{first: data[0]}
	switch len(data) {
	case 1:
		h.argument = uint64(h.first & 31)
	case 2:
		h.argument = uint64(data[1])
	case 3:
		h.argument = uint64(binary.BigEndian.Uint16(data[1:]))
	case 5:
		h.argument = uint64(binary.BigEndian.Uint32(data[1:]))
	default:
		h.argument = binary.BigEndian.Uint64(data[1:])
	}
	return h
}

func noSuchItem(offset int, first byte) *Fault {
	return Faultf(ErrSyntax, offset, "found the byte 0x%02x, expected the start of a CBOR item", first)
}

func (p *Parser) rawHead() (head, error) {
	if p.pos == len(p.data) {
		return head{}, Cut(p.pos, "a CBOR item")
	}
	first := p.data[p.pos]
	size := headSize(first)
	if size == 0 || first == cborBreak {
		return head{}, noSuchItem(p.pos, first)
	}
	if size > len(p.data)-p.pos {
		return head{}, Cut(p.pos, "the rest of a CBOR item")
	}
	p.pos += size
	return decodeHead(p.data[p.pos-size : p.pos]), nil
}

// cborHead reads a head, passing over self-describe tags.
func (p *Parser) cborHead() (head, error) {
	for {
		if h, err := p.rawHead(); err != nil || h.major() != majorTag || h.argument != tagSelfDescribe {
			return h, err
		}
		p.hasPassedTag = true
	}
}

// claimsTooMuch reports whether a length cannot be true, as each item takes a byte at least.
func (p *Parser) claimsTooMuch(h head) bool {
	return !h.indefinite() && h.argument > uint64(len(p.data)-p.pos)
}

func (h head) container() Container {
	if h.indefinite() {
		return Container{left: -1}
	}
	return Container{left: int(h.argument)}
}

func (p *Parser) cborOpen(kind Kind) (Container, bool) {
	start, major := p.pos, byte(MajorArray)
	if kind == Object {
		major = MajorMap
	}
	if h, err := p.cborHead(); err == nil && h.major() == major && !p.claimsTooMuch(h) {
		return h.container(), true
	}
	p.pos = start
	return Container{}, false
}

func (p *Parser) cborMore(c *Container) (bool, error) {
	switch {
	case c.left >= 0:
		c.left--
		return c.left >= 0, nil
	case p.pos == len(p.data):
		return false, Cut(p.pos, "an item or a break")
	}
	return !p.accept(cborBreak), nil
}

func (p *Parser) cborValue() error {
	offset := p.pos
	h, err := p.cborHead()
	if err != nil {
		return err
	}
	switch h.major() {
	case MajorUint, majorNegInt:
		if h.argument >= MaxInt {
			return p.pushInteger(offset, new(big.Int).SetUint64(h.argument), h.major() == majorNegInt)
		}
		p.pushNumber(Int, offset, h.integer())
		return nil
	case MajorBytes:
		if _, err := p.cborString(offset, h); err != nil {
			return err
		}
		return p.foreign(offset, "a byte string")
	case MajorText:
		return p.cborText(offset, h)
	case MajorArray, MajorMap:
		return p.cborContainer(offset, h)
	case majorTag:
		return p.cborTag(offset, h.argument)
	}
	return p.cborSimple(offset, h)
}

func (h head) integer() float64 {
	if h.major() == majorNegInt {
		return float64(^int64(h.argument))
	}
	return float64(int64(h.argument))
}

func (h head) float() float64 {
	switch h.first {
	case cborFloat16:
		return FromHalf(uint16(h.argument))
	case cborFloat32:
		return float64(math.Float32frombits(uint32(h.argument)))
	}
	return math.Float64frombits(h.argument)
}

// foreign handles well-formed CBOR that has no counterpart in JSON.
func (p *Parser) foreign(offset int, what string) error {
	if !p.lenient {
		return Faultf(ErrInvalid, offset, "found %s, expected CBOR that has a JSON equivalent", what)
	}
	p.push(Null, offset, 0)
	return nil
}

func (p *Parser) cborContainer(offset int, h head) error {
	if p.claimsTooMuch(h) {
		return Cut(offset, "as many items as the length claims")
	}
	if p.depth >= p.Limits.MaxDepth {
		return p.Limits.TooDeep(offset)
	}
	p.depth++
	if h.major() == MajorMap {
		return p.contents(Object, offset, h.container())
	}
	return p.contents(Array, offset, h.container())
}

func (p *Parser) cborText(offset int, h head) error {
	text, err := p.cborString(offset, h)
	if h.indefinite() {
		p.pushStored(String, offset, text)
	} else {
		p.push(String, offset, pair(p.pos-len(text), len(text)))
	}
	return err
}

// cborString reads the body of a text or byte string.
func (p *Parser) cborString(offset int, h head) (body []byte, err error) {
	if p.claimsTooMuch(h) {
		return nil, Cut(offset, "as many bytes as the length claims")
	}
	if !h.indefinite() {
		body = p.data[p.pos:][:h.argument]
		if p.pos += len(body); h.major() == MajorText && !utf8.Valid(body) {
			return nil, Faultf(ErrSyntax, offset, "found invalid UTF-8 in a text")
		}
		return body, nil
	}
	for !p.accept(cborBreak) {
		start := p.pos
		part, err := p.rawHead()
		if err != nil {
			return nil, err
		}
		if part.major() != h.major() || part.indefinite() {
			return nil, Faultf(ErrSyntax, start, "found the byte 0x%02x, expected a chunk of the string", part.first)
		}
		chunk, err := p.cborString(start, part)
		if err != nil {
			return nil, err
		}
		body = append(body, chunk...)
	}
	return body, nil
}

func (p *Parser) cborSimple(offset int, h head) error {
	switch h.first {
	case cborFalse, cborTrue:
		p.push(Bool, offset, uint64(h.first-cborFalse))
	case cborNull, cborUndefined:
		p.push(Null, offset, 0)
	case cborFloat16, cborFloat32, cborFloat64:
		if f := h.float(); math.IsNaN(f) {
			p.push(Null, offset, 0)
		} else {
			p.pushNumber(Float, offset, f)
		}
	default:
		if h.first&31 == 24 && h.argument < 32 {
			return Faultf(ErrSyntax, offset, "found the simple value %d in two bytes, expected it in one", h.argument)
		}
		return p.foreign(offset, "an unassigned simple value")
	}
	return nil
}

func (p *Parser) cborTag(offset int, tag uint64) error {
	if tag == tagBignum || tag == tagNegBignum {
		return p.cborBignum(offset, tag == tagNegBignum)
	}
	if p.depth > p.Limits.MaxDepth {
		return p.Limits.TooDeep(offset)
	}
	p.depth++
	content, err := p.Value()
	if p.depth--; err != nil {
		return err
	}
	at, ok := taggedInstant(tag, content)
	switch {
	case ok:
		p.release(content)
		p.push(Time, offset, uint64(len(p.tape.instants)))
		p.tape.instants = append(p.tape.instants, at)
		return nil
	case tag <= tagEpoch && !p.lenient:
		return content.Mismatch("an instant of the years 0 to 9999 under its tag")
	}
	p.release(content)
	return p.foreign(offset, "the tag "+new(big.Int).SetUint64(tag).String())
}

func taggedInstant(tag uint64, content Node) (instant.Instant, bool) {
	switch kind := content.Kind(); {
	case tag == tagTimeText && kind == String:
		at, match := instant.Parse(content.Bytes())
		return at, match != instant.None
	case tag == tagEpoch && (kind == Int || kind == Float):
		return instant.FromEpoch(content.Float())
	}
	return instant.Instant{}, false
}

func (p *Parser) cborBignum(offset int, negative bool) error {
	h, err := p.rawHead()
	if err != nil {
		return err
	}
	if h.major() != MajorBytes {
		return Faultf(ErrInvalid, offset, "found the byte 0x%02x, expected a byte string under a bignum tag", h.first)
	}
	magnitude, err := p.cborString(offset, h)
	if err != nil {
		return err
	}
	return p.pushInteger(offset, new(big.Int).SetBytes(magnitude), negative)
}

// pushInteger takes CBOR's argument n, which stands for -1-n when negative.
func (p *Parser) pushInteger(offset int, n *big.Int, negative bool) error {
	if negative {
		n.Not(n)
	}
	// A digit takes under four bits: refuse before the conversion, which is not linear.
	if n.BitLen()/4 > p.Limits.MaxDigits {
		return p.Limits.TooManyDigits(offset)
	}
	text := n.Append(nil, 10)
	if digits := len(text) + min(n.Sign(), 0); digits > p.Limits.MaxDigits {
		return p.Limits.TooManyDigits(offset)
	}
	if f, end := ScanNumber(text, 0); end == len(text) {
		p.pushNumber(Int, offset, f)
	} else {
		p.pushStored(BigInt, offset, text)
	}
	return nil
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
