package obsjson_test

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func readStream(r io.Reader, options *obsjson.DecodeOptions) (all []*obsjson.Observation, err error) {
	for stream := obsjson.NewDecoder(r, options); ; {
		o, err := stream.Decode()
		if err != nil {
			return all, err
		}
		all = append(all, o)
	}
}

func TestStreamsComeBackAndEveryCutIsTold(t *testing.T) {
	documents := []*obsjson.Observation{grid(t, 2), decode(t, `"name":"}\"{\\","result":["]",{"a":[]}]`), {}}
	for _, options := range []obsjson.EncodeOptions{{}, {Indent: " "}, {Format: obsjson.CBOR}, {Format: obsjson.CBORCompact}} {
		var stream bytes.Buffer
		encoder, ends := obsjson.NewEncoder(&stream, &options), map[int]bool{0: true}
		for _, o := range documents {
			require.NoError(t, encoder.Encode(o))
			ends[stream.Len()], ends[stream.Len()-1] = true, options.Format == obsjson.JSON
		}
		for length := range stream.Len() + 1 {
			got, err := readStream(iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(stream.Bytes()[:length]))), nil)
			for i := range got {
				requireSame(t, documents[i], got[i])
			}
			if ends[length] {
				require.Equal(t, io.EOF, err)
				continue
			}
			require.True(t, isCut(err), "%d: %v", length, err)
			var e *obsjson.Error
			require.ErrorAs(t, err, &e)
			require.Equal(t, len(got)+1, e.Document)
		}
	}
}

func TestStreamsOfJSONAsTheyAreJoined(t *testing.T) {
	one := string(document(`"result":"é"`))
	for _, text := range []string{one + one, "\ufeff" + one + "\r\n\r\n\ufeff" + one, "\x1e" + one + "\n\x1e" + one + "\n", string(inUTF16("\ufeff"+one+"\n"+one, true))} {
		got, err := readStream(iotest.OneByteReader(strings.NewReader(text)), nil)
		require.Equal(t, io.EOF, err)
		require.Len(t, got, 2)
	}
}

func TestStreamErrorsHaveTheirPlaceInTheStream(t *testing.T) {
	good := string(document(`"result":1`))
	stream := obsjson.NewDecoder(strings.NewReader(good+"\n"+good+" "+string(document(`"id":1`))+"\n"+`{"order":[],"v":[1]}`+"\n{\"a\":\"cut\n"+good), nil)
	for range 2 {
		_, err := stream.Decode()
		require.NoError(t, err)
	}
	_, err := stream.Decode()
	require.EqualError(t, err, "document 3, line 2, column 62, at /id: found 1, expected a string")
	require.EqualValues(t, 2*len(good)+2+27, requireError(t, err, obsjson.ErrInvalid, "/id").Offset)
	l, err := stream.DecodeIlist()
	require.NoError(t, err)
	require.Equal(t, "v", l.ResultName())
	for range 2 {
		_, err = stream.Decode()
		requireError(t, err, obsjson.ErrSyntax, "/a", "document 5, line 4")
	}
	for _, junk := range []string{"12", "\xa1\xff", "\xa1\x1c"} {
		_, err = readStream(strings.NewReader(junk), nil)
		require.ErrorContains(t, err, "document 1")
	}
}

func TestDecoderDoesNotWaitForMoreThanADocument(t *testing.T) {
	waited := errors.New("read past the document")
	for _, data := range [][]byte{document(`"result":1`), encode(t, grid(t, 2), &obsjson.EncodeOptions{Format: obsjson.CBOR}), inUTF16(string(document(`"result":1`)), false)} {
		got, err := readStream(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(waited)), nil)
		require.Len(t, got, 1)
		require.ErrorIs(t, err, waited)
	}
}

// failingWriter takes so many bytes, and then returns its error, which may be nil.
type failingWriter struct {
	left int
	err  error
}

func (w *failingWriter) Write(p []byte) (int, error) {
	if n := w.left; len(p) > n {
		w.left = 0
		return n, w.err
	}
	w.left -= len(p)
	return len(p), nil
}

func TestWritersThatFailMidway(t *testing.T) {
	o, full := grid(t, 2000), errors.New("disk full")
	for cause, want := range map[error]error{full: full, nil: io.ErrShortWrite} {
		encoder := obsjson.NewEncoder(&failingWriter{70_000, cause}, nil)
		require.NoError(t, encoder.Encode(o))
		require.ErrorContains(t, encoder.Encode(obsjson.Text("\xff")), "document 2")
		require.ErrorIs(t, encoder.Encode(o), want)
		require.ErrorIs(t, encoder.Encode(obsjson.Int(1)), want)
		_, err := o.WriteCSV(&failingWriter{70_000, cause}, nil)
		require.ErrorIs(t, err, want)
		require.ErrorIs(t, o.WriteGeoJSON(&failingWriter{70_000, cause}), want)
	}
}
