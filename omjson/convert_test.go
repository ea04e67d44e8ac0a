package omjson_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/omjson"
)

var (
	seeds = flag.Int("seeds", 100, "how many generated observations are converted")
	keep  = flag.String("keep", "",
		"a `folder` to write the generated collections to, for checking against the published schema")
)

// requireRoundTrip sends an observation through OM-JSON text and back, and returns the text.
func requireRoundTrip(t *testing.T, o *obsjson.Observation) (text []byte, notes []string) {
	t.Helper()
	c, notes, err := omjson.FromObsJSON(o)
	require.NoError(t, err)
	text, err = c.MarshalJSON()
	require.NoError(t, err)
	require.True(t, omjson.Detect(text))
	d, err := omjson.Decode(text, &obsjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
	require.NoError(t, err)
	back, _, err := omjson.ToObsJSON(d, nil)
	require.NoError(t, err)
	if diff := back.Diff(o, &obsjson.DiffOptions{AnyOrder: strings.Contains(fmt.Sprint(notes),
		"order is not kept")}); diff != "" {
		t.Fatalf("%s\n%.3000s", diff, text)
	}
	return text, notes
}

func TestGeneratedObservationsComeBack(t *testing.T) {
	for seed := range *seeds {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		require.NoError(t, err)
		text, _ := requireRoundTrip(t, o)
		if *keep != "" {
			require.NoError(t, os.WriteFile(filepath.Join(*keep, fmt.Sprint(seed, ".json")), text, 0o600))
		}
	}
}

func TestReferenceDocumentsComeBack(t *testing.T) {
	for _, name := range []string{"message", "grid", "track"} {
		data, err := os.ReadFile(reference(t, "bench/"+name+".json")[0])
		require.NoError(t, err)
		o, err := obsjson.Decode(data, nil)
		require.NoError(t, err)
		text, _ := requireRoundTrip(t, o)
		require.Empty(t, omjson.Validate(text, nil))
	}
}

const common = `"datation":"2026-03-02","location":"urn:x:river","property":{"prp":"urn:x:level"%s},`

var conversions = []struct{ text, rows, note string }{
	{observation("Measurement", `{"value":12345678901234567891,"uom":"m","q":1}`),
		`{` + fmt.Sprintf(common, `,"unit":"m"`) +
			`"procedure":"urn:x:gauge","resultExtra":{"":{"q":1}},"resultTime":{"datvalue":"2026-03-03T00:00:00Z"},` +
			`"result":12345678901234567891}`, ""},
	{`{"type":"countobservation","phenomenonTime":{"instant":"2026"},"mine":1,"yours":2,` +
		`"context":[{"href":"urn:x:c"}],"result":3}`,
		`{"datation":{"2026":[["2026-01-01T00:00:00Z","2027-01-01T00:00:00Z"]]},"context":[{"href":"urn:x:c"}],` +
			`"extra":{"mine":1,"yours":2},"observationType":"CountObservation","result":3}`, ""},
	{`{"phenomenonTime":{"begin":"2026-03-02"},"featureOfInterest":{"href":"urn:x:r","title":"River"},` +
		`"result":{"term":"dry","vocabulary":"urn:x:v"}}`,
		`{"datation":"2026-03-02/..","location":"urn:x:r","featureOfInterest":{"href":"urn:x:r","title":"River"},` +
			`"vocabulary":"urn:x:v","result":"dry"}`, "open-ended"},
	{`{"samplingStrategy":{"id":"s","shape":{"type":"Point","coordinates":[1,2,3]}},"result":{"begin":"2026-03-02",` +
		`"end":"2026-03-03"}}`,
		`{"location":[1,2,3],"samplingStrategy":{"id":"s","shape":{"type":"Point","coordinates":[1,2,3]}},` +
			`"result":{"datvalue":[["2026-03-02","2026-03-03"]]}}`, ""},
	{`{"samplingStrategy":{"shape":{"type":"MultiPoint","coordinates":[]}},"result":{"type":"MultiPoint",` +
		`"coordinates":[[1,2]]}}`,
		`{"samplingStrategy":{"":{"shape":{"type":"MultiPoint","coordinates":[]}}},` +
			`"result":{"$om-json":{"type":"MultiPoint","coordinates":[[1,2]]}}}`, "neither a point nor a polygon"},
	{`{"metadata":{"baseTime":"2026-01-31","spacing":"P1MT1H"},"defaultPointMetadata":{"uom":"m",
		"quality":{"href":"urn:x:good"}},
		"points":[{"value":{"value":null}},{"value":{"value":2,"uom":"cm"},
		"metadata":{"quality":{"href":"urn:x:poor"},"comment":"ice"}}]}`,
		`{"datation":"2026-01-31T00:00:00Z","property":{"prp":"unknown","unit":"m"},"quality":"urn:x:good",` +
			`"seriesMetadata":{"baseTime":"2026-01-31","spacing":"P1MT1H"},"comment":null,"result":null}` +
			`{"datation":"2026-02-28T01:00:00Z","property":{"prp":"unknown","unit":"cm"},"quality":"urn:x:poor",` +
			`"seriesMetadata":{"baseTime":"2026-01-31","spacing":"P1MT1H"},"comment":"ice","result":2}`, ""},
	{`{"observedProperty":{"title":"Herons"},"featureOfInterest":{"title":"the pond"},"result":2}`,
		`{"location":"the pond","property":{"prp":"Herons"},"result":2}`, ""},
	{`{"id":"c","name":"n","member":[{"href":"urn:x:o"},{"result":{"points":[]}},{"id":"d","member":[{"id":"o",
		"type":"TemporalObservation","result":"P1D"},
		{"id":"o","type":"CategoryObservation","result":{"term":"dry"}},{"result":{"href":"urn:x:file"}}]}]}`,
		`{"collection":"d","observationId":"o","observationType":"TemporalObservation",` +
			`"result":"P1D"}{"collection":"d","observationId":"o","observationType":"CategoryObservation",` +
			`"result":"dry"}` +
			`{"collection":"d","observationId":null,"observationType":null,` +
			`"result":{"$om-json":{"href":"urn:x:file"}}}`, `"name" is kept as "name_"`},
}

func TestToObsJSON(t *testing.T) {
	for _, c := range conversions {
		o, notes, err := omjson.ToObsJSON(decode(t, c.text), nil)
		require.NoError(t, err)
		var rows string
		for _, row := range o.Rows() {
			rows += marshal(t, row)
		}
		require.Equal(t, c.rows, rows)
		require.Equal(t, c.note == "", notes == nil, "%v", notes)
		require.Contains(t, strings.Join(notes, "\n"), c.note)
		requireRoundTrip(t, o)
	}
	_, _, err := omjson.ToObsJSON(&omjson.SamplingFeature{}, nil)
	require.ErrorContains(t, err, "no results")
}

func TestFromObsJSONHoistsAndMakesSeries(t *testing.T) {
	o, err := obsjson.Decode([]byte(`{"type":"observation","id":"c","parameter":{"resulttime":"2026-04-01"},
		"datation":["2026-03-02","2026-03-03","unused"],
		"location":{"Lyon":[4,45]},"property":[{"prp":"t","unit":"K"},{"prp":"rain"}],"depth":[5],
		"result":[1,2,null],"index":[[0,0,1],[0,0,0],[0,1,0],[0,0,0]]}`), nil)
	require.NoError(t, err)
	text, notes := requireRoundTrip(t, o)
	require.Len(t, notes, 4)
	require.Contains(t, notes[0], `the values of "datation" that no row has`)
	require.Contains(t, notes[3],
		`"depth", so it is in a context link, which other software will not interpret (2 times)`)
	require.Empty(t, omjson.Validate(text, nil))

	c := decode(t, string(text)).(*omjson.ObservationCollection)
	require.Equal(t, "Lyon", c.FeatureOfInterest.Title)
	require.Equal(t, omjson.Position("2026-04-01"), c.ResultTime)
	first, second := c.Members[0].(*omjson.Observation), c.Members[1].(*omjson.Observation)
	require.Nil(t, first.FeatureOfInterest)
	require.Len(t, first.Result.(*omjson.Timeseries).Points, 2)
	require.Equal(t, omjson.Measure{Value: 2}, second.Result)

	_, _, err = omjson.FromObsJSON(new(obsjson.Observation))
	require.ErrorContains(t, err, "no results")
}

func TestAFeatureThatIsNullInEveryRowComesBack(t *testing.T) {
	for _, name := range []string{"location", "property", "depth", "quality", "resultTime"} {
		for _, values := range []string{`[null],"index":[[0,1],[0,0]]`, `[null,null],"index":[[0,1],[0,1]]`,
			`[null,"urn:x:unused"],"index":[[0,1],[0,0]]`} {
			o, err := obsjson.Decode(fmt.Appendf(nil,
				`{"type":"observation","order":["datation",%q],"datation":["2026-03-02","2026-03-03"],`+
					`"result":[1,2],%[1]q:%s}`, name, values), nil)
			require.NoError(t, err)
			requireRoundTrip(t, o)
		}
	}
}

// Converting a long default for each member would allocate its length a thousand times.
func TestADefaultIsConvertedOnce(t *testing.T) {
	long := strings.Repeat("0", 50_000)
	members := `"member":[` + strings.Repeat(`{"type":"CategoryObservation","result":{"term":"dry"}},`+
		`{"result":{"value":1}},`+
		`{"phenomenonTime":{"instant":"2026"},"resultTime":"2027","samplingStrategy":{"href":"urn:x:own"},`+
		`"result":{"value":1,"uom":"m"}},`, 400) + `{"result":1}]`
	for _, text := range []string{
		`"phenomenonTime":{"instant":"2026-03-02T00:00:00.` + long + `Z"},` + members,
		`"phenomenonTime":{"begin":"` + long + `"},` + members,
		`"resultTime":"2026-03-02T00:00:00.` + long + `Z",` + members,
		`"featureOfInterest":{"href":"urn:obsjson:location:%41` + long +
			`"},"samplingStrategy":{"shape":{"type":"Point","coordinates":[1,2]}},` + members,
		`"samplingStrategy":{"href":"urn:x:s","title":"t","note":"` + long + `"},` + members,
		`"uom":"` + long + `","vocabulary":{"href":"urn:x:` + long + `"},` + members,
		`"metadata":{"baseTime":"2026-03-02T00:00:00.` + long + `Z","spacing":"PT` + long + `1S"},"points":[` +
			strings.Repeat(`{"value":1},`, 1200) + `{"value":1}]`,
	} {
		d := decode(t, "{"+text+"}")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		o, _, err := omjson.ToObsJSON(d, nil)
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		require.Equal(t, 1201, o.Len())
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(15_000_000), "%.60s", text)
	}
}
