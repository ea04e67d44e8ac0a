package omjson_test

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/omjson"
)

const (
	defaults = `"phenomenonTime":{"instant":"2026-03-02"},"observedProperty":{"href":"urn:x:level"},` +
		`"procedure":{"href":"urn:x:gauge"},` +
		`"featureOfInterest":{"href":"urn:x:river"},"resultTime":"2026-03-03T00:00:00Z"`
	sampled      = `"id":"s","sampledFeature":[{"href":"urn:x:river"}]`
	interpolated = `"id":"s","defaultPointMetadata":{"interpolationType":{"term":"Continuous"}}`
)

func observation(typeName, result string) string {
	return `{"id":"o","type":"` + typeName + `",` + defaults + `,"result":` + result + `}`
}

func series(points string) string { return `{` + interpolated + `,"points":[` + points + `]}` }

// published gives documents, and the place and requirement of each of their findings.
var published = []struct{ text, findings string }{
	{observation("Measurement", `{"value":12345678901234567891,"uom":"m","note":1}`), ""},
	{observation("CategoryObservation", `{"term":"high","vocabulary":"urn:x:levels"}`), ""},
	{observation("CountObservation", `9007199254740993`), ""},
	{observation("TruthObservation", `false`), ""},
	{observation("TemporalObservation", `"P1DT2.5S"`), ""},
	{observation("TemporalObservation", `{"begin":"1788"}`), ""},
	{observation("TemporalObservation", `{"value":60,"uom":"s"}`), ""},
	{observation("Observation", `{"href":"urn:x:file","title":""}`), ""},
	{observation("Observation", `[1,{"a":null}]`), ""},
	{observation("TimeSeriesObservation",
		series(`{"time":{"instant":"2026"},"value":1},{"time":"2026-03","value":{"term":"dry"}}`)), ""},
	{observation("GeometryObservation", `{"type":"GeometryCollection","bbox":[0,0,1,1],
		"geometries":[{"type":"Point","coordinates":[1,2,3],"crs":null},
		{"type":"MultiPoint","coordinates":[[1,2]]},{"type":"LineString","coordinates":[[1,2],[3,4,5]]},
		{"type":"MultiLineString","coordinates":[[[1,2],[3,4]]]},
		{"type":"MultiPolygon","coordinates":[[[[0,0],[1,0],[1,1],[0,0]]]]}]}`), ""},
	{`{` + sampled + `,"type":"Specimen","samplingTime":{"begin":"2026-03","end":"2026-03-02"},
		"samplingLocation":"left bank","currentLocation":{"href":"urn:x:store"},
		"samplingElevation":{"elevation":{"value":-2,"uom":"m"}},"size":{"value":0}}`, ""},
	{`{` + sampled + `,"member":[{"href":"urn:x:a"},{"id":"b","type":"SamplingPoint","shape":{"type":"Point",` +
		`"coordinates":[1,2]}}]}`, ""},
	{`{"id":"c",` + defaults + `,"uom":"m","member":[{"id":"o","type":"Measurement",` +
		`"result":{"value":1}},{"href":"urn:x:o"}]}`, ""},
	{`{"baseTime":{"instant":"2026"},"spacing":{"value":1,"uom":"h"},"cumulative":false,"status":{"term":"raw"},` +
		`"commentBlocks":[{"comment":"ice"}]}`, ""},

	{observation("Measurement", `3.5`), "/result observation/type"},
	{observation("CountObservation", `true`), "/result observation/type"},
	{observation("measurement", `{"value":1}`), "/type observation/properties"},
	{observation("http://www.opengis.net/def/observationType/OGC-OM/2.0/OM_TruthObservation", `true`),
		"/type observation/properties"},
	{observation("Guess", `1`), "/type observation/properties"},
	{`{"ID":"","phenomenonTime":"2026-13","observedProperty":"level","procedure":null,
		"featureOfInterest":{"href":"/sites/1"},"context":{"title":"t"},
		"resultTime":{"instant":"2026-03-02 08:00"},"result":NaN}`,
		strings.Repeat(" observation/properties;", 4) + `/ID observation/properties;
		/phenomenonTime base/time-position;/phenomenonTime base/time-instant;/observedProperty base/link;
		/featureOfInterest/href base/link;
		/context base/link;/context observation/properties;/resultTime base/time-position;
		/resultTime/instant base/time-position;/result base/json`},
	{observation("TemporalObservation", `{"begin":"2026-03-02","end":"2025"}`), "/result base/time-interval"},
	{observation("TemporalObservation", `{"instant":"2026","end":"2027"}`), "/result base/time-instant"},
	{observation("CategoryObservation", `{"term":"","vocabulary":"my words"}`),
		"/result base/vocab-term;/result/vocabulary base/vocab-term"},
	{observation("GeometryObservation", `{"Type":"linestring","coordinates":[[400,0]]}`),
		"/result/Type geometry/geojson;/result/Type geometry/geojson;/result/coordinates " +
			"geometry/geojson;/result/coordinates/0 geometry/geojson"},
	{series(``), "/points time-series/series"},
	{series(`{"time":{},"value":null},{"value":{"value":1}},{"time":"2026","metadata":{"quality":"good",
		"aggregationDuration":"1h"}}`), `/points/0/time base/time-interval;
		/points/0/value time-series/tvp;/points/1 time-series/tvp;/points/1/value time-series/tvp;
		/points/2 time-series/tvp;
		/points/2/metadata/quality time-series/tvp-metadata;/points/2/metadata/aggregationDuration base/duration`},
	{`{"points":[{"time":"2026","value":1}]}`, " time-series/series; time-series/tvp-metadata"},
	{`{"baseTime":"2026","temporalExtent":{"instant":"2026"}}`,
		" time-series/metadata;/temporalExtent time-series/metadata"},
	{`{` + sampled + `,"type":"SF_Specimen","samplingElevation":{}}`,
		" specimen/properties;/type sampling/properties;/samplingElevation specimen/properties"},
	{`{` + sampled + `,"type":"SamplingCurve"}`, " spatial-sampling/properties"},
	{`{` + sampled + `,"type":"SamplingPoint","shape":{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1]]]}}`,
		"/shape spatial-sampling/type;/shape/coordinates/0 geometry/geojson"},
	{`{"member":[{` + sampled + `,"member":[]}]}`,
		" sampling-feature-collection/properties;/member/0 sampling-feature-collection/properties;/member/0/member " +
			"sampling-feature-collection/properties"},
	{`{"id":"c",` + defaults + `,"member":[{"id":"d","member":[{"id":"o","type":"Observation","result":""}]}]}`,
		"/member/0 observation-collection/properties"},
}

func decode(t testing.TB, text string) omjson.Document {
	t.Helper()
	d, err := omjson.Decode([]byte(text), nil)
	require.NoError(t, err, text)
	return d
}

func marshal(t testing.TB, value any) string {
	t.Helper()
	data, err := json.Marshal(value)
	require.NoError(t, err)
	return string(data)
}

// requireSameJSON tells large integers apart, which require.JSONEq does not.
func requireSameJSON(t testing.TB, want, got string) {
	t.Helper()
	require.True(t, obsjson.ValueOf(json.RawMessage(want)).Equal(obsjson.ValueOf(json.RawMessage(got))),
		"got %s\nwant %s", got, want)
}

func TestPublishedDocumentsComeBackWithTheirFindings(t *testing.T) {
	for _, c := range published {
		d := decode(t, c.text)
		require.True(t, omjson.Detect([]byte(c.text)), c.text)
		requireSameJSON(t, strings.ReplaceAll(c.text, "NaN", "null"), marshal(t, d))
		var got []string
		for _, e := range omjson.Validate([]byte(c.text), nil) {
			require.True(t, e.Finding)
			got = append(got, e.Pointer+" "+strings.TrimPrefix(e.Requirement, "/req/"))
		}
		require.Equal(t, strings.NewReplacer("\n", "", "\t", "").Replace(c.findings), strings.Join(got, ";"), c.text)
		_, err := omjson.Decode([]byte(c.text), &obsjson.DecodeOptions{Strict: true})
		require.Equal(t, c.findings == "", err == nil)
		require.Equal(t, c.findings == "", d.Validate() == nil)

		require.NoError(t, d.UnmarshalJSON([]byte(c.text)))
		require.NoError(t, d.UnmarshalJSON([]byte("null")))
		for length := range len(c.text) {
			if err := d.UnmarshalJSON([]byte(c.text[:length])); !errors.Is(err, io.ErrUnexpectedEOF) {
				t.Fatalf("%q: %v", c.text[:length], err)
			}
		}
		requireSameJSON(t, strings.ReplaceAll(c.text, "NaN", "null"), marshal(t, d))
	}
}

func TestDocumentsThatAreRefused(t *testing.T) {
	for _, c := range []struct{ text, pointer, requirement string }{
		{`[]`, "", ""},
		{`{"type":"observation","datation":"a","result":1}`, "", ""},
		{`{"result":1,}`, "/result", "/req/base/json"},
		{`{"id":5,"result":1}`, "/id", "/req/observation/properties"},
		{`{"result":1,"Result":2}`, "/Result", "/req/observation/properties"},
		{`{"procedure":[],"result":1}`, "/procedure", "/req/base/link"},
		{`{"member":[7]}`, "/member/0", "/req/observation-collection/properties"},
		{`{"cumulative":"yes"}`, "/cumulative", "/req/time-series/metadata"},
		{`{"samplingTime":"2026","size":{"uom":"l"}}`, "/size", "/req/base/measure"},
		{`{"samplingTime":"2026","size":{"value":"2"}}`, "/size/value", "/req/base/measure"},
		{`{"result":{"value":1` + strings.Repeat("0", 400) + `}}`, "/result/value", "/req/base/measure"},
		{`{"shape":{"type":"Circle","coordinates":[]}}`, "/shape", "/req/geometry/geojson"},
		{`{"shape":{"type":"Point","TYPE":"Point","coordinates":[1,2]}}`, "/shape/TYPE", "/req/geometry/geojson"},
		{`{"shape":{"type":"Polygon","coordinates":[[1,2]]}}`, "/shape/coordinates/0/0", "/req/geometry/geojson"},
		{`{"shape":{"type":"Polygon","coordinates":5}}`, "/shape/coordinates", "/req/geometry/geojson"},
		{`{"shape":{"type":"Point","coordinates":[1,"2"]}}`, "/shape/coordinates/1", "/req/geometry/geojson"},
	} {
		_, err := omjson.Decode([]byte(c.text), nil)
		var e *obsjson.Error
		require.ErrorAs(t, err, &e, c.text)
		require.Equal(t, [2]string{c.pointer, c.requirement}, [2]string{e.Pointer, e.Requirement}, "%v", err)
		require.Equal(t, 1, e.Line)
	}
}

func TestLimits(t *testing.T) {
	text := []byte(series(`{"time":"2026","value":1.125},{"time":"2027","value":2}`))
	for name, limits := range map[string]obsjson.Limits{"MaxBytes": {MaxBytes: 9}, "MaxDepth": {MaxDepth: 2},
		"MaxResults": {MaxResults: 1}, "MaxDigits": {MaxDigits: 3}} {
		_, err := omjson.Decode(text, &obsjson.DecodeOptions{Limits: limits})
		require.ErrorIs(t, err, obsjson.ErrLimit)
		require.ErrorContains(t, err, name)
	}
	for name, limits := range map[string]obsjson.Limits{"MaxResults": {MaxResults: 1},
		"MaxFeatures": {MaxFeatures: 1}} {
		_, _, err := omjson.ToObsJSON(decode(t, string(text)), &limits)
		require.ErrorIs(t, err, obsjson.ErrLimit)
		require.ErrorContains(t, err, name)
	}
}

func TestDetectLeavesObsJSONAlone(t *testing.T) {
	for _, text := range []string{
		`{"type":"observation","result":1,"procedure":"x"}`, `{"phenomenonTime":1,"location":"a","type":"observation"}`,
		`{"type":"Observation","result":1}`,
		`{"member":[1],"order":["member"]}`, `{"type":"obs","shape":1}`, `{"result":1}`, `[]`, "\xff\xfe{", `{"a":`,
	} {
		require.False(t, omjson.Detect([]byte(text)), text)
	}
}

func TestPositionSpan(t *testing.T) {
	for position, want := range map[omjson.Position]string{
		"2024":                "2024-01-01T00:00:00Z 2025-01-01T00:00:00Z",
		"2024-02+01:00":       "2024-02-01T00:00:00+01:00 2024-03-01T00:00:00+01:00",
		"2024-02-29":          "2024-02-29T00:00:00Z 2024-03-01T00:00:00Z",
		"2024-02-29T08:00:00": "2024-02-29T08:00:00Z 2024-02-29T08:00:00Z",
	} {
		start, end, ok := position.Span()
		require.True(t, ok)
		require.Equal(t, want, start.Format(time.RFC3339)+" "+end.Format(time.RFC3339))
	}
}

func TestResolvedGivesMembersTheirDefaults(t *testing.T) {
	text := `{"id":"c",` + defaults + `,"uom":"m","vocabulary":{"href":"urn:x:v"},
		"samplingStrategy":{"href":"urn:x:s"},"member":[{"href":"urn:x:o"},
		{"uom":"cm","member":[{"procedure":{"href":"urn:x:eye"},"result":{"value":1}}]},
		{"result":{"points":[{"value":{"term":"dry"}}]}}]}`
	c := decode(t, text).(*omjson.ObservationCollection)
	resolved := c.Resolved()
	inner := resolved.Members[1].(*omjson.ObservationCollection).Members[0].(*omjson.Observation)
	require.Equal(t, omjson.Measure{Value: 1, UOM: "cm"}, inner.Result)
	require.Equal(t, []string{"urn:x:eye", "urn:x:level", "urn:x:s"},
		[]string{inner.Procedure.Href, inner.ObservedProperty.Href, inner.SamplingStrategy.(omjson.Link).Href})
	requireSameJSON(t, `{"defaultPointMetadata":{"uom":"m"},"points":[{"value":{"term":"dry",`+
		`"vocabulary":"urn:x:v"}}]}`, marshal(t, resolved.Members[2].(*omjson.Observation).Result))
	requireSameJSON(t, text, marshal(t, c))

	samples := decode(t, `{`+sampled+
		`,"member":[{"href":"urn:x:a"},{"member":[{"type":"Specimen"}]}]}`).(*omjson.SamplingCollection).Resolved()
	require.Equal(t, "urn:x:river",
		samples.Members[1].(*omjson.SamplingCollection).Members[0].(*omjson.SamplingFeature).SampledFeature[0].Href)
}

func TestGeometryIsOrbWithAltitudes(t *testing.T) {
	var g omjson.Geometry
	require.NoError(t, json.Unmarshal([]byte(`{"type":"LineString","coordinates":[[1,2,30],[3,4]]}`), &g))
	require.Equal(t, orb.LineString{{1, 2}, {3, 4}}, g.Shape)
	require.True(t, g.Altitudes[0] == 30 && math.IsNaN(g.Altitudes[1]))
	for _, shape := range []orb.Geometry{orb.Ring{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}},
		orb.Bound{Max: orb.Point{1, 1}}} {
		require.JSONEq(t, `{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,1],[0,0]]]}`,
			marshal(t, omjson.Geometry{Shape: shape}))
	}
	var p omjson.Point
	require.NoError(t, json.Unmarshal([]byte(`{"value":2,"metadata":{"uom":"m"}}`), &p))
	require.NoError(t, json.Unmarshal([]byte(marshal(t, p.Metadata)), p.Metadata))
	require.JSONEq(t, `{"value":2,"metadata":{"uom":"m"}}`, marshal(t, p))
}

func TestValuesThatCannotBeWritten(t *testing.T) {
	loop := &omjson.ObservationCollection{}
	loop.Members = []omjson.Member{loop}
	for cause, d := range map[string]omjson.Document{
		"/result/value: JSON cannot hold": &omjson.Observation{Result: &omjson.Measure{Value: math.NaN()}},
		"/id: the text":                   &omjson.Observation{ID: "\xff"},
		"the key": &omjson.Observation{
			Extra: omjson.Extra{Members: map[string]json.RawMessage{"\xff": nil}},
		},
		"/x: the raw JSON": &omjson.Observation{
			Extra: omjson.Extra{Members: map[string]json.RawMessage{"x": []byte("{")}},
		},
		"no shape": &omjson.SamplingFeature{Shape: &omjson.Geometry{}},
		"2 altitudes for 1": &omjson.SamplingFeature{Shape: &omjson.Geometry{Shape: orb.Point{},
			Altitudes: []float64{1, 2}}},
		"/member/0: a member": &omjson.SamplingCollection{Members: []omjson.Sample{nil}},
		"holds itself":        loop,
	} {
		_, err := d.MarshalJSON()
		require.ErrorContains(t, err, cause)
		require.Len(t, d.Validate(), 1)
	}
}

func reference(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("..", "..", "shared", pattern))
	require.NoError(t, err)
	if len(paths) == 0 {
		t.Skip("the reference data in ../shared is not part of the repository, and is absent")
	}
	return paths
}

func TestTheSpecificationsExamplesComeBack(t *testing.T) {
	paths := reference(t, "omjson/examples/*.json")
	require.Len(t, paths, 15)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		require.True(t, omjson.Detect(data))
		requireSameJSON(t, string(data), marshal(t, decode(t, string(data))))
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range published {
		f.Add([]byte(c.text))
	}
	for _, c := range conversions {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := omjson.Decode(data, nil)
		faults := omjson.Validate(data, nil)
		if err != nil {
			require.ErrorAs(t, err, new(*obsjson.Error))
			require.NotEmpty(t, faults)
			return
		}
		text, err := d.MarshalJSON()
		require.NoError(t, err)
		if json.Valid(data) {
			requireSameJSON(t, string(data), string(text))
		}
		o, _, err := omjson.ToObsJSON(d, nil)
		if err != nil {
			require.ErrorAs(t, err, new(*obsjson.Error))
		} else if o.Len() > 0 {
			requireRoundTrip(t, o)
		}
	})
}
