package guess

import (
	"math"

	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file finds a place and a position that no usual header has claimed. A guess is never an error: where it is
// unsure, the columns stay what they would be without it.

func (t *survey) guessLocation() {
	if t.marked(heading.Location) != nil {
		return
	}
	places := t.best(func(c *column) int { return c.placeRank() })
	if places == nil && t.hasGeometry() { // a feature of GeoJSON is a place, so that its name needs no other word
		places = t.free(func(c *column) bool { return lex.Plain(c.Name()) == "name" && !c.IsEmpty() })
	}
	if places != nil && t.one(mapping.Place) == nil {
		places[0].role = mapping.Place
	}
	if t.hasGeometry() {
		return
	}
	lon, lat := t.coordinate(mapping.Longitude, 360), t.coordinate(mapping.Latitude, 90)
	if lon == nil || lat == nil || lon.profile().present != lat.profile().present {
		return
	}
	lon.role, lat.role = mapping.Longitude, mapping.Latitude
	if alt := t.coordinate(mapping.Altitude, math.MaxFloat64); alt != nil && lex.IsMetres(alt.h.Unit) &&
		!lon.hasGaps() {
		alt.role = mapping.Altitude
	}
	for _, step := range [...]int{1, -1, 2} { // 33.86,S,70.65,W; S,33.86,W,70.65; or 33.86,70.65,S,W
		if east, north := lon.beside(step), lat.beside(step); east.holdsSides("ew") && north.holdsSides("ns") {
			east.role, north.role = mapping.EastWest, mapping.NorthSouth
			return
		}
	}
}

// placeRank is that of the header, if the cells bear it out. Over numbers, a long header that merely ends in a word for
// a place, such as "cloud base above station", is that of a measurement.
func (c *column) placeRank() int {
	const mostWords = 2
	rank := c.h.PlaceRank()
	if rank == 0 || c.IsEmpty() || c.Has(sheet.Container) || !c.holdsIntegers() || c.hasLearnt(check.NoPlace) ||
		len(c.h.Words) > mostWords && heading.PlaceWords.Has(c.h.LastWord(0)) && !c.mostly(isWord) {
		return 0
	}
	return rank
}

// coordinate returns the column that has a role; or else the free one with the shortest header that suggests it and
// with numbers in range; or else the one whose cells, or those to its right, name its hemispheres; or nil.
func (t *survey) coordinate(role mapping.Role, most float64) *column {
	if c := t.one(role); c != nil {
		return c
	}
	sides := map[mapping.Role]string{mapping.Longitude: "ew", mapping.Latitude: "ns"}[role]
	return tally.At(t.best(func(c *column) int {
		isNamed := c.h.PositionRole() == role
		switch {
		case sides != "" && c.holdsDegrees(sides, isNamed):
			return 1 + 10*tally.If(isNamed)
		case !isNamed && (!c.beside(1).holdsSides(sides) || c.holdsIntegers() || c.h.Unit != ""),
			!c.holdsOnlyNumbersUpTo(most):
			return 0
		case isNamed:
			return 11 - len(c.h.Words) // "lat" scores 10, and "gps_lat" 9
		}
		return 1
	}), 0)
}

func (c *column) holdsOnlyNumbersUpTo(most float64) bool {
	return c.profile().present > 0 && c.profile().allNumbers() && !c.some(func(cell []byte) bool {
		number, isQuick := lex.QuickNumber(cell, '.')
		if !isQuick {
			number, _ = lex.LooseNumber(string(cell))
		}
		return math.Abs(number) > most && !c.table.missing.HasNumber(number)
	})
}

// holdsDegrees is true of cells such as 33°52'S, and under a header that names the axis also of 33.86S.
func (c *column) holdsDegrees(sides string, isNamed bool) bool {
	return c.mostly(func(cell []byte) bool {
		if len(cell) < 3 || lex.Side(cell[:1])+lex.Side(cell[len(cell)-1:]) == 0 {
			return false
		}
		d, rest, ok := lex.CutDegrees(string(cell))
		return ok && rest == "" && (d.Side == sides[0] || d.Side == sides[1]) &&
			(isNamed || lex.Decimals(cell) > 3 || cell[len(cell)-2] < '0' || cell[len(cell)-2] > '9')
	})
}

// holdsSides reports whether the column, which may be nil, is free and has only the given two hemispheres.
func (c *column) holdsSides(sides string) bool {
	return c != nil && c.role == "" && sides != "" && !c.IsEmpty() && !c.some(func(cell []byte) bool {
		side := lex.Side(cell)
		return len(cell) > 0 && side != sides[0] && side != sides[1]
	})
}
