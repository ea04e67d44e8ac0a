package obsjson_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestADateStandsForItsWholeDay(t *testing.T) {
	o := decode(t, `"datation":["2026-03-01T19:00:00-05:00","2026-03-02","2026-03-02T00:30:00+01:00",
		"2026-03-02T23:59:60Z",[["2026-03-02T08:00","2026-03-04T08:00"]],"2026-03-03T00:00:00Z","noon",
		"1969-03-02T12:00:00Z"],"result":[1,2,3,4,5,6,7,8]`)
	for date, want := range map[string][]float64{"2026-03-02": {2, 3, 4, 5}, "1969-03-02": {8}} {
		for _, v := range []obsjson.ESValue{obsjson.Instant(date), obsjson.Text(date)} {
			require.Equal(t, want, o.Filter(obsjson.HasValue("datation", v)).Floats())
		}
		selector, err := obsjson.NewSelector(&obsjson.Selection{Where: []string{"datation=" + date}})
		require.NoError(t, err)
		chosen, notes := selector.Select(o)
		require.Equal(t, want, chosen.Floats())
		require.Empty(t, notes)
	}
}

func TestASelectorTellsOfWhatItNeverMet(t *testing.T) {
	selector, err := obsjson.NewSelector(&obsjson.Selection{Where: []string{"location=p,x"},
		Box: []float64{0, 0, 5, 5}})
	require.NoError(t, err)
	o := decode(t, `"id":"i","location":[{"p":[1,2]},"q"],"result":[1,2]`)
	chosen, notes := selector.Select(o)
	require.Equal(t, `"id":"i","location":{"p":[1,2]},"result":1`, members(t, chosen))
	require.Len(t, notes, 1)
	require.Equal(t, "Selection.Box Stations.Join", notes[0].Options)
	_, notes = selector.Select(o)
	require.Empty(t, notes)
	chosen, notes = selector.Select(decode(t, `"result":1`))
	require.Nil(t, chosen)
	require.Contains(t, notes[0].String(), "warning: documents that have no feature")
	notes, err = selector.Finish()
	require.NoError(t, err)
	require.Len(t, notes, 1)
	require.Contains(t, notes[0].Message, `no location is "x"`)

	selector, err = obsjson.NewSelector(&obsjson.Selection{Since: "2026"})
	require.NoError(t, err)
	selector.Select(o)
	_, err = selector.Finish()
	requireError(t, err, obsjson.ErrInvalid, "", `"datation"`)
}

func TestSelectionsThatAreRefused(t *testing.T) {
	for cause, selection := range map[string]obsjson.Selection{
		"FEATURE=VALUE": {Where: []string{"=1"}}, "expected a time": {Until: "May"},
		"four numbers":      {Box: []float64{1}},
		"expected a number": {Where: []string{"datation>2026-03"}},
		"later than":        {Since: "2026-03", Until: "2026"}, "the lesser": {Box: []float64{0, 5, 1, 4}},
	} {
		_, err := obsjson.NewSelector(&selection)
		requireError(t, err, obsjson.ErrInvalid, "", cause)
	}
}

func selected(t *testing.T, o *obsjson.Observation, selection obsjson.Selection) (results string,
	notes []obsjson.Note) {
	t.Helper()
	selector, err := obsjson.NewSelector(&selection)
	require.NoError(t, err)
	chosen, notes := selector.Select(o)
	return fmt.Sprint(chosen.Results()), notes
}

func TestComparisonsAndNegation(t *testing.T) {
	o := decode(t, `"flag":["ok","bad",null,"odd","ok"],"a<b":[1,2,3,4,5],"result":[-1,0,1,null,{"<":2}],
		"order":["flag","a<b"]`)
	for tests, want := range map[string]string{
		"result>=0": "[0 1] !", "result > 0": "[1] !", "result<=0": "[-1 0] !", "result>-.5|result<1": "[0] !",
		"flag!=bad,odd": `[-1 1 {"<":2}]`, "flag!=bad|flag!=null|result!=null": `[-1 {"<":2}]`, "result=0,1": "[0 1]",
		"a<b=2": "[0]", "a<b>=4": `[null {"<":2}]`, "absent!=x|flag=bad": "[0]", "absent!=null": "[]",
	} {
		got, notes := selected(t, o, obsjson.Selection{Where: strings.Split(tests, "|")})
		if notes != nil && notes[0].IsWarning() {
			got += " !"
		}
		require.Equal(t, want, got, tests)
	}
}

func TestWhateverLacksAZoneIsInThatOfTheSelection(t *testing.T) {
	zone, err := time.LoadLocation("America/New_York")
	require.NoError(t, err)
	o := decode(t, `"datation":["2026-03-02","2026-03-03","2026-03-02T03:00:00Z","2026-03-03T03:00:00Z",
		"2026-03-02T01:00","2026-03-03T01:00",[["2026-03-01","2026-03-02"]]],"result":[1,2,3,4,5,6,7]`)
	for _, since := range []string{"2026-03-02", "2026-03-02T05:00:00Z"} {
		got, _ := selected(t, o, obsjson.Selection{Since: since, Until: "2026-03-03", Zone: zone})
		require.Equal(t, "[1 4 5]", got)
	}
}
