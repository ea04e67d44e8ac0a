package omjson

import "strings"

// Type is the type of an observation or a sampling feature, as it was written.
type Type string

// The types of observation, by the type of their result.
const (
	TypeObservation Type = "Observation" // any
	TypeMeasurement Type = "Measurement"
	TypeCategory    Type = "CategoryObservation"
	TypeCount       Type = "CountObservation"
	TypeTruth       Type = "TruthObservation"
	TypeGeometry    Type = "GeometryObservation"
	TypeTemporal    Type = "TemporalObservation"
	TypeTimeseries  Type = "TimeseriesObservation"
)

// The types of sampling feature.
const (
	TypeSamplingFeature Type = "SamplingFeature"
	TypeSpecimen        Type = "Specimen"
	TypeSpatialSampling Type = "SpatialSamplingFeature"
	TypeSamplingPoint   Type = "SamplingPoint"
	TypeSamplingCurve   Type = "SamplingCurve"
	TypeSamplingSurface Type = "SamplingSurface"
)

var (
	observationTypes = []Type{
		TypeObservation, TypeMeasurement, TypeCategory, TypeCount, TypeTruth, TypeGeometry,
		TypeTemporal, TypeTimeseries,
	}
	samplingTypes = []Type{
		TypeSamplingFeature, TypeSpecimen, TypeSpatialSampling, TypeSamplingPoint,
		TypeSamplingCurve, TypeSamplingSurface,
	}
)

// Canonical returns the constant that the type stands for, in whatever letter case and
// whether or not it is an OGC URI, or "" if there is none.
func (t Type) Canonical() Type {
	name := strings.ToLower(string(t[strings.LastIndexAny(string(t), "/#:")+1:]))
	name = strings.TrimPrefix(strings.TrimPrefix(name, "om_"), "sf_")
	if strings.Contains(name, "timeseries") && strings.HasSuffix(name, "observation") {
		return TypeTimeseries // as are WaterML's and O&M's more special ones
	}
	for _, known := range [...][]Type{observationTypes, samplingTypes} {
		for _, t := range known {
			if strings.EqualFold(name, string(t)) {
				return t
			}
		}
	}
	return ""
}
