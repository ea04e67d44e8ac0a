package obsjson_test

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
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
	return strings.TrimPrefix(strings.TrimSuffix(strings.TrimPrefix(string(encode(t, o, nil)), `{"type":"observation"`), "}"), ",")
}

// table spells the rows as "value value result; …", with features by name.
func table(l *obsjson.Ilist) string {
	var rows []string
	for _, row := range l.Rows() {
		var cells []string
		for _, name := range slices.Sorted(slices.Values(l.Features())) {
			cells = append(cells, row.Value(name).String())
		}
		rows = append(rows, strings.ReplaceAll(strings.Join(append(cells, row.Result().String()), " "), `"`, ""))
	}
	return strings.Join(rows, "; ")
}

func requireSame(t testing.TB, want, got *obsjson.Observation, context ...any) {
	t.Helper()
	require.Empty(t, got.Diff(want, nil), context...)
	require.True(t, got.Equal(want), context...)
}

// requireRoundTrips sends an observation through every lossless format and index form.
func requireRoundTrips(t testing.TB, o *obsjson.Observation) {
	t.Helper()
	roomy := &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}} // brackets that we add may deepen a value
	for _, format := range lossless {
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
