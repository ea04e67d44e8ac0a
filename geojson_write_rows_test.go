package obsjson_test

import (
	"bytes"
	"math"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestFlatPropertiesAreFlatAndWinOnceEdited(t *testing.T) {
	var text bytes.Buffer
	notes, err := decode(t, `"datation":[["2026-03-02","2026-03-03"]],"property":{"prp":"t","unit":"K","sensor":"s"},
		"value":[[1,2]],"result":{"<":0.5},"order":["datation","property","value"]`).WriteGeoJSONRows(&text)
	require.NoError(t, err)
	require.Len(t, notes, 3)
	require.Contains(t, text.String(),
		`"properties":{"time":"2026-03-02","time_end":"2026-03-03","property":"t","unit":"K","value_":"[1,2]",`+
			`"value":null,"value_text":"<0.5"},`)

	edited := strings.Replace(text.String(), `"value":null`, `"value":7`, 1)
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

func TestGoldenRowsWithFieldsOfTheirOwn(t *testing.T) {
	o, _, err := obsjson.ReadGeoJSON(bytes.NewReader(fixture(t, "golden/fields.rows.geojson")), nil)
	require.NoError(t, err)
	require.Equal(t, "[[2026-03-02,2026-03-03]] x 1; 2026-03-04 x {<:0.5}; 2026-03-05 x Ice", table(&o.Ilist))
}

func TestOthersGeoJSONWithResultsOrMeasures(t *testing.T) {
	jsonCase{text: `{"type":"FeatureCollection","numberMatched":9,"features":[{"type":"Feature",` +
		`"geometry":{"type":"Point",` +
		`"coordinates":[4,45,170,12]},"properties":{"time":"2026-03-02","results":[{"parameter":"pH","result":7}]}}]}`,
		rows: "2026-03-02 [4,45,170] {prp:pH} 7", note: "more pages"}.check(t, obsjson.ReadGeoJSON)
}

func TestABoxFindsALongitudeBeyond180(t *testing.T) {
	o := decode(t, `"location":[[350.9,38],[9.1,38],[651000,38]],"result":[1,2,3]`)
	require.Equal(t, "[350.9,38] 1", table(&o.Filter(obsjson.InBox(-10, 30, -9, 40)).Ilist))
}
