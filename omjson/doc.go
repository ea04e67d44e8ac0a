// Package omjson reads, validates and writes OM-JSON (OGC 15-100r1, by Simon Cox and Peter
// Taylor), the OGC's JSON encoding of ISO 19156 with one object for each measurement, and
// converts it to and from ObsJSON.
//
// [Decode] returns a [Document]: an [*Observation], [*ObservationCollection], [*SamplingFeature],
// [*SamplingCollection], [*Timeseries] or [*TimeseriesMetadata]. It takes what is really
// published, and MarshalJSON writes the same content back, unknown members and odd spellings
// included. [Validate] names each requirement that a document fails. [ToObsJSON] and
// [FromObsJSON] convert. Links are never fetched.
//
// Options, limits and errors are those of package obsjson.
package omjson
