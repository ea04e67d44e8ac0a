package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/obsjson/obsjson"
)

// This file prints a summary's table of series.

func (p *summaryPage) printSeries(s *obsjson.Summary) {
	const gap, shortestSparkline, longestSparkline = 2, 8, 32
	labels, figures := labelsOf(s), figuresOf(s)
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
		p.line(text + "  " + sparkline(s.Series[i-1].Means(room)))
		p.printOthers(s.Series[i-1])
	}
	p.printOmissions(s)
}

// labelsOf returns the heading of the columns that name a series, and then the name of each.
func labelsOf(s *obsjson.Summary) [][]string {
	lines := make([][]string, 1+len(s.Series))
	addColumn := func(heading string, f obsjson.Feature, spell func(obsjson.ESValue) string) {
		lines[0] = append(lines[0], harmless(heading))
		for i, r := range s.Series {
			lines[i+1] = append(lines[i+1], harmless(spell(r.Cell[f.Name])))
		}
	}
	for _, name := range s.SplitBy {
		f := s.Features[slices.IndexFunc(s.Features, func(f obsjson.Feature) bool { return f.Name == name })]
		if !isDefined(f, obsjson.KindProperty) {
			addColumn(name, f, brief)
			continue
		}
		addColumn(name, f, propertyName)
		if slices.ContainsFunc(f.Values, func(v obsjson.ESValue) bool { return unitOf(v) != "" }) {
			addColumn("unit", f, unitOf)
		}
	}
	return lines
}

// brief is readable, with a point's degrees rounded.
func brief(v obsjson.ESValue) string {
	point, isPoint := v.Point()
	if !isPoint || v.Name() != "" {
		return v.Readable()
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

// figuresOf is labelsOf for the columns of numbers.
func figuresOf(s *obsjson.Summary) [][]string {
	lines := [][]string{{"count", "missing", "min", "max"}}
	for _, r := range s.Series {
		least, most := "", ""
		if r.Min <= r.Max {
			least, most = spellNumber(r.Min), spellNumber(r.Max)
		}
		lines = append(lines, []string{grouped(r.Count), spellShare(r.Missing, r.Count+r.Missing), least, most})
	}
	return lines
}

// spellShare never rounds some to none, or most to all.
func spellShare(part, whole int64) string {
	switch share := 100 * float64(part) / float64(whole); {
	case part == 0 || part == whole:
		return fmt.Sprintf("%.0f%%", share)
	case share < 0.1:
		return "<0.1%"
	default:
		return strings.TrimSuffix(fmt.Sprintf("%.1f", min(share, 99.9)), ".0") + "%"
	}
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

// printOthers tells of the results that the range and the sparkline leave out.
func (p *summaryPage) printOthers(r obsjson.SeriesSummary) {
	if r.OtherCount > 0 {
		p.line(clipped(fmt.Sprintf("    not numbers (%s): %s", grouped(r.OtherCount),
			strings.Join(spellAll(r.Others), ", ")), p.width))
	}
}

func (p *summaryPage) printOmissions(s *obsjson.Summary) {
	var remarks []string
	if rest := s.OmittedSeries; rest > 0 {
		remarks = append(remarks, "… and "+grouped(rest)+" more series; --limit shows more.")
	}
	if s.Pooled != nil {
		names := make([]string, len(s.Pooled))
		for i, name := range s.Pooled {
			names[i] = harmless(name)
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
