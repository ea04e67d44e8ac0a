package influx_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/influx"
	"github.com/obsjson/obsjson/internal/sample"
)

const at = `"datation":"2026-03-02T08:15:00Z",`

func decode(t *testing.T, members string) *obsjson.Observation {
	o, err := obsjson.Decode([]byte(`{"type":"observation",`+members+`}`), nil)
	require.NoError(t, err)
	return o
}

func write(t *testing.T, memory int, observations ...*obsjson.Observation) (lines, warnings string) {
	var text strings.Builder
	w := influx.NewWriter(&text, &influx.WriteOptions{Measurement: "m"})
	w.SetMemory(memory)
	for _, o := range observations {
		notes, err := w.Write(o)
		require.NoError(t, err)
		warnings += sample.Warnings(notes)
	}
	return text.String(), warnings
}

func TestRowsBecomeLines(t *testing.T) {
	for _, c := range []struct{ members, want, warning string }{
		{at + `"property":[{"prp":"a","unit":"K"},"b",{"prp":"c","unit":"K"},"d"],"result":[1,2,3,null]`,
			"m,unit=K a=1,c=3 T\nm b=2 T", ""},
		{`"datation":["2026-03-02T09:15:00+01:00","2026-03-02T08:16:00"],"location":[{"b":[2,1]},{"b":[4,3,5]}],` +
			`"coupled":{"location":"datation"},"measurement":["sea"],"depth":[2.5],"result":[1,2]`,
			"sea,depth=2.5,place=b value=1,lat=1,lon=2 T\nsea,depth=2.5,place=b value=2,lat=3,lon=4,alt=5 U", ""},
		{at + `"location":"a b,c=d","property":"e f=g","result":"say \"\\"`, `m,place=a\ b\,c\=d e\ f\=g="say \"\\" T`,
			""},
		{at + `"location":"a\nm x=1\\","result":1`, `m,place=a%0Am\ x\=1%5C value=1 T`, "cannot spell"},
		{at + `"result":"a\nb"`, `m value="a\nb" T`, "line breaks"},
		{at + `"property":["a","b"],"result":["\t\\t","\t"]`, "m a=\"\t\\\\t\",b=\"\t\" T", ""},
		{at + `"measurement":["#1"],"result":1`, "m#1 value=1 T", "would not be read as one"},
		{at + `"property":["time","lat"],"unit":["u"],"result":[1,2]`, "m,unit_=u time_=1,lat_=2 T", "another use"},
		{at + `"run":[""],"result":1`, "m value=1 T", "empty text"},
		{at + `"run":[1,2,3,4],"result":["dry",true,{"<":0.5},1]`, `m,run=1 value_string="dry" T` +
			"\nm,run=2 value_bool=true T\n" + `m,run=3 value_string="{\"<\":0.5}" T` + "\nm,run=4 value=1 T",
			"one type"},
		{at + `"run":[1,2],"result":[1,9007199254740993]`, "m,run=1 value=1i T\nm,run=2 value=9007199254740993i T", ""},
		{at + `"run":[1,2],"result":[0.5,9007199254740993]`,
			"m,run=1 value=0.5 T\nm,run=2 value_int=9007199254740993i T", "one type"},
		{at + `"location":[[1,2],[3,4]],"property":["a","b"],"result":[1,null,null,2]`,
			"m a=1,lat=2,lon=1 T\nm,repeat=2 b=2,lat=4,lon=3 T", "for one point"},
		{at + `"property":["a","b"],"result":[1,2,3],"index":[[0,0,0],[0,0,1]]`, "m a=1,b=3 T\nm,repeat=2 a=2 T",
			"row 2"},
		{`"datation":[[["2026-03-02T08:15:00Z","2026-03-03T00:00:00Z"]]],"result":1`, "m value=1 T",
			"one plain moment"},
		{at + `"location":{"p":[[[0,0],[1,0],[1,1]]]},"result":1`, "m,place=p value=1 T", "polygon"},
		{at + `"location":[650000,1],"result":1`, "m value=1,lat=1,lon=650000 T", "not in degrees"},
		{at + `"property":{"prp":"a","period":60},"result":1`, "m a=1 T", "only the type and the unit"},
		{at + `"id":"x","note":1,"result":1`, "m value=1 T", `no place for "id", "note"`},
		{`"property":"a","result":1`, "m a=1", "no time"},
	} {
		lines, warnings := write(t, 100, decode(t, c.members))
		assert.Equal(t, stamped.Replace(c.want)+"\n", lines)
		assert.Regexp(t, cmp.Or(c.warning, "^$"), warnings, c.members)
	}
}

func TestTheWriterRemembersEarlierObservations(t *testing.T) {
	one := func(minute int, result obsjson.ESValue) *obsjson.Observation {
		var o obsjson.Observation
		require.NoError(t, o.Add(obsjson.Cell{"datation": obsjson.Time(time.Unix(1772439300+60*int64(minute), 0))},
			result))
		return &o
	}
	lines, warnings := write(t, 100, one(0, obsjson.Text("a")), one(1, obsjson.Float(1)), one(1, obsjson.Float(2)),
		one(1, obsjson.Float(math.Inf(1))))
	require.Equal(t, stamped.Replace("m value=\"a\" T\nm value_float=1 U\nm,repeat=2 value_float=2 U\nm "+
		"value=\"+Inf\" U\n"),
		lines)
	require.Equal(t, 3, strings.Count(warnings, "\n"), warnings)

	var long []*obsjson.Observation
	for minute := range 50 {
		long = append(long, one(minute, obsjson.Float(1)))
	}
	_, warnings = write(t, 10, long...)
	require.Empty(t, warnings)
	for minute := range long {
		_, warnings = write(t, 10, append(slices.Clip(long), long[minute])...)
		require.Contains(t, warnings, map[bool]string{true: "for one point", false: "too far behind"}[minute >= 44],
			minute)
	}
}

func TestWhatCannotBeWrittenIsRefusedWhole(t *testing.T) {
	var text strings.Builder
	for _, datation := range []string{`"1500-01-01"`, `"spring"`, "null"} {
		_, err := influx.Write(&text, decode(t, `"datation":["2026-03-02",`+datation+`],"result":[1,2]`), nil)
		require.ErrorContains(t, err, "row 2: found the datation")
	}
	for _, limits := range []obsjson.Limits{{MaxBytes: 20}, {MaxResults: 1}, {MaxFeatures: 1}} {
		_, err := influx.Write(&text, decode(t, at+`"run":[1,2],"result":[1,2]`), &influx.WriteOptions{Limits: limits})
		require.ErrorIs(t, err, obsjson.ErrLimit)
	}
	_, err := influx.Write(&text, nil, nil)
	require.ErrorIs(t, err, obsjson.ErrInvalid)
	require.Empty(t, text.String())
}

func TestGeneratedRowsEachGetAFieldOfTheirOwn(t *testing.T) {
	for seed := range 300 {
		s := sample.New(seed)
		table := s.Table()
		for _, cell := range table.Cells {
			cell["datation"] = obsjson.Time(time.Unix(1772439300+int64(s.IntN(3)), 0))
		}
		o, err := s.Observation(table)
		require.NoError(t, err)
		lines, _ := write(t, 1000, o)
		back, notes, err := influx.Read(strings.NewReader(lines), nil)
		require.NoError(t, err, lines)
		require.Equal(t, filled(o), back.Len(), lines)
		require.NotRegexp(t, "lines? [0-9]+ and", sample.Warnings(notes), lines)
	}
}

// The files in testdata are what a release wrote of those in ../testdata/golden. They are never written again.
func TestGoldenFilesOpenWhole(t *testing.T) {
	want, _, err := formats.ReadFile("../testdata/golden/grid.json", nil)
	require.NoError(t, err)
	got, notes, err := formats.ReadFile("testdata/grid.lp", nil)
	require.NoError(t, err)
	require.NoError(t, want.AddFeature("measurement", obsjson.Text("observation")))
	require.Empty(t, got.Diff(want, nil)+sample.Warnings(notes))

	got, _, err = formats.ReadFile("testdata/mixed.lp", nil)
	require.NoError(t, err)
	require.Equal(t, `[0.1 "clear \"☀\"" "{\"namvalue\":{\"datetime\":true}}" "-3626777458843887524118528" `+
		`"{\"\":{\"a\":[1]}}"]`, fmt.Sprint(got.Results()))
	require.Contains(t, spell(got), "2026-03-02T02:45:00.123456789Z [0.3333333333333333,-2] every kind {sky} 1 0.1")
}
