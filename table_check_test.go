package obsjson_test

import (
	"fmt"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// The headers are mostly in no language, so that only the cells can tell.
var csvChecks = map[string]csvReading{
	"a clock in digits": {text: "zz;yy;t\n2026/03/01;0000 UTC;1\n2026/03/01;0100 UTC;2\n",
		rows: "2026-03-01T00:00:00Z {prp:t} 1; 2026-03-01T01:00:00Z {prp:t} 2"},
	"a clock with a point": {text: "zz,yy,t\n2026-03-01,7.30,1\n2026-03-01,13.45,2\n",
		rows: "2026-03-01T07:30:00 {prp:t} 1; 2026-03-01T13:45:00 {prp:t} 2"},
	"a pressure that is a whole number": {text: "date,Pressure at station (hPa)\n2026-03-01,987\n",
		rows: "2026-03-01 {prp:Pressure at station,unit:hPa} 987"},
	"a place with a unit": {text: "date,site (cm),t\n2026-03-01,7,1\n",
		rows: "2026-03-01 {prp:site,unit:cm} 7; 2026-03-01 {prp:t} 1"},
	"the number of a " +
		"station": {text: "xx,zz,t\n101,2026-03-01,1\n102,2026-03-01,2\n101,2026-03-02,3\n102,2026-03-02,4\n",
		rows: "2026-03-01 {prp:t} 101 1; 2026-03-01 {prp:t} 102 2; 2026-03-02 {prp:t} 101 3; 2026-03-02 {prp:t} 102 4",
		note: "CSVReadOptions.Place"},
	"names in brackets": {text: "date,CO(GT),T (2m),G (Wm-2),x [GT],y（mm）\n2026-03-01,1,2,3,4,5\n",
		rows: "2026-03-01 {prp:CO(GT)} 1; 2026-03-01 {prp:T (2m)} 2; 2026-03-01 {prp:G,unit:Wm-2} 3; " +
			"2026-03-01 {prp:x,unit:GT} 4; 2026-03-01 {prp:y,unit:mm} 5"},
	"a code": {text: "date,c,t\n2026-03-01,412W20260301,1\n", rows: "412W20260301 2026-03-01 {prp:t} 1"},
	"the year first, with dots": {text: "zz,t\n24.06.28 23:00,1\n24.06.29 00:00,2\n",
		rows: "2024-06-28T23:00:00 {prp:t} 1; 2024-06-29T00:00:00 {prp:t} 2", note: "through midnight"},
	"the month first": {text: "zz,t\n03/01/2026 23:55,1\n03/02/2026 00:00,2\n",
		rows: "2026-03-01T23:55:00 {prp:t} 1; 2026-03-02T00:00:00 {prp:t} 2"},
	"a compact time with a point": {text: "zz,t\n202603010600.0,1\n", rows: "2026-03-01T06:00:00 {prp:t} 1"},
	"hemispheres": {text: "zz,a,b,c,d,t\n2026-03-01,33.86,S,70.65,W,1\n",
		rows: "2026-03-01 [-70.65,-33.86] {prp:t} 1"},
	"a legend": {text: "TN : Qwe rty (0.1 °C)\n\nzz,TN\n2026-03-01,-10\n",
		rows: "2026-03-01 {prp:TN,unit:0.1 °C} -10"},
	"sentences": {text: "Qwe rty uio -999.\nQwe rty UTC\nzz,t\n2026-03-01 08:00,-999\n",
		rows: "2026-03-01T08:00:00Z {prp:t} null"},
	"repeated names": {text: "date,t,t\n2026-03-01,1,2\n", rows: "2026-03-01 {prp:t} 1; 2026-03-01 {prp:t_2} 2"},
	"a power cut": {text: "zz,t\n2026-03-01,1.5\n2026-03-02,1\x00\x00\x002026-03-03,3\n",
		rows: "2026-03-01 {prp:t} 1.5; 2026-03-03 {prp:t} 3", note: "NUL bytes cut a row short"},
	"the time of a peak": {text: "zz,g,yy\n2026-03-01,9,2026-03-01 14:05\n2026-03-02,7,2026-03-02 03:40\n",
		rows: "2026-03-01 {prp:g} 2026-03-01 14:05 9; 2026-03-02 {prp:g} 2026-03-02 03:40 7"},
	"readings of twelve digits": {text: "date,Wh\n2026-03-01,100000000123\n2026-03-02,100000000456\n",
		rows: "2026-03-01 {prp:Wh} 100000000123; 2026-03-02 {prp:Wh} 100000000456"},
	"a start in the repeated hour": {text: "zz,t\n2026-10-25 02:30,1\n2026-10-25 02:00,2\n2026-10-25 03:00,3\n",
		options: csvOptions{Zone: paris},
		rows: "2026-10-25T02:30:00+02:00 {prp:t} 1; 2026-10-25T02:00:00+01:00 {prp:t} 2; " +
			"2026-10-25T03:00:00+01:00 {prp:t} 3"},
	"one row under comments": {text: "# Logger 7, by the lake\n# set up, tested\nzz,t\n2026-03-01,1\n",
		rows: "2026-03-01 {prp:t} 1"},
	"paths for " +
		"headers": {text: "ActivityStartDate,CharacteristicName,ResultMeasureValue,ResultMeasure/MeasureUnitCode\n" +
		"2026-03-01,Lead,1,ug/l\n", rows: "2026-03-01 {prp:Lead,unit:ug/l} 1"},
	"a date in parts": {text: "aa,bb,cc,t\n2026,2,28,1\n2026,3,1,2\n2026,3,2,3\n",
		rows: "2026-02-28 {prp:t} 1; 2026-03-01 {prp:t} 2; 2026-03-02 {prp:t} 3"},
	"a clock with a word": {text: "zz,yy,t\n2026-03-01,12時,1\n2026-03-01,24時,2\n",
		rows: "2026-03-01T12:00:00 {prp:t} 1; 2026-03-02T00:00:00 {prp:t} 2"},
	"ordinal dots": {text: "zz;t\n14. 3. 2026;1\n15.3.2026.;2\n", rows: "2026-03-14 {prp:t} 1; 2026-03-15 {prp:t} 2"},
	"a point in the clock": {text: "zz;t\n14-03-2026 08.15;1\n14-03-2026 9.00;2\n",
		rows: "2026-03-14T08:15:00 {prp:t} 1; 2026-03-14T09:00:00 {prp:t} 2"},
	"a date with midnight, and a clock": {text: "zz,yy,t\n2026-03-01 00:00:00,08:15,1\n2026-03-01 00:00:00,09:15,2\n",
		rows: "2026-03-01T08:15:00 {prp:t} 1; 2026-03-01T09:15:00 {prp:t} 2"},
	"a footer as wide as the rows": {text: "s;zz;t\nA;2026-03-01;1\nA;2026-03-02;2\nQ w e r t y;;\n",
		rows: "2026-03-01 {prp:t} A 1; 2026-03-02 {prp:t} A 2"},
	"a text that NUL fills up": {text: "zz,s,t\n2026-03-01,A\x00,1\n", rows: `2026-03-01 {prp:t} A\u0000 1`},
	"accents":                  {text: "Año,Mes,Día,Estación,t\n2026,3,1,A,1\n", rows: "2026-03-01 A {prp:t} 1"},
	"degrees and minutes": {text: "zz,a,b,t\n2026-03-01,33°30'S,70°15'W,1\n",
		rows: "2026-03-01 [-70.25,-33.5] {prp:t} 1"},
}

func TestAGuessHoldsInAnyLanguage(t *testing.T) {
	for name, c := range csvChecks {
		t.Run(name, c.check)
	}
}

// numbered joins so many texts, which a format makes of the numbers from 1.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i+1)
	}
	return text.String()
}

func TestPartsOfTheTimeAcrossTheColumns(t *testing.T) {
	for _, c := range []struct {
		text, last string
		rows       int
	}{
		{"aa,Ene,Feb,Mar,Abr,May,Jun,Jul,Ago,Sep,Oct,Nov,Dic\n2026" + numbered(",%d", 12),
			"[[2026-12-01,2027-01-01]] 12", 12},
		{"year,month" + numbered(",d%d", 31) + "\n2026,2" + numbered(",%d", 28) + ",,,", "2026-02-28 28", 28},
		{"zz" + numbered(",H%02d", 24) + "\n2026-03-01 00:00" + numbered(",%d", 24), "2026-03-02T00:00:00 24", 24},
	} {
		o, _ := readCSV(t, c.text, nil)
		require.Equal(t, c.rows, o.Len())
		require.True(t, strings.HasSuffix(table(&o.Ilist), c.last), table(&o.Ilist))
	}
}

func warningsOn(t *testing.T, text string) (all string) {
	t.Helper()
	var notes []obsjson.Note
	readCSV(t, text, &csvOptions{Notes: &notes})
	for _, n := range notes {
		if n.Level == slog.LevelWarn {
			all += n.Message + "\n"
		}
	}
	return all
}

func TestADoubtNamesItsOption(t *testing.T) {
	for text, warning := range map[string]string{
		"zz,t,yy\n2026-03-01,1.5,600\n2026-03-01,2.5,1200\n2026-03-01,1.5,1800\n": `"yy" tells`,
		"date,site,t\n2026-03-01,7,1\n2026-03-02,9,1\n2026-03-03,4,2\n":           "changes as a measurement does",
		"zz,t,xx\n" + numbered("2026-03-%02d,%[1]d.5,10384\n", 12):                `"xx" is read as a property`,
		"zz,t\n24.06.28,1\n24.06.29,2\n24.06.30,3\n": "as ymd they are far more " +
			"regular",
		"time,t\n2603010600,1\n2603010700,2\n": "its " +
			"digits spell a date",
		"time,t\n4000000000,1\n4000000060,2\n": "if " +
			"it counts something else",
		"zz,t\n13/03/55,1\n": "wrong century",
		"zz,aa,bb,t\n" + numbered("2026-03-%02d,47.12345,11.54321,%[1]d\n",
			3): "look like a position",
		"zz,aa,bb,t\n" + numbered("2026-03-%02d,47.1234%[1]d,11.5432%[1]d,%[1]d\n",
			3): "look like a position",
		"zz,lat,lon,h,t\n2026-03-01,33.86,70.65,O,1\n": "looks like a hemisphere",
		"year" + numbered(",x%dx", 12) + "\n2026" +
			numbered(",%d", 12): "for one month",
		"zz" + numbered(",x%d", 31) + "\n2026-03-01" +
			numbered(",%d", 31): "for one day",
		"zz" + numbered(",x%d", 24) + "\n2026-03-01" +
			numbered(",%d", 24): "for one hour",
		"zz,yy,t\n2026-03-01,08:00-09:00,1\n2026-03-01,09:00-10:00,2\n": "a start and an end",
		"zz,a,b,t\n2026-03-01,33.97 S,18.60 O,1\n":                      "looks like a latitude",
		"zz,t\n13/11/2568,1\n":                                          "Gregorian",
		"zz,t\n2026-03-01,0\n2026-03-02,8888\n2026-03-03,3.5\n2026-03-04,8888\n": "may " +
			"stand for no value: 8888",
		"zz,s,aa,bb,t\n" + numbered("2026-03-%02d,A,24.71,46.68,%[1]d\n2026-03-%02[1]d,B,21.49,39.19,1\n",
			5): "look like a position",
	} {
		said := warningsOn(t, text)
		require.Contains(t, said, warning, text)
		require.Contains(t, said, "CSVReadOptions.", text)
	}
}

func TestTheExamplesNeedNoWarning(t *testing.T) {
	for _, name := range []string{"../examples/data/readings.csv", "../examples/data/stations.csv",
		"../examples/data/march.csv", "golden/grid.wide.csv"} {
		require.Empty(t, warningsOn(t, string(fixture(t, name))), name)
	}
}
