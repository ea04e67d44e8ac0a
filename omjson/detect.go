package omjson

import (
	"bytes"
	"reflect"
	"slices"

	"github.com/obsjson/obsjson/internal/syntax"
)

// The keys that tell one type of object from another.
var (
	observationKeys = []string{
		"phenomenonTime", "observedProperty", "featureOfInterest", "samplingStrategy", "procedure", "resultTime",
	}
	samplingKeys = []string{
		"sampledFeature", "samplingTime", "samplingLocation", "shape", "hostedProcedure", "complex",
	}
	seriesKeys   = []string{"points", "defaultPointMetadata"}
	metadataKeys = []string{
		"temporalExtent", "baseTime", "spacing", "commentBlocks", "intendedObservationSpacing",
		"cumulative", "maxGapPeriod",
	}
	geometryKeys = []string{"coordinates", "geometries"}
)

// Detect reports whether data is meant as OM-JSON and not as ObsJSON. It looks at the
// outermost keys only, and does not check the document.
func Detect(data []byte) bool {
	var p syntax.Parser
	if p.Start(data, syntax.JSON, syntax.Unlimited()) != nil {
		return false
	}
	var typeName Type
	var hasKey, hasObservationKey, hasFeature, hasPlainTime, hasOwnKey bool
	for object, ok := p.Open(syntax.Object); ok; {
		key, _, more, _ := p.Member(&object)
		if !more {
			break
		}
		hasFeature = hasFeature || isAmong(key, "datation", "location", "property")
		hasOwnKey = hasOwnKey || slices.Contains(observationKeys[1:5], string(key))
		if isAmong(key, "order") || bytes.Contains(key, []byte("@iot.")) || hasFeature && typeName == "observation" {
			return false
		}
		hasObservationKey = hasObservationKey || isAmong(key, observationKeys[:2]...)
		hasKey = hasKey || isAmong(key,
			slices.Concat(observationKeys, samplingKeys, seriesKeys, metadataKeys, []string{"member"})...)
		isTime, isType := isAmong(key, observationKeys[0]), isAmong(key, "type")
		value, err := p.LenientValue()
		hasPlainTime = hasPlainTime || isTime && value.IsA(syntax.String)
		if ok = err == nil; ok && isType && value.Kind() == syntax.String {
			typeName = Type(value.Text())
		}
	}
	switch {
	case hasPlainTime && typeName == "" && !hasOwnKey: // as SensorThings has it
		return false
	case typeName == "obs" || typeName == "observation" && hasFeature:
		return false
	case isAmong([]byte(typeName), "observation"):
		return hasObservationKey || hasKey && !hasFeature && typeName != "observation"
	}
	return hasKey || typeName.Canonical() != ""
}

func isAmong(key []byte, keys ...string) bool {
	for _, known := range keys {
		if len(key) == len(known) && bytes.EqualFold(key, []byte(known)) {
			return true
		}
	}
	return false
}

// member returns the first member with one of the keys, in any letter case, or the zero Node.
func member(object syntax.Node, keys ...string) syntax.Node {
	if object.Kind() == syntax.Object {
		for key, value := range object.Members() {
			if isAmong(key.Bytes(), keys...) {
				return value
			}
		}
	}
	return syntax.Node{}
}

func has(object syntax.Node, keys ...string) bool { return member(object, keys...).Exists() }

func typeOf(object syntax.Node) Type {
	if name := member(object, "type"); name.Exists() && name.Kind() == syntax.String {
		return Type(name.Text()).Canonical()
	}
	return ""
}

func isSample(n syntax.Node) bool {
	return has(n, samplingKeys...) && !has(n, "result") || slices.Contains(samplingTypes, typeOf(n))
}

func isSampleCollection(n syntax.Node) bool {
	members := member(n, "member")
	if has(n, "sampledFeature") || has(n, observationKeys...) || members.Kind() != syntax.Array {
		return has(n, "sampledFeature") || isSample(members)
	}
	for _, item := range members.Items() {
		if item.Kind() == syntax.Object && !has(item, "href") {
			return isSample(item) || has(item, "member") && isSampleCollection(item)
		}
	}
	return false
}

// choose returns the zero value of the type that a node has in the given interface, or nil
// and what was expected.
func choose(n syntax.Node, union reflect.Type) (zero any, expected string) {
	isString, isObject := n.Kind() == syntax.String, n.Kind() == syntax.Object
	isLink := isString || has(n, "href") && !has(n, "result", "member")
	switch union {
	case reflect.TypeFor[Result]():
		return chooseResult(n), ""
	case reflect.TypeFor[Reference]():
		return first(option{isString, Text("")}, option{has(n, "term"), Term{}}, option{isObject, Link{}}),
			"a term, a link or a string"
	case reflect.TypeFor[Length]():
		return first(option{isString, Duration("")}, option{isObject, Measure{}}), "a duration or a measure"
	case reflect.TypeFor[Place]():
		return first(option{isString, Text("")}, option{has(n, geometryKeys...), Geometry{}}, option{isObject, Link{}}),
			"a geometry, a link or a string"
	case reflect.TypeFor[Member]():
		return first(option{isLink, Link{}}, option{has(n, "member"), (*ObservationCollection)(nil)},
			option{isObject, (*Observation)(nil)}), "an observation or a link"
	case reflect.TypeFor[Sample]():
		return first(option{isLink && !isSample(n), Link{}}, option{has(n, "member"), (*SamplingCollection)(nil)},
				option{isObject, (*SamplingFeature)(nil)}),
			"a sampling feature or a link"
	}
	return chooseDocument(n), "OM-JSON: an observation, a sampling feature, a collection of either, or a time series"
}

type option struct {
	applies bool
	zero    any
}

func first(options ...option) any {
	for _, o := range options {
		if o.applies {
			return o.zero
		}
	}
	return nil
}

func chooseDocument(n syntax.Node) any {
	isCollection := has(n, "member") && !has(n, "result")
	return first(
		option{has(n, "datation", "order"), nil}, // ObsJSON
		option{isCollection && isSampleCollection(n), (*SamplingCollection)(nil)},
		option{isCollection, (*ObservationCollection)(nil)},
		option{isSample(n), (*SamplingFeature)(nil)},
		option{has(n, "result") || has(n, observationKeys...), (*Observation)(nil)},
		option{has(n, seriesKeys...), (*Timeseries)(nil)},
		option{typeOf(n) != "", (*Observation)(nil)},
		option{has(n, metadataKeys...) ||
			has(n, "status", "accumulationAnchorTime", "startAnchorPoint", "endAnchorPoint"),
			(*TimeseriesMetadata)(nil)},
	)
}

func chooseResult(n syntax.Node) any {
	switch n.Kind() {
	case syntax.Bool:
		return Truth(false)
	case syntax.Float:
		return Number(0)
	case syntax.Int, syntax.BigInt:
		if _, fits := count(n); fits {
			return Count(0)
		}
	case syntax.String:
		return first(option{isDuration(n.Text()), Duration("")}, option{true, Text("")})
	case syntax.Object:
		amount := member(n, "value")
		return first(
			option{has(n, seriesKeys...), (*Timeseries)(nil)}, option{has(n, geometryKeys...), Geometry{}},
			option{has(n, "term"), Term{}}, option{amount.Exists() && amount.IsNumber(), Measure{}},
			option{has(n, "href"), Link{}}, option{has(n, "instant", "begin", "end"), Time{}}, option{true, Raw("")},
		)
	}
	return Raw("")
}
