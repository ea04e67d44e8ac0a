package parquet

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

// foreignView shows the columns of a file as they are.
type foreignView struct {
	columns  []foreignColumn
	envelope string // the footer's own metadata, or ""
	limits   syntax.Limits
}

type foreignColumn struct {
	*columns.Leaf
	position   int // among the leaves
	header     string
	spell      speller
	isGeometry bool
	isCounter  bool // pandas has it as its index
}

// technicalKeys start those of a footer that only tell one library how to read the file.
var technicalKeys = []string{footerKey, geoKey, "pandas", "PANDAS_", "ARROW:", "org.apache.", "parquet.", "writer.",
	"avro.", "iceberg."}

func newForeignView(file *columns.File, limits syntax.Limits, notes *note.Collector) *foreignView {
	v := &foreignView{limits: limits, envelope: envelopeOf(file.Metadata)}
	var pandas struct {
		Index []json.RawMessage `json:"index_columns"`
	}
	_ = json.Unmarshal([]byte(lookUp(file, "pandas")), &pandas) // without it, the index is a column as any other
	geo, taken := geoMetadataOf(file), names{}
	for i := range file.Leaves {
		leaf := &file.Leaves[i]
		c := foreignColumn{Leaf: leaf, position: i, header: leaf.Header(), spell: spellerOf(leaf, limits)}
		if geo.isDerived(leaf) {
			continue
		}
		geo.apply(&c, notes)
		_, isTime := clockOf(leaf)
		c.isCounter = !isTime && leaf.Type.V == format.Int64 && (strings.HasPrefix(c.header, "__index_level_") ||
			slices.ContainsFunc(pandas.Index, func(name json.RawMessage) bool {
				return bytes.Equal(name, syntax.AppendString(nil, c.header))
			}))
		c.header = taken.free(c.header, c.header)
		v.columns = append(v.columns, c)
	}
	return v
}

func lookUp(file *columns.File, key string) string {
	for _, entry := range file.Metadata {
		if entry.Key == key {
			return entry.Value
		}
	}
	return ""
}

// envelopeOf returns an object of texts. A value that is not UTF-8 is in hexadecimal.
func envelopeOf(metadata []format.KeyValue) string {
	members := map[string]string{}
	for _, entry := range metadata {
		if !slices.ContainsFunc(technicalKeys, func(key string) bool {
			return entry.Key == key || strings.ContainsAny(key, "_:.") && strings.HasPrefix(entry.Key, key)
		}) {
			if members[entry.Key] = entry.Value; !utf8.ValidString(entry.Value) {
				members[entry.Key] = fmt.Sprintf(`\x%x`, entry.Value)
			}
		}
	}
	if len(members) == 0 {
		return ""
	}
	return obsjson.ValueOf(members).String()
}

func (v *foreignView) sheet(batch columns.Batch, isFirst bool) (*sheet.Sheet, error) {
	b := sheet.NewBuilder(v.limits, true)
	fillers := make([]filler, len(v.columns))
	for i := range v.columns {
		c := &v.columns[i]
		fillers[i] = filler{foreignColumn: c, builder: b, limits: &v.limits, cells: batch.Cells[c.position],
			column: b.Column([]byte(c.header), -1), known: map[string]sheet.Value{}}
	}
	for _, row := range batch.Rows {
		if err := b.AddRow(row, -1); err != nil {
			return nil, err
		}
		for i := range fillers {
			if err := fillers[i].fill(); err != nil {
				return nil, inRow(err, row, fillers[i].header)
			}
		}
	}
	s, err := b.Sheet()
	if err != nil {
		return nil, err
	}
	for _, f := range fillers {
		// A column of texts or times that is empty so far is no measurement.
		f.column.IsGeometry, f.column.IsOuter = f.isGeometry, f.isCounter || f.holdsTextsOrTimes() && f.column.IsEmpty()
	}
	if isFirst && v.envelope != "" {
		s.Envelopes = []string{v.envelope}
	}
	return s, nil
}

func (c *foreignColumn) holdsTextsOrTimes() bool {
	_, isDecimal := logicalType(c.Leaf).(*format.DecimalType)
	_, isTime := clockOf(c.Leaf)
	return c.Type.V == format.ByteArray && !isDecimal && !c.isGeometry || isTime
}

// inRow places what is wrong with a cell.
func inRow(err error, row int, header string) error {
	if fault := (*syntax.Fault)(nil); errors.As(err, &fault) {
		return syntax.Faultf(fault.Err, -1, "row %d: in %s: %s", row, syntax.Quote(header), fault.Phrase())
	}
	return sheet.Refusef("row %d: in %s, found %v", row, syntax.Quote(header), err)
}

// filler puts the cells of a column in a sheet.
type filler struct {
	*foreignColumn
	builder *sheet.Builder
	limits  *syntax.Limits
	column  *sheet.Column
	cells   []pq.Value // those that are left

	last   pq.Value
	stored sheet.Value            // of the last
	known  map[string]sheet.Value // by their bytes, as one text of a dictionary may serve every row
	buffer []byte
}

func (f *filler) fill() (err error) {
	v, kind := f.cells[0], sheet.Null
	switch {
	case f.Lists != nil:
		if f.buffer, err = f.appendLevel(f.buffer[:0], 0); string(f.buffer) == "null" {
			f.buffer = f.buffer[:0]
		} else {
			kind = sheet.Container
		}
		return cmp.Or(err, f.builder.Put(f.column, f.builder.Store(kind, f.buffer, 0)))
	case v.IsNull():
		f.stored = sheet.Value{Kind: sheet.Null}
	case isSame(v, f.last):
	case v.Kind() == pq.ByteArray && f.known[string(v.ByteArray())].Kind != sheet.Absent:
		f.stored = f.known[string(v.ByteArray())]
	default:
		if f.buffer, kind, err = f.spell(f.buffer[:0], v); err != nil {
			return err
		}
		if f.stored = f.builder.Store(kind, f.buffer, 0); v.Kind() == pq.ByteArray {
			f.known[string(v.ByteArray())] = f.stored
		}
	}
	f.last, f.cells = v, f.cells[1:]
	return f.builder.Put(f.column, f.stored)
}

// isSame tells 0 from -0.
func isSame(a, b pq.Value) bool {
	if a.Kind() == pq.ByteArray && b.Kind() == pq.ByteArray {
		return bytes.Equal(a.ByteArray(), b.ByteArray())
	}
	return a.Kind() == b.Kind() && a.Uint64() == b.Uint64()
}

// appendLevel takes the next list within so many others, or within them all the next item, and spells it in JSON.
func (f *filler) appendLevel(dst []byte, depth int) (_ []byte, err error) {
	v := f.cells[0]
	if len(dst) > f.limits.MaxBytes-f.builder.TextSize() { // one text of a dictionary may be every item
		return nil, f.limits.TooLarge()
	}
	if depth == len(f.Lists) || v.DefinitionLevel() < int(f.Lists[depth]) {
		f.cells = f.cells[1:]
		if depth < len(f.Lists) && v.DefinitionLevel() == int(f.Lists[depth])-1 {
			return append(dst, "[]"...), nil
		}
		return f.appendItem(dst, v)
	}
	for separator := byte('['); separator == '[' || len(f.cells) > 0 && f.cells[0].RepetitionLevel() > depth; {
		if dst, err = f.appendLevel(append(dst, separator), depth+1); err != nil {
			return nil, err
		}
		separator = ','
	}
	return append(dst, ']'), nil
}

func (f *filler) appendItem(dst []byte, v pq.Value) ([]byte, error) {
	if v.IsNull() {
		return append(dst, "null"...), nil
	}
	switch text, kind, err := f.spell(nil, v); {
	case kind == sheet.Null:
		return append(dst, "null"...), err
	case kind == sheet.String || bytes.HasSuffix(text, []byte("Inf")):
		return syntax.AppendString(dst, text), err
	default:
		return append(dst, text...), err
	}
}

// names gives out those of columns.
type names map[string]bool

// free returns a name, with a number after it if its key has been given out. Past "_2", the search
// starts at the count of names, so that many alike take no quadratic time.
func (n names) free(name, key string) string {
	suffix := ""
	for number := len(n); n[key+suffix]; number++ {
		if suffix == "" && !n[key+"_2"] {
			number = 2
		}
		suffix = "_" + strconv.Itoa(number)
	}
	n[key+suffix] = true
	return name + suffix
}
