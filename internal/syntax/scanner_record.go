package syntax

import (
	"bytes"
	"math/bits"
	"slices"
)

// This file reads a record: an object that is kept as compact JSON, with its known members first and in a fixed
// order, and any others after them by key. Each member is spelt as it is read, with a comma before it. If they came
// in that order, that is the record, and otherwise they are moved as wholes.

// A plain record has nothing but known texts, none of them empty, long or in need of an escape. Their lengths fit in a
// word, so many bits each, with the first lowest.
const (
	LengthBits  = 12
	LongestText = 1<<LengthBits - 1
)

// Fields is the known members of a kind of record. The first is required.
type Fields struct {
	keys   Keys
	names  []string
	fields [MostKeys + 1]field
}

// field is how a known member is spelt.
type field struct {
	start       [16]byte // of a text, up to its first character
	unit        uint64   // of a text's length among those of a record; 0 for a number
}

// NewFields takes keys as NewKeys does. So many of the first hold texts: up to five, with keys of up to 11 bytes. The
// rest hold numbers.
func NewFields(keys []string, texts int) *Fields {
	f := &Fields{keys: *NewKeys(keys...), names: keys}
	for number, key := range keys[:texts] {
		own := &f.fields[number]
		own.unit = 1 << (LengthBits * number)
		copy(own.start[:], `,"`+key+`":"`)
	}
	for language := range f.keys.tables {
		for i := range f.keys.tables[language].slots {
			slot := &f.keys.tables[language].slots[i]
			slot.field = f.fields[slot.number]
		}
	}
	return f
}

// Record is where one stands in the text that Records returns. Any name of it is between it and the one before.
type Record struct {
	Lengths    uint64 // 0 unless it is plain
	Start, End uint32
	pos        int // in the input
}

// draft is what is known of the record that is being spelt.
type draft struct {
	progress
	known  [MostKeys + 1]span
	object Container
	latest int // the number of the text within which a run has stopped
	// The user's own members. If they are more than a few, they are all in moreOthers.
	otherCount int
	others     [3]otherMember
	moreOthers []otherMember

	depth   int // around the records
	records [4]Record
}

// progress is what is zero at the start of each record.
type progress struct {
	lengths      uint64
	seen         uint16 // has a bit for each known member that has come, and othersBit
	isDisordered bool
	isIrregular  bool // and so not plain
	isNamed      bool // it stands under a name
}

const othersBit = 1 << MostKeys

// span is a part of what has been spelt.
type span struct{ start, end uint32 }

type otherMember struct {
	span
	keyEnd uint32
}

// meet notes a known key, and reports whether it is new.
func (d *draft) meet(bit uint16) bool {
	if d.seen >= bit {
		if d.isDisordered = true; d.seen&bit != 0 {
			return false
		}
	}
	d.seen |= bit
	return true
}

// endText closes a known text that stands in dst from start on, with its key.
func (d *draft) endText(dst []byte, start int, f *Fields, number int, hasEscape bool) []byte {
	length := len(dst) - start - len(`,"":"`) - len(f.names[number])
	if d.lengths += uint64(length) * f.fields[number&MostKeys].unit; hasEscape || uint(length-1) >= LongestText {
		d.isIrregular = true
	}
	d.known[number&MostKeys] = span{uint32(start), uint32(len(dst) + len(`"`))}
	return append(dst, '"')
}

// Records reads a few items of an array, from the one that Next has stepped to, for as long as each is a record or has
// one under a name as its only member. The array is nil for a value without brackets. It declines a record with a key
// that needs an escape. It also reports whether it stands at a further item. The records last until the next call.
func (s *Scanner) Records(f *Fields, array *Container) (text string, records []Record, isAtItem bool) {
	p, d, dst, count := &s.parser, &s.draft, s.Scratch(), 0
	for d.depth, isAtItem = p.depth, true; count < len(d.records) && s.Peek() == ObjectShape; {
		record := &d.records[count]
		record.Start, record.pos, d.progress = uint32(len(dst)), p.pos, progress{}
		var length int
		var stop halt
		if p.cbor {
			d.object = s.Enter(ObjectShape)
			length, stop = s.shortCBORTexts(dst, &f.keys.tables[CBOR])
			p.depth--
		} else {
			length, stop = s.shortJSONTexts(dst, &f.keys.tables[JSON], p.pos+1)
		}
		if stop == pastObject && d.seen&1 != 0 && !d.isDisordered {
			dst = dst[:length]
		} else if longer := s.restOfRecord(dst[:length], f, stop, record); longer != nil {
			dst = longer
		} else {
			s.MoveTo(s.MarkOf(record))
			break
		}
		dst[record.Start], dst = '{', append(dst, '}')
		record.End, record.Lengths, count = uint32(len(dst)), d.lengths, count+1
		if isAtItem = array != nil && s.Next(array); !isAtItem || len(dst) > len(s.scratch)/2 {
			break
		}
	}
	return s.KeepCopy(dst), d.records[:count], isAtItem
}

// MarkOf returns the place of one of the latest records, with any name.
func (s *Scanner) MarkOf(r *Record) Mark { return Mark{pos: r.pos, depth: s.draft.depth} }

// halt is where a run of short texts has stopped.
type halt uint8

const (
	pastObject halt = iota
	pastMember
	atKey      // of a member that is not such a text
	withinText // whose member has been spelt up to there
)

// restOfRecord goes on from where the first run has stopped. It returns nil where it declines.
func (s *Scanner) restOfRecord(dst []byte, f *Fields, stop halt, record *Record) []byte {
	p, d := &s.parser, &s.draft
	var outer Container
	if p.depth++; !p.cbor {
		d.object = Container{closer: '}', started: true}
	}
	for stop != pastObject {
		if stop == withinText {
			var hasEscape bool
			dst, p.pos, hasEscape = s.appendJSONText(dst, p.pos)
			dst = d.endText(dst, int(d.known[d.latest&MostKeys].start), f, d.latest, hasEscape)
		}
		isEntered := false
		if stop == atKey {
			if p.cbor && !s.Next(&d.object) {
				p.depth++
				break
			}
			wasNamed := d.isNamed
			if dst = s.spellMember(dst, f); dst == nil {
				return nil
			}
			if isEntered = d.isNamed && !wasNamed; isEntered {
				outer, record.Start = d.object, uint32(len(dst))
				d.object = s.Enter(ObjectShape)
				d.object.started = !p.cbor
			}
		}
		var length int
		if p.cbor {
			length, stop = s.shortCBORTexts(dst, &f.keys.tables[CBOR])
		} else if isEntered || s.Next(&d.object) {
			length, stop = s.shortJSONTexts(dst, &f.keys.tables[JSON], p.pos)
		} else {
			p.depth++
			break
		}
		dst = dst[:length]
	}
	if p.depth--; d.seen&1 == 0 || d.isNamed && s.Next(&outer) || s.hasFailed {
		return nil
	}
	if d.isIrregular {
		d.lengths = 0
	}
	if d.isDisordered {
		return d.arranged(dst, int(record.Start))
	}
	return dst
}

// shortJSONTexts spells members, from a key at i or the space before it, for as long as they are known texts that need
// no more than copying. It returns the new length of dst. It calls nothing, and so keeps all in registers.
func (s *Scanner) shortJSONTexts(dst []byte, table *keyTable, i int) (length int, stop halt) {
	d, out, length := &s.draft, windowOf(dst), len(dst)
	for {
		w := s.window(i)
		if w.at(0) != '"' {
			if !isSpace(w.at(0)) {
				break
			}
			i += w.spaceWidth()
			continue
		}
		slot := table.slot(w)
		if !slot.matches(w) || slot.unit == 0 || length+reach > cap(dst) {
			break
		}
		width := int(slot.width)
		text := w.plus(width + len(`:"`))
		if around := uint32(w.word(width)); uint16(around) != ':'|'"'<<8 {
			if text = text.plus(1); around<<8 != (':'|' '<<8|'"'<<16)<<8 {
				break
			}
		}
		if d.seen >= slot.bit {
			if d.isDisordered = true; d.seen&slot.bit != 0 {
				break
			}
		}
		d.seen, i = d.seen|slot.bit, i+text.since(w)
		out.putBlock(length, &slot.start)
		d.known[slot.number&MostKeys].start, length = uint32(length), length+width+len(`,:"`)
		out.putBlock(length, text.block(0))
		out.putBlock(length+16, text.block(16))
		count := 0
		for {
			for count < 30 && isPlain[text.at(count)] {
				count++
			}
			if text.at(count) == '"' && count > 0 {
				break
			}
			if count >= 30 || !isPair(text.word(count)) {
				s.parser.pos, d.latest = i+count, int(slot.number)
				return length + count, withinText
			}
			count += 2
		}
		length, i = length+count+len(`"`), i+count+len(`",`)
		d.lengths += uint64(count) * slot.unit
		if d.known[slot.number&MostKeys].end = uint32(length); text.at(count+1) == ',' {
			continue
		}
		if s.parser.pos = i; text.at(count+1) == '}' {
			return length, pastObject
		}
		s.parser.pos--
		return length, pastMember
	}
	s.parser.pos = i
	return length, atKey
}

// shortCBORTexts is shortJSONTexts for a map with a length. Where it stops at a key, Next has yet to step to that.
func (s *Scanner) shortCBORTexts(dst []byte, table *keyTable) (length int, stop halt) {
	d, out, length := &s.draft, windowOf(dst), len(dst)
	for ; d.object.left > 0; d.object.left-- {
		w := s.window(s.parser.pos)
		slot := table.slot(w)
		width := int(slot.width)
		text, count := w.plus(width+1), int(w.at(width)-MajorText)
		if !slot.matches(w) || slot.unit == 0 || length+reach > cap(dst) || uint(count-1) >= 23 {
			return length, atKey
		}
		for k := 0; k < count; k++ {
			if !isPlain[text.at(k)] {
				if k++; k == count || !isPair(text.word(k-1)) {
					return length, atKey
				}
			}
		}
		if !d.meet(slot.bit) {
			return length, atKey
		}
		first := length + width - 1 + len(`,"":"`)
		out.putBlock(length, &slot.start)
		out.putBlock(first, text.block(0))
		out.putBlock(first+16, text.block(16))
		out.put(first+count, '"')
		d.lengths += uint64(count) * slot.unit
		d.known[slot.number&MostKeys] = span{uint32(length), uint32(first + count + len(`"`))}
		length, s.parser.pos = first+count+len(`"`), s.parser.pos+width+1+count
	}
	if d.object.left == 0 {
		return length, pastObject
	}
	return length, atKey
}

// spellMember appends any member, from its key on. It may return nil.
func (s *Scanner) spellMember(dst []byte, f *Fields) []byte {
	p, d, start, keyAt := &s.parser, &s.draft, len(dst), s.parser.pos
	if s.Peek() != TextShape {
		return nil
	}
	number := s.Known(&f.keys)
	if dst = append(dst, ',', '"'); number >= 0 {
		dst = append(dst, f.names[number]...)
	} else {
		var hasEscape bool
		if dst, hasEscape = s.AppendText(dst); hasEscape { // with which it might sort otherwise
			return nil
		}
		// Only a spelling that is longer than need be can hide a known key.
		if key := dst[start+len(`,"`):]; p.pos-keyAt > len(key)+len(`""`) || p.cbor && p.pos-keyAt > len(key)+1 {
			number = slices.Index(f.names, string(key))
		}
	}
	switch s.PassColon(); {
	case number < 0:
		return s.spellOther(dst, start)
	case !d.meet(1 << (number & MostKeys)):
	case f.fields[number&MostKeys].unit == 0:
		if dst, ok := s.AppendNumber(append(dst, '"', ':')); ok {
			d.known[number&MostKeys], d.isIrregular = span{uint32(start), uint32(len(dst))}, true
			return dst
		}
	case s.Peek() == TextShape:
		dst, hasEscape := s.AppendText(append(dst, '"', ':', '"'))
		return d.endText(dst, start, f, number, hasEscape)
	}
	return nil
}

// spellOther appends the value of a user's own member, whose key stands in dst from start on.
func (s *Scanner) spellOther(dst []byte, start int) []byte {
	d, keyEnd := &s.draft, len(dst)
	if d.seen == 0 && !d.isNamed && s.Peek() == ObjectShape {
		d.isNamed = true
		return append(dst[:start], dst[start+len(`,"`):]...)
	}
	if dst = s.AppendValue(append(dst, '"', ':')); s.hasFailed {
		return nil
	}
	if d.seen&othersBit == 0 {
		d.otherCount, d.moreOthers = 0, d.moreOthers[:0]
	}
	m := otherMember{span{uint32(start), uint32(len(dst))}, uint32(keyEnd)}
	switch {
	case d.otherCount < len(d.others):
		d.others[d.otherCount] = m
	case d.otherCount == len(d.others):
		d.moreOthers = append(append(d.moreOthers, d.others[:]...), m)
	default:
		d.moreOthers = append(d.moreOthers, m)
	}
	d.otherCount++
	d.seen, d.isIrregular, d.isDisordered = d.seen|othersBit, true, d.isDisordered || d.otherCount > 1
	return dst
}

// arranged puts the members of a record, which stand in spelt from start on, into their order. It returns nil if a key
// comes twice.
func (d *draft) arranged(spelt []byte, start int) []byte {
	dst := spelt
	for left := d.seen &^ othersBit; left != 0; left &= left - 1 {
		dst = appendPart(dst, d.known[bits.TrailingZeros16(left)&MostKeys])
	}
	if d.seen&othersBit != 0 {
		others := d.sortedOthers(spelt)
		if others == nil {
			return nil
		}
		for _, m := range others {
			dst = appendPart(dst, m.span)
		}
	}
	copy(dst[start:], dst[len(spelt):])
	return dst[:len(spelt)]
}

// appendPart appends a copy of a part of dst.
func appendPart(dst []byte, part span) []byte { return append(dst, dst[part.start:part.end]...) }

// sortedOthers returns nil if a key comes twice.
func (d *draft) sortedOthers(spelt []byte) []otherMember {
	compare := func(a, b otherMember) int { return bytes.Compare(spelt[a.start:a.keyEnd], spelt[b.start:b.keyEnd]) }
	others := d.moreOthers
	if len(others) > 0 {
		slices.SortFunc(others, compare)
	} else {
		others = d.others[:d.otherCount]
	}
	for i := 1; i < len(others); i++ { // an insertion sort, in which equal keys meet
		for k := i; k > 0; k-- {
			order := compare(others[k-1], others[k])
			if order == 0 {
				return nil
			}
			if order < 0 {
				break
			}
			others[k-1], others[k] = others[k], others[k-1]
		}
	}
	return others
}
