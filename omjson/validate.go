package omjson

import (
	"math"
	"reflect"
	"regexp"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// The requirements of OGC 15-100r1.
const (
	reqJSON            = "/req/base/json"
	reqPosition        = "/req/base/time-position"
	reqInstant         = "/req/base/time-instant"
	reqInterval        = "/req/base/time-interval"
	reqDuration        = "/req/base/duration"
	reqMeasure         = "/req/base/measure"
	reqTerm            = "/req/base/vocab-term"
	reqLink            = "/req/base/link"
	reqGeometry        = "/req/geometry/geojson"
	reqSeries          = "/req/time-series/series"
	reqSeriesMetadata  = "/req/time-series/metadata"
	reqPoint           = "/req/time-series/tvp"
	reqPointMetadata   = "/req/time-series/tvp-metadata"
	reqSampling        = "/req/sampling/properties"
	reqSpecimen        = "/req/specimen/properties"
	reqSpatial         = "/req/spatial-sampling/properties"
	reqSpatialType     = "/req/spatial-sampling/type"
	reqSamplingSet     = "/req/sampling-feature-collection/properties"
	reqObservation     = "/req/observation/properties"
	reqObservationType = "/req/observation/type"
	reqObservationSet  = "/req/observation-collection/properties"
)

var requirements = map[reflect.Type]string{
	reflect.TypeFor[*Time](): reqInstant, reflect.TypeFor[*Measure](): reqMeasure, reflect.TypeFor[*Term](): reqTerm,
	reflect.TypeFor[*Link](): reqLink, reflect.TypeFor[*Geometry](): reqGeometry,
	reflect.TypeFor[*Timeseries]():         reqSeries,
	reflect.TypeFor[*TimeseriesMetadata](): reqSeriesMetadata, reflect.TypeFor[*CommentBlock](): reqSeriesMetadata,
	reflect.TypeFor[*Point](): reqPoint, reflect.TypeFor[*PointMetadata](): reqPointMetadata,
	reflect.TypeFor[*SamplingFeature](): reqSampling, reflect.TypeFor[*Elevation](): reqSpecimen,
	reflect.TypeFor[*SamplingCollection](): reqSamplingSet, reflect.TypeFor[*Observation](): reqObservation,
	reflect.TypeFor[*ObservationCollection](): reqObservationSet,
}

// requirementOf takes a pointer to an object.
func requirementOf(object any) string { return requirements[reflect.TypeOf(object)] }

func (d *decoder) report(offset int, requirement, format string, args ...any) {
	if d.scrutiny.WantsFindings() {
		fault := invalid(offset, format, args...)
		fault.Requirement, fault.Finding = requirement, true
		d.findings = append(d.findings, fault)
	}
}

func (d *decoder) mismatch(n syntax.Node, requirement, expected string) {
	d.report(n.Offset(), requirement, "found %s, expected %s", n.Describe(), expected)
}

// require reports each key that the object lacks, or has as null or "".
func (d *decoder) require(n syntax.Node, requirement string, keys ...string) {
	for _, key := range keys {
		if value := member(n, key); !value.Exists() || value.Kind() == syntax.Null || key != "result" && value.Is("") {
			d.report(n.Offset(), requirement, "found no %q, which is mandatory", key)
		}
	}
}

func (d *decoder) requireUnlessInherited(n syntax.Node, requirement string, keys ...string) {
	for _, key := range keys {
		if d.inherited[key] == 0 {
			d.require(n, requirement, key)
		}
	}
}

// refuse reports each of the keys whose value is of the given kind.
func (d *decoder) refuse(n syntax.Node, kind syntax.Kind, requirement, expected string, keys ...string) {
	for _, key := range keys {
		if value := member(n, key); value.Exists() && value.Kind() == kind {
			d.mismatch(value, requirement, expected)
		}
	}
}

var uriPattern = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9+.-]*:[^\s<>"{}|\\^]*$`)

func (d *decoder) requireURI(n syntax.Node, requirement string, keys ...string) {
	for _, key := range keys {
		if value := member(n, key); value.Exists() && value.Kind() == syntax.String &&
			!uriPattern.Match(value.Bytes()) {
			d.mismatch(value, requirement, "an absolute URI")
		}
	}
}

func (d *decoder) checkText(n syntax.Node, t reflect.Type) {
	switch {
	case !d.scrutiny.WantsFindings():
	case t == reflect.TypeFor[Position]():
		if _, _, ok := Position(n.Text()).Span(); !ok || !positionPattern.Match(n.Bytes()) {
			d.mismatch(n, reqPosition, "a year, a month, a date, or a date and time with seconds")
		}
	case t == reflect.TypeFor[Duration]() && !isDuration(n.Text()):
		d.mismatch(n, reqDuration, "a duration such as P1DT2H")
	}
}

// check reports what an object, once decoded, fails. Its members have been checked already.
func (d *decoder) check(n syntax.Node, object any) {
	switch v := object.(type) {
	case *Time:
		d.checkTime(n, v)
	case *Term:
		d.require(n, reqTerm, "term")
		d.requireURI(n, reqTerm, "vocabulary")
	case *Link:
		if n.Kind() == syntax.String {
			d.mismatch(n, reqLink, `an object with "href"`)
			return
		}
		d.require(n, reqLink, "href")
		d.requireURI(n, reqLink, "href", "rel")
	case *Timeseries:
		d.checkSeries(n, v)
	case *TimeseriesMetadata:
		d.refuse(n, syntax.String, reqSeriesMetadata, "a term or a link", "status")
		if v.BaseTime != "" {
			d.require(n, reqSeriesMetadata, "spacing")
		}
		if v.TemporalExtent != nil && v.TemporalExtent.Instant != "" {
			d.mismatch(member(n, "temporalExtent"), reqSeriesMetadata, "an interval")
		}
	case *Point:
		d.checkPoint(n, v)
	case *PointMetadata:
		d.refuse(n, syntax.String, reqPointMetadata, "a term or a link",
			"interpolationType", "quality", "uom", "nilReason", "censoredReason", "qualifier", "processing", "source")
	case *Elevation:
		d.require(n, reqSpecimen, "elevation")
	case *SamplingFeature:
		d.checkSamplingFeature(n, v)
	case *SamplingCollection:
		d.checkCollection(n, reqSamplingSet)
	case *Observation:
		d.checkObservation(n, v)
	case *ObservationCollection:
		d.checkCollection(n, reqObservationSet)
		d.checkTimes(n)
	}
}

func (d *decoder) checkTime(n syntax.Node, t *Time) {
	begin, _, hasBegin := t.Begin.Span()
	_, end, hasEnd := t.End.Span()
	switch isInterval := t.Begin != "" || t.End != ""; {
	case t.Instant != "" && (isInterval || len(t.Extra.Members) > 0):
		d.report(n.Offset(), reqInstant, `an instant has the one member "instant"`)
	case t.Instant == "" && !isInterval:
		d.report(n.Offset(), reqInterval, `found neither "instant" nor "begin" nor "end"`)
	case hasBegin && hasEnd && end.Before(begin):
		d.report(n.Offset(), reqInterval, "the interval ends at %s, before it begins at %s", t.End, t.Begin)
	}
}

func (d *decoder) checkTimes(n syntax.Node) {
	d.refuse(n, syntax.String, reqInstant, "an instant or an interval, as an object", "phenomenonTime")
	d.refuse(n, syntax.Object, reqPosition, "a time position, as a string", "resultTime")
}

func (d *decoder) checkSeries(n syntax.Node, s *Timeseries) {
	d.require(n, reqSeries, "id", "points")
	if s.Points != nil && len(s.Points) == 0 {
		d.mismatch(member(n, "points"), reqSeries, "at least one point")
	}
	lacks := func(p Point) bool { return p.Metadata == nil || p.Metadata.InterpolationType == nil }
	if lacks(Point{Metadata: s.DefaultPointMetadata}) && slices.ContainsFunc(s.Points, lacks) {
		d.report(n.Offset(), reqPointMetadata,
			`found no "interpolationType", which every point must have, by default or as its own`)
	}
}

func (d *decoder) checkPoint(n syntax.Node, p *Point) {
	d.require(n, reqPoint, "time")
	switch p.Value.(type) {
	case Number, Count, Term:
	case nil:
		if !has(n, "value") {
			d.require(n, reqPoint, "value")
		} else if p.Metadata == nil || p.Metadata.NilReason == nil {
			d.mismatch(member(n, "value"), reqPoint,
				`a number or a term, or else a "nilReason" in the point's metadata`)
		}
	default:
		d.mismatch(member(n, "value"), reqPoint, "a number or a term")
	}
}

func (d *decoder) checkCollection(n syntax.Node, requirement string) {
	d.require(n, requirement, "id", "member")
	members := member(n, "member")
	if !members.Exists() || members.Kind() != syntax.Array {
		return
	}
	if members.Len() == 0 {
		d.mismatch(members, requirement, "at least one member")
	}
	for _, item := range members.Items() {
		if has(item, "member") {
			d.report(item.Offset(), requirement,
				"found a nested collection, which the specification does not provide for")
		}
	}
}

func (d *decoder) checkType(n syntax.Node, written Type, known []Type, requirement string) {
	switch canonical := written.Canonical(); {
	case written == "" || written == canonical && slices.Contains(known, written):
	// The specification spells it both ways.
	case written == "TimeSeriesObservation" && slices.Contains(known, canonical):
	case slices.Contains(known, canonical):
		d.mismatch(member(n, "type"), requirement, "it spelt "+string(canonical))
	default:
		d.mismatch(member(n, "type"), requirement, "one of the specification's types, such as "+string(known[1]))
	}
}

var shapeTypes = map[Type]string{
	TypeSamplingPoint: "Point", TypeSamplingCurve: "LineString", TypeSamplingSurface: "Polygon",
}

func (d *decoder) checkSamplingFeature(n syntax.Node, f *SamplingFeature) {
	d.require(n, reqSampling, "id", "type")
	d.requireUnlessInherited(n, reqSampling, "sampledFeature")
	d.checkType(n, f.Type, samplingTypes, reqSampling)
	d.refuse(n, syntax.String, reqInstant, "an instant or an interval, as an object", "samplingTime")
	switch canonical := f.Type.Canonical(); {
	case canonical == TypeSpecimen:
		d.require(n, reqSpecimen, "samplingTime")
	case canonical != TypeSpatialSampling && shapeTypes[canonical] == "":
	case f.Shape == nil:
		d.require(n, reqSpatial, "shape")
	case canonical != TypeSpatialSampling && f.Shape.Shape.GeoJSONType() != shapeTypes[canonical]:
		d.report(member(n, "shape").Offset(), reqSpatialType, "found a %s, expected a %s as the shape of a %s",
			f.Shape.Shape.GeoJSONType(), shapeTypes[canonical], canonical)
	}
}

func (d *decoder) checkObservation(n syntax.Node, o *Observation) {
	d.require(n, reqObservation, "id", "type", "result")
	d.requireUnlessInherited(n, reqObservation, "phenomenonTime", "observedProperty", "procedure", "featureOfInterest",
		"resultTime")
	d.checkType(n, o.Type, observationTypes, reqObservation)
	d.checkTimes(n)
	declared := o.Type.Canonical()
	if _, isMeasure := o.Result.(Measure); isMeasure && declared == TypeTemporal {
		return // a duration may be a measure
	}
	if o.Result != nil && declared != TypeObservation && slices.Contains(observationTypes, declared) &&
		declared != typeForResult(o.Result) {
		d.report(member(n, "result").Offset(), reqObservationType, "found %s, which is not the result of a %s",
			member(n, "result").Describe(), declared)
	}
}

// typeForResult is table 14 of the specification.
func typeForResult(result Result) Type {
	switch r := result.(type) {
	case Measure:
		return TypeMeasurement
	case Term:
		return TypeCategory
	case Count:
		return TypeCount
	case Number:
		if float64(r) == math.Trunc(float64(r)) {
			return TypeCount
		}
	case Truth:
		return TypeTruth
	case Geometry:
		return TypeGeometry
	case Time, Duration:
		return TypeTemporal
	case *Timeseries:
		return TypeTimeseries
	}
	return TypeObservation
}
