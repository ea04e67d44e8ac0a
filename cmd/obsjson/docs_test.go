package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The lines of an "sh" block that need no shell are run. A "text" block right after it is their output.
func TestTheDocsShowCommandsThatWork(t *testing.T) {
	t.Chdir("../..")
	pages, err := filepath.Glob("docs/*.md")
	require.NoError(t, err)
	blocks, count := regexp.MustCompile("(?s)```sh\n(.*?)```(?:\\s+```text\n(.*?)```)?"), 0
	for _, page := range append(pages, "README.md") {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		folder := t.TempDir()
		for _, block := range blocks.FindAllStringSubmatch(strings.ReplaceAll(string(text), "\r", ""), -1) {
			output := ""
			for line := range strings.Lines(strings.ReplaceAll(block[1], "\\\n", "")) {
				if !strings.HasPrefix(line, "obsjson ") || strings.Contains(line, "|") {
					continue
				}
				args := strings.Fields(line)[1:]
				for i := range args {
					args[i] = strings.Replace(args[i], "/tmp", folder, 1)
				}
				got := invoke("", args...)
				require.Zero(t, got.status, "%s: %s%s", page, line, got.stderr)
				output += got.stdout
				count++
			}
			if block[2] != "" {
				require.Equal(t, block[2], output, page)
			}
		}
	}
	require.Greater(t, count, 15)
}
