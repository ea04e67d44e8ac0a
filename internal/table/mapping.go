package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// mapping says what each column is for.
type mapping struct {
	headers []heading
	roles   []Role // of each column
	time    []int  // one column; date and clock; or year, month, day and on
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

// namedColumns returns the columns that the options name, as plainWord has them.
func (o *Options) namedColumns() (words []string) {
	for _, named := range o.byRole() {
		for _, name := range named.names {
			words = append(words, plainWord(name))
		}
	}
	return words
}

func (r *Table) headerError(column int, format string, args ...any) error {
	return r.header.fault(column, syntax.Faultf(syntax.ErrInvalid, r.header.offset, format, args...))
}

// mapColumns gives every column its role, save those whose cells have to decide.
func (r *Table) mapColumns() error {
	r.headers, r.roles = make([]heading, len(r.names)), make([]Role, len(r.names))
	for i, name := range r.names {
		if name == "" {
			if r.names[i] = "column_" + strconv.Itoa(i+1); r.isEmpty(i) {
				r.roles[i] = RoleIgnored
			}
		}
		r.headers[i] = parseHeader(r.names[i])
	}
	if err := r.applyOptions(); err != nil {
		return err
	}
	seen := map[string]bool{}
	for i, name := range r.names {
		if seen[name] && r.roles[i] != RoleIgnored {
			return r.headerError(i,
				"two columns are named %s; rename one, or drop both (CSVReadOptions.Ignore, --ignore)",
				syntax.Quote(name))
		}
		seen[name] = true
	}
	for _, role := range [...]Role{RoleLon, RoleLat, RoleAlt, RolePlace, RoleValue, RoleProperty, RoleUnit} {
		if err := r.recognise(role); err != nil {
			return err
		}
	}
	if err := r.recogniseTime(); err != nil {
		return err
	}
	return r.checkRoles()
}

// applyOptions gives the columns that the options name their roles, before any is guessed.
func (r *Table) applyOptions() error {
	for _, named := range r.options.byRole() {
		for _, name := range named.names {
			columns := r.columnsNamed(name)
			if len(columns) == 0 || len(columns) > 1 && named.role != RoleIgnored {
				return r.headerError(0, "found %d columns named %s, expected one; the columns are %s", len(columns),
					syntax.Quote(name), syntax.QuoteAll(r.names))
			}
			for _, i := range columns {
				if r.roles[i] != RoleNone && r.roles[i] != named.role {
					return r.headerError(i, "the options give the column %s two roles", syntax.Quote(name))
				}
				if r.roles[i] = named.role; named.role == RoleTime {
					r.time = append(r.time, i)
				}
			}
		}
	}
	return nil
}

// columnsNamed prefers the exact name to one in another case, punctuation, or with a unit.
func (r *Table) columnsNamed(name string) []int {
	var exact, similar []int
	word := plainWord(name)
	for i, known := range r.names {
		if known == name {
			exact = append(exact, i)
		} else if word != "" && (word == plainWord(known) || word == plainWord(r.headers[i].title)) {
			similar = append(similar, i)
		}
	}
	if exact != nil {
		return exact
	}
	return similar
}

// candidates returns the free columns whose headers are usual for a role.
func (r *Table) candidates(role Role) []int {
	var first, lastResort []int
	for i, h := range r.headers {
		switch {
		case h.role != role || r.roles[i] != RoleNone:
		case h.lastResort:
			lastResort = append(lastResort, i)
		default:
			first = append(first, i)
		}
	}
	if first != nil {
		return first
	}
	return lastResort
}

// wants reports whether a role is open, given the ones that come before it.
func (r *Table) wants(role Role) bool {
	switch role {
	case RoleLon, RoleLat, RolePlace:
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
// error.
func (r *Table) recognise(role Role) error {
	if r.column(role) >= 0 || !r.wants(role) {
		return nil
	}
	columns := r.candidates(role)
	if len(columns) > 1 {
		return r.competition(role, columns)
	}
	for _, i := range columns {
		r.roles[i] = role
	}
	return nil
}

func (r *Table) competition(role Role, columns []int) error {
	return r.headerError(columns[1], "the columns %s compete for the %s; choose (%s)",
		syntax.QuoteAll(r.namesOf(columns)), roleNames[role].name, roleNames[role].option)
}

func (r *Table) namesOf(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = r.names[column]
	}
	return names
}

// recogniseTime finds the time in one column, in a date beside a clock or an hour, or in a year, a
// month, a day and what follows them. Any other mix of time columns is an error.
func (r *Table) recogniseTime() error {
	if len(r.time) > 0 || r.marked(jsonDatation) >= 0 {
		return nil
	}
	whole := r.candidates(RoleTime)
	var parts []int
	for _, role := range timeParts {
		columns := r.candidates(role)
		if len(columns) != 1 {
			break
		}
		parts = append(parts, columns[0])
	}
	const partsOfADate = 3
	switch hours := r.candidates(roleHour); {
	case len(whole) == 1 && len(hours) == 1 && len(parts) < partsOfADate && r.isDateOnly(whole[0]):
		r.time = []int{whole[0], hours[0]}
	case len(whole) == 2 && r.isClock(whole[0]) && r.isDateOnly(whole[1]):
		r.time = []int{whole[1], whole[0]}
	case len(parts) >= partsOfADate:
		r.time = slices.Concat(whole, parts)
	default:
		r.time = whole
	}
	isPair := len(r.time) == 2 && (len(whole) == 1 || r.isDateOnly(r.time[0]) && r.isClock(r.time[1]))
	if len(whole) > 0 && len(r.time) > 1 && !isPair {
		return r.competition(RoleTime, r.time)
	}
	for _, i := range r.time {
		r.roles[i] = RoleTime
	}
	return nil
}

// isClock judges by the first row whether a column is a time of day, such as 8:15 or 0815.
func (r *Table) isClock(column int) bool {
	if r.Rows() == 0 {
		return true
	}
	cell := r.cell(0, column)
	return clockPattern.Match(cell) && (len(cell) <= 4 || bytes.IndexByte(cell, ':') >= 0)
}

// isDateOnly judges by the first row whether a column lacks a time of day.
func (r *Table) isDateOnly(column int) bool {
	return r.Rows() == 0 || bytes.IndexByte(r.cell(0, column), ':') < 0 && !epochPattern.Match(r.cell(0, column))
}

// checkRoles refuses roles that make no sense together, such as a longitude without a latitude.
func (r *Table) checkRoles() error {
	lon, lat := r.column(RoleLon), r.column(RoleLat)
	switch {
	case len(r.time) > len(timeParts):
		return r.headerError(r.time[0], "a time has at most six columns: year, month, day, hour, minute and second")
	case lon >= 0 && lat < 0:
		return r.headerError(lon,
			"found a longitude but no latitude; name its column (%s), or keep this one as a feature (--feature)",
			roleNames[RoleLat].option)
	case lon < 0 && max(lat, r.column(RoleAlt)) >= 0:
		return r.headerError(max(lat, r.column(RoleAlt)),
			"found a latitude or altitude but no longitude; name its column (%s), or keep this one as a feature "+
				"(--feature)",
			roleNames[RoleLon].option)
	case r.options.Wide && max(r.column(RoleValue), r.column(RoleProperty), r.column(RoleUnit)) >= 0:
		return refusef("a wide table has no property, unit or value column")
	case !r.IsLong() && max(r.column(RoleProperty), r.column(RoleUnit)) >= 0:
		return r.headerError(max(r.column(RoleProperty), r.column(RoleUnit)),
			"found a property or unit column but no value column; name it (%s), or read the table as wide "+
				"(CSVReadOptions.Wide, --wide)", roleNames[RoleValue].option)
	}
	return nil
}

// describe says in one line which mapping was chosen.
func (r *Table) describe() string {
	parts := []string{"wide table"}
	if r.IsLong() {
		parts[0] = "long table"
	}
	list := func(name string, columns []int) {
		if len(columns) > 0 {
			parts = append(parts, fmt.Sprintf("%s: %s", name, syntax.QuoteAll(r.namesOf(columns))))
		}
	}
	list(roleNames[RoleTime].name, r.time)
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
	const mostWords = 5
	for _, h := range r.headers {
		if h.mark == "" && (strings.Contains(h.title, "=") || len(strings.Fields(h.title)) > mostWords) {
			return false
		}
	}
	return len(r.time) > 0 || r.column(RoleLon) >= 0 || r.IsLong() || r.column(RolePlace) >= 0 && len(r.headers) > 1 ||
		slices.ContainsFunc(r.headers, func(h heading) bool { return h.mark != "" })
}

// sortLeftovers makes each column without a role a property or a feature.
func (r *Table) sortLeftovers() {
	isWide := !r.IsLong()
	for i, h := range r.headers {
		if r.roles[i] != RoleNone {
			continue
		}
		r.roles[i] = RoleFeature
		if h.mark == MarkJSON && h.name == jsonResult && r.column(RoleValue) < 0 {
			r.roles[i] = RoleValue
		}
		if isWide && r.holdsMeasurements(i) {
			r.roles[i] = RoleMeasured
		}
	}
}

// holdsMeasurements reports whether a column of a wide table is a property. Numbers alone do
// not make it one: an identifier, a part of a date and a column without a header are features.
func (r *Table) holdsMeasurements(at int) bool {
	h := r.headers[at]
	if h.mark != "" {
		return h.mark == MarkSparse || h.mark == MarkProperty
	}
	hasHeader := at < len(r.header.cells) && len(r.bytes(r.header.cells[at])) > 0
	if !hasHeader || slices.Contains(timeParts[:], h.role) || namesIdentifier(h.title) {
		return false
	}
	p := r.profile(at)
	return p.mostlyNumbers() && !p.identifier
}
