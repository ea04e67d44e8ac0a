package omjson

import (
	"cmp"

	"github.com/obsjson/obsjson/internal/optional"
)

// Observation is one act of observing and its result. In a collection, it may leave out
// what the collection gives.
type Observation struct {
	ID                string   `json:"id,omitempty"`
	Type              Type     `json:"type,omitempty"`
	Context           []Link   `json:"context,omitempty"`
	PhenomenonTime    *Time    `json:"phenomenonTime,omitempty"`
	ObservedProperty  *Link    `json:"observedProperty,omitempty"`
	Procedure         *Link    `json:"procedure,omitempty"`
	FeatureOfInterest *Link    `json:"featureOfInterest,omitempty"`
	SamplingStrategy  Sample   `json:"samplingStrategy,omitempty"`
	ResultTime        Position `json:"resultTime,omitempty"`
	Result            Result   `json:"result,omitempty"`
	Extra             Extra    `json:"-"`
}

// ObservationCollection holds observations, and defaults for them.
type ObservationCollection struct {
	ID                string   `json:"id,omitempty"`
	Type              Type     `json:"type,omitempty"`
	PhenomenonTime    *Time    `json:"phenomenonTime,omitempty"`
	ObservedProperty  *Link    `json:"observedProperty,omitempty"`
	Procedure         *Link    `json:"procedure,omitempty"`
	FeatureOfInterest *Link    `json:"featureOfInterest,omitempty"`
	SamplingStrategy  Sample   `json:"samplingStrategy,omitempty"`
	ResultTime        Position `json:"resultTime,omitempty"`
	UOM               string   `json:"uom,omitempty"`
	Vocabulary        *Link    `json:"vocabulary,omitempty"`
	Members           []Member `json:"member,omitempty"`
	Extra             Extra    `json:"-"`
}

// Member is an [*Observation], a [Link] to one, or a nested [*ObservationCollection].
type Member interface{ isMember() }

func (*Observation) isMember()           {}
func (*ObservationCollection) isMember() {}
func (Link) isMember()                   {}

// Resolved returns a copy in which every member, at any depth, has the defaults that it
// inherits. What needed no change is shared with c.
func (c *ObservationCollection) Resolved() *ObservationCollection {
	return c.resolved(&ObservationCollection{})
}

func (c ObservationCollection) resolved(outer *ObservationCollection) *ObservationCollection {
	c.PhenomenonTime = cmp.Or(c.PhenomenonTime, outer.PhenomenonTime)
	c.ResultTime = cmp.Or(c.ResultTime, outer.ResultTime)
	c.ObservedProperty = cmp.Or(c.ObservedProperty, outer.ObservedProperty)
	c.Procedure = cmp.Or(c.Procedure, outer.Procedure)
	c.FeatureOfInterest = cmp.Or(c.FeatureOfInterest, outer.FeatureOfInterest)
	c.UOM, c.Vocabulary = cmp.Or(c.UOM, outer.UOM), cmp.Or(c.Vocabulary, outer.Vocabulary)
	c.SamplingStrategy = either(c.SamplingStrategy, outer.SamplingStrategy)
	c.Members = mapped(c.Members, func(member Member) Member {
		switch member := direct(member).(type) {
		case *Observation:
			return member.resolved(&c)
		case *ObservationCollection:
			return member.resolved(&c)
		}
		return member
	})
	return &c
}

func (o Observation) resolved(c *ObservationCollection) *Observation {
	o.PhenomenonTime, o.ResultTime = cmp.Or(o.PhenomenonTime, c.PhenomenonTime), cmp.Or(o.ResultTime, c.ResultTime)
	o.ObservedProperty, o.Procedure = cmp.Or(o.ObservedProperty, c.ObservedProperty), cmp.Or(o.Procedure, c.Procedure)
	o.FeatureOfInterest = cmp.Or(o.FeatureOfInterest, c.FeatureOfInterest)
	o.SamplingStrategy = either(o.SamplingStrategy, c.SamplingStrategy)
	o.Result = c.resolvedResult(o.Result)
	return &o
}

func (c *ObservationCollection) resolvedResult(result Result) Result {
	switch r := direct(result).(type) {
	case Measure:
		r.UOM = cmp.Or(r.UOM, c.UOM)
		return r
	case Term:
		if c.Vocabulary != nil {
			r.Vocabulary = cmp.Or(r.Vocabulary, c.Vocabulary.Href)
		}
		return r
	case *Timeseries:
		series := *r
		if defaults := optional.OrZero(series.DefaultPointMetadata); defaults.UOM == nil && c.UOM != "" {
			defaults.UOM = Text(c.UOM)
			series.DefaultPointMetadata = &defaults
		}
		if c.Vocabulary != nil {
			series.Points = mapped(series.Points, func(p Point) Point {
				if term, ok := p.Value.(Term); ok {
					p.Value = c.resolvedResult(term)
				}
				return p
			})
		}
		return &series
	}
	return result
}
