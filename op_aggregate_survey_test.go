package obsjson_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
)

// fromLines reads a table whose lines are parted by ";", and in which D stands for the 2nd of March and E for the 3rd.
func fromLines(t *testing.T, text string, features ...string) *obsjson.Observation {
	t.Helper()
	text = strings.NewReplacer(";", "\n", "D", "2026-03-02T", "E", "2026-03-03T").Replace(text)
	o, _, err := obsjson.ReadCSV(strings.NewReader(text), &obsjson.CSVReadOptions{Features: features})
	require.NoError(t, err)
	return o
}

// aggregateCase has the rows that are wanted, less the time of the first, and a part of each note.
type aggregateCase struct {
	o       *obsjson.Observation
	options aggregateOptions
	rows    string
	notes   []string
}

func requireAggregates(t *testing.T, cases map[string]aggregateCase) {
	t.Helper()
	for name, c := range cases {
		var notes []obsjson.Note
		c.options.Notes = &notes
		rows, _ := aggregate(t, c.o, c.options)
		require.Equal(t, c.rows, strings.ReplaceAll(rows, "2026-03-02T00:00:00Z ", ""), name)
		require.Len(t, notes, len(c.notes), "%s: %v", name, notes)
		for i, n := range notes {
			require.Regexp(t, "^"+c.notes[i], n.String(), name)
		}
	}
}

func TestWhichFeaturesMakeTheGroups(t *testing.T) {
	const places, cities = "time,place,lon,lat,value;", "time,place,city,land,net,value;"
	daily := aggregateOptions{Every: 24 * time.Hour}
	over := func(names ...string) aggregateOptions { return aggregateOptions{Every: daily.Every, Over: names} }
	keeping := over("location")
	keeping.Keep = []string{"city"}
	stations := fromLines(t, cities+"D00:00Z,p,A,X,n,1;D12:00Z,p,A,X,n,1;D00:00Z,q,A,X,n,3;D12:00Z,q,A,X,n,3;"+
		"D00:00Z,r,B,Y,n,8;D12:00Z,r,B,Y,n,8", "city", "land", "net")
	requireAggregates(t, map[string]aggregateCase{
		"a buoy " +
			"drifts": {fromLines(t, places+"D00:00Z,b,4.00001,5,1;D12:00Z,b,4.00002,5,3;D00:00Z,p,1,2,5;D12:00Z,p,,,7"),
			daily, "b 2; {p:[1,2]} 6", []string{`places whose position varies .*\(1\): "b"`}},
		"two places share a name": {fromLines(t,
			places+"D00:00Z,p,1,2,1;D00:00Z,p,3,4,2;D12:00Z,p,1,2,3;D12:00Z,p,3,4,4"),
			daily, "{p:[1,2]} 2; {p:[3,4]} 3", []string{"names that stand at several"}},
		"and they drift": {fromLines(t, places+"D00:00Z,p,1,2,1;D00:00Z,p,3,4,2;D12:00Z,p,1,2.1,3;D12:00Z,p,3,4,4"),
			daily, "{p:[1,2]} 1; {p:[3,4]} 3; {p:[1,2.1]} 3", []string{"warning: names .* splits", "periods"}},
		"times stay apart": {fromLines(t, places+"D00:00Z,b,1,5,1;D12:00Z,b,2,5,3"), aggregateOptions{},
			"{b:[1,5]} 1; 2026-03-02T12:00:00Z {b:[2,5]} 3", nil},
		"a city follows": {stations, over("location"), "n 4", []string{`features that "location" .*: "city", "land";`}},
		"and is kept":    {stations, keeping, "A X n 2; B Y n 8", nil},
		"a property never goes": {fromLines(t, "time,place,property,value;D00:00Z,p,t,1;D00:00Z,q,h,3"),
			over("location"),
			"{prp:t} 1; {prp:h} 3", nil},
		"a number is no evidence": {fromLines(t,
			"time,n,m,depth,value;D00:00Z,1,5,1,1;D00:00Z,2,6,9,2;D12:00Z,3,7,1,3;"+
				"D12:00Z,4,8,9,4", "n", "m", "depth"), over("n"), "1 2; 9 3", []string{`features that "n" .*: "m";`}},
		"nor is the time of a log": {fromLines(t, "time,box,value;D00:00Z,a,1;D00:01Z,b,2;D01:00Z,a,3;D01:01Z,b,4",
			"box"),
			aggregateOptions{Over: []string{"datation"}}, "a 2; b 3", []string{`warning: rows that differ in "box"`}},
	})
}
