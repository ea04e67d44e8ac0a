package guess

import (
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/guess/heading"
	"github.com/obsjson/obsjson/internal/table/guess/layout"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/sheet"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file gives the roles in a source that tells tags from fields, as line protocol does. A tag is an outer column.
// Only the headers count, so that a column gets the same role whichever rows have been seen.

// The headers of the two parts of a point that have no key, and of the field that says nothing of itself.
const (
	PointTime        = "time"
	PointMeasurement = "measurement"
	PointValue       = "value"
)

// FieldSuffix and TagSuffix follow a key whose header another column has.
const (
	FieldSuffix = "::field"
	TagSuffix   = "::tag"
)

// AxisOf returns the part of a position that a key stands for, or no role. A field such as "elevation" is a property.
func AxisOf(key string) mapping.Role {
	switch role := heading.Unmarked(key).Role; {
	case role == mapping.Longitude, role == mapping.Latitude, key == "alt":
		return role
	}
	return ""
}

// Points guesses a mapping from a sheet that has each column. In a long one, a tag names the property of the field
// "value". The axes are the headers that may be taken for the position.
func Points(s *sheet.Sheet, options Options, isLong bool, axes []string) (*mapping.Mapping, error) {
	a := &attempt{survey: newSurvey(s, new(layout.Layout), &options), notes: new(note.Collector)}
	named := a.applyOptions()
	give := func(role mapping.Role, rank func(*column) int) {
		if best := a.best(rank); best != nil && a.one(role) == nil {
			best[0].role = role
		}
	}
	if stamps := a.free(isHeaded(PointTime)); named == nil && stamps != nil && !options.AsStationList {
		named, stamps[0].role = stamps, mapping.Time
	}
	if len(named) == 1 && named[0].Header == PointTime {
		options.TimeLayout = cmp.Or(options.TimeLayout, mapping.LayoutNanoseconds)
	}
	if times := (timeFinder{a}); named != nil {
		times.choose(times.claimSources(named))
	}
	for _, role := range []mapping.Role{mapping.Longitude, mapping.Latitude, mapping.Altitude} {
		give(role, func(c *column) int { // a field before a tag, and then the shortest
			key := strings.TrimSuffix(c.Header, FieldSuffix)
			return tally.If(slices.Contains(axes, c.Header) && AxisOf(key) == role) *
				(100*tally.If(!c.IsOuter) + max(1, 100-len(key)))
		})
	}
	for _, role := range []mapping.Role{mapping.Place, mapping.Unit} {
		give(role, func(c *column) int { return rankOfTag(c.Column, role) })
	}
	if isLong {
		give(mapping.Value, func(c *column) int { return tally.If(c.Header == PointValue) })
		give(mapping.Property, func(c *column) int {
			value := a.one(mapping.Value)
			return max(2*rankOfTag(c.Column, mapping.Property),
				tally.If(c.Header == PointMeasurement && value != nil && value.Header == PointValue))
		})
	}
	unit := a.one(mapping.Unit)
	if unit != nil && !isLong {
		unit.role = mapping.Ignore
	}
	a.checkRoles()
	for _, c := range a.having("") {
		if c.role = mapping.Measurement; c.IsOuter || isLong || options.AsStationList {
			c.role = mapping.Feature
		}
	}
	m := a.mapping()
	m.Stations = options.AsStationList
	for i, c := range s.Columns {
		switch own := &m.Columns[i]; own.Role {
		case mapping.Measurement:
			if *own = fieldOf(c); unit != nil {
				own.Unit = &mapping.Fact{Column: unit.Header}
			}
		case mapping.Value:
			own.Type = fieldOf(c).Type
		default:
			own.Optional, own.Name = !own.Role.IsOfTime(), nil
		}
	}
	return m, a.fault
}

func isHeaded(header string) func(*column) bool {
	return func(c *column) bool { return c.Header == header }
}

// rankOfTag is above 0 if a tag's header suits a role, and highest if it is the role's own name.
func rankOfTag(c *sheet.Column, role mapping.Role) int {
	switch h := heading.Unmarked(c.Header); {
	case !c.IsOuter:
		return 0
	case h.Role == role:
		return 100 + tally.If(!h.LastResort) + tally.If(c.Header == string(role))
	case role == mapping.Place:
		return h.PlaceRank()
	}
	return 0
}

// NamesProperty reports whether a tag's key says that its values do.
func NamesProperty(key string) bool { return heading.Unmarked(key).Role == mapping.Property }

func fieldOf(c *sheet.Column) mapping.Column {
	own := mapping.Column{Header: c.Header, Role: mapping.Measurement, Sparse: true, Optional: true}
	if name, ok := strings.CutSuffix(c.Header, FieldSuffix); ok && name != "" {
		own.Name = &name
	}
	if c.Has(sheet.String) || c.Has(sheet.Bool) {
		own.Type = mapping.TypeAny
	}
	return own
}

// MorePoints returns a guess of Points for one batch, with the tags and the fields that it had not seen.
func MorePoints(guessed *mapping.Mapping, s *sheet.Sheet) *mapping.Mapping {
	m, at := *guessed, map[string]int{}
	m.Columns = slices.Clone(m.Columns)
	var unit *mapping.Fact
	for i, c := range m.Columns {
		if at[c.Header] = i + 1; c.Role == mapping.Measurement {
			unit = c.Unit
		}
	}
	for _, c := range s.Columns {
		own := mapping.Column{Header: c.Header, Role: mapping.Feature}
		switch known := at[c.Header] - 1; {
		case known >= 0:
			if role := m.Columns[known].Role; role == mapping.Measurement || role == mapping.Value {
				m.Columns[known].Type = fieldOf(c).Type
			}
			continue
		case c.Header == PointTime || m.Has(mapping.Value) && !c.IsOuter: // the rows would change their meaning
			continue
		case !c.IsOuter && !m.Stations:
			own = fieldOf(c)
		case rankOfTag(c, mapping.Place) > 0 && !m.Has(mapping.Place):
			own.Role = mapping.Place
		case rankOfTag(c, mapping.Unit) > 0 && m.Has(mapping.Value) && !m.Has(mapping.Unit):
			own.Role = mapping.Unit
		case rankOfTag(c, mapping.Unit) > 0 && !m.Has(mapping.Value) && unit == nil:
			own.Role, unit = mapping.Ignore, &mapping.Fact{Column: c.Header}
		}
		m.Columns = append(m.Columns, own)
	}
	for _, c := range m.Having(mapping.Measurement) {
		c.Unit = unit
	}
	return &m
}
