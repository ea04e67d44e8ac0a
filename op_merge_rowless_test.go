package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"
)

func TestStationListsMergeLineByLine(t *testing.T) {
	const p, q, r, s = `{"p":[1,2]}`, `{"q":[3,4]}`, `{"r":[5,6]}`, `{"s":[7,8]}`
	coupled := func(locations, cities string) string {
		return `"order":["location","city"],"location":[` + locations + `],"city":[` + cities +
			`],"coupled":{"city":"location"}`
	}
	for _, c := range []struct {
		parts []string
		want  string
	}{
		{[]string{stationHeader + "p,1,2,A\nq,3,4,B\nr,5,6,A\n"}, coupled(p+","+q+","+r, `"A","B","A"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,B\n", stationHeader + "r,5,6,B\nq,3,4,B\ns,7,8,A\n"},
			coupled(p+","+q+","+r+","+s, `"A","B","B","A"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", stationHeader + "r,5,6,B\n"},
			coupled(p+","+q+","+r, `"A","A","B"`)},
		{[]string{stationHeader + "p,1,2,A\n", stationHeader + "q,3,4,B\n", stationHeader + "p,1,2,C\n"},
			coupled(p+","+q+","+p, `"A","B","C"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", stationHeader + "r,5,6,B\nr,5,6,C\n"},
			coupled(p+","+q+","+r+","+r, `"A","A","B","C"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", "station,lon,lat\nr,5,6\n"},
			coupled(p+","+q+","+r, `"A","A",null`)},
		{[]string{stationHeader + "p,1,2,A\n", stationHeader + "q,3,4,A\n"},
			`"order":["location","city"],"location":[` + p + "," + q + `],"city":["A"]`},
		{[]string{`"datation":["a","b"],"location":["p","q"]`, `"datation":["b","c"],"location":"r"`},
			`"datation":["a","b","c"],"location":["p","q","r"]`},
		{
			[]string{`"datation":["a","b"],"location":["p","q"]`,
				`"datation":["c","d"],"location":["r","s"],"coupled":{"location":"datation"}`},
			`"datation":["a","a","b","b","c","d"],"location":["p","q","p","q","r","s"],` +
				`"coupled":{"location":"datation"}`,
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
