package guess

import (
	"cmp"
	"slices"
	"strconv"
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

// This file writes down an attempt as a mapping, with all that reading the next file will need.

func (a *attempt) mapping() *mapping.Mapping {
	m := &mapping.Mapping{Version: mapping.Version, Stations: a.isPlacesOnly(),
		Columns: make([]mapping.Column, len(a.columns))}
	if !a.sheet.IsTyped {
		file := a.layout.File
		file.KeepHeader = slices.ContainsFunc(a.columns, func(c *column) bool { return c.h.HasLostSerial() })
		m.File = &file
	} else if how := a.layout.Records; how != nil && (how.Path != "" || how.Shape != "" || how.FillDown) {
		m.Records = how
	}
	for _, text := range a.options.Missing {
		m.Missing = append(m.Missing, mapping.Fact{Constant: text})
	}
	m.Missing, m.Decimal = append(m.Missing, a.facts.missing...), a.commonDecimal()
	a.pinLocation(m)
	names := namer{attempt: a, taken: map[string]bool{}, headers: map[string]bool{}}
	for _, c := range a.columns {
		names.headers[c.Name()] = true
	}
	for i, c := range a.columns {
		own := &m.Columns[i]
		own.Header, own.Role = c.Header, cmp.Or(c.role, mapping.Ignore)
		own.Optional = c.Header == "" && !a.sheet.IsTyped && m.File.HeaderLine > 0 || c.Has(sheet.Absent) ||
			c.IsOuter && !strings.HasPrefix(c.Header, "/")
		if c.role == mapping.Time { // unless a source has a use for it
			own.Role = mapping.Ignore
		}
		a.pinCells(c, own, m.Decimal)
		names.pin(c, own)
	}
	a.pinPartsAcross(m)
	for set, source := range append([]*timeSource{a.time}, a.same...) {
		if source != nil {
			a.pinStamp(m, &source.start, set, false)
			a.pinStamp(m, &source.end, set, true)
		}
	}
	all := m.Columns
	m.Columns = nil
	for i, c := range a.columns {
		if !a.isLeftToEnvelope(c) {
			m.Columns = append(m.Columns, all[i])
		}
	}
	return m
}

// pinLocation takes from the preamble what the columns do not give. It is of no use to a table with several places.
func (a *attempt) pinLocation(m *mapping.Mapping) {
	place := a.one(mapping.Place)
	if a.marked(heading.Location) != nil || place != nil && !place.isConstant() {
		return
	}
	if place == nil {
		m.Place = a.facts.place.fact
	}
	if !a.hasPositions() && a.facts.lon.fact != nil && a.facts.lat.fact != nil {
		m.Longitude, m.Latitude, m.Altitude = a.facts.lon.fact, a.facts.lat.fact, a.facts.alt.fact
	}
}

// pinCells says how the cells of a column are read.
func (a *attempt) pinCells(c *column, own *mapping.Column, decimal mapping.Decimal) {
	isResult := c.role == mapping.Value || c.role == mapping.Measurement
	switch {
	case c.role == mapping.Place || c.role == mapping.Property || c.role == mapping.Unit:
		own.KeepNA = !a.sheet.IsTyped && c.h.Mark == "" && c.holdsCountryCodes()
	case c.role == mapping.Longitude || c.role == mapping.Latitude || c.role == mapping.Altitude:
		if a.pinNumbers(c, own, decimal); c.h.CountsBackward(c.role) {
			own.Scale = "-1"
		}
	case c.role != mapping.Feature && !isResult:
	case c.IsGeometry:
		own.Type = mapping.TypeLocation
	case c.h.Mark == heading.MarkJSON || c.h.Mark == heading.MarkProperty:
		own.Type = mapping.TypeObsJSON
	case a.sheet.IsTyped && (!isResult || !c.isNumeric() || c.Has(sheet.Bool) || c.Has(sheet.Container)):
		if isResult {
			own.Type = mapping.TypeAny
		}
	case c.isNumeric():
		if a.pinNumbers(c, own, decimal); !isResult {
			own.Type = mapping.TypeNumber
		}
	case c.h.Mark == "" && c.holdsBooleans():
		own.Type = mapping.TypeBoolean
	default:
		own.Type, own.KeepNA = mapping.TypeText, c.h.Mark == "" && c.holdsCountryCodes()
	}
}

// isNumeric is for results and features.
func (c *column) isNumeric() bool {
	switch c.role {
	case mapping.Measurement:
		return true
	case mapping.Value: // one number is enough
		p := c.profile()
		return p.resembling > 0 || p.present == 0 || c.part != nil || c.table.guesses() && p.commonUnit() != ""
	}
	return c.h.Mark == "" && !c.isIdentifier() && c.profile().present > 0 && c.profile().allNumbers() &&
		!c.profile().identifier
}

func (a *attempt) pinNumbers(c *column, own *mapping.Column, common mapping.Decimal) {
	if unit := c.profile().commonUnit(); c.role != mapping.Longitude && c.role != mapping.Latitude &&
		(c.role != mapping.Altitude || lex.IsMetres(unit)) {
		own.Suffix = unit
	}
	if decimal := a.decimalMark(c, common); decimal != common {
		own.Decimal = decimal
	}
}

// pinPartsAcross has the columns whose headers are parts of the time read alike.
func (a *attempt) pinPartsAcross(m *mapping.Mapping) {
	values, decimal := a.having(mapping.Value), mapping.Decimal("")
	for _, c := range values {
		decimal = cmp.Or(decimal, m.Columns[c.Position()].Decimal)
	}
	for _, c := range values {
		if own, first := &m.Columns[c.Position()], m.Columns[values[0].Position()]; c.part != nil {
			own.Decimal, own.Unit, own.Name, own.Suffix, own.Optional, own.Type = decimal, first.Unit, first.Name,
				first.Suffix, false, first.Type
			*map[mapping.Role]**int{mapping.Month: &own.Month, mapping.Day: &own.Day,
				mapping.Hour: &own.Hour}[c.part.role] = &c.part.number
		}
	}
}

func (a *attempt) pinStamp(m *mapping.Mapping, s *stamp, set int, isEnd bool) {
	pin := func(c *column, role mapping.Role) *mapping.Column {
		own := &m.Columns[c.Position()]
		*own = mapping.Column{Header: c.Header, Role: role, SameTime: set, End: isEnd, Optional: own.Optional}
		if c.usesStated && (lex.ZoneNamed(c.h.Unit) != nil || lex.OrderIn(c.h.Unit) < lex.DateOrders) {
			own.Stated = c.Stated
		}
		return own
	}
	for i, c := range s.date {
		own := pin(c, cmp.Or(tally.At(s.dateRoles, i), mapping.Time))
		if own.Role != mapping.Time && own.Role != mapping.Year {
			continue
		}
		if own.Layout = s.layout; s.zones == nil {
			stated, _, _ := a.statedZone(s)
			if own.Zone = a.options.ZoneFact(); own.Zone == nil && (!isEnd || stated != a.facts.zone.fact) &&
				a.hasClocks(s) {
				own.Zone = stated
			}
		}
	}
	for i, role := range s.clockRoles() {
		if own := pin(s.clock[i], role); i == 0 {
			if own.Layout = s.clockLayout; s.clock[0].hasLearnt(check.Clock) {
				own.Suffix = s.clock[0].lesson.Suffix
			}
		}
	}
	if s.milliseconds != nil {
		pin(s.milliseconds, mapping.Millisecond)
	}
	if s.zones != nil {
		pin(s.zones, mapping.Zone).Unit = mapping.Constant(s.zones.h.ZoneUnit())
	}
}

// hasClocks reports whether a stamp's times may need a zone.
func (a *attempt) hasClocks(s *stamp) bool {
	_, isCount := mapping.CountNamed(s.layout)
	value := a.one(mapping.Value)
	return !isCount && (s.clock != nil || s.date[0].hasTimeOfDay() || mapping.IsGoLayout(s.layout) || value != nil &&
		value.part != nil && value.part.role == mapping.Hour)
}

// namer gives features and properties their names.
type namer struct {
	*attempt
	taken, headers map[string]bool
}

func (n *namer) pin(c *column, own *mapping.Column) {
	switch c.role {
	case mapping.Feature:
		name := n.featureName(c)
		own.Name = &name
	case mapping.Measurement:
		if own.Sparse = c.h.Mark != ""; c.h.Mark == heading.MarkProperty {
			own.Property = c.h.Name
		} else {
			n.pinProperty(c, own)
		}
	case mapping.Value:
		// A header such as "rain" or "value [mm]" says what was measured, and "value" does not.
		n.pinProperty(c, own)
		hasOwnName := c.h.Role != mapping.Value && c.h.Mark == "" && c.part == nil
		if c.part != nil {
			*own.Name = string(mapping.Value)
		}
		path := n.layout.Path()
		if list := mapping.Key(path[strings.LastIndexByte(path, '/')+1:]); !hasOwnName && namesQuantity([]byte(list)) {
			*own.Name, hasOwnName = list, true
		}
		if !hasOwnName && own.Unit == nil && n.one(mapping.Unit) == nil || n.one(mapping.Property) != nil {
			own.Name = nil
		}
		if n.marked(heading.Property) != nil {
			own.Name, own.Unit = nil, nil
		}
	}
}

// pinProperty takes round brackets for a unit only if they hold one, as do those of the other columns of that title.
func (n *namer) pinProperty(c *column, own *mapping.Column) {
	title, unit := c.h.Title, cmp.Or(c.unit, mapping.Constant(c.h.Unit))
	isAnalogous := func(other *column) bool { return other.h.Title == title && other.hasRemark() }
	switch only, hasOnly := n.facts.units[""]; {
	case !n.guesses():
	case c.role == mapping.Measurement && c.unitFrom != nil && c.unitFrom.role == mapping.Ignore &&
		!c.unitFrom.isNamed && unit == nil:
		unit = &mapping.Fact{Column: c.unitFrom.Header}
	case own.Suffix != "":
		unit = mapping.Constant(own.Suffix)
	case c.hasRemark() || strings.HasSuffix(c.h.Name, ")") && lex.Vocabulary("min a c d f h k m s").Has(c.h.Unit) &&
		slices.ContainsFunc(n.columns, isAnalogous):
		title, unit = c.h.Name, nil
	case unit == nil && hasOnly && (c.role == mapping.Value || len(n.having(mapping.Measurement)) == 1):
		unit = only.fact
	}
	if own.Name, own.Unit = &title, unit; c.usesStated {
		own.Stated = c.Stated
	}
}

// hasRemark reports whether the brackets at the end of the header are a part of the name.
func (c *column) hasRemark() bool {
	h := c.h
	h.Role = ""
	return !c.usesStated && c.unit == nil && h.HasRemark()
}

// featureName returns a name that no other feature has, with underscores after one that is reserved.
func (n *namer) featureName(c *column) string {
	name := c.h.Name
	if c.h.Mark != "" {
		// It is a JSON string where it would not survive bare. Our writer marks a name that is reserved but can stand.
		if node, err := new(syntax.Parser).Parse([]byte(name), syntax.JSON, n.options.Limits); err == nil &&
			!n.sheet.IsTyped && node.Kind() == syntax.String {
			return node.Text()
		}
		return name
	}
	if n.taken[name] && c.usesStated {
		name += " " + c.h.Unit
	}
	for number, first := 2, name; n.taken[name]; number++ {
		name = first + "_" + strconv.Itoa(number)
	}
	if n.options.IsReserved(name) {
		for n.options.IsReserved(name) || n.headers[name] || n.taken[name] {
			name += "_"
		}
		n.notes.At(note.AtMember(name)).Notef("the name of the column %q is reserved by the format, so the feature "+
			"is %q", c.h.Name, name)
	}
	n.taken[name] = true
	return name
}
