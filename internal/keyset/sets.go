package keyset

// DisjointSets divides positions into sets. Each position points to an earlier one of its set, or to itself.
type DisjointSets []int

// NewDisjointSets puts each of so many positions in a set of its own.
func NewDisjointSets(count int) DisjointSets {
	sets := make(DisjointSets, count)
	for i := range sets {
		sets[i] = i
	}
	return sets
}

func (s DisjointSets) leader(i int) int {
	for ; s[i] != i; i = s[i] {
		s[i] = s[s[i]]
	}
	return i
}

// Join makes one set of those of a and b.
func (s DisjointSets) Join(a, b int) {
	a, b = s.leader(a), s.leader(b)
	s[max(a, b)] = min(a, b)
}

// Leaders returns the first position of each position's set.
func (s DisjointSets) Leaders() []int {
	for i := range s {
		s[i] = s.leader(i)
	}
	return s
}
