package preamble

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file reads the value that was found for a fact. In a sentence, more words may follow it.

// Distinct returns what some texts give for a fact, each once. It leaves out those that give nothing.
func Distinct[T any](f *mapping.Fact, texts []string, read func(*mapping.Fact, string) (T, bool)) (values []T) {
	seen := map[string]bool{}
	for _, text := range texts {
		if value, ok := read(f, text); ok && !seen[fmt.Sprint(value)] {
			seen[fmt.Sprint(value)], values = true, append(values, value)
		}
	}
	return values
}

// Place reads a name.
func Place(f *mapping.Fact, text string) (string, bool) {
	return text, f.IsConstant() || lex.ShapeOf([]byte(text)) != lex.Empty
}

// Longitude reads degrees east.
func Longitude(f *mapping.Fact, text string) (float64, bool) { return degrees(f, text, 360) }

// Latitude reads degrees north.
func Latitude(f *mapping.Fact, text string) (float64, bool) { return degrees(f, text, 90) }

func degrees(f *mapping.Fact, text string, most float64) (float64, bool) {
	d, rest, ok := lex.CutDegrees(text)
	if d.Side == 0 && f.Scale != "" && f.Scale.Rat().Sign() < 0 {
		d.Value = -d.Value
	}
	return d.Value, ok && math.Abs(d.Value) <= most && (rest == "" || f.After != "")
}

// Altitude reads metres.
func Altitude(_ *mapping.Fact, text string) (float64, bool) {
	number, unit := lex.CutUnit([]byte(text + " "))
	metres, ok := lex.LooseNumber(string(number))
	return metres, ok && lex.IsMetres(strings.TrimSpace(string(unit)))
}

// Zone reads one. A constant may be any name that the system's database has.
func Zone(f *mapping.Fact, text string) (zone *time.Location, ok bool) {
	switch {
	case f.Location != nil:
		zone = f.Location
	case f.After != "":
		zone = lex.ZoneNamed(firstWord(text))
	case !f.IsConstant():
		zone = lex.StatedZone(text, f.Unit)
	case text != "":
		if zone = lex.ZoneNamed(text); zone == nil {
			zone, _ = time.LoadLocation(text) // nil with an error
		}
	}
	return zone, zone != nil
}

func firstWord(text string) string {
	return strings.Trim(strings.TrimRight(tally.At(strings.Fields(text), 0), ".,;"), `"'()`)
}

// Missing returns the cells that a text lists.
func Missing(f *mapping.Fact, text string) []string {
	switch {
	case f.IsConstant():
		return []string{text}
	case f.After != "":
		return []string{strings.Replace(firstWord(text), ",", ".", 1)}
	}
	return strings.Fields(strings.ReplaceAll(text, ", ", " "))
}

// Unit returns the unit that a legend has in brackets, or else the text, unless that is too long to be one.
func Unit(f *mapping.Fact, text string) (string, bool) {
	const longest = 40
	if f.IsConstant() {
		return text, true
	}
	if unit := lex.UnitIn(text); unit != "" && !lex.IsUnit(text) {
		return unit, true
	}
	return lex.WithoutBrackets(text), len(text) <= longest
}
