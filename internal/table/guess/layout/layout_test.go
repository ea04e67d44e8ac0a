package layout

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/tabletest"
)

func TestFind(t *testing.T) {
	for text, want := range map[string]Layout{
		"time,value\n2026-03-02,1\n": {File: mapping.File{Separator: ",", HeaderLine: 1, NoComments: true},
			Names: []string{"time", "value"}, Origin: Ours},
		"A, b\n# Date;t\n;K\n------\n2026-03-02;1,5\n": {
			File:  mapping.File{Separator: ";", HeaderLine: 2, HeaderMark: "#", UnitsLine: 3, SkipLines: []int{4}},
			Names: []string{"Date", "t"}},
		"Date\tin\t\n\taa\tbb\n2026-03-02\t1\t2\n": {
			File:  mapping.File{Separator: "\t", HeaderLine: 1, MoreHeaderLines: []int{2}},
			Names: []string{"Date", "in aa", "in bb"}},
	} {
		l, err := Find([]byte(text), &Options{Limits: tabletest.Limits()})
		require.NoError(t, err)
		require.Equal(t, want, *l, text)
	}
	l, err := Find([]byte("2026-03-02|1\n2026-03-03|2\n"), &Options{Limits: tabletest.Limits()})
	require.ErrorContains(t, err, "expected a header")
	require.Equal(t, Layout{File: mapping.File{Separator: "|"}, Names: []string{"", ""}}, *l)
}
