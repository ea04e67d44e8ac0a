package optional

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOrZero(t *testing.T) {
	seven := 7
	require.Equal(t, []int{7, 0}, []int{OrZero(&seven), OrZero[int](nil)})
}
