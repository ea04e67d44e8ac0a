package obsjson_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// csvRoles are tables whose columns have none of the usual headers, or too many.
var csvRoles = map[string]csvReading{
	"time by its cells": {text: "t,zz\n1,2026-03-02T08:00Z\n", rows: "2026-03-02T08:00:00Z {prp:t} 1"},
	"compact time":      {text: "zz,t\n202603020830,1\n", rows: "2026-03-02T08:30:00 {prp:t} 1"},
	"seconds since 1970": {text: "zz,t\n1772438709,1\n1772438769,2\n",
		rows: "2026-03-02T08:05:09Z {prp:t} 1; 2026-03-02T08:06:09Z {prp:t} 2"},
	"a count that spells a date": {text: "epoch,t\n2026030208,1\n", rows: "2034-03-15T10:10:08Z {prp:t} 1"},
	"clock by its cells": {text: "DATE (DD/MM/YYYY),PST,t\n02/03/2026,08:05,1\n",
		rows: "2026-03-02T08:05:00-08:00 {prp:t} 1", note: "read in -08:00, as the header states"},
	"dotted date and clock": {text: "Datum;Zeit;t\n13.03.26;18.05.00;1\n", rows: "2026-03-13T18:05:00 {prp:t} 1"},
	"the clock of a peak":   {text: "date,max time,t\n2026-03-02,14:05,1\n", rows: "2026-03-02 14:05 {prp:t} 1"},
	"short parts":           {text: "YY,MM,DD,hh,mm,min\n96,3,2,8,5,1\n", rows: "1996-03-02T08:05:00 {prp:min} 1"},
	"rain is no month":      {text: "Year,mm\n2026,812\n", rows: "[[2026-01-01,2027-01-01]] {prp:mm} 812"},
	"day of the year":       {text: "Year,DOY,HHMM,t\n2024,60,30,1\n", rows: "2024-02-29T00:30:00 {prp:t} 1"},
	"a month":               {text: "year,month,t\n2026,12,1\n", rows: "[[2026-12-01,2027-01-01]] {prp:t} 1"},
	"a compact month":       {text: "YYYYMM,t\n202602,1\n", rows: "[[2026-02-01,2026-03-01]] {prp:t} 1"},
	"start and end": {text: "ENDTIME,STARTTIME,t\n2026-03-03,2026-03-02,1\n,2026-03-03,2\n",
		rows: "[[2026-03-02,2026-03-03]] {prp:t} 1; 2026-03-03 {prp:t} 2"},
	"an end past midnight": {text: "Date,From,To,t\n2026-03-02,23:30,00:00,1\n",
		rows: "[[2026-03-02T23:30:00,2026-03-03T00:00:00]] {prp:t} 1"},
	"start and end by option": {text: "a,b,t\n2026-03-02,2026-03-03,1\n", rows: "[[2026-03-02,2026-03-03]] {prp:t} 1",
		options: csvOptions{Time: []string{"a,b"}}},
	"times that agree": {text: "date,year,month,day,zz,t\n2026-03-02,2026,3,2,2026-03-02 08:00,1\n",
		rows: "2026-03-02T08:00:00 {prp:t} 1", note: `the same time: "date", "year", "month", "day"`},
	"local time beside UTC": {text: "local time,time_utc,t\n2026-03-02 09:00,2026-03-02 08:00,1\n",
		rows: "2026-03-02T08:00:00Z 2026-03-02 09:00 {prp:t} 1"},
	"a weaker time": {text: "date,zz,t\n2026-03-02,2026-04-01,1\n", rows: "2026-03-02 {prp:t} 2026-04-01 1",
		note: `the times in "zz" differ`},
	"sunrise": {text: "date,sunrise,t\n2026-03-02,2026-03-02 06:21,1\n", rows: "2026-03-02 {prp:t} 2026-03-02 06:21 1"},
	"a few dates": {text: "t,zz\n1,2026-03-02\n2,\n3,\n", rows: "{prp:t} 2026-03-02 1; {prp:t} null 2; {prp:t} null 3",
		note: `though "zz" holds dates`},
	"a datum is no date": {text: "Datum,zz,t\nWGS84,2026-03-02,1\n", rows: "WGS84 2026-03-02 {prp:t} 1"},
	"spreadsheet days": {text: "zz;t\n46083,3333333333;1\n46084;2\n", options: csvOptions{TimeLayout: "excel"},
		rows: "2026-03-02T08:00:00 {prp:t} 1; 2026-03-03 {prp:t} 2"},
	"spreadsheet days and clocks": {text: "date,time,t\n46083,0.33333,1\n", options: csvOptions{TimeLayout: "excel"},
		rows: "2026-03-02T08:00:00 {prp:t} 1"},

	"zone in a header": {text: "\"Date Time, GMT+5:30\",t\n2026-03-02 08:00,1\n",
		rows: "2026-03-02T08:00:00+05:30 {prp:t} 1"},
	"zone in a column": {text: "time,tz_cd,t\n2026-11-01 01:00,EDT,1\n2026-11-01 01:00,EST,2\n",
		rows: "2026-11-01T01:00:00-04:00 {prp:t} 1; 2026-11-01T01:00:00-05:00 {prp:t} 2", note: "-04:00, -05:00"},
	"ambiguous zone": {text: "time,tz,t\n2026-03-02 08:00,IST,1\n", rows: "2026-03-02T08:00:00 {prp:t} IST 1",
		note: `"IST" on line 2`},
	"the option's zone wins": {text: "time (UTC),t\n2026-03-02 08:00,1\n", rows: "2026-03-02T08:00:00+01:00 {prp:t} 1",
		note: "states the zone UTC", options: csvOptions{Zone: paris}},
	"the repeated hour": {options: csvOptions{Zone: paris}, text: "time,run,value\n2026-10-25 01:00,a,0\n" +
		"2026-10-25 02:00,a,1\n2026-10-25 02:00,b,2\n2026-10-25 02:00,a,3\n2026-10-25 02:00,b,4\n",
		rows: "2026-10-25T01:00:00+02:00 {prp:a} 0; 2026-10-25T02:00:00+02:00 {prp:a} 1; " +
			"2026-10-25T02:00:00+02:00 {prp:b} 2; 2026-10-25T02:00:00+01:00 {prp:a} 3; 2026-10-25T02:00:00+01:00 " +
			"{prp:b} 4"},
	"the repeated hour, backwards": {options: csvOptions{Zone: paris},
		text: "time,value\n2026-10-25 03:00,1\n2026-10-25 02:30,2\n2026-10-25 02:00,3\n2026-10-25 02:30,4\n",
		rows: "2026-10-25T03:00:00+01:00 1; 2026-10-25T02:30:00+01:00 2; 2026-10-25T02:00:00+01:00 3; " +
			"2026-10-25T02:30:00+02:00 4"},

	"location by its words": {text: "SiteNo,Site_Label,GPS Longitude (°W),GPS_Lat_dd,Site Elev,t\n7,Hut,4,5,6,1\n",
		rows: "7 {Hut:[-4,5,6]} {prp:t} 1"},
	"stations and their dates": {text: "station,lon,lat,opened\nA,1,2,1990-01-01\n", note: "lists places"},
	"no degrees": {text: "Grid Lon,Grid Lat\n4500,5\n", rows: "{prp:Grid Lon} 4500; {prp:Grid Lat} 5",
		note: "Options.Lon"},
	"long by its headers": {text: "AirPollutant,Concentration,ConcUnit,n\nX,1,ppb,3\n",
		rows: "3 {prp:X,unit:ppb} 1"},
	"long by a series":   {text: "entity_id;state\nsensor.a;1\n", rows: "{prp:sensor.a} 1"},
	"long by quantities": {text: "zz;Wert\nhumidity;1\n", rows: "{prp:humidity} 1"},
	"long by repeats": {text: "zz;Wert\nx;1\ny;2\nx;3\ny;4\n",
		rows: "{prp:x} 1; {prp:y} 2; {prp:x} 3; {prp:y} 4"},
	"long by units":            {text: "zz,aa,yy\nx,1,m/s\ny,2,hPa\n", rows: "{prp:x,unit:m/s} 1; {prp:y,unit:hPa} 2"},
	"cities are no properties": {text: "city,Value\nx,1\ny,2\nx,3\ny,4\n", rows: "x 1; y 2; x 3; y 4"},
	"an empty rival":           {text: "result,_value,_field\n,1,t\n", rows: "{prp:t} null 1"},
	"an empty rival place":     {text: "site,station,t\n,A,1\n", rows: "A {prp:t} null 1"},
	"counters and flags": {text: "No;RECORD;tag identifier;NO;QN;t;Q_t;t_qc\n1;5;9;7;3;4.5;0;0.5\n2;6;9;8;3;4.5;0;1\n",
		rows: "1 3 0 5 {prp:NO} 0.5 9 7; 1 3 0 5 {prp:t} 0.5 9 4.5; 2 3 0 6 {prp:NO} 1 9 8; 2 3 0 6 {prp:t} 1 9 4.5"},
	"measures that sound like flags": {text: "UV index;Air quality;QN;Cd;WD\n1;3;4.5;2;090\n",
		rows: "{prp:UV index} 1; {prp:Air quality} 3; {prp:QN} 4.5; {prp:Cd} 2; {prp:WD} 90"},
}

func TestCSVRoles(t *testing.T) { checkReadings(t, csvRoles) }

// csvCells are tables with more in their numeric columns than numbers.
var csvCells = map[string]csvReading{
	"placeholders": {text: "a;b\n---;MM\nunavailable;MM\n1;MM\n",
		note: `read as null: "---" (line 2, "a"), "unavailable"`,
		rows: "{prp:a} null; {prp:b} null; {prp:a} null; {prp:b} null; {prp:a} 1; {prp:b} null"},
	"M for male":      {text: "sex;a\nM;1\n", rows: "{prp:a} M 1"},
	"M among numbers": {text: "a;b\nM;M\nM;1\n", rows: "{prp:a} null; {prp:b} null; {prp:a} null; {prp:b} 1"},
	"bounds": {text: "a;\n<0,5;\n>= 10;\n<0,5;\n",
		rows: "{prp:a} {<:0.5}; {prp:a} {>=:10}; {prp:a} {<:0.5}"},
	"units": {text: "a;b\n18,4 °C;45%\n-1 °C;--\n",
		rows: "{prp:a,unit:°C} 18.4; {prp:b,unit:%} 45; {prp:a,unit:°C} -1; {prp:b,unit:%} null"},
	"labels are no quantities": {text: "room;a\n12A;1\n", rows: "{prp:a} 12A 1"},
	"words": {text: "value\n1\nno fix\n2.5*\n#DIV/0!\n", rows: "1; no fix; 2.5*; #DIV/0!",
		note: `kept as text results, 3 in all: "no fix" (line 3, "value")`},
	"mostly words under a unit": {text: "v (m/s)\nCalm\nCalm\n3\n",
		rows: "{prp:v,unit:m/s} Calm; {prp:v,unit:m/s} Calm; {prp:v,unit:m/s} 3"},
	"sentinel": {text: "value\n3\n-9999.0\n", rows: "3; -9999",
		note: "-9999 (line 3, \"value\"); if they do, use CSVReadOptions.Missing=-9999"},
	"unused position": {text: "SiteX,SiteY\n117.2,39.1\n", rows: "{prp:SiteX} 117.2; {prp:SiteY} 39.1",
		note: "Options.Lon"},
	"fixed degrees": {text: "a;b\n" + strings.Repeat("117.2134;39.1356\n", 3), note: `"a", "b" look like a position`,
		rows: strings.Repeat("; {prp:a} 117.2134; {prp:b} 39.1356", 3)[2:]},
	"shared cell": {text: "date,t\n2026-03-02,1\n2026-03-02,2\n", rows: "2026-03-02 {prp:t} 1; 2026-03-02 {prp:t} 2",
		note: "line 2 and line 3 have the same time"},

	"our layout": {text: "time,tz,QN,\"t, K\"\n2026-03-02T08:00:00,EST,3,1\n", note: `counters or flags: "QN"`,
		rows: "2026-03-02T08:00:00 {prp:QN} EST 3; 2026-03-02T08:00:00 {prp:t, K} EST 1"},
	"our layout, with no time": {text: "kind,QN\nMM,3\n", rows: "MM {prp:QN} 3"},
}

func TestCSVCells(t *testing.T) { checkReadings(t, csvCells) }

func TestAPlainTableGetsNoWarning(t *testing.T) {
	_, notes := readCSV(t, "Date;Station;p;rh;x (g);y (g)\n2026-03-02;A;999.9;99;1;2\n2026-03-02;B;1001;60;2;1\n", nil)
	require.NotContains(t, notes, "\n")
}

func TestWhatCouldPassForATimeIsWrittenSoThatItDoesNot(t *testing.T) {
	for _, members := range []string{
		`"made":["2026-03-02","2026-03-03"],"property":{"prp":"t"},"result":[1,2],"order":["made","property"]`,
		`"run":[1772438709,1772438769],"result":[1,2],"order":["run"]`,
		`"property":[{"prp":"t"},{"prp":"n"}],"result":[1,202603020830]`,
		`"property":[{"prp":"YY"},{"prp":"MM"},{"prp":"DD"},{"prp":"t"}],"result":[96,3,2,1]`,
	} {
		requireCSVRoundTrips(t, decode(t, members))
	}
}
