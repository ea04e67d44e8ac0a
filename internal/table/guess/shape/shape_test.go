package shape

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/records"
)

func TestTheLikeliestPlace(t *testing.T) {
	for text, want := range map[string]mapping.Records{
		`{"time":"2026-03-02","t":1,"raw":[1,2,3]}`:                                         {},
		`{"datation":"2026-03-02","result":[{"time":"2026-03-02","t":1}]}`:                  {Shape: mapping.ObsJSON},
		`{"time":"2026-03-02","a":1,"b":2,"v":[{"type":"P1","value":"3"}]}`:                 {Path: "/v"},
		`{"a":{"d":[{"time":"2026-03-02","t":1}]},"b":{"d":[{"time":"2026-03-02","t":1}]}}`: {Path: "/*/d"},
		`{"2026-03-02":1}`:                           {Path: "/*", Shape: mapping.Values},
		`{"h":{"time":["2026-03-02"],"t":[null,1]}}`: {},
		`{"h":{"time":["2026-03-02"],"t":[1]}}`:      {Path: "/h", Shape: mapping.Columns},
		`[[4.5,1772438400]]`:                         {Shape: mapping.Arrays, Names: []string{"value", "time"}},
		`{"c":["t"],"index":[0],"data":[[1]]}`: {Path: "/data", Shape: mapping.Arrays, Header: "c",
			Index: "index"},
	} {
		var finder Finder
		finder.Add(records.Item{Node: syntax.Reparse(text)})
		require.Equal(t, want, finder.Best(nil).Records, text)
	}
}

func TestOurOwnRowsAreToldFromOthers(t *testing.T) {
	require.True(t, IsOwnRow(syntax.Reparse(`{"datation":"2026-03-02","result":1}`)))
	require.False(t, IsOwnRow(syntax.Reparse(`{"time":"2026-03-02","result":1}`)))
}
