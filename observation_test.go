package obsjson_test

import (
	"encoding/json"
	"fmt"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestMetadata(t *testing.T) {
	o := decode(t, `"order":["depth"],"depth":[1],"result":1`)
	require.NoError(t, o.SetParameter("propdict", "own"))
	require.NoError(t, o.SetParameter("resulttime", day(2)))
	require.NoError(t, o.SetUserData("tags", []string{"<a>"}))
	require.NoError(t, o.SetUserData("gone", 1))
	before := o.Clone()
	require.NoError(t, o.SetUserData("gone", nil))
	require.False(t, o.Equal(before))
	for _, err := range []error{o.SetUserData("unit", 1), o.SetUserData("depth", 1), o.SetUserData("f", func() {}),
		o.SetParameter("\xff", 1)} {
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
	o.UserData()["tags"][0] = '!'
	require.Equal(t, map[string]json.RawMessage{"tags": []byte(`["<a>"]`)}, o.UserData())
	require.Equal(t, `"parameter":{"pdict":"own","resulttime":"2026-03-02T00:00:00Z"},"tags":["<a>"],`+
		`"order":["depth"],"depth":[1],"result":1`, members(t, o))
}

func TestWhatTheEmbeddedListCanBreakIsNotWritten(t *testing.T) {
	for _, name := range []string{"name", "site", "location"} {
		o := decode(t, `"site":"lab","result":1`)
		require.NoError(t, o.Ilist.AddFeature(name, obsjson.Int(1)))
		_, err := o.MarshalJSON()
		require.ErrorContains(t, err, name)
	}
	_, err := obsjson.Observation{Name: "\xff"}.MarshalCBOR()
	require.ErrorContains(t, err, "UTF-8")
}

func TestManyMembersAreSetInLinearTime(t *testing.T) {
	const count = 5000
	var o obsjson.Observation
	require.Less(t, allocated(func() {
		for i := range count {
			require.NoError(t, o.SetUserData(fmt.Sprint("k", i), i))
		}
	}), uint64(3000*count))
	before := o
	require.NoError(t, o.SetUserData("k7", nil))
	require.NoError(t, o.SetUserData("k8", "changed"))
	require.NoError(t, o.AddFeature("k7", obsjson.Int(1)))
	require.ErrorContains(t, o.AddFeature("k8", obsjson.Int(1)), "taken")
	require.Len(t, o.UserData(), count-1)
	require.Equal(t, `"changed" 8`, fmt.Sprintf("%s %s", o.UserData()["k8"], before.UserData()["k8"]))
}
