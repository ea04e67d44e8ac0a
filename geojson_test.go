package obsjson_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"testing"
	_ "time/tzdata"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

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
