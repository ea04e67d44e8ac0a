package obsjson_test

import (
	"fmt"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestMergeLosesNoFeatureAndNoMetadata(t *testing.T) {
	merged, err := obsjson.Merge([]*obsjson.Observation{
		decode(t, `"id":"a","site":1,"location":"p","result":1`),
		decode(t, `"id":"b","name":"n","site":2,"parameter":{"k":1},"depth":[5],"result":2`),
	}, nil)
	require.NoError(t, err)
	merged, err = obsjson.Merge([]*obsjson.Observation{merged, decode(t, `"id":"c","location":"unused"`)}, nil)
	require.NoError(t, err)
	require.Equal(t, `"id":"a","name":"n","parameter":{"k":1},"merged":[{"id":"b",`+
		`"userdata":{"site":2}},{"id":"c"}],"site":1,"order":["location","depth"],`+
		`"location":["p",null,"unused"],"depth":[null,5],"result":[1,2],"index":[[0,1],[0,1]]`, members(t, merged))

	other, err := obsjson.NewIlist(obsjson.Columns{ResultName: "height"})
	require.NoError(t, err)
	_, err = obsjson.MergeIlists([]*obsjson.Ilist{&merged.Ilist, other}, nil)
	require.ErrorContains(t, err, `"height"`)
}

func TestPartsOfAMergeStaySmall(t *testing.T) {
	messages := make([]*obsjson.Observation, 500)
	for i := range messages {
		messages[i] = decode(t, fmt.Sprintf(`"id":"message-%d","run":[%[1]d],"result":1`, i))
	}
	whole, err := obsjson.Merge(messages, nil)
	require.NoError(t, err)
	require.Contains(t, members(t, whole), `{"id":"message-499"}`)
	decoded, err := obsjson.Decode(encode(t, whole, nil), nil)
	require.NoError(t, err)
	for _, o := range []*obsjson.Observation{whole, decoded} {
		split, err := o.SplitBy("run")
		require.NoError(t, err)
		chunks, err := o.Chunks(1)
		require.NoError(t, err)
		for _, part := range []*obsjson.Observation{o.Filter(obsjson.HasValue("run", obsjson.Int(7))), split[7],
			chunks[7]} {
			require.Equal(t, `"id":"message-0","merged":[{"omitted":499}],"order":["run"],"run":[7],"result":1`,
				members(t, part))
		}
	}
	for _, own := range []string{`[` + repeated(500, `{"branch":%d}`) + `]`, `"` + repeated(500, "%d") + `"`} {
		require.Equal(t, own, string(decode(t, `"order":[],"merged":`+own+`,"result":1`).Filter().UserData()["merged"]))
	}
}
