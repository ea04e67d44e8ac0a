package keyset

// Few is a list whose first items take no allocation. Unlike a slice of an array beside it, it does not point into
// itself, and so can stay on the stack. Its zero value is empty.
type Few[T any] struct {
	length int
	first  [4]T
	rest   []T
}

// Len returns the number of items.
func (f *Few[T]) Len() int { return f.length }

// At returns an item, which may move at the next Push.
func (f *Few[T]) At(i int) *T {
	if uint(i) < uint(len(f.first)) {
		return &f.first[i]
	}
	return &f.rest[i-len(f.first)]
}

// Push appends a zero item, and returns it.
func (f *Few[T]) Push() *T {
	if f.length++; f.length > len(f.first) {
		f.rest = Push(f.rest, *new(T))
	}
	return f.At(f.length - 1)
}
