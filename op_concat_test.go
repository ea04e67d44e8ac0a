package obsjson_test

import (
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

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
