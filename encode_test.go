package obsjson_test

import (
	"bytes"
	"database/sql"
	"database/sql/driver"
	"encoding/gob"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/fxamacker/cbor/v2"
	"github.com/paulmach/orb"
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

func TestRowsAreWrittenByOtherEncoders(t *testing.T) {
	row := decode(t, `"location":"p","depth":[2],"result":1.5`).Row(0)
	data, err := cbor.Marshal([]obsjson.Row{row, {}})
	require.NoError(t, err)
	var maps []map[string]any
	require.NoError(t, cbor.Unmarshal(data, &maps))
	require.Equal(t, []map[string]any{{"location": "p", "depth": uint64(2), "result": 1.5}, nil}, maps)

	data, err = yaml.Marshal(struct {
		Row obsjson.Row `yaml:",omitempty"`
	}{row})
	require.NoError(t, err)
	require.Equal(t, `row: '{"location":"p","depth":2,"result":1.5}'`+"\n", string(data))
}

func TestLargeNumbersSurviveAStoreOfDecimals(t *testing.T) {
	o := decode(t, `"name":"1e5\"2e5","k":[1e22],"order":["location"],"location":[1,2,9.969209968386869e36],`+
		`"result":[[-6.02e23,1e-7,100000000000000000000000,true]]`)
	stored, err := o.Value()
	require.NoError(t, err)
	require.Equal(t, string(document(`"name":"1e5\"2e5","k":[10000000000000000000000.0],"order":["location"],`+
		`"location":[1,2,9969209968386869000000000000000000000.0],`+
		`"result":[[-602000000000000000000000.0,1e-7,100000000000000000000000,true]]`)), stored)
	var back obsjson.Observation
	require.NoError(t, back.Scan(stored))
	requireSame(t, o, &back)

	// An altitude that went in with its exponent comes out as an integer.
	require.NoError(t, back.Scan(document(`"location":[1,2,9969209968386869000000000000000000000],"result":1`)))
	require.Equal(t, o.Values("location"), back.Values("location"))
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

func TestSQL(t *testing.T) {
	want := grid(t, 2)
	var scanner interface {
		sql.Scanner
		driver.Valuer
	}
	got := new(obsjson.Observation)
	scanner = got
	stored, err := driver.DefaultParameterConverter.ConvertValue(want)
	require.NoError(t, err)
	for _, source := range []any{stored, encode(t, want, &obsjson.EncodeOptions{Format: obsjson.CBORCompact})} {
		require.NoError(t, scanner.Scan(nil))
		require.Zero(t, got.Len())
		require.NoError(t, scanner.Scan(source))
		require.Error(t, scanner.Scan(7))
		require.Error(t, scanner.Scan("{"))
		requireSame(t, want, got)
	}
	var l obsjson.Ilist
	stored, err = want.Ilist.Value()
	require.NoError(t, err)
	require.NoError(t, l.Scan(stored))
	require.True(t, l.Equal(&want.Ilist))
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

// eventLog gives each row a time of its own, and one of the values of a feature.
func eventLog(t *testing.T, s sample.Source, rows int, feature string, values ...obsjson.ESValue) *obsjson.Observation {
	t.Helper()
	var o obsjson.Observation
	for row := range rows {
		cell := obsjson.Cell{"datation": obsjson.Time(day(1).Add(time.Duration(row) * time.Second)),
			feature: sample.Pick(s, values...)}
		require.NoError(t, o.Add(cell, s.Number()))
	}
	return &o
}

func circle(corners int, lon, lat, radius float64) orb.Ring {
	ring := make(orb.Ring, corners)
	for i := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(corners))
		ring[i] = orb.Point{lon + radius*cos, lat + radius*sin}
	}
	return ring
}

// The rule is checked to the byte, against both forms as they are written on request.
func TestTheDefaultIndexIsChosenBySize(t *testing.T) {
	chosen := map[bool]int{}
	for seed := range 600 {
		s := sample.New(seed)
		feature, draw := "probe", func() obsjson.ESValue {
			return obsjson.Text(strings.Repeat(sample.Pick(s, "a", "b", "\n"), s.IntN(14)))
		}
		switch seed % 4 {
		case 0:
			feature, draw = "location",
				func() obsjson.ESValue { return obsjson.Point(float64(s.IntN(900))/100, float64(s.IntN(90))) }
		case 1:
			draw = s.Value
		}
		values := make([]obsjson.ESValue, 2+s.IntN(30))
		for i := range values {
			values[i] = draw()
		}
		o := eventLog(t, s, 2+s.IntN(300), feature, values...)
		for _, format := range append(lossless, obsjson.CBORTiny) {
			for _, d := range []obsjson.Encodable{o, o.Ilist} {
				in := func(form obsjson.IndexForm) []byte {
					return encode(t, d, &obsjson.EncodeOptions{Format: format, Index: form})
				}
				want, explicit := in(obsjson.IndexGeneric), in(obsjson.IndexExplicit)
				excess := len(want) - len(explicit)
				isTooLarge := excess > 256 && 10*excess > len(explicit)
				if chosen[isTooLarge]++; isTooLarge {
					want = explicit
				}
				require.True(t, bytes.Equal(want, in(obsjson.IndexAuto)), "seed %d, %v: %d over %d", seed, format,
					excess, len(explicit))
				if format == obsjson.JSON {
					require.Equal(t, isTooLarge,
						d.(interface{ IndexForm() obsjson.IndexForm }).IndexForm() == obsjson.IndexExplicit)
				}
			}
		}
	}
	require.Greater(t, min(chosen[true], chosen[false]), 1000)
}

func TestTheToleratedExcessIsExact(t *testing.T) {
	for _, format := range lossless {
		seen := map[int]bool{}
		for length := 200; length < 330; length++ {
			o := decode(t, fmt.Sprintf(`"datation":["a","b","c"],"location":["%s","q"],"result":[1,2,3],`+
				`"index":[[0,1,2],[0,1,0]]`, strings.Repeat("p", length)))
			size := func(form obsjson.IndexForm) int {
				return len(encode(t, o, &obsjson.EncodeOptions{Format: format, Index: form}))
			}
			excess := size(obsjson.IndexGeneric) - size(obsjson.IndexExplicit)
			seen[excess] = true
			require.Equal(t, excess <= 256, size(obsjson.IndexAuto) == size(obsjson.IndexGeneric), "%v, %d", format,
				excess)
		}
		require.True(t, seen[256] || seen[257], format)
	}
}

func TestRepeatsAreNeverWrittenToBeMeasured(t *testing.T) {
	o := eventLog(t, sample.New(1), 2000, "location", obsjson.Polygon(orb.Polygon{circle(500, 4, 45, 1)}),
		obsjson.Polygon(orb.Polygon{circle(500, 7, 45, 1)}))
	var data []byte
	require.Less(t, allocated(func() { data = encode(t, o, nil) }), uint64(2_000_000))
	require.Less(t, len(data), 150_000)
	columns, err := o.Columns(obsjson.IndexAuto)
	require.NoError(t, err)
	require.Len(t, columns.Features[1].Values, 2)

	// A document that came with the repeats loses them too.
	short := eventLog(t, sample.New(2), 30, "location", obsjson.Polygon(orb.Polygon{circle(9, 4, 45, 1)}),
		obsjson.Point(1, 2))
	coupled, err := obsjson.Decode(encode(t, short, &obsjson.EncodeOptions{Index: obsjson.IndexGeneric}), nil)
	require.NoError(t, err)
	require.Len(t, coupled.Values("location"), 30)
	require.Equal(t, string(encode(t, short, &obsjson.EncodeOptions{Index: obsjson.IndexExplicit})),
		string(encode(t, coupled, nil)))
}
