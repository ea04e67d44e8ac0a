package obsjson_test

import (
	"bytes"
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func referenceObservation(t *testing.T, name string) *obsjson.Observation {
	t.Helper()
	o, err := obsjson.Decode(reference(t, "bench/"+name+".json"), &obsjson.DecodeOptions{Strict: true})
	require.NoError(t, err)
	return o
}

func TestReferenceDocumentsComeBack(t *testing.T) {
	t.Parallel()
	for name, form := range map[string]obsjson.IndexForm{
		"message": obsjson.IndexImplicit, "grid": obsjson.IndexImplicit, "sparse": obsjson.IndexExplicit,
		"track": obsjson.IndexGeneric,
	} {
		o := referenceObservation(t, name)
		requireRoundTrips(t, o)
		explicit, err := obsjson.Decode(encode(t, o, &obsjson.EncodeOptions{Index: obsjson.IndexExplicit}), nil)
		require.NoError(t, err)
		require.Equal(t, form, explicit.IndexForm())
		require.True(t, bytes.Equal(encode(t, o, nil), encode(t, explicit, nil)))
		require.NoError(t, cborUnlimited(t).Unmarshal(encode(t, o, &obsjson.EncodeOptions{Format: obsjson.CBORTiny}),
			new(any)))
	}
	l, err := obsjson.DecodeIlist(reference(t, "data/covid_ilist.json"), nil)
	require.NoError(t, err)
	require.Equal(t, 80784, l.Len())
	for _, format := range lossless {
		back, err := obsjson.DecodeIlist(encode(t, l, &obsjson.EncodeOptions{Format: format}), nil)
		require.NoError(t, err)
		require.True(t, back.Equal(l))
	}
}

func TestReferenceGridDecodesInLittleMemory(t *testing.T) {
	data := reference(t, "bench/grid.json")
	var o *obsjson.Observation
	var err error
	run := func() { o, err = obsjson.Decode(data, nil) }
	require.Less(t, allocated(run), uint64(4_000_000))
	require.Less(t, testing.AllocsPerRun(1, run), 200.0)
	require.NoError(t, err)
	require.Equal(t, 235_278, o.Len())
}

func TestReferenceSparseCompletesToTheGrid(t *testing.T) {
	sparse, grid := referenceObservation(t, "sparse"), referenceObservation(t, "grid")
	require.NoError(t, sparse.Complete(nil))
	require.NoError(t, sparse.Sort())
	require.NoError(t, grid.Sort())
	requireSame(t, grid, sparse)
	require.Equal(t, obsjson.IndexImplicit, sparse.IndexForm())
}

func TestReferenceTables(t *testing.T) {
	air, _ := readCSV(t, string(reference(t, "data/openaq_air_quality_long.csv")), nil)
	require.Equal(t, 5272, air.Len())
	require.Equal(t, `{datation="2019-06-18T06:00:00Z" location="BETR801" property={"prp":"pm25",`+
		`"unit":"µg/m³"} city="Antwerpen" country="BE"}: 18`, air.Row(0).String())
	requireCSVRoundTrips(t, air)

	weather, _ := readCSV(t, string(reference(t, "data/nycflights13_weather.csv")),
		&csvOptions{Time: []string{"time_hour"}, Place: "origin", Ignore: []string{"year", "month", "day", "hour"}})
	require.NoError(t, weather.Sort(obsjson.KeyDatation, obsjson.KeyLocation))
	require.True(t, slices.Equal(referenceObservation(t, "sparse").Floats(),
		slices.DeleteFunc(weather.Floats(), math.IsNaN)))

	track, _ := readCSV(t, string(reference(t, "data/inbo_gps_H173481.csv")), nil)
	require.Equal(t, obsjson.IndexGeneric, track.IndexForm())
	require.Equal(t, referenceObservation(t, "track").Information().BBox, track.Information().BBox)
}
