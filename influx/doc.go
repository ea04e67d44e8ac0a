// Package influx reads and writes InfluxDB's line protocol (docs/influx.md). It does not speak to a server: send what
// it writes to one, or read what "influx_inspect export" has written.
//
//	air,station=Lyon,unit=Cel temp=7.25,dew=3.5 1772439300000000000
//
// A field is a property, and the measurement is a feature. Tags are columns, which get their roles as those of CSV do,
// with the same options and mappings.
package influx
