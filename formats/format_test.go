package formats_test

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
)

// tally is a format with a batch of one number on each line, between a head that is Parquet's and a foot.
type tally struct {
	in       *bufio.Reader
	out      io.Writer
	canSeek  bool
	isClosed bool
}

const tallyHead = "PAR1\x15\n"

func (f *tally) Read() (*obsjson.Observation, []obsjson.Note, error) {
	var number float64
	if _, err := fmt.Fscanln(f.in, &number); err != nil {
		return nil, nil, io.EOF
	}
	o, err := obsjson.NewObservation(obsjson.Columns{Floats: []float64{number}})
	return o, nil, err
}

type tallySource struct{ *tally }

func (f tallySource) Close() error { f.isClosed = true; return nil }

func (f *tally) Write(o *obsjson.Observation) ([]obsjson.Note, error) {
	for _, number := range o.Floats() {
		if _, err := fmt.Fprintln(f.out, number); err != nil {
			return nil, err
		}
	}
	return nil, nil
}

func (f *tally) Close() ([]obsjson.Note, error) {
	_, err := io.WriteString(f.out, "stop\n")
	return []obsjson.Note{{Message: "only the numbers"}}, err
}

func (f *tally) format() formats.Format {
	return formats.Format{Name: "tally", Extensions: []string{".parquet"},
		Detect: func(start []byte) bool { return bytes.HasPrefix(start, []byte(tallyHead)) },
		NewSource: func(r io.Reader, _ *formats.ReadOptions) (formats.Source, error) {
			_, f.canSeek = r.(io.ReaderAt)
			f.in = bufio.NewReader(r)
			_, err := f.in.Discard(len(tallyHead))
			return tallySource{f}, err
		},
		NewSink: func(w io.Writer, _ *formats.WriteOptions) (formats.Sink, error) {
			f.out = w
			_, err := io.WriteString(w, tallyHead)
			return f, err
		}}
}

func TestAnAddedFormatServesOnlyTheCallThatNamesIt(t *testing.T) {
	t.Chdir(t.TempDir())
	var own tally
	added := []formats.Format{own.format()}
	for path, canSeek := range map[string]bool{"a.parquet": true, "a.parquet.gz": false} {
		notes, err := formats.WriteFile(path, readPair(t), &formats.WriteOptions{Formats: added})
		require.NoError(t, err)
		require.Len(t, notes, 1)
		require.NoError(t, os.Rename(path, "b"))
		o, _, err := formats.ReadFile("b", &formats.ReadOptions{Formats: added})
		require.NoError(t, err)
		require.Equal(t, []float64{1, 2.5}, o.Floats())
		require.Equal(t, canSeek, own.canSeek)
		require.True(t, own.isClosed)
		_, _, err = formats.ReadFile("b", nil)
		require.ErrorContains(t, err, "the input is Parquet")
	}
	for _, options := range []formats.ReadOptions{{Format: "tally"}, {Name: "x.parquet"}} {
		options.Formats = added
		o, _, err := formats.Read(strings.NewReader("other\n7\n"), &options)
		require.NoError(t, err)
		require.Equal(t, []float64{7}, o.Floats())
	}
	o, _, err := formats.Read(strings.NewReader(pair), &formats.ReadOptions{Formats: added})
	require.NoError(t, err)
	require.Equal(t, 2, o.Len())
}

func TestAFormatThatIsOnlyReadIsNotWritten(t *testing.T) {
	readOnly := new(tally).format()
	readOnly.NewSink = nil
	_, err := formats.NewWriter(io.Discard, &formats.WriteOptions{Format: "tally", Formats: []formats.Format{readOnly}})
	require.ErrorContains(t, err, `found the format "tally"`)
}

func TestTheTableCannotBeChangedFromOutside(t *testing.T) {
	formats.All()[0].Extensions[0] = ".x"
	f, err := formats.ForPath("a.json")
	require.NoError(t, err)
	require.Equal(t, "json", f.Name)
}
