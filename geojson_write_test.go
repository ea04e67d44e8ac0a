package obsjson_test

import (
	"bytes"
	"testing"
	_ "time/tzdata"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/stretchr/testify/require"
)

func TestWriteGeoJSON(t *testing.T) {
	var text bytes.Buffer
	require.NoError(t, decode(t, `"name":"n","site":1,
		"location":[{"top":[6.5,45,3200]},[[[0,0,1],[0,9,2],[9,9,3]],[[1,5],[2,8],[1,8]]],"nowhere"],
		"property":["x","y"],"result":[1,2,3,4,5,null]`).WriteGeoJSON(&text))
	collection, err := geojson.UnmarshalFeatureCollection(text.Bytes())
	require.NoError(t, err)
	require.Len(t, collection.Features, 3)
	require.Equal(t, geojson.Properties{"name": "n", "userdata": map[string]any{"site": 1.0}}, collection.ExtraMembers)
	require.Equal(t, orb.Point{6.5, 45}, collection.Features[0].Geometry)
	require.Equal(t, geojson.Properties{"name": "top", "results": []any{
		map[string]any{"property": "x", "result": 1.0}, map[string]any{"property": "y", "result": 2.0},
	}}, collection.Features[0].Properties)
	polygon := collection.Features[1].Geometry.(orb.Polygon)
	require.Equal(t, []orb.Orientation{orb.CCW, orb.CW},
		[]orb.Orientation{polygon[0].Orientation(), polygon[1].Orientation()})
	require.Nil(t, collection.Features[2].Geometry)
	require.Contains(t, text.String(), `[6.5,45,3200]`)
	require.Contains(t, text.String(), `[[0,0,1],[9,9,3],[0,9,2],[0,0,1]]`)

	text.Reset()
	require.NoError(t, decode(t, `"result":1`).WriteGeoJSON(&text))
	require.JSONEq(t, `{"type":"FeatureCollection","features":[{"type":"Feature","geometry":null,`+
		`"properties":{"results":[{"result":1}]}}]}`, text.String())
}

func TestGeoJSONOfAStationList(t *testing.T) {
	var text bytes.Buffer
	o := decode(t, `"location":[{"p":[1,2]},"q"],"city":["A","B"],"results":[7],"datation":["a","b"],`+
		`"coupled":{"city":"location"}`)
	require.NoError(t, o.WriteGeoJSON(&text))
	require.JSONEq(t, `{"type":"FeatureCollection","features":[
		{"type":"Feature","geometry":{"type":"Point","coordinates":[1,2]},"properties":{"name":"p","city":"A",
		"results_":7,"results":[]}},
		{"type":"Feature","geometry":null,"properties":{"name":"q","city":"B","results_":7,"results":[]}}],
		"unused":{"datation":["a","b"]}}`, text.String())

	text.Reset()
	require.NoError(t, decode(t, `"property":["x","y"],"result":1,"index":0`).WriteGeoJSON(&text))
	require.Contains(t, text.String(), `"unused":{"property":["y"]}`)
}
