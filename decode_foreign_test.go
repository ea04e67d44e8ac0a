package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestOtherInputIsToldWhatItSeemsToBe(t *testing.T) {
	const isles = `[[[[1,1],[2,1],[2,2],[1,1]]],[[[5,5],[6,5],[6,6],[5,5]]]]`
	for text, seems := range map[string]string{
		`[]`:                           "an empty array",
		`[1,2,"a"]`:                    "an array of plain values",
		`[{"time":1,"type":"temp"}]`:   "an array of objects",
		`[{"type":"observation"}]`:     "an array of documents",
		`[{"phenomenonTime":{}}]`:      "an array of documents",
		isles:                          "multipolygon",
		`{":tab":{"a":[1]}}`:           "NTV-TAB",
		`{"day::date":["2026-03-02"]}`: "NTV-TAB",
		`{"type":"FeatureCollection"}`: "GeoJSON",
		`{"type":"Coverage"}`:          "CoverageJSON",
		`{"type":"MultiPolygon","coordinates":` + isles + `}`: "multipolygon",
		`{"data":[{"t":1}]}`: "found no",
	} {
		require.False(t, obsjson.IsIlist([]byte(text)), text)
		_, err := obsjson.Decode([]byte(text), nil)
		requireError(t, err, obsjson.ErrInvalid, "", seems)
		_, err = obsjson.DecodeIlist([]byte(text), nil)
		requireError(t, err, obsjson.ErrInvalid, "", seems)
		require.ErrorContains(t, obsjson.Validate([]byte(text), nil)[0], seems)
	}
	_, err := obsjson.Decode(document(`"location":[{"isles":`+isles+`}],"result":1`), nil)
	requireError(t, err, obsjson.ErrInvalid, "/location/0/isles", "multipolygon")
}

func TestAnArrayOfDocumentsIsNamedThoughOneHoldsAnInfinity(t *testing.T) {
	// [{"type":"observation","result":Infinity}]
	_, err := obsjson.Decode(unhex(t, "81 a2 6474797065 6b6f62736572766174696f6e 66726573756c74 f97c00"), nil)
	require.ErrorContains(t, err, "an array of documents")
}
