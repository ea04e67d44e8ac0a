package obsjson_test

import (
	"bytes"
	"encoding/json"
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
	for _, options := range []obsjson.EncodeOptions{{}, {Indent: " "}, {Format: obsjson.CBOR},
		{Format: obsjson.CBORCompact}} {
		var stream bytes.Buffer
		encoder, ends := obsjson.NewEncoder(&stream, &options), map[int]bool{0: true}
		for _, o := range documents {
			require.NoError(t, encoder.Encode(o))
			ends[stream.Len()], ends[stream.Len()-1] = true, options.Format == obsjson.JSON
		}
		for length := range stream.Len() + 1 {
			got, err := readStream(iotest.DataErrReader(iotest.OneByteReader(bytes.NewReader(stream.Bytes()[:length]))),
				nil)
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
	for _, text := range []string{one + one, "\ufeff" + one + "\r\n\r\n\ufeff" + one,
		"\x1e" + one + "\n\x1e" + one + "\n", string(inUTF16("\ufeff"+one+"\n"+one, true))} {
		got, err := readStream(iotest.OneByteReader(strings.NewReader(text)), nil)
		require.Equal(t, io.EOF, err)
		require.Len(t, got, 2)
	}
}

func TestStreamErrorsHaveTheirPlaceInTheStream(t *testing.T) {
	good := string(document(`"result":1`))
	stream := obsjson.NewDecoder(strings.NewReader(good+"\n"+good+" "+string(document(`"id":1`))+"\n"+
		`{"order":[],"v":[1]}`+"\n{\"a\":\"cut\n"+good), nil)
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
	_, err = stream.Decode()
	requireError(t, err, obsjson.ErrSyntax, "/a", "document 5, line 4, column 10", "cut short")
	_, err = stream.Decode()
	require.NoError(t, err)
	for _, junk := range []string{"12", "\xa1\xff", "\xa1\x1c"} {
		_, err = readStream(strings.NewReader(junk), nil)
		require.ErrorContains(t, err, "document 1")
	}
}

func TestDecoderDoesNotWaitForMoreThanADocument(t *testing.T) {
	waited := errors.New("read past the document")
	for _, data := range [][]byte{document(`"result":1`),
		encode(t, grid(t, 2), &obsjson.EncodeOptions{Format: obsjson.CBOR}),
		inUTF16(string(document(`"result":1`)), false)} {
		got, err := readStream(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(waited)), nil)
		require.Len(t, got, 1)
		require.ErrorIs(t, err, waited)
	}
}

// outcomes reads a stream to its end, and spells each document's rows, or "!" for an error.
// It stops at an error that is not the data's.
func outcomes(t *testing.T, r io.Reader) string {
	t.Helper()
	var all []string
	var last error
	for stream := obsjson.NewDecoder(r, nil); ; {
		o, err := stream.Decode()
		switch {
		case err == nil:
			all = append(all, table(&o.Ilist))
		case !errors.As(err, new(*obsjson.Error)) || errors.Is(err, last):
			return strings.Join(all, " | ")
		default:
			all, last = append(all, "!"), err
		}
	}
}

// live is a stream whose sender has said this much, and then falls silent.
func live(text string) io.Reader {
	return io.MultiReader(strings.NewReader(text), iotest.ErrReader(errors.New("waiting for more")))
}

func TestAStreamGoesOnAfterACutAtAnyByte(t *testing.T) {
	line := string(document(`"id":"é\"{\\","property":[{"prp":"t"},{"prp":"u"}],"location":[[1.5,2]],` +
		`"result":[true,{"a":[]}]`))
	one, two := string(document(`"result":1`)), string(document(`"result":2`))
	for length := 1; length < len(line); length++ {
		cut := line[:length]
		for text, want := range map[string]string{
			cut + "\n" + one + "\n":                           "! | 1",
			one + "\r\n" + cut + "\r\n" + two + "\r\n":        "1 | ! | 2",
			cut + "\n" + cut + "\n" + one + "\n" + two + "\n": "! | ! | 1 | 2",
			"  " + cut + "\n  " + one + "\n":                  "! | 1",
			"\x1e" + cut + "\x1e" + one:                       "! | 1",
			"\x1e" + cut + "\n\x1e" + one + "\n":              "! | 1",
			"[" + one + "," + cut + "\n[" + two + "]\n" + one: "1 | ! | 2 | 1",
		} {
			require.Equal(t, want, outcomes(t, live(text)), "%q", text)
			require.Equal(t, want, outcomes(t, iotest.OneByteReader(live(text))), "%q", text)
			require.Equal(t, want, outcomes(t, strings.NewReader(text)), "%q", text)
		}
		_, err := obsjson.NewDecoder(live(cut+"\n"+one+"\n"), nil).Decode()
		require.True(t, isCut(err), "%q: %v", cut, err)
		require.ErrorContains(t, err, "document 1, line 1")
	}
}

func TestLinesThatStartWithABracketNeedNotBeACut(t *testing.T) {
	inner := string(document(`"result":1`))
	var flat bytes.Buffer
	require.NoError(t, json.Indent(&flat, encode(t, grid(t, 2), nil), "", ""))
	for _, text := range []string{
		flat.String(),
		string(document("\"property\":[\n{\"prp\":\"t\"}\n],\"result\":1")),
		string(document("\"property\":[\n{\"prp\":\"t\"}\n,\n{\"prp\":\"u\"}\n],\"result\":\n[1,2]\n")),
		string(document("\"result\":{\"observation\":\n" + inner + "\n}")),
	} {
		want, err := obsjson.Decode([]byte(text), nil)
		require.NoError(t, err)
		require.Equal(t, "1 | "+table(&want.Ilist)+" | 1",
			outcomes(t, iotest.OneByteReader(live(inner+"\n"+text+"\n"+inner))))
	}
	require.Equal(t, "!", outcomes(t, strings.NewReader("{\"member\":[\n"+inner+",\n"+inner+",\n")),
		"the items of a cut list are no documents")
	require.Equal(t, "1 | ! | 1", outcomes(t, live(inner+"\nrestarting {now}\nready\n"+inner)))
}

func TestAnArrayOfDocumentsIsAStream(t *testing.T) {
	one, two := string(document(`"result":1`)), `{"type":"obs","data":[["result",[2]]]}`
	for text, want := range map[string]string{
		"[" + one + "," + two + "]":                               "1 | 2",
		"[\n" + one + ",\n" + two + "\n]\n[] [ ]" + one:           "1 | 2 | 1",
		"[" + one + `,{"type":"observation","id":1},` + two + "]": "1 | ! | 2",
		"[" + one + "," + two:                                     "1 | 2 | !",
		"[" + one + ",]":                                          "1 | !",
		"[" + one + " " + two + "]":                               "1 | !",
		"[" + one + ",\n[" + two + "]":                            "1 | ! | 2",
		`[{"t":1},` + one + "]" + two:                             "! | 2",
	} {
		require.Equal(t, want, outcomes(t, iotest.OneByteReader(strings.NewReader(text))), text)
	}
	require.Equal(t, "1", outcomes(t, live("["+one)), "an item is handed over as it arrives")

	plain := string(encode(t, decode(t, `"result":1`), &obsjson.EncodeOptions{Format: obsjson.CBOR}))
	compact := string(encode(t, decode(t, `"result":2`), &obsjson.EncodeOptions{Format: obsjson.CBORCompact}))
	for text, want := range map[string]string{
		"\x82" + plain + compact + plain:                                  "1 | 2 | 1",
		"\xd9\xd9\xf7\x9f" + compact + plain + "\xff\x80\x9f\xff" + plain: "2 | 1 | 1",
		"\x83" + plain + compact:                                          "1 | 2 | !", "\x9f" + plain: "1 | !",
		"\x81\xa0" + plain: "! | 1",
	} {
		require.Equal(t, want, outcomes(t, iotest.OneByteReader(strings.NewReader(text))), "%x", text)
	}

	stream := obsjson.NewDecoder(strings.NewReader("[\n "+one+",\n "+string(document(`"id":1`))+"]"),
		&obsjson.DecodeOptions{Limits: obsjson.Limits{MaxBytes: 40}})
	_, err := stream.Decode()
	require.NoError(t, err, "the limit is on each document")
	_, err = stream.Decode()
	require.EqualError(t, err, "document 2, line 3, column 29, at /id: found 1, expected a string")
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
