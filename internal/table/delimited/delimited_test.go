package delimited

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

func read(t *testing.T, text string, file mapping.File, headers ...string) *sheet.Sheet {
	t.Helper()
	head, err := Open([]byte(text), &file, headers, (*syntax.Limits)(nil).Resolved())
	require.NoError(t, err)
	s, err := head.Rows(nil)
	require.NoError(t, err, "%q", text)
	return s
}

func rowsOf(s *sheet.Sheet) [][]string {
	rows := make([][]string, s.Rows())
	for row := range rows {
		for _, c := range s.Columns {
			rows[row] = append(rows[row], string(c.Cell(row)))
		}
	}
	return rows
}

func TestTheLinesOfAHeaderMoveWithIt(t *testing.T) {
	file := mapping.File{Separator: ";", HeaderLine: 1, HeaderMark: "#", UnitsLine: 2, SkipLines: []int{3}}
	s := read(t, "one\ntwo\n#d;t\n;K\n---;---\n2026-03-02;1\n# note\n2026-03-03;2\n", file, "d", "t")
	require.Equal(t, [][]string{{"2026-03-02", "1"}, {"2026-03-03", "2"}}, rowsOf(s))
	require.Equal(t, []int{6, 8}, s.Lines)
	require.Equal(t, "K", s.Columns[1].Stated)
	require.Equal(t, []sheet.Remark{{Line: 7, Text: "# note"}}, s.Comments)
}

func TestALineToSkipIsKeptIfItIsARow(t *testing.T) {
	s := read(t, "d,t\n2026-03-02,1\n2026-03-03,2\n", mapping.File{Separator: ",", HeaderLine: 1, SkipLines: []int{2}})
	require.Equal(t, 2, s.Rows())
}

func TestGeneratedCellsReadBack(t *testing.T) {
	pieces := []string{"a", "12.5", "é", "x y", ",", `"`, "\n", "\r\n", ";", "longer than a word"}
	for seed := range uint64(300) {
		random, text := rand.New(rand.NewPCG(seed, 0)), "a,b,c\n"
		var want [][]string
		for range 1 + random.IntN(6) {
			row, spelt := make([]string, 3), make([]string, 3)
			for i := range row {
				for range random.IntN(3) {
					row[i] += pieces[random.IntN(len(pieces))]
				}
				if i == 0 || row[i] != strings.TrimSpace(row[i]) {
					row[i] = "1" + row[i] + "1"
				}
				if spelt[i] = row[i]; strings.ContainsAny(row[i], ",\"\n") || random.IntN(5) == 0 {
					spelt[i] = `"` + strings.ReplaceAll(row[i], `"`, `""`) + `"`
				}
			}
			want, text = append(want, row), text+strings.Join(spelt, ",")+[]string{"\n", "\r\n", "\r"}[random.IntN(3)]
		}
		require.Equal(t, want, rowsOf(read(t, text, mapping.File{Separator: ",", HeaderLine: 1, NoComments: true})),
			"%q", text)
	}
}

func TestEncodings(t *testing.T) {
	for data, name := range map[string]string{"é": "utf-8", "\xe9": Windows1252, "\xff\xfe\xe9\x00": "utf-16"} {
		require.Equal(t, name, DetectEncoding([]byte(data)))
		text, err := Decode([]byte(data), name)
		require.NoError(t, err)
		require.Equal(t, "é", string(text))
	}
}
