package formats

import (
	"bytes"
	"path/filepath"
	"slices"
	"strings"
)

// foreignFormat is one that this package knows only so as to refuse it by name.
type foreignFormat struct {
	name       string
	extensions string
	starts     []string // of a file
}

var foreignFormats = []foreignFormat{
	{"Parquet", ".parquet .pq .geoparquet", []string{"PAR1\x15"}},
	{"Arrow", ".arrow .feather", []string{"ARROW1\x00"}},
	{"Avro", ".avro", []string{"Obj\x01"}},
	{"ORC", ".orc", nil},
	{"a spreadsheet", ".xlsx .xlsm .xls .ods", []string{"\xd0\xcf\x11\xe0"}},
	{"a zip archive or a spreadsheet", ".zip", []string{"PK\x03\x04"}},
	{"a table with tabs", ".tsv .tab", nil}, // which is read as CSV
	{"NetCDF or HDF5", ".nc .nc4 .h5 .hdf5", []string{"\x89HDF\r\n", "CDF\x01", "CDF\x02", "CDF\x05"}},
	{"GRIB", ".grib .grib2 .grb .grb2", []string{"GRIB\x00", "GRIB\xff"}},
	{"Zarr", ".zarr", nil},
	{"a database", ".sqlite .db .duckdb .gpkg", []string{"SQLite format 3\x00"}},
	{"a shapefile", ".shp", nil},
	{"GeoTIFF", ".tif .tiff", nil},
	{"XML", ".xml .gml .kml .gpx .senmlx", nil},
	{"YAML", ".yaml .yml", nil},
	{"MessagePack or BSON", ".msgpack .bson", nil},
	{"a picture", ".png .jpg .svg .pdf", nil},
	{"an archive", ".tar .tgz .7z", nil},
	{"bzip2", ".bz2", []string{"BZh91AY&SY"}},
	{"xz", ".xz", []string{"\xfd7zXZ\x00"}},
	{"Zstandard", ".zst", []string{"\x28\xb5\x2f\xfd"}},
	{"gzip within gzip", ".gz", []string{gzipStart}}, // the outer one is taken off first
}

// refusal names the format, and says that there is no way to read or to write it.
func (f *foreignFormat) refusal(verb string) string {
	if f.name == "Parquet" {
		return "Parquet, for which the options' Formats need parquet.Format()"
	}
	return f.name + ", which obsjson does not " + verb
}

// foreignOfPath returns the foreign format that a file's name gives, or nil.
func foreignOfPath(path string) *foreignFormat {
	path, _ = withoutGzipExtension(path)
	return findForeign(func(f *foreignFormat) bool {
		return slices.Contains(strings.Fields(f.extensions), filepath.Ext(path))
	})
}

// foreignOfStart returns the foreign format that starts with such bytes, or nil.
func foreignOfStart(start []byte) *foreignFormat {
	return findForeign(func(f *foreignFormat) bool {
		return slices.ContainsFunc(f.starts, func(s string) bool { return bytes.HasPrefix(start, []byte(s)) })
	})
}

func findForeign(test func(*foreignFormat) bool) *foreignFormat {
	for i := range foreignFormats {
		if test(&foreignFormats[i]) {
			return &foreignFormats[i]
		}
	}
	return nil
}
