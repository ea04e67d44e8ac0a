package obsjson_test

import (
	"fmt"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"
)

func TestSortKeepsAGrid(t *testing.T) {
	o := decode(t, `"location":["q","p","q"],"property":["y","x"],"probe":[3,2,1],"coupled":{"probe":"location"},`+
		`"result":[1,2,3,4,5,6]`)
	require.NoError(t, o.Sort())
	require.Equal(t, "[4 3 6 5 2 1] generic", fmt.Sprint(o.Floats(), o.IndexForm()))
}
