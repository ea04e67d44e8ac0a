// Package mapping has every choice that reading a table needs, as plain data, and the JSON in which people keep and
// edit it (docs/mapping.md). What a saved mapping gives must never change, so keys may be added but not redefined.
package mapping

import (
	"slices"
	"time"
)

// Version is that of the stored format.
const Version = 1

// Mapping says how to read a table.
type Mapping struct {
	Version int `json:"version"`
	// File is for delimited text.
	File *File `json:"file,omitempty"`
	// Records is for JSON.
	Records *Records `json:"records,omitempty"`

	Decimal Decimal `json:"decimal,omitempty"`
	Missing []Fact  `json:"missing,omitempty"`

	// These stand in for columns that the table lacks.
	Place     *Fact `json:"place,omitempty"`
	Longitude *Fact `json:"longitude,omitempty"`
	Latitude  *Fact `json:"latitude,omitempty"`
	Altitude  *Fact `json:"altitude,omitempty"`

	// Stations makes the table a list of stations, which has features and no results.
	Stations bool `json:"stations,omitempty"`

	Columns []Column `json:"columns"`
}

// File says how delimited text is cut, and where its header is. Where a file has the header on another line, the
// other lines move with it.
type File struct {
	Encoding  string    `json:"encoding"`
	Separator Separator `json:"separator"`
	// HeaderLine is 0 if the file has no header. Its columns then go by their positions, as they do if ByPosition.
	HeaderLine int  `json:"headerLine,omitempty"`
	ByPosition bool `json:"byPosition,omitempty"`
	// HeaderMark is what stands before the first name, such as "#".
	HeaderMark      string `json:"headerMark,omitempty"`
	MoreHeaderLines []int  `json:"moreHeaderLines,omitempty"`
	UnitsLine       int    `json:"unitsLine,omitempty"`
	// SkipLines are below the header, and hold neither names nor rows.
	SkipLines []int `json:"skipLines,omitempty"`
	// KeepHeader keeps the header's line with the preamble, as it says more than the names do.
	KeepHeader bool `json:"keepHeader,omitempty"`
	// NoComments means that every line below those is a row.
	NoComments bool `json:"noComments,omitempty"`
}

// Separator is one ASCII character, or one of the ways of aligned text.
type Separator string

// The separators of aligned text. A tab separates cells too.
const (
	Spaces               Separator = "spaces"
	SpacesNotBeforeClock Separator = "spaces, but not one before a clock"
	TwoSpaces            Separator = "two spaces"
)

// Decimal is the decimal mark. With none, it is a point, and no number may have a comma.
type Decimal string

// The decimal marks. With one, the other may group thousands.
const (
	Point Decimal = "."
	Comma Decimal = ","
)

// Column says what one column is for.
type Column struct {
	Header string `json:"header"`
	Role   Role   `json:"role"`
	// Name is that of the feature or the property. Without one it is the header, and a value names no property.
	Name   *string `json:"name,omitempty"`
	Unit   *Fact   `json:"unit,omitempty"`
	Scale  Number  `json:"scale,omitempty"`
	Offset Number  `json:"offset,omitempty"`

	// These are for the columns of a time. The first of the date has the zone.
	Layout string `json:"layout,omitempty"`
	Zone   *Fact  `json:"zone,omitempty"`
	End    bool   `json:"end,omitempty"`
	// SameTime numbers, from 1, further sets of columns that must agree with the time, and are then dropped.
	SameTime int `json:"sameTime,omitempty"`

	// One of these is set on each of several columns of values, to give the part of the time that its header stands
	// for.
	Month *int `json:"month,omitempty"`
	Day   *int `json:"day,omitempty"`
	Hour  *int `json:"hour,omitempty"`

	Type    Type     `json:"type,omitempty"`
	Decimal Decimal  `json:"decimal,omitempty"`
	Missing []string `json:"missing,omitempty"`
	// Suffix is the unit or the word that follows the number in each cell.
	Suffix string `json:"suffix,omitempty"`
	// KeepNA takes NA for a text, as the code of Namibia is.
	KeepNA bool `json:"keepNA,omitempty"`
	// Sparse means that an empty cell of a measurement gives no row.
	Sparse bool `json:"sparse,omitempty"`
	// Property is a measurement's whole property in ObsJSON, in the place of a name and a unit.
	Property string `json:"property,omitempty"`

	// Stated is what the file must give as the column's unit, apart from its header.
	Stated string `json:"stated,omitempty"`
	// Optional means that a file may lack the column.
	Optional bool `json:"optional,omitempty"`
}

// Role is what a column is for.
type Role string

// The roles.
const (
	Time        Role = "time" // a date, with or without a clock
	Year        Role = "year"
	Month       Role = "month"
	Day         Role = "day"
	DayOfYear   Role = "dayOfYear"
	Clock       Role = "clock"
	Hour        Role = "hour"
	Minute      Role = "minute"
	Second      Role = "second"
	Millisecond Role = "millisecond"
	Zone        Role = "zone"

	Place      Role = "place"
	Longitude  Role = "longitude"
	Latitude   Role = "latitude"
	Altitude   Role = "altitude"
	EastWest   Role = "eastWest"
	NorthSouth Role = "northSouth"
	Geometry   Role = "geometry"

	Property    Role = "property"
	Unit        Role = "unit"
	Value       Role = "value"
	Measurement Role = "measurement" // a property of a wide table
	Feature     Role = "feature"
	Ignore      Role = "ignore"
)

// TimeRoles are those of the columns of a time, in the order in which they are joined.
var TimeRoles = []Role{Time, Year, Month, Day, DayOfYear, Clock, Hour, Minute, Second, Millisecond, Zone}

var roles = slices.Concat(TimeRoles, []Role{
	Place, Longitude, Latitude, Altitude, EastWest, NorthSouth, Geometry, Property, Unit, Value, Measurement, Feature,
	Ignore,
})

// IsOfTime reports whether the role is among TimeRoles.
func (r Role) IsOfTime() bool { return slices.Contains(TimeRoles, r) }

// IsOfDate reports whether the role is among those before the clock's.
func (r Role) IsOfDate() bool { return slices.Contains(TimeRoles[:slices.Index(TimeRoles, Clock)], r) }

// Type is what the cells of a feature or of results are read as. With none, results are numbers, and a feature's
// cells are what their format makes them: in delimited text, texts.
type Type string

// The types.
const (
	TypeNumber   Type = "number"
	TypeText     Type = "text"
	TypeBoolean  Type = "boolean"
	TypeAny      Type = "any"      // results are read as a feature's cells are with no type
	TypeObsJSON  Type = "obsjson"  // each cell is an ObsJSON value
	TypeLocation Type = "location" // each is a point or a polygon
)

var types = []Type{TypeNumber, TypeText, TypeBoolean, TypeAny, TypeObsJSON, TypeLocation}

// The layouts of a date, besides dmy, mdy, ymd and those of package time.
const (
	LayoutFullYear     = "yyyy-mm-dd"  // ymd that refuses a year of two digits; it is the default
	LayoutEitherOrder  = "dmy and mdy" // for dates that are the same in both
	LayoutMonth        = "month"
	LayoutCompactMonth = "yyyymm"
	LayoutNanoseconds  = "unixns"
	LayoutExcel        = "excel"
)

// Count is a layout that counts from 1970.
type Count struct {
	Name     string
	Decimals int // how many make a second
	// Digits is how many a time of these centuries has at the most, where a count with far fewer is to be refused.
	Digits int
}

// Counts lists them.
var Counts = []Count{
	{"unix", 0, 0}, {"unixms", 3, 0}, {"unixus", 6, 0}, {LayoutNanoseconds, 9, 0},
	{"seconds", 0, 10}, {"milliseconds", 3, 13}, {"microseconds", 6, 16}, {"nanoseconds", 9, 19},
}

// CountNamed returns the layout of a name, if that counts from 1970.
func CountNamed(layout string) (Count, bool) {
	at := slices.IndexFunc(Counts, func(c Count) bool { return c.Name == layout })
	return Counts[max(at, 0)], at >= 0
}

// IsGoLayout reports whether a layout of a date is meant as one of package time.
func IsGoLayout(layout string) bool {
	_, isCount := CountNamed(layout)
	return !isCount && !slices.Contains([]string{"", "dmy", "mdy", "ymd", LayoutFullYear, LayoutEitherOrder,
		LayoutMonth, LayoutCompactMonth, LayoutExcel}, layout)
}

// The layouts of a clock that is a number. The first three say what digits alone stand for, so that 30 is half past
// midnight in a column that also has 1230.
const (
	ClockHours    = "hh"
	ClockMinutes  = "hhmm"
	ClockSeconds  = "hhmmss"
	ClockPointed  = "h.mm"  // 7.30 is half past seven
	ClockDecimals = "hours" // 7.5 is
)

var clockLayouts = []string{ClockHours, ClockMinutes, ClockSeconds, ClockPointed, ClockDecimals}

// Fact is a constant, or says where the lines around the rows have the value. In JSON a constant is just its text or
// its number.
type Fact struct {
	Constant string `json:"-"`
	// Key has its value beside it, as in "Station: Lyon". Below heads a column of a small table. After is the words
	// before the value in a sentence.
	Key   string `json:"key,omitempty"`
	Below string `json:"below,omitempty"`
	After string `json:"after,omitempty"`
	// Column is for the unit of a measurement, which each row then has under that header.
	Column string `json:"column,omitempty"`
	// Scale is -1 for degrees that count west or south. Unit is "s" or "min" for a zone that is a number of those.
	Scale Number `json:"scale,omitempty"`
	Unit  string `json:"unit,omitempty"`

	// Location is a constant zone as the caller gave it, which its name may not bring back.
	Location *time.Location `json:"-"`
}

// IsConstant reports whether the value is the same for every file.
func (f *Fact) IsConstant() bool { return f.Key+f.Below+f.After+f.Column == "" }

// Constant returns a fact that is the same for every file, or nil for "".
func Constant(text string) *Fact {
	if text == "" {
		return nil
	}
	return &Fact{Constant: text}
}

// Having returns the columns of a role.
func (m *Mapping) Having(role Role) (columns []*Column) {
	for i := range m.Columns {
		if m.Columns[i].Role == role {
			columns = append(columns, &m.Columns[i])
		}
	}
	return columns
}

// Has reports whether some column has a role.
func (m *Mapping) Has(role Role) bool {
	return slices.ContainsFunc(m.Columns, func(c Column) bool { return c.Role == role })
}

// HasDefined reports whether a column holds whole ObsJSON values of the feature datation, location or property.
func (m *Mapping) HasDefined(name string) bool {
	return slices.ContainsFunc(m.Columns, func(c Column) bool {
		return c.Role == Feature && c.Type == TypeObsJSON && c.NameOrHeader() == name
	})
}

// Headers returns that of each column.
func (m *Mapping) Headers() []string {
	headers := make([]string, len(m.Columns))
	for i := range m.Columns {
		headers[i] = m.Columns[i].Header
	}
	return headers
}

// NameOrHeader returns the name of the column's feature or property.
func (c *Column) NameOrHeader() string {
	if c.Name == nil {
		return c.Header
	}
	return *c.Name
}

// Part returns the part of the time that the column's header stands for, or no role.
func (c *Column) Part() (Role, int) {
	switch {
	case c.Month != nil:
		return Month, *c.Month
	case c.Day != nil:
		return Day, *c.Day
	case c.Hour != nil:
		return Hour, *c.Hour
	}
	return "", 0
}
