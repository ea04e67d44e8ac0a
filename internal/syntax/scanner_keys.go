package syntax

// This file steps through objects whose keys are mostly known beforehand.

// MostKeys is how many keys a Keys can have.
const MostKeys = 15

// Keys finds a key among known ones by one look at a table, in either language.
type Keys struct {
	tables [CBOR + 1]keyTable
}

type keyTable struct {
	slots      [32]keySlot
	multiplier uint32 // takes the first bytes of each key to a slot of its own
}

// keySlot is a key as the input has it: in quotes, or after its head.
type keySlot struct {
	words, masks  [2]uint64
	bit           uint16 // of the number
	width, number uint8
	unit uint64 // of a text's length among those of a record, or 0
	_ [16]byte // a size of 64 is quicker to index
}

// slot returns the only slot that the text at the start of a window may match.
func (t *keyTable) slot(w window) *keySlot { return &t.slots[uint32(w.word(0))*t.multiplier>>27] }

func (slot *keySlot) matches(w window) bool {
	return w.word(0)&slot.masks[0] == slot.words[0] && w.word(8)&slot.masks[1] == slot.words[1]
}

// NewKeys numbers the keys by their positions, and leaves out those that are "". Each has from 2 to 14 bytes of plain
// ASCII, and must differ from the others in its length or first two bytes, and in its first three.
func NewKeys(keys ...string) *Keys {
	k := new(Keys)
	for language := range k.tables {
		table := &k.tables[language]
		for multiplier := uint32(1); !table.fill(keys, Language(language), multiplier); {
			multiplier = multiplier*1664525 + 1013904223
		}
	}
	return k
}

// fill reports whether a multiplier keeps the keys apart.
func (t *keyTable) fill(keys []string, language Language, multiplier uint32) bool {
	if *t = (keyTable{multiplier: multiplier}); language == CBOR {
		t.multiplier <<= 8 // which leaves out the fourth byte, as a key may have only three
	}
	for i := range t.slots {
		t.slots[i].words[0] = 1 // under a mask of 0, nothing is
	}
	for number, key := range keys {
		if key == "" {
			continue
		}
		room := make([]byte, 0, reach)
		w, width := windowOf(room), len(AppendString(room, key))
		if language == CBOR {
			clear(room[:reach])
			width = len(AppendCBORText(room, key))
		}
		slot := t.slot(w)
		if slot.width > 0 {
			return false
		}
		*slot = keySlot{
			words: [2]uint64{w.word(0), w.word(8)},
			masks: [2]uint64{1<<(8*width) - 1, 1<<(8*max(width-8, 0)) - 1},
			width: uint8(width), number: uint8(number), bit: 1 << number,
		}
	}
	return true
}

// Members is the state of an object that the caller has entered, and is stepping through with Member.
type Members struct {
	Container
	Seen uint16 // has a bit for each known key that has come
}

// What Member returns if not the number of a key.
const (
	EndOfObject = -1
	// OtherKey leaves the scanner at a key, which may still be a known one in another spelling.
	OtherKey = -2
)

// Member steps to the value of the next member and returns the number of its key, or else steps out of the object.
// A known key that comes twice is a fault.
func (s *Scanner) Member(m *Members, keys *Keys) (number int) {
	if s.parser.cbor {
		number = s.cborMember(m, &keys.tables[CBOR])
	} else {
		number = s.jsonMember(m, &keys.tables[JSON])
	}
	if number == unevenMember {
		return s.anyMember(m, keys)
	}
	return number
}

const unevenMember = -3

// jsonMember is Member for a known key with its colon next to it, and else returns unevenMember. It calls nothing, and
// so keeps all in registers.
func (s *Scanner) jsonMember(m *Members, table *keyTable) int {
	i := s.parser.pos
	w := s.window(i)
	if m.started {
		if w.at(0) != ',' {
			return unevenMember
		}
		i, w = i+1, w.plus(1)
	}
	for w.at(0) != '"' {
		if !isSpace(w.at(0)) {
			return unevenMember
		}
		i += w.spaceWidth()
		w = s.window(i)
	}
	slot := table.slot(w)
	value := int(slot.width) + len(":")
	if !slot.matches(w) || w.at(value-1) != ':' || m.Seen&slot.bit != 0 {
		return unevenMember
	}
	if w.at(value) <= ' ' {
		if value++; w.at(value-1) != ' ' || w.at(value) <= ' ' {
			return unevenMember
		}
	}
	m.started, m.Seen, s.parser.pos = true, m.Seen|slot.bit, i+value
	return int(slot.number)
}

func (s *Scanner) anyMember(m *Members, keys *Keys) int {
	if !s.Next(&m.Container) {
		return EndOfObject
	}
	number := s.Known(keys)
	if number == OtherKey {
		return number
	}
	if bit := uint16(1) << (number & MostKeys); m.Seen&bit == 0 {
		m.Seen |= bit
		s.PassColon()
		return number
	}
	s.Fail()
	return EndOfObject
}

// cborMember is jsonMember for a map with a length.
func (s *Scanner) cborMember(m *Members, table *keyTable) int {
	w := s.window(s.parser.pos)
	slot := table.slot(w)
	if m.left <= 0 || !slot.matches(w) || m.Seen&slot.bit != 0 {
		return unevenMember
	}
	m.left, m.Seen, s.parser.pos = m.left-1, m.Seen|slot.bit, s.parser.pos+int(slot.width)
	return int(slot.number)
}

// Known reads a text that is spelt as one of the keys, and returns its number, or else OtherKey.
func (s *Scanner) Known(keys *Keys) int {
	p, table := &s.parser, &keys.tables[JSON]
	if p.cbor {
		table = &keys.tables[CBOR]
	}
	w := s.window(p.pos)
	slot := table.slot(w)
	if !slot.matches(w) {
		return OtherKey
	}
	p.pos += int(slot.width)
	return int(slot.number)
}
