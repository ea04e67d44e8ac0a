package keyset

import (
	"hash/maphash"
	"math/bits"
)

// A secret seed keeps a sender from choosing values that collide. No output depends on it.
var (
	hashSeed = maphash.MakeSeed()
	hashKey  = maphash.String(hashSeed, "")
)

// Mix returns a hash of an earlier hash and one more word.
func Mix(hash, word uint64) uint64 {
	high, low := bits.Mul64(hash^word^hashKey, 0x9e3779b97f4a7c15)
	high, low = bits.Mul64(high^low^hash>>7, hashKey|1)
	return high ^ low
}

// HashText returns the hash of a text.
func HashText(text string) uint64 { return maphash.String(hashSeed, text) }

// HashTable finds positions in a list that is kept elsewhere. It holds no pointer, and
// takes a fraction of the memory of a map with the items as keys.
type HashTable struct {
	slots []slot
	count int
}

type slot struct {
	hash     uint32
	position uint32 // plus one; 0 marks a free slot
}

// Find returns the position with the given hash that matches.
func (t *HashTable) Find(hash uint64, matches func(position int) bool) (int, bool) {
	if t.count == 0 {
		return 0, false
	}
	mask := uint32(len(t.slots) - 1)
	for i := uint32(hash) & mask; t.slots[i].position != 0; i = (i + 1) & mask {
		if s := t.slots[i]; s.hash == uint32(hash) && matches(int(s.position-1)) {
			return int(s.position - 1), true
		}
	}
	return 0, false
}

// Insert adds a position. The caller must have found that no equal item is in the table.
func (t *HashTable) Insert(hash uint64, position int) {
	t.Reserve(t.count + 1)
	t.place(slot{uint32(hash), uint32(position) + 1})
	t.count++
}

// Reserve makes room for count positions in all.
func (t *HashTable) Reserve(count int) {
	if count <= len(t.slots)/2 {
		return
	}
	size := 8
	for size/2 < count {
		size *= 2
	}
	old := t.slots
	t.slots = make([]slot, size)
	for _, s := range old {
		if s.position != 0 {
			t.place(s)
		}
	}
}

// place takes the first free slot from the hash on. Reserve keeps half of them free.
func (t *HashTable) place(s slot) {
	mask := uint32(len(t.slots) - 1)
	i := s.hash & mask
	for t.slots[i].position != 0 {
		i = (i + 1) & mask
	}
	t.slots[i] = s
}

// Len returns the number of positions in the table.
func (t *HashTable) Len() int { return t.count }
