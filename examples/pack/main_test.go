package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestTheProgramOfTheREADMEPacksATable(t *testing.T) {
	contentOf := func(path string) string {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(data)
	}
	os.Args = []string{"pack", "../data/readings.csv", filepath.Join(t.TempDir(), "readings.cbor")}
	main()
	packed := contentOf(os.Args[2])
	o, err := obsjson.Decode([]byte(packed), nil)
	require.NoError(t, err)
	require.Equal(t, 224, o.Len())
	require.Less(t, len(packed), 600)
	_, program, found := strings.Cut(contentOf("main.go"), "func main")
	require.True(t, found)
	require.Contains(t, contentOf("../../README.md"), program)
}
