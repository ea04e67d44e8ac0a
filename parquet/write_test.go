package parquet_test

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/parquet"
)

var seeds = flag.Int("seeds", 100, "how many observations to generate")

func decode(t testing.TB, text string) *obsjson.Observation {
	o, err := obsjson.Decode([]byte(`{"type":"observation",`+text+`}`), nil)
	require.NoError(t, err)
	return o
}

func write(t testing.TB, o *obsjson.Observation, options *parquet.WriteOptions) []byte {
	var file bytes.Buffer
	_, err := parquet.Write(&file, o, options)
	require.NoError(t, err)
	return file.Bytes()
}

func read(t testing.TB, file []byte, options *obsjson.CSVReadOptions) (_ *obsjson.Observation, warnings string) {
	o, notes, err := parquet.Read(bytes.NewReader(file), options)
	require.NoError(t, err)
	return o, sample.Warnings(notes)
}

func readInBatches(t testing.TB, file []byte, options *obsjson.CSVReadOptions) *obsjson.Observation {
	o, _, err := bridge.ReadTable(t.Context(), sample.InBatches(parquet.Source(bytes.NewReader(file)), 400, 100),
		options)
	require.NoError(t, err)
	return o
}

// schemaOf is as parquet-go's own reader has it.
func schemaOf(t testing.TB, file []byte) string {
	f, err := pq.OpenFile(bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err)
	var columns []string
	for _, field := range f.Schema().Fields() {
		columns = append(columns, field.Name()+" "+field.Type().String())
	}
	return strings.NewReplacer("isAdjustedToUTC=", "", "unit=", "").Replace(strings.Join(columns, ", "))
}

func TestGeneratedObservationsReadBack(t *testing.T) {
	for seed := range *seeds {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		if seed%5 == 0 {
			o, err = s.Readings(1 + s.IntN(300))
		}
		require.NoError(t, err)
		for _, isWide := range []bool{false, true} {
			if isWide && !slices.Contains(o.Features(), "property") {
				continue
			}
			var file bytes.Buffer
			w, size := parquet.NewWriter(&file, &parquet.WriteOptions{Wide: isWide}), sample.Pick(s, 1000, 7, 20)
			w.SetGroupSize(size)
			chunks, err := o.Chunks(size/2 + 1)
			require.NoError(t, err)
			for _, chunk := range chunks {
				_, err = w.Write(chunk)
				require.NoError(t, err)
			}
			notes, err := w.Close()
			require.NoError(t, err, seed)
			isReordered := slices.ContainsFunc(notes,
				func(n obsjson.Note) bool { return strings.Contains(n.Message, "order") })
			require.True(t, isWide || !isReordered)
			got, _ := read(t, file.Bytes(), nil)
			require.Empty(t, got.Diff(o, &obsjson.DiffOptions{AnyOrder: isReordered}), "seed %d, wide %v", seed, isWide)
			require.Empty(t, readInBatches(t, file.Bytes(), nil).Diff(got, nil), seed)
		}
	}
}

func TestColumnsComeOnlyWhereTheyOccur(t *testing.T) {
	const utc = "time TIMESTAMP(true,MILLIS)"
	for text, want := range map[string]string{
		`"datation":"2026-03-02T08:15:00Z","location":{"Lyon":[4.8,45.7]},"property":{"prp":"t"},"result":1`: utc +
			", place STRING, longitude DOUBLE, latitude DOUBLE, geometry BYTE_ARRAY, property STRING, unit STRING, " +
			"value DOUBLE",
		`"datation":"2026-03-02","result":1`:                     "time DATE, value DOUBLE",
		`"datation":"2026-03-02T08:15:00.000001","result":1`:     "time TIMESTAMP(false,MICROS), value DOUBLE",
		`"datation":"1969-03-02T08:15:00.000000001Z","result":1`: "time TIMESTAMP(true,NANOS), value DOUBLE",
		`"datation":"1500-03-02T08:15:00.000000001Z","result":1`: "time TIMESTAMP(true,MICROS), time_json STRING, " +
			"value DOUBLE",
		`"datation":"2026-03-02T08:15:00+01:00","result":1`: utc +
			", time_offset INT(32,true), value DOUBLE",
		`"datation":[[["2026-03-02","2026-03-03"]]],"result":1`:           "time DATE, time_end DATE, value DOUBLE",
		`"datation":["2026-03-02","2026-03-02T08:15:00Z"],"result":[1,2]`: utc + ", time_json STRING, value DOUBLE",
		`"location":[4.8,45.7,170],"result":1`: "place STRING, longitude DOUBLE, latitude DOUBLE, altitude DOUBLE, " +
			"geometry BYTE_ARRAY, value DOUBLE",
		`"property":["rain",{"prp":"t","unit":"K"}],"result":[1,2]`: "property STRING, unit STRING, value DOUBLE",
		`"property":{"prp":"rain","period":60},"result":1`: "property STRING, unit STRING, property_json STRING, " +
			"value DOUBLE",
		`"depth":[1,2.5],"run":[1,9007199254740993],"Value":[true,"a"],"result":[{"<":0.5},"dry"]`: "Value_2 STRING, " +
			"Value_boolean BOOLEAN, depth DOUBLE, run INT(64,true), value DOUBLE, value_text STRING, value_json STRING",
	} {
		o := decode(t, text)
		file := write(t, o, nil)
		require.Equal(t, want, schemaOf(t, file))
		got, warnings := read(t, file, nil)
		require.Empty(t, got.Diff(o, nil)+warnings)
	}
}

func TestABoundIsInNoSum(t *testing.T) {
	file := write(t, decode(t, `"run":[1,2,3],"result":[{"<":0.5},2,9007199254740993]`), nil)
	type line struct {
		Value *float64 `parquet:"value,optional"`
	}
	lines, err := pq.Read[line](bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err)
	two, large := 2.0, 9007199254740992.0
	require.Equal(t, []line{{nil}, {&two}, {&large}}, lines)
}

func TestEveryFloatComesBack(t *testing.T) {
	floats := []float64{math.Inf(1), math.Inf(-1), 0, math.Copysign(0, -1), math.NaN(), math.MaxFloat64}
	runs := make([]int64, 150_000) // more than a dictionary takes
	for s := sample.New(1); len(floats) < len(runs); {
		runs[len(floats)], floats = int64(len(floats)), append(floats, s.NormFloat64())
	}
	o, err := obsjson.NewObservation(obsjson.Columns{Floats: floats,
		Features: []obsjson.Feature{{Name: "run", Values: obsjson.Values(runs, obsjson.Int)}}})
	require.NoError(t, err)
	got, _ := read(t, write(t, o, nil), nil)
	require.Empty(t, got.Diff(o, nil))
	require.True(t, math.Signbit(got.Floats()[3]))
}

func TestAWideTableTellsNullFromNoRow(t *testing.T) {
	o := decode(t, `"datation":["2026-03-02","2026-03-03"],"property":[{"prp":"rain","unit":"mm"},"sky","wind"],`+
		`"result":[null,null,"blue",1,3],"index":[[0,0,1,1,1],[0,2,1,0,1]]`)
	file := write(t, o, &parquet.WriteOptions{Wide: true})
	require.Equal(t, "time DATE, rain [mm] DOUBLE, rain [mm]_json STRING, wind_json STRING, sky DOUBLE, sky_text "+
		"STRING", schemaOf(t, file))
	got, _ := read(t, file, nil)
	require.Empty(t, got.Diff(o, &obsjson.DiffOptions{AnyOrder: true}))

	_, err := parquet.Write(io.Discard, decode(t, `"run":1,"result":1`), &parquet.WriteOptions{Wide: true})
	require.ErrorContains(t, err, `needs the feature "property"`)
}

func TestTheLastBatchMayStillChangeTheColumns(t *testing.T) {
	t.Setenv("TMPDIR", t.TempDir())
	parts := []*obsjson.Observation{decode(t, `"name":"first","datation":["2026-03-02","2026-03-03"],"result":[1,2]`),
		decode(t, `"datation":"2026-03-04T10:00:00+02:00","flag":["odd"],"note":1,"result":"dry"`)}
	var file bytes.Buffer
	w := parquet.NewWriter(&file, nil)
	w.SetGroupSize(2)
	for _, part := range parts {
		_, err := w.Write(part)
		require.NoError(t, err)
	}
	_, err := w.Close()
	require.NoError(t, err)
	want, err := obsjson.Merge(parts, nil)
	require.NoError(t, err)
	got, _ := read(t, file.Bytes(), nil)
	require.Empty(t, got.Diff(want, nil))

	left, err := os.ReadDir(os.TempDir())
	require.NoError(t, err)
	require.Empty(t, left)
	_, err = w.Write(parts[0])
	require.ErrorIs(t, err, fs.ErrClosed)
	_, err = w.Close()
	require.ErrorIs(t, err, fs.ErrClosed)
}

func TestAnObservationWithoutRowsIsKept(t *testing.T) {
	for _, o := range []*obsjson.Observation{{}, decode(t, `"id":"a","location":[{"Lyon":[4,45]},"Bron"]`)} {
		for _, isWide := range []bool{false, true} {
			got, _ := read(t, write(t, o, &parquet.WriteOptions{Wide: isWide}), nil)
			require.Equal(t, o.String(), got.String())
			require.Equal(t, o.Values("location"), got.Values("location"))
		}
	}
}

func TestTheWriterWarnsOfWhatItCannotCarry(t *testing.T) {
	notes, err := parquet.Write(io.Discard,
		decode(t, `"location":[[650000,6800000],[1,2]],"result":[1],"index":[[0]]`), nil)
	require.NoError(t, err)
	require.Regexp(t, `\[1,2\].* no row has it\n.*not in degrees`, sample.Warnings(notes))
}

type failingWriter struct{}

func (failingWriter) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestTheWriterObeysItsLimitsAndReportsItsOutput(t *testing.T) {
	o := decode(t, `"run":[1,2,3],"property":["a","b","c"],"result":[1,2,3],"coupled":{"run":"property"}`)
	for _, options := range []parquet.WriteOptions{{Limits: obsjson.Limits{MaxResults: 2}},
		{Limits: obsjson.Limits{MaxFeatures: 1}}, {Limits: obsjson.Limits{MaxBytes: 50}},
		{Wide: true, Limits: obsjson.Limits{MaxResults: 8}}} {
		var file bytes.Buffer
		_, err := parquet.Write(&file, o, &options)
		require.ErrorIs(t, err, obsjson.ErrLimit)
		require.Zero(t, file.Len())
	}
	_, err := parquet.Write(failingWriter{}, o, nil)
	require.ErrorIs(t, err, io.ErrClosedPipe)
	_, err = parquet.Write(io.Discard, nil, nil)
	require.ErrorIs(t, err, obsjson.ErrInvalid)
	_, err = formats.NewWriter(io.Discard, &formats.WriteOptions{Format: "parquet", Indent: " ",
		Formats: []formats.Format{parquet.Format()}})
	require.ErrorContains(t, err, "do not apply to parquet")
}

func TestTheRealGridIsSmall(t *testing.T) {
	o, _, err := formats.ReadFile("../../shared/bench/grid.json", nil)
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the reference material in ../shared is absent")
	}
	require.NoError(t, err)
	require.Less(t, len(write(t, o, nil)), 300_000)
}

// The files in testdata are what a release wrote of those in ../testdata/golden. They are never written again.
func TestGoldenFilesOpenWhole(t *testing.T) {
	for _, name := range []string{"grid", "mixed"} {
		want, _, err := formats.ReadFile("../testdata/golden/"+name+".json", nil)
		require.NoError(t, err)
		for layout, anyOrder := range map[string]bool{".long": false, ".wide": true} {
			got, _, err := formats.ReadFile("testdata/"+name+layout+".parquet",
				&formats.ReadOptions{Formats: []formats.Format{parquet.Format()}})
			require.NoError(t, err)
			require.Empty(t, got.Diff(want, &obsjson.DiffOptions{AnyOrder: anyOrder}))
		}
	}
}
