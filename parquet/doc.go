// Package parquet reads and writes Apache Parquet, and GeoParquet's points and polygons (docs/parquet.md).
//
// Another writer's file is a table, whose columns get their roles as those of CSV do, with the same options and
// mappings. What [Writer] writes has the plain columns that an analyst expects, and reads back to equal rows.
//
// Only a program that imports this package links Parquet's libraries. So package formats does not know the format until
// it is given [Format].
package parquet
