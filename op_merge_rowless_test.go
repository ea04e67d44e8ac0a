package obsjson_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func merge(t *testing.T, parts ...string) *obsjson.Observation {
	t.Helper()
	merged, err := obsjson.Merge(observations(t, parts), nil)
	require.NoError(t, err)
	requireRoundTrips(t, merged)
	return merged
}

func observations(t *testing.T, texts []string) (parts []*obsjson.Observation) {
	t.Helper()
	for _, text := range texts {
		if strings.HasPrefix(text, `"`) {
			parts = append(parts, decode(t, text))
		} else {
			o, _ := readCSV(t, text, nil)
			parts = append(parts, o)
		}
	}
	return parts
}

const stationHeader = "station,longitude,latitude,city\n"

func TestStationListsMergeLineByLine(t *testing.T) {
	const p, q, r, s = `{"p":[1,2]}`, `{"q":[3,4]}`, `{"r":[5,6]}`, `{"s":[7,8]}`
	coupled := func(locations, cities string) string {
		return `"order":["location","city"],"location":[` + locations + `],"city":[` + cities + `],"coupled":{"city":"location"}`
	}
	for _, c := range []struct {
		parts []string
		want  string
	}{
		{[]string{stationHeader + "p,1,2,A\nq,3,4,B\nr,5,6,A\n"}, coupled(p+","+q+","+r, `"A","B","A"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,B\n", stationHeader + "r,5,6,B\nq,3,4,B\ns,7,8,A\n"}, coupled(p+","+q+","+r+","+s, `"A","B","B","A"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", stationHeader + "r,5,6,B\n"}, coupled(p+","+q+","+r, `"A","A","B"`)},
		{[]string{stationHeader + "p,1,2,A\n", stationHeader + "q,3,4,B\n", stationHeader + "p,1,2,C\n"}, coupled(p+","+q+","+p, `"A","B","C"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", stationHeader + "r,5,6,B\nr,5,6,C\n"}, coupled(p+","+q+","+r+","+r, `"A","A","B","C"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", "station,lon,lat\nr,5,6\n"}, coupled(p+","+q+","+r, `"A","A",null`)},
		{[]string{stationHeader + "p,1,2,A\n", stationHeader + "q,3,4,A\n"}, `"order":["location","city"],"location":[` + p + "," + q + `],"city":["A"]`},
		{[]string{`"datation":["a","b"],"location":["p","q"]`, `"datation":["b","c"],"location":"r"`}, `"datation":["a","b","c"],"location":["p","q","r"]`},
		{
			[]string{`"datation":["a","b"],"location":["p","q"]`, `"datation":["c","d"],"location":["r","s"],"coupled":{"location":"datation"}`},
			`"datation":["a","a","b","b","c","d"],"location":["p","q","p","q","r","s"],"coupled":{"location":"datation"}`,
		},
	} {
		require.Equal(t, c.want, members(t, merge(t, c.parts...)))
	}
}

func TestAStationListAmongResultsGivesRowsWithoutOne(t *testing.T) {
	const readings = `"location":"p","result":1`
	for stations, want := range map[string]string{
		`"location":["p","q"],"city":["A","B"],"coupled":{"city":"location"}`: "null p 1; A p null; B q null",
		`"location":["p","q"],"city":["A"]`:                                   "null p 1; A p null; A q null",
		`"location":"q","city":["A"]`:                                         "null p 1; A q null",
		`"location":["p","q"],"property":["x","y"]`:                           "p null 1",
	} {
		require.Equal(t, want, table(&merge(t, readings, stations).Ilist), stations)
	}
}

func TestGeoJSONOfAStationList(t *testing.T) {
	var text bytes.Buffer
	o := decode(t, `"location":[{"p":[1,2]},"q"],"city":["A","B"],"results":[7],"datation":["a","b"],"coupled":{"city":"location"}`)
	require.NoError(t, o.WriteGeoJSON(&text))
	require.JSONEq(t, `{"type":"FeatureCollection","features":[
		{"type":"Feature","geometry":{"type":"Point","coordinates":[1,2]},"properties":{"name":"p","city":"A","results_":7,"results":[]}},
		{"type":"Feature","geometry":null,"properties":{"name":"q","city":"B","results_":7,"results":[]}}],
		"unused":{"datation":["a","b"]}}`, text.String())

	text.Reset()
	require.NoError(t, decode(t, `"property":["x","y"],"result":1,"index":0`).WriteGeoJSON(&text))
	require.Contains(t, text.String(), `"unused":{"property":["y"]}`)
}
