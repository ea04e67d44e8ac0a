package obsjson_test

import (
	"fmt"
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
