package obsjson_test

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"
	"testing"
	_ "time/tzdata"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/sample"
)

func TestWriteCSV(t *testing.T) {
	o := decode(t, `"name":"n","datation":["2026-03-02",[["2026-03-03","2026-03-04"]],"unused"],
		"location":{"=cmd":[-1,2]},
		"property":[{"prp":"t","unit":"K"},{"prp":"rain"}],"result":[-1.5,null,3],"index":[[0,0,1],[0,0,0],[0,1,1]]`)
	for want, options := range map[string]*obsjson.CSVWriteOptions{
		"time,place,longitude,latitude,property,unit,value\n2026-03-02,'=cmd,-1,2,t,K,-1.5\n" +
			"2026-03-02,'=cmd,-1,2,rain,,\n2026-03-03/2026-03-04,'=cmd,-1,2,rain,,3\n": nil,
		"time,place,longitude,latitude,t [K]:sparse,rain\n2026-03-02,'=cmd,-1,2,-1.5,\n" +
			"2026-03-03/2026-03-04,'=cmd,-1,2,,3\n": {Wide: true},
	} {
		var text strings.Builder
		notes, err := o.WriteCSV(&text, options)
		require.NoError(t, err)
		require.Equal(t, want, text.String())
		require.Equal(t, []string{`the member "name" is not written, as CSV has no place for it`,
			`1 values of "datation" are not written, as no row has them`}, notes)
	}
	_, err := decode(t, `"result":1`).WriteCSV(new(strings.Builder), &obsjson.CSVWriteOptions{Wide: true})
	require.ErrorContains(t, err, `needs the feature "property"`)
}

func TestNoCellIsAFormula(t *testing.T) {
	forAll(t, func(t *testing.T, s sample.Source, _ sample.Table, o *obsjson.Observation) {
		var text bytes.Buffer
		_, err := o.WriteCSV(&text, &obsjson.CSVWriteOptions{Wide: o.Values("property") != nil && s.IntN(2) == 0})
		require.NoError(t, err)
		records, err := csv.NewReader(&text).ReadAll()
		require.NoError(t, err)
		for _, record := range records {
			for _, cell := range record {
				if _, err := strconv.ParseFloat(cell, 64); err != nil && cell != "" {
					require.NotContains(t, "=+-@\t\r", cell[:1], "%q", cell)
				}
			}
		}
	})
}

func TestAWideTableOfManyPropertiesReadsBack(t *testing.T) {
	const count = 1100
	properties := `"property":[` + repeated(count, `{"prp":"band %d nm"}`) + `],`
	requireCSVRoundTrips(t, decode(t,
		`"datation":["2026-03-02","2026-03-03"],`+properties+`"result":[`+repeated(2*count, "%d.125")+`]`))

	// Only the cells that are there count against the limit.
	sparse := decode(t, `"run":[`+repeated(count, `"r%d"`)+`],`+properties+`"result":[`+repeated(count, "%d")+
		`],"coupled":{"run":"property"}`)
	var text bytes.Buffer
	_, err := sparse.WriteCSV(&text, &obsjson.CSVWriteOptions{Wide: true})
	require.NoError(t, err)
	back, _ := readCSV(t, text.String(), &csvOptions{Limits: obsjson.Limits{MaxResults: 100 * count}})
	requireSame(t, sparse, back)

	for _, table := range []string{
		repeated(count, "f%d") + ",value\n" + repeated(count, "x") + ",1\n",
		"value" + strings.Repeat(",", count) + "\n1," + repeated(count, "x") + "\n",
	} {
		_, _, err = obsjson.ReadCSV(strings.NewReader(table), nil)
		require.ErrorIs(t, err, obsjson.ErrLimit)
		require.ErrorContains(t, err, "MaxFeatures")
	}
	_, _, err = obsjson.ReadCSV(strings.NewReader(text.String()), &csvOptions{Limits: obsjson.Limits{MaxResults: 2000}})
	require.ErrorContains(t, err, "more than 1060 columns")
}

func requireCSVRoundTrips(t testing.TB, o *obsjson.Observation) {
	t.Helper()
	for _, wide := range []bool{false, slices.Contains(o.Features(), obsjson.KeyProperty)} {
		var text bytes.Buffer
		notes, err := o.WriteCSV(&text, &obsjson.CSVWriteOptions{Wide: wide})
		require.NoError(t, err)
		back, _, err := obsjson.ReadCSV(bytes.NewReader(text.Bytes()), nil)
		require.NoError(t, err, "%q", text.String())
		reordered := slices.Contains(notes, "the rows are gathered into lines, so their order is not kept")
		require.Empty(t, back.Ilist.Diff(&o.Ilist, &obsjson.DiffOptions{AnyOrder: reordered}), "%q", text.String())
	}
}

func TestCSVGivesTheRowsBack(t *testing.T) {
	forAll(t, func(t *testing.T, _ sample.Source, _ sample.Table, o *obsjson.Observation) {
		requireCSVRoundTrips(t, o)
	})
}
