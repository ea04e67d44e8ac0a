package obsjson_test

import (
	"bytes"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

var seeds = flag.Int("seeds", 400, "how many generated observations each property is tested on")

func forAll(t *testing.T, check func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation)) {
	t.Helper()
	t.Parallel()
	for seed := 0; seed < *seeds && !t.Failed(); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := sample.New(seed)
			rows := s.Table()
			o, err := s.Observation(rows)
			require.NoError(t, err)
			if seed%2 == 1 { // stored as a reader stores it, with strides where it can
				o, err = obsjson.Decode(encode(t, o, nil), nil)
				require.NoError(t, err)
			}
			before := encode(t, o, nil)
			check(t, s, rows, o)
			require.Equal(t, before, encode(t, o, nil), "the observation has changed")
		})
	}
}

func sameCell(a, b obsjson.Cell) bool {
	return maps.EqualFunc(a, b, func(a, b obsjson.ESValue) bool { return a.Compare(b) == 0 })
}

func requireRows(t *testing.T, want sample.Table, l *obsjson.Ilist) {
	t.Helper()
	require.Equal(t, len(want.Results), l.Len())
	for i, row := range l.Rows() {
		if !row.Result().Equal(want.Results[i]) || !maps.EqualFunc(row.Cell(), want.Cells[i], obsjson.ESValue.Equal) {
			t.Fatalf("row %d: got %v, want %v: %v", i, row, want.Cells[i], want.Results[i])
		}
	}
}

func selectRows(rows sample.Table, positions []int) (selected sample.Table) {
	for _, i := range positions {
		selected.Cells, selected.Results = append(selected.Cells, rows.Cells[i]), append(selected.Results, rows.Results[i])
	}
	return selected
}

func positionsWhere(rows sample.Table, keep func(i int) bool) (positions []int) {
	for i := range rows.Results {
		if keep(i) {
			positions = append(positions, i)
		}
	}
	return positions
}

func firstInCell(rows sample.Table, cell obsjson.Cell) int {
	return slices.IndexFunc(rows.Cells, func(other obsjson.Cell) bool { return sameCell(cell, other) })
}

func sharesCells(rows sample.Table) bool {
	return len(rows.Cells[0]) > 0 && positionsWhere(rows, func(i int) bool { return firstInCell(rows, rows.Cells[i]) != i }) != nil
}

func TestEveryLosslessFormGivesTheRowsBack(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		requireRows(t, rows, &o.Ilist)
		requireRoundTrips(t, o)
		for _, format := range lossless {
			back, err := obsjson.DecodeIlist(encode(t, o.Ilist, &obsjson.EncodeOptions{Format: format}), nil)
			require.NoError(t, err)
			requireRows(t, rows, back)
		}
		for _, form := range []obsjson.IndexForm{obsjson.IndexAuto, obsjson.IndexExplicit, obsjson.IndexTrivial} {
			columns, err := o.Columns(form)
			require.NoError(t, err)
			back, err := obsjson.NewObservation(columns)
			require.NoError(t, err)
			requireRows(t, rows, &back.Ilist)
		}
	})
}

func TestEncodingIsDeterministicAndSettled(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		for _, format := range append(lossless, obsjson.CBORTiny) {
			options := &obsjson.EncodeOptions{Format: format, Information: true}
			data := encode(t, o, options)
			require.Equal(t, data, encode(t, o.Clone(), options))
			back, err := obsjson.Decode(data, nil)
			require.NoError(t, err)
			if format != obsjson.CBORTiny {
				require.Equal(t, string(data), string(encode(t, back, options)))
			}
			if strings.HasPrefix(format.String(), "cbor") {
				require.NoError(t, cbor.Unmarshal(data, new(any)))
			}
		}
	})
}

// makesGrid is the slow definition: some feature of the slowest group takes a new value at
// each of its steps, and the rest of the table repeats within each.
func makesGrid(cells []obsjson.Cell) bool {
	n := len(cells)
	holds := func(name string, same func(i int) int) bool {
		for i := range cells {
			if !cells[i][name].Equal(cells[same(i)][name]) {
				return false
			}
		}
		return true
	}
	for stride := 1; stride < n; stride++ {
		hasLeader, fits := false, n%stride == 0
		for name := range cells[0] {
			if !fits || holds(name, func(i int) int { return i % stride }) {
				continue
			}
			fits = holds(name, func(i int) int { return i / stride * stride })
			hasLeader = hasLeader || isDistinctAtSteps(cells, name, stride)
		}
		if fits && hasLeader && makesGrid(cells[:stride]) {
			return true
		}
	}
	return n == 1
}

func isDistinctAtSteps(cells []obsjson.Cell, name string, stride int) bool {
	for i := 0; i < len(cells); i += stride {
		for j := 0; j < i; j += stride {
			if cells[i][name].Equal(cells[j][name]) {
				return false
			}
		}
	}
	return true
}

func TestIndexEngineAgreesWithANaiveTable(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		_, err := o.Columns(obsjson.IndexGeneric)
		require.Equal(t, len(rows.Cells[0]) == 0 || makesGrid(rows.Cells), err == nil)
		require.Equal(t, sharesCells(rows), o.Information().Type == "obserror")
		for _, cell := range rows.Cells {
			got, found := o.Lookup(cell)
			require.True(t, found)
			require.True(t, got.Equal(rows.Results[firstInCell(rows, cell)]))
		}
	})
}

func TestSortAndFilterAgreeWithANaiveTable(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		order, sorted := positionsWhere(rows, func(int) bool { return true }), o.Clone()
		slices.SortStableFunc(order, func(a, b int) int {
			return slices.CompareFunc(o.Features(), o.Features(), func(name, _ string) int { return rows.Cells[a][name].Compare(rows.Cells[b][name]) })
		})
		require.NoError(t, sorted.Sort(o.Features()...))
		requireRows(t, selectRows(rows, order), &sorted.Ilist)

		for _, name := range o.Features() {
			v := sample.Pick(s, rows.Cells...)[name]
			kept := o.Filter(obsjson.HasValue(name, v))
			requireRows(t, selectRows(rows, positionsWhere(rows, func(i int) bool { return rows.Cells[i][name].Compare(v) == 0 })), &kept.Ilist)
			requireRoundTrips(t, kept)
		}
	})
}

func TestCompleteAndPruneAreInverses(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, rows sample.Table, o *obsjson.Observation) {
		completed, pruned := o.Clone(), o.Clone()
		pruned.Prune()
		requireRows(t, selectRows(rows, positionsWhere(rows, func(i int) bool { return !rows.Results[i].IsNull() })), &pruned.Ilist)
		if err := completed.Complete(nil); sharesCells(rows) {
			require.ErrorContains(t, err, "share the cell")
			return
		}
		require.True(t, completed.Information().Complete)
		requireRoundTrips(t, completed)
		completed.Prune()
		require.Empty(t, completed.Diff(pruned, &obsjson.DiffOptions{AnyOrder: true}))
	})
}

func TestMergeUndoesSplit(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, rows sample.Table, o *obsjson.Observation) {
		size, options := 1+s.IntN(7), &obsjson.MergeOptions{}
		if sharesCells(rows) {
			options.OnConflict = obsjson.KeepBoth
		}
		chunks, err := o.Chunks(size)
		require.NoError(t, err)
		for _, chunk := range chunks {
			require.LessOrEqual(t, chunk.Len(), size)
		}
		merged, err := obsjson.Merge(chunks, options)
		require.NoError(t, err)
		requireSame(t, o, merged)
		for _, name := range o.Features() {
			parts, err := o.SplitBy(name)
			require.NoError(t, err)
			merged, err := obsjson.Merge(parts, nil)
			require.NoError(t, err)
			require.Empty(t, merged.Diff(o, &obsjson.DiffOptions{AnyOrder: true}))
		}
		if len(o.Features()) > 0 {
			twice, err := obsjson.Merge([]*obsjson.Observation{o, o}, &obsjson.MergeOptions{OnConflict: obsjson.KeepFirst})
			require.NoError(t, err)
			requireSame(t, o, twice)
		}
	})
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
				place = append(place, slices.IndexFunc(axis.Values, func(v obsjson.ESValue) bool { return v.Compare(rows.Cells[i][axis.Name]) == 0 }))
			}
			require.True(t, m.At(place...) == want || math.IsNaN(m.At(place...)) && math.IsNaN(want))
		}
	})
}

func requireCSVRoundTrips(t testing.TB, o *obsjson.Observation) {
	t.Helper()
	for _, wide := range []bool{false, slices.Contains(o.Features(), obsjson.KeyProperty)} {
		var text bytes.Buffer
		notes, err := o.WriteCSV(&text, &obsjson.CSVWriteOptions{Wide: wide})
		require.NoError(t, err)
		back, _, err := obsjson.ReadCSV(bytes.NewReader(text.Bytes()), nil)
		require.NoError(t, err, "%q", text.String())
		reordered := slices.Contains(notes, "the rows are gathered into lines, so their order is not kept")
		require.Empty(t, back.Ilist.Diff(&o.Ilist, &obsjson.DiffOptions{AnyOrder: reordered}), "%q", text.String())
	}
}

func TestCSVGivesTheRowsBack(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		requireCSVRoundTrips(t, o)
	})
}

func TestEveryTruncationIsAnError(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		chunks, err := o.Chunks(3)
		require.NoError(t, err)
		data := encode(t, chunks[0], &obsjson.EncodeOptions{Format: sample.Pick(s, lossless...), Index: sample.Pick(s, obsjson.IndexAuto, obsjson.IndexExplicit)})
		for length := range len(data) {
			if _, err := obsjson.Decode(data[:length], nil); !isCut(err) {
				t.Fatalf("%q: %v", data[:length], err)
			}
		}
	})
}
