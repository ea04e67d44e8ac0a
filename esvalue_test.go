package obsjson_test

import (
	"encoding/json"
	"math"
	"math/big"
	"slices"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func parseValue(t *testing.T, text string) (v obsjson.ESValue) {
	t.Helper()
	require.NoError(t, v.UnmarshalJSON([]byte(text)))
	return v
}

func TestValuesAreWrittenSoThatTheyReadBack(t *testing.T) {
	zero := 0.0
	for want, v := range map[string]obsjson.ESValue{
		`null`:                             obsjson.Float(math.NaN()),
		`{"gust":null}`:                    obsjson.Label(obsjson.KindNamed, "gust"),
		`9007199254740993`:                 obsjson.Int(1<<53 + 1),
		`1.2345678901234567e19`:            obsjson.Float(12345678901234567890),
		`{"ok":false}`:                     obsjson.Bool(false).Named("ok"),
		`"<a>\n\u0001\u2029"`:              obsjson.Text("<a>\n\x01\u2029"),
		`{"namvalue":{"$cost":5}}`:         obsjson.Int(5).Named("$cost"),
		`{"":{"a\\":"x,y"}}`:               obsjson.ValueOf(map[string]string{`a\`: "x,y"}),
		`{"datvalue":{"2026-03-02":null}}`: obsjson.Label(obsjson.KindDatation, "2026-03-02"),
		`{"datvalue":"1900-01-01T00:00:00Z"}`: obsjson.Time(time.Date(1900, 1, 1, 0, 9, 21, 0,
			time.FixedZone("LMT", 561))),
		`{"datvalue":[["2026-03-01T00:00:00Z","2026-03-02T00:00:00Z"]]}`: obsjson.Interval(day(1), day(2)),
		`{"locvalue":{"top":[6.5,45,3200]}}`:                             obsjson.PointZ(6.5, 45, 3200).Named("top"),
		`{"locvalue":[[[0,0],[1,0],[1,1],[0,0]]]}`: obsjson.Polygon(orb.Polygon{{{0, 0}, {1, 0},
			{1, 1}}}),
		`{"prpvalue":{"prp":"t","lowervalue":0,"a":1}}`: obsjson.Property{Type: "t", LowerValue: &zero,
			Extra: map[string]json.RawMessage{"a": []byte(" 1.0 ")}}.ESValue(),
		`{"$reading":{"Z":1,"A":2}}`: obsjson.Extern("$reading",
			struct{ Z, A int }{1, 2}),
	} {
		require.Equal(t, want, string(encode(t, v, nil)))
		require.Equal(t, v, parseValue(t, want))
		for _, format := range []obsjson.Format{obsjson.CBOR, obsjson.CBORCompact} {
			var back obsjson.ESValue
			require.NoError(t, back.UnmarshalCBOR(encode(t, v, &obsjson.EncodeOptions{Format: format})))
			require.Equal(t, v, back)
		}
	}
}

func TestValuesThatTheFormatCannotHold(t *testing.T) {
	infinite := math.Inf(1)
	for _, v := range []obsjson.ESValue{
		obsjson.Text("\xff"), obsjson.Int(1).Named("\xff"), obsjson.Label(obsjson.KindExtern, "x"),
		obsjson.ValueOf(make(chan int)),
		obsjson.Extern("mine", 1), obsjson.Extern("$mine", infinite), obsjson.Extern("$mine", 1).Named("x"),
		obsjson.Time(day(1).AddDate(8000, 0, 0)), obsjson.Instant("soon"), obsjson.Interval(day(2), day(1)),
		obsjson.Slot(),
		obsjson.Point(math.NaN(), 0).Named("x"), obsjson.PointZ(0, 0, infinite), obsjson.Polygon(nil),
		obsjson.Polygon(orb.Polygon{{}}),
		obsjson.Polygon(orb.Polygon{{{infinite, 0}}}), obsjson.Prop("", "K"), obsjson.Prop("t", "\xff"),
		obsjson.Property{Type: "t", Period: &infinite}.ESValue(),
		obsjson.Property{Type: "t", Extra: map[string]json.RawMessage{"unit": []byte("1")}}.ESValue(),
	} {
		require.ErrorIs(t, v.Err(), obsjson.ErrInvalid)
		require.Contains(t, v.String(), "invalid value")
		_, err := v.MarshalJSON()
		require.Equal(t, v.Err(), err)
		require.Equal(t, v.Err(), v.Decode(new(any)))
		var l obsjson.Ilist
		require.Equal(t, v.Err(), l.Add(obsjson.Cell{"a": v}, obsjson.Int(1)))
		require.Equal(t, v.Err(), l.Add(nil, v))
		require.Empty(t, l.Features())
	}
}

func TestEachAccessorAnswersForItsOwnContent(t *testing.T) {
	answers := func(v obsjson.ESValue) (got []any) {
		add := func(value any, ok bool) {
			if ok {
				got = append(got, value)
			}
		}
		add(v.Float())
		add(v.Int())
		add(v.Bool())
		add(v.Text())
		add(v.Time())
		add(v.Periods())
		add(v.Point())
		add(v.Altitude())
		add(v.Polygon())
		add(v.Property())
		add(v.ExternType())
		return append(got, v.Kind().String())
	}
	zero := 0.0
	for text, want := range map[string][]any{
		`null`: {"named"}, `2.5`: {2.5, "named"}, `3.0`: {3.0, int64(3), "named"},
		`9007199254740993`:     {9007199254740992.0, int64(9007199254740993), "named"},
		`10000000000000000000`: {1e19, "named"}, `true`: {true, "named"}, `{"n":"x"}`: {"x", "named"},
		`{"location":"Lyon"}`:                      {"location"},
		`{"datation":"2026-03-02"}`:                {day(2), "datation"},
		`{"datation":["2026-03-02","2026-03-03"]}`: {[]obsjson.Period{{Start: day(2), End: day(3)}}, "datation"},
		`{"location":[1,2,0]}`:                     {orb.Point{1, 2}, 0.0, "location"},
		`{"location":[[0,0,5],[1,0,5],[1,1,5]]}`:   {orb.Polygon{{{0, 0}, {1, 0}, {1, 1}, {0, 0}}}, "location"},
		`{"property":{"unit":"K","prp":"t"}}`:      {obsjson.Property{Type: "t", Unit: "K"}, "property"},
		`{"property":{"x":[],"period":0,"prp":"µ"}}`: {obsjson.Property{Type: "µ", Period: &zero,
			Extra: map[string]json.RawMessage{"x": []byte("[]")}}, "property"},
		`{"timeslot":1}`: {"timeslot", "extern"},
	} {
		require.Equal(t, want, answers(parseValue(t, text)), text)
	}
}

func TestSpan(t *testing.T) {
	start, end, ok := obsjson.Slot(obsjson.Period{Start: day(5), End: day(6)},
		obsjson.Period{Start: day(1), End: day(2)}).Span()
	require.Equal(t, []any{day(1), day(6), true}, []any{start, end, ok})
	_, _, ok = obsjson.Label(obsjson.KindDatation, "noon").Span()
	require.False(t, ok)
}

func TestDecodeOnDemand(t *testing.T) {
	inner := decode(t, `"name":"n","property":["x","y"],"result":[1,2]`)
	var o obsjson.Observation
	require.NoError(t, obsjson.Extern("observation", inner).Decode(&o))
	requireSame(t, inner, &o)
	var l obsjson.Ilist
	require.NoError(t, obsjson.Extern("ilist", inner.Ilist).Decode(&l))
	require.True(t, l.Equal(&inner.Ilist))
	var n big.Int
	require.NoError(t, parseValue(t, `{"n":123456789012345678901234567891}`).Decode(&n))
	require.Equal(t, "123456789012345678901234567891", n.String())
}

func TestEqualAndCompare(t *testing.T) {
	for _, c := range []struct {
		a, b        string
		equal, same bool
	}{
		{`1`, `1.0`, true, true}, {`0`, `-0`, true, true}, {`1e22`, `10000000000000000000000`, true, true},
		{`9007199254740993`, `9007199254740992`, false, false}, {`1`, `true`, false, false},
		{`1`, `{"n":1}`, false, false},
		{`{"a":1,"b":{"c":1,"d":2}}`, `{"b":{"d":2,"c":1},"a":1.0}`, true, true},
		{`{"$x":{"a":1,"b":2}}`, `{"$x":{"b":2,"a":1}}`, true, true}, {`{"$x":12}`, `{"$x1":2}`, false, false},
		{`{"property":{"prp":"t","x":{"a":1,"b":2}}}`, `{"prpvalue":{"x":{"b":2,"a":1},"prp":"t"}}`, true, true},
		{`{"location":[1,2]}`, `{"location":[1,2,0]}`, false, false},
		{`{"location":[0,2,0]}`, `{"location":[-0,2,-0]}`, true, true},
		{`{"datation":"2026-03-02T01:00+01"}`, `{"datation":"2026-03-02T00:00"}`, false, true},
	} {
		a, b := parseValue(t, c.a), parseValue(t, c.b)
		require.Equal(t, [3]bool{c.equal, c.equal, c.same}, [3]bool{a.Equal(b), b.Equal(a), a.Compare(b) == 0},
			"%s and %s", c.a, c.b)
		var l obsjson.Ilist
		require.NoError(t, l.Add(obsjson.Cell{"f": a}, a))
		require.NoError(t, l.Add(obsjson.Cell{"f": obsjson.Text("other")}, a))
		_, found := l.Lookup(obsjson.Cell{"f": b})
		require.Equal(t, c.same, found)
		require.NoError(t, l.Add(obsjson.Cell{"f": b}, a))
		require.Equal(t, c.equal, len(l.Values("f")) == 2)
	}
}

func TestCompareIsATotalOrder(t *testing.T) {
	s := sample.New(1)
	values := make([]obsjson.ESValue, 400)
	for i := range values {
		values[i] = s.Value()
	}
	slices.SortFunc(values, obsjson.ESValue.Compare)
	for i, a := range values {
		for _, b := range values[i:] {
			if a.Compare(b) > 0 || a.Compare(b) != -b.Compare(a) {
				t.Fatalf("%v and %v are out of order", a, b)
			}
		}
	}
}

func TestPropertyDict(t *testing.T) {
	dict := obsjson.DefaultPropertyDict()
	for want, p := range map[string]obsjson.Property{"ppm": {Type: "CO2"}, "K": {Type: "Temp", Unit: "K"},
		"": {Type: "rain"}} {
		unit, ok := dict.Unit(p)
		require.Equal(t, want, unit)
		require.Equal(t, want != "", ok)
	}
	clear(dict)
	require.Len(t, obsjson.DefaultPropertyDict(), 5)
}
