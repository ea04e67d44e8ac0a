package omjson

import (
	"encoding/json"
	"math"
	"math/big"
	"reflect"
	"strconv"
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

func setValue(cell obsjson.Cell, name string, v obsjson.ESValue) {
	if !v.IsNull() {
		cell[name] = v
	}
}

func setMembers(cell obsjson.Cell, name string, extra Extra) {
	if len(extra.Members) > 0 {
		cell[name] = obsjson.ValueOf(extra.Members)
	}
}

func isBare(link Link) bool {
	return link.Href != "" && link.Rel == "" && link.Title == "" && len(link.Extra.Members) == 0
}

// setMember makes a feature of a member that says something: of a plain link's target, or else of its JSON.
func (c *importer) setMember(cell obsjson.Cell, name string, member any) {
	convert := func() obsjson.ESValue { return c.memberValue(direct(member)) }
	if reflect.ValueOf(member).Kind() == reflect.Pointer {
		setValue(cell, name, remembered(&c.values, member, convert))
	} else {
		setValue(cell, name, convert())
	}
}

func (c *importer) memberValue(member any) (v obsjson.ESValue) {
	if member == nil || reflect.ValueOf(member).IsZero() {
		return v
	}
	if link, ok := member.(Link); ok && isBare(link) {
		if link.Href != nilUnknown {
			v = obsjson.Text(link.Href)
		}
	} else if text := c.json(member); string(text) != "{}" {
		v = obsjson.ValueOf(text)
	}
	return v
}

func (c *importer) json(value any) json.RawMessage {
	text, err := marshal(value)
	c.fail(err)
	return text
}

// typed makes an ObsJSON value from JSON that it may or may not take as being of the kind.
func typed(kind obsjson.Kind, content []byte) (v obsjson.ESValue, ok bool) {
	err := v.UnmarshalJSON([]byte(`{"` + kind.String() + `":` + string(content) + `}`))
	return v, err == nil && v.Kind() == kind
}

// datation keeps a position's spelling where ObsJSON has it. A year or a month becomes the
// interval that it covers, under its own text as a name.
func (c *importer) datation(t *Time) obsjson.ESValue {
	if t == nil || t.Instant == "" && t.Begin == "" && t.End == "" {
		return obsjson.ESValue{}
	}
	if v, ok := plainDatation(t); ok {
		return v
	}
	name, begin, end := string(t.Instant), t.Instant, t.Instant
	if t.Instant == "" {
		name, begin, end = openEnd(t.Begin)+"/"+openEnd(t.End), t.Begin, t.End
	}
	if len(t.Extra.Members) > 0 || t.Instant != "" && t.Begin+t.End != "" {
		name = string(c.json(t))
	}
	start, _, hasStart := begin.Span()
	_, stop, hasStop := end.Span()
	if v := obsjson.Interval(start, stop).Named(name); hasStart && hasStop && v.Err() == nil {
		return v
	}
	c.note("a time is open-ended, backward or unreadable, which ObsJSON cannot hold: it is kept as a name")
	return obsjson.Label(obsjson.KindDatation, name)
}

func openEnd(p Position) string {
	if p == "" {
		return ".."
	}
	return string(p)
}

func plainDatation(t *Time) (obsjson.ESValue, bool) {
	if len(t.Extra.Members) > 0 {
		return obsjson.ESValue{}, false
	}
	if t.Instant != "" {
		v := obsjson.Instant(string(t.Instant))
		return v, v.Err() == nil && t.Begin+t.End == ""
	}
	bounds := append(syntax.AppendString([]byte("[["), string(t.Begin)), ',')
	return typed(obsjson.KindDatation, append(syntax.AppendString(bounds, string(t.End)), "]]"...))
}

// pointTime works out the time of a point that has none from the series' base time and spacing.
func (c *importer) pointTime(series *Timeseries, i int) obsjson.ESValue {
	if t := series.Points[i].Time; t != nil {
		return c.datation(t)
	}
	metadata := orZero(series.Metadata)
	base, _, hasBase := metadata.BaseTime.Span()
	if spacing, ok := metadata.Spacing.(Duration); ok && hasBase && isDuration(string(spacing)) {
		if v := obsjson.Time(spacing.addTo(base, i)); v.Err() == nil {
			return v
		}
	}
	c.note("a point has no time, so its datation is null")
	return obsjson.ESValue{}
}

// addTo adds a valid duration to t, so many times.
func (d Duration) addTo(t time.Time, times int) time.Time {
	parts := durationPattern.FindStringSubmatch(string(d))
	amount := func(group int) float64 {
		f, _ := strconv.ParseFloat(strings.TrimRight(parts[group], "YMDHS"), 64) // an absent part is 0
		if f = min(f*float64(times), 1e12); d[0] == '-' {
			return -f
		}
		return f
	}
	months := max(-1e6, min(1e6, amount(1)*12+amount(2))) // still beyond any year that ObsJSON has
	first := t.AddDate(0, int(months), 1-t.Day())
	t = first.AddDate(0, 0, min(t.Day(), first.AddDate(0, 1, -1).Day())-1) // the 31st of a short month is its last day
	seconds, fraction := math.Modf(amount(3)*86400 + amount(5)*3600 + amount(6)*60 + amount(7))
	return time.Unix(t.Unix()+int64(seconds), int64(t.Nanosecond())+int64(math.Round(fraction*1e6))*1e3).In(t.Location())
}

// location names the feature of interest, at the sampling feature's point or polygon.
func (c *importer) location(o *Observation, cell obsjson.Cell) (v obsjson.ESValue) {
	name := nameIn(urnLocation, o.FeatureOfInterest)
	sample, _ := direct(o.SamplingStrategy).(*SamplingFeature)
	if sample == nil || !strings.HasPrefix(sample.ID, urnID) {
		c.setMember(cell, "samplingStrategy", o.SamplingStrategy)
	}
	if sample != nil {
		v = remembered(&c.shapes, sample, func() obsjson.ESValue { return c.sampledShape(sample) })
	}
	switch {
	case !v.IsNull():
		return v.Named(name)
	case name != "":
		return obsjson.Label(obsjson.KindLocation, name)
	}
	return v
}

func (c *importer) sampledShape(sample *SamplingFeature) obsjson.ESValue {
	shape, hasShape := direct(sample.SamplingLocation).(Geometry)
	if sample.Shape != nil {
		shape, hasShape = *sample.Shape, true
	}
	if v, ok := c.shape(shape); ok {
		return v
	}
	if hasShape {
		c.note(`a sampling shape is neither a point nor a polygon, so it is kept in the feature "samplingStrategy" and not as the location`)
	}
	return obsjson.ESValue{}
}

func (c *importer) shape(g Geometry) (obsjson.ESValue, bool) {
	switch g.Shape.(type) {
	case orb.Point, orb.Polygon:
		var parts struct{ Coordinates json.RawMessage }
		if json.Unmarshal(c.json(Geometry{Shape: g.Shape, Altitudes: g.Altitudes}), &parts) == nil {
			return typed(obsjson.KindLocation, parts.Coordinates)
		}
	}
	return obsjson.ESValue{}, false
}

// result returns a result and its unit, and puts what else it has in the cell.
func (c *importer) result(result Result, cell obsjson.Cell) (v obsjson.ESValue, unit string) {
	switch r := direct(result).(type) {
	case nil:
		return v, ""
	case Measure:
		setMembers(cell, "resultExtra", r.Extra)
		if exact, ok := new(big.Int).SetString(r.Extra.spellings["value"].digits, 10); ok {
			if f, _ := exact.Float64(); f == r.Value {
				return obsjson.ValueOf(exact), r.UOM
			}
		}
		return obsjson.Float(r.Value), r.UOM
	case Term:
		setMembers(cell, "resultExtra", r.Extra)
		c.setMember(cell, featureVocabulary, r.Vocabulary)
		return obsjson.Text(r.Term), ""
	case Number:
		return obsjson.Float(float64(r)), ""
	case Count, Truth, Text, Duration:
		return obsjson.ValueOf(r), ""
	case Link:
		if v, ok := valueIn(r); ok || r.Href == nilMissing && isBare(r) {
			return v, ""
		}
	case Time:
		if v, ok := plainDatation(&r); ok {
			return v, ""
		}
	case Geometry:
		if v, ok := c.shape(r); ok && len(r.Extra.Members) == 0 {
			return v, ""
		}
	case Raw:
		if n, ok := new(big.Int).SetString(string(r), 10); ok {
			return obsjson.ValueOf(n), ""
		} else if r == `{"value":null}` {
			return v, ""
		}
	}
	c.note("a result is of a type that ObsJSON lacks, so its JSON is kept as an extern value of the type " + externType)
	return obsjson.Extern(externType, c.json(result)), ""
}

// impliedType is the type that FromObsJSON gives a row unless it has the feature "observationType".
func impliedType(v obsjson.ESValue, cell obsjson.Cell) Type {
	result, _ := plainResult(v, cell)
	return typeForResult(result)
}
