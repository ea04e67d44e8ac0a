package lex

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestUnitsGoByAGrammar(t *testing.T) {
	for unit := range strings.SplitSeq("Wm-2|umol/kg|UMOL/KG|µg/m³|W/m^2|umolm-2s-1|0.1 °C|[deg C]|%|%Sat|mS/cm|kWh|"+
		"cells/mL|mg/L as N|1/s|10s deg|degrees_north|m s-1|℃|cfu/100ml|knots", "|") {
		require.True(t, IsUnit(unit), unit)
	}
	for name := range strings.SplitSeq("GT|i|2m|10 min|W20260301|PM|NOx|NA|avg|Sensor 2|dry bulb|m12|", "|") {
		require.False(t, IsUnit(name), name)
	}
	require.Equal(t, "0.1 °C", UnitIn("Lowest (in 0.1 °C) at 2 m (see note)"))
	require.Empty(t, UnitIn("Lowest (see note)"))
}

func TestDatesAndClocks(t *testing.T) {
	for text, want := range map[string]string{
		"2.3.26": "2026-03-02", "2 Mar 2026 8:15 PM": "2026-03-02T20:15:00", "02/03/2026 24:00": "2026-03-03T00:00:00",
		"2. 3. 2026 08.15": "2026-03-02T08:15:00", "02-03-2026 0100 UTC": "2026-03-02T01:00:00Z",
		"2/3/2026 18.15.30": "2026-03-02T18:15:30", "30/02/2026": "", "2/3/2026 25:00": "", "2/3/2026 8.75": "",
	} {
		at, ok := DayFirst.Parser()([]byte(text))
		if require.Equal(t, want != "", ok, text); ok {
			require.Equal(t, want, at.String())
			require.True(t, IsDate([]byte(text)), text)
		}
	}
	for _, cells := range []string{"12 10 20", "12,10,20", "12. 10. 20"} {
		require.False(t, IsDate([]byte(cells)), cells)
	}
}

func TestNumbersWithEitherMark(t *testing.T) {
	for text, want := range map[string][2]string{
		"1,234.5": {"1234.5", ""}, "1.234,5": {"", "1234.5"}, "1,234": {"1234", "1.234"}, "−3": {"-3", "-3"},
		"1,5": {"", "1.5"}, "3-": {},
	} {
		require.Equal(t, want, [2]string{string(AsJSONNumber([]byte(text), '.')),
			string(AsJSONNumber([]byte(text), ','))}, text)
	}
	missing := NewMissing([]string{"-999", "gap"})
	require.True(t, missing.Covers([]byte("gap")) && missing.HasNumber(-999) && !missing.Covers([]byte("999")))
}

func TestDegrees(t *testing.T) {
	for text, want := range map[string]float64{"33°30'S": -33.5, "110.75 W": -110.75, "N52.5": 52.5, "-1,25": -1.25} {
		d, rest, ok := CutDegrees(text)
		require.True(t, ok && rest == "", text)
		require.InDelta(t, want, d.Value, 1e-12)
	}
}

func TestWordsOfAName(t *testing.T) {
	require.Equal(t, []string{"utc", "date", "time", "2"}, Words("UTCDateTime_2"))
	require.True(t, Vocabulary("ab abc c").Has("abc") && !Vocabulary("ab abc c").Has("bc"))
}
