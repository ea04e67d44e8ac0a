package records

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

func TestAnObjectWithinGivesColumns(t *testing.T) {
	table := New((*syntax.Limits)(nil).Resolved())
	for _, row := range []string{`{"wind":null,"ok":true}`, `{"wind":{"speed":2.5},"list":[1]}`} {
		require.NoError(t, table.AddObject(syntax.Reparse(row)))
	}
	s, err := table.Sheet()
	require.NoError(t, err)
	kinds := map[string][]sheet.Kind{}
	for _, c := range s.Columns {
		kinds[c.Header] = []sheet.Kind{c.Kind(0), c.Kind(1)}
	}
	require.Equal(t, map[string][]sheet.Kind{"ok": {sheet.Bool, sheet.Absent},
		"wind.speed": {sheet.Absent, sheet.Number},
		"list":       {sheet.Absent, sheet.Container}}, kinds)
	require.ErrorContains(t, table.AddObject(syntax.Reparse(`{"a.b":1,"a":{"b":2}}`)), `"a.b"`)
}

func TestOurOwnRowsAreToldFromOthers(t *testing.T) {
	require.True(t, IsOwnRow(syntax.Reparse(`{"datation":"2026-03-02","result":1}`)))
	require.False(t, IsOwnRow(syntax.Reparse(`{"time":"2026-03-02","result":1}`)))
}
