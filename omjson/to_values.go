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
	"github.com/obsjson/obsjson/internal/optional"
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

func isOnlyTitle(link Link) bool {
	return link.Href == "" && link.Rel == "" && link.Title != "" && len(link.Extra.Members) == 0
}

// setMember makes a feature of a member that says something: of a plain link's target, or else of its JSON.
func (c *importer) setMember(cell obsjson.Cell, name string, member any) {
	convert := func() obsjson.ESValue { return c.memberValue(direct(member)) }
	if s, ok := sourceOf(name, member); ok {
		setValue(cell, name, c.memo.value(s, convert))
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
		return v
	}
	if text := c.json(member); string(text) != "{}" {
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

func (c *importer) phenomenonTime(o *Observation) obsjson.ESValue {
	return c.memo.value(source{what: obsjson.KeyDatation, pointers: [2]any{o.PhenomenonTime}}, func() obsjson.ESValue {
		return c.datation(o.PhenomenonTime)
	})
}

func (c *importer) resultTime(o *Observation) obsjson.ESValue {
	return c.memo.value(source{what: featureResultTime, texts: [3]string{string(o.ResultTime)}},
		func() obsjson.ESValue {
			return c.datation(&Time{Instant: o.ResultTime})
		})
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
	c.notes.Warnf("a time is open-ended, backward or unreadable, which ObsJSON cannot hold: it is kept as a name")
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
	v := obsjson.IntervalsFromTexts(string(t.Begin), string(t.End))
	return v, v.Err() == nil
}

// seriesClock is the base time and the spacing of a series that has both.
type seriesClock struct {
	base            time.Time
	months, seconds float64
}

func clockOf(series *Timeseries) *seriesClock {
	metadata := optional.OrZero(series.Metadata)
	base, _, hasBase := metadata.BaseTime.Span()
	spacing, _ := metadata.Spacing.(Duration)
	if !hasBase || !isDuration(string(spacing)) {
		return nil
	}
	parts := durationPattern.FindStringSubmatch(string(spacing))
	amount := func(group int) float64 {
		f, _ := strconv.ParseFloat(strings.TrimRight(parts[group], "YMDHS"), 64) // an absent part is 0
		if f = min(f, 1e12); spacing[0] == '-' {
			return -f
		}
		return f
	}
	return &seriesClock{base, amount(1)*12 + amount(2), amount(3)*86400 + amount(5)*3600 + amount(6)*60 + amount(7)}
}

// at returns the time of the point at a position.
func (c *seriesClock) at(position int) time.Time {
	// The bounds are still beyond any year that ObsJSON has.
	months := max(-1e6, min(1e6, c.months*float64(position)))
	seconds, fraction := math.Modf(max(-1e13, min(1e13, c.seconds*float64(position))))
	first := c.base.AddDate(0, int(months), 1-c.base.Day())
	// The 31st of a short month is its last day.
	t := first.AddDate(0, 0, min(c.base.Day(), first.AddDate(0, 1, -1).Day())-1)
	return time.Unix(t.Unix()+int64(seconds),
		int64(t.Nanosecond())+int64(math.Round(fraction*1e6))*1e3).In(t.Location())
}

// pointTime works out the time of a point that has none from its position and the clock, which may be nil.
func (c *importer) pointTime(p Point, clock *seriesClock, position int) obsjson.ESValue {
	if p.Time != nil {
		return c.datation(p.Time)
	}
	if clock != nil {
		if v := obsjson.Time(clock.at(position)); v.Err() == nil {
			return v
		}
	}
	c.notes.Warnf("a point has no time, so its datation is null")
	return obsjson.ESValue{}
}

// location names the feature of interest, at the sampling feature's point or polygon.
func (c *importer) location(o *Observation, cell obsjson.Cell) obsjson.ESValue {
	sample, _ := direct(o.SamplingStrategy).(*SamplingFeature)
	if sample == nil || !strings.HasPrefix(sample.ID, urnID) {
		c.setMember(cell, "samplingStrategy", o.SamplingStrategy)
	}
	label := c.memo.value(source{what: "name", pointers: [2]any{o.FeatureOfInterest}}, func() (v obsjson.ESValue) {
		if name := nameIn(urnLocation, o.FeatureOfInterest); name != "" {
			v = obsjson.Label(obsjson.KindLocation, name)
		}
		return v
	})
	if sample == nil {
		return label
	}
	shape := c.memo.value(source{what: "shape", pointers: [2]any{sample}},
		func() obsjson.ESValue { return c.sampledShape(sample) })
	if shape.IsNull() || label.Err() != nil {
		return label
	}
	return c.memo.value(source{obsjson.KeyLocation, [2]any{sample}, [3]string{label.Name()}}, func() obsjson.ESValue {
		return shape.Named(label.Name())
	})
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
		c.notes.Notef(`a sampling shape is neither a point nor a polygon, so it is kept in the feature ` +
			`"samplingStrategy" and not as the location`)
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
	c.notes.Notef("a result is of a type that ObsJSON lacks, so its JSON is kept as an extern value of the type %s",
		externType)
	return obsjson.Extern(externType, c.json(result)), ""
}

// impliedType is the type that FromObsJSON gives a row unless it has the feature "observationType".
func (c *importer) impliedType(v obsjson.ESValue, cell obsjson.Cell) Type {
	vocabulary, _ := plainText(cell[featureVocabulary])
	makesTerms, _ := c.memo.value(source{what: "makes terms", texts: [3]string{vocabulary}}, func() obsjson.ESValue {
		return obsjson.Bool(isForeignURI(vocabulary))
	}).Bool()
	if text, _ := plainText(v); makesTerms && text != "" {
		return TypeCategory
	}
	result, _ := plainResult(v, nil)
	return typeForResult(result)
}
