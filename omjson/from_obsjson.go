package omjson

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strconv"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// FromObsJSON converts an observation to a collection that the published schema accepts.
// Numbers that differ only in time become one time series, and what all members have in
// common is given once. A value that OM-JSON has no member for travels in a link that
// [ToObsJSON] reads. The notes say where that was needed, and what could not be carried over.
func FromObsJSON(o *obsjson.Observation) (collection *ObservationCollection, notes []string, err error) {
	collection, data, err := Export(o)
	return collection, note.Texts(data, nil), err
}

// Export is [FromObsJSON] with its notes as data.
func Export(o *obsjson.Observation) (collection *ObservationCollection, notes []obsjson.Note, err error) {
	if o == nil || o.Len() == 0 {
		return nil, nil, syntax.AsError[obsjson.Error](invalid(-1,
			"the observation has no results, and an OM-JSON collection cannot be empty"))
	}
	c := exporter{ids: map[string]bool{}, unnamed: map[obsjson.ESValue]int{}}
	c.columns.Results = o.Results()
	for _, name := range o.Features() {
		c.columns.Features = append(c.columns.Features, obsjson.Feature{Name: name, Values: o.Values(name)})
		c.columns.Index = append(c.columns.Index, o.Keys(name))
	}
	c.origin = origin{
		Name: o.Name, Parameters: o.Parameters(), UserData: o.UserData(),
		DefaultResultTime: o.Values(featureResultTime) == nil,
	}
	c.survey()
	collection = &ObservationCollection{ID: cmp.Or(o.ID, urnID+"collection")}
	for _, rows := range c.groups() {
		collection.Members = append(collection.Members, c.member(rows, len(collection.Members)))
	}
	hoist(collection)
	text, err := json.Marshal(c.origin)
	if err = cmp.Or(c.err, err); err != nil {
		return nil, nil, err
	}
	collection.Extra.Members = map[string]json.RawMessage{keyOrigin: text}
	return collection, note.List[obsjson.Note](&c.notes), nil
}

// exporter keeps the first error and goes on.
type exporter struct {
	notes       note.Collector
	isRegrouped bool
	columns     obsjson.Columns
	origin      origin
	ids         map[string]bool
	unnamed     map[obsjson.ESValue]int

	datation int     // its position among the features, or -1
	times    []*Time // for each of its values, or nil where a point cannot have it
	perPoint []bool  // the features that are metadata of points
	allNull  []bool  // the features that are null in every row
	err      error
}

func (c *exporter) survey() {
	c.datation, c.perPoint = -1, make([]bool, len(c.columns.Features))
	c.allNull = make([]bool, len(c.columns.Features))
	for i, f := range c.columns.Features {
		used := make([]bool, len(f.Values))
		for _, key := range c.columns.Index[i] {
			used[key] = true
		}
		if slices.Contains(used, false) {
			c.notes.Warnf("the values of %q that no row has are not written", f.Name)
		}
		present := obsjson.Feature{Name: f.Name}
		for key, v := range f.Values {
			if used[key] && !v.IsNull() {
				present.Values = append(present.Values, v)
			}
		}
		c.perPoint[i], c.allNull[i] = fitsPointMetadata(present), present.Values == nil
		if f.Name == obsjson.KeyDatation {
			c.datation, c.times = i, make([]*Time, len(f.Values))
			for key, v := range f.Values {
				if t, exact := timeOf(v); exact {
					c.times[key] = t
				}
			}
		}
	}
	if c.origin.DefaultResultTime {
		c.notes.Notef(`OM-JSON requires a result time: the parameter "resulttime" stands in, or else the end of the ` +
			`phenomenon time`)
	}
}

func (c *exporter) value(feature, row int) obsjson.ESValue {
	return c.columns.Features[feature].Values[c.columns.Index[feature][row]]
}

// pointAt returns the row as a point of a series, if it can be one.
func (c *exporter) pointAt(row int) (Point, bool) {
	if c.datation < 0 {
		return Point{}, false
	}
	p, result := Point{Time: c.times[c.columns.Index[c.datation][row]]}, c.columns.Results[row]
	f, isNumber := exactFloat(result)
	if isNumber {
		p.Value = Number(f)
	}
	return p, p.Time != nil && (isNumber || result.IsNull())
}

// groups returns the rows of each member.
func (c *exporter) groups() (groups [][]int) {
	series := map[string]int{}
	var key []byte
	for row := range c.columns.Results {
		at := len(groups)
		if _, ok := c.pointAt(row); ok {
			key = key[:0]
			for i, keys := range c.columns.Index {
				if i != c.datation && !c.perPoint[i] {
					key = binary.AppendUvarint(key, uint64(keys[row]))
				}
			}
			if known, found := series[string(key)]; found {
				at = known
			} else {
				series[string(key)] = at
			}
		}
		if at == len(groups) {
			groups = append(groups, nil)
		} else if at != len(groups)-1 && !c.isRegrouped {
			c.isRegrouped = true
			c.notes.Notef("the rows are grouped into time series, so their order is not kept")
		}
		groups[at] = append(groups[at], row)
	}
	return groups
}

// member converts a group of rows. Each step takes from the cell what it has expressed.
func (c *exporter) member(rows []int, position int) *Observation {
	cell, hasPointMetadata := obsjson.Cell{}, false
	for i, f := range c.columns.Features {
		// A null needs no word, unless the feature would otherwise vanish.
		if v := c.value(i, rows[0]); !v.IsNull() || c.allNull[i] {
			cell[f.Name], hasPointMetadata = v, hasPointMetadata || c.perPoint[i]
		}
	}
	o := &Observation{ID: urnID + strconv.Itoa(position+1)}
	if p, ok := c.pointAt(rows[0]); ok && (len(rows) > 1 || p.Value == nil || hasPointMetadata) {
		c.series(o, rows, cell)
	} else {
		c.single(o, c.columns.Results[rows[0]], cell)
	}
	if id, _ := plainText(cell[featureID]); id != "" && !c.ids[id] && !isOurs(id) {
		o.ID, c.ids[id] = id, true
		delete(cell, featureID)
	}
	c.place(o, cell)
	c.resultTime(o, cell)
	o.Procedure = cmp.Or(takeLink(cell, featureProcedure, ""), &Link{Href: nilUnknown})
	for _, name := range slices.Sorted(maps.Keys(cell)) {
		link, err := dataLink(cell[name])
		link.Rel, c.err = urnFeature+url.PathEscape(name), cmp.Or(c.err, err)
		o.Context = append(o.Context, link)
		c.notes.Notef("OM-JSON has no member for a value of %q, so it is in a context link, which other "+
			"software will not interpret", name)
	}
	return o
}

func (c *exporter) series(o *Observation, rows []int, cell obsjson.Cell) {
	series := &Timeseries{
		ID: o.ID + ":series", DefaultPointMetadata: &PointMetadata{InterpolationType: Link{Href: nilUnknown}},
	}
	if unit := takeProperty(o, cell, true); unit != "" {
		series.DefaultPointMetadata.UOM = *linkTo(urnUnit, unit)
	}
	series.Points = make([]Point, len(rows))
	for i, row := range rows {
		series.Points[i], _ = c.pointAt(row)
	}
	for i, f := range c.columns.Features {
		if c.perPoint[i] {
			c.addPointMetadata(series, rows, i)
			delete(cell, f.Name)
		}
	}
	for i := range series.Points {
		if p := &series.Points[i]; p.Value == nil && optional.OrZero(p.Metadata).NilReason == nil {
			setPointMetadata(&p.Metadata, "nilReason", nilMissing)
		}
	}
	delete(cell, obsjson.KeyDatation)
	o.Type, o.Result, o.PhenomenonTime = TypeTimeseries, series, extent(series.Points)
}

// addPointMetadata gives a value once if all points have it, and otherwise to each point.
func (c *exporter) addPointMetadata(series *Timeseries, rows []int, feature int) {
	name, first := c.columns.Features[feature].Name, c.value(feature, rows[0])
	if name != "nilReason" && !slices.ContainsFunc(rows, func(row int) bool { return c.value(feature, row) != first }) {
		text, _ := first.Text()
		setPointMetadata(&series.DefaultPointMetadata, name, text)
		return
	}
	for i, row := range rows {
		text, _ := c.value(feature, row).Text()
		setPointMetadata(&series.Points[i].Metadata, name, text)
	}
}

func (c *exporter) single(o *Observation, v obsjson.ESValue, cell obsjson.Cell) {
	t, exact := timeOf(cell[obsjson.KeyDatation])
	if o.PhenomenonTime = t; exact {
		delete(cell, obsjson.KeyDatation)
	}
	result, ok := plainResult(v, cell)
	if !ok {
		link, err := dataLink(v)
		result, c.err = link, cmp.Or(c.err, err)
		c.notes.Notef("OM-JSON has no type for a result, so it is in a data link, which other software will not " +
			"interpret")
	}
	if _, isTerm := result.(Term); isTerm {
		delete(cell, featureVocabulary)
	}
	result = takeType(result, v, cell)
	measure, isMeasure := result.(Measure)
	if measure.UOM = takeProperty(o, cell, isMeasure); isMeasure {
		result = measure
	}
	o.Type, o.Result = typeForResult(result), result
}

func (c *exporter) resultTime(o *Observation, cell obsjson.Cell) {
	if !c.origin.DefaultResultTime {
		if t, exact := timeOf(cell[featureResultTime]); exact && t.Instant != "" {
			o.ResultTime = t.Instant
			delete(cell, featureResultTime)
		}
		return
	}
	var given string
	if json.Unmarshal(c.origin.Parameters["resulttime"], &given) == nil {
		if t, _ := timeOf(obsjson.Instant(given)); t != nil {
			o.ResultTime = t.Instant
			return
		}
	}
	if t := o.PhenomenonTime; t != nil {
		o.ResultTime = cmp.Or(t.Instant, t.End)
	}
}

// place gives the feature of interest and, for a location with a shape, the sampling feature.
func (c *exporter) place(o *Observation, cell obsjson.Cell) {
	v := cell[obsjson.KeyLocation]
	shape, hasShape := geometryOf(v)
	switch {
	case v.Kind() != obsjson.KindLocation || v.Name() == "" && !hasShape:
		o.FeatureOfInterest = &Link{Href: nilUnknown}
		return
	case v.Name() != "":
		o.FeatureOfInterest = cmp.Or(takeLink(cell, featureOfInterest, v.Name()), linkTo(urnLocation, v.Name()))
	}
	delete(cell, obsjson.KeyLocation)
	if !hasShape {
		return
	}
	if c.unnamed[v] == 0 {
		c.unnamed[v] = len(c.unnamed) + 1
	}
	number := strconv.Itoa(c.unnamed[v])
	o.FeatureOfInterest = cmp.Or(o.FeatureOfInterest, &Link{Href: urnUnnamed + number})
	sample := &SamplingFeature{
		ID: urnID + "sample:" + number, Type: TypeSamplingSurface,
		SampledFeature: []Link{*o.FeatureOfInterest}, Shape: &shape,
	}
	if _, isPoint := v.Point(); isPoint {
		sample.Type = TypeSamplingPoint
	}
	o.SamplingStrategy = sample
}

// hoist moves to the collection each property that all its members have alike.
func hoist(c *ObservationCollection) {
	hoistField(c, &c.PhenomenonTime, func(o *Observation) **Time { return &o.PhenomenonTime })
	hoistField(c, &c.ObservedProperty, func(o *Observation) **Link { return &o.ObservedProperty })
	hoistField(c, &c.Procedure, func(o *Observation) **Link { return &o.Procedure })
	hoistField(c, &c.FeatureOfInterest, func(o *Observation) **Link { return &o.FeatureOfInterest })
	hoistField(c, &c.SamplingStrategy, func(o *Observation) *Sample { return &o.SamplingStrategy })
	hoistField(c, &c.ResultTime, func(o *Observation) *Position { return &o.ResultTime })
	first, _ := c.Members[0].(*Observation).Result.(Measure)
	if slices.ContainsFunc(c.Members, func(m Member) bool {
		measure, isMeasure := m.(*Observation).Result.(Measure)
		return !isMeasure || measure.UOM != first.UOM
	}) {
		return
	}
	c.UOM = first.UOM
	for _, m := range c.Members {
		measure := m.(*Observation).Result.(Measure)
		measure.UOM = ""
		m.(*Observation).Result = measure
	}
}

func hoistField[T any](c *ObservationCollection, common *T, field func(*Observation) *T) {
	first := *field(c.Members[0].(*Observation))
	differs := func(m Member) bool { return !reflect.DeepEqual(*field(m.(*Observation)), first) }
	if slices.ContainsFunc(c.Members, differs) {
		return
	}
	var zero T
	*common = first
	for _, m := range c.Members {
		*field(m.(*Observation)) = zero
	}
}
