package obsjson_test

import (
	"fmt"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestSeries(t *testing.T) {
	o := decode(t, withAGap)
	s, err := o.Series(obsjson.HasName("location", "p"))
	require.NoError(t, err)
	require.Equal(t, []time.Time{day(2), day(3)}, s.Times)
	require.Equal(t, "[NaN 1]", fmt.Sprint(s.Values))
	for cause, other := range map[string]*obsjson.Observation{
		"several series": o, "several properties": grid(t, 2), "no row": {},
		"not a time": decode(t, `"datation":"noon","result":1`), "no feature": decode(t, `"result":1`),
	} {
		_, err := other.Series()
		require.ErrorContains(t, err, cause)
	}
}
