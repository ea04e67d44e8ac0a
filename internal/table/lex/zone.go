package lex

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file reads the names of zones.

// offsetPattern matches UTC, GMT+2, UTC-03:30, UTC+5.5 and +0100.
var offsetPattern = LazyPattern(`(?i)(UTC|GMT)? ?([-+−]) ?(\d\d?)(?::?([0-5]\d)|[.,](5|75))?\b`)

// abbreviatedOffset knows the names that mean one thing in practice. CET, BST and IST do not: a file that
// says CET often keeps summer time too, and the others stand for several zones.
func abbreviatedOffset(name string) (minutes int, ok bool) {
	switch name = strings.ToLower(name); name {
	case "z", "ut", "utc", "gmt":
		return 0, true
	case "nst", "ndt":
		return -210 + 60*tally.If(name == "ndt"), true
	}
	for i, region := range [...]string{"a", "e", "c", "m", "p", "ak", "h"} {
		if rest, _ := strings.CutPrefix(name, region); rest != name && (rest == "st" || rest == "dt") {
			return 60 * (tally.If(rest == "dt") - 4 - i), true
		}
	}
	return 0, false
}

// FixedZone returns UTC, or a zone with a name such as +01:00.
func FixedZone(minutes int) *time.Location {
	if minutes == 0 {
		return time.UTC
	}
	sign, size := "+-"[tally.If(minutes < 0)], max(minutes, -minutes)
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

// ZoneNamed reads a whole text as a zone, or returns nil. Names such as Europe/Paris need the system's
// database of zones.
func ZoneNamed(text string) *time.Location {
	if minutes, ok := offsetNamed(text); ok {
		return FixedZone(minutes)
	}
	const areas Vocabulary = "Africa America Antarctica Asia Atlantic Australia Europe Indian Pacific Etc US Canada"
	if area, _, found := strings.Cut(text, "/"); found && areas.Has(area) {
		if zone, err := time.LoadLocation(text); err == nil {
			return zone
		}
	}
	return nil
}

// ZoneIn returns the one zone that a text mentions, as "Date Time, GMT-05:00" and "time_utc" do, or nil.
func ZoneIn(text string) *time.Location {
	_, unit := SplitUnit(text)
	if zone := ZoneNamed(unit); zone != nil {
		return zone
	}
	if parts := offsetPattern().FindStringSubmatch(text); parts != nil && parts[1] != "" {
		return ZoneNamed(parts[0])
	}
	var zone *time.Location
	for _, word := range Words(text) {
		if minutes, ok := abbreviatedOffset(word); ok && word != "z" {
			if zone != nil && zone.String() != FixedZone(minutes).String() {
				return nil
			}
			zone = FixedZone(minutes)
		}
	}
	if zone == nil {
		return ZoneNamed(text)
	}
	return zone
}

// StatedZone reads a text that is known to give a zone, so that a bare number counts too: of hours, unless the unit
// is "s" or "min". It returns nil if there is none.
func StatedZone(text, unit string) *time.Location {
	offset, isNumber := LooseNumber(text)
	switch {
	case !isNumber:
		return ZoneIn(text)
	case unit == "s":
		offset /= 60
	case unit == "min":
	case offset < -14 || offset > 14:
		return ZoneNamed(text)
	default:
		offset *= 60
	}
	if offset < -14*60 || offset > 14*60 || float64(int(offset)/15*15) != offset {
		return nil
	}
	return FixedZone(int(offset))
}
