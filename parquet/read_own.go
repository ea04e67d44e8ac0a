package parquet

import (
	"encoding/binary"
	"encoding/json"
	"slices"
	"strings"

	"github.com/parquet-go/parquet-go/format"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/parquet/internal/columns"
)

// ownView shows a file of ours as rows of whole values, under the names of the features and "result".
type ownView struct {
	ownLayout
	leaves map[*member][]placedPart
	limits syntax.Limits
}

type placedPart struct {
	part
	leaf int
}

// ownViewOf returns nil for another writer's file. Some tools keep the footer when they change the columns.
func ownViewOf(file *columns.File, limits syntax.Limits, notes *note.Collector) (*ownView, error) {
	text := lookUp(file, footerKey)
	if text == "" {
		return nil, nil
	}
	v := &ownView{leaves: map[*member][]placedPart{}, limits: limits}
	switch err := json.Unmarshal([]byte(text), &v.ownLayout); {
	case v.Version > layoutVersion:
		return nil, sheet.Refusef("the file has version %d of obsjson's layout, so it needs a later release", v.Version)
	case err != nil || !v.bind(file):
		notes.Warnf("the columns are not those that obsjson wrote, so the file is read as any other table")
		return nil, nil
	}
	return v, nil
}

// bind finds the leaf of each part, and reports whether the layout accounts for exactly the file's.
func (v *ownView) bind(file *columns.File) bool {
	unbound := map[string]int{}
	for i := range file.Leaves {
		unbound[file.Leaves[i].Header()] = i
	}
	if len(unbound) < len(file.Leaves) || !v.isSound() {
		return false
	}
	for _, m := range slices.Concat(v.Features, v.Results) {
		for p := range partCount {
			name, hasPart := m.Columns[parts[p].key]
			at, isThere := unbound[name]
			if !hasPart {
				continue
			} else if !isThere || !m.takes(p, &file.Leaves[at]) {
				return false
			}
			if delete(unbound, name); p != partGeometry { // which only repeats the others
				v.leaves[m] = append(v.leaves[m], placedPart{p, at})
			}
		}
		if v.leaves[m] == nil {
			return false
		}
	}
	return len(unbound) == 0
}

func (l *ownLayout) isSound() bool {
	if len(l.Results) == 0 || slices.Contains(l.Results, nil) || slices.Contains(l.Features, nil) {
		return false
	}
	headers := l.headers()
	slices.Sort(headers)
	return len(slices.Compact(headers)) == len(headers) && !slices.ContainsFunc(l.Results, func(m *member) bool {
		return len(l.Results) > 1 && m.Property == nil
	})
}

// headers returns those of the view: of the features, of a wide table's property, and of the result.
func (l *ownLayout) headers() (headers []string) {
	for _, m := range l.Features {
		headers = append(headers, m.Feature)
	}
	if l.Results[0].Property != nil {
		headers = append(headers, obsjson.KeyProperty)
	}
	return append(headers, heading.Result)
}

// takes reports whether a leaf has the type of a part. That of the time sets the clock.
func (m *member) takes(p part, leaf *columns.Leaf) bool {
	c, isTime := clockOf(leaf)
	_, isDecimal := logicalType(leaf).(*format.DecimalType)
	switch {
	case leaf.Lists != nil || isDecimal:
		return false
	case p == partTime:
		m.clock = c
		return isTime
	case p == partEnd:
		return isTime && c == m.clock
	}
	return !isTime && leaf.Type.V == *parts[p].node.Type().PhysicalType()
}

// suits reports whether the options name nothing but the variable features, and any mapping is one of this view.
func (v *ownView) suits(o *table.Options, pinned *mapping.Mapping) bool {
	if pinned != nil {
		return slices.Contains(pinned.Headers(), heading.Result)
	}
	rest := o.Options
	rest.Features, rest.Ignore = nil, nil
	return rest.NamedColumns() == nil && !o.Wide &&
		!slices.ContainsFunc(slices.Concat(o.Features, o.Ignore), func(list string) bool {
			return !v.hasFeature(list) && slices.ContainsFunc(strings.Split(list, ","),
				func(name string) bool { return !v.hasFeature(name) })
		})
}

func (v *ownView) hasFeature(name string) bool {
	return slices.ContainsFunc(v.Features, func(m *member) bool { return lex.Plain(m.Feature) == lex.Plain(name) })
}

func (v *ownView) sheet(batch columns.Batch, isFirst bool) (*sheet.Sheet, error) {
	b := sheet.NewBuilder(v.limits, true)
	headers := v.headers()
	for _, header := range headers {
		b.Column([]byte(header), -1)
	}
	joiners := func(members []*member) (all []joiner) {
		for _, m := range members {
			all = append(all, joiner{member: m, parts: v.leaves[m], batch: batch, builder: b,
				property: b.Store(sheet.Container, m.Property, 0), known: map[string]sheet.Value{}})
		}
		return all
	}
	features, results, row := joiners(v.Features), joiners(v.Results), make([]sheet.Value, len(headers))
	for line, number := range batch.Rows {
		var err error
		for i := range features {
			if row[i], err = features[i].value(line); err != nil {
				return nil, inRow(err, number, features[i].Feature)
			}
		}
		spelt := len(row)
		for i := range results {
			r := &results[i]
			if r.Property != nil {
				row[len(features)] = r.property
			}
			if row[len(row)-1], err = r.value(line); err != nil {
				return nil, inRow(err, number, heading.Result)
			}
			if r.Sparse && row[len(row)-1].Kind == sheet.Null {
				continue
			}
			if err := b.AddWholeRow(number, row, spelt); err != nil {
				return nil, err
			}
			spelt = 1
		}
	}
	s, err := b.Sheet()
	if err == nil && isFirst {
		s.Document = v.Document
	}
	return s, err
}

// joiner makes the values of a member, each only once.
type joiner struct {
	*member
	parts    []placedPart
	batch    columns.Batch
	builder  *sheet.Builder
	property sheet.Value

	last   sheet.Value
	known  map[string]sheet.Value // by the bytes of their cells
	buffer []byte
}

func (j *joiner) value(line int) (_ sheet.Value, err error) {
	if line > 0 && !slices.ContainsFunc(j.parts, func(p placedPart) bool {
		return !isSame(j.batch.Cells[p.leaf][line], j.batch.Cells[p.leaf][line-1])
	}) {
		return j.last, nil
	}
	key := j.buffer[:0]
	for _, p := range j.parts {
		if cell := j.batch.Cells[p.leaf][line]; !cell.IsNull() {
			start := len(key)
			key = cell.AppendBytes(key)
			key = append(binary.LittleEndian.AppendUint32(key, uint32(len(key)-start)), byte(p.part))
		}
	}
	if j.buffer, j.last = key, j.known[string(key)]; j.last.Kind == sheet.Absent {
		var c cells
		for _, p := range j.parts {
			c[p.part] = j.batch.Cells[p.leaf][line]
		}
		j.last, err = j.store(&c)
		j.known[string(key)] = j.last
	}
	return j.last, err
}

func (j *joiner) store(c *cells) (sheet.Value, error) {
	kind, text, err := sheet.Container, c[partJSON].ByteArray(), error(nil)
	switch {
	case !c[partJSON].IsNull():
	case !c[partNumber].IsNull():
		text, kind, err = spellFloat(nil, c[partNumber].Double())
	case !c[partTime].IsNull() && c[partEnd].IsNull(): // as a text, to which the options can give a zone
		text, kind = []byte(j.timeText(c, partTime)), sheet.String
	default:
		v := j.join(c)
		if v.IsNull() && v.Err() == nil {
			return sheet.Value{Kind: sheet.Null}, nil
		}
		if text, err = v.MarshalJSON(); !c[partInteger].IsNull() {
			kind = sheet.Number
		} else if !c[partText].IsNull() {
			text, kind = c[partText].ByteArray(), sheet.String
		}
	}
	return j.builder.Store(kind, text, 0), err
}
