package apply

// Index numbers the distinct values of something that each row has, in the order in which they first appear.
type Index struct {
	Keys      []uint32 // of each row
	FirstRows []uint32 // of each key
}

// Len returns the number of distinct values.
func (x *Index) Len() int { return len(x.FirstRows) }

// indexer makes an Index. A row mostly has the value of the row before, or the one that followed that last time, and
// then needs no hash.
type indexer struct {
	Index
	follower []uint32
	last     uint32
}

func newIndexer(rows int) *indexer { return &indexer{Index: Index{Keys: make([]uint32, 0, rows)}} }

// likely returns the keys that the next row is likeliest to have. There must have been a row.
func (x *indexer) likely() (first, second uint32) { return x.follower[x.last], x.last }

// add gives the next row a key, which is new if it is Len.
func (x *indexer) add(key uint32) {
	if int(key) == len(x.FirstRows) {
		x.FirstRows, x.follower = append(x.FirstRows, uint32(len(x.Keys))), append(x.follower, key)
	}
	if key != x.last {
		x.follower[x.last], x.last = key, key
	}
	x.Keys = append(x.Keys, key)
}

// IndexOf numbers what a function gives for each row.
func IndexOf[T comparable](rows int, at func(row int) T) Index {
	x, known := newIndexer(rows), map[T]uint32{}
	var values []T
	for row := range rows {
		value := at(row)
		if row > 0 {
			if next, same := x.likely(); values[same] == value {
				x.add(same)
				continue
			} else if values[next] == value {
				x.add(next)
				continue
			}
		}
		key, isKnown := known[value]
		if !isKnown {
			key, values = uint32(len(values)), append(values, value)
			known[value] = key
		}
		x.add(key)
	}
	return x.Index
}
