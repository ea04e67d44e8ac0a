package obsjson

import "github.com/obsjson/obsjson/internal/keyset"

// dictionary finds values in one column, which it is given at each call.
type dictionary struct {
	sameness
	table keyset.HashTable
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
	if next := d.last + 1; next < d.known && d.table.Len() == d.known && c.at(next) == v {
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
			d.table.Insert(hash, d.known)
		}
	}
	hash, position, found := d.find(c, v)
	if !found {
		position = c.len()
		c.add(v)
		d.table.Insert(hash, position)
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
	position, found = d.table.Find(hash, func(i int) bool { return d.same(c.at(i), v) })
	return hash, position, found
}
