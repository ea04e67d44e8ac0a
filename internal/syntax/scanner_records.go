package syntax

import (
	"math/bits"
	"slices"
)

// This file reads records, as fields.go has them. Each known member is spelt in its place as it is read, by
// scanner_records_copy.go if it is short. The tail is for scanner_records_tail.go.

// Record is where one stands in the text that Records returns. Any name of it is between it and the one before.
type Record struct {
	Lengths    uint64 // 0 unless it is plain
	Start, End uint32
	pos        int // in the input
}

// batch is the records that have been spelt, and what is known of the current one. Each member is spelt with a comma
// before it, and the first of these becomes the brace.
type batch struct {
	records  [4]Record
	count    int
	depth    int  // around them
	hasNamed bool // among them
	most     int  // the count up to which copyJSON may go on to the next record by itself

	lengths uint64 // of its texts, with notPlain
	seen    uint16 // has a bit for each known member that has come, and tailBit
	isNamed bool
	starts  [MostKeys + 1]uint32 // of what seen has a bit for
	object  Container
	outer   Container // around one that is named
}

// notPlain is a bit that no length of a plain record reaches.
const notPlain = 1 << 63

func (b *batch) current() *Record { return &b.records[b.count&(len(b.records)-1)] }

func (b *batch) begin(start, pos int) {
	record := b.current()
	record.Start, record.pos, b.lengths, b.seen = uint32(start), pos, 0, 0
}

// end closes the current record, for whose last brace there must be space at an offset.
func (b *batch) end(out window, brace int) {
	record := b.current()
	out.put(int(record.Start), '{')
	out.put(brace, '}')
	if record.End, record.Lengths = uint32(brace+1), b.lengths; b.lengths&notPlain != 0 {
		record.Lengths = 0
	}
	b.count++
}

// Records reads a few items of an array, from the one that Next has stepped to, for as long as each is a record or has
// one under a name as its only member. The array is nil for a value without brackets. It declines a record with a key
// that needs an escape. It also reports whether it stands at a further item. What it returns lasts until the next call
// of it or of KeepValue.
func (s *Scanner) Records(f *Fields, array *Container) (text []byte, records []Record, isAtItem bool) {
	p, b, dst := &s.parser, &s.batch, s.scratch[:0]
	for b.count, b.depth, b.hasNamed, isAtItem = 0, p.depth, false, true; s.Peek() == ObjectShape; {
		var length int
		var stop halt
		if b.begin(len(dst), p.pos); p.cbor {
			b.object = s.Enter(ObjectShape)
			length, stop = s.copyCBOR(&f.keys.tables[CBOR], len(dst))
		} else {
			if b.most, p.depth = 0, p.depth+1; array != nil {
				b.most = len(b.records) - 1
			}
			length, stop = s.copyJSON(&f.keys.tables[JSON], p.pos+1, len(dst))
		}
		if dst = dst[:length]; stop != pastObject || b.seen&1 == 0 || s.tails.repeated > 0 {
			start := b.current().Start
			if dst, isAtItem = s.restOfRecord(f, dst, stop); !isAtItem {
				s.tails.reset()
				s.MoveTo(s.MarkOf(b.current()))
				dst, isAtItem = dst[:start], true
				break
			}
		}
		dst, p.depth = append(dst, 0), b.depth
		b.end(windowOf(dst), len(dst)-1)
		isAtItem = array != nil && s.Next(array)
		if !isAtItem || b.count == len(b.records) || len(dst) > lastRecordStart || cap(dst) != scratchSize {
			break
		}
	}
	return dst, b.records[:b.count], isAtItem
}

// HasNamedRecord reports whether any of the latest records may have a name.
func (s *Scanner) HasNamedRecord() bool { return s.batch.hasNamed }

// MarkOf returns the place of one of the latest records, with any name.
func (s *Scanner) MarkOf(r *Record) Mark { return Mark{pos: r.pos, depth: s.batch.depth} }

// restOfRecord goes on from where copying has first stopped, and does all but the braces.
func (s *Scanner) restOfRecord(f *Fields, dst []byte, stop halt) (_ []byte, ok bool) {
	p, b := &s.parser, &s.batch
	if b.most, b.isNamed = 0, false; !p.cbor {
		b.object = Container{closer: '}', started: true}
	}
	for length := 0; stop != pastObject && (stop == atKey && !p.cbor || s.Next(&b.object)); {
		switch {
		case stop == atKey || cap(dst) != scratchSize:
			if dst, ok = s.anyRecordMember(f, dst); !ok {
				return dst, false
			}
			length, stop = len(dst), pastMember
		case p.cbor:
			if b.object.left >= 0 {
				b.object.left++ // which Next has counted off
			}
			length, stop = s.copyCBOR(&f.keys.tables[CBOR], len(dst))
		default:
			length, stop = s.copyJSON(&f.keys.tables[JSON], p.pos, len(dst))
		}
		dst = dst[:length]
	}
	if p.depth = b.depth + 1; b.seen&1 == 0 || s.hasFailed {
		return dst, false
	}
	if b.isNamed {
		p.depth++
	}
	dst, ok = s.closeTail(dst)
	return dst, ok && (!b.isNamed || !s.Next(&b.outer)) && !s.hasFailed
}

// anyRecordMember reads a member in any spelling, from its key on. If that is a name, it steps into the record.
func (s *Scanner) anyRecordMember(f *Fields, dst []byte) (_ []byte, ok bool) {
	b, keyAt := &s.batch, s.Mark()
	if s.Peek() != TextShape {
		return dst, false
	}
	var key []byte
	number := s.Known(&f.keys)
	if number < 0 {
		key = s.Text()
		// Only a spelling that is longer than need be can hide a known key.
		if spare := s.parser.pos - keyAt.pos - len(key); spare > len(`""`) || s.parser.cbor && spare > 1 {
			number = slices.Index(f.names, string(key))
		}
	}
	switch s.PassColon(); {
	case number >= 0:
		return s.knownMember(dst, f.names[number], number, number < f.textCount)
	case b.seen == 0 && !b.isNamed && s.tails.repeated == 0 && s.Peek() == ObjectShape:
		dst = append(dst, key...)
		b.isNamed, b.hasNamed, b.outer, b.current().Start = true, true, b.object, uint32(len(dst))
		b.object = s.Enter(ObjectShape)
		return dst, true
	case s.tails.repeated > 0:
		dst = s.spellRepeated(dst)
		s.MoveTo(keyAt)
		key = s.Key()
	}
	return s.spellInTail(dst, keyAt.pos, key)
}

// knownMember reads a value, and puts its member in its place.
func (s *Scanner) knownMember(dst []byte, key string, number int, isText bool) (_ []byte, ok bool) {
	b, start := &s.batch, len(dst)
	if dst = append(append(append(dst, ',', '"'), key...), '"', ':'); !isText {
		dst, ok = s.AppendNumber(dst)
		b.lengths |= notPlain
	} else if ok = s.Peek() == TextShape; ok {
		first, hasEscape := len(dst)+1, false
		dst, hasEscape = s.AppendText(append(dst, '"'))
		if length := len(dst) - first; hasEscape || uint(length-1) >= LongestText {
			b.lengths |= notPlain
		} else {
			b.lengths |= uint64(length) << (LengthBits * number & 63)
		}
		dst = append(dst, '"')
	}
	bit, end := uint16(1)<<(number&MostKeys), len(dst)
	if !ok || b.seen&bit != 0 {
		return dst, false
	}
	if b.seen > bit {
		place := b.placeFor(bit, end-start)
		dst = append(dst, dst[place:start]...)
		copy(dst[place:], dst[start:])
		dst, start = dst[:end], place
	}
	b.seen, b.starts[number&MostKeys] = b.seen|bit, uint32(start)
	return dst, !s.hasFailed
}

// placeFor returns where a member of a given width belongs, which has come after one that it goes before. It notes that
// those from there on will move.
func (b *batch) placeFor(bit uint16, width int) (place int) {
	after := b.seen &^ (bit - 1)
	place = int(b.starts[bits.TrailingZeros16(after)&MostKeys])
	for ; after != 0; after &= after - 1 {
		b.starts[bits.TrailingZeros16(after)&MostKeys] += uint32(width)
	}
	return place
}
