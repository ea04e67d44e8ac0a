package obsjson_test

import (
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func merge(t *testing.T, parts ...string) *obsjson.Observation {
	t.Helper()
	merged, err := obsjson.Merge(observations(t, parts), nil)
	require.NoError(t, err)
	requireRoundTrips(t, merged)
	return merged
}

func observations(t *testing.T, texts []string) (parts []*obsjson.Observation) {
	t.Helper()
	for _, text := range texts {
		if strings.HasPrefix(text, `"`) {
			parts = append(parts, decode(t, text))
		} else {
			o, _ := readCSV(t, text, nil)
			parts = append(parts, o)
		}
	}
	return parts
}

const stationHeader = "station,longitude,latitude,city\n"

func TestMergePolicies(t *testing.T) {
	parts := []*obsjson.Observation{
		decode(t, `"datation":["2026-03-02T00:00Z","b","c"],"result":[1,null,3]`),
		decode(t, `"datation":["d","c","b","2026-03-02T01:00+01:00"],"result":[40,null,20,10]`),
	}
	for policy, want := range map[obsjson.Conflict]string{
		obsjson.KeepFirst: "2026-03-02T00:00:00Z 1; b 20; c 3; d 40",
		obsjson.KeepLast:  "2026-03-02T01:00:00+01:00 10; b 20; c 3; d 40",
		obsjson.KeepBoth:  "2026-03-02T00:00:00Z 1; b null; c 3; d 40; c null; b 20; 2026-03-02T01:00:00+01:00 10",
	} {
		merged, err := obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: policy})
		require.NoError(t, err)
		require.Equal(t, want, table(&merged.Ilist))
	}
	_, err := obsjson.Merge(parts, nil)
	require.ErrorContains(t, err, `parts 1 and 2 both hold the cell {datation="2026-03-02T01:00:00+01:00"}`)
	_, err = obsjson.Merge([]*obsjson.Observation{nil}, nil)
	require.ErrorContains(t, err, "part 1 is nil")
	_, err = obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: 9})
	require.ErrorContains(t, err, "unknown")
}

func TestMergeUndoesSplit(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		size, options := 1+s.IntN(7), &obsjson.MergeOptions{}
		if sharesCells(rows) {
			options.OnConflict = obsjson.KeepBoth
		}
		chunks, err := o.Chunks(size)
		require.NoError(t, err)
		for _, chunk := range chunks {
			require.LessOrEqual(t, chunk.Len(), size)
		}
		merged, err := obsjson.Merge(chunks, options)
		require.NoError(t, err)
		requireSame(t, o, merged)
		for _, name := range o.Features() {
			parts, err := o.SplitBy(name)
			require.NoError(t, err)
			merged, err := obsjson.Merge(parts, nil)
			require.NoError(t, err)
			require.Empty(t, merged.Diff(o, &obsjson.DiffOptions{AnyOrder: true}))
		}
		if len(o.Features()) > 0 {
			twice, err := obsjson.Merge([]*obsjson.Observation{o, o},
				&obsjson.MergeOptions{OnConflict: obsjson.KeepFirst})
			require.NoError(t, err)
			requireSame(t, o, twice)
		}
	})
}
