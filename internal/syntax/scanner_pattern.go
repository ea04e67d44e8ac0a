package syntax

import (
	"bytes"
	"math/bits"
)

// Pattern is an object that has been read, without the texts that Member took. The objects of a list mostly differ in
// nothing else, and one that fits the pattern need not be taken apart again. Its zero value fits nothing.
type Pattern struct {
	depth   int // at which the limit on nesting has been checked
	hasText uint16
	count   uint8               // of the texts
	numbers [mostTexts]uint8    // of their keys, as the input has them
	gaps    [mostTexts + 1]Span // before, between and after them
}

// Learn makes the pattern that of the object which began at start, and which Member has just left.
func (s *Scanner) Learn(t *Pattern, r *Record, start Mark) {
	t.depth, t.hasText, t.count = start.depth, r.HasText, uint8(bits.OnesCount16(r.HasText))
	from := uint32(start.pos)
	for k, left := 0, r.HasText; left != 0; k++ {
		first := bits.TrailingZeros16(left)
		for later := left & (left - 1); later != 0; later &= later - 1 {
			if number := bits.TrailingZeros16(later); r.Texts[number].Start < r.Texts[first].Start {
				first = number
			}
		}
		t.numbers[k], t.gaps[k] = uint8(first), Span{from, r.Texts[first].Start}
		if from, left = r.Texts[first].End, left&^(1<<first); s.parser.cbor {
			t.gaps[k].End-- // the head has the length
		}
	}
	t.gaps[t.count] = Span{from, uint32(s.parser.pos)}
}

// IsKnown reports whether the pattern has been learnt.
func (t *Pattern) IsKnown() bool { return t.count > 0 }

// Like reads an object that fits a known pattern. The record then has its texts, and no other key as seen.
func (s *Scanner) Like(t *Pattern, r *Record) bool {
	p := &s.parser
	if p.depth != t.depth || s.hasFailed {
		return false
	}
	data, i := p.data, p.pos
	for k := uint8(0); bytes.HasPrefix(data[i:], data[t.gaps[k].Start:t.gaps[k].End]); k++ {
		if i += int(t.gaps[k].End - t.gaps[k].Start); k == t.count {
			r.Seen, r.HasText, p.pos = t.hasText, t.hasText, i
			return true
		}
		var end int
		if !p.cbor {
			end = everydayEnd(data, i) // the next gap starts with the quote
		} else if i, end = i+1, shortTextEnd(data, i); end < 0 {
			return false
		}
		r.Texts[t.numbers[k]], i = Span{uint32(i), uint32(end)}, end
	}
	return false
}
