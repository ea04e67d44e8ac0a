package obsjson_test

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// Append must do what Merge does, and leave every earlier copy as it was.
func TestAppendIsMergeInPlace(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, _ *obsjson.Observation) {
		options := &obsjson.MergeOptions{OnConflict: obsjson.Conflict(s.IntN(4)), DropRepeats: s.IntN(2) == 0}
		var all obsjson.Observation
		var copies, wanted []obsjson.Observation
		for range 12 {
			part := randomMessage(t, s, rows)
			want, wantErr := obsjson.Merge([]*obsjson.Observation{&all, part}, options)
			before := all
			if err := all.Append(part, options); wantErr != nil {
				require.Error(t, err, "%v", wantErr)
				want = &before
			} else {
				require.NoError(t, err)
			}
			require.Empty(t, all.Ilist.Diff(&want.Ilist, nil))
			require.Equal(t, want.Features(), all.Features())
			for _, row := range want.Rows() {
				got, _ := all.Lookup(row.Cell())
				result, _ := want.Lookup(row.Cell())
				require.True(t, got.Equal(result), "%v", row)
			}
			copies, wanted = append(copies, all), append(wanted, *want)
			if s.IntN(6) == 0 {
				all = copies[s.IntN(len(copies))]
			}
		}
		for i := range copies {
			require.Empty(t, copies[i].Ilist.Diff(&wanted[i].Ilist, nil))
			requireRoundTrips(t, &copies[i])
		}
	})
}

// randomMessage has a few of the rows, with other results or fewer features now and then.
func randomMessage(t *testing.T, s sample.Source, rows sample.Table) *obsjson.Observation {
	var b obsjson.Builder
	lacking := sample.Pick(s, append(slices.Sorted(maps.Keys(rows.Cells[0])), "", "", "", "", "")...)
	for range s.IntN(4) {
		row := s.IntN(min(len(rows.Cells), 8))
		for name, v := range rows.Cells[row] {
			if name != lacking {
				b.Set(name, v)
			}
		}
		require.NoError(t, b.Add(sample.Pick(s, rows.Results[row], rows.Results[row], obsjson.ESValue{},
			obsjson.Int(7))))
	}
	return b.Observation()
}

func TestAppendKeepsWhatMergeKeeps(t *testing.T) {
	parts := observations(t, []string{
		`"id":"a","datation":"2026-03-02T08:00Z","location":"p","result":1,"owner":"x"`,
		`"id":"b","datation":["2026-03-03","2026-03-04"],"location":"p","result":2,"index":[[0],[0]],"owner":"y"`,
		stationHeader + "q,3,4,Lyon\n",
		`"id":"b","name":"n","parameter":{"k":1},"owner":"y"`,
		`"datation":"2026-03-02T09:00+01:00","location":"p","result":3`,
	})
	options := &obsjson.MergeOptions{OnConflict: obsjson.KeepLast}
	var all obsjson.Observation
	for i, part := range parts {
		before := all
		require.NoError(t, all.Append(part, options))
		require.NoError(t, before.Append(decode(t, `"id":"elsewhere"`), nil))
		want, err := obsjson.Merge(parts[:i+1], options)
		require.NoError(t, err)
		requireSame(t, want, &all)
	}
	require.JSONEq(t, `[{"id":"b","userdata":{"owner":"y"}}]`, string(all.UserData()["merged"]))
	require.Contains(t, all.Values("datation"), obsjson.Instant("2026-03-04"))
	require.NoError(t, all.Append(&all, options))
	require.Equal(t, 3, all.Len())
}

func TestAppendRefusesAndChangesNothing(t *testing.T) {
	o := decode(t, `"location":"p","result":1,"owner":"x"`)
	before := encode(t, o, nil)
	for cause, part := range map[string]*obsjson.Observation{
		"has a result already": decode(t, `"id":"b","location":["q","p"],"result":[2,3]`), "nil": nil,
		"taken by both": decode(t, `"owner":"y","result":2,"order":["owner"]`),
		"MaxResults":    decode(t, `"location":["q","r","s"],"result":[2,3,4]`),
	} {
		require.ErrorContains(t, o.Append(part, &obsjson.MergeOptions{Limits: obsjson.Limits{MaxResults: 3}}), cause)
		require.Equal(t, before, encode(t, o, nil))
	}
}

func TestRepeatsAreDroppedAndConflictsRemain(t *testing.T) {
	parts := observations(t, []string{`"location":["p","q"],"result":[1,2]`,
		`"location":["q","r","r"],"result":[2,3,3]`})
	merged, err := obsjson.Merge(parts, &obsjson.MergeOptions{DropRepeats: true})
	require.NoError(t, err)
	require.Equal(t, "p 1; q 2; r 3", table(&merged.Ilist))
	require.ErrorContains(t, merged.Append(decode(t, `"location":"r","result":4`),
		&obsjson.MergeOptions{DropRepeats: true}),
		"has a result already")
}

// Copying the whole for each message would allocate sixteen times as much for four times the messages.
func TestAppendCostsWhatTheMessageDoes(t *testing.T) {
	for _, options := range []obsjson.MergeOptions{
		{OnConflict: obsjson.KeepLast}, {OnConflict: obsjson.KeepFirst},
		{OnConflict: obsjson.KeepBoth, DropRepeats: true},
	} {
		cost := func(count int) uint64 {
			var messages []*obsjson.Observation
			for i := range count {
				messages = append(messages,
					decode(t, fmt.Sprintf(`"id":"m%d","run":[%[1]d,%d],"f%d":1,"result":[%[1]d,null],`+
						`"order":["run","f%[3]d"]`, i, i+1, i/8%3)))
			}
			return allocated(func() {
				var all obsjson.Observation
				for _, message := range messages {
					if err := all.Append(message, &options); err != nil {
						t.Fatal(err)
					}
					all.Lookup(all.Row(0).Cell())
				}
			})
		}
		require.Less(t, cost(4000), 6*cost(1000), options)
	}
}

func TestACopyMayBeReadWhileTheListGrows(t *testing.T) {
	all := decode(t, `"run":0,"result":0,"order":["run"]`)
	var readers sync.WaitGroup
	for i := range 200 {
		part := decode(t, fmt.Sprintf(`"run":[0,%d],"result":[%[1]d,1],"order":["run"]`, i+1))
		require.NoError(t, all.Append(part, &obsjson.MergeOptions{OnConflict: obsjson.KeepLast}))
		readers.Add(1)
		go func(snapshot obsjson.Observation) {
			defer readers.Done()
			result, _ := snapshot.Lookup(obsjson.Cell{"run": obsjson.Int(0)})
			assert.Equal(t, []any{i + 2, float64(i + 1), obsjson.Int(int64(i + 1))},
				[]any{snapshot.Len(), snapshot.Floats()[0], result})
		}(*all)
	}
	readers.Wait()
}

func TestLookupSeesAFeatureThatAppendBrought(t *testing.T) {
	var o obsjson.Observation
	for i := range 200 {
		require.NoError(t, o.Add(obsjson.Cell{"n": obsjson.Int(int64(i))}, obsjson.Int(int64(i))))
	}
	_, found := o.Lookup(obsjson.Cell{"n": obsjson.Int(7)})
	require.True(t, found)
	earlier := o
	require.NoError(t, o.Append(decode(t, `"order":["n","late"],"n":[7],"late":["x"],"result":-1`), nil))
	for late, want := range map[obsjson.ESValue]int64{{}: 7, obsjson.Text("x"): -1} {
		result, found := o.Lookup(obsjson.Cell{"n": obsjson.Int(7), "late": late})
		require.True(t, found)
		require.Equal(t, obsjson.Int(want), result)
	}
	result, _ := earlier.Lookup(obsjson.Cell{"n": obsjson.Int(7)})
	require.Equal(t, obsjson.Int(7), result)
}
