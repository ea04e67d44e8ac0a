package note

import (
	"fmt"
	"slices"
	"strings"
)

// Option is the Go name of a field or a function that a message advises. Passed as an argument of a format string, it
// is also kept as data, so that a program can put a name of its own in its place, as the command does with its flags.
type Option string

// The options that messages name.
const (
	MaxBytes    Option = "Limits.MaxBytes"
	MaxDepth    Option = "Limits.MaxDepth"
	MaxFeatures Option = "Limits.MaxFeatures"
	MaxResults  Option = "Limits.MaxResults"
	MaxDigits   Option = "Limits.MaxDigits"

	Time        Option = "CSVReadOptions.Time"
	TimeLayout  Option = "CSVReadOptions.TimeLayout"
	Zone        Option = "CSVReadOptions.Zone"
	Lon         Option = "CSVReadOptions.Lon"
	Lat         Option = "CSVReadOptions.Lat"
	Alt         Option = "CSVReadOptions.Alt"
	PlaceColumn Option = "CSVReadOptions.Place"
	Property    Option = "CSVReadOptions.Property"
	Unit        Option = "CSVReadOptions.Unit"
	Value       Option = "CSVReadOptions.Value"
	Wide        Option = "CSVReadOptions.Wide"
	Features    Option = "CSVReadOptions.Features"
	Ignore      Option = "CSVReadOptions.Ignore"
	Missing     Option = "CSVReadOptions.Missing"
	Decimal     Option = "CSVReadOptions.Decimal"
	Encoding    Option = "CSVReadOptions.Encoding"
	HeaderLine  Option = "CSVReadOptions.HeaderLine"
	UnitsLine   Option = "CSVReadOptions.UnitsLine"
	Columns     Option = "CSVReadOptions.Columns"
	Records     Option = "CSVReadOptions.Records"
	Mapping     Option = "CSVReadOptions.Mapping"
	MappingUsed Option = "CSVReadOptions.MappingUsed"

	OnConflict    Option = "MergeOptions.OnConflict"
	DropRepeats   Option = "MergeOptions.DropRepeats"
	Over          Option = "AggregateOptions.Over"
	AggregateZone Option = "AggregateOptions.Zone"
	Keep          Option = "AggregateOptions.Keep"
	LocalTimes    Option = "AggregateOptions.LocalTimes"
	MinCoverage   Option = "AggregateOptions.MinCoverage"
	Hourly        Option = "obsjson.Hourly"
	Daily         Option = "obsjson.Daily"
	Direction     Option = "obsjson.StatDirection"
	Since         Option = "Selection.Since"
	Until         Option = "Selection.Until"
	Box           Option = "Selection.Box"
	SelectionZone Option = "Selection.Zone"
	Now           Option = "senml.DecodeOptions.Now"
	OutputFormat  Option = "WriteOptions.Format"
	Measurement   Option = "WriteOptions.Measurement"
	Indent        Option = "WriteOptions.Indent"
	Index         Option = "WriteOptions.Index"
	Information   Option = "WriteOptions.Information"

	Complete     Option = "Ilist.Complete"
	Sort         Option = "Ilist.Sort"
	Summarize    Option = "Ilist.Summarize"
	Join         Option = "Stations.Join"
	StationKey   Option = "NewStations"
	Merge        Option = "obsjson.Merge"
	ReadJSONRows Option = "ReadJSONRows"
	DecodeOM     Option = "omjson.Decode"
)

// Phrase is a part of a message with the options that it names, for a message that is put together in steps.
type Phrase struct {
	Text    string
	Options string // with a space between two
	kind    string // the formats that it was made from
}

func (p Phrase) String() string { return p.Text }

// Phrasef formats a text, and lists the options among its arguments and in those that are phrases.
func Phrasef(format string, args ...any) Phrase {
	var options []string
	kind := format
	for _, arg := range args {
		switch arg := arg.(type) {
		case Option:
			options = append(options, string(arg))
		case Phrase:
			options, kind = append(options, strings.Fields(arg.Options)...), kind+arg.kind
		}
	}
	return Phrase{fmt.Sprintf(format, args...), strings.Join(slices.Compact(options), " "), kind}
}
