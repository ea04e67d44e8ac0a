package tally

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTally(t *testing.T) {
	words := []string{"a", "bb", "", "cc"}
	require.Equal(t, []string{"bb", "cc"}, Best(words, func(word string) int { return len(word) }))
	require.Nil(t, Best(words, func(string) int { return 0 }))
	require.Equal(t, 3, Count(words, func(word string) bool { return word != "" }))
	require.Equal(t, []string{"", "cc", ""}, []string{At(words, -1), At(words, 3), At(words, 4)})
	require.Equal(t, []int{1, 0}, []int{If(true), If(false)})
}
