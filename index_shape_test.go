package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"
)

func TestInformation(t *testing.T) {
	const dates, places, props = `"datation":["a","b"],`, `"location":["p","q"],`, `"property":["x","y"],`
	for text, want := range map[string]struct {
		score     int
		name      string
		dimension int
		rate      float64
	}{
		`"name":"n"`:                                          {0, "config", 1, 0},
		`"result":[1,2]`:                                      {0, "config", 1, 1},
		dates + places + `"id":"no results"`:                  {22, "path", 2, 0},
		dates + places + `"result":[1,2,3,4]`:                 {23, "areaSequence", 2, 1},
		places + props + `"result":[1,2,3,4]`:                 {223, "multiAreaFeature", 2, 1},
		dates + places + props + `"result":[1,2]`:             {222, "obsPathFeature", 1, 1},
		dates + places + props + `"result":[1,2,3,4,5,6,7,8]`: {228, "obsGrid", 3, 1},
		dates + places + props +
			`"result":[1,2,3,4],"coupled":{"location":"property"}`: {227, "histoObsareaFeature", 2, 1},
		dates + places + props +
			`"result":[1,2,3],"index":[[0,0,1],[0,0,1],[0,1,0]]`: {225, "FeatureobsAreaSequence", 2, 0.75},
		`"datation":["2026-03-02T01:00+01:00","2026-03-02T00:00Z"],"result":[1,2]`: {1, "obserror", 1, 2},
	} {
		info := decode(t, text).Information()
		require.Equal(t, []any{want.score, want.name, want.dimension, want.rate, want.rate == 1},
			[]any{info.Score, info.Type, info.Dimension, info.Rate, info.Complete}, text)
	}
	info := decode(t, `"datation":["2026-03-02T09:00+09:00",[["2026-03-01","2026-03-01T23:00"]],"noon"],`+
		`"location":[[-170,5],[[[170,0],[175,0],[175,9]]],"p"],"result":[1,2,3]`).Information()
	require.Equal(t, []float64{170, 0, -170, 9}, info.BBox)
	require.Equal(t, []string{"2026-03-01", "2026-03-02T09:00:00+09:00"}, info.TBox)
}
