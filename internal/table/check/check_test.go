package check

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/tabletest"
)

// doubtsOf reads a table whose headers are the roles. It has a row for each number from 1 to a count.
func doubtsOf(t *testing.T, roles, row string, count int) (doubts []Doubt) {
	t.Helper()
	text := roles + "\n"
	for i := range count {
		text += fmt.Sprintf(row+"\n", i+1)
	}
	var members []string
	for role := range strings.SplitSeq(roles, ",") {
		members = append(members, fmt.Sprintf(`"role":%q`, role))
	}
	s := tabletest.Sheet(t, text)
	plan, err := apply.Prepare(tabletest.Mapping(t, s, members...), s, tabletest.Limits())
	require.NoError(t, err)
	r, err := plan.Read(s, nil)
	require.NoError(t, err)
	return Rows(r)
}

func TestDoubts(t *testing.T) {
	for _, c := range []struct {
		roles, row string
		kind       Kind
		isSure     bool
	}{
		{"time,feature,measurement", "2026-03-01,%02d00,1.5", Clock, true},
		{"time,feature,measurement", "2026-03-01,%d,1.5", Clock, false},
		{"time,place,measurement", "2026-03-%02d,9%[1]d,1.5", NoPlace, false},
		{"measurement,time,measurement", "7,2026-03-%02d,1.5", Identifier, true},
		{"time,measurement,measurement", "2026-03-%02d,47.12345,11.54321", Position, false},
		{"time,measurement", "2568-03-%02d,1.5", Order, false},
		{"time,measurement", "2026-03-%02d,-999", Cells, false},
	} {
		doubts := doubtsOf(t, c.roles, c.row, 12)
		require.Len(t, doubts, 1, c.row)
		require.Equal(t, []any{c.kind, c.isSure}, []any{doubts[0].Kind, doubts[0].IsSure}, c.row)
	}
}

func TestOrdinaryRowsRaiseNone(t *testing.T) {
	for row, roles := range map[string]string{
		"2026-03-%02d,0,99%[1]d.5":    "time,measurement,measurement", // a dry spell, and pressures
		"2026-03-%02d,7,1.5":          "time,place,measurement",
		"2026-03-01,%d cm,1.5":        "time,feature,measurement",
		"2026-03-01T%02d:00Z,100,1.5": "time,measurement,measurement",
	} {
		require.Empty(t, doubtsOf(t, roles, row, 24), row)
	}
}
