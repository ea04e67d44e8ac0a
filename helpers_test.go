package obsjson_test

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

var lossless = []obsjson.Format{obsjson.JSON, obsjson.PythonJSON, obsjson.CBOR, obsjson.CBORCompact}

// document wraps members in an observation.
func document(members string) []byte { return []byte(`{"type":"observation",` + members + `}`) }

func decode(t testing.TB, members string) *obsjson.Observation {
	t.Helper()
	o, err := obsjson.Decode(document(members), nil)
	require.NoError(t, err)
	return o
}

func encode(t testing.TB, d obsjson.Encodable, options *obsjson.EncodeOptions) []byte {
	t.Helper()
	data, err := d.AppendTo(nil, options)
	require.NoError(t, err)
	return data
}

// members returns an observation's JSON without its type and braces.
func members(t testing.TB, o *obsjson.Observation) string {
	t.Helper()
	return strings.TrimPrefix(strings.TrimSuffix(strings.TrimPrefix(string(encode(t, o, nil)), `{"type":"observation"`),
		"}"), ",")
}

func table(l *obsjson.Ilist) string { return sample.Spell(l) }

func requireSame(t testing.TB, want, got *obsjson.Observation, context ...any) {
	t.Helper()
	require.Empty(t, got.Diff(want, nil), context...)
	require.True(t, got.Equal(want), context...)
}

// requireRoundTrips sends an observation through every lossless format and index form.
func requireRoundTrips(t testing.TB, o *obsjson.Observation) {
	t.Helper()
	roomy := &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}} // brackets that we add may deepen a value
	for _, format := range append(lossless, obsjson.CBORPacked) {
		for _, form := range []obsjson.IndexForm{obsjson.IndexAuto, obsjson.IndexExplicit, obsjson.IndexTrivial} {
			data := encode(t, o, &obsjson.EncodeOptions{Format: format, Index: form})
			back, err := obsjson.Decode(data, roomy)
			if err != nil || !back.Equal(o) {
				require.NoError(t, err, "%v, %v: %q", format, form, data)
				requireSame(t, o, back, "%v, %v: %q", format, form, data)
			}
		}
	}
}

// requireError returns a copy of the error, for its other fields.
func requireError(t testing.TB, err, class error, pointer string, words ...string) obsjson.Error {
	t.Helper()
	var e *obsjson.Error
	require.ErrorAs(t, err, &e)
	require.ErrorIs(t, err, class)
	require.Equal(t, pointer, e.Pointer, "%v", err)
	for _, word := range words {
		require.ErrorContains(t, err, word)
	}
	return *e
}

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return data
}

// reference reads one of the large real files that are kept beside the checkout.
func reference(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("..", "shared", name))
	if os.IsNotExist(err) {
		t.Skip("the reference data in ../shared is not part of the repository, and is absent")
	}
	require.NoError(t, err)
	return data
}

func day(n int) time.Time { return time.Date(2026, 3, n, 0, 0, 0, 0, time.UTC) }

func isCut(err error) bool {
	return errors.Is(err, io.ErrUnexpectedEOF) && errors.Is(err, obsjson.ErrSyntax)
}

func cborUnlimited(t testing.TB) cbor.DecMode {
	t.Helper()
	mode, err := cbor.DecOptions{MaxArrayElements: math.MaxInt32}.DecMode()
	require.NoError(t, err)
	return mode
}

var seeds = flag.Int("seeds", 100, "how many generated observations each property is tested on")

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
		selected.Cells, selected.Results = append(selected.Cells, rows.Cells[i]),
			append(selected.Results, rows.Results[i])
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
	return len(rows.Cells[0]) > 0 &&
		positionsWhere(rows, func(i int) bool { return firstInCell(rows, rows.Cells[i]) != i }) != nil
}

// grid returns so many hours of two properties at one place.
func grid(t testing.TB, hours int) *obsjson.Observation {
	t.Helper()
	var o obsjson.Observation
	for i := range 2 * hours {
		cell := obsjson.At(day(1).Add(time.Duration(i/2)*time.Hour), obsjson.Point(4.8, 45.7),
			obsjson.Prop([]string{"t", "rh"}[i%2], ""))
		require.NoError(t, o.Add(cell, obsjson.Float(float64(i%977)/100)))
	}
	return &o
}

func allocated(run func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	run()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

// repeated joins n copies of a format, each with its number.
func repeated(n int, format string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = strings.ReplaceAll(strings.ReplaceAll(format, "%d", fmt.Sprint(i)), "%n", fmt.Sprint(i+1))
	}
	return strings.Join(parts, ",")
}

func texts(words ...string) []obsjson.ESValue { return obsjson.Values(words, obsjson.Text) }
func ints(numbers ...int64) []obsjson.ESValue { return obsjson.Values(numbers, obsjson.Int) }
