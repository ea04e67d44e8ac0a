package formats_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/formats"
)

func TestALongTableComesInBatchesUnlessItIsWantedWhole(t *testing.T) {
	const rows = 9000
	text := "time,remark,temp\n" + strings.Repeat("2026-03-01,"+strings.Repeat("calm ", 200)+",1.5\n", rows)
	for _, isWhole := range []bool{false, true} {
		r, err := formats.NewReader(strings.NewReader(text), &formats.ReadOptions{WholeTable: isWhole})
		require.NoError(t, err)
		first, _, err := r.Read()
		require.NoError(t, err)
		require.Equal(t, isWhole, first.Len() == rows)
		require.NoError(t, r.Close())
	}
}

func TestAContextEndsTheReading(t *testing.T) {
	for _, text := range []string{"time,temp\n2026-03-01,1.5\n", `{"type":"observation"}{"type":"observation"}`} {
		ctx, cancel := context.WithCancel(t.Context())
		r, err := formats.NewReader(strings.NewReader(text), &formats.ReadOptions{Context: ctx})
		require.NoError(t, err)
		_, _, err = r.Read()
		require.NoError(t, err)
		cancel()
		_, _, err = r.Read()
		require.ErrorIs(t, err, context.Canceled)
	}
}
