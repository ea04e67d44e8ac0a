package obsjson_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// layers gives the starts of file names, from the bottom up, as docs/architecture.md has them.
var layers = [][]string{
	{"doc", "errors", "reserved"},
	{"esvalue"},
	{"ilist", "index", "observation"},
	{"op_"},
	{"decode", "encode", "cbor", "stream", "sql", "table_", "csv_", "json_rows", "geojson", "structs"},
}

func layerOf(file string) int {
	return slices.IndexFunc(layers, func(starts []string) bool {
		return slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(file, start) })
	})
}

func TestNoFileRefersToALayerAboveIt(t *testing.T) {
	names, err := filepath.Glob("*.go")
	require.NoError(t, err)
	positions := token.NewFileSet()
	var files []*ast.File
	for _, name := range slices.DeleteFunc(names,
		func(name string) bool { return strings.HasSuffix(name, "_test.go") }) {
		require.GreaterOrEqual(t, layerOf(name), 0, "%s is of no family", name)
		file, err := parser.ParseFile(positions, name, nil, 0)
		require.NoError(t, err)
		files = append(files, file)
	}
	// Only the package's own names matter, so imports are left unresolved and their errors ignored.
	uses := map[*ast.Ident]types.Object{}
	own, _ := (&types.Config{Error: func(error) {}}).Check("obsjson", positions, files, &types.Info{Uses: uses})
	acrossFiles := 0
	for name, object := range uses {
		from, to := positions.Position(name.Pos()), positions.Position(object.Pos())
		if object.Pkg() == own && from.Filename != to.Filename {
			acrossFiles++
			if layerOf(to.Filename) > layerOf(from.Filename) {
				t.Errorf("%v refers to %s in %s", from, name, to.Filename)
			}
		}
	}
	require.Greater(t, acrossFiles, 1000)
}
