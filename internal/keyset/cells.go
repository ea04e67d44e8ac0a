package keyset

import "slices"

// Cells gives each row the number of its cell. Cells are numbered as they first appear.
type Cells struct {
	OfRow []uint32
	Count int
}

// By returns what Split would make of the cells, and leaves them as they are.
func (c Cells) By(keys []uint32, length int) Cells {
	c.OfRow = slices.Clone(c.OfRow)
	c.Split(keys, length)
	return c
}

// Split divides each cell by the keys of one more feature, which are below length. It uses an
// array for the pairs of cell and key if there are few enough, and otherwise a hash table.
func (c *Cells) Split(keys []uint32, length int) {
	size, isDense := Product(c.Count, length, 4*len(keys))
	c.Count = 0
	if isDense {
		numbers := make([]uint32, size) // plus one
		for row, key := range keys {
			number := &numbers[int(c.OfRow[row])*length+int(key)]
			if *number == 0 {
				c.Count++
				*number = uint32(c.Count)
			}
			c.OfRow[row] = *number - 1
		}
		return
	}
	var table HashTable
	var pairs []uint64
	for row, key := range keys {
		pair := uint64(c.OfRow[row])<<32 | uint64(key)
		hash := Mix(0, pair)
		number, found := table.Find(hash, func(i int) bool { return pairs[i] == pair })
		if !found {
			number, pairs = len(pairs), Push(pairs, pair)
			table.Insert(hash, number)
		}
		c.OfRow[row] = uint32(number)
	}
	c.Count = len(pairs)
}

// FirstShared returns the first two rows that share a cell, or nil.
func FirstShared(cells Cells) []int {
	for row, cell := range cells.OfRow {
		if int(cell) != row {
			return []int{int(cell), row}
		}
	}
	return nil
}

// FirstRows returns the first row of each cell.
func FirstRows(cells Cells) []uint32 {
	rows := make([]uint32, 0, cells.Count)
	for row, cell := range cells.OfRow {
		if int(cell) == len(rows) {
			rows = append(rows, uint32(row))
		}
	}
	return rows
}
