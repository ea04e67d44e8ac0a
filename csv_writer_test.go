package obsjson_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func geoJSONRows(t *testing.T, text string) *obsjson.Observation {
	o, _, err := obsjson.ReadGeoJSON(strings.NewReader(text), nil)
	require.NoError(t, err)
	return o
}

// Rows that a writer takes read back as they were. The others are refused, and nothing of them is written.
func TestChunksMakeOneTable(t *testing.T) {
	taken := 0
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		chunks, err := o.Chunks(1 + o.Len()/3)
		require.NoError(t, err)
		var text, collection strings.Builder
		csv, geo := obsjson.NewCSVWriter(&text, nil), obsjson.NewGeoJSONRowsWriter(&collection)
		var written []*obsjson.Observation
		for _, chunk := range chunks {
			before := text.Len()
			if _, err := csv.Write(chunk); err != nil {
				require.ErrorContains(t, err, "the first rows have fixed no column")
				require.Equal(t, before, text.Len())
			} else {
				written = append(written, chunk)
			}
			_, err := geo.Write(chunk)
			require.NoError(t, err)
		}
		require.NoError(t, csv.Close())
		if require.NoError(t, geo.Close()); len(written) < 2 {
			return
		}
		taken++
		want, err := obsjson.Merge(written, &obsjson.MergeOptions{OnConflict: obsjson.KeepBoth})
		require.NoError(t, err)
		got, _ := readCSV(t, text.String(), nil)
		require.Equal(t, table(&want.Ilist), table(&got.Ilist), text.String())
		var whole strings.Builder
		_, err = o.WriteGeoJSONRows(&whole)
		require.NoError(t, err)
		require.Empty(t, geoJSONRows(t, collection.String()).Diff(geoJSONRows(t, whole.String()), nil))
	})
	require.Positive(t, taken)
}

func TestTheFirstRowsFixTheColumns(t *testing.T) {
	const first = `"datation":"2026-03-01","property":[{"prp":"a"},{"prp":"b"}],"depth":[2],"order":["datation",` +
		`"property","depth"],"result":[1,2]`
	for _, c := range []struct {
		isWide        bool
		later, ending string
	}{
		{false, `"datation":"2026-03-02","property":{"prp":"c"},"result":[3]`, "2026-03-02,c,,,3\n"},
		{true, `"datation":"2026-03-02","property":[{"prp":"b"},{"prp":"a"}],"depth":[1],"order":["datation",` +
			`"property","depth"],"result":[3,4]`, "2026-03-02,1,4,3\n"},
		{true, `"datation":"2026-03-02","property":{"prp":"c"},"depth":[1],"order":["datation","property",` +
			`"depth"],"result":[3]`, ""},
		{false, `"location":"p","result":[3]`, ""},
	} {
		var text strings.Builder
		w := obsjson.NewCSVWriter(&text, &obsjson.CSVWriteOptions{Wide: c.isWide})
		for _, members := range []string{`"location":"unused"`, first} {
			_, err := w.Write(decode(t, members))
			require.NoError(t, err)
		}
		if _, err := w.Write(decode(t, c.later)); c.ending == "" {
			require.ErrorContains(t, err, "join them first", c.later)
		} else {
			require.NoError(t, err, c.later)
			require.True(t, strings.HasSuffix(text.String(), c.ending), text.String())
		}
	}
}
