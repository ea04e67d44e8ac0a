package obsjson_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// The docs have a case of each shape too.
var shapeCases = []jsonCase{
	{text: `[[{"time":"2026-03-02","t":1}],[{"time":"2026-03-03","t":2}]]`,
		rows: "2026-03-02 {prp:t} 1; 2026-03-03 {prp:t} 2"},
	{text: `{"success":true,"result":{"d":[{"time":"2026-03-02","t":1}]}}`, rows: "2026-03-02 {prp:t} 1",
		note: `"/result/d"`},
	{text: `{"d":{"time":"2026-03-02","t":1},"took":0.2}`, rows: "2026-03-02 {prp:t} 1"},
	{text: `{"p":{"t":1},"m":{"time":"2026-03-02","f":2}}`, rows: "2026-03-02 {prp:p.t} 1; 2026-03-02 {prp:m.f} 2"},
	{text: `{"page":1,"d":[{"time":"2026-03-02","t":1}]} {"page":2,"d":[{"time":"2026-03-03","t":2}]}`,
		rows: "2026-03-02 1 {prp:t} 1; 2026-03-03 2 {prp:t} 2"},
	{text: `{"count":0,"d":[]}`, note: "no rows"},
	{text: `{"time":{"0":"2026-03-02"},"t":{"0":1}}`, rows: "2026-03-02 0 {prp:t} 1"},
	{text: `{"d":{"rain":{"20260302":1,"20260303":2}},"x":1}`,
		rows: "2026-03-02 {prp:rain} 1; 2026-03-03 {prp:rain} 2"},
	{text: `{"rain":[[1772438400,1]],"snow":[[1772438400,"2"]]}`,
		rows: "2026-03-02T08:00:00Z {prp:rain} 1; 2026-03-02T08:00:00Z {prp:snow} 2"},
	{text: `[["time","t"],["2026-03-02",1]]`, rows: "2026-03-02 {prp:t} 1"},
	{text: `{"names":["time","t"],"units":[null,"K"],"d":[["2026-03-02",1]]}`, rows: "2026-03-02 {prp:t,unit:K} 1"},
	{text: `[[{"entity_id":"a.t","state":"1","last_changed":"2026-03-02"},{"state":"2","last_changed":"2026-03-03"}]]`,
		rows: "2026-03-02 {prp:a.t} 1; 2026-03-03 {prp:a.t} 2"},
	{text: `{"utc_offset_seconds":3600,"timezone":"Europe/Paris","now":"2026-03-09T00:00",` +
		`"d":[{"time":"2026-07-02T08:00","t":1}]}`,
		rows: "2026-07-02T08:00:00+01:00 {prp:t} 1"},
	{text: `[{"id":1,"station":"A","d":[{"id":2,"time":"2026-03-02","t":1}]}]`, rows: "2026-03-02 2 A 1 {prp:t} 1"},

	// Units and roles.
	{text: `{"time":"2026-03-02","h":1,"h_unit":"m"} {"time":"2026-03-03","h":2,"h_unit":"cm"} {"time":"2026-03-04"}`,
		rows: "2026-03-02 {prp:h,unit:m} 1; 2026-03-03 {prp:h,unit:cm} 2; 2026-03-04 {prp:h,unit:m} null"},
	{text: `{"phenomenonTime":"2026-03-02","result":"4.5","Datastream":{"name":"t",` +
		`"unitOfMeasurement":{"symbol":"K"}}}`,
		rows: "2026-03-02 {prp:t,unit:K} 4.5"},
	{text: `{"created":"2026-03-03T00:00Z","observed":"2026-03-02T00:00Z","t":1}`,
		rows: "2026-03-03T00:00Z 2026-03-02T00:00:00Z {prp:t} 1"},
	{text: `{"time":"2026-03-02T08:00Z","seen":1772438401,"wh":1200000000}`,
		rows: "2026-03-02T08:00:00Z {prp:wh} 1772438401 1200000000"},
	{text: `{"date":"2026-03-02","L_YEAR":2026,"L_DAY":2,"rain_day":3}`, rows: "2 2026 2026-03-02 {prp:rain_day} 3"},
	{text: `{"time":"2026-03-02","series_id":"a","parameter_code":"00065","value":1}`,
		rows: "2026-03-02 {prp:00065} a 1"},

	// Warnings.
	{text: `{"a":[{"time":"2026-03-02","t":1,"u":2}],"b":[{"date":"2026-03-03","v":3}]}`,
		rows: "2026-03-02 {prp:t} 1; 2026-03-02 {prp:u} 2", note: `the records at "/b" give no rows`},
	{text: `{"time":"2026-03-02","a":1,"b":2,"c":3,"g":[{"time":"2026-03-02","x":1,"y":2}]}`,
		rows: "2026-03-02 {prp:x} 1; 2026-03-02 {prp:y} 2", note: `the records at "/" give no rows`},
	{text: `{"time":"2026-03-02","t":1,"u":2,"w":[{"a":1}]}`,
		rows: "2026-03-02 {prp:t} [{a:1}] 1; 2026-03-02 {prp:u} [{a:1}] 2", note: `each list in "w"`},
	{text: `{"next":"p2","d":[{"time":"2026-03-02","t":1}]}`, rows: "2026-03-02 {prp:t} 1", note: "more pages"},
	{text: `{"links":[{"rel":"next"}],"d":[{"time":"2026-03-02","t":1}]}`, rows: "2026-03-02 {prp:t} 1",
		note: "more pages"},
	{text: `{"time":["2026-03-02","2026-03-03"],"t":[1,2],"u":[3]}`, rows: "2026-03-02 {prp:t} 1; 2026-03-03 {prp:t} 2",
		note: `"u" is shorter`},
	{text: `[{"s":"A","d":[]},{"s":"B","d":[{"time":"2026-03-02","t":1}]}]`, rows: "2026-03-02 {prp:t} B 1",
		note: "left out"},

	// The pointer.
	{text: `{"a":[{"time":"2026-03-02","t":1,"u":2}],"b":{"date":["2026-03-03"],"v":[3]}}`,
		options: csvOptions{Records: "/b"},
		rows:    "2026-03-03 {prp:v} 3"},
	{text: `[{"d":[{"t":1},{"t":2}]}]`, options: csvOptions{Records: "/*/d/1"}, rows: "{prp:t} 2"},
	{text: `{"t":1,"d":[{"time":"2026-03-02","u":2}]}`, options: csvOptions{Records: "/", Ignore: []string{"d"}},
		rows: "{prp:t} 1"},
	{text: `{"by":"x","d":[{"t":1}]}`, options: csvOptions{Features: []string{"by"}}, rows: "x {prp:t} 1"},
	{text: `{"d":[{"t":1}]}`, options: csvOptions{Records: "/e"}, fault: `found nothing at "/e"`},
	{text: `{"d":[{"t":1}]}`, options: csvOptions{Records: "d"}, fault: "expected a JSON Pointer"},
	{text: `{"d":[{"time":"2026-03-02","t":1},{"time":"soon","t":1}]}`, fault: `at /d/1/time: in "time"`},
}

func TestTheRecordsAreFoundInAnyShape(t *testing.T) {
	for i, c := range shapeCases {
		t.Run(fmt.Sprint(i), func(t *testing.T) { c.check(t, obsjson.ReadJSONRows) })
	}
}

// In the page, a "json" block is an input, and the "csv" block after it the rows that it gives.
func TestTheDocsShowWhatEachShapeGives(t *testing.T) {
	page, err := os.ReadFile("docs/json-rows.md")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```json\n(.*?)```\\s+```csv\n(.*?)```").
		FindAllStringSubmatch(strings.ReplaceAll(string(page), "\r", ""), -1)
	require.Len(t, blocks, 8)
	for _, block := range blocks {
		o, _, err := obsjson.ReadJSONRows(strings.NewReader(block[1]), nil)
		require.NoError(t, err)
		var text strings.Builder
		_, err = o.WriteCSV(&text, nil)
		require.NoError(t, err)
		require.Equal(t, block[2], text.String())
	}
}

func TestWhatSurroundsTheRecordsIsKept(t *testing.T) {
	o, _, err := obsjson.ReadJSONRows(strings.NewReader(`{"m":{"licence":"CC0"},"d":[{"time":"2026-03-02","t":1}],`+
		`"x":[1]}`), nil)
	require.NoError(t, err)
	require.JSONEq(t, `{"m/licence":"CC0","x":[1]}`, string(o.UserData()["envelope"]))
}

func TestDeepOrWideJSONCostsInProportion(t *testing.T) {
	const row = `{"time":"2026-03-02","t":1}`
	list := func(item string, count int) string { return "[" + strings.Repeat(item+",", count-1) + item + "]" }
	for name, of := range map[string]func(n int) string{
		"many members over many rows": func(n int) string {
			return "[{" + numbered(`"k%d":1,`, n) + `"d":` +
				list(row, n) + "}]"
		},
		"a long text over many rows": func(n int) string {
			return `[{"s":"` + strings.Repeat("x ", 50*n) + `","d":` + list(row, n) + "}]"
		},
		"many lists": func(n int) string {
			return "{" + numbered(`"k%d":[{"a%[1]d":1}],`, n) + `"d":` +
				list(row, 1) + "}"
		},
		"columns with own keys": func(n int) string {
			return "{" + numbered(`"k%d":{"17724384%05[1]d":1},`, n) +
				`"x":0}`
		},
		"deep, with many leaves": func(n int) string {
			return strings.Repeat(`{"a":{"x":1},"b":`, 25) + list(row, n) + strings.Repeat("}", 25)
		},
		"a long key above": func(n int) string {
			return `{"` + strings.Repeat("k", n) + `":` + list(`{"s":1,"d":[`+row+"]}", n) + "}"
		},
	} {
		text := of(20_000)
		options := &csvOptions{Limits: obsjson.Limits{MaxResults: 1_000_000}}
		var err error
		cost := allocated(func() { _, _, err = obsjson.ReadJSONRows(strings.NewReader(text), options) })
		if require.Less(t, cost, uint64(600*len(text)), name); err != nil {
			requireOurError(t, err)
		}
	}
}
