package guess

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/preamble"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file finds which keys in the lines around the rows say something of the whole table.

// facts are what the preamble states.
type facts struct {
	place, lon, lat, alt, zone claim
	missing                    []mapping.Fact
	missingCells               []string
	units                      map[string]claim // by the lex.Plain of a column's name, or by "" for the only column
	// doubtfulZone is a line that speaks of a zone, but perhaps not as that of the times.
	doubtfulZone string
}

// claim collects the values given for one fact. Only those of the best rank count, and only if they agree.
type claim struct {
	fact       *mapping.Fact // nil if there is none, or it is disputed
	text       string
	rank       int
	isDisputed bool
}

func addClaim[T any](c *claim, lines *preamble.Lines, fact *mapping.Fact, rank int,
	read func(*mapping.Fact, string) (T, bool)) {
	for _, value := range preamble.Distinct(fact, lines.Find(fact), read) {
		if text := fmt.Sprint(value); rank > c.rank {
			*c = claim{fact: fact, text: text, rank: rank}
		} else if rank == c.rank && text != c.text {
			c.fact, c.isDisputed = nil, true
		}
	}
}

// disputed names the facts for which the file gives several values.
func (f *facts) disputed() (names []string) {
	for i, isDisputed := range [...]bool{f.place.isDisputed, f.lon.isDisputed || f.lat.isDisputed, f.zone.isDisputed} {
		if isDisputed {
			names = append(names, [...]string{"place", "position", "zone"}[i])
		}
	}
	return names
}

// factFinder goes through the lines.
type factFinder struct {
	facts
	lines       *preamble.Lines
	tried       map[mapping.Fact]bool
	sentences   int  // the facts that were sought in every line
	isBelowRows bool // of the line at hand
}

func readFacts(s *sheet.Sheet, file *mapping.File) facts {
	f := factFinder{facts: facts{units: map[string]claim{}}, lines: preamble.Of(s.Separator, s.Preamble, s.Comments),
		tried: map[mapping.Fact]bool{}}
	for i := 0; i < len(f.lines.All); i++ {
		line := f.lines.All[i]
		if slices.Contains(file.MoreHeaderLines, line.Number) || line.Number == file.UnitsLine {
			continue
		}
		f.isBelowRows = i >= len(s.Preamble)
		if f.readSentence(line.Text); isTableHead(line.Cells) {
			for _, cell := range line.Cells {
				f.readKey(cell, mapping.Fact{Below: cell})
			}
			i += f.lines.RowsBelow(i)
			continue
		}
		isValue := false
		for _, cell := range line.Cells {
			if key, value := preamble.SplitKey(cell); cell != "" && (!isValue || preamble.HasKey(cell)) {
				f.readKey(key, mapping.Fact{Key: key})
				isValue = value == ""
			} else if cell != "" {
				isValue = false
			}
		}
	}
	return f.facts
}

// isNew reports whether a fact is still to be tried. One in a sentence costs a search of all lines, so they are
// limited.
func (f *factFinder) isNew(fact mapping.Fact) bool {
	const mostSentences = 200
	if fact.IsConstant() || f.tried[fact] || fact.After != "" && f.sentences == mostSentences {
		return false
	}
	f.tried[fact], f.sentences = true, f.sentences+tally.If(fact.After != "")
	return true
}

func (f *factFinder) readKey(name string, fact mapping.Fact) {
	if !f.isNew(fact) {
		return
	}
	key := heading.Unmarked(name)
	names, isCode := key.NamesMissing()
	switch role := key.PositionRole(); {
	case names:
		f.addMissing(fact, isCode)
	case role == mapping.Altitude:
		addClaim(&f.alt, f.lines, &fact, tally.If(lex.IsMetres(key.Unit)), preamble.Altitude)
	case role != "":
		if key.CountsBackward(role) {
			fact.Scale = "-1"
		}
		if role == mapping.Longitude {
			addClaim(&f.lon, f.lines, &fact, 1, preamble.Longitude)
		} else {
			addClaim(&f.lat, f.lines, &fact, 1, preamble.Latitude)
		}
	case key.ZoneRank() > 0:
		fact.Unit = key.ZoneUnit()
		addClaim(&f.zone, f.lines, &fact, 1+key.ZoneRank(), preamble.Zone)
	case key.NamesUnit() && len(key.Words) > 1 && heading.UnitHeaderWords.Has(key.LastWord(0)) && key.Role == "":
		f.addUnit(strings.Join(key.Words[:len(key.Words)-1], ""), fact, true)
	case key.NamesUnit():
		f.addUnit("", fact, true)
	case len(key.Words) <= 3 && key.PlaceRank() > 0:
		if !slices.ContainsFunc(f.lines.Find(&fact), coordinatePattern().MatchString) {
			// "Station" outranks "Next downstream station".
			addClaim(&f.place, f.lines, &fact, 2*key.PlaceRank()+tally.If(len(key.Words) == 1), preamble.Place)
		}
	case lex.Plain(name) != "" && fact.Below == "":
		f.addUnit(lex.Plain(name), fact, false)
	}
}

// addUnit takes the unit of a column. In a legend, where the key does not say that it gives one, it must be in
// brackets.
func (f *factFinder) addUnit(column string, fact mapping.Fact, isAnnounced bool) {
	own := f.units[column]
	addClaim(&own, f.lines, &fact, 1+tally.If(isAnnounced), func(fact *mapping.Fact, text string) (string, bool) {
		unit, ok := preamble.Unit(fact, text)
		return unit, ok && lex.ShapeOf([]byte(unit)) != lex.Empty && (isAnnounced || lex.UnitIn(text) != "")
	})
	if own.fact != nil && len(preamble.Distinct(own.fact, f.lines.Find(own.fact), preamble.Unit)) > 1 {
		own.fact = nil // the key has other uses too
	}
	if own.fact != nil && f.isBelowRows { // whoever reads a long file in batches needs it before then
		own.fact = mapping.Constant(own.text)
	}
	if f.units[column] = own; own.fact == nil {
		delete(f.units, column)
	}
}

// addMissing takes the cells that a key declares missing. Under one such as "missing values", a number may as well be a
// count, so only one that no count would be is taken.
func (f *factFinder) addMissing(fact mapping.Fact, isCode bool) {
	var cells []string
	for _, text := range f.lines.Find(&fact) {
		cells = append(cells, preamble.Missing(&fact, text)...)
	}
	for _, cell := range cells {
		number, isNumber := lex.LooseNumber(cell)
		if isNumber && !isCode && number >= 0 && (number < 999 || !lex.IsNines(number)) || !isNumber &&
			lex.ShapeOf([]byte(cell)) != lex.Empty {
			return
		}
	}
	if slices.ContainsFunc(cells, func(cell string) bool { return !slices.Contains(f.missingCells, cell) }) {
		f.missing, f.missingCells = append(f.missing, fact), append(f.missingCells, cells...)
	}
}

var (
	// coordinatePattern finds a coordinate in prose, as in "Lat 51.761 Lon -1.262".
	coordinatePattern = lex.LazyPattern(`(?i)\b(lat|latitude|lon|long|longitude)\.?\s+[-+]?\d+\.\d`)
	// codePattern finds the only number of a sentence, after some words.
	codePattern = lex.LazyPattern(`^([^\d:=]*\pL[^\d:=]*?)[\s:=]*["'(]?(-?\d+(?:[.,]\d+)?)\b\D*$`)
	// zonePattern finds a zone in a sentence that has no other number.
	zonePattern = lex.LazyPattern(
		`^(\D*?)\(?\b((?:UTC|GMT|[ECMP][SD]T)\b(?:[-+]\d[\d:.]*\b)?|[A-Z][a-z]+/[A-Z]\w+)\D*$`)
	// legendPattern finds a name before its description, with no colon between them.
	legendPattern = lex.LazyPattern(`^(\S+)(?:\s\s+|\t| - )\S.*[)\]]$`)
)

// readSentence takes a position, a missing value, a zone or a unit from a line that has no key for it.
func (f *factFinder) readSentence(line string) {
	for _, match := range coordinatePattern().FindAllStringSubmatch(line, -1) {
		f.readKey(match[1], mapping.Fact{After: match[1]})
	}
	if match := legendPattern().FindStringSubmatch(line); match != nil && !preamble.HasKey(line) &&
		f.isNew(mapping.Fact{After: match[1]}) {
		f.addUnit(lex.Plain(match[1]), mapping.Fact{After: match[1]}, false)
	}
	if match := codePattern().FindStringSubmatch(line); match != nil && !preamble.HasKey(line) &&
		len(lex.Words(match[1])) > 1 {
		// In any language, a sentence has no other use for -999.
		number, _ := lex.LooseNumber(match[2])
		names, _ := heading.Unmarked(line).NamesMissing()
		if fact := (mapping.Fact{After: strings.TrimSpace(match[1])}); (names || number <= -999 &&
			lex.IsNines(number) && !strings.ContainsAny(match[1], lex.Separators[1:])) && f.isNew(fact) {
			f.addMissing(fact, false)
		}
	}
	if match := zonePattern().FindStringSubmatch(line); match != nil && lex.ZoneNamed(match[2]) != nil {
		const mostWords = 9
		before, words := strings.TrimRight(match[1], " (:="), lex.Words(line)
		if len(words) > mostWords || lex.Vocabulary("not local lst").HasAny(words) ||
			strings.ContainsAny(match[1], lex.Separators) ||
			preamble.HasKey(match[1]) && !heading.Unmarked(match[1]).NamesTime() {
			f.doubtfulZone = cmp.Or(f.doubtfulZone, line)
		} else if fact := (mapping.Fact{After: before}); before == "" {
			addClaim(&f.zone, f.lines, mapping.Constant(match[2]), 1, preamble.Zone)
		} else if f.isNew(fact) {
			addClaim(&f.zone, f.lines, &fact, 1, preamble.Zone)
		}
	}
}

// isFactKey reports whether a cell names something that the preamble may state.
func isFactKey(cell string) bool {
	key := heading.Unmarked(cell)
	names, _ := key.NamesMissing()
	return key.PositionRole() != "" || key.ZoneRank() > 0 || key.PlaceRank() > 0 || names
}

// isTableHead reports whether a line names the columns of a small table, as "Station,Lat,Lon" does and
// "Station,Hill Site" does not.
func isTableHead(cells []string) bool {
	isName := func(cell string) bool { return !lex.ShapeOf([]byte(cell)).IsTyped() && !preamble.HasKey(cell) }
	switch keys := tally.Count(cells, isFactKey); {
	case keys == 0 || len(cells) < 2 || tally.Count(cells, isName) < len(cells):
		return false
	case len(cells) == 2:
		return heading.Unmarked(cells[1]).PositionRole() != ""
	default: // "location,Basel,Basel" has a value for each column of the rows
		return keys > 1 || layout.CountDistinct(cells) == len(cells)
	}
}
