package covjson_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
	"github.com/obsjson/obsjson/internal/sample"
)

var keep = flag.String("keep", "", "a folder for what is written of the generated observations, to check by the schema")

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return data
}

func observation(t testing.TB, members string) *obsjson.Observation {
	o, err := obsjson.Decode([]byte(`{"type":"observation",`+members+`}`), nil)
	require.NoError(t, err, members)
	return o
}

var domainTypes = regexp.MustCompile(`"Domain","domainType":"(\w+)"`)

func TestTheDomainFitsTheRows(t *testing.T) {
	const (
		days   = `"datation":["2026-03-03","2026-03-02"],`
		area   = `[[[0,0],[1,0],[1,1]]]`
		inTurn = `"coupled":{"location":"datation"},`
	)
	for members, want := range map[string]string{
		`"location":[4,45],"result":1`:                                                   "Point",
		days + `"location":[4,45,9],"result":[1,2]`:                                      "PointSeries",
		`"location":[[4,45],[5,46]],"result":[1,2]`:                                      "MultiPoint",
		days + `"location":[{"p":[4,45]},[5,45]],"result":[1,2,3,4]`:                     "MultiPointSeries",
		`"location":[[2,5],[1,5],[1,4],[2,4]],"result":[1,2,3,4]`:                        "Grid",
		days + `"location":[4,45],"z":[850,500],"result":[1,2,3,4]`:                      "Grid",
		`"location":[[4,45,1],[4,45,2]],"result":[1,2]`:                                  "VerticalProfile",
		days + inTurn + `"location":[[4,45],[5,46]],"result":[1,2]`:                      "Trajectory",
		days + `"location":[` + area + `],"result":[1,2]`:                                "PolygonSeries",
		`"location":[{"a":` + area + `},[[[5,5],[6,5],[6,6]]]],"result":[1,2]`:           "MultiPolygon",
		`"location":[{"p":[4,45]},{"q":[4,45]},` + area + `,"r"],"result":[1,2,3,4]`:     "Point Point Polygon",
		days + `"location":[4,45],"member":[1,2],"result":[1,2,3,4]`:                     "PointSeries PointSeries",
		days + `"location":[4,45],"result":[1,"trace"]`:                                  "PointSeries PointSeries",
		`"datation":["2026-03-02","2026-03-02"],"location":[4,45],"result":[1,2]`:        "PointSeries PointSeries",
		`"datation":["2026-03-02","2026-03-02T00:00Z"],"location":[4,45],"result":[1,2]`: "PointSeries PointSeries",
		`"location":[[1,1],[2,3],[4,4]],"property":["a","b","c"],"result":[1,2,3]`:       "Point Point Point",
		`"datation":["2026-03-02","2026-03-03","2026-03-04","2026-03-05"],` + inTurn +
			`"location":[{"p":[1,1]},{"q":[2,3]},{"r":[4,4]},{"p":[1,1]}],` +
			`"result":[1,2,3,4]`: "PointSeries PointSeries PointSeries",
		`"result":[1]`: "", `"name":"empty"`: "",
	} {
		o := observation(t, members)
		text, _, err := covjson.Encode(o, nil)
		require.NoError(t, err)
		var found []string
		for _, match := range domainTypes.FindAllSubmatch(text, -1) {
			found = append(found, string(match[1]))
		}
		require.Equal(t, want, strings.Join(found, " "), members)
		back, _, err := covjson.Decode(text, nil)
		require.NoError(t, err)
		require.Empty(t, back.Diff(o, &obsjson.DiffOptions{AnyOrder: true}), "%s", text)
		requireWritten(t, o)
	}
}

func TestStationsThatReportInTurnAreNoTrack(t *testing.T) {
	var o obsjson.Observation
	for i := range 30 {
		at, where := time.Unix(int64(i), 0).UTC(), obsjson.Point(float64(i%3), float64(i%3))
		require.NoError(t, o.Add(obsjson.At(at, where, obsjson.Prop("t", "")), obsjson.Int(1)))
	}
	require.Equal(t, 3, strings.Count(string(requireWritten(t, &o)), `"Domain","domainType":"PointSeries"`))
}

func TestNotesAndErrorsOfWriting(t *testing.T) {
	_, notes, err := covjson.Encode(observation(t,
		`"name":"n","datation":[{"dawn":"2026-03-03T06:00"},"2026-03-02","unused"],
		"location":[[[0,0,1],[1,0,1],[1,1,1]]],"property":[{"prp":"t","unit":"K"},{"prp":"t"}],
		"result":[1,true,3],"index":[[0,0,1],[0,0,0],[0,1,0]]`), nil)
	require.NoError(t, err)
	for _, part := range []string{"no row has it", "is written as", "no zone", `the key "t_2"`, "altitudes", "its JSON",
		"written as null (1 in all)", "order is not kept", `"obsjson:metadata", "obsjson:property"`} {
		require.Contains(t, strings.Join(notes, "\n"), part)
	}
	infinite, err := obsjson.NewObservation(obsjson.Columns{Floats: []float64{1, math.Inf(1)}})
	require.NoError(t, err)
	for fault, o := range map[string]*obsjson.Observation{
		"row 2: the location": observation(t, `"location":[[4,45],[4,95]],"result":[1,2]`),
		"MaxResults":          observation(t, `"result":[1,2,3]`),
		"row 2: JSON":         infinite,
	} {
		_, _, err := covjson.Encode(o, &covjson.EncodeOptions{Limits: obsjson.Limits{MaxResults: 2}})
		require.ErrorContains(t, err, fault)
	}
}

// requireWritten requires monotonic axes, and that the results come back in their cells unless a note says otherwise.
func requireWritten(t *testing.T, o *obsjson.Observation) []byte {
	t.Helper()
	text, notes, err := covjson.Encode(o, nil)
	if err != nil {
		require.Regexp(t, "not in degrees|Inf", err.Error())
		return nil
	}
	requireMonotonic(t, text)
	back, mended, err := covjson.Decode(text, &covjson.DecodeOptions{Limits: obsjson.Limits{MaxDepth: 100}})
	require.NoError(t, err, "%s", text)
	hasResult := obsjson.Where(func(row obsjson.Row) bool { return !row.Result().IsNull() })
	want, got := o.Filter(hasResult), back.Filter(hasResult)
	require.Equal(t, want.Len(), got.Len(), "%s", text)
	require.Empty(t, got.WithoutRows().Diff(want.WithoutRows(), nil), "%s", text)
	said := strings.Join(append(notes, mended...), "\n")
	changed := map[string]bool{obsjson.KeyDatation: strings.Contains(said, "the datation"),
		obsjson.KeyLocation: strings.Contains(said, "altitudes") || strings.Contains(said, "longitude")}
	spell := func(of *obsjson.Observation) (rows []string) {
		for _, row := range of.Rows() {
			result := row.Result().String()
			if text, isText := row.Result().Text(); isText && row.Result().Name() == "" {
				result = text
			} else if _, isNumber := row.Result().Float(); isNumber &&
				strings.Contains(row.String(), "categoryEncoding") {
				result = row.Result().Named("").String()
			}
			for _, name := range o.Features() {
				if v := row.Value(name); !changed[name] && v != obsjson.Label(obsjson.KindLocation, "") && !v.IsNull() {
					result += " " + name + "=" + canonical(t, v)
				}
			}
			rows = append(rows, result)
		}
		return slices.Sorted(slices.Values(rows))
	}
	require.Equal(t, spell(want), spell(got), "%s", text)
	return text
}

// canonical spells a value with its members sorted, and a zero without its sign.
func canonical(t *testing.T, v obsjson.ESValue) string {
	var content any
	decoder := json.NewDecoder(strings.NewReader(v.String()))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&content))
	return strings.ReplaceAll(fmt.Sprint(content), "-0", "0")
}

func requireMonotonic(t *testing.T, text []byte) {
	t.Helper()
	type coverage struct {
		Domain struct {
			Axes struct {
				X, Y, Z struct{ Values []float64 }
				T       struct{ Values []string }
			}
		}
	}
	var root struct {
		coverage
		Coverages []coverage
	}
	require.NoError(t, json.Unmarshal(text, &root))
	for _, c := range append(root.Coverages, root.coverage) {
		axes := c.Domain.Axes
		var seconds []obsjson.ESValue
		for _, text := range axes.T.Values {
			seconds = append(seconds, obsjson.Instant(text+"-01-01"[min(len(text), 10)-4:]))
		}
		for _, values := range [][]obsjson.ESValue{seconds, obsjson.Values(axes.X.Values, obsjson.Float),
			obsjson.Values(axes.Y.Values, obsjson.Float), obsjson.Values(axes.Z.Values, obsjson.Float)} {
			for i := 1; i < len(values); i++ {
				require.Positive(t, values[i].Compare(values[i-1])*values[1].Compare(values[0]), "%s", text)
			}
		}
	}
}

func TestGeneratedObservationsAreWritten(t *testing.T) {
	for seed := range 600 {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		if seed%6 == 0 {
			o, err = s.Readings(300)
		}
		require.NoError(t, err)
		if text := requireWritten(t, o); *keep != "" && text != nil && seed%4 < 2 {
			require.NoError(t, os.WriteFile(filepath.Join(*keep, fmt.Sprint(seed, ".covjson")), text, 0o600))
		}
	}
}

func TestAParameterThatBreaksTheSchemaIsSetAside(t *testing.T) {
	for extra, fits := range map[string]bool{
		`"description":{"en-GB":"a"},"id":"i","own":[1]`: true,
		`"description":"a"`:             false,
		`"id":1`:                        false,
		`"type":"mine"`:                 false,
		`"label":{"not a tag":"a"}`:     false,
		`"observedProperty":{"id":"i"}`: false,
		`"observedProperty":{"label":{"en":"a"},"categories":[{"id":"g","label":{"en":"G"}}]}`: true,
		`"observedProperty":{"label":{"en":"a"},"categories":[{"id":"g"}]}`:                    false,
		`"categoryEncoding":{"g":[1,2],"h":3}`:                                                 true,
		`"categoryEncoding":{"g":[1,1]}`:                                                       false,
		`"unit":"K","unitDetail":{"symbol":{"value":"K","type":"u"}}`:                          true,
		`"unit":"K","unitDetail":{"symbol":{"value":"K"}}`:                                     false,
		`"sensor":"s","period":60`:                                                             true,
	} {
		text := requireWritten(t, observation(t, `"property":{"prp":"p",`+extra+`},"result":1`))
		require.Equal(t, fits, !strings.Contains(string(text), "obsjson:property"), "%s", text)
	}
}

// The files in testdata are what a release wrote. They are never written again.
func TestGoldenFilesOpenWhole(t *testing.T) {
	for _, name := range []string{"stations", "levels", "track"} {
		want, err := obsjson.Decode(fixture(t, name+".json"), nil)
		require.NoError(t, err)
		got, notes, err := covjson.Decode(fixture(t, name+".covjson"), nil)
		require.NoError(t, err)
		require.Empty(t, notes)
		require.Empty(t, got.Diff(want, &obsjson.DiffOptions{AnyOrder: name == "stations"}), name)
	}
}
