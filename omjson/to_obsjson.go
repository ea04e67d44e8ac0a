package omjson

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/syntax"
)

// ToObsJSON converts an observation, a time series or a collection of observations, with one
// row for each result or point. The phenomenon time becomes the datation; the feature of
// interest and the sampling shape, the location; the observed property and the unit, the
// property; and every other member a variable feature or user data. The notes say what could
// not be carried over as it was. It undoes [FromObsJSON], but for the order of the rows.
func ToObsJSON(document Document, limits *obsjson.Limits) (o *obsjson.Observation, notes []string, err error) {
	o, data, err := Import(document, limits)
	return o, note.Texts(data, nil), err
}

// Import is [ToObsJSON] with its notes as data.
func Import(document Document, limits *obsjson.Limits) (o *obsjson.Observation, notes []obsjson.Note, err error) {
	c := importer{
		target: new(obsjson.Observation), rows: obsjson.Builder{Limits: optional.OrZero(limits)}, memo: memo{},
	}
	switch d := direct(document).(type) {
	case *Observation:
		single := *d
		c.target.ID, single.ID = d.ID, ""
		c.observation(&single, obsjson.Cell{})
	case *Timeseries:
		series := *d
		c.target.ID, series.ID = d.ID, ""
		c.observation(&Observation{Result: &series}, obsjson.Cell{})
	case *ObservationCollection:
		c.collection(d.Resolved())
	default:
		return nil, nil, syntax.AsError[obsjson.Error](invalid(-1,
			"the document has no results: only observations, their collections and time series convert to ObsJSON"))
	}
	if c.err != nil {
		return nil, nil, syntax.AsError[obsjson.Error](c.err)
	}
	c.target.Ilist = c.rows.Observation().Ilist
	return c.target, note.List[obsjson.Note](&c.notes), nil
}

// importer keeps the first error and goes on.
type importer struct {
	notes  note.Collector
	target *obsjson.Observation
	rows   obsjson.Builder
	origin origin
	ours   bool // FromObsJSON made the document
	err    error
	memo   memo
}

func (c *importer) fail(err error) { c.err = cmp.Or(c.err, err) }

func (c *importer) collection(collection *ObservationCollection) {
	if !strings.HasPrefix(collection.ID, urnID) {
		c.target.ID = collection.ID
	}
	userData := collectionData(collection)
	strict := json.NewDecoder(bytes.NewReader(userData[keyOrigin]))
	strict.DisallowUnknownFields()
	if c.ours = strict.Decode(&c.origin) == nil; c.ours {
		delete(userData, keyOrigin)
		maps.Copy(userData, c.origin.UserData)
		c.target.Name = c.origin.Name
		for key, value := range c.origin.Parameters {
			c.fail(c.target.SetParameter(key, value))
		}
	}
	if links := c.members(collection, obsjson.Cell{}); links != nil {
		c.notes.Warnf(`links are never fetched: the user data "memberLinks" lists the members that are only `+
			`links (%d)`, len(links))
		text, err := marshal(links)
		c.fail(err)
		userData["memberLinks"+strings.Repeat("_", min(len(userData["memberLinks"]), 1))] = text
	}
	features := c.rows.Observation().Features()
	for _, key := range slices.Sorted(maps.Keys(userData)) {
		c.keep(key, userData, features)
	}
}

func collectionData(collection *ObservationCollection) map[string]json.RawMessage {
	data := map[string]json.RawMessage{}
	maps.Copy(data, collection.Extra.Members)
	if t := string(collection.Type); t != "" && !strings.HasSuffix(strings.ToLower(t), "observationcollection") {
		data["type"] = syntax.AppendString(nil, t)
	}
	return data
}

// keep stores a member as user data, under another name if need be.
func (c *importer) keep(key string, members map[string]json.RawMessage, features []string) {
	name := key
	for obsjson.IsReservedName(name) || slices.Contains(features, name) || name != key && members[name] != nil {
		name += "_"
	}
	if c.target.SetUserData(name, members[key]) != nil {
		c.fail(invalid(-1, "the member %s is not valid JSON", syntax.Quote(key)))
	}
	if name != key {
		c.notes.Notef("the member %q is kept as %q, since ObsJSON has another use for that name", key, name)
	}
}

// members adds the rows of a collection, and returns the members that are only links.
func (c *importer) members(collection *ObservationCollection, outer obsjson.Cell) (links []Link) {
	for _, m := range collection.Members {
		switch m := direct(m).(type) {
		case *Observation:
			c.observation(m, maps.Clone(outer))
		case *ObservationCollection:
			cell, key := maps.Clone(outer), "collection"
			for ; !cell[key].IsNull(); key = "sub" + key {
			}
			data := collectionData(m)
			data["id"] = syntax.AppendString(nil, m.ID)
			if cell[key] = obsjson.Text(m.ID); len(data) > 1 {
				cell[key] = obsjson.ValueOf(data)
			}
			links = append(links, c.members(m, cell)...)
		case Link:
			links = append(links, m)
		}
	}
	return links
}

// observation adds an observation's rows. It may change the cell.
func (c *importer) observation(o *Observation, cell obsjson.Cell) {
	overrides := c.describe(o, cell)
	series, isSeries := direct(o.Result).(*Timeseries)
	if !isSeries {
		setValue(cell, obsjson.KeyDatation, c.phenomenonTime(o))
		result, unit := c.result(o.Result, cell)
		if declared := o.Type.Canonical(); o.Type != "" && declared != c.impliedType(result, cell) {
			cell[featureType] = obsjson.Text(string(cmp.Or(declared, o.Type)))
		}
		c.add(cell, o.ObservedProperty, unit, overrides, result)
		return
	}
	if len(series.Points) == 0 {
		c.notes.Warnf("a time series has no points, so nothing of it is kept")
	}
	c.describeSeries(o, series, cell)
	defaultUnit := c.pointMetadata(series.DefaultPointMetadata, cell)
	row, clock := obsjson.Cell{}, clockOf(series)
	for i, p := range series.Points {
		clear(row)
		maps.Copy(row, cell)
		unit := cmp.Or(c.pointMetadata(p.Metadata, row), defaultUnit)
		setValue(row, obsjson.KeyDatation, c.pointTime(p, clock, i))
		setMembers(row, "pointExtra", p.Extra)
		result, ownUnit := c.result(p.Value, row)
		c.add(row, o.ObservedProperty, cmp.Or(ownUnit, unit), overrides, result)
	}
}

// describe puts into the cell what all of an observation's rows have. It returns the values
// that FromObsJSON put in the context, which have the last word.
func (c *importer) describe(o *Observation, cell obsjson.Cell) (overrides obsjson.Cell) {
	if !strings.HasPrefix(o.ID, urnID) {
		c.setMember(cell, featureID, o.ID)
	}
	if !c.origin.DefaultResultTime {
		setValue(cell, featureResultTime, c.resultTime(o))
	}
	c.setMember(cell, featureProcedure, o.Procedure)
	for name, link := range map[string]*Link{
		featureOfInterest: o.FeatureOfInterest, featureObserved: o.ObservedProperty,
	} {
		if link != nil && !isBare(*link) && !isOnlyTitle(*link) && !strings.HasPrefix(link.Href, urnPrefix) {
			c.setMember(cell, name, link)
		}
	}
	setValue(cell, obsjson.KeyLocation, c.location(o, cell))
	setMembers(cell, "extra", o.Extra)
	var context []Link
	overrides = obsjson.Cell{}
	for _, link := range o.Context {
		if v, ok := valueIn(link); ok && strings.HasPrefix(link.Rel, urnFeature) {
			overrides[nameIn(urnFeature, &Link{Href: link.Rel})] = v
		} else {
			context = append(context, link)
		}
	}
	c.setMember(cell, "context", context)
	return overrides
}

func (c *importer) describeSeries(o *Observation, series *Timeseries, cell obsjson.Cell) {
	if declared := o.Type.Canonical(); o.Type != "" && declared != TypeTimeseries {
		cell[featureType] = obsjson.Text(string(cmp.Or(declared, o.Type)))
	}
	if !strings.HasPrefix(series.ID, urnID) {
		c.setMember(cell, "seriesId", series.ID)
	}
	if !c.ours {
		setValue(cell, "seriesTime", c.phenomenonTime(o))
	}
	c.setMember(cell, "seriesType", series.Type)
	c.setMember(cell, "seriesMetadata", series.Metadata)
	setMembers(cell, "seriesExtra", series.Extra)
}

// pointMetadata makes a feature of each member but the unit, which it returns.
func (c *importer) pointMetadata(metadata *PointMetadata, cell obsjson.Cell) (unit string) {
	if metadata == nil {
		return ""
	}
	rest := *metadata
	switch uom := direct(rest.UOM).(type) {
	case Text:
		unit, rest.UOM = string(uom), nil
	case Term:
		unit = uom.Term
	case Link:
		if unit = nameIn(urnUnit, &uom); isBare(uom) || c.ours {
			rest.UOM = nil
		}
	}
	if link, ok := rest.NilReason.(Link); ok && c.ours && link.Href == nilMissing {
		rest.NilReason = nil
	}
	v := reflect.ValueOf(rest)
	for _, f := range fieldsOf[v.Type()] {
		if !v.Field(f.index).IsZero() {
			c.setMember(cell, f.key, v.Field(f.index).Interface())
		}
	}
	setMembers(cell, "metadataExtra", rest.Extra)
	return unit
}

func (c *importer) add(cell obsjson.Cell, observed *Link, unit string, overrides obsjson.Cell, result obsjson.ESValue) {
	setValue(cell, obsjson.KeyProperty,
		c.memo.value(source{obsjson.KeyProperty, [2]any{observed}, [3]string{unit}}, func() (v obsjson.ESValue) {
			if name := nameIn(urnProperty, observed); name != "" || unit != "" {
				v = obsjson.Prop(cmp.Or(name, "unknown"), unit)
			}
			return v
		}))
	maps.Copy(cell, overrides)
	if c.err != nil {
		return
	}
	for name, v := range cell {
		c.rows.Set(name, v)
	}
	c.fail(c.rows.Add(result))
}
