package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file looks at what was read, and says what to beware of. Each kind of doubt gets one note at most.

// Notes says, for people, which mapping was chosen, and then what to beware of. Call it once the
// columns have been read.
func (r *Table) Notes() *note.Collector {
	notes := new(note.Collector)
	if r.records != nil && r.records.isOwn && !r.options.SetsRoles() {
		return notes // nothing was chosen
	}
	notes.Notef("%s", r.describe())
	notes.Append(&r.notes)
	if r.Rows() == 0 {
		notes.Warnf("the table has no rows")
		return notes
	}
	r.noteFacts(notes)
	r.noteTime(notes)
	r.noteFindings(notes)
	r.notePosition(notes)
	r.noteAncillary(notes)
	return notes
}

// finding is an odd cell, with the place where it first stands.
type finding struct {
	text        string
	row, column int
}

// findings are what the numeric columns held besides measurements.
type findings struct {
	placeholders, words, sentinels []finding
	wordCount                      int
}

func (f *findings) addColumn(column int, floats []float64, exceptions []Exception) {
	for _, e := range exceptions {
		switch found := (finding{e.Text, int(e.Rows[0]), column}); e.Kind {
		case placeholder:
			f.placeholders = addFinding(f.placeholders, found)
		case Word:
			f.words, f.wordCount = addFinding(f.words, found), f.wordCount+len(e.Rows)
		}
	}
	for _, sentinel := range sentinelsIn(floats) {
		f.sentinels = addFinding(f.sentinels,
			finding{strconv.FormatFloat(sentinel, 'g', -1, 64), slices.Index(floats, sentinel), column})
	}
}

// mostQuoted is how many cells a note quotes.
const mostQuoted = 4

// addFinding keeps each text once, and one more than a note quotes.
func addFinding(list []finding, found finding) []finding {
	if len(list) > mostQuoted || slices.ContainsFunc(list, func(f finding) bool { return f.text == found.text }) {
		return list
	}
	return append(list, found)
}

// quote lists findings with their places: "MM" (line 3, "WVHT").
func (r *Table) quote(list []finding, spell func(string) string) string {
	parts := make([]string, len(list))
	for i, f := range list {
		parts[i] = fmt.Sprintf("%s (%s, %s)", spell(f.text), r.Where(f.row), syntax.Quote(r.names[f.column]))
	}
	if len(parts) > mostQuoted {
		parts[mostQuoted] = "and others"
	}
	return strings.Join(parts, ", ")
}

func (r *Table) noteFindings(notes *note.Collector) {
	at := func(list []finding) note.Placed { return notes.At(r.PlaceOf(list[0].row, list[0].column)) }
	if found := r.findings.placeholders; found != nil {
		at(found).Notef("placeholders among numbers are read as null: %s", r.quote(found, syntax.Quote))
	}
	if found := r.findings.words; found != nil {
		at(found).Warnf("words among numbers are kept as text results, %d in all: %s; to read one as null, use %s",
			r.findings.wordCount, r.quote(found, syntax.Quote), note.Missing)
	}
	if text, place := r.changingUnit(); text != "" {
		notes.At(place).Warnf("%s", text)
	}
	if found := r.findings.sentinels; found != nil {
		var texts []string
		for _, f := range found {
			texts = append(texts, f.text)
		}
		at(found).Warnf("kept as numbers, though they may stand for no value: %s; if they do, use %s=%s",
			r.quote(found, func(text string) string { return text }), note.Missing, strings.Join(texts, ","))
	}
}

// sentinelsIn returns those of a column's least and greatest number that look like a code for no value.
func sentinelsIn(floats []float64) []float64 {
	least, greatest := math.Inf(1), math.Inf(-1)
	for _, f := range floats { // min and max would take NaN
		if f < least {
			least = f
		}
		if f > greatest {
			greatest = f
		}
	}
	return slices.DeleteFunc(slices.Compact([]float64{least, greatest}), func(f float64) bool {
		return !isNines(f) && !slices.Contains(otherSentinels[:], f) || !standsApart(f, floats)
	})
}

// otherSentinels are the codes of common loggers and file formats that are not all nines.
var otherSentinels = [...]float64{
	-200, -6999, 6999, -7999, 7999, -8888, -32767, -32768, 32767, 65535, 1e20, 1e30, -1e30, 9.96921e36,
}

// standsApart reports whether a number is far beyond the others of its sign, as 999.9 is not among pressures.
// 99 is an everyday reading, so it must also come again, and beside others.
func standsApart(number float64, floats []float64) bool {
	farthest, count, others := 0.0, 0, 0
	for _, f := range floats {
		switch {
		case f == number:
			count++
		case !math.IsNaN(f):
			farthest, others = max(farthest, f/number), others+1
		}
	}
	if number > 0 && number < 999 {
		return farthest < 0.5 && count > 1 && others > 0
	}
	return farthest < 0.7 || number <= -999 && farthest < 0.9
}

// isNines is true of -9.99, 99.9, -999 and their like, but not of 9 or 9.9.
func isNines(f float64) bool {
	digits := strings.Replace(strconv.FormatFloat(math.Abs(f), 'f', -1, 64), ".", "", 1)
	return strings.Trim(digits, "9") == "" && (math.Abs(f) >= 99 || f < 0 && len(digits) > 2)
}

// changingUnit tells why a column of numbers with units is a feature, or returns "" if there is none.
func (r *Table) changingUnit() (string, note.Place) {
	for _, column := range r.columnsOf(RoleFeature) {
		if p := r.profiles[column]; p != nil && r.guesses() && p.otherUnit > 0 && p.quantities.present*2 > p.present {
			return fmt.Sprintf("the column %s stays text, as its unit changes from %s on %s",
				syntax.Quote(r.names[column]),
				syntax.Quote(p.unit), r.Where(p.otherUnit-1)), r.PlaceOf(p.otherUnit-1, column)
		}
	}
	return "", note.Place{}
}

func (r *Table) noteTime(notes *note.Collector) {
	switch {
	case r.isZoneless:
		notes.Notef("times without a zone stay so, and count as UTC; to give one, use %s", note.Zone)
	case r.zoneNote != "":
		notes.Notef("%s", r.zoneNote)
	}
	if r.hasTime() || r.marked(jsonDatation) >= 0 || r.options.AsStationList {
		return
	}
	for _, column := range r.columnsOf(RoleFeature) {
		if r.mostCells(column, isDate) {
			notes.At(r.headerPlace(column)).Warnf(
				"no column was taken for the time, though %s holds dates; to take it, use %s",
				syntax.Quote(r.names[column]), note.Time)
			return
		}
	}
	level := notes.Warnf
	if r.HasPositions() && r.columnsOf(RoleMeasured) == nil && !r.IsLong() { // a list of places needs no time
		level = notes.Notef
	}
	level("no column was taken for the time; to name one, use %s", note.Time)
}

// noteFacts says what was taken from the preamble. The zone has a note of its own.
func (r *Table) noteFacts(notes *note.Collector) {
	var taken []string
	place, position := r.Station()
	if place != "" {
		taken = append(taken, "the place "+syntax.Quote(place))
	}
	if position != nil {
		taken = append(taken, fmt.Sprint("the position ", position))
	}
	if r.facts.missing != nil {
		taken = append(taken, "the missing value "+syntax.QuoteAll(r.facts.missing))
	}
	if taken != nil {
		notes.Notef("the preamble gives %s", strings.Join(taken, ", "))
	}
}

// notePosition points at two numeric columns that look like a position, if the rows have none.
func (r *Table) notePosition(notes *note.Collector) {
	if _, position := r.Station(); position != nil || r.HasPositions() || r.marked(jsonLocation) >= 0 {
		return
	}
	var pair []int
	for i, role := range r.roles {
		if role != RoleMeasured && role != RoleFeature || !r.looksLikeCoordinate(i) {
			continue
		}
		if pair = append(pair, i); len(pair) == 2 {
			notes.At(r.headerPlace(pair[0])).Warnf(
				"the columns %s look like a position; if they are degrees, use %s and %s",
				syntax.QuoteAll(r.namesOf(pair)), note.Lon, note.Lat)
			return
		}
	}
}

// looksLikeCoordinate is true of a header such as SiteX or Easting, and of fine numbers that stay the same
// for as long as the place does.
func (r *Table) looksLikeCoordinate(column int) bool {
	h := r.headers[column]
	stem, isAxis := h.lastWord(1), h.lastWord(0) == "x" || h.lastWord(0) == "y"
	if len(h.words) == 2 && (h.words[0] == "x" || h.words[0] == "y") {
		stem, isAxis = h.words[1], true
	}
	isAxis = isAxis && (stem == "" && h.unit == "" || placeWords.has(stem) || coordinateWords.has(stem))
	if role := positionRole(h); isAxis || role == RoleLon || role == RoleLat || gridWords.hasAny(h.words) {
		return r.holdsNumbers(column)
	}
	const leastDecimals = 3
	first := r.cell(0, column)
	degrees, isNumber := looseNumber(string(first))
	if mark := bytes.IndexAny(first, ".,"); !isNumber || h.unit != "" || math.Abs(degrees) > 180 || mark < 0 ||
		len(bytes.TrimRight(first, "0"))-mark <= leastDecimals || r.Rows() < 3 {
		return false
	}
	if place := r.column(RolePlace); place >= 0 {
		return r.determines(place, column)
	}
	return r.isConstant(column)
}

// noteAncillary names the properties of a table in our layout that would be features in any other.
func (r *Table) noteAncillary(notes *note.Collector) {
	columns := slices.DeleteFunc(r.columnsOf(RoleMeasured), func(i int) bool {
		return r.guesses() || r.headers[i].mark != "" || !r.isAncillary(i)
	})
	if len(columns) > 0 {
		notes.At(r.headerPlace(columns[0])).Warnf(
			"read as results, though they look like counters or flags: %s; to make them features, use %s",
			syntax.QuoteAll(r.namesOf(columns)), note.Features)
	}
}
