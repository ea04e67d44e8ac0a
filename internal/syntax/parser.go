package syntax

import (
	"bytes"
	"math"
)

// Parser reads one JSON or CBOR document. A caller takes whole values with Value, or
// steps into a container with Open, More and Member to take its parts one by one.
type Parser struct {
	Limits Limits
	// NaNs holds the offset of each bare NaN in JSON, which is read as null.
	NaNs []int

	data         []byte
	pos          int
	keyAt        int // of the latest member
	depth        int
	cbor         bool
	lenient      bool
	hasPassedTag bool // a self-describe tag
	tape         *tape
}

// Language is JSON or CBOR.
type Language uint8

// The languages.
const (
	JSON Language = iota
	CBOR
)

// Detect tells the language from the first two bytes of a document. A CBOR array or map starts
// with a byte that no UTF-8 text starts with. The self-describe tag starts with 0xd9, which
// some text does, but no text has that byte twice in a row.
func Detect(data []byte) Language {
	if len(data) > 0 && (data[0] >= 0x80 && data[0] < 0xc0 || data[0] == 0xd9 && (len(data) == 1 || data[1] == 0xd9)) {
		return CBOR
	}
	return JSON
}

// Start points the parser at a document. JSON may be in UTF-16 or have a byte-order mark.
func (p *Parser) Start(data []byte, language Language, limits Limits) error {
	p.Limits = limits
	return p.start(data, language)
}

// start is Start once the limits are set.
func (p *Parser) start(data []byte, language Language) error {
	if p.data, p.cbor = data, language == CBOR; len(data) > p.Limits.MaxBytes {
		return p.Limits.TooLarge()
	}
	if p.cbor || len(data) > 1 && data[0] == '{' && data[1] != 0 {
		return nil
	}
	if order := UTF16Order(data); order != nil {
		var err error
		if p.data, err = DecodeUTF16(data, order); err != nil {
			return err
		}
	}
	if bytes.HasPrefix(p.data, []byte(ByteOrderMark)) {
		p.pos = len(ByteOrderMark)
	}
	return nil
}

// Parse reads a whole document as one value.
func (p *Parser) Parse(data []byte, language Language, limits Limits) (Node, error) {
	if err := p.Start(data, language, limits); err != nil {
		return Node{}, err
	}
	node, err := p.Value()
	if err != nil {
		return Node{}, err
	}
	return node, p.End()
}

// Reparse reads JSON that AppendJSON wrote, which cannot fail.
func Reparse(text string) Node {
	node, err := new(Parser).Parse([]byte(text), JSON, Unlimited())
	if err != nil {
		panic("syntax: stored JSON does not parse: " + err.Error())
	}
	return node
}

// Offset returns where the next value starts.
func (p *Parser) Offset() int {
	if !p.cbor {
		p.skipSpace()
	}
	return p.pos
}

// Value reads the next value. With an error it returns the zero Node.
func (p *Parser) Value() (_ Node, err error) {
	if p.tape == nil {
		p.tape = &tape{data: p.data}
		p.tape.entries = p.tape.first[:0]
	}
	node := Node{p.tape, len(p.tape.entries)}
	if p.cbor {
		err = p.cborValue()
	} else {
		err = p.jsonValue()
	}
	if err != nil {
		return Node{}, err
	}
	return node, nil
}

// LenientValue is Value for content that need only be well formed: keys may repeat or
// be of any kind, and CBOR that JSON has no word for reads as null.
func (p *Parser) LenientValue() (Node, error) {
	p.lenient = true
	node, err := p.Value()
	p.lenient = false
	return node, err
}

// ValueAt reads again the value at offset, a member of the outermost container.
func (p *Parser) ValueAt(offset int) (Node, error) { return p.reread(offset, 1) }

// Root reads again the outermost value, which starts at offset.
func (p *Parser) Root(offset int) (Node, error) { return p.reread(offset, 0) }

func (p *Parser) reread(offset, depth int) (Node, error) {
	defer p.Rewind(p.Mark())
	p.pos, p.depth = offset, depth
	return p.Value()
}

// End checks that nothing follows the document.
func (p *Parser) End() error {
	if p.Offset() == len(p.data) {
		return nil
	}
	if p.cbor {
		return Faultf(ErrSyntax, p.pos, "found %d more bytes, expected the end of the document", len(p.data)-p.pos)
	}
	return p.unexpected("the end of the document")
}

// Container is the state of an array or object that the caller is stepping through.
type Container struct {
	left    int // in CBOR, the items to come, or -1 until a break
	closer  byte
	started bool
}

// Open steps into the next value if it is of the given kind, Array or Object.
// Where it declines, Value reads what is there or reports what is wrong with it.
func (p *Parser) Open(kind Kind) (c Container, ok bool) {
	if p.depth >= p.Limits.MaxDepth {
		return c, false
	}
	if p.cbor {
		c, ok = p.cborOpen(kind)
	} else {
		c, ok = p.jsonOpen(kind)
	}
	if ok {
		p.depth++
	}
	return c, ok
}

// More reports whether the container has another item, and steps out of it if not.
func (p *Parser) More(c *Container) (more bool, err error) {
	if p.cbor {
		more, err = p.cborMore(c)
	} else {
		more, err = p.jsonMore(c)
	}
	if !more {
		p.depth--
	}
	return more, err
}

// Member steps to the value of an object's next member, and reports whether there is one. Its key is a
// text, which is not to be kept or changed, or in CBOR a code; that is -1 for a text. The caller watches
// for repeats.
func (p *Parser) Member(object *Container) (key []byte, code int, more bool, err error) {
	if more, err = p.More(object); !more {
		return nil, -1, false, err
	}
	p.keyAt = p.Offset()
	if p.cbor {
		key, code, err = p.cborKey()
		return key, code, err == nil, err
	}
	key, _, err = p.jsonKey()
	p.skipSpace()
	return key, -1, err == nil, err
}

// MemberOffsets returns where the key and the value of a member start, just after Member.
func (p *Parser) MemberOffsets() (key, value int) { return p.keyAt, p.pos }

func (p *Parser) cborKey() (text []byte, code int, err error) {
	node, err := p.Value()
	if err != nil {
		return nil, -1, err
	}
	defer p.release(node)
	if node.Kind() == String {
		return node.Bytes(), -1, nil
	}
	if code, ok := node.Whole(); ok && code >= 0 && node.Kind() == Int {
		return nil, code, nil
	}
	return nil, -1, node.Mismatch("a text or a code as a key")
}

// release takes the last value off the tape.
func (p *Parser) release(n Node) { p.tape.entries = p.tape.entries[:n.index] }

func (p *Parser) push(kind Kind, offset int, data uint64) {
	p.pushEntry(entry{kind: kind, offset: uint32(offset), data: data})
}

func (p *Parser) pushEntry(e entry) {
	t := p.tape
	if len(t.entries) == cap(t.entries) {
		// Doubling, where append would add a quarter, halves what a large document allocates.
		t.entries = append(make([]entry, 0, 2*len(t.entries)), t.entries...)
	}
	t.entries = append(t.entries, e)
}

func (p *Parser) pushNumber(kind Kind, offset int, f float64) {
	p.push(kind, offset, math.Float64bits(f))
}

func (p *Parser) pushStored(kind Kind, offset int, text []byte) {
	p.pushEntry(entry{kind: kind, stored: true, offset: uint32(offset), data: uint64(len(p.tape.texts))})
	p.tape.texts = append(p.tape.texts, text)
}

// contents puts a container that Open has entered on the tape.
func (p *Parser) contents(kind Kind, offset int, c Container) error {
	node := Node{p.tape, len(p.tape.entries)}
	p.push(kind, offset, 0)
	for count := 0; ; count++ {
		more, err := p.More(&c)
		if err != nil {
			return err
		}
		if !more {
			node.entry().data = pair(count, len(p.tape.entries))
			break
		}
		if kind == Object {
			if err := p.pushKey(); err != nil {
				return err
			}
		}
		if _, err := p.Value(); err != nil {
			return err
		}
	}
	if kind == Object && node.Len() > 1 && !p.lenient {
		return findRepeat(node)
	}
	return nil
}

func (p *Parser) pushKey() error {
	if !p.cbor {
		offset := p.Offset()
		text, escaped, err := p.jsonKey()
		p.pushJSONString(offset, text, escaped)
		return err
	}
	key, err := p.Value()
	if err == nil && key.Kind() != String && !p.lenient {
		return key.Mismatch("a text as a key")
	}
	return err
}

// Repeated is the fault of a key that its object has already.
func Repeated(offset int, key string) *Fault {
	return Faultf(ErrInvalid, offset, "the member %s is repeated", Quote(key))
}

func findRepeat(object Node) error {
	const fewEnoughToScan = 12
	if object.Len() <= fewEnoughToScan {
		for key := range object.Members() {
			for earlier := object.First(); earlier != key; earlier = earlier.Next().Next() {
				if bytes.Equal(earlier.Bytes(), key.Bytes()) {
					return Repeated(key.Offset(), key.Text())
				}
			}
		}
		return nil
	}
	seen := make(map[string]bool, object.Len())
	for key := range object.Members() {
		name := key.Text()
		if seen[name] {
			return Repeated(key.Offset(), name)
		}
		seen[name] = true
	}
	return nil
}

// Mark is a place to come back to.
type Mark struct{ pos, depth, nans int }

// Mark returns the current place.
func (p *Parser) Mark() Mark { return Mark{p.pos, p.depth, len(p.NaNs)} }

// Rewind goes back to a mark.
func (p *Parser) Rewind(m Mark) { p.pos, p.depth, p.NaNs = m.pos, m.depth, p.NaNs[:m.nans] }
