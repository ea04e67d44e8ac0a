package integration

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/parquet"
)

// script prints the rows of the last statement, with bars between cells and semicolons between rows.
const script = `const { DuckDBInstance } = require("@duckdb/node-api");
DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" }).then(d => d.connect())
  .then(c => c.runAndReadAll("SET TimeZone = 'UTC';" + process.argv[1]))
  .then(r => process.stdout.write(r.getRows().map(row => row.map(String).join("|")).join("; ")));`

// duckDB runs SQL in which FILE stands for a path.
func duckDB(t *testing.T, path, sql string) string {
	command := exec.CommandContext(t.Context(), "node", "-e", script, strings.ReplaceAll(sql, "FILE", "'"+path+"'"))
	if command.Dir = os.Getenv("OBSJSON_DUCKDB"); command.Dir == "" {
		t.Skip("OBSJSON_DUCKDB names no folder; .ci/duckdb makes one")
	}
	printed, err := command.CombinedOutput()
	require.NoError(t, err, string(printed))
	return string(printed)
}

func decode(t *testing.T, members string) *obsjson.Observation {
	o, err := obsjson.Decode([]byte(`{"type":"observation",`+members+`}`), nil)
	require.NoError(t, err)
	return o
}

var withParquet = []formats.Format{parquet.Format()}

func writeParquet(t *testing.T, o *obsjson.Observation, isWide bool) (path string) {
	path = filepath.Join(t.TempDir(), "ours.parquet")
	_, err := formats.WriteFile(path, o, &formats.WriteOptions{Wide: isWide, Formats: withParquet})
	require.NoError(t, err)
	return path
}

func readParquet(t *testing.T, path string) *obsjson.Observation {
	o, _, err := formats.ReadFile(path, &formats.ReadOptions{Formats: withParquet})
	require.NoError(t, err)
	return o
}

const describe = "SELECT column_name, column_type FROM (DESCRIBE FROM FILE)"

func TestDuckDBReadsOurTypes(t *testing.T) {
	o := decode(t, `"datation":["2026-03-02T08:15:00+01:00","2026-03-02T09:15:00.5Z"],"location":{"Lyon":[4.75,45.5]},`+
		`"property":[{"prp":"rain","unit":"mm"},{"prp":"sky"}],"run":[7],"result":[{"<":0.5},"clear",2.25,null]`)
	long := writeParquet(t, o, false)
	require.Equal(t, "time|TIMESTAMP WITH TIME ZONE; time_offset|INTEGER; place|VARCHAR; longitude|DOUBLE; "+
		"latitude|DOUBLE; geometry|GEOMETRY('OGC:CRS84'); property|VARCHAR; unit|VARCHAR; run|BIGINT; value|DOUBLE; "+
		"value_text|VARCHAR; value_json|VARCHAR", duckDB(t, long, describe))
	require.Equal(t, `2026-03-02 07:15:00+00|2026-03-02 09:15:00.5+00|POINT (4.75 45.5)|2.25|clear|{"<":0.5}`,
		duckDB(t, long, "SELECT min(time)::TEXT, max(time)::TEXT, min(geometry::TEXT), sum(value), max(value_text), "+
			"max(value_json) FROM FILE"))
	require.Equal(t, "2|2.25|clear", duckDB(t, writeParquet(t, o, true),
		`SELECT count(*), sum("rain [mm]"), max(sky) FROM FILE`))
	for datation, want := range map[string]string{"2026-03-02": "DATE", "2026-03-02T08:15:00": "TIMESTAMP"} {
		require.Equal(t, "time|"+want+"; value|DOUBLE",
			duckDB(t, writeParquet(t, decode(t, `"datation":"`+datation+`","result":1`), false), describe))
	}
}

func TestDuckDBGetsOurSumsOverSeveralRowGroups(t *testing.T) {
	const hours = 300_000
	times, floats, sums, s := make([]time.Time, hours), make([]float64, 3*hours), [3]float64{}, sample.New(1)
	for i := range floats {
		times[i/3], floats[i] = time.Unix(int64(i/3)*3600, 0).UTC(), float64(s.IntN(1<<20))/4
		sums[i%3] += floats[i]
	}
	o, err := obsjson.NewObservation(obsjson.Columns{Floats: floats, Features: []obsjson.Feature{
		{Name: "datation", Values: obsjson.Values(times, obsjson.Time)},
		{Name: "property", Values: obsjson.Values([]string{"a", "b", "c"}, obsjson.Text)}}})
	require.NoError(t, err)
	want := strings.Trim(fmt.Sprintf("%.0f", []float64{4 * sums[0], 4 * sums[1], 4 * sums[2]}), "[]")
	long := writeParquet(t, o, false)
	require.Equal(t, "2", duckDB(t, long, "SELECT num_row_groups FROM parquet_file_metadata(FILE)"))
	require.Equal(t, strings.ReplaceAll(want, " ", "; "),
		duckDB(t, long, "SELECT 4 * sum(value) FROM FILE GROUP BY property ORDER BY property"))
	require.Equal(t, strings.ReplaceAll(want, " ", "|"),
		duckDB(t, writeParquet(t, o, true), "SELECT 4 * sum(a), 4 * sum(b), 4 * sum(c) FROM FILE"))
}

func TestWeReadDuckDBsTypes(t *testing.T) {
	path := filepath.Join(t.TempDir(), "theirs.parquet")
	for columns, want := range map[string]string{
		"DATE '1969-12-31' AS date, 0.37::FLOAT AS value":                         "1969-12-31 0.37",
		"TIMESTAMP_S '2026-03-02 08:15:00' AS time, -0.05::DECIMAL(4,2) AS value": "2026-03-02T08:15:00 -0.05",
		"TIMESTAMP_MS '1960-03-02 08:15:00.25' AS time, 12.345::DECIMAL(18,3) AS value": "1960-03-02T08:15:00.25 " +
			"12.345",
		"TIMESTAMPTZ '2026-03-02 08:15:00+01' AS time, -12.5::DECIMAL(38,10) AS value": "2026-03-02T07:15:00Z -12.5",
		"TIMESTAMP_NS '2026-03-02 08:15:00.123456789' AS time, 255::UTINYINT AS " +
			"value": "2026-03-02T08:15:00.123456789 255",
		"DATE '2026-03-02' AS date, TIME '08:15:00' AS time, 'inf'::DOUBLE AS value": "2026-03-02T08:15:00 +Inf",
		"18446744073709551615::UBIGINT AS value, [[1,NULL],[],NULL] AS list": "[[1,null],[],null] " +
			"18446744073709551615",
		"{'speed': 3, 'gust': 'NaN'::DOUBLE} AS wind": "{prp:wind.speed} 3; " +
			"{prp:wind.gust} null",
		"'Lyon' AS station, 'POINT (4.75 45.5)'::GEOMETRY AS geom, 1 AS value": "{Lyon:[4.75,45.5]} 1",
		"'POINT Z (4.75 45.5 170)'::GEOMETRY AS geom, 1 AS value":              "[4.75,45.5,170] 1",
		"INTERVAL 90 MINUTE AS span, '\\xFF'::BLOB AS raw, 1 AS value":         `\\xff P0M0DT5400.000S 1`,
		"'123e4567-e89b-12d3-a456-426614174000'::UUID AS run, true AS ok, 1 AS value": "true " +
			"123e4567-e89b-12d3-a456-426614174000 1",
	} {
		duckDB(t, path, "COPY (SELECT "+columns+") TO FILE")
		require.Equal(t, want, sample.Spell(&readParquet(t, path).Ilist), columns)
	}
}

func TestWeReadDuckDBsFilesAsItsCSV(t *testing.T) {
	folder := t.TempDir()
	const table = `COPY (SELECT TIMESTAMP '2026-01-01' + INTERVAL (i // 3) MINUTE AS time, 's' || i % 3 AS station,
		'note ' || md5(i::TEXT) AS remark, CASE WHEN i % 7 > 0 THEN hash(i) % 100000 / 100 END AS temp,
		(hash(i + 1) % 1000000)::INTEGER - 500000 AS level, (i % 1000 / 8)::FLOAT AS rain
		FROM range(9000) t(i)) TO FILE`
	duckDB(t, filepath.Join(folder, "a.csv"), table)
	want, path := readParquet(t, filepath.Join(folder, "a.csv")), filepath.Join(folder, "a.parquet")
	for i, codec := range []string{"uncompressed", "snappy", "gzip", "zstd", "brotli", "lz4"} {
		duckDB(t, path, fmt.Sprintf("%s (COMPRESSION %s, PARQUET_VERSION V%d, ROW_GROUP_SIZE 2048)", table, codec,
			1+i%2))
		require.Empty(t, readParquet(t, path).Diff(want, nil), codec)
	}
}

func TestOurFileStillReadsAfterDuckDBHasRewrittenIt(t *testing.T) {
	o := decode(t, `"datation":["2026-03-02T08:15:00Z","2026-03-02T09:15:00Z"],"location":{"Lyon":[4.75,45.5]},`+
		`"property":[{"prp":"rain","unit":"mm"},{"prp":"wind","unit":"m/s"}],"result":[0.5,3,2.25,null]`)
	for _, isWide := range []bool{false, true} {
		path := writeParquet(t, o, isWide)
		duckDB(t, path, "CREATE TABLE t AS FROM FILE; COPY t TO FILE")
		got := readParquet(t, path)
		require.NoError(t, got.DropFeatures("longitude", "latitude")) // the geometry is the location
		require.Empty(t, got.Diff(o, nil))
	}
}
