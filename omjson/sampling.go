package omjson

// SamplingFeature stands between a procedure and the feature that it observes. It is a
// specimen if it has a SamplingTime, and a spatial sampling feature if it has a Shape.
type SamplingFeature struct {
	ID                 string `json:"id,omitempty"`
	Type               Type   `json:"type,omitempty"`
	SampledFeature     []Link `json:"sampledFeature,omitempty"`
	Complex            []Link `json:"complex,omitempty"`
	RelatedObservation []Link `json:"relatedObservation,omitempty"`

	SamplingTime      *Time      `json:"samplingTime,omitempty"`
	SamplingMethod    *Link      `json:"samplingMethod,omitempty"`
	SamplingLocation  Place      `json:"samplingLocation,omitempty"`
	SamplingElevation *Elevation `json:"samplingElevation,omitempty"`
	CurrentLocation   Place      `json:"currentLocation,omitempty"`
	Size              *Measure   `json:"size,omitempty"`

	Shape           *Geometry `json:"shape,omitempty"`
	HostedProcedure []Link    `json:"hostedProcedure,omitempty"`

	Extra Extra `json:"-"`
}

// Elevation is the height from which a specimen was taken.
type Elevation struct {
	Elevation     *Measure `json:"elevation,omitempty"`
	VerticalDatum *Link    `json:"verticalDatum,omitempty"`
	Extra         Extra    `json:"-"`
}

// SamplingCollection holds sampling features, and a default for what they sample.
type SamplingCollection struct {
	ID             string   `json:"id,omitempty"`
	Type           Type     `json:"type,omitempty"`
	SampledFeature []Link   `json:"sampledFeature,omitempty"`
	Members        []Sample `json:"member,omitempty"`
	Extra          Extra    `json:"-"`
}

// Sample is a [*SamplingFeature], a [Link] to one, or a nested [*SamplingCollection].
type Sample interface{ isSample() }

func (*SamplingFeature) isSample()    {}
func (*SamplingCollection) isSample() {}
func (Link) isSample()                {}

// Resolved returns a copy in which every member, at any depth, has the sampled feature that
// it inherits. What needed no change is shared with c.
func (c *SamplingCollection) Resolved() *SamplingCollection { return c.resolved(nil) }

func (c SamplingCollection) resolved(inherited []Link) *SamplingCollection {
	if len(c.SampledFeature) == 0 {
		c.SampledFeature = inherited
	}
	c.Members = mapped(c.Members, func(member Sample) Sample {
		switch member := direct(member).(type) {
		case *SamplingFeature:
			feature := *member
			if len(feature.SampledFeature) == 0 {
				feature.SampledFeature = c.SampledFeature
			}
			return &feature
		case *SamplingCollection:
			return member.resolved(c.SampledFeature)
		}
		return member
	})
	return &c
}
