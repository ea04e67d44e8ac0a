package obsjson_test

import (
	"database/sql"
	"database/sql/driver"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestLargeNumbersSurviveAStoreOfDecimals(t *testing.T) {
	o := decode(t, `"name":"1e5\"2e5","k":[1e22],"order":["location"],"location":[1,2,9.969209968386869e36],`+
		`"result":[[-6.02e23,1e-7,100000000000000000000000,true]]`)
	stored, err := o.Value()
	require.NoError(t, err)
	require.Equal(t, string(document(`"name":"1e5\"2e5","k":[10000000000000000000000.0],"order":["location"],`+
		`"location":[1,2,9969209968386869000000000000000000000.0],`+
		`"result":[[-602000000000000000000000.0,1e-7,100000000000000000000000,true]]`)), stored)
	var back obsjson.Observation
	require.NoError(t, back.Scan(stored))
	requireSame(t, o, &back)

	// An altitude that went in with its exponent comes out as an integer.
	require.NoError(t, back.Scan(document(`"location":[1,2,9969209968386869000000000000000000000],"result":1`)))
	require.Equal(t, o.Values("location"), back.Values("location"))
}

func TestSQL(t *testing.T) {
	want := grid(t, 2)
	var scanner interface {
		sql.Scanner
		driver.Valuer
	}
	got := new(obsjson.Observation)
	scanner = got
	stored, err := driver.DefaultParameterConverter.ConvertValue(want)
	require.NoError(t, err)
	for _, source := range []any{stored, encode(t, want, &obsjson.EncodeOptions{Format: obsjson.CBORCompact})} {
		require.NoError(t, scanner.Scan(nil))
		require.Zero(t, got.Len())
		require.NoError(t, scanner.Scan(source))
		require.Error(t, scanner.Scan(7))
		require.Error(t, scanner.Scan("{"))
		requireSame(t, want, got)
	}
	var l obsjson.Ilist
	stored, err = want.Ilist.Value()
	require.NoError(t, err)
	require.NoError(t, l.Scan(stored))
	require.True(t, l.Equal(&want.Ilist))
}
