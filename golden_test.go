package obsjson_test

import (
	"bytes"
	"encoding/json"
	"math/big"
	"path"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

// The files in testdata/golden are what a release wrote from the observations below.
// They are never written again: every later release must read them whole.

// goldenGrid is generic, with a determined feature, and loses nothing in the tiny profile.
func goldenGrid(t *testing.T) *obsjson.Observation {
	var o obsjson.Observation
	for row, result := range []float64{12.5, 7.25, -3, 0.5, 14, 8, 1000, 0} {
		cell := obsjson.At(day(2).Add(time.Duration(row/4)*time.Hour),
			[]obsjson.ESValue{obsjson.Point(4.8357, 45.764).Named("Lyon"),
				obsjson.PointZ(-4.4861, 48.3904, 52)}[row/2%2],
			[]obsjson.ESValue{obsjson.Prop("PM25", "µg/m³"), obsjson.Prop("Temp", "Cel")}[row%2])
		cell["district"] = obsjson.Text([]string{"01", "29"}[row/2%2])
		require.NoError(t, o.Add(cell, obsjson.Float(result)))
	}
	return &o
}

// goldenMixed is explicit, and has every kind of value and of metadata.
func goldenMixed(t *testing.T) *obsjson.Observation {
	hour := 3600.0
	o, err := obsjson.NewObservation(obsjson.Columns{
		Features: []obsjson.Feature{
			{Name: "datation", Values: []obsjson.ESValue{obsjson.Instant("2026-03-02T08:15:00.123456789+05:30"),
				obsjson.Instant("2026-03-02").Named("start"),
				obsjson.Slot(obsjson.Period{Start: day(2), End: day(3)}, obsjson.Period{Start: day(9), End: day(10)}),
				obsjson.Label(obsjson.KindDatation, "2026-03-04")}},
			{Name: "location", Values: []obsjson.ESValue{obsjson.Point(1.0/3, -2), obsjson.Text("=bay"),
				obsjson.Polygon(orb.Polygon{{{0, 0}, {9, 0}, {9, 9}}, {{6, 1}, {8, 1}, {8, 3}}}).Named("location")}},
			{Name: "property", Values: []obsjson.ESValue{obsjson.Text("sky"),
				obsjson.Property{Type: "rain", Period: &hour,
					Extra: map[string]json.RawMessage{"gauge": []byte(`{"mm":0.2}`)}}.ESValue()}},
			{Name: "run", Values: ints(1)},
		},
		Results: []obsjson.ESValue{obsjson.Float(0.1), {}, obsjson.Text("clear \"☀\""),
			obsjson.Bool(true).Named("datetime"),
			obsjson.ValueOf(new(big.Int).Lsh(big.NewInt(-3), 80)), obsjson.ValueOf(map[string][]int{"a": {1}}),
			obsjson.Point(2.5, 48), obsjson.Extern("$gust", []float64{21.5, 270})},
		Index: [][]int{{0, 0, 1, 1, 2, 2, 3, 3}, {0, 1, 2, 0, 1, 2, 0, 0}, {0, 1, 1, 0, 0, 0, 1, 0},
			{0, 0, 0, 0, 0, 0, 0, 0}},
	})
	require.NoError(t, err)
	o.Name, o.ID = "every kind", "golden-1"
	require.NoError(t, o.SetParameter("resulttime", day(11)))
	require.NoError(t, o.SetUserData("tags", []string{"a", "b"}))
	return o
}

func TestGoldenFilesOpenWhole(t *testing.T) {
	for name, want := range map[string]*obsjson.Observation{"grid": goldenGrid(t), "mixed": goldenMixed(t)} {
		read := func(suffix string) []byte { return fixture(t, path.Join("golden", name+suffix)) }
		suffixes := []string{".json", ".python.json", ".cbor", ".compact.cbor"}
		if name == "grid" {
			suffixes = append(suffixes, ".tiny.cbor")
		}
		for _, suffix := range suffixes {
			got, err := obsjson.Decode(read(suffix), &obsjson.DecodeOptions{Strict: true})
			require.NoError(t, err)
			requireSame(t, want, got, name+suffix)
		}
		for _, suffix := range []string{".ilist.json", ".ilist.compact.cbor"} {
			got, err := obsjson.DecodeIlist(read(suffix), nil)
			require.NoError(t, err)
			require.Empty(t, got.Diff(&want.Ilist, nil), name+suffix)
		}
		for suffix, anyOrder := range map[string]bool{".long.csv": false, ".wide.csv": true} {
			got, _, err := obsjson.ReadCSV(bytes.NewReader(read(suffix)), nil)
			require.NoError(t, err)
			require.Empty(t, got.Ilist.Diff(&want.Ilist, &obsjson.DiffOptions{AnyOrder: anyOrder}), name+suffix)
		}
		document, err := omjson.Decode(read(".om.json"), nil)
		require.NoError(t, err)
		got, _, err := omjson.ToObsJSON(document, nil)
		require.NoError(t, err)
		require.Empty(t, got.Diff(want, &obsjson.DiffOptions{AnyOrder: true}), name)

		// GeoJSON has the rings of a polygon run its own way, so it is compared as it is written.
		got, _, err = obsjson.ReadGeoJSON(bytes.NewReader(read(".geojson")), nil)
		require.NoError(t, err)
		for _, o := range []*obsjson.Observation{want, got} {
			var features bytes.Buffer
			require.NoError(t, o.WriteGeoJSON(&features))
			require.JSONEq(t, string(read(".geojson")), features.String())
		}
	}
}

func TestGoldenRowsOpenWhole(t *testing.T) {
	for name, want := range map[string]*obsjson.Observation{"grid": goldenGrid(t), "mixed": goldenMixed(t)} {
		got, _, err := obsjson.ReadJSONRows(bytes.NewReader(fixture(t, "golden/"+name+".rows.jsonl")), nil)
		require.NoError(t, err)
		require.Empty(t, got.Ilist.Diff(&want.Ilist, nil), name)

		got, _, err = obsjson.ReadGeoJSON(bytes.NewReader(fixture(t, "golden/"+name+".rows.geojson")), nil)
		require.NoError(t, err)
		requireSame(t, withWoundPolygons(t, want), got, name)
	}
}
