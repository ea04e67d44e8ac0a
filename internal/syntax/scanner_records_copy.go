package syntax

// This file spells the known members of records that are short, by copying whole blocks to the scratch. Its loops keep
// little state and call only for what is rare, so that the compiler leaves all in registers.

// halt is where such a loop has stopped.
type halt uint8

const (
	pastObject halt = iota
	pastMember
	atKey // of a member that it does not take; in CBOR, Next has yet to step to it
)

// A member that is copied has a key of up to 16 bytes and a value of up to 32, with any quotes.
const (
	longestCopied = 32 - len(`""`)
	memberRoom    = 64
)

// longestInHead is the length of the longest CBOR text that has a head of one byte.
const longestInHead = 23

// The last places in the scratch where a member and a record may start. A member may have to make way for another.
const (
	lastMemberStart = scratchSize - 2*memberRoom
	lastRecordStart = lastMemberStart - 32
)

// copyJSON starts from a key at i, or the space before it. It is given how much of the scratch is in use, and returns
// that. As far as the batch allows, it goes on from a record that needs nothing more to the next.
//
// Each round reads a member, then what follows it, and at a brace what follows the record. Those are not functions of
// their own, since each call would move the state to memory and back.
func (s *Scanner) copyJSON(table *keyTable, i, length int) (_ int, stop halt) {
	b := &s.batch
	for {
		w := s.window(i)
		if s.parser.pos = i; w.at(0) != '"' {
			if !isSpace(w.at(0)) {
				return length, atKey
			}
			i += w.spaceWidth()
			continue
		}
		if slot := table.slot(w); slot.matches(w) {
			width := int(slot.width)
			if w.at(width) != ':' || length > lastMemberStart {
				return length, atKey
			}
			out := windowOf(s.scratch[:]).plus(length)
			out.put(0, ',')
			out.putBlock(1, w)
			out.put(1+width, ':')
			if w, i = w.plus(width+1), i+width+1; w.at(0) == ' ' {
				w, i = w.plus(1), i+1
			}
			out.putBlock(width+2, w)
			out.putBlock(width+2+16, w.plus(16))
			var count int // of the value's bytes
			if w.at(0) == '"' && slot.unit != 0 {
				if count = plainBytes(w.word(1)); w.at(1+count) != '"' {
					count = w.plus(1).copiedLength(count, longestCopied-1) // a pair may go one further
				}
				if count += len(`""`); w.at(count-1) == '"' && count > len(`""`) {
					w, i = w.plus(count), i+count
				} else {
					if count, i = s.restOfShortText(length+width+2, count-1, i); count == 0 {
						return length, atKey
					}
					w = s.window(i)
				}
				b.lengths |= uint64(count-len(`""`)) * slot.unit
			} else {
				if count = w.shortestLength(); count == 0 || slot.unit != 0 {
					return length, atKey
				}
				b.lengths, w, i = b.lengths|notPlain, w.plus(count), i+count
			}
			if count += width + len(",:"); b.seen < slot.bit {
				b.seen, b.starts[slot.number&MostKeys] = b.seen|slot.bit, uint32(length)
			} else if !s.moveUp(slot, length, count) {
				return length, atKey
			}
			length += count
		} else {
			if !s.repeatsTail() {
				return length, atKey
			}
			i, w = s.parser.pos, s.window(s.parser.pos)
		}
		if w.at(0) <= ' ' {
			i, w = s.token(i)
		}
		if i++; w.at(0) == ',' {
			continue
		}
		if s.parser.pos = i; w.at(0) != '}' {
			s.parser.pos--
			return length, pastMember
		}
		if s.tails.repeated > 0 {
			if s.tails.repeated < s.tails.count {
				return length, pastObject
			}
			length = s.copyTail(length)
		}
		if w.at(1) != ',' || b.seen&1 == 0 || b.count >= b.most || length >= lastRecordStart {
			return length, pastObject
		}
		if i++; w.at(2) != '{' {
			if i, w = s.token(i); w.at(0) != '{' {
				return length, pastObject
			}
		}
		b.end(windowOf(s.scratch[:]), length)
		length++
		b.begin(length, i)
		i++
	}
}

// restOfShortText goes on with a text that starts at i in the input and at start in the scratch, and of which so many
// bytes have been copied. It returns its width with the quotes, and its end. The width is 0 unless it is short and
// plain.
func (s *Scanner) restOfShortText(start, copied, i int) (width, end int) {
	dst, end, hasEscape := s.appendJSONText(s.scratch[:start+copied], i+copied)
	if width = len(dst) + 1 - start; hasEscape || s.hasFailed || uint(width-len(`"a"`)) >= uint(longestCopied) {
		return 0, 0
	}
	s.scratch[start+width-1] = '"'
	return width, end
}

// copyCBOR is copyJSON for the texts of one map with a length.
func (s *Scanner) copyCBOR(table *keyTable, length int) (_ int, stop halt) {
	b := &s.batch
	for ; b.object.left > 0; b.object.left-- {
		w := s.window(s.parser.pos)
		slot := table.slot(w)
		width := int(slot.width) // which is with a head, and so one less than with quotes
		text, count := w.plus(width+1), int(w.at(width)-MajorText)
		if !slot.matches(w) {
			if s.repeatsTail() {
				continue
			}
			return length, atKey
		}
		if slot.unit == 0 || length > lastMemberStart || uint(count-1) >= longestInHead {
			return length, atKey
		}
		out := windowOf(s.scratch[:]).plus(length)
		out.putBlock(1, w)
		out.putPair(0, ',', '"')
		out.putPair(width+1, '"', ':')
		out.put(width+3, '"')
		out.putBlock(width+4, text)
		out.putBlock(width+4+16, text.plus(16))
		if out.put(width+4+count, '"'); plainBytes(text.word(0)) < count && text.copiedLength(0, count) != count {
			return length, atKey
		}
		if b.seen < slot.bit {
			b.seen, b.starts[slot.number&MostKeys] = b.seen|slot.bit, uint32(length)
		} else if !s.moveUp(slot, length, width+5+count) {
			return length, atKey
		}
		b.lengths |= uint64(count) * slot.unit
		length, s.parser.pos = length+width+5+count, s.parser.pos+width+1+count
	}
	if b.object.left < 0 {
		return length, atKey
	}
	if s.tails.repeated > 0 && s.tails.repeated == s.tails.count {
		length = s.copyTail(length)
	}
	return length, pastObject
}

// moveUp takes a member that has been put at start before those that should follow it. It declines if they are long,
// and a repeated key.
func (s *Scanner) moveUp(slot *keySlot, start, width int) bool {
	b := &s.batch
	if b.seen&slot.bit != 0 || start-int(b.current().Start) > memberRoom {
		return false
	}
	type room = [memberRoom]byte
	place, out := b.placeFor(slot.bit, width), windowOf(s.scratch[:])
	own, others := *(*room)(out.plus(start).place), *(*room)(out.plus(place).place)
	*(*room)(out.plus(place).place) = own
	*(*room)(out.plus(place + width).place) = others
	b.seen, b.starts[slot.number&MostKeys] = b.seen|slot.bit, uint32(place)
	return true
}
