package obsjson_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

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
				o.Filter(obsjson.OfProperty("t")).Len() != 50 || own.Add(cell, got) != nil || own.Sort() != nil ||
				o.Diff(own, nil) == "" {
				t.Error("a reader saw something else")
			}
		}()
	}
	readers.Wait()
}

// stored spells all that can be seen of how a list is stored, which is more than Equal compares.
func stored(t *testing.T, o *obsjson.Observation) string {
	t.Helper()
	var text string
	for _, name := range o.Features() {
		text += fmt.Sprint(name, o.Values(name))
	}
	return text + string(encode(t, o.Ilist, &obsjson.EncodeOptions{Index: obsjson.IndexExplicit}))
}

func TestNoCallChangesAnotherCopy(t *testing.T) {
	check := func(t *testing.T, o *obsjson.Observation) {
		before, first := stored(t, o), append(o.Features(), "none")[0]
		// Whether each call succeeds is the business of other tests.
		for name, call := range map[string]func(c *obsjson.Observation){
			"Rename":    func(c *obsjson.Observation) { _ = c.RenameFeature(first, "renamed") },
			"Drop":      func(c *obsjson.Observation) { _ = c.DropFeatures(first) },
			"Sort":      func(c *obsjson.Observation) { _ = c.Sort() },
			"Complete":  func(c *obsjson.Observation) { _ = c.Complete(nil) },
			"Flatten":   func(c *obsjson.Observation) { _ = c.Flatten(nil) },
			"Prune":     func(c *obsjson.Observation) { c.Prune() },
			"Equal":     func(c *obsjson.Observation) { c.Equal(o) },
			"FromIlist": func(c *obsjson.Observation) { obsjson.FromIlist(&c.Ilist) },
			"Encode": func(c *obsjson.Observation) {
				encode(t, c,
					&obsjson.EncodeOptions{Format: obsjson.PythonJSON})
			},
		} {
			c := *o
			call(&c)
			require.Equal(t, before, stored(t, o), name)
		}
		a, b := *o, *o
		require.NoError(t, errors.Join(a.AddFeature("ours", obsjson.Int(1)), b.AddFeature("theirs", obsjson.Int(2))))
		require.Equal(t, append(o.Features(), "ours"), a.Features())
	}
	emptied := decode(t, `"location":"p","result":1`).Filter(obsjson.OfProperty("none"))
	require.NoError(t, emptied.AddFeature("run", obsjson.Int(1)))
	reordered := decode(t, `"a":[1,2],"b":[3,4],"result":[1,2,3,4]`)
	require.NoError(t, reordered.ReorderFeatures("b"))
	for _, o := range []*obsjson.Observation{
		emptied, reordered,
		decode(t, `"unit":["m","s"],"result":[1,2]`),
		decode(t, `"location":["p","q"],"property":["x","y"],"result":[1,2,3,4],"order":["location","property"],`+
			`"index":[[0,1,0,1],[0,0,1,1]]`),
		decode(t, `"location":["p","p","q","q"],"property":["x","y","x","y"],"coupled":{"location":"property"},`+
			`"result":[1,2,3,4]`),
	} {
		check(t, o)
	}
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) { check(t, o) })
}

func TestSummaries(t *testing.T) {
	o := decode(t, `"id":"i","name":"n","location":"p","result":1`)
	require.Equal(t, `observation "n" (id "i"): 1 result by location[1]`, o.String())
	require.Equal(t, "ilist: 0 results", obsjson.Ilist{}.String())
	var line bytes.Buffer
	slog.New(slog.NewTextHandler(&line, nil)).Info("got", "obs", o, "list", o.Ilist)
	require.Contains(t, line.String(), "obs.id=i obs.name=n obs.results=1 obs.features=location[1] list.results=1")
}

func TestACloneCostsWhatACopyDoes(t *testing.T) {
	o := grid(t, 25_000)
	message := func(hour int) *obsjson.Observation {
		var m obsjson.Observation
		cell := obsjson.At(day(1).Add(time.Duration(hour)*time.Hour), obsjson.Point(4.8, 45.7), obsjson.Prop("t", ""))
		require.NoError(t, m.Add(cell, obsjson.Int(-1)))
		return &m
	}
	step := func(hour int) {
		m := message(hour)
		o = o.Clone()
		require.NoError(t, o.Append(m, &obsjson.MergeOptions{OnConflict: obsjson.KeepLast}))
		got, _ := o.Clone().Lookup(m.Row(0).Cell())
		require.Equal(t, obsjson.Int(-1), got)
	}
	step(-1) // which builds the tables
	require.Less(t, allocated(func() {
		for i := range 50 {
			step(-2 - i)
			step(i) // a correction
		}
	}), uint64(100*30_000))
}
