package obsjson_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/internal/syntax"
)

// propertyMaker spells lists of properties, each mostly like the one before it.
type propertyMaker struct {
	sample.Source
	comma, colon string
	members      [][2]string
}

// text has any length around the blocks in which one is copied, and may end in what needs more than copying.
func (m *propertyMaker) text() string {
	length := sample.Pick(m.Source, m.IntN(6), m.IntN(6), m.IntN(36), m.IntN(36), m.IntN(90), 1015+m.IntN(12)*m.IntN(2))
	if length > 1000 && m.IntN(8) > 0 {
		length = 26 + m.IntN(6)
	}
	last := sample.Pick(m.Source, "", "", "", "°", "°C", `\u00b0`, `\/`, `\"`, `\n`, "€", "\u2028", `\ud83d\ude00`)
	return `"` + strings.Repeat("abcdefghi ", 110)[:length] + last + `"`
}

func (m *propertyMaker) value(key string) string {
	switch key {
	case "prp", "unit", "sampling", "application", "sensor", `\u0075nit`:
		return m.text()
	case "uppervalue", "period", "updateinterval", "uncertainty":
		return sample.Pick(m.Source, "0", "-0", "6", "60", "600", "6e1", "-2.5", "2.50", "0.000001", "0.0000001",
			"123456789012345", "0.1234567890123456", "12345678901234567890")
	}
	return sample.Pick(m.Source, m.text(), "true", "null", "6", "60", "6.5", "[[[[1]]]]", "[[[[[1]]]]]",
		`{"b":1,"a":{}}`)
}

// change draws new members, or changes one, or neither.
func (m *propertyMaker) change() {
	keys := []string{sample.Pick(m.Source, "unit", "unit", `\u0075nit`), "sampling", "application", "sensor",
		"uppervalue",
		"period", "updateinterval", "uncertainty", "", "a", "ab", "height", "prq", "é", `k\"`, "z", "zz"}
	switch i := m.IntN(max(len(m.members), 1)); {
	case len(m.members) == 0 || m.IntN(8) == 0:
		m.Shuffle(len(keys), func(a, b int) { keys[a], keys[b] = keys[b], keys[a] })
		m.members = nil
		for _, key := range append(keys[:m.IntN(1+m.IntN(12))], "prp") {
			m.members = slices.Insert(m.members, m.IntN(len(m.members)+1), [2]string{key, m.value(key)})
		}
	case m.IntN(8) == 0 && m.members[i][0] != "prp":
		m.members = slices.Delete(m.members, i, i+1)
	case m.IntN(2) == 0:
		m.members[i][1] = m.value(m.members[i][0])
	}
}

func propertyList(s sample.Source) string {
	m := propertyMaker{Source: s, comma: sample.Pick(s, ",", ",", ", ", " ,\n\t"),
		colon: sample.Pick(s, ":", ":", ": ", " : ")}
	items, oddness := make([]string, 1+s.IntN(sample.Pick(s, 4, 20))), sample.Pick(s, 1, 8, 1000, 1000)
	for i := range items {
		m.change()
		var members []string
		for _, member := range m.members {
			members = append(members, `"`+member[0]+`"`+m.colon+member[1])
		}
		if items[i] = "{" + strings.Join(members, m.comma) +
			sample.Pick(s, "}", "}", "}", "\n}"); s.IntN(oddness) == 0 {
			named := `{"` + sample.Pick(s, "n", "n", "", "a", `\u00e9`, "prpvalue") + `"` + m.colon + items[i] + " }"
			items[i] = sample.Pick(s, named, named, named, named, `"name"`, "null")
		}
	}
	return "[" + strings.Join(items, m.comma) + "]"
}

// transcribed returns JSON as CBOR, with the members as they stand.
func transcribed(data []byte) []byte {
	compact, _ := syntax.Reparse(string(data)).JSON()
	return syntax.AppendStoredAsCBOR(nil, compact, 0)
}

func TestPropertiesTakeOnePassInAnySpelling(t *testing.T) {
	t.Parallel()
	for seed := range 10 * *seeds {
		data := document(`"property":` + propertyList(sample.New(seed)))
		for _, data := range [][]byte{data, transcribed(data)} {
			require.True(t, obsjson.TakesOnePass(data, nil), "%q", data)
			require.NoError(t, obsjson.CompareReaders(data), "%q", data)
		}
	}
}

// Each of these bytes takes six in JSON, so that the texts outgrow what can be packed while the document stays short.
func TestPropertiesMayBeFarLongerThanTheirCBOR(t *testing.T) {
	long := `{"prp":"` + strings.Repeat(`\u0001`, 900) + `"}`
	data := transcribed(document(`"property":[` + strings.Repeat(long+",", 3) + long + `]`))
	require.True(t, obsjson.TakesOnePass(data, nil))
	require.NoError(t, obsjson.CompareReaders(data))
}

func TestTheTwoReadersAgreeOnDamagedProperties(t *testing.T) {
	t.Parallel()
	for seed := range 10 * *seeds {
		s := sample.New(seed)
		data := document(`"property":` + propertyList(s))
		for _, data := range [][]byte{data, transcribed(data)} {
			data = damaged(s, data)
			require.NoError(t, obsjson.CompareReaders(data), "%q", data)
		}
	}
}

func TestPackedPropertiesActAsTheirValuesDo(t *testing.T) {
	type line struct {
		Depth    float64 `obsjson:"depth"`
		Property string  `obsjson:"property"`
		Result   float64 `obsjson:"result"`
	}
	const list = `{"prp":"b","unit":"K"},{"prp":"a","sensor":"é"},{"prp":"c","period":60,"k":[1]},` +
		`{"prp":"b","unit":"K"}`
	for _, data := range [][]byte{
		document(`"order":["depth","property"],"depth":[2,1],"property":[` + list + `],"result":[1,2,3,4,5,6,7,8]`),
		document(`"order":["property","depth"],"depth":[1,1,2,3],"property":[` + list + `],"result":[1,2,3,4,5],` +
			`"index":[[3,1,1,0,0],[3,1,1,0,0]]`),
		document(`"order":["depth","property"],"depth":[` + repeated(100, "%d") + `],"property":[` + list +
			`],"result":[` +
			repeated(400, "%d.5") + `]`),
		// Beside the properties, the repeated depths are too little to ask for an index.
		document(`"order":["depth","property"],"depth":[1,` + repeated(4, `"`+strings.Repeat("deep ", 20)+`"`) +
			`],"property":[` + repeated(5, `{"prp":"%d`+strings.Repeat("long ", 128)+`"}`) +
			`],"coupled":{"property":"depth"},"result":[1,2,3,4,5]`),
		document(`"order":["depth","property"],"depth":[1],"property":{"prp":"only"},"result":1`),
	} {
		outcomes := func(o *obsjson.Observation) (all []any) {
			describe := func(o *obsjson.Observation) {
				for _, format := range append(slices.Clone(lossless), obsjson.CBORPacked) {
					all = append(all, string(encode(t, o, &obsjson.EncodeOptions{Format: format, Information: true})))
				}
				for _, row := range o.Rows() {
					property, ok := row.Property()
					result, _ := o.Lookup(row.Cell())
					all = append(all, property, ok, result)
				}
			}
			describe(o)
			chunks, err := o.Chunks(3)
			require.NoError(t, err)
			for _, chunk := range chunks {
				describe(chunk)
			}
			sorted, grown := o.Clone(), o.Clone()
			require.NoError(t, sorted.Sort("property"))
			describe(sorted)
			for i, property := range []obsjson.ESValue{obsjson.Prop("b", "K"), obsjson.Prop("b", "K"),
				obsjson.Prop("new", ""), {}} {
				earlier := grown.Clone()
				require.NoError(t, grown.Add(obsjson.Cell{"depth": obsjson.Int(int64(7 + i)), "property": property},
					obsjson.Int(1)))
				describe(earlier)
			}
			describe(grown)
			lines, err := obsjson.ToStructs[line](o)
			return append(all, lines, fmt.Sprint(err), o.Values("property"))
		}
		packed, plain := bothReadings(t, data)
		require.Equal(t, outcomes(plain), outcomes(packed))
	}
}
