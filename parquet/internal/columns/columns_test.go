package columns

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
	"github.com/stretchr/testify/require"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/tally"
)

var defaults = new(syntax.Limits).Resolved()

// readAll spells the cells of each leaf.
func readAll(file []byte, limits syntax.Limits, step int) (spelt [][]string, _ error) {
	f, err := Open(bytes.NewReader(file), int64(len(file)), limits)
	if err != nil {
		return nil, err
	}
	spelt = make([][]string, len(f.Leaves))
	for r := f.ReaderFrom(0); r.HasMore() && len(spelt[0]) < 100_000; {
		b, err := r.Read(step)
		if err != nil {
			return nil, err
		}
		for i, cells := range b.Cells {
			for _, v := range cells {
				spelt[i] = append(spelt[i], spell(v, f.Leaves[i].Lists != nil))
			}
		}
	}
	return spelt, nil
}

func spell(v pq.Value, hasLevels bool) string {
	text := []byte{byte(tally.If(v.IsNull())), 0, 0}
	if hasLevels {
		text[1], text[2] = byte(v.RepetitionLevel()), byte(v.DefinitionLevel())
	}
	return string(v.AppendBytes(text))
}

func requireAsParquetGo(t *testing.T, file []byte, name string) {
	f, err := pq.OpenFile(bytes.NewReader(file), int64(len(file)))
	require.NoError(t, err, name)
	got, err := readAll(file, defaults, 333)
	require.NoError(t, err, name)
	want := make([][]string, len(got))
	for _, group := range f.RowGroups() {
		for i, chunk := range group.ColumnChunks() {
			leaf, _ := f.Schema().Lookup(f.Schema().Columns()[i]...)
			values, r := make([]pq.Value, 100), pq.NewColumnChunkValueReader(chunk)
			for count, err := 0, error(nil); err == nil; {
				count, err = r.ReadValues(values)
				for _, v := range values[:count] {
					want[i] = append(want[i], spell(v, leaf.MaxRepetitionLevel > 0))
				}
			}
			require.NoError(t, r.Close())
		}
	}
	for i := range want {
		require.True(t, slices.Equal(want[i], got[i]), "%s: column %d", name, i)
	}
}

// parquet-go comes with files of many writers: Impala, Spark, Arrow and others.
func TestOtherWritersFilesHaveTheCellsThatParquetGoFinds(t *testing.T) {
	folder, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}",
		"github.com/parquet-go/parquet-go").Output()
	require.NoError(t, err)
	paths, err := filepath.Glob(filepath.Join(string(bytes.TrimSpace(folder)), "testdata", "*.parquet"))
	require.NoError(t, err)
	require.Greater(t, len(paths), 40)
	for _, path := range paths {
		file, err := os.ReadFile(path)
		require.NoError(t, err)
		if len(file) < 200_000 {
			requireAsParquetGo(t, file, filepath.Base(path))
		}
	}
}

type record struct {
	Count  int64     `parquet:"count,delta"`
	Small  int32     `parquet:"small,delta"`
	Split  float64   `parquet:"split,split"`
	Single *float32  `parquet:"single,optional,dict"`
	Prefix string    `parquet:"prefix,delta"`
	Plain  string    `parquet:"plain,plain"`
	Length string    `parquet:"length"`
	Code   [3]byte   `parquet:"code,delta"`
	Flag   bool      `parquet:"flag"`
	List   [][]int32 `parquet:"list,list"`
}

func generated(t testing.TB, rows int, options ...pq.WriterOption) []byte {
	s, records := rand.New(rand.NewPCG(uint64(rows), 1)), make([]record, rows)
	for i := range records {
		single, word := float32(s.IntN(5)), fmt.Sprint("gauge ", s.IntN(1000))
		records[i] = record{int64(s.Uint64()) >> s.IntN(64), int32(s.Uint32()), s.Float64(), nil, word, word, word,
			[3]byte{1, byte(i)}, i%3 == 0, [][]int32{{1, 2}, {}, {int32(i)}}[:s.IntN(4)]}
		if i%4 > 0 {
			records[i].Single = &single
		}
	}
	var file bytes.Buffer
	require.NoError(t, pq.Write(&file, records, options...))
	return file.Bytes()
}

var codecs = []format.CompressionCodec{format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Zstd,
	format.Lz4Raw}

func TestEveryEncodingAndCodec(t *testing.T) {
	for i, codec := range codecs {
		for version := 1; version <= 2; version++ {
			requireAsParquetGo(t, generated(t, 700+i, pq.Compression(pq.LookupCompressionCodec(codec)),
				pq.DataPageVersion(version), pq.PageBufferSize(900), pq.MaxRowsPerRowGroup(400)), codec.String())
		}
	}
}

func TestLegacyLZ4IsReadWithAndWithoutHadoopsFrames(t *testing.T) {
	text, block := bytes.Repeat([]byte("rain "), 50), make([]byte, 300)
	size, err := lz4.CompressBlock(text, block, nil)
	require.NoError(t, err)
	frame := append(binary.BigEndian.AppendUint64(nil, uint64(len(text))<<32|uint64(size)), block[:size]...)
	for copies, packed := range map[int][]byte{1: block[:size], 2: slices.Concat(frame, frame)} {
		got, err := unpack(format.Lz4, packed, copies*len(text))
		require.NoError(t, err)
		require.Equal(t, bytes.Repeat(text, copies), got)
	}
	_, err = unpack(format.LZO, block, 10)
	require.ErrorContains(t, err, "LZO, which obsjson does not read")
}

// onePage makes a file of one column of doubles, without a checksum.
func onePage(t testing.TB, edit func(*format.FileMetaData, *format.PageHeader, *[]byte)) []byte {
	data := make([]byte, 16)
	header := format.PageHeader{UncompressedPageSize: 16, CompressedPageSize: 16,
		DataPageHeader: thrift.New(format.DataPageHeader{NumValues: 2, DefinitionLevelEncoding: format.RLE})}
	meta := format.FileMetaData{NumRows: 2,
		Schema: []format.SchemaElement{{NumChildren: thrift.New[int32](1)},
			{Name: "v", Type: thrift.New(format.Double)}},
		RowGroups: []format.RowGroup{{NumRows: 2, Columns: []format.ColumnChunk{
			{MetaData: format.ColumnMetaData{Type: format.Double, NumValues: 2, DataPageOffset: 4}}}}}}
	edit(&meta, &header, &data)
	head, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
	require.NoError(t, err)
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	require.NoError(t, err)
	return framed(slices.Concat(head, data), footer)
}

func framed(pages, footer []byte) []byte {
	return slices.Concat([]byte(Magic), pages, footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))),
		[]byte(Magic))
}

func TestWhatAFileClaimsIsRefusedBeforeMemoryIsTaken(t *testing.T) {
	type (
		meta = *format.FileMetaData
		head = *format.PageHeader
	)
	const huge = 200 << 20
	column := func(m meta) *format.ColumnMetaData { return &m.RowGroups[0].Columns[0].MetaData }
	manyValues := func(m meta, h head, count int32) {
		m.NumRows, m.RowGroups[0].NumRows, column(m).NumValues = int64(count), int64(count), int64(count)
		h.DataPageHeader.V.NumValues = count
	}
	files := map[string][]byte{
		"footer claims 2147483647 bytes": []byte("PAR1....\xff\xff\xff\x7fPAR1"),
		"footer is damaged: unexpected":  framed(nil, []byte("\x29\xfc\xff\xff\xff\x07\x00")),
		"more entries than its size":     framed(nil, append([]byte("\x49\xfc\xff\x7f"), make([]byte, 1<<14)...)),
		"nested too deeply":              framed(nil, bytes.Repeat([]byte{0x1c}, 1000)),
		"is encrypted":                   []byte("PARE........PARE"),
		"which starts with":              []byte("time,value\n"),
	}
	for want, edit := range map[string]func(meta, head, *[]byte){
		"claims 209715200 bytes":   func(_ meta, h head, _ *[]byte) { h.CompressedPageSize = huge },
		"limit of 268435456 bytes": func(_ meta, h head, _ *[]byte) { h.UncompressedPageSize = 2 * huge },
		"has less than it claims":  func(m meta, h head, _ *[]byte) { manyValues(m, h, huge) },
		"unpacking the document": func(m meta, h head, data *[]byte) { // a true run of two billion nulls
			manyValues(m, h, math.MaxInt32)
			m.Schema[1].RepetitionType = thrift.New(format.Optional)
			copy(*data, "\x06\x00\x00\x00\xfe\xff\xff\xff\x0f")
		},
		"head of its differences": func(m meta, h head, data *[]byte) {
			m.Schema[1].Type.V, column(m).Type, h.DataPageHeader.V.Encoding = format.Int64, format.Int64,
				format.DeltaBinaryPacked
			copy(*data, "\x80\x01\x04\xff\xff\xff\xff\x07")
		},
		"fewer rows than its group": func(m meta, _ head, _ *[]byte) { m.NumRows, m.RowGroups[0].NumRows = 3, 3 },
		"more rows than its group":  func(m meta, _ head, _ *[]byte) { m.NumRows, m.RowGroups[0].NumRows = 1, 1 },
		"and its row groups 2":      func(m meta, _ head, _ *[]byte) { m.NumRows = 5 },
		"checksum":                  func(_ meta, h head, _ *[]byte) { h.CRC = 1 },
		"outside the file":          func(m meta, _ head, _ *[]byte) { column(m).DataPageOffset = huge },
		"has two types":             func(m meta, _ head, _ *[]byte) { column(m).Type = format.Float },
		"in another file":           func(m meta, _ head, _ *[]byte) { m.RowGroups[0].Columns[0].FilePath = "b" },
		"has no dictionary": func(_ meta, h head,
			_ *[]byte) {
			h.DataPageHeader.V.Encoding = format.RLEDictionary
		},
		"none for the type":  func(_ meta, h head, _ *[]byte) { h.DataPageHeader.V.Encoding = format.RLE },
		"lacks some columns": func(m meta, _ head, _ *[]byte) { m.Schema[0].NumChildren.V = huge },
	} {
		files[want] = onePage(t, edit)
	}
	for _, codec := range codecs {
		files["cannot be read|"+codec.String()] = onePage(t, func(m meta, h head, _ *[]byte) {
			column(m).Codec, h.UncompressedPageSize = codec, huge
		})
	}
	for want, file := range files {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readAll(file, defaults, 100)
		runtime.ReadMemStats(&after)
		require.Error(t, err, want)
		require.Regexp(t, want, err.Error())
		require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(8<<20), want)
	}
	cells, err := readAll(onePage(t, func(meta, head, *[]byte) {}), defaults, 100)
	require.NoError(t, err)
	require.Len(t, cells[0], 2)
}

// withoutChecksums lets damage reach the decoders, which a checksum would keep from them.
func withoutChecksums(t testing.TB, file []byte) []byte {
	f, err := Open(bytes.NewReader(file), int64(len(file)), defaults)
	require.NoError(t, err)
	var meta format.FileMetaData
	_, err = decodeThrift(file[f.end:], &meta)
	require.NoError(t, err)
	var pages []byte
	moved := map[int64]int64{}
	last := meta.RowGroups[0].Columns[len(f.Leaves)-1].MetaData
	for at := int64(len(Magic)); at < last.DataPageOffset+last.TotalCompressedSize; {
		var header format.PageHeader
		length, err := decodeThrift(file[at:], &header)
		require.NoError(t, err)
		header.CRC, moved[at], at = 0, int64(len(Magic)+len(pages)), at+int64(length)
		head, err := thrift.Marshal(new(thrift.CompactProtocol), &header)
		require.NoError(t, err)
		pages = append(append(pages, head...), file[at:][:header.CompressedPageSize]...)
		at += int64(header.CompressedPageSize)
	}
	for i := range f.Leaves {
		c := &meta.RowGroups[0].Columns[i].MetaData
		c.DataPageOffset, c.DictionaryPageOffset = moved[c.DataPageOffset], moved[c.DictionaryPageOffset]
	}
	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	require.NoError(t, err)
	return framed(pages, footer)
}

var tight = syntax.Limits{MaxBytes: 1 << 20, MaxDepth: 8, MaxFeatures: 20, MaxResults: 1000, MaxDigits: 30}

func requireFault(t *testing.T, err error) {
	if err != nil {
		require.ErrorAs(t, err, new(*syntax.Fault))
	}
}

func TestNoCutAndNoChangedBytePanics(t *testing.T) {
	for version := 1; version <= 2; version++ {
		file := withoutChecksums(t, generated(t, 5, pq.DataPageVersion(version)))
		_, err := readAll(file, tight, 3)
		require.NoError(t, err)
		for i := range file {
			_, err := readAll(file[:i], tight, 3)
			require.ErrorIs(t, syntax.AsFault(err).Err, io.ErrUnexpectedEOF)
			for _, change := range []byte{1, 0x80, 0xff} {
				file[i] ^= change
				_, err := readAll(file, tight, 3)
				requireFault(t, err)
				file[i] ^= change
			}
		}
	}
}

func FuzzPages(f *testing.F) {
	for i, codec := range codecs {
		f.Add(withoutChecksums(f, generated(f, 4+i, pq.Compression(pq.LookupCompressionCodec(codec)),
			pq.DataPageVersion(1+i%2))))
	}
	f.Add(withoutChecksums(f, generated(f, 40)))
	f.Fuzz(func(t *testing.T, file []byte) {
		_, err := readAll(file, tight, 7)
		requireFault(t, err)
	})
}
