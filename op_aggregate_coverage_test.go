package obsjson_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// Stations with their own steps, clocks that waver, repeats and nulls each have so many good steps in a day.
func TestCoverageIsTheShareOfASeriesOwnSteps(t *testing.T) {
	for seed := range *seeds {
		s := sample.New(seed)
		var o obsjson.Observation
		want := map[string]bool{}
		for _, perDay := range []int{12, 24, 144} {
			place, step := fmt.Sprint(perDay), 24*time.Hour/time.Duration(perDay)
			for d := 1; d <= 3; d++ {
				good := perDay*3/4 + s.IntN(3) - 1
				want[fmt.Sprint(place, day(d))] = 4*good >= 3*perDay
				for i, slot := range s.Perm(perDay) {
					at := day(d).Add(step*time.Duration(slot) + time.Duration(s.IntN(4)*(seed%2))*time.Second)
					for range sample.Pick(s, 1, 1, 2) {
						if cell := obsjson.At(at, obsjson.Text(place), obsjson.Text("t")); i < good {
							require.NoError(t, o.Add(cell, obsjson.Int(1)))
						} else if seed%3 == 0 {
							require.NoError(t, o.Add(cell, obsjson.ESValue{}))
						}
					}
				}
			}
		}
		aggregated, _, err := o.Aggregate(&aggregateOptions{Calendar: obsjson.Daily, MinCoverage: 0.75})
		require.NoError(t, err)
		got := map[string]bool{}
		for _, row := range aggregated.Rows() {
			at, _ := row.Time()
			got[fmt.Sprint(row.Value("location").Name(), at)] = !row.Result().IsNull()
		}
		require.Equal(t, want, got, "seed %d", seed)
	}
}

func TestCoverage(t *testing.T) {
	least := func(share float64, statistics ...obsjson.Statistic) aggregateOptions {
		return aggregateOptions{Calendar: obsjson.Daily, MinCoverage: share, Statistics: statistics}
	}
	pooled, yearly := least(0.75), aggregateOptions{Calendar: obsjson.Yearly, MinCoverage: 1}
	pooled.Over = []string{"location"}
	half := fromLines(t, "time,value;D00:00Z,1;D06:00Z,3")
	months := `"datation":[` + repeated(9, `"2026-0%n-01"`) + `,"2026-10-01","2026-11-01","2026-12-01"],"result":[` +
		repeated(11, "1")
	requireAggregates(t, map[string]aggregateCase{
		"unasked":      {half, least(0), "2", []string{`periods .* all the same \(1 of 1\)`}},
		"at the share": {half, least(0.5), "2", nil},
		"the count stays": {half, least(0.51, obsjson.StatMax, obsjson.StatCount), "max null; count 2",
			[]string{`periods .* under 51% .* null \(1 of 1\)`}},
		"stations in turn": {fromLines(t, "time,place,value;D00:00Z,p,1;D06:00Z,p,1;D12:00Z,q,3;D18:00Z,q,3"), pooled,
			"2", nil},
		"one reading": {fromLines(t, "time,place,value;D00:00Z,p,1;D12:00Z,p,1;D00:00Z,q,3"), least(0.75),
			"p 1; q null",
			[]string{"periods"}},
		"one time": {fromLines(t, "time,value;D00:00Z,1"), least(0.75), "1", []string{"warning: .* only one time"}},
		"intervals": {fromLines(t, "time,value;D00:00Z/D01:00Z,1;D01:00Z/D20:00Z,3;E00:00Z/E09:00Z,5"), least(0.75),
			"2; 2026-03-03T00:00:00Z null", []string{"periods"}},
		"twelve months": {decode(t, months+",1]"), yearly, "2026-01-01 1", nil},
		"eleven":        {decode(t, months+",null]"), yearly, "2026-01-01 null", []string{"periods"}},
		"events": {fromLines(t, "time,value;D00:00Z,1;D00:01Z,1;D00:09Z,1;D00:30Z,1;D02:00Z,1"), least(0), "1",
			nil},
	})
}
