package obsjson

import "bytes"

// propertyMemo has the latest lists of properties that a Decoder has read, by their bytes. A stream mostly comes from
// a few kinds of station, each of which repeats its list.
type propertyMemo struct {
	lists  [4]rememberedList
	misses int // since the last hit
	next   int // the list to replace

	// The next document is likely to need the memory that the latest did.
	lastLength int
	hadTexts   bool
}

type rememberedList struct {
	spelt     []byte
	isCompact bool // and so one level deeper, which the limit on depth may tell apart
	values    column
}

// isResting reports whether the memo is left alone. Where nothing repeats, it is tried for one run of documents in 16.
func (m *propertyMemo) isResting() bool { return m.misses/64%16 != 0 }

// isHitting reports whether the latest list was recalled, so that the next is unlikely to need memory of its own.
func (m *propertyMemo) isHitting() bool { return m.misses == 0 && m.lists[0].values.len() > 0 }

// recall reads the properties if they are spelt as a list that it has, and reports whether it did.
func (m *propertyMemo) recall(p *pass, c *column) bool {
	m.misses++
	for i := 0; i < len(m.lists) && !m.isResting(); i++ {
		// A whole value cannot be the start of another, unless it is a number, and no property is.
		if known := &m.lists[i]; known.values.len() > 0 && bytes.HasPrefix(p.Rest(), known.spelt) &&
			known.isCompact == p.isCompact {
			*c, m.misses = known.values, 0
			p.Skip(len(known.spelt))
			return true
		}
	}
	return false
}

// remember keeps a list that has just been read, unless it is long or may have a finding.
func (m *propertyMemo) remember(p *pass, c *column, spelt []byte) {
	if m.isResting() || len(spelt) > smallDocument || c.holds(shapeNumber) || c.len() == 0 || p.HasMetNaN() {
		return
	}
	replaced := &m.lists[m.next]
	*replaced = rememberedList{append(replaced.spelt[:0], spelt...), p.isCompact, c.shared()}
	m.next = (m.next + 1) % len(m.lists)
}
