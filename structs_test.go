package obsjson_test

import (
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func pointerTo[T any](v T) *T { return &v }

// requireStructs checks the rows that a slice gives, and that it comes back through JSON.
func requireStructs[T any](t *testing.T, want string, rows ...T) {
	t.Helper()
	o, err := obsjson.FromStructs(rows)
	require.NoError(t, err)
	require.Equal(t, want, table(&o.Ilist))
	requireRoundTrips(t, o)
	decoded, err := obsjson.Decode(encode(t, o, nil), nil)
	require.NoError(t, err)
	back, err := obsjson.ToStructs[T](decoded)
	require.NoError(t, err)
	require.Equal(t, append([]T{}, rows...), back)
}

type longRow struct {
	Time     time.Time `obsjson:"datation"`
	Station  string    `obsjson:"location"`
	Lon      float64   `obsjson:"lon"`
	Lat      float32   `obsjson:"lat"`
	Property string    `obsjson:"property"`
	Unit     string    `obsjson:"unit"`
	Value    float64   `obsjson:"result"`
	Untagged int
	Skipped  int `obsjson:"-"`
}

func TestLongStructs(t *testing.T) {
	requireStructs[longRow](t, "")
	requireStructs(t, "2026-03-01T00:00:00Z {p:[1,45.7]} {prp:t,unit:°C} 1; 2026-03-01T00:00:00Z {p:[1,45.7]} "+
		"{prp:n} 2; "+
		"2026-03-02T00:00:00Z [3,4] {prp:n} 3; 2026-03-02T00:00:00Z [3,4] {prp:t,unit:°C} 4",
		longRow{day(1), "p", 1, 45.7, "t", "°C", 1, 0, 0}, longRow{day(1), "p", 1, 45.7, "n", "", 2, 0, 0},
		longRow{day(2), "", 3, 4, "n", "", 3, 0, 0}, longRow{day(2), "", 3, 4, "t", "°C", 4, 0, 0})

	type nullable struct {
		Time  *string    `obsjson:"datation"`
		Name  *string    `obsjson:"location"`
		Point *orb.Point `obsjson:"location"`
		Alt   *int       `obsjson:"alt"`
		Type  *string    `obsjson:"property"`
		Value *uint64    `obsjson:"result"`
	}
	requireStructs(t, "null null null null; 2026-03-02 {p:[1,2,3]} {prp:t} 18446744073709551615; "+
		"[[2026-03-02T08:00:00,2026-03-03]] p null 0",
		&nullable{}, &nullable{pointerTo("2026-03-02"), pointerTo("p"), &orb.Point{1, 2}, pointerTo(3), pointerTo("t"),
			pointerTo[uint64](math.MaxUint64)},
		&nullable{Time: pointerTo("2026-03-02T08:00:00/2026-03-03"), Name: pointerTo("p"), Value: new(uint64)})

	type rich struct {
		Period   obsjson.Period   `obsjson:"datation"`
		Area     orb.Polygon      `obsjson:"location"`
		Property obsjson.Property `obsjson:"property"`
		Value    obsjson.ESValue  `obsjson:"result"`
		Address  netip.Addr       `obsjson:"address"`
		Checked  time.Time        `obsjson:"checked"`
		Counts   map[string]int   `obsjson:"counts"`
		Other    any              `obsjson:"other"`
		OK       bool             `obsjson:"ok"`
	}
	requireStructs(t, "10.0.0.1 2026-03-03T00:00:00Z {:{a:1}} "+
		"[[2026-03-01T00:00:00Z,2026-03-02T00:00:00Z]] "+
		"[[[0,0],[1,0],[1,1],[0,0]]] true x {prp:t,period:60} {<:1}",
		rich{obsjson.Period{Start: day(1), End: day(2)}, orb.Polygon{{{0, 0}, {1, 0}, {1, 1}, {0, 0}}},
			obsjson.Property{Type: "t", Period: pointerTo(60.0)}, obsjson.Int(1).Named("<"),
			netip.MustParseAddr("10.0.0.1"),
			day(3), map[string]int{"a": 1}, "x", true})
}

type (
	celsius float64
	// Where and Extra are exported, since a pointer to a struct that is not could not be allocated.
	Where struct {
		Station string `obsjson:"location"`
		Hidden  int    `obsjson:"temp,property"`
	}
	Extra struct {
		Depth int `obsjson:"depth"`
	}
	wideRow struct {
		Where
		*Extra
		Temp  celsius `obsjson:"temp,unit=Cel"`
		Count *int8   `obsjson:",property"`
	}
)

func TestWideStructs(t *testing.T) {
	p := Where{Station: "p"}
	requireStructs(t, "null p {prp:temp,unit:Cel} 1; null p {prp:Count} null; 5 p {prp:temp,unit:Cel} 2; 5 p "+
		"{prp:Count} 7; "+
		"5 p {prp:temp,unit:Cel} 3; 5 p {prp:Count} 8",
		wideRow{p, nil, 1, nil}, wideRow{p, &Extra{5}, 2, pointerTo[int8](7)},
		wideRow{p, &Extra{5}, 3, pointerTo[int8](8)})

	rows, err := obsjson.ToStructs[wideRow](decode(t, `"property":["wind","Count","temp"],"location":["p","q"],
		"result":[9,1,2,3],"index":[[0,2,2,1],[1,0,1,1]],"order":["property","location"]`))
	require.NoError(t, err)
	require.Equal(t, []wideRow{{p, nil, 1, nil}, {Where{Station: "q"}, nil, 2, pointerTo[int8](3)}}, rows)
}

func misfit[T any](t *testing.T, members string) error {
	_, err := obsjson.ToStructs[T](decode(t, members))
	return err
}

type resultOf[T any] struct {
	V T `obsjson:"result"`
}

func TestAValueThatDoesNotFitIsAnError(t *testing.T) {
	type named struct {
		Name string `obsjson:"location"`
		resultOf[int]
	}
	const long = `"datation":"2026-03-02","location":[1,2],"property":"t","result":1`
	for want, err := range map[string]error{
		"row 1, field V: 1.5 does not fit the type int": misfit[resultOf[int]](t, `"result":[1,1.5]`),
		"128 does not fit": misfit[resultOf[int8]](t, `"result":128`),
		"256 does not fit": misfit[resultOf[uint8]](t, `"result":256`),
		"-1 does not fit":  misfit[resultOf[uint]](t, `"result":-1`),
		"9007199254740993 does not fit the type float64": misfit[resultOf[float64]](t, `"result":9007199254740993`),
		"9007199254740993 does not fit the type inter":   misfit[resultOf[any]](t, `"result":9007199254740993`),
		"16777217 does not fit":                          misfit[resultOf[float32]](t, `"result":16777217`),
		"1e39 does not fit":                              misfit[resultOf[float32]](t, `"result":1e39`),
		"1e-50 does not fit":                             misfit[resultOf[float32]](t, `"result":1e-50`),
		`{"<":1} does not fit the type f`:                misfit[resultOf[float64]](t, `"result":{"<":1}`),
		`{"<":1} does not fit the type i`:                misfit[resultOf[*int]](t, `"result":{"<":1}`),
		`"7" does not fit`:                               misfit[resultOf[float64]](t, `"result":"7"`),
		"7 does not fit the type string":                 misfit[resultOf[string]](t, `"result":7`),
		"[1,2,3] does not fit":                           misfit[resultOf[[2]int]](t, `"result":[[1,2,3]]`),
		"a pointer can":                                  misfit[resultOf[float64]](t, `"result":[1,null]`),
		"field Name: [1,2] does not fit":                 misfit[named](t, long),
		"field Lon: there is no value":                   misfit[longRow](t, strings.Replace(long, "[1,2]", `"p"`, 1)),
		"field Time: [[": misfit[longRow](t,
			strings.Replace(long, `"2026-03-02"`, `[["2026-03-02","2026-03-03"]]`, 1)),
		"field Time: there is no value":      misfit[longRow](t, long[24:]),
		`found the unit "K", expected "Cel"`: misfit[wideRow](t, `"property":{"prp":"temp","unit":"K"},"result":1`),
		"field Temp: there is no value":      misfit[wideRow](t, `"property":"Count","result":1`),
		"no row has the property":            misfit[wideRow](t, `"property":"wind","result":1`),
	} {
		require.ErrorContains(t, err, want)
		require.ErrorIs(t, err, obsjson.ErrInvalid)
	}
}

func refusal[T any](rows ...T) error {
	_, err := obsjson.FromStructs(rows)
	return err
}

func TestStructsThatAreRefused(t *testing.T) {
	type result = resultOf[int]
	for want, err := range map[string]error{
		"not int": refusal(1), "has no field with the tag": refusal(Extra{}), "row 1 is nil": refusal(&result{}, nil),
		"row 1, field Property, Unit: a property needs a type": refusal(longRow{Property: "t"}, longRow{Unit: "K"}),
		"row 0, field Station, Lon, Lat: the point":            refusal(longRow{Property: "t", Lon: math.NaN()}),
		"row 0, field V: the text":                             refusal(resultOf[string]{"\xff"}),
		"is not an instant": refusal(struct {
			result
			T string `obsjson:"datation"`
		}{T: "02/03/2026"}),
		"cannot hold the datation": refusal[struct {
			result
			T int `obsjson:"datation"`
		}](),
		"reserved": refusal[struct {
			result
			S string `obsjson:"sensor"`
		}](),
		"unknown option": refusal[struct {
			V int `obsjson:"result,string"`
		}](),
		"both \"lon\" and \"lat\"": refusal[struct {
			result
			X int `obsjson:"lon"`
		}](),
		"either one result": refusal[struct {
			result
			X int `obsjson:"x,property"`
		}](),
		"has the tag \"a\" too": refusal[struct {
			result
			A, B int `obsjson:"a"`
		}](),
		"not exported": refusal[struct {
			_ int `obsjson:"result"`
		}](),
	} {
		require.ErrorContains(t, err, want)
	}
}

func TestEachUnitAndEachNaNIsTakenForWhatItIs(t *testing.T) {
	type row struct {
		Type  string  `obsjson:"property"`
		Unit  string  `obsjson:"unit"`
		Value float64 `obsjson:"result"`
	}
	o, err := obsjson.FromStructs([]row{{"t", "Cel", 1}, {"t", "K", math.Float64frombits(0x7ffc_0000 << 32)}})
	require.NoError(t, err)
	requireSame(t, decode(t, `"property":[{"prp":"t","unit":"Cel"},{"prp":"t","unit":"K"}],"result":[1,null]`), o)
}
