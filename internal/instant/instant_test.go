package instant

import (
	"math/rand/v2"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"
)

func TestAgreesWithTimeOnRandomInstants(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var reader, writer Run
	var seconds int64
	for range 300_000 {
		if seconds += random.Int64N(20_000); random.IntN(10) == 0 {
			seconds = minSec + 86400 + random.Int64N(maxSec-minSec-1e8)
		}
		want := time.Unix(seconds, 0).UTC()
		if random.IntN(4) == 0 {
			want = want.Add(time.Duration(random.IntN(1e9) / 1000 * random.IntN(1001))).In(time.FixedZone("",
				60*(random.IntN(2879)-1439)))
		}
		text := want.Format(time.RFC3339Nano)
		at, fits := FromTime(want)
		parsed, match := Parse(text)
		inRun, _ := reader.Parse([]byte(text))
		if !fits || match != Exact || parsed != at || inRun != at || at.String() != text ||
			string(writer.Append(make([]byte, 0, 40), at)) != text ||
			at.Time().Format(time.RFC3339Nano) != text {
			t.Fatalf("%s: got %+v, %+v and %+v", text, at, parsed, inRun)
		}
	}
}

func TestEveryDayOfTheCalendar(t *testing.T) {
	for day := time.Unix(minSec, 0).UTC(); day.Year() < 10000; day = day.Add(24 * time.Hour) {
		text := day.Format(time.DateOnly)
		if at, match := Parse(text); match != Exact || at.Sec != day.Unix() || at.String() != text {
			t.Fatalf("%s: got %v at %d", text, at, at.Sec)
		}
	}
}

func TestSpellings(t *testing.T) {
	for text, want := range map[string]string{
		"2026-03-02 08:15": "2026-03-02T08:15:00", "2026-03-02t08:15z": "2026-03-02T08:15:00Z",
		"2026-03-02T08:15:00-00:00":    "2026-03-02T08:15:00Z",
		"2026-03-02T08:15:00.500+0530": "2026-03-02T08:15:00.5+05:30",
		"2015-07-01T01:59:60.25+02":    "2015-07-01T01:59:60.25+02:00",
	} {
		at, match := Parse(text)
		require.Equal(t, Exact, match)
		require.Equal(t, want, at.String())
	}
	for _, text := range []string{"2023-02-29", "1900-02-29", "2026-04-31", "2026-13-01", "2026-03-02T24:00",
		"2026-03-02T08", "2026-03-02T08:15:61",
		"2026-03-02T08:15:00.", "2026-03-02T08:15:00+24:00", "2026-03-02T08:15:00 CET", "2026-03-2T08:15"} {
		_, match := Parse(text)
		require.Equal(t, None, match, text)
		require.True(t, LooksLikeDate(text), text)
	}
	require.False(t, LooksLikeDate("2026-03-02 morning"))
}

func TestLeapSecondFallsBetweenItsNeighbours(t *testing.T) {
	var previous Instant
	for _, text := range []string{"2015-06-30T23:59:59.9Z", "2015-06-30T23:59:60Z", "2015-06-30T23:59:60.9Z",
		"2015-07-01", "2015-07-01T00:00:00.1"} {
		at, _ := Parse(text)
		require.Negative(t, previous.Compare(at), text)
		previous = at
	}
}

func TestFromEpochKeepsTheDecimalFraction(t *testing.T) {
	for seconds, want := range map[float64]string{1772438400.3: "2026-03-02T08:00:00.3Z",
		-0.25: "1969-12-31T23:59:59.75Z", 1e-12: "1970-01-01T00:00:00Z"} {
		at, ok := FromEpoch(seconds)
		require.True(t, ok)
		require.Equal(t, want, at.String())
	}
	_, ok := FromEpoch(maxSec + 1)
	require.False(t, ok)
}

func TestARunReadsEachTextAsParseDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from ...string) string { return from[random.IntN(len(from))*random.IntN(2)] }
	var run Run
	for range 100_000 {
		text := pick("2026-03-02", "2026-03-03", "2026-02-30") + pick("T", " ", "t", "_") +
			pick("08:15:00", "23:59:59", "23:59:60", "24:00:00", "08:15", "08:15+01", "08-15-00") +
			pick("+01:00", "+02:00", "Z", "", "+0100", ".5Z", ".6Z", ".5+01:00", "Z\x00", "+01:0x")
		at, match := Parse(text)
		inRun, runMatch := run.Parse([]byte(text))
		require.True(t, runMatch == match && (match == None || inRun == at), text)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"2026-03-02T08:15:00Z", "2026-03-02", "0000-01-01 00:00+0100",
		"2015-06-30T23:59:60.123456789123-11:30"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		at, match := Parse(text)
		var run Run
		run.Parse([]byte("2026-03-02T00:00:00Z"))
		inRun, runMatch := run.Parse([]byte(text))
		require.True(t, runMatch == match && (match == None || inRun == at))
		// The time package also takes a decimal comma, a one-digit hour, and offsets of 24 hours or 60 minutes.
		want, err := time.Parse(time.RFC3339Nano, text)
		if err == nil && text[13] == ':' && !strings.Contains(text, ",") && !strings.HasSuffix(text, ":60") &&
			text[len(text)-5:len(text)-2] != "24:" {
			require.NotEqual(t, None, match)
			require.True(t, want.Equal(at.Time()))
		}
		if match != None {
			again, _ := Parse(at.String())
			require.Equal(t, at, again)
		}
	})
}

// Around every change of the clocks in some awkward zones, a day starts with the first moment of its date.
func TestStartOfDay(t *testing.T) {
	for _, name := range []string{"Europe/Paris", "America/Sao_Paulo", "America/Havana", "Australia/Lord_Howe",
		"Asia/Beirut"} {
		zone, err := time.LoadLocation(name)
		require.NoError(t, err)
		for day := range 20 * 365 {
			want := time.Date(2000, 1, 1+day, 0, 0, 0, 0, time.UTC).Day()
			start := StartOfDay(2000, 1, 1+day, zone)
			if start.Day() != want || start.Add(-time.Second).Day() == want {
				t.Fatalf("%s: day %d starts at %v", name, day, start)
			}
		}
	}
}
