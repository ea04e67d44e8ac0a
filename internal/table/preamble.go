package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/note"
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

// claims are all that the statements say.
type claims struct {
	facts
	places, zones claim[string]
	lon, lat, alt claim[float64]
}

func (c *claims) add(s statement) {
	switch role := positionRole(s.key); {
	case namesMissing(s.key):
		c.missing = append(c.missing, missingCells(s)...)
	case shapeOf([]byte(s.value)) == shapeEmpty:
	case role == RoleAlt:
		number, unit := cutUnit([]byte(s.value + " "))
		metres, ok := looseNumber(string(number))
		c.alt.add(metres, rankOf(ok && isMetres(firstWord(string(unit))) && isMetres(firstWord(s.key.unit))))
	case role == RoleLon:
		degrees, ok := parseDegrees(s, role)
		c.lon.add(degrees, rankOf(ok && math.Abs(degrees) <= 360))
	case role == RoleLat:
		degrees, ok := parseDegrees(s, role)
		c.lat.add(degrees, rankOf(ok && math.Abs(degrees) <= 90))
	case zoneRank(s.key) > 0:
		if zone := statedZone(s.key, s.value); zone != nil {
			c.zones.add(zone.String(), zoneRank(s.key))
		}
	case len(s.key.words) > 1 && unitHeaderWords.has(s.key.lastWord(0)):
		c.units[strings.Join(s.key.words[:len(s.key.words)-1], "")] = s.value
	case len(s.key.words) <= 3 && !coordinatePattern().MatchString(s.value):
		c.places.add(s.value, placeRank(s.key))
	}
}

// readFacts also returns the names of the facts for which the file gives several values.
func (t *sheet) readFacts() (f facts, disputed []string) {
	c := claims{facts: facts{units: map[string]string{}}}
	t.eachStatement(c.add)
	if c.places.holds() {
		c.place = c.places.value
	}
	if c.lon.holds() && c.lat.holds() {
		if c.position = []float64{c.lon.value, c.lat.value}; c.alt.holds() {
			c.position = append(c.position, c.alt.value)
		}
	}
	if c.zones.holds() {
		c.zone = zoneNamed(c.zones.value)
	}
	for i, isDisputed := range [...]bool{c.places.isDisputed, c.lon.isDisputed || c.lat.isDisputed,
		c.zones.isDisputed} {
		if isDisputed {
			disputed = append(disputed, [...]string{"place", "position", "zone"}[i])
		}
	}
	return c.facts, disputed
}

func firstWord(text string) string { return cellAt(strings.Fields(text), 0) }

// looseNumber reads a number that stands alone, and so may have either decimal mark.
func looseNumber(text string) (float64, bool) {
	text = strings.Replace(strings.Replace(strings.TrimSpace(text), ",", ".", 1), "−", "-", 1)
	f, err := strconv.ParseFloat(text, 64)
	return f, err == nil && strings.Trim(text, "0123456789+-.") == ""
}

// degreesPattern matches 52.4, 110.75° W and 52°24'30"N.
var degreesPattern = lazyPattern(`^(?i)([NSEW])? ?([-+−]?\d+(?:[.,]\d+)?) ?(?:°|º|deg(?:rees)?)? ?` +
	`(?:(\d+(?:[.,]\d+)?) ?['′] ?(?:(\d+(?:[.,]\d+)?) ?(?:"|″|''))?)? ?(north|south|east|west|[NSEW])?$`)

func parseDegrees(s statement, role Role) (degrees float64, ok bool) {
	parts := degreesPattern().FindStringSubmatch(s.value)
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
	return degrees, true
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
		if isNumber && !isCode && f >= 0 && (f < 999 || !isNines(f)) ||
			!isNumber && shapeOf([]byte(cell)) != shapeEmpty {
			return nil
		}
	}
	return cells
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
			"(%s)", message, note.HeaderLine)
		fault.Line, fault.Column = first, 1
		return fault
	case rows > 1:
		r.notes.At(note.Place{Line: first}).Warnf("%s; they give no results", message)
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
	return len(cells) > 1 && cells[0] >= shapeDigits ||
		countFunc(cells, shape.isTyped) > 1 && slices.Contains(cells, shapeDate)
}
