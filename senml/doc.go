// Package senml converts between observations and SenML (RFC 8428), the lists of measurements that devices send, in
// JSON and in CBOR.
//
// [Decode] gives a row for each value of a pack:
//
//	[{"bn":"roof/","bt":1772439300,"n":"temp","u":"Cel","v":7.25},{"n":"temp","u":"Cel","t":60,"v":7.5}]
//
// The name and the unit become the property, the base name the feature "device", and the sum of the two times the
// datation. [Encode] goes the other way. Both return notes, for people, on what they could not carry over as it was.
// An error is an [*obsjson.Error].
package senml
