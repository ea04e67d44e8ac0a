// Package optional serves values that are passed by a pointer which may be nil.
package optional

// OrZero returns what the pointer points to, or the zero value for nil. For a struct of
// options, that is the defaults.
func OrZero[T any](pointer *T) (value T) {
	if pointer != nil {
		value = *pointer
	}
	return value
}
