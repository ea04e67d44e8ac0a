package packed

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
)

// ranking is the distinct numbers of a list in ascending order, and each item's position among them.
// The zero value is for a list that has too many.
type ranking struct {
	entries []float64
	ranks   []int64
}

// distinctTable finds the distinct numbers of a list, by their bits.
type distinctTable struct {
	slots []distinctSlot
	shift uint // which leaves of a hash the position of a slot
	order []int64
	ranks []int64
}

type distinctSlot struct {
	bits uint64
	id   int64 // from 1, in the order of their coming
}

// hashFactor is random, so that no list can be made to collide. The output does not depend on it.
var hashFactor = rand.Uint64() | 1

func (t *distinctTable) find(number uint64) *distinctSlot {
	high, low := bits.Mul64(number, hashFactor)
	for at := uint((high ^ low) * 0x9e3779b97f4a7c15 >> (t.shift & 63)); ; at = (at + 1) & uint(len(t.slots)-1) {
		if slot := &t.slots[at]; slot.bits == number || slot.id == 0 {
			return slot
		}
	}
}

func (t *distinctTable) resize(size int) {
	t.slots, t.shift = slices.Grow(t.slots[:0], size)[:size], uint(bits.LeadingZeros64(uint64(size-1)))
	clear(t.slots)
	for i, number := range t.order {
		*t.find(uint64(ascending(number))) = distinctSlot{uint64(ascending(number)), int64(i + 1)}
	}
}

// ascending turns the bits of numbers into integers of the same order, and back.
func ascending(bits int64) int64 { return bits ^ bits>>63&math.MaxInt64 }

// rank fills in the room that it is given, unless more than two thirds of the numbers are distinct.
func (t *distinctTable) rank(numbers []float64, room ranking) ranking {
	t.order = t.order[:0]
	t.resize(1 << min(bits.Len(uint(len(numbers)))+1, 11))
	ranks := room.ranks[:len(numbers)]
	for i, f := range numbers {
		slot := t.find(math.Float64bits(f))
		if ranks[i] = slot.id; slot.id != 0 {
			continue
		}
		if len(t.order) == len(numbers)*2/3 {
			return ranking{}
		}
		t.order = append(t.order, ascending(int64(math.Float64bits(f))))
		*slot, ranks[i] = distinctSlot{math.Float64bits(f), int64(len(t.order))}, int64(len(t.order))
		if 4*len(t.order) > len(t.slots) {
			t.resize(4 * len(t.slots))
		}
	}
	slices.Sort(t.order)
	t.ranks = slices.Grow(t.ranks[:0], len(t.order)+1)[:len(t.order)+1]
	for rank, number := range t.order {
		t.ranks[t.find(uint64(ascending(number))).id] = int64(rank)
		room.entries = append(room.entries, math.Float64frombits(uint64(ascending(number))))
	}
	for i, id := range ranks {
		ranks[i] = t.ranks[id]
	}
	return room
}
