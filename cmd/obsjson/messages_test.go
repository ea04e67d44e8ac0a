package main

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryOptionOfTheLibraryHasAFlag(t *testing.T) {
	source, err := os.ReadFile("../../internal/note/option.go")
	require.NoError(t, err)
	var options []string
	for _, match := range regexp.MustCompile(`Option = "(.*)"`).FindAllSubmatch(source, -1) {
		options = append(options, string(match[1]))
	}
	require.ElementsMatch(t, options, slices.Collect(maps.Keys(flagOf)))
	help := invoke("", "help", "aggregate").stdout
	for _, spelt := range flagOf {
		for _, flag := range regexp.MustCompile(`--[a-z-]+`).FindAllString(spelt, -1) {
			require.Contains(t, help, "   "+flag+" ")
		}
	}
}

func TestMessagesNameFlagsAndNoGoFields(t *testing.T) {
	nested := `{"type":"observation","result":{"observation":` + pair + `}}`
	requireCalls(t, []call{
		{"rows --max-results 1", pair, 1, "", "limit of 1 (--max-results)"},
		{"validate --max-results 1", pair, 1, "limit of 1 (--max-results)", ""},
		{"rows --max-results 1", pair[:9] + "\n" + pair, 1, "", "limit of 1 (--max-results)"},
		{"convert --flatten --max-results 1", nested, 1, "", "limit of 1 (--max-results)"},
		{"rows --max-digits 2", "a:json,value\n[123],1\n", 1, "", "limit of 2 (--max-digits)"},
		{"rows", "t\n1\n", 0, "{", "warning: no column was taken for the time; to name one, use --time"},
		{"rows", "CSVReadOptions.Time\n2026-03-02\n", 1, "", `"CSVReadOptions.Time"`},
		{"rows", "lon,CSVReadOptions.Lat\n1,x\n", 1, "",
			"name its column (--lat), or keep this one as a feature (--feature)"},
	})
	require.Equal(t, `"Ilist.Sort" needs --sort`, withFlags(`"Ilist.Sort" needs Ilist.Sort`, "Ilist.Sort"))
}

func TestFailOnWarning(t *testing.T) {
	const clean, doubtful = "date,t\n2026-03-02,3\n", "date,t\n2026-03-02,3\n2026-03-03,-9999\n"
	inFolder(t, map[string]string{"out.json": "old"})
	requireCalls(t, []call{
		{"rows", doubtful, 0, "-9999", "\nobsjson: warning: kept as numbers"},
		{"rows --fail-on-warning", doubtful, 1, "-9999", "because of a warning"},
		{"rows --fail-on-warning --missing -9999", doubtful, 0, "null", "wide table"},
		{"validate --fail-on-warning", doubtful, 1, "", "because of a warning"},
		{"convert --fail-on-warning --to senml", pair, 1, "[", "warning: the null result"},
		{"convert --fail-on-warning -o out.json", doubtful, 1, "", "because of a warning"},
	})
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	require.Len(t, entries, 1)
	kept, err := os.ReadFile("out.json")
	require.NoError(t, err)
	require.Equal(t, "old", string(kept))
	got := invoke(clean, "convert", "--fail-on-warning", "-o", "out.json")
	require.Zero(t, got.status)
	require.NotContains(t, got.stderr, "warning")
}

func TestTheCommandUsesNothingPrivate(t *testing.T) {
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), "_test.go") {
			source, err := os.ReadFile(entry.Name())
			require.NoError(t, err)
			require.NotContains(t, string(source), "obsjson/internal/", entry.Name())
		}
	}
}
