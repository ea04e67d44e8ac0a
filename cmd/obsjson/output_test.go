package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOutputFileIsReplacedOnlyWhenWhole(t *testing.T) {
	folder := t.TempDir()
	path, link := filepath.Join(folder, "data.json"), filepath.Join(folder, "link.json")
	require.NoError(t, os.WriteFile(path, []byte(pair), 0o600))
	require.NoError(t, os.Symlink(path, link))
	require.Equal(t, 1, invoke(pair+"{", "convert", "-o", path).status)
	require.Equal(t, 1, invoke(pair, "convert", "-o", filepath.Join(folder, "absent", "x")).status)
	require.Equal(t, outcome{}, invoke("", "convert", link, "--sort", "-o", link))
	require.Equal(t, outcome{}, invoke(pair, "convert", "-o", os.DevNull))

	data, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Contains(t, string(data), `["p","q"]`)
	info, err := os.Stat(path)
	require.NoError(t, err)
	require.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	require.Len(t, entries, 2)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("disk full") }

func TestAFailedWriteFailsTheCommand(t *testing.T) {
	for _, command := range []string{"rows", "convert", "merge", "info", "view", "summary"} {
		var stderr strings.Builder
		require.Equal(t, 1, run([]string{command}, strings.NewReader(pair+ilist), fullDisk{}, &stderr))
		require.Regexp(t, `^(obsjson: the .* renamed .*\n)*obsjson: cannot write standard output: disk full\n$`,
			stderr.String())
	}
}

func TestTheExtensionPicksTheFormat(t *testing.T) {
	inFolder(t, nil)
	for path, name := range map[string]string{
		"a.json": "json", "a.CSV": "csv", "a.cbor": "cbor", "a.geojson": "geojson", "a.senml": "senml",
		"a.senmlc": "senml-cbor", "a.covjson": "covjson", "a.om.json": "om-json", "a.csv.tmp": "json", "a": "json",
	} {
		want := invoke(timed, "convert", "--to", name).stdout
		require.NotEmpty(t, want)
		require.Zero(t, invoke(timed, "convert", "-o", path).status)
		require.Zero(t, invoke(timed, "merge", "-o", path+".GZ").status)
		plain, err := os.ReadFile(path)
		require.NoError(t, err)
		require.Equal(t, want, string(plain), path)
		require.Equal(t, want, unzipped(t, path+".GZ"), path)
		require.Equal(t, invoke(want, "rows").stdout, invoke("", "rows", path+".GZ").stdout, path)
	}
	requireCalls(t, []call{
		{"convert -o b.arrow", pair, 2, "", "would be Arrow"},
		{"aggregate -o b.xlsx.gz", pair, 2, "", "would be a spreadsheet"},
		{"rows -o b.tsv", pair, 2, "", "does not write"},
		{"convert -o b.cbor --indent", pair, 2, "", "does not apply to cbor"},
		{"rows -o b.csv", pair, 0, "", "will not be csv"},
		{"rows -o b.jsonl", pair, 0, "", ""},
		{"convert --to csv -o c.arrow", pair, 0, "", ""},
		{"rows c.arrow", "", 0, `"result":1}`, "long table"},
		{"rows", "ARROW1\x00", 1, "", "the input is Arrow"},
		{"rows", "PAR1\x15\x04", 1, "", "the file is cut short"},
		{"convert --wide -o d.parquet", "property,value\na,1\n", 0, "", "long table"},
		{"rows d.parquet", "", 0, `{"property":{"prp":"a"},"result":1}`, ""},
		{"rows d.parquet --records /a", "", 0, `"result":1}`, "ignoring --records"},
		{"convert d.parquet --to influx --measurement m", "", 0, "m a=1\n", "no time"},
		{"convert d.parquet --measurement m", "", 2, "", "--measurement does not apply to json"},
		{"rows", "PAR1,PAR2\n1,2\n", 0, `"result":2}`, "wide table"},
	})
	require.NoFileExists(t, "b.arrow")
}
