package records

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tabletest"
)

func read(text string, how mapping.Records) (*sheet.Sheet, error) {
	t := New(&how, func(header string) bool { return header != "/page" }, tabletest.Limits())
	if err := t.Add(Item{Node: syntax.Reparse(text)}); err != nil {
		return nil, err
	}
	return t.Sheet()
}

// printed gives each column as header=cell,cell.
func printed(s *sheet.Sheet) string {
	var columns []string
	for _, c := range s.Columns {
		var cells []string
		for row := range s.Rows() {
			cells = append(cells, string(c.Cell(row)))
		}
		columns = append(columns, c.Header+c.Stated+"="+strings.Join(cells, ","))
	}
	return strings.Join(append(columns, s.Envelopes...), " ")
}

func TestEachShapeGivesItsColumns(t *testing.T) {
	for _, c := range []struct {
		text string
		how  mapping.Records
		want string
	}{
		{`[{"w":null},[{"w":{"s":2},"l":[1]}]]`, mapping.Records{}, "w.s=,2 l=,[1]"},
		{`{"page":1,"m":{"z":"Z"},"d":[{"s":"A","r":[{"v":1},{"v":2}]},{"r":{"v":3}}]}`, mapping.Records{Path: "/d/r"},
			`/m/z=Z,Z,Z /d/s=A,A, v=1,2,3 {"page":1,"m/z":"Z"}`},
		{`{"d":[{"v":1},{"v":2}]}`, mapping.Records{Path: "/d/1"}, "v=2"},
		{`{"a/b":{"*":{"v":1},"x":{"v":2}}}`, mapping.Records{Path: "/a~1b/~2"}, `/a~1b/x/v=2 v=1 {"a~1b/x/v":2}`},
		{`{"p":1,"q":null}`, mapping.Records{Path: "/*", Shape: mapping.Values}, "/*=p,q value=1,"},
		{`{"a":[1,2],"o":{"b":[3,4]},"c":[5]}`, mapping.Records{Shape: mapping.Columns}, `/c=[5],[5] a=1,2 o.b=3,` +
			`4 {"c":[5]}`},
		{`{"a":{"x":1},"b":{"y":2,"x":3}}`, mapping.Records{Shape: mapping.Columns}, "*=x,y a=1, b=3,2"},
		{`{"h":["a"],"u":["K"],"i":[7],"d":[[1]]}`,
			mapping.Records{Path: "/d", Shape: mapping.Arrays, Header: "h", Units: "u", Index: "i"}, "i=7 aK=1"},
		{`[["a","b"],[1,{"c":2}]]`, mapping.Records{Shape: mapping.Arrays, HeaderFirst: true}, "a=1 b.c=2"},
		{`[[{"n":"A","x":"7","v":1},{"v":2}],[{"v":3}]]`, mapping.Records{FillDown: true}, "n=A,A, x=7,, v=1,2,3"},
	} {
		s, err := read(c.text, c.how)
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, printed(s), c.text)
	}
}

func TestWhatDoesNotFitIsRefused(t *testing.T) {
	arrays := mapping.Records{Path: "/d", Shape: mapping.Arrays, Header: "h", Index: "i", Units: "u"}
	for text, cause := range map[string]string{
		`{"e":[]}`: `found nothing at "/d"`, `{"d":1}`: "a list of arrays", `{"d":[]}`: `no list "h"`,
		`{"h":["a"],"u":[],"i":[],"d":[[1]]}`:                                               "each of the 1 rows",
		`{"h":["a"],"u":[],"i":[0],"d":[[1,2]]}`:                                            "each of the 1 columns",
		`[{"h":["a"],"u":["K"],"i":[0],"d":[[1]]},{"h":["a"],"u":["C"],"i":[0],"d":[[1]]}]`: `the unit "K", as before`,
	} {
		_, err := read(text, arrays)
		require.ErrorContains(t, err, cause, text)
	}
}
