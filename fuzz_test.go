package obsjson_test

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// seedDocuments adds the test tables' documents and some generated ones, in the given formats.
func seedDocuments(f *testing.F, formats ...obsjson.Format) {
	for _, c := range readings {
		if formats[0] == obsjson.JSON {
			f.Add(document(c.members))
		} else {
			f.Add(encode(f, decode(f, c.members), &obsjson.EncodeOptions{Format: obsjson.CBORCompact}))
		}
	}
	for seed := range 20 {
		s := sample.New(seed)
		o, err := s.Readings(40)
		require.NoError(f, err)
		data, err := o.AppendTo(nil, &obsjson.EncodeOptions{Format: sample.Pick(s, formats...)})
		if err != nil { // JSON has no infinity
			continue
		}
		if f.Add(data); data[0] == '{' {
			f.Add(respell(s, data))
		}
	}
	for _, c := range cborReadings {
		f.Add(unhex(f, c.hex))
	}
	for _, c := range columnReadings {
		f.Add([]byte(`{"type":"obs","data":` + c.data + `}`))
	}
	for seed := range 30 {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		require.NoError(f, err)
		chunks, err := o.Chunks(6)
		require.NoError(f, err)
		options := &obsjson.EncodeOptions{Format: sample.Pick(s, formats...)}
		f.Add(encode(f, sample.Pick[obsjson.Encodable](s, chunks[0], chunks[0], chunks[0].Ilist), options))
	}
}

func requireOurError(t *testing.T, err error) {
	t.Helper()
	var e *obsjson.Error
	require.ErrorAs(t, err, &e)
	require.True(t, errors.Is(err, obsjson.ErrSyntax) || errors.Is(err, obsjson.ErrInvalid) ||
		errors.Is(err, obsjson.ErrLimit), "%v", err)
}

// checkDocument requires that what decodes also re-encodes and decodes equal, that Validate
// agrees with Decode, and that the two readers agree.
func checkDocument(t *testing.T, data []byte) {
	require.NoError(t, obsjson.CompareReaders(data))
	faults := obsjson.Validate(data, nil)
	hasError := false
	for _, fault := range faults {
		hasError = hasError || !fault.Finding
	}
	if obsjson.IsIlist(data) {
		checkIlist(t, data, hasError)
		return
	}
	o, err := obsjson.Decode(data, nil)
	require.Equal(t, err != nil, hasError, "%v against %v", err, faults)
	_, strictErr := obsjson.Decode(data, &obsjson.DecodeOptions{Strict: true})
	require.Equal(t, strictErr != nil, len(faults) > 0, "%v against %v", strictErr, faults)
	if err != nil {
		requireOurError(t, err)
		return
	}
	if _, err := o.MarshalJSON(); err != nil {
		require.ErrorContains(t, err, "JSON cannot hold the number")
		return
	}
	requireRoundTrips(t, o)
	require.Equal(t, o.Len(), o.Information().Results)
	_, err = obsjson.Decode(encode(t, o, &obsjson.EncodeOptions{Format: obsjson.CBORTiny}),
		&obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
	require.NoError(t, err)
	small := &obsjson.Limits{MaxResults: 1000}
	for _, change := range []func(*obsjson.Limits) error{o.Flatten, o.Complete} {
		if change(small) == nil {
			back, err := obsjson.Decode(encode(t, o, nil),
				&obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
			require.NoError(t, err)
			requireSame(t, o, back)
		}
	}
}

func checkIlist(t *testing.T, data []byte, hasError bool) {
	l, err := obsjson.DecodeIlist(data, nil)
	require.Equal(t, err != nil, hasError, "%v", err)
	if err != nil {
		requireOurError(t, err)
		return
	}
	for _, format := range []obsjson.Format{obsjson.CBOR, obsjson.CBORCompact} {
		back, err := obsjson.DecodeIlist(encode(t, l, &obsjson.EncodeOptions{Format: format}),
			&obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
		require.NoError(t, err)
		require.True(t, back.Equal(l), back.Diff(l, nil))
	}
}

// FuzzReadersJSON is the part of checkDocument that compares the two readers, which by itself runs many times as often.
func FuzzReadersJSON(f *testing.F) {
	seedDocuments(f, obsjson.JSON, obsjson.PythonJSON)
	for seed := range 20 {
		f.Add(document(`"property":` + propertyList(sample.New(seed))))
	}
	f.Fuzz(func(t *testing.T, data []byte) { require.NoError(t, obsjson.CompareReaders(data)) })
}

func FuzzReadersCBOR(f *testing.F) {
	seedDocuments(f, obsjson.CBOR, obsjson.CBORCompact, obsjson.CBORTiny)
	for seed := range 20 {
		f.Add(transcribed(document(`"property":` + propertyList(sample.New(seed)))))
	}
	f.Fuzz(func(t *testing.T, data []byte) { require.NoError(t, obsjson.CompareReaders(data)) })
}

func FuzzDecodeJSON(f *testing.F) {
	seedDocuments(f, obsjson.JSON, obsjson.PythonJSON)
	f.Fuzz(checkDocument)
}

func FuzzDecodeCBOR(f *testing.F) {
	seedDocuments(f, obsjson.CBOR, obsjson.CBORCompact, obsjson.CBORTiny)
	f.Fuzz(checkDocument)
}

// FuzzStream requires that a stream of one document reads as that document does, and that
// the way in which bytes arrive changes nothing.
func FuzzStream(f *testing.F) {
	seedDocuments(f, obsjson.JSON, obsjson.CBOR, obsjson.CBORCompact)
	f.Add([]byte("\xff\xfe{\x00}\x00\n\x00[\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, dripped := obsjson.NewDecoder(bytes.NewReader(data), nil),
			obsjson.NewDecoder(iotest.OneByteReader(bytes.NewReader(data)), nil)
		want, wantErr := obsjson.Decode(data, nil)
		for count := range 5 {
			got, err := whole.Decode()
			other, otherErr := dripped.Decode()
			require.Equal(t, err == nil, otherErr == nil)
			require.True(t, err != nil || got.Equal(other))
			if err != nil && !errors.Is(err, io.EOF) {
				requireOurError(t, err)
			}
			if wantErr == nil && count == 0 {
				require.NoError(t, err)
				require.True(t, got.Equal(want))
			} else if wantErr == nil {
				require.ErrorIs(t, err, io.EOF)
			}
		}
	})
}

func FuzzReadCSV(f *testing.F) {
	for _, c := range slices.Concat(csvReadings, slices.Collect(maps.Values(csvLayouts)),
		slices.Collect(maps.Values(csvRoles)), slices.Collect(maps.Values(csvCells))) {
		f.Add([]byte(c.text))
	}
	for _, c := range csvRefusals {
		f.Add([]byte(c.text))
	}
	for seed := range 30 {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		require.NoError(f, err)
		chunks, err := o.Chunks(4)
		require.NoError(f, err)
		var text bytes.Buffer
		if _, err := chunks[0].WriteCSV(&text, &obsjson.CSVWriteOptions{Wide: seed%2 == 0}); err == nil {
			f.Add(text.Bytes())
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		// The length picks options that take other paths.
		other := []csvOptions{{Zone: paris}, {HeaderLine: 2}, {UnitsLine: 2}, {Columns: []string{"date", "a", "b"}},
			{TimeLayout: "excel"}, {Separator: ' '}, {Time: []string{"date,time"}}}
		requireMappingHolds(t, obsjson.ReadCSV, data, &other[len(data)%len(other)])
		requireMappingHolds(t, obsjson.ReadCSV, data, nil)
		o, _, err := obsjson.ReadCSV(bytes.NewReader(data), nil)
		if err != nil {
			requireOurError(t, err)
			return
		}
		back, err := obsjson.Decode(encode(t, o, nil), &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
		require.NoError(t, err)
		requireSame(t, o, back)
		if o.Len() > 0 {
			requireCSVRoundTrips(t, o)
		}
	})
}

// FuzzMapping reads any table by any mapping.
func FuzzMapping(f *testing.F) {
	for _, c := range slices.Concat(csvReadings, slices.Collect(maps.Values(csvLayouts)),
		slices.Collect(maps.Values(csvRoles)), slices.Collect(maps.Values(csvCells)),
		slices.Collect(maps.Values(csvChecks))) {
		var used []byte
		c.options.MappingUsed = &used
		_, _, err := obsjson.ReadCSV(strings.NewReader(c.text), &c.options)
		require.NoError(f, err)
		f.Add([]byte(c.text), used)
	}
	for _, c := range shapeCases {
		var used []byte
		c.options.MappingUsed = &used
		_, _, _ = obsjson.ReadJSONRows(strings.NewReader(c.text), &c.options) // some are refused
		f.Add([]byte(c.text), used)
	}
	for _, c := range pinnedCases {
		f.Add([]byte(c.text), c.mapping())
	}
	f.Fuzz(func(t *testing.T, data, mapping []byte) {
		for _, read := range []tableReader{obsjson.ReadCSV, obsjson.ReadJSONRows} {
			options := &csvOptions{Mapping: append([]byte{}, mapping...)}
			if o, _, err := read(bytes.NewReader(data), options); err != nil {
				requireOurError(t, err)
			} else {
				_, err := obsjson.Decode(encode(t, o, nil),
					&obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
				require.NoError(t, err)
				requireMappingHolds(t, read, data, options)
			}
		}
	})
}

// seedTexts gives a fuzzer the inputs of a table of cases.
func seedTexts(f *testing.F, cases []jsonCase) {
	for _, c := range cases {
		f.Add([]byte(c.text))
	}
}

func FuzzReadJSONRows(f *testing.F) {
	seedTexts(f, slices.Concat(rowCases, shapeCases))
	f.Add(fixture(f, "golden/mixed.rows.jsonl"))
	f.Fuzz(func(t *testing.T, data []byte) {
		other := []csvOptions{{Zone: paris}, {Time: []string{"date,time"}}, {Value: "t"}, {Missing: []string{"1"}},
			{Wide: true}, {Features: []string{"location"}}, {Lon: "a", Lat: "b"}, {Records: "/d"}, {Records: "/*/0"}}
		requireMappingHolds(t, obsjson.ReadJSONRows, data, &other[len(data)%len(other)])
		requireMappingHolds(t, obsjson.ReadJSONRows, data, nil)
		if o, _, err := obsjson.ReadJSONRows(bytes.NewReader(data), nil); err != nil {
			requireOurError(t, err)
		} else {
			requireRoundTrips(t, o)
		}
	})
}

func FuzzReadGeoJSON(f *testing.F) {
	seedTexts(f, geoJSONCases)
	f.Add(fixture(f, "golden/mixed.geojson"))
	f.Add(fixture(f, "golden/mixed.rows.geojson"))
	f.Add([]byte(`{"type":"FeatureCollection","unused":{"a":[1]},"features":[` + pointFeature(`"results":[],"b":1`) +
		`]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		requireMappingHolds(t, obsjson.ReadGeoJSON, data, nil)
		o, _, err := obsjson.ReadGeoJSON(bytes.NewReader(data), nil)
		if err != nil {
			requireOurError(t, err)
			return
		}
		if requireRoundTrips(t, o); o.Len() > 0 {
			requireGeoJSONRoundTrips(t, o)
		}
	})
}
