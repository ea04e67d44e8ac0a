package obsjson_test

import (
	"encoding/hex"
	"math"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

func unhex(t testing.TB, text string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return data
}

const typeMember = "6474797065 6b6f62736572766174696f6e "

var cborReadings = []struct{ name, hex, rows string }{
	{"indefinite lengths, self-described", "d9d9f7 bf" + typeMember + "7f 63726573 63756c74 ff 9f 01 f97e00 f7 ff ff",
		"1; null; null"},
	{"bignums", "a2" + typeMember + "04 83 c249010000000000000000 c34105 3bffffffffffffffff",
		"18446744073709551616; -6; -18446744073709551616"},
	{"Python's codes, in degrees",
		"a5" + typeMember + "01 82 c11a69a54700 c1fb41da6951c0200000 02 81 820405 04 820708 06 81820100",
		"2026-03-02T08:14:56.5Z [4,5] 7; 2026-03-02T08:14:56Z [4,5] 8"},
	{"tag 0", "a3" + typeMember + "01 c06a323032362d30332d3032 04 c100", "2026-03-02 1970-01-01T00:00:00Z"},
	{"compact, with key 0 last", "a4 03a10001 02820708 0182 826161 6162 82 821a0098968001 82f93e00 20 00820001",
		"a [1,1e-7] 7; b [1.5,-1e-7] 8"},
	{"information of any shape", "a3" + typeMember + "6b696e666f726d6174696f6e a3 0140 02d82001 03f0 0401", "1"},
}

func TestCBORReadings(t *testing.T) {
	for _, c := range cborReadings {
		t.Run(c.name, func(t *testing.T) {
			var o obsjson.Observation
			require.NoError(t, o.UnmarshalCBOR(unhex(t, c.hex)))
			require.Equal(t, c.rows, table(&o.Ilist))
		})
	}
}

func TestCBORThatIsRefused(t *testing.T) {
	for _, c := range []struct {
		hex, pointer, cause string
		class               error
	}{
		{"a2" + typeMember + "04 82 01 4100", "/4/1", "byte string", obsjson.ErrInvalid},
		{"a2" + typeMember + "04 81 d82001", "/4/0", "tag 32", obsjson.ErrInvalid},
		{"a2" + typeMember + "04 81 a10102", "/4/0/1", "a text as a key", obsjson.ErrInvalid},
		{"a2" + typeMember + "04 81 81f97c00", "/4/0/0", "infinity", obsjson.ErrInvalid},
		{"a2" + typeMember + "01 c11b7fffffffffffffff", "/1", "years 0 to 9999", obsjson.ErrInvalid},
		{"a2" + typeMember + "05 01", "/5", "integer key 5", obsjson.ErrInvalid},
		{"a2" + typeMember + "f5 01", "", "a text or a code", obsjson.ErrInvalid},
		{"a3" + typeMember + "0401 66726573756c7402", "/result", "repeated", obsjson.ErrInvalid},
		{"a3 0080 0201 0202", "/2", "repeated", obsjson.ErrInvalid},
		{"a2 008100 0180", "/0", "names 1 features, but key 1 lists 0", obsjson.ErrInvalid},
		{"a2 0080 0101", "/1", "array of features", obsjson.ErrInvalid},
		{"a1 0001", "/0", "must hold an array", obsjson.ErrInvalid},
		{"a2 0080 686c6f636174696f6e6170", "/location", "under key 1", obsjson.ErrInvalid},
		{"a3 00816161 01818101 616102", "/a", "repeated", obsjson.ErrInvalid},
		{"a2" + typeMember + "04 61ff", "/4", "invalid UTF-8", obsjson.ErrSyntax},
		{"a2" + typeMember + "04 1c", "/4", "0x1c", obsjson.ErrSyntax},
		{"a1" + typeMember + "00", "", "1 more bytes", obsjson.ErrSyntax},
	} {
		_, err := obsjson.Decode(unhex(t, c.hex), nil)
		require.Positive(t, requireError(t, err, c.class, c.pointer, c.cause).Offset)
	}
}

func TestCBORProfiles(t *testing.T) {
	o := decode(t, `"datation":["2026-03-02T08:00:00Z","2026-03-02T10:00:00.5+01:00"],
		"location":[[4,45.76412345,170],[-0.5,1.5]],
		"result":[{"low":2.7},70000.1],"coupled":{"datation":"location"}`)
	for want, options := range map[string]obsjson.EncodeOptions{
		`{"type": "observation", "datation": ["2026-03-02T08:00:00Z", "2026-03-02T10:00:00.5+01:00"], ` +
			`"location": [[4, 45.76412345_3, 170], [-0.5_1, 1.5_1]], ` +
			`"result": [{"low": 2.7_3}, 70000.1_3], "coupled": {"location": "datation"}}`: {Format: obsjson.CBOR},
		`{0: [0, 1], 1: [[1(1772438400), "2026-03-02T10:00:00.5+01:00"], [[40000000, 45.76412345_3, 170], ` +
			`[-5000000, 15000000]]], ` +
			`2: [{"low": 2.7_3}, 70000.1_3], 3: {1: 0}}`: {Format: obsjson.CBORCompact},
		`{0: [0, 1], 1: [[1(1772438400), "2026-03-02T10:00:00.5+01:00"], [[40000000, 45.76412345_3, 170], ` +
			`[-5000000, 15000000]]], ` +
			`2: [{"low": 2.69921875_1}, 70000.1_3], 3: {1: 0}}`: {Format: obsjson.CBORCompact, HalfResults: true},
		`{0: [0, 1], 1: [[1(1772438400), 1(1772442000.5_3)], [[40000000, 457641235, 170], [-5000000, 15000000]]], ` +
			`2: [{"low": 2.69921875_1}, 70000.1_3], 3: {1: 0}}`: {Format: obsjson.CBORTiny},
	} {
		mode, err := cbor.DiagOptions{FloatPrecisionIndicator: true}.DiagMode()
		require.NoError(t, err)
		got, err := mode.Diagnose(encode(t, o, &options))
		require.NoError(t, err)
		require.Equal(t, want, got)
	}
}

func TestInfinityIsForCBOROnly(t *testing.T) {
	var o, back obsjson.Observation
	require.NoError(t, o.Add(nil, obsjson.Float(math.Inf(1))))
	_, err := o.MarshalJSON()
	requireError(t, err, obsjson.ErrInvalid, "/result", "+Inf")
	require.NoError(t, o.Add(nil, obsjson.Float(math.Inf(-1))))
	kept, err := o.AppendTo([]byte("kept"), nil)
	requireError(t, err, obsjson.ErrInvalid, "/result/0", "+Inf")
	require.Equal(t, "kept", string(kept))
	require.Len(t, o.Validate(), 1)

	data, err := o.MarshalCBOR()
	require.NoError(t, err)
	require.NoError(t, back.UnmarshalCBOR(data))
	requireSame(t, &o, &back)
}
