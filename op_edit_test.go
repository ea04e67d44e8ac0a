package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestEditingFeatures(t *testing.T) {
	o := decode(t, `"location":["p","q"],"property":["x","y"],"result":[1,2,3,4]`)
	require.NoError(t, o.AddFeature("when", texts("2026-03-02", "2026-03-02", "noon", "noon")...))
	require.NoError(t, o.RenameFeature("when", "datation"))
	require.NoError(t, o.ReorderFeatures("datation"))
	require.Equal(t, []string{"datation", "location", "property"}, o.Features())
	require.NoError(t, o.DropFeatures("location"))
	require.Equal(t, `"datation":["2026-03-02","noon"],"property":["x","y"],"result":[1,2,3,4]`, members(t, o))
	require.NoError(t, o.DropFeatures("property"))
	require.Equal(t, `"datation":["2026-03-02","noon"],"result":[1,2,3,4],"index":[[0,0,1,1]]`, members(t, o))

	before := o.Clone()
	for _, err := range []error{
		o.AddFeature("a", ints(1, 2)...), o.AddFeature("unit", obsjson.Int(1)),
		o.AddFeature("location", obsjson.Int(1)), o.RenameFeature("a", "b"),
		o.RenameFeature("datation", "location"), o.Ilist.RenameFeature("datation", "order"), o.DropFeatures("a"),
		o.ReorderFeatures("datation", "datation"), o.Sort("a"),
	} {
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
	requireSame(t, before, o)
}
