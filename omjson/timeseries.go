package omjson

// Timeseries is a list of time-value pairs.
type Timeseries struct {
	ID                   string              `json:"id,omitempty"`
	Type                 Type                `json:"type,omitempty"`
	Metadata             *TimeseriesMetadata `json:"metadata,omitempty"`
	DefaultPointMetadata *PointMetadata      `json:"defaultPointMetadata,omitempty"`
	Points               []Point             `json:"points,omitempty"`
	Extra                Extra               `json:"-"`
}

// Point is one time and value of a series.
type Point struct {
	Time *Time `json:"time,omitempty"`
	// Value is a [Number], a [Term], or nil for a missing one. Some publishers give a [Measure].
	Value    Result         `json:"value"`
	Metadata *PointMetadata `json:"metadata,omitempty"`
	Extra    Extra          `json:"-"`
}

// TimeseriesMetadata describes a series as a whole.
type TimeseriesMetadata struct {
	TemporalExtent             *Time          `json:"temporalExtent,omitempty"`
	BaseTime                   Position       `json:"baseTime,omitempty"`
	Spacing                    Length         `json:"spacing,omitempty"`
	CommentBlocks              []CommentBlock `json:"commentBlocks,omitempty"`
	IntendedObservationSpacing Length         `json:"intendedObservationSpacing,omitempty"`
	Status                     Reference      `json:"status,omitempty"`
	Cumulative                 *bool          `json:"cumulative,omitempty"`
	AccumulationAnchorTime     Position       `json:"accumulationAnchorTime,omitempty"`
	StartAnchorPoint           Position       `json:"startAnchorPoint,omitempty"`
	EndAnchorPoint             Position       `json:"endAnchorPoint,omitempty"`
	MaxGapPeriod               Length         `json:"maxGapPeriod,omitempty"`
	Extra                      Extra          `json:"-"`
}

// CommentBlock is a remark on a period of a series.
type CommentBlock struct {
	ApplicablePeriod *Time  `json:"applicablePeriod,omitempty"`
	Comment          string `json:"comment,omitempty"`
	Extra            Extra  `json:"-"`
}

// PointMetadata describes one point or, as a series' default, every point that does not say otherwise.
type PointMetadata struct {
	InterpolationType   Reference `json:"interpolationType,omitempty"`
	Quality             Reference `json:"quality,omitempty"`
	UOM                 Reference `json:"uom,omitempty"`
	NilReason           Reference `json:"nilReason,omitempty"`
	CensoredReason      Reference `json:"censoredReason,omitempty"`
	Comment             string    `json:"comment,omitempty"`
	Accuracy            *Measure  `json:"accuracy,omitempty"`
	RelatedObservation  *Link     `json:"relatedObservation,omitempty"`
	AggregationDuration Length    `json:"aggregationDuration,omitempty"`
	Qualifier           Reference `json:"qualifier,omitempty"`
	Processing          Reference `json:"processing,omitempty"`
	Source              Reference `json:"source,omitempty"`
	Extra               Extra     `json:"-"`
}
