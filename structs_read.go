package obsjson

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
)

// structReader fills the scratch with one line after another. A line is a row, or for a wide struct several.
type structReader struct {
	*structPlan
	list  *Ilist
	lines int
	// For a wide struct: each line's first row, and then for each of its properties, its row or keyset.None.
	firstRows, rows []uint32

	sources  []feature      // for each of the plan's features
	keys     []uint32       // that of the line before, for each
	isFresh  bool           // the scratch is cleared for each line, and so cannot keep a value that stays the same
	row      int            // for an error
	deferred []*structField // null, within an embedded pointer: they fit if that stays nil
}

func newStructReader(plan *structPlan, l *Ilist) (_ *structReader, err error) {
	if plan.isStationList() {
		if l, err = plan.stationsFor(l); err != nil {
			return nil, err
		}
	}
	r := &structReader{structPlan: plan, list: l, lines: l.Len()}
	needsClearing := func(f *structField) bool { return f.IsIndirect() || f.isShared }
	r.isFresh = slices.ContainsFunc(plan.results, needsClearing)
	for _, f := range plan.features {
		source := constantFeature(f.name, ESValue{})
		if at := findFeature(l.features(), f.name); at >= 0 {
			source = l.features()[at]
		}
		r.sources, r.keys = append(r.sources, source), append(r.keys, keyset.None)
		r.isFresh = r.isFresh || slices.ContainsFunc(f.fields, needsClearing)
	}
	if plan.isWide && l.Len() > 0 {
		return r, r.gatherLines()
	}
	for i, f := range plan.features {
		if f.kind == KindProperty && f.parts[partName] != nil {
			return r, r.checkNames(&r.sources[i], f.parts[partName])
		}
	}
	return r, nil
}

// gatherLines gives rows that differ only in their property one line. A second result for a property starts another.
func (r *structReader) gatherLines() error {
	at, err := r.list.featureNamed(KeyProperty)
	if err != nil {
		return err
	}
	properties, rows, width := &r.list.features()[at], r.list.Len(), len(r.results)
	fieldOf, err := r.matchProperties(properties)
	if err != nil {
		return err
	}
	others, _ := distinctFeatures(r.list.featuresBut([]int{at}), byCell, rows)
	if err := r.checkPouring(properties, fieldOf, others); err != nil {
		return err
	}
	cells := numberCells(others, rows)
	lineOf, noRows := slices.Repeat([]int{-1}, cells.Count), slices.Repeat([]uint32{keyset.None}, width)
	for row, cell := range cells.OfRow {
		field := fieldOf[properties.key(row)]
		if field < 0 {
			continue
		}
		if line := lineOf[cell]; line < 0 || r.rows[line*width+field] != keyset.None {
			lineOf[cell] = len(r.firstRows)
			r.firstRows, r.rows = append(r.firstRows, uint32(row)), append(r.rows, noRows...)
		}
		r.rows[lineOf[cell]*width+field] = uint32(row)
	}
	if r.lines = len(r.firstRows); r.lines == 0 {
		return invalidf("no row has the property of any field, such as %s", syntax.Quote(r.results[0].Name))
	}
	return nil
}

// matchProperties returns, for each value of the property, the position of its field or -1.
func (r *structReader) matchProperties(properties *feature) ([]int, error) {
	fieldOf, units := slices.Repeat([]int{-1}, properties.len()), map[int]string{}
	for _, key := range properties.usedKeys(r.list.Len()) {
		v := properties.values.at(int(key))
		p, _ := v.Property()
		name := cmp.Or(p.Type, v.name)
		if slices.ContainsFunc(r.results, func(f *structField) bool { return f.Name == v.name }) {
			name = v.name
		}
		isNamed := func(f *structField) bool { return f.Name == name }
		field := slices.IndexFunc(r.results, func(f *structField) bool { return isNamed(f) && f.Unit == p.Unit })
		if field < 0 {
			field = slices.IndexFunc(r.results, isNamed)
		}
		if fieldOf[key] = field; field < 0 || p.Unit == "" {
			continue
		}
		// A field without a unit takes any, but not several.
		if units[field] = cmp.Or(r.results[field].Unit, units[field], p.Unit); units[field] != p.Unit {
			return nil, fieldError(slices.Index(properties.allKeys(r.list.Len()), key), r.results[field].Path,
				fmt.Errorf("found the unit %s, expected %s", syntax.Quote(p.Unit), syntax.Quote(units[field])))
		}
	}
	return fieldOf, nil
}

// identity tells properties apart, but not by their units, and not a bare name from the type that it spells.
func identity(property ESValue) ESValue {
	p, hasContent := property.Property()
	if !hasContent {
		return Prop(property.name, "")
	}
	if p.Unit = ""; property.name == p.Type {
		return p.ESValue()
	}
	return p.ESValue().Named(property.name)
}

func (r *structReader) pouringError(properties *feature, first, second int, f *structField) error {
	return fieldError(second, f.Path, fmt.Errorf("it would take two properties, %s and %s; give each a field with "+
		"its name, or "+
		"filter the rows", syntax.Clip(properties.at(first).String(), 120),
		syntax.Clip(properties.at(second).String(), 120)))
}

// checkPouring refuses two properties for one field of a wide struct: with two names, or at one place. Each place may
// have a sensor of its own, since the struct tells the places apart.
func (r *structReader) checkPouring(properties *feature, fieldOf []int, others []feature) error {
	identities, counts := Values(properties.values.unpacked(), identity), make([]int, len(r.results))
	for _, field := range fieldOf {
		if field >= 0 {
			counts[field]++
		}
	}
	if slices.Max(counts) < 2 {
		return nil
	}
	type slot struct {
		field int
		place uint32
	}
	firstRows := map[slot]int{}
	places := numberCells(slices.DeleteFunc(slices.Clone(others),
		func(f feature) bool { return f.name == KeyDatation }), r.list.Len())
	for row, place := range places.OfRow {
		key := properties.key(row)
		for _, at := range [...]slot{{fieldOf[key], keyset.None}, {fieldOf[key], place}} {
			first, isKnown := firstRows[at]
			if own, other := identities[key], identities[properties.key(first)]; !isKnown {
				firstRows[at] = row
			} else if at.field >= 0 && (own.name != other.name || at.place == place && own != other) {
				return r.pouringError(properties, first, row, r.results[at.field])
			}
		}
	}
	return nil
}

// checkNames refuses two properties of one type that only their names tell apart, for a string that takes the type.
func (r *structReader) checkNames(properties *feature, f *structField) error {
	if len(properties.values.values) < 2 || !properties.values.contains(ESValue.hasName) {
		return nil
	}
	rows, firstKeys := r.list.Len(), map[string]uint32{}
	for _, key := range properties.usedKeys(rows) {
		own := identity(properties.values.at(int(key)))
		first, isKnown := firstKeys[typeOrName(own, "")]
		if !isKnown {
			firstKeys[typeOrName(own, "")] = key
		} else if keys := properties.allKeys; identity(properties.values.at(int(first))).name != own.name {
			return r.pouringError(properties, slices.Index(keys(rows), first), slices.Index(keys(rows), key), f)
		}
	}
	return nil
}

func (r *structReader) read(line int) error {
	if r.row = line; r.isWide {
		r.row = int(r.firstRows[line])
	}
	if r.isFresh {
		r.scratch.SetZero()
	}
	for i := range r.sources {
		f, source := &r.features[i], &r.sources[i]
		key := source.key(r.row)
		if key == r.keys[i] && !r.isFresh {
			continue
		}
		if r.keys[i] = key; f.kind == KindProperty && f.takesPlainly(source.unpackedAt(r.row)) {
			continue
		}
		if err := r.setFeature(f, source.values.at(int(key))); err != nil {
			return err
		}
	}
	results := r.list.results()
	for i, f := range r.results {
		row := uint32(line)
		if r.isWide {
			row = r.rows[line*len(r.results)+i]
		}
		if row < uint32(len(results.numbers())) && f.isPlainFloat() && !math.IsNaN(results.numbers()[row]) {
			*f.float = results.numbers()[row]
			continue
		}
		var v ESValue
		if row != keyset.None {
			r.row, v = int(row), results.at(int(row))
		}
		if err := r.set(f, v); err != nil {
			return err
		}
	}
	for _, f := range r.deferred {
		if f.Load() {
			return r.misfit(f, ESValue{})
		}
	}
	r.deferred = r.deferred[:0]
	return nil
}

// takesPlainly is setFeature for the commonest property, which changes with nearly every row. It may decline.
func (f *structFeature) takesPlainly(property *ESValue) bool {
	name, unit := f.parts[partName], f.parts[partUnit]
	if property == nil || property.a == 0 || name == nil || name.text == nil || name.IsIndirect() || unit != nil &&
		unit.IsIndirect() {
		return false
	}
	var end int
	if *name.text, end = property.plainText(0, 0); unit != nil {
		*unit.text, _ = property.plainText(1, end)
	}
	return true
}

func (r *structReader) setFeature(f *structFeature, v ESValue) error {
	if f.kind != KindLocation && f.parts[partWhole] != nil {
		return r.set(f.parts[partWhole], v)
	}
	if f.kind == KindProperty {
		p, _ := v.Property()
		return cmp.Or(r.setText(f.parts[partName], cmp.Or(p.Type, v.name), v),
			r.setText(f.parts[partUnit], p.Unit, ESValue{}))
	}
	// A location without a name would vanish from a struct that has no place for its shape.
	unheld := v
	if f.parts[partWhole] != nil || f.parts[partLon] != nil {
		unheld = ESValue{}
	}
	if err := r.setText(f.parts[partName], v.name, unheld); err != nil {
		return err
	}
	shape, altitude := v, ESValue{}
	if v.form == formNone {
		shape = ESValue{}
	}
	lon, lat := shape, shape
	if v.form == formPoint {
		p := v.position()
		if lon, lat = Float(p.Lon()), Float(p.Lat()); p.hasAltitude {
			altitude = Float(p.altitude)
		}
	}
	if whole := f.parts[partWhole]; whole != nil && whole.kind == KindNamed {
		shape = v // an ESValue holds a name too
	}
	return cmp.Or(r.set(f.parts[partWhole], shape), r.set(f.parts[partLon], lon), r.set(f.parts[partLat], lat),
		r.set(f.parts[partAlt], altitude))
}

// setText gives a field a name or a unit. "" is for none, which fits unless it leaves out a value that is not null.
func (r *structReader) setText(f *structField, text string, of ESValue) error {
	switch {
	case f == nil:
		return nil
	case text == "" && !of.IsNull():
		return r.misfit(f, of)
	case f.IsIndirect() && text == "":
		return nil
	case !f.setText(text):
		return r.misfit(f, Text(text))
	}
	return r.store(f)
}

func (r *structReader) set(f *structField, v ESValue) error {
	if f == nil {
		return nil
	}
	switch v = f.fromNullObject(v); {
	case !v.IsNull() && f.fit(v):
		return r.store(f)
	case !v.IsNull():
		return r.misfit(f, v)
	case f.setNull():
	case f.IsWithinPointer:
		r.deferred = append(r.deferred, f)
	default:
		return r.misfit(f, v)
	}
	return nil
}

func (r *structReader) store(f *structField) error {
	if !f.IsIndirect() {
		return nil
	}
	if err := f.Store(); err != nil {
		return fieldError(r.row, f.Path, err)
	}
	return nil
}

func (r *structReader) misfit(f *structField, v ESValue) error {
	if v.IsNull() {
		return fieldError(r.row, f.Path, fmt.Errorf("there is no value, which the type %v cannot say; a pointer can",
			f.Value.Type()))
	}
	return fieldError(r.row, f.Path, fmt.Errorf("%s does not fit the type %v", syntax.Clip(v.String(), 80),
		f.Value.Type()))
}
