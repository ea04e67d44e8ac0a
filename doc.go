// Package obsjson reads, builds, changes and writes ObsJSON: environmental observations
// (ISO 19156) sent as results indexed by time, place and property, in JSON or CBOR.
//
// # The model
//
// An [Observation] is a table. Each row has one result, and one value of each feature:
// "datation" (when), "location" (where), "property" (what), and any of your own. A document
// lists each feature's values once and lets the results run through their product:
//
//	{"type":"observation",
//	 "datation":["2026-03-02T08:00:00Z","2026-03-02T09:00:00Z"],
//	 "location":{"Lyon":[4.8357,45.764]},
//	 "property":[{"prp":"PM25","unit":"ug/m3"},{"prp":"Temp","unit":"Cel"}],
//	 "result":[12.4,7.25,14.1,8]}
//
// You work with rows; the package finds the smallest index that keeps them. An [Ilist] is
// the same table without the observation's meaning, name or metadata. Every result and
// feature value is an [ESValue].
//
// # Where to start
//
//   - From and to your own structs: [FromStructs] and [ToStructs].
//   - Build: [Observation.Add] or a [Builder] row by row, or [NewObservation] from columns, with [At],
//     [Point], [Prop], [Float] and [Text].
//   - Read: [Decode], [NewDecoder] for streams, [ReadCSV], [ReadJSONRows], [ReadGeoJSON], a [TableReader] for a
//     long table, and [Validate] to list every fault.
//   - Look inside: [Observation.Rows], [Observation.Lookup], [Ilist.Series], [Ilist.Matrix], [Ilist.Summarize].
//   - Make new ones: [Observation.Filter], [Observation.SplitBy], [Observation.Chunks], [Merge],
//     [Observation.Map], [Observation.Aggregate], and a [Selector] for tests that people type.
//   - Change in place: [Observation.Append], [Observation.Join], [Ilist.Sort], [Ilist.Complete],
//     [Ilist.Prune], [Observation.Flatten].
//   - Write: [Observation.AppendTo], [NewEncoder], [Observation.WriteCSV], [Observation.WriteGeoJSON],
//     [Observation.WriteGeoJSONRows].
//   - Test: [Observation.Diff].
//
// Options are structs passed by pointer, where nil means the defaults. Bad input gives an
// [*Error] with its place, and leaves the target as it was; [Limits] bound what input may cost.
// A [Note] says what was done, or warns of what may be wrong.
//
// The package [github.com/obsjson/obsjson/formats] reads a file of any format, and writes any.
// The packages [github.com/obsjson/obsjson/parquet], [github.com/obsjson/obsjson/influx],
// [github.com/obsjson/obsjson/senml], [github.com/obsjson/obsjson/covjson] and [github.com/obsjson/obsjson/omjson]
// convert to and from Parquet, InfluxDB's line protocol, SenML, CoverageJSON and OM-JSON.
package obsjson
