package obsjson

import (
	"cmp"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// rowSample keeps the rows of some moments, from which to learn how the features go together. It keeps those whose
// times have the least hashes, so it does not depend on the order in which rows come, or on their portions.
type rowSample struct {
	isWhole bool // it keeps every row
	parts   []*Ilist
	rows    int
	isFull  bool
	beyond  uint64 // once it is full, no time with a greater hash is wanted
}

const sampleRows = 4096

func (s *rowSample) add(l *Ilist) {
	if at := findFeature(l.features(), KeyDatation); s.isFull && at >= 0 {
		times := &l.features()[at]
		var isWanted []bool
		for key := range times.len() {
			if hashOfTime(times.values.at(key)) <= s.beyond {
				if isWanted == nil {
					isWanted = make([]bool, times.len())
				}
				isWanted[key] = true
			}
		}
		if isWanted == nil {
			return
		}
		l = l.take(slices.DeleteFunc(keyset.Sequence(0, l.Len()),
			func(row uint32) bool { return !isWanted[times.key(int(row))] }))
	}
	if s.parts, s.rows = append(s.parts, l.Clone()), s.rows+l.Len(); s.rows > 2*sampleRows && !s.isWhole {
		s.list()
	}
}

// list returns the rows, which must be some.
func (s *rowSample) list() *Ilist {
	l := s.parts[0]
	if len(s.parts) > 1 {
		l, _ = concatenate(s.parts, syntax.Unlimited()) // only a limit can fail
	}
	if l.Len() > sampleRows && !s.isWhole {
		ranks := make([][2]uint64, l.Len())
		for _, f := range l.features() {
			for row := range ranks {
				if v := f.at(row); f.name == KeyDatation {
					ranks[row][0] = hashOfTime(v)
				} else if !v.IsNull() {
					ranks[row][1] += stableHash(stableHash(uint64(v.form)^v.a, f.name)^v.b, v.name+v.text)
				}
			}
		}
		rows := keyset.Sequence(0, l.Len())
		slices.SortStableFunc(rows, func(a, b uint32) int {
			return cmp.Or(cmp.Compare(ranks[a][0], ranks[b][0]), cmp.Compare(ranks[a][1], ranks[b][1]))
		})
		s.isFull, s.beyond, rows = true, ranks[rows[sampleRows-1]][0], rows[:sampleRows]
		slices.Sort(rows)
		l = l.take(rows)
	}
	s.parts, s.rows = []*Ilist{l}, l.Len()
	return l
}

// hashOfTime is 0 for a value that has none.
func hashOfTime(v ESValue) uint64 {
	if v.boundCount() == 0 {
		return 0
	}
	at := v.bound(0)
	return stableHash(uint64(at.Sec)<<20^uint64(at.Nsec), "")
}

// stableHash is the same in every process.
func stableHash(word uint64, text string) uint64 {
	for i := range len(text) {
		word = (word ^ uint64(text[i])) * 0x100000001b3
	}
	word = (word ^ word>>30) * 0xbf58476d1ce4e5b9
	word = (word ^ word>>27) * 0x94d049bb133111eb
	return word ^ word>>31
}
