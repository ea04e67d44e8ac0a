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

func TestOperationsRefuseAnIndexOutOfProportion(t *testing.T) {
	long, wide := `"result":[`+repeated(200_000, "0")+`]`, repeated(1000, `"f%d":[1]`)+`,"result":1`
	nested := func(members string) string { return `{"observation":` + string(document(members)) + `}` }
	a, b := decode(t, long), decode(t, wide)
	manyLabels, both := decode(t, `"result":`+nested(repeated(20_000, `"k%d":0`)+`,"result":1`)),
		decode(t, `"result":[`+nested(long)+`,`+nested(wide)+`]`)
	crossed := decode(t, repeated(40, `"f%d":[0,1]`))
	chained := decode(t, repeated(40, `"f%d":[0,1]`)+`,"coupled":{`+repeated(39, `"f%d":"f%n"`)+`}`)
	require.Less(t, allocated(func() {
		for _, parts := range [][]*obsjson.Observation{{a, b}, {b, a}, {crossed, chained}} {
			_, err := obsjson.Merge(parts, nil)
			require.ErrorIs(t, err, obsjson.ErrLimit)
		}
		require.ErrorIs(t, manyLabels.Flatten(nil), obsjson.ErrLimit)
		require.ErrorIs(t, both.Flatten(nil), obsjson.ErrLimit)
	}), uint64(100_000_000))
}
