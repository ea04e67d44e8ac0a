package covjson

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// EncodeOptions say how to write. The zero value, like nil, has the default limits.
type EncodeOptions struct {
	// Limits bound the values of the ranges, the nulls in their gaps included, by MaxResults.
	Limits obsjson.Limits
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes *[]obsjson.Note
}

// Encode writes the domain that fits the rows: a PointSeries for one station, a MultiPointSeries for several, a Grid, a
// Trajectory, or their like for polygons. Rows that cannot share a domain, as they differ in a variable feature or
// would leave it mostly empty, make a collection. Times ascend, and a cell that has no row is null.
//
// What the standard has no place for, such as the names of places, goes into members that start with "obsjson:", which
// [Decode] reads. The notes say so, and what could not be carried over.
func Encode(o *obsjson.Observation, options *EncodeOptions) (document []byte, notes []string, err error) {
	e := encoder{results: o.Results(), notes: bridge.NewNotes()}
	e.takeTimes(o)
	e.takeProperties(o)
	if err := cmp.Or(e.takeSites(o), e.takeResults()); err != nil {
		return nil, nil, err
	}
	if len(e.results) > 0 {
		for _, rows := range e.groups() {
			e.plan(rows)
		}
	}
	if limits := bridge.Resolve(optional.OrZero(options).Limits); e.cells > int64(limits.MaxResults) {
		return nil, nil, (*obsjson.Error)(limits.TooManyResults(-1))
	}
	if gaps := e.cells - int64(len(e.results)); gaps > 0 {
		e.notes.Notef("cells that have no row are written as null (%d in all)", gaps)
	}
	if document, err = e.write(o); err != nil {
		return nil, nil, err
	}
	return document, bridge.Texts(e.notes, nil, optional.OrZero(options).Notes), nil
}

type encoder struct {
	notes   *note.Collector
	results []obsjson.ESValue

	times      []axisTime
	sites      []site
	properties []writtenParameter
	features   []bridge.Column // those that tell coverages apart
	// For each row, a position among those.
	timeOf, siteOf, propertyOf []int

	coverages []coverage
	cells     int64 // the values of their ranges
}

// axisTime is a datation as an axis has it.
type axisTime struct {
	text   string // "" for none
	bounds [2]string
	at     time.Time // of the text
	// class is the same for times that can stand on one axis: all or none have bounds, and no two are at one moment.
	class int
}

func (t *axisTime) isInstant() bool { return t.text != "" && t.bounds[0] == "" }

func (e *encoder) takeTimes(o *obsjson.Observation) {
	type moment struct {
		seconds   int64
		nanos     int
		isBounded bool
	}
	column, counts := bridge.ColumnOf(o, obsjson.KeyDatation, e.notes), map[moment]int{}
	names := bridge.Column{Name: obsjson.KeyDatation, Values: []obsjson.ESValue{{}},
		Keys: make([]int, len(column.Keys))}
	nameOf := make([]int, len(column.Values))
	for key, v := range column.Values {
		t := e.axisTime(v)
		at := moment{t.at.Unix(), t.at.Nanosecond(), !t.isInstant()}
		switch {
		case v.IsNull():
		case t.text == "":
			nameOf[key], names.Values = len(names.Values), append(names.Values, v)
		case at.isBounded:
			t.class = 2 + 2*counts[at]
			counts[at]++
		default:
			t.class = 1 + 2*counts[at]
			counts[at]++
		}
		e.times = append(e.times, t)
	}
	if e.timeOf = column.Keys; len(names.Values) > 1 { // a datation that is only a name goes as a feature does
		for row, key := range column.Keys {
			names.Keys[row] = nameOf[key]
		}
		e.features = append(e.features, names)
	}
}

func (e *encoder) axisTime(v obsjson.ESValue) (t axisTime) {
	texts := v.InstantTexts()
	if texts == nil {
		return t
	}
	t.text = texts[0]
	named, isTimeName := parseTime(v.Name())
	back := v.Named("")
	switch {
	case named == v: // a year or a month
		t.text, back = v.Name(), v
	case len(texts) > 1:
		start, end, _ := v.Span()
		if t.bounds = [2]string(texts[:2]); len(texts) > 2 {
			texts = obsjson.Interval(start, end).InstantTexts()
			t.text, t.bounds = texts[0], [2]string(texts)
		}
		if at, _, _ := named.Span(); isTimeName && !at.Before(start) && !at.After(end) {
			t.text = v.Name()
		}
		back, _ = boundedTime(t.text, t.bounds)
	}
	if back != v {
		e.notes.At(note.AtMember(obsjson.KeyDatation)).Warnf(
			"the datation %s is written as %s", bridge.Brief(v), bridge.Brief(back))
	}
	if _, clock, hasClock := strings.Cut(t.text, "T"); hasClock && !strings.ContainsAny(clock, "Z+-") {
		e.notes.At(note.AtMember(obsjson.KeyDatation)).Notef(
			"the time %s has no zone, which other readers may insist on", t.text)
	}
	value, _ := parseTime(t.text)
	t.at, _, _ = value.Span()
	return t
}

// siteClass is the same for sites that can stand in one domain.
type siteClass uint8

const (
	nowhere siteClass = iota
	polygonSite
	flatPoint
	altitudePoint
	levelPoint // its z is the feature of that name
)

func (c siteClass) isPoint() bool { return c >= flatPoint }
func (c siteClass) hasZ() bool    { return c >= altitudePoint }

// site is a location as a domain has it.
type site struct {
	class   siteClass
	point   [3]float64
	polygon string // its JSON
	name    string
}

// takeSites also takes the variable features, since one that is named z may be a coordinate.
func (e *encoder) takeSites(o *obsjson.Observation) error {
	locations := bridge.ColumnOf(o, obsjson.KeyLocation, e.notes)
	sites := make([]site, len(locations.Values))
	for key, v := range locations.Values {
		var isOnEarth bool
		if sites[key], isOnEarth = e.site(v); !isOnEarth {
			return bridge.Unwritable(slices.Index(locations.Keys, key), "the location %s is not in degrees",
				bridge.Brief(v))
		}
	}
	var levels *bridge.Column
	for _, name := range bridge.VariableFeatures(o) {
		c := bridge.ColumnOf(o, name, e.notes)
		if name == "z" && !slices.ContainsFunc(c.Values, func(v obsjson.ESValue) bool { return !isFiniteNumber(v) }) &&
			!slices.ContainsFunc(sites, func(s site) bool { return s.class != flatPoint }) {
			levels = &c
		} else {
			e.features = append(e.features, c)
		}
	}
	known, byKeys := map[site]int{}, map[[2]int]int{}
	e.siteOf = make([]int, len(e.results))
	for row, key := range locations.Keys {
		s, keys := sites[key], [2]int{key}
		if levels != nil {
			s.class, keys[1] = levelPoint, levels.Keys[row]
			s.point[2], _ = levels.At(row).Float()
		}
		at, isKnown := byKeys[keys]
		if !isKnown {
			if at, isKnown = known[s]; !isKnown {
				at, e.sites = len(e.sites), append(e.sites, s)
			}
			byKeys[keys], known[s] = at, at
		}
		e.siteOf[row] = at
	}
	return nil
}

func isFiniteNumber(v obsjson.ESValue) bool {
	f, isNumber := v.Float()
	return isNumber && v == obsjson.Float(f) && !math.IsInf(f, 0)
}

func (e *encoder) site(v obsjson.ESValue) (s site, isOnEarth bool) {
	s.name = v.Name()
	point, isPoint := v.Point()
	polygon, isPolygon := v.Polygon()
	bound := point.Bound()
	switch altitude, hasAltitude := v.Altitude(); {
	case hasAltitude:
		s.class, s.point = altitudePoint, [3]float64{point.Lon(), point.Lat(), altitude}
	case isPoint:
		s.class, s.point = flatPoint, [3]float64{point.Lon(), point.Lat()}
	case isPolygon:
		flat := obsjson.Polygon(polygon)
		if flat != v.Named("") {
			e.notes.At(note.AtMember(obsjson.KeyLocation)).Warnf(
				"the altitudes of the polygon %s are not written", bridge.Brief(v))
		}
		if flat.Err() != nil {
			return s, false
		}
		s.class, s.polygon, bound = polygonSite, flat.String(), polygon[0].Bound()
		for _, ring := range polygon {
			bound = bound.Extend(ring.Bound().Min).Extend(ring.Bound().Max)
		}
	}
	return s, syntax.InDegrees(bound)
}

func (e *encoder) takeProperties(o *obsjson.Observation) {
	column := bridge.ColumnOf(o, obsjson.KeyProperty, e.notes)
	keys, counts := make([]string, len(column.Values)), map[string]int{}
	taken := map[string]bool{}
	for i, v := range column.Values {
		p, _ := v.Property()
		keys[i] = cmp.Or(p.Type, v.Name(), "result")
		taken[keys[i]] = true
	}
	for i, v := range column.Values {
		key := keys[i]
		if counts[keys[i]]++; counts[keys[i]] > 1 {
			for ; taken[key]; counts[keys[i]]++ {
				key = keys[i] + "_" + strconv.Itoa(counts[keys[i]])
			}
			counts[keys[i]]--
			taken[key] = true
			e.notes.At(note.AtMember(obsjson.KeyProperty)).Notef(
				"several properties have the type %s, so one has the key %s", syntax.Quote(keys[i]),
				syntax.Quote(key))
		}
		e.properties = append(e.properties, writeParameter(key, v))
	}
	e.propertyOf = column.Keys
}

// takeResults leaves only what a range can hold: numbers, texts and nulls.
func (e *encoder) takeResults() error {
	for row, v := range e.results {
		p, content := &e.properties[e.propertyOf[row]], v.Named("")
		f, isNumber := v.Float()
		_, isText := v.Text()
		switch {
		case math.IsInf(f, 0) && content == obsjson.Float(f):
			return bridge.Unwritable(row, "JSON cannot hold the number %v", f)
		case isNumber && (v.Name() == "" || p.result(content) == v):
			e.results[row], p.hasNumbers = content, true
		case !v.IsNull() && (!isText || v.Name() != ""):
			e.results[row] = obsjson.Text(v.String())
			e.notes.At(note.Place{Row: row + 1}).Warnf(
				"the result %s is written as a string of its JSON", bridge.Brief(v))
		}
	}
	return nil
}

// resultClass sets a text apart from the numbers of its property, since a range has one type.
func (e *encoder) resultClass(row int) int {
	if _, isText := e.results[row].Text(); isText && e.properties[e.propertyOf[row]].hasNumbers {
		return 1
	}
	return 0
}
