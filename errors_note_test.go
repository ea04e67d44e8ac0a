package obsjson_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io"
	"io/fs"
	"log/slog"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// withoutMessages leaves the data of the notes.
func withoutMessages(notes []obsjson.Note) []obsjson.Note {
	for i := range notes {
		notes[i].Message = ""
	}
	return notes
}

func TestANoteHasItsLevelItsPlaceAndItsOption(t *testing.T) {
	var notes []obsjson.Note
	options := &obsjson.CSVReadOptions{Notes: &notes}
	o, texts, err := obsjson.ReadCSV(strings.NewReader("# Hut\ntime,t\n2026-03-02T08:00,3\n2026-03-02T09:00,-9999\n"),
		options)
	require.NoError(t, err)
	require.Len(t, texts, len(notes))
	require.Equal(t, texts[0], notes[0].String())
	require.Equal(t, "warning: "+texts[2], notes[2].String())
	require.Equal(t, []obsjson.Note{{}, {Options: "CSVReadOptions.Zone"},
		{Level: slog.LevelWarn, Options: "CSVReadOptions.Missing", Line: 4, Column: 2}, {}}, withoutMessages(notes))

	notes = nil
	_, _, err = obsjson.ReadJSONRows(strings.NewReader(`{"date":"2026-03-02","t":1} {"date":"2026-03-02","t":2}`),
		options)
	require.NoError(t, err)
	require.Equal(t, obsjson.Note{Level: slog.LevelWarn,
		Options: "CSVReadOptions.Features CSVReadOptions.Time CSVReadOptions.Zone",
		Row:     2},
		withoutMessages(notes)[1])

	notes = nil
	_, err = o.WriteCSV(io.Discard, &obsjson.CSVWriteOptions{Notes: &notes})
	require.NoError(t, err)
	require.Equal(t, []obsjson.Note{{Level: slog.LevelWarn, Pointer: "/preamble"}}, withoutMessages(notes))
}

// An option reaches a message only as a note.Option, which keeps it as data.
func TestNoTextOfTheLibraryNamesAFlagOrAnOption(t *testing.T) {
	naming := regexp.MustCompile(`(^|[ ("])--[a-z]|(Options|Limits|Selection)\.[A-Z]|"obsjson `)
	others := regexp.MustCompile(`^(bench|cmd|examples|internal/note)/|_test\.go$`)
	count := 0
	require.NoError(t, filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".go" || others.MatchString(filepath.ToSlash(path)) {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		ast.Inspect(file, func(n ast.Node) bool {
			if literal, ok := n.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				count++
				require.NotRegexp(t, naming, literal.Value[1:], path)
			}
			return true
		})
		return err
	}))
	require.Greater(t, count, 1000)
}
