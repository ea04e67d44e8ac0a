package covjson_test

import (
	"cmp"
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/internal/sample"
)

// coverage has the given axes and systems, and one range, "p".
func coverage(axes, systems, values string) string {
	return `{"type":"Coverage","parameters":{"p":{"type":"Parameter"}},"domain":{"type":"Domain","axes":{` + axes +
		`},"referencing":[` + systems + `]},"ranges":{"p":{"type":"NdArray",` + values + `}}}`
}

func system(coordinates, members string) string {
	return `{"coordinates":[` + coordinates + `],"system":{` + members + `}}`
}

func geographic(coordinates, code string) string {
	return system(coordinates, `"type":"GeographicCRS","id":"http://www.opengis.net/def/crs/EPSG/0/`+code+`"`)
}

func vertical(name, direction, unit string) string {
	return system(`"z"`, `"type":"VerticalCRS","cs":{"csAxes":[{"name":{"en":"`+name+`"},"direction":"`+direction+
		`","unit":{"symbol":"`+unit+`"}}]}`)
}

const (
	point    = `"x":{"values":[4]},"y":{"values":[45]}`
	pointZ   = point + `,"z":{"values":[2]}`
	lattice  = `"x":{"values":[1,2,3]},"y":{"values":[5,4]}`
	oneValue = `"values":[7]`
	byRows   = "[1,5] 1; [2,5] 2; [3,5] 3; [1,4] 4; [2,4] 5; [3,4] 6"
)

// readings have their rows as sample.Spell gives them, without the property "p", and a part of their notes.
var readings = []struct{ text, rows, note string }{
	{coverage(lattice, geographic(`"y","x"`, "4326"), `"axisNames":["y","x"],"shape":[2,3],"values":[1,2,3,4,5,6]`),
		byRows, ""},
	{coverage(lattice, "", `"axisNames":["x","y"],"shape":[3,2],"values":[1,4,2,5,3,6]`), byRows, ""},
	{coverage(lattice, "", `"axisNames":["lon","lat"],"shape":[3,2],"values":[1,4,2,5,3,6]`), byRows,
		"by their lengths"},
	{coverage(`"x":{"start":0.1,"stop":0.4,"num":4},"y":{"start":9,"stop":9,"num":1}`, "",
		`"axisNames":["x"],"shape":[4],"values":[1,null,"a",NaN]`),
		"[0.1,9] 1; [0.2,9] null; [0.3,9] a; [0.4,9] null", ""},
	{coverage(`"x":{"values":[350.9],"bounds":[350,351]},"y":{"values":[1]}`, "", oneValue), "[-9.1,1] [350,351] 7",
		"350.9 is read as -9.1"},
	{coverage(`"x":{"values":[45]},"y":{"values":[120]}`, "", oneValue), "[120,45] 7", "x is read as the latitude"},
	{coverage(`"Latitude":{"values":[45]},"longitude":{"values":[4]}`, "", oneValue), "[4,45] 7", "read as x and y"},
	{coverage(`"a":{"values":[45]},"b":{"values":[4]}`, geographic(`"a","b"`, "4326"), oneValue), "[4,45] 7",
		`"b" and "a"`},
	{coverage(point, geographic(`"y","x"`, "4230"), oneValue), "[4,45] 7", "neither WGS 84"},

	{coverage(pointZ, geographic(`"y","x","z"`, "4979"), oneValue), "[4,45,2] 7", ""},
	{coverage(pointZ, geographic(`"y","x","z"`, "4326"), oneValue), "[4,45] 2 7", ""},
	{coverage(pointZ, "", oneValue), "[4,45] 2 7", ""},
	{coverage(pointZ, vertical("Height", "up", "m"), oneValue), "[4,45,2] 7", ""},
	{coverage(pointZ, vertical("Height above ground", "up", "m"), oneValue), "[4,45] 2 7", ""},
	{coverage(pointZ, vertical("Height", "up", "ft"), oneValue), "[4,45] 2 7", ""},
	{coverage(pointZ, vertical("Depth", "down", "m"), oneValue), "[4,45] 2 7", ""},

	{coverage(`"t":{"values":["2026","2026-02","2026-03-02"]}`, "", `"axisNames":["t"],"shape":[3],"values":[1,2,3]`),
		"{2026:[[2026-01-01T00:00:00Z,2027-01-01T00:00:00Z]]} 1; " +
			"{2026-02:[[2026-02-01T00:00:00Z,2026-03-01T00:00:00Z]]} 2; " +
			"2026-03-02 3", ""},
	{coverage(`"t":{"values":["2026-03-04","2026-03-02"],`+
		`"bounds":["2026-03-04","2026-03-03","2026-03-02","2026-03-03"]}`,
		"", `"axisNames":["t"],"shape":[2],"values":[1,2]`),
		"{2026-03-04:[[2026-03-03,2026-03-04]]} 1; [[2026-03-02,2026-03-03]] 2", ""},
	{coverage(`"t":{"values":["2026-02-30"]}`, system(`"t"`, `"type":"TemporalRS","calendar":"http://a.example/360"`),
		oneValue), "2026-02-30 7", "Gregorian UTC"},
	{coverage(`"time":{"start":"2026-03-02T00:00:00Z","stop":"2026-03-02T12:00:00Z","num":3}`, "", `"values":[1,2,3]`),
		"2026-03-02T00:00:00Z 1; 2026-03-02T06:00:00Z 2; 2026-03-02T12:00:00Z 3", "steps of 6h"},
	{coverage(`"t":{"values":[6]}`, "", oneValue), "6 7", "holds numbers"},
	{coverage(`"z":{"values":[1,2]},"composite":{"dataType":"tuple","coordinates":["t","y","x"],`+
		`"values":[["2026-03-02",45,4],["2026-03-03",46,5]]}`, "",
		`"axisNames":["z","composite"],"shape":[2,2],"values":[1,2,3,4]`),
		"2026-03-02 [4,45] 1 1; 2026-03-02 [4,45] 2 3; 2026-03-03 [5,46] 1 2; 2026-03-03 [5,46] 2 4", ""},
	{coverage(`"composite":{"dataType":"polygon","coordinates":["y","x"],"values":[[[[0,350],[1,350],[1,351]]]]}`, "",
		`"validMin":0,`+oneValue), "[[[-10,0],[-10,1],[-9,1],[-10,0]]] 7", `"validMin" of a range is not kept`},

	{coverage(`"c":{"dataType":"polygon","coordinates":["x","y"],"values":[[[[179,0],[181,0],[181,1]]]]}`, "",
		oneValue),
		"[[[179,0],[181,0],[181,1],[179,0]]] 7", ""},

	{`{"type":"CoverageCollection","parameters":{"p":{"unit":{"label":{"de":"Grad"}}},"q":{}},"coverages":[
		{"id":"a","ns:meta":{"number":1,"type":"pf"},"domain":{"axes":{}},"ranges":{"p":{"values":[1]}}},
		{"ns:meta":{"number":2},"number":3,"parameters":{"p":{"unit":{"symbol":"K"},"period":"PT1H","sensor":"s"}},
		 "domain":{"axes":{}},"ranges":{"p":{"values":[2]},"r":{"values":[3]}}},{"domain":{"axes":{}},"ranges":{}}]}`,
		"a 1 null {prp:p,unit:Grad,unitDetail:{label:{de:Grad}}} pf 1; " +
			"null 2 3 {prp:p,unit:K,sensor:s,period_:PT1H} null 2; null 2 3 {prp:r} null 3", `"q" has no values`},
	{`{"type":"Coverage","domain":{"axes":{"k":{"values":["a","b","c"]}}},"parameters":[{"id":"c",
		"categoryEncoding":{"g":[1,2],"h":3},"observedProperty":{"categories":[{"id":"g","label":{"en":"Grass"}}]}}],
		"ranges":{"c":{"axisNames":["k"],"shape":[3],"values":[2,3,4]}}}`,
		"a C {Grass:2}; b C {h:3}; c C 4", "4 is the code of no category"},
}

func TestDecode(t *testing.T) {
	shorten := strings.NewReplacer("{prp:p} ", "",
		"{prp:c,categoryEncoding:{g:[1,2],h:3},id:c,observedProperty:{categories:[{id:g,label:{en:Grass}}]}}", "C")
	for _, c := range readings {
		o, notes, err := covjson.Decode([]byte(c.text), nil)
		require.NoError(t, err, c.text)
		require.Equal(t, c.rows, shorten.Replace(sample.Spell(&o.Ilist)), c.text)
		require.Contains(t, strings.Join(notes, "\n"), c.note, c.text)
		require.Equal(t, c.note == "", len(notes) == 0, "%s: %q", c.text, notes)
		require.True(t, covjson.Detect([]byte(c.text)))
	}
	require.False(t, covjson.Detect([]byte(`{"a":{"type":"Coverage"},"type":"observation"}`)))
}

func TestOtherMembersAndSystemsAreKept(t *testing.T) {
	pressure := vertical("Pressure", "down", "Pa")
	o, _, err := covjson.Decode([]byte(`{"id":"c","name":"n","z":1,`+coverage(pointZ, pressure, oneValue)[1:]), nil)
	require.NoError(t, err)
	text, err := o.WithoutRows().MarshalJSON()
	require.NoError(t, err)
	require.JSONEq(t, `{"type":"observation","id":"c","name_":"n","z_":1,"referencing":[`+pressure+`],"order":[]}`,
		string(text))
	written, _, err := covjson.Encode(o, nil)
	require.NoError(t, err)
	require.Equal(t, 2, strings.Count(string(written), pressure))
}

var refusals = []struct {
	text, fault string
	class       error // ErrInvalid if it is nil
}{
	{coverage(point, system(`"x","y"`, `"type":"ProjectedCRS","id":"EPSG:27700"`), oneValue),
		`at /domain/referencing/0/system: found the projected system "EPSG:27700"`, nil},
	{coverage(`"x":{"values":[530000]},"y":{"values":[45]}`, "", oneValue), "at /domain/axes/x/values/0: found 530000",
		nil},
	{coverage(`"x":{"values":[100]},"y":{"values":[100]}`, "", oneValue), `in "y", expected a latitude`, nil},
	{coverage(point, "", `"tileSets":[]`), `at /ranges/p: found the tiled range "p"`, nil},
	{`{"type":"Coverage","domain":{"axes":{}},"ranges":{"p":"http://a.example/p"}}`, `"p" given by the URL`, nil},
	{`{"type":"Coverage","domain":"http://a.example/d","ranges":{}}`, "at /domain: found the domain given by the URL",
		nil},
	{`{"type":"CoverageCollection","coverages":["http://a.example/c"]}`, "a coverage given by the URL", nil},
	{`{"type":"CoverageCollection"}`, `no array "coverages"`, nil},
	{`{"type":"Coverage","domain":{},"ranges":{}}`, `no object "axes"`, nil},
	{`{"type":"Coverage"}`, "expected a coverage", nil},
	{`{"type":"NdArray"}`, `found the string "NdArray"`, nil},
	{coverage(lattice, "", `"values":[1,2,3]`),
		`found 3 values, expected one for each cell of the axes "x" (3), "y" (2)`, nil},
	{coverage(lattice, "", `"axisNames":["x","y"],"shape":[2,3],"values":[1,2,3,4,5,6]`), "do not fit the axes", nil},
	{coverage(`"x":{"values":[1,2]},"y":{"values":[1,2]}`, "",
		`"axisNames":["a","y"],"shape":[2,2],"values":[1,2,3,4]`),
		"do not fit the axes", nil},
	{coverage(`"x":{"start":0,"stop":1,"num":2000000000},"y":{"start":0,"stop":1,"num":2000000000}`, "", oneValue),
		"found 1 values", nil},
	{coverage(`"x":{"start":0,"stop":1,"num":1}`, "", oneValue), "not its first and last", nil},
	{coverage(`"x":{"start":0,"stop":1,"num":0}`, "", oneValue), "at /domain/axes/x/num", nil},
	{coverage(`"x":{}`, "", oneValue), "neither", nil},
	{coverage(`"t":{"start":"2026-07-01","stop":"2026-09-01","num":3}`, "", `"values":[1,2,3]`), "not evenly spaced",
		nil},
	{coverage(`"t":{"values":["2026-02-30"]}`, "", oneValue), "at /domain/axes/t/values/0", nil},
	{coverage(`"t":{"values":["2026"],"bounds":["a","b"]}`, "", oneValue), "not two times", nil},
	{coverage(`"x":{"values":[1],"bounds":[1]}`, "", oneValue), "two bounds", nil},
	{coverage(`"c":{"dataType":"tuple","coordinates":["x","y"],"values":[[1]]}`, "", oneValue), "a tuple of 2", nil},
	{coverage(`"c":{"dataType":"tuple","values":[[1]]}`, "", oneValue), `no list of its "coordinates"`, nil},
	{coverage(point+`,"c":{"dataType":"tuple","coordinates":["x"],"values":[[1]]}`, "", oneValue), "a second time",
		nil},
	{coverage(`"c":{"dataType":"polygon","coordinates":["x","y"],"values":[[[[0,0],[1,1]]]]}`, "", oneValue),
		"expected a polygon", nil},
	{coverage(`"c":{"dataType":"polygon","coordinates":["a","b"],"values":[[]]}`, "", oneValue), "in x and y", nil},
	{coverage(point, "", `"factor":2,`+oneValue), "early draft", nil},
	{coverage(point, "", `"offset":2,`+oneValue), "early draft", nil},
	{coverage(point, "", `"missing":2,`+oneValue), "early draft", nil},
	{coverage(point, "3", oneValue), "at /domain/referencing/0", nil},
	{coverage(point, "", oneValue)[:50], "end of input", obsjson.ErrSyntax},
	{coverage(`"k":{"start":1,"stop":7,"num":7}`, "", `"values":[1,2,3,4,5,6,7]`), "MaxResults", obsjson.ErrLimit},
	{coverage(`"a":{"values":[1]},"b":{"values":[1]},"c":{"values":[1]}`, "", oneValue), "MaxFeatures",
		obsjson.ErrLimit},
}

func TestRefusals(t *testing.T) {
	options := covjson.DecodeOptions{Limits: obsjson.Limits{MaxResults: 6, MaxFeatures: 3}}
	for _, c := range refusals {
		_, _, err := covjson.Decode([]byte(c.text), &options)
		require.ErrorContains(t, err, c.fault, c.text)
		require.ErrorIs(t, err, cmp.Or(c.class, obsjson.ErrInvalid), c.text)
	}
}

func FuzzDecode(f *testing.F) {
	for _, c := range readings {
		f.Add([]byte(c.text))
	}
	for _, c := range refusals {
		f.Add([]byte(c.text))
	}
	f.Add(fixture(f, "stations.covjson"))
	f.Fuzz(func(t *testing.T, data []byte) {
		o, _, err := covjson.Decode(data, nil)
		if err != nil {
			require.ErrorAs(t, err, new(*obsjson.Error))
			require.True(t, errors.Is(err, obsjson.ErrSyntax) || errors.Is(err, obsjson.ErrInvalid) ||
				errors.Is(err, obsjson.ErrLimit))
			return
		}
		requireWritten(t, o)
	})
}
