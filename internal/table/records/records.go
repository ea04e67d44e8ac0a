// Package records is the source for JSON (docs/json-rows.md). Each object is a row, and each key a column.
package records

import (
	"cmp"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// outerPrefix stands before the name of a column that is about a GeoJSON feature, and not one of its properties.
const outerPrefix = "feature."

// Records gathers the rows of a table from JSON.
type Records struct {
	// KeepsObjects leaves an object within a row as one cell.
	KeepsObjects bool

	rows    *sheet.Builder
	opened  map[string]bool // the names under which an object was taken apart
	name    []byte
	scratch []byte
}

// New starts a table.
func New(limits syntax.Limits) *Records {
	return &Records{rows: sheet.NewBuilder(limits, true), opened: map[string]bool{}}
}

// Rows returns how many there are so far.
func (t *Records) Rows() int { return t.rows.Rows() }

// AddObject adds a row with the members of an object.
func (t *Records) AddObject(row syntax.Node) error {
	return cmp.Or(t.AddRow(row.Offset()), t.PutMembers(row))
}

// AddRow adds a row that has no cell yet.
func (t *Records) AddRow(offset int) error { return t.rows.AddRow(t.Rows()+1, offset) }

// PutMembers gives the latest row a cell for each member of an object.
func (t *Records) PutMembers(object syntax.Node) error {
	for key := range object.Members() {
		if err := t.put(key, false); err != nil {
			return err
		}
	}
	return nil
}

// PutOuter gives the latest row the cell of a member that stands beside its properties.
func (t *Records) PutOuter(key syntax.Node) error {
	t.name = append(t.name[:0], outerPrefix...)
	err := t.put(key, true)
	t.name = t.name[:0]
	return err
}

// PutGeometry gives the latest row a point or a polygon in JSON.
func (t *Records) PutGeometry(text []byte, offset int) error {
	c := t.rows.Column([]byte(outerPrefix+"geometry"), offset)
	c.IsGeometry, c.IsOuter = true, true
	return t.rows.Put(c, t.rows.Store(sheet.Container, text, offset))
}

// put gives the latest row the cell of one member. An object within gives a cell for each of its own, as "wind.speed".
func (t *Records) put(key syntax.Node, isOuter bool) error {
	const longestPrefix = 256 // a longer one would cost its length again for every member
	value, prefix := key.Next(), len(t.name)
	t.name = append(t.name, key.Bytes()...)
	defer func() { t.name = t.name[:prefix] }()
	if value.Kind() == syntax.Object && value.Len() > 0 && !t.KeepsObjects && len(t.name) < longestPrefix &&
		!isTypedValue(string(t.name), value) {
		t.opened[string(t.name)], t.name = true, append(t.name, '.')
		for inner := range value.Members() {
			if err := t.put(inner, isOuter); err != nil {
				return err
			}
		}
		return nil
	}
	c := t.rows.Column(t.name, key.Offset())
	if c.IsOuter = isOuter; t.rows.IsSet(c) {
		return syntax.Repeated(key.Offset(), c.Header)
	}
	return t.rows.Put(c, t.store(value))
}

func (t *Records) store(value syntax.Node) sheet.Value {
	kind := sheet.Number
	switch value.Kind() {
	case syntax.Null:
		return t.rows.Store(sheet.Null, nil, value.Offset())
	case syntax.String:
		return t.rows.Store(sheet.String, value.Bytes(), value.Offset())
	case syntax.Bool:
		kind = sheet.Bool
	case syntax.Array, syntax.Object:
		kind = sheet.Container
	}
	t.scratch, _ = value.AppendJSON(t.scratch[:0]) // JSON holds no infinity
	return t.rows.Store(kind, t.scratch, value.Offset())
}

// Sheet ends the gathering. A fault has an offset only, for the parser to locate.
func (t *Records) Sheet() (*sheet.Sheet, error) {
	s, err := t.rows.Sheet()
	if err == nil { // a null in place of an object is a null in each of its members, and no column of its own
		s.Drop(func(c *sheet.Column) bool { return t.opened[c.Header] && c.IsEmpty() && !c.Has(sheet.String) })
	}
	return s, err
}
