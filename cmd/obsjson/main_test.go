package main

import (
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

const (
	pair    = `{"type":"observation","location":["q","p"],"property":{"prp":"t","unit":"K"},"result":[1,null]}`
	ilist   = `{"order":["name"],"name":["雨","b\u001b"],"height":[1,{"datvalue":"2026-03-02"}]}`
	sheet   = "time;site;t\n02/03/2026 08:00;p;1,5\n"
	measure = `{"id":"m","type":"Measurement","phenomenonTime":{"instant":"2026-03-02"},"result":{"value":2,` +
		`"uom":"m"},"Mine":1}`
)

type outcome struct {
	status         int
	stdout, stderr string
}

func invoke(stdin string, args ...string) outcome {
	var stdout, stderr strings.Builder
	status := run(args, strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

// call is a run of the command, with a part of what each stream must have; "" means nothing at all.
type call struct {
	args, stdin    string
	status         int
	stdout, stderr string
}

func requireCalls(t *testing.T, calls []call) {
	t.Helper()
	for _, c := range calls {
		got := invoke(c.stdin, strings.Fields(c.args)...)
		require.Equal(t, c.status, got.status, "%s: %+v", c.args, got)
		for _, stream := range [][2]string{{got.stdout, c.stdout}, {got.stderr, c.stderr}} {
			require.Contains(t, stream[0], stream[1], c.args)
			require.Equal(t, stream[1] == "", stream[0] == "", "%s: %+v", c.args, got)
		}
	}
}

// inFolder makes a folder of files the working one.
func inFolder(t *testing.T, files map[string]string) {
	t.Chdir(t.TempDir())
	for name, text := range files {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
}

func TestCommands(t *testing.T) {
	requireCalls(t, []call{
		{"rows", pair, 0, `{"location":"q","property":{"prp":"t","unit":"K"},"result":1}` + "\n" + `{"location":"p",`,
			""},
		{"rows -", ilist + pair, 0, `{"name":"雨","height":1}`, ""},
		{"rows --time-layout dmy --zone +01:00 --separator semicolon --decimal comma", sheet, 0,
			`{"datation":"2026-03-02T08:00:00+01:00","location":"p","property":{"prp":"t"},"result":1.5}`,
			`place: "site"`},
		{"rows --zone Asia/Tokyo --time-layout mdy --ignore site", sheet, 0, `"2026-02-03T08:00:00+09:00"`,
			`ignored: "site"`},
		{"rows --header-line 2 --units-line 3 --columns t,u --ignore u", "Hut\na,b\nK,K\n1,2\n", 0,
			`{"property":{"prp":"t","unit":"K"},"result":1}`, "header: line 2"},
		{"rows --ignore a,b", "\"a,b\",a,b\n1,2,3\n", 0, `"result":3}`, `ignored: "a,b"`},
		{"rows", "[Logger]\nDate,t\n2026-03-02,1\n", 0, `"result":1}`, "header: line 2"},
		{"rows", "/* Hut\n*/\nDate,t\n2026-03-02,1\n", 0, `"result":1}`, "header: line 3"},
		{"rows", "/* Hut */ " + pair, 1, "", "found a comment"},
		{"rows --encoding gbk", "\xbf\xa1\n1\n", 0, `"prp":"俊"`, "wide table"},
		{"rows", sheet, 1, "", "standard input: line 2, column 1"},
		{"rows", measure, 0, `"result":2}`, ""},
		{"rows", pair + "\n{", 1, `"result":null}`, "document 2, line 2"},
		{"rows", pair[:30] + "\n" + ilist + "\n", 1, `{"name":"雨","height":1}`,
			"standard input: document 1, line 1, column 31: the document is cut short"},
		{"merge", pair[:30] + "\n" + pair + "\n", 1, "", "cut short"},
		{"validate", pair[:30] + "\n" + `{"Type":"observation"}`, 1,
			"a closing quote\nstandard input: finding: document 2", ""},
		{"rows", "\xa1\xff", 1, "", "document 1, byte 1"},
		{"rows", "[" + ilist + "," + measure + "]", 0, `"result":2}`, ""},
		{"rows", "[" + measure + "," + pair + "]", 0, `"result":null}`, ""},
		{"rows", "[]", 1, "", "no document"},
		{"validate --from json", `[{"t":1}]`, 1, "an array of objects", ""},
		{"rows", "air,site=roof temp=7.25 1772439300\n", 0, `"location":"roof"`, "use --time-layout unix"},
		{"rows", "station=roof temp is 7.25\n", 1, "", "expected a table"},
		{"rows", `{"type":"observation","locvalue":[1,2],"resvalue":4}`, 0, "",
			`no rows, as it has no results; it holds data under "locvalue", "resvalue"`},
		{"validate", `{"type":"observation","values":{"t":4}}`, 0, "",
			`no rows, as it has no results; it holds data under "values"`},
		{"info", `{"id":"c","member":[{"href":"http://example.org/m"}]}`, 0, "config",
			`no rows, as it has no results; it holds data under "memberLinks"`},
		{"rows", `{"type":"observation","name":"empty"}`, 0, "", ""},
		{"rows --now 2026-03-02T08:01Z", `[{"n":"t","t":-60,"v":1}]`, 0, `"2026-03-02T08:00:00Z"`, ""},
		{"rows --now soon", "", 2, "", "expected a time"},
		{"rows --from json-rows", `{"result":1}`, 0, `{"result":1}`, ""},
		{"validate", `[{"n":"t","t":-60,"v":1}]`, 1, "error: document 1, line 1, column 15, at /0/t", ""},
		{"validate", `[{"n":"t","t":3e8,"v":1},{"n":"u","v":1}]`, 1, "finding: document 1, at /datation/1", ""},
		{"rows", "", 1, "", "empty"},
		{"rows", " \n", 1, "", "no document"},
		{"rows --from cbor", pair, 1, "", "does not start as cbor"},
		{"rows --from csv", "[x],value\na,1\n", 0, `{"[x]":"a","result":1}`, "long table"},
		{"rows --strict", `{"Type":"observation"}`, 1, "", "lower case"},
		{"rows --max-results 1", pair, 1, "", "--max-results"},
		{"rows missing.json", "", 1, "", "missing.json"},
		{"convert --sort --prune --index explicit --information", pair, 0,
			`"location":"q","property":{"prp":"t","unit":"K"},"result":1,"index":[[0],[0]],"information":{`, ""},
		{"convert --complete --flatten --indent", pair, 0, "{\n  \"type\"", ""},
		{"convert --flatten", ilist, 0, ilist, ""},
		{"convert --to csv --wide", pair, 0, "place,t [K]\nq,1\np,\n", ""},
		{"convert --to csv", ilist, 0, "name_,result:json\n", `renamed "name_"`},
		{"convert --to csv", pair + pair, 0, "p,t,K,\nq,t,K,1\n", ""},
		{"convert --to csv", pair + `{"type":"observation","datation":"2026-03-01","result":1}`, 1, "place,",
			"obsjson merge"},
		{"convert --to geojson --indent", pair, 0, `"type": "FeatureCollection"`, ""},
		{"convert --to om-json", pair, 0, `"member":[`, "result time"},
		{"convert --to om-json", measure, 0, measure, ""},
		{"merge", pair + pair, 1, "", "--on-conflict"},
		{"merge --on-conflict last --sort", pair + pair, 0, `"location":["p","q"]`, ""},
		{"merge --on-conflict both", ilist + ilist, 0, `"height":[1,{"datvalue":"2026-03-02"},1,`, ""},
		{"info --indent", pair, 0, `"typeobs": "areaFeature"`, ""},
		{"validate", pair + ilist, 0, "", "is valid"},
		{"validate --time-layout dmy", sheet, 0, "", "is valid"},
		{"validate", pair + "\n" + `{"type":"observation","unit":1,"location":[1]}` + "\n" + measure + "\n[", 1,
			"standard input: finding: document 2, line 2, column 23, at /unit: the name \"unit\" is reserved by the " +
				"format\nstandard input: error: document 2, line 2, column 43, at /location:", ""},
		{"validate", measure + "[", 1, "(/req/observation/properties)\nstandard input: error: document 2", ""},
		{"view", pair + ilist, 0,
			"location  property  result\nq         t [K]     1\np         t [K]     null\n\nname     height\n" +
				"雨       1\n\"b\\x1b\"  2026-03-02\n", ""},
		{"view --limit 1", pair, 0, "… and 1 more rows\n", ""},
	})
}

func TestEveryFormatIsDetected(t *testing.T) {
	want := invoke(pair, "rows")
	require.Equal(t, 2, strings.Count(want.stdout, "\n"))
	for _, format := range allFormats() {
		if name := format.Name; !strings.HasPrefix(name, "senml") && name != "influx" { // which have no null
			require.Equal(t, want.stdout, invoke(invoke(pair, "convert", "--to", name).stdout, "rows").stdout, name)
		}
	}
}

func TestJSONFormatsAreToldApart(t *testing.T) {
	const feature = `{"type":"Feature","geometry":{"type":"Point","coordinates":[4,45]},"properties":{"t":1}}`
	for input, want := range map[string]string{
		`{"n":2,"data":[{"t":1}]}`:   `{"property":{"prp":"t"},"result":1}`,
		`[["2026-03-02",7]]`:         `{"datation":"2026-03-02","result":7}`,
		`[{"t":1}]`:                  `{"property":{"prp":"t"},"result":1}`,
		`{"member":3,"t":1}`:         `{"property":{"prp":"member"},"result":3}`,
		`[{"order":3,"points":1}]`:   `{"property":{"prp":"points"},"result":1}`,
		`[{"type":"t","result":1}]`:  `"type_":"t","result":1}`,
		`{"result":1} {"result":[]}`: `{"result":[]}`,
		`{"datation":"a","location":[4,45],"procedure":"p","result":1}`: `"procedure":"p","result":1}`,
		`{"datation":[["2026-03-02","2026-03-03"]],"result":1}`:         `"result":1}`,
		`{"location":[[[0,0],[0,1],[1,1],[0,0]]],"result":1}`:           `"result":1}`,
		feature + "\n" + feature:                                        `{"location":[4,45],"property"`,
		`[{"bn":"a/"},{"n":"t","v":1}][{"n":"t","v":2}]`:                `{"property":{"prp":"t"},"result":2}`,
		"\x81\xa2\x00\x61t\x02\x01\x81\xa2\x02\x02\x21\x61d":            `"device":"d","result":2}`,
	} {
		got := invoke(input, "rows")
		require.Zero(t, got.status, "%s: %+v", input, got)
		require.Contains(t, got.stdout, want, input)
	}
	for _, input := range []string{`{"result":1}`, `{"datation":["a","b"],"result":[1,2]}`} {
		got := invoke(input, "rows")
		require.Equal(t, 1, got.status, input)
		require.Contains(t, got.stderr, "--from json-rows", input)
	}
}

// The real files are kept beside the checkout.
func TestAMessageAndATrackComeBackThroughEachBridge(t *testing.T) {
	for _, name := range []string{"message", "track"} {
		data, err := os.ReadFile("../../../shared/bench/" + name + ".json")
		if os.IsNotExist(err) {
			t.Skip("the reference data in ../shared is not part of the repository, and is absent")
		}
		require.NoError(t, err)
		for _, to := range []string{"senml", "senml-cbor", "covjson", "json-rows", "geojson", "geojson-rows"} {
			want, err := obsjson.Decode(data, nil)
			require.NoError(t, err)
			if strings.HasPrefix(to, "senml") {
				want.Prune()
			}
			written := invoke(string(data), "convert", "--to", to)
			got, err := obsjson.Decode([]byte(invoke(written.stdout, "convert").stdout), nil)
			require.NoError(t, err)
			require.Empty(t, got.Diff(want, &obsjson.DiffOptions{AnyOrder: to == "geojson"}), "%s, %s", name, to)
		}
	}
}
