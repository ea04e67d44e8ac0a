package obsjson_test

import (
	"fmt"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func merge(t *testing.T, parts ...string) *obsjson.Observation {
	t.Helper()
	merged, err := obsjson.Merge(observations(t, parts), nil)
	require.NoError(t, err)
	requireRoundTrips(t, merged)
	return merged
}

func observations(t *testing.T, texts []string) (parts []*obsjson.Observation) {
	t.Helper()
	for _, text := range texts {
		if strings.HasPrefix(text, `"`) {
			parts = append(parts, decode(t, text))
		} else {
			o, _ := readCSV(t, text, nil)
			parts = append(parts, o)
		}
	}
	return parts
}

const stationHeader = "station,longitude,latitude,city\n"

func TestStationListsMergeLineByLine(t *testing.T) {
	const p, q, r, s = `{"p":[1,2]}`, `{"q":[3,4]}`, `{"r":[5,6]}`, `{"s":[7,8]}`
	coupled := func(locations, cities string) string {
		return `"order":["location","city"],"location":[` + locations + `],"city":[` + cities +
			`],"coupled":{"city":"location"}`
	}
	for _, c := range []struct {
		parts []string
		want  string
	}{
		{[]string{stationHeader + "p,1,2,A\nq,3,4,B\nr,5,6,A\n"}, coupled(p+","+q+","+r, `"A","B","A"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,B\n", stationHeader + "r,5,6,B\nq,3,4,B\ns,7,8,A\n"},
			coupled(p+","+q+","+r+","+s, `"A","B","B","A"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", stationHeader + "r,5,6,B\n"},
			coupled(p+","+q+","+r, `"A","A","B"`)},
		{[]string{stationHeader + "p,1,2,A\n", stationHeader + "q,3,4,B\n", stationHeader + "p,1,2,C\n"},
			coupled(p+","+q+","+p, `"A","B","C"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", stationHeader + "r,5,6,B\nr,5,6,C\n"},
			coupled(p+","+q+","+r+","+r, `"A","A","B","C"`)},
		{[]string{stationHeader + "p,1,2,A\nq,3,4,A\n", "station,lon,lat\nr,5,6\n"},
			coupled(p+","+q+","+r, `"A","A",null`)},
		{[]string{stationHeader + "p,1,2,A\n", stationHeader + "q,3,4,A\n"},
			`"order":["location","city"],"location":[` + p + "," + q + `],"city":["A"]`},
		{[]string{`"datation":["a","b"],"location":["p","q"]`, `"datation":["b","c"],"location":"r"`},
			`"datation":["a","b","c"],"location":["p","q","r"]`},
		{
			[]string{`"datation":["a","b"],"location":["p","q"]`,
				`"datation":["c","d"],"location":["r","s"],"coupled":{"location":"datation"}`},
			`"datation":["a","a","b","b","c","d"],"location":["p","q","p","q","r","s"],` +
				`"coupled":{"location":"datation"}`,
		},
	} {
		require.Equal(t, c.want, members(t, merge(t, c.parts...)))
	}
}

func TestAStationListAmongResultsGivesRowsWithoutOne(t *testing.T) {
	const readings = `"location":"p","result":1`
	for stations, want := range map[string]string{
		`"location":["p","q"],"city":["A","B"],"coupled":{"city":"location"}`: "null p 1; A p null; B q null",
		`"location":["p","q"],"city":["A"]`:                                   "null p 1; A p null; A q null",
		`"location":"q","city":["A"]`:                                         "null p 1; A q null",
		`"location":["p","q"],"property":["x","y"]`:                           "p null 1",
	} {
		require.Equal(t, want, table(&merge(t, readings, stations).Ilist), stations)
	}
}

func TestMergePolicies(t *testing.T) {
	parts := []*obsjson.Observation{
		decode(t, `"datation":["2026-03-02T00:00Z","b","c"],"result":[1,null,3]`),
		decode(t, `"datation":["d","c","b","2026-03-02T01:00+01:00"],"result":[40,null,20,10]`),
	}
	for policy, want := range map[obsjson.Conflict]string{
		obsjson.KeepFirst: "2026-03-02T00:00:00Z 1; b 20; c 3; d 40",
		obsjson.KeepLast:  "2026-03-02T01:00:00+01:00 10; b 20; c 3; d 40",
		obsjson.KeepBoth:  "2026-03-02T00:00:00Z 1; b null; c 3; d 40; c null; b 20; 2026-03-02T01:00:00+01:00 10",
	} {
		merged, err := obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: policy})
		require.NoError(t, err)
		require.Equal(t, want, table(&merged.Ilist))
	}
	_, err := obsjson.Merge(parts, nil)
	require.ErrorContains(t, err, `parts 1 and 2 both hold the cell {datation="2026-03-02T01:00:00+01:00"}`)
	_, err = obsjson.Merge([]*obsjson.Observation{nil}, nil)
	require.ErrorContains(t, err, "part 1 is nil")
	_, err = obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: 9})
	require.ErrorContains(t, err, "unknown")
}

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

func TestMergeUndoesSplit(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		size, options := 1+s.IntN(7), &obsjson.MergeOptions{}
		if sharesCells(rows) {
			options.OnConflict = obsjson.KeepBoth
		}
		chunks, err := o.Chunks(size)
		require.NoError(t, err)
		for _, chunk := range chunks {
			require.LessOrEqual(t, chunk.Len(), size)
		}
		merged, err := obsjson.Merge(chunks, options)
		require.NoError(t, err)
		requireSame(t, o, merged)
		for _, name := range o.Features() {
			parts, err := o.SplitBy(name)
			require.NoError(t, err)
			merged, err := obsjson.Merge(parts, nil)
			require.NoError(t, err)
			require.Empty(t, merged.Diff(o, &obsjson.DiffOptions{AnyOrder: true}))
		}
		if len(o.Features()) > 0 {
			twice, err := obsjson.Merge([]*obsjson.Observation{o, o},
				&obsjson.MergeOptions{OnConflict: obsjson.KeepFirst})
			require.NoError(t, err)
			requireSame(t, o, twice)
		}
	})
}
