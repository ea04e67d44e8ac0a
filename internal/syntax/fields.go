package syntax

import (
	"encoding/binary"
	"slices"
)

// A record is an object that is kept as compact JSON, with its known members first, in a fixed order, and then a tail
// of any others, by key. A plain one has nothing but known texts, none of them empty, long or in need of an escape.
// Their lengths fit in a word, so many bits each, with the first lowest.
const (
	LengthBits  = 10
	LongestText = 1<<LengthBits - 1
)

// Fields is the known members of a kind of record. The first is required.
type Fields struct {
	keys      Keys
	names     []string
	textCount int
	cborKeys  []*keySlot // by number
}

// NewFields takes keys as NewKeys does. So many of the first hold texts, up to five, and the rest hold numbers.
func NewFields(keys []string, textCount int) *Fields {
	f := &Fields{*NewKeys(keys...), keys, textCount, make([]*keySlot, len(keys))}
	for language := range f.keys.tables {
		for i := range f.keys.tables[language].slots {
			slot := &f.keys.tables[language].slots[i]
			if int(slot.number) < textCount {
				slot.unit = 1 << (LengthBits * slot.number)
			}
			if slot.width > 0 && Language(language) == CBOR {
				f.cborKeys[slot.number] = slot
			}
		}
	}
	return f
}

// AppendPlainAsCBOR is AppendStoredAsCBOR for a plain record, whose lengths show where its texts are.
func (f *Fields) AppendPlainAsCBOR(dst []byte, record string, lengths uint64) []byte {
	const keyRoom = 16
	start, end, count := len(dst), -1, byte(0) // the brace is one byte where a quote and a comma are two
	dst = append(slices.Grow(dst, len(record)+keyRoom), 0)
	for _, key := range f.cborKeys {
		if length := int(lengths & LongestText); length > 0 {
			room := dst[len(dst) : len(dst)+keyRoom]
			binary.LittleEndian.PutUint64(room, key.words[0])
			binary.LittleEndian.PutUint64(room[8:], key.words[1])
			end, count = end+int(key.width)-1+len(`","":"`)+length, count+1
			dst = append(AppendHead(dst[:len(dst)+int(key.width)], MajorText, uint64(length)),
				record[end-length:end]...)
		}
		if lengths >>= LengthBits; lengths == 0 {
			break
		}
	}
	dst[start] = MajorMap | count
	return dst
}
