package obsjson_test

import (
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestValidateListsEveryFindingAndStrictRefusesTheFirst(t *testing.T) {
	data := []byte(`{"Type":"OBSERVATION","name":null,"parameter":{"unicindex":1,"resulttime":"soon",
		"reference":2},"score":3,
"datation":["2026-02-30","2026-03-02T08:00:00.0000000001Z"],"location":[null,[200,0]],"property":[],
"sensor":["a"],"order":["datation","location","sensor"],
"result":[NaN,{"location":5}],"index":[[0,1],[1,1],[0,0]],"coupled":{"datation":"location"}}`)
	var got []string
	for _, e := range obsjson.Validate(data, nil) {
		require.True(t, e.Finding, "%v", e)
		got = append(got, e.Pointer)
	}
	require.Equal(t, strings.Fields(`/Type /Type /name /parameter/unicindex /parameter/resulttime
		/parameter/reference /score /datation/0 /datation/1
		/location/0 /location/1 /property /sensor /result/0 /result/1 /coupled/datation`), got)

	o, err := obsjson.Decode(data, nil)
	require.NoError(t, err)
	requireRoundTrips(t, o)
	require.Equal(t, "/parameter/reference", o.Validate()[0].Pointer)
	_, err = obsjson.Decode(data, &obsjson.DecodeOptions{Strict: true})
	requireError(t, err, obsjson.ErrInvalid, "/Type", "lower case")
}

func TestValidateGoesOnPastBadValues(t *testing.T) {
	errs := obsjson.Validate(document(`"location":[[1],[2,3],[4]],"id":1,"result":[1,2]`), nil)
	require.Len(t, errs, 4)
	for i, pointer := range []string{"/location/0", "/location/2", "/id", "/result"} {
		require.Equal(t, pointer, errs[i].Pointer)
		require.False(t, errs[i].Finding)
	}
}
