package senml

import (
	"math"
	"strings"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file finds the latitudes and longitudes among the measurements, and makes them the location of the others.

type axis int

const (
	latitude axis = iota
	longitude
	noAxis
)

// The units of the two axes, which also serve as their names.
var axisUnits = [...]string{latitude: "lat", longitude: "lon"}

var mostDegrees = [...]float64{latitude: 90, longitude: 360}

const nameSeparators = ":/._-"

// axisOf says which coordinate a record is, and whether its unit says so. Without a unit that says otherwise, the name
// may. The stem is the name without the word for the axis: "gps/" for "gps/lat".
func axisOf(name, unit string) (a axis, stem string, isByUnit bool) {
	a, stem = noAxis, name[:strings.LastIndexAny(name, nameSeparators)+1]
	switch strings.ToLower(name[len(stem):]) {
	case "lat", "latitude":
		a = latitude
	case "lon", "lng", "long", "longitude":
		a = longitude
	default:
		stem = name
	}
	switch unit {
	case axisUnits[latitude]:
		return latitude, stem, true
	case axisUnits[longitude]:
		return longitude, stem, true
	case "", "deg", "°":
		return a, stem, false
	}
	return noAxis, stem, false
}

// moment is one device at one time.
type moment struct {
	device  int
	time    seconds
	hasTime bool
}

func (m *measurement) moment() moment { return moment{m.device, m.time, m.hasTime} }

// coordinate is a measurement that may be half a location.
type coordinate struct {
	*measurement
	axis     axis
	stem     string
	isByUnit bool
}

// fix is a latitude and a longitude that go together.
type fix struct {
	halves      [2]*measurement
	isAmbiguous bool // there is a second of either
	isUsed      bool
}

func (d *decoder) locate() {
	type nameAndUnit struct{ name, unit int }
	kinds := map[nameAndUnit]coordinate{}
	candidates := map[moment][]coordinate{}
	for i := range d.measurements {
		m := &d.measurements[i]
		c, isKnown := kinds[nameAndUnit{m.name, m.unit}]
		if !isKnown {
			c.axis, c.stem, c.isByUnit = axisOf(d.texts[m.name], d.texts[m.unit])
			kinds[nameAndUnit{m.name, m.unit}] = c
		}
		degrees, isNumber := m.result.Float()
		if c.measurement = m; c.axis != noAxis && !m.isSum && isNumber && math.Abs(degrees) <= mostDegrees[c.axis] {
			candidates[m.moment()] = append(candidates[m.moment()], c)
		}
	}
	fixes := make(map[moment]map[string]*fix, len(candidates))
	for at, coordinates := range candidates {
		fixes[at] = d.pair(coordinates)
	}
	for i := range d.measurements {
		m := &d.measurements[i]
		switch f := fixFor(d.texts[m.name], fixes[m.moment()]); {
		case f == nil:
		case f.isAmbiguous || f.halves[latitude] == nil || f.halves[longitude] == nil:
			d.noteUnpaired(m, f)
		default:
			lat, _ := f.halves[latitude].result.Float()
			lon, _ := f.halves[longitude].result.Float()
			m.location, f.isUsed = obsjson.Point(lon, lat), f.isUsed || m != f.halves[0] && m != f.halves[1]
		}
	}
	for _, scopes := range fixes {
		for _, f := range scopes {
			for _, half := range f.halves {
				if f.isUsed { // one with fields of its own stays a row as well
					half.isConsumed = half.extensions == nil && !half.hasUpdateTime
				}
			}
		}
	}
}

func (d *decoder) noteUnpaired(m *measurement, f *fix) {
	if m == f.halves[latitude] || m == f.halves[longitude] {
		d.notes.Warnf("the coordinate %s stays a result, as its device and time have no single pair",
			syntax.Quote(d.texts[m.name]))
	}
}

// pair sorts the coordinates of one moment into fixes, each under its scope: how the names start that it is for.
func (d *decoder) pair(coordinates []coordinate) map[string]*fix {
	var byUnit []coordinate
	for _, c := range coordinates {
		if c.isByUnit {
			byUnit = append(byUnit, c)
		}
	}
	if len(byUnit) > 1 {
		coordinates = byUnit
	}
	if len(coordinates) == 2 && coordinates[0].axis != coordinates[1].axis {
		scope := "" // all of the device
		if coordinates[0].device == 0 {
			scope = commonScope(coordinates[0].stem, coordinates[1].stem)
		}
		coordinates[0].stem, coordinates[1].stem = scope, scope
	}
	fixes := map[string]*fix{}
	for _, c := range coordinates {
		if fixes[c.stem] == nil {
			fixes[c.stem] = new(fix)
		}
		f := fixes[c.stem]
		f.halves[c.axis], f.isAmbiguous = c.measurement, f.isAmbiguous || f.halves[c.axis] != nil
	}
	return fixes
}

// commonScope stands in for the base name in a pack that has none, where a name starts with its device. A name such
// as "gps" has no part that could be one.
func commonScope(a, b string) string {
	if a == b && strings.ContainsAny(a, ":/") {
		return a
	}
	shared := 0
	for shared < min(len(a), len(b)) && a[shared] == b[shared] {
		shared++
	}
	return a[:strings.LastIndexAny(a[:shared], ":/")+1]
}

// fixFor returns the fix with the longest scope that is the name, or the name up to a separator.
func fixFor(name string, fixes map[string]*fix) *fix {
	const longestScope = 256 // the search takes the square of it
	if f := fixes[name]; f != nil || fixes == nil {
		return f
	}
	for end := min(len(name), longestScope); end > 0; end-- {
		isBoundary := strings.ContainsAny(name[end-1:min(end+1, len(name))], nameSeparators)
		if isBoundary && fixes[name[:end]] != nil {
			return fixes[name[:end]]
		}
	}
	return fixes[""]
}
