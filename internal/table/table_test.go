package table

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

func open(t testing.TB, text string, options Options) *Table {
	t.Helper()
	options.Limits = options.Limits.Resolved()
	table, err := Open(strings.NewReader(text), options)
	require.NoError(t, err)
	return table
}

func TestColumnsGetRolesAndContents(t *testing.T) {
	table := open(t, "Logger 7\nDate;Station;Lon;Lat;temp [°C];tag-id;dry;depth:json;spare\n"+
		"13.03.2026;Lyon;4,8;45,7;7,25;012;TRUE;[1];x\n", Options{Ignore: []string{"spare"}})
	var roles []Role
	var contents []Content
	for _, c := range table.Columns() {
		if roles = append(roles, c.Role); c.Role != RoleTime && c.Role != RoleIgnored {
			contents = append(contents, c.Content())
		}
	}
	require.Equal(t, []Role{
		RoleTime, RolePlace, RoleLon, RoleLat, RoleMeasured, RoleFeature, RoleFeature, RoleFeature, RoleIgnored,
	}, roles)
	require.Equal(t, []Content{
		ContentTexts, ContentNumbers, ContentNumbers, ContentNumbers, ContentTexts, ContentBooleans, ContentJSON,
	}, contents)
	temp, depth := table.Columns()[4], table.Columns()[7]
	require.Equal(t, []string{"temp", "°C", "depth", "depth:json"},
		[]string{temp.Title, temp.Unit, depth.Name, depth.Header})
	require.False(t, table.IsLong())
	require.Contains(t, note.List[note.Note](table.Notes())[0].Message, "header: line 2")
}

func TestNumbers(t *testing.T) {
	table := open(t, "value\n1.5\nNA\n\"1,234.5\"\n−2e3\n-999.0\n12345678901234567890\n",
		Options{Missing: []string{"-999"}})
	numbers, err := table.Columns()[0].Numbers()
	require.NoError(t, err)
	require.Equal(t, "[1.5 NaN 1234.5 -2000 NaN 1.2345678901234567e+19]", fmt.Sprint(numbers.Floats))
	require.Equal(t, []Exception{{BigInteger, "12345678901234567890", []uint32{5}}}, numbers.Exceptions)
}

func TestCellsAreListedOnce(t *testing.T) {
	cells, keys := open(t, "sky,value\nclear,1\n'=1,2\nclear,3\nN/A,4\n", Options{}).Columns()[0].Cells()
	require.Equal(t, []Cell{{"clear", false, 0}, {"=1", false, 1}, {"N/A", true, 3}}, cells)
	require.Equal(t, []uint32{0, 1, 0, 2}, keys)
}

func TestTimesAndPositions(t *testing.T) {
	table := open(t, "time,longitude (°W),lat,alt,value\n2026-03-02 08:15,4.5,48,,1\n2026-03-02/2026-03-09,,,,2\n",
		Options{Zone: time.FixedZone("", 3600)})
	times, err := table.Times()
	require.NoError(t, err)
	require.Equal(t, "[2026-03-02T08:15:00+01:00 2026-03-02] [false true] 2026-03-09",
		fmt.Sprint(times.Starts, times.IsInterval, times.Ends[1]))
	positions, err := table.Positions()
	require.NoError(t, err)
	require.Equal(t, "{[-4.5 NaN] [48 NaN] [NaN NaN]}", fmt.Sprint(*positions))

	bare := open(t, "value\n1\n", Options{})
	times, timesErr := bare.Times()
	positions, positionsErr := bare.Positions()
	require.True(t, times == nil && positions == nil && timesErr == nil && positionsErr == nil)
}

func TestAFaultHasItsLineAndColumn(t *testing.T) {
	_, err := open(t, "site,value\n\"two\nlines\",1\nq,(2)\n", Options{}).Columns()[1].Numbers()
	var fault *syntax.Fault
	require.ErrorAs(t, err, &fault)
	require.Equal(t, []int{4, 2}, []int{fault.Line, fault.Column})
	require.Contains(t, fault.Message, `in "value", found "(2)"`)
}

func TestWhatAWriterSpellsReadsBack(t *testing.T) {
	for _, text := range []string{"plain", "=SUM(A1)", "'@me", `say "hi"`, "a;b|c", "two\nlines", "12", "true"} {
		for _, name := range []string{"note", " padded", "{", "e\u0301", "time"} {
			data := AppendCell(nil, Guard(MarkedHeader(name, MarkText)))
			data = append(AppendCell(append(data, ",value\n"...), Guard(text)), ",1\n"...)
			column := open(t, string(data), Options{}).Columns()[0]
			cells, _ := column.Cells()
			require.Equal(t, []string{name, text}, []string{column.Name, cells[0].Text})
		}
		require.Equal(t, text != "12" && text != "true", IsWord(text))
	}
	for title, want := range map[string]bool{"temp": true, "tag-id": false, "lat": false, "t (C)": false} {
		_, readsBack := PropertyHeader(title, "")
		require.Equal(t, want, readsBack, title)
	}
}

func BenchmarkReadWideTable(b *testing.B) {
	var text strings.Builder
	text.WriteString("time,station,temp [Cel],rh [%]\n")
	for row := range 50_000 {
		at := time.Unix(1_772_000_000+60*int64(row), 0).UTC().Format(time.RFC3339)
		fmt.Fprintf(&text, "%s,station %d,%.2f,%d\n", at, row%20, float64(row%3000)/100, row%100)
	}
	b.SetBytes(int64(text.Len()))
	for b.Loop() {
		table := open(b, text.String(), Options{})
		_, err := table.Times()
		require.NoError(b, err)
		for _, c := range table.Columns()[2:] {
			_, err := c.Numbers()
			require.NoError(b, err)
		}
	}
}
