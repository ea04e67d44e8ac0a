package main

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson"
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

func (p *summaryPage) print(file string, documents int, s *summary) {
	title := counted(s.Len(), "row")
	if documents > 1 {
		title += " in " + counted(documents, "document")
	}
	if p.prefix == "" {
		p.line(clipped(harmless(file), p.width-len(title)-2) + ": " + title)
	} else {
		p.line(" " + title)
	}
	if name := cmp.Or(s.Name, s.ID); name != "" {
		p.entry("name", harmless(name))
	}
	p.printTime(s)
	p.printFeatures(s)
	if s.Len() > 0 {
		p.line("")
		p.printSeries(s)
	}
}

// printFeatures gives the values of the features that have any, but for the properties, which the series name.
func (p *summaryPage) printFeatures(s *summary) {
	const most = 12
	shown, rest := 0, 0
	for _, f := range s.features {
		switch {
		case f.name == obsjson.KeyLocation:
			p.printPlaces(s, f)
		case f.name == obsjson.KeyProperty && s.Len() > 0:
		case shown == most || len(f.values) == 1 && f.values[0].IsNull():
			rest++
		default:
			p.entry(harmless(f.name), p.listed(f.values)...)
			shown++
		}
	}
	if rest > 0 {
		p.line("  … and " + counted(rest, "more feature"))
	}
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

func (p *summaryPage) printTime(s *summary) {
	t := &s.timeline
	if len(t.times) == 0 {
		if names := s.Values(obsjson.KeyDatation); names != nil {
			p.entry(obsjson.KeyDatation, p.listed(names)...)
		}
		return
	}
	span := slices.Compact(slices.Clone(s.extent.TBox))
	if len(span) > 1 {
		span[1] = "to " + span[1]
	}
	var facts []string
	switch {
	case t.isRegular:
		facts = append(facts, counted(len(t.times), "time"), "every "+strings.TrimPrefix(spellLength(t.step), "1 "))
	case len(t.times) > 1:
		facts = append(facts, counted(len(t.times), "time"), "at uneven steps of about "+spellLength(roughly(t.step)))
	}
	if t.absent > 0 {
		facts = append(facts, counted(t.absent, "step")+" absent")
	}
	if t.untimed > 0 {
		facts = append(facts, counted(t.untimed, "row")+" without a time")
	}
	p.entry(obsjson.KeyDatation, append(wrap(span, " ", p.entryWidth()), wrap(facts, ", ", p.entryWidth())...)...)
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

func (p *summaryPage) printPlaces(s *summary, f usedFeature) {
	const fewPositions = 3
	lines := []string{counted(len(f.values), "position")}
	if f.isSource() || len(f.values) <= fewPositions {
		lines = p.listed(f.values)
	}
	if box := s.extent.BBox; len(box) == 4 && (f.isSource() || len(f.values) > fewPositions) {
		lines = append(lines, wrap([]string{"longitude " + spellRange(box[0], box[2]),
			"latitude " + spellRange(box[1], box[3])}, ", ", p.entryWidth())...)
	}
	p.entry(f.name, lines...)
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

// spellShare never rounds some to none, or most to all.
func spellShare(part, whole int) string {
	switch share := 100 * float64(part) / float64(whole); {
	case part == 0 || part == whole:
		return fmt.Sprintf("%.0f%%", share)
	case share < 0.1:
		return "<0.1%"
	default:
		return strings.TrimSuffix(fmt.Sprintf("%.1f", min(share, 99.9)), ".0") + "%"
	}
}

// labels returns the heading of the columns that name a series, and then the name of each.
func (s *summary) labels() [][]string {
	lines := make([][]string, 1+len(s.series))
	addColumn := func(heading string, f usedFeature, spell func(obsjson.ESValue) string) {
		lines[0] = append(lines[0], harmless(heading))
		for i, r := range s.series {
			lines[i+1] = append(lines[i+1], harmless(spell(f.values[f.ofRow.OfRow[r.rows[0]]])))
		}
	}
	for _, f := range s.splitting {
		if f.name != obsjson.KeyProperty {
			addColumn(f.name, f, brief)
			continue
		}
		addColumn(f.name, f, propertyName)
		if slices.ContainsFunc(f.values, func(v obsjson.ESValue) bool { return unitOf(v) != "" }) {
			addColumn("unit", f, unitOf)
		}
	}
	return lines
}

// brief is readable, with a point's degrees rounded.
func brief(v obsjson.ESValue) string {
	point, isPoint := v.Point()
	if !isPoint || v.Name() != "" {
		return readable(v)
	}
	text := spellNumber(point[0]) + "," + spellNumber(point[1])
	if altitude, ok := v.Altitude(); ok {
		text += "," + spellNumber(altitude)
	}
	return "[" + text + "]"
}

func propertyName(v obsjson.ESValue) string {
	p, _ := v.Property()
	return strings.Join(slices.DeleteFunc([]string{cmp.Or(v.Name(), p.Type, "null"), p.Sampling, p.Sensor},
		func(part string) bool { return part == "" }), " ")
}

func unitOf(v obsjson.ESValue) string {
	p, _ := v.Property()
	return p.Unit
}

// figures is labels for the columns of numbers.
func (s *summary) figures() [][]string {
	lines := [][]string{{"count", "missing", "min", "max"}}
	for _, r := range s.series {
		least, most := "", ""
		if r.least <= r.most {
			least, most = spellNumber(r.least), spellNumber(r.most)
		}
		lines = append(lines, []string{grouped(r.count), spellShare(r.missing, r.count+r.missing), least, most})
	}
	return lines
}

// columnWidths returns the width of each column, with the gap before it, and their sum. That is at most room:
// a line that would take it further does not count.
func columnWidths(lines [][]string, room int) (widths []int, total int) {
	const gap = 2
	byWidth := slices.SortedStableFunc(slices.Values(lines), func(a, b []string) int {
		return displayWidth(strings.Join(a, "")) - displayWidth(strings.Join(b, ""))
	})
	widths = make([]int, len(lines[0]))
	for _, cells := range byWidth {
		wider, sum := make([]int, len(widths)), 0
		for i, cell := range cells {
			wider[i] = max(widths[i], gap+displayWidth(cell))
			sum += wider[i]
		}
		if sum <= room {
			widths, total = wider, sum
		}
	}
	return widths, total
}

func (p *summaryPage) printSeries(s *summary) {
	const gap, shortestSparkline, longestSparkline = 2, 8, 32
	labels, figures := s.labels(), s.figures()
	figureWidths, figureWidth := columnWidths(figures, math.MaxInt)
	labelWidths, labelWidth := columnWidths(labels, p.width-figureWidth-gap-shortestSparkline)
	room := min(p.width-labelWidth-figureWidth-gap, longestSparkline)
	for i := range labels {
		text := ""
		for column, label := range labels[i] {
			text += padded("  "+label, labelWidths[column])
		}
		if displayWidth(text) > labelWidth { // a long name has a line of its own
			p.line(clipped("  "+strings.Join(labels[i], "  "), p.width))
			text = padded("", labelWidth)
		}
		for column, figure := range figures[i] {
			text += fmt.Sprintf("%*s", figureWidths[column], figure)
		}
		if i == 0 {
			p.line(text)
			continue
		}
		p.line(text + "  " + sparkline(s.means(s.series[i-1], room)))
		p.printOthers(s.series[i-1])
	}
	p.printOmissions(s)
}

// printOthers tells of the results that the range and the sparkline leave out.
func (p *summaryPage) printOthers(r series) {
	if r.otherCount > 0 {
		p.line(clipped(fmt.Sprintf("    not numbers (%s): %s", grouped(r.otherCount),
			strings.Join(spellAll(r.others), ", ")), p.width))
	}
}

func spellAll(values []obsjson.ESValue) []string {
	spelt := make([]string, len(values))
	for i, v := range values {
		spelt[i] = harmless(readable(v))
	}
	return spelt
}

func (p *summaryPage) printOmissions(s *summary) {
	var remarks []string
	if rest := s.seriesCount - len(s.series); rest > 0 {
		remarks = append(remarks, "… and "+grouped(rest)+" more series; --limit shows more.")
	}
	if s.pooled != nil {
		names := make([]string, len(s.pooled))
		for i, f := range s.pooled {
			names[i] = harmless(f.name)
		}
		remarks = append(remarks, "Each series takes all values of "+clipped(strings.Join(names, ", "), 200)+
			" together, as there are too many; use --where or --limit.")
	}
	for _, remark := range remarks {
		for _, line := range wrap(strings.Fields(remark), " ", p.width-2) {
			p.line("  " + line)
		}
	}
}

// sparkline draws numbers from the least to the greatest, with a space for NaN.
func sparkline(numbers []float64) string {
	bars := []rune("▁▂▃▄▅▆▇█")
	least, most := math.Inf(1), math.Inf(-1)
	for _, number := range numbers {
		if !math.IsNaN(number) {
			least, most = min(least, number), max(most, number)
		}
	}
	line := make([]rune, len(numbers))
	for i, number := range numbers {
		share := (number/2 - least/2) / (most/2 - least/2) // halved, so as not to overflow
		switch {
		case math.IsNaN(number):
			line[i] = ' '
		case most-least <= 1e-12*math.Abs(most) || math.IsNaN(share): // all alike, but for rounding
			line[i] = bars[len(bars)/2-1]
		default:
			line[i] = bars[int(math.Round(share*float64(len(bars)-1)))]
		}
	}
	return string(line)
}
