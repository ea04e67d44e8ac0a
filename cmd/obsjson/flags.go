package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/obsjson/obsjson"
)

// option is one of the values that a flag may take.
type option[T any] struct {
	name  string
	value T
}

var (
	indexForms = []option[obsjson.IndexForm]{
		{"auto", obsjson.IndexAuto}, {"implicit", obsjson.IndexImplicit}, {"generic", obsjson.IndexGeneric},
		{"explicit", obsjson.IndexExplicit}, {"trivial", obsjson.IndexTrivial},
	}
	conflicts = []option[obsjson.Conflict]{
		{"error", obsjson.Refuse}, {"first", obsjson.KeepFirst}, {"last", obsjson.KeepLast}, {"both", obsjson.KeepBoth},
	}
)

// settings is the command line, parsed.
type settings struct {
	files      []string
	from, to   *format // nil to detect the input, and where the command has no --to
	now        time.Time
	outputPath string
	decode     obsjson.DecodeOptions
	encode     obsjson.EncodeOptions
	csv        obsjson.CSVReadOptions
	onConflict obsjson.Conflict

	flatten, prune, complete, sort, wide bool
	rowLimit                             int
}

func (c command) flagGroups(s *settings) []*flag.FlagSet {
	var groups []*flag.FlagSet
	add := func(title string, define func(*flag.FlagSet, *settings)) {
		groups = append(groups, flag.NewFlagSet(title, flag.ContinueOnError))
		define(groups[len(groups)-1], s)
	}
	add("Flags", commonFlags)
	if c.flags != nil {
		c.flags(groups[0], s)
	}
	add("CSV input (see docs/csv.md; name a column by its header)", csvFlags)
	add("Limits", limitFlags)
	return groups
}

// parseFlags returns the files, which may stand among the flags.
func parseFlags(groups []*flag.FlagSet, args []string) (files []string, err error) {
	all := flag.NewFlagSet("", flag.ContinueOnError)
	all.SetOutput(io.Discard)
	for _, group := range groups {
		group.VisitAll(func(f *flag.Flag) { all.Var(f.Value, f.Name, "") })
	}
	for {
		if err := all.Parse(args); err != nil || all.NArg() == 0 {
			return files, err
		}
		if taken := len(args) - all.NArg(); taken > 0 && args[taken-1] == "--" {
			return append(files, all.Args()...), nil
		}
		files, args = append(files, all.Arg(0)), all.Args()[1:]
	}
}

// choice defines a flag that takes the name of one of the options.
func choice[T any](f *flag.FlagSet, target *T, name, usage string, options []option[T]) {
	names := make([]string, len(options))
	for i, o := range options {
		names[i] = o.name
	}
	f.Func(name, usage+": "+strings.Join(names, ", "), func(value string) error {
		i := slices.Index(names, value)
		if i < 0 {
			return fmt.Errorf("expected one of %s", strings.Join(names, ", "))
		}
		*target = options[i].value
		return nil
	})
}

func list(f *flag.FlagSet, target *[]string, name, usage string) {
	f.Func(name, usage, func(value string) error {
		*target = append(*target, strings.Split(value, ",")...)
		return nil
	})
}

// columnList leaves it to the library to split a value at its commas, as a header may have some.
func columnList(f *flag.FlagSet, target *[]string, name, usage string) {
	f.Func(name, usage, func(value string) error {
		*target = append(*target, value)
		return nil
	})
}

func count(f *flag.FlagSet, target *int, name, usage string) {
	f.Func(name, usage, func(value string) (err error) {
		if *target, err = strconv.Atoi(value); err != nil || *target < 1 {
			return errors.New("expected a whole number above 0")
		}
		return nil
	})
}

func commonFlags(f *flag.FlagSet, s *settings) {
	choice(f, &s.from, "from", "input `FORMAT`, if it is not to be detected", formatOptions((*format).isInput))
	f.Func("now", "`TIME` from which relative times of SenML count, or \"now\"", func(value string) (err error) {
		s.now, err = parseTime(value)
		return err
	})
	f.StringVar(&s.outputPath, "o", "", "write to `FILE`, which is replaced only once the output is whole")
	f.BoolVar(&s.decode.Strict, "strict", false, "refuse a document that has a finding")
}

func indentFlag(f *flag.FlagSet, s *settings) {
	f.BoolFunc("indent", "indent the JSON", func(value string) error {
		on, err := strconv.ParseBool(value)
		if s.encode.Indent = ""; on {
			s.encode.Indent = "  "
		}
		return err
	})
}

func outputFlags(f *flag.FlagSet, s *settings) {
	s.to = &formats[0]
	choice(f, &s.to, "to", "output `FORMAT` (default json)", formatOptions(func(*format) bool { return true }))
	choice(f, &s.encode.Index, "index", "index `FORM` (default auto, the smallest)", indexForms)
	indentFlag(f, s)
	f.BoolVar(&s.encode.Information, "information", false, "add the computed information object")
	f.BoolVar(&s.flatten, "flatten", false, "replace nested observations and lists with their rows")
	f.BoolVar(&s.prune, "prune", false, "drop null results and unused feature values")
	f.BoolVar(&s.complete, "complete", false, "fill absent cells with null, so that no index is needed")
	f.BoolVar(&s.sort, "sort", false, "sort the rows by their features")
}

func mergeFlags(f *flag.FlagSet, s *settings) {
	outputFlags(f, s)
	choice(f, &s.onConflict, "on-conflict", "`POLICY` for a cell that two documents hold (default error)", conflicts)
}

func viewFlags(f *flag.FlagSet, s *settings) {
	count(f, &s.rowLimit, "limit", "show at most `N` rows of each document")
}

func csvFlags(f *flag.FlagSet, s *settings) {
	o := &s.csv
	columnList(f, &o.Time, "time", "`COLUMNS` of the time: one, date,time, start,end, or year,month,day,hour and so on")
	f.StringVar(&o.TimeLayout, "time-layout", "",
		"`LAYOUT` of the time: dmy, mdy, ymd, unix, unixms, excel, or Go's, as in \"02/01/2006 15:04\"")
	f.Func("zone", "`ZONE` of times that state none, such as UTC, Europe/Paris or +01:00",
		func(value string) (err error) {
			o.Zone, err = parseZone(value)
			return err
		})
	f.StringVar(&o.Lon, "lon", "", "`COLUMN` of the longitude")
	f.StringVar(&o.Lat, "lat", "", "`COLUMN` of the latitude")
	f.StringVar(&o.Alt, "alt", "", "`COLUMN` of the altitude, in metres")
	f.StringVar(&o.Place, "place", "", "`COLUMN` of the place's name")
	f.StringVar(&o.Property, "property", "", "`COLUMN` of a long table's property")
	f.StringVar(&o.Unit, "unit", "", "`COLUMN` of a long table's unit")
	f.StringVar(&o.Value, "value", "", "`COLUMN` of a long table's value")
	f.BoolVar(&s.wide, "wide", false, "one column for each property: in the output with --to csv, else in the input")
	columnList(f, &o.Features, "feature", "`COLUMNS` to keep as variable features")
	columnList(f, &o.Ignore, "ignore", "`COLUMNS` to drop")
	list(f, &o.Missing, "missing", "`CELLS` that stand for no value besides NA, NaN and the empty one, such as -999")
	f.StringVar(&o.Encoding, "encoding", "", "`NAME` of the encoding, such as utf-16le, windows-1251 or shift_jis")
	count(f, &o.HeaderLine, "header-line", "line `N` names the columns")
	count(f, &o.UnitsLine, "units-line", "line `N` gives the units")
	list(f, &o.Columns, "columns", "`NAMES` of the columns, for a file that has no header")
	f.Func("separator", "`CHARACTER` between cells, or \"tab\"", func(value string) (err error) {
		o.Separator, err = parseCharacter(value)
		return err
	})
	f.Func("decimal", "decimal `MARK`: point or comma", func(value string) (err error) {
		if o.Decimal, err = parseCharacter(value); o.Decimal != '.' && o.Decimal != ',' {
			return errors.New("expected point or comma")
		}
		return err
	})
}

func limitFlags(f *flag.FlagSet, s *settings) {
	l := &s.decode.Limits
	count(f, &l.MaxBytes, "max-bytes", "at most `N` bytes in a document (default 268435456)")
	count(f, &l.MaxDepth, "max-depth", "at most `N` levels of nesting (default 64)")
	count(f, &l.MaxFeatures, "max-features", "at most `N` features (default 1024)")
	count(f, &l.MaxResults, "max-results", "at most `N` results or cells (default 100000000)")
	count(f, &l.MaxDigits, "max-digits", "at most `N` digits in a number (default 1000)")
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

// check refuses flags that would have no effect together, and settles the rest.
func (s *settings) check() error {
	switch {
	case s.to == nil: // the command has no --to
	case s.encode.Indent != "" && s.to.syntax != jsonText:
		return usagef("--indent does not apply to %s", s.to.name)
	case !s.to.isObsJSON && (s.encode.Information || s.encode.Index != obsjson.IndexAuto):
		return usagef("--index and --information do not apply to %s", s.to.name)
	}
	s.csv.Limits, s.csv.Wide = s.decode.Limits, s.wide && (s.to == nil || s.to.name != formatCSV)
	if len(s.files) == 0 {
		s.files = []string{"-"}
	}
	return nil
}
