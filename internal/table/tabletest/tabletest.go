// Package tabletest makes sheets and mappings for the tests of the packages beside it.
package tabletest

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/delimited"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// Limits returns the default ones.
func Limits() syntax.Limits { return (*syntax.Limits)(nil).Resolved() }

// Sheet cuts a text with commas, whose first line is the header.
func Sheet(t *testing.T, text string) *sheet.Sheet {
	t.Helper()
	head, err := delimited.Open([]byte(text), &mapping.File{Separator: ",", HeaderLine: 1}, nil, Limits())
	require.NoError(t, err)
	s, err := head.Rows(nil)
	require.NoError(t, err)
	return s
}

// Mapping gives each column of a sheet the members of a JSON object, in order.
func Mapping(t *testing.T, s *sheet.Sheet, members ...string) *mapping.Mapping {
	t.Helper()
	text := []byte(`{"version":1,"columns":[`)
	for i, c := range s.Columns {
		text = syntax.AppendString(append(text, `,{"header":`[1-min(i, 1):]...), c.Header)
		text = append(text, ","+members[i]+"}"...)
	}
	m, err := mapping.Parse(append(text, "]}"...))
	require.NoError(t, err)
	return m
}
