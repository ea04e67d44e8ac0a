package obsjson

import (
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/keyset"
)

// structWriter turns the scratch, line after line, into features and results.
type structWriter struct {
	*structPlan
	lines   int
	columns []structColumn
	results column
}

type typeAndUnit struct{ name, unit string }

// structColumn is a feature in the making.
type structColumn struct {
	values column
	keys   []uint32
	known  dictionary
	// Making a property costs more than all the rest of a row, so each is made once.
	types     []typeAndUnit // of each key
	keyOfType map[typeAndUnit]uint32
}

func newStructWriter(plan *structPlan, lines int) *structWriter {
	w := &structWriter{structPlan: plan, lines: lines, columns: make([]structColumn, len(plan.features))}
	for i := range w.columns {
		w.columns[i].keys = make([]uint32, lines)
	}
	return w
}

func (w *structWriter) add(line int) error {
	for i := range w.features {
		f, c := &w.features[i], &w.columns[i]
		isTexts := f.kind == KindProperty && f.parts[partWhole] == nil
		if isTexts && c.recallsProperty(f, line) {
			continue
		}
		if !isTexts && f.staysTheSame() && line > 0 {
			c.keys[line] = c.keys[line-1]
			continue
		}
		var v ESValue
		switch {
		case isTexts:
			v = c.newProperty(f)
		case f.kind == KindLocation:
			v = f.location()
		default:
			v = f.parts[partWhole].get()
		}
		if err := v.fit(f.kind); err != nil {
			return fieldError(line, f.paths(), err)
		}
		c.keys[line] = c.known.internAt(&c.values, &v)
	}
	for _, f := range w.structPlan.results {
		if f.isPlainFloat() && w.results.holds(shapeNumber) && !math.IsNaN(*f.float) {
			w.results.appendNumber(*f.float)
			continue
		}
		v := f.get()
		if v.form == formInvalid {
			return fieldError(line, f.Path, v.Err())
		}
		w.results.addOf(v, w.lines*len(w.structPlan.results))
	}
	return nil
}

// staysTheSame reports whether every field has the value that it had at the last call.
func (f *structFeature) staysTheSame() bool {
	isSame := true
	for _, field := range f.fields {
		isSame = field.staysTheSame != nil && field.staysTheSame() && isSame
	}
	return isSame
}

func fieldError(row int, path string, cause error) error {
	return invalidf("row %d, field %s: %v", row, path, cause)
}

func (f *structFeature) paths() string {
	var paths []string
	for _, field := range f.fields {
		paths = append(paths, field.Path)
	}
	return strings.Join(paths, ", ")
}

func (f *structFeature) typeAndUnit() typeAndUnit {
	return typeAndUnit{f.parts[partName].getText(), f.parts[partUnit].getText()}
}

// recallsProperty gives a line the key of a property that an earlier line had. It mostly follows that of the
// line before.
func (c *structColumn) recallsProperty(f *structFeature, line int) (isKnown bool) {
	if line == 0 {
		return false
	}
	wanted := f.typeAndUnit()
	next := c.keys[line-1] + 1
	if int(next) == len(c.types) {
		next = 0
	}
	if c.types[next] == wanted {
		c.keys[line] = next
		return true
	}
	c.keys[line], isKnown = c.keyOfType[wanted]
	return isKnown
}

func (c *structColumn) newProperty(f *structFeature) ESValue {
	if c.keyOfType == nil {
		c.keyOfType = map[typeAndUnit]uint32{}
	}
	wanted := f.typeAndUnit()
	c.keyOfType[wanted], c.types = uint32(len(c.types)), append(c.types, wanted)
	if wanted == (typeAndUnit{}) {
		return ESValue{}
	}
	return Prop(wanted.name, wanted.unit)
}

func (f *structFeature) location() (v ESValue) {
	if whole := f.parts[partWhole]; whole != nil {
		v = whole.get()
	} else if f.parts[partLon] != nil {
		lon, lat := f.parts[partLon].getFloat(), f.parts[partLat].getFloat()
		if !math.IsNaN(lon) || !math.IsNaN(lat) {
			v = Point(lon, lat)
		}
	}
	if f.parts[partAlt] != nil {
		if alt := f.parts[partAlt].getFloat(); v.form == formPoint && !math.IsNaN(alt) {
			v = PointZ(v.position().Lon(), v.position().Lat(), alt).Named(v.name)
		} else if !math.IsNaN(alt) && v.form != formInvalid {
			return invalidValue("an altitude needs a point")
		}
	}
	if name := f.parts[partName].getText(); name != "" && v.form != formInvalid {
		if v.IsNull() {
			v.kind = KindLocation
		}
		return v.Named(name)
	}
	return v
}

func (w *structWriter) finish() *Observation {
	features := make([]feature, len(w.columns))
	for i, c := range w.columns {
		features[i] = keyedFeature(w.features[i].name, c.values, c.keys)
		features[i].stride = max(1, len(w.structPlan.results)) // the property of a wide struct varies fastest
	}
	if w.isStationList() {
		return &Observation{Ilist: *listOfStations(features, w.lines)}
	}
	if w.isWide {
		properties := feature{name: KeyProperty, stride: 1}
		for _, f := range w.structPlan.results[:min(w.results.len(), len(w.structPlan.results))] { // none without rows
			properties.values.add(Prop(f.Name, f.Unit))
		}
		features = inDefaultOrder(append(features, properties))
	}
	l := new(Ilist).with(features, w.results)
	if results := w.structPlan.results; slices.ContainsFunc(results, func(f *structField) bool { return f.OmitsNull }) {
		l = l.take(slices.DeleteFunc(keyset.Sequence(0, l.Len()), func(row uint32) bool {
			return results[int(row)%len(results)].OmitsNull && w.results.at(int(row)).IsNull()
		}))
	}
	return &Observation{Ilist: *l}
}
