package main

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestUsage(t *testing.T) {
	requireCalls(t, []call{
		{"--help", "", 0, "COMMANDS:", ""},
		{"help convert", "", 0, "--time-layout LAYOUT", ""},
		{"", "", 2, "", "USAGE:"},
		{"frobnicate", "", 2, "", "unknown command"},
		{"convert --to xml", "", 2, "", "expected one of json"},
		{"convert --to cbor --indent", "", 2, "", "does not apply"},
		{"convert --to csv --information", "", 2, "", "do not apply"},
		{"rows --max-depth 0", "", 2, "", "above 0"},
		{"rows --separator ab", "", 2, "", "one ASCII"},
		{"rows --decimal x", "", 2, "", "point or comma"},
		{"rows -- a -b", "", 2, "", "found 2 files"},
		{"rows absent.json -h", "", 0, "obsjson rows [flags] [FILE]", ""},
		{"help frobnicate", "", 2, "", "unknown command"},
		{"rows --frobnicate", "", 2, "", `"obsjson rows --help"`},
		{"rows --strict=perhaps", "", 2, "", "true or false"},
		{"convert - -to csv -wide=true --sort=false", pair, 0, "place,t [K]\nq,1", ""},
		{"--version", "", 0, "obsjson version ", ""},
		{"completion bash", "", 0, "complete -o", ""},
		{"completion ksh", "", 2, "", "expected a shell"},
		{"convert --to --generate-shell-completion", "", 0, "\ncbor-packed\n", ""},
		{"convert --ind --generate-shell-completion", "", 0, "--indent:", ""},
		{"convert --time --generate-shell-completion", "", 0, "", ""},
	})
}

func TestHelpFitsATerminalAndNeedsNoOtherFile(t *testing.T) {
	names := []string{"help"}
	for _, c := range commands {
		names = append(names, "help "+c.name)
	}
	for _, args := range names {
		help := invoke("", strings.Fields(args)...).stdout
		require.Contains(t, help, "USAGE:")
		require.NotContains(t, help, "docs/")
		requireFits(t, help)
	}
}

func TestIdleFlagsGetAWarning(t *testing.T) {
	const row = `[{"site":"p","t":1}]`
	requireCalls(t, []call{
		{"rows --place X --zone UTC", pair, 0, `"q"`, "ignoring --zone, --place, as the input is not CSV; to choose"},
		{"validate --separator tab", pair, 0, "", "ignoring --separator, as the input is not CSV\n"},
		{"rows --place site --encoding gbk", row, 0, `"p"`, "ignoring --encoding,"},
		{"convert --wide", pair, 0, "{", "ignoring --wide"},
		{"rows --zone UTC --since 2026", measure, 0, "{", ""},
		{"aggregate --zone UTC --every day", measure, 0, "{", ""},
	})
	require.Equal(t, 1, strings.Count(invoke(pair+pair, "rows", "--place", "X").stderr, "\n"))
	require.NotContains(t, invoke("site;t\np;1\n", "rows", "--place", "site", "--separator", ";").stderr, "ignoring")
}

func TestManyFiles(t *testing.T) {
	inFolder(t, map[string]string{"a.json": pair, "bad.json": `{"Type":"observation"}`, "b.csv": "t\n1\n",
		"help": ilist})
	requireCalls(t, []call{
		{"validate a.json help", "", 0, "", "a.json is valid\nobsjson: help is valid"},
		{"validate bad.json absent a.json", "", 1, "bad.json: finding:", "a.json is valid"},
		{"info absent a.json b.csv", "", 1, "]}\n" + `{"file":"b.csv","typeobs"`, "b.csv: wide table"},
		{"info a.json", "", 0, `{"typeobs"`, ""},
		{"info a.json absent -o info.json", "", 1, "", "absent"},
	})
	require.NoFileExists(t, "info.json")
	summaries := invoke("", "summary", "a.json", "help").stdout
	requireFits(t, summaries)
	require.Regexp(t, `^(a\.json:.*\n){3,}\n(help:.*\n){3,}$`, summaries)
}
