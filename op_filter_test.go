package obsjson_test

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestFilter(t *testing.T) {
	times := decode(t, `"datation":["2026-03-02","2026-03-04T01:00+02:00",[["2026-03-01","2026-03-02"]],`+
		`[["2026-03-01","2026-03-01"],["2026-03-03","2026-03-09"]],"noon"],"result":[0,1,2,3,4]`)
	places := decode(t, `"location":[[179,0],{"b":[-179,1]},[5,5],[[[-20,-20],[20,-20],[20,20],[-20,20]],[[-9,-9],`+
		`[9,-9],[9,9],[-9,9]]],"b"],"result":[0,1,2,3,4]`)
	props := decode(t, `"property":[{"prp":"t"},{"probe":{"prp":"t"}},"t",{"prp":"rh"}],"result":[0,1,2,3]`)
	holed := orb.Polygon{{{0, 0}, {30, 0}, {30, 30}, {0, 30}}, {{4, 4}, {6, 4}, {6, 6}, {4, 6}}}
	for i, c := range []struct {
		o         *obsjson.Observation
		condition obsjson.Condition
		want      string
	}{
		{times, obsjson.During(day(2), day(4)), "[0 1 3]"}, {times, obsjson.During(time.Time{}, day(2)), "[2 3]"},
		{times, obsjson.During(day(5), time.Time{}), "[3]"}, {times, obsjson.During(day(5), day(5)), "[]"},
		{times, obsjson.HasValue("datation", obsjson.Time(day(2)), obsjson.Text("noon")), "[0 4]"},
		{times, obsjson.Condition{}, "[0 1 2 3 4]"},
		{places, obsjson.InBox(170, -1, -170, 1), "[0 1]"}, {places, obsjson.InBox(4, 4, 5, 5), "[2]"},
		{places, obsjson.InBox(-30, 12, 30, 13), "[3]"},
		{places, obsjson.InBox(-50, -50, 50, 50), "[2 3]"}, {places, obsjson.InPolygon(holed), "[3]"},
		{places, obsjson.InPolygon(orb.Polygon{{{0, 0}, {6, 6}, {0, 6}}}), "[2]"},
		{places, obsjson.InPolygon(orb.Polygon{{}}), "[]"}, {places, obsjson.HasName("location", "b"), "[1 4]"},
		{places, obsjson.OfProperty("t"), "[]"},
		{props, obsjson.OfProperty("t"), "[0 1 2]"}, {props, obsjson.OfProperty("probe", "rh"), "[1 3]"},
	} {
		kept := c.o.Filter(c.condition)
		require.Equal(t, c.want, fmt.Sprint(kept.Floats()), "case %d", i)
		require.Len(t, kept.Values(kept.Features()[0]), kept.Len())
	}
}

func TestChunksOfAGridAreGrids(t *testing.T) {
	chunks, err := grid(t, 10).Chunks(7)
	require.NoError(t, err)
	require.Len(t, chunks, 4)
	for _, chunk := range chunks {
		require.Equal(t, obsjson.IndexImplicit, chunk.IndexForm())
	}
	_, err = chunks[0].Chunks(0)
	require.Error(t, err)
}

func TestASmallPartDoesNotPayForTheWhole(t *testing.T) {
	const rows = 20_000
	o := decode(t, `"run":[`+repeated(rows, "%d")+`],"result":[`+repeated(rows/2, `%d,"off"`)+`]`)
	require.Less(t, allocated(func() {
		chunks, err := o.Chunks(2)
		require.NoError(t, err)
		for _, chunk := range chunks {
			require.Less(t, cap(encode(t, chunk, nil)), 1000)
		}
	}), uint64(2000*rows))
}

func TestSortAndFilterAgreeWithANaiveTable(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		order, sorted := positionsWhere(rows, func(int) bool { return true }), o.Clone()
		slices.SortStableFunc(order, func(a, b int) int {
			return slices.CompareFunc(o.Features(), o.Features(),
				func(name, _ string) int { return rows.Cells[a][name].Compare(rows.Cells[b][name]) })
		})
		require.NoError(t, sorted.Sort(o.Features()...))
		requireRows(t, selectRows(rows, order), &sorted.Ilist)

		for _, name := range o.Features() {
			v := sample.Pick(s, rows.Cells...)[name]
			kept := o.Filter(obsjson.HasValue(name, v))
			requireRows(t, selectRows(rows,
				positionsWhere(rows, func(i int) bool { return rows.Cells[i][name].Compare(v) == 0 })), &kept.Ilist)
			requireRoundTrips(t, kept)
		}
	})
}

func TestMatrixAndSeries(t *testing.T) {
	o := decode(t, `"datation":["2026-03-03",[["2026-03-02","2026-03-03"]]],"location":["p","q"],"property":"t",`+
		`"result":[1,"x",3],"index":[[0,1,0],[0,0,1],[0,0,0]]`)
	m, err := o.Matrix([]string{"location", "property", "datation"}, nil)
	require.NoError(t, err)
	require.Equal(t, "[2 1 2] [1 NaN 3 NaN]", fmt.Sprint(m.Shape, m.Values))
	require.Panics(t, func() { m.At(0, 0, 2) })
	require.Panics(t, func() { m.At(0) })

	s, err := o.Series(obsjson.HasName("location", "p"))
	require.NoError(t, err)
	require.Equal(t, []time.Time{day(2), day(3)}, s.Times)
	require.Equal(t, "[NaN 1]", fmt.Sprint(s.Values))
	for cause, other := range map[string]*obsjson.Observation{
		"several series": o, "several properties": grid(t, 2), "no row": {},
		"not a time": decode(t, `"datation":"noon","result":1`), "no feature": decode(t, `"result":1`),
	} {
		_, err := other.Series()
		require.ErrorContains(t, err, cause)
	}
}

func TestMatrixHoldsEveryNumber(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		m, err := o.Matrix(o.Features(), nil)
		byShape, shapeErr := o.Matrix(nil, nil)
		if sharesCells(rows) || len(o.Features()) == 0 && o.Len() > 1 {
			require.ErrorContains(t, err, "fall in one place")
			require.Error(t, shapeErr)
			return
		}
		require.NoError(t, shapeErr)
		sortedNumbers := func(numbers []float64) []float64 {
			return slices.Sorted(slices.Values(slices.DeleteFunc(numbers, math.IsNaN)))
		}
		require.Equal(t, sortedNumbers(o.Floats()), sortedNumbers(byShape.Values))
		require.NoError(t, err)
		for i, want := range o.Floats() {
			var place []int
			for _, axis := range m.Axes {
				place = append(place,
					slices.IndexFunc(axis.Values,
						func(v obsjson.ESValue) bool { return v.Compare(rows.Cells[i][axis.Name]) == 0 }))
			}
			require.True(t, m.At(place...) == want || math.IsNaN(m.At(place...)) && math.IsNaN(want))
		}
	})
}
