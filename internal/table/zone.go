package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
)

// This file finds the zone that a table states, and places its times in it.

// offsetPattern matches UTC, GMT+2, UTC-03:30, UTC+5.5 and +0100.
var offsetPattern = lazyPattern(`(?i)(UTC|GMT)? ?([-+−]) ?(\d\d?)(?::?([0-5]\d)|[.,](5|75))?\b`)

// abbreviatedOffset knows the names that mean one thing in practice. CET, BST and IST do not: a file that
// says CET often keeps summer time too, and the others stand for several zones.
func abbreviatedOffset(name string) (minutes int, ok bool) {
	switch name = strings.ToLower(name); name {
	case "z", "ut", "utc", "gmt":
		return 0, true
	case "nst", "ndt":
		return -210 + 60*rankOf(name == "ndt"), true
	}
	for i, region := range [...]string{"a", "e", "c", "m", "p", "ak", "h"} {
		if rest, _ := strings.CutPrefix(name, region); rest != name && (rest == "st" || rest == "dt") {
			return 60 * (rankOf(rest == "dt") - 4 - i), true
		}
	}
	return 0, false
}

func fixedZone(minutes int) *time.Location {
	if minutes == 0 {
		return time.UTC
	}
	sign, size := "+-"[rankOf(minutes < 0)], max(minutes, -minutes)
	return time.FixedZone(fmt.Sprintf("%c%02d:%02d", sign, size/60, size%60), 60*minutes)
}

// offsetNamed reads a whole text as an offset, or as the abbreviation of one.
func offsetNamed(text string) (minutes int, ok bool) {
	if minutes, ok := abbreviatedOffset(text); ok {
		return minutes, true
	}
	parts := offsetPattern().FindStringSubmatch(text)
	if parts == nil || parts[0] != text {
		return 0, false
	}
	hours, _ := strconv.Atoi(parts[3])
	minutes, _ = strconv.Atoi(parts[4])
	minutes += 60*hours + map[string]int{"5": 30, "75": 45}[parts[5]]
	if parts[2] != "+" {
		minutes = -minutes
	}
	return minutes, hours <= 14
}

// zoneNamed reads a whole text as a zone, or returns nil. Names such as Europe/Paris need the system's
// database of zones.
func zoneNamed(text string) *time.Location {
	if minutes, ok := offsetNamed(text); ok {
		return fixedZone(minutes)
	}
	const areas vocabulary = "Africa America Antarctica Asia Atlantic Australia Europe Indian Pacific Etc US Canada"
	if area, _, found := strings.Cut(text, "/"); found && areas.has(area) {
		if zone, err := time.LoadLocation(text); err == nil {
			return zone
		}
	}
	return nil
}

// zoneIn returns the one zone that a text mentions, as "Date Time, GMT-05:00" and "time_utc" do, or nil.
func zoneIn(text string) *time.Location {
	_, unit := splitUnit(text)
	if zone := zoneNamed(unit); zone != nil {
		return zone
	}
	if parts := offsetPattern().FindStringSubmatch(text); parts != nil && parts[1] != "" {
		return zoneNamed(parts[0])
	}
	var zone claim[int]
	for _, word := range wordsOf(text) {
		if minutes, ok := abbreviatedOffset(word); ok && word != "z" {
			zone.add(minutes, 1)
		}
	}
	if !zone.holds() {
		return zoneNamed(text)
	}
	return fixedZone(zone.value)
}

// zoneRank says how surely a header or a key gives the zone of the times, or is 0. An offset outranks a name,
// as some services keep one offset all year; and "Local Time Zone" may not be that of the times.
func zoneRank(h heading) int {
	word := plainWord(h.title)
	switch {
	case strings.Contains(word, "utcoffset") || strings.Contains(word, "gmtoffset") ||
		strings.Contains(word, "zoneoffset"):
		return 3
	case vocabulary("timezone tz tzcd zeitzone timereference timebase timestandard").has(word):
		return 2
	}
	return rankOf(strings.Contains(word, "timezone") || slices.Contains(h.words, "tz"))
}

// statedZone reads a zone under a header that announces one, so that a bare number counts too: of hours,
// unless the header says otherwise.
func statedZone(h heading, text string) *time.Location {
	offset, isNumber := looseNumber(text)
	switch words := wordsOf(h.name); {
	case !isNumber:
		return zoneIn(text)
	case vocabulary("seconds sec s").hasAny(words):
		offset /= 60
	case vocabulary("minutes min").hasAny(words):
	case offset < -14 || offset > 14:
		return zoneNamed(text)
	default:
		offset *= 60
	}
	if offset < -14*60 || offset > 14*60 || float64(int(offset)/15*15) != offset {
		return nil
	}
	return fixedZone(int(offset))
}

// zoning gives the zone of each row's time, where that states none itself.
type zoning struct {
	zone   *time.Location
	ofCell map[string]*time.Location // if a column has it
	column int
	note   string
}

// zoningOf prefers the options to a column, a column to a header, and a header to the preamble.
func (r *Table) zoningOf(s *stamp) zoning {
	z, where := zoning{zone: r.facts.zone}, "the preamble"
	for _, column := range s.columns {
		if zone := r.headerZone(column); zone != nil {
			z.zone, where = zone, "the header"
		}
	}
	switch {
	case r.options.Zone != nil && z.zone != nil:
		return zoning{zone: r.options.Zone,
			note: fmt.Sprintf("%s states the zone %s, but the times are read in %s, as asked",
				where, z.zone, r.options.Zone)}
	case r.options.Zone != nil:
		return zoning{zone: r.options.Zone}
	case s.zones != nil:
		var names []string
		for _, zone := range s.zones {
			names = append(names, zone.String())
		}
		return zoning{ofCell: s.zones, column: s.zoneColumn,
			note: fmt.Sprintf("the times are read in %s, as the column %q states",
				strings.Join(slices.Compact(slices.Sorted(slices.Values(names))), ", "), r.names[s.zoneColumn])}
	case z.zone != nil:
		z.note = fmt.Sprintf("the times are read in %s, as %s states", z.zone, where)
	}
	return z
}

func (r *Table) headerZone(column int) *time.Location {
	if !r.guesses() {
		return nil
	}
	if zone := zoneIn(r.headers[column].name); zone != nil {
		return zone
	}
	return zoneNamed(r.headers[column].unit)
}

// placeInZone gives a zone to the instants that lack one, if any is known. A date alone stays as it is.
func (r *Table) placeInZone(s *stamp, instants []instant.Instant, times *Times) error {
	if !slices.ContainsFunc(instants, instant.Instant.IsClockReading) {
		return nil
	}
	z := r.zoningOf(s)
	if times.zoneNote = z.note; z.zone == nil && z.ofCell == nil {
		times.isZoneless = true
		return nil
	}
	var repeated []repeatedTime
	var last struct {
		wall  instant.Instant
		zone  *time.Location
		fits  [2]instant.Instant
		count int
	}
	for row, wall := range instants {
		if !wall.IsClockReading() {
			continue
		}
		if z.ofCell != nil {
			z.zone = z.ofCell[string(r.cell(row, z.column))]
		}
		if wall != last.wall || z.zone != last.zone {
			last.wall, last.zone = wall, z.zone
			last.fits, last.count = inZone(wall, z.zone)
		}
		switch instants[row] = last.fits[0]; last.count {
		case 0:
			return r.clockChangeError(s, row, z.zone, 0)
		case 2:
			repeated = append(repeated, repeatedTime{row, last.fits, z.zone})
		}
	}
	return r.passRepeatedHours(s, instants, repeated)
}

func (r *Table) clockChangeError(s *stamp, row int, zone *time.Location, count int) error {
	return r.cellError(row, s.columns[0], "as the clocks change in %s, that time occurs %d times; "+
		"give the fixed offset that the logger kept, such as +01:00 (%s)", zone, count, note.Zone)
}

// inZone reads a zoneless instant as the wall clock of a zone. It returns the moments that
// fit: none in the gap as clocks go forward, and two, the earlier first, as they go back.
func inZone(at instant.Instant, zone *time.Location) (fits [2]instant.Instant, count int) {
	const day = 24 * 3600
	for _, near := range [2]int64{at.Sec - day, at.Sec + day} {
		_, offset := time.Unix(near, 0).In(zone).Zone()
		moment := time.Unix(at.Sec-int64(offset), int64(at.Nsec)).In(zone)
		if _, actual := moment.Zone(); actual != offset {
			continue
		}
		if candidate, ok := instant.FromTime(moment); ok && (count == 0 || candidate.Sec != fits[0].Sec) {
			candidate.Form = at.Form & instant.Leap
			fits[count] = candidate
			count++
		}
	}
	return fits, count
}
