package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/parquet"
)

func TestTheProgramDoesWhatTheGuideShows(t *testing.T) {
	contentOf := func(path string) string {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.NewReplacer("\t", "", "\r", "").Replace(string(data))
	}
	folder := t.TempDir()
	os.Args = []string{"guide", folder, "lyon.csv", "bron.csv"}
	main()
	options := &formats.ReadOptions{Formats: []formats.Format{parquet.Format()}}
	packed, _, err := formats.ReadFile(filepath.Join(folder, "daily.cbor"), options)
	require.NoError(t, err)
	table, _, err := formats.ReadFile(filepath.Join(folder, "daily.parquet"), options)
	require.NoError(t, err)
	require.Equal(t, 8, packed.Len())
	require.Empty(t, table.Diff(packed, nil))

	guide := contentOf("../../docs/guide.md")
	lines := regexp.MustCompile("(?m)^daily,.*\n").FindAllString(guide, -1)
	code := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(guide, -1)
	require.Equal(t, []int{2, 2}, []int{len(lines), len(code)})
	for i := range 2 {
		require.Contains(t, contentOf(filepath.Join(folder, "daily.lp")), lines[i])
		require.Contains(t, contentOf("main.go"), code[i][1])
	}
}
