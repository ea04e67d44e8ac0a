package formats_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

const (
	pair = `{"type":"observation","datation":"2026-03-02T08:00:00Z","location":[4,45],` +
		`"property":[{"prp":"t","unit":"K"},{"prp":"h"}],"result":[1,2.5]}`
	ilist   = `{"order":["name"],"name":["a","b"],"height":[1,2]}`
	measure = `{"id":"m","type":"Measurement","phenomenonTime":{"instant":"2026-03-02"},"result":{"value":2,"uom":"m"}}`
)

func readPair(t testing.TB) *obsjson.Observation {
	t.Helper()
	o, _, err := formats.Read(strings.NewReader(pair), nil)
	require.NoError(t, err)
	return o
}

func zipped(t testing.TB, text string) string {
	t.Helper()
	var packed strings.Builder
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, text)
	require.NoError(t, errors.Join(err, w.Close()))
	return packed.String()
}

func written(t testing.TB, d formats.Document, options *formats.WriteOptions) string {
	t.Helper()
	var out strings.Builder
	w, err := formats.NewWriter(&out, options)
	require.NoError(t, err)
	_, err = w.WriteDocument(d)
	require.NoError(t, err)
	_, err = w.Close()
	require.NoError(t, err)
	return out.String()
}

func TestEveryFormatIsReadHoweverItComes(t *testing.T) {
	want := readPair(t)
	for _, f := range formats.All() {
		text := written(t, formats.Document{Observation: want}, &formats.WriteOptions{Format: f.Name})
		for _, name := range []string{"", f.Name} {
			skipped := strings.NewReader("junk" + text)
			_, err := skipped.Seek(4, io.SeekStart)
			require.NoError(t, err)
			for _, input := range []io.Reader{skipped, iotest.OneByteReader(strings.NewReader(text)),
				strings.NewReader(zipped(t, text)), iotest.DataErrReader(strings.NewReader(zipped(t, text)))} {
				got, notes, err := formats.Read(input, &formats.ReadOptions{Format: name})
				require.NoError(t, err, f.Name)
				if f.Name == "influx" {
					require.NoError(t, got.DropFeatures("measurement"))
				}
				require.Empty(t, got.Ilist.Diff(&want.Ilist, nil), f.Name)
				for _, n := range notes {
					require.False(t, n.IsWarning(), "%s: %v", f.Name, n)
				}
			}
		}
	}
}

func TestReadMergesAStreamAndSaysEachThingOnce(t *testing.T) {
	o, notes, err := formats.Read(strings.NewReader(pair+ilist+ilist+measure+pair), nil)
	require.NoError(t, err)
	require.Equal(t, []float64{1, 2.5, 1, 2, 1, 2, 2, 1, 2.5}, o.Floats())
	require.Len(t, notes, 2)
	require.Equal(t, 2, notes[0].Document)
	_, _, err = formats.Read(strings.NewReader(pair+"\n{"), nil)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestAReaderGoesOnPastABadDocumentAndAlwaysEnds(t *testing.T) {
	packed, broken := zipped(t, pair+pair), errors.New("broken")
	for input, want := range map[io.Reader]string{
		strings.NewReader(pair[:30] + "\n" + `{"type":"observation","location":[1]}` + ilist): "! ! json",
		strings.NewReader(measure + "\n" + pair):                                              "om-json json",
		strings.NewReader("\xa1\xff"):                                                         "!",
		strings.NewReader("a,b\n1,2,3\n"):                                                     "!",
		strings.NewReader(" "):                                                                "!",
		strings.NewReader(packed[:len(packed)-4]):                                             "json json !",
		io.MultiReader(strings.NewReader(pair), iotest.ErrReader(broken)):                     "json !",
	} {
		r, err := formats.NewReader(input, nil)
		require.NoError(t, err)
		var got []string
		for len(got) < 9 {
			if _, _, err := r.Read(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				got = append(got, "!")
			} else {
				got = append(got, r.Format().Name)
			}
		}
		require.Equal(t, want, strings.Join(got, " "))
	}
}

func TestInputsThatAreRefused(t *testing.T) {
	packed, small := zipped(t, pair), obsjson.Limits{MaxBytes: 50}
	for _, c := range []struct {
		input   string
		options formats.ReadOptions
		class   error
		cause   string
	}{
		{"", formats.ReadOptions{}, obsjson.ErrInvalid, "empty"},
		{"[]", formats.ReadOptions{}, obsjson.ErrSyntax, "no document"},
		{"PK\x03\x04", formats.ReadOptions{}, obsjson.ErrInvalid, "a zip archive"},
		{pair, formats.ReadOptions{Format: "xml"}, obsjson.ErrInvalid, "one of json, python-json"},
		{pair, formats.ReadOptions{Format: "cbor-packed"}, obsjson.ErrInvalid, "does not start as cbor"},
		{`{"Type":"observation"}`, formats.ReadOptions{Strict: true}, obsjson.ErrInvalid, "lower case"},
		{packed, formats.ReadOptions{Limits: small}, obsjson.ErrLimit, "50 bytes"},
		{packed, formats.ReadOptions{Table: obsjson.CSVReadOptions{Limits: small}}, obsjson.ErrLimit, "50 bytes"},
		{packed + strings.Repeat(zipped(t, strings.Repeat(" ", 1<<20)), 20),
			formats.ReadOptions{Limits: obsjson.Limits{MaxBytes: 500}}, obsjson.ErrLimit, "500 bytes"},
		{packed[:5], formats.ReadOptions{}, obsjson.ErrSyntax, "the gzip is cut short"},
		{packed[:len(packed)-8] + "12345678", formats.ReadOptions{}, obsjson.ErrSyntax, "the gzip is damaged"},
	} {
		_, _, err := formats.Read(strings.NewReader(c.input), &c.options)
		require.ErrorIs(t, err, c.class, c.cause)
		require.ErrorContains(t, err, c.cause)
	}
	broken := errors.New("broken")
	for _, start := range []string{"", packed[:20], "a,b\n", "[{"} {
		_, _, err := formats.Read(io.MultiReader(strings.NewReader(start), iotest.ErrReader(broken)), nil)
		require.ErrorIs(t, err, broken, start)
	}
}

func TestAFileIsNamedInItsErrorsAndKnownByItsExtension(t *testing.T) {
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{"odd.CSV.gz": zipped(t, "[x],value\na,1\n"), "cut.json": "{", "none": "",
		"rowless.json": `{"type":"observation","parameter":{"a":1},"values":{"t":4}}`} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	}
	o, _, err := formats.ReadFile("odd.CSV.gz", nil)
	require.NoError(t, err)
	require.Equal(t, []string{"[x]"}, o.Features())
	for _, name := range []string{"cut.json", "none", "absent"} {
		_, _, err = formats.ReadFile(name, nil)
		require.ErrorContains(t, err, name+": ")
	}
	_, notes, err := formats.ReadFile("rowless.json", nil)
	require.NoError(t, err)
	require.Regexp(t, `^warning: rowless.json: .*"values", "parameter"$`, notes[0].String())
}

func TestNotesOfTheBridgesKeepTheirLevelsAndPlaces(t *testing.T) {
	coverage := written(t, formats.Document{Observation: readPair(t)}, &formats.WriteOptions{Format: "covjson"})
	_, notes, err := formats.Read(strings.NewReader(pair+strings.Replace(coverage, `"dataType"`, `"mine":1,"dataType"`,
		1)), nil)
	require.NoError(t, err)
	require.Len(t, notes, 1)
	require.True(t, notes[0].IsWarning())
	require.Equal(t, 2, notes[0].Document)
	require.Equal(t, "/ranges/t/mine", notes[0].Pointer)
}

func TestValidateListsTheFaultsOfEachDocument(t *testing.T) {
	for input, want := range map[string][]int{
		pair + `{"type":"observation","unit":1,"location":[1]}` + "\n[": {0, 2, 1},
		`[{"n":"t","t":-60,"v":1}][{"n":"t","t":3e8,"v":1}]`:            {1, 0},
		"lon,lat,t\n400,1,2\n": {1},
		"lon,t\n1,2\n":         {1},
	} {
		r, err := formats.NewReader(strings.NewReader(input), nil)
		require.NoError(t, err)
		var counts []int
		for {
			faults, _, err := r.Validate()
			if errors.Is(err, io.EOF) {
				break
			}
			require.NoError(t, err)
			counts = append(counts, len(faults))
		}
		require.Equal(t, want, counts, input)
	}
}

func TestDetectionHoldsOnlyTheStartOfAnInput(t *testing.T) {
	spaces := strings.NewReader(strings.Repeat(" ", 20<<20))
	_, err := formats.NewReader(spaces, nil)
	require.NoError(t, err)
	require.Positive(t, spaces.Len())
}

func FuzzRead(f *testing.F) {
	names, err := filepath.Glob("../testdata/golden/grid.*")
	require.NoError(f, err)
	for _, name := range names {
		data, err := os.ReadFile(name)
		require.NoError(f, err)
		f.Add(data)
	}
	f.Add([]byte(zipped(f, pair+ilist+measure)))
	f.Fuzz(func(t *testing.T, data []byte) {
		options := &formats.ReadOptions{Limits: obsjson.Limits{MaxBytes: 1 << 20, MaxResults: 10_000}}
		whole, _, err := formats.Read(bytes.NewReader(data), options)
		piped, _, pipedErr := formats.Read(iotest.HalfReader(bytes.NewReader(data)), options)
		require.Equal(t, err == nil, pipedErr == nil, "%v, %v", err, pipedErr)
		if err == nil {
			require.True(t, whole.Equal(piped))
			whole.Summarize(nil)
		}
	})
}
