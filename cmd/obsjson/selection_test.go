package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// timed has the results 1 to 12.
const timed = `{"type":"observation",` +
	`"datation":["2026-02-28T23:30:00Z","2026-03-01T00:00:00Z","2026-03-02T00:00:00Z"],` +
	`"location":[{"p":[179,10]},{"a, b":[-179,20]}],"property":[{"prp":"t","unit":"K"},{"prp":"h"}],` +
	`"result":[1,2,3,4,5,6,7,8,9,10,11,12]}`

// results returns those that the flags leave, and the messages.
func results(t *testing.T, input string, flags ...string) (numbers, messages string) {
	t.Helper()
	got := invoke(input, append([]string{"rows"}, flags...)...)
	require.Zero(t, got.status, "%v: %+v", flags, got)
	return strings.TrimSpace(regexp.MustCompile(`.*:(\d+)}\n`).ReplaceAllString(got.stdout, "$1 ")), got.stderr
}

func TestSelection(t *testing.T) {
	const (
		odd   = `{"order":["k"],"k":["007",7,850.0,true,null,"",{"low":1},"a=b"],"result":[1,2,3,4,5,6,7,8]}`
		days  = `{"type":"observation","datation":["2026-03-01","2026-03-02"],"result":[1,2]}`
		local = `{"type":"observation","datation":["2026-03-01T00:30+01:00","noon"],"location":[[1,2],"p"],` +
			`"result":[1,2,3,4]}`
	)
	for _, c := range []struct{ input, flags, want, message string }{
		{timed, "--where|location=p|--where|property=h", "2 6 10", ""},
		{timed, "--where|location=a, b|--where|property=t [K]", "3 7 11", ""},
		{timed, "--where|location=a, b|--where|location=p|--until|2026-03", "1 2 3 4", ""},
		{timed, "--where|property=t,x|--since|2026-03-02", "9 11", `no property is "x"`},
		{timed, "--where|location=[179,10.0]|--where|datation=2026-03-01T01:00+01:00", "5 6", ""},
		{timed, "--since|2026-03-01|--until|2026-03-02", "5 6 7 8", ""},
		{timed, "--since|2026-03|--until|2026-03-01T01:00|--zone|Europe/Paris", "1 2 3 4", ""},
		{timed, "--where|datation=2026-02-28", "1 2 3 4", ""},
		{timed, "--since|2027", "", "leaves no rows, of 12"},
		{timed, "--bbox|170,0,-170,15|--since|2026-03-02", "9 10", ""},
		{timed, "--bbox|-180,15,0,90|--since|2026-03-02", "11 12", ""},
		{days, "--since|2026-03-01|--until|2026-03-02|--zone|America/New_York", "1", ""},
		{local, "--until|2026-03", "1 2", "count in UTC"},
		{local, "--until|2026-03-01T00:00Z", "1 2", "that have no time"},
		{local, "--bbox|0,0,5,5", "1 3", "that have no position"},
		{`{"order":["k"],"k":["a","b","a,b"],"result":[1,2,3]}`, "--where|k=a,b", "3", ""},
		{`{"order":["datation"],"datation":["2025-03-01","2026-03-01"],"result":[1,2]}`, "--since|2026", "2", ""},
		{odd, "--where|k=007", "1", ""},
		{odd, "--where|k=7,850,true", "2 3 4", ""},
		{odd, "--where|k=null,low,a=b", "5 7 8", ""},
		{odd, "--where|k=", "5 6", ""},
		{days + timed, "--where|location=p|--until|2026-03", "1 2", `no feature "location" are left out`},
		{timed + days, "--where|location=p|--until|2026-03", "1 2", `no feature "location" are left out`},
	} {
		got, message := results(t, c.input, strings.Split(c.flags, "|")...)
		require.Equal(t, c.want, got, c.flags)
		require.Contains(t, message, c.message, c.flags)
		require.Equal(t, c.message == "", message == "", "%s: %s", c.flags, message)
	}
}

func TestEveryCommandSelects(t *testing.T) {
	nested := `{"type":"observation","location":"p","result":{"observation":` +
		`{"type":"observation","property":["a","b"],"result":[1,2]}}}`
	requireCalls(t, []call{
		{"convert --where location=p --to csv", timed + pair[:34] + `"x","y"],"result":[1,2]}`, 0, ",p,179,10,h,,10\n",
			""},
		{"convert --since 2027", timed + timed, 0, `{"type":"observation"}`, "leaves no rows, of 24"},
		{"convert --since 2027 --to senml", timed, 1, "", "the selection leaves no rows: "},
		{"convert --since 2027 --to om-json", measure, 1, "", "the selection leaves no rows: "},
		{"convert --flatten --where property=b", nested, 0, `"property":"b","result":2}`, ""},
		{"merge --where location=q", timed + pair, 0, `"location":"q","property":{"prp":"t","unit":"K"},"result":1}`,
			""},
		{"info --where property=h", timed, 0, `"nvalres":6`, ""},
		{"view --where property=h --limit 1", timed, 0, "and 5 more rows", ""},
		{"summary --where property=h", timed, 0, "standard input: 6 rows", ""},
		{"convert --where station=p", timed, 1, "", `no such feature; it has "datation", "location", "property"`},
		{"aggregate --flatten --over property", nested, 0, `"result":1.5}`, ""},
		// The stream never reaches its end, as a live one does not.
		{"rows --where a=b", pair + pair + `{"type":"observation","location":[1]}`, 1, "", `"a" are left out`},
		{"summary --since 2026", pair, 1, "", `by "datation"`},
		{"info --bbox 0,0,1,1", ilist, 1, "", `by "location"`},
		{"rows --where p", "", 2, "", "FEATURE=VALUE"},
		{"rows --since May", "", 2, "", "expected a time"},
		{"rows --since 2026 --until 2026", "", 2, "", "later than --since"},
		{"rows --bbox 1,2,3", "", 2, "", "four numbers"},
		{"rows --bbox 1,2,3,4,5", "", 2, "", "four numbers"},
		{"rows --bbox 1,5,3,4", "", 2, "", "the lesser"},
		{"rows --bbox 1,2,350,4", "", 2, "", "-180 to 180"},
	})
}

func TestStations(t *testing.T) {
	inFolder(t, map[string]string{
		"plain.csv": "station,lon,lat,city,staff\np,1,2,Lyon,7\nq,3,4,Nice,8\nr,5,6,Metz,9\n",
		"codes.gz":  zipped(t, "station;code;lon;lat\nPaul;p;1,5;2\nQuentin;q;3;4\n"),
		"latin.csv": "station,city\np,S\xe8te\nq,Nice\n",
		"none.csv":  "code,lon,lat\nx,1,2\n",
		"kinds.csv": "station,kind\nx,p\ny,p\nz,q\n",
		"points.geojson": `{"type":"FeatureCollection","features":[{"type":"Feature",` +
			`"properties":{"ref":"q","staff":8},"geometry":{"type":"Point","coordinates":[3,4]}}]}`,
		"list.json": `{"type":"observation","location":[{"p":[1,2]},{"q":[3,4]}]}`,
	})
	requireCalls(t, []call{
		{"rows --stations plain.csv", pair, 0,
			`{"location":{"q":[3,4]},"property":{"prp":"t","unit":"K"},"city":"Nice","staff":8,"result":1}`, ""},
		{"convert --stations plain.csv --where city=Lyon --bbox 0,0,2,2", pair, 0, `"location":{"p":[1,2]},`, ""},
		{"rows --stations codes.gz", pair, 0, `{"p":[1.5,2]},"property":{"prp":"t","unit":"K"},"station":"Paul"`,
			`the places are found in the column "code"`},
		{"rows --stations points.geojson", pair, 0, `{"q":[3,4]},"property":{"prp":"t","unit":"K"},"staff":8`,
			`stay as they are (1): "p"`},
		{"rows --stations list.json", pair, 0, `{"q":[3,4]}`, ""},
		{"rows --stations kinds.csv", pair, 0, `{"location":"q"`, `stay as they are (2)`},
		{"rows --stations latin.csv", pair, 0, "Sète", "latin.csv: the text is not UTF-8"},
		{"rows --stations none.csv", pair, 1, "", "none.csv: no column of the list has the names"},
		{"rows --stations plain.csv", ilist, 1, "", "finds no location"},
		{"rows --stations plain.csv --stations-key city", pair, 0, `"station":null`, "not in the list"},
		{"rows --stations plain.csv --stations-key code", pair, 1, "",
			`plain.csv: the list of stations has no column "code"`},
		{"rows --stations-key code", pair, 2, "", "needs --stations"},
		{"rows --stations absent.csv", pair, 1, "", "absent.csv"},
		{"rows --stations -", pair, 2, "", "both"},
	})
}

func TestAggregate(t *testing.T) {
	const p = "aggregate --to csv --where location=p --where property=h "
	const recorded = `obsjson: the member "parameter" is not written`
	requireCalls(t, []call{
		{p + "--every month --stat mean,max --stat max", timed, 0,
			"mean,2\n2026-02-01T00:00:00Z,p,179,10,h,,max,2\n2026-03-01T00:00:00Z,p,179,10,h,,mean,8\n", recorded},
		{p + "--every day --zone +01:00", timed, 0, "2026-03-01T00:00:00+01:00,p,179,10,h,,4\n", recorded},
		{p + "--every week --intervals", timed, 0, "2026-02-23T00:00:00Z/2026-03-02T00:00:00Z,p,179,10,h,,4\n",
			recorded},
		{p + "--every 45min", timed, 0, "2026-02-28T23:15:00Z,", recorded},
		{p + "--every day --every 10d --stat count", timed, 0, ",3\n", recorded},
		{p, timed, 0, "value\np,179,10,h,,6\n", recorded},
		{p + "--every month --period-ending --stat count", timed, 0, "02-01T00:00:00Z,p,179,10,h,,2\n", recorded},
		{p + "--every month --min-coverage 0.5", timed, 0, "h,,\n", "under 50% of its steps are null (2 of 2)"},
		{p + "--every 1d --zone Europe/Paris", timed, 0, "T01:00:00+01:00",
			"for the days of that zone, use --every day"},
		{"aggregate --stat t=sum,h=direction,max --stat t=sum --over location,datation", timed, 0,
			`"statistic":["sum","direction"],"result":[36,7]`, ""},
		{"aggregate --stat a,b=c=sum", `{"type":"observation","property":"a,b=c","result":1}`, 0, `"statistic":"sum"`,
			""},
		{"aggregate --zone +09:00 --since 2026-03-02 --until 2026-03-03 --every day --fail-on-warning",
			`{"type":"observation","datation":["2026-03-02T01:00","2026-03-02T23:00"],"result":[1,3]}`, 0,
			`"datation":"2026-03-02T00:00:00+09:00","result":2}`, ""},
		{"aggregate --every day --to csv --fail-on-warning", measure, 1, "time", `warning: the member "id"`},
		{p + "--fail-on-warning", timed, 0, "value", recorded},
		{"aggregate --stat t=mode", "", 2, "", "expected one of mean"},
		{"aggregate --stat =sum", "", 2, "", "a property before"},
		{"aggregate --every day --min-coverage 75", "", 2, "", "from 0 to 1"},
		{"aggregate --min-coverage 1", "", 2, "", "needs --every"},
		{"aggregate --period-ending", "", 2, "", "needs --every"},
		{"aggregate --over location,property --stat sum", timed, 0, `"result":[10,26,42]`, ""},
		{"aggregate --on-conflict both --stat count --over location", pair + pair, 0, `"result":2}`, ""},
		{"aggregate --every day", `{"type":"observation","datation":"2026-03-01T00:30+01:00","result":1}`, 0,
			"2026-02-28T", "those of UTC"},
		{"aggregate", pair + pair, 1, "", "--on-conflict"},
		{"aggregate --every day", pair, 1, "", `no feature "datation"`},
		{"aggregate --every 0h", "", 2, "", "a length such as"},
		{"aggregate --every 999999999d", "", 2, "", "a length such as"},
		{"aggregate --stat mode", "", 2, "", "expected one of mean"},
		{"aggregate --intervals", "", 2, "", "needs --every"},
		{"aggregate --every day --over datation", "", 2, "", "exclude each other"},
	})
}
