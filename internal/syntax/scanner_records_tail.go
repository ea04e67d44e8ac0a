package syntax

import (
	"bytes"
	"slices"
)

// This file has the tail of a record: the members that are not known. They are spelt as they come, and sorted at
// its end. The records of a list mostly have the same tail, and one that repeats that of the record before is copied.

// tailBit stands for the tail in batch.seen.
const tailBit = 1 << MostKeys

// tails is what is known of the tail of the current record, and of the latest that may be repeated.
type tails struct {
	// The current record has either repeated so many members of the latest, or spelt so many. Both are 0 at its start.
	repeated, spelt int
	few             [4]tailMember
	all             []tailMember // if they are more than a few

	count int // of the latest tail's members, which are in few; 0 if there is none to repeat
	depth int // at which the limit on nesting has been checked
	width int
	text  [memberRoom]byte
}

type tailMember struct {
	input  span   // from the key to the end of the value
	spelt  span   // with a comma before it, from the start of the tail
	keyEnd uint32 // likewise
}

// span is a part of the input, or of what has been spelt.
type span struct{ start, end uint32 }

func (t *tails) reset() { t.repeated, t.spelt, t.count = 0, 0, 0 }

// repeatsTail passes over a member if it is spelt as the next of the latest tail.
func (s *Scanner) repeatsTail() bool {
	p, t := &s.parser, &s.tails
	if t.repeated >= t.count || p.depth != t.depth || s.hasFailed {
		return false
	}
	earlier := t.few[t.repeated&(len(t.few)-1)].input
	end := p.pos + int(earlier.end-earlier.start)
	if !bytes.HasPrefix(s.Rest(), p.data[earlier.start:earlier.end]) ||
		!p.cbor && !mayFollowMember[s.window(end).at(0)] { // a number might go on
		return false
	}
	p.pos, t.repeated = end, t.repeated+1
	return true
}

var mayFollowMember = [256]bool{',': true, '}': true, ' ': true, '\n': true, '\r': true, '\t': true}

// spellInTail reads the value of a member that began at start, where none has been passed over.
func (s *Scanner) spellInTail(dst []byte, start int, key []byte) (_ []byte, ok bool) {
	b, t := &s.batch, &s.tails
	if TextEnd(key, 0) < len(key) { // with an escape, it might sort otherwise
		return dst, false
	}
	if t.count = 0; t.spelt == 0 {
		b.seen, b.starts[MostKeys] = b.seen|tailBit, uint32(len(dst))
	}
	tailStart := b.starts[MostKeys]
	m := tailMember{spelt: span{start: uint32(len(dst)) - tailStart}}
	dst = append(append(dst, ',', '"'), key...)
	m.keyEnd = uint32(len(dst)) - tailStart
	dst = s.AppendValue(append(dst, '"', ':'))
	m.spelt.end, m.input = uint32(len(dst))-tailStart, span{uint32(start), uint32(s.parser.pos)}
	switch {
	case t.spelt < len(t.few):
		t.few[t.spelt] = m
	case t.spelt == len(t.few):
		t.all = append(append(t.all[:0], t.few[:]...), m)
	default:
		t.all = append(t.all, m)
	}
	t.spelt++
	return dst, !s.hasFailed
}

// spellRepeated spells the members that have been passed over, since the tail is not the latest after all.
func (s *Scanner) spellRepeated(dst []byte) []byte {
	t, here := &s.tails, s.Mark()
	count := t.repeated
	for t.reset(); t.spelt < count && !s.hasFailed; {
		start := int(t.few[t.spelt].input.start)
		s.MoveTo(Mark{pos: start, depth: t.depth})
		dst, _ = s.spellInTail(dst, start, s.Key())
	}
	s.MoveTo(here)
	return dst
}

// closeTail leaves any tail at the end of dst, in order. It reports false if a key comes twice.
func (s *Scanner) closeTail(dst []byte) (_ []byte, ok bool) {
	b, t := &s.batch, &s.tails
	switch {
	case t.repeated+t.spelt == 0:
		return dst, true
	case t.repeated > 0 && t.repeated == t.count:
		t.repeated, b.lengths = 0, notPlain
		return append(dst, t.text[:t.width]...), true
	case t.repeated > 0:
		dst = s.spellRepeated(dst)
	}
	members, start := t.all, int(b.starts[MostKeys])
	if t.spelt <= len(t.few) {
		members = t.few[:t.spelt]
	}
	if t.spelt, b.lengths, ok = 0, notPlain, !s.hasFailed; ok {
		dst, ok = sortedTail(dst, start, members)
	}
	if ok && len(members) <= len(t.few) && len(dst)-start <= len(t.text) {
		t.count, t.depth, t.width = len(members), s.parser.depth, copy(t.text[:], dst[start:])
	}
	return dst, ok
}

// copyTail is closeTail for a tail that has all been repeated, in the scratch. It returns how much of that is in use.
func (s *Scanner) copyTail(length int) int {
	t := &s.tails
	if length+t.width > len(s.scratch) {
		return length // and closeTail will
	}
	t.repeated, s.batch.lengths = 0, notPlain
	return length + copy(s.scratch[length:], t.text[:t.width])
}

// sortedTail sorts the members that stand in dst from start on.
func sortedTail(dst []byte, start int, members []tailMember) (_ []byte, ok bool) {
	tail := dst[start:]
	compare := func(a, b *tailMember) int {
		return bytes.Compare(tail[a.spelt.start:a.keyEnd], tail[b.spelt.start:b.keyEnd])
	}
	sorted := 1
	for sorted < len(members) && compare(&members[sorted-1], &members[sorted]) < 0 {
		sorted++
	}
	if sorted == len(members) {
		return dst, true
	}
	members = append(make([]tailMember, 0, 4), members...) // the order in which they came is still needed
	slices.SortFunc(members, func(a, b tailMember) int { return compare(&a, &b) })
	for i := range members {
		if i > 0 && compare(&members[i-1], &members[i]) == 0 {
			return dst, false
		}
		dst = append(dst, tail[members[i].spelt.start:members[i].spelt.end]...)
	}
	copy(dst[start:], dst[start+len(tail):])
	return dst[:start+len(tail)], true
}
