package obsjson_test

import (
	"database/sql"
	"strconv"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// This file holds FromStructs and ToStructs to rows that are added one by one. Each field changes on its own among a
// few values, and often goes back to an earlier one, which is what their short cuts must get right.

type modelLine struct {
	day, station, lon, lat, depth, result int // a depth or a result of 0 is null
}

func orNull[T any](n int, convert func(int) T) (_ T) {
	if n != 0 {
		return convert(n)
	}
	return *new(T)
}

func requireAgreesWithTheModel[T any](t *testing.T, convert func(modelLine) T) {
	t.Helper()
	number := func(n int) obsjson.ESValue { return obsjson.Int(int64(n)) }
	for seed := range *seeds {
		s := sample.New(seed)
		var want obsjson.Observation
		var rows []T
		line := modelLine{day: 1}
		for range 1 + s.IntN(30) {
			for _, field := range []*int{&line.station, &line.lon, &line.lat, &line.depth, &line.result} {
				*field = sample.Pick(s, *field, *field, s.IntN(3))
			}
			line.day = sample.Pick(s, line.day, 1+s.IntN(2))
			cell := obsjson.At(day(line.day),
				obsjson.Point(float64(line.lon), float64(line.lat)).Named(strconv.Itoa(line.station)),
				obsjson.Prop("t", "K"))
			cell["depth"] = orNull(line.depth, number)
			require.NoError(t, want.Add(cell, orNull(line.result, number)))
			rows = append(rows, convert(line))
		}
		got, err := obsjson.FromStructs(rows)
		require.NoError(t, err)
		requireSame(t, &want, got, "seed %d", seed)
		back, err := obsjson.ToStructs[T](&want)
		require.NoError(t, err)
		require.Equal(t, rows, back, "seed %d", seed)
	}
}

type stamp time.Time

func TestStructsAgreeWithANaiveModel(t *testing.T) {
	type plain struct {
		Time     time.Time       `obsjson:"datation"`
		Station  string          `obsjson:"location"`
		Lon      float64         `obsjson:"lon"`
		Lat      float64         `obsjson:"lat"`
		Depth    obsjson.ESValue `obsjson:"depth"`
		Property string          `obsjson:"property"`
		Unit     string          `obsjson:"unit"`
		Result   any             `obsjson:"result"`
	}
	requireAgreesWithTheModel(t, func(l modelLine) plain {
		return plain{day(l.day), strconv.Itoa(l.station), float64(l.lon), float64(l.lat),
			orNull(l.depth, func(n int) obsjson.ESValue { return obsjson.Int(int64(n)) }), "t", "K",
			orNull(l.result, func(n int) any { return float64(n) })}
	})

	// Only its features are pointers, so that nothing else has the scratch cleared.
	type pointers struct {
		Time    *stamp          `obsjson:"datation"`
		Station *int            `obsjson:"location"`
		Point   orb.Point       `obsjson:"location"`
		Depth   *int            `obsjson:"depth"`
		Result  obsjson.ESValue `obsjson:"t,unit=K"`
	}
	requireAgreesWithTheModel(t, func(l modelLine) pointers {
		return pointers{pointerTo(stamp(day(l.day))), &l.station, orb.Point{float64(l.lon), float64(l.lat)},
			orNull(l.depth, pointerTo), orNull(l.result, func(n int) obsjson.ESValue { return obsjson.Int(int64(n)) })}
	})

	type stored struct {
		Time    sql.NullTime    `obsjson:"datation"`
		Station sql.NullInt64   `obsjson:"location"`
		Lon     sql.NullFloat64 `obsjson:"lon"`
		Lat     sql.Null[int]   `obsjson:"lat"`
		Depth   sql.NullInt32   `obsjson:"depth"`
		Result  sql.NullFloat64 `obsjson:"t,unit=K"`
	}
	requireAgreesWithTheModel(t, func(l modelLine) *stored {
		return &stored{sql.NullTime{Time: day(l.day), Valid: true}, sql.NullInt64{Int64: int64(l.station), Valid: true},
			sql.NullFloat64{Float64: float64(l.lon), Valid: true}, sql.Null[int]{V: l.lat, Valid: true},
			sql.NullInt32{Int32: int32(l.depth), Valid: l.depth != 0},
			sql.NullFloat64{Float64: float64(l.result), Valid: l.result != 0}}
	})

	type compact struct {
		Time    int64    `obsjson:"datation,unixms"`
		Station uint8    `obsjson:"location"`
		Lon     float32  `obsjson:"lon"`
		Lat     float64  `obsjson:"lat"`
		Depth   optional `obsjson:"depth"`
		Result  optional `obsjson:"t,unit=K"`
	}
	requireAgreesWithTheModel(t, func(l modelLine) compact {
		return compact{day(l.day).UnixMilli(), uint8(l.station), float32(l.lon), float64(l.lat), optional{l.depth},
			optional{l.result}}
	})
}

// optional has JSON methods of its own, by which 0 is null.
type optional struct{ n int }

func (o optional) MarshalJSON() ([]byte, error) {
	if o.n == 0 {
		return []byte("null"), nil
	}
	return []byte(strconv.Itoa(o.n)), nil
}

func (o *optional) UnmarshalJSON(data []byte) error {
	o.n, _ = strconv.Atoi(string(data))
	return nil
}
