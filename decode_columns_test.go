package obsjson_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

var columnReadings = []struct{ data, rows string }{
	{`[["location",[[1,2],"q"]],["w",[7,8]],["result",[1,2,3,4],-1]]`, "[1,2] 7 1; [1,2] 8 2; q 7 3; q 8 4"},
	{`[["a",[5,5,6]],["b",[7,8,7]],["result",[1,2,3]]]`, "5 7 1; 5 8 2; 6 7 3"},
	{`[["a",[5,6],[1,0,1]],["b",[7,8],0],"k",["result",[1,2,3],-1]]`, "6 8 k 1; 5 7 k 2; 6 8 k 3"},
	{`[["b",[7,8],1],["a",[3,4,5,6]],["c",[9],0],[[1,2,3,4],-1]]`, "3 7 9 1; 4 7 9 2; 5 8 9 3; 6 8 9 4"},
	{`[["a",[4,5,6]],["b",[7,8],[0,[1,0,1]]],["result",[1,2],[0,1,0]]]`, "4 8 1; 5 7 2; 6 8 1"},
	{`[["u","v"],["depth",[1,2],-1]]`, "u 1; v 2"},
	{`[["a",[4,5]],["result",[],-1]]`, ""},
	// Results with keys, with a parent, or crossed like any column.
	{`[["a",[4,5,6]],["result",["x",7],[0,[0,1,0]]]]`, "4 x; 5 7; 6 x"},
	{`[["a",[4,5]],["result",[7,8],0]]`, "4 7; 5 8"},
	{`[["a",[4,5,6]],["v",[7,8],[-1,[1,1,0]]]]`, "4 8; 5 8; 6 7"},
	{`[["result",[7,8]],["a",[4,5,6]]]`, "4 7; 5 7; 6 7; 4 8; 5 8; 6 8"},
	{`[["a",[4,5]],["result",[7]]]`, "4 7; 5 7"},
	// No result column.
	{`[["a",[4,5]],["b",[6,7,8]]]`, "4 6 null; 4 7 null; 4 8 null; 5 6 null; 5 7 null; 5 8 null"},
	{`[["a",[4,5]],["b",[6,7]]]`, "4 6 null; 5 7 null"},
	{`[["a",[4,5]],["b",[6,7]],["c",[0,1,2,3]]]`, "4 6 0 null; 4 7 1 null; 5 6 2 null; 5 7 3 null"},
	{`[["a",[4,5],[1,1,0]],["b",[6]]]`, "5 6 null; 5 6 null; 4 6 null"},
	{`[["a",[4]]]`, "4 null"},
	{`[[[2.5,48],[4.5,45]]]`, "[2.5,48] null; [4.5,45] null"},
	{`[["a",[4,5]],["a",[6,7]]]`, "4 6 null; 5 7 null"},
	{`["result",[4,5],-1]`, "4; 5"},
	// Typed names, either way round, and GeoJSON.
	{`[[{"locvalue":"buoy"},[[1,2],{"b":{"type":"Point","coordinates":[3,4,5]}}]],[[7,8],-1]]`,
		"[1,2] 7; {b:[3,4,5]} 8"},
	{`[[{"location":"locvalue"},[{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1]]]}]]]`,
		"[[[0,0],[1,0],[1,1],[0,0]]] null"},
	{`[[{"when":"datvalue"},["2026-03-02 08:00"]],[{"$gust":"result"},[[1,2],{"$gust":3}]]]`,
		"2026-03-02T08:00:00 {$gust:[1,2]}; 2026-03-02T08:00:00 {$gust:3}"},
	// Dictionary mode.
	{`{"when":{"type":"DatationValue","value":[{"codec":"2026-03-02 08:00","record":[2,0]},{"codec":"noon",
		"record":1},{"codec":"never","record":[]}]},
		"v":{"var":true,"type":null,"value":[{"record":[0,1],"codec":7},{"record":2,"codec":8}]}}`,
		"2026-03-02T08:00:00 7; noon 7; 2026-03-02T08:00:00 8"},
	{`{"a":{"value":[{"codec":4,"record":1},{"codec":5,"record":0}]}}`, "5 null; 4 null"},
}

func TestColumnLayout(t *testing.T) {
	for _, c := range columnReadings {
		for _, typeName := range []string{"obs", "observation"} {
			o, err := obsjson.Decode([]byte(`{"name":"n","param":{"k":1},"infos":[NaN],"note":2,"data":`+c.data+
				`,"type":"`+typeName+`"}`), nil)
			require.NoError(t, err, c.data)
			require.Equal(t, c.rows, table(&o.Ilist), c.data)
			require.Equal(t, "n", o.Name)
			require.JSONEq(t, "1", string(o.Parameters()["k"]))
			require.Len(t, o.UserData(), 1)
			requireRoundTrips(t, o)
		}
		for _, text := range []string{c.data, `{"data":` + c.data + `}`} {
			require.True(t, obsjson.IsIlist([]byte(text)))
			l, err := obsjson.DecodeIlist([]byte(text), nil)
			require.NoError(t, err)
			require.Equal(t, c.rows, table(l))
		}
	}
}

func TestColumnLayoutThatIsRefused(t *testing.T) {
	for _, c := range []struct{ data, pointer, cause string }{
		{`5`, "/data", "array of columns"},
		{`[["a",[1,2],1],["b",[1,2],0],[[1,2],-1]]`, "/data/0", "depends on itself"},
		{`[["a",[1,2],7],[[1,2],-1]]`, "/data/0/2", "position of a column"},
		{`[["a",[1,2],[0,2]],[[1,2],-1]]`, "/data/0", "found the key 2"},
		{`[["a",[1,2],[0]],[[1,2],-1]]`, "/data/0", "one for each row"},
		{`[["a",[1,2]],["b",[1,2],[0,[0]]],[[1,2],-1]]`, "/data/1", "one for each value"},
		{`[["a",[1,2]],[[1,2,3],-1]]`, "/data/1", "found 3 results, expected 2"},
		{`[["result",[1]],["result",[2]]]`, "/data/1", "repeated"},
		{`[[[1],-1],[[2],-1]]`, "/data/1", "second result"},
		{`[["a",[1,2],[0,1]],[[],-1]]`, "/data/0", "no row"},
		{`[["a",[1,2],[0,1,0]],["b",[1,2]]]`, "/data/1", "found 3 results, expected 2"},
		{`[["a",[1,2],[0,"1"]]]`, "/data/0/2/1", "a key"},
		{`[["location",[{"type":"MultiPolygon","coordinates":[]}]]]`, "/data/0/1/0", "multipolygon"},
		{`[["location",[{"type":"Point","coordinates":[1,2],"crs":1}]]]`, "/data/0/1/0/crs", "no place for"},
		{`[["location",[{"type":"Polygon","coordinates":{"a":1}}]]]`, "/data/0/1/0/coordinates", "a polygon"},
		{`{"a":[1]}`, "/data/a", `the array "value"`},
		{`{"a":{"value":[],"unit":"K"}}`, "/data/a/unit", "expected only"},
		{`{"a":{"value":[{"codec":1}]}}`, "/data/a/value/0", `"record"`},
		{`{"a":{"value":[{"codec":1,"record":[0,2000000000]}]}}`, "/data/a/value/0/record/1", "a row from 0 to 1"},
		{`{"a":{"value":[{"codec":1,"record":0},{"codec":2,"record":0}]}}`, "/data/a/value/1/record", "two values"},
		{`{"a":{"value":[{"codec":1,"record":[0,1]}]},"b":{"value":[{"codec":1,"record":0}]}}`, "/data/b",
			"one for each row"},
		{`[["a",[]],[[1],-1]]`, "/data/0", "without values"},
		{`[["name",["x"]],[[1],-1]]`, "/data/0", "another member"},
		{`[],"result":1`, "/result", "no place for"},
	} {
		_, err := obsjson.Decode([]byte(`{"type":"obs","data":`+c.data+`}`), nil)
		requireError(t, err, obsjson.ErrInvalid, c.pointer, c.cause)
	}
}

func TestUserDataNamedDataIsNotColumns(t *testing.T) {
	for _, data := range []string{`[["result",[7,8]]]`, `{"a":{"value":[{"codec":4,"record":0}]}}`} {
		var o obsjson.Observation
		require.NoError(t, o.SetUserData("data", json.RawMessage(data)))
		requireRoundTrips(t, &o)
		require.Equal(t, data, string(decode(t, `"result":[1,2,3],"data":`+data).UserData()["data"]))
	}
}

func TestColumnsMayNotImplyFarMoreThanTheySpellOut(t *testing.T) {
	values := `[` + repeated(400, "%d") + `]`
	for name, data := range map[string]string{
		"derived columns": `[["result",[` + repeated(100_000, "0") + `],-1],["p",[0,1,2,3],0],` +
			repeated(998, `["c%d",[0,1],1]`) + `]`,
		"null results":    `[["a",` + values + `],["b",` + values + `],["c",[` + repeated(399, "%d") + `]]]`,
		"crossed results": `[["a",` + values + `],["b",` + values + `],["result",[` + repeated(399, `"r%d"`) + `]]]`,
		"beyond counting": `[["a",[1,2,3]],` + repeated(70, `["b%d",[0,1]]`) + `]`,
	} {
		require.Less(t, allocated(func() {
			_, err := obsjson.DecodeIlist([]byte(data), nil)
			require.ErrorIs(t, err, obsjson.ErrLimit, name)
			require.ErrorContains(t, err, "MaxResults")
		}), uint64(100_000_000), name)
	}
}
