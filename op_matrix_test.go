package obsjson_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// withAGap has two places and two times, one of which is an interval, and three results.
const withAGap = `"datation":["2026-03-03",[["2026-03-02","2026-03-03"]]],"location":["p","q"],"property":"t",` +
	`"result":[1,"x",3],"index":[[0,1,0],[0,0,1],[0,0,0]]`

func TestMatrix(t *testing.T) {
	o := decode(t, withAGap)
	m, err := o.Matrix([]string{"location", "property", "datation"}, nil)
	require.NoError(t, err)
	require.Equal(t, "[2 1 2] [1 NaN 3 NaN]", fmt.Sprint(m.Shape, m.Values))
	require.Panics(t, func() { m.At(0, 0, 2) })
	require.Panics(t, func() { m.At(0) })
}

func TestMatrixHoldsEveryNumber(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		m, err := o.Matrix(o.Features(), nil)
		byShape, shapeErr := o.Matrix(nil, nil)
		if sharesCells(rows) || len(o.Features()) == 0 && o.Len() > 1 {
			require.ErrorContains(t, err, "fall in one place")
			require.Error(t, shapeErr)
			return
		}
		require.NoError(t, shapeErr)
		sortedNumbers := func(numbers []float64) []float64 {
			return slices.Sorted(slices.Values(slices.DeleteFunc(numbers, math.IsNaN)))
		}
		require.Equal(t, sortedNumbers(o.Floats()), sortedNumbers(byShape.Values))
		require.NoError(t, err)
		for i, want := range o.Floats() {
			var place []int
			for _, axis := range m.Axes {
				place = append(place,
					slices.IndexFunc(axis.Values,
						func(v obsjson.ESValue) bool { return v.Compare(rows.Cells[i][axis.Name]) == 0 }))
			}
			require.True(t, m.At(place...) == want || math.IsNaN(m.At(place...)) && math.IsNaN(want))
		}
	})
}
