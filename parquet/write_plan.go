package parquet

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// plan is the columns that some rows need.
type plan struct {
	ownLayout
	rows   *spool
	isWide bool
	limits syntax.Limits
	notes  *note.Collector

	positions   map[obsjson.ESValue]int // of a wide table's properties, among the results
	geometries  map[string]bool         // their types
	isOffEarth  bool
	isReordered bool
}

func newPlan(rows *spool, isWide bool, limits syntax.Limits) (*plan, error) {
	p := &plan{ownLayout: ownLayout{Version: layoutVersion}, rows: rows, isWide: isWide && rows.count > 0,
		limits: limits, notes: bridge.NewNotes(), positions: map[obsjson.ESValue]int{}, geometries: map[string]bool{}}
	if !p.isWide {
		p.Results = []*member{{stem: "value"}}
	}
	for _, step := range []func() error{p.findFeatures, p.findParts, p.keepDocument} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	if p.nameColumns(); p.isReordered {
		p.notes.Notef("the rows are gathered into lines, so their order is not kept")
	}
	return p, nil
}

// findFeatures also settles their types.
func (p *plan) findFeatures() error {
	var times clockSurvey
	hasBareTypes := false
	hasFractions := map[string]bool{} // by feature
	if err := p.rows.each(func(o *obsjson.Observation) error {
		for _, name := range o.Features() {
			hasFractions[name] = hasFractions[name] || slices.ContainsFunc(o.Values(name), isFraction)
		}
		for _, v := range o.Values(obsjson.KeyDatation) {
			for _, at := range boundsOf(v) {
				times.add(at)
			}
		}
		hasBareTypes = hasBareTypes || slices.ContainsFunc(o.Values(obsjson.KeyProperty), func(v obsjson.ESValue) bool {
			property, ok := v.Property()
			return ok && property.Unit == ""
		})
		return bridge.CheckSize(0, len(hasFractions), p.limits)
	}); err != nil {
		return err
	}
	for _, name := range slices.SortedFunc(maps.Keys(hasFractions), bridge.CompareFeatures) {
		if !p.isWide || name != obsjson.KeyProperty {
			p.Features = append(p.Features, &member{Feature: name, Names: name == obsjson.KeyProperty && !hasBareTypes,
				clock: times.clock(), isWhole: !hasFractions[name], stem: cmp.Or(name, "feature")})
		}
	}
	return nil
}

// isFraction is true of a number that an INT64 cannot hold.
func isFraction(v obsjson.ESValue) bool {
	_, isNumber := v.Float()
	_, isInteger := v.Int()
	return isNumber && !isInteger && v.Name() == ""
}

// findParts sees which of them some value needs.
func (p *plan) findParts() error {
	lineCount, rowCounts, hasNull := 0, map[*member]int{}, map[*member]bool{}
	err := p.rows.each(func(o *obsjson.Observation) error {
		l, err := p.linesOf(o, p.notes)
		if err != nil {
			return err
		}
		lineCount += l.count
		for _, k := range l.results {
			rowCounts[k.member] += tally.Count(k.keys, func(key int) bool { return key != noRow })
			hasNull[k.member] = hasNull[k.member] || slices.ContainsFunc(k.values, obsjson.ESValue.IsNull)
		}
		for _, k := range slices.Concat(l.features, l.results) {
			if err := p.addNeeds(k); err != nil {
				return err
			}
		}
		return nil
	})
	for _, m := range p.Results {
		m.Sparse = rowCounts[m] < lineCount
		m.needs[partJSON] = m.needs[partJSON] || m.Sparse && hasNull[m]
		m.needs[partNumber] = m.needs[partNumber] || !p.isWide
	}
	return err
}

func (p *plan) addNeeds(k keyed) error {
	k.needs[partNumber] = k.needs[partNumber] || k.floats != nil && slices.Contains(k.keys, plainNumber)
	for _, v := range k.values {
		c, err := k.split(v)
		if err != nil {
			return err
		}
		for i, cell := range c {
			k.needs[i] = k.needs[i] || !cell.IsNull()
		}
		if !c[partGeometry].IsNull() {
			_, geometryType := wkbOf(v)
			point, _ := v.Point()
			p.geometries[geometryType], p.isOffEarth = true, p.isOffEarth || !syntax.OnEarth(point)
		}
	}
	return nil
}

// keepDocument keeps all of an observation that has no rows, such as a list of stations.
func (p *plan) keepDocument() (err error) {
	o := &p.rows.last
	if p.rows.count > 0 {
		o = o.WithoutRows()
	}
	p.Document, err = o.MarshalJSON()
	return err
}

// nameColumns gives the usual names first. Many tools take no notice of letter case in them.
func (p *plan) nameColumns() {
	taken := names{}
	defined := tally.Count(p.Features, func(m *member) bool { return m.usualParts() != nil })
	for _, m := range slices.Concat(p.Features[:defined], p.Results, p.Features[defined:]) {
		for _, part := range m.usualParts() {
			m.needs[part] = true
		}
		if m.needs == [partCount]bool{} {
			m.needs[partText], m.needs[partNumber] = m.Property == nil, m.Property != nil
		}
		m.Columns = map[string]string{}
		for _, part := range m.neededParts() {
			name := m.columnName(parts[part].key)
			m.Columns[parts[part].key] = taken.free(name, strings.ToLower(name))
		}
	}
}

func (m *member) neededParts() (needed []part) {
	for part := range partCount {
		if m.needs[part] {
			needed = append(needed, part)
		}
	}
	return needed
}

// usualParts are those that a defined feature has whatever its values are.
func (m *member) usualParts() []part {
	return map[string][]part{obsjson.KeyDatation: {partTime}, obsjson.KeyLocation: {partPlace},
		obsjson.KeyProperty: {partProperty, partUnit}}[m.Feature]
}

// columnName gives the first plain part the name of the member itself.
func (m *member) columnName(key string) string {
	switch {
	case m.Feature == obsjson.KeyDatation && key != "time":
		return "time_" + key
	case key == "json":
	case m.usualParts() != nil:
		return key
	case len(m.Columns) == 0:
		return m.stem
	}
	return m.stem + "_" + key
}
