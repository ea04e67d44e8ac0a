package mapping

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestWhatIsPrintedParsesToTheSame(t *testing.T) {
	paths, err := filepath.Glob("../../../testdata/golden/mappings/*.mapping.json")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		m, err := Parse(data)
		require.NoError(t, err)
		again, err := Parse(m.JSON())
		require.NoError(t, err)
		require.Equal(t, m, again)
	}
}

func TestAFaultyMappingIsRefused(t *testing.T) {
	columns := func(list string) string { return `{"version":1,"columns":[` + list + `]}` }
	member := func(text string) string { return `{"version":1,` + text + `}` }
	const value, date = `{"header":"v","role":"value"`, `{"role":"time"},`
	for text, cause := range map[string]string{
		``: "line 1", `[]`: "an object", `{}`: `has a "version"`, `{"version":2}`: "a later release",
		member(`"Columns":[]`):                                                  `unknown key "Columns"`,
		member(`"place":"a","place":"b"`):                                       `"place"`,
		member(`"columns":{}`):                                                  "a list",
		member(`"stations":1`):                                                  "true or false",
		member(`"decimal":";"`):                                                 `one of ".", ","`,
		member(`"place":[]`):                                                    "a text, a number, or an object",
		member(`"place":{"key":"a","after":"b"}`):                               "with one of",
		member(`"longitude":1`):                                                 "both a longitude and a latitude",
		member(`"altitude":1`):                                                  "needs a longitude",
		member(`"file":{"separator":";;"}`):                                     "one ASCII character",
		member(`"file":{"separator":1}`):                                        "a text",
		member(`"file":{"headerLine":-1}`):                                      "a whole number",
		member(`"file":{"separator":",","skipLines":[2]}`):                      `no "headerLine"`,
		member(`"file":{"separator":",","headerLine":1,"skipLines":[0]}`):       "counted from 1",
		member(`"place":"a","columns":[{"role":"place"}]`):                      "given twice",
		member(`"longitude":1,"latitude":1,"columns":[{"role":"geometry"}]`):    "given twice",
		member(`"stations":true,"columns":[` + value + `}]`):                    "has no results",
		columns(`{"header":"a"}`):                                               `has no "role"`,
		columns(`{"role":"when"}`):                                              `at /columns/0/role`,
		columns(value + `,"scale":NaN}`):                                        "a number",
		columns(value + `,"scale":0}`):                                          "a scale of 0",
		columns(value + `,"scale":"1/0"}`):                                      "or a fraction",
		columns(value + `,"scale":1e999}`):                                      "line 1",
		columns(value + `,"missing":[{"key":"a"}]}`):                            "a list of texts",
		columns(value + `,"type":"text","scale":2}`):                            `the type "text", to which "scale"`,
		columns(`{"role":"place","unit":"m"}`):                                  `"unit" does not apply`,
		columns(value + "},\n" + value + `}`):                                   `line 2, at /columns/1`,
		columns(value + `},{"role":"measurement"}`):                             "not both",
		columns(`{"role":"unit"}`):                                              `needs one with the role "value"`,
		columns(date + value + `,"hour":1},` + value + `,"day":2}`):             "only if each has",
		columns(date + value + `,"hour":1},` + value + `,"hour":2,"unit":"m"}`): "must be read as",
		columns(date + `{"role":"year"}`):                                       "given twice",
		columns(date + `{"role":"minute"}`):                                     "a larger part is missing",
		columns(date + `{"role":"clock","layout":"hm"}`):                        "expected one of",
		columns(`{"role":"time","end":true}`):                                   "the time itself",
	} {
		_, err := Parse([]byte(text))
		require.ErrorContains(t, err, cause, text)
	}
}
