package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestChunksOfAGridAreGrids(t *testing.T) {
	chunks, err := grid(t, 10).Chunks(7)
	require.NoError(t, err)
	require.Len(t, chunks, 4)
	for _, chunk := range chunks {
		require.Equal(t, obsjson.IndexImplicit, chunk.IndexForm())
	}
	_, err = chunks[0].Chunks(0)
	require.Error(t, err)
}

func TestASmallPartDoesNotPayForTheWhole(t *testing.T) {
	const rows = 20_000
	o := decode(t, `"run":[`+repeated(rows, "%d")+`],"result":[`+repeated(rows/2, `%d,"off"`)+`]`)
	require.Less(t, allocated(func() {
		chunks, err := o.Chunks(2)
		require.NoError(t, err)
		for _, chunk := range chunks {
			require.Less(t, cap(encode(t, chunk, nil)), 1000)
		}
	}), uint64(2000*rows))
}
