package obsjson_test

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func of(statistics ...obsjson.Statistic) aggregateOptions {
	return aggregateOptions{Statistics: statistics}
}

func TestDirections(t *testing.T) {
	series := func(property, results string) *obsjson.Observation {
		var numbers []float64
		require.NoError(t, json.Unmarshal([]byte(results), &numbers))
		return decode(t, `"property":`+property+`,"result":`+results+`,"index":[[`+repeated(len(numbers), "0")+`]]`)
	}
	circular, warning := of(obsjson.StatDirection), []string{"warning: a plain mean"}
	requireAggregates(t, map[string]aggregateCase{
		"across north": {series(`"wd"`, "[359,1]"), circular, "wd 0", nil},
		"just before":  {series(`"wd"`, "[350,0]"), circular, "wd 355", nil},
		"cancelling":   {series(`"wd"`, "[0,120,240]"), circular, "wd null", nil},
		"radians":      {series(`{"prp":"a","unit":"rad"}`, "[1,2]"), circular, "{prp:a,unit:rad} 1.5", nil},
		"by its name":  {series(`"WindDir"`, "[10,20]"), of(), "WindDir 15", warning},
		"by its unit": {series(`{"prp":"風向","unit":"°"}`, "[200,220]"), of(obsjson.StatMedian), "{prp:風向,unit:°} 210",
			warning},
		"by its leaps":  {series(`"tuuli"`, "[359,1]"), of(), "tuuli 180", warning},
		"a temperature": {series(`{"prp":"t","unit":"°"}`, "[10,20]"), of(), "{prp:t,unit:°} 15", nil},
		"radiation":     {series(`{"prp":"dir","unit":"W/m2"}`, "[359,1]"), of(), "{prp:dir,unit:W/m2} 180", nil},
		"off the scale": {series(`"n"`, "[401,1]"), of(), "n 201", nil},
		"no mean":       {series(`"wd"`, "[359,1]"), of(obsjson.StatMax), "wd 359", nil},
	})
}

func TestIntegersStayExact(t *testing.T) {
	options := of(obsjson.StatSum, obsjson.StatMean, obsjson.StatMedian)
	for results, want := range map[string]string{
		"9007199254740991,1,1": "sum 9007199254740993; mean 3002399751580331; median 1",
		"9007199254740993,9007199254740997": "sum 18014398509481990; mean 9007199254740995; median " +
			"9007199254740995",
		"9007199254740993,-9007199254740992.0":   "sum 1; mean 0.5; median 0.5",
		"9007199254740993,0.5,-9007199254740993": "sum 0.5; mean 0.16666666666666666; median 0.5",
		"1e30,9007199254740993,1e30":             "sum 2.000000000000009e30; mean 6.666666666666697e29; median 1e30",
	} {
		rows, _ := aggregate(t, decode(t, `"result":[`+results+`]`), options)
		require.Equal(t, want, rows)
	}
}

func TestEachPropertyHasItsOwnStatistics(t *testing.T) {
	o := decode(t, `"location":["p","q"],"property":[{"prp":"t","unit":"K","uncertainty":1},{"prp":"t","unit":"Cel"},
		{"roof":{"prp":"rain","unit":"mm"}}],"result":[1,2,3,4,5,6]`)
	by := func(name string, s obsjson.Statistic, rest obsjson.Statistic) aggregateOptions {
		return aggregateOptions{Over: []string{"location"}, Statistics: []obsjson.Statistic{rest},
			ByProperty: map[string][]obsjson.Statistic{name: {s}}}
	}
	const means = "{prp:t,unit:K,uncertainty:1} mean 2.5; {prp:t,unit:Cel} mean 3.5; "
	requireAggregates(t, map[string]aggregateCase{
		"by type": {o, by("rain", obsjson.StatSum, obsjson.StatMean), means + "{roof:{prp:rain,unit:mm}} sum 9", nil},
		"by name": {o, by("roof", obsjson.StatCount, obsjson.StatMean), means + "{roof:{prp:rain}} count 2", nil},
		"misspelt": {o.Filter(obsjson.OfProperty("rain")), by("rian", obsjson.StatSum, obsjson.StatMin),
			"{roof:{prp:rain,unit:mm}} 3", []string{`warning: no property is "rian"`}},
	})
	counted, _, err := o.Aggregate(&aggregateOptions{Statistics: allStatistics[4:5]})
	require.NoError(t, err)
	require.Len(t, counted.Values("property"), 3, "the counts of two units must not share a cell")
}

func TestTheParametersRecordTheStatisticAndThePeriod(t *testing.T) {
	o := decode(t, `"parameter":{"a":1},"datation":"2026-03-02","location":"p","result":1`)
	for _, c := range []struct {
		options aggregateOptions
		want    string
		notes   int
	}{
		{aggregateOptions{Every: 90 * time.Minute}, `map[a:1 period:"PT90M" statistic:"mean"]`, 0},
		{aggregateOptions{Over: []string{"location"}}, `map[a:1 period:"PT90M" statistic:"mean"]`, 0},
		{aggregateOptions{Calendar: obsjson.Daily, Statistics: allStatistics[2:3]},
			`map[a:1 period:"P1D" statistic:"max"]`, 2},
		{aggregateOptions{Over: []string{"datation"}, Statistics: allStatistics[:2]}, `map[a:1]`, 2},
	} {
		var notes []string
		var err error
		o, notes, err = o.Aggregate(&c.options)
		require.NoError(t, err)
		require.Equal(t, c.want, fmt.Sprintf("%s", o.Parameters()))
		require.Len(t, notes, c.notes)
	}
}

func TestAnAggregateOfManyMessagesIsSmall(t *testing.T) {
	var o obsjson.Observation
	for i := range 500 {
		require.NoError(t, o.Append(decode(t, fmt.Sprintf(`"id":"m%d","n":[%[1]d],"result":1`, i)), nil))
	}
	mean, _, err := o.Aggregate(&aggregateOptions{Over: []string{"n"}})
	require.NoError(t, err)
	require.JSONEq(t, `[{"omitted":499}]`, string(mean.UserData()["merged"]))
}

func TestPeriodsInAZone(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris")
	require.NoError(t, err)
	zoned, local := fromLines(t, "time,value;D12:00Z,1"), fromLines(t, "time,value;D00:30,1;D23:30,3")
	requireAggregates(t, map[string]aggregateCase{
		"a length of a day": {zoned, aggregateOptions{Every: 24 * time.Hour, Zone: paris},
			"2026-03-02T01:00:00+01:00 1",
			[]string{"warning: .* starts at 01:00; .* obsjson.Daily"}},
		"one that fits": {zoned, aggregateOptions{Every: time.Hour, Zone: paris}, "2026-03-02T13:00:00+01:00 1", nil},
		"local times": {local, aggregateOptions{Calendar: obsjson.Daily, Zone: paris, LocalTimes: true},
			"2026-03-02T00:00:00+01:00 2", nil},
	})
}
