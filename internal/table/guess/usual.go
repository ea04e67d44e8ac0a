package guess

import (
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/check"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file gives the roles that need no guess: those of the options, and of the usual headers.

// applyOptions starts afresh, and gives the columns that the options name their roles. It returns those of the time.
func (a *attempt) applyOptions() (time []*column) {
	isMargin := false
	for _, c := range a.columns {
		c.role, c.isNamed, c.part = "", false, nil
		if c.source == "" && c.IsEmpty() {
			c.role, isMargin = mapping.Ignore, c.Position() > 1
		}
	}
	for _, named := range a.options.byRole() {
		for _, name := range a.splitLists(named.names) {
			columns := a.named(name, named.role == mapping.Ignore)
			if len(columns) == 0 || len(columns) > 1 && named.role != mapping.Ignore {
				a.refuse(a.sheet.Faultf("found %d columns named %s, expected one; the columns are %s", len(columns),
					syntax.Quote(name), syntax.QuoteAll(a.names())))
				continue
			}
			for _, c := range columns {
				if c.role != "" && c.role != named.role {
					a.refuse(c.HeaderFault("the options give the column %s two roles", syntax.Quote(name)))
				} else if c.role, c.isNamed = named.role, true; named.role == mapping.Time {
					time = append(time, c)
				}
			}
		}
	}
	// Sentences beyond the last blank column are notes in the margin.
	for i := len(a.columns) - 1; isMargin && a.guesses() && a.columns[i].source != ""; i-- {
		if c := a.columns[i]; c.role == "" &&
			c.mostly(func(cell []byte) bool { return isWord(cell) && len(lex.Words(string(cell))) > 2 }) {
			c.role = mapping.Feature
		}
	}
	return time
}

// splitLists cuts at its commas each name that is no column's. A loose match counts only if the parts
// are not all columns, so that "date,time" is not taken for "datetime".
func (t *survey) splitLists(lists []string) (names []string) {
	for _, list := range lists {
		parts := strings.Split(list, ",")
		lacksPart := slices.ContainsFunc(parts, func(part string) bool { return t.named(part, false) == nil })
		if slices.Contains(t.names(), list) || lacksPart && t.named(list, false) != nil {
			parts = []string{list}
		}
		names = append(names, parts...)
	}
	return names
}

// named prefers the exact name to one in another case, punctuation, or with a unit. Of columns that
// share a header, only the first keeps it as its name.
func (t *survey) named(name string, withNamesakes bool) []*column {
	word := lex.Plain(name)
	return tally.Best(t.columns, func(c *column) int {
		if c.Name() == name || c.IsOuter && c.Header == name || withNamesakes && name != "" && c.source == name {
			return 2
		}
		return tally.If(word != "" && (word == lex.Plain(c.Name()) || word == lex.Plain(c.h.Title)))
	})
}

// candidates returns the free columns whose headers are usual for a role. An empty one yields to any other.
func (t *survey) candidates(role mapping.Role) []*column {
	return t.best(func(c *column) int {
		if c.h.Role != role || role == mapping.Place && c.hasLearnt(check.NoPlace) || role == mapping.Value &&
			c.IsOuter ||
			(role == mapping.Property || role == mapping.Unit) && c.Has(sheet.Container) {
			return 0
		}
		// Any column with cells (3 or 4) beats an empty one (1 or 2), and then "station" beats "station_id".
		return (1+tally.If(!c.h.LastResort)+2*tally.If(!c.IsEmpty()))<<8 + c.nearness()
	})
}

// wants reports whether a role is open, given the ones that come before it.
func (t *survey) wants(role mapping.Role) bool {
	switch role {
	case mapping.Longitude, mapping.Latitude:
		return t.marked(heading.Location) == nil && !t.hasGeometry()
	case mapping.Place:
		return t.marked(heading.Location) == nil
	case mapping.Altitude:
		return t.one(mapping.Longitude) != nil
	case mapping.Value:
		return !t.options.Wide && t.marked(heading.Result) == nil
	case mapping.Property:
		return !t.options.Wide && t.marked(heading.Property) == nil
	}
	return t.isLong() && t.marked(heading.Property) == nil
}

var roleOptions = map[mapping.Role]note.Option{
	mapping.Longitude: note.Lon, mapping.Latitude: note.Lat, mapping.Place: note.PlaceColumn,
	mapping.Property: note.Property, mapping.Unit: note.Unit, mapping.Value: note.Value,
}

// recognise gives an open role to the column whose header is usual for it. Two such columns are an
// error, but for an altitude beside an elevation: one is of the sensor and one of the ground.
func (a *attempt) recognise(role mapping.Role) {
	if a.one(role) != nil || !a.wants(role) {
		return
	}
	columns := a.candidates(role)
	if len(columns) == 0 {
		return
	}
	isEmpty := columns[0].IsEmpty()
	if isEmpty && (role == mapping.Value || role == mapping.Property) && a.guesses() && a.freeNumbers() != nil {
		return // it must not make a wide table long
	}
	if len(columns) > 1 && role != mapping.Altitude && !isEmpty && !columns[0].IsOuter {
		a.refuse(columns[1].HeaderFault("the columns %s compete for the %s; choose (%s)", namesOf(columns), role,
			roleOptions[role]))
	}
	columns[0].role = role
}

// mapStations finds the columns of the location, and makes a feature of every other.
func (a *attempt) mapStations() {
	for _, role := range [...]mapping.Role{mapping.Time, mapping.Value, mapping.Property, mapping.Unit} {
		if a.one(role) != nil {
			a.refuse(sheet.Refusef("a list of stations has no time, property, unit or value column"))
		}
	}
	if places := a.candidates(mapping.Place); places != nil && a.one(mapping.Place) == nil && a.wants(mapping.Place) {
		places[0].role = mapping.Place // such a list often has both a code and a name
	}
	a.recognise(mapping.Longitude)
	a.recognise(mapping.Latitude)
	// Or a station would have nowhere to keep its altitude.
	if lon := a.one(mapping.Longitude); lon == nil || !lon.hasGaps() {
		a.recognise(mapping.Altitude)
	}
	a.guessLocation()
	for _, c := range a.having("") {
		c.role = mapping.Feature
	}
	a.checkRoles()
}

// checkRoles refuses roles that make no sense together, such as a longitude without a latitude. In the draft, the
// columns that have them are features.
func (a *attempt) checkRoles() {
	refuse := func(fault error, roles ...mapping.Role) {
		for _, c := range a.columns {
			if slices.Contains(roles, c.role) {
				// What is only around the rows need not be about them.
				if c.role = mapping.Feature; !c.IsOuter || c.isNamed {
					a.refuse(fault)
				}
			}
		}
	}
	lon, lat := a.one(mapping.Longitude), cmp.Or(a.one(mapping.Latitude), a.one(mapping.Altitude))
	long := cmp.Or(a.one(mapping.Property), a.one(mapping.Unit))
	switch {
	case lon != nil && a.one(mapping.Latitude) == nil:
		refuse(lon.HeaderFault("found a longitude but no latitude; name its column (%s), or keep this one as a "+
			"feature (%s)",
			note.Lat, note.Features), mapping.Longitude, mapping.Altitude)
	case lon == nil && lat != nil:
		refuse(lat.HeaderFault("found a latitude or altitude but no longitude; name its column (%s), or keep this "+
			"one as a feature (%s)",
			note.Lon, note.Features), mapping.Latitude, mapping.Altitude)
	}
	switch {
	case a.options.Wide && cmp.Or(a.one(mapping.Value), long) != nil:
		a.refuse(sheet.Refusef("a wide table has no property, unit or value column"))
	case !a.isLong() && long != nil:
		refuse(long.HeaderFault("found a property or unit column but no value column; name it (%s), or read the "+
			"table as wide (%s)",
			note.Value, note.Wide), mapping.Property, mapping.Unit)
	}
	for _, c := range a.columns {
		if c.IsGeometry && !c.isNamed {
			if c.role = mapping.Geometry; lon != nil || a.marked(heading.Location) != nil { // those take its place
				c.role = mapping.Feature
			}
		}
	}
}
