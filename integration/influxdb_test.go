package integration

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/influx"
	"github.com/obsjson/obsjson/internal/sample"
)

// database is a new one on the server.
type database struct {
	*testing.T
	server, name string
}

func newDatabase(t *testing.T) database {
	d := database{t, os.Getenv("OBSJSON_INFLUXDB"), t.Name()}
	if d.server == "" {
		t.Skip("OBSJSON_INFLUXDB names no server; .ci/influxdb starts one")
	}
	d.query("CREATE DATABASE " + d.name)
	return d
}

func (d database) post(path string, values url.Values, body []byte) []byte {
	values.Set("db", d.name)
	request, err := http.NewRequestWithContext(d.Context(), http.MethodPost, d.server+path+"?"+values.Encode(),
		bytes.NewReader(body))
	require.NoError(d, err)
	response, err := http.DefaultClient.Do(request)
	require.NoError(d, err)
	answer, err := io.ReadAll(response.Body)
	require.NoError(d, errors.Join(err, response.Body.Close()))
	require.Less(d, response.StatusCode, 300, "%s\n%s", answer, body)
	return answer
}

// query returns the JSON of the first series' values.
func (d database) query(text string) string {
	var answer struct {
		Results []struct {
			Error  string
			Series []struct{ Values json.RawMessage }
		}
	}
	require.NoError(d, json.Unmarshal(d.post("/query", url.Values{"q": {text}}, nil), &answer))
	require.Empty(d, answer.Results[0].Error)
	if answer.Results[0].Series == nil {
		return ""
	}
	return string(answer.Results[0].Series[0].Values)
}

// store returns what we read from the very lines that it sends.
func (d database) store(observations ...*obsjson.Observation) *obsjson.Observation {
	var lines bytes.Buffer
	w := influx.NewWriter(&lines, &influx.WriteOptions{Measurement: "air"})
	for _, o := range observations {
		_, err := w.Write(o)
		require.NoError(d, err)
	}
	d.post("/write", url.Values{}, lines.Bytes())
	o, _, err := influx.Read(&lines, nil)
	require.NoError(d, err)
	return o
}

func (d database) export() *obsjson.Observation {
	files, path := os.Getenv("OBSJSON_INFLUXDB_FILES"), filepath.Join(d.TempDir(), "export")
	printed, err := exec.CommandContext(d.Context(), "influx_inspect", "export", "-datadir", files+"/data", "-waldir",
		files+"/wal", "-database", d.name, "-compress", "-out", path).CombinedOutput()
	require.NoError(d, err, string(printed))
	o, _, err := formats.ReadFile(path, nil)
	require.NoError(d, err)
	return o
}

var anyOrder = &obsjson.DiffOptions{AnyOrder: true}

func TestInfluxDBGivesOurValuesBack(t *testing.T) {
	d := newDatabase(t)
	o := decode(t, `"datation":["2026-03-02T08:15:00.000000001Z","2026-03-02T09:15:00Z"],`+
		`"location":[{"Mill, east=1":[4.75,45.5]},{"Mill, east=1":[4.5,45.25]}],"coupled":{"location":"datation"},`+
		`"measurement":["air"],"property":[{"prp":"dew point","unit":"°C"},{"prp":"temp","unit":"°C"},{"prp":"count"},`+
		`{"prp":"note"},{"prp":"open"}],"result":[-0.1,1e21,9007199254740993,"a \"b\" \\ c",true,3,4,5,"",false]`)
	d.store(o)
	require.JSONEq(t, `[["2026-03-02T08:15:00.000000001Z",-0.1,1e21,45.5,4.75,"Mill, east=1"],`+
		`["2026-03-02T09:15:00Z",3,4,45.25,4.5,"Mill, east=1"]]`,
		d.query(`SELECT "dew point", temp, lat, lon, place FROM air WHERE unit = '°C'`))
	require.Equal(t, `[["2026-03-02T08:15:00.000000001Z",9007199254740993,"a \"b\" \\ c",true],`+
		`["2026-03-02T09:15:00Z",5,"",false]]`, d.query(`SELECT count, note, open FROM air`))
	require.Empty(t, d.export().Ilist.Diff(&o.Ilist, anyOrder))
}

func TestInfluxDBOverwritesAndRefusesNothingOfOurs(t *testing.T) {
	d := newDatabase(t)
	const cell = `"datation":"2026-03-02T08:15:00Z","property":"temp",`
	d.store(decode(t, cell+`"location":[[1,2],[3,4]],"result":[1,2]`), decode(t, cell+`"location":[1,2],"result":4`),
		decode(t, cell+`"result":"broken\nair temp=1000"`))
	require.JSONEq(t, `[["1970-01-01T00:00:00Z",7,1]]`, d.query(`SELECT sum(temp), count(temp_string) FROM air`))
}

func TestInfluxDBExportsGeneratedRowsAsWeWroteThem(t *testing.T) {
	d := newDatabase(t)
	var all []*obsjson.Observation
	for seed := range 300 {
		s := sample.New(seed)
		table := s.Table()
		for _, cell := range table.Cells {
			cell["datation"] = obsjson.Time(time.Unix(1772439300+int64(3*seed+s.IntN(3)), 0))
			if seed%3 == 0 {
				cell["measurement"] = obsjson.Text(s.Word())
			}
		}
		for i, v := range table.Results {
			if text, _ := v.Text(); strings.Contains(text, "\n") { // of which the writer warns
				table.Results[i] = obsjson.ESValue{}
			}
		}
		o, err := s.Observation(table)
		require.NoError(t, err)
		all = append(all, o)
	}
	want := d.store(all...)
	require.Greater(t, want.Len(), 2000)
	require.Empty(t, d.export().Ilist.Diff(&want.Ilist, anyOrder))
}
