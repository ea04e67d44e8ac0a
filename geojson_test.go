package obsjson_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/geojson"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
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

// withWoundPolygons returns the observation with its locations as GeoJSON has them.
func withWoundPolygons(t *testing.T, o *obsjson.Observation) *obsjson.Observation {
	t.Helper()
	columns, err := o.Columns(obsjson.IndexExplicit)
	require.NoError(t, err)
	for _, f := range columns.Features {
		for i, v := range f.Values {
			polygon, isPolygon := v.Polygon()
			if !isPolygon || f.Name != obsjson.KeyLocation {
				continue
			}
			var rings [][][]float64
			require.NoError(t, v.Decode(&rings))
			for j, ring := range polygon {
				if ring.Orientation() == [...]orb.Orientation{orb.CW, orb.CCW}[min(j, 1)] {
					slices.Reverse(rings[j])
				}
			}
			text, err := json.Marshal(map[string][][][]float64{"locvalue": rings})
			require.NoError(t, err)
			require.NoError(t, f.Values[i].UnmarshalJSON(text))
			f.Values[i] = f.Values[i].Named(v.Name())
		}
	}
	rows, err := obsjson.NewObservation(columns)
	require.NoError(t, err)
	wound := o.WithoutRows()
	wound.Ilist = rows.Ilist
	return wound
}

func requireGeoJSONRoundTrips(t *testing.T, o *obsjson.Observation) {
	t.Helper()
	var flat, nested bytes.Buffer
	_, err := o.WriteGeoJSONRows(&flat)
	require.NoError(t, err)
	require.NoError(t, o.WriteGeoJSON(&nested))
	want, roomy := withWoundPolygons(t, o), &obsjson.CSVReadOptions{Limits: obsjson.Limits{MaxDepth: 100}}
	back, _, err := obsjson.ReadGeoJSON(bytes.NewReader(flat.Bytes()), roomy)
	require.NoError(t, err, "%s", &flat)
	requireSame(t, want, back, "%s", &flat)

	back, _, err = obsjson.ReadGeoJSON(bytes.NewReader(nested.Bytes()), roomy)
	require.NoError(t, err, "%s", &nested)
	if slices.Contains(o.Values(obsjson.KeyLocation), obsjson.Label(obsjson.KindLocation, "")) {
		return // this layout writes an empty name as none
	}
	if !slices.Contains(back.Features(), obsjson.KeyLocation) && slices.Contains(want.Features(), obsjson.KeyLocation) {
		require.NoError(t, back.AddFeature(obsjson.KeyLocation, obsjson.ESValue{})) // null throughout is as none
	}
	require.Empty(t, back.Diff(want, &obsjson.DiffOptions{AnyOrder: true}), "%s", &nested)
}

func TestGeoJSONReadsBack(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		requireGeoJSONRoundTrips(t, o)
	})
}

func TestGeoJSONKeepsWhatNoRowHas(t *testing.T) {
	for _, members := range []string{
		`"location":[{"p":[1,2]},"q"],"city":["A","B"],"datation":["a","b"],"net":["x"],"coupled":{"city":"location"}`,
		`"location":["p","q"],"property":["x","y"],"result":1,"index":[[0],[1]]`,
		`"property":["x","y"]`,
	} {
		var flat, nested bytes.Buffer
		o := decode(t, members)
		_, err := o.WriteGeoJSONRows(&flat)
		require.NoError(t, cmp.Or(err, o.WriteGeoJSON(&nested)))
		for _, text := range []*bytes.Buffer{&flat, &nested} {
			back, _, err := obsjson.ReadGeoJSON(text, nil)
			require.NoError(t, err)
			requireSame(t, o, back, members)
			for _, name := range o.Features() {
				require.ElementsMatch(t, o.Values(name), back.Values(name), members)
			}
		}
	}
}

func TestFlatPropertiesAreFlatAndWinOnceEdited(t *testing.T) {
	var text bytes.Buffer
	notes, err := decode(t, `"datation":[["2026-03-02","2026-03-03"]],"property":{"prp":"t","unit":"K","sensor":"s"},
		"value":[[1,2]],"result":{"<":0.5},"order":["datation","property","value"]`).WriteGeoJSONRows(&text)
	require.NoError(t, err)
	require.Len(t, notes, 3)
	require.Contains(t, text.String(),
		`"properties":{"time":"2026-03-02/2026-03-03","property":"t","unit":"K","value_":"[1,2]","value":0.5},`)

	edited := strings.Replace(text.String(), `"value":0.5`, `"value":7`, 1)
	back, notes, err := obsjson.ReadGeoJSON(strings.NewReader(edited), &obsjson.CSVReadOptions{Place: "x"})
	require.NoError(t, err)
	require.Equal(t, "[[2026-03-02,2026-03-03]] {prp:t,unit:K,sensor:s} [1,2] 7", table(&back.Ilist))
	require.Contains(t, notes[0], "do not apply")
	require.Contains(t, notes[1], "flat properties differ")

	o, err := obsjson.NewObservation(obsjson.Columns{Floats: []float64{1, math.Inf(1)}})
	require.NoError(t, err)
	text.Reset()
	_, err = o.WriteGeoJSONRows(&text)
	require.ErrorIs(t, err, obsjson.ErrInvalid)
	require.Zero(t, text.Len())
}
