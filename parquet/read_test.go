package parquet_test

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/sample"
	"github.com/obsjson/obsjson/internal/table/tally"
	"github.com/obsjson/obsjson/parquet"
)

// fileOf is written by parquet-go alone. The metadata has keys and values in turn.
func fileOf[T any](t testing.TB, rows []T, metadata ...string) []byte {
	options := []pq.WriterOption{pq.MaxRowsPerRowGroup(50)}
	for pair := range slices.Chunk(metadata, 2) {
		options = append(options, pq.KeyValueMetadata(pair[0], pair[1]))
	}
	var file bytes.Buffer
	require.NoError(t, pq.Write(&file, rows, options...))
	return file.Bytes()
}

// edited has another footer.
func edited(t testing.TB, file []byte, edit func(*format.FileMetaData)) []byte {
	start := len(file) - 8 - int(binary.LittleEndian.Uint32(file[len(file)-8:]))
	var meta format.FileMetaData
	require.NoError(t, thrift.Unmarshal(new(thrift.CompactProtocol), slices.Clone(file[start:len(file)-8]), &meta))
	edit(&meta)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	require.NoError(t, err)
	return slices.Concat(file[:start], footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), file[:4])
}

type cell[T any] struct {
	X     T       `parquet:"x"`
	Value float64 `parquet:"value"`
}

// typed has one cell, with a type that is stated in the newer way or in the older.
func typed[T any](t *testing.T, x T, logical format.LogicalTypeValue, older ...deprecated.ConvertedType) []byte {
	return edited(t, fileOf(t, []cell[T]{{x, 1}}), func(m *format.FileMetaData) {
		own := &m.Schema[1]
		own.LogicalType.Value, own.ConvertedType.Valid, own.Scale = logical, false, thrift.New[int32](2)
		for _, converted := range older {
			own.ConvertedType = thrift.New(converted)
		}
	})
}

func TestEachTypeKeepsItsMeaning(t *testing.T) {
	nanos := pq.Nanosecond.TimeUnit()
	for want, file := range map[string][]byte{
		"0.37":                                 typed(t, float32(0.37), nil),
		"0.1":                                  typed(t, [2]byte{0x66, 0x2e}, new(format.Float16Type)),
		"65504":                                typed(t, [2]byte{0xff, 0x7b}, new(format.Float16Type)),
		"-Inf":                                 typed(t, math.Inf(-1), nil),
		"null":                                 typed(t, math.NaN(), nil),
		"true":                                 typed(t, true, nil),
		"-9007199254740993":                    typed(t, int64(-9007199254740993), nil),
		"4294967295":                           typed(t, int32(-1), nil, deprecated.Uint32),
		"18446744073709551615":                 typed(t, int64(-1), &format.IntType{BitWidth: 64}),
		"-0.05":                                typed(t, int32(-5), nil, deprecated.Decimal),
		"12":                                   typed(t, int64(12000), &format.DecimalType{Scale: 3, Precision: 9}),
		"-2.56":                                typed(t, []byte{0xff, 0}, nil, deprecated.Decimal),
		"1969-12-31":                           typed(t, int32(-1), nil, deprecated.Date),
		"1969-12-31T23:59:59.999Z":             typed(t, int64(-1), nil, deprecated.TimestampMillis),
		"1970-01-01T00:00:00.000001Z":          typed(t, int64(1), nil, deprecated.TimestampMicros),
		"1970-01-01T00:00:00.000000001":        typed(t, int64(1), &format.TimestampType{Unit: nanos}),
		"1970-01-02T00:00:01.5":                typed(t, deprecated.Int96{1.5e9, 0, 2440589}, nil),
		"9223372036854775 seconds from 1970":   typed(t, int64(math.MaxInt64), nil, deprecated.TimestampMillis),
		"24:00:00":                             typed(t, int32(86400e3), nil, deprecated.TimeMillis),
		"00:01:00.25":                          typed(t, int64(60.25e6), nil, deprecated.TimeMicros),
		" 007 ":                                typed(t, " 007 ", nil, deprecated.UTF8),
		`\\xff00`:                              typed(t, []byte{0xff, 0}, nil),
		"P1M2DT0.003S":                         typed(t, [12]byte{1, 4: 2, 8: 3}, nil, deprecated.Interval),
		"01000000-0000-0000-0000-000000000002": typed(t, [16]byte{1, 15: 2}, new(format.UUIDType)),
		"[[1.5,null,+Inf],[]]": fileOf(t, []struct {
			X     [][]float64 `parquet:"x,list"`
			Value float64     `parquet:"value"`
		}{{[][]float64{{1.5, math.NaN(), math.Inf(1)}, {}}, 1}}),
	} {
		o, _ := read(t, file, &obsjson.CSVReadOptions{Features: []string{"x"}})
		require.Equal(t, want+" 1", sample.Spell(&o.Ilist))
	}
	for want, file := range map[string][]byte{
		`row 1: in "x", found a text that is not UTF-8`: typed(t, []byte{0xff}, nil, deprecated.UTF8),
		"a decimal with the scale -1":                   typed(t, int32(1), &format.DecimalType{Scale: -1}),
		"beyond the range of a float64": typed(t, bytes.Repeat([]byte{1}, 200), nil,
			deprecated.Decimal),
		"a decimal of a type that cannot": typed(t, 1.5, nil, deprecated.Decimal),
		"more digits than the limit":      typed(t, make([]byte, 2000), nil, deprecated.Decimal),
	} {
		_, _, err := parquet.Read(bytes.NewReader(file), nil)
		require.ErrorContains(t, err, want)
	}
}

func wkb(order binary.AppendByteOrder, items ...any) []byte {
	data := []byte{byte(tally.If(order == binary.LittleEndian))}
	for _, item := range items {
		switch item := item.(type) {
		case int:
			data = order.AppendUint32(data, uint32(item))
		case float64:
			data = order.AppendUint64(data, math.Float64bits(item))
		case []byte:
			data = append(data, item...)
		}
	}
	return data
}

func geo(column string) string { return `{"primary_column":"x","columns":{"x":` + column + `}}` }

func TestGeometries(t *testing.T) {
	little, nan := binary.LittleEndian, math.NaN()
	point := wkb(little, 1, 4.75, 45.5)
	for _, c := range []struct {
		data                  []byte
		stated, want, warning string
	}{
		{point, `"crs":{"type":"GeographicCRS"}`, "[4.75,45.5]", ""},
		{wkb(binary.BigEndian, 1001, 4.75, 45.5, 170.0), `"crs":null`, "[4.75,45.5,170]", ""},
		{wkb(little, 1<<29+1, 4326, 4.75, 45.5), `"crs":"EPSG:4326"`, "[4.75,45.5]", ""},
		{wkb(little, 1, nan, nan), `"geometry_types":[]`, "null", ""},
		{wkb(little, 3, 1, 4, 0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 0.0), `"geometry_types":["Polygon"]`,
			"[[[0,0],[1,0],[1,1]", ""},
		{wkb(little, 1, 650000.0, 6800000.0), `"crs":{"type":"ProjectedCRS"}`, "[650000,6800000]", "reproject"},
		{wkb(little, 7, 2, wkb(little, 4, 1, point), wkb(little, 2002, 1, 1.0, 2.0, 3.0)),
			`"geometry_types":["GeometryCollection"]`, "{type:GeometryCollection,geometries:[{type:MultiPoint," +
				"coordinates:[[4.75,45.5]]},{type:LineString,coordinates:[[1,2,null,3]]}]}", "kept as a feature"},
	} {
		o, warnings := read(t, fileOf(t, []cell[[]byte]{{c.data, 1}}, "geo", geo(`{"encoding":"WKB",`+c.stated+`}`)),
			nil)
		require.Contains(t, sample.Spell(&o.Ilist), c.want)
		require.Regexp(t, "^([^\n]*"+cmp.Or(c.warning,
			"none")+".*\n){"+strconv.Itoa(min(1, len(c.warning)))+"}no column",
			warnings)
	}
	for _, data := range [][]byte{point[:20], append(point, 0), wkb(little, 9), wkb(little, 2, 1<<30),
		wkb(little, 1, 1.0, nan),
		wkb(little, 2, 2, 0.0, 0.0, 1.0, 1.0)} {
		_, _, err := parquet.Read(bytes.NewReader(typed(t, data, new(format.GeometryType))), nil)
		require.ErrorContains(t, err, `row 1: in "x"`)
	}

	type axes struct {
		X float64 `parquet:"x"`
		Y float64 `parquet:"y"`
	}
	o, _ := read(t, fileOf(t, []struct {
		X     axes    `parquet:"x"`
		Box   axes    `parquet:"box"`
		Value float64 `parquet:"value"`
	}{{X: axes{4.75, 45.5}}}, "geo",
		geo(`{"encoding":"point","covering":{"bbox":{"xmin":["box","x"],"ymin":["box","y"]}}}`)), nil)
	require.Equal(t, "[4.75,45.5] 0", sample.Spell(&o.Ilist))
}

type reading struct {
	Index   int64     `parquet:"__index_level_0__"`
	Time    time.Time `parquet:"time,timestamp(millisecond:local)"`
	Station string    `parquet:"station"`
	Temp    *float32  `parquet:"temp,optional"`
	Snow    *float64  `parquet:"snow,optional"`
	Remark  *string   `parquet:"who,optional"`
}

// readings go through the hour that comes twice in Paris. Only the last has snow and a remark.
func readings(count int) (rows []reading) {
	paris, _ := time.LoadLocation("Europe/Paris")
	for i := range count {
		temp, at := float32(i%50)/10, time.Date(2026, 10, 24, 22, 2*i, 0, 0, time.UTC).In(paris)
		local, _ := time.Parse(time.DateTime, at.Format(time.DateTime))
		rows = append(rows, reading{Index: int64(i * i), Time: local, Station: "Lyon", Temp: &temp})
	}
	snow, remark := 2.5, "12"
	rows[count-1].Snow, rows[count-1].Remark = &snow, &remark
	return rows
}

func TestAnotherWritersTableIsReadInBatchesAsItIsWhole(t *testing.T) {
	paris, err := time.LoadLocation("Europe/Paris")
	require.NoError(t, err)
	rows := readings(300)
	*rows[299].Remark = "Ann"
	file := fileOf(t, rows, "licence", "CC0", "ARROW:schema", "AAAA", "geography", "\xff")
	var used []byte
	whole, warnings := read(t, file, &obsjson.CSVReadOptions{Zone: paris, MappingUsed: &used})
	require.Empty(t, warnings)
	require.Equal(t, "89401 2026-10-25T08:58:00+01:00 Lyon {prp:temp} Ann 4.9; "+
		"89401 2026-10-25T08:58:00+01:00 Lyon {prp:snow} Ann 2.5",
		sample.Spell(whole.Ilist.Filter(obsjson.HasValue("who", obsjson.Text("Ann")))))
	require.JSONEq(t, `{"licence":"CC0","geography":"\\xff"}`, string(whole.UserData()["envelope"]))
	require.Empty(t, readInBatches(t, file, &obsjson.CSVReadOptions{Zone: paris}).Diff(whole, nil))
	require.Empty(t, readInBatches(t, file, &obsjson.CSVReadOptions{Mapping: used}).Diff(whole, nil))

	piped, _, err := parquet.Read(iotest.HalfReader(bytes.NewReader(file)), &obsjson.CSVReadOptions{Mapping: used})
	require.NoError(t, err)
	require.Empty(t, piped.Diff(whole, nil))
	within := bytes.NewReader(append([]byte("head"), file...))
	_, err = within.Seek(4, io.SeekStart)
	require.NoError(t, err)
	o, _, err := formats.Read(within, &formats.ReadOptions{Formats: []formats.Format{parquet.Format()}})
	require.NoError(t, err)
	require.Equal(t, whole.Len(), o.Len())
}

func TestTheLimitsHoldForTheWholeFile(t *testing.T) {
	file := fileOf(t, readings(300))
	type constant struct {
		Value int32 `parquet:"value,dict"`
	}
	var small bytes.Buffer
	require.NoError(t, pq.Write(&small, make([]constant, 100_000), pq.MaxRowsPerRowGroup(5000)))
	for _, c := range []struct {
		input  io.Reader
		limits obsjson.Limits
	}{
		{bytes.NewReader(file), obsjson.Limits{MaxBytes: len(file) - 1}},
		{iotest.HalfReader(bytes.NewReader(file)), obsjson.Limits{MaxBytes: len(file) - 1}},
		{bytes.NewReader(small.Bytes()), obsjson.Limits{MaxBytes: 100_000}},
		{bytes.NewReader(fileOf(t, []struct {
			List []string `parquet:"list,dict"`
		}{{slices.Repeat([]string{strings.Repeat("x", 1000)}, 1000)}})), obsjson.Limits{MaxBytes: 100_000}},
		{bytes.NewReader(file), obsjson.Limits{MaxResults: 599}},
		{bytes.NewReader(file), obsjson.Limits{MaxFeatures: 2}},
	} {
		_, _, err := bridge.ReadTable(t.Context(), sample.InBatches(parquet.Source(c.input), 400, 100),
			&obsjson.CSVReadOptions{Limits: c.limits})
		require.ErrorIs(t, err, obsjson.ErrLimit, c.limits)
	}
}

func TestOptionsAndMappingsServeOurOwnFiles(t *testing.T) {
	o := decode(t, `"datation":"2026-03-02T08:15:00","location":"Lyon","flag":["a","b"],"result":[{"<":0.5},-999]`)
	file := write(t, o, nil)
	var used []byte
	got, _ := read(t, file, &obsjson.CSVReadOptions{Zone: time.FixedZone("", 3600), Ignore: []string{"flag"},
		Missing: []string{"-999"}, MappingUsed: &used})
	const want = "2026-03-02T08:15:00+01:00 Lyon {<:0.5}; 2026-03-02T08:15:00+01:00 Lyon null"
	require.Equal(t, want, sample.Spell(&got.Ilist))
	got, _ = read(t, file, &obsjson.CSVReadOptions{Mapping: used})
	require.Equal(t, want, sample.Spell(&got.Ilist))

	got, warnings := read(t, file, &obsjson.CSVReadOptions{Place: "flag"})
	require.Contains(t, warnings, "as any other table")
	require.Equal(t, "2026-03-02T08:15:00 a Lyon {\\<\\:0.5} null; 2026-03-02T08:15:00 b Lyon null -999",
		sample.Spell(&got.Ilist))
}

func TestAFooterOfOursOverOtherColumnsIsNotBelieved(t *testing.T) {
	const result = `"results":[{"columns":{"number":"value"}}]`
	for _, layout := range []string{`{`, `{"version":1}`, `{"version":1,` + result + `}`, `{"features":[null],` +
		result + `}`,
		`{"features":[{"feature":"a","columns":{"number":"x"}},{"feature":"b"}],` + result + `}`,
		`{"features":[{"feature":"a","columns":{"text":"x"}}],` + result + `}`,
		`{"features":[{"feature":"a","columns":{"time":"x"}}],` + result + `}`} {
		o, warnings := read(t, fileOf(t, []cell[float64]{{2, 1}}, "obsjson", layout), nil)
		require.Contains(t, warnings, "not those that obsjson wrote")
		require.Equal(t, "2 1", sample.Spell(&o.Ilist))
	}
	for layout, want := range map[string]string{`{"version":2}`: "needs a later release",
		`{"features":[{"feature":"a","columns":{"number":"x"}}],"document":[],` + result +
			`}`: "in the table's metadata"} {
		_, _, err := parquet.Read(bytes.NewReader(fileOf(t, []cell[float64]{{2, 1}}, "obsjson", layout)), nil)
		require.ErrorContains(t, err, want)
	}
}

// FuzzRead holds that whatever is read can be written, and reads back.
func FuzzRead(f *testing.F) {
	f.Add(fileOf(f, readings(3), "pandas", `{"index_columns":["time"]}`))
	f.Add(fileOf(f, []cell[[]byte]{{wkb(binary.LittleEndian, 1, 4.75, 45.5), 1}}, "geo", geo(`{"encoding":"WKB"}`)))
	for _, name := range []string{"grid.long", "mixed.long", "mixed.wide"} {
		file, err := os.ReadFile("testdata/" + name + ".parquet")
		require.NoError(f, err)
		f.Add(file)
	}
	f.Fuzz(requireFaultOrRoundTrip)
}

func requireFaultOrRoundTrip(t *testing.T, file []byte) {
	o, _, err := parquet.Read(bytes.NewReader(file), &obsjson.CSVReadOptions{Limits: obsjson.Limits{MaxBytes: 1 << 20}})
	if err != nil {
		require.ErrorAs(t, err, new(*obsjson.Error))
		return
	}
	got, _ := read(t, write(t, o, nil), nil)
	require.Empty(t, got.Diff(o, nil))
}

// FuzzCells is FuzzRead for what the checksums and the structure of a file keep it from reaching.
func FuzzCells(f *testing.F) {
	const own = `{"features":[{"feature":"datation","columns":{"time":"time","json":"x"}}],` +
		`"results":[{"property":"a","sparse":true,"columns":{"number":"value"}}],"document":{"type":"observation"}}`
	f.Add(wkb(binary.LittleEndian, 1, 4.75, 45.5), int64(1), 0.5, "geo", geo(`{"encoding":"WKB"}`), uint8(0), int8(0))
	f.Add([]byte(`{"a":"2026-03-02"}`), int64(1), 0.5, "obsjson", own, uint8(0), int8(0))
	f.Add([]byte{1, 2}, int64(-1), math.Inf(1), "a", "b", uint8(deprecated.Decimal), int8(2))
	f.Fuzz(func(t *testing.T, x []byte, count int64, value float64, key, metadata string, older uint8, scale int8) {
		file := fileOf(t, []struct {
			X     []byte  `parquet:"x"`
			Time  int64   `parquet:"time,timestamp"`
			Value float64 `parquet:"value"`
		}{{x, count, value}}, key, metadata)
		requireFaultOrRoundTrip(t, edited(t, file, func(m *format.FileMetaData) {
			own := &m.Schema[1+older/32%3]
			own.LogicalType.Value, own.Scale = nil, thrift.New(int32(scale))
			own.ConvertedType = thrift.New(deprecated.ConvertedType(older % 32))
		}))
	})
}
