package obsjson_test

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// jsonCase is an input with either its rows and a part of its notes, or a part of its error.
type jsonCase struct {
	text       string
	options    csvOptions
	rows, note string
	fault      string
	class      error // ErrInvalid if it is nil
}

func (c jsonCase) check(t *testing.T, read tableReader) {
	t.Helper()
	o, notes, err := read(strings.NewReader(c.text), &c.options)
	if requireMappingHolds(t, read, []byte(c.text), &c.options); c.fault != "" {
		require.ErrorContains(t, err, c.fault, c.text)
		require.ErrorIs(t, err, cmp.Or(c.class, obsjson.ErrInvalid), c.text)
		return
	}
	require.NoError(t, err, c.text)
	require.Equal(t, c.rows, table(&o.Ilist), c.text)
	require.Contains(t, strings.Join(notes, "\n"), c.note, c.text)
}

var rowCases = []jsonCase{
	{text: `[{"time":"2026-03-02","station":"Roof","t [K]":7,"h":81},
		{"station":"Roof","time":"2026-03-03","t [K]":null}]`,
		rows: "2026-03-02 Roof {prp:t,unit:K} 7; 2026-03-02 Roof {prp:h} 81; " +
			"2026-03-03 Roof {prp:t,unit:K} null; 2026-03-03 Roof {prp:h} null"},
	{text: "\ufeff\x1e{\"ts\":1772439300123,\"t\":1}\r\n\r\n\ufeff[{\"ts\":1772439301000,\"t\":2}]",
		rows: "2026-03-02T08:15:00.123Z {prp:t} 1; 2026-03-02T08:15:01Z {prp:t} 2"},
	{text: `{"location":"Paris","parameter":"no2","value":3,"unit":"ppm","date":{"utc":"2026-03-02T08:00:00Z"},
		"coordinates":{"latitude":48.8,"longitude":2.3}}
		{"location":"Lyon","parameter":"no2","value":"<0.5","unit":"ppm","date":{"utc":"2026-03-02T08:00:00Z"},
		"coordinates":null}`,
		rows: "2026-03-02T08:00:00Z {Paris:[2.3,48.8]} {prp:no2,unit:ppm} 3; " +
			"2026-03-02T08:00:00Z Lyon {prp:no2,unit:ppm} {<:0.5}"},
	{text: `{"location":{"type":"Point","coordinates":[4,45]},"t":"7.5"}`, rows: "[4,45] {prp:t} 7.5"},
	{text: `{"location":{"lat":45,"lon":4},"t":1}`, rows: "[4,45] {prp:t} 1"},
	{text: `{"place":"'=NA","value":true,"tags":["a"]}{"place":"NA","value":1,"tags":{}}`,
		rows: "'=NA [a] true; NA {} 1"},
	{text: `{"a":1.234,"b":"1,5"}`, options: csvOptions{Decimal: ','}, rows: "{prp:a} 1.234; {prp:b} 1.5"},
	{text: `{"n":9007199254740993}`, rows: "{prp:n} 9007199254740993"},
	{text: `{"t":1}{"t":"trace"}`, rows: "{prp:t} 1; {prp:t} trace", note: `"trace" (row 2, "t")`},
	{text: `{"a:json":1,"id":"x"}`, rows: "x {prp:a:json} 1", note: `the feature is "id_"`},
	{text: `{"time":"2026-03-02","location":"p","property":"t","unit":"K","result":3}`,
		rows: "2026-03-02 p {prp:t,unit:K} 3"},
	{text: `{"datation":"2026-03-02","location":{"p":[4,45]},"t":3}`, rows: "2026-03-02 {p:[4,45]} {prp:t} 3"},
	{text: `{"datation":"2026-03-02T08:00","x":5,"result":-999}`,
		options: csvOptions{Zone: paris, Missing: []string{"-999.0"}, Ignore: []string{"x"}},
		rows:    "2026-03-02T08:00:00+01:00 null", note: `ignored: "x"`},
	{text: `{"datation":"2026-03-02","mast":"m","result":"12"}`, options: csvOptions{Place: "mast"},
		rows: "2026-03-02 m 12"},
	{text: `[]`, note: "no rows"},

	{text: "{\"time\":\"2026-03-02\",\"t\":1}\n{\"t\":2,\"time\":\"soon\"}",
		fault: `line 2, column 15, at /time: in "time"`},
	{text: `[{"time":"2026-03-02","t":1},{"t":2}]`, fault: `column 30, at /1: in "time", found ""`},
	{text: `[{"t":1,"lon":4}]`, fault: "at /0/lon: found a longitude but no latitude"},
	{text: `{"datation":"a","result":1}{"location":[1],"result":1}`, fault: "at /location: found an array of length 1"},
	{text: `[{"t":1},2]`, fault: "at /1: found 2, expected a row"},
	{text: `{"t":1}{"type":"observation","result":[1,2]}`, fault: "found an ObsJSON document"},
	{text: `{"a.b":1,"a":{"b":2}}`, fault: `"a.b" is repeated`},
	{text: `[{"t":1},{"t":`, fault: "line 1, column 15", class: io.ErrUnexpectedEOF},
	{text: `{"note":"x"}`, fault: "no numeric column"},
	{text: `{"t":1}{"t":2}`, options: csvOptions{Limits: obsjson.Limits{MaxResults: 1}}, fault: "MaxResults",
		class: obsjson.ErrLimit},
	{text: `{"t":1}`, options: csvOptions{Limits: obsjson.Limits{MaxBytes: 5}}, fault: "MaxBytes",
		class: obsjson.ErrLimit},
}

func TestReadJSONRows(t *testing.T) {
	for _, c := range rowCases {
		c.check(t, obsjson.ReadJSONRows)
	}
}

func TestAFeatureOfJSONRowsKeepsItsType(t *testing.T) {
	o, _, err := obsjson.ReadJSONRows(strings.NewReader(`{"zip":" 29","depth":5,"value":1}{"depth":"5","value":2}`),
		nil)
	require.NoError(t, err)
	require.Equal(t, []obsjson.ESValue{obsjson.Text(" 29"), {}}, o.Values("zip"))
	require.Equal(t, []obsjson.ESValue{obsjson.Int(5), obsjson.Text("5")}, o.Values("depth"))
}

func TestRowsThatAreNearlyAllGapsAreRefusedEarly(t *testing.T) {
	var text strings.Builder
	for i := range 50_000 {
		fmt.Fprintf(&text, `{"k%d":1}`, i)
	}
	var err error
	require.Less(t, allocated(func() { _, _, err = obsjson.ReadJSONRows(strings.NewReader(text.String()), nil) }),
		uint64(100<<20))
	require.ErrorIs(t, err, obsjson.ErrLimit)
}

// roleWords are the names of generated features that have a role in rows without a datation, as those could be
// anyone's.
var roleWords = []string{"time", "phenomenonTime", "year", "Station"}

func TestPrintedRowsReadBack(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		if features := o.Features(); !slices.Contains(features, obsjson.KeyDatation) &&
			slices.ContainsFunc(features, func(name string) bool { return slices.Contains(roleWords, name) }) {
			return
		}
		var text bytes.Buffer
		for _, row := range o.Rows() {
			line, err := row.MarshalJSON()
			require.NoError(t, err)
			text.Write(append(line, '\n'))
		}
		back, _, err := obsjson.ReadJSONRows(bytes.NewReader(text.Bytes()), nil)
		require.NoError(t, err, "%s", &text)
		require.Empty(t, back.Ilist.Diff(&o.Ilist, nil), "%s", &text)
	})
}
