package obsjson

import (
	"cmp"
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
)

// fromTable makes an observation of a table. Unless they are nil, the geometries have a location for each line.
func fromTable(t *table.Table, o table.Options, geometries *feature, notes *note.Collector) (*Observation, error) {
	b := tableBuilder{source: t, limits: o.Limits, geometries: geometries, isStationList: o.AsStationList,
		byRole: map[table.Role][]table.Column{}, headers: map[string]bool{}}
	for _, c := range t.Columns() {
		b.byRole[c.Role], b.headers[c.Header] = append(b.byRole[c.Role], c), true
	}
	l, err := b.build()
	if err != nil {
		return nil, err
	}
	read := &Observation{Ilist: *l}
	if b.has(table.RolePlace) && l.Len() == 0 {
		read.placeHeader = b.byRole[table.RolePlace][0].Name
	}
	preamble, comments := t.Remarks()
	if err := cmp.Or(b.keep(read, "preamble", preamble), b.keep(read, "comments", comments)); err != nil {
		return nil, err
	}
	if o.Progress != nil {
		o.Progress(1)
	}
	notes.Append(t.Notes())
	notes.Append(&b.notes)
	return read, nil
}

// keep stores lines that are no rows as user data, under a name that no feature has.
func (b *tableBuilder) keep(o *Observation, name string, lines []string) error {
	if lines == nil {
		return nil
	}
	name = freeName(name, func(name string) bool { return findFeature(o.features(), name) >= 0 })
	b.notes.Notef("lines that are no rows are kept as the user data %q (%d in all, from %s)",
		name, len(lines), syntax.Quote(syntax.Clip(lines[0], 40)))
	return o.SetUserData(name, lines)
}

// noteSharedCells warns of lines that agree in every feature. The features have one value on each line.
func (b *tableBuilder) noteSharedCells(features []feature) {
	lines := b.source.Rows()
	at := findFeature(features, KeyDatation)
	if at < 0 || features[at].len() == lines {
		return
	}
	cells := numberCells(features, lines)
	if shared := keyset.FirstShared(cells); shared != nil {
		b.notes.At(b.source.PlaceOf(shared[1], -1)).Warnf(
			"%s and %s have the same time, place and features (%d repeats in all), and all are kept; "+
				"if a column tells them apart, use %s; if the clocks went back, %s",
			b.source.Where(shared[0]), b.source.Where(shared[1]), lines-cells.Count, note.Features, note.Zone)
	}
}

// tableBuilder makes features and results of a table's columns. A line is a row of the table,
// which in a wide one gives several rows of the list.
type tableBuilder struct {
	source        *table.Table
	byRole        map[table.Role][]table.Column
	headers       map[string]bool
	geometries    *feature
	limits        syntax.Limits
	isStationList bool // the options say so
	notes         note.Collector
}

func (b *tableBuilder) has(role table.Role) bool { return len(b.byRole[role]) > 0 }

func (b *tableBuilder) build() (*Ilist, error) {
	features, err := b.lineFeatures()
	if err != nil {
		return nil, err
	}
	var l *Ilist
	if b.source.IsLong() {
		l, err = b.long(features)
	} else {
		l, err = b.wide(features)
	}
	if err != nil {
		return nil, err
	}
	if len(l.fixed) > b.limits.MaxFeatures {
		return nil, b.source.AtHeader(b.limits.TooManyFeatures(-1))
	}
	l.fixed = inDefaultOrder(l.fixed)
	for i := 1; i < len(l.fixed); i++ {
		if name := l.fixed[i].name; name == l.fixed[i-1].name {
			return nil, b.source.AtHeader(faultAt(-1, "two columns give the feature %s", syntax.Quote(name)))
		}
	}
	return l, nil
}

// lineFeatures returns the features that have one value on each line, apart from a long table's property.
func (b *tableBuilder) lineFeatures() (features []feature, err error) {
	times, err := b.source.Times()
	if err != nil {
		return nil, err
	}
	if times != nil {
		features = append(features, perRowFeature(KeyDatation, datationsOf(times)))
	}
	place, position := b.source.Station()
	if b.geometries != nil && (b.has(table.RoleLon) || b.source.HasLocations()) { // the columns take their place
		b.geometries.name = freeName(keyGeometry, func(name string) bool { return b.headers[name] })
		features, b.geometries = append(features, *b.geometries), nil
	}
	if b.geometries != nil || b.has(table.RoleLon) || b.has(table.RolePlace) || place != "" || position != nil {
		locations, err := b.locations(place, position)
		if err != nil {
			return nil, err
		}
		features = append(features, locations)
	}
	for _, c := range b.byRole[table.RoleFeature] {
		f, err := b.feature(c, b.featureName(c))
		if err != nil {
			return nil, err
		}
		features = append(features, f)
	}
	return features, nil
}

func datationsOf(times *table.Times) (c column) {
	if len(times.Ends) == 0 {
		return column{packedItems: instantItems(times.Starts)}
	}
	for line, start := range times.Starts {
		v := instantValue(start)
		if times.IsInterval[line] {
			v = slotValue(appendInterval(nil, start, times.Ends[line]))
		}
		c.addOf(v, len(times.Starts))
	}
	return c
}

// locations joins the columns of the place and the position, or what the preamble gives instead.
func (b *tableBuilder) locations(place string, position []float64) (feature, error) {
	positions, err := b.source.Positions()
	if err != nil {
		return feature{}, err
	}
	names, known := b.texts(table.RolePlace), dictionary{}
	var values column
	keys := make([]uint32, b.source.Rows())
	for line := range keys {
		var v ESValue
		switch p := positions; {
		case b.geometries != nil:
			v = b.geometries.at(line)
		case len(position) == 2:
			v = Point(position[0], position[1])
		case len(position) == 3:
			v = PointZ(position[0], position[1], position[2])
		case p == nil || math.IsNaN(p.Lon[line]):
		case p.Alt == nil || math.IsNaN(p.Alt[line]):
			v = Point(p.Lon[line], p.Lat[line])
		default:
			v = PointZ(p.Lon[line], p.Lat[line], p.Alt[line])
		}
		if name := cmp.Or(names.at(line).text, place); name != "" {
			v.kind, v.name = KindLocation, name
		}
		keys[line] = known.intern(&values, v)
	}
	return keyedFeature(KeyLocation, values, keys), nil
}

// texts reads the column of the place, the property or the unit. It is null throughout if there is none.
func (b *tableBuilder) texts(role table.Role) feature {
	if !b.has(role) {
		return constantFeature("", ESValue{})
	}
	f, _ := b.feature(b.byRole[role][0], "") // these columns hold texts, which cannot fail
	return f
}

// featureName returns the name of a column's feature, with underscores after one that is reserved.
func (b *tableBuilder) featureName(c table.Column) string {
	// Our writer marks a column whose name is reserved but can stand in a document all the same.
	isMeant := c.Mark == table.MarkJSON && featureKind(c.Name) != KindNamed ||
		c.Mark != "" && roleOf(c.Name) == roleOther
	if isMeant || !IsReservedName(c.Name) {
		return c.Name
	}
	name := freeName(c.Name, func(name string) bool { return b.headers[name] })
	b.notes.At(atMember(name)).Notef(
		"the name of the column %q is reserved by the format, so the feature is %q", c.Name, name)
	return name
}

// feature reads a column as a feature of the given name.
func (b *tableBuilder) feature(c table.Column, name string) (feature, error) {
	content := c.Content()
	if content == table.ContentNumbers {
		numbers, err := numbersOf(c)
		return perRowFeature(name, numbers), err
	}
	if content == table.ContentNodes {
		return featureOfNodes(c, name, b.source.Rows())
	}
	var values column
	cells, keys := c.Cells()
	positions, known := make([]uint32, len(cells)), dictionary{}
	for i, cell := range cells {
		var v ESValue
		switch {
		case cell.IsMissing:
		case content == table.ContentBooleans:
			v = Bool(cell.Text == "true")
		case content == table.ContentJSON:
			var err error
			if v, err = parseValue([]byte(cell.Text), syntax.JSON, featureKind(name), b.limits); err != nil {
				return feature{}, c.BadJSON(cell.FirstRow, (*syntax.Fault)(syntax.AsError[Error](err)))
			}
		default:
			v = Text(cell.Text)
		}
		positions[i] = known.intern(&values, v)
	}
	for line, key := range keys {
		keys[line] = positions[key]
	}
	return keyedFeature(name, values, keys), nil
}

func numbersOf(c table.Column) (column, error) {
	numbers, err := c.Numbers()
	values := numberColumn(numbers.Floats)
	for _, e := range numbers.Exceptions {
		v := Text(e.Text)
		switch e.Kind {
		case table.BigInteger:
			v = ESValue{form: formBigInt, text: e.Text}
		case table.Bound:
			v = Float(numbers.Floats[e.Rows[0]]).Named(e.Text)
		}
		entry := values.entryFor(v)
		for _, line := range e.Rows {
			values.numbers()[line] = entry
		}
	}
	return values, err
}

// results reads a column as one result for each line.
func (b *tableBuilder) results(c table.Column) (column, error) {
	if c.Content() == table.ContentNumbers {
		return numbersOf(c)
	}
	f, err := b.feature(c, keyResult)
	if err != nil {
		return column{}, err
	}
	return f.values.take(f.allKeys(b.source.Rows())), nil
}

// long gives each line one row. A table that names no property has no such feature.
func (b *tableBuilder) long(features []feature) (*Ilist, error) {
	value := b.byRole[table.RoleValue][0]
	results, err := b.results(value)
	if err != nil {
		return nil, err
	}
	if b.has(table.RoleProperty) || b.has(table.RoleUnit) || value.NamesProperty() {
		properties, err := b.properties(value)
		if err != nil {
			return nil, err
		}
		features = append(features, properties)
	}
	b.noteSharedCells(features)
	return new(Ilist).with(features, results), nil
}

// properties joins a long table's property and unit columns. The value column's header
// stands in for either if it is absent.
func (b *tableBuilder) properties(value table.Column) (feature, error) {
	types, units, source := constantFeature("", Text(value.Title)), b.texts(table.RoleUnit), value
	if b.has(table.RoleProperty) {
		types, source = b.texts(table.RoleProperty), b.byRole[table.RoleProperty][0]
	}
	pairs := numberCells([]feature{types, units}, b.source.Rows())
	var values column
	for _, line := range keyset.FirstRows(pairs) {
		property := Prop(types.at(int(line)).text, cmp.Or(units.at(int(line)).text, value.Unit))
		if property.Err() != nil {
			return feature{}, source.CellFault(int(line), "expected the name of a property")
		}
		values.add(property)
	}
	return keyedFeature(KeyProperty, values, pairs.OfRow), nil
}

// wide gives each line a row for each measured column.
func (b *tableBuilder) wide(features []feature) (*Ilist, error) {
	measured, lines := b.byRole[table.RoleMeasured], b.source.Rows()
	switch {
	case b.isStationList, len(measured) == 0 && b.source.HasPositions() && !b.has(table.RoleTime):
		return b.placesOnly(features), nil
	case lines == 0:
		return new(Ilist), nil
	case len(measured) == 0:
		return nil, b.source.NoResults()
	}
	count, err := b.countResults(measured)
	if err != nil {
		return nil, err
	}
	b.noteSharedCells(features)
	properties := feature{name: KeyProperty, stride: 1}
	for _, c := range measured {
		property, err := b.propertyOf(c)
		if err != nil {
			return nil, err
		}
		properties.values.add(property)
	}
	if slices.ContainsFunc(measured, table.Column.IsSparse) {
		return b.sparse(features, properties.values, count)
	}
	results := numberColumn(make([]float64, count))
	for i, c := range measured {
		own, err := b.results(c)
		if err != nil {
			return nil, err
		}
		for line := range lines {
			results.numbers()[line*len(measured)+i] = results.entryFor(own.at(line))
		}
	}
	for i := range features {
		features[i].stride = len(measured) // the property varies fastest
	}
	return new(Ilist).with(append(features, properties), results), nil
}

// sparse is the end of wide for a table in which some cells stand for no row.
func (b *tableBuilder) sparse(features []feature, properties column, count int) (l *Ilist, err error) {
	var results column
	measured := b.byRole[table.RoleMeasured]
	columns := make([]column, len(measured))
	for i, c := range measured {
		if columns[i], err = b.results(c); err != nil {
			return nil, err
		}
	}
	lines, propertyKeys := make([]uint32, 0, count), make([]uint32, 0, count) // of each result
	for line := range b.source.Rows() {
		for i := range measured {
			if c := &measured[i]; !c.IsSparse() || !c.IsEmpty(line) {
				lines, propertyKeys = append(lines, uint32(line)), append(propertyKeys, uint32(i))
				results.addOf(columns[i].at(line), count)
			}
		}
	}
	for i := range features {
		features[i] = features[i].take(lines)
	}
	features = append(features, keyedFeature(KeyProperty, properties, propertyKeys))
	for i := range features {
		features[i] = features[i].withoutUnused(count)
	}
	return new(Ilist).with(features, results), nil
}

// countResults counts the rows of a wide table before any is made, so that the limit refuses
// early.
func (b *tableBuilder) countResults(measured []table.Column) (count int, err error) {
	for _, c := range measured {
		present := b.source.Rows()
		for line := 0; line < b.source.Rows() && c.IsSparse(); line++ {
			if c.IsEmpty(line) {
				present--
			}
		}
		if present > b.limits.MaxResults-count {
			return 0, b.limits.TooManyResults(-1)
		}
		count += present
	}
	return count, nil
}

// propertyOf returns the property that the header of a wide table's column gives.
func (b *tableBuilder) propertyOf(c table.Column) (ESValue, error) {
	if c.Mark != table.MarkProperty {
		property := Prop(c.Title, c.Unit)
		if err := property.Err(); err != nil {
			return property, c.HeaderFault("%v", err)
		}
		return property, nil
	}
	property, err := parseValue([]byte(c.Name), syntax.JSON, KindProperty, b.limits)
	if err != nil {
		return property, c.HeaderFault("the header is no property: %s",
			(*syntax.Fault)(syntax.AsError[Error](err)).Phrase())
	}
	return property, nil
}

// placesOnly reads a list of stations as features without results, coupled line by line.
func (b *tableBuilder) placesOnly(features []feature) *Ilist {
	if !b.isStationList {
		b.notes.Notef("the table lists places but no measurement, so the observation has features and no rows")
	}
	return listOfStations(features, b.source.Rows())
}

func fromRecords(records *table.Records, o table.Options, geometries *feature,
	notes *note.Collector,
) (*Observation, error) {
	t, err := records.Table()
	if err != nil {
		return nil, err
	}
	return fromTable(t, o, geometries, notes)
}

// featureOfNodes reads a column of JSON as it stands, so that "007" stays a text.
func featureOfNodes(c table.Column, name string, rows int) (feature, error) {
	var known dictionary
	var values column
	keys := make([]uint32, 0, rows)
	padTo := func(row int) {
		for len(keys) < row {
			keys = append(keys, known.intern(&values, ESValue{}))
		}
	}
	reader := valueReader{geoJSON: true}
	err := c.EachNode(func(row int, n syntax.Node) (err error) {
		var v ESValue
		if c.Mark == table.MarkJSON {
			v, err = reader.value(n, featureKind(name))
		} else {
			v, err = plainValue(n)
		}
		padTo(row)
		keys = append(keys, known.intern(&values, v))
		return err
	})
	padTo(rows)
	return keyedFeature(name, values, keys), err
}
