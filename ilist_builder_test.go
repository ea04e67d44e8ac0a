package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestBuilderGivesTheRowsOfAdd(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, _ *obsjson.Observation) {
		var b obsjson.Builder
		var half *obsjson.Observation
		for i, cell := range rows.Cells {
			for name, v := range cell {
				if !v.IsNull() || i == len(rows.Cells)/2 { // so that some features come late
					b.Set(name, v)
				}
			}
			require.NoError(t, b.Add(rows.Results[i]))
			if i == len(rows.Cells)/2 {
				half = b.Observation()
			}
		}
		require.NoError(t, half.Add(rows.Cells[0], obsjson.Text("apart")))
		requireRows(t, rows, &b.Observation().Ilist)
		require.Equal(t, obsjson.Text("apart"), half.Row(half.Len()-1).Result())
	})
}

func TestBuilderDropsAFaultyRowAndGoesOn(t *testing.T) {
	b := obsjson.Builder{Limits: obsjson.Limits{MaxFeatures: 2, MaxResults: 100}}
	require.True(t, b.Observation().IsZero())
	for cause, cell := range map[string]obsjson.Cell{
		"reserved": {"sensor": obsjson.Int(1)}, "cannot hold": {"a": obsjson.Int(1), "location": obsjson.Int(1)},
		"MaxFeatures": {"x": {}, "y": {}, "z": {}},
	} {
		for name, v := range cell {
			b.Set(name, v)
		}
		require.ErrorContains(t, b.Add(obsjson.Int(0)), cause)
	}
	require.ErrorContains(t, b.Add(obsjson.Text("\xff")), "UTF-8")
	b.Set("z", obsjson.Int(1))
	for range 100 {
		require.NoError(t, b.Add(obsjson.Int(2)))
	}
	require.ErrorIs(t, b.Add(obsjson.Int(2)), obsjson.ErrLimit)
	require.Equal(t, []string{"z"}, b.Observation().Features())
}
