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
	r := &p.propertyRecord
	r.Reset()
	if rank := p.Member(r, knownPropertyKeys); rank != syntax.EndOfObject {
		return p.respeltProperty(v, rank, mayBeNamed)
	}
	end, lengths := p.spellDefined(nil)
	v.form, v.a, v.text = formProperty, lengths, p.KeepCopy(p.spelt[:end])
	return end > 0
}

// respeltProperty goes on from the first member that is not a text which can be copied from the input. It spells
// each such value aside, and the record's span for it is in that.
func (p *pass) respeltProperty(v *ESValue, rank int, mayBeNamed bool) bool {
	var room [96]byte
	var few [2]extraMember
	r, aside, extras, isPlain := &p.propertyRecord, room[:0], few[:0], true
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
		case rank == len(propertyKeys) && shape == syntax.ObjectShape && mayBeNamed && r.Seen == 0 && start == 0:
			v.name = p.KeepCopy(key)
			_, isType := typeKind(v.name)
			outer := r.Container
			return !isType && p.property(v, false) && !p.Next(&outer)
		case rank == len(propertyKeys):
			if syntax.TextEnd(key, 0) < len(key) { // with an escape, it might sort otherwise
				return false
			}
			var isScalar bool
			if aside, isScalar = p.AppendScalar(append(append(append(aside, ',', '"'), key...), '"', ':')); !isScalar {
				aside = append(aside, p.AppendValue(p.Room(16))...)
			}
			extras, isPlain = append(extras, extraMember{start, start + len(`,"`) + len(key), len(aside)}), false
		case rank < propertyTexts && shape == syntax.TextShape:
			var needsEscape bool
			aside, needsEscape = p.AppendText(aside)
			r.Texts[rank], isPlain = syntax.Span{Start: uint32(start), End: uint32(len(aside))}, isPlain && !needsEscape
		case rank < propertyTexts:
			return false
		default:
			var ok bool
			if aside, ok = p.AppendNumber(aside); !ok {
				return false
			}
			isPlain = false
			r.Texts[rank] = syntax.Span{Start: uint32(start), End: uint32(len(aside))}
		}
	}
	end, lengths := p.spellDefined(aside[:cap(aside)])
	text := p.spelt[:end]
	if isPlain {
		v.a = lengths
	} else if len(extras) > 0 && end > 0 {
		text = append(p.withExtras(text[:end-1], extras, aside), '}')
	}
	v.form, v.text = formProperty, p.KeepCopy(text)
	return end > 0
}

// propertyStart is what stands before the value of a defined member, in a block that is copied without a call.
type propertyStart struct {
	block  [24]byte
	length uint8
}

var propertyStarts = func() (starts [syntax.MostKeys]propertyStart) {
	for rank, key := range propertyKeys {
		start := `,"` + key + `":`
		if rank < propertyTexts {
			start += `"`
		}
		starts[rank].length = uint8(copy(starts[rank].block[:], start))
	}
	starts[0].block[0] = '{'
	return starts
}()

// longestSpelt is the length in bytes up to which the defined members of a property are spelt here. It also
// serves as a mask, which spares the checks of bounds.
const longestSpelt = 511

// spellDefined spells the defined members of the latest property, and returns where that ends, or 0 if it cannot.
// It also returns the lengths that the property has if it is plain.
func (p *pass) spellDefined(aside []byte) (end int, lengths uint64) {
	const block = 16
	r, hasEmpty := &p.propertyRecord, false
	if hasType := r.Seen&1 != 0; !hasType || !p.IsSound() {
		return 0, 0
	}
	for left := uint(r.Seen); left != 0; left &= left - 1 {
		rank := bits.TrailingZeros(left) & (syntax.MostKeys - 1)
		source, from, length := p.Input(), int(r.Texts[rank].Start), int(r.Texts[rank].End-r.Texts[rank].Start)
		if uint(r.HasText)>>rank&1 == 0 {
			source = aside
		}
		start := &propertyStarts[rank]
		*(*[len(start.block)]byte)(p.spelt[end&longestSpelt:]) = start.block
		if end += int(start.length); end+length >= longestSpelt {
			return 0, 0
		}
		if into := p.spelt[end&longestSpelt:]; uint(length-1) < block && from+block <= len(source) {
			*(*[block]byte)(into) = [block]byte(source[from : from+block : from+block])
		} else if copy(into, source[from:from+length]) == 0 {
			hasEmpty = true
		}
		if end += length; rank < propertyTexts {
			p.spelt[end&longestSpelt], end, lengths = '"', end+1, lengths|uint64(length)<<(lengthBits*rank&63)
		}
	}
	if p.spelt[end&longestSpelt] = '}'; hasEmpty {
		lengths = 0
	}
	return end + 1, lengths
}

// extraMember is where one of the user's own members of a property has been spelt, with a comma before it.
type extraMember struct{ start, keyEnd, end int }

// withExtras appends the user's own members, sorted by key.
func (p *pass) withExtras(text []byte, extras []extraMember, aside []byte) []byte {
	compare := func(a, b extraMember) int { return bytes.Compare(aside[a.start:a.keyEnd], aside[b.start:b.keyEnd]) }
	if len(extras) > 2 {
		slices.SortFunc(extras, compare)
	}
	for i := 1; i < len(extras); i++ {
		order := compare(extras[i-1], extras[i])
		if p.require(order != 0); order > 0 { // they are two
			extras[0], extras[1] = extras[1], extras[0]
		}
	}
	for _, m := range extras {
		text = append(text, aside[m.start:m.end]...)
	}
	return text
}
