package obsjson

import (
	"cmp"
	"io"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/stats"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
)

// This file writes tables that ReadCSV reads back without options (docs/csv.md, "Writing"). Each
// column is plain if all its values would read back the same from plain cells, and else has a
// mark.

// CSVWriteOptions say how to write a table. The zero value, like nil, writes a long one.
type CSVWriteOptions struct {
	// Wide writes one column for each property. That may change the order of the rows.
	Wide bool
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]Note
}

// WriteCSV writes UTF-8 that [ReadCSV] reads back, with no options, to equal rows. A column
// that could not do so plainly gets a mark after its header, such as ":json". Text that a
// spreadsheet would run as a formula gets an apostrophe before it, which ReadCSV takes off.
//
// The notes say what a table has no place for: the name, the id, parameters, user data and
// unused feature values. Only a failure of w leaves a table half written. For several observations, use a [CSVWriter].
func (o Observation) WriteCSV(w io.Writer, options *CSVWriteOptions) (notes []string, err error) {
	table := NewCSVWriter(w, options)
	if notes, err = table.Write(&o); err != nil {
		return nil, err
	}
	return notes, table.Close()
}

// notInTable warns of each thing that the table leaves out.
func (o *Observation) notInTable(written *Ilist) *note.Collector {
	notes := new(note.Collector)
	for _, label := range o.labels() {
		say := notes.At(note.AtMember(label.name)).Warnf
		if label.name == keyParameter && stats.AreOnlyRecorded(o.Parameters()) {
			say = notes.At(note.AtMember(label.name)).Notef
		}
		say("the member %q is not written, as CSV has no place for it", label.name)
	}
	for i, f := range o.features() {
		if unused := f.len() - written.features()[i].len(); unused > 0 {
			notes.At(note.AtMember(f.name)).Warnf("%d values of %q are not written, as no row has them", unused, f.name)
		}
	}
	return notes
}

// csvPlan plans every column before it writes any, so that a value which cannot be written
// leaves no half table.
type csvPlan struct {
	list    *Ilist
	fixed   *csvLayout // that of earlier rows, or nil
	layout  csvLayout
	lines   int
	columns []csvColumn
	rowOf   []uint32        // in a wide table, the first row of each line
	taken   map[string]bool // in a wide table, the headers so far
	// A line of empty cells would be skipped on reading, so it gets NA in this column, where
	// that means the same. Any table that can have such a line has such a column.
	nullable  int
	reordered bool
	// isTelling is whether a header such as "time" shows the layout to be ours. Without one, a
	// reader takes any likely column for the time.
	isTelling bool
	err       error
}

// csvColumn is a planned column. Its function cell is called for each line, in order.
type csvColumn struct {
	header string
	cell   func(dst []byte, line int) []byte
}

// csvForm is how a feature or the results are spelt.
type csvForm struct {
	name, header string
	spelling     csvSpelling
	// A location has a column for its name or not, and so many of the longitude, the latitude and the altitude.
	hasPlace bool
	axes     int
}

type csvSpelling uint8

const (
	speltJSON csvSpelling = iota
	speltTime
	speltLocation
	speltProperty
	speltText
	speltNumber
	speltSparse // numbers, where an empty cell is no row
)

// csvProperty is a column of a wide table.
type csvProperty struct {
	value ESValue
	csvForm
}

func (t *csvPlan) planAndWrite(w io.Writer, isWide bool) error {
	if isWide {
		t.planWide()
	} else {
		t.planLong()
	}
	if t.err != nil {
		return t.err
	}
	var buf []byte
	if t.fixed == nil {
		for _, c := range t.columns {
			buf = append(heading.AppendCell(buf, heading.Guard(c.header)), ',')
		}
		buf[len(buf)-1] = '\n'
	}
	for line := range t.lines {
		start := len(buf)
		for _, c := range t.columns {
			buf = append(c.cell(buf, line), ',')
		}
		if len(buf)-start == len(t.columns) { // a blank line would be skipped
			buf = slices.Insert(buf, start+t.nullable, 'N', 'A')
		}
		if buf[len(buf)-1] = '\n'; len(buf) >= 64<<10 {
			if err := syntax.WriteAll(w, buf); err != nil {
				return err
			}
			buf = buf[:0]
		}
	}
	return syntax.WriteAll(w, buf)
}

// json spells a value of a feature of the given kind.
func (t *csvPlan) json(v ESValue, kind Kind) string {
	var w valueWriter
	if w.value(v, kind); w.Fault != nil {
		t.err = w.failure()
		return ""
	}
	return string(w.Whole())
}

// planLong plans a line for each row: the features, and then the result.
func (t *csvPlan) planLong() {
	t.lines = t.list.Len()
	t.addFeatures(t.list.comparableFeatures())
	t.nullable = len(t.columns)
	results, form := t.list.results(), &t.layout.results
	areNumbers := allNumbers(results)
	switch {
	case t.fixed != nil:
		*form = t.fixed.results
	case areNumbers:
		*form = csvForm{header: "value", spelling: speltNumber}
	case everyValue(results, isWordOrNull):
		*form = csvForm{header: "value", spelling: speltText}
	default:
		*form = csvForm{header: heading.Marked(keyResult, heading.MarkJSON)}
	}
	if form.spelling == speltNumber && areNumbers {
		t.columns = append(t.columns, csvColumn{form.header,
			func(dst []byte, row int) []byte { return appendNumberCell(dst, results.at(row), "") }})
		return
	}
	f := perRowFeature(keyResult, *results)
	switch {
	case form.spelling == speltJSON:
		t.addColumn(form.header, &f, func(v ESValue) string { return t.json(v, KindNamed) })
	case form.spelling == speltText && everyValue(&f.values, isWordOrNull), form.spelling == speltNumber &&
		everyValue(&f.values, standsAmongNumbers):
		t.addColumn(form.header, &f, func(v ESValue) string {
			return v.name + string(appendNumberCell(nil, v, textCell(v)))
		})
	default:
		t.misfit("have results of a kind for which")
	}
}

// standsAmongNumbers is true of what reads back from a column of them: a number, a bound, or most words.
func standsAmongNumbers(v ESValue) bool {
	return isNumberOrNull(v) || isWordOrNull(v) && !lex.IsPlaceholder([]byte(v.text)) ||
		v.form == formNumber && isFinite(v.number()) && slices.Contains([]string{"<", ">", "<=", ">="}, v.name)
}

func allNumbers(c *column) bool { return everyValue(c, isNumberOrNull) }

func isNumberOrNull(v ESValue) bool {
	return v.IsNull() || v.name == "" && (v.form == formBigInt || v.form == formNumber && isFinite(v.number()))
}

func everyValue(c *column, test func(ESValue) bool) bool {
	for i := range c.len() {
		if !test(c.at(i)) {
			return false
		}
	}
	return true
}

func appendNumberCell(dst []byte, v ESValue, null string) []byte {
	switch v.form {
	case formNumber:
		return syntax.AppendNumber(dst, v.number())
	case formBigInt:
		return append(dst, v.text...)
	}
	return append(dst, null...)
}

// addColumn spells each of a feature's values once.
func (t *csvPlan) addColumn(header string, f *feature, spell func(ESValue) string) {
	var cells []byte
	ends := make([]int, f.len()+1)
	for key := range f.len() {
		cells = heading.AppendCell(cells, spell(f.values.at(key)))
		ends[key+1] = len(cells)
	}
	t.columns = append(t.columns, csvColumn{header, func(dst []byte, line int) []byte {
		if t.rowOf != nil {
			line = int(t.rowOf[line])
		}
		key := f.key(line)
		return append(dst, cells[ends[key]:ends[key+1]]...)
	}})
}

// planWide plans a column for each property, and a line for each combination of the other
// features. The properties keep their order, or take that of their first rows if the rows then
// read back in order.
func (t *csvPlan) planWide() {
	at := findFeature(t.list.features(), KeyProperty)
	if at < 0 {
		t.err = invalidf("a wide table needs the feature %q", KeyProperty)
		return
	}
	rows := t.list.Len()
	features, _ := distinctFeatures(t.list.features(), bySpelling, rows)
	property := features[at]
	features = inDefaultOrder(slices.Delete(features, at, at+1))
	rowsOf := keyset.GroupRows(property.allKeys(rows), property.len())
	lineOf := t.assignLines(numberCells(features, rows), rowsOf)
	t.addFeatures(features)
	t.taken = map[string]bool{}
	for _, c := range t.columns {
		t.taken[c.header] = true
	}
	if t.fixed != nil {
		rowsOf = t.fixedProperties(&property, rowsOf)
	} else if !readsInOrder(lineOf, rowsOf) {
		slices.SortFunc(rowsOf, func(a, b []uint32) int { return cmp.Compare(a[0], b[0]) })
	}
	t.reordered = !readsInOrder(lineOf, rowsOf)
	for i, own := range rowsOf {
		slices.SortFunc(own, func(a, b uint32) int { return cmp.Compare(lineOf[a], lineOf[b]) })
		results := t.list.results().take(own)
		if t.fixed != nil {
			t.addProperty(t.fixed.properties[i], &results, keyset.Gather(lineOf, own))
		} else {
			t.addProperty(t.propertyForm(property.at(int(own[0])), &results), &results, keyset.Gather(lineOf, own))
		}
	}
}

// fixedProperties returns the rows of each of the table's properties.
func (t *csvPlan) fixedProperties(property *feature, rowsOf [][]uint32) [][]uint32 {
	ordered := make([][]uint32, len(t.fixed.properties))
	for _, rows := range rowsOf {
		v := property.at(int(rows[0]))
		if at := slices.IndexFunc(t.fixed.properties, func(p csvProperty) bool { return p.value == v }); at >= 0 {
			ordered[at] = rows
		} else {
			t.misfit("have the property " + syntax.Quote(v.Readable()) + ", for which")
		}
	}
	return ordered
}

// readsInOrder reports whether a wide table with these columns gives the rows in their order.
func readsInOrder(lineOf []uint32, columns [][]uint32) bool {
	places := make([]uint64, len(lineOf))
	for column, rows := range columns {
		for _, row := range rows {
			places[row] = uint64(lineOf[row])<<32 | uint64(column)
		}
	}
	return slices.IsSorted(places)
}

// assignLines returns the line of each row. Rows that differ only in their property share a line.
// If a property has a second result there, that takes a second line.
func (t *csvPlan) assignLines(cells keyset.Cells, rowsOf [][]uint32) []uint32 {
	repeats, seen := make([]uint32, len(cells.OfRow)), make([]uint32, cells.Count)
	most := uint32(0)
	for _, rows := range rowsOf {
		for _, row := range rows {
			repeats[row] = seen[cells.OfRow[row]]
			seen[cells.OfRow[row]]++
			most = max(most, repeats[row])
		}
		for _, row := range rows {
			seen[cells.OfRow[row]] = 0
		}
	}
	cells.Split(repeats, int(most)+1)
	for row, line := range cells.OfRow {
		if int(line) == len(t.rowOf) {
			t.rowOf = append(t.rowOf, uint32(row))
		}
	}
	t.lines = cells.Count
	return cells.OfRow
}

func (t *csvPlan) propertyForm(property ESValue, results *column) csvProperty {
	header, isPlain := plainOfProperty(property)
	switch {
	case !isPlain || !allNumbers(results) || t.taken[header] || t.passesForTime(header, results):
		return csvProperty{property, csvForm{header: heading.ASCIIJSON(t.json(property, KindProperty)) +
			string(heading.MarkProperty)}}
	case results.len() < t.lines:
		return csvProperty{property, csvForm{header: header + string(heading.MarkSparse), spelling: speltSparse}}
	}
	return csvProperty{property, csvForm{header: header, spelling: speltNumber}}
}

// addProperty plans a wide table's column from its results and their lines, which ascend.
func (t *csvPlan) addProperty(p csvProperty, results *column, lines []uint32) {
	spell := func(dst []byte, i int) []byte { return appendNumberCell(dst, results.at(i), "") }
	switch {
	case p.spelling == speltJSON:
		cells := make([]string, results.len())
		for i := range cells {
			cells[i] = t.json(results.at(i), KindNamed)
		}
		spell = func(dst []byte, i int) []byte { return heading.AppendCell(dst, cells[i]) }
	case !allNumbers(results) || p.spelling == speltNumber && len(lines) < t.lines:
		t.misfit("have gaps or other results than numbers in " + syntax.Quote(p.header) + ", for which")
	case p.spelling == speltSparse:
		spell = func(dst []byte, i int) []byte { return appendNumberCell(dst, results.at(i), "NA") }
	default:
		t.nullable = len(t.columns)
	}
	t.taken[p.header], t.layout.properties = true, append(t.layout.properties, p)
	next := 0
	t.columns = append(t.columns, csvColumn{p.header, func(dst []byte, line int) []byte {
		if next == len(lines) || int(lines[next]) != line {
			return dst
		}
		next++
		return spell(dst, next-1)
	}})
}

func (t *csvPlan) addFeatures(features []feature) {
	for i, f := range t.fixedFeatures(features) {
		if t.fixed == nil {
			t.layout.features = append(t.layout.features, t.featureForm(&f))
			t.addFeature(&f, t.layout.features[i])
		} else if form := t.fixed.features[i]; form.fits(&f.values) {
			t.addFeature(&f, form)
		} else {
			t.misfit("have values of " + syntax.Quote(f.name) + " of a kind for which")
		}
	}
}

// featureForm gives a feature plain columns if every value reads back from those, else one of JSON.
func (t *csvPlan) featureForm(f *feature) csvForm {
	kind := featureKind(f.name)
	t.isTelling = t.isTelling || kind != KindNamed // the defined features come first
	isPlain, isNull := isPlainHeader(f.name) && !t.passesForTime(f.name, &f.values),
		everyValue(&f.values, ESValue.IsNull)
	form := csvForm{name: f.name, header: f.name}
	switch {
	case kind == KindDatation:
		form.spelling = speltTime
	case kind == KindLocation && !isNull:
		form.spelling = speltLocation
		form.hasPlace, form.axes = locationColumns(&f.values)
	case kind == KindProperty:
		form.spelling = speltProperty
	case kind == KindNamed && everyValue(&f.values, isTextOrNull):
		if form.spelling = speltText; !isPlain || isNull || !everyValue(&f.values, isWordOrNull) {
			form.header = heading.Marked(f.name, heading.MarkText)
		}
	case kind == KindNamed && t.rowOf == nil && isPlain && heading.TakesNumbers(f.name):
		form.spelling = speltNumber
	}
	if form.spelling == speltJSON || !form.fits(&f.values) {
		return csvForm{name: f.name, header: heading.Marked(f.name, heading.MarkJSON)}
	}
	return form
}

func (form csvForm) fits(values *column) bool {
	switch form.spelling {
	case speltTime:
		return everyValue(values, isPlainDatation)
	case speltLocation:
		hasPlace, axes := locationColumns(values)
		return everyValue(values, isPlainLocation) && (form.hasPlace || !hasPlace) && axes <= form.axes
	case speltProperty:
		return everyValue(values, isPlainProperty)
	case speltText:
		return everyValue(values, isTextOrNull)
	case speltNumber:
		return allNumbers(values)
	default:
		return true
	}
}

func (t *csvPlan) addFeature(f *feature, form csvForm) {
	switch form.spelling {
	case speltTime:
		t.addColumn("time", f, datationCell)
	case speltLocation:
		t.addLocation(f, form)
	case speltProperty:
		t.addColumn(KeyProperty, f, func(v ESValue) string { p, _ := v.Property(); return heading.Guard(p.Type) })
		t.addColumn("unit", f, func(v ESValue) string { p, _ := v.Property(); return heading.Guard(p.Unit) })
	case speltText:
		t.addColumn(form.header, f, textCell)
	case speltNumber:
		t.addColumn(form.header, f, func(v ESValue) string { return string(appendNumberCell(nil, v, "")) })
	default:
		t.addColumn(form.header, f, func(v ESValue) string { return t.json(v, featureKind(f.name)) })
	}
}

// passesForTime reports whether a plain column of texts or numbers could be read as the time.
func (t *csvPlan) passesForTime(header string, values *column) bool {
	var cell []byte
	return !t.isTelling && (heading.CouldBeTime(header) || !everyValue(values, func(v ESValue) bool {
		cell = appendNumberCell(cell[:0], v, v.text)
		return !heading.SpellsTime(cell)
	}))
}

// isPlainDatation is true of an unnamed instant or interval.
func isPlainDatation(v ESValue) bool {
	return v.name == "" && v.boundCount() > 0 && v.boundCount() <= 2
}

func datationCell(v ESValue) string {
	if v.boundCount() == 1 {
		return v.bound(0).String()
	}
	return v.bound(0).String() + "/" + v.bound(1).String()
}

// isPlainLocation is true of null, a name, or a point in range.
func isPlainLocation(v ESValue) bool {
	if v.name != "" && !heading.SurvivesAsText(v.name) {
		return false
	}
	return v.IsNull() || v.form == formNone && v.name != "" || v.form == formPoint && syntax.OnEarth(v.point())
}

// locationColumns returns whether some locations need the column place, and how many of longitude, latitude and
// altitude.
func locationColumns(values *column) (hasPlace bool, axes int) {
	for key := range values.len() {
		v := values.at(key)
		hasPlace, axes = hasPlace || v.name != "", max(axes, axesOf(v))
	}
	return hasPlace, axes
}

func axesOf(v ESValue) int {
	switch {
	case v.form != formPoint:
		return 0
	case v.position().hasAltitude:
		return 3
	}
	return 2
}

func (t *csvPlan) addLocation(f *feature, form csvForm) {
	if form.hasPlace {
		t.addColumn("place", f, func(v ESValue) string { return heading.Guard(v.name) })
	}
	for i, header := range []string{"longitude", "latitude", "altitude"}[:form.axes] {
		t.addColumn(header, f, func(v ESValue) string {
			if i >= axesOf(v) {
				return ""
			}
			p := v.position()
			return string(syntax.AppendNumber(nil, [...]float64{p.Lon(), p.Lat(), p.altitude}[i]))
		})
	}
}

// isPlainProperty is true of a property that has nothing but a type and a unit.
func isPlainProperty(v ESValue) bool {
	p, ok := v.Property()
	return ok && v == Prop(p.Type, p.Unit) && heading.SurvivesAsText(p.Type) &&
		(p.Unit == "" || heading.SurvivesAsText(p.Unit))
}

// plainOfProperty returns a header such as "temp [degF]", if that reads back as the property.
func plainOfProperty(v ESValue) (string, bool) {
	p, _ := v.Property()
	header, readsBack := heading.OfProperty(p.Type, p.Unit)
	return header, readsBack && isPlainProperty(v)
}

func isTextOrNull(v ESValue) bool {
	return v.IsNull() || v.form == formString && v.name == "" && heading.SurvivesAsText(v.text)
}

// isWordOrNull is isTextOrNull for text that no reader would take for anything else.
func isWordOrNull(v ESValue) bool { return v.IsNull() || isTextOrNull(v) && heading.IsWord(v.text) }

func textCell(v ESValue) string { return heading.Guard(v.text) }

func isPlainHeader(name string) bool { return heading.IsOrdinary(name) && !IsReservedName(name) }
