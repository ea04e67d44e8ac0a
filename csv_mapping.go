package obsjson

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/obsjson/obsjson/internal/syntax"
)

// csvMapping says what each column is for.
type csvMapping struct {
	headers []csvHeader
	roles   []csvRole // of each column
	time    []int     // one column; date and clock; or year, month, day and on
}

// column returns the column that has a role, or -1.
func (m *csvMapping) column(role csvRole) int { return slices.Index(m.roles, role) }

func (m *csvMapping) columnsOf(role csvRole) (columns []int) {
	for i := range m.roles {
		if m.roles[i] == role {
			columns = append(columns, i)
		}
	}
	return columns
}

// marked returns the column of ObsJSON values for a defined member, or -1.
func (m *csvMapping) marked(key string) int {
	for i, h := range m.headers {
		if h.mark == markJSON && h.name == key && m.roles[i] != csvIgnored {
			return i
		}
	}
	return -1
}

func (o *CSVReadOptions) byRole() [csvMeasured][]string {
	one := func(name string) []string {
		return slices.DeleteFunc([]string{name}, func(s string) bool { return s == "" })
	}
	return [...][]string{
		csvTime: o.Time, csvLon: one(o.Lon), csvLat: one(o.Lat), csvAlt: one(o.Alt), csvPlace: one(o.Place),
		csvProperty: one(o.Property), csvUnit: one(o.Unit), csvValue: one(o.Value), csvIgnored: o.Ignore, csvFeature: o.Features,
	}
}

// namedColumns returns the columns that the options name, as plainWord has them.
func (o *CSVReadOptions) namedColumns() (words []string) {
	for _, names := range o.byRole() {
		for _, name := range names {
			words = append(words, plainWord(name))
		}
	}
	return words
}

func (r *csvReader) headerError(column int, format string, args ...any) error {
	return r.header.fault(column, faultAt(r.header.offset, format, args...))
}

// mapColumns gives every column its role, save those whose cells have to decide.
func (r *csvReader) mapColumns() error {
	r.headers, r.roles = make([]csvHeader, len(r.names)), make([]csvRole, len(r.names))
	for i, name := range r.names {
		if name == "" {
			if r.names[i] = "column_" + strconv.Itoa(i+1); r.isEmpty(i) {
				r.roles[i] = csvIgnored
			}
		}
		r.headers[i] = parseHeader(r.names[i])
	}
	if err := r.applyOptions(); err != nil {
		return err
	}
	seen := map[string]bool{}
	for i, name := range r.names {
		if seen[name] && r.roles[i] != csvIgnored {
			return r.headerError(i, "two columns are named %s; rename one, or drop both (CSVReadOptions.Ignore, --ignore)", syntax.Quote(name))
		}
		seen[name] = true
	}
	for _, role := range [...]csvRole{csvLon, csvLat, csvAlt, csvPlace, csvValue, csvProperty, csvUnit} {
		if err := r.recognise(role); err != nil {
			return err
		}
	}
	if err := r.recogniseTime(); err != nil {
		return err
	}
	return r.checkRoles()
}

func (r *csvReader) applyOptions() error {
	for role, names := range r.options.byRole() {
		for _, name := range names {
			columns := r.columnsNamed(name)
			if len(columns) == 0 || len(columns) > 1 && csvRole(role) != csvIgnored {
				return r.headerError(0, "found %d columns named %s, expected one; the columns are %s", len(columns), syntax.Quote(name), quoteAll(r.names))
			}
			for _, i := range columns {
				if r.roles[i] != csvNone && r.roles[i] != csvRole(role) {
					return r.headerError(i, "the options give the column %s two roles", syntax.Quote(name))
				}
				if r.roles[i] = csvRole(role); csvRole(role) == csvTime {
					r.time = append(r.time, i)
				}
			}
		}
	}
	return nil
}

// columnsNamed prefers the exact name to one in another case, punctuation, or with a unit.
func (r *csvReader) columnsNamed(name string) []int {
	var exact, similar []int
	for i, known := range r.names {
		if known == name {
			exact = append(exact, i)
		} else if word := plainWord(name); word != "" && (word == plainWord(known) || word == plainWord(r.headers[i].title)) {
			similar = append(similar, i)
		}
	}
	if exact != nil {
		return exact
	}
	return similar
}

// candidates returns the free columns whose headers are usual for a role.
func (r *csvReader) candidates(role csvRole) []int {
	var first, lastResort []int
	for i, h := range r.headers {
		switch {
		case h.role != role || r.roles[i] != csvNone:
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

func (r *csvReader) isLong() bool { return r.column(csvValue) >= 0 || r.marked(keyResult) >= 0 }

// wants reports whether a role is open, given the ones that come before it.
func (r *csvReader) wants(role csvRole) bool {
	switch role {
	case csvLon, csvLat, csvPlace:
		return r.marked(KeyLocation) < 0
	case csvAlt:
		return r.column(csvLon) >= 0
	case csvValue:
		return !r.options.Wide && r.marked(keyResult) < 0
	case csvProperty:
		return !r.options.Wide && r.marked(KeyProperty) < 0
	}
	return r.isLong() && r.marked(KeyProperty) < 0
}

func (r *csvReader) recognise(role csvRole) error {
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

func (r *csvReader) competition(role csvRole, columns []int) error {
	return r.headerError(columns[1], "the columns %s compete for the %s; choose (%s)",
		quoteAll(r.namesOf(columns)), csvRoles[role].name, csvRoles[role].option)
}

func (r *csvReader) namesOf(columns []int) []string {
	names := make([]string, len(columns))
	for i, column := range columns {
		names[i] = r.names[column]
	}
	return names
}

func (r *csvReader) recogniseTime() error {
	if len(r.time) > 0 || r.marked(KeyDatation) >= 0 {
		return nil
	}
	whole := r.candidates(csvTime)
	var parts []int
	for role := csvYear; role <= csvSecond && len(r.candidates(role)) == 1; role++ {
		parts = append(parts, r.candidates(role)[0])
	}
	if hours := r.candidates(csvHour); len(whole) == 1 && len(hours) == 1 && len(parts) < 3 && r.isDateOnly(whole[0]) {
		r.time = []int{whole[0], hours[0]}
	} else if len(whole) == 2 && r.isClock(whole[0]) && r.isDateOnly(whole[1]) {
		r.time = []int{whole[1], whole[0]}
	} else if r.time = whole; len(parts) >= 3 {
		r.time = append(r.time, parts...)
	}
	isPair := len(r.time) == 2 && (len(whole) == 1 || r.isDateOnly(r.time[0]) && r.isClock(r.time[1]))
	if len(whole) > 0 && len(r.time) > 1 && !isPair {
		return r.competition(csvTime, r.time)
	}
	for _, i := range r.time {
		r.roles[i] = csvTime
	}
	return nil
}

func (r *csvReader) isClock(column int) bool {
	if r.rows() == 0 {
		return true
	}
	cell := r.cell(0, column)
	return clockPattern.Match(cell) && (len(cell) <= 4 || bytes.IndexByte(cell, ':') >= 0)
}

func (r *csvReader) isDateOnly(column int) bool {
	return r.rows() == 0 || bytes.IndexByte(r.cell(0, column), ':') < 0 && !epochPattern.Match(r.cell(0, column))
}

func (r *csvReader) checkRoles() error {
	lon, lat := r.column(csvLon), r.column(csvLat)
	switch {
	case len(r.time) > int(csvSecond-csvYear)+1:
		return r.headerError(r.time[0], "a time has at most six columns: year, month, day, hour, minute and second")
	case lon >= 0 && lat < 0:
		return r.headerError(lon, "found a longitude but no latitude; name its column (%s), or keep this one as a feature (--feature)", csvRoles[csvLat].option)
	case lon < 0 && max(lat, r.column(csvAlt)) >= 0:
		return r.headerError(max(lat, r.column(csvAlt)), "found a latitude or altitude but no longitude; name its column (%s), or keep this one as a feature (--feature)",
			csvRoles[csvLon].option)
	case r.options.Wide && max(r.column(csvValue), r.column(csvProperty), r.column(csvUnit)) >= 0:
		return invalidf("a wide table has no property, unit or value column")
	case !r.isLong() && max(r.column(csvProperty), r.column(csvUnit)) >= 0:
		return r.headerError(max(r.column(csvProperty), r.column(csvUnit)),
			"found a property or unit column but no value column; name it (%s), or read the table as wide (CSVReadOptions.Wide, --wide)", csvRoles[csvValue].option)
	}
	return nil
}

// describe says in one line which mapping was chosen.
func (r *csvReader) describe() string {
	parts := []string{"wide table"}
	if r.isLong() {
		parts[0] = "long table"
	}
	list := func(name string, columns []int) {
		if len(columns) > 0 {
			parts = append(parts, fmt.Sprintf("%s: %s", name, quoteAll(r.namesOf(columns))))
		}
	}
	list(csvRoles[csvTime].name, r.time)
	for role := csvLon; role <= csvValue; role++ {
		list(csvRoles[role].name, r.columnsOf(role))
	}
	list("properties", r.columnsOf(csvMeasured))
	list("features", r.columnsOf(csvFeature))
	list("ignored", r.columnsOf(csvIgnored))
	return strings.Join(parts, "; ")
}
