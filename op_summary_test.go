package obsjson_test

import (
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestSummarize(t *testing.T) {
	o := decode(t, `"datation":["2026-03-01","2026-03-02","2026-03-03","2026-03-05"],"location":["p","q"],
		"property":"t","result":[1,"fog",8,null,4.5,{"<":1},1,"fog"]`)
	s := o.Summarize(nil)
	require.Equal(t, obsjson.TimeSummary{Count: 4, Step: 24 * time.Hour, IsRegular: true, Absent: 1}, s.Times)
	require.Equal(t, []string{"property", "location"}, s.SplitBy)
	require.Len(t, s.Series, 2)
	p, q := s.Series[0], s.Series[1]
	require.Equal(t, `"p" 4 0 1 8 [1 8 4.5 NaN 1]`, fmt.Sprint(p.Cell["location"], p.Count, p.Missing, p.Min, p.Max,
		p.Means(9)))
	require.Equal(t, `3 1 3 ["fog" {"<":1}]`, fmt.Sprint(q.Count, q.Missing, q.OtherCount, q.Others))
	require.True(t, math.IsNaN(q.Min))
	require.Nil(t, obsjson.SeriesSummary{}.Means(3))

	s = o.Summarize(&obsjson.SummaryOptions{MaxSeries: 1})
	require.Equal(t, []string{"location"}, s.Pooled)
	require.EqualValues(t, 7, s.Series[0].Count)
}

func TestASummaryCountsEveryResultOnce(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		var count int64
		for _, series := range o.Summarize(&obsjson.SummaryOptions{MaxSeries: 1000}).Series {
			count += series.Count
			require.LessOrEqual(t, len(series.Means(8)), 8)
		}
		require.Len(t, positionsWhere(rows, func(i int) bool { return !rows.Results[i].IsNull() }), int(count))
	})
}
