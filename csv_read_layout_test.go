package obsjson_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
)

// csvLayouts are tables with more around their rows than one line of names.
var csvLayouts = map[string]csvReading{
	"header behind a mark": {text: "T = warmth, in tenths, checked\n# zz,    T,   U\n\n20260302, 52, 91\n20260303, " +
		"5, 9\n",
		rows: "2026-03-02 {prp:T} 52; 2026-03-02 {prp:U} 91; 2026-03-03 {prp:T} 5; 2026-03-03 {prp:U} 9",
		note: "header: line 2"},
	"header behind a label": {text: "# data_fields: date t\n2026-03-02 1\n", rows: "2026-03-02 {prp:t} 1"},
	"mark as a name": {text: "#,date,t\n7,2026-03-02,1\n", rows: "7 2026-03-02 {prp:t} 1",
		note: `features: "#"`},
	"numbers as names": {text: "station,2025,2026\nA,1,2\n", rows: "A {prp:2025} 1; A {prp:2026} 2"},
	"open quote in the preamble": {text: "the 5\" gauge\n\"moved, in May\ndate,t\n2026-03-02,1\n",
		rows: "2026-03-02 {prp:t} 1"},
	"units row": {text: "zz,t,s\nUTC,[K],1\n2026-03-02 08:00,1,2\n",
		rows: "2026-03-02T08:00:00Z {prp:t,unit:K} 1; 2026-03-02T08:00:00Z {prp:s,unit:1} 2"},
	"row of no units": {text: "date,t\n,-\n2026-03-02,1\n", rows: "2026-03-02 {prp:t} 1"},
	"types row":       {text: "date\tq\n20d\t14n\n2026-03-02\t1\n", rows: "2026-03-02 {prp:q} 1"},
	"types row above": {text: "dateTime,double\nzz,q\n2026-03-02,1\n", rows: "2026-03-02 {prp:q} 1"},
	"rule":            {text: "| date | t |\n|------|---|\n| 2026-03-02 | 1 |\n", rows: "2026-03-02 {prp:t} 1"},
	"logger's rows": {text: "X5,hut\nTIMESTAMP,t\nTS,degC\n,Avg\n2026-03-02,1\n",
		rows: "2026-03-02 {prp:t,unit:degC} 1"},
	"stacked above": {text: ",Hi,Low\nDate,t,t\n2026-03-02,1,2\n",
		rows: "2026-03-02 {prp:Hi t} 1; 2026-03-02 {prp:Low t} 2"},
	"stacked below": {text: "Date,t(C),t(C)\n,,quality\n2026-03-02,1,8\n",
		rows: "2026-03-02 {prp:t,unit:C} 8 1"},
	"spanning cell": {text: "Date,in,\n,aa,bb\n2026-03-02,1,2\n",
		rows: "2026-03-02 {prp:in aa} 1; 2026-03-02 {prp:in bb} 2"},
	"index on its row": {text: "site,P,Q\nkind,t,t\ndate,,\n2026-03-02,1,2\n",
		rows: "2026-03-02 {prp:P t} 1; 2026-03-02 {prp:Q t} 2"},
	"repeated names":        {text: "t,t,t_2\n1,2,3\n", rows: "{prp:t} 1; {prp:t_3} 2; {prp:t_2} 3"},
	"all of a name ignored": {text: "t,t,u\n1,2,3\n", rows: "{prp:u} 3", options: csvOptions{Ignore: []string{"t"}}},
	"serial numbers": {text: "\"t, °C (S/N: 11)\",\"t, °C (S/N: 12)\",h (20396265)\n1,2,3\n",
		rows: "{prp:t (S/N: 11),unit:°C} 1; {prp:t (S/N: 12),unit:°C} 2; {prp:h} 3", note: `"preamble"`},
	"head again": {text: "Hut\ndate,t\n,K\n2026-03-02,1\nHut\ndate,t\n,K\n2026-03-03,2\n",
		rows: "2026-03-02 {prp:t,unit:K} 1; 2026-03-03 {prp:t,unit:K} 2", note: "the header comes again"},
	"aligned": {text: " yyyy mm   t   rain\n         degC    mm\n 2026  3  1.5    20  Provisional\n 2026  4    2   " +
		"---\n",
		rows: "Provisional [[2026-03-01,2026-04-01]] {prp:t,unit:degC} 1.5; Provisional [[2026-03-01,2026-04-01]] " +
			"{prp:rain,unit:mm} 20; " +
			"null [[2026-04-01,2026-05-01]] {prp:t,unit:degC} 2; null [[2026-04-01,2026-05-01]] {prp:rain,unit:mm} " +
			"null"},
	"aligned, with spaces in cells": {text: "Date Time         Air t\n2026-03-02 08:00  1\n",
		rows: "2026-03-02T08:00:00 {prp:Air t} 1"},
	"a clock after its date": {text: "when t\n2026-03-02 08:00 1\n", rows: "2026-03-02T08:00:00 {prp:t} 1"},
	"notes in the margin": {text: "date;t;;note\n2026-03-02;1;;checked\n2026-03-03;2\n",
		rows: "2026-03-02 checked {prp:t} 1; 2026-03-03 null {prp:t} 2", note: "end before the last columns"},

	"keys with colons": {text: "# Site: Hut, upper\n# Lat: 52°24'N, Lon: 110.75 W\n# Elevation (m): 7\n# Time zone: " +
		"UTC-7\n" +
		"# missing_value: -99\ntime,t\n2026-03-02 08:00,-99.0\n",
		rows: "2026-03-02T08:00:00-07:00 {Hut, upper:[-110.75,52.4,7]} {prp:t} null",
		note: "read in -07:00, as the preamble"},
	"keys in cells": {text: "Station;Hut\nBreite;47,5\nLänge;10,25\nHöhe;100 ft\nt units;K\nDatum;t\n13.03.2026;1\n",
		rows: "2026-03-13 {Hut:[10.25,47.5]} {prp:t,unit:K} 1", note: `the place "Hut"`},
	"a small table": {text: "latitude,longitude,utc_offset_seconds,timezone\n" +
		"47,9,3600,Europe/Paris\n\ntime,t\n2026-07-02T08:00,1\n",
		rows: "2026-07-02T08:00:00+01:00 [9,47] {prp:t} 1"},
	"prose": {text: "Location: Lat 51.5 Lon -1.25\nAll times are in GMT.\ntime,t\n2026-03-02 08:00,1\n",
		rows: "2026-03-02T08:00:00Z [-1.25,51.5] {prp:t} 1"},
	"a count is no missing value": {text: "Missing values: 0\ndate,t\n2026-03-02,0\n", rows: "2026-03-02 {prp:t} 0"},
	"two places": {text: "# Site: A\ndate,t\n2026-03-02,1\n# Site: B\n2026-03-03,2\n",
		rows: "2026-03-02 {prp:t} 1; 2026-03-03 {prp:t} 2", note: "more than one place"},
	"one position for two places": {text: "lat: 1\nlon: 2\nsite,t\nA,1\nB,2\n", rows: "A {prp:t} 1; B {prp:t} 2"},
	"a short table above": {text: "from,to\n2020-01-01,2021-01-01\n2021-01-01,2022-01-01\n\ndate,t,u\n" +
		"2026-03-02,1,\n2026-03-03,2,\n2026-03-04,3,\n", options: csvOptions{Ignore: []string{"u"}},
		rows: "2026-03-02 {prp:t} 1; 2026-03-03 {prp:t} 2; 2026-03-04 {prp:t} 3", note: "rows of another table"},
	"no rows below a preamble": {text: "Station,Hut\nLatitude,52\ntime,a,b\n", note: "the table has no rows"},

	"lines by option": {text: "date,t\nzz,level\nlocal,furlongs\n2026-03-02,1\n",
		rows: "2026-03-02 {prp:level,unit:furlongs} 1", options: csvOptions{HeaderLine: 2, UnitsLine: 3}},
	"no header": {text: "Logger 7 export\n2026-03-02,1,2\n", rows: "2026-03-02 {prp:a} 1; 2026-03-02 {prp:b} 2",
		options: csvOptions{Columns: []string{"zz", "a", "b"}}},
	"other names": {text: "x,y\n2026-03-02,1\n", rows: "2026-03-02 {prp:t} 1",
		options: csvOptions{HeaderLine: 1, Columns: []string{"date", "t"}}},
	"comma in a name": {text: "\"a, b\",a,b,c,ab\n1,2,3,4,5\n", rows: "{prp:c} 4; {prp:ab} 5",
		options: csvOptions{Ignore: []string{"a, b", "a,b"}}},
}

func TestCSVLayouts(t *testing.T) { checkReadings(t, csvLayouts) }

func TestLinesThatAreNoRowsAreKept(t *testing.T) {
	o, notes := readCSV(t, "Hut,,\n\ndate,t,preamble\n,K,\n2026-03-02,1,x\n# new battery\n2026-03-03,2,x\n\nt: "+
		"warmth\n", nil)
	require.Equal(t, 2, o.Len())
	require.JSONEq(t, `["Hut",",K"]`, string(o.UserData()["preamble_"]))
	require.JSONEq(t, `["# new battery","t: warmth"]`, string(o.UserData()["comments"]))
	require.Contains(t, notes, `kept as the user data "comments" (2 in all`)
}

func TestOnlyTheFirstRowNeedHaveASerialNumber(t *testing.T) {
	text := "date,t,serial\n2026-03-01,1,0123\n"
	for day := 2; day < 10; day++ {
		text += fmt.Sprintf("2026-03-%02d,1\n", day)
	}
	o, notes := readCSV(t, text, nil)
	require.Equal(t, 9, o.Len())
	require.Contains(t, notes, "(8 in all)")
}

func TestMultiByteEncodings(t *testing.T) {
	for name, known := range map[string]encoding.Encoding{
		"Shift_JIS": japanese.ShiftJIS, "euc-jp": japanese.EUCJP, "ISO-2022-JP": japanese.ISO2022JP,
		"euc-kr": korean.EUCKR, "GBK": simplifiedchinese.GBK, "gb18030": simplifiedchinese.GB18030,
		"hz-gb-2312": simplifiedchinese.HZGB2312, "big5": traditionalchinese.Big5,
	} {
		text, err := known.NewEncoder().String("place,水位\n山,1\n")
		require.NoError(t, err)
		o, _ := readCSV(t, text, &csvOptions{Encoding: name})
		require.Equal(t, "山 {prp:水位} 1", table(&o.Ilist), name)
	}
}

// Whatever stands around a table, and however its columns are named and cut, its rows are the same.
func TestSurroundingsChangeNoRow(t *testing.T) {
	for seed := range uint64(*seeds) / 2 {
		random := rand.New(rand.NewPCG(seed, 0))
		pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
		names := []string{pick("time", "Zeitpunkt", "logged", "zz"), "aa", "bb", "cc"}[:2+random.IntN(3)]
		var rows [][]string
		for day := range 1 + random.IntN([]int{3, 300}[random.IntN(2)]) {
			row := []string{fmt.Sprintf("%d-03-%02dT08:00", 2000+day/28, 1+day%28)}
			for range names[1:] {
				row = append(row, pick("1", "-2.5", "2020", "31.25", "NA"))
			}
			rows = append(rows, row)
		}
		rows[0][1] = "7"
		join := func(separator string, rows ...[]string) (text string) {
			for _, row := range rows {
				text += strings.Join(row, separator) + "\n"
			}
			return text
		}
		want, _ := readCSV(t, join(",", append([]string{"date"}, names[1:]...))+join(",", rows...), nil)

		separator, text := pick(",", ";", "\t", "|", " ", "   "), ""
		for line := range random.IntN([]int{4, 600}[random.IntN(2)]) {
			text += strings.ReplaceAll(fmt.Sprintf(pick("# note %d", "key%d,17", "Setting %d: 2.5", "Sensor %d,ok",
				"Exported,2026-01-01 at step %d", "This is line %d of the terms, which say \"no, never, not ever"),
				line), ",", pick(",", separator)) + "\n"
		}
		if names[0] == "zz" || names[0] == "logged" || random.IntN(2) == 0 {
			text += "\n" // without it, only a known name tells the header from a line such as "Sensor 1,ok"
		}
		text += pick("", "# ") + join(separator, names) + pick("", "\n") + join(separator, rows...) +
			pick("", "\nSource: the town hall, 2026\n", "# end\n")
		got, _ := readCSV(t, text, nil)
		require.Empty(t, got.Ilist.Diff(&want.Ilist, nil), "seed %d: %.2000q", seed, text)
	}
}

func TestSpacesInCellsDoNotOutweighASeparator(t *testing.T) {
	for _, separator := range []string{"\t", ";", ",", "|", " | ", ", "} {
		text := "time~station~level [m]\n2026-01-01 00:01~Gauge 7~0.5\n2026-01-01 00:02~Gauge 8~1.5\n"
		o, _ := readCSV(t, strings.ReplaceAll(text, "~", separator), nil)
		require.Equal(t, "2026-01-01T00:01:00 Gauge 7 {prp:level,unit:m} 0.5; "+
			"2026-01-01T00:02:00 Gauge 8 {prp:level,unit:m} 1.5", table(&o.Ilist), "%q", separator)
	}
	o, _ := readCSV(t, "date\ttemp hum\n2026-01-01\t5.5 80\n2026-01-02\t6.5 81\n", nil)
	require.Contains(t, table(&o.Ilist), "{prp:hum} 81")
}
