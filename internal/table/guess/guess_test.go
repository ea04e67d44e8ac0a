package guess

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/tabletest"
)

func rolesOf(t *testing.T, text string, options Options) (string, error) {
	t.Helper()
	options.Limits, options.IsReserved = tabletest.Limits(), func(string) bool { return false }
	r, err := Table(tabletest.Sheet(t, text), new(layout.Layout), &options, nil)
	var roles []string
	for _, c := range r.Mapping.Columns {
		roles = append(roles, string(c.Role))
	}
	return strings.Join(roles, " "), err
}

func TestRoles(t *testing.T) {
	for text, want := range map[string]string{
		"Date,Station,Lon,Lat,temp [°C],tag-id\n2026-03-13,Lyon,4.8,45.7,7.25,012": "time place longitude latitude " +
			"measurement feature",
		"a,b,c,reading\n2026-03-13,humidity,%,80":     "time property unit value",
		"a,b,c\n2026-03-13,0600,1\n2026-03-13,1800,2": "time clock measurement",
		"a,b,c\n2026-03-13,0600,1\n2026-03-14,1800,2": "time feature measurement",
	} {
		roles, err := rolesOf(t, text, Options{})
		require.NoError(t, err)
		require.Equal(t, want, roles, text)
	}
}

func TestAnOptionIsNeverThoughtOverAgain(t *testing.T) {
	roles, err := rolesOf(t, "a,b,c (hPa),d\n2026-03-13,0600,987,1\n2026-03-13,1800,988,2",
		Options{Features: []string{"b"}, Place: "c"})
	require.NoError(t, err)
	require.Equal(t, "time feature place measurement", roles)
}

func TestARefusalLeavesADraft(t *testing.T) {
	roles, err := rolesOf(t, "date,lon,t\n2026-03-13,1,2", Options{})
	require.ErrorContains(t, err, "no latitude")
	require.Equal(t, "time feature measurement", roles)
}
