package influx

import (
	"bytes"
	"maps"
	"slices"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// batch makes a sheet of some points.
type batch struct {
	*reading
	builder      *sheet.Builder
	tags, fields map[string]*column // by their keys
	taken        map[string]bool    // the headers
	notes        note.Collector
	identity     []byte
}

// column is added to the sheet only with its first cell.
type column struct {
	header string
	role   mapping.Role
	isTag  bool
	cells  *sheet.Column
	last   []byte
	stored sheet.Value // of the last
}

func (r *reading) newBatch() *batch {
	return &batch{reading: r, builder: sheet.NewBuilder(r.options.Limits, false), tags: map[string]*column{},
		fields: map[string]*column{}, taken: map[string]bool{}}
}

func (r *reading) sheetOf(c *table.Chunk) (*sheet.Sheet, error) {
	b := r.newBatch()
	times := &column{header: guess.PointTime, isTag: true}
	measurements := &column{header: guess.PointMeasurement, isTag: true}
	remarks, err := eachPoint(c.Text, c.Line, r.options.Limits, func(p *point) error {
		return b.add(p, times, measurements)
	})
	if err != nil {
		return nil, err
	}
	s, err := b.builder.Sheet()
	if err != nil {
		return nil, err
	}
	s.Comments, s.HasEarlier, s.HasLater, s.Notes = remarks, c.HasEarlier, c.HasLater, b.notes
	return s, nil
}

func (b *batch) column(key []byte, isTag bool) *column {
	known := b.fields
	if isTag {
		known = b.tags
	}
	c := known[string(key)]
	if c == nil {
		if c = (&column{header: b.header(string(key), isTag), isTag: isTag}); b.taken[c.header] {
			c.header += suffixOf(isTag)
		}
		c.role, known[string(key)], b.taken[c.header] = b.roles[c.header], c, true
	}
	return c
}

// count returns how many of a point's fields are results, and how many are about those. The field "value" is lone
// if its measurement has no other result, and then gets the measurement for its key.
func (b *batch) count(p *point) (results, context int, isLone bool) {
	at := slices.IndexFunc(p.fields, func(field pair) bool { return string(field.key) == guess.PointValue })
	if isLone = at >= 0 && !b.isLong && !b.mixed[string(p.measurement)] &&
		!slices.ContainsFunc(p.fields, func(field pair) bool {
			return string(field.key) != guess.PointValue && !isContext(b.column(field.key, false).role)
		}); isLone {
		p.fields[at].key = p.measurement
	}
	for _, field := range p.fields {
		if role := b.column(field.key, false).role; isContext(role) {
			context++
		} else if role != mapping.Ignore {
			results++
		}
	}
	return results, context, isLone
}

func (b *batch) add(p *point, times, measurements *column) error {
	results, context, isLone := b.count(p)
	switch {
	case results > 0 || b.mapping.Stations:
	case b.tracks[string(p.measurement)] && b.fixes[string(p.appendIdentity(nil))] == p.line:
		p.fields, isLone = append(p.fields, pair{key: p.measurement, kind: sheet.Null}), true
	case context == 0 || b.shared != nil:
		return nil
	default:
		return sheet.Refusef("the point has no result; if its fields are about those of other lines, read the input " +
			"from a file that is not in gzip, so that it can be gone through twice")
	}
	if len(p.time) == 0 && b.roles[guess.PointTime] == mapping.Time {
		return sheet.Refusef("the point has no timestamp, though others have; add one, or leave them all out (%s)",
			note.Ignore)
	}
	err := b.builder.AddRow(p.line, -1)
	if len(p.time) > 0 && err == nil {
		err = b.put(times, pair{text: p.time, kind: sheet.Number})
	}
	if !isLone && err == nil {
		err = b.put(measurements, pair{text: p.measurement, kind: sheet.String})
	}
	for i := 0; i < len(p.tags) && err == nil; i++ {
		err = b.put(b.column(p.tags[i].key, true), p.tags[i])
	}
	for i := 0; i < len(p.fields) && err == nil; i++ {
		err = b.put(b.column(p.fields[i].key, false), p.fields[i])
	}
	if err != nil || b.shared == nil {
		return err
	}
	b.identity = p.appendIdentity(b.identity[:0])
	for _, field := range slices.Backward(b.shared[string(b.identity)]) { // the last counts, as in InfluxDB
		if c := b.column(field.key, false); err == nil && (c.cells == nil || !b.builder.IsSet(c.cells)) {
			err = b.put(c, field)
		}
	}
	return err
}

func (b *batch) put(c *column, cell pair) error {
	if c.cells == nil {
		c.cells = b.builder.Column([]byte(c.header), -1)
		if _, wasSeen := b.isTag[c.header]; b.isGuess && !wasSeen && guess.AxisOf(c.header) != "" {
			b.notes.Warnf("%s is not taken for a position, as it first comes late in the input; to take it, use %s",
				syntax.Quote(c.header), note.Mapping)
		}
		c.cells.IsOuter = c.isTag
	}
	if b.builder.IsSet(c.cells) {
		return sheet.Refusef("the point has %s twice", syntax.Quote(c.header))
	}
	if c.stored.Kind != cell.kind || !bytes.Equal(c.last, cell.text) {
		c.last, c.stored = append(c.last[:0], cell.text...), b.builder.Store(cell.kind, cell.text, 0)
	}
	return b.builder.Put(c.cells, c.stored)
}

// gatherShared keeps the fields of the points that have no result, and warns of those that no result has a use for.
func (r *reading) gatherShared() error {
	b, size, unused := r.newBatch(), 0, map[string]int{}
	r.shared, r.fixes = map[string][]pair{}, map[string]int{}
	err := r.eachPoint(func(p *point) error {
		if results, context, _ := b.count(p); results > 0 || context == 0 {
			return nil
		}
		identity := string(p.appendIdentity(nil))
		for _, field := range p.fields {
			const overhead = 96
			if size += len(identity) + len(field.key) + len(field.text) + overhead; size > r.options.Limits.MaxBytes {
				return r.options.Limits.TooLarge()
			}
			r.shared[identity] = append(r.shared[identity], pair{slices.Clone(field.key), slices.Clone(field.text),
				field.kind})
		}
		if r.tracks[string(p.measurement)] {
			r.fixes[identity] = p.line
		} else {
			unused[identity] = p.line
		}
		return nil
	}, nil)
	if err != nil {
		return err
	}
	err = r.eachPoint(func(p *point) error {
		if results, _, _ := b.count(p); results > 0 {
			b.identity = p.appendIdentity(b.identity[:0])
			delete(unused, string(b.identity))
		}
		return nil
	}, nil)
	if len(unused) > 0 {
		line := slices.Min(slices.Collect(maps.Values(unused)))
		r.notes.At(note.Place{Line: line}).Warnf("points that have a position or a feature but no result give no row: "+
			"%d in all, from line %d", len(unused), line)
	}
	return err
}
