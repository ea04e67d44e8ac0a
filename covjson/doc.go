// Package covjson converts between observations and CoverageJSON (OGC 21-069), in which weather and ocean services
// answer: a domain of times and places, and a range of values over it for each parameter.
//
// [Decode] reads a coverage or a collection of any common domain type, with a row for each value. [Encode] writes the
// domain that fits the rows. Both return notes, for people, on what they mended or could not carry over as it was.
// An error is an [*obsjson.Error]. A link is never fetched.
package covjson

// The members that Encode adds for what CoverageJSON has no place for. Other readers pass over them.
const (
	keyMetadata = "obsjson:metadata" // of the root: the observation without its rows
	keyFeatures = "obsjson:features" // of a coverage: the values that all its rows have
	keyPlaces   = "obsjson:places"   // of a coverage: the name of each position
	keyProperty = "obsjson:property" // of a parameter: the property, where the other members do not give it
	// noAxis stands in a domain that has neither time nor place, since a domain must have an axis.
	noAxis = "obsjson:none"
)

const (
	typeCoverage   = "Coverage"
	typeCollection = "CoverageCollection"
	// keyReferencing is also the user data that keeps the reference systems of coordinates that became features.
	keyReferencing = "referencing"
)
