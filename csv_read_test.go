package obsjson_test

import (
	"errors"
	"strings"
	"testing"
	"testing/iotest"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

type csvOptions = obsjson.CSVReadOptions

func readCSV(t *testing.T, text string, options *csvOptions) (*obsjson.Observation, string) {
	t.Helper()
	o, notes, err := obsjson.ReadCSV(iotest.OneByteReader(strings.NewReader(text)), options)
	require.NoError(t, err, "%q", text)
	requireMappingHolds(t, obsjson.ReadCSV, []byte(text), options)
	return o, strings.Join(notes, "\n")
}

var paris = func() *time.Location {
	location, err := time.LoadLocation("Europe/Paris")
	if err != nil {
		panic(err)
	}
	return location
}()

// csvReading is a table, its rows as the function table prints them, and a part of its notes.
type csvReading struct {
	text, rows, note string
	options          csvOptions
}

func (c *csvReading) check(t *testing.T) {
	t.Helper()
	o, notes := readCSV(t, c.text, &c.options)
	require.Equal(t, c.rows, table(&o.Ilist), c.text)
	require.Contains(t, notes, c.note, c.text)
	requireRoundTrips(t, o)
}

var csvReadings = []csvReading{
	{text: "Site,Date.UTC,Parameter,UNIT,Value,country\nA,2026-03-02 08:00:00+01:00,no2,ppb,-4.5,NA\n" +
		"B,2026-03-02,o3,,,FR\n",
		rows: "NA 2026-03-02T08:00:00+01:00 A {prp:no2,unit:ppb} -4.5; FR 2026-03-02 B {prp:o3} null",
		note: `long table; time: "Date.UTC"; place: "Site"`},
	{text: "timestamp,Long,LAT,alt (m),t [°C],rh (%),sensor,ok,cell,tag-id\n" +
		"2026-03-02T08:00Z,4.5,45,170,NaN,80,a,TRUE,01,7\n",
		rows: "01 2026-03-02T08:00:00Z [4.5,45,170] true {prp:t,unit:°C} a 7 null; 01 2026-03-02T08:00:00Z " +
			"[4.5,45,170] true {prp:rh,unit:%} a 7 80", note: `the feature is "sensor_"`},
	{text: "Longitude (°W),Latitude (°S),place,value\n4,5,,1\n,,q,2\n,,,3\n", rows: "[-4,-5] 1; q 2; null 3",
		note: "no column was taken for the time"},
	{text: "station,lat,lon\na,1,2\nb,3,4\n", rows: "", note: "lists places but no measurement"},
	{text: "time,value\n", rows: "", note: "no rows"},
	{text: ",value,depth,remark\n0,good,1.5,NA\n1,n.d.,+2,7 days\n", rows: "0 1.5 null good; 1 2 7 days n.d.",
		note: `"column_1"`},
	{text: "time,Value (mm)\n2026-03-02/2026-03-09,123456789012345678901\n",
		rows: "[[2026-03-02,2026-03-09]] {prp:Value,unit:mm} 123456789012345678901"},
	{text: "a;b;c;d\n\"1.234,5\";45,764;1 200;−3e2\n",
		rows: "{prp:a} 1234.5; {prp:b} 45.764; {prp:c} 1200; {prp:d} -300"},
	{text: "value\n\"1,234\"\n\"1,234.5\"\n.5\n", rows: "1234; 1234.5; 0.5"},
	{text: "value\n\"1,234\"\n", rows: "1.234", options: csvOptions{Decimal: ','}},
	{text: "a b\n-999.0 x\n7 ?\n", rows: "x {prp:a} null; null {prp:a} 7",
		options: csvOptions{Separator: ' ', Missing: []string{"-999", "?"}}},
	{text: "when,x,y,z,who,what,in,v,junk,n\n2026-03-02,1,2,3,p,t,K,4,j,5\n",
		rows: "2026-03-02 {p:[1,2,3]} 5 {prp:t,unit:K} 4", note: `ignored: "junk"`, options: csvOptions{
			Time: []string{"WHEN"}, Lon: "x", Lat: "y", Alt: "z", Place: "who", Property: "what", Unit: "in",
			Value:  "v",
			Ignore: []string{"junk"}, Features: []string{"n"}}},
	{text: "value,depth\n1,2\n", rows: "2 {prp:value} 1", options: csvOptions{Wide: true, Features: []string{"depth"}}},
	{text: "place,value\n\xcc\xe8\xf0,1\n", rows: "Мир 1", options: csvOptions{Encoding: "CP1251"}},
	{text: "year,month,day,hour,t\n2026,3,2,8,1\n", rows: "2026-03-02T08:00:00 {prp:t} 1", note: "without a zone"},
	{text: "year,month,day,hour,minute,t\n2026,7,2,8,5,1\n", rows: "2026-07-02T08:05:00+02:00 {prp:t} 1",
		options: csvOptions{Zone: paris}},
	{text: "Time,Date,t\n8:05 PM,3/13/26,1\n", rows: "2026-03-13T20:05:00 {prp:t} 1"},
	{text: "date,hour,t\n2026-03-02,24,1\n2026-03-02,7,2\n",
		rows: "2026-03-03T00:00:00 {prp:t} 1; 2026-03-02T07:00:00 {prp:t} 2"},
	{text: "date;heure;t\n13/03/2026;08:05;1,5\n", rows: "2026-03-13T08:05:00 {prp:t} 1.5"},
	{text: "date,time,t\n20260302,930,1\n", rows: "2026-03-02T09:30:00 {prp:t} 1"},
	{text: "date,value\n02/03/2026,1\n", rows: "2026-02-03 1", options: csvOptions{TimeLayout: "mdy"}},
	{text: "date,value\n061 2026,1\n", rows: "2026-03-02 1", options: csvOptions{TimeLayout: "002 2006"}},
	{text: "date,value\n2026 03 02 08h15 +0100,1\n", rows: "2026-03-02T08:15:00+01:00 1",
		options: csvOptions{TimeLayout: "2006 01 02 15h04 -0700"}},
	{text: "time,value\n60,1\n", rows: "1970-01-01T00:01:00Z 1", options: csvOptions{TimeLayout: "unix"}},
	{text: "time,value\n1500,1\n", rows: "1970-01-01T00:00:01.5Z 1", options: csvOptions{TimeLayout: "unixms"}},
}

func TestCSVReadings(t *testing.T) {
	for _, c := range csvReadings {
		c.check(t)
	}
}

func checkReadings(t *testing.T, readings map[string]csvReading) {
	for name, c := range readings {
		t.Run(name, c.check)
	}
}

func TestCSVDateSpellings(t *testing.T) {
	for cell, want := range map[string]string{
		"13/03/2026 8:05": "2026-03-13T08:05:00", "03-13-2026 12:05:09 am": "2026-03-13T00:05:09",
		"02.03.2026 08:05:09,25": "2026-03-02T08:05:09.25",
		"2026/3/2":               "2026-03-02", "03/03/2026": "2026-03-03", "2-Mar-26": "2026-03-02",
		"March 2, 2026":                 "2026-03-02",
		"20260302T080509Z":              "2026-03-02T08:05:09Z",
		"Mon, 02 Mar 2026 08:05:09 GMT": "2026-03-02T08:05:09Z",
		"2026-03-02 08:05:09 +0100":     "2026-03-02T08:05:09+01:00", "20260302080509": "2026-03-02T08:05:09",
		"2026-03-02 08:05:09 UTC": "2026-03-02T08:05:09Z", "1772438709": "2026-03-02T08:05:09Z",
		"202603020805": "2026-03-02T08:05:00", "2026030208": "2026-03-02T08:00:00",
		"20260302:0805":       "2026-03-02T08:05:00",
		"13/03/2026 18.05.09": "2026-03-13T18:05:09", "2026-03-02 7 PM": "2026-03-02T19:00:00",
		"2026:03:02 08:05:09": "2026-03-02T08:05:09", "2026年3月2日": "2026-03-02", "2026-061": "2026-03-02",
		"3/13/2026 8:05 p EDT": "2026-03-13T20:05:00-04:00", "2026-03-02 08h05 GMT+2": "2026-03-02T08:05:00+02:00",
		"2026-02": "[[2026-02-01,2026-03-01]]", "Dec 2026": "[[2026-12-01,2027-01-01]]",
		"1772438709250":        "2026-03-02T08:05:09.25Z",
		"1772438709.123456789": "2026-03-02T08:05:09.123456789Z",
	} {
		o, _ := readCSV(t, "time;value\n"+cell+";1\n", nil)
		require.Equal(t, want+" 1", table(&o.Ilist), cell)
	}
}

func TestCSVAsPeopleSaveIt(t *testing.T) {
	const clean = "time,station,temp,rain\n2026-03-02,Béziers,7.25,\n2026-03-13,Béziers,-1,0.4\n"
	want, _ := readCSV(t, clean, nil)
	require.Equal(t, 4, want.Len())
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"byte-order mark":  "\ufeff" + clean,
		"UTF-16 with tabs": string(inUTF16("\ufeff"+swap(",", "\t"), false)),
		"Windows-1252":     swap("é", "\xe9"),
		"split accents":    swap("é", "e\u0301"),
		"CRLF":             swap("\n", "\r\n"),
		"CR":               swap("\n", "\r"),
		"no last line end": strings.TrimSpace(clean),
		"decimal commas":   swap(",", ";", ".", ","),
		"bars":             swap(",", "|"),
		"sep line":         "sep=!\r\n" + swap(",", "!"),
		"title lines":      "Weather, by day\nStation,Béziers\nExported,2026-04-01,,\n\n" + clean,
		"header again": clean[:strings.LastIndex(clean, "2026")] + "\ufeff" + strings.Replace(clean,
			"2026-03-02,Béziers,7.25,\n", "", 1),
		"footer":         clean + "\nSource: the town hall\n",
		"group names":    "when,where,air,air\n" + clean,
		"blank rows":     swap("\n", "\n\n,,,\n  \n"),
		"padding":        swap(",", " , ", "Béziers", ` " Béziers" `),
		"last separator": swap("\n", ",\n"),
		"NA":             swap(",\n", ",NA\n"),
		"day first":      swap("2026-03-02", "02/03/2026", "2026-03-13", "13/03/2026"),
		"month first":    swap("2026-03-02", "3/2/2026", "2026-03-13", "3/13/2026"),
	} {
		got, _ := readCSV(t, text, nil)
		require.Empty(t, got.Ilist.Diff(&want.Ilist, nil), name)
	}
}

var csvRefusals = []struct {
	text         string
	line, column int
	cause        string
	options      csvOptions
}{
	{text: "date,t\n01/01/2022,1\n02/08/2022,2\n", line: 3, column: 1,
		cause: `in "date", found "02/08/2022": no date in the column tells whether that is dmy or mdy; give the ` +
			`layout (CSVReadOptions.TimeLayout)`},
	{text: "date,t\n13/01/2022,1\n01/13/2022,2\n", line: 3, column: 1, cause: "like the others"},
	{text: "date,t\n2022-02-30,1\n", line: 2, column: 1, cause: "like the others"},
	{text: "date,t\n17724387091,1\n", line: 2, column: 1, cause: "milliseconds"},
	{text: "date,t\n1772438709,1\n1772438709000,1\n", line: 3, column: 1, cause: "like the others"},
	{text: "date,t\n44775,1\n", line: 2, column: 1, cause: "Options.TimeLayout"},
	{text: "date,t\n2022-08-02 10:00 CET,1\n", line: 2, column: 1, cause: "like the others",
		options: csvOptions{TimeLayout: "2006-01-02 15:04 MST"}},
	{text: "date,t\n2022-08-02/2022-08-01,1\n", line: 2, column: 1, cause: "ends before"},
	{text: "year,month,day,t\n2022,13,1,1\n", line: 2, column: 1, cause: `makes "2022-13-01"`},
	{text: "date,t\n2022-08-02,1\n,2\n", line: 3, column: 1, cause: "never given one by default"},
	{text: "date,t\n2026-10-25 02:30,1\n", line: 2, column: 1, cause: "occurs 2 times",
		options: csvOptions{Zone: paris}},
	{text: "date,t\n2026-03-29 02:30,1\n", line: 2, column: 1, cause: "occurs 0 times",
		options: csvOptions{Zone: paris}},
	{text: "date,flow\n2022-08-02,12\n2022-08-03,\"1,234\"\n", line: 3, column: 2,
		cause: `in "flow", found "1,234": it is unclear whether that marks decimals or thousands; name the decimal ` +
			`mark (CSVReadOptions.Decimal)`},
	{text: "a;b\n1,5;1.234\n", line: 2, column: 2, cause: "Options.Decimal"},
	{text: "a,t\nx,(1)\ny,<2\nz,3\n", line: 2, column: 2, cause: "expected a number"},
	{text: "value\n1e999\n", line: 2, column: 1, cause: "beyond the range"},
	{text: "lon,lat,value\n1,,2\n", line: 2, column: 2, cause: "expected a latitude"},
	{text: "lon,lat,value\n45,120,2\n", line: 2, column: 2, cause: "up to ±90"},
	{text: "property,value\nt,1\n,2\n", line: 3, column: 1, cause: "name of a property"},
	{text: "location:json,value\n[1],2\n", line: 2, column: 1, cause: "a position"},
	{text: "x:property\n1\n", line: 1, column: 1, cause: "no property"},
	{text: "time,timestamp,t\n2022-08-02 10:00,2022-08-02 10:07,1\n", line: 2, column: 2,
		cause: `the time in "timestamp" is 2022-08-02T10:07:00, but in "time" it is 2022-08-02T10:00:00; choose ` +
			`(CSVReadOptions.Time)`},
	{text: "Date,Year,Month,Day,t\n2022-08-02,2022,8,3,1\n", line: 2, column: 2, cause: "Options.Time"},
	{text: "When,t\nUTC,K\n44775.5,1\n", line: 3, column: 1, cause: "Options.TimeLayout excel"},
	{text: "date,t\n60,1\n", line: 2, column: 1, cause: "like the others", options: csvOptions{TimeLayout: "excel"}},
	{text: "date,t\n2026-10-25 01:30,1\n2026-10-25 02:30,1\n2026-10-25 03:30,1\n", line: 3, column: 1,
		cause: "occurs 2 times", options: csvOptions{Zone: paris}},
	{text: "date,t\n2026-10-25 01:30,1\n" + strings.Repeat("2026-10-25 02:30,1\n", 3), line: 3, column: 1,
		cause: "occurs 2 times", options: csvOptions{Zone: paris}},
	{text: "Logger 7\nzz,a,b\noops,1,2\n2022-08-02,1,2\n", line: 3, column: 1, cause: "like the others"},
	{text: "zz,a,b\n2022-13-45,1,2\n2022-08-02,1,2\n2022-08-03,1,2\n", line: 2, column: 1, cause: "like the others"},
	{text: "zz,a,b\n2022-08-01,1\n2022-08-02,1,2\n2022-08-03,1,2\n", line: 2, column: 3, cause: "found 2 cells"},
	{text: "zz,a,b\nx,y,z\n2022-08-02,1,2\n", line: 2, column: 1, cause: "Options.UnitsLine"},
	{text: "date,a\n2022-08-02,1\n#REF!,2\n", line: 3, column: 1, cause: "like the others"},
	{text: "date,a,b\n2022-08-02,1,2\nrestarted\n2022-08-03,1,2\n", line: 3, column: 1, cause: "no row"},
	{text: "site,date,a\nLyon,2022-08-02,1\nLy", line: 3, column: 2, cause: "found 1 cells"},
	{text: "date,a\n2022-08-02,1\n2022-08-03,1\n\ndate,b\n2022-08-02,1\n", line: 5, column: 1,
		cause: "a file of its own"},
	{text: "a,b,c,d\n" + strings.Repeat("1.5,2,3,4\n", 3) + "\nx,y\n1.5,2\n", line: 6, column: 1,
		cause: "more rows below it"},
	{text: "date,a\n" + strings.Repeat("2022-08-02,1\n", 21) + "\ndate,b,c\n" + strings.Repeat("2022-08-02,1,2\n", 30),
		line: 2, column: 1, cause: "rows of another table"},
	{text: "date,t\n2022-08-02,1.5\n2022-08-03,\"1,5\"\n2022-08-04,2.5\n", line: 3, column: 2,
		cause: "decimal mark '.'"},
	{text: "date,p\n2022-08-02,900 W\n2022-08-03,1.2 kW\n", line: 1, column: 1, cause: `changes from "W" on line 3`},
	{text: "lon,lat,value\n1,2,3\nno fix,2,3\n", line: 3, column: 1, cause: "a number as the longitude"},
	{text: "parameter,a,b\nx,1,2\n", line: 1, column: 1, cause: "Options.Value"},
	{text: "2022-08-01,1\n2022-08-02,1,2\n2022-08-03,1,2\n", line: 1, column: 3, cause: "Options.Columns",
		options: csvOptions{Columns: []string{"date", "a", "b"}}},
	{text: "a,b\n1,2\n", cause: "ends before line 9", options: csvOptions{HeaderLine: 9}},
	{text: "\na,b\n1,2\n", cause: "line 1 is blank", options: csvOptions{HeaderLine: 1}},
	{text: "a,b\n\n1,2\n", cause: "holds no units", options: csvOptions{UnitsLine: 2}},
	{text: "a,b\n1,2\n", cause: "counted from 1", options: csvOptions{UnitsLine: -1}},
	{text: "site,value\n\x81,1\n", line: 2, column: 1, cause: "found a byte that Shift JIS does not",
		options: csvOptions{Encoding: "shift_jis"}},
	{text: "site,station,t\na,b,1\n", line: 1, column: 2, cause: "Options.Place"},
	{text: "lon,t\n1,2\n", line: 1, column: 1, cause: "Options.Lat"},
	{text: "lat,t\n1,2\n", line: 1, column: 1, cause: "Options.Lon"},
	{text: "time,remark\n2022-08-02,x\n", line: 1, column: 1, cause: "no numeric column"},
	{text: "a:json,a:text,value\n1,2,3\n", line: 1, column: 1, cause: "two columns give"},
	{text: "a,b\n1,2\n", line: 1, column: 1, cause: `the columns are "a", "b"`, options: csvOptions{Place: "c"}},
	{text: "a,b\n1,2\n", line: 1, column: 1, cause: "two roles", options: csvOptions{Place: "a", Value: "a"}},
	{text: "1,2,3\n4,5,6\n", line: 1, column: 1, cause: "Options.Columns"},
	{text: "time,a,b\n2022-08-02,1,2\n2022-08-03,1\n", line: 3, column: 3, cause: "found 2 cells, expected 3"},
	{text: "time,a\n2022-08-02,1\n2022-08-03,1\n2022-08-04,1,5\n", line: 4, column: 3,
		cause: "found 3 cells, expected 2"},
	{text: "```\ntime,a\n2022-08-02,1\n```\n", line: 4, column: 1, cause: "code fence"},
	{text: "place,value\n\"a,1\n", line: 2, column: 1, cause: "closes this cell"},
	{text: "place,value\n\"a\"b,1\n", line: 2, column: 1, cause: "after a closing quote"},
	{text: "place,value\né\xe9,1\n", line: 2, column: 2, cause: "Options.Encoding"},
	{text: "place,value\n\x81,1\n", line: 2, column: 1, cause: "neither UTF-8 nor Windows-1252"},
	{text: " \n", cause: "the file is empty"},
	{text: "a\n1\n", cause: "unknown encoding", options: csvOptions{Encoding: "klingon"}},
	{text: "a\n1\n", cause: "cannot be used", options: csvOptions{Separator: '"'}},
	{text: "a\n1\n", cause: "point or a comma", options: csvOptions{Decimal: '/'}},
	{text: "date,t\n1,1\n", cause: "has no year", options: csvOptions{TimeLayout: "DD/MM/YYYY"}},
	{text: "a,b\n1,1\n", cause: "a wide table has no", options: csvOptions{Wide: true, Value: "a"}},
}

func TestCSVThatIsRefused(t *testing.T) {
	for _, c := range csvRefusals {
		_, _, err := obsjson.ReadCSV(strings.NewReader(c.text), &c.options)
		require.ErrorContains(t, err, c.cause, "%q", c.text)
		requireMappingHolds(t, obsjson.ReadCSV, []byte(c.text), &c.options)
		var e *obsjson.Error
		require.ErrorAs(t, err, &e)
		require.Equal(t, [2]int{c.line, c.column}, [2]int{e.Line, e.Column}, "%v", err)
	}
	broken := errors.New("broken disk")
	_, _, err := obsjson.ReadCSV(iotest.ErrReader(broken), nil)
	require.ErrorIs(t, err, broken)
}

func TestCSVProgressRisesToOne(t *testing.T) {
	var shares []float64
	_, _, err := obsjson.ReadCSV(strings.NewReader("a,b\n"+strings.Repeat("1,2\n", 70000)),
		&csvOptions{Progress: func(done float64) { shares = append(shares, done) }})
	require.NoError(t, err)
	require.Greater(t, len(shares), 4)
	require.IsNonDecreasing(t, shares)
	require.InDelta(t, 1, shares[len(shares)-1], 0)
}

func TestALineOfTextIsNoTable(t *testing.T) {
	for _, text := range []string{
		"air,site=roof temp=7.25,hum=81 1772439300000000000\n", "time,site=roof temp=7.25\n", "hello",
		"<html><body>Not found</body></html>",
		"Sorry, there is no data for that station and that day, date\n", "Error\nno such station, try again\n",
		"station\n",
	} {
		_, _, err := obsjson.ReadCSV(strings.NewReader(text), nil)
		require.ErrorIs(t, err, obsjson.ErrInvalid, text)
	}
	for _, header := range []string{"value\n", "time,air temperature at 2 m [Cel]", "station;rain\r\n", "lon,lat\n"} {
		o, notes := readCSV(t, header, nil)
		require.Zero(t, o.Len())
		require.Contains(t, notes, "the table has no rows")
	}
}

func TestAnOptionMayTakeTheResultsFromAMarkedColumn(t *testing.T) {
	for want, options := range map[string]csvOptions{
		`"property":{"prp":"t"},"result_":[1],"result":2`: {Value: "t"},
		`"result_":[1],"property":{"prp":"t"},"result":2`: {Features: []string{"result:json"}},
	} {
		got, _ := readCSV(t, "result:json,t\n1,2\n", &options)
		requireSame(t, decode(t, want), got)
	}
}
