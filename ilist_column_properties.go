package obsjson

import (
	"encoding/binary"
	"unsafe"
)

// This file packs the properties of a short message, which as values would be a quarter of its memory. They are
// unnamed. The words hold their texts, one after another, then zeros up to a whole word, and then an entry for each.

// An entry is the field a of the property's value, and above that where its text ends.
const (
	entryEndShift  = lengthBits * propertyTexts
	entryLengths   = 1<<entryEndShift - 1
	mostPackedText = 1<<(64-entryEndShift) - 1
)

func propertyEntry(lengths uint64, end int) uint64 { return lengths | uint64(end)<<entryEndShift }

// withEntries ends the texts of packed properties.
func withEntries(texts []byte, entries []uint64) []byte {
	texts = binary.NativeEndian.AppendUint64(texts, 0)[:(len(texts)+7)&^7]
	for _, entry := range entries {
		texts = binary.NativeEndian.AppendUint64(texts, entry)
	}
	return texts
}

// propertyItems takes what withEntries has made of so many, which must start at a whole word and never change.
func propertyItems(packed []byte, count int) packedItems {
	//nolint:gosec // As in pack.
	words := unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(packed))), len(packed)/8)
	return packedItems{words, uint32(count), shapeProperty}
}

// properties yields the fields text and a of items that are properties.
func (p *packedItems) properties(yield func(text string, lengths uint64) bool) {
	texts, start := p.propertyTexts(), uint64(0)
	for _, entry := range p.propertyEntries() {
		if !yield(texts[start:entry>>entryEndShift], entry&entryLengths) {
			return
		}
		start = entry >> entryEndShift
	}
}

func (p *packedItems) propertyEntries() []uint64 { return p.words[len(p.words)-int(p.count):] }

// propertyTexts returns them with all that follows.
func (p *packedItems) propertyTexts() string {
	//nolint:gosec // As in pack.
	return unsafe.String((*byte)(unsafe.Pointer(unsafe.SliceData(p.words))), 8*len(p.words))
}

// property is for items that are properties.
func (p *packedItems) property(i int) ESValue {
	entries, start := p.propertyEntries(), uint64(0)
	if i > 0 {
		start = entries[i-1] >> entryEndShift
	}
	return ESValue{kind: KindProperty, form: formProperty, a: entries[i] & entryLengths,
		text: p.propertyTexts()[start : entries[i]>>entryEndShift]}
}
