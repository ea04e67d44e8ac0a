package mapping

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"unicode/utf8"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file refuses a mapping whose parts make no sense together, or of which a part would have no effect.

// problem returns what is wrong, or "", and the position of the column that it is about, or -1.
func (m *Mapping) problem() (column int, message string) {
	if message := cmp.Or(m.File.problem(), m.Records.problem(), m.factsProblem()); message != "" {
		return -1, message
	}
	type slot struct {
		role      Role
		end       bool
		set, part int
	}
	taken := map[slot]bool{}
	for i := range m.Columns {
		c := &m.Columns[i]
		if message := c.problem(); message != "" {
			return i, fmt.Sprintf("the column %s %s", syntax.Quote(c.Header), message)
		}
		_, part := c.Part()
		own := slot{c.Role, c.End, c.SameTime, part}
		if taken[own] && c.Role != Measurement && c.Role != Feature && c.Role != Ignore {
			return i, fmt.Sprintf("the column %s is the second with the role %q", syntax.Quote(c.Header), c.Role)
		}
		taken[own] = true
	}
	for _, check := range []func() string{m.resultsProblem, m.locationProblem, m.timeProblem} {
		if message := check(); message != "" {
			return -1, message
		}
	}
	return -1, ""
}

// factsProblem checks the facts that name a column.
func (m *Mapping) factsProblem() string {
	headers, others := map[string]bool{}, []*Fact{m.Place, m.Longitude, m.Latitude, m.Altitude}
	for i := range m.Missing {
		others = append(others, &m.Missing[i])
	}
	for _, c := range m.Columns {
		if headers[c.Header], others = true, append(others, c.Zone); c.Role != Measurement && c.Role != Ignore {
			others = append(others, c.Unit)
		}
	}
	if slices.ContainsFunc(others, func(f *Fact) bool { return f != nil && f.Column != "" }) {
		return `only the unit of a measurement can be a "column"; give any other column its role`
	}
	for _, c := range m.Having(Measurement) {
		if c.Unit != nil && c.Unit.Column != "" && !headers[c.Unit.Column] {
			return fmt.Sprintf("the unit of %s is in %s, which is not among the columns", syntax.Quote(c.Header),
				syntax.Quote(c.Unit.Column))
		}
	}
	return ""
}

func (f *File) problem() string {
	switch {
	case f == nil:
	case !f.Separator.IsValid():
		return fmt.Sprintf("found the separator %s, expected one ASCII character, %q, %q or %q",
			syntax.Quote(string(f.Separator)), Spaces, SpacesNotBeforeClock, TwoSpaces)
	case f.HeaderLine == 0 && (f.MoreHeaderLines != nil || f.SkipLines != nil || f.HeaderMark != "" || f.NoComments):
		return `the file has lines that go with a header, but no "headerLine"`
	case slices.Contains(slices.Concat(f.MoreHeaderLines, f.SkipLines), 0):
		return "lines are counted from 1"
	}
	return ""
}

// IsValid is false of a quote and a line end.
func (s Separator) IsValid() bool {
	return len(s) == 1 && s[0] < utf8.RuneSelf && s != `"` && s != "\r" && s != "\n" && s != "\x00" ||
		s == Spaces || s == SpacesNotBeforeClock || s == TwoSpaces
}

func (c *Column) problem() string {
	is := func(roles ...Role) bool { return slices.Contains(roles, c.Role) }
	isResult, part := is(Value, Measurement), 0
	isNumeric := isResult && c.Type == "" || (isResult || is(Feature)) && c.Type == TypeNumber ||
		is(Longitude, Latitude, Altitude)
	for _, set := range []*int{c.Month, c.Day, c.Hour} {
		if set != nil {
			part++
		}
	}
	for _, use := range []struct {
		key            string
		isSet, applies bool
	}{
		{"name", c.Name != nil, isResult || is(Feature)}, {"unit", c.Unit != nil, isResult || is(Zone)},
		{"scale", c.Scale != "", isNumeric}, {"offset", c.Offset != "", isNumeric},
		{"layout", c.Layout != "", is(Time, Year, Clock, Hour)}, {"zone", c.Zone != nil, is(Time, Year)},
		{"end", c.End, c.Role.IsOfTime()}, {"sameTime", c.SameTime > 0, c.Role.IsOfTime()},
		{"month, day or hour", part > 0, is(Value) && part == 1}, {"type", c.Type != "", isResult || is(Feature)},
		{"decimal", c.Decimal != "", isNumeric}, {"suffix", c.Suffix != "", isNumeric || is(Clock)},
		{"sparse", c.Sparse, is(Measurement)}, {"property", c.Property != "", is(Measurement)},
	} {
		// What is left over from another role does no harm on a column that is dropped.
		if use.isSet && !use.applies && !is(Ignore) {
			return fmt.Sprintf("has the role %q%s, to which %q does not apply", c.Role, c.typeRemark(), use.key)
		}
	}
	switch {
	case c.Role == "":
		return `has no "role"`
	case c.Scale != "" && c.Scale.Rat().Sign() == 0:
		return "has a scale of 0"
	case is(Clock, Hour) && c.Layout != "" && !slices.Contains(clockLayouts, c.Layout):
		return fmt.Sprintf("has the layout %s, expected one of %s", syntax.Quote(c.Layout),
			syntax.QuoteAll(clockLayouts))
	}
	return ""
}

func (c *Column) typeRemark() string {
	if c.Type == "" && c.Role != Feature {
		return ""
	}
	return fmt.Sprintf(" and the type %q", c.Type)
}

func (m *Mapping) resultsProblem() string {
	values := m.Having(Value)
	for _, c := range values {
		own, _ := c.Part()
		if first, _ := values[0].Part(); own != first {
			return `several columns may have the role "value" only if each has a "month", ` +
				`each a "day" or each an "hour"`
		}
		like := *values[0]
		like.Header, like.Stated, like.Month, like.Day, like.Hour = c.Header, c.Stated, c.Month, c.Day, c.Hour
		if !reflect.DeepEqual(like, *c) {
			return fmt.Sprintf("the values of %s must be read as those of %s are, with the same unit, scale and so on",
				syntax.Quote(c.Header), syntax.Quote(values[0].Header))
		}
	}
	switch {
	case values != nil && m.Has(Measurement):
		return `a table has a column with the role "value", or columns with the role "measurement", but not both`
	case values == nil && (m.Has(Property) || m.Has(Unit)):
		return `a column with the role "property" or "unit" needs one with the role "value"`
	case m.Stations && (values != nil || m.Has(Measurement)):
		return "a list of stations has no results"
	}
	return ""
}

func (m *Mapping) locationProblem() string {
	switch {
	case m.Has(Longitude) != m.Has(Latitude) || (m.Longitude == nil) != (m.Latitude == nil):
		return "a position needs both a longitude and a latitude"
	case !m.Has(Longitude) && (m.Has(Altitude) || m.Has(EastWest) || m.Has(NorthSouth)),
		m.Altitude != nil && m.Longitude == nil:
		return "an altitude or a hemisphere needs a longitude and a latitude, given in the same way"
	case m.Place != nil && m.Has(Place):
		return "the place is given twice: by a column, and for the whole table"
	case m.Has(Longitude) && m.Has(Geometry), m.Longitude != nil && (m.Has(Longitude) || m.Has(Geometry)):
		return "the position is given twice"
	}
	return ""
}

// timeProblem checks that each set of columns makes a time.
func (m *Mapping) timeProblem() string {
	type stamp struct {
		set int
		end bool
	}
	stamps := map[stamp][]Role{}
	for _, c := range m.Columns {
		role, _ := c.Part()
		if c.Role.IsOfTime() {
			role = c.Role
		}
		if role == Day && c.Role == Value && m.Has(Time) { // whose dates are the first of each month
			continue
		}
		if own := (stamp{c.SameTime, c.End}); role != "" && (c.Role != Value || !slices.Contains(stamps[own], role)) {
			stamps[own] = append(stamps[own], role)
		}
	}
	for own, roles := range stamps {
		has := func(wanted ...Role) bool {
			return slices.ContainsFunc(roles, func(r Role) bool { return slices.Contains(wanted, r) })
		}
		hasDay := has(Time, Day, DayOfYear) || own.end && !has(Year, Month)
		switch {
		case stamps[stamp{}] == nil || stamps[stamp{set: own.set}] == nil:
			return `columns with "end" or "sameTime" need others that give the time itself`
		case has(Time) && has(Year, Month, Day, DayOfYear), has(DayOfYear) && has(Month, Day), has(Clock) && has(Hour):
			return "a part of the time is given twice"
		case has(Month, DayOfYear) && !has(Year), has(Day) && !has(Month), has(Clock, Hour) && !hasDay,
			has(Minute) && !has(Hour, Clock), has(Second) && !has(Minute), has(Millisecond) &&
				!has(Clock, Second, Time),
			!has(Time, Year, Clock, Hour):
			return fmt.Sprintf("the roles %q do not make a time: a larger part is missing", roles)
		}
	}
	return ""
}
