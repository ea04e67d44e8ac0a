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
		for _, part := range p.partsOf(m) {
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

func (p *plan) partsOf(m *member) (own []part) {
	for part := range partCount {
		if p.needsOf(m)[part] {
			own = append(own, part)
		}
	}
	return own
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
		for start := 0; err == nil && start < l.count; {
			end := start + p.rows.groupSize
			if l.count-end < p.rows.groupSize/2 { // so that no group is a mere remainder
				end = l.count
			}
			err, start = p.writeGroup(file, l, start, end), end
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

// writeGroup writes the lines from start up to end, a column at a time.
func (p *plan) writeGroup(file *pq.GenericWriter[struct{}], l *lines, start, end int) error {
	position, buffer := 0, make([]pq.Value, 0, 4096)
	for _, k := range slices.Concat(l.features, l.results) {
		own := p.partsOf(k.member)
		byKey := make([]pq.Value, len(own)*len(k.values))
		for key, v := range k.values {
			c, _ := k.split(v) // the plan has tried each
			for i, part := range own {
				byKey[key*len(own)+i] = c[part]
			}
		}
		for i, part := range own {
			for line := start; line < end; line++ {
				var cell pq.Value
				if key := k.keys[line]; key >= 0 {
					cell = byKey[key*len(own)+i]
				} else if key == plainNumber && part == partNumber {
					cell = pq.DoubleValue(k.floats[line])
				}
				buffer = append(buffer, cell.Level(0, tally.If(!cell.IsNull()), position))
				if len(buffer) == cap(buffer) || line == end-1 {
					if _, err := file.ColumnWriters()[position].WriteRowValues(buffer); err != nil {
						return err
					}
					buffer = buffer[:0]
				}
			}
			position++
		}
	}
	return file.Flush()
}
