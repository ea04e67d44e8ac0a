package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/urfave/cli/v3"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/formats"
	"github.com/obsjson/obsjson/parquet"
)

var (
	indexForms = options[obsjson.IndexForm]{
		{"auto", obsjson.IndexAuto}, {"implicit", obsjson.IndexImplicit}, {"generic", obsjson.IndexGeneric},
		{"explicit", obsjson.IndexExplicit}, {"trivial", obsjson.IndexTrivial},
	}
	conflicts = options[obsjson.Conflict]{
		{"error", obsjson.Refuse}, {"first", obsjson.KeepFirst}, {"last", obsjson.KeepLast}, {"both", obsjson.KeepBoth},
	}
)

// The formats that the command treats in a way of their own.
const (
	formatJSON    = "json"
	formatRows    = "json-rows"
	formatInflux  = "influx"
	formatParquet = "parquet"
	formatCSV     = "csv"
	formatOM      = "om-json"
)

// The headings of the help, which has them in alphabetical order.
const (
	headingSelection = "Choosing rows:"
	headingColumns   = "Columns of an input in CSV, JSON rows or GeoJSON, named by their headers:"
	headingLayout    = "Layout of an input in CSV:"
	headingLimits    = "Limits:"
)

// settings is the command line, parsed.
type settings struct {
	files       []string
	outputPath  string
	read        formats.ReadOptions
	write       formats.WriteOptions // its format is "" where the command has no --to
	onConflict  obsjson.Conflict
	aggregation obsjson.AggregateOptions
	selection   obsjson.Selection
	selector    *obsjson.Selector // nil unless rows are chosen

	stationsPath, stationsKey string
	stations                  *obsjson.Stations

	failsOnWarning                               bool
	indent, flatten, prune, complete, sort, wide bool
	mostShown                                    int
	// The flags that were given and serve only an input that is a table, or only one in CSV.
	givenColumnFlags, givenLayoutFlags []string
}

func inputFlags(f *flagSet, s *settings) {
	choice(f, &s.read.Format, "from", "input `FORMAT`, if it is not to be detected", formatNames())
	parsed(f, &s.read.Now, "now", "`TIME` from which relative times of SenML count, or \"now\"", parseTime)
	parsed(f, &s.read.Table.Zone, "zone",
		"`ZONE` of a table's times, and of all times that are chosen or aggregated, where they state none: "+
			"UTC, Europe/Paris or +01:00, say", parseZone)
	f.text(&s.outputPath, "o",
		"write to `FILE`, in gzip if it ends in .gz; it is replaced only once the output is whole")
	f.toggle(&s.read.Strict, "strict", "refuse a document that has a finding")
	f.toggle(&s.failsOnWarning, "fail-on-warning", "exit with 1 after any warning, and leave the file of -o as it was")
}

// addedFormats are those that package formats leaves out, so as not to link their libraries into every program.
var addedFormats = []formats.Format{parquet.Format()}

func allFormats() []formats.Format { return append(formats.All(), addedFormats...) }

func formatNames() (names options[string]) {
	for _, f := range allFormats() {
		names = append(names, option[string]{f.Name, f.Name})
	}
	return names
}

func indentFlag(f *flagSet, s *settings) { f.toggle(&s.indent, "indent", "indent the JSON") }

func outputFlags(f *flagSet, s *settings) {
	choice(f, &s.write.Format, "to", "output `FORMAT` (default: by the extension of -o, or else json)",
		formatNames())
	choice(f, &s.write.Index, "index", "index `FORM` (default: auto, the smallest)", indexForms)
	indentFlag(f, s)
	f.toggle(&s.write.Information, "information", "add the computed information object")
	f.text(&s.write.Measurement, "measurement", "`NAME` in line protocol, for rows that have no such feature")
	f.count(&s.write.ChunkSize, "chunk", "write a stream of documents of `N` results each")
	f.toggle(&s.flatten, "flatten", "replace nested observations and lists with their rows")
	f.toggle(&s.prune, "prune", "drop null results and unused feature values")
	f.toggle(&s.complete, "complete", "fill absent cells with null, so that no index is needed")
	f.toggle(&s.sort, "sort", "sort the rows by their features")
}

func conflictFlag(f *flagSet, s *settings) {
	choice(f, &s.onConflict, "on-conflict", "`POLICY` for a cell that two documents hold (default: error)", conflicts)
}

func viewFlags(f *flagSet, s *settings) {
	f.count(&s.mostShown, "limit", "show at most `N` rows of each document")
}

func columnFlags(f *flagSet, s *settings) {
	o := &s.read.Table
	f.category = headingColumns
	parsed(f, &o.Mapping, "mapping", "`FILE` with every choice, as \"obsjson mapping\" prints it; nothing is then "+
		"guessed", readMapping)
	f.text(&o.Records, "records", "`POINTER` to the records in JSON, such as /data/readings")
	f.columns(&o.Time, "time", "`COLUMNS` of the time: one, date,time, start,end, or year,month,day,hour and so on")
	f.text(&o.TimeLayout, "time-layout",
		"`LAYOUT` of the time: dmy, mdy, ymd, unix, unixms, unixus, unixns, excel, or Go's, as in \"02/01/2006 15:04\"")
	f.text(&o.Lon, "lon", "`COLUMN` of the longitude")
	f.text(&o.Lat, "lat", "`COLUMN` of the latitude")
	f.text(&o.Alt, "alt", "`COLUMN` of the altitude, in metres")
	f.text(&o.Place, "place", "`COLUMN` of the place's name")
	f.text(&o.Property, "property", "`COLUMN` of a long table's property")
	f.text(&o.Unit, "unit", "`COLUMN` of a long table's unit")
	f.text(&o.Value, "value", "`COLUMN` of a long table's value")
	f.toggle(&s.wide, "wide", "one column for each property: in the output if that is CSV or Parquet, else in the "+
		"input")
	f.columns(&o.Features, "feature", "`COLUMNS` to keep as variable features")
	f.columns(&o.Ignore, "ignore", "`COLUMNS` to drop")
	f.list(&o.Missing, "missing", "`CELLS` that stand for no value besides NA, NaN and the empty one, such as -999")
	parsed(f, &o.Decimal, "decimal", "decimal `MARK`: point or comma", func(value string) (rune, error) {
		if mark, _ := parseCharacter(value); mark == '.' || mark == ',' {
			return mark, nil
		}
		return 0, errors.New("expected point or comma")
	})
}

func layoutFlags(f *flagSet, s *settings) {
	o := &s.read.Table
	f.category = headingLayout
	f.text(&o.Encoding, "encoding", "`NAME` of the encoding, such as utf-16le, windows-1251 or shift_jis")
	f.count(&o.HeaderLine, "header-line", "line `N` names the columns")
	f.count(&o.UnitsLine, "units-line", "line `N` gives the units")
	f.list(&o.Columns, "columns", "`NAMES` of the columns, for a file that has no header")
	parsed(f, &o.Separator, "separator", "`CHARACTER` between cells, or \"tab\"", parseCharacter)
}

func limitFlags(f *flagSet, s *settings) {
	l := &s.read.Limits
	f.category = headingLimits
	f.count(&l.MaxBytes, "max-bytes", "at most `N` bytes in a document or a table, once out of gzip (default: "+
		"268435456, and no limit on a table that is read in batches)")
	f.count(&l.MaxDepth, "max-depth", "at most `N` levels of nesting (default: 64)")
	f.count(&l.MaxFeatures, "max-features", "at most `N` features (default: 1024)")
	f.count(&l.MaxResults, "max-results", "at most `N` results or cells (default: 100000000)")
	f.count(&l.MaxDigits, "max-digits", "at most `N` digits in a number (default: 1000)")
}

func parseZone(name string) (*time.Location, error) {
	for _, layout := range []string{"Z07:00", "Z0700", "Z07"} {
		if t, err := time.ParseInLocation(layout, name, time.UTC); err == nil {
			_, offset := t.Zone()
			return time.FixedZone(name, offset), nil
		}
	}
	return time.LoadLocation(name)
}

func parseTime(text string) (time.Time, error) {
	if text == "now" {
		return time.Now(), nil
	}
	at, isTime := obsjson.Instant(text).Time()
	if !isTime {
		return at, errors.New("expected a time such as 2026-03-02T08:15:00Z")
	}
	return at, nil
}

func parseCharacter(value string) (rune, error) {
	named := map[string]rune{"tab": '\t', `\t`: '\t', "point": '.', "comma": ',', "semicolon": ';', "space": ' '}
	if r, ok := named[value]; ok {
		return r, nil
	}
	if len(value) != 1 || value[0] >= utf8.RuneSelf {
		return 0, errors.New("expected one ASCII character")
	}
	return rune(value[0]), nil
}

// settle refuses flags that make no sense together, and works out what follows from the rest.
func (j *job) settle(c command, line *cli.Command) error {
	if j.files = line.Args().Slice(); len(j.files) == 0 {
		j.files = []string{"-"}
	}
	switch {
	case len(j.files) > 1 && c.takesOneFile:
		return fmt.Errorf("found %d files, expected one; \"obsjson merge\" takes several", len(j.files))
	case j.stationsPath == "-" && slices.Contains(j.files, "-"):
		return errors.New("standard input cannot be both the list of stations and the rows")
	}
	j.read.Formats, j.write.Formats = addedFormats, addedFormats
	if err := j.settleOutput(line); err != nil {
		return err
	}
	j.read.Table.Wide = j.wide && j.write.Format != formatCSV && j.write.Format != formatParquet
	j.findTableFlags(line)
	return errors.Join(j.settleSelection(), j.settleAggregation())
}

func (j *job) settleOutput(line *cli.Command) error {
	if j.write.Wide, j.write.Limits = j.wide, j.read.Limits; j.indent {
		j.write.Indent = "  "
	}
	named, err := formats.ForPath(j.outputPath, addedFormats...)
	hasTo := slices.ContainsFunc(line.Flags, func(f cli.Flag) bool { return f.Names()[0] == "to" })
	switch {
	case j.write.Format != "":
	case err != nil && hasTo:
		var extensions []string
		for _, f := range allFormats() {
			extensions = append(extensions, f.Extensions...)
		}
		return fmt.Errorf("%w; use one of %s, or name a format with --to", err, strings.Join(extensions, ", "))
	case err != nil:
		return err
	case hasTo:
		j.write.Format = named.Name
	case named.Name != "" && named.Name != formatJSON:
		j.warnf("%s will not be %s, whatever its name; \"obsjson convert\" writes that", j.outputPath, named.Name)
	}
	_, err = formats.NewWriter(io.Discard, &j.write) // for the flags that do not apply to the format
	return err
}

// findTableFlags lists the flags that were given and do nothing unless the input is a table.
func (s *settings) findTableFlags(line *cli.Command) {
	for _, flag := range line.Flags {
		name, category := flag.Names()[0], ""
		if f, ok := flag.(cli.CategorizableFlag); ok {
			category = f.GetCategory()
		}
		switch {
		case !flag.IsSet(), name == "wide" && !s.read.Table.Wide:
		case category == headingLayout:
			s.givenLayoutFlags = append(s.givenLayoutFlags, "--"+name)
		case category == headingColumns, name == "zone" && !s.selectsTimes() && !hasPeriods(&s.aggregation):
			s.givenColumnFlags = append(s.givenColumnFlags, "--"+name)
		}
	}
}

// warnOfIdleFlags names the flags that an input's format has no use for. One such as --place looks like a filter.
func (j *job) warnOfIdleFlags(in input) {
	if j.givenColumnFlags == nil && j.givenLayoutFlags == nil {
		return
	}
	f := in.Format()
	if f.Name == "" {
		return
	}
	var idle []string
	if !f.IsTable {
		idle = j.givenColumnFlags
	}
	hint := ""
	if len(idle) > 0 {
		hint = "; to choose rows, use --where, --since, --until or --bbox"
	}
	if f.Name != formatCSV {
		idle = slices.Concat(idle, j.givenLayoutFlags)
	}
	if j.read.Table.Records != "" && (f.Name == formatParquet || f.Name == formatInflux) {
		j.warnf("%s: ignoring --records, as the input is not JSON", in.name)
	}
	if len(idle) > 0 {
		j.warnf("%s: ignoring %s, as the input is not CSV%s", in.name, strings.Join(idle, ", "), hint)
	}
}
