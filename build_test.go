package obsjson_test

import (
	"bytes"
	"encoding/json"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func texts(words ...string) []obsjson.ESValue { return obsjson.Values(words, obsjson.Text) }
func ints(numbers ...int64) []obsjson.ESValue { return obsjson.Values(numbers, obsjson.Int) }

func TestAddRefusesABadRowAndAddsNothing(t *testing.T) {
	var o obsjson.Observation
	require.NoError(t, o.SetUserData("site", "lab"))
	for _, name := range []string{"sensor", "Location", "result", "INDEX", "site", "\xff"} {
		require.ErrorIs(t, o.Add(obsjson.Cell{name: obsjson.Int(1)}, obsjson.Int(1)), obsjson.ErrInvalid, name)
	}
	require.NoError(t, o.Add(obsjson.Cell{"location": obsjson.Text("p"), "datation": obsjson.Text("2026-03-02")}, obsjson.Int(1)))
	for cause, cell := range map[string]obsjson.Cell{
		`no value for the feature "location"`: {"datation": obsjson.Text("b")},
		`"depth", which is not a feature`:     {"datation": obsjson.Text("b"), "location": obsjson.Text("q"), "depth": obsjson.Int(1)},
		`cannot hold the named value 7`:       {"datation": obsjson.Text("b"), "location": obsjson.Int(7)},
	} {
		require.ErrorContains(t, o.Add(cell, obsjson.Int(2)), cause)
	}
	require.Equal(t, `"site":"lab","datation":"2026-03-02","location":"p","result":1`, members(t, &o))
	when, _ := o.Row(0).Time()
	require.Equal(t, day(2), when)
	require.Panics(t, func() { o.Row(1) })
}

func TestAddAndLookupInTurnAfterDecoding(t *testing.T) {
	o := decode(t, `"location":["p","q","r"],"property":["x","y","z"],"datation":"a","result":[1,2,3,4,5,6,7,8,9]`)
	original := o.Clone()
	cell := func(when, where string) obsjson.Cell {
		return obsjson.Cell{"datation": obsjson.Text(when), "location": obsjson.Text(where), "property": obsjson.Text("y")}
	}
	for i, added := range []obsjson.Cell{cell("a", "s"), cell("a", "t"), cell("b", "p")} {
		_, found := o.Lookup(added)
		require.False(t, found)
		require.NoError(t, o.Add(added, obsjson.Int(int64(10+i))))
		for want, known := range map[int64]obsjson.Cell{5: cell("a", "q"), int64(10 + i): added} {
			got, _ := o.Lookup(known)
			require.Equal(t, obsjson.Int(want), got)
		}
	}
	require.NoError(t, original.Add(cell("c", "u"), obsjson.Int(0)))
	require.Equal(t, "a s y 10; a t y 11; b p y 12", table(&o.Filter(obsjson.Where(func(r obsjson.Row) bool { return r.Result().Compare(obsjson.Int(9)) > 0 })).Ilist))
	_, found := o.Lookup(obsjson.Cell{"datation": obsjson.Text("a")})
	require.False(t, found)
}

func TestColumnsThatAreRefused(t *testing.T) {
	two := []obsjson.Feature{{Name: "a", Values: texts("u", "v")}}
	for cause, columns := range map[string]obsjson.Columns{
		"at /result: found 3 results, expected 2": {Features: two, Results: ints(1, 2, 3)},
		"Index[0][1] is 2":                        {Features: two, Results: ints(1, 2), Index: [][]int{{0, 2}}},
		"one list for each":                       {Features: two, Results: ints(1), Index: [][]int{{0}, {0}}},
		"is not a feature":                        {Features: two, Results: ints(1, 2), Coupled: map[string]string{"a": "b"}},
		"is taken":                                {Features: append(two, two...)},
		"cannot be named":                         {ResultName: "height"},
		"cannot hold":                             {Features: []obsjson.Feature{{Name: "property", Values: ints(1)}}},
		"not valid UTF-8":                         {Results: texts("\xff")},
	} {
		_, err := obsjson.NewObservation(columns)
		require.ErrorContains(t, err, cause)
	}
	_, err := obsjson.NewIlist(obsjson.Columns{ResultName: "order"})
	require.ErrorContains(t, err, "reserved")
}

func TestIndexFormsOnRequest(t *testing.T) {
	grid := decode(t, `"order":["property","location"],"location":["p","q"],"property":["x","y"],"result":[1,2,3,4]`)
	require.Equal(t, "generic generic", grid.IndexForm().String()+" "+grid.Ilist.IndexForm().String())
	for form, want := range map[obsjson.IndexForm]string{
		obsjson.IndexExplicit: `"property":["x","y"],"location":["p","q"],"result":[1,2,3,4],"index":[[0,0,1,1],[0,1,0,1]]}`,
		obsjson.IndexTrivial:  `"property":["x","x","y","y"],"location":["p","q","p","q"],"result":[1,2,3,4]}`,
		obsjson.IndexGeneric:  `"property":["x","y"],"location":["p","q"],"result":[1,2,3,4]}`,
	} {
		require.Equal(t, `{"type":"observation","order":["property","location"],`+want, string(encode(t, grid, &obsjson.EncodeOptions{Index: form})))
	}
	_, err := grid.Columns(obsjson.IndexImplicit)
	require.ErrorContains(t, err, "need the generic form")
}

func TestPythonDialect(t *testing.T) {
	o := decode(t, `"datation":"a","location":["p","q"],"property":["x","y"],"coupled":{"location":"property"},"result":[1,2]`)
	require.Contains(t, string(encode(t, o, &obsjson.EncodeOptions{Format: obsjson.PythonJSON})), `"idxref":{"property":"location"}}`)
	require.Contains(t, string(encode(t, o, &obsjson.EncodeOptions{Format: obsjson.PythonJSON, Index: obsjson.IndexExplicit})), `"index":[[0,1],[0,1]]}`)
}

func TestEncodeOptions(t *testing.T) {
	o := decode(t, `"result":[1,2]`)
	got, err := o.AppendTo([]byte("x"), &obsjson.EncodeOptions{Indent: "\t"})
	require.NoError(t, err)
	require.Equal(t, "x{\n\t\"type\": \"observation\",\n\t\"result\": [\n\t\t1,\n\t\t2\n\t]\n}", string(got))
	for _, options := range []obsjson.EncodeOptions{{Format: 9}, {Index: 9}, {HalfResults: true}, {Indent: "x"}, {Indent: " ", Format: obsjson.CBOR}} {
		_, err := o.AppendTo(nil, &options)
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
}

func TestMetadata(t *testing.T) {
	o := decode(t, `"order":["depth"],"depth":[1],"result":1`)
	require.NoError(t, o.SetParameter("propdict", "own"))
	require.NoError(t, o.SetParameter("resulttime", day(2)))
	require.NoError(t, o.SetUserData("tags", []string{"<a>"}))
	require.NoError(t, o.SetUserData("gone", 1))
	before := o.Clone()
	require.NoError(t, o.SetUserData("gone", nil))
	require.False(t, o.Equal(before))
	for _, err := range []error{o.SetUserData("unit", 1), o.SetUserData("depth", 1), o.SetUserData("f", func() {}), o.SetParameter("\xff", 1)} {
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
	o.UserData()["tags"][0] = '!'
	require.Equal(t, map[string]json.RawMessage{"tags": []byte(`["<a>"]`)}, o.UserData())
	require.Equal(t, `"parameter":{"pdict":"own","resulttime":"2026-03-02T00:00:00Z"},"tags":["<a>"],"order":["depth"],"depth":[1],"result":1`, members(t, o))
}

func TestWhatTheEmbeddedListCanBreakIsNotWritten(t *testing.T) {
	for _, name := range []string{"name", "site", "location"} {
		o := decode(t, `"site":"lab","result":1`)
		require.NoError(t, o.Ilist.AddFeature(name, obsjson.Int(1)))
		_, err := o.MarshalJSON()
		require.ErrorContains(t, err, name)
	}
	_, err := obsjson.Observation{Name: "\xff"}.MarshalCBOR()
	require.ErrorContains(t, err, "UTF-8")
}

func TestInformation(t *testing.T) {
	const dates, places, props = `"datation":["a","b"],`, `"location":["p","q"],`, `"property":["x","y"],`
	for text, want := range map[string]struct {
		score     int
		name      string
		dimension int
		rate      float64
	}{
		`"name":"n"`:                                          {0, "config", 1, 0},
		`"result":[1,2]`:                                      {0, "config", 1, 1},
		dates + places + `"id":"no results"`:                  {22, "path", 2, 0},
		dates + places + `"result":[1,2,3,4]`:                 {23, "areaSequence", 2, 1},
		places + props + `"result":[1,2,3,4]`:                 {223, "multiAreaFeature", 2, 1},
		dates + places + props + `"result":[1,2]`:             {222, "obsPathFeature", 1, 1},
		dates + places + props + `"result":[1,2,3,4,5,6,7,8]`: {228, "obsGrid", 3, 1},
		dates + places + props + `"result":[1,2,3,4],"coupled":{"location":"property"}`: {227, "histoObsareaFeature", 2, 1},
		dates + places + props + `"result":[1,2,3],"index":[[0,0,1],[0,0,1],[0,1,0]]`:   {225, "FeatureobsAreaSequence", 2, 0.75},
		`"datation":["2026-03-02T01:00+01:00","2026-03-02T00:00Z"],"result":[1,2]`:      {1, "obserror", 1, 2},
	} {
		info := decode(t, text).Information()
		require.Equal(t, []any{want.score, want.name, want.dimension, want.rate, want.rate == 1}, []any{info.Score, info.Type, info.Dimension, info.Rate, info.Complete}, text)
	}
	info := decode(t, `"datation":["2026-03-02T09:00+09:00",[["2026-03-01","2026-03-01T23:00"]],"noon"],"location":[[-170,5],[[[170,0],[175,0],[175,9]]],"p"],"result":[1,2,3]`).Information()
	require.Equal(t, []float64{170, 0, -170, 9}, info.BBox)
	require.Equal(t, []string{"2026-03-01", "2026-03-02T09:00:00+09:00"}, info.TBox)
}

// grid returns so many hours of two properties at one place.
func grid(t testing.TB, hours int) *obsjson.Observation {
	t.Helper()
	var o obsjson.Observation
	for i := range 2 * hours {
		cell := obsjson.At(day(1).Add(time.Duration(i/2)*time.Hour), obsjson.Point(4.8, 45.7), obsjson.Prop([]string{"t", "rh"}[i%2], ""))
		require.NoError(t, o.Add(cell, obsjson.Float(float64(i%977)/100)))
	}
	return &o
}

func TestAllocationsDoNotFollowTheValues(t *testing.T) {
	data := encode(t, grid(t, 20_000), nil)
	var o *obsjson.Observation
	var err error
	require.LessOrEqual(t, testing.AllocsPerRun(3, func() { o, err = obsjson.Decode(data, nil) }), 20.0)
	require.NoError(t, err)
	buf := make([]byte, 0, 4*len(data))
	for _, format := range append(lossless, obsjson.CBORTiny) {
		for _, form := range []obsjson.IndexForm{obsjson.IndexAuto, obsjson.IndexExplicit} {
			options := &obsjson.EncodeOptions{Format: format, Index: form}
			require.Zero(t, testing.AllocsPerRun(3, func() { buf, err = o.AppendTo(buf[:0], options) }), "%v, %v", format, form)
			require.NoError(t, err)
			require.True(t, bytes.Equal(encode(t, o, options), buf))
		}
	}
}

// The race detector has the last word on this test.
func TestManyGoroutinesMayRead(t *testing.T) {
	o := grid(t, 50)
	want, cell := encode(t, o, nil), o.Row(77).Cell()
	var readers sync.WaitGroup
	for range 8 {
		readers.Add(1)
		go func() {
			defer readers.Done()
			own := o.Clone()
			got, _ := o.Lookup(cell)
			data, err := o.MarshalJSON()
			if err != nil || string(data) != string(want) || got != obsjson.Float(0.77) || !o.Information().Complete ||
				o.Filter(obsjson.OfProperty("t")).Len() != 50 || own.Add(cell, got) != nil || own.Sort() != nil || o.Diff(own, nil) == "" {
				t.Error("a reader saw something else")
			}
		}()
	}
	readers.Wait()
}

// A stray pointer can move the whole reader to the heap, which halves the speed of a small message.
func TestAMessageDecodesInLittleMemory(t *testing.T) {
	data := document(`"datation":["2026-03-02T08:00:00Z"],"location":[[2.35,48.85]],"property":[{"prp":"t"},{"prp":"rh"}],"result":[8.4,61]`)
	var o obsjson.Observation
	var err error
	require.LessOrEqual(t, testing.AllocsPerRun(10, func() { err = o.UnmarshalJSON(data) }), 6.0)
	require.NoError(t, err)
}
