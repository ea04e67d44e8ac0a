package obsjson_test

import (
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestAnyTableIsAListOfStationsOnRequest(t *testing.T) {
	for text, want := range map[string]string{
		"station,lon,lat,alt\np,1,2,30\nq,,,40\n":                           "30 {p:[1,2]} 1",
		"station,city\np,Lyon\nq,Nice\n":                                    "Lyon p 1",
		"station,site,lon,lat,staff,opened,value\np,x,1,2,7,2020-01-01,4\n": "{p:[1,2]} 2020-01-01 x 7 4 1",
	} {
		list, _, err := obsjson.ReadCSV(strings.NewReader(text), &obsjson.CSVReadOptions{AsStationList: true})
		require.NoError(t, err)
		o := decode(t, `"location":"p","result":1`)
		notes, err := o.Join(list)
		require.NoError(t, err)
		require.Empty(t, notes)
		require.Equal(t, want, table(&o.Ilist))
	}
	_, _, err := obsjson.ReadCSV(strings.NewReader("a,b\np,1\n"),
		&obsjson.CSVReadOptions{AsStationList: true, Value: "b"})
	require.ErrorContains(t, err, "a list of stations has no")
}

func TestJoin(t *testing.T) {
	const list = stationHeader + "p,1,2,Lyon\nq,3,4,Nice\nq,3,5,Nice\nr,5,6,Metz\nr,5,6,Metz\n"
	for _, c := range []struct{ members, stations, rows, note string }{
		{`"location":["p","r"],"property":["a","b"],"result":[1,2,3,4]`, list,
			"Lyon {p:[1,2]} a 1; Lyon {p:[1,2]} b 2; Metz {r:[5,6]} a 3; Metz {r:[5,6]} b 4", ""},
		{`"location":["q","p"],"result":[1,2,3],"index":[[0,1,0]]`, list, "Nice q 1; Lyon {p:[1,2]} 2; Nice q 3",
			`agree on is joined (1): "q"`},
		{`"location":["s",[7,8],null],"result":[1,2,3]`, list, "null s 1; null [7,8] 2; null null 3",
			`stay as they are (3): "s", "[7,8]", "null"`},
		{`"location":{"p":[9,9]},"result":1`, list, "Lyon {p:[9,9]} 1", `keep their own (1): "p"`},
		{`"location":"p","city":[null,"Bron"],"result":[1,2]`, list, "Lyon {p:[1,2]} 1; Bron {p:[1,2]} 2",
			"keep their own"},
		{`"location":"p","result":1`, "station,lon,lat,city,staff,cars\np,1,2,Lyon,7,3\n", "Lyon {p:[1,2]} 1",
			"has results"},
		{`"location":"p","result":1`, `"location":[{"p":[1,2]},"q"],"network":"N","run":[1,2,3],
			"order":["location","network","run"]`,
			"{p:[1,2]} N 1", `not tied to its places are not joined: "run"`},
	} {
		parts := observations(t, []string{c.members, c.stations})
		before := *parts[0]
		notes, err := parts[0].Join(parts[1])
		require.NoError(t, err)
		require.Equal(t, c.rows, table(&parts[0].Ilist))
		require.Contains(t, strings.Join(notes, "\n"), c.note)
		require.Equal(t, c.note == "", notes == nil, notes)
		requireRoundTrips(t, parts[0])
		requireSame(t, decode(t, c.members), &before)
	}
	for cause, texts := range map[string][]string{
		"no location with a name": {`"location":"p","result":1`, "lon,lat\n1,2\n"},
		"finds no location":       {`"result":1`, list},
		"taken by both":           {`"location":"p","result":1,"city":"x"`, list},
	} {
		parts := observations(t, texts)
		_, err := parts[0].Join(parts[1])
		require.ErrorContains(t, err, cause)
	}
}

func TestJoinRealStations(t *testing.T) {
	o, _ := readCSV(t, string(reference(t, "data/openaq_air_quality_long.csv")), nil)
	stations, _ := readCSV(t, string(reference(t, "data/openaq_air_quality_stations.csv")), nil)
	rows := o.Len()
	notes, err := o.Join(stations)
	require.NoError(t, err)
	require.Len(t, notes, 1)
	require.Contains(t, notes[0], `"FR04014"`)
	require.Equal(t, rows, o.Len())
	require.NotZero(t, o.Filter(obsjson.InBox(4, 51, 5, 52)).Len())
}
