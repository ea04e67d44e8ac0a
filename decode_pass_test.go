package obsjson_test

import (
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/internal/syntax"
)

// respeller writes JSON as some other program might: with its own spacing, escapes, numbers and order of members.
type respeller struct {
	sample.Source
	bytes.Buffer
	space   string
	escapes int // one character in so many has one
}

func respell(s sample.Source, data []byte) []byte {
	r := respeller{Source: s, space: sample.Pick(s, "", "", " ", "\r\n\t  "), escapes: sample.Pick(s, 3, 30, 1000)}
	r.value(syntax.Reparse(string(data)), true)
	return r.Bytes()
}

func (r *respeller) token(text string) {
	if r.WriteString(text); r.IntN(8) > 0 {
		r.WriteString(r.space)
	}
}

func (r *respeller) value(n syntax.Node, isRoot bool) {
	switch n.Kind() {
	case syntax.String:
		r.text(n.Text())
	case syntax.Float:
		r.token(sample.Pick(r.Source, string(n.Spelling()), strconv.FormatFloat(n.Float(), 'E', -1, 64),
			strconv.FormatFloat(n.Float(), 'e', 22, 64)))
	case syntax.Int:
		r.token(string(n.Spelling()) + sample.Pick(r.Source, "", "", "", ".0", "e0"))
	case syntax.Array:
		r.token("[")
		for i, item := range n.Items() {
			r.token(","[:min(i, 1)])
			r.value(item, false)
		}
		r.token("]")
	case syntax.Object:
		r.object(n, isRoot)
	default:
		text, _ := n.JSON()
		r.token(text)
	}
}

func (r *respeller) object(n syntax.Node, isRoot bool) {
	var keys []syntax.Node
	for key := range n.Members() {
		keys = append(keys, key)
	}
	if isRoot || n.Member("prp").Exists() {
		r.Shuffle(len(keys), func(a, b int) { keys[a], keys[b] = keys[b], keys[a] })
	}
	r.token("{")
	for i, key := range keys {
		r.token(","[:min(i, 1)])
		r.text(key.Text())
		r.token(":")
		r.value(key.Next(), false)
	}
	r.token("}")
}

func (r *respeller) text(text string) {
	r.WriteByte('"')
	for _, c := range text {
		switch {
		case c == '/' && r.escapes < 100:
			r.WriteString(`\/`)
		case c < ' ' || c == '"' || c == '\\' || r.IntN(r.escapes) == 0:
			for _, unit := range utf16.AppendRune(nil, c) {
				fmt.Fprintf(&r.Buffer, sample.Pick(r.Source, `\u%04x`, `\u%04X`), unit)
			}
		default:
			r.WriteRune(c)
		}
	}
	r.token(`"`)
}

// spellings returns a document in each format that is not packed, and respelt.
func spellings(t *testing.T, s sample.Source, d obsjson.Encodable) (all [][]byte) {
	for _, format := range []obsjson.Format{obsjson.JSON, obsjson.PythonJSON, obsjson.CBOR, obsjson.CBORCompact} {
		options := &obsjson.EncodeOptions{Format: format, Information: s.IntN(4) == 0,
			Index: sample.Pick(s, obsjson.IndexAuto, obsjson.IndexAuto, obsjson.IndexExplicit, obsjson.IndexTrivial)}
		data, err := d.AppendTo(nil, options)
		if all = append(all, data); err != nil {
			t.Fatal(err)
		}
		if data[0] == '{' {
			all = append(all, respell(s, data))
		}
	}
	return all
}

func TestAnySoundDocumentTakesOnePass(t *testing.T) {
	check := func(t *testing.T, data []byte) {
		require.True(t, obsjson.TakesOnePass(data, nil), "%q", data)
		require.NoError(t, obsjson.CompareReaders(data), "%q", data)
	}
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		for _, data := range slices.Concat(spellings(t, s, o), spellings(t, s, o.Ilist)) {
			check(t, data)
		}
	})
	for seed, c := range readings {
		check(t, document(c.members))
		for round := range 5 {
			if !strings.Contains(c.members, "NaN") {
				check(t, respell(sample.New(5*seed+round), document(c.members)))
			}
		}
	}
	for _, members := range []string{
		`"Name":null,"RESULT":[1,NaN],"Datation":["2026-03-02T08:00:00.0000000001Z","2026-13-45"]`,
		`"tags":["a","b","c"],"location":[[200,0],[1,2,3]],"result":[true,12345678901234567890]`,
		`"order":["g","f"],` + repeated(20, `"k%d":[%d]`) + `,"f":[1,2],"g":[3,4],"coupled":{"g":"f"},"result":[5,6]`,
		`"f":[1,2],"k":[7,8,9],"coupled":{"location":"f"},"location":["a","b"],"result":[5,6]`,
		`"k":[7,8,9],"f":[1,2],"coupled":{"f":"location"},` +
			`"datation":"d","location":["a","b"],"property":"p","result":[5,6]`,
		`"property":{"prp":"p","a":0,"b":-0,"c":0.50,"d":0.0000001,"e":0.000001,"f":1e2,"g":-1.25,"period":100}`,
		`"depth":2,"order":"depth","result":{"peak":7},"index":0,"parameter":"{\"propdict\":\"x\"}"`,
		`"property":{"a":{"b":1},"prp":"t","period":12345678901234567890,"k\"":[]},"result":[1,2,3]`,
		`"property":{"prp":"` + strings.Repeat("long ", 1000) + `","unit":""},"information":{"a":1,"a":2},"result":1`,
	} {
		check(t, document(members))
	}
}

func TestTheTwoReadersAgreeOnDamagedDocuments(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		chunks, err := o.Chunks(5)
		require.NoError(t, err)
		for _, data := range spellings(t, s, sample.Pick[obsjson.Encodable](s, chunks[0], chunks[0], chunks[0].Ilist)) {
			for range 6 {
				broken := damaged(s, data)
				require.NoError(t, obsjson.CompareReaders(broken), "%q", broken)
			}
		}
	})
}

// damaged has a few bytes replaced by a few from elsewhere.
func damaged(s sample.Source, data []byte) []byte {
	at, from := s.IntN(len(data)), s.IntN(len(data))
	piece := data[from:min(from+s.IntN(1<<s.IntN(6)+1), len(data))]
	return slices.Concat(data[:at], piece, data[min(at+s.IntN(1<<s.IntN(6)+1), len(data)):])
}

func TestTheTwoReadersAgreeOnShortArraysOfNumbers(t *testing.T) {
	s := sample.New(1)
	digits := func() string {
		return fmt.Sprintf("%020d", s.Uint64()>>s.IntN(8))[:sample.Pick(s, 1, 1, 2, 6, s.IntN(9), s.IntN(21))]
	}
	array := func(count int) string {
		items := make([]string, count)
		for i := range items {
			items[i] = sample.Pick(s, "", "", "", " ", "-", "\n -") + sample.Pick(s, "", "7", "9") + digits() +
				sample.Pick(s, "", "."+digits(), "."+digits()) + sample.Pick(s, "", "", "", "", "", " ", "e-"+digits())
		}
		return "[" + strings.Join(items, ",") + "]"
	}
	for range 6000 {
		data := document(sample.Pick(s, `"result":`+array(s.IntN(6)), `"location":`+array(2+s.IntN(2)),
			`"property":{"prp":"p","period":`+strings.Trim(array(1), "[]")+`}`))
		require.NoError(t, obsjson.CompareReaders(data), "%s", data)
		_, err := obsjson.DecodeGenerally(data)
		if !bytes.Contains(data, []byte("location")) { // which takes no integer beyond 2⁵³
			require.Equal(t, err == nil, obsjson.TakesOnePass(data, nil), "%s", data)
		}
	}
}

func TestTheTwoReadersAgreeOnRings(t *testing.T) {
	s := sample.New(1)
	for range 4000 {
		positions := make([]string, s.IntN(6))
		for i := range positions {
			numbers := make([]string, sample.Pick(s, 2, 2, 2, 2, 2, 2, 2, 3, 3, s.IntN(5)))
			for k := range numbers {
				numbers[k] = sample.Pick(s, "0", "0", "-0", " 0.0 ", sample.Pick(s, "1", "1e0", "-0.5", "200", "null"))
			}
			positions[i] = "[" + strings.Join(numbers, ",") + "]"
		}
		data := document(`"location":[[[` + strings.Join(positions, ", ") + `]]]`)
		require.NoError(t, obsjson.CompareReaders(data), "%s", data)
		require.NoError(t, obsjson.CompareReaders(transcribed(data)), "%s", data)
	}
}

func TestKeyZeroScalesDegreesThatCameBeforeIt(t *testing.T) {
	// {"result":{"locvalue":[10000000,0]}, 0:[]}
	o, err := obsjson.Decode(unhex(t, "a2 66726573756c74 a1 686c6f6376616c7565 82 1a00989680 00 00 80"), nil)
	require.NoError(t, err)
	require.Equal(t, obsjson.Point(1, 0), o.Row(0).Result())
}

func TestKeyZeroNamesFeaturesOfKeyOneAlone(t *testing.T) {
	// {0:[1], "location":"a", 2:[5]}
	require.NoError(t, obsjson.CompareReaders(unhex(t, "a3 00 8101 686c6f636174696f6e 6161 02 8105")))
}

func TestBothReadersRefuseARepeatedKeyAnywhere(t *testing.T) {
	for _, members := range []string{
		`"result":1,"result":1`, `"result":1,"\u0072esult":1`, `"type":"observation"`, `"a":1,"a":1`,
		`"coupled":{"location":"property","location":"property"},"location":"p","property":"x"`,
		`"property":{"prp":"a","prp":"a"}`, `"property":{"prp":"a","\u0070rp":"a"}`,
		`"property":{"prp":"a","k":1,"k":1}`,
		`"property":{"prp":"a","k":1,"j":1,"k":1}`, `"parameter":{"k":1,"j":1,"k":1}`,
		`"a":[{"k":1,"\u006b":1}],"order":[]`,
		`"a":{` + repeated(20, `"k%d":1`) + `,"k15":1}`, repeated(20, `"k%d":1`) + `,"k15":1`,
	} {
		_, err := obsjson.Decode(document(members), nil)
		require.ErrorContains(t, err, "is repeated", members)
	}
}

func TestADecoderReadsEachDocumentAsDecodeDoes(t *testing.T) {
	s := sample.New(1)
	lists := []string{`"x"`, `{"prp":"x"}`, `[{"prp":"x"}]`, `[{"prp":"x","unit":"K"}]`, `[{"prp":"x","k":NaN}]`,
		`[null]`,
		`[{"n":{"prp":"x"}}]`, `[{"prp":7}]`}
	var documents [][]byte
	for i := range 3000 {
		list := sample.Pick(s, lists[:1+i/100%len(lists)]...)
		if i/1000 == 1 { // nothing repeats, and the memo rests
			list = fmt.Sprintf(`[{"prp":"x%d"}]`, i)
		}
		documents = append(documents, document(fmt.Sprintf(`"id":"é%d","property":%s,"result":%d`, i, list, i)))
	}
	for _, separators := range [][]string{{"", " ", "\n", "\r\n", "\r", "\n\n"}, {"", "\n", "\n", "\n\n"}} {
		checkStream(t, documents, func() string { return sample.Pick(s, separators...) })
	}
}

func checkStream(t *testing.T, documents [][]byte, nextSeparator func() string) {
	var stream []byte
	places, line, column := make([][2]int, len(documents)), 0, 0 // how many lines and columns come before each
	for i, data := range documents {
		separator := nextSeparator()
		stream, places[i] = append(append(stream, data...), separator...), [2]int{line, column}
		if column += utf8.RuneCount(data) + len(separator); strings.ContainsAny(separator, "\r\n") {
			line, column = line+max(1, strings.Count(separator, "\n")), 0
		}
	}
	for _, options := range []*obsjson.DecodeOptions{nil, {Strict: true}} {
		decoder := obsjson.NewDecoder(bytes.NewReader(stream), options)
		var got, want []*obsjson.Observation
		for i, data := range documents {
			o, err := decoder.Decode()
			alone, aloneErr := obsjson.Decode(data, options)
			if require.Equal(t, aloneErr == nil, err == nil, "%s", data); err != nil {
				e, own := syntax.AsError[obsjson.Error](err), syntax.AsError[obsjson.Error](aloneErr)
				require.Equal(t, places[i], [2]int{e.Line - own.Line, e.Column - own.Column})
				continue
			}
			// A change to one must not show in those that share its properties.
			require.NoError(t, o.Clone().Add(obsjson.Cell{"property": obsjson.Prop("y", "")}, obsjson.Int(1)))
			got, want = append(got, o), append(want, alone)
		}
		for i := range want {
			requireSame(t, want[i], got[i])
		}
	}
}

func TestADecoderRecallsPropertiesThatRepeat(t *testing.T) {
	cost := func(property string) uint64 {
		stream := repeated(1000, string(document(`"property":[`+strings.Repeat(property+",", 20)+`"last"]`)))
		decoder := obsjson.NewDecoder(strings.NewReader("["+stream+"]"), nil)
		return allocated(func() {
			for _, err := range decoder.All() {
				require.NoError(t, err)
			}
		})
	}
	require.Less(t, 2*cost(`{"prp":"x100"}`), cost(`{"prp":"x%d"}`))
}

func TestAMessageTakesOneAllocation(t *testing.T) {
	const usual = `"datation":"2026-03-02T08:15:00Z","location":[4.8,45.7],"result":[1.5,2],` +
		`"property":[{"prp":"PM25","unit":"ug\/m3"},{"period":600,"prp":"Temp"}]`
	const depth = `"order":["depth","property","location","datation"],"depth":[2],`
	for members, most := range map[string]uint64{
		usual: 480, `"firmware":"2.4.1, as it was built on the first of March",` + usual: 576, depth + usual: 640,
		`"id":"a station by the river","name":"the weir below the old stone bridge at the mill",` + depth +
			usual: 896,
	} {
		data := document(members)
		read := func() {
			if err := new(obsjson.Observation).UnmarshalJSON(data); err != nil {
				t.Fatal(err)
			}
		}
		require.InDelta(t, 1, testing.AllocsPerRun(10, read), 0, members)
		least := allocated(read)
		for range 10 { // as the runtime may allocate beside it
			least = min(least, allocated(read))
		}
		require.LessOrEqual(t, least, most, members)
	}
}

func TestADocumentInAStreamTakesMemoryByItsOwnLength(t *testing.T) {
	const count = 2000
	for _, members := range []string{`"id":"%d","property":[{"prp":"x"}]`, `"property":[{"prp":"x"}],"k":"%d"`,
		`"property":[{"prp":"x%d"}],"name":"` + strings.Repeat("long ", 30) + `"`} {
		decoder := obsjson.NewDecoder(strings.NewReader("["+repeated(count, string(document(members)))+"]"), nil)
		require.Less(t, allocated(func() {
			for _, err := range decoder.All() {
				require.NoError(t, err)
			}
		}), uint64(1200*count), members)
	}
}

func TestANameDoesNotKeepALargeDocumentAlive(t *testing.T) {
	inUse := func() int {
		var memory runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&memory)
		return int(memory.HeapAlloc)
	}
	members := `"name":"n","location":[` + strings.Repeat("[1,2],", 500_000) + `[1,2]]`
	before := inUse()
	name := decode(t, members).Name
	require.Less(t, inUse()-before, 1_000_000)
	require.Equal(t, "n", name)
	runtime.KeepAlive(members)
}
