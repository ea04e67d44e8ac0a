package note_test

import (
	"log/slog"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/note"
)

func TestANoteThatComesAgainIsCounted(t *testing.T) {
	for isByFormat, want := range map[bool][]string{false: {"odd 1 (2 times)", "odd 2"},
		true: {"odd 1 (3 such cases)"}} {
		c := note.Collector{ByFormat: isByFormat}
		for _, n := range []int{1, 2, 1} {
			c.Notef("odd %d", n)
		}
		require.Equal(t, want, note.Texts(note.List[note.Note](&c), nil))
	}
}

func TestOptionsAndPlacesAreKeptAsData(t *testing.T) {
	var first, second note.Collector
	second.At(note.Place{Offset: 7}).Warnf("%s; %s or %s", "Limits.MaxDepth", note.Phrasef("use %s", note.Lon),
		note.Lat)
	first.Append(&second)
	first.Locate(func(offset int) string { return map[int]string{7: "/a"}[offset] })
	var data []note.Note
	note.Texts(note.List[note.Note](&first), &data)
	require.Equal(t, []note.Note{{Level: slog.LevelWarn, Options: "CSVReadOptions.Lon CSVReadOptions.Lat",
		Pointer: "/a",
		Message: "Limits.MaxDepth; use CSVReadOptions.Lon or CSVReadOptions.Lat"}}, data)
}
