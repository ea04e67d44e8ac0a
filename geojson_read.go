package obsjson

import (
	"cmp"
	"io"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/records"
)

// ReadGeoJSON reads points and polygons (RFC 7946): one FeatureCollection, or any number of features. Each geometry
// is a location, and the properties are the columns of a table, as in [ReadJSONRows]. The other members of a
// collection become the name, the id and user data. Any other geometry is an error, and so are coordinates that are
// not degrees.
//
// What [Observation.WriteGeoJSON] and [Observation.WriteGeoJSONRows] write is known by its layout and read as it was
// meant, with no use for the options but their limits, unless they have a mapping or name the records.
func ReadGeoJSON(r io.Reader, options *CSVReadOptions) (o *Observation, notes []string, err error) {
	settings := options.forTable()
	return readJSONText(r, options, func(p *syntax.Parser, notes *note.Collector) (*Observation, error) {
		g := geoJSONReader{parser: p, options: settings, notes: notes,
			names: map[string]string{}, taken: map[string]bool{}}
		g.rows.Limits = Limits(settings.Limits)
		o, err := g.read()
		if err != nil {
			return nil, err
		}
		if g.measured > 0 {
			g.notes.Warnf("numbers after a position's altitude are dropped, as GeoJSON gives them no meaning (%d "+
				"geometries in all)", g.measured)
		}
		if g.edited > 0 {
			g.notes.Warnf("flat properties differ from the member %q, and are taken in its place (%d in all)",
				keyObsJSON, g.edited)
		}
		return o, nil
	})
}

type geoJSONReader struct {
	parser  *syntax.Parser
	options *table.Options
	notes   *note.Collector

	// These serve our own layouts.
	rows     Builder
	fields   ownFields
	names    map[string]string // of the feature for each key
	taken    map[string]bool   // those names
	measured int               // the positions that have a fourth number
	edited   int               // the flat values that are no longer what the whole ones give
	// The rows of the nested layout so far, and the values that they take from their places.
	spelt, implied int64
}

// nodeSource gives use each of some nodes, and stops at an error.
type nodeSource func(use func(syntax.Node) error) error

func itemsOf(array syntax.Node) nodeSource {
	return func(use func(syntax.Node) error) error {
		for _, item := range array.Items() {
			if err := use(item); err != nil {
				return err
			}
		}
		return nil
	}
}

func (g *geoJSONReader) read() (o *Observation, err error) {
	start := g.parser.Mark()
	root, err := g.parser.Value()
	if err != nil || !root.Get(keyType).Is(typeFeatureCollection) {
		g.parser.Rewind(start)
		return g.readTable(table.ItemsOf(g.parser))
	}
	features := root.Get(keyFeatures)
	if !features.IsA(syntax.Array) {
		return nil, faultAt(root.Offset(), "found a FeatureCollection with no array %q", keyFeatures)
	}
	if err := cmp.Or(g.parser.End(), checkCRS(root)); err != nil {
		return nil, err
	}
	switch isPinned := g.options.Mapping != nil || g.options.Records != ""; {
	case !isPinned && root.Get(keyObsJSON).Is(layoutRows):
		if names := root.Get(keyFields); names.IsA(syntax.Object) {
			g.fields = ownFields{records.NameIn(names.Get("end")), records.NameIn(names.Get("text"))}
		}
		o, err = g.readOwn(root, g.addFlatFeature)
	case !isPinned && isNestedLayout(features):
		o, err = g.readOwn(root, g.addNestedFeature)
	default:
		if o, err = g.readTable(func(use func(records.Item) error) error {
			return itemsOf(features)(func(n syntax.Node) error { return use(records.Item{Node: n, IsInList: true}) })
		}); err == nil {
			guess.TellOfPages(guess.MorePages(root, features.Len()), g.notes)
			err = g.keepMembers(o, root, false)
		}
	}
	return o, err
}

// checkCRS refuses any system but that of RFC 7946, which the GeoJSON of 2008 could name.
func checkCRS(object syntax.Node) error {
	crs := object.Get("crs")
	if !crs.Exists() {
		return nil
	}
	name := cmp.Or(crs.Get(keyProperties).Get(keyName), crs.Get(keyProperties).Get("code"), crs)
	text, _ := name.JSON() // JSON holds no infinity
	code := strings.Trim(text[strings.LastIndexAny(text, ":/")+1:], `"`)
	// The last three are ETRS89, NAD83 and GDA94, which lie within about two metres of WGS 84.
	if slices.Contains([]string{"CRS84", "CRS84h", "4326", "4979", "4258", "4269", "4283"}, code) {
		return nil
	}
	return faultAt(crs.Offset(), "found the coordinate system %s, expected degrees of WGS 84; reproject the file",
		printable(syntax.Clip(text, 120)))
}

// geometryOf checks a feature, and returns its location without a name.
func (g *geoJSONReader) geometryOf(feature syntax.Node) (ESValue, error) {
	if !feature.Get(keyType).Is(typeFeature) {
		return ESValue{}, cmp.Or(feature.Get(keyType), feature).Mismatch("a GeoJSON Feature")
	}
	if properties := feature.Get(keyProperties); properties.Exists() && properties.Kind() != syntax.Object &&
		(properties.Kind() != syntax.Array || properties.Len() > 0) { // PHP writes [] for {}
		return ESValue{}, properties.Mismatch("an object of properties")
	}
	geometry := feature.Get(keyGeometry)
	if err := cmp.Or(checkCRS(feature), checkCRS(geometry)); err != nil || !geometry.Exists() {
		return ESValue{}, err
	}
	shape, coordinates := cmp.Or(geometry.Get(keyType), geometry), geometry.Get(keyCoordinates)
	isMulti := shape.Is("MultiPoint") || shape.Is("MultiPolygon")
	switch {
	case !isMulti && !shape.Is("Point") && !shape.Is("Polygon"):
		return ESValue{}, shape.Mismatch(`"Point" or "Polygon", the only geometries of a location`)
	case !coordinates.IsA(syntax.Array):
		return ESValue{}, faultAt(geometry.Offset(), "found a %s with no array of coordinates", shape.Text())
	case coordinates.Len() == 0:
		return ESValue{}, nil
	case isMulti && coordinates.Len() > 1:
		return ESValue{}, faultAt(shape.Offset(), "found a %s of %d parts, expected one point or one polygon",
			shape.Text(), coordinates.Len())
	case isMulti:
		coordinates = coordinates.First()
	}
	if shape.Is("Point") || shape.Is("MultiPoint") {
		p, err := new(valueReader).position(g.withoutMeasures(coordinates))
		return p.value(), err
	}
	return new(valueReader).polygon(g.withoutMeasures(coordinates))
}

// withoutMeasures cuts each position to three numbers. RFC 7946 lets it have more, and gives those no meaning.
func (g *geoJSONReader) withoutMeasures(coordinates syntax.Node) syntax.Node {
	first := coordinates
	for first.Len() > 0 && first.First().Kind() == syntax.Array {
		first = first.First()
	}
	if first.Len() <= 3 {
		return coordinates
	}
	g.measured++
	text, _ := coordinates.JSON() // JSON holds no infinity
	cut := syntax.Reparse(measurePattern().ReplaceAllString(text, "$1]"))
	if _, err := new(valueReader).position(cut); err != nil && first == coordinates {
		return coordinates // for a fault that has its place
	} else if _, err := new(valueReader).polygon(cut); err != nil && first != coordinates {
		return coordinates
	}
	return cut
}

var measurePattern = lex.LazyPattern(`(\[[-+.\deE]+,[-+.\deE]+,[-+.\deE]+)(?:,(?:[-+.\deE]+|null))+\]`)

// checkDegrees refuses a geometry that is projected, or has its latitude first.
func checkDegrees(location ESValue, feature syntax.Node) error {
	var corners []position
	switch location.form {
	case formPoint:
		corners = []position{location.position()}
	case formPolygon:
		corners = location.rings()[0]
	}
	for _, p := range corners {
		if !syntax.InDegrees(p.Bound()) {
			return faultAt(feature.Member(keyGeometry).Offset(),
				"found the position [%v,%v], expected a longitude and then a latitude, in degrees", p.Lon(), p.Lat())
		}
	}
	return nil
}

// readTable takes the properties for columns, and with them whatever else a feature has, such as its id.
func (g *geoJSONReader) readTable(features table.Items) (*Observation, error) {
	var w valueWriter
	return fromItems(func(use func(records.Item) error) error {
		g.measured = 0
		return features(func(item records.Item) error {
			location, err := g.geometryOf(item.Node)
			if item.IsFeature, w.Buf = true, w.Buf[:0]; err != nil {
				return err
			}
			if !location.IsNull() {
				w.value(location, KindLocation) // its numbers are finite
				item.Geometry = w.Whole()
			}
			if err := checkDegrees(location, item.Node); err != nil {
				return err
			}
			return use(item)
		})
	}, g.options, g.notes)
}

// keepMembers makes the name, the id, parameters and user data of a collection's other members.
func (g *geoJSONReader) keepMembers(o *Observation, root syntax.Node, isOwn bool) (err error) {
	keep := func(members *memberSet, key string, value syntax.Node) {
		err = cmp.Or(err, storeMember(members, key, value))
	}
	taken := map[string]bool{}
	for _, name := range o.Features() {
		taken[name] = true
	}
	keepUserData := func(key string, value syntax.Node) {
		name := freeName(key, func(name string) bool { return taken[name] })
		taken[name] = true
		if keep(&o.userData, name, value); name != key {
			g.notes.At(note.AtMember(name)).Notef("the member %s is kept as the user data %s", syntax.Quote(key),
				syntax.Quote(name))
		}
	}
	for key, value := range root.Members() {
		isText, isOurs := value.Kind() == syntax.String, isOwn && value.Kind() == syntax.Object
		switch {
		case key.Is(keyType), key.Is(keyFeatures), key.Is("bbox"), key.Is("crs"):
		case isOurs && (key.Is(keyUnused) || key.Is(keyFields)), key.Is(keyObsJSON) && value.Is(layoutRows):
		case key.Is(keyID) && isText:
			o.ID = value.Text()
		case key.Is(keyName) && isText:
			o.Name = value.Text()
		case key.Is(keyParameter) && isOurs:
			for key, value := range value.Members() {
				keep(&o.parameters, key.Text(), value)
			}
		case key.Is(keyUserData) && isOurs:
			for key, value := range value.Members() {
				keepUserData(key.Text(), value)
			}
		default:
			keepUserData(key.Text(), value)
		}
	}
	return err
}

// isNestedLayout reports whether features are as WriteGeoJSON writes them: each with a list of rows, and beside rows
// nothing but a name. Rows with a datation are ours even if someone has added to that.
func isNestedLayout(features syntax.Node) bool {
	for _, feature := range features.Items() {
		properties := feature.Get(keyProperties)
		rows := properties.Get(keyResults)
		if !rows.IsA(syntax.Array) || rows.Len() > 0 && !rows.First().Member(keyResult).Exists() {
			return false
		}
		if rows.Len() == 0 || rows.First().Member(KeyDatation).Exists() {
			continue
		}
		for key := range rows.First().Members() {
			if role := roleOf(key.Text()); role != roleOther && !key.Is(keyResult) && definedPosition(key.Text()) < 0 {
				return false
			}
		}
		if properties.Len() > 2 || properties.Len() == 2 && !properties.Member(keyName).Exists() ||
			feature.Member(keyID).Exists() {
			return false
		}
	}
	return true
}

// readOwn reads either of our layouts. Add takes the rows of a feature, and reports whether it had any.
func (g *geoJSONReader) readOwn(root syntax.Node, add func(syntax.Node, ESValue) (bool, error)) (*Observation, error) {
	if g.options.SetsRoles() {
		g.notes.Warnf("the file has a layout of our own, to which the options for a table do not apply")
	}
	var rowless []syntax.Node
	err := itemsOf(root.Member(keyFeatures))(func(feature syntax.Node) error {
		geometry, err := g.geometryOf(feature)
		if err != nil {
			return err
		}
		hasRows, err := add(feature, geometry)
		if !hasRows {
			rowless = append(rowless, feature)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	o := g.rows.Observation()
	hasRows := o.Len() > 0
	// The places without rows make a list of their own, in which each is a line.
	g.rows = Builder{Limits: g.rows.Limits}
	for _, feature := range rowless {
		geometry, _ := g.geometryOf(feature) // both have been checked
		place, _ := g.placeOf(feature, geometry)
		if err := g.addRow(place, ESValue{}, feature); err != nil {
			return nil, err
		}
	}
	places := g.rows.Observation()
	var unused []feature
	for _, f := range places.features() {
		unused = append(unused, perRowFeature(f.name, f.values.take(f.allKeys(places.Len()))))
	}
	coupled := len(unused)
	if unused, err = g.appendUnused(unused, root.Get(keyUnused)); err != nil {
		return nil, err
	}
	if rows := int64(o.Len()); rows*int64(len(unused)) > g.options.Limits.KeyAllowance(rows) {
		return nil, g.options.Limits.TooManyKeys(root.Offset())
	}
	if hasRows {
		o.Ilist = *o.with(withUnused(o.features(), unused, o.Len()), *o.results())
	} else if o.Ilist, err = listOfPlaces(unused, coupled); err != nil {
		return nil, faultAt(root.Offset(), "%v", err)
	}
	return o, g.keepMembers(o, root, true)
}

// featureFor returns the name of the feature for a key, which differs if the key is reserved.
func (g *geoJSONReader) featureFor(key []byte) string {
	name, isKnown := g.names[string(key)]
	if isKnown {
		return name
	}
	if name = string(key); definedPosition(name) < 0 {
		name = freeName(name, func(name string) bool { return g.taken[name] })
	}
	if g.names[string(key)], g.taken[name] = name, true; name != string(key) {
		g.notes.At(note.AtMember(name)).Notef("the name %s is reserved by the format, so the feature is %s",
			syntax.Quote(string(key)), syntax.Quote(name))
	}
	return name
}

func (g *geoJSONReader) addRow(cell namedValues, result ESValue, source syntax.Node) error {
	for i, name := range cell.names {
		g.rows.Set(name, cell.values[i])
	}
	err := g.rows.Add(result)
	if err == nil {
		return nil
	}
	fault := (*syntax.Fault)(syntax.AsError[Error](err))
	fault.Offset = int64(source.Offset())
	return fault
}

// namedValues are some features of a row, each with its value.
type namedValues struct {
	names  []string
	values []ESValue
}

func (n *namedValues) add(name string, v ESValue) {
	n.names, n.values = append(n.names, name), append(n.values, v)
}

// addMember takes a member that holds an ObsJSON value.
func (g *geoJSONReader) addMember(to *namedValues, key syntax.Node) error {
	name := g.featureFor(key.Bytes())
	v, err := new(valueReader).value(key.Next(), featureKind(name))
	to.add(name, v)
	return err
}

// placeOf returns the location of a feature of the nested layout, and what else goes with that.
func (g *geoJSONReader) placeOf(feature syntax.Node, location ESValue) (place namedValues, err error) {
	for key, value := range feature.Member(keyProperties).Members() {
		if key.Is(keyName) && value.Kind() == syntax.String {
			location.kind, location.name = KindLocation, value.Text()
		} else if !key.Is(keyResults) {
			err = cmp.Or(err, g.addMember(&place, key))
		}
	}
	if !location.IsNull() {
		place.add(KeyLocation, location)
	}
	return place, err
}

func (g *geoJSONReader) addNestedFeature(feature syntax.Node, geometry ESValue) (hasRows bool, err error) {
	rows := feature.Member(keyProperties).Member(keyResults)
	place, err := g.placeOf(feature, geometry)
	if err != nil {
		return true, err
	}
	g.spelt, g.implied = g.spelt+int64(rows.Len()), g.implied+int64(rows.Len())*int64(len(place.names))
	if g.implied > g.options.Limits.KeyAllowance(g.spelt) {
		return true, g.options.Limits.TooManyKeys(feature.Offset())
	}
	return rows.Len() > 0, itemsOf(rows)(func(row syntax.Node) error {
		if !row.Member(keyResult).Exists() {
			return row.Mismatch(`a row: an object with a "result"`)
		}
		result, err := new(valueReader).value(row.Member(keyResult), KindNamed)
		cell := place
		for key := range row.Members() {
			if !key.Is(keyResult) {
				err = cmp.Or(err, g.addMember(&cell, key))
			}
		}
		return cmp.Or(err, g.addRow(cell, result, row))
	})
}

func (g *geoJSONReader) addFlatFeature(feature syntax.Node, geometry ESValue) (hasRows bool, err error) {
	properties, whole := feature.Get(keyProperties), feature.Get(keyObsJSON)
	if !properties.Exists() || !properties.Member(keyValue).Exists() {
		return true, faultAt(feature.Offset(), "found a feature with no property %q, which the collection's member %q "+
			"promises; remove that member to read the properties as any table", keyValue, keyObsJSON)
	}
	const otherKeys = 4 // the unit, the value and the ownFields
	if limits := g.options.Limits; properties.Len() > limits.MaxFeatures+otherKeys {
		return true, limits.TooManyFeatures(properties.Offset())
	}
	if whole.Exists() && whole.Len() > properties.Len() {
		return true, faultAt(whole.Offset(), "found more whole values than flat properties")
	}
	read := func(name string, first, second syntax.Node) ESValue {
		var cells flatCells
		for i, n := range [...]syntax.Node{first, second} {
			if n.Exists() {
				cells[i], _ = plainValue(n) // JSON holds no infinity
			}
		}
		kind := featureKind(name)
		if whole.Exists() && whole.Member(name).Exists() {
			v, fault := new(valueReader).value(whole.Member(name), kind)
			if err = cmp.Or(err, fault); fault == nil && g.fields.flatten(v, name) == cells {
				return v
			}
			g.edited++
		}
		return cells.value(kind)
	}
	field := func(name string) (n syntax.Node) {
		if name != "" {
			n = properties.Member(name)
		}
		return n
	}
	var result ESValue
	var cell namedValues
	if !geometry.IsNull() {
		cell.add(KeyLocation, geometry)
	}
	for key, value := range properties.Members() {
		switch name := key.Bytes(); {
		case len(name) > 0 && (key.Is(g.fields.end) || key.Is(g.fields.text)):
		case key.Is(keyValue):
			result = read(keyResult, value, field(g.fields.text))
		case key.Is(keyTime):
			cell.add(KeyDatation, read(KeyDatation, value, field(g.fields.end)))
		case key.Is(keyPlace):
			if place := read(KeyLocation, value, syntax.Node{}); !place.IsNull() {
				geometry.kind, geometry.name = KindLocation, place.name
			}
			cell.add(KeyLocation, geometry)
		case key.Is(KeyProperty):
			cell.add(KeyProperty, read(KeyProperty, value, properties.Member(keyUnit)))
		case key.Is(keyUnit) && (value.Kind() == syntax.Null || properties.Get(KeyProperty).Exists()):
		default:
			if isFlatKey(string(name)) && !key.Is(keyUnit) {
				name = name[:len(name)-1]
			}
			cell.add(g.featureFor(name), read(string(name), value, syntax.Node{}))
		}
	}
	return true, cmp.Or(err, g.addRow(cell, result, feature))
}

// appendUnused reads a collection's member "unused", which may be the zero Node.
func (g *geoJSONReader) appendUnused(features []feature, unused syntax.Node) ([]feature, error) {
	if !unused.IsA(syntax.Object) {
		return features, nil
	}
	for key, list := range unused.Members() {
		f := feature{name: g.featureFor(key.Bytes()), stride: 1}
		if list.Kind() != syntax.Array {
			return nil, list.Mismatch("a list of values")
		}
		if err := itemsOf(list)(func(item syntax.Node) error {
			v, err := new(valueReader).value(item, featureKind(f.name))
			f.values.add(v)
			return err
		}); err != nil {
			return nil, err
		}
		features = append(features, f)
	}
	if len(g.names) > g.options.Limits.MaxFeatures {
		return nil, g.options.Limits.TooManyFeatures(unused.Offset())
	}
	return features, nil
}

// withUnused returns features that also hold values which none of their rows has.
func withUnused(features, unused []feature, rows int) []feature {
	features = slices.Clone(features)
	for _, more := range unused {
		if findFeature(features, more.name) < 0 {
			features = append(features, constantFeature(more.name, ESValue{}))
		}
		f := &features[findFeature(features, more.name)]
		var values column
		for _, source := range [...]*feature{f, &more} {
			for i := range source.len() {
				values.add(source.values.at(i))
			}
		}
		*f = keyedFeature(f.name, values, f.allKeys(rows))
	}
	return features
}

// listOfPlaces returns a list without rows, in which the first so many features go together.
func listOfPlaces(features []feature, coupled int) (Ilist, error) {
	columns := Columns{Coupled: map[string]string{}}
	for i, f := range features {
		values := make([]ESValue, f.len())
		for key := range values {
			values[key] = f.values.at(key)
		}
		if i < coupled && !slices.ContainsFunc(values, func(v ESValue) bool { return v != values[0] }) &&
			f.name != KeyLocation {
			values = values[:1]
		} else if i < coupled && i > 0 {
			columns.Coupled[f.name] = features[0].name
		}
		columns.Features = append(columns.Features, Feature{f.name, values})
	}
	l, err := columns.build(observationModel)
	if err != nil {
		return Ilist{}, err
	}
	return *l, nil
}
