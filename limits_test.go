package obsjson_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

func TestEachLimitHoldsInEveryFormat(t *testing.T) {
	o := decode(t, `"datation":["2026-03-02","2026-03-03"],"location":[1,2],"property":"t",`+
		`"result":[[[[1]]],123456789012345678901234567890]`)
	var table bytes.Buffer
	_, err := o.WriteCSV(&table, nil)
	require.NoError(t, err)
	for name, limits := range map[string]obsjson.Limits{
		"(Limits.MaxBytes)": {MaxBytes: 40}, "(Limits.MaxDepth)": {MaxDepth: 2},
		"(Limits.MaxFeatures)": {MaxFeatures: 2},
		"(Limits.MaxResults)":  {MaxResults: 1}, "(Limits.MaxDigits)": {MaxDigits: 29},
	} {
		_, _, err := obsjson.ReadCSV(bytes.NewReader(table.Bytes()), &obsjson.CSVReadOptions{Limits: limits})
		errs, options := []error{err}, &obsjson.DecodeOptions{Limits: limits}
		for _, format := range lossless {
			data := encode(t, o, &obsjson.EncodeOptions{Format: format})
			_, direct := obsjson.Decode(data, options)
			_, streamed := readStream(bytes.NewReader(data), options)
			errs = append(errs, direct, streamed, obsjson.Validate(data, options)[0])
		}
		for i, err := range errs {
			require.ErrorIs(t, err, obsjson.ErrLimit, "%s, %d", name, i)
			require.ErrorContains(t, err, name)
			require.Equal(t, strings.Trim(name, "()"), syntax.AsError[obsjson.Error](err).Options)
		}
	}
}

func TestDefaultLimits(t *testing.T) {
	for limit, members := range map[int]func(n int) string{
		64:   func(n int) string { return `"result":` + strings.Repeat("[", n-1) + strings.Repeat("]", n-1) },
		1000: func(n int) string { return `"result":[1,` + strings.Repeat("7", n) + `]` },
		1024: func(n int) string { return repeated(n, `"f%d":[1]`) + `,"result":1` },
	} {
		decode(t, members(limit))
		_, err := obsjson.Decode(document(members(limit+1)), nil)
		require.ErrorIs(t, err, obsjson.ErrLimit)
		require.ErrorContains(t, err, fmt.Sprint(limit))
	}
}

func TestAFalseLengthAllocatesNothing(t *testing.T) {
	for _, claim := range []string{"04 9a0fffffff01", "04 9bffffffffffffffff01", "04 ba0fffffff0102", "04 7a0fffffff61",
		"04 c25a0fffffff01",
		"66726573756c74 9a0fffffff01", "65696e646578 81 9a0fffffff01", "686461746174696f6e 9a0fffffff c100",
		"04" + strings.Repeat("9864", 60) + strings.Repeat("00", 100)} {
		data := unhex(t, "a2"+typeMember+claim)
		require.Less(t, allocated(func() {
			_, err := obsjson.Decode(data, nil)
			require.True(t, isCut(err), "%v", err)
			_, err = readStream(bytes.NewReader(data), nil)
			require.True(t, isCut(err) || errors.Is(err, obsjson.ErrLimit), "%v", err)
		}), uint64(200_000), claim)
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	limits := obsjson.Limits{MaxBytes: 100_000}
	for start, filler := range map[string]endless{"": '[', `{"a":"`: 'x', "\xa1": 0x81, "\xbf": 0,
		"\xd9\xd9\xf7": 0xc1} {
		_, err := readStream(io.MultiReader(strings.NewReader(start), filler), &obsjson.DecodeOptions{Limits: limits})
		require.ErrorIs(t, err, obsjson.ErrLimit)
	}
	_, _, err := obsjson.ReadCSV(endless('x'), &obsjson.CSVReadOptions{Limits: limits})
	require.ErrorIs(t, err, obsjson.ErrLimit)
}

func TestProductsOfLengthsDoNotOverflow(t *testing.T) {
	features := repeated(64, `"f%d":[0,1]`) + `,"order":[` + repeated(64, `"f%d"`) + `]` // 2⁶⁴ cells
	_, err := obsjson.Decode(document(features+`,"result":[1]`), nil)
	require.ErrorContains(t, err, "expected billions")

	o := decode(t, features+`,"result":[1],"index":[`+repeated(64, "[0]")+`]`)
	require.Less(t, allocated(func() {
		require.ErrorIs(t, o.Complete(nil), obsjson.ErrLimit)
		_, err := o.Matrix(nil, nil)
		require.ErrorIs(t, err, obsjson.ErrLimit)
	}), uint64(1_000_000))
	_, err = obsjson.Merge([]*obsjson.Observation{o, o}, &obsjson.MergeOptions{Limits: obsjson.Limits{MaxResults: 1}})
	require.ErrorIs(t, err, obsjson.ErrLimit)
}

// Anything quadratic in these would allocate hundreds of megabytes.
func TestAwkwardShapesCostWhatTheirSizeDoes(t *testing.T) {
	const rows = 100_000
	results := `"result":[` + repeated(rows, "1") + `]`
	for name, text := range map[string][]byte{
		"many members": document(repeated(50_000, `"m%d":[1,2,3]`) + `,"result":[1,2]`),
		"many findings": document(`"` + strings.Repeat("k", 100_000) + `":[` + repeated(5000, "NaN") +
			`],"order":[]`),
		"constant features": document(repeated(1000, `"f%d":[1]`) + `,"g":[1,2],` + results + `,"index":[[` +
			repeated(rows/4, "0,1,1,0") + `]]`),
		"coupling chain": document(repeated(1000, `"f%d":[1,2]`) + `,"g":[` + repeated(rows/2, "%d") + `],` + results +
			`,"coupled":{` + repeated(999, `"f%d":"f%n"`) + `}`),
		"two-way readings": document(`"datation":[` + repeated(300, `["2026-03-02","2026-03-03"]`) + `],"location":[` +
			repeated(300, `[[0,0],[1,0],[1,%n]]`) + `],` +
			repeated(500, `"m%d":[1,2,3]`) + `,"result":[` + repeated(90_000, "1") + `]`),
		"September chain": []byte(`{"type":"obs","data":[[[1,2],[` + repeated(rows/4, "0,1,1,0") + `]],` +
			repeated(1000, `[[1,2],%d]`) + `,[[` + repeated(rows, "1") + `],-1]]}`),
	} {
		require.Less(t, allocated(func() {
			o, err := obsjson.Decode(text, nil)
			require.NoError(t, err, name)
			require.Equal(t, o.Len(), o.Information().Results)
			require.False(t, slices.ContainsFunc(obsjson.Validate(text, nil),
				func(e *obsjson.Error) bool { return !e.Finding }), name)
		}), uint64(300*len(text)), name)
	}
	wide := repeated(500, "f%d") + "," + repeated(500, "p%d") + "\n" +
		strings.ReplaceAll(repeated(50, repeated(500, "x%%")+","+repeated(500, "1")+"\n"), "\n,", "\n")
	for line := range 50 {
		wide = strings.Replace(wide, "%%", fmt.Sprint(line), 500)
	}
	require.Less(t, allocated(func() {
		o, _, err := obsjson.ReadCSV(strings.NewReader(wide), nil)
		require.NoError(t, err)
		require.Equal(t, 50*500, o.Len())
	}), uint64(500*len(wide))) // twice the need, as the race detector empties the pools of package regexp
}
