package obsjson_test

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func TestEditingFeatures(t *testing.T) {
	o := decode(t, `"location":["p","q"],"property":["x","y"],"result":[1,2,3,4]`)
	require.NoError(t, o.AddFeature("when", texts("2026-03-02", "2026-03-02", "noon", "noon")...))
	require.NoError(t, o.RenameFeature("when", "datation"))
	require.NoError(t, o.ReorderFeatures("datation"))
	require.Equal(t, []string{"datation", "location", "property"}, o.Features())
	require.NoError(t, o.DropFeatures("location"))
	require.Equal(t, `"datation":["2026-03-02","noon"],"property":["x","y"],"result":[1,2,3,4]`, members(t, o))
	require.NoError(t, o.DropFeatures("property"))
	require.Equal(t, `"datation":["2026-03-02","noon"],"result":[1,2,3,4],"index":[[0,0,1,1]]`, members(t, o))

	before := o.Clone()
	for _, err := range []error{
		o.AddFeature("a", ints(1, 2)...), o.AddFeature("unit", obsjson.Int(1)), o.AddFeature("location", obsjson.Int(1)), o.RenameFeature("a", "b"),
		o.RenameFeature("datation", "location"), o.Ilist.RenameFeature("datation", "order"), o.DropFeatures("a"), o.ReorderFeatures("datation", "datation"), o.Sort("a"),
	} {
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
	requireSame(t, before, o)
}

func TestComplete(t *testing.T) {
	o := decode(t, `"location":["p","q","r"],"property":["x","y"],"city":["A","B"],"result":[1,2,"three",4],"index":[[0,0,1,2],[0,1,1,0],[0,0,0,1]]`)
	require.NoError(t, o.Complete(nil))
	require.Equal(t, `"order":["location","property","city"],"location":["p","q","r"],"property":["x","y"],"city":["A","A","B"],`+
		`"result":[1,2,null,"three",4,null],"coupled":{"city":"location"}`, members(t, o))

	o = decode(t, `"datation":["2026-03-02T01:00+01:00","2026-03-02T00:00Z","b"],"location":["p","q"],"result":[1,2,3],"index":[[0,1,2],[0,1,0]]`)
	require.NoError(t, o.Complete(nil))
	require.Equal(t, "2026-03-02T01:00:00+01:00 p 1; 2026-03-02T00:00:00Z q 2; b p 3; b q null", table(&o.Ilist))

	o = decode(t, `"location":["p","q"],"result":[1,2,3],"index":[[0,1,1]]`)
	require.EqualError(t, o.Complete(nil), `the rows 1 and 2 share the cell {location="q"}`)
}

func TestSortKeepsAGrid(t *testing.T) {
	o := decode(t, `"location":["q","p","q"],"property":["y","x"],"probe":[3,2,1],"coupled":{"probe":"location"},"result":[1,2,3,4,5,6]`)
	require.NoError(t, o.Sort())
	require.Equal(t, "[4 3 6 5 2 1] generic", fmt.Sprint(o.Floats(), o.IndexForm()))
}

func TestFilter(t *testing.T) {
	times := decode(t, `"datation":["2026-03-02","2026-03-04T01:00+02:00",[["2026-03-01","2026-03-02"]],[["2026-03-01","2026-03-01"],["2026-03-03","2026-03-09"]],"noon"],"result":[0,1,2,3,4]`)
	places := decode(t, `"location":[[179,0],{"b":[-179,1]},[5,5],[[[-20,-20],[20,-20],[20,20],[-20,20]],[[-9,-9],[9,-9],[9,9],[-9,9]]],"b"],"result":[0,1,2,3,4]`)
	props := decode(t, `"property":[{"prp":"t"},{"probe":{"prp":"t"}},"t",{"prp":"rh"}],"result":[0,1,2,3]`)
	holed := orb.Polygon{{{0, 0}, {30, 0}, {30, 30}, {0, 30}}, {{4, 4}, {6, 4}, {6, 6}, {4, 6}}}
	for i, c := range []struct {
		o         *obsjson.Observation
		condition obsjson.Condition
		want      string
	}{
		{times, obsjson.During(day(2), day(4)), "[0 1 3]"}, {times, obsjson.During(time.Time{}, day(2)), "[2 3]"},
		{times, obsjson.During(day(5), time.Time{}), "[3]"}, {times, obsjson.During(day(5), day(5)), "[]"},
		{times, obsjson.HasValue("datation", obsjson.Time(day(2)), obsjson.Text("noon")), "[0 4]"}, {times, obsjson.Condition{}, "[0 1 2 3 4]"},
		{places, obsjson.InBox(170, -1, -170, 1), "[0 1]"}, {places, obsjson.InBox(4, 4, 5, 5), "[2]"}, {places, obsjson.InBox(-30, 12, 30, 13), "[3]"},
		{places, obsjson.InBox(-50, -50, 50, 50), "[2 3]"}, {places, obsjson.InPolygon(holed), "[3]"}, {places, obsjson.InPolygon(orb.Polygon{{{0, 0}, {6, 6}, {0, 6}}}), "[2]"},
		{places, obsjson.InPolygon(orb.Polygon{{}}), "[]"}, {places, obsjson.HasName("location", "b"), "[1 4]"}, {places, obsjson.OfProperty("t"), "[]"},
		{props, obsjson.OfProperty("t"), "[0 1 2]"}, {props, obsjson.OfProperty("probe", "rh"), "[1 3]"},
	} {
		kept := c.o.Filter(c.condition)
		require.Equal(t, c.want, fmt.Sprint(kept.Floats()), "case %d", i)
		require.Len(t, kept.Values(kept.Features()[0]), kept.Len())
	}
}

func TestMergePolicies(t *testing.T) {
	parts := []*obsjson.Observation{
		decode(t, `"datation":["2026-03-02T00:00Z","b","c"],"result":[1,null,3]`),
		decode(t, `"datation":["d","c","b","2026-03-02T01:00+01:00"],"result":[40,null,20,10]`),
	}
	for policy, want := range map[obsjson.Conflict]string{
		obsjson.KeepFirst: "2026-03-02T00:00:00Z 1; b 20; c 3; d 40",
		obsjson.KeepLast:  "2026-03-02T01:00:00+01:00 10; b 20; c 3; d 40",
		obsjson.KeepBoth:  "2026-03-02T00:00:00Z 1; b null; c 3; d 40; c null; b 20; 2026-03-02T01:00:00+01:00 10",
	} {
		merged, err := obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: policy})
		require.NoError(t, err)
		require.Equal(t, want, table(&merged.Ilist))
	}
	_, err := obsjson.Merge(parts, nil)
	require.ErrorContains(t, err, `parts 1 and 2 both hold the cell {datation="2026-03-02T01:00:00+01:00"}`)
	_, err = obsjson.Merge([]*obsjson.Observation{nil}, nil)
	require.ErrorContains(t, err, "part 1 is nil")
	_, err = obsjson.Merge(parts, &obsjson.MergeOptions{OnConflict: 9})
	require.ErrorContains(t, err, "unknown")
}

func TestMergeLosesNoFeatureAndNoMetadata(t *testing.T) {
	merged, err := obsjson.Merge([]*obsjson.Observation{
		decode(t, `"id":"a","site":1,"location":"p","result":1`),
		decode(t, `"id":"b","name":"n","site":2,"parameter":{"k":1},"depth":[5],"result":2`),
	}, nil)
	require.NoError(t, err)
	merged, err = obsjson.Merge([]*obsjson.Observation{merged, decode(t, `"id":"c","location":"unused"`)}, nil)
	require.NoError(t, err)
	require.Equal(t, `"id":"a","name":"n","parameter":{"k":1},"merged":[{"id":"b","userdata":{"site":2}},{"id":"c"}],"site":1,"order":["location","depth"],`+
		`"location":["p",null,"unused"],"depth":[null,5],"result":[1,2],"index":[[0,1],[0,1]]`, members(t, merged))

	other, err := obsjson.NewIlist(obsjson.Columns{ResultName: "height"})
	require.NoError(t, err)
	_, err = obsjson.MergeIlists([]*obsjson.Ilist{&merged.Ilist, other}, nil)
	require.ErrorContains(t, err, `"height"`)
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

func TestFlatten(t *testing.T) {
	o := decode(t, `"location":["p","q","r","s"],"result":[7,
		{"observation":{"type":"observation","id":"i","location":"inside","property":["x","y"],"result":[1,{"$ilist":{"order":["unit"],"unit":["a","b"],"v":[2,3]}}]}},
		{"obs":{"type":"obs","data":[["location",["r"]],[[4],-1]]}},{"observation":{"type":"observation"}}]`)
	require.NoError(t, o.Flatten(nil))
	require.Equal(t, []string{"location", "property", "unit_", "inner_result", "inner_id", "outer_location"}, o.Features())
	require.Equal(t, "null null p null null null 7; i null inside q x null 1; i v inside q y a 2; i v inside q y b 3; "+
		"null null r null null null 4; null null s null null null {observation:{type:observation}}",
		table(&o.Ilist))
	requireRoundTrips(t, o)

	bad := decode(t, `"result":[1,{"ilist":{"order":["a"]}}]`)
	requireError(t, bad.Ilist.Flatten(nil), obsjson.ErrInvalid, "/result/1", "nested document", "/order/0")
	require.Equal(t, 2, bad.Len())
}

func TestMatrixAndSeries(t *testing.T) {
	o := decode(t, `"datation":["2026-03-03",[["2026-03-02","2026-03-03"]]],"location":["p","q"],"property":"t","result":[1,"x",3],"index":[[0,1,0],[0,0,1],[0,0,0]]`)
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
		"several series": o, "several properties": grid(t, 2), "no row": {}, "not a time": decode(t, `"datation":"noon","result":1`), "no feature": decode(t, `"result":1`),
	} {
		_, err := other.Series()
		require.ErrorContains(t, err, cause)
	}
}

func TestDiff(t *testing.T) {
	want := decode(t, `"name":"a","site":1,"location":["p","q","r","s"],"result":[1,2,3,4]`)
	got := decode(t, `"name":"b","location":["q","p","r","t"],"result":[2,1.001,"x",4]`)
	require.Equal(t, `name: got "b", want "a"
user data "site": got none, want 1
row 1 {location="p"}: got 1.001, want 1
the rows are in another order: row 1 {location="p"} is wanted as row 0
row 2 {location="r"}: got "x", want 3
unwanted row 3 {location="t"}: 4
missing row 3 {location="s"}: 4`, got.Diff(want, nil))
	require.Equal(t, 3, strings.Count(got.Ilist.Diff(&want.Ilist, &obsjson.DiffOptions{Tolerance: 0.01, AnyOrder: true}), "row"))
	require.True(t, strings.HasSuffix(grid(t, 50).Diff(new(obsjson.Observation), nil), "\nand 91 more differences"))
	require.Contains(t, got.Diff(grid(t, 2), nil), `features: got "location", want "datation", "location", "property"`)
	require.Equal(t, `values of "location": got ["p"], want ["q"]`, decode(t, `"location":"p"`).Diff(decode(t, `"location":"q"`), nil))
	require.Equal(t, "got an observation, want nil", got.Diff(nil, nil))
	require.Equal(t, "got a list, want nil", got.Ilist.Diff(nil, nil))
}

func TestSQL(t *testing.T) {
	want := grid(t, 2)
	var scanner interface {
		sql.Scanner
		driver.Valuer
	}
	got := new(obsjson.Observation)
	scanner = got
	stored, err := driver.DefaultParameterConverter.ConvertValue(want)
	require.NoError(t, err)
	for _, source := range []any{stored, encode(t, want, &obsjson.EncodeOptions{Format: obsjson.CBORCompact})} {
		require.NoError(t, scanner.Scan(nil))
		require.Zero(t, got.Len())
		require.NoError(t, scanner.Scan(source))
		require.Error(t, scanner.Scan(7))
		require.Error(t, scanner.Scan("{"))
		requireSame(t, want, got)
	}
	var l obsjson.Ilist
	stored, err = want.Ilist.Value()
	require.NoError(t, err)
	require.NoError(t, l.Scan(stored))
	require.True(t, l.Equal(&want.Ilist))
}

func TestSummaries(t *testing.T) {
	o := decode(t, `"id":"i","name":"n","location":"p","result":1`)
	require.Equal(t, `observation "n" (id "i"): 1 result by location[1]`, o.String())
	require.Equal(t, "ilist: 0 results", obsjson.Ilist{}.String())
	var line bytes.Buffer
	slog.New(slog.NewTextHandler(&line, nil)).Info("got", "obs", o, "list", o.Ilist)
	require.Contains(t, line.String(), "obs.id=i obs.name=n obs.results=1 obs.features=location[1] list.results=1")
}

func TestPartsOfAMergeStaySmall(t *testing.T) {
	messages := make([]*obsjson.Observation, 500)
	for i := range messages {
		messages[i] = decode(t, fmt.Sprintf(`"id":"message-%d","run":[%[1]d],"result":1`, i))
	}
	whole, err := obsjson.Merge(messages, nil)
	require.NoError(t, err)
	require.Contains(t, members(t, whole), `{"id":"message-499"}`)
	decoded, err := obsjson.Decode(encode(t, whole, nil), nil)
	require.NoError(t, err)
	for _, o := range []*obsjson.Observation{whole, decoded} {
		split, err := o.SplitBy("run")
		require.NoError(t, err)
		chunks, err := o.Chunks(1)
		require.NoError(t, err)
		for _, part := range []*obsjson.Observation{o.Filter(obsjson.HasValue("run", obsjson.Int(7))), split[7], chunks[7]} {
			require.Equal(t, `"id":"message-0","merged":[{"omitted":499}],"order":["run"],"run":[7],"result":1`, members(t, part))
		}
	}
	for _, own := range []string{`[` + repeated(500, `{"branch":%d}`) + `]`, `"` + repeated(500, "%d") + `"`} {
		require.Equal(t, own, string(decode(t, `"order":[],"merged":`+own+`,"result":1`).Filter().UserData()["merged"]))
	}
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

func TestFlattenKeepsUnusedValues(t *testing.T) {
	o := decode(t, `"location":["p","spare","q"],"index":[[0,2]],"result":[1,
		{"observation":{"type":"observation","location":"inside","property":["x","idle"],"result":2,"index":[[0],[0]]}}]`)
	require.NoError(t, o.Flatten(nil))
	require.Equal(t, `["p" "inside" "spare"] [null "x" "idle"] [null "q"]`, fmt.Sprint(o.Values("location"), o.Values("property"), o.Values("outer_location")))
	requireRoundTrips(t, o)
}

func TestOperationsRefuseAnIndexOutOfProportion(t *testing.T) {
	long, wide := `"result":[`+repeated(200_000, "0")+`]`, repeated(1000, `"f%d":[1]`)+`,"result":1`
	nested := func(members string) string { return `{"observation":` + string(document(members)) + `}` }
	a, b := decode(t, long), decode(t, wide)
	manyLabels, both := decode(t, `"result":`+nested(repeated(20_000, `"k%d":0`)+`,"result":1`)), decode(t, `"result":[`+nested(long)+`,`+nested(wide)+`]`)
	crossed := decode(t, repeated(40, `"f%d":[0,1]`))
	chained := decode(t, repeated(40, `"f%d":[0,1]`)+`,"coupled":{`+repeated(39, `"f%d":"f%n"`)+`}`)
	require.Less(t, allocated(func() {
		for _, parts := range [][]*obsjson.Observation{{a, b}, {b, a}, {crossed, chained}} {
			_, err := obsjson.Merge(parts, nil)
			require.ErrorIs(t, err, obsjson.ErrLimit)
		}
		require.ErrorIs(t, manyLabels.Flatten(nil), obsjson.ErrLimit)
		require.ErrorIs(t, both.Flatten(nil), obsjson.ErrLimit)
	}), uint64(100_000_000))
}
