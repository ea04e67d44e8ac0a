package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// mapping says what each column is for.
type mapping struct {
	headers []heading
	roles   []Role // of each column
	time    timeSource
	times   *Times // if they were read to compare them with another source's
}

// column returns the column that has a role, or -1.
func (m *mapping) column(role Role) int { return slices.Index(m.roles, role) }

func (m *mapping) columnsOf(role Role) (columns []int) {
	for i := range m.roles {
		if m.roles[i] == role {
			columns = append(columns, i)
		}
	}
	return columns
}

// marked returns the column of ObsJSON values for a defined member, or -1.
func (m *mapping) marked(key string) int {
	for i, h := range m.headers {
		if h.mark == MarkJSON && h.name == key && m.roles[i] != RoleIgnored {
			return i
		}
	}
	return -1
}

// namedRole is the columns that the options give a role.
type namedRole struct {
	role  Role
	names []string
}

func (o *Options) byRole() []namedRole {
	one := func(name string) []string {
		return slices.DeleteFunc([]string{name}, func(s string) bool { return s == "" })
	}
	return []namedRole{
		{RoleTime, o.Time}, {RoleLon, one(o.Lon)}, {RoleLat, one(o.Lat)}, {RoleAlt, one(o.Alt)},
		{RolePlace, one(o.Place)},
		{RoleProperty, one(o.Property)}, {RoleUnit, one(o.Unit)}, {RoleValue, one(o.Value)},
		{RoleIgnored, o.Ignore}, {RoleFeature, o.Features},
	}
}

// namedColumns returns the columns that the options may name, as plainWord has them.
func (o *Options) namedColumns() (words []string) {
	for _, named := range o.byRole() {
		for _, list := range named.names {
			for _, name := range append(strings.Split(list, ","), list) {
				if word := plainWord(name); word != "" {
					words = append(words, word)
				}
			}
		}
	}
	return words
}

func (r *Table) headerError(column int, format string, args ...any) error {
	return r.atColumn(column, syntax.Faultf(syntax.ErrInvalid, -1, format, args...))
}

// mapColumns gives every column its role: by the options, then by the usual headers, and then by guesses.
func (r *Table) mapColumns() error {
	r.mapping = mapping{headers: r.headings(), roles: make([]Role, len(r.names))}
	for i := range r.names {
		if r.headers[i].source == "" && r.isEmpty(i) {
			r.roles[i] = RoleIgnored
		}
	}
	if err := r.applyOptions(); err != nil {
		return err
	}
	if r.options.AsStationList {
		return r.mapStations()
	}
	for _, role := range [...]Role{RoleLon, RoleLat, RoleAlt, RolePlace, RoleValue, RoleProperty} {
		if err := r.recognise(role); err != nil {
			return err
		}
	}
	sources := r.claimTimeSources()
	if r.guesses() {
		r.guessLocation()
		r.guessValue()
	}
	if err := r.recognise(RoleUnit); err != nil {
		return err
	}
	if r.guesses() {
		r.guessProperty()
	}
	if err := r.checkRoles(); err != nil {
		return err
	}
	r.sortLeftovers()
	if !r.IsLong() && r.column(RoleMeasured) < 0 && r.HasPositions() {
		for i := range sources { // in a list of stations, a date such as "opened" is one of their features
			if sources[i].rank < rankLastResort {
				sources[i].rank = rankGappy
			}
		}
	}
	return r.chooseTime(sources)
}

// mapStations finds the columns of the location, and makes a feature of every other.
func (r *Table) mapStations() error {
	if max(r.column(RoleTime), r.column(RoleValue), r.column(RoleProperty), r.column(RoleUnit)) >= 0 {
		return refusef("a list of stations has no time, property, unit or value column")
	}
	if places := r.candidates(RolePlace); places != nil && r.column(RolePlace) < 0 && r.wants(RolePlace) {
		r.roles[places[0]] = RolePlace // such a list often has both a code and a name
	}
	for _, role := range [...]Role{RoleLon, RoleLat, RoleAlt} {
		if lon := r.column(RoleLon); role == RoleAlt && lon >= 0 && r.hasGaps(lon) {
			break // a station without a position would have nowhere to keep its altitude
		}
		if err := r.recognise(role); err != nil {
			return err
		}
	}
	r.guessLocation()
	for _, column := range r.columnsOf(RoleNone) {
		r.roles[column] = RoleFeature
	}
	return r.checkRoles()
}

// applyOptions gives the columns that the options name their roles, before any is guessed.
func (r *Table) applyOptions() error {
	for _, named := range r.options.byRole() {
		for _, name := range r.splitLists(named.names) {
			columns := r.columnsNamed(name, named.role == RoleIgnored)
			if len(columns) == 0 || len(columns) > 1 && named.role != RoleIgnored {
				return r.headerError(0, "found %d columns named %s, expected one; the columns are %s", len(columns),
					syntax.Quote(name), syntax.QuoteAll(r.names))
			}
			for _, i := range columns {
				if r.roles[i] != RoleNone && r.roles[i] != named.role {
					return r.headerError(i, "the options give the column %s two roles", syntax.Quote(name))
				}
				if r.roles[i] = named.role; named.role == RoleTime {
					r.time.start.columns = append(r.time.start.columns, i)
				}
			}
		}
	}
	return nil
}

// splitLists cuts at its commas each name that is no column's. A loose match counts only if the parts
// are not all columns, so that "date,time" is not taken for "datetime".
func (r *Table) splitLists(lists []string) (names []string) {
	for _, list := range lists {
		parts := strings.Split(list, ",")
		lacksPart := slices.ContainsFunc(parts, func(part string) bool { return r.columnsNamed(part, false) == nil })
		if slices.Contains(r.names, list) || lacksPart && r.columnsNamed(list, false) != nil {
			parts = []string{list}
		}
		names = append(names, parts...)
	}
	return names
}

// columnsNamed prefers the exact name to one in another case, punctuation, or with a unit. Of columns that
// share a header, only the first keeps it as its name.
func (r *Table) columnsNamed(name string, withNamesakes bool) []int {
	var exact, similar []int
	word := plainWord(name)
	for i, known := range r.names {
		if h := &r.headers[i]; known == name || withNamesakes && name != "" && h.source == name {
			exact = append(exact, i)
		} else if word != "" && (word == plainWord(known) || word == plainWord(h.title)) {
			similar = append(similar, i)
		}
	}
	if exact != nil {
		return exact
	}
	return similar
}

// candidates returns the free columns whose headers are usual for a role. An empty one yields to any other.
func (r *Table) candidates(role Role) []int {
	return r.bestColumns(func(i int) int {
		h := &r.headers[i]
		if h.role != role {
			return 0
		}
		// Any column with cells (3 or 4) beats an empty one (1 or 2), and then "station" beats "station_id".
		return 1 + rankOf(!h.lastResort) + 2*rankOf(!r.isEmpty(i))
	})
}

// bestColumns returns the free columns that have the highest rank, if that is above 0.
func (r *Table) bestColumns(rankColumn func(column int) int) (best []int) {
	highest := 1
	for i, role := range r.roles {
		if role != RoleNone {
			continue
		}
		switch rank := rankColumn(i); {
		case rank > highest:
			best, highest = []int{i}, rank
		case rank == highest:
			best = append(best, i)
		}
	}
	return best
}

// distance says how far one column is from another. Of two that are as far, the one to the right is nearer.
func distance(from, to int) int { return max(2*(to-from), 2*(from-to)+1) }

// nearest returns the nearest free column that passes a test, or -1.
func (r *Table) nearest(from int, test func(column int) bool) int {
	return firstOf(r.bestColumns(func(i int) int { return rankOf(test(i)) * (2*len(r.roles) + 2 - distance(from, i)) }))
}

// firstOf returns -1 if there are no columns.
func firstOf(columns []int) int {
	if len(columns) == 0 {
		return -1
	}
	return columns[0]
}

// wants reports whether a role is open, given the ones that come before it.
func (r *Table) wants(role Role) bool {
	switch role {
	case RoleLon, RoleLat:
		return r.marked(jsonLocation) < 0 && !r.hasGeometry()
	case RolePlace:
		return r.marked(jsonLocation) < 0
	case RoleAlt:
		return r.column(RoleLon) >= 0
	case RoleValue:
		return !r.options.Wide && r.marked(jsonResult) < 0
	case RoleProperty:
		return !r.options.Wide && r.marked(jsonProperty) < 0
	}
	return r.IsLong() && r.marked(jsonProperty) < 0
}

// recognise gives an open role to the column whose header is usual for it. Two such columns are an
// error, but for an altitude beside an elevation: one is of the sensor and one of the ground.
func (r *Table) recognise(role Role) error {
	if r.column(role) >= 0 || !r.wants(role) {
		return nil
	}
	columns := r.candidates(role)
	if len(columns) == 0 {
		return nil
	}
	isEmpty := r.isEmpty(columns[0])
	if isEmpty && (role == RoleValue || role == RoleProperty) && r.guesses() && r.freeNumbers() != nil {
		return nil // it must not make a wide table long
	}
	if len(columns) > 1 && role != RoleAlt && !isEmpty {
		return r.headerError(columns[1], "the columns %s compete for the %s; choose (%s)",
			syntax.QuoteAll(r.namesOf(columns)), roleNames[role].name, roleNames[role].option)
	}
	r.roles[columns[0]] = role
	return nil
}

func (r *Table) namesOf(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = r.names[column]
	}
	return names
}

// checkRoles refuses roles that make no sense together, such as a longitude without a latitude.
func (r *Table) checkRoles() error {
	lon, lat := r.column(RoleLon), r.column(RoleLat)
	switch {
	case len(r.time.start.columns) > len(timeParts):
		return r.headerError(r.time.start.columns[0],
			"a time has at most six columns: year, month, day, hour, minute and second")
	case lon >= 0 && lat < 0:
		return r.headerError(lon,
			"found a longitude but no latitude; name its column (%s), or keep this one as a feature (%s)",
			note.Lat, note.Features)
	case lon < 0 && max(lat, r.column(RoleAlt)) >= 0:
		return r.headerError(max(lat, r.column(RoleAlt)),
			"found a latitude or altitude but no longitude; name its column (%s), or keep this one as a feature (%s)",
			note.Lon, note.Features)
	case r.options.Wide && max(r.column(RoleValue), r.column(RoleProperty), r.column(RoleUnit)) >= 0:
		return refusef("a wide table has no property, unit or value column")
	case !r.IsLong() && max(r.column(RoleProperty), r.column(RoleUnit)) >= 0:
		return r.headerError(max(r.column(RoleProperty), r.column(RoleUnit)),
			"found a property or unit column but no value column; name it (%s), or read the table as wide (%s)",
			note.Value, note.Wide)
	}
	return nil
}

// describe says in one line which mapping was chosen.
func (r *Table) describe() string {
	parts := []string{"wide table"}
	if r.IsLong() {
		parts[0] = "long table"
	}
	if r.header.line > 1 && len(r.header.cells) > 0 {
		parts = append(parts, fmt.Sprint("header: line ", r.header.line))
	}
	list := func(name string, columns []int) {
		if len(columns) > 0 {
			parts = append(parts, fmt.Sprintf("%s: %s", name, syntax.QuoteAll(r.namesOf(columns))))
		}
	}
	own := r.time.columns()
	list(roleNames[RoleTime].name, own)
	list("the same time", slices.DeleteFunc(r.columnsOf(RoleTime), func(i int) bool { return slices.Contains(own, i) }))
	for _, role := range [...]Role{RoleLon, RoleLat, RoleAlt, RolePlace, RoleProperty, RoleUnit, RoleValue} {
		list(roleNames[role].name, r.columnsOf(role))
	}
	list("properties", r.columnsOf(RoleMeasured))
	list("features", r.columnsOf(RoleFeature))
	list("ignored", r.columnsOf(RoleIgnored))
	return strings.Join(parts, "; ")
}

// looksLikeHeader tells a table that has no rows from a line of other text: some column is
// the time, a position or the value, and none holds an assignment or a sentence.
func (r *Table) looksLikeHeader() bool {
	if slices.ContainsFunc(r.headers, heading.isProse) {
		return false
	}
	return r.hasTime() || r.column(RoleLon) >= 0 || r.IsLong() || r.column(RolePlace) >= 0 && len(r.headers) > 1 ||
		slices.ContainsFunc(r.headers, func(h heading) bool { return h.mark != "" })
}
