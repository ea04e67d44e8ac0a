package formats_test

import (
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

func requireFolder(t *testing.T, want map[string]string) {
	t.Helper()
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	got := map[string]string{}
	for _, entry := range entries {
		data, err := os.ReadFile(entry.Name())
		require.NoError(t, err)
		got[entry.Name()] = string(data)
	}
	require.Equal(t, want, got)
}

func TestAFileGetsTheFormatOfItsExtension(t *testing.T) {
	t.Chdir(t.TempDir())
	o := readPair(t)
	want := map[string]string{}
	for path, name := range map[string]string{"a.om.json": "om-json", "a.CSV": "csv", "a.senmlc": "senml-cbor",
		"a": ""} {
		want[path] = written(t, formats.Document{Observation: o}, &formats.WriteOptions{Format: name})
		want[path+".gz"] = zipped(t, want[path])
		for _, path := range []string{path, path + ".gz"} {
			_, err := formats.WriteFile(path, o, nil)
			require.NoError(t, err)
		}
	}
	for path, cause := range map[string]string{"b.xlsx": "WriteOptions.Format", "b.tsv": "tabs",
		"no/b": "write no/b:"} {
		_, err := formats.WriteFile(path, o, nil)
		require.ErrorContains(t, err, cause)
	}
	requireFolder(t, want)
}

func TestAFileIsReplacedOnlyByAWholeOutput(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a.json", []byte("old"), 0o600))
	infinite, err := obsjson.NewObservation(obsjson.Columns{Floats: []float64{math.Inf(1)}})
	require.NoError(t, err)
	start := func() *formats.Writer {
		w, err := formats.Create("a.json", nil)
		require.NoError(t, err)
		_, err = w.Write(readPair(t))
		require.NoError(t, err)
		return w
	}
	w := start()
	_, failure := w.Write(infinite)
	require.ErrorContains(t, failure, "document 2")
	_, err = w.Close()
	require.ErrorIs(t, err, failure)
	require.NoError(t, start().Discard())
	_, err = formats.Create("a.json", &formats.WriteOptions{Format: "xml"})
	require.Error(t, err)
	_, err = formats.WriteFile("a.json", nil, nil)
	require.ErrorIs(t, err, obsjson.ErrInvalid)
	requireFolder(t, map[string]string{"a.json": "old"})

	w = start()
	_, err = w.Close()
	require.NoError(t, err)
	require.NoError(t, w.Discard())
	_, err = w.Write(infinite)
	require.ErrorIs(t, err, fs.ErrClosed)
	requireFolder(t, map[string]string{"a.json": pair + "\n"})
}

func TestADocumentKeepsItsModelWhereTheFormatCanHoldIt(t *testing.T) {
	for _, c := range []struct{ input, format, want string }{
		{ilist, "json", ilist}, {ilist, "json-rows", `{"name":"a","height":1}`}, {ilist, "csv", "name_,value"},
		{measure, "om-json", measure}, {measure, "json", `{"type":"observation","id":"m"`},
		{measure, "json-rows", `{"datation":"2026-03-02"`},
	} {
		r, err := formats.NewReader(strings.NewReader(c.input), nil)
		require.NoError(t, err)
		d, _, err := r.ReadDocument()
		require.NoError(t, err)
		require.Contains(t, written(t, d, &formats.WriteOptions{Format: c.format}), c.want)
	}
}

func TestOptionsThatDoNotApplyAreRefused(t *testing.T) {
	for want, options := range map[string]formats.WriteOptions{
		"WriteOptions.Indent":                         {Format: "json-rows", Indent: " "},
		"WriteOptions.Index WriteOptions.Information": {Format: "csv", Information: true},
	} {
		_, err := formats.NewWriter(io.Discard, &options)
		var refusal *obsjson.Error
		require.ErrorAs(t, err, &refusal)
		require.Equal(t, want, refusal.Options)
	}
	_, err := formats.NewWriter(io.Discard, &formats.WriteOptions{Format: "covjson", Indent: "x"})
	require.ErrorContains(t, err, "spaces or tabs")
	for _, name := range []string{"json", "geojson", "geojson-rows", "senml", "om-json"} {
		text := written(t, formats.Document{Observation: readPair(t)},
			&formats.WriteOptions{Format: name, Indent: "\t"})
		require.Contains(t, text, "\n\t", name)
	}
}

type shortWriter struct{}

func (shortWriter) Write(p []byte) (int, error) { return len(p) / 2, nil }

func TestAShortWriteIsAnErrorInEveryFormat(t *testing.T) {
	for _, f := range formats.All() {
		w, err := formats.NewWriter(shortWriter{}, &formats.WriteOptions{Format: f.Name})
		require.NoError(t, err)
		_, err = w.Write(readPair(t))
		require.ErrorIs(t, err, io.ErrShortWrite, f.Name)
	}
}

func TestGeoJSONWarnsOfPositionsThatAreNoDegrees(t *testing.T) {
	for members, want := range map[string]int{
		`"location":[651000,6862000]`: 1, `"location":[4,45]`: 0,
		`"location":[4,45],"referencing":[{"coordinates":["y","x"],"system":{"id":"EPSG:4807"}}],` +
			`"order":["location"]`: 1,
	} {
		o, err := obsjson.Decode([]byte(`{"type":"observation",`+members+`,"result":1}`), nil)
		require.NoError(t, err)
		for _, name := range []string{"geojson", "geojson-rows"} {
			notes, err := formats.WriteFile(filepath.Join(t.TempDir(), "out"), o, &formats.WriteOptions{Format: name})
			require.NoError(t, err)
			require.Len(t, slices.DeleteFunc(notes, func(n obsjson.Note) bool { return !n.IsWarning() }), want, members)
		}
	}
}
