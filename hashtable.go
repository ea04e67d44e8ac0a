package obsjson

// hashTable finds positions in a list that is kept elsewhere. It holds no pointer, and
// takes a fraction of the memory of a map with the items as keys.
type hashTable struct {
	slots []slot
	count int
}

type slot struct {
	hash     uint32
	position uint32 // plus one; 0 marks a free slot
}

// find returns the position with the given hash that matches.
func (t *hashTable) find(hash uint64, matches func(position int) bool) (int, bool) {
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

func (t *hashTable) insert(hash uint64, position int) {
	t.reserve(t.count + 1)
	t.place(slot{uint32(hash), uint32(position) + 1})
	t.count++
}

// reserve makes room for count positions in all.
func (t *hashTable) reserve(count int) {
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

func (t *hashTable) place(s slot) {
	mask := uint32(len(t.slots) - 1)
	i := s.hash & mask
	for t.slots[i].position != 0 {
		i = (i + 1) & mask
	}
	t.slots[i] = s
}

// dictionary finds values in one column, which it is given at each call.
type dictionary struct {
	sameness
	table hashTable
	known int // how much of the column is in the table
	last  int // a row mostly has the value of the one before, or the next value
	// The positions of the latest long values. Rows may take turns among a few of these, such as
	// polygons, and comparing with the very same text costs nothing where hashing reads it all.
	long []int
}

// The length from which a value counts as long, and how many of them a dictionary remembers.
const (
	longValue      = 512
	longRemembered = 8
)

// intern returns the position of v in the column, and adds it if it is new.
func (d *dictionary) intern(c *column, v ESValue) uint32 {
	if d.last < d.known && c.at(d.last) == v {
		return uint32(d.last)
	}
	// Unless a value is listed twice, where the first must be found.
	if next := d.last + 1; next < d.known && d.table.count == d.known && c.at(next) == v {
		d.last = next
		return uint32(next)
	}
	isLong := len(v.text)+len(v.name) >= longValue
	for i := 0; isLong && i < len(d.long); i++ {
		if c.at(d.long[i]) == v {
			return uint32(d.long[i])
		}
	}
	for ; d.known < c.len(); d.known++ {
		if hash, _, found := d.find(c, c.at(d.known)); !found {
			d.table.insert(hash, d.known)
		}
	}
	hash, position, found := d.find(c, v)
	if !found {
		position = c.len()
		c.add(v)
		d.table.insert(hash, position)
		d.known++
	}
	if isLong {
		d.long = append(d.long[max(0, len(d.long)+1-longRemembered):], position)
	}
	d.last = position
	return uint32(position)
}

func (d *dictionary) find(c *column, v ESValue) (hash uint64, position int, found bool) {
	hash = d.hash(v)
	position, found = d.table.find(hash, func(i int) bool { return d.same(c.at(i), v) })
	return hash, position, found
}
