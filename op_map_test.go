package obsjson_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestAMapThatChangesNothingLosesNothing(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		same, err := o.Map(func(r obsjson.Row) (_, _ obsjson.ESValue) { return r.Result(), r.Value("property") })
		require.NoError(t, err)
		requireSame(t, o, same)
		require.Subset(t, same.Values("property"), append([]obsjson.ESValue{}, o.Values("property")...))
	})
}

func TestMap(t *testing.T) {
	o := decode(t, `"id":"i","location":["p","q"],"result":[1,2]`)
	to := func(result, property obsjson.ESValue) (*obsjson.Observation, error) {
		return o.Map(func(r obsjson.Row) (_, _ obsjson.ESValue) {
			if r.Value("location").Name() == "p" {
				return r.Result(), obsjson.Text("t")
			}
			return result, property
		})
	}
	mapped, err := to(obsjson.ESValue{}, obsjson.Text("t"))
	require.NoError(t, err)
	require.Equal(t, `"id":"i","location":["p","q"],"property":"t","result":[1,null]`, members(t, mapped))
	_, err = to(obsjson.Text("\xff"), obsjson.Text("t"))
	requireError(t, err, obsjson.ErrInvalid, "", "row 1", "UTF-8")
	_, err = to(obsjson.Int(1), obsjson.Point(1, 2))
	requireError(t, err, obsjson.ErrInvalid, "", "row 1", "cannot hold")
}
