package influx_test

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/influx"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/internal/table/tally"
)

type options = obsjson.CSVReadOptions

// stamped gives T and U their timestamps.
var stamped = strings.NewReplacer(" T", " 1772439300000000000", " U", " 1772439360000000000")

func spell(o *obsjson.Observation) string {
	return strings.NewReplacer("2026-03-02T08:15:00Z", "T", "2026-03-02T08:16:00Z", "U", "prp:", "").
		Replace(sample.Spell(&o.Ilist))
}

func inBatches(t *testing.T, input io.Reader, o *options) (*obsjson.Observation, []obsjson.Note, error) {
	return bridge.ReadTable(t.Context(), sample.InBatches(influx.Source(input), 100, 50), o)
}

func pipe(text string) io.Reader { return iotest.HalfReader(strings.NewReader(text)) }

const export = `# INFLUXDB EXPORT: 1677-09-21T00:12:43Z - 2262-04-11T23:47:16Z
# DDL
CREATE DATABASE sea WITH NAME autogen
# DML
# CONTEXT-DATABASE:sea
buoy,id=b7 air=3 T
buoy,id=b7 lat=45.5 T
buoy,id=b7 lat=45.75 U
buoy,id=b7 lon=-4.25 T
buoy,id=b7 lon=-4.5 U
buoy,id=b7 sst=11.25 U
`

var cases = []struct {
	text, want, warning string
	options
}{
	{text: "air,site=roof temp=7.25,hum=81i T", want: "T roof air {temp} 7.25; T roof air {hum} 81"},
	{text: "temp,unit=K value=280 T\r\n\r\nwind value=3 T\r\n", want: "T {temp,unit:K} 280; T {wind} 3"},
	{text: "a value=1,b=2 T\nc value=3,lat=1,lon=2 U", want: "T null a {b} 2; T null a {value} 1; U [2,1] null {c} 3"},
	{text: "a b\\\"=2 T\na value=1 T", want: `T a {b\} 2; T a {value} 1`},
	{text: "obs,parameter=no2,unit=ppb value=3 T", want: "T obs {no2,unit:ppb} 3"},
	{text: "a,unit=m s=\"12\",b=F,n=18446744073709551615u,e=\"\" T\na s=\"x\ny \\\"z\\\"\",f=1. U",
		want: `T a {s,unit:m} 12; T a {b,unit:m} false; T a {n,unit:m} 18446744073709551615; T a {e,unit:m} ; ` +
			`U a {s} x\ny \z\; U a {f} 1`},
	{text: `a\ b\,c,x\==q\,\ " f\ "=1 T`, want: `T a b,c {f \} q, \ 1`},
	{text: "a id=1,hour=2,time=3,location=4,elevation=5 T",
		want: "T a {id} 1; T a {hour} 2; T a {time} 3; T a {location} 4; T a {elevation} 5"},
	{text: "a,x=1,measurement=m x=2 T", want: "T a m {x} 1 2"},
	{text: "ping lat=120 T", want: "T ping {lat} 120"},
	{text: "a,lat=45.5,lon=4.75 v=1 T", want: "T [4.75,45.5] a {v} 1"},
	{text: "a,lat=north,station=s,site=t lat=1,lon=2,alt=3,v=1 T", want: "T north {s:[2,1,3]} a {v} t 1"},
	{text: export, want: "T b7 [-4.25,45.5] buoy {air} 3; U b7 [-4.5,45.75] buoy {sst} 11.25"},
	{text: export + "# CONTEXT-DATABASE:land\n", warning: `databases "sea", "land"`},
	{text: export + "buoy lat=1,lon=2 T\n", warning: "no result give no row: 1 in all, from line 12"},
	{text: "bird lat=1 T\nbird lon=2 T\nbird lat=3,lon=4 U", want: "T [2,1] {bird} null; U [4,3] {bird} null"},
	{text: "sst lat=1 T\nsst lon=2 T\nsst value=3 T", want: "T [2,1] {sst} 3"},
	{text: "a v=1 1772439300", want: "1970-01-01T00:00:01.7724393Z a {v} 1", warning: "TimeLayout unix\n$"},
	{text: "a v=1 T\na v=2 1772439300000", warning: "on line 2 .*TimeLayout unixms"},
	{text: "a v=1 1772439300000000", want: "T a {v} 1", options: options{TimeLayout: "unixus"}},
	{text: "a v=2 -1000000000000000000", want: "1938-04-24T22:13:20Z a {v} 2"},
	{text: "a v=1", want: "a {v} 1", warning: "no timestamps"},
	{text: "a v=1 T\na v=2 T", want: "T a {v} 1; T a {v} 2", warning: "line 1 and line 2|lines 1 and 2"},
	{text: "a,node=n,u=K t=1,junk=2,q=3i,y=4,x=5 T\na t=-99 U",
		want: "T {n:[5,4]} {t,unit:K} 3 1; U null {t,unit:K} null null",
		options: options{Place: "node", Unit: "u", Ignore: []string{"junk", "measurement"}, Features: []string{"q"},
			Lon: "x", Lat: "y", Missing: []string{"-99"}}},
	{text: "a,kind=no2 c=1,q=2 T", want: "T a {no2} 2 1", options: options{Property: "kind", Value: "c"}},
	{text: "no2 value=1,q=2 T", want: "T {no2} 2 1", options: options{Value: "value"}},
	{text: `a v=1,at="2026-03-02T08:15:00Z"`, want: "T a {v} 1", options: options{Time: []string{"at"}}},
	{text: "# nothing\n", warning: "no rows"},
}

func TestPointsBecomeRows(t *testing.T) {
	for _, c := range cases {
		text, used := stamped.Replace(c.text), []byte(nil)
		c.MappingUsed = &used
		o, notes, err := influx.Read(strings.NewReader(text), &c.options)
		require.NoError(t, err, c.text)
		if c.want != "" {
			assert.Equal(t, c.want, spell(o), c.text)
		}
		assert.Regexp(t, cmp.Or(c.warning, "^$"), sample.Warnings(notes), c.text)

		for _, own := range []*options{&c.options, {Mapping: used}} {
			again, _, err := inBatches(t, strings.NewReader(text), own)
			require.NoError(t, err, c.text)
			require.Empty(t, again.Ilist.Diff(&o.Ilist, nil), c.text)
		}
	}
}

func TestAFaultHasItsLine(t *testing.T) {
	for text, want := range map[string]string{
		"a v= T":                           "line 3, column 5: this is not line protocol",
		"a v=1 T\ra v=2 U":                 "carriage return",
		"a":                                "line 3",
		"a v=1 -":                          "line 3",
		"a v=1 T x":                        "line 3",
		"a v=1e999 T":                      `line 3, column 1: this is not line protocol: the field "v" is "1e999"`,
		"a v=1,v=2 T":                      `line 3, column 1: the point has "v" twice`,
		"a v=\"\xe9\" T":                   "not in UTF-8",
		"a v=\"open T\nb":                  "line 3, column 5",
		"a v=1":                            "line 3, column 1: the point has no timestamp",
		"a lat=91,lon=0,v=1 T":             "line 3, column 1: in \"lat\"",
		"a v=" + strings.Repeat("1", 1001): "more digits",
	} {
		_, _, err := inBatches(t, pipe(stamped.Replace("a s=\"x\ny\" T\n"+text)), nil)
		require.ErrorAs(t, err, new(*obsjson.Error), text)
		assert.ErrorContains(t, err, want)
	}
	_, _, err := influx.Read(iotest.ErrReader(io.ErrClosedPipe), nil)
	require.ErrorIs(t, err, io.ErrClosedPipe)
}

func TestWhatComesLateInAPipe(t *testing.T) {
	start := stamped.Replace("a value=1 T\nb value=1 T\nc value=1 T\nd value=1 T\n")
	late := start + stamped.Replace(`e,station=s,unit=K,run=2 t=1,s="12" T`+"\na value=\"3\" U\n")
	for _, text := range []string{late, stamped.Replace("b lat=1 T\nb lon=2 T\n") + late + stamped.Replace("b v=3 T")} {
		want, _, err := influx.Read(strings.NewReader(text), nil)
		require.NoError(t, err)
		got, notes, err := inBatches(t, pipe(text), nil)
		require.NoError(t, err)
		require.Empty(t, got.Diff(want, nil)+sample.Warnings(notes))
	}
	_, notes, err := inBatches(t, pipe(start+stamped.Replace("e lat=1,lon=2,v=3 T")), nil)
	require.NoError(t, err)
	require.Contains(t, sample.Warnings(notes), `"lat" is not taken for a position`)

	_, _, err = inBatches(t, pipe(stamped.Replace(strings.Repeat("e lat=1,lon=2,v=3 T\n", 4)+"e lat=1 U")), nil)
	require.ErrorContains(t, err, "line 5, column 1: the point has no result")

	var used []byte
	_, _, err = influx.Read(pipe(start), &options{MappingUsed: &used})
	require.NoError(t, err)
	_, _, err = influx.Read(pipe(late), &options{Mapping: used})
	require.ErrorContains(t, err, "which the mapping (CSVReadOptions.Mapping) lacks")
}

func TestAMappingGivesAFieldItsUnit(t *testing.T) {
	o, _, err := influx.Read(pipe("a t=215i 1772439300"), &options{Mapping: []byte(`{"version":1,"columns":[
		{"header":"time","role":"time","layout":"unix"},{"header":"measurement","role":"place"},
		{"header":"t","role":"measurement","name":"temp","unit":"Cel","scale":0.1}]}`)})
	require.NoError(t, err)
	require.Equal(t, "T a {temp,unit:Cel} 21.5", spell(o))

	late := &options{Mapping: []byte(`{"version":1,"columns":[{"header":"time","role":"time","layout":"unixns"},
		{"header":"a","role":"measurement","sparse":true},{"header":"b","role":"measurement","sparse":true}]}`)}
	o, _, err = inBatches(t, strings.NewReader(stamped.Replace("a value=1 T\na value=2 U\nb value=3 T")), late)
	require.NoError(t, err)
	require.Equal(t, "T {a} 1; U {a} 2; T {b} 3", spell(o))
	_, _, err = influx.Read(pipe(stamped.Replace("a value=1 T")), late)
	require.ErrorContains(t, err, `the table lacks "b"`)
}

func TestAnExportMayHaveThousandsOfFields(t *testing.T) {
	var text strings.Builder
	for i := range 3000 * 20 {
		fmt.Fprintf(&text, "sensor%d value=1 %d000000000\n", i/20, 1772439300+i%20)
	}
	o, _, err := influx.Read(strings.NewReader(text.String()), nil)
	require.NoError(t, err)
	require.Equal(t, "observation: 60000 results by datation[20] property[3000]", o.String())
}

func TestReadingObeysTheLimits(t *testing.T) {
	for _, limits := range []obsjson.Limits{{MaxBytes: 200}, {MaxBytes: 450}, {MaxResults: 1}, {MaxFeatures: 2}} {
		_, _, err := inBatches(t, strings.NewReader(stamped.Replace(export)),
			&options{Limits: limits})
		require.ErrorIs(t, err, obsjson.ErrLimit, limits)
	}
}

func TestDetection(t *testing.T) {
	for _, text := range []string{export, "°C value=1 T", "\ufeff# a\na v=1", "a v=1 T\nbroken",
		"\xff\xfea\x00 \x00v\x00=\x001\x00",
		strings.Repeat("a v=1\n", 1000)} {
		r, err := formats.NewReader(strings.NewReader(stamped.Replace(text)), nil)
		require.NoError(t, err)
		require.Equal(t, "influx", r.Format().Name, text)
	}
	for _, text := range []string{"time,value\n", "Station height=5\ntime,value\n", `{"a":"b c=1 2"}`, "# a v=1 2",
		"\xa1"} {
		require.False(t, influx.Detect([]byte(text)), text)
	}
}

// FuzzRead holds that batches and pipes give the rows of the whole, and that what is read can be written and read
// again.
func FuzzRead(f *testing.F) {
	for _, c := range cases {
		f.Add(stamped.Replace(c.text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		o, _, err := influx.Read(strings.NewReader(text), nil)
		if err != nil {
			require.ErrorAs(t, err, new(*obsjson.Error))
			return
		}
		if len(text) > 100 {
			again, _, err := inBatches(t, strings.NewReader(text), nil)
			require.NoError(t, err)
			require.Empty(t, again.Ilist.Diff(&o.Ilist, nil))
		}
		var lines strings.Builder
		if _, err := influx.Write(&lines, o, nil); err != nil {
			require.ErrorContains(t, err, "from 1678 to 2261")
			return
		}
		back, _, err := influx.Read(strings.NewReader(lines.String()), nil)
		require.NoError(t, err, lines.String())
		require.Equal(t, filled(o), back.Len(), lines.String())
	})
}

// filled counts the results that are not null.
func filled(o *obsjson.Observation) int {
	return tally.Count(o.Results(), func(v obsjson.ESValue) bool { return !v.IsNull() })
}
