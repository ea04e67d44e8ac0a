package obsjson_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

type aggregateOptions = obsjson.AggregateOptions

func aggregate(t *testing.T, o *obsjson.Observation, options aggregateOptions) (rows, notes string) {
	t.Helper()
	aggregated, all, err := o.Aggregate(&options)
	require.NoError(t, err)
	requireRoundTrips(t, aggregated)
	requireCSVRoundTripsIfAny(t, aggregated)
	// See TestCoverage.
	all = slices.DeleteFunc(all, func(note string) bool { return strings.Contains(note, "MinCoverage") })
	return table(&aggregated.Ilist), strings.Join(all, "\n")
}

func requireCSVRoundTripsIfAny(t *testing.T, o *obsjson.Observation) {
	if o.Len() > 0 {
		requireCSVRoundTrips(t, o)
	}
}

var allStatistics = []obsjson.Statistic{obsjson.StatMean, obsjson.StatMin, obsjson.StatMax, obsjson.StatSum,
	obsjson.StatCount, obsjson.StatMedian, obsjson.StatFirst, obsjson.StatLast}

func TestEachStatistic(t *testing.T) {
	o := decode(t, `"datation":["2026-03-05","2026-03-02","2026-03-09","2026-03-07",
		"2026-03-01","2026-03-03","2026-04-01"],
		"result":[1,9,3,4,null,{"<":0.5},null]`)
	rows, notes := aggregate(t, o, aggregateOptions{Calendar: obsjson.Monthly, Statistics: allStatistics})
	require.Equal(t, strings.NewReplacer("M", "2026-03-01", "A", "2026-04-01").Replace(
		"M mean 4.25; M min 1; M max 9; M sum 17; M count 4; M median 3.5; M first 9; M last 3; "+
			"A mean null; A min null; A max null; A sum null; A count 0; A median null; A first null; A last null"),
		rows)
	require.Equal(t, `results that are no plain numbers are skipped (1), such as {datation="2026-03-03"}: {"<":0.5}`,
		notes)
	rows, _ = aggregate(t, decode(t, `"result":[9007199254740993,9007199254740992,1e308,1e308]`),
		aggregateOptions{Statistics: allStatistics[:2]})
	require.Equal(t, "mean 5e307; min 9007199254740992", rows)
}

func TestDaysOfOtherLengths(t *testing.T) {
	for _, c := range []struct{ zone, from, want string }{
		{"Europe/Paris", "2026-03-28T23:00:00Z", "[[2026-03-29T00:00:00+01:00,2026-03-30T00:00:00+02:00]] 23"},
		{"Europe/Paris", "2026-10-24T22:00:00Z", "[[2026-10-25T00:00:00+02:00,2026-10-26T00:00:00+01:00]] 25"},
		// Here the clocks change at midnight.
		{"America/Sao_Paulo", "2018-11-04T03:00:00Z", "[[2018-11-04T01:00:00-02:00,2018-11-05T00:00:00-02:00]] 23"},
		{"America/Sao_Paulo", "2018-02-17T02:00:00Z", "[[2018-02-17T00:00:00-02:00,2018-02-18T00:00:00-03:00]] 25"},
		{"America/Havana", "2026-11-01T04:00:00Z", "[[2026-11-01T00:00:00-04:00,2026-11-02T00:00:00-05:00]] 25"},
	} {
		zone, err := time.LoadLocation(c.zone)
		require.NoError(t, err)
		from, _ := obsjson.Instant(c.from).Time()
		var o obsjson.Observation
		for hour := range 30 {
			require.NoError(t, o.Add(obsjson.Cell{"datation": obsjson.Time(from.Add(time.Duration(hour) * time.Hour))},
				obsjson.Int(1)))
		}
		options := aggregateOptions{Calendar: obsjson.Daily, Zone: zone, AsIntervals: true,
			Statistics: allStatistics[3:4]}
		rows, _ := aggregate(t, &o, options)
		require.Equal(t, c.want, strings.Split(rows, "; ")[0])
		options.Calendar = obsjson.Hourly
		rows, _ = aggregate(t, &o, options)
		require.Equal(t, 30, strings.Count(rows, "]] 1"))
	}
}

func TestPeriodsAndFeatures(t *testing.T) {
	west, india := time.FixedZone("", -5*3600), time.FixedZone("", 5*3600+1800)
	for _, c := range []struct {
		members, rows, note string
		options             aggregateOptions
	}{
		{members: `"datation":["2026-03-02T08:20Z","1969-12-31T23:59Z","2026-03-02T09:29+01:00"],"result":[1,2,4]`,
			options: aggregateOptions{Every: 15 * time.Minute},
			rows:    "1969-12-31T23:45:00Z 2; 2026-03-02T08:15:00Z 2.5"},
		{members: `"datation":"2026-03-02T08:20Z","result":1`, options: aggregateOptions{Every: 7 * 24 * time.Hour},
			rows: "2026-02-26T00:00:00Z 1"},
		{members: `"datation":"2026-03-02T08:20Z","result":1`,
			options: aggregateOptions{Calendar: obsjson.Hourly, Zone: india},
			rows:    "2026-03-02T13:00:00+05:30 1"},
		{members: `"datation":"2026-03-02T08:20","result":1`, options: aggregateOptions{Calendar: obsjson.Yearly},
			rows: "2026-01-01T00:00:00 1"},
		{members: `"datation":"2026-03-02T01:00","result":1`,
			options: aggregateOptions{Calendar: obsjson.Daily, Zone: west},
			rows:    "2026-03-01T00:00:00-05:00 1", note: "count as UTC"},
		{members: `"datation":"2026-03-01","result":1`, rows: "[[2026-03-01,2026-04-01]] 1",
			options: aggregateOptions{Calendar: obsjson.Monthly, Zone: west, AsIntervals: true}},
		{members: `"datation":"2016-12-31T23:59:60Z","result":1`, options: aggregateOptions{Calendar: obsjson.Yearly},
			rows: "2016-01-01T00:00:00Z 1"},
		{members: `"datation":[[["2026-03-02T23:00Z","2026-03-03T00:00Z"]],[["2026-03-02T23:00Z","2026-03-03T01:00Z"]]],
			"result":[1,2]`, options: aggregateOptions{Calendar: obsjson.Daily}, rows: "2026-03-02T00:00:00Z 1.5",
			note: "count in that one alone (1)"},
		{members: `"datation":["noon","2026-03-02"],"result":[1,2]`, options: aggregateOptions{Calendar: obsjson.Daily},
			rows: "2026-03-02 2", note: "rows without a time are skipped (1)"},
		{members: `"datation":"noon","result":1`, options: aggregateOptions{Calendar: obsjson.Daily},
			note: "without a time"},
		{members: `"datation":["2026-03-03","2026-03-02"],"location":["p","q"],"result":[1,2,3,4]`,
			options: aggregateOptions{Over: []string{"datation"}, Statistics: allStatistics[7:]}, rows: "p 1; q 2"},
		{members: `"location":["p","q"],"property":[{"prp":"t","unit":"K"},{"prp":"t","unit":"Cel"}],
			"result":[1,2,3,4]`,
			options: aggregateOptions{Over: []string{"property"}}, rows: "p 1.5; q 3.5",
			note: `several units: "K", "Cel"`},
		{members: `"datation":"2026-03-02","n":[1,2,3],"result":[1,2,3]`,
			options: aggregateOptions{Calendar: obsjson.Daily},
			rows:    "2026-03-02 1 1; 2026-03-02 2 2; 2026-03-02 3 3"},
		{members: `"datation":["2026-03-02","2026-03-03"],"n":[1,2],"depth":[5,9],"result":[1,2,3,4],
			"order":["datation","n","depth"],"coupled":{"n":"datation"}`,
			options: aggregateOptions{Calendar: obsjson.Yearly},
			rows:    "2026-01-01 5 1 1; 2026-01-01 9 1 2; 2026-01-01 5 2 3; 2026-01-01 9 2 4",
			note:    `differ in "n" are`},
		{members: `"datation":["2026-03-02","2026-03-03"],"location":[[1,2],[3,4]],"property":["a","b"],
			"result":[1,2,3,4],"coupled":{"location":"datation"}`,
			options: aggregateOptions{Over: []string{"datation"}},
			rows:    "[1,2] a 1; [1,2] b 2; [3,4] a 3; [3,4] b 4", note: `differ in "location" are`},
		{members: `"datation":["2026-03-02","2026-03-03"],"n":[1,2],"result":[1,2],"order":["datation","n"],
			"coupled":{"n":"datation"}`, options: aggregateOptions{Calendar: obsjson.Daily},
			rows: "2026-03-02 1 1; 2026-03-03 2 2"},
		{members: `"datation":["2026-03-01","2026-03-02","2026-03-08","2027-01-03"],"result":[1,2,4,5]`,
			options: aggregateOptions{Calendar: obsjson.Weekly}, rows: "2026-02-23 1; 2026-03-02 3; 2026-12-28 5"},
		{members: `"name":"empty"`, options: aggregateOptions{Calendar: obsjson.Daily}},
	} {
		rows, notes := aggregate(t, decode(t, c.members), c.options)
		require.Equal(t, c.rows, rows, c.members)
		require.Contains(t, notes, c.note)
		require.Equal(t, c.note == "", notes == "", notes)
	}
}

func TestAggregateRefuses(t *testing.T) {
	o := decode(t, `"location":"p","result":1`)
	for cause, options := range map[string]aggregateOptions{
		"no feature \"datation\"": {Every: time.Hour}, "no feature \"depth\"": {Over: []string{"depth"}},
		"either a duration": {Every: time.Hour, Calendar: obsjson.Daily}, "need a period": {AsIntervals: true},
		"from 0 to 1":  {Every: 1, MinCoverage: 75},
		"of their own": {Over: []string{"property"}, ByProperty: map[string][]obsjson.Statistic{"t": nil}},
		"Statistic(9)": {Statistics: []obsjson.Statistic{9}}, "left out": {Every: 1, Over: []string{"datation"}},
	} {
		_, _, err := o.Aggregate(&options)
		require.ErrorContains(t, err, cause)
	}
	_, _, err := decode(t, `"datation":"9999-12-31","result":1`).Aggregate(&aggregateOptions{Calendar: obsjson.Daily,
		AsIntervals: true})
	require.ErrorContains(t, err, "years 0 to 9999")
}

func TestAggregateCountsEveryNumberOnce(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		over := slices.DeleteFunc(o.Features(), func(string) bool { return s.IntN(2) == 0 })
		kept := slices.DeleteFunc(o.Features(), func(name string) bool { return slices.Contains(over, name) })
		counted, _, err := o.Aggregate(&aggregateOptions{Over: over, Keep: kept, Statistics: allStatistics[4:5]})
		require.NoError(t, err)
		// The least number is of the same groups, and leaves the units in their properties.
		groups, _, err := o.Aggregate(&aggregateOptions{Over: over, Keep: kept, Statistics: allStatistics[1:2]})
		require.NoError(t, err)
		want := make([]float64, counted.Len())
		var cells []obsjson.Cell
		for _, row := range groups.Rows() {
			cells = append(cells, row.Cell())
		}
		for i, cell := range rows.Cells {
			cell = maps.Clone(cell)
			maps.DeleteFunc(cell, func(name string, _ obsjson.ESValue) bool { return slices.Contains(over, name) })
			group := slices.IndexFunc(cells, func(own obsjson.Cell) bool { return sameCell(own, cell) })
			if group < 0 { // so its place goes by its name
				group = slices.IndexFunc(cells, func(own obsjson.Cell) bool {
					named := maps.Clone(cell)
					named["location"] = own["location"]
					return own["location"].Name() == cell["location"].Name() && sameCell(own, named)
				})
			}
			require.GreaterOrEqual(t, group, 0, "%v is not among %v", cell, cells)
			if _, isNumber := rows.Results[i].Float(); isNumber && rows.Results[i].Name() == "" {
				want[group]++
			}
		}
		require.Equal(t, want, counted.Floats())
	})
}
