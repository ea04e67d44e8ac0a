package syntax

// This file steps through objects whose keys are mostly known beforehand.

// MostKeys is how many keys a Keys can have. Only the first mostTexts of them can have their texts taken.
const (
	MostKeys  = 16
	mostTexts = 8
)

// Keys finds a key among known ones by one look at a table, in either language.
type Keys struct {
	tables [CBOR + 1]keyTable
}

type keyTable struct {
	multiplier uint32 // takes the first bytes of each key to a slot of its own
	slots      [32]keySlot
}

// keySlot is a key as the input has it: in quotes, or after its head.
type keySlot struct {
	words, masks [2]uint64
	width        int
	number       int
	bit          uint16 // of the number
	wantsText    bool
}

func (t *keyTable) slot(word uint64) *keySlot { return &t.slots[uint32(word)*t.multiplier>>27] }

// NewKeys numbers the keys by their positions, and leaves out those that are "". Each has from 2 to 14 bytes of plain
// ASCII, and must differ from the others by its third. Member takes by itself the texts of those that it wants so.
func NewKeys(keys []string, wantsText func(number int) bool) *Keys {
	k := new(Keys)
	for language := range k.tables {
		table := &k.tables[language]
		for multiplier := uint32(1); !table.fill(keys, Language(language), multiplier, wantsText); {
			multiplier = multiplier*1664525 + 1013904223
		}
	}
	return k
}

// fill reports whether a multiplier keeps the keys apart.
func (t *keyTable) fill(keys []string, language Language, multiplier uint32, wantsText func(int) bool) bool {
	if *t = (keyTable{multiplier: multiplier}); language == CBOR {
		t.multiplier <<= 8 // which leaves out the fourth byte, as a key may have only three
	}
	for i := range t.slots {
		t.slots[i].words[0] = 1 // under a mask of 0, nothing is
	}
	for number, key := range keys {
		var room [24]byte
		spelt := AppendString(room[:0], key)
		if language == CBOR {
			room = [24]byte{}
			spelt = AppendCBORText(room[:0], key)
		}
		slot := t.slot(wordAt(room[:], 0))
		if key == "" {
			continue
		}
		if slot.width > 0 {
			return false
		}
		*slot = keySlot{
			words: [2]uint64{wordAt(room[:], 0), wordAt(room[:], 8)},
			masks: [2]uint64{1<<(8*len(spelt)) - 1, 1<<(8*max(len(spelt)-8, 0)) - 1},
			width: len(spelt), number: number, bit: 1 << number, wantsText: wantsText(number),
		}
	}
	return true
}

// Record is the state of an object that the caller is stepping through with Member. It starts as zero.
type Record struct {
	Container
	Seen    uint16          // has a bit for each known key that has come
	HasText uint16          // and for each whose text Member has taken
	Texts   [mostTexts]Span // where those are in the input; JSON needs no escape for them
}

// Reset readies the record for another object.
func (r *Record) Reset() { r.Container, r.Seen, r.HasText = Container{}, 0, 0 }

// Span is a part of the input.
type Span struct{ Start, End uint32 }

// What Member returns if not the number of a key.
const (
	EndOfObject = -1
	// OtherKey leaves the scanner at a key, which may still be a known one in another spelling.
	OtherKey = -2
)

// Input returns what a Span is a part of.
func (s *Scanner) Input() []byte { return s.parser.data }

// Member steps to the value of the next member whose text it does not take, and returns the number of its key. The
// first call steps into the object, and the last one out of it. A known key that comes twice is a fault.
func (s *Scanner) Member(r *Record, keys *Keys) int {
	p := &s.parser
	if p.cbor {
		return s.cborMember(r, &keys.tables[CBOR])
	}
	data, i, before := p.data, p.pos, byte(',')
	if !r.started {
		r.started, r.closer, before, p.depth = true, '}', '{', p.depth+1
	}
	for {
		if c := byteAt(data, i); c != before {
			if c == '}' && before == ',' {
				p.pos, p.depth = i+1, p.depth-1
				return EndOfObject
			}
			if !isSpace(c) {
				return s.failMember()
			}
			i = indentEnd(data, i+1)
			continue
		}
		word := paddedWord(data, i+1)
		if i++; byte(word) != '"' {
			if byte(word) == '\n' {
				i = indentEnd(data, i+1)
			}
			i = spaceEnd(data, i)
			if word = paddedWord(data, i); byteAt(data, i) == '}' && before == '{' {
				before = ',' // the object is empty
				continue
			}
		}
		slot := keys.tables[JSON].slot(word)
		if word&slot.masks[0] != slot.words[0] || slot.width > 8 &&
			paddedWord(data, i+8)&slot.masks[1] != slot.words[1] {
			p.pos = i
			return OtherKey
		}
		if r.Seen&slot.bit != 0 {
			return s.failMember()
		}
		r.Seen, i = r.Seen|slot.bit, i+slot.width
		if word = paddedWord(data, i); byte(word) != ':' {
			if i = spaceEnd(data, i); byteAt(data, i) != ':' {
				return s.failMember()
			}
			word = 0
		}
		first := byte(word >> 8)
		if i++; first <= ' ' {
			i = spaceEnd(data, i)
			first = byteAt(data, i)
		}
		if p.pos = i; first != '"' || !slot.wantsText {
			return slot.number
		}
		for i++; ; i += 2 {
			for uint(i) < uint(len(data)) && isPlain[data[i]] {
				i++
			}
			if byteAt(data, i) == '"' {
				break
			}
			if !isPair(data, i) {
				return slot.number
			}
		}
		r.HasText, r.Texts[slot.number&(mostTexts-1)] = r.HasText|slot.bit, Span{uint32(p.pos + 1), uint32(i)}
		i, before = i+1, ','
	}
}

// isPair reports whether a character of two bytes starts at i.
func isPair(data []byte, i int) bool {
	return byteAt(data, i)-0xc2 <= 0xdf-0xc2 && byteAt(data, i+1)&0xc0 == 0x80
}

// Known reads a text that is spelt as one of the keys, and returns its number, or else OtherKey.
func (s *Scanner) Known(keys *Keys) int {
	p, table := &s.parser, &keys.tables[JSON]
	if p.cbor {
		table = &keys.tables[CBOR]
	}
	word := paddedWord(p.data, p.pos)
	slot := table.slot(word)
	if word&slot.masks[0] != slot.words[0] || paddedWord(p.data, p.pos+8)&slot.masks[1] != slot.words[1] {
		return OtherKey
	}
	p.pos += slot.width
	return slot.number
}

func (s *Scanner) failMember() int {
	s.Fail()
	return EndOfObject
}

func (s *Scanner) cborMember(r *Record, table *keyTable) int {
	p := &s.parser
	if !r.started {
		if count := byteAt(p.data, p.pos) - MajorMap; count < 24 {
			r.left, p.pos, p.depth = int(count), p.pos+1, p.depth+1
		} else {
			r.Container = s.Enter(ObjectShape)
		}
		r.started = true
	}
	for {
		switch {
		case r.left > 0 && !s.hasFailed:
			r.left--
		case r.left == 0:
			p.depth--
			return EndOfObject
		case !s.Next(&r.Container):
			return EndOfObject
		}
		data, i := p.data, p.pos
		word := paddedWord(data, i)
		slot := table.slot(word)
		if word&slot.masks[0] != slot.words[0] || slot.width > 8 &&
			paddedWord(data, i+8)&slot.masks[1] != slot.words[1] {
			return OtherKey
		}
		if r.Seen&slot.bit != 0 {
			return s.failMember()
		}
		r.Seen, i = r.Seen|slot.bit, i+slot.width
		if p.pos = i; !slot.wantsText {
			return slot.number
		}
		end := i + 1 + int(byteAt(data, i)-MajorText)
		if end-i > 24 || end > len(data) || everydayEnd(data[:end], i+1) < end { // shortTextEnd, without the call
			return slot.number
		}
		r.HasText, p.pos = r.HasText|slot.bit, end
		r.Texts[slot.number&(mostTexts-1)] = Span{uint32(i + 1), uint32(end)}
	}
}

// shortTextEnd returns the end of the CBOR text at i, if that has a head of one byte and is all of everydayEnd, or -1.
func shortTextEnd(data []byte, i int) int {
	end := i + 1 + int(byteAt(data, i)-MajorText)
	if end-i > 24 || end > len(data) {
		return -1
	}
	if everydayEnd(data[:end], i+1) < end {
		return -1
	}
	return end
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
