package omjson

import "github.com/obsjson/obsjson"

// MarshalJSON is that of [Document].
func (o Observation) MarshalJSON() ([]byte, error) { return marshal(o) }

// UnmarshalJSON is that of [Document].
func (o *Observation) UnmarshalJSON(data []byte) error { return unmarshal(data, o) }

// Validate is that of [Document].
func (o Observation) Validate() []*obsjson.Error { return validate(o) }

func (*Observation) isDocument() {}

// MarshalJSON is that of [Document].
func (c ObservationCollection) MarshalJSON() ([]byte, error) { return marshal(c) }

// UnmarshalJSON is that of [Document].
func (c *ObservationCollection) UnmarshalJSON(data []byte) error { return unmarshal(data, c) }

// Validate is that of [Document].
func (c ObservationCollection) Validate() []*obsjson.Error { return validate(c) }

func (*ObservationCollection) isDocument() {}

// MarshalJSON is that of [Document].
func (f SamplingFeature) MarshalJSON() ([]byte, error) { return marshal(f) }

// UnmarshalJSON is that of [Document].
func (f *SamplingFeature) UnmarshalJSON(data []byte) error { return unmarshal(data, f) }

// Validate is that of [Document].
func (f SamplingFeature) Validate() []*obsjson.Error { return validate(f) }

func (*SamplingFeature) isDocument() {}

// MarshalJSON is that of [Document].
func (c SamplingCollection) MarshalJSON() ([]byte, error) { return marshal(c) }

// UnmarshalJSON is that of [Document].
func (c *SamplingCollection) UnmarshalJSON(data []byte) error { return unmarshal(data, c) }

// Validate is that of [Document].
func (c SamplingCollection) Validate() []*obsjson.Error { return validate(c) }

func (*SamplingCollection) isDocument() {}

// MarshalJSON is that of [Document].
func (s Timeseries) MarshalJSON() ([]byte, error) { return marshal(s) }

// UnmarshalJSON is that of [Document].
func (s *Timeseries) UnmarshalJSON(data []byte) error { return unmarshal(data, s) }

// Validate is that of [Document].
func (s Timeseries) Validate() []*obsjson.Error { return validate(s) }

func (*Timeseries) isDocument() {}

// MarshalJSON is that of [Document].
func (m TimeseriesMetadata) MarshalJSON() ([]byte, error) { return marshal(m) }

// UnmarshalJSON is that of [Document].
func (m *TimeseriesMetadata) UnmarshalJSON(data []byte) error { return unmarshal(data, m) }

// Validate is that of [Document].
func (m TimeseriesMetadata) Validate() []*obsjson.Error { return validate(m) }

func (*TimeseriesMetadata) isDocument() {}

// MarshalJSON writes the value as it stands in a document.
func (g Geometry) MarshalJSON() ([]byte, error) { return marshal(g) }

// UnmarshalJSON reads the value as it stands in a document.
func (g *Geometry) UnmarshalJSON(data []byte) error { return unmarshal(data, g) }

// MarshalJSON writes the value as it stands in a document.
func (p Point) MarshalJSON() ([]byte, error) { return marshal(p) }

// UnmarshalJSON reads the value as it stands in a document.
func (p *Point) UnmarshalJSON(data []byte) error { return unmarshal(data, p) }

// MarshalJSON writes the value as it stands in a document.
func (m PointMetadata) MarshalJSON() ([]byte, error) { return marshal(m) }

// UnmarshalJSON reads the value as it stands in a document.
func (m *PointMetadata) UnmarshalJSON(data []byte) error { return unmarshal(data, m) }
