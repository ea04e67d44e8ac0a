package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/sample"
)

func requireFits(t *testing.T, text string) {
	t.Helper()
	for line := range strings.Lines(text) {
		require.LessOrEqual(t, displayWidth(strings.TrimSuffix(line, "\n")), 80, line)
		require.Equal(t, strings.TrimSuffix(line, "\n"), harmless(strings.TrimSuffix(line, "\n")))
	}
}

func TestSummaryOfAGrid(t *testing.T) {
	const grid = `{"type":"observation","name":"spring",
		"datation":["2026-03-01","2026-03-02","2026-03-03","2026-03-05"],
		"location":[{"Lyon":[4.8,45.7]},{"Bron":[4.9,45.7]}],"property":[{"prp":"t","unit":"K"},{"prp":"sky"}],
		"result":[1,"clear",5,null, 8,"fog",null,null, 4.5,"clear",5,null, 1,{"<":1},5,null]}`
	const want = `standard input: 16 rows
  name          spring
  datation      2026-03-01 to 2026-03-05
                4 times, every day, 1 step absent
  location      Lyon, Bron
                longitude 4.8 to 4.9, latitude 45.7

  property  unit  location  count  missing  min  max
  t         K     Lyon          4       0%    1    8  ▁█▅ ▁
  t         K     Bron          3      25%    5    5  ▄ ▄ ▄
  sky             Lyon          4       0%
    not numbers (4): clear, fog, < 1
  sky             Bron          0     100%
`
	require.Equal(t, outcome{stdout: want}, invoke(grid, "summary"))
	require.Contains(t, invoke(invoke(grid, "convert", "--prune").stdout, "summary").stdout,
		"3      25%    5    5  ▄ ▄ ▄")
}

// readings is a table with a line for each of some minutes since the start of 2026.
func readings(count int, line func(i int) (minute int, rest string)) string {
	text := ""
	for i := range count {
		minute, rest := line(i)
		text += time.Date(2026, 1, 1, 0, minute, 0, 0, time.UTC).Format(time.RFC3339) + "," + rest + "\n"
	}
	return text
}

func TestSummaryFindsTheSeries(t *testing.T) {
	for _, c := range []struct{ name, input, flags, want string }{
		{"stations on their own clocks", "time,site,t\n" + readings(20, func(i int) (int, string) {
			return 30 * i, fmt.Sprint("s", i%2, ",1")
		}), "", `every 30 minutes(?s:.*)s0 +10 +0% .*\n.*s1 +10 +0% `},
		{"a slow station that stops", "time,site,t\n" +
			readings(20, func(i int) (int, string) { return 10 * i, "fast,1" }) +
			readings(5, func(i int) (int, string) { return 20 * i, "slow,1" }), "", `slow +5 +50% `},
		{"a flag", "time,quality,t\n" + readings(9, func(i int) (int, string) {
			return i * i, fmt.Sprint("q", i%2, ",", i)
		}), "", `uneven steps of about 9 minutes\n  quality +q0, q1\n\n.*\n  t +9 +0% +0 +8  ▁.*█\n$`},
		{"depths", "time,layer,t\n" + readings(4,
			func(i int) (int, string) { return i / 2, fmt.Sprint("z", i%2, ",1") }),
			"", `t +z0 +2 .*\n  t +z1 +2 `},
		{"a track", "time,lon,lat,t\n" + readings(9, func(i int) (int, string) { return i, fmt.Sprint(i, ",5,1") }),
			"", `9 positions\n +longitude 0 to 8, latitude 5\n\n.*\n  t +9 .*\n$`},
		{"too many places", "time,site,t\n" +
			readings(2000, func(i int) (int, string) { return 0, fmt.Sprint("s", i, ",1") }),
			"", `and 1,9\d\d more\n(?s:.*)t +2,000 .*\n  Each series takes all values of location together`},
		{"too many properties", "a,b,c\n1,2,3\n", "--limit=2", `  b .*\n  … and 1 more series`},
		{"months", "date,t\n2026-01-01,1\n2026-02-01,1\n2026-03-01,1\n2026-06-01,1\n", "",
			"every month, 2 steps absent"},
		{"years", "date,t\n2023-01-01,1\n2024-01-01,1\n2025-01-01,1\n", "", "every year\n"},
		{"ages", "date,t\n1000-01-01,1\n1500-01-01,2\n2000-01-01,3\n", "", "centuries apart(?s:.*)▁▅█"},
		{"a list of stations", "station,lon,lat\np,1,2\nq,3,4\n", "", "0 rows\n  location +p, q\n"},
		{"an Ilist", ilist, "", `\n  name +雨, "b`},
		{"an unused time", `{"type":"observation","datation":["2026-03-01","2026-03-02"],"result":1,"index":[[1]]}`, "",
			"datation +2026-03-02\n\n"},
		{"a stream", pair + pair, "", `4 rows in 2 documents`},
	} {
		got := invoke(c.input, strings.Fields("summary "+c.flags)...)
		require.Zero(t, got.status, "%s: %+v", c.name, got)
		require.Regexp(t, c.want, got.stdout, c.name)
		requireFits(t, got.stdout)
	}
}

func TestAnySummaryFitsATerminal(t *testing.T) {
	long := strings.Repeat(`東京\u001b`, 50)
	inputs := []string{ilist, measure, `{"type":"observation"}`, `{"type":"observation","name":"` + long +
		`","datation":["0001-01-01","noon"],"location":["` + long + `","a\nb"],"property":{"prp":"` + long +
		`","unit":"` + long + `"},"order":["datation","location","property","` + long + `"],"` + long +
		`":[1,2],"result":[1e308,-1e308,-1e308,5e-324,"` + long + `",1,null,[2]]}`}
	for seed := range 300 {
		s := sample.New(seed)
		o, err := s.Observation(s.Table())
		if seed%3 == 0 {
			o, err = s.Readings(200)
		}
		require.NoError(t, err)
		data, err := o.MarshalCBOR()
		require.NoError(t, err)
		inputs = append(inputs, string(data))
	}
	for _, input := range inputs {
		got := invoke(input, "summary")
		require.Zero(t, got.status, "%s: %+v", input, got)
		require.Contains(t, got.stdout, " row")
		requireFits(t, got.stdout)
	}
}

func TestFiguresAreNotRoundedToALie(t *testing.T) {
	require.Equal(t, []string{"<0.1%", "99.9%", "33.3%"},
		[]string{spellShare(1, 5000), spellShare(49999, 50000), spellShare(1, 3)})
	require.Equal(t, []string{"1e-07", "-0.1235", "123456789", "1.23e+12"},
		[]string{spellNumber(1e-7), spellNumber(-0.123456), spellNumber(123456789.4), spellNumber(1234e9)})
}
