package obsjson_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func stationList(t *testing.T, text string) *obsjson.Observation {
	t.Helper()
	list, _, err := obsjson.ReadCSV(strings.NewReader(text), &obsjson.CSVReadOptions{AsStationList: true})
	require.NoError(t, err)
	return list
}

func TestTheKeyOfAListOfStations(t *testing.T) {
	const numbered = "FID,station,lon,lat\n1,3,30,0\n2,7,70,0\n3,8,80,0\n"
	for _, c := range []struct{ list, key, want, note string }{
		{"site,code,lon,lat\nAlp,3,1,2\nBay,1,3,4\nCap,9,5,6\n", "", `{location={"1":[3,4]} site="Bay"}: 1`,
			`column "code"`},
		{"id,city\n1,Lyon\n5,Nice\n", "id", `{location="1" city="Lyon"}: 1`, "not in the list"},
		{numbered, "", `{location="1" FID=null}: 1`, `(2): "1", "2"`},
		{numbered, "Station", `{location="1" FID=null}: 1`, `(2): "1", "2"`},
		{numbered, "FID", `{location={"1":[30,0]} station="3"}: 1`, ""},
		{"FID,station,lon,lat\n1,x,30,0\n2,y,70,0\n3,z,80,0\n", "", `{location={"1":[30,0]} station="x"}: 1`,
			`warning: the places are found in the column "FID", which may only number the lines`},
	} {
		o := decode(t, `"location":["1","2","3"],"result":[1,2,3]`)
		stations, err := obsjson.NewStations(stationList(t, c.list), c.key)
		require.NoError(t, err)
		notes, err := stations.Join(o)
		require.NoError(t, err)
		require.Equal(t, c.want, o.Row(0).String(), c.list)
		require.Equal(t, c.note == "", notes == nil, "%v", notes)
		if c.note != "" {
			require.Contains(t, notes[0].String(), c.note)
		}
	}
	_, err := obsjson.NewStations(stationList(t, numbered), "code")
	requireError(t, err, obsjson.ErrInvalid, "", `no column "code"`, `"FID"`)
}

func TestJoinFindsTheKeyAsStationsDo(t *testing.T) {
	o := decode(t, `"location":"b","result":1`)
	notes, err := o.Join(stationList(t, "code,lon,lat\na,1,2\nb,3,4\n"))
	require.NoError(t, err)
	require.Equal(t, []string{`the places are found in the column "code"`}, notes)
	require.Equal(t, `"location":{"b":[3,4]},"result":1`, members(t, o))
}

func TestAMessageDoesNotPayForALongListOfStations(t *testing.T) {
	text := "station,lon,lat,city\n" + strings.ReplaceAll(repeated(20_000, "s%d;1;2;c%d\n"), "\n,", "\n")
	stations, err := obsjson.NewStations(stationList(t, strings.ReplaceAll(text, ";", ",")), "")
	require.NoError(t, err)
	o := decode(t, `"location":"s77","result":1`)
	require.Less(t, allocated(func() { _, err = stations.Join(o) }), uint64(10_000))
	require.NoError(t, err)
	require.Equal(t, obsjson.Text("c77"), o.Row(0).Value("city"))
}
