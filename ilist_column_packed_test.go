package obsjson_test

import (
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// bothReadings returns what the pass reads, and what the general reader does, which never packs an altitude.
func bothReadings(t *testing.T, data []byte) (packed, plain *obsjson.Observation) {
	packed, err := obsjson.Decode(data, nil)
	require.NoError(t, err)
	plain, err = obsjson.DecodeGenerally(data)
	require.NoError(t, err)
	return packed, plain
}

func TestATrackWithAltitudesActsAsItsValuesDo(t *testing.T) {
	const fixes = 80
	for _, last := range []string{`[3,51,7.5]`, `[0.5,51,0]`, `[3,51]`, `{"nest":[3,51,2]}`, `null`} {
		data := document(`"location":[` + repeated(fixes, `[%d.5,51,%d]`) + `,` + last + `],"result":[` +
			repeated(fixes+1, "%d") + `]`)
		require.NoError(t, obsjson.CompareReaders(data))
		packed, plain := bothReadings(t, data)
		for _, o := range []*obsjson.Observation{packed, plain} {
			requireRoundTrips(t, o)
			for _, place := range []obsjson.ESValue{o.Row(3).Value("location"), obsjson.Point(1, 2)} {
				require.NoError(t, o.Add(obsjson.Cell{"location": place.Named("")}, obsjson.Int(1)))
			}
		}
		requireSame(t, plain, packed)

		packed, plain = bothReadings(t, data)
		for _, format := range lossless {
			options := &obsjson.EncodeOptions{Format: format}
			require.Equal(t, encode(t, plain, options), encode(t, packed, options))
		}
		point, _ := packed.Row(2).Point()
		require.Equal(t, [2]float64{2.5, 51}, [2]float64(point))
		chunks, err := packed.Chunks(30)
		require.NoError(t, err)
		require.Equal(t, plain.Row(31).Value("location"), chunks[1].Row(1).Value("location"))
	}
}

func TestAPointWithAnAltitudeTakesLessThanAValue(t *testing.T) {
	const fixes = 10_000
	data := document(`"location":[` + repeated(fixes, `[3.5,51,%d]`) + `]`)
	require.Less(t, allocated(func() { require.NoError(t, new(obsjson.Observation).UnmarshalJSON(data)) }),
		uint64(40*fixes))
}

// Users' tests compare observations so.
func TestDeepEqualSeesPackedItems(t *testing.T) {
	for _, members := range [][2]string{
		{`"result":[1,null,2]`, `"result":[1,null,3]`},
		{`"datation":["1950-01-01","1950-01-02"]`, `"datation":["1950-01-01","1950-01-03"]`},
		{`"property":[{"prp":"a"},{"prp":"b"}]`, `"property":[{"prp":"a"},{"prp":"c"}]`},
		{`"location":[[1,2],[3,4]]`, `"location":[[1,2],[3,5]]`},
	} {
		require.True(t, reflect.DeepEqual(decode(t, members[0]), decode(t, members[0])))
		require.False(t, reflect.DeepEqual(decode(t, members[0]), decode(t, members[1])))
	}
}
