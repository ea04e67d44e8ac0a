package table

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file makes a table of JSON objects (docs/json-rows.md). Each key is a column. A cell has the text that it
// would have in a CSV file, by which the roles are found, and the place of its JSON, which has its exact value.

// outerPrefix stands before the name of a column that is about a GeoJSON feature, and not one of its properties.
const outerPrefix = "feature."

// Records gathers the rows of a table from JSON.
type Records struct {
	// HasGeometry says that the rows have their positions from elsewhere.
	HasGeometry bool

	parser  *syntax.Parser
	options Options
	isOwn   bool // the rows are as Row.MarshalJSON writes them
	cells   []byte
	starts  []uint32 // the offset of each row
	fields  []*field
	byName  map[string]*field
	opened  map[string]bool // the names under which an object was taken apart
	filled  int64           // the cells that the input spells out
}

// field is a column of records.
type field struct {
	name    string
	isOuter bool // it has the outerPrefix, and so holds no measurement
	key     int  // the offset at which it is first named
	spans   []span
	offsets []uint32 // of each cell's JSON, or 0 where the row lacks the key

	hasNumbers, hasTexts, hasBooleans, hasContainers bool
}

// NewRecords starts a table of values that the parser has read.
func NewRecords(parser *syntax.Parser, options Options) *Records {
	return &Records{parser: parser, options: options, byName: map[string]*field{}, opened: map[string]bool{}}
}

// IsOwnRow reports whether an object is a row of ObsJSON values, as Row.MarshalJSON writes it. One that could be
// anyone's is not, if another member seems to give its time or its place.
func IsOwnRow(row syntax.Node) bool {
	property, location := row.Member(jsonProperty), row.Member(jsonLocation)
	switch {
	case !row.Member(jsonResult).Exists(), row.Member("unit").Exists() && !isContainer(property):
		return false
	case row.Member(jsonDatation).Exists() || isTypedValue(jsonProperty, property):
		return true
	}
	for key, value := range row.Members() {
		switch role := parseHeader(key.Text()).role; {
		case isDefinedKey(key.Text()):
		case (role == RoleTime || role == roleYear) && (value.IsNumber() || isDateText(value)),
			role == RoleLon && value.IsNumber() && !isContainer(location),
			role == RolePlace && !location.Exists(), role == RoleProperty && !property.Exists():
			return false
		}
	}
	return true
}

func isDateText(n syntax.Node) bool { return n.IsA(syntax.String) && shapeOf(n.Bytes()).isTyped() }

func isDefinedKey(name string) bool {
	return name == jsonDatation || name == jsonLocation || name == jsonProperty || name == jsonResult
}

func isContainer(n syntax.Node) bool { return n.IsA(syntax.Array) || n.IsA(syntax.Object) }

// isTypedValue reports whether the array or object under a key is a datation, a location or a property.
func isTypedValue(key string, n syntax.Node) bool {
	if !isContainer(n) {
		return false
	}
	content := n
	if n.Kind() == syntax.Object && n.Len() == 1 {
		content = n.First().Next()
	}
	switch key {
	case jsonDatation:
		return n.Kind() == syntax.Array || n.Len() == 1
	case jsonLocation:
		return content.Kind() == syntax.Array || n.Member("type").Exists() && n.Member("coordinates").Exists()
	}
	return key == jsonProperty && (n.Member("prp").Exists() || content.Member("prp").Exists())
}

// IsOneValue reports whether the member of a row of ours is surely one value, and not a document's list of them.
func IsOneValue(key string, n syntax.Node) bool {
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return n.Kind() != syntax.Array
	}
	return key == jsonLocation && n.First().IsNumber() || key == jsonDatation && n.First().Kind() == syntax.Array ||
		key == jsonLocation && n.First().Len() > 0 && n.First().First().Kind() == syntax.Array
}

// AddObject adds a row with the members of an object.
func (t *Records) AddObject(row syntax.Node) error {
	if len(t.starts) == 0 {
		t.isOwn = !t.options.Wide && IsOwnRow(row)
	}
	return cmp.Or(t.AddRow(row.Offset()), t.PutMembers(row))
}

// AddRow adds a row that has no cell yet.
func (t *Records) AddRow(offset int) error {
	if t.starts = append(t.starts, uint32(offset)); len(t.starts) > t.options.Limits.MaxResults {
		return t.options.Limits.TooManyResults(offset)
	}
	return nil
}

// PutMembers gives the latest row a cell for each member of an object.
func (t *Records) PutMembers(object syntax.Node) error { return t.putMembers("", object) }

// PutOuter gives the latest row the cell of a member that stands beside its properties.
func (t *Records) PutOuter(key syntax.Node) error {
	known := len(t.fields)
	err := t.put(outerPrefix, key)
	for _, f := range t.fields[known:] {
		f.isOuter = true
	}
	return err
}

func (t *Records) putMembers(prefix string, object syntax.Node) error {
	for key := range object.Members() {
		if err := t.put(prefix, key); err != nil {
			return err
		}
	}
	return nil
}

// put gives the latest row the cell of one member. An object within gives a cell for each of its own, as "wind.speed".
func (t *Records) put(prefix string, key syntax.Node) error {
	const longestPrefix = 256 // a longer one would cost its length again for every member
	value := key.Next()
	f := t.byName[prefix+string(key.Bytes())]
	if value.Kind() == syntax.Object && value.Len() > 0 && !t.isOwn {
		if name := prefix + key.Text(); len(name) < longestPrefix && !isTypedValue(name, value) {
			t.opened[name] = true
			return t.putMembers(name+".", value)
		}
	}
	if f == nil {
		f = &field{name: prefix + key.Text(), key: key.Offset()}
		t.fields, t.byName[f.name] = append(t.fields, f), f
	}
	if len(f.spans) == len(t.starts) {
		return syntax.Repeated(key.Offset(), f.name)
	}
	t.filled++
	if err := t.checkSize(key.Offset()); err != nil {
		return err
	}
	f.pad(len(t.starts) - 1)
	start := len(t.cells)
	t.cells = f.appendText(t.cells, value)
	f.spans = append(f.spans, span{uint32(start), uint32(len(t.cells))})
	f.offsets = append(f.offsets, uint32(value.Offset()))
	return nil
}

// checkSize refuses a table that is nearly all gaps, as when each row has keys of its own.
func (t *Records) checkSize(offset int) error {
	const keysPerCell = 4 // a cell takes as much memory as so many keys
	limits := t.options.Limits
	switch {
	case len(t.cells) > math.MaxInt32:
		return limits.TooLarge()
	case len(t.fields) > mostColumns(limits):
		return limits.TooManyFeatures(offset)
	case keysPerCell*int64(len(t.fields))*int64(len(t.starts)) > limits.KeyAllowance(keysPerCell*t.filled):
		return limits.TooManyKeys(offset)
	}
	return nil
}

// pad gives the column empty cells, up to so many rows.
func (f *field) pad(rows int) {
	if missing := rows - len(f.spans); missing > 0 {
		f.spans, f.offsets = append(f.spans, make([]span, missing)...), append(f.offsets, make([]uint32, missing)...)
	}
}

func (f *field) appendText(dst []byte, value syntax.Node) []byte {
	switch value.Kind() {
	case syntax.Null:
		return dst
	case syntax.String:
		f.hasTexts = true
		return append(dst, value.Bytes()...)
	case syntax.Bool:
		f.hasBooleans = true
	case syntax.Array, syntax.Object:
		f.hasContainers = true
	default:
		f.hasNumbers = true
	}
	dst, _ = value.AppendJSON(dst) // JSON holds no infinity
	return dst
}

func (f *field) isNull() bool {
	return !f.hasNumbers && !f.hasTexts && !f.hasBooleans && !f.hasContainers
}

// Table gives each column a role, as Open does. A fault has an offset only, for the parser to locate.
func (t *Records) Table() (*Table, error) {
	// A null in place of an object is a null in each of its members, and no column of its own.
	t.fields = slices.DeleteFunc(t.fields, func(f *field) bool { return t.opened[f.name] && f.isNull() })
	s := &sheet{head: &head{scanner: scanner{text: t.cells}}, records: t, lines: make([]uint32, len(t.starts))}
	if t.isOwn {
		s.origin = ours
	}
	for row := range s.lines {
		s.lines[row] = uint32(row + 1)
	}
	if err := t.checkSize(-1); err != nil {
		return nil, err
	}
	for _, f := range t.fields {
		f.pad(len(t.starts))
		for row, cell := range f.spans {
			f.spans[row] = s.trimmed(cell)
		}
		s.names, s.columns = append(s.names, f.name), append(s.columns, f.spans)
	}
	r := &Table{sheet: s, options: t.options}
	return r, r.assignRoles()
}

// heading is parseHeader for a key, in which nothing is a mark. The column has one if it holds ObsJSON values,
// unless the options have another use for it.
func (t *Records) heading(column int, named []string) heading {
	f, o := t.fields[column], &t.options
	isTyped := t.isOwn || f.hasContainers && f.name != jsonResult && isDefinedKey(f.name)
	isRespelt := f.name == jsonDatation && !f.hasContainers && (o.Zone != nil || o.TimeLayout != "")
	if isTyped && !isRespelt && !slices.Contains(named, plainWord(f.name)) {
		return heading{name: f.name, title: f.name, mark: MarkJSON, source: f.name + string(MarkJSON)}
	}
	h := heading{name: cmp.Or(f.name, "column_"+strconv.Itoa(column+1)), source: f.name}
	h.title, h.unit = splitUnit(h.name)
	h.refine("")
	return h
}

// offset returns where a cell's JSON starts, or else its row.
func (t *Records) offset(row, column int) int {
	return int(cmp.Or(t.fields[column].offsets[row], t.starts[row]))
}

// keyOffset returns where a column is first named, or -1 if there is none.
func (t *Records) keyOffset(column int) int {
	if column >= len(t.fields) {
		return -1
	}
	return t.fields[column].key
}

// content returns what a column of records is read as, given whether its cells are numbers as text.
func (t *Records) content(c Column, isNumeric bool) Content {
	if f := t.fields[c.at]; isNumeric && c.Role != RoleFeature && !f.hasBooleans && !f.hasContainers {
		return ContentNumbers
	}
	return ContentNodes
}

// EachNode gives use the JSON of each cell of a column of ContentNodes, which it must not keep. It leaves out
// the cells that are missing.
func (c Column) EachNode(use func(row int, value syntax.Node) error) error {
	r := c.table
	for row, offset := range r.records.fields[c.at].offsets {
		cell := r.cell(row, c.at)
		if offset == 0 || len(r.missing) > 0 && r.isDeclaredMissing(cell) {
			continue
		}
		if err := r.records.parser.Visit(int(offset), func(n syntax.Node) error { return use(row, n) }); err != nil {
			return err
		}
	}
	r.step()
	return nil
}

func (r *Table) isDeclaredMissing(cell []byte) bool {
	number, isNumber := quickNumber(cell, '.')
	return r.missing[string(cell)] || isNumber && r.missingNumbers[number]
}
