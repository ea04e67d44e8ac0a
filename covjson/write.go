package covjson

import (
	"cmp"
	"math"
	"slices"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file writes the coverages that plan.go has chosen.

type writer struct {
	*encoder
	syntax.Writer
	systems     systems
	lastRow     int // the latest that was written
	isReordered bool
	extensions  []string // the members of our own that were needed
}

func openTyped(w *syntax.Writer, typeName string) {
	w.OpenObject(0)
	w.Key("type")
	w.Text(typeName)
}

func (w *writer) optionalText(key, text string) {
	if text != "" {
		w.Key(key)
		w.Text(text)
	}
}

func (w *writer) texts(key string, texts ...string) {
	w.Key(key)
	w.OpenArray(0)
	for _, text := range texts {
		w.Text(text)
	}
	w.CloseArray()
}

func (w *writer) numbers(numbers ...float64) {
	w.OpenArray(0)
	w.Numbers(numbers, syntax.Exact)
	w.CloseArray()
}

func (w *writer) value(v obsjson.ESValue) {
	var err error
	if w.Buf, err = v.AppendTo(w.Buf, nil); err != nil {
		w.Failf("%v", err)
	}
	w.Buf = append(w.Buf, ',')
}

func (w *writer) extension(key string) {
	w.Key(key)
	w.noteExtension(key)
}

func (w *writer) noteExtension(key string) {
	if !slices.Contains(w.extensions, key) {
		w.extensions = append(w.extensions, key)
	}
}

func (e *encoder) write(o *obsjson.Observation) ([]byte, error) {
	w := writer{encoder: e, systems: e.keptSystems(o)}
	metadata := o.WithoutRows()
	if metadata.ID = ""; len(e.coverages) == 1 {
		openTyped(&w.Writer, typeCoverage)
	} else {
		openTyped(&w.Writer, typeCollection)
	}
	if err := obsjson.Text(o.ID).Err(); err != nil {
		return nil, err
	}
	if w.optionalText("id", o.ID); !metadata.IsZero() {
		text, err := metadata.MarshalJSON()
		if err != nil {
			return nil, err
		}
		w.extension(keyMetadata)
		w.Stored(string(text), syntax.Exact)
	}
	if w.parameters(); len(e.coverages) == 1 {
		w.coverage(&e.coverages[0])
	} else {
		w.collection()
	}
	if w.CloseObject(); w.Fault != nil {
		return nil, (*obsjson.Error)(w.Fault)
	}
	if w.isReordered {
		e.notes.Notef("the rows are laid along the axes, so their order is not kept")
	}
	if w.extensions != nil {
		e.notes.Notef("what CoverageJSON has no place for is in %s, which other readers pass over",
			syntax.QuoteAll(w.extensions))
	}
	return w.Whole(), nil
}

func (w *writer) parameters() {
	w.Key("parameters")
	w.OpenObject(0)
	for i := 0; i < len(w.properties) && len(w.results) > 0; i++ {
		w.Key(w.properties[i].key)
		if w.Stored(w.properties[i].text, syntax.Exact); w.properties[i].isExtended {
			w.noteExtension(keyProperty)
		}
	}
	w.CloseObject()
}

func (w *writer) collection() {
	if len(w.coverages) > 0 &&
		!slices.ContainsFunc(w.coverages, func(c coverage) bool { return c.domainType != w.coverages[0].domainType }) {
		w.optionalText("domainType", w.coverages[0].domainType)
	}
	w.Key("coverages")
	w.OpenArray(0)
	for i := range w.coverages {
		openTyped(&w.Writer, typeCoverage)
		w.coverage(&w.coverages[i])
		w.CloseObject()
	}
	w.CloseArray()
}

// coverage writes the members of a coverage.
func (w *writer) coverage(c *coverage) {
	w.coverageFeatures(c.rows[0])
	if slices.ContainsFunc(c.sites, func(at int) bool { return w.sites[at].name != "" }) {
		w.extension(keyPlaces)
		w.OpenArray(0)
		for _, at := range c.sites {
			w.Text(w.sites[at].name)
		}
		w.CloseArray()
	}
	w.Key("domain")
	openTyped(&w.Writer, "Domain")
	w.optionalText("domainType", c.domainType)
	w.Key("axes")
	w.OpenObject(0)
	names, shape := w.axes(c)
	w.CloseObject()
	w.referencing(c)
	w.CloseObject()
	w.ranges(c, names, shape)
}

func (w *writer) coverageFeatures(row int) {
	if len(w.features) == 0 {
		return
	}
	w.extension(keyFeatures)
	w.OpenObject(0)
	for i := range w.features {
		if f := &w.features[i]; f.Name != obsjson.KeyDatation || !f.At(row).IsNull() {
			w.Key(f.Name)
			w.value(f.At(row))
		}
	}
	w.CloseObject()
}

// axes returns the names and the lengths of those that the ranges run through.
func (w *writer) axes(c *coverage) (names []string, shape []float64) {
	open := func(name string, length int, isInRanges bool) {
		if w.Key(name); isInRanges {
			names, shape = append(names, name), append(shape, float64(length))
		}
		w.OpenObject(0)
	}
	plain := func(name string, isInRanges bool, values ...float64) {
		open(name, len(values), isInRanges)
		w.Key("values")
		w.numbers(values...)
		w.CloseObject()
	}
	first, isTimed := &w.sites[c.sites[0]], w.times[c.times[0]].text != ""
	if isTimed && c.domainType != domainTrajectory {
		open("t", len(c.times), true)
		w.timeAxis(c.times)
		w.CloseObject()
	}
	switch {
	case first.class == nowhere && !isTimed:
		plain(noAxis, false, 0)
	case first.class == nowhere:
	case first.class == polygonSite || len(c.sites) > 1 && c.lattice[0] == nil:
		open("composite", len(c.sites), true)
		w.compositeAxis(c)
		w.CloseObject()
	default:
		for i, name := range slices.Backward(first.class.coordinates()) {
			if c.lattice[i] == nil {
				plain(name, false, first.point[i])
			} else {
				plain(name, c.domainType == domainGrid || name == "z", c.lattice[i]...)
			}
		}
	}
	return names, shape
}

func (c siteClass) coordinates() []string {
	if c.hasZ() {
		return []string{"x", "y", "z"}
	}
	return []string{"x", "y"}
}

func (w *writer) timeAxis(times []int) {
	var values, bounds []string
	for _, at := range times {
		values, bounds = append(values, w.times[at].text), append(bounds, w.times[at].bounds[:]...)
	}
	if w.texts("values", values...); bounds[0] != "" {
		w.texts("bounds", bounds...)
	}
}

func (w *writer) compositeAxis(c *coverage) {
	class := w.sites[c.sites[0]].class
	dataType, coordinates := "tuple", class.coordinates()
	size, isTrack := len(coordinates), c.domainType == domainTrajectory
	if isTrack {
		coordinates = append([]string{"t"}, coordinates...)
	} else if class == polygonSite {
		dataType = "polygon"
	}
	w.optionalText("dataType", dataType)
	w.texts("coordinates", coordinates...)
	w.Key("values")
	w.OpenArray(0)
	for i, at := range c.sites {
		if class == polygonSite {
			w.Stored(w.sites[at].polygon, syntax.Exact)
			continue
		}
		if w.OpenArray(0); isTrack {
			w.Text(w.times[c.times[i]].text)
		}
		w.Numbers(w.sites[at].point[:size], syntax.Exact)
		w.CloseArray()
	}
	w.CloseArray()
}

func (w *writer) referencing(c *coverage) {
	connect := func(system string, coordinates ...string) {
		w.OpenObject(0)
		w.texts("coordinates", coordinates...)
		w.Key("system")
		w.Stored(system, syntax.Exact)
		w.CloseObject()
	}
	const geographic = `{"type":"GeographicCRS","id":"http://www.opengis.net/def/crs/`
	w.Key(keyReferencing)
	w.OpenArray(0)
	class := w.sites[c.sites[0]].class
	switch {
	case class == nowhere:
	case w.systems.position != "":
		connect(w.systems.position, w.systems.positionAxes...)
	case class == altitudePoint && w.systems.altitude == "":
		connect(geographic+`EPSG/0/4979"}`, "y", "x", "z")
	default:
		connect(geographic+`OGC/1.3/CRS84"}`, "x", "y")
	}
	switch {
	case class == levelPoint:
		connect(cmp.Or(w.systems.level, `{"type":"VerticalCRS"}`), "z")
	case class == altitudePoint && w.systems.altitude+w.systems.position != "":
		connect(cmp.Or(w.systems.altitude, `{"type":"VerticalCRS","cs":{"csAxes":[{"direction":"up",`+
			`"unit":{"symbol":"m"}}]}}`), "z")
	}
	if w.times[c.times[0]].text != "" {
		connect(`{"type":"TemporalRS","calendar":"Gregorian"}`, "t")
	}
	w.CloseArray()
}

// layOut returns the row of each cell, from 1, with the property varying fastest. A gap has 0.
func (w *writer) layOut(c *coverage) []int {
	positions := func(keys []int) map[int]int {
		of := make(map[int]int, len(keys))
		for i, key := range keys {
			of[key] = i
		}
		return of
	}
	sites := c.sites
	if c.domainType == domainTrajectory { // the time tells the site
		sites = sites[:1]
	}
	timeAt, siteAt, propertyAt := positions(c.times), positions(sites), positions(c.properties)
	cells := make([]int, len(c.times)*len(sites)*len(c.properties))
	for _, row := range c.rows {
		cell := timeAt[w.timeOf[row]]*len(sites) + siteAt[w.siteOf[row]]
		cells[cell*len(c.properties)+propertyAt[w.propertyOf[row]]] = row + 1
	}
	for _, row := range cells {
		if row > 0 {
			w.isReordered, w.lastRow = w.isReordered || row < w.lastRow, row
		}
	}
	return cells
}

func (w *writer) ranges(c *coverage, names []string, shape []float64) {
	cells := w.layOut(c)
	w.Key("ranges")
	w.OpenObject(0)
	for i, at := range c.properties {
		w.Key(w.properties[at].key)
		openTyped(&w.Writer, "NdArray")
		if names != nil {
			w.texts("axisNames", names...)
			w.Key("shape")
			w.numbers(shape...)
		}
		w.Key("values")
		w.OpenArray(0)
		dataType := "float"
		if w.properties[at].categories != nil {
			dataType = "integer"
		}
		for cell := i; cell < len(cells); cell += len(c.properties) {
			var v obsjson.ESValue
			if cells[cell] > 0 {
				v = w.results[cells[cell]-1]
			}
			w.value(v)
			dataType = widerType(dataType, v)
		}
		w.CloseArray()
		w.optionalText("dataType", dataType)
		w.CloseObject()
	}
	w.CloseObject()
}

// widerType returns the type of a range that holds one more value.
func widerType(dataType string, v obsjson.ESValue) string {
	if _, isText := v.Text(); isText {
		return "string"
	}
	if f, isNumber := v.Float(); isNumber && f != math.Trunc(f) {
		return "float"
	}
	return dataType
}
