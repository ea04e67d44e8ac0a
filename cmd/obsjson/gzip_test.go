package main

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func zipped(t *testing.T, text string) string {
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, err := w.Write([]byte(text))
	require.NoError(t, errors.Join(err, w.Close()))
	return packed.String()
}

func unzipped(t *testing.T, path string) string {
	packed, err := os.ReadFile(path)
	require.NoError(t, err)
	r, err := gzip.NewReader(bytes.NewReader(packed))
	require.NoError(t, err)
	text, err := io.ReadAll(r)
	require.NoError(t, err)
	return string(text)
}

func TestGzip(t *testing.T) {
	packed, table := zipped(t, pair), zipped(t, "t\n"+strings.Repeat("1\n", 500))
	spaces := strings.Repeat(zipped(t, strings.Repeat(" ", 1<<20)), 20)
	requireCalls(t, []call{
		{"rows", packed + zipped(t, ilist), 0, `"height":1}`, ""},
		{"rows --from csv", table, 0, `"result":1}`, "wide table"},
		{"rows --max-bytes 200", table, 1, "", "limit of 200 bytes"},
		{"rows --max-bytes 50", packed, 1, "", "limit of 50 bytes"},
		{"rows --max-bytes 200", packed + spaces + packed, 1, `"q"`, "limit of 200 bytes"},
		{"rows --max-bytes 200", strings.Repeat(packed+spaces[:len(spaces)/2], 3), 0, `"q"`, ""},
		{"rows", packed[:len(packed)-20], 1, "", "standard input: the gzip is cut short"},
		{"rows", table[:len(table)-4], 1, "", "standard input: the gzip is cut short"},
		{"rows", packed[:len(packed)-8] + "12345678", 1, `"q"`,
			"standard input: the gzip is damaged: invalid checksum"},
		{"rows", zipped(t, packed), 1, "", "gzip within gzip"},
		{"rows", "\x1f", 1, "", "line 1"},
	})
}
