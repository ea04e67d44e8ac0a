package obsjson_test

import (
	"fmt"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestFlatten(t *testing.T) {
	o := decode(t, `"location":["p","q","r","s"],"result":[7,
		{"observation":{"type":"observation","id":"i","location":"inside","property":["x","y"],"result":[1,
		{"$ilist":{"order":["unit"],"unit":["a","b"],"v":[2,3]}}]}},
		{"obs":{"type":"obs","data":[["location",["r"]],[[4],-1]]}},{"observation":{"type":"observation"}}]`)
	require.NoError(t, o.Flatten(nil))
	require.Equal(t, []string{"location", "property", "unit_", "inner_result", "inner_id", "outer_location"},
		o.Features())
	require.Equal(t, "null null p null null null 7; i null inside q x null 1; i v inside q y a 2; i v inside q y b 3; "+
		"null null r null null null 4; null null s null null null {observation:{type:observation}}",
		table(&o.Ilist))
	requireRoundTrips(t, o)

	bad := decode(t, `"result":[1,{"ilist":{"order":["a"]}}]`)
	requireError(t, bad.Ilist.Flatten(nil), obsjson.ErrInvalid, "/result/1", "nested document", "/order/0")
	require.Equal(t, 2, bad.Len())
}

func TestFlattenKeepsUnusedValues(t *testing.T) {
	o := decode(t, `"location":["p","spare","q"],"index":[[0,2]],"result":[1,
		{"observation":{"type":"observation","location":"inside","property":["x","idle"],"result":2,
		"index":[[0],[0]]}}]`)
	require.NoError(t, o.Flatten(nil))
	require.Equal(t, `["p" "inside" "spare"] [null "x" "idle"] [null "q"]`,
		fmt.Sprint(o.Values("location"), o.Values("property"), o.Values("outer_location")))
	requireRoundTrips(t, o)
}
