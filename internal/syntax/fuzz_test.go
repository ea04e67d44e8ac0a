package syntax

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"math"
	"math/big"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/fxamacker/cbor/v2"
	"github.com/paulmach/orb"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/instant"
)

// plain turns a node into what encoding/json would make of it.
func plain(n Node) any {
	switch n.Kind() {
	case Bool:
		return n.Bool()
	case Int, Float:
		return n.Float()
	case BigInt:
		exact, _ := new(big.Int).SetString(n.Text(), 10)
		f, _ := exact.Float64()
		return f
	case String:
		return n.Text()
	case Array:
		items := []any{}
		for _, item := range n.Items() {
			items = append(items, plain(item))
		}
		return items
	case Object:
		members := map[string]any{}
		for key, value := range n.Members() {
			members[key.Text()] = plain(value)
		}
		return members
	}
	return nil
}

// checkRun requires that whatever a kind of run takes, the parser reads the same.
func checkRun[T any](t *testing.T, data []byte, language Language, run func(*Scanner, []T, *Container) []T,
	isSame func(T, Node) bool) {
	items, ok := scanRuns(data, language, run)
	if !ok {
		return
	}
	array, err := new(Parser).Parse(data, language, Unlimited())
	require.NoError(t, err)
	require.Len(t, items, array.Len())
	for i, n := range array.Items() {
		if !isSame(items[i], n) {
			t.Fatalf("item %d of %s is read as %v", i, data, items[i])
		}
	}
}

func checkRuns(t *testing.T, data []byte, language Language) {
	checkRun(t, data, language, (*Scanner).Numbers, func(f float64, n Node) bool {
		return n.Kind() == Null && math.IsNaN(f) || n.Kind() != BigInt &&
			math.Float64bits(f) == math.Float64bits(n.Float())
	})
	checkRun(t, data, language, (*Scanner).Keys, func(key uint32, n Node) bool { return plain(n) == any(float64(key)) })
	checkRun(t, data, language, (*Scanner).Instants, func(at instant.Instant, n Node) bool {
		if n.Kind() == Time {
			return at == n.Instant()
		}
		parsed, _ := instant.Parse(n.Text())
		return at == parsed
	})
	raised := func(s *Scanner, items [][3]float64, array *Container) [][3]float64 {
		return s.RaisedPoints(items, array, 1, false)
	}
	checkRun(t, data, language, raised, func(p [3]float64, n Node) bool {
		return n.Len() == 3 && p == [3]float64{n.First().Float(), n.First().Next().Float(),
			n.First().Next().Next().Float()}
	})
	points := func(s *Scanner, items []orb.Point, array *Container) []orb.Point {
		return s.Points(items, array, 1, false)
	}
	checkRun(t, data, language, points, func(p orb.Point, n Node) bool {
		return n.Len() == 2 && p == orb.Point{n.First().Float(), n.First().Next().Float()}
	})
}

// parseLeniently checks the form alone, and requires that a fault can be located.
func parseLeniently(t *testing.T, data []byte, language Language) (*Parser, error) {
	p := start(t, data, language)
	_, err := p.LenientValue()
	if err == nil {
		err = p.End()
	}
	if err != nil {
		p.Locate(AsFault(err))
		require.LessOrEqual(t, AsFault(err).Offset, int64(len(data)))
	}
	return p, err
}

func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`{"a":[1,-2.5e3,true,false,null,"\u00e9\ud83d\ude00\n\"\u2028"],"b":{},"c":12345678901234567890123}`,
		`[1,2,3,4,5,10,10,10, 7 ]`, `[1.5,-2.25,0.125,-0,100,12345678,1234.567,0,3,4,5,6,7,8,9,10,11,12,13,14,15,16]`,
		`[10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 100, 101, 102, 103, 104, 105, 106, 107]`,
		`[10.357019999999999,null,0.156205968137833,-0,1e-7]`, `[[3.5956399,51.2788585], [0,0]]`,
		`[[1,2,3],[4,5,-6.5],[7,8]]`,
		`["2026-03-02T08:15:00Z","2026-03-02T09:15:00Z","2026-03-02"]`,
		`[NaN]`, `["a,]",1,[2],3e2,NaN,4 , null]`, `{"a":1,"a":2}`, `[1,]`, "\"\xff\"", `"\ud800"`, `"\ud800\b"`,
		`{"a":1,"b":1,"c":1,"d":1,"e":1,"f":1,"g":1,"h":1,"i":1,"j":1,"k":1,"l":1,"m":1,"a":1}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if UTF16Order(data) != nil || bytes.HasPrefix(data, []byte(ByteOrderMark)) {
			return // an extension
		}
		checkRuns(t, data, JSON)
		p, err := parseLeniently(t, data, JSON)
		switch {
		case len(p.NaNs) > 0: // an extension
			return
		case err != nil && json.Valid(data): // encoding/json turns both of these into U+FFFD
			require.True(t, !utf8.Valid(data) || strings.Contains(err.Error(), "surrogate"), "%v", err)
			return
		}
		require.Equal(t, json.Valid(data), err == nil)
		var want any
		n, err := new(Parser).Parse(data, JSON, Unlimited())
		if err != nil || json.Unmarshal(data, &want) != nil {
			return
		}
		require.Equal(t, want, plain(n))
		text, err := n.JSON()
		require.NoError(t, err)
		require.Equal(t, want, plain(Reparse(Canonical(text))))
		viaCBOR, err := new(Parser).Parse(AppendStoredAsCBOR(nil, text, Exact), CBOR, Unlimited())
		require.NoError(t, err)
		require.Equal(t, want, plain(viaCBOR))
		var s Scanner
		limits := Unlimited()
		s.Start(data, JSON, &limits)
		require.Equal(t, text, string(s.AppendValue(nil)))
	})
}

// fromFxamacker gives fxamacker's values the types that plain has. It reports false for a time.
func fromFxamacker(value any) (any, bool) {
	ok := true
	switch v := value.(type) {
	case uint64:
		return float64(v), true
	case int64:
		return float64(v), true
	case big.Int:
		f, _ := v.Float64()
		return f, true
	case float64:
		if math.IsNaN(v) {
			return nil, true
		}
	case []any:
		for i := 0; i < len(v) && ok; i++ {
			v[i], ok = fromFxamacker(v[i])
		}
	case map[any]any:
		members := map[string]any{}
		for key, member := range v {
			name, isText := key.(string)
			if members[name], ok = fromFxamacker(member); !ok || !isText {
				return nil, false
			}
		}
		return members, true
	case nil, bool, string:
	default:
		return nil, false
	}
	return value, ok
}

func FuzzCBOR(f *testing.F) {
	for _, seed := range []string{
		"a26161 8701 20 f93e00 fa47c35000 fb3ff199999999999a f5 f6 6162 7f6161626363ff",
		"9f c249010000000000000000 c34101 3bffffffffffffffff ff",
		"8300181819ffff", "82 820102 82f93c00fb4000000000000001", "83 c11a69a54700 6a323032362d30332d3032 c1f93e00",
		"d9d9f7 bf 01 5f4100ff 02 d820 f8ff ff", "c06a323032362d30332d3032",
	} {
		data, err := hex.DecodeString(strings.ReplaceAll(seed, " ", ""))
		require.NoError(f, err)
		f.Add(data)
	}
	oracle, err := cbor.DecOptions{MaxNestedLevels: 65535, MaxArrayElements: math.MaxInt32,
		MaxMapPairs: math.MaxInt32}.DecMode()
	require.NoError(f, err)
	f.Fuzz(func(t *testing.T, data []byte) {
		checkRuns(t, data, CBOR)
		_, err := parseLeniently(t, data, CBOR)
		theirErr := oracle.Wellformed(data)
		// We also check what a text and a bignum hold, which is beyond being well formed.
		if err != nil && theirErr == nil {
			require.True(t, errors.Is(err, ErrLimit) || strings.Contains(err.Error(), "UTF-8") ||
				strings.Contains(err.Error(), "bignum"), "%v", err)
			return
		}
		require.Equal(t, theirErr == nil, err == nil, "%v", theirErr)
		var theirs any
		if n, err := new(Parser).Parse(data, CBOR, Unlimited()); err == nil && oracle.Unmarshal(data, &theirs) == nil {
			if want, ok := fromFxamacker(theirs); ok {
				require.Equal(t, want, plain(n))
			}
		}
	})
}
