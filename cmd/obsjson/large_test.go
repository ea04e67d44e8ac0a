package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// longTable is too long to be one batch, or to be held by aggregate and summary.
func longTable() string {
	var text strings.Builder
	text.WriteString("time,station,temperature [Cel]\n")
	for minute := range 100 * 1440 {
		at := time.Date(2026, 1, 1, 0, minute, 0, 0, time.UTC).Format(time.RFC3339)
		fmt.Fprintf(&text, "%[1]s,Harbour,%[2]d.5\n%[1]s,Summit,-%[3]d\n", at, minute/1440, minute%2)
	}
	return text.String()
}

func TestALongTable(t *testing.T) {
	inFolder(t, map[string]string{"long.csv": longTable()})
	const roles = `place: "station"`
	requireCalls(t, []call{
		{"aggregate long.csv --every day --to csv", "", 0,
			"2026-04-10T00:00:00Z,Harbour,temperature,Cel,99.5\n2026-04-10T00:00:00Z,Summit,temperature,Cel,-0.5\n",
			roles},
		{"aggregate long.csv - --stat count", pair, 0, "144000", "a cell that two documents hold is no longer found"},
		{"summary long.csv", "", 0, "288,000 rows", roles},
		{"convert long.csv --since 2026-04-10T23:59:00Z --where location=Harbour", "", 0, `"result":99.5`, roles},
		{"convert long.csv --max-bytes 9000000 --to csv -o out.csv", "", 1, "", "--max-bytes"},
		{"convert long.csv --max-results 200000", "", 1, "", "--chunk N"},
	})
	packed := invoke("", "convert", "long.csv", "--to", "cbor-packed", "--chunk", "100000")
	require.Equal(t, 0, packed.status, packed.stderr)
	counts := invoke(packed.stdout, "info").stdout
	require.Equal(t, []int{2, 1}, []int{strings.Count(counts, ":100000"), strings.Count(counts, ":88000")}, counts)
}

func TestChunks(t *testing.T) {
	requireCalls(t, []call{
		{"convert --chunk 3", pair + pair, 0, `"result":[1,null,1]`, ""},
		{"convert --chunk 3", `{"type":"observation","name":"empty"}`, 0, `"name":"empty"`, ""},
		{"convert --to geojson-rows --indent", pair + pair, 0, "    },\n    {", ""},
	})
}

func TestTheMeterGivesBytesRateAndTimeLeft(t *testing.T) {
	var shown strings.Builder
	m := newMeter("a.csv", strings.NewReader(""), &shown)
	m.show(0)
	require.Empty(t, shown.String(), "a short job shows nothing")
	m.count, m.start = 200e6, m.start.Add(-time.Second)
	require.Equal(t, "reading a.csv: 200 MB, 100 MB/s", m.line(2*time.Second))
	m.size = 1000e6
	require.Equal(t, "reading a.csv: 200 of 1000 MB, 100 MB/s, 8s left", m.line(2*time.Second))
	m.show(0.5)
	m.clear()
	require.Regexp(t, "^\r\x1b\\[Kreading a.csv: 500 of 1000 MB.*\r\x1b\\[K$", shown.String())
}
