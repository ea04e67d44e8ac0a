package table

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file takes from the lines around the rows what they say of the whole table.

// facts are what the preamble states.
type facts struct {
	place    string
	position []float64 // longitude, latitude and perhaps altitude
	zone     *time.Location
	missing  []string
	units    map[string]string // by the plainWord of a column's title
}

// statement is a key and its value, however the preamble spelt them.
type statement struct {
	key   heading
	value string
}

// claim collects the values given for one fact. Only those of the best rank count, and only if they agree.
type claim[T comparable] struct {
	value      T
	rank       int
	isDisputed bool
}

func (c *claim[T]) add(value T, rank int) {
	if rank > c.rank {
		*c = claim[T]{value: value, rank: rank}
	} else if rank > 0 && rank == c.rank && value != c.value {
		c.isDisputed = true
	}
}

func (c *claim[T]) holds() bool { return c.rank > 0 && !c.isDisputed }

// readFacts also returns the names of the facts for which the file gives several values.
func (t *sheet) readFacts() (f facts, disputed []string) {
	var place, zone claim[string]
	var lon, lat, alt claim[float64]
	f.units = map[string]string{}
	for _, s := range t.statements() {
		switch role := positionRole(s.key); {
		case shapeOf([]byte(s.value)) == shapeEmpty && !namesMissing(s.key):
		case role == RoleAlt:
			metres, unit := cutUnit([]byte(s.value + " "))
			if height, ok := looseNumber(string(metres)); ok && isMetres(firstWord(string(unit))) && isMetres(firstWord(s.key.unit)) {
				alt.add(height, 1)
			}
		case role != RoleNone:
			if degrees, ok := parseDegrees(s, role); ok {
				map[Role]*claim[float64]{RoleLon: &lon, RoleLat: &lat}[role].add(degrees, 1)
			}
		case zoneRank(s.key) > 0:
			if z := statedZone(s.key, s.value); z != nil {
				zone.add(z.String(), zoneRank(s.key))
			}
		case namesMissing(s.key):
			f.missing = append(f.missing, missingCells(s)...)
		case len(s.key.words) > 1 && unitHeaderWords.has(s.key.lastWord(0)):
			f.units[strings.Join(s.key.words[:len(s.key.words)-1], "")] = s.value
		case len(s.key.words) <= 3 && !coordinatePattern.MatchString(s.value):
			place.add(s.value, placeRank(s.key))
		}
	}
	if place.holds() {
		f.place = place.value
	}
	if lon.holds() && lat.holds() {
		if f.position = []float64{lon.value, lat.value}; alt.holds() {
			f.position = append(f.position, alt.value)
		}
	}
	if zone.holds() {
		f.zone = zoneNamed(zone.value)
	}
	for name, is := range map[string]bool{"place": place.isDisputed, "position": lon.isDisputed || lat.isDisputed,
		"zone": zone.isDisputed} {
		if is {
			disputed = append(disputed, name)
		}
	}
	slices.Sort(disputed)
	return f, disputed
}

func firstWord(text string) string { return cellAt(strings.Fields(text), 0) }

// looseNumber reads a number that stands alone, and so may have either decimal mark.
func looseNumber(text string) (float64, bool) {
	text = strings.NewReplacer(",", ".", "−", "-").Replace(strings.TrimSpace(text))
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil && strings.Trim(text, "0123456789+-.") == ""
}

var (
	// coordinatePattern finds a coordinate in prose, as in "Lat 51.761 Lon -1.262".
	coordinatePattern = regexp.MustCompile(`(?i)\b(lat|latitude|lon|long|longitude)\.?\s+([-+]?\d+\.\d+(?: ?°)?(?: ?[NSEW]\b)?)`)
	// degreesPattern matches 52.4, 110.75° W and 52°24'30"N.
	degreesPattern = regexp.MustCompile(`^(?i)([NSEW])? ?([-+−]?\d+(?:[.,]\d+)?) ?(?:°|º|deg(?:rees)?)? ?` +
		`(?:(\d+(?:[.,]\d+)?) ?['′] ?(?:(\d+(?:[.,]\d+)?) ?(?:"|″|''))?)? ?(north|south|east|west|[NSEW])?$`)
	// zonePattern finds a zone in prose, as in "All times are in UTC".
	zonePattern = regexp.MustCompile(`(?i)\b(?:times|timestamps)(?: are)?(?: given)? in ([^\s,;]*[^\s,;.])`)
)

func parseDegrees(s statement, role Role) (degrees float64, ok bool) {
	parts := degreesPattern.FindStringSubmatch(s.value)
	if parts == nil {
		return 0, false
	}
	degrees, _ = looseNumber(parts[2])
	minutes, _ := looseNumber(parts[3])
	seconds, _ := looseNumber(parts[4])
	degrees += math.Copysign(minutes/60+seconds/3600, degrees)
	s.key.role = role
	switch side := strings.ToLower(parts[1] + parts[5]); {
	case side != "" && (side[0] == 's' || side[0] == 'w'):
		degrees = -math.Abs(degrees)
	case side == "" && s.key.countsBackward():
		degrees = -degrees
	}
	return degrees, math.Abs(degrees) <= 90 || role == RoleLon && math.Abs(degrees) <= 360
}

func namesMissing(key heading) bool {
	word := plainWord(key.title)
	return strings.Contains(word, "missing") || vocabulary("nodata nodatavalue novalue fillvalue nanvalue").has(word)
}

// missingCells returns the cells that a statement declares missing. Under a key such as "missing values", a
// number may as well be a count, so only one that no count would be is taken.
func missingCells(s statement) []string {
	isCode := !strings.Contains(plainWord(s.key.title), "missing") ||
		vocabulary("value code indicator marker").has(s.key.lastWord(0)) && !numberWords.hasAny(s.key.words)
	cells := strings.Fields(strings.ReplaceAll(s.value, ", ", " "))
	for _, cell := range cells {
		f, isNumber := looseNumber(cell)
		if isNumber && !isCode && f >= 0 && (f < 999 || !isNines(f)) || !isNumber && shapeOf([]byte(cell)) != shapeEmpty {
			return nil
		}
	}
	return cells
}

// isFactKey reports whether a cell names something that the preamble may state.
func isFactKey(cell string) bool {
	key := parseHeader(cell)
	return positionRole(key) != RoleNone || zoneRank(key) > 0 || placeRank(key) > 0 || namesMissing(key)
}

// statements reads the preamble and the comments: "key: value", "key,value", and small tables.
func (t *sheet) statements() (all []statement) {
	add := func(key, value string) {
		all = append(all, statement{parseHeader(strings.Trim(key, " \t:\"")), strings.Trim(value, " \t\"")})
	}
	var columns []string // of a small table, while its rows last
	remarks := slices.DeleteFunc(slices.Concat(t.preamble, t.comments), func(r remark) bool {
		return r.line < t.header.line && r.line >= t.header.line-len(t.above) && needsRowsAbove(t.names)
	})
	for i, remark := range remarks {
		line := bytes.TrimSpace(remark.text[commentMark(remark.text):])
		for _, match := range coordinatePattern.FindAllSubmatch(line, -1) {
			add(string(match[1]), string(match[2]))
		}
		if match := zonePattern.FindSubmatch(line); match != nil {
			add("time zone", string(match[1]))
		}
		cells := t.remarkCells(line)
		if columns != nil && remark.line == remarks[i-1].line+1 && len(cells)*2 > len(columns) && len(cells) <= len(columns) {
			for k, cell := range cells {
				add(columns[k], cell)
			}
			continue
		}
		if columns = nil; isTableHead(cells) {
			columns = cells
			continue
		}
		pairsIn(cells, t.separator, add)
	}
	return all
}

// remarkCells cuts a line at the table's separator, or failing that at another.
func (t *sheet) remarkCells(line []byte) (cells []string) {
	var r record
	for _, d := range []dialect{t.dialect, {separator: '\t'}, {separator: ';'}, {separator: ','}} {
		if s := (scanner{dialect: d, text: line}); d.blanks == 0 && s.nextLoosely(&r, len(line)) {
			if cells = s.texts(&r); len(cells) > 1 || bytes.ContainsAny(line, ":=") {
				break
			}
		}
	}
	return cells
}

// isTableHead is true of a row of names among which, past the first, is that of a fact.
func isTableHead(cells []string) bool {
	return len(cells) > 1 && slices.ContainsFunc(cells[1:], isFactKey) && !slices.ContainsFunc(cells, func(cell string) bool {
		return shapeOf([]byte(cell)).isTyped() || strings.ContainsAny(cell, ":=")
	}) && (len(cells) > 2 || positionRole(parseHeader(cells[1])) != RoleNone || !isFactKey(cells[0])) ||
		len(cells) > 2 && isFactKey(cells[0]) && !slices.ContainsFunc(cells, func(cell string) bool { return shapeOf([]byte(cell)) != shapeWord }) &&
			countDistinct(cells) == len(cells)
}

// pairsIn finds the keys and values of one line. A value that follows a colon runs on over any separators.
func pairsIn(cells []string, separator byte, add func(key, value string)) {
	hasColon := func(cell string) bool { return strings.ContainsAny(cell, ":=") && !shapeOf([]byte(cell)).isTyped() }
	for i := 0; i < len(cells); i++ {
		key, value := cells[i], ""
		if at := keyEnd(key); at >= 0 && hasColon(key) {
			key, value = key[:at], strings.TrimSpace(key[at+1:])
		}
		end := i + 1
		for end < len(cells) && (!hasColon(cells[end]) && !isFactKey(cells[end]) || end == i+1 && value == "") {
			end++
		}
		rest := slices.DeleteFunc(slices.Clone(cells[i+1:end]), func(cell string) bool { return cell == "" })
		switch {
		case value != "" && len(rest) == 1 && allDigits(rest[0]):
			add(key, value+","+rest[0]) // a decimal comma
		case value != "":
			add(key, strings.Join(append([]string{value}, rest...), string(separator)+" "))
		case len(rest) == 2 && isUnit(rest[1]):
			add(key, rest[0]+" "+rest[1])
		default: // a value for each column, which may well differ
			for _, cell := range rest {
				add(key, cell)
			}
		}
		i = end - 1
	}
}

// keyEnd returns the first colon or equals sign that is not within brackets, or -1.
func keyEnd(cell string) int {
	depth := 0
	return strings.IndexFunc(cell, func(r rune) bool {
		depth += rankOf(r == '(' || r == '[') - rankOf(r == ')' || r == ']')
		return depth <= 0 && (r == ':' || r == '=')
	})
}

// checkPreamble looks for a second table among the lines above the header. A few such lines may be the
// history of a station, but many are data that would be lost from the rows.
func (r *Table) checkPreamble() error {
	const mostRows = 20
	rows, first, run := 0, 0, 0 // the longest run of such lines, and the one at hand
	for _, remark := range r.preamble {
		if run++; remark.line > r.header.line || !r.looksLikeRow(remark.text) {
			run = 0
		} else if run > rows {
			rows, first = run, remark.line-run+1
		}
	}
	message := fmt.Sprintf("%d lines from line %d on look like the rows of another table, above the header on line %d",
		rows, first, r.header.line)
	switch {
	case r.options.placesHeader():
	case rows > mostRows:
		fault := syntax.Faultf(syntax.ErrInvalid, -1, "%s; put each table in a file of its own, or choose the lower "+
			"(CSVReadOptions.HeaderLine, --header-line)", message)
		fault.Line, fault.Column = first, 1
		return fault
	case rows > 1:
		r.notef("%s; they give no results", message)
	}
	return nil
}

// looksLikeRow is true of a line that starts with a time, or has a date and another typed cell.
func (t *sheet) looksLikeRow(line []byte) bool {
	var r record
	s := scanner{dialect: t.dialect, text: line}
	if commentMark(line) > 0 || !s.nextLoosely(&r, len(line)) {
		return false
	}
	cells := s.shapesOf(&r)
	return len(cells) > 1 && cells[0] >= shapeDigits || countFunc(cells, shape.isTyped) > 1 && slices.Contains(cells, shapeDate)
}
