package obsjson_test

import (
	"encoding/json"
	"testing"
	_ "time/tzdata"
	"unicode/utf16"

	"github.com/fxamacker/cbor/v2"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

const (
	twoByThree = `"location":["p","q"],"property":["x","y","z"],`
	twoWeeks   = `[["2026-03-02","2026-03-08"],["2026-03-16","2026-03-22"]]`
	twoRings   = `[[[0,0],[9,0],[9,9],[0,0]],[[6,1],[8,1],[8,3],[6,1]]]`
)

// readings gives, for members of an observation, its rows and how we write it.
var readings = []struct{ name, members, rows, written string }{
	{"single values", `"result":4,"property":"rain","location":[1.5,2],"datation":"noon"`, "noon [1.5,2] rain 4",
		`"datation":"noon","location":[1.5,2],"property":"rain","result":4`},
	{"packed lists", `"datation":["2026-03-02T08:00:00Z"],"location":[[1,2],[3,4]],"property":[{"prp":"t",` +
		`"unit":"K"}],"result":[1e2,null]`,
		"2026-03-02T08:00:00Z [1,2] {prp:t,unit:K} 100; 2026-03-02T08:00:00Z [3,4] {prp:t,unit:K} null",
		`"datation":"2026-03-02T08:00:00Z","location":[[1,2],[3,4]],"property":{"prp":"t","unit":"K"},` +
			`"result":[100,null]`},
	{"implicit", twoByThree + `"result":[1,2,3,4,5,6]`, "p x 1; p y 2; p z 3; q x 4; q y 5; q z 6", ""},
	{"order", `"order":["property","location"],"property":["x","y"],"location":["p","q"],"result":[1,2,3,4]`,
		"p x 1; q x 2; p y 3; q y 4", ""},
	{"needless order", `"order":["property","location"],"property":["x","y"],"location":"p","result":[1,2]`,
		"p x 1; p y 2",
		`"location":"p","property":["x","y"],"result":[1,2]`},
	{"coupled chain", `"datation":["a","b"],"location":["p","q"],"w":[7,8],"idxref":{"w":"location","datation":"w"},` +
		`"result":[1,2]`, "a p 7 1; b q 8 2",
		`"order":["datation","location","w"],"datation":["a","b"],"location":["p","q"],"w":[7,8],"result":[1,2],` +
			`"coupled":{"location":"datation","w":"datation"}`},
	{"coupled but a grid", `"location":["p","p","q","q"],"property":["x","y","x","y"],` +
		`"coupled":{"location":"property"},"result":[1,2,3,4]`,
		"p x 1; p y 2; q x 3; q y 4", `"location":["p","q"],"property":["x","y"],"result":[1,2,3,4]`},
	{"trivial", `"location":["p","p","q"],"property":["x","y","x"],"datation":"a","result":[1,2,3]`,
		"a p x 1; a p y 2; a q x 3",
		`"datation":"a","location":["p","q"],"property":["x","y"],"result":[1,2,3],"index":[[0,0,0],[0,0,1],[0,1,0]]`},
	{"explicit", twoByThree + `"result":[1,2,3,4],"index":[[1,0,0,1],[2,0,1,0]]`, "q z 1; p x 2; p y 3; q x 4", ""},
	{"explicit by result", twoByThree + `"result":[1,2,3],"index":[[1,2],[0,0.0],[1,1]]`, "q z 1; p x 2; q y 3",
		`"location":["q","p","q"],"property":["z","x","y"],"result":[1,2,3],"coupled":{"property":"location"}`},
	{"explicit without constants", `"datation":"a","property":["x","y"],"result":[1,2,3],"index":[[0,1,0]]`,
		"a x 1; a y 2; a x 3",
		`"datation":"a","property":["x","y"],"result":[1,2,3],"index":[[0,0,0],[0,1,0]]`},
	{"empty index", `"datation":["a"],"result":[1,2],"index":[]`, "a 1; a 2",
		`"datation":"a","result":[1,2],"index":[[0,0]]`},
	{"bare key keeps the unused value", `"property":["x","y"],"result":5,"index":1`, "y 5",
		`"property":["x","y"],"result":5,"index":[[1]]`},
	{"flat keys of one result", twoByThree + `"datation":"a","result":5,"index":[1,2]`, "a q z 5",
		`"datation":"a",` + twoByThree + `"result":5,"index":[[0],[1],[2]]`},
	{"value listed twice", `"location":["p","q","p"],"property":["x","y"],"result":[1,2,3,4],` +
		`"index":[[0,2,1,1],[0,1,0,1]]`,
		"p x 1; p y 2; q x 3; q y 4", `"location":["p","q"],"property":["x","y"],"result":[1,2,3,4]`},
	{"arrays as features", `"z":[1,2],"h":["u"],"result":[5,6]`, "u 1 5; u 2 6",
		`"order":["h","z"],"h":["u"],"z":[1,2],"result":[5,6]`},
	{"arrays as user data", `"property":["x","y"],"tags":[1,2,3],"none":[],"result":[5,6]`, "x 5; y 6",
		`"none":[],"tags":[1,2,3],"order":["property"],"property":["x","y"],"result":[5,6]`},
	{"no feature", `"result":[1,"two",[3]]`, "1; two; [3]", ""},
	{"no result", `"datation":["a","b"],"location":["p","q"],"coupled":{"location":"datation"}`, "", ""},
	{"one slot", `"datation":` + twoWeeks + `,"result":1`, "[[2026-03-02,2026-03-08],[2026-03-16,2026-03-22]] 1",
		`"datation":[` + twoWeeks + `],"result":1`},
	{"two intervals", `"datation":` + twoWeeks + `,"result":[1,2]`,
		"[[2026-03-02,2026-03-08]] 1; [[2026-03-16,2026-03-22]] 2",
		`"datation":[[["2026-03-02","2026-03-08"]],[["2026-03-16","2026-03-22"]]],"result":[1,2]`},
	{"one polygon", `"location":` + twoRings + `,"result":1`, twoRings + " 1",
		`"location":[` + twoRings + `],"result":1`},
	{"two rings", `"location":` + twoRings + `,"result":[1,2]`,
		"[[[0,0],[9,0],[9,9],[0,0]]] 1; [[[6,1],[8,1],[8,3],[6,1]]] 2",
		`"location":[[[[0,0],[9,0],[9,9],[0,0]]],[[[6,1],[8,1],[8,3],[6,1]]]],"result":[1,2]`},
	{"one array result", `"property":"wind","result":[3,270]`, "wind [3,270]", `"property":"wind","result":[[3,270]]`},
	{"own type key", `"datation":{"datvalue":{"datation":"2026-03-02 08:15+01"}},"result":null`,
		"{datvalue:{datation:2026-03-02T08:15:00+01:00}} null",
		`"datation":{"datvalue":{"datation":"2026-03-02T08:15:00+01:00"}},"result":[null]`},
	{"metadata", `"result":1,"information":{"a":1,"a":[NaN]},"z":{"b":1,"a":2},"name":"n",` +
		`"parameter":"{\"propdict\":\"own\"}","id":"i"`, "1",
		`"id":"i","name":"n","parameter":{"pdict":"own"},"z":{"b":1,"a":2},"result":1`},
	{"user data with an OM-JSON key", `"datation":"a","observedProperty":"x","result":1`, "a 1",
		`"observedProperty":"x","order":["datation"],"datation":"a","result":1`},
}

func TestReadings(t *testing.T) {
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			o := decode(t, c.members)
			require.Equal(t, c.rows, table(&o.Ilist))
			if c.written == "" {
				c.written = c.members
			}
			require.Equal(t, c.written, members(t, o))
			requireRoundTrips(t, o)
		})
	}
}

func TestDocumentsThatAreRefused(t *testing.T) {
	for _, c := range []struct{ members, pointer, cause string }{
		{twoByThree + `"result":[1,2,3,4]`, "/result", "found 4 results, expected 6"},
		{`"datation":"a","depth":[1,2,3],"result":[1,2]`, "/result", "found 2 results, expected 3"},
		{twoByThree + `"result":[1,2,3],"index":[[0,1,1],[0,1,3]]`, "/index/1/2", "found the key 3"},
		{twoByThree + `"result":[1,2,3],"index":[[0,1],[2,1],[0,0]]`, "/index/1/0", "found the key 2"},
		{`"property":["x","y"],"result":[1,2],"index":[0,2]`, "/index/1", "below 2"},
		{twoByThree + `"result":[1,2,3],"index":[[0,1,1],[0,1.5,2]]`, "/index/1/1", "found 1.5"},
		{twoByThree + `"result":[1,2,3],"index":[[0,1,1],2]`, "/index/1", "an array of keys"},
		{twoByThree + `"result":[1,2,3],"index":[[0,1,1],[0]]`, "/index/1", "found 1 keys, expected 3"},
		{twoByThree + `"result":[1,2,3],"index":[[0,1,1]]`, "/index", "expected 2 of 3"},
		{twoByThree + `"order":["location","location"]`, "/order/1", "twice"},
		{twoByThree + `"order":["location",5]`, "/order/1", "name of a feature"},
		{twoByThree + `"order":["location","result"]`, "/order/1", "name of a feature"},
		{twoByThree + `"order":["location","property","depth"]`, "/order/2", `"depth"`},
		{twoByThree + `"order":["location"]`, "/order", `leaves out the feature "property"`},
		{twoByThree + `"coupled":{"location":"property"}`, "/coupled/location", "equal lengths"},
		{twoByThree + `"coupled":{"location":"depth"}`, "/coupled/location", "not a feature"},
		{twoByThree + `"coupled":[1]`, "/coupled", "an object"},
		{`"result":1,"RESULT":2`, "/RESULT", "repeated"},
		{`"a/b":1,"a/b":2`, "/a~1b", "repeated"},
		{`"result":[{"a":1,"a":2}]`, "/result/0/a", "repeated"},
		{`"datation":["a",5]`, "/datation/1", "found 5"},
		{`"datation":[[["2026-02-30","2026-03-02"]]]`, "/datation/0/0/0", "expected an instant"},
		{`"datation":[[["2026-03-02"]]]`, "/datation/0/0", "two instants"},
		{`"datation":[["2026-03-02","2026-03-01"]]`, "/datation/0", "before it starts"},
		{`"location":[1,2,3,4]`, "/location", "length 4"},
		{`"location":[[1,"2"]]`, "/location/0/1", "number of degrees"},
		{`"location":["p",[[1,2],[3,4]]]`, "/location/1", "at least 3"},
		{`"location":["p",[[[[1,2]]]]]`, "/location/1", "only geometries"},
		{`"location":{"type":"Point","coordinates":[1,2]}`, "/location", "found an object"},
		{`"property":{"prp":"t","period":"1h"}`, "/property/period", "a number"},
		{`"property":[{"prp":5}]`, "/property/0/prp", "a string"},
		{`"property":[{"unit":"K"}]`, "/property/0", `without "prp"`},
		{`"property":[7]`, "/property/0", "a property"},
		{`"result":[1,1e999]`, "/result/1", "beyond the range"},
		{`"id":7`, "/id", "a string"},
		{`"parameter":[1]`, "/parameter", "an object"},
		{`"phenomenonTime":{"instant":"2026"},"result":1`, "", "OM-JSON"},
	} {
		_, err := obsjson.Decode(document(c.members), nil)
		requireError(t, err, obsjson.ErrInvalid, c.pointer, c.cause)
	}
}

func TestMalformedTextNamesItsCause(t *testing.T) {
	for _, c := range []struct {
		text, pointer, cause string
		line, column         int
	}{
		{"{\"type\":\"observation\",\r\n \"é\":[1,2,]}", "/é/1", "trailing comma", 2, 10},
		{"{\n“type”:1}", "", "typographic quote", 2, 1},
		{"{'type':1}", "", "single quote", 1, 2},
		{"// readings\n{}", "", "comment", 1, 1},
		{"```json\n{}", "", "code fence", 1, 1},
		{"{\"name\":\"caf\xe9 noir\"}", "/name", "invalid UTF-8", 1, 13},
		{`{"name":"\ud83d!"}`, "/name", "surrogate", 1, 10},
		{`{"name":"\x"}`, "/name", "escape", 1, 11},
		{`{"result":[1,Infinity]}`, "/result/1", "Infinity", 1, 14},
		{`{"result":[01]}`, "/result/0", "comma", 1, 13},
		{`{"type":"observation"} {}`, "", "end of the document", 1, 24},
		{`{"parameter":"{","type":"observation"}`, "/parameter", "the string holds", 1, 14},
	} {
		_, err := obsjson.Decode([]byte(c.text), nil)
		e := requireError(t, err, obsjson.ErrSyntax, c.pointer, c.cause)
		require.Equal(t, [2]int{c.line, c.column}, [2]int{e.Line, e.Column}, "%v", err)
	}
}

func TestWrongTypeOfDocument(t *testing.T) {
	for text, cause := range map[string]string{
		`{"result":1}`: `no "type"`, `{"type":"Feature"}`: `"Feature"`, `{"type":1}`: "found 1", `[1]`: "an object",
		`{"order":[]}`: "DecodeIlist",
	} {
		_, err := obsjson.Decode([]byte(text), nil)
		require.ErrorContains(t, err, cause)
	}
	for text, cause := range map[string]string{
		`{"type":"observation"}`: "Decode reads", `{"a":[1]}`: `no "order"`,
		`{"order":["a"],"a":[1],"v":[1],"note":"x"}`: `"note"`,
		`{"order":["result"],"result":[1]}`:          "taken by both", `{"order":[],"":[1]}`: "empty key",
	} {
		_, err := obsjson.DecodeIlist([]byte(text), nil)
		require.ErrorContains(t, err, cause)
	}
}

func TestIlistHasOpenFeaturesAndItsOwnResultName(t *testing.T) {
	const text = `{"order":["name","property","location"],"name":["a","b"],"property":[7],` +
		`"location":[{"locvalue":[1,2]}],"height":[1.5,2]}`
	l, err := obsjson.DecodeIlist([]byte(text), nil)
	require.NoError(t, err)
	require.True(t, obsjson.IsIlist([]byte(text)))
	require.Equal(t, "height", l.ResultName())
	require.Equal(t, text, string(encode(t, l, nil)))
	require.Nil(t, l.Validate())
	for _, list := range []*obsjson.Ilist{l, l.Filter(obsjson.HasName("name", "nobody"))} {
		for _, format := range lossless {
			data := encode(t, list, &obsjson.EncodeOptions{Format: format, Information: true})
			require.True(t, obsjson.IsIlist(data))
			back, err := obsjson.DecodeIlist(data, &obsjson.DecodeOptions{Strict: true})
			require.NoError(t, err)
			require.True(t, back.Equal(list))
		}
	}
	o, notes := obsjson.FromIlist(l)
	require.Equal(t, []string{"name_", "property_", "location"}, o.Features())
	require.Len(t, notes, 3)
	_, err = obsjson.Observation{Ilist: *l}.MarshalJSON()
	require.ErrorContains(t, err, "FromIlist")
}

func inUTF16(text string, bigEndian bool) (data []byte) {
	for _, unit := range utf16.Encode([]rune(text)) {
		if bigEndian {
			unit = unit<<8 | unit>>8
		}
		data = append(data, byte(unit), byte(unit>>8))
	}
	return data
}

func TestEncodingsOfText(t *testing.T) {
	text := string(document(`"result":"é😀"`))
	for _, data := range [][]byte{[]byte("\ufeff" + text), inUTF16("\ufeff"+text, false), inUTF16("\ufeff"+text, true),
		inUTF16(text, false), inUTF16(text, true)} {
		o, err := obsjson.Decode(data, nil)
		require.NoError(t, err)
		require.Equal(t, "é😀", table(&o.Ilist))
		for length := range len(data) {
			_, err := obsjson.Decode(data[:length], nil)
			require.Error(t, err)
		}
	}
	_, err := obsjson.Decode(append(inUTF16(`{"name":"`, false), 0x3d, 0xd8, '"', 0), nil)
	requireError(t, err, obsjson.ErrSyntax, "/name", "UTF-16")
}

func TestUnmarshalLeavesItsTargetAndKeepsNoInput(t *testing.T) {
	data := document(`"name":"n","property":[{"prp":"t"}],"result":["x"]`)
	var o obsjson.Observation
	require.NoError(t, o.UnmarshalJSON(data))
	want := members(t, &o)
	clear(data)
	require.Error(t, o.UnmarshalJSON(document(`"name":"other","location":[1],"result":1`)))
	require.NoError(t, o.UnmarshalJSON([]byte("null")))
	require.NoError(t, o.UnmarshalCBOR([]byte{0xf6}))
	require.Error(t, o.Ilist.UnmarshalJSON([]byte(`{}`)))
	require.Equal(t, want, members(t, &o))
}

func TestAsAFieldOfAStruct(t *testing.T) {
	type envelope struct {
		ByValue   obsjson.Observation
		ByPointer *obsjson.Observation
		List      obsjson.Ilist
		Value     obsjson.ESValue
	}
	o := decode(t, twoByThree+`"name":"n","result":[1,2,3,4,5,6]`)
	sent := envelope{*o, o, o.Ilist, obsjson.Point(1, 2)}
	for _, codec := range []struct {
		marshal   func(any) ([]byte, error)
		unmarshal func([]byte, any) error
	}{{json.Marshal, json.Unmarshal}, {cbor.Marshal, cbor.Unmarshal}} {
		data, err := codec.marshal(sent)
		require.NoError(t, err)
		var got envelope
		require.NoError(t, codec.unmarshal(data, &got))
		require.True(t, got.ByValue.Equal(o) && got.ByPointer.Equal(o) && got.List.Equal(&o.Ilist) &&
			got.Value == sent.Value)
	}
}

// A stray pointer can move the whole reader to the heap, which halves the speed of a small message.
func TestAMessageDecodesInLittleMemory(t *testing.T) {
	data := document(`"datation":["2026-03-02T08:00:00Z"],"location":[[2.35,48.85]],` +
		`"property":[{"prp":"t"},{"prp":"rh"}],"result":[8.4,61]`)
	var o obsjson.Observation
	var err error
	require.LessOrEqual(t, testing.AllocsPerRun(10, func() { err = o.UnmarshalJSON(data) }), 6.0)
	require.NoError(t, err)
}

func TestEveryTruncationIsAnError(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		chunks, err := o.Chunks(3)
		require.NoError(t, err)
		data := encode(t, chunks[0],
			&obsjson.EncodeOptions{Format: sample.Pick(s, lossless...),
				Index: sample.Pick(s, obsjson.IndexAuto, obsjson.IndexExplicit)})
		for length := range len(data) {
			if _, err := obsjson.Decode(data[:length], nil); !isCut(err) {
				t.Fatalf("%q: %v", data[:length], err)
			}
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	for _, format := range []obsjson.Format{obsjson.JSON, obsjson.CBORCompact} {
		data := encode(b, grid(b, 20_000), &obsjson.EncodeOptions{Format: format})
		b.Run(format.String(), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				_, err := obsjson.Decode(data, nil)
				require.NoError(b, err)
			}
		})
	}
}

func TestShortValuesFollowTheGeneralRules(t *testing.T) {
	requireSame(t, decode(t, `"location":[1,2],"result":1`), decode(t, `"location":{"locvalue":[1,2]},"result":1`))
	for _, data := range [][]byte{
		document(`"property":{"prp":"a","prp":"b"},"result":1`),
		[]byte("\xa2\x64type\x6bobservation\x68property\xa2\x63prp\x61a\x63prp\x61b"),
	} {
		_, err := obsjson.Decode(data, nil)
		require.ErrorContains(t, err, `"prp" is repeated`)
	}
}
