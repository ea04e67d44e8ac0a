package obsjson_test

import (
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

var everyStatistic = []obsjson.Statistic{obsjson.StatMean, obsjson.StatMin, obsjson.StatMax, obsjson.StatSum,
	obsjson.StatCount, obsjson.StatMedian, obsjson.StatFirst, obsjson.StatLast, obsjson.StatDirection}

func newAggregator(t testing.TB, options *obsjson.AggregateOptions, parts ...*obsjson.Observation) *obsjson.Aggregator {
	t.Helper()
	a, err := obsjson.NewAggregator(options)
	require.NoError(t, err)
	for _, part := range parts {
		require.NoError(t, a.Add(part))
	}
	return a
}

// inPortions gives the rows to one Aggregator in portions of a size, or each portion to one of its own that is then
// marshalled and merged.
func inPortions(t *testing.T, o *obsjson.Observation, options *obsjson.AggregateOptions, size int,
	isShared bool) (*obsjson.Observation, []string, error) {
	t.Helper()
	chunks, err := o.Chunks(size)
	require.NoError(t, err)
	if !isShared {
		return newAggregator(t, options, chunks...).Result()
	}
	all := newAggregator(t, options)
	for _, chunk := range chunks {
		data, err := newAggregator(t, options, chunk).MarshalBinary()
		require.NoError(t, err)
		partial := newAggregator(t, options)
		require.NoError(t, partial.UnmarshalBinary(data))
		require.NoError(t, all.Merge(partial))
	}
	return all.Result()
}

func TestAnAggregatorGivesWhatAggregateDoes(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		if o = o.Filter(); o.Len() == 0 || o.Len() > 300 {
			return
		}
		options := sample.Pick(s, obsjson.AggregateOptions{}, obsjson.AggregateOptions{Calendar: obsjson.Yearly,
			Zone: paris, LocalTimes: true},
			obsjson.AggregateOptions{Every: time.Hour, MinCoverage: 0.5},
			obsjson.AggregateOptions{Over: o.Features()[:min(1, len(o.Features()))]})
		options.Statistics = everyStatistic
		want, _, wantErr := o.Aggregate(&options)
		for _, isShared := range []bool{false, true} {
			got, _, err := inPortions(t, o, &options, 1+s.IntN(20), isShared)
			if require.Equal(t, wantErr == nil, err == nil, "%v, %v", wantErr, err); err == nil {
				require.Empty(t, got.Diff(want, nil))
			}
		}
	})
}

// harbour has a fixed station in a city, two that share a name, and a buoy, with a reading for each of so many minutes.
func harbour(t testing.TB, minutes int) *obsjson.Observation {
	t.Helper()
	var b obsjson.Builder
	for minute := range minutes {
		places := []obsjson.ESValue{obsjson.Point(1, 1).Named("Roof"), obsjson.Point(2, 2).Named("Twin"),
			obsjson.Point(3, 3).Named("Twin"), obsjson.Point(float64(minute)/1e4, 4).Named("Buoy")}
		for i, place := range places {
			b.Set(obsjson.KeyDatation, obsjson.Time(time.Unix(1_772_409_600+60*int64(minute), 0).UTC()))
			b.Set(obsjson.KeyLocation, place)
			b.Set("city", obsjson.Text(strconv.Itoa(i/2)))
			require.NoError(t, b.Add(obsjson.Float(math.Round(1e3*math.Sin(float64(minute+i)))/10)))
		}
	}
	return b.Observation()
}

func TestASampleOfManyRowsLeadsToTheSameGroups(t *testing.T) {
	o := harbour(t, 6000)
	for _, options := range []obsjson.AggregateOptions{{Calendar: obsjson.Daily},
		{Calendar: obsjson.Daily, Over: []string{"location"}}} {
		want, _, err := o.Aggregate(&options)
		require.NoError(t, err)
		for _, size := range []int{333, 5000, o.Len()} {
			got, _, err := inPortions(t, o, &options, size, size == 5000)
			require.NoError(t, err)
			require.Empty(t, got.Diff(want, nil))
		}
	}
}

func TestAnAggregatorKeepsNoMoreForMoreRows(t *testing.T) {
	size := func(minutes int) int {
		data, err := newAggregator(t, &obsjson.AggregateOptions{Calendar: obsjson.Yearly},
			harbour(t, minutes)).MarshalBinary()
		require.NoError(t, err)
		return len(data)
	}
	require.Less(t, size(20_000), size(2000)*5/4)
}

func TestWhatAnAggregatorRefuses(t *testing.T) {
	daily := &obsjson.AggregateOptions{Calendar: obsjson.Daily}
	a := newAggregator(t, daily, harbour(t, 3))
	data, err := a.MarshalBinary()
	require.NoError(t, err)
	require.ErrorContains(t, newAggregator(t, nil).Merge(a), "other options")
	require.ErrorContains(t, newAggregator(t, nil).UnmarshalBinary(data), "other options")
	require.Error(t, a.Merge(a))
	require.Error(t, a.Add(nil))
	for length := range data {
		require.Error(t, a.UnmarshalBinary(data[:length]))
	}
	require.ErrorIs(t, newAggregator(t, &obsjson.AggregateOptions{Limits: obsjson.Limits{MaxResults: 5}}).Add(harbour(t,
		3)), obsjson.ErrLimit)
}

var goldenAggregation = &obsjson.AggregateOptions{Calendar: obsjson.Daily, Statistics: everyStatistic}

func TestTheGoldenPartialAggregateOpens(t *testing.T) {
	a := newAggregator(t, goldenAggregation)
	require.NoError(t, a.UnmarshalBinary(fixture(t, "golden/harbour.partial")))
	got, _, err := a.Result()
	require.NoError(t, err)
	want, _, err := harbour(t, 3).Aggregate(goldenAggregation)
	require.NoError(t, err)
	require.Empty(t, got.Diff(want, nil))
}

func FuzzPartialAggregate(f *testing.F) {
	f.Add(fixture(f, "golden/harbour.partial"))
	f.Fuzz(func(t *testing.T, data []byte) {
		a, all := newAggregator(t, goldenAggregation), newAggregator(t, goldenAggregation, harbour(t, 1))
		if err := a.UnmarshalBinary(data); err != nil {
			requireOurError(t, err)
			return
		}
		require.NoError(t, all.Merge(a))
		for _, either := range []*obsjson.Aggregator{a, all} {
			if _, _, err := either.Result(); err != nil {
				requireOurError(t, err)
			}
		}
	})
}
