package obsjson_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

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
		Features: []obsjson.Feature{{Name: "run", Values: ints(1, 2, 3)}}, Results: ints(1, 2, 3), Index: [][]int{{2, 0, 1}},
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
			if hasLater || len(own.UserData()) != n+1 || own.Add(cell(-1), obsjson.Int(0)) != nil || len(own.Values("depth")) != n+2 {
				t.Errorf("the copy of %d rows saw something else", n+1)
			}
		}(o)
	}
	users.Wait()
	require.Len(t, o.Values("depth"), 200)
}

func TestManyMembersAreSetInLinearTime(t *testing.T) {
	const count = 5000
	var o obsjson.Observation
	require.Less(t, allocated(func() {
		for i := range count {
			require.NoError(t, o.SetUserData(fmt.Sprint("k", i), i))
		}
	}), uint64(3000*count))
	before := o
	require.NoError(t, o.SetUserData("k7", nil))
	require.NoError(t, o.SetUserData("k8", "changed"))
	require.NoError(t, o.AddFeature("k7", obsjson.Int(1)))
	require.ErrorContains(t, o.AddFeature("k8", obsjson.Int(1)), "taken")
	require.Len(t, o.UserData(), count-1)
	require.Equal(t, `"changed" 8`, fmt.Sprintf("%s %s", o.UserData()["k8"], before.UserData()["k8"]))
}

func TestAddingAndLookingUpInTurnIsLinear(t *testing.T) {
	const rows = 5000
	var o obsjson.Observation
	require.Less(t, allocated(func() {
		for n := range int64(rows) {
			cell := obsjson.Cell{"depth": obsjson.Int(n), "run": obsjson.Int(n % 3)}
			require.NoError(t, o.Add(cell, obsjson.Int(n)))
			got, _ := o.Lookup(cell)
			require.True(t, got == obsjson.Int(n))
		}
	}), uint64(4000*rows))
	cell := o.Row(17).Cell()
	require.Less(t, allocated(func() { o.Lookup(cell) }), uint64(1000), "the table is built again")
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
			"Encode":    func(c *obsjson.Observation) { encode(t, c, &obsjson.EncodeOptions{Format: obsjson.PythonJSON}) },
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
		decode(t, `"location":["p","q"],"property":["x","y"],"result":[1,2,3,4],"order":["location","property"],"index":[[0,1,0,1],[0,0,1,1]]`),
		decode(t, `"location":["p","p","q","q"],"property":["x","y","x","y"],"coupled":{"location":"property"},"result":[1,2,3,4]`),
	} {
		check(t, o)
	}
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) { check(t, o) })
}

func TestADecodedListKeepsItsLookupTable(t *testing.T) {
	o := decode(t, `"run":[`+repeated(5000, "%d")+`],"result":[`+repeated(5000, "%d")+`]`)
	cell := o.Row(17).Cell()
	o.Lookup(cell)
	var got obsjson.ESValue
	require.Less(t, allocated(func() { got, _ = o.Lookup(cell) }), uint64(1000))
	require.Equal(t, obsjson.Int(17), got)
}
