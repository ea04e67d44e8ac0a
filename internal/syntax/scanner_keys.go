package syntax

import (
	"encoding/binary"
)

// This file steps through objects whose keys are mostly known beforehand.

// MostKeys is how many keys a Keys can have.
const MostKeys = 16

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
	first, mask uint64 // up to eight bytes
	last        uint64 // the last eight, if there are more
	width       uint8
	number      uint8
	wantsText   bool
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
		t.slots[i].first = 1 // under a mask of 0, nothing is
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
			first: wordAt(room[:], 0), mask: 1<<(8*len(spelt)) - 1, last: wordAt(room[:], max(len(spelt)-8, 0)),
			width: uint8(len(spelt)), number: uint8(number), wantsText: wantsText(number),
		}
	}
	return true
}

// Record is the state of an object that the caller is stepping through with Member. It starts as zero.
type Record struct {
	Container
	Seen    uint16         // has a bit for each known key that has come
	HasText uint16         // and for each whose text Member has taken
	Texts   [MostKeys]Span // where those are in the input; JSON needs no escape for them
}

// Reset readies the record for another object.
func (r *Record) Reset() { r.Container, r.Seen, r.HasText = Container{}, 0, 0 }

// Span is a part of the input.
type Span struct{ Start, End uint32 }

// What Member returns if not the number of a key.
const (
	EndOfObject = -1
	// OtherKey leaves the scanner at a key, which may still be a known one: in another spelling, or at the very end.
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
	data, i := p.data, p.pos
	for {
		next := i + 1
		switch {
		case uint(i) >= uint(len(data)):
			return s.failMember()
		case data[i] == ',' && r.started:
		case data[i] == '}' && r.started:
			p.pos, p.depth = next, p.depth-1
			return EndOfObject
		case data[i] == '{' && !r.started:
			r.started, r.closer, p.depth = true, '}', p.depth+1
		case isSpace(data[i]):
			i = spaceEnd(data, next)
			continue
		default:
			return s.failMember()
		}
		key, word := spaceEnd(data, next), uint64(0)
		if len(data)-key >= 8 {
			word = wordAt(data, key)
		}
		slot := keys.tables[JSON].slot(word)
		if word&slot.mask != slot.first || !slot.endsAt(data, key+int(slot.width)) {
			if p.pos = key; data[i] == ',' || key == len(data) || data[key] != '}' {
				return OtherKey
			}
			i = key // the object is empty
			continue
		}
		bit := uint16(1) << (slot.number % MostKeys)
		if i = after(data, key+int(slot.width), ':'); i < 0 || r.Seen&bit != 0 {
			return s.failMember()
		}
		r.Seen, i = r.Seen|bit, spaceEnd(data, i)
		if slot.wantsText && uint(i) < uint(len(data)) && data[i] == '"' {
			if end := everydayEnd(data, i+1); uint(end) < uint(len(data)) && data[end] == '"' {
				r.HasText, r.Texts[slot.number%MostKeys], i = r.HasText|bit, Span{uint32(i + 1), uint32(end)}, end+1
				continue
			}
		}
		p.pos = i
		return int(slot.number)
	}
}

// Known reads a text that is spelt as one of the keys, and returns its number, or else OtherKey.
func (s *Scanner) Known(keys *Keys) int {
	p, table := &s.parser, &keys.tables[JSON]
	if p.cbor {
		table = &keys.tables[CBOR]
	}
	if len(p.data)-p.pos >= 8 {
		word := wordAt(p.data, p.pos)
		if slot := table.slot(word); word&slot.mask == slot.first && slot.endsAt(p.data, p.pos+int(slot.width)) {
			p.pos += int(slot.width)
			return int(slot.number)
		}
	}
	return OtherKey
}

func (s *Scanner) failMember() int {
	s.Fail()
	return EndOfObject
}

func (s *Scanner) cborMember(r *Record, table *keyTable) int {
	p := &s.parser
	if !r.started {
		r.Container = s.Enter(ObjectShape)
		r.started = true
	}
	for {
		if r.left > 0 && !s.hasFailed {
			r.left--
		} else if !s.Next(&r.Container) {
			return EndOfObject
		}
		data, i := p.data, p.pos
		if len(data)-i < 8 {
			return OtherKey
		}
		word := wordAt(data, i)
		slot := table.slot(word)
		if i += int(slot.width); word&slot.mask != slot.first || !slot.endsAt(data, i) {
			return OtherKey
		}
		bit := uint16(1) << (slot.number % MostKeys)
		if r.Seen&bit != 0 {
			return s.failMember()
		}
		if r.Seen, p.pos = r.Seen|bit, i; !slot.wantsText || uint(i) >= uint(len(data)) || data[i]-MajorText >= 24 {
			return int(slot.number)
		}
		end := i + 1 + int(data[i]-MajorText)
		if end > len(data) || everydayEnd(data[:end], i+1) < end {
			return int(slot.number)
		}
		r.HasText, r.Texts[slot.number%MostKeys], p.pos = r.HasText|bit, Span{uint32(i + 1), uint32(end)}, end
	}
}

// endsAt reports whether a key whose first eight bytes are known to be there ends just before data[end:].
func (k *keySlot) endsAt(data []byte, end int) bool {
	return k.width <= 8 || end <= len(data) && binary.LittleEndian.Uint64(data[end-8:end:end]) == k.last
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
