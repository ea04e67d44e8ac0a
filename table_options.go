package obsjson

import (
	"time"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/optional"
	"github.com/obsjson/obsjson/internal/table"
	"github.com/obsjson/obsjson/internal/table/guess"
)

// CSVReadOptions override what the reader of a table would work out by itself, whatever the table's format.
// A column is named by its header, in any letter case and punctuation. In a list of columns, an entry that
// is no header is split at its commas. docs/csv.md has the rules in full.
type CSVReadOptions struct {
	// Time names one column; or a date and a time of day; or a start and an end; or the year and,
	// as far as there are any, month, day, hour, minute and second.
	Time []string
	// TimeLayout is "dmy", "mdy" or "ymd" for the order of a date, "unix", "unixms", "unixus" or "unixns" for
	// seconds or their parts since 1970, "excel" for a spreadsheet's count of days, or a layout for
	// [time.Parse].
	TimeLayout string
	// Zone is that of times that state none in their cells. Without it they take the zone that a
	// header, a column or the preamble states, or else stay without one.
	Zone *time.Location

	// The columns of the location.
	Lon, Lat, Alt, Place string
	// The columns of a long table, which has one measurement in each row.
	Property, Unit, Value string
	// Wide reads one property from each numeric column, even if one has a name such as "value".
	Wide bool
	// AsStationList reads a list of stations for [Observation.Join]. It has no rows: every column that is not of
	// the location is a variable feature, even one of numbers or dates.
	AsStationList bool
	// Features names columns to keep as variable features, and Ignore columns to drop.
	Features, Ignore []string

	// Missing lists cells that stand for no value, besides the empty one, NA and NaN.
	Missing []string
	// Separator is the ASCII character between cells, and Decimal is '.' or ','.
	Separator, Decimal rune
	// Encoding is "utf-8", "utf-16le", "utf-16be", a code page such as "windows-1251", or a
	// multi-byte encoding such as "shift_jis" or "gbk".
	Encoding string
	// HeaderLine is the line that names the columns, and UnitsLine one that gives their units.
	// The first line of the file is 1.
	HeaderLine, UnitsLine int
	// Columns names the columns of a file that has no header. With HeaderLine, it replaces that line's names.
	Columns []string

	// Records is a JSON Pointer to the rows in JSON, such as "/data/readings". It passes through every item of the
	// lists on its way, and its token * stands for every member of an object. "/" is the outermost value itself.
	Records string

	// Mapping, if set, is the JSON of a mapping, which holds every choice (docs/mapping.md). Nothing is then guessed,
	// and a table that does not fit is an error. The options for cells still apply, but none may name a column or a
	// line.
	Mapping []byte
	// MappingUsed, if set, is given the mapping by which the table was read, to keep or to edit. Where a table is
	// refused, it is given a draft, if there is anything to go by.
	MappingUsed *[]byte

	// Progress, if set, is called now and then with the share of the work done, up to 1.
	Progress func(done float64)
	// Notes, if set, has the notes appended to it as data, with their levels and places.
	Notes  *[]Note
	Limits Limits
}

// forTable fills in the defaults. The receiver may be nil.
func (o *CSVReadOptions) forTable() *table.Options {
	if o == nil {
		o = new(CSVReadOptions)
	}
	return &table.Options{
		Options: guess.Options{
			Time: o.Time, TimeLayout: o.TimeLayout, Zone: o.Zone, Lon: o.Lon, Lat: o.Lat, Alt: o.Alt, Place: o.Place,
			Property: o.Property, Unit: o.Unit, Value: o.Value, Wide: o.Wide, AsStationList: o.AsStationList,
			Features: o.Features, Ignore: o.Ignore, Missing: o.Missing, Decimal: o.Decimal,
			IsReserved: IsReservedName, Limits: o.Limits.resolved(),
		},
		Separator: o.Separator, Encoding: o.Encoding, Columns: o.Columns, HeaderLine: o.HeaderLine,
		UnitsLine: o.UnitsLine, Records: o.Records, HasMaxBytes: o.Limits.MaxBytes > 0,
		Mapping: o.Mapping, MappingUsed: o.MappingUsed, Progress: o.Progress,
	}
}

// texts returns the notes of a reading. The receiver may be nil.
func (o *CSVReadOptions) texts(notes *note.Collector) []string {
	return note.Texts(listNotes(notes), optional.OrZero(o).Notes)
}
