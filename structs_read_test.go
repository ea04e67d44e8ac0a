package obsjson_test

import (
	"database/sql"
	"fmt"
	"math"
	"math/big"
	"net/netip"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestTwoPropertiesDoNotShareAField(t *testing.T) {
	const rooms = `"property":[{"indoor":{"prp":"temp"}},{"outdoor":{"prp":"temp"}}],"result":[20,5]`
	const sensors = `"location":["p","q"],"property":[{"prp":"temp","sensor":"a"},{"prp":"temp","sensor":"b"}],`
	type one struct {
		Temp float64 `obsjson:"temp,property"`
	}
	type long struct {
		Type string `obsjson:"property"`
		resultOf[int]
	}
	for _, err := range []error{misfit[one](t, rooms), misfit[long](t, rooms),
		misfit[one](t, sensors+`"result":[1,2,3,4]`),
		misfit[one](t, rooms+`,"location":["p","q"],"coupled":{"location":"property"}`)} {
		requireError(t, err, obsjson.ErrInvalid, "", "row 1", "two properties")
	}
	require.NoError(t, misfit[one](t, sensors+`"result":[1,2],"coupled":{"location":"property"}`))
	require.NoError(t, misfit[one](t, `"property":["temp",{"prp":"temp","unit":"K"}],"result":[1,2]`))
	type two struct {
		In  float64 `obsjson:"indoor,property"`
		Out float64 `obsjson:"outdoor,property"`
	}
	rows, err := obsjson.ToStructs[two](decode(t, rooms))
	require.NoError(t, err)
	require.Equal(t, []two{{20, 5}}, rows)
}

func TestTheOptionsOfATag(t *testing.T) {
	type row struct {
		Time    float64  `obsjson:"datation,unix"`
		Checked *int64   `obsjson:"checked,unixns"`
		Temp    *float64 `obsjson:"temp,unit=Cel,omitempty"`
		Flow    float64  `obsjson:"flow,omitzero,unit=m3,total"`
	}
	requireStructs(t, "null 1970-01-01T00:00:01.5Z {prp:flow,unit:m3,total} 0; "+
		"1969-12-31T23:59:59.999999999Z 1970-01-01T00:00:02Z {prp:temp,unit:Cel} 0; "+
		"1969-12-31T23:59:59.999999999Z 1970-01-01T00:00:02Z {prp:flow,unit:m3,total} 1",
		row{Time: 1.5}, row{2, pointerTo[int64](-1), new(float64), 1})
}

func TestFieldsThatWouldLoseSomething(t *testing.T) {
	type seconds struct {
		Time int64 `obsjson:"datation,unix"`
		resultOf[int]
	}
	type numbered struct {
		ID int `obsjson:"location"`
		resultOf[int]
	}
	type hidden big.Int
	for want, err := range map[string]error{
		"[1,null,3] does not fit":  misfit[resultOf[[]float64]](t, `"result":[[1,null,3]]`),
		`{"a":null,"b":1} does`:    misfit[resultOf[map[string]int]](t, `"result":{"a":null,"b":1}`),
		"[[1,2,3]] does not fit":   misfit[resultOf[[][2]int]](t, `"result":[[[1,2,3]]]`),
		"[9007199254740993] does":  misfit[resultOf[any]](t, `"result":[[9007199254740993]]`),
		"type netip.Addr cannot":   misfit[resultOf[netip.Addr]](t, `"result":[null]`),
		`"007" does not fit`:       misfit[numbered](t, `"location":"007","result":1`),
		`00:00.5Z" does not fit`:   misfit[seconds](t, `"datation":"2026-03-02T00:00:00.5Z","result":1`),
		"not within the years":     refusal(seconds{Time: math.MinInt64}),
		"is not from 0 to 9999":    refusal(seconds{Time: 1e12}),
		"nothing of it would be k": refusal(resultOf[hidden]{}),
		"a Unix time needs": refusal[struct {
			V string `obsjson:"result,unix"`
		}](),
		"only a result can": refusal[struct {
			resultOf[int]
			N int `obsjson:"n,omitempty"`
		}](),
	} {
		require.ErrorContains(t, err, want)
	}
	require.NoError(t, misfit[resultOf[[]*float64]](t, `"result":[[1,null,3]]`))
	rows, err := obsjson.ToStructs[resultOf[sql.NullInt64]](decode(t,
		`"result":[{"Int64":0,"Valid":false},{"Int64":7,"Valid":true}]`))
	require.NoError(t, err)
	require.Equal(t, []resultOf[sql.NullInt64]{{}, {sql.NullInt64{Int64: 7, Valid: true}}}, rows)
}

func TestNaNIsNullInAnyField(t *testing.T) {
	nan := math.NaN()
	o, err := obsjson.FromStructs([]resultOf[any]{{nan}, {float32(nan)}, {[]float64{1, nan}},
		{map[string]any{"a": &nan, "b": day(1)}}, {math.Inf(1)}})
	require.NoError(t, err)
	require.Equal(t, `[null null [1,null] {"a":null,"b":"2026-03-01T00:00:00Z"} +Inf]`, fmt.Sprint(o.Results()))
}

func TestStationsAsStructs(t *testing.T) {
	type station struct {
		ID   int     `obsjson:"location"`
		Lon  float64 `obsjson:"lon"`
		Lat  float64 `obsjson:"lat"`
		City *string `obsjson:"city"`
	}
	lyon := pointerTo("Lyon")
	all := []station{{7, 1, 2, lyon}, {8, 3, 4, lyon}, {9, 5, 6, nil}}
	for _, stations := range [][]station{all, all[:2], all[:1], {all[0], {7, 1, 2, nil}}, {}} {
		requireStructs(t, "", stations...)
	}
	list, err := obsjson.FromStructs(all)
	require.NoError(t, err)
	o := decode(t, `"location":["9","7"],"property":["a","b"],"result":[1,2,3,4]`)
	_, err = o.Join(list)
	require.NoError(t, err)
	used, err := obsjson.ToStructs[station](o)
	require.NoError(t, err)
	require.Equal(t, []station{all[2], all[0]}, used)
	require.ErrorContains(t, misfit[station](t, `"result":1`), `no feature "location"`)
	require.ErrorContains(t, misfit[station](t,
		`"location":["1","2"],"city":["a","b","c"],"order":["location","city"]`),
		"one value for each place")

	empty, err := obsjson.FromStructs([]longRow{})
	require.NoError(t, err)
	require.Equal(t, []string{"datation", "location", "property"}, empty.Features())
	require.NoError(t, empty.Sort("datation"))
	_, err = empty.Join(list)
	require.NoError(t, err)
	require.Empty(t, members(t, empty))
}
