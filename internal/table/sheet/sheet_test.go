package sheet

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
)

// built has a row for each list of a header and a text.
func built(t *testing.T, rows ...[]string) *Sheet {
	t.Helper()
	b := NewBuilder((*syntax.Limits)(nil).Resolved(), true)
	for i, row := range rows {
		require.NoError(t, b.AddRow(i+1, -1))
		for ; len(row) > 0; row = row[2:] {
			require.NoError(t, b.Put(b.Column([]byte(row[0]), -1), b.Store(String, []byte(row[1]), -1)))
		}
	}
	s, err := b.Sheet()
	require.NoError(t, err)
	return s
}

func cells(c *Column) (texts []string) {
	for row := range c.Spans {
		texts = append(texts, string(c.Cell(row)))
	}
	return texts
}

func TestAColumnMayComeLateOrEndEarly(t *testing.T) {
	s := built(t, []string{"a", "1"}, []string{"b", "2"})
	require.Equal(t, [][]string{{"1", ""}, {"", "2"}}, [][]string{cells(s.Columns[0]), cells(s.Columns[1])})
	require.Equal(t, []Kind{Absent, String}, []Kind{s.Columns[1].Kind(0), s.Columns[1].Kind(1)})
	require.Contains(t, s.Columns[1].CellFault(1, "why").Message, `row 2: in "b", found "2": why`)
}

func TestMeltGivesARowToEachCellThatIsKept(t *testing.T) {
	s := built(t, []string{"y", "A", "1", "p", "2", "q"}, []string{"y", "B", "1", "r", "2", "s"})
	melted := s.Melt(s.Columns[:1], s.Columns[1:], []string{"one", "two"},
		func(row, which int) bool { return row+which < 2 })
	require.Equal(t, [][]string{{"A", "A", "B"}, {"p", "q", "r"}, {"one", "two", "one"}},
		[][]string{cells(melted.Columns[0]), cells(melted.Columns[1]), cells(melted.Columns[2])})
	require.Equal(t, []int{1, 1, 2}, melted.Lines)
}
