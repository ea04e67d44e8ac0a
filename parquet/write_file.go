package parquet

import (
	"encoding/json"
	"io"
	"maps"
	"slices"

	pq "github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// codec keeps a pool of encoders, each of which takes megabytes to make.
var codec = &zstd.Codec{Level: zstd.SpeedBetterCompression}

// ordered is a group that keeps its fields in the order given, where a pq.Group sorts them by name.
type ordered struct {
	pq.Group
	fields []pq.Field
}

// Fields is that of pq.Node.
func (g *ordered) Fields() []pq.Field { return g.fields }

func (p *plan) schema() *pq.Schema {
	root := &ordered{Group: pq.Group{}}
	for _, m := range slices.Concat(p.Features, p.Results) {
		for _, part := range m.neededParts() {
			node, name := m.node(part), m.Columns[parts[part].key]
			switch part {
			case partTime, partEnd:
				node = pq.Encoded(node, &pq.DeltaBinaryPacked)
			case partBoolean:
			default:
				node = pq.Encoded(node, &pq.RLEDictionary)
			}
			root.Group[name] = pq.Optional(node)
			root.fields = append(root.fields, pq.Group{name: root.Group[name]}.Fields()...)
		}
	}
	return pq.NewSchema("observation", root)
}

func (p *plan) write(out io.Writer) error {
	footer, err := json.Marshal(p.ownLayout)
	if err != nil {
		return err
	}
	if len(footer) > p.limits.MaxBytes {
		return (*obsjson.Error)(p.limits.TooLarge())
	}
	options := []pq.WriterOption{p.schema(), pq.Compression(codec),
		pq.PageBufferSize(1 << 20), pq.DictionaryMaxBytes(1 << 20), pq.DataPageVersion(1),
		pq.KeyValueMetadata(footerKey, string(footer))}
	if len(p.geometries) > 0 {
		options = append(options, pq.KeyValueMetadata(geoKey, p.geoMetadata()))
	}
	file := pq.NewGenericWriter[struct{}](out, options...)
	if err := p.rows.each(func(o *obsjson.Observation) error {
		l, err := p.linesOf(o, new(note.Collector)) // the notes are made already
		if err != nil {
			return err
		}
		columns := l.columns()
		for start := 0; err == nil && start < l.count; {
			end := start + p.rows.groupSize
			if l.count-end < p.rows.groupSize/2 { // so that no group is a mere remainder
				end = l.count
			}
			err, start = writeGroup(file, columns, start, end), end
		}
		return err
	}); err != nil {
		return err
	}
	return file.Close()
}

func (p *plan) geoMetadata() string {
	column := geoColumn{Encoding: "WKB", Types: slices.Sorted(maps.Keys(p.geometries))}
	if p.isOffEarth {
		column.System = json.RawMessage("null")
		p.notes.At(note.AtMember(obsjson.KeyLocation)).Warnf("some locations are not in degrees, so the geometry's " +
			"reference system is written as unknown")
	}
	name := parts[partGeometry].key
	return obsjson.ValueOf(geoMetadata{"1.1.0", name, map[string]geoColumn{name: column}}).String()
}

// column has the cells of one part of a member.
type column struct {
	keyed
	part  part
	byKey []pq.Value
}

// columns splits each value once, however many groups the lines make.
func (l *lines) columns() (all []column) {
	for _, k := range slices.Concat(l.features, l.results) {
		first := len(all)
		for _, part := range k.neededParts() {
			all = append(all, column{k, part, make([]pq.Value, len(k.values))})
		}
		for key, v := range k.values {
			c, _ := k.split(v) // the plan has tried each
			for _, own := range all[first:] {
				own.byKey[key] = c[own.part]
			}
		}
	}
	return all
}

// writeGroup writes the lines from start up to end, a column at a time.
func writeGroup(file *pq.GenericWriter[struct{}], columns []column, start, end int) error {
	buffer := make([]pq.Value, 0, 4096)
	for position, c := range columns {
		for line := start; line < end; line++ {
			var cell pq.Value
			if key := c.keys[line]; key >= 0 {
				cell = c.byKey[key]
			} else if key == plainNumber && c.part == partNumber {
				cell = pq.DoubleValue(c.floats[line])
			}
			buffer = append(buffer, cell.Level(0, tally.If(!cell.IsNull()), position))
			if len(buffer) == cap(buffer) || line == end-1 {
				if _, err := file.ColumnWriters()[position].WriteRowValues(buffer); err != nil {
					return err
				}
				buffer = buffer[:0]
			}
		}
	}
	return file.Flush()
}
