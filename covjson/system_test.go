package covjson_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/covjson"
)

func decodePoint(t *testing.T, axes, referencing, value string) (*obsjson.Observation, string) {
	t.Helper()
	o, notes, err := covjson.Decode(fmt.Appendf(nil, `{"type":"Coverage","domain":{"axes":{"y":{"values":[45]},%s},`+
		`"referencing":[%s]},"parameters":{"T":{}},"ranges":{"T":{"dataType":"float","values":[%s]}}}`, axes,
		referencing, value), nil)
	require.NoError(t, err)
	return o, strings.Join(notes, "\n")
}

func TestAReferenceSystemIsWrittenAsItWasRead(t *testing.T) {
	for _, connection := range []string{
		`{"coordinates":["z"],"system":{"type":"VerticalCRS","id":"EPSG:5709"}}`,
		`{"coordinates":["y","x"],"system":{"type":"GeographicCRS","id":"EPSG:4807"}}`,
		`{"coordinates":["x","y"],"system":{"type":"EngineeringCRS","id":"site"}}`,
	} {
		o, notes := decodePoint(t, `"x":{"values":[4]},"z":{"values":[7]}`, connection, "1")
		require.Equal(t, !strings.Contains(connection, "Vertical"), strings.Contains(notes, "reference system"))
		text, _, err := covjson.Encode(o, nil)
		require.NoError(t, err)
		_, domain, _ := strings.Cut(string(text), `"domain":`)
		require.Contains(t, domain, connection)
		require.NotContains(t, domain, "4979")
	}
}

func TestARegularAxisIsReadAsAListedOneIs(t *testing.T) {
	o, notes := decodePoint(t, `"x":{"start":1,"stop":1,"num":1,"bounds":[0,2]},"t":{"start":6,"stop":6,"num":1}`, "",
		"1")
	require.Equal(t, "[0,2]", o.Values("x_bounds")[0].String())
	require.Contains(t, notes, "no times")
}

func TestATextAmongNumbers(t *testing.T) {
	for text, want := range map[string]obsjson.ESValue{`"NaN"`: {}, `"4.5"`: obsjson.Float(4.5),
		`"ice"`: obsjson.Text("ice")} {
		o, notes := decodePoint(t, `"x":{"values":[4]}`, "", text)
		require.Equal(t, want, o.Row(0).Result())
		require.Contains(t, notes, text)
	}
}
