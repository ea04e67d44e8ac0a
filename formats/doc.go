// Package formats reads observations in any format that this module knows, and writes them in any: ObsJSON in JSON or
// CBOR, CSV, JSON rows, line protocol, GeoJSON, SenML, CoverageJSON and OM-JSON, each perhaps in gzip.
//
//	o, notes, err := formats.ReadFile("readings.csv.gz", nil)
//	notes, err = formats.WriteFile("readings.covjson", o, nil)
//
// [Read] and [ReadFile] return the whole input as one observation. A [Reader] yields one after another, and a [Writer]
// takes one after another. Reading detects the format. Writing takes its name, or goes by a file's extension.
//
// Each call returns its notes. Look at those for which [obsjson.Note.IsWarning] is true: they say that the rows may be
// wrong, or that something was lost.
//
// To add a format of your own, put a [Format] in the options. There is no registry, so a program links only the
// formats that it names. Parquet is added so, with [github.com/obsjson/obsjson/parquet.Format].
package formats
