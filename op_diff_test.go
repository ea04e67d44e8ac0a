package obsjson_test

import (
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestDiff(t *testing.T) {
	want := decode(t, `"name":"a","site":1,"location":["p","q","r","s"],"result":[1,2,3,4]`)
	got := decode(t, `"name":"b","location":["q","p","r","t"],"result":[2,1.001,"x",4]`)
	require.Equal(t, `name: got "b", want "a"
user data "site": got none, want 1
row 1 {location="p"}: got 1.001, want 1
the rows are in another order: row 1 {location="p"} is wanted as row 0
row 2 {location="r"}: got "x", want 3
unwanted row 3 {location="t"}: 4
missing row 3 {location="s"}: 4`, got.Diff(want, nil))
	require.Equal(t, 3, strings.Count(got.Ilist.Diff(&want.Ilist,
		&obsjson.DiffOptions{Tolerance: 0.01, AnyOrder: true}), "row"))
	require.True(t, strings.HasSuffix(grid(t, 50).Diff(new(obsjson.Observation), nil), "\nand 91 more differences"))
	require.Contains(t, got.Diff(grid(t, 2), nil), `features: got "location", want "datation", "location", "property"`)
	require.Equal(t, `values of "location": got ["p"], want ["q"]`,
		decode(t, `"location":"p"`).Diff(decode(t, `"location":"q"`), nil))
	require.Equal(t, "got an observation, want nil", got.Diff(nil, nil))
	require.Equal(t, "got a list, want nil", got.Ilist.Diff(nil, nil))
}
