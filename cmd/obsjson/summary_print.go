package main

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
)

// A day, and the steps that stand for a month and a year of any length.
const (
	day   = 24 * time.Hour
	month = 2_629_746 * time.Second
	year  = 12 * month
)

// summaryPage prints a summary within a width.
type summaryPage struct {
	out    io.Writer
	width  int
	prefix string
}

// nameEachLine starts each line with a file's name, as grep does. The rest makes room for it, unless it is long.
func (p *summaryPage) nameEachLine(file string) {
	const longest = 20
	if p.prefix = harmless(file) + ":"; displayWidth(p.prefix) <= longest {
		p.width -= displayWidth(p.prefix)
	}
}

func (p *summaryPage) line(text string) { say(p.out, "%s\n", strings.TrimRight(p.prefix+text, " ")) }

func (p *summaryPage) print(file, name string, documents int, s *obsjson.Summary) {
	title := counted(s.Information.Results, "row")
	if documents > 1 {
		title += " in " + counted(documents, "document")
	}
	if p.prefix == "" {
		p.line(clipped(harmless(file), p.width-len(title)-2) + ": " + title)
	} else {
		p.line(" " + title)
	}
	if name != "" {
		p.entry("name", harmless(name))
	}
	p.printTime(s)
	p.printFeatures(s)
	if s.Information.Results > 0 {
		p.line("")
		p.printSeries(s)
	}
}

// printFeatures gives the values of the features that have any, but for the properties, which the series name.
func (p *summaryPage) printFeatures(s *obsjson.Summary) {
	const most = 12
	shown, rest := 0, 0
	for _, f := range s.Features {
		switch {
		case isDefined(f, obsjson.KindLocation):
			p.printPlaces(s, f)
		case isDefined(f, obsjson.KindProperty) && s.Information.Results > 0:
		case shown == most || len(f.Values) == 1 && f.Values[0].IsNull():
			rest++
		default:
			p.entry(harmless(f.Name), p.listed(f.Values)...)
			shown++
		}
	}
	if rest > 0 {
		p.line("  … and " + counted(rest, "more feature"))
	}
}

// isDefined reports whether a feature is the location or the property, and not one of an Ilist that only has that name.
func isDefined(f obsjson.Feature, kind obsjson.Kind) bool {
	isOther := func(v obsjson.ESValue) bool { return v.Kind() != kind && !v.IsNull() }
	return f.Name == kind.String() && !slices.ContainsFunc(f.Values, isOther)
}

const entryIndent = 16

func (p *summaryPage) entryWidth() int { return p.width - entryIndent }

// entry prints lines beside a label, or below it if that is long.
func (p *summaryPage) entry(label string, lines ...string) {
	if label = "  " + label; displayWidth(label) >= entryIndent {
		p.line(clipped(label, p.width))
		label = ""
	}
	for _, line := range lines {
		p.line(padded(label, entryIndent) + clipped(line, p.entryWidth()))
		label = ""
	}
}

// listed spells as many values as fit in a few lines, and says how many more there are.
func (p *summaryPage) listed(values []obsjson.ESValue) []string {
	const mostLines, mostValues = 3, 60
	items := spellAll(values[:min(len(values), mostValues)])
	for shown := len(items); ; shown-- {
		all := slices.Clone(items[:shown])
		if shown < len(values) {
			all = append(all, "and "+grouped(len(values)-shown)+" more")
		}
		if lines := wrap(all, ", ", p.entryWidth()); len(lines) <= mostLines {
			return lines
		}
	}
}

func (p *summaryPage) printTime(s *obsjson.Summary) {
	t := s.Times
	if t.Count == 0 {
		if t.Names != nil {
			p.entry(obsjson.KeyDatation, p.listed(t.Names)...)
		}
		return
	}
	span := slices.Compact(slices.Clone(s.Information.TBox))
	if len(span) > 1 {
		span[1] = "to " + span[1]
	}
	var facts []string
	if t.Count > 1 {
		facts = append(facts, counted(t.Count, "time"), spellRhythm(t))
	}
	if t.Absent > 0 {
		facts = append(facts, counted(t.Absent, "step")+" absent")
	}
	if t.Untimed > 0 {
		facts = append(facts, counted(t.Untimed, "row")+" without a time")
	}
	p.entry(obsjson.KeyDatation, append(wrap(span, " ", p.entryWidth()), wrap(facts, ", ", p.entryWidth())...)...)
}

func spellRhythm(t obsjson.TimeSummary) string {
	switch {
	case t.IsRegular:
		return "every " + strings.TrimPrefix(spellLength(t.Step), "1 ")
	case t.Step == math.MaxInt64:
		return "centuries apart"
	}
	return "at uneven steps of about " + spellLength(roughly(t.Step))
}

// roughly rounds a length to the greatest unit of which it has two or more.
func roughly(d time.Duration) time.Duration {
	for _, unit := range []time.Duration{year, day, time.Hour, time.Minute, time.Second, time.Millisecond} {
		if d >= 2*unit {
			return d.Round(unit)
		}
	}
	return d
}

func spellLength(d time.Duration) string {
	units := options[time.Duration]{
		{"year", year}, {"month", month}, {"day", day}, {"hour", time.Hour}, {"minute", time.Minute},
		{"second", time.Second},
	}
	for _, unit := range units {
		if d%unit.value == 0 && (d < 2*time.Minute || unit.value > time.Second) {
			return counted(int(d/unit.value), unit.name)
		}
	}
	return d.String()
}

func (p *summaryPage) printPlaces(s *obsjson.Summary, f obsjson.Feature) {
	const fewPositions = 3
	lines := []string{counted(len(f.Values), "position")}
	hasNames := slices.ContainsFunc(f.Values, func(v obsjson.ESValue) bool { return v.Name() != "" })
	if hasNames || len(f.Values) <= fewPositions {
		lines = p.listed(f.Values)
	}
	if box := s.Information.BBox; len(box) == 4 && (hasNames || len(f.Values) > fewPositions) {
		lines = append(lines, wrap([]string{"longitude " + spellRange(box[0], box[2]),
			"latitude " + spellRange(box[1], box[3])}, ", ", p.entryWidth())...)
	}
	p.entry(f.Name, lines...)
}

func spellRange(from, to float64) string {
	if from == to {
		return spellNumber(from)
	}
	return spellNumber(from) + " to " + spellNumber(to)
}

// spellNumber rounds a number to seven characters or so.
func spellNumber(number float64) string {
	const widest = 7
	if size := math.Abs(number); size != 0 && (size < 1e-3 || size >= 1e10) {
		return strconv.FormatFloat(number, 'g', 3, 64)
	}
	whole := len(strconv.FormatFloat(math.Trunc(number), 'f', 0, 64))
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'f', max(0, widest-whole-1), 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}

func spellAll(values []obsjson.ESValue) []string {
	spelt := make([]string, len(values))
	for i, v := range values {
		spelt[i] = harmless(v.Readable())
	}
	return spelt
}
