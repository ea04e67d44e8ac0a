package preamble

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

func TestAValueIsFoundBesideBelowOrAfter(t *testing.T) {
	var remarks []sheet.Remark
	for i, text := range strings.Split("# Site: Hill, north\nLat;47,5\nId;Height\n7;12\n\nGaps are -99.\nK: 1\nK = "+
		"2\nU:\nm", "\n") {
		remarks = append(remarks, sheet.Remark{Line: i + 1, Text: text})
	}
	lines := Of(';', remarks)
	for fact, want := range map[mapping.Fact][]string{
		{Key: "Site"}: {"Hill, north"}, {Key: "Lat"}: {"47,5"}, {Below: "Height"}: {"12"},
		{After: "Gaps are"}: {"-99."},
		{Key: "K"}:          {"1", "2"}, {Key: "U"}: {"m"}, {Constant: "x"}: {"x"}, {Key: "site"}: nil,
		{After: "aps"}: nil,
	} {
		require.Equal(t, want, lines.Find(&fact), fact)
	}
}

func TestAValueIsReadForItsUse(t *testing.T) {
	west := &mapping.Fact{Key: "k", Scale: "-1"}
	require.Equal(t, []float64{-8.5, 3}, Distinct(west, []string{"8.5", "8,50", "3 E", "far", "400"}, Longitude))
	require.Equal(t, []float64{12}, Distinct(west, []string{"12 m", "40 ft"}, Altitude))
	require.Equal(t, []string{"-99"}, Missing(&mapping.Fact{After: "are"}, "-99. See below"))
	require.Equal(t, []string{"mm", "K"}, Distinct(west, []string{"Rain of the day (mm)", "[K]"}, Unit))
}
