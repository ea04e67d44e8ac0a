package guess

import (
	"slices"
	"strings"
	"time"

	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
)

// Options override what would be guessed. obsjson.CSVReadOptions documents each.
type Options struct {
	Time                  []string
	TimeLayout            string
	Zone                  *time.Location
	Lon, Lat, Alt, Place  string
	Property, Unit, Value string
	Wide, AsStationList   bool
	Features, Ignore      []string
	Missing               []string
	Decimal               rune

	// IsReserved reports whether the format has its own use for a name, which a feature then cannot have.
	IsReserved func(name string) bool
	Limits     syntax.Limits // with the defaults filled in
}

// SetsRoles reports whether the options say anything about the columns or their cells.
func (o *Options) SetsRoles() bool {
	return o.NamedColumns() != nil || o.TimeLayout != "" || o.Zone != nil || o.Wide || len(o.Missing) > 0
}

// namedRole is the columns that the options give a role.
type namedRole struct {
	role  mapping.Role
	names []string
}

func (o *Options) byRole() []namedRole {
	one := func(name string) []string {
		return slices.DeleteFunc([]string{name}, func(s string) bool { return s == "" })
	}
	return []namedRole{
		{mapping.Time, o.Time}, {mapping.Longitude, one(o.Lon)}, {mapping.Latitude, one(o.Lat)},
		{mapping.Altitude, one(o.Alt)},
		{mapping.Place, one(o.Place)}, {mapping.Property, one(o.Property)}, {mapping.Unit, one(o.Unit)},
		{mapping.Value, one(o.Value)},
		{mapping.Ignore, o.Ignore}, {mapping.Feature, o.Features},
	}
}

// NamedColumns returns the columns that the options may name, as lex.Plain has them.
func (o *Options) NamedColumns() (words []string) {
	for _, named := range o.byRole() {
		for _, list := range named.names {
			for _, name := range append(strings.Split(list, ","), list) {
				if word := lex.Plain(name); word != "" {
					words = append(words, word)
				}
			}
		}
	}
	return words
}

// countsTime reports whether the options say that a time is a number.
func (o *Options) countsTime() bool {
	_, isCount := mapping.CountNamed(o.TimeLayout)
	return isCount || o.TimeLayout == mapping.LayoutExcel
}

func (o *Options) hasGoLayout() bool { return mapping.IsGoLayout(o.TimeLayout) }

// ZoneFact returns a constant for the options' zone, or nil. It has the name if that brings the zone back, and else
// the offset.
func (o *Options) ZoneFact() *mapping.Fact {
	if o.Zone == nil {
		return nil
	}
	winter, summer := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), time.Date(2020, 7, 1, 0, 0, 0, 0, time.UTC)
	offsets := func(zone *time.Location) (both [2]int) {
		_, both[0] = winter.In(zone).Zone()
		_, both[1] = summer.In(zone).Zone()
		return both
	}
	name, own := o.Zone.String(), offsets(o.Zone)
	if named, err := time.LoadLocation(name); own[0] == own[1] && (err != nil || name == "" || offsets(named) != own) {
		name = lex.FixedZone(own[0] / 60).String()
	}
	return &mapping.Fact{Constant: name, Location: o.Zone}
}
