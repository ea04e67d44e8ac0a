package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestComplete(t *testing.T) {
	o := decode(t, `"location":["p","q","r"],"property":["x","y"],"city":["A","B"],"result":[1,2,"three",4],`+
		`"index":[[0,0,1,2],[0,1,1,0],[0,0,0,1]]`)
	require.NoError(t, o.Complete(nil))
	require.Equal(t, `"order":["location","property","city"],"location":["p","q","r"],"property":["x","y"],`+
		`"city":["A","A","B"],`+
		`"result":[1,2,null,"three",4,null],"coupled":{"city":"location"}`, members(t, o))

	o = decode(t, `"datation":["2026-03-02T01:00+01:00","2026-03-02T00:00Z","b"],"location":["p","q"],`+
		`"result":[1,2,3],"index":[[0,1,2],[0,1,0]]`)
	require.NoError(t, o.Complete(nil))
	require.Equal(t, "2026-03-02T01:00:00+01:00 p 1; 2026-03-02T00:00:00Z q 2; b p 3; b q null", table(&o.Ilist))

	o = decode(t, `"location":["p","q"],"result":[1,2,3],"index":[[0,1,1]]`)
	require.EqualError(t, o.Complete(nil), `the rows 1 and 2 share the cell {location="q"}`)
}

func TestCompleteAndPruneAreInverses(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		completed, pruned := o.Clone(), o.Clone()
		pruned.Prune()
		requireRows(t, selectRows(rows, positionsWhere(rows, func(i int) bool { return !rows.Results[i].IsNull() })),
			&pruned.Ilist)
		if err := completed.Complete(nil); sharesCells(rows) {
			require.ErrorContains(t, err, "share the cell")
			return
		}
		require.True(t, completed.Information().Complete)
		requireRoundTrips(t, completed)
		completed.Prune()
		require.Empty(t, completed.Diff(pruned, &obsjson.DiffOptions{AnyOrder: true}))
	})
}
