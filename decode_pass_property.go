package obsjson

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the properties of a pass, and spells them as propertyValue does.

var knownPropertyKeys = syntax.NewKeys(propertyKeys[:], func(rank int) bool { return rank < propertyTexts })

// properties reads the items of an array for as long as they are objects, and reports whether another item is next.
func (p *pass) properties(c *column, array *syntax.Container) bool {
	for p.Peek() == syntax.ObjectShape {
		mark, v := p.Mark(), p.nextValue(c, array)
		if v.kind = KindProperty; !p.property(v, true) {
			p.MoveTo(mark)
			*v = p.anyValue(KindProperty)
		}
		if !p.Next(array) {
			return false
		}
	}
	return true
}

// property reads a property, which may stand under a name if that is allowed.
func (p *pass) property(v *ESValue, mayBeNamed bool) bool {
	r, start := &p.propertyRecord, p.Mark()
	isLikeLast := p.propertyPattern.IsKnown() && p.Like(&p.propertyPattern, r)
	if !isLikeLast {
		r.Reset()
		if rank := p.Member(r, knownPropertyKeys); rank != syntax.EndOfObject {
			return p.respeltProperty(v, start, rank, mayBeNamed)
		}
		if !p.hasType() {
			return false
		}
	}
	text, lengths := p.spellShortTexts()
	if lengths == 0 {
		text, lengths = p.spellTexts(nil)
	}
	if v.form = formProperty; isLikeLast {
		v.text = p.Keep(append(p.withRoom(text, len(p.propertyTail)), p.propertyTail...))
	} else {
		v.a, v.text = lengths, p.Keep(append(text, '"', '}'))
	}
	return true
}

// withRoom returns a text that is being built in the room, with space for so many more bytes.
func (p *pass) withRoom(text []byte, more int) []byte {
	if len(text)+more > cap(text) {
		return append(p.Room(len(text)+more), text...)
	}
	return text
}

// hasType reports whether the latest property has been read, and has its one required member.
func (p *pass) hasType() bool { return p.propertyRecord.Seen&1 != 0 && p.IsSound() }

// textRanks has the bit of each rank that is a text's.
const textRanks = 1<<propertyTexts - 1

// spellTexts spells the texts of the latest property in the room, up to the last quote. Those that the scanner has
// not taken are in aside. It also returns the lengths that the property has if it is plain.
func (p *pass) spellTexts(aside []byte) (text []byte, lengths uint64) {
	r, isPlain := &p.propertyRecord, true
	text = p.Room(32)
	for left := uint(r.Seen & textRanks); left != 0; left &= left - 1 {
		rank, source := bits.TrailingZeros(left), p.Input()
		if r.HasText>>rank&1 == 0 {
			source = aside
		}
		own := source[r.Texts[rank].Start:r.Texts[rank].End]
		text = p.withRoom(text, len(plainStarts[rank])+len(own)+len(plainEnd))
		text = append(append(text, plainStarts[rank]...), own...)
		lengths, isPlain = lengths|uint64(len(own))<<(lengthBits*rank), isPlain && uint(len(own)-1) < longestText
	}
	if !isPlain {
		return text, 0
	}
	return text, lengths
}

// startBlocks has plainStarts in blocks that are copied without a call.
var startBlocks = func() (starts [8]struct {
	block  [24]byte
	length uint8
	unit   uint64 // of the text's length among a property's lengths
}) {
	for rank, start := range plainStarts {
		starts[rank].length, starts[rank].unit = uint8(copy(starts[rank].block[:], start)), 1<<(lengthBits*rank)
	}
	return starts
}()

// spellShortTexts is spellTexts for texts in the input that fit in a block each. It returns lengths of 0 for others.
func (p *pass) spellShortTexts() (text []byte, lengths uint64) {
	const block = 16
	room, input, end := p.Room(0), p.Input(), 0
	room = room[:cap(room)]
	for left := uint(p.propertyRecord.Seen & textRanks); left != 0; left &= left - 1 {
		rank := bits.TrailingZeros(left) & 7
		span, start := &p.propertyRecord.Texts[rank], &startBlocks[rank]
		from, length, at := int(span.Start), int(span.End-span.Start), end+int(start.length)
		if end < 0 || end > len(room)-len(start.block) || at < 0 || at > len(room)-block || from > len(input)-block ||
			uint(length-1) >= block {
			return nil, 0
		}
		*(*[len(start.block)]byte)(room[end : end+len(start.block)]) = start.block
		*(*[block]byte)(room[at : at+block]) = [block]byte(input[from : from+block])
		end, lengths = at+length, lengths+uint64(length)*start.unit
	}
	return room[:end], lengths
}

// respeltProperty goes on from the first member that is not a text which can be copied from the input. It spells
// each such value aside: a text where the record's span for it says, and any other with its key, as a laterMember.
func (p *pass) respeltProperty(v *ESValue, first syntax.Mark, rank int, mayBeNamed bool) bool {
	var room [96]byte
	var few [3]laterMember
	r, aside, later, isPlain := &p.propertyRecord, room[:0], few[:0], true
	for ; rank != syntax.EndOfObject; rank = p.Member(r, knownPropertyKeys) {
		var key []byte
		if rank == syntax.OtherKey {
			key = p.Key()
			if rank = propertyRank(key); rank < len(propertyKeys) {
				p.require(r.Seen>>rank&1 == 0)
				r.Seen |= 1 << rank
			}
		}
		switch start, shape := len(aside), p.Peek(); {
		case rank < propertyTexts && shape == syntax.TextShape:
			var needsEscape bool
			aside, needsEscape = p.AppendText(aside)
			r.Texts[rank], isPlain = syntax.Span{Start: uint32(start), End: uint32(len(aside))}, isPlain && !needsEscape
		case rank < propertyTexts:
			return false
		case rank < len(propertyKeys):
			var ok bool
			if aside, ok = p.AppendNumber(append(aside, numberStarts[rank-propertyTexts]...)); !ok {
				return false
			}
			later = append(later, laterMember{rank, start, start, len(aside)})
		case shape == syntax.ObjectShape && mayBeNamed && r.Seen == 0 && start == 0:
			v.name = p.KeepCopy(key)
			_, isType := typeKind(v.name)
			outer := r.Container
			return !isType && p.property(v, false) && !p.Next(&outer)
		case syntax.TextEnd(key, 0) < len(key): // with an escape, it might sort otherwise
			return false
		default:
			var isScalar bool
			if aside, isScalar = p.AppendScalar(append(append(append(aside, ',', '"'), key...), '"', ':')); !isScalar {
				aside = append(aside, p.AppendValue(p.Room(16))...)
			}
			later = append(later, laterMember{rank, start, start + len(`,"`) + len(key), len(aside)})
		}
	}
	if !p.hasType() {
		return false
	}
	var text []byte
	var lengths uint64
	areTextsInInput := r.Seen&textRanks == r.HasText
	if areTextsInInput {
		text, lengths = p.spellShortTexts()
	}
	if lengths == 0 {
		text, lengths = p.spellTexts(aside)
	}
	textsEnd := len(text)
	if text = append(text, '"'); len(later) > 0 {
		text = p.withLater(text, later, aside)
	} else if isPlain {
		v.a = lengths
	}
	if v.form, v.text = formProperty, p.Keep(append(text, '}')); areTextsInInput && len(later) > 0 && p.IsSound() {
		p.Learn(&p.propertyPattern, r, first)
		p.propertyTail = v.text[textsEnd:]
	}
	return true
}

// numberStarts is what stands before each number of a property.
var numberStarts = func() (starts [len(propertyKeys) - propertyTexts]string) {
	for i := range starts {
		starts[i] = `,"` + propertyKeys[propertyTexts+i] + `":`
	}
	return starts
}()

// laterMember is where a member that follows the texts has been spelt, with a comma before it.
type laterMember struct{ rank, start, keyEnd, end int }

// withLater appends the defined numbers, and then the user's own members, sorted by key.
func (p *pass) withLater(text []byte, later []laterMember, aside []byte) []byte {
	compare := func(a, b laterMember) int {
		if a.rank != b.rank {
			return a.rank - b.rank
		}
		return bytes.Compare(aside[a.start:a.keyEnd], aside[b.start:b.keyEnd])
	}
	if len(later) > 2 {
		slices.SortFunc(later, compare)
	}
	for i := 1; i < len(later); i++ {
		order := compare(later[i-1], later[i])
		if p.require(order != 0); order > 0 { // they are two
			later[0], later[1] = later[1], later[0]
		}
	}
	text = p.withRoom(text, len(aside)+len("}"))
	for _, m := range later {
		text = append(text, aside[m.start:m.end]...)
	}
	return text
}
