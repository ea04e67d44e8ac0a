package main

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
)

// This file prints notes, warnings and errors.

// flagOf gives what the command has for each option that the library may advise.
var flagOf = map[string]string{
	"Limits.MaxBytes": "--max-bytes", "Limits.MaxDepth": "--max-depth", "Limits.MaxFeatures": "--max-features",
	"Limits.MaxResults": "--max-results", "Limits.MaxDigits": "--max-digits",

	"CSVReadOptions.Time": "--time", "CSVReadOptions.TimeLayout": "--time-layout", "CSVReadOptions.Zone": "--zone",
	"CSVReadOptions.Lon": "--lon", "CSVReadOptions.Lat": "--lat", "CSVReadOptions.Alt": "--alt",
	"CSVReadOptions.Place": "--place", "CSVReadOptions.Property": "--property", "CSVReadOptions.Unit": "--unit",
	"CSVReadOptions.Ignore": "--ignore", "WriteOptions.Measurement": "--measurement",
	"CSVReadOptions.Value": "--value", "CSVReadOptions.Wide": "--wide", "CSVReadOptions.Features": "--feature",
	"CSVReadOptions.Missing": "--missing", "CSVReadOptions.Decimal": "--decimal",
	"CSVReadOptions.Encoding": "--encoding", "CSVReadOptions.HeaderLine": "--header-line",
	"CSVReadOptions.UnitsLine": "--units-line", "CSVReadOptions.Columns": "--columns",
	"CSVReadOptions.Records": "--records",
	"CSVReadOptions.Mapping": "--mapping", "CSVReadOptions.MappingUsed": `"obsjson mapping"`,

	"MergeOptions.OnConflict": "--on-conflict", "MergeOptions.DropRepeats": "--on-conflict first",
	"AggregateOptions.Over": "--over", "AggregateOptions.Zone": "--zone",
	"AggregateOptions.Keep": "--keep", "AggregateOptions.LocalTimes": "--zone",
	"AggregateOptions.MinCoverage": "--min-coverage", "obsjson.Hourly": "--every hour", "obsjson.Daily": "--every day",
	"obsjson.StatDirection": "--stat PROPERTY=direction",
	"Selection.Since":       "--since", "Selection.Until": "--until", "Selection.Box": "--bbox",
	"Selection.Zone":          "--zone",
	"senml.DecodeOptions.Now": "--now",
	"WriteOptions.Format":     "--to", "WriteOptions.Indent": "--indent", "WriteOptions.Index": "--index",
	"WriteOptions.Information": "--information",

	"Ilist.Complete": "--complete", "Ilist.Sort": "--sort", "Ilist.Summarize": `"obsjson summary"`,
	"Stations.Join": "--stations", "NewStations": "--stations-key", "obsjson.Merge": `"obsjson merge --to csv"`,
	"ReadJSONRows": "--from json-rows", "omjson.Decode": "--from om-json",
}

// withFlags puts flags in the place of the options that a message names. It works from the end, where the advice is,
// so that the user's own text stays as it is.
func withFlags(message, options string) string {
	end := len(message)
	for _, option := range slices.Backward(strings.Fields(options)) {
		if at := strings.LastIndex(message[:end], option); at >= 0 {
			message, end = message[:at]+flagOf[option]+message[at+len(option):], at
		}
	}
	return message
}

// describe is the text of an error, with flags in it.
func describe(err error) string {
	if fault := (*obsjson.Error)(nil); errors.As(err, &fault) {
		return withFlags(err.Error(), fault.Options)
	}
	return err.Error()
}

// say writes a message, for whose failure there is nowhere to turn.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

func (j *job) notef(format string, args ...any) {
	j.meter.clear()
	say(j.stderr, "obsjson: "+format+"\n", args...)
}

func (j *job) note(notes ...obsjson.Note) {
	for _, n := range notes {
		n.Message = withFlags(n.Message, n.Options)
		j.hasWarned = j.hasWarned || n.IsWarning()
		j.notef("%v", n)
	}
}

// noteOn is note for what came of reading an input, which it names if there are several.
func (j *job) noteOn(source string, notes []obsjson.Note) {
	for _, n := range notes {
		if len(j.files) > 1 && !strings.HasPrefix(n.Message, source+": ") {
			n.Message = source + ": " + n.Message
		}
		j.note(n)
	}
}

// noteOnce is note for what would otherwise be said of each document of a stream.
func (j *job) noteOnce(notes ...obsjson.Note) {
	const mostRemembered = 10_000 // a live stream has no end
	for _, n := range notes {
		if j.said[n.Message] {
			continue
		}
		if j.said == nil || len(j.said) >= mostRemembered {
			j.said = map[string]bool{}
		}
		j.said[n.Message] = true
		j.note(n)
	}
}

func (j *job) warnf(format string, args ...any) {
	j.noteOnce(obsjson.Note{Level: slog.LevelWarn, Message: fmt.Sprintf(format, args...)})
}
