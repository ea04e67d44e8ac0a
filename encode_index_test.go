package obsjson_test

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// eventLog gives each row a time of its own, and one of the values of a feature.
func eventLog(t *testing.T, s sample.Source, rows int, feature string, values ...obsjson.ESValue) *obsjson.Observation {
	t.Helper()
	var o obsjson.Observation
	for row := range rows {
		cell := obsjson.Cell{"datation": obsjson.Time(day(1).Add(time.Duration(row) * time.Second)),
			feature: sample.Pick(s, values...)}
		require.NoError(t, o.Add(cell, s.Number()))
	}
	return &o
}

func circle(corners int, lon, lat, radius float64) orb.Ring {
	ring := make(orb.Ring, corners)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		ring[i] = orb.Point{lon + radius*cos, lat + radius*sin}
	}
	return ring
}

// The rule is checked to the byte, against both forms as they are written on request.
func TestTheDefaultIndexIsChosenBySize(t *testing.T) {
	chosen := map[bool]int{}
	for seed := range 600 {
		s := sample.New(seed)
		feature, draw := "probe", func() obsjson.ESValue {
			return obsjson.Text(strings.Repeat(sample.Pick(s, "a", "b", "\n"), s.IntN(14)))
		}
		switch seed % 4 {
		case 0:
			feature, draw = "location",
				func() obsjson.ESValue { return obsjson.Point(float64(s.IntN(900))/100, float64(s.IntN(90))) }
		case 1:
			draw = s.Value
		}
		values := make([]obsjson.ESValue, 2+s.IntN(30))
		for i := range values {
			values[i] = draw()
		}
		o := eventLog(t, s, 2+s.IntN(300), feature, values...)
		for _, format := range append(lossless, obsjson.CBORTiny) {
			for _, d := range []obsjson.Encodable{o, o.Ilist} {
				in := func(form obsjson.IndexForm) []byte {
					return encode(t, d, &obsjson.EncodeOptions{Format: format, Index: form})
				}
				want, explicit := in(obsjson.IndexGeneric), in(obsjson.IndexExplicit)
				excess := len(want) - len(explicit)
				isTooLarge := excess > 256 && 10*excess > len(explicit)
				if chosen[isTooLarge]++; isTooLarge {
					want = explicit
				}
				require.True(t, bytes.Equal(want, in(obsjson.IndexAuto)), "seed %d, %v: %d over %d", seed, format,
					excess, len(explicit))
				if format == obsjson.JSON {
					require.Equal(t, isTooLarge,
						d.(interface{ IndexForm() obsjson.IndexForm }).IndexForm() == obsjson.IndexExplicit)
				}
			}
		}
	}
	require.Greater(t, min(chosen[true], chosen[false]), 1000)
}

func TestTheToleratedExcessIsExact(t *testing.T) {
	for _, format := range lossless {
		seen := map[int]bool{}
		for length := 200; length < 330; length++ {
			o := decode(t, fmt.Sprintf(`"datation":["a","b","c"],"location":["%s","q"],"result":[1,2,3],`+
				`"index":[[0,1,2],[0,1,0]]`, strings.Repeat("p", length)))
			size := func(form obsjson.IndexForm) int {
				return len(encode(t, o, &obsjson.EncodeOptions{Format: format, Index: form}))
			}
			excess := size(obsjson.IndexGeneric) - size(obsjson.IndexExplicit)
			seen[excess] = true
			require.Equal(t, excess <= 256, size(obsjson.IndexAuto) == size(obsjson.IndexGeneric), "%v, %d", format,
				excess)
		}
		require.True(t, seen[256] || seen[257], format)
	}
}

func TestRepeatsAreNeverWrittenToBeMeasured(t *testing.T) {
	o := eventLog(t, sample.New(1), 2000, "location", obsjson.Polygon(orb.Polygon{circle(500, 4, 45, 1)}),
		obsjson.Polygon(orb.Polygon{circle(500, 7, 45, 1)}))
	var data []byte
	require.Less(t, allocated(func() { data = encode(t, o, nil) }), uint64(2_000_000))
	require.Less(t, len(data), 150_000)
	columns, err := o.Columns(obsjson.IndexAuto)
	require.NoError(t, err)
	require.Len(t, columns.Features[1].Values, 2)

	// A document that came with the repeats loses them too.
	short := eventLog(t, sample.New(2), 30, "location", obsjson.Polygon(orb.Polygon{circle(9, 4, 45, 1)}),
		obsjson.Point(1, 2))
	coupled, err := obsjson.Decode(encode(t, short, &obsjson.EncodeOptions{Index: obsjson.IndexGeneric}), nil)
	require.NoError(t, err)
	require.Len(t, coupled.Values("location"), 30)
	require.Equal(t, string(encode(t, short, &obsjson.EncodeOptions{Index: obsjson.IndexExplicit})),
		string(encode(t, coupled, nil)))
}

func TestALongListOfCouplingsCountsAgainstTheGenericForm(t *testing.T) {
	const name = `"a_feature_with_a_long_name_`
	o := decode(t, `"order":[`+repeated(40, name+`%d"`)+`],`+repeated(40, name+`%d":["x","y","z"]`)+
		`,"result":[1,2,3],"coupled":{`+repeated(39, name+`%n":`+name+`0"`)+`}`)
	require.Equal(t, obsjson.IndexExplicit, o.IndexForm())
}
