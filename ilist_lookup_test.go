package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestAddAndLookupInTurnAfterDecoding(t *testing.T) {
	o := decode(t, `"location":["p","q","r"],"property":["x","y","z"],"datation":"a","result":[1,2,3,4,5,6,7,8,9]`)
	original := o.Clone()
	cell := func(when, where string) obsjson.Cell {
		return obsjson.Cell{"datation": obsjson.Text(when), "location": obsjson.Text(where),
			"property": obsjson.Text("y")}
	}
	for i, added := range []obsjson.Cell{cell("a", "s"), cell("a", "t"), cell("b", "p")} {
		_, found := o.Lookup(added)
		require.False(t, found)
		require.NoError(t, o.Add(added, obsjson.Int(int64(10+i))))
		for want, known := range map[int64]obsjson.Cell{5: cell("a", "q"), int64(10 + i): added} {
			got, _ := o.Lookup(known)
			require.Equal(t, obsjson.Int(want), got)
		}
	}
	require.NoError(t, original.Add(cell("c", "u"), obsjson.Int(0)))
	require.Equal(t, "a s y 10; a t y 11; b p y 12",
		table(&o.Filter(obsjson.Where(func(r obsjson.Row) bool {
			return r.Result().Compare(obsjson.Int(9)) > 0
		})).Ilist))
	_, found := o.Lookup(obsjson.Cell{"datation": obsjson.Text("a")})
	require.False(t, found)
}

func TestAddingAndLookingUpInTurnIsLinear(t *testing.T) {
	const rows = 5000
	var o obsjson.Observation
	require.Less(t, allocated(func() {
		for n := range int64(rows) {
			cell := obsjson.Cell{"depth": obsjson.Int(n), "run": obsjson.Int(n % 3)}
			require.NoError(t, o.Add(cell, obsjson.Int(n)))
			got, _ := o.Lookup(cell)
			require.True(t, got == obsjson.Int(n))
		}
	}), uint64(4000*rows))
	cell := o.Row(17).Cell()
	require.Less(t, allocated(func() { o.Lookup(cell) }), uint64(1000), "the table is built again")
}

func TestADecodedListKeepsItsLookupTable(t *testing.T) {
	o := decode(t, `"run":[`+repeated(5000, "%d")+`],"result":[`+repeated(5000, "%d")+`]`)
	cell := o.Row(17).Cell()
	o.Lookup(cell)
	var got obsjson.ESValue
	require.Less(t, allocated(func() { got, _ = o.Lookup(cell) }), uint64(1000))
	require.Equal(t, obsjson.Int(17), got)
}
