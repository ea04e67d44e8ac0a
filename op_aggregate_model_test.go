package obsjson_test

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// This file holds Aggregate to a model that works with maps and the clock on the wall, and shares no code with it.

type modelReading struct {
	at              time.Time
	place, property string
	number          float64 // NaN for null
}

// modelPeriod spells the period of a time, which is a date where the readings have only dates and it is whole days.
func modelPeriod(at time.Time, o *aggregateOptions, areDates bool) string {
	switch {
	case areDates && o.Calendar != 0:
		at = time.Date(at.Year(), at.Month(), at.Day(), 0, 0, 0, 0, o.Zone)
	case !areDates && o.PeriodEnding:
		at = at.Add(-time.Second)
	}
	at = at.In(o.Zone)
	year, month, day := at.Date()
	switch o.Calendar {
	case obsjson.Hourly:
		return at.Add(-time.Duration(at.Minute()*60+at.Second()) * time.Second).Format(time.RFC3339)
	case obsjson.Daily:
	case obsjson.Weekly:
		for time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Weekday() != time.Monday {
			day--
		}
	case obsjson.Monthly:
		day = 1
	default:
		seconds := int64(o.Every / time.Second)
		if at = time.Unix(at.Unix()/seconds*seconds, 0); areDates && o.Every == 48*time.Hour {
			return at.UTC().Format(time.DateOnly)
		}
		return at.In(o.Zone).Format(time.RFC3339)
	}
	if at = time.Date(year, month, day, 0, 0, 0, 0, o.Zone); areDates {
		return at.Format(time.DateOnly)
	}
	return at.Format(time.RFC3339)
}

func modelStatistic(s obsjson.Statistic, readings []modelReading) float64 {
	readings = slices.DeleteFunc(slices.Clone(readings), func(r modelReading) bool { return math.IsNaN(r.number) })
	slices.SortStableFunc(readings, func(a, b modelReading) int { return a.at.Compare(b.at) })
	var numbers []float64
	var sum, east, north float64
	for _, r := range readings {
		numbers, sum = append(numbers, r.number), sum+r.number
		east, north = east+math.Sin(r.number*math.Pi/180), north+math.Cos(r.number*math.Pi/180)
	}
	n, sorted := len(numbers), slices.Sorted(slices.Values(numbers))
	if s == obsjson.StatCount {
		return float64(n)
	} else if n == 0 || s == obsjson.StatDirection && math.Hypot(east, north) < 1e-6 {
		return math.NaN()
	}
	return map[obsjson.Statistic]float64{
		obsjson.StatMean: sum / float64(n), obsjson.StatSum: sum, obsjson.StatMin: sorted[0],
		obsjson.StatMax:    sorted[n-1],
		obsjson.StatMedian: (sorted[(n-1)/2] + sorted[n/2]) / 2, obsjson.StatFirst: numbers[0],
		obsjson.StatLast: numbers[n-1], obsjson.StatDirection: math.Mod(math.Atan2(east, north)*180/math.Pi+360+1e-9,
			360),
	}[s]
}

// modelReadings has ties in time, nulls, a city for each place, and a buoy that drifts.
func modelReadings(t *testing.T, s sample.Source, areDates bool) (readings []modelReading, o *obsjson.Observation) {
	o = new(obsjson.Observation)
	start, step := day(sample.Pick(s, 7, 28)), sample.Pick(s, 30*time.Minute, 5*time.Hour)
	if areDates {
		step = 24 * time.Hour
	}
	for range 20 + s.IntN(80) {
		r := modelReading{start.Add(step * time.Duration(s.IntN(16))), sample.Pick(s, "pier", "buoy", "dam"),
			sample.Pick(s, "rain", "wind"), sample.Pick(s, math.NaN(), 90*float64(s.IntN(4)), float64(s.IntN(360)))}
		cell := obsjson.At(r.at.In(time.FixedZone("", 3600*s.IntN(2))), obsjson.Point(4, 45).Named(r.place),
			obsjson.Prop(r.property, "u"))
		if cell["city"] = obsjson.Text(r.place[:1]); r.place == "buoy" {
			cell["location"] = obsjson.Point(4+float64(r.at.Unix()%7)/1e5, 45).Named(r.place)
		}
		if areDates {
			cell["datation"] = obsjson.Instant(r.at.Format(time.DateOnly))
		}
		require.NoError(t, o.Add(cell, obsjson.Float(r.number)))
		readings = append(readings, r)
	}
	return readings, o
}

func TestAggregateAgreesWithANaiveModel(t *testing.T) {
	t.Parallel()
	all := append(slices.Clone(allStatistics), obsjson.StatDirection)
	for seed := range 3 * *seeds {
		s := sample.New(seed)
		areDates, isPooled := s.IntN(3) == 0, s.IntN(2) == 0
		readings, o := modelReadings(t, s, areDates)
		zone, err := time.LoadLocation(sample.Pick(s, "UTC", "Europe/Paris", "America/New_York", "Asia/Kolkata"))
		require.NoError(t, err)
		s.Shuffle(len(all), func(a, b int) { all[a], all[b] = all[b], all[a] })
		options := aggregateOptions{Zone: zone, PeriodEnding: s.IntN(2) == 0, Statistics: all[:4],
			ByProperty: map[string][]obsjson.Statistic{"wind": all[2:7]}, Calendar: obsjson.CalendarUnit(s.IntN(5))}
		if options.Calendar == 0 {
			options.Every = sample.Pick(s, 20*time.Minute, 6*time.Hour, 48*time.Hour)
		}
		if isPooled {
			options.Over = []string{"location"}
		}

		groups := map[[3]string][]modelReading{}
		for _, r := range readings {
			if isPooled {
				r.place = ""
			}
			key := [3]string{modelPeriod(r.at, &options, areDates), r.place, r.property}
			groups[key] = append(groups[key], r)
		}
		want, got := map[string]float64{}, map[string]float64{}
		for key, group := range groups {
			for _, statistic := range map[string][]obsjson.Statistic{"rain": all[:4], "wind": all[2:7]}[key[2]] {
				want[fmt.Sprint(key, statistic)] = modelStatistic(statistic, group)
			}
		}
		aggregated, _, err := o.Aggregate(&options)
		require.NoError(t, err)
		for _, row := range aggregated.Rows() {
			p, _ := row.Property()
			name, _ := row.Value("statistic").Text()
			require.Equal(t, name == "count", p.Unit == "")
			key := [3]string{row.Value("datation").InstantTexts()[0], row.Value("location").Name(), p.Type}
			got[fmt.Sprint(key, " ", name)] = aggregated.Floats()[len(got)]
		}
		require.Equal(t, slices.Sorted(maps.Keys(want)), slices.Sorted(maps.Keys(got)), "seed %d", seed)
		require.Len(t, got, aggregated.Len(), "seed %d", seed)
		require.InDeltaMapValues(t, want, got, 1e-6, "seed %d", seed)
	}
}
