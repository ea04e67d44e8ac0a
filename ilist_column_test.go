package obsjson_test

import (
	"fmt"
	"math"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestAFewOtherValuesLeaveNumbersPacked(t *testing.T) {
	const rows = 100_000
	for _, other := range []string{`"off"`, `"a,]"`, `{"below":0.5}`, `[1,[2]]`, `12345678901234567890123`, `true`} {
		for _, position := range []int{0, rows / 2, rows - 1} {
			items := strings.Split(repeated(rows, "%d.5"), ",")
			items[position] = other
			want := `"result":[` + strings.Join(items, ",") + `]`
			o := decode(t, want)
			require.True(t, members(t, o) == want, "%s at %d", other, position)
			for _, format := range lossless {
				data := encode(t, o, &obsjson.EncodeOptions{Format: format})
				var back *obsjson.Observation
				var err error
				// Unpacked, a result takes 56 bytes. A list of unknown length may allocate 8 several times over.
				require.Less(t, allocated(func() { back, err = obsjson.Decode(data, nil) }), uint64(40*rows),
					"%s at %d", other, position)
				require.NoError(t, err)
				require.True(t, back.Equal(o))
			}
		}
	}
}

func TestCompleteLeavesAbsentCellsPacked(t *testing.T) {
	const side = 1000
	values := repeated(side, "%d")
	o := decode(t, `"a":[`+values+`],"b":[`+values+`],"result":["off"],"index":[[3],[4]]`)
	require.Less(t, allocated(func() { require.NoError(t, o.Complete(nil)) }), uint64(10*side*side))
	require.Equal(t, obsjson.Text("off"), o.Row(3*side+4).Result())
	require.True(t, o.Row(0).Result().IsNull())
}

func TestANaNInCBORIsNullWhateverItsPayload(t *testing.T) {
	const likeAStandIn = "fb7ffc000000000000"
	o, err := obsjson.Decode(unhex(t,
		"a2"+typeMember+"66726573756c74 84"+likeAStandIn+"6161"+likeAStandIn+"fa7fe00000"), nil)
	require.NoError(t, err)
	require.Equal(t, "null; a; null; null", table(&o.Ilist))
}

func TestOtherValuesAmongNumbersKeepTheirPlace(t *testing.T) {
	o := decode(t, `"result":["a",1,{"n":2},NaN,"b",{"":3},"c"]`)
	require.Equal(t, "[NaN 1 2 NaN NaN 3 NaN]", fmt.Sprint(o.Floats()))
	chunks, err := o.Chunks(2)
	require.NoError(t, err)
	require.NoError(t, chunks[2].Add(nil, obsjson.Text("d")))
	require.Equal(t, "b; 3; d", table(&chunks[2].Ilist))

	require.NoError(t, o.Add(nil, obsjson.Float(math.Inf(1))))
	_, err = o.MarshalJSON()
	requireError(t, err, obsjson.ErrInvalid, "/result/7", "JSON cannot hold")
}
