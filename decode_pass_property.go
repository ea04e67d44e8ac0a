package obsjson

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads the properties of a pass, and spells them as propertyValue does.

var knownPropertyKeys = syntax.NewKeys(propertyKeys[:], func(rank int) bool { return rank < propertyTexts })

// property reads a property, which may stand under a name if that is allowed.
func (p *pass) property(v *ESValue, mayBeNamed bool) bool {
	var r syntax.Record
	if rank := p.Member(&r, knownPropertyKeys); rank != syntax.EndOfObject {
		return p.respeltProperty(v, &r, rank, mayBeNamed)
	}
	if r.Seen&1 == 0 || !p.IsSound() {
		return false
	}
	text, lengths := p.definedMembers(&r, nil)
	v.form, v.a, v.text = formProperty, lengths, p.Keep(append(text, '}'))
	return true
}

// respeltProperty goes on from the first member that is not a text which can be copied from the input. It spells
// each such value aside, and the record's span for it is in that.
func (p *pass) respeltProperty(v *ESValue, r *syntax.Record, rank int, mayBeNamed bool) bool {
	var room [128]byte
	var few [4]extraMember
	aside, extras, isPlain := room[:0], few[:0], true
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
			return !isType && p.property(v, false) && p.Member(r, knownPropertyKeys) == syntax.EndOfObject
		case rank == len(propertyKeys):
			aside = p.AppendValue(appendKey(append(append(aside, key...), ','), key))
			extras, isPlain = append(extras, extraMember{start, start + len(key), len(aside)}), false
		case rank < propertyTexts && shape == syntax.TextShape:
			text := p.Text()
			aside = syntax.AppendString(aside, text)
			r.Texts[rank] = syntax.Span{Start: uint32(start + 1), End: uint32(len(aside) - 1)}
			isPlain = isPlain && len(aside) == start+len(text)+len(`""`)
		case rank < propertyTexts:
			return false
		default:
			f, ok := p.Number()
			if !ok {
				return false
			}
			aside, isPlain = syntax.AppendNumber(aside, f), false
			r.Texts[rank] = syntax.Span{Start: uint32(start), End: uint32(len(aside))}
		}
	}
	if r.Seen&1 == 0 || !p.IsSound() {
		return false
	}
	text, lengths := p.definedMembers(r, aside)
	if isPlain {
		v.a = lengths
	} else if len(extras) > 0 {
		text = p.withExtras(text, extras, aside)
	}
	v.form, v.text = formProperty, p.Keep(append(text, '}'))
	return true
}

// propertyStarts has what stands before the value of each defined member, in blocks that are copied without a call.
var propertyStarts = func() (starts [syntax.MostKeys]struct {
	block  [24]byte
	length uint8
},
) {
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

// definedMembers starts the stored text of a property in the scanner's room. It also returns the lengths that the
// property has if it is plain.
func (p *pass) definedMembers(r *syntax.Record, aside []byte) (text []byte, lengths uint64) {
	const valueBlock, slack = 16, len(propertyStarts[0].block) + 16
	text, end, areShort := p.Room(0), 0, true
	for left := r.Seen; left != 0; left &= left - 1 {
		rank := bits.TrailingZeros16(left) % syntax.MostKeys
		source, from, length := p.Input(), int(r.Texts[rank].Start), int(r.Texts[rank].End-r.Texts[rank].Start)
		if r.HasText>>rank&1 == 0 {
			source = aside
		}
		if cap(text)-end < length+slack {
			text = append(p.Room(2*end+length+2*slack), text[:end]...)
		}
		room, start := (*[slack]byte)(text[end:end+slack:end+slack]), &propertyStarts[rank]
		*(*[len(start.block)]byte)(room[:]) = start.block
		at := min(int(start.length), slack-valueBlock)
		if uint(length-1) < valueBlock && from+valueBlock <= len(source) {
			*(*[valueBlock]byte)(room[at:]) = [valueBlock]byte(source[from : from+valueBlock : from+valueBlock])
		} else {
			copy(text[end+at:cap(text)], source[from:from+length])
			areShort = areShort && uint(length-1) < longestText
		}
		if end += at + length; rank < propertyTexts {
			text[:end+1][end], end, lengths = '"', end+1, lengths|uint64(length)<<(lengthBits*rank&63)
		}
	}
	if !areShort {
		lengths = 0
	}
	return text[:end], lengths
}

// extraMember is where one of the user's own members of a property has been spelt: its key without escapes, and
// after that a comma and the member as JSON.
type extraMember struct{ start, keyEnd, end int }

// withExtras appends the user's own members, sorted by key.
func (p *pass) withExtras(text []byte, extras []extraMember, aside []byte) []byte {
	compare := func(a, b extraMember) int { return bytes.Compare(aside[a.start:a.keyEnd], aside[b.start:b.keyEnd]) }
	if len(extras) > 1 {
		slices.SortFunc(extras, compare)
	}
	if cap(text)-len(text) <= len(aside) {
		text = append(p.Room(len(text)+len(aside)+1), text...)
	}
	for i, m := range extras {
		p.require(i == 0 || compare(extras[i-1], m) != 0)
		text = append(text, aside[m.keyEnd:m.end]...)
	}
	return text
}

// propertyMemo has the latest lists of properties that a Decoder has read, by their bytes. A stream mostly comes from
// a few kinds of station, each of which repeats its list.
type propertyMemo struct {
	lists  [4]rememberedList
	misses int // since the last hit
	next   int // the list to replace
}

type rememberedList struct {
	spelt     []byte
	isCompact bool // and so one level deeper, which the limit on depth may tell apart
	values    []ESValue
}

// list is pass.list for the properties.
func (m *propertyMemo) list(p *pass, c *column) {
	const longest, patience = 4096, 64
	// Where nothing repeats, the memo is tried for one run of documents in sixteen.
	if m.misses++; m.misses/patience%16 != 0 {
		p.list(c, KindProperty)
		return
	}
	rest := p.Rest()
	for i := range m.lists {
		// A whole value cannot be the start of another, unless it is a number, and no property is.
		if known := &m.lists[i]; known.values != nil && bytes.HasPrefix(rest, known.spelt) &&
			known.isCompact == p.isCompact {
			c.values, m.misses = known.values, 0
			p.Skip(len(known.spelt))
			return
		}
	}
	p.list(c, KindProperty)
	mayHaveFinding := len(c.numbers) > 0 || len(c.values) == 0 || p.HasMetNaN()
	if length := len(rest) - len(p.Rest()); p.IsSound() && length <= longest && !mayHaveFinding {
		replaced := &m.lists[m.next]
		*replaced = rememberedList{append(replaced.spelt[:0], rest[:length]...), p.isCompact, slices.Clip(c.values)}
		m.next = (m.next + 1) % len(m.lists)
	}
}
