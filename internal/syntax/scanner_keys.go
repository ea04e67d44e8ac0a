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
	unit          uint64   // of a text's length among those of a record, or 0
	_             [16]byte // a size of 64 is quicker to index
}

// slot returns the only slot that the text at the start of a window may match.
func (t *keyTable) slot(w window) *keySlot { return &t.slots[uint32(w.word(0))*t.multiplier>>27] }

func (slot *keySlot) matches(w window) bool {
	return w.word(0)&slot.masks[0] == slot.words[0] && w.word(8)&slot.masks[1] == slot.words[1]
}

// NewKeys numbers the keys by their positions, and leaves out those that are "". Each has from 2 to 14 bytes of plain
// ASCII, and must differ from each other one both in its first three bytes, and in its length or first two.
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
	// OtherKey leaves the scanner at a key, which may still be a known one in another spelling or spacing.
	OtherKey = -2
	// BrokenObject is for a fault, such as a known key that comes twice. The caller is to give up.
	BrokenObject = -3
)

// Member steps to the value of the next member and returns the number of its key, or else steps out of the object. It
// calls nothing, and so keeps all in registers.
func (s *Scanner) Member(m *Members, keys *Keys) int {
	p := &s.parser
	i, w := p.pos, s.window(p.pos)
	if p.cbor {
		switch {
		case s.hasFailed:
			return BrokenObject
		case m.left > 0:
			m.left--
		case m.left == 0 || w.at(0) == cborBreak:
			p.pos, p.depth = i-m.left, p.depth-1 // past any break
			return EndOfObject
		}
		slot := keys.tables[CBOR].slot(w)
		if !slot.matches(w) {
			return OtherKey
		}
		p.pos += int(slot.width)
		return m.meet(slot)
	}
	for wantsComma := m.started; wantsComma || w.at(0) != '"'; {
		switch c := w.at(0); {
		case c == ',' && wantsComma:
			i, w, wantsComma = i+1, w.plus(1), false
		case c == '}' && wantsComma == m.started:
			p.pos, p.depth = i+1, p.depth-1
			return EndOfObject
		case isSpace(c):
			i += w.spaceWidth()
			w = s.window(i)
		default:
			return BrokenObject
		}
	}
	slot := keys.tables[JSON].slot(w)
	value := int(slot.width) + len(":")
	if m.started = true; !slot.matches(w) || w.at(value-1) != ':' {
		p.pos = i
		return OtherKey
	}
	if w.at(value) <= ' ' {
		if value++; w.at(value-1) != ' ' || w.at(value) <= ' ' {
			p.pos = i
			return OtherKey
		}
	}
	p.pos = i + value
	return m.meet(slot)
}

func (m *Members) meet(slot *keySlot) int {
	if m.Seen&slot.bit != 0 {
		return BrokenObject
	}
	m.Seen |= slot.bit
	return int(slot.number)
}

// Known reads a text that is spelt as one of the keys, and returns its number, or else OtherKey.
func (s *Scanner) Known(keys *Keys) int {
	p, table := &s.parser, &keys.tables[s.language&1]
	w := s.window(p.pos)
	slot := table.slot(w)
	if !slot.matches(w) {
		return OtherKey
	}
	p.pos += int(slot.width)
	return int(slot.number)
}
