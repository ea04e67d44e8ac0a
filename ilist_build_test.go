package obsjson_test

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestAddRefusesABadRowAndAddsNothing(t *testing.T) {
	var o obsjson.Observation
	require.NoError(t, o.SetUserData("site", "lab"))
	for _, name := range []string{"sensor", "Location", "result", "INDEX", "site", "\xff"} {
		require.ErrorIs(t, o.Add(obsjson.Cell{name: obsjson.Int(1)}, obsjson.Int(1)), obsjson.ErrInvalid, name)
	}
	require.NoError(t, o.Add(obsjson.Cell{"location": obsjson.Text("p"), "datation": obsjson.Text("2026-03-02")},
		obsjson.Int(1)))
	for cause, cell := range map[string]obsjson.Cell{
		`no value for the feature "location"`: {"datation": obsjson.Text("b")},
		`"depth", which is not a feature`: {"datation": obsjson.Text("b"), "location": obsjson.Text("q"),
			"depth": obsjson.Int(1)},
		`cannot hold the named value 7`: {"datation": obsjson.Text("b"), "location": obsjson.Int(7)},
	} {
		require.ErrorContains(t, o.Add(cell, obsjson.Int(2)), cause)
	}
	require.Equal(t, `"site":"lab","datation":"2026-03-02","location":"p","result":1`, members(t, &o))
	when, _ := o.Row(0).Time()
	require.Equal(t, day(2), when)
	require.Panics(t, func() { o.Row(1) })
}

func TestColumnsThatAreRefused(t *testing.T) {
	two := []obsjson.Feature{{Name: "a", Values: texts("u", "v")}}
	for cause, columns := range map[string]obsjson.Columns{
		"at /result: found 3 results, expected 2": {Features: two, Results: ints(1, 2, 3)},
		"Index[0][1] is 2":                        {Features: two, Results: ints(1, 2), Index: [][]int{{0, 2}}},
		"one list for each":                       {Features: two, Results: ints(1), Index: [][]int{{0}, {0}}},
		"is not a feature": {Features: two, Results: ints(1, 2),
			Coupled: map[string]string{"a": "b"}},
		"is taken":        {Features: append(two, two...)},
		"cannot be named": {ResultName: "height"},
		"cannot hold":     {Features: []obsjson.Feature{{Name: "property", Values: ints(1)}}},
		"not valid UTF-8": {Results: texts("\xff")},
	} {
		_, err := obsjson.NewObservation(columns)
		require.ErrorContains(t, err, cause)
	}
	_, err := obsjson.NewIlist(obsjson.Columns{ResultName: "order"})
	require.ErrorContains(t, err, "reserved")
}

// Copies are taken, and rows added to any of them, at random. Each must stay what it would
// have been if it had been built alone.
func TestACopyIsASnapshot(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		type copied struct {
			obsjson.Observation
			rows []int
		}
		copies := []copied{{Observation: *o.WithoutRows()}, {*o, positionsWhere(rows, func(int) bool { return true })}}
		for range 40 {
			at, row := s.IntN(len(copies)), s.IntN(len(rows.Cells))
			switch c := &copies[at]; s.IntN(6) {
			case 0:
				copies = append(copies, copied{c.Observation, c.rows[:len(c.rows):len(c.rows)]})
			case 1:
				copies = append(copies, copied{*c.Clone(), c.rows[:len(c.rows):len(c.rows)]})
			case 2:
				own := selectRows(rows, c.rows)
				got, found := c.Lookup(rows.Cells[row])
				first := firstInCell(own, rows.Cells[row])
				require.Equal(t, first >= 0, found)
				require.True(t, !found || got.Equal(own.Results[first]))
			default:
				require.NoError(t, c.Add(rows.Cells[row], rows.Results[row]))
				c.rows = append(c.rows, row)
			}
		}
		for _, c := range copies {
			alone := o.WithoutRows()
			for _, row := range c.rows {
				require.NoError(t, alone.Add(rows.Cells[row], rows.Results[row]))
			}
			requireSame(t, alone, &c.Observation)
			back, err := obsjson.Decode(encode(t, c.Observation, nil), nil)
			require.NoError(t, err)
			requireSame(t, alone, back)
		}
	})
}

func TestACopyHasNoneOfTheLaterValues(t *testing.T) {
	var a obsjson.Observation
	add := func(o *obsjson.Observation, place string, result int64) {
		require.NoError(t, o.Add(obsjson.Cell{"location": obsjson.Text(place)}, obsjson.Int(result)))
	}
	add(&a, "p", 1)
	b := a
	add(&a, "q", 2)
	require.NoError(t, a.SetParameter("k", 1))
	require.Equal(t, `"location":"p","result":1`, members(t, &b))
	add(&b, "r", 3)
	require.Equal(t, `"location":["p","r"],"result":[1,3]`, members(t, &b))
	require.Equal(t, `"parameter":{"k":1},"location":["p","q"],"result":[1,2]`, members(t, &a))
}

// Each slice of the original has room to spare, which two lists must not both use.
func TestClonesDoNotShareSpareRoom(t *testing.T) {
	cell := func(n int) obsjson.Cell {
		return obsjson.Cell{
			"datation": obsjson.Time(day(n)), "location": obsjson.Point(float64(n), 0),
			"depth": obsjson.Int(int64(n)), "probe": obsjson.Text(fmt.Sprint(n)),
		}
	}
	var built obsjson.Observation
	for n := 1; n <= 5; n++ {
		require.NoError(t, built.Add(cell(n), obsjson.Int(int64(n))))
	}
	merged, err := obsjson.Merge([]*obsjson.Observation{&built}, nil)
	require.NoError(t, err)
	require.NoError(t, merged.AddFeature("run", ints(1, 2, 1, 2, 1)...))
	keyed, _, err := obsjson.ReadCSV(strings.NewReader("run,value\n1,1\n2,2\n3,3\n1,4\n2,5\n"), nil)
	require.NoError(t, err)
	explicit, err := obsjson.NewObservation(obsjson.Columns{
		Features: []obsjson.Feature{{Name: "run", Values: ints(1, 2, 3)}}, Results: ints(1, 2, 3),
		Index: [][]int{{2, 0, 1}},
	})
	require.NoError(t, err)
	dropped := built.Clone()
	require.NoError(t, dropped.DropFeatures("probe"))
	for _, o := range []*obsjson.Observation{&built, merged, keyed, explicit, dropped} {
		clones := []*obsjson.Observation{o.Clone(), o.Clone(), o.Clone()}
		cellOf := func(i int) obsjson.Cell {
			own := o.Row(i).Cell()
			for name, v := range cell(10 + i) {
				if _, has := own[name]; has {
					own[name] = v
				}
			}
			return own
		}
		for i, clone := range clones {
			require.NoError(t, clone.Add(cellOf(i), obsjson.Int(int64(10+i))))
		}
		for i, clone := range clones {
			require.Equal(t, cellOf(i), clone.Row(o.Len()).Cell())
			require.Equal(t, obsjson.Int(int64(10+i)), clone.Row(o.Len()).Result())
		}
	}
}

// The race detector has the last word on this test.
func TestACopyMayGoToAnotherGoroutine(t *testing.T) {
	var o obsjson.Observation
	var users sync.WaitGroup
	cell := func(n int) obsjson.Cell { return obsjson.Cell{"depth": obsjson.Int(int64(n))} }
	for n := range 200 {
		require.NoError(t, o.Add(cell(n), obsjson.Int(int64(n))))
		require.NoError(t, o.SetUserData(fmt.Sprint("k", n), n))
		users.Add(1)
		go func(own obsjson.Observation) {
			defer users.Done()
			_, hasLater := own.Lookup(cell(n + 1))
			if hasLater || len(own.UserData()) != n+1 || own.Add(cell(-1), obsjson.Int(0)) != nil ||
				len(own.Values("depth")) != n+2 {
				t.Errorf("the copy of %d rows saw something else", n+1)
			}
		}(o)
	}
	users.Wait()
	require.Len(t, o.Values("depth"), 200)
}

func TestLongValuesInTurnAreNotHashedAgain(t *testing.T) {
	long := func(n int) obsjson.ESValue {
		return obsjson.ValueOf(map[string]any{"n": n, "text": strings.Repeat("x", 100_000)})
	}
	values := []obsjson.ESValue{long(0), obsjson.Int(1), long(2), long(3)}
	var o obsjson.Observation
	require.Less(t, allocated(func() {
		for row := range 1000 {
			require.NoError(t, o.Add(obsjson.Cell{"note": values[row*row%7%4]}, obsjson.Int(1)))
		}
	}), uint64(5_000_000))
	require.Len(t, o.Values("note"), 3)
}

func BenchmarkAdd(b *testing.B) {
	var o obsjson.Observation
	roof, temp := obsjson.Point(4.8, 45.7), obsjson.Prop("Temp", "Cel")
	for at := day(1); b.Loop(); at = at.Add(time.Second) {
		if err := o.Add(obsjson.At(at, roof, temp), obsjson.Float(7.25)); err != nil {
			b.Fatal(err)
		}
	}
}

func TestPlainSlicesGoBothWays(t *testing.T) {
	o := decode(t, `"location":["p","q"],"property":["a","b"],"result":[1,null,3,4]`)
	require.Equal(t, []int{0, 0, 1, 1}, o.Keys("location"))
	require.Nil(t, o.Keys("depth"))
	columns := obsjson.Columns{Floats: o.Floats()}
	columns.Floats[1] = math.Float64frombits(0x7ffc_0000_0000_0007)
	for _, name := range o.Features() {
		columns.Features = append(columns.Features, obsjson.Feature{Name: name, Values: o.Values(name)})
		columns.Index = append(columns.Index, o.Keys(name))
	}
	back, err := obsjson.NewObservation(columns)
	require.NoError(t, err)
	requireSame(t, o, back)
	columns.Results = o.Results()
	require.Equal(t, obsjson.Int(3), columns.Results[2])
	_, err = obsjson.NewObservation(columns)
	require.ErrorContains(t, err, "given twice")
}

func TestTheSpellingOfTimesSurvivesBeingTakenApart(t *testing.T) {
	values := decode(t, `"datation":["2026-03-02T08:00",[["2026-03-02","2026-03-03T00:00+01:00"]],"noon"]`).
		Values("datation")
	require.Equal(t, values[0], obsjson.Instant(values[0].InstantTexts()[0]))
	require.Equal(t, values[1], obsjson.IntervalsFromTexts(values[1].InstantTexts()...))
	require.Nil(t, values[2].InstantTexts())
	for _, bounds := range [][]string{nil, {"2026-03-02"}, {"2026-03-02", "noon"}, {"2026-03-02", "2026-03-01"}} {
		require.Error(t, obsjson.IntervalsFromTexts(bounds...).Err(), bounds)
	}
	require.True(t, obsjson.IsReservedName("sensor") && obsjson.IsReservedName("ID") &&
		!obsjson.IsReservedName("depth"))
}
