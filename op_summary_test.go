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

func TestAStepMayBeAFractionOfASecond(t *testing.T) {
	o := decode(t, `"datation":["2026-03-02T08:00:00.75Z","2026-03-02T08:00:01Z","2026-03-02T08:00:01.25Z",
		"2026-03-02T08:00:02Z"],"result":[1,2,3,4]`)
	require.Equal(t, obsjson.TimeSummary{Count: 4, Step: time.Second / 4, IsRegular: true, Absent: 2},
		o.Summarize(nil).Times)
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

// network has stations that report each hour, each a little after the one before, for as long as they live.
func network(t *testing.T, stations int, apart, jitter time.Duration,
	hoursOf func(station int) int) *obsjson.Observation {
	var o obsjson.Observation
	for station := range stations {
		for hour := range hoursOf(station) {
			at := day(1).Add(time.Duration(hour)*time.Hour + time.Duration(station)*apart +
				time.Duration(hour*hour%7)*jitter)
			require.NoError(t, o.Add(obsjson.At(at, obsjson.Text(fmt.Sprint("s", station)), obsjson.Text("t")),
				obsjson.Int(1)))
		}
	}
	return &o
}

func TestStationsThatDieAreMissingHoweverTheyArePolled(t *testing.T) {
	for _, apart := range []time.Duration{0, 5 * time.Second, 40 * time.Second} {
		for _, jitter := range []time.Duration{0, 100 * time.Millisecond} {
			s := network(t, 70, apart, jitter,
				func(station int) int { return 2 + 22*min(1, (station+1)%10/9) }).Summarize(nil)
			require.Equal(t, []string{"location"}, s.Pooled)
			require.InDelta(t, time.Hour, s.Times.Step, float64(time.Second), "%v, %v", apart, jitter)
			require.Equal(t, []int64{0, 294, 1386}, []int64{s.Times.Absent, s.Series[0].Count, s.Series[0].Missing},
				"%v, %v", apart, jitter)
		}
	}
}

func TestTheAbsentStepsAreCountedInFull(t *testing.T) {
	o := decode(t, `"datation":["2026-01-01T00:00:00Z","2026-01-01T00:00:01Z","2026-01-01T00:00:02Z",
		"2026-01-01T00:00:03Z","2027-01-01T00:00:03Z"],"result":[1,2,3,4,5]`)
	require.EqualValues(t, 365*86400-1, o.Summarize(nil).Times.Absent)
	polled := network(t, 3, 5*time.Second, 0, func(int) int { return 9 })
	s := polled.Filter(obsjson.Where(func(r obsjson.Row) bool {
		at,
			_ := r.Time()
		return at.Hour() != 4
	})).Summarize(nil)
	require.Equal(t, obsjson.TimeSummary{Count: 24, Step: time.Hour, IsRegular: true, Absent: 1}, s.Times)
	require.Len(t, s.Series[0].Means(32), 9)
}
