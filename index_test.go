package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestIndexFormsOnRequest(t *testing.T) {
	grid := decode(t, `"order":["property","location"],"location":["p","q"],"property":["x","y"],"result":[1,2,3,4]`)
	require.Equal(t, "generic generic", grid.IndexForm().String()+" "+grid.Ilist.IndexForm().String())
	for form, want := range map[obsjson.IndexForm]string{
		obsjson.IndexExplicit: `"property":["x","y"],"location":["p","q"],"result":[1,2,3,4],` +
			`"index":[[0,0,1,1],[0,1,0,1]]}`,
		obsjson.IndexTrivial: `"property":["x","x","y","y"],"location":["p","q","p","q"],"result":[1,2,3,4]}`,
		obsjson.IndexGeneric: `"property":["x","y"],"location":["p","q"],"result":[1,2,3,4]}`,
	} {
		require.Equal(t, `{"type":"observation","order":["property","location"],`+want,
			string(encode(t, grid, &obsjson.EncodeOptions{Index: form})))
	}
	_, err := grid.Columns(obsjson.IndexImplicit)
	require.ErrorContains(t, err, "need the generic form")
}

// makesGrid is the slow definition: some feature of the slowest group takes a new value at
// each of its steps, and the rest of the table repeats within each.
func makesGrid(cells []obsjson.Cell) bool {
	n := len(cells)
	holds := func(name string, same func(i int) int) bool {
		for i := range cells {
			if !cells[i][name].Equal(cells[same(i)][name]) {
				return false
			}
		}
		return true
	}
	for stride := 1; stride < n; stride++ {
		hasLeader, fits := false, n%stride == 0
		for name := range cells[0] {
			if !fits || holds(name, func(i int) int { return i % stride }) {
				continue
			}
			fits = holds(name, func(i int) int { return i / stride * stride })
			hasLeader = hasLeader || isDistinctAtSteps(cells, name, stride)
		}
		if fits && hasLeader && makesGrid(cells[:stride]) {
			return true
		}
	}
	return n == 1
}

func isDistinctAtSteps(cells []obsjson.Cell, name string, stride int) bool {
	for i := 0; i < len(cells); i += stride {
		for j := 0; j < i; j += stride {
			if cells[i][name].Equal(cells[j][name]) {
				return false
			}
		}
	}
	return true
}

func TestIndexEngineAgreesWithANaiveTable(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		_, err := o.Columns(obsjson.IndexGeneric)
		require.Equal(t, len(rows.Cells[0]) == 0 || makesGrid(rows.Cells), err == nil)
		require.Equal(t, sharesCells(rows), o.Information().Type == "obserror")
		for _, cell := range rows.Cells {
			got, found := o.Lookup(cell)
			require.True(t, found)
			require.True(t, got.Equal(rows.Results[firstInCell(rows, cell)]))
		}
	})
}
