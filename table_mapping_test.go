package obsjson_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

type tableReader func(io.Reader, *csvOptions) (*obsjson.Observation, []string, error)

// requireMappingHolds wants a table to give the same by the mapping that was used for it, with no other option.
func requireMappingHolds(t *testing.T, read tableReader, data []byte, options *csvOptions) {
	t.Helper()
	var used []byte
	var own csvOptions
	if options != nil {
		own = *options
	}
	own.MappingUsed, own.Notes, own.Progress = &used, nil, nil
	o, _, err := read(bytes.NewReader(data), &own)
	if err != nil {
		requireOurError(t, err)
		return
	}
	if used == nil { // GeoJSON in our own layout is no table
		return
	}
	var again []byte
	pinned, _, err := read(bytes.NewReader(data), &csvOptions{Mapping: used, MappingUsed: &again, Limits: own.Limits})
	require.NoError(t, err, "%q\n%s", data, used)
	require.Equal(t, string(encode(t, o, nil)), string(encode(t, pinned, nil)), "%q\n%s", data, used)
	require.Equal(t, string(used), string(again))
}

// pinnedCase is a table with the members of a mapping. Its file has commas and a header, unless the members say
// otherwise.
type pinnedCase struct {
	text, members string
	options       csvOptions
	rows, fault   string
}

func (c pinnedCase) mapping() []byte {
	if strings.HasPrefix(c.text, "{") || strings.Contains(c.members, `"file"`) {
		return []byte(`{"version":1,` + c.members + `}`)
	}
	return []byte(`{"version":1,"file":{"encoding":"utf-8","separator":",","headerLine":1},` + c.members + `}`)
}

// columns lists a time in "d", and some other columns.
func columns(others ...string) string {
	return `"columns":[{"header":"d","role":"time"},{` + strings.Join(others, "},{") + `}]`
}

const plainT = `"header":"t","role":"measurement"`

var pinnedCases = map[string]pinnedCase{
	"tenths": {text: "d,t\n2026-03-02,3\n2026-03-03,<7\n2026-03-04,-9\n",
		members: columns(plainT + `,"name":"temp","unit":"Cel","scale":0.1,"missing":[-9]`),
		rows: "2026-03-02 {prp:temp,unit:Cel} 0.3; 2026-03-03 {prp:temp,unit:Cel} {<:0.7}; " +
			"2026-03-04 {prp:temp,unit:Cel} null"},
	"Fahrenheit": {text: "d,t\n2026-03-02,98.6\n2026-03-03,32\n",
		members: columns(plainT + `,"scale":"5/9","offset":"-160/9"`),
		rows:    "2026-03-02 {prp:t} 37; 2026-03-03 {prp:t} 0"},
	"a bound turns with a negative scale": {text: "d,t\n2026-03-02,<2\n", members: columns(plainT + `,"scale":-1`),
		rows: "2026-03-02 {prp:t} {>:-2}"},
	"another order": {text: "t,d\n1,2026-03-02\n", members: columns(plainT), rows: "2026-03-02 {prp:t} 1"},
	"constants": {text: "d,t\n2026-03-02,1\n", members: `"place":"Hut","longitude":2.5,"latitude":"33.5S",` +
		columns(plainT),
		rows: "2026-03-02 {Hut:[2.5,-33.5]} {prp:t} 1"},
	"keys, and a longer preamble": {text: "Wo: Alm\nnew: line\nE: 2.5\nN: 3\nU: K\nZ: UTC+1\nd,t\n2026-03-02 08:00,1\n",
		members: `"place":{"key":"Wo"},"longitude":{"key":"E"},"latitude":{"key":"N"},"columns":[` +
			`{"header":"d","role":"time","zone":{"key":"Z"}},{` + plainT + `,"unit":{"key":"U"}}]`,
		rows: "2026-03-02T08:00:00+01:00 {Alm:[2.5,3]} {prp:t,unit:K} 1"},
	"no role is guessed": {text: "d,station,t\n2026-03-02,7,1\n",
		members: columns(`"header":"station","role":"measurement"`, `"header":"t","role":"place"`),
		rows:    "2026-03-02 1 {prp:station} 7"},
	"an optional column": {text: "d,t\n2026-03-02,1\n",
		members: columns(plainT, `"header":"x","role":"ignore","optional":true`), rows: "2026-03-02 {prp:t} 1"},
	"hours across": {text: "d,a,b\n2026-03-02,1,2\n",
		members: columns(`"header":"a","role":"value","hour":6`, `"header":"b","role":"value","hour":18`),
		rows:    "2026-03-02T06:00:00 1; 2026-03-02T18:00:00 2"},
	"options for cells": {text: "d;t\n2/3/2026 08:00;1,5\n3/3/2026 08:00;x\n", members: columns(plainT),
		options: csvOptions{Separator: ';', Decimal: ',', TimeLayout: "dmy", Zone: paris, Missing: []string{"x"}},
		rows:    "2026-03-02T08:00:00+01:00 {prp:t} 1.5; 2026-03-03T08:00:00+01:00 {prp:t} null"},
	"JSON rows": {text: `{"t":3,"d":"2026-03-02"}`, members: columns(plainT + `,"scale":0.1`),
		rows: "2026-03-02 {prp:t} 0.3"},

	"a lost column": {text: "d\n2026-03-02\n", members: columns(plainT), fault: `the table lacks "t"`},
	"a new column":  {text: "d,t,u\n2026-03-02,1,2\n", members: columns(plainT), fault: `column 3: the table has "u"`},
	"a new key": {text: `{"d":"2026-03-02","t":1} {"d":"2026-03-03","t":1,"u":2}`, members: columns(plainT),
		fault: `the table has "u"`},
	"a renamed column": {text: "d,u\n2026-03-02,1\n", members: columns(plainT),
		fault: `lacks "t", which the mapping (CSVReadOptions.Mapping) has, and has "u" instead`},
	"another table": {text: "a,b\n1,2\n", members: columns(plainT), fault: "found no header with the columns"},
	"a time that does not fit": {text: "d,t\n2026-03-02,1\n13/03/2026,1\n", members: columns(plainT),
		fault: `line 3, column 1: in "d", found "13/03/2026"`},
	"a clock that could be hours": {text: "d,c,t\n2026-03-02,7.25,1\n",
		members: columns(`"header":"c","role":"clock"`, plainT), fault: "which is no time"},
	"days across a month": {text: "d,a,b\n2026-02-01,1,\n",
		members: columns(`"header":"a","role":"value","day":28`, `"header":"b","role":"value","day":29`),
		rows:    "2026-02-28 1"},
	"days across another day": {text: "d,a\n2026-02-02,1\n",
		members: columns(`"header":"a","role":"value","day":28`), fault: "the first of a month"},
	"a decimal comma": {text: "d,t\n2026-03-02,\"1,5\"\n", members: columns(plainT), fault: "no decimal mark is named"},
	"another unit": {text: "d,t\n,degF\n2026-03-02,1\n", fault: `stated as "degF", but the mapping`,
		members: `"file":{"encoding":"utf-8","separator":",","headerLine":1,"unitsLine":2},` +
			columns(plainT+`,"stated":"degC"`)},
	"a lost key": {text: "d,t\n2026-03-02,1\n", members: `"place":{"key":"Wo"},` + columns(plainT),
		fault: `lacks the key "Wo"`},
	"a key with two values": {text: "Wo: A\nWo: B\nd,t\n2026-03-02,1\n", members: `"place":{"key":"Wo"},` +
		columns(plainT),
		fault: `gives "A", "B" for the key "Wo"`},
	"a faulty constant": {text: "d,t\n2026-03-02,1\n", members: `"longitude":1,"latitude":95,` + columns(plainT),
		fault: `has "95", expected a latitude`},
	"no boolean": {text: "d,t\n2026-03-02,1\n", members: columns(plainT + `,"type":"boolean"`), fault: "true or false"},
	"no results": {text: "d,t\n2026-03-02,1\n", members: columns(`"header":"t","role":"feature"`), fault: "no results"},
	"an unknown key": {text: "d,t\n2026-03-02,1\n", members: columns(plainT + `,"scael":2`),
		fault: `at /columns/1/scael: found the unknown key "scael"`},
	"an option for a column": {text: "d,t\n2026-03-02,1\n", members: columns(plainT), options: csvOptions{Place: "t"},
		fault: "so no option can"},
	"no file": {text: "d,t\n2026-03-02,1\n", members: `"place":"file",` + columns(plainT), fault: `has no "file"`},
}

func TestATableIsReadAsItsMappingSays(t *testing.T) {
	for name, c := range pinnedCases {
		t.Run(name, func(t *testing.T) {
			read := obsjson.ReadCSV
			if c.options.Mapping = c.mapping(); c.text[0] == '{' {
				read = obsjson.ReadJSONRows
			}
			jsonCase{text: c.text, options: c.options, rows: c.rows, fault: c.fault}.check(t, read)
		})
	}
}

func mappingOf(t *testing.T, text string, options csvOptions) string {
	t.Helper()
	var used []byte
	options.MappingUsed = &used
	_, _, _ = obsjson.ReadCSV(strings.NewReader(text), &options) // a draft comes with an error
	require.NotNil(t, used, "%q", text)
	return string(used)
}

func TestAMappingServesTheNextStationsFile(t *testing.T) {
	pinned := mappingOf(t, "Station: Alm\nLatitude: 47.5\nLongitude: 11.25\nMissing value: -99\n\n"+
		"date;Pressure at station (hPa)\n13.03.2026;987,5\n", csvOptions{})
	require.NotContains(t, pinned, "Alm")
	o, _ := readCSV(t, "Station: Tal\nOpened: 1950\nLatitude: 46\nLongitude: 12\nMissing value: -1\n\n"+
		"Pressure at station (hPa);date\n987;01.04.2026\n-1;02.04.2026\n", &csvOptions{Mapping: []byte(pinned)})
	require.Equal(t, "2026-04-01 {Tal:[12,46]} {prp:Pressure at station,unit:hPa} 987; "+
		"2026-04-02 {Tal:[12,46]} {prp:Pressure at station,unit:hPa} null", table(&o.Ilist))
}

func TestADraftNeedsOneEdit(t *testing.T) {
	for _, c := range []struct{ text, old, edited, rows string }{
		{"date,t\n01/02/2026,1\n", "dmy or mdy", "mdy", "2026-01-02 {prp:t} 1"},
		{"date,t\n2026-03-02,\"1,234\"\n", ". or ,", ",", "2026-03-02 {prp:t} 1.234"},
		{"date,w\n2026-03-02,fog\n", `"feature"`, `"measurement"`, "2026-03-02 {prp:w} fog"},
		{"2026-03-02,1.5\n2026-03-03,2\n", `"name": "column_2"`, `"name": "t"`,
			"2026-03-02 {prp:t} 1.5; 2026-03-03 {prp:t} 2"},
		{"date,t\n2026-03-02,1\n2026-03-03,\x81\n", "windows-1252", "cp850",
			"2026-03-02 {prp:t} 1; 2026-03-03 {prp:t} ü"},
	} {
		_, _, err := obsjson.ReadCSV(strings.NewReader(c.text), nil)
		require.Error(t, err, c.text)
		draft := mappingOf(t, c.text, csvOptions{})
		require.Contains(t, draft, c.old)
		o, _ := readCSV(t, c.text, &csvOptions{Mapping: []byte(strings.Replace(draft, c.old, c.edited, 1))})
		require.Equal(t, c.rows, table(&o.Ilist))
	}
}

func TestEveryRefusalOfATableNamesAWayOn(t *testing.T) {
	for _, c := range csvRefusals {
		_, _, err := obsjson.ReadCSV(strings.NewReader(c.text), &c.options)
		var e *obsjson.Error
		if require.ErrorAs(t, err, &e); !errors.Is(err, io.ErrUnexpectedEOF) {
			require.NotEmpty(t, e.Options, "%v", err)
		}
	}
}

// Each table in the folder has beside it a mapping that a release printed or read, and the document that it gave.
func TestGoldenMappings(t *testing.T) {
	paths, err := filepath.Glob("testdata/golden/mappings/*.mapping.json")
	require.NoError(t, err)
	require.Len(t, paths, 6)
	for _, path := range paths {
		stem := strings.TrimSuffix(path, ".mapping.json")
		var data []byte
		var read tableReader
		for extension, reader := range map[string]tableReader{".csv": obsjson.ReadCSV, ".geojson": obsjson.ReadGeoJSON,
			".jsonl": obsjson.ReadJSONRows} {
			if own, err := os.ReadFile(stem + extension); err == nil {
				data, read = own, reader
			}
		}
		o, _, err := read(bytes.NewReader(data), &csvOptions{Mapping: fixture(t, strings.TrimPrefix(path, "testdata"))})
		require.NoError(t, err, path)
		want, err := obsjson.Decode(fixture(t, strings.TrimPrefix(stem, "testdata")+".json"), nil)
		require.NoError(t, err)
		requireSame(t, want, o)
	}
}
