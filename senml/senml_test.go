package senml_test

import (
	"cmp"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/senml"
)

// bytesOf takes JSON, or CBOR in hexadecimal.
func bytesOf(pack string) []byte {
	if data, err := hex.DecodeString(strings.ReplaceAll(pack, " ", "")); err == nil {
		return data
	}
	return []byte(pack)
}

// readings have their rows as sample.Spell gives them, and a part of their notes.
var readings = []struct{ pack, rows, note string }{
	{`[{"bn":"a/","bt":1276020076.001,"bu":"A","n":"i","t":-5,"v":0},{"bn":"b/","n":"on","u":"","vb":false}]`,
		"2010-06-08T18:01:11.001Z a/ {prp:i,unit:A} 0; 2010-06-08T18:01:16.001Z b/ {prp:on} false", ""},
	{`[{"bt":1772439300.123456789,"n":"x","t":0.9,"v":1},{"bt":0,"n":"x","t":1.7724393e9,"vs":""}]`,
		"2026-03-02T08:15:01.023456789Z {prp:x} 1; 2026-03-02T08:15:00Z {prp:x} ", ""},
	{`[{"bn":"meter"},{"u":"W","ut":60,"v":5,"s":100},{"bn":"","n":"x","vd":"+/8="}]`,
		"meter {prp:meter,unit:W,updateinterval:60} 5; " +
			"meter {prp:meter,unit:W,sampling:integral,updateinterval:60} 100; " +
			"null {prp:x} {$base64url:-_8}", ""},
	{`[{"bv":20.1,"n":"x","v":0.2},{"n":"y"},{"n":"z","vs":"a"},{"n":"w","v":null},
		{"n":"e","s":1},{"bs":2,"n":"f","v":1}]`,
		"{prp:x} 20.3; {prp:y} 20.1; {prp:z} a; {prp:w} null; {prp:e,sampling:integral} 1; {prp:f} 21.1; " +
			"{prp:f,sampling:integral} 2", `"w" has no value`},
	{`[{"bv":9007199254740992,"n":"x","v":1},{"bv":0,"n":"x","v":18446744073709551617}]`,
		"{prp:x} 9007199254740993; {prp:x} 18446744073709551617", ""},
	{`[{"bn":"d/","bct":"text/plain","fw":3},{"n":"x","vd":"aGk","id":7,"device":"e"},{"n":"x","v":1}]`,
		"text/plain d/ e 7 {prp:x} {$base64url:aGk}; null d/ null null {prp:x} 1", `user data "extensions"`},

	{`[{"bn":"a/","n":"x","v":1},{"n":"p","u":"lat","v":45},{"n":"q","u":"lon","v":4},{"bn":"b/","n":"x","v":2}]`,
		"a/ [4,45] {prp:x} 1; b/ null {prp:x} 2", ""},
	{`[{"bt":3e8,"n":"Latitude","v":45},{"n":"lng","u":"deg","v":4},{"n":"x","v":1},{"n":"x","t":1,"v":2}]`,
		"1979-07-05T05:20:00Z [4,45] {prp:x} 1; 1979-07-05T05:20:01Z null {prp:x} 2", ""},
	{`[{"n":"dev:1","u":"lat","v":45},{"n":"dev:1","u":"lon","v":4},{"n":"dev:1","v":1},{"n":"dev:12","v":2}]`,
		"[4,45] {prp:dev:1} 1; null {prp:dev:12} 2", ""},
	{`[{"n":"a/lat","v":1},{"n":"a/lon","v":2},{"n":"b/lat","v":3},{"n":"b/lon","v":4},
		{"n":"b/x","v":5},{"n":"a/x","v":6}]`,
		"[4,3] {prp:b/x} 5; [2,1] {prp:a/x} 6", ""},
	{`[{"n":"lat","v":1},{"n":"p","u":"lat","v":45},{"n":"q","u":"lon","v":4}]`, "[4,45] {prp:lat} 1", ""},
	{`[{"n":"x","t":1772439300.9999999996,"v":1}]`, "2026-03-02T08:15:01Z {prp:x} 1", ""},
	{`[{"n":"lat","v":45},{"n":"lon","v":4}]`, "[4,45] {prp:lat} 45; [4,45] {prp:lon} 4", ""},
	{`[{"n":"lat","v":45},{"n":"lat","v":46},{"n":"lon","v":4},{"n":"x","v":1}]`,
		"{prp:lat} 45; {prp:lat} 46; {prp:lon} 4; {prp:x} 1", "no single pair"},
	{`[{"n":"lat","v":95},{"n":"lon","v":4},{"n":"x","v":1}]`, "{prp:lat} 95; {prp:lon} 4; {prp:x} 1",
		"no single pair"},
	{`[{"n":"lat","v":45,"fix":3},{"n":"lon","v":4},{"n":"x","v":1}]`,
		"3 [4,45] {prp:lat} 45; null [4,45] {prp:x} 1", ""},

	// In CBOR: an indefinite array, a decimal fraction, a byte string, a key of JSON, and unknown labels.
	{"9f a3 006178 02c48221196ab3 06c482221b0000019cad9d67a1 a4 616e6179 08426869 09c4822005 616b4100 ff",
		"null 2026-03-02T08:15:00.001Z null {prp:x} 273.15; 0.5 null {$base64url:AA} {prp:y} {$base64url:aGk}", ""},
	{"[]", "", ""},
}

func TestDecode(t *testing.T) {
	for _, c := range readings {
		o, notes, err := senml.Decode(bytesOf(c.pack), nil)
		require.NoError(t, err, c.pack)
		require.Equal(t, c.rows, sample.Spell(&o.Ilist), c.pack)
		require.Contains(t, strings.Join(notes, "\n"), c.note, c.pack)
		require.Equal(t, c.note == "", len(notes) == 0, "%s: %q", c.pack, notes)
		require.Equal(t, c.rows != "", senml.Detect(bytesOf(c.pack)), c.pack)
	}
}

func TestRelativeTimesCountFromNow(t *testing.T) {
	options := senml.DecodeOptions{Now: time.Date(2026, 3, 2, 9, 15, 0, 1, time.FixedZone("", 3600))}
	o, _, err := senml.Decode([]byte(`[{"n":"x","v":1},{"n":"x","t":-0.5,"v":2},{"n":"x","t":268435456,"v":3}]`),
		&options)
	require.NoError(t, err)
	require.Equal(t, "2026-03-02T08:15:00.000000001Z {prp:x} 1; 2026-03-02T08:14:59.500000001Z {prp:x} 2; "+
		"1978-07-04T21:24:16Z {prp:x} 3",
		sample.Spell(&o.Ilist))
}

var refusals = []struct {
	pack, fault string
	class       error // ErrInvalid if it is nil
}{
	{`[{"n":"x","t":268435455,"v":1}]`, "column 15, at /0/t: found a time of 268435455 s, which counts from now", nil},
	{`[{"bt":0},{"n":"x","v":1}]`, "at /1: found a time of 0 s", nil},
	{`[{"n":"x","t":1772439300000,"v":1}]`, "not milliseconds", nil},
	{`[{"n":"x","t":1e300,"v":1}]`, "expected a time in seconds", nil},
	{`[{"n":"x","v":1},{"bver":11}]`, "at /1/bver: found the version 11", nil},
	{`[{"n":"x","v":1,"scale_":2}]`, `at /0/scale_: found the unknown label "scale_"`, nil},
	{`[{"n":"x","v":1,"vb":true}]`, `found both "v" and "vb"`, nil},
	{`[{"n":"x","v":"1"}]`, `at /0/v: found the string "1", expected a number`, nil},
	{`[{"n":"x","vs":1}]`, "expected a string", nil},
	{`[{"n":"x","vb":0}]`, "expected true or false", nil},
	{`[{"n":"x","vd":"*"}]`, "expected data in base64", nil},
	{`[{"n":"x","vd":1}]`, "expected data", nil},
	{`[{"n":5,"v":1}]`, "at /0/n", nil},
	{`[{"n":"x","u":5,"v":1}]`, "at /0/u", nil},
	{`[{"v":1}]`, "no name", nil},
	{`[{"bv":1.7e308,"n":"x","v":1.7e308}]`, "beyond the range", nil},
	{`[3]`, "expected a record", nil},
	{`{"n":"x","v":1}`, "expected a SenML pack", nil},
	{`{"bn":"a/","e":[{"n":"x","v":1}]}`, "drafts of SenML", nil},
	{`[{"n":"x","v":1}`, "end of input", obsjson.ErrSyntax},
	{"81 a3 006178 0201 617602", `byte 7, at /0/v: the member "v" is repeated`, nil},
	{"81 a3 006178 0901 0902", `"9" is repeated`, nil},
	{"81 a2 006178 024100", "at /0/2: found a byte string or a tag, expected a number", nil},
	{"81 a2 006178 02c48101", "not an exponent and a mantissa", nil},
	{"81 a2 006178 02c48219ffff01", "beyond the range", nil},
	{"81 a3 006178 0201 616b814100", "found a byte string", nil},
	{"81 a2 006178 f401", "as a label", nil},
	{"81 a2 006178 02", "end of input", obsjson.ErrSyntax},
	{`[{"n":"x","v":1},{"n":"x","v":2},{"n":"x","v":3},{"n":"x","v":4}]`, "MaxResults", obsjson.ErrLimit},
	{`[{"n":"x","v":1,"a":1,"c":1,"d":1}]`, "MaxFeatures", obsjson.ErrLimit},
	{`[{"bu":"` + strings.Repeat("u", 400) + `"},{"n":"x","v":1},{"n":"y","v":1},{"n":"z","v":1}]`, "MaxBytes",
		obsjson.ErrLimit},
}

func TestRefusals(t *testing.T) {
	options := senml.DecodeOptions{Limits: obsjson.Limits{MaxResults: 3, MaxFeatures: 3, MaxBytes: 1000}}
	for _, c := range refusals {
		_, _, err := senml.Decode(bytesOf(c.pack), &options)
		require.ErrorContains(t, err, c.fault, c.pack)
		require.ErrorIs(t, err, cmp.Or(c.class, obsjson.ErrInvalid), c.pack)
	}
}

func TestDetect(t *testing.T) {
	for text, isSenML := range map[string]bool{
		`[{"t":1772439300,"v":1,"n":40}]`: false, `[{"bt":25.5,"time":"2026-03-02"}]`: false, `[{"n":"x"}]`: false,
		`{"type":"observation","n":"x","v":1}`: false, `[`: false, `[[1]]`: false, "81a2008100020a": false,
		`[{"bt":1772439300}]`: true, `{"n":"x","v":1}`: true, `{"e":[{"n":"x"}]}`: true, "81a2020121616e": true,
	} {
		require.Equal(t, isSenML, senml.Detect(bytesOf(text)), text)
	}
}

func observation(t testing.TB, members string) *obsjson.Observation {
	o, err := obsjson.Decode([]byte(`{"type":"observation",`+members+`}`), nil)
	require.NoError(t, err)
	return o
}

func TestEncode(t *testing.T) {
	for _, c := range []struct {
		members, pack string
		notes         []string
	}{
		{`"datation":["2026-03-02T08:15:01.25Z","2026-03-02T08:15:00Z"],"location":[4,45],
			"property":"x","result":[0,false]`,
			`[{"bt":1772439300,"n":"lat","u":"lat","t":1.25,"v":45},{"n":"lon","u":"lon","t":1.25,"v":4},` +
				`{"n":"x","t":1.25,"v":0},{"n":"lat","u":"lat","v":45},{"n":"lon","u":"lon","v":4},` +
				`{"n":"x","vb":false}]`, nil},
		{`"property":["Température °C","Temperature _C","_雨"],"result":[1,2,3]`,
			`[{"n":"Temperature__C","v":1},{"n":"Temperature__C-2","v":2},{"n":"u96e8","v":3}]`,
			[]string{"3 such cases"}},
		{`"id":"a","datation":[[["2026-03-02T08:15:00Z","2026-03-03"]],"dawn","2026-03-02"],"result":[1,{"<":2},3]`,
			`[{"n":"result","t":1772439300,"v":1},{"n":"result","vs":"{\"<\":2}"},{"n":"result","t":1772409600,"v":3}]`,
			[]string{`"id" is not written`, "as its start", "name of the time", "in UTC", "without a property",
				"its JSON"}},
		{`"location":[[1,2],[3,4,5],{"p":[[[0,0],[0,1],[1,1]]]},"q"],"property":"x","result":[1,2,3,null]`,
			`[{"bn":"site-1/","n":"lat","u":"lat","v":2},{"n":"lon","u":"lon","v":1},{"n":"x","v":1},` +
				`{"bn":"site-2/","n":"lat","u":"lat","v":4},{"n":"lon","u":"lon","v":3},{"n":"x","v":2},` +
				`{"bn":"p/","n":"x","v":3}]`,
			[]string{"null result of row 4", "altitude", "no point", "as a base name", "one position at a time"}},
		{`"property":{"prp":"x","sensor":"s"},"id_":[1],"batch":[{"n":2}],"t":[3],"device":[4],
			"location":"p","result":1`,
			`[{"bn":"4","n":"x","v":1,"x-batch":2,"id":1,"x-t":3}]`,
			[]string{"other readers", "name of the place", "as a text", "only the type", "only the content"}},
	} {
		pack, notes, err := senml.Encode(observation(t, c.members), nil)
		require.NoError(t, err)
		require.Equal(t, c.pack, string(pack))
		require.Len(t, notes, len(c.notes), "%q", notes)
		for i, part := range c.notes {
			require.Contains(t, notes[i], part)
		}
	}
}

func TestWhatCannotBeWritten(t *testing.T) {
	infinite, err := obsjson.NewObservation(obsjson.Columns{Floats: []float64{1, math.Inf(1)}})
	require.NoError(t, err)
	for fault, o := range map[string]*obsjson.Observation{
		"row 2: the time": observation(t, `"datation":["1978-07-04T21:24:16Z","1978-07-04T21:24:15Z"],"result":[1,2]`),
		"cannot be empty": observation(t, `"result":[null]`),
		"MaxResults":      observation(t, `"result":[1,2,3]`),
		"row 2: JSON":     infinite,
	} {
		_, _, err := senml.Encode(o, &senml.EncodeOptions{Limits: obsjson.Limits{MaxResults: 2}})
		require.ErrorContains(t, err, fault)
	}
}

var allowedName = regexp.MustCompile(`^[A-Za-z0-9][-A-Za-z0-9:./_]*$`)

// requireWritten writes both forms, and requires that they are alike, well named, and have each result at its time.
func requireWritten(t *testing.T, o *obsjson.Observation) {
	t.Helper()
	text, notes, err := senml.Encode(o, nil)
	if err != nil {
		require.Regexp(t, "before 1978|cannot be empty|Inf", err.Error())
		return
	}
	var records []struct{ BN, N *string }
	if json.Unmarshal(text, &records) == nil { // it also takes an extension "N" for a name
		base := ""
		for _, r := range records {
			base = *cmp.Or(r.BN, &base)
			require.Regexp(t, allowedName, base+*cmp.Or(r.N, new(string)))
		}
	}
	binary, _, err := senml.Encode(o, &senml.EncodeOptions{CBOR: true})
	require.NoError(t, err)
	require.NoError(t, cbor.Wellformed(binary))
	roomy := &senml.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}}
	back, _, err := senml.Decode(text, roomy)
	require.NoError(t, err, "%s", text)
	other, _, err := senml.Decode(binary, roomy)
	require.NoError(t, err, "%s", text)
	require.Empty(t, other.Diff(back, nil), "%s", text)
	if slices.ContainsFunc(notes, func(note string) bool { return strings.Contains(note, "as a coordinate") }) {
		return
	}
	kept := o.Filter(obsjson.Where(func(row obsjson.Row) bool { return !row.Result().IsNull() }))
	require.Equal(t, kept.Len(), back.Len(), "%s", text)
	for i, row := range kept.Rows() {
		got := back.Row(i)
		require.Contains(t, []obsjson.ESValue{row.Result(), obsjson.Text(row.Result().String())}, got.Result())
		start, _, _ := row.Value(obsjson.KeyDatation).Span()
		at, _ := got.Time()
		require.True(t, start.Equal(at), "row %d of %s", i, text)
		if want, isPoint := row.Point(); isPoint && math.Abs(want.Lat()) <= 90 && math.Abs(want.Lon()) <= 360 {
			point, _ := got.Point()
			require.Equal(t, want, point, "row %d of %s", i, text)
		} else {
			require.True(t, got.Value(obsjson.KeyLocation).IsNull(), "row %d of %s", i, text)
		}
	}
}

func TestGeneratedObservationsAreWritten(t *testing.T) {
	since := obsjson.Where(func(row obsjson.Row) bool {
		start, _, hasTime := row.Value(obsjson.KeyDatation).Span()
		return !hasTime || start.Unix() >= 1<<28
	})
	for seed := range 600 {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		if seed%6 == 0 {
			o, err = s.Readings(300)
		}
		require.NoError(t, err)
		requireWritten(t, o.Filter(since))
	}
}

// The files in testdata are what a release wrote. They are never written again.
func TestGoldenFilesOpenWhole(t *testing.T) {
	read := func(name string) []byte {
		data, err := os.ReadFile("testdata/" + name)
		require.NoError(t, err)
		return data
	}
	want, err := obsjson.Decode(read("meters.json"), nil)
	require.NoError(t, err)
	for _, name := range []string{"meters.senml", "meters.senmlc"} {
		got, notes, err := senml.Decode(read(name), nil)
		require.NoError(t, err)
		require.Empty(t, notes)
		require.Empty(t, got.Diff(want, nil), name)
	}
	requireWritten(t, want)
}

func FuzzDecode(f *testing.F) {
	for _, c := range readings {
		f.Add(bytesOf(c.pack))
		if o, _, _ := senml.Decode(bytesOf(c.pack), nil); o.Len() > 0 {
			pack, _, _ := senml.Encode(o, &senml.EncodeOptions{CBOR: true})
			f.Add(pack)
		}
	}
	for _, c := range refusals {
		f.Add(bytesOf(c.pack))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		senml.Detect(data)
		o, _, err := senml.Decode(data, &senml.DecodeOptions{Now: time.Unix(1772439300, 0)})
		if err != nil {
			require.ErrorAs(t, err, new(*obsjson.Error))
			require.True(t, errors.Is(err, obsjson.ErrSyntax) || errors.Is(err, obsjson.ErrInvalid) ||
				errors.Is(err, obsjson.ErrLimit))
			return
		}
		requireWritten(t, o)
	})
}

func TestUnitsAreSpeltAsTheRegistryHasThem(t *testing.T) {
	for unit, want := range map[string]string{
		"°C": `[{"n":"p","u":"Cel"`, "µg/m³": `[{"bver":26,"n":"p","u":"ug/m3"`, "hPa": `[{"bver":26,"n":"p","u":"hPa"`,
		"W/m^2": `[{"n":"p","u":"W/m2"`, "°F": `[{"n":"p","u":"°F"`,
	} {
		var b obsjson.Builder
		b.Set(obsjson.KeyProperty, obsjson.Prop("p", unit))
		require.NoError(t, b.Add(obsjson.Int(1)))
		pack, _, err := senml.Encode(b.Observation(), nil)
		require.NoError(t, err)
		require.Equal(t, want+`,"v":1}]`, string(pack))
		_, _, err = senml.Decode(pack, nil)
		require.NoError(t, err)
	}
}

func TestNamesThatJoinToOneGetAWarning(t *testing.T) {
	o, read, err := senml.Decode([]byte(`[{"bn":"a","n":"bc","v":1},{"bn":"ab","n":"c","v":2}]`), nil)
	require.NoError(t, err)
	_, written, err := senml.Encode(o, nil)
	require.NoError(t, err)
	require.Contains(t, read[0], "one series")
	require.Equal(t, read, written)
}

func TestAPackIsToldByAllItsRecords(t *testing.T) {
	require.True(t, senml.Detect([]byte(`[{"n":"a","vlo":"3:0"},{"n":"b","v":1}]`)))
	require.False(t, senml.Detect([]byte(`[{"n":"a","v":1},{"n":"b","v":1,"time":"2026-03-02"}]`)))
}
