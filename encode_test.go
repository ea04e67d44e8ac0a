package obsjson_test

import (
	"bytes"
	"encoding/gob"
	"encoding/json"
	"encoding/xml"
	"math"
	"slices"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"
	"go.yaml.in/yaml/v3"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

type envelope struct {
	Sender  string
	Obs     obsjson.Observation  `yaml:",omitempty" json:",omitzero"`
	Pointer *obsjson.Observation `yaml:",omitempty"`
	List    obsjson.Ilist        `yaml:",omitempty" json:",omitzero"`
	Value   obsjson.ESValue      `yaml:",omitempty" json:",omitzero" xml:",attr"`
	Values  []obsjson.ESValue
}

type codec struct {
	marshal   func(any) ([]byte, error)
	unmarshal func([]byte, any) error
}

var standardCodecs = map[string]codec{
	"yaml": {yaml.Marshal, yaml.Unmarshal}, "xml": {xml.Marshal, xml.Unmarshal},
	"json": {json.Marshal, json.Unmarshal}, "cbor": {cbor.Marshal, cbor.Unmarshal},
	"gob": {
		func(v any) ([]byte, error) {
			var data bytes.Buffer
			err := gob.NewEncoder(&data).Encode(v)
			return data.Bytes(), err
		},
		func(data []byte, v any) error { return gob.NewDecoder(bytes.NewReader(data)).Decode(v) },
	},
}

func TestOtherEncodersCarryEverything(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		values := []obsjson.ESValue{s.Value(), {}, obsjson.Text("null"), obsjson.Text("\ufffe\uffff\u0085\x7f]]>"),
			s.Datation()}
		sent := envelope{"me", *o, o, o.Ilist, s.Value(), values}
		for name, c := range standardCodecs {
			data, err := c.marshal(sent)
			require.NoError(t, err, name)
			var got envelope
			require.NoError(t, c.unmarshal(data, &got), name)
			require.Equal(t, "me", got.Sender)
			requireSame(t, o, &got.Obs, name)
			requireSame(t, o, got.Pointer, name)
			require.Empty(t, got.List.Diff(&o.Ilist, nil), name)
			require.True(t, got.Value.Equal(sent.Value), name)
			require.True(t, slices.EqualFunc(values, got.Values, obsjson.ESValue.Equal), "%s: %v", name, got.Values)
		}
	})
}

func TestOnlyWhatHoldsNothingIsOmitted(t *testing.T) {
	data, err := yaml.Marshal(envelope{})
	require.NoError(t, err)
	require.Equal(t, "sender: \"\"\nvalues: []\n", string(data))
	for _, text := range []string{`"id":"i"`, `"name":"n"`, `"parameter":{"k":1}`, `"k":1`, `"location":"p"`,
		`"result":[null]`} {
		require.False(t, decode(t, text).IsZero(), text)
	}
	_, err = yaml.Marshal(obsjson.Float(math.Inf(1)))
	require.ErrorContains(t, err, "JSON cannot hold")
}

func TestPythonDialect(t *testing.T) {
	o := decode(t, `"datation":"a","location":["p","q"],"property":["x","y"],"coupled":{"location":"property"},`+
		`"result":[1,2]`)
	require.Contains(t, string(encode(t, o, &obsjson.EncodeOptions{Format: obsjson.PythonJSON})),
		`"idxref":{"property":"location"}}`)
	require.Contains(t, string(encode(t, o,
		&obsjson.EncodeOptions{Format: obsjson.PythonJSON, Index: obsjson.IndexExplicit})), `"index":[[0,1],[0,1]]}`)
}

func TestEncodeOptions(t *testing.T) {
	o := decode(t, `"result":[1,2]`)
	got, err := o.AppendTo([]byte("x"), &obsjson.EncodeOptions{Indent: "\t"})
	require.NoError(t, err)
	require.Equal(t, "x{\n\t\"type\": \"observation\",\n\t\"result\": [\n\t\t1,\n\t\t2\n\t]\n}", string(got))
	for _, options := range []obsjson.EncodeOptions{{Format: 9}, {Index: 9}, {HalfResults: true}, {Indent: "x"},
		{Indent: " ", Format: obsjson.CBOR}} {
		_, err := o.AppendTo(nil, &options)
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
}

func TestAllocationsDoNotFollowTheValues(t *testing.T) {
	data := encode(t, grid(t, 20_000), nil)
	var o *obsjson.Observation
	var err error
	require.LessOrEqual(t, testing.AllocsPerRun(3, func() { o, err = obsjson.Decode(data, nil) }), 20.0)
	require.NoError(t, err)
	buf := make([]byte, 0, 4*len(data))
	for _, format := range append(lossless, obsjson.CBORTiny) {
		for _, form := range []obsjson.IndexForm{obsjson.IndexAuto, obsjson.IndexExplicit} {
			options := &obsjson.EncodeOptions{Format: format, Index: form}
			require.Zero(t, testing.AllocsPerRun(3, func() { buf, err = o.AppendTo(buf[:0], options) }), "%v, %v",
				format, form)
			require.NoError(t, err)
			require.True(t, bytes.Equal(encode(t, o, options), buf))
		}
	}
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

func BenchmarkAppendTo(b *testing.B) {
	o := grid(b, 20_000)
	for _, format := range []obsjson.Format{obsjson.JSON, obsjson.CBORCompact} {
		b.Run(format.String(), func(b *testing.B) {
			var buf []byte
			var err error
			for b.Loop() {
				buf, err = o.AppendTo(buf[:0], &obsjson.EncodeOptions{Format: format})
				require.NoError(b, err)
			}
		})
	}
}
