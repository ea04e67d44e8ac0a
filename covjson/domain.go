package covjson

import (
	"cmp"
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/bridge"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file reads a domain, and works out from the names and the reference systems what each coordinate means.

// domain is the axes of a coverage, and the roles of their coordinates.
type domain struct {
	axes                []axis
	time, lon, lat, alt *coordinate   // nil where there is none
	others              []*coordinate // these become features
	isOtherCalendar     bool
}

// reference is the system of a coordinate.
type reference struct {
	connection, system syntax.Node
	place              int // of the coordinate among those of the connection

	// What the system says, worked out once for all the coverages that inherit it.
	kind, code      string
	isAltitude      bool
	isOtherCalendar bool
	saysMore        bool // than a datation or a location can
}

// readReferencing returns the reference of each coordinate. The list may be the zero Node.
func readReferencing(list syntax.Node) (map[string]reference, error) {
	if !list.Exists() {
		return nil, nil
	}
	if list.Kind() != syntax.Array {
		return nil, list.Mismatch("an array of reference systems")
	}
	references := map[string]reference{}
	for _, connection := range list.Items() {
		ids, system := connection.Get("coordinates"), connection.Get("system")
		if !ids.IsA(syntax.Array) || !system.IsA(syntax.Object) {
			return nil, connection.Mismatch(`an object with "coordinates" and their "system"`)
		}
		r, err := readSystem(system)
		if err != nil {
			return nil, err
		}
		isHeight := r.isAltitude
		for place, id := range ids.Items() {
			r.connection, r.place = connection, place
			r.isAltitude = isHeight && (r.kind == "VerticalCRS" || place == 2 && (r.code != "" || id.Is("z")))
			references[textOf(id)] = r
		}
	}
	return references, nil
}

// The codes of reference systems, as their ids end.
var (
	// geographicCodes are WGS 84, ETRS89 and NAD83, which agree to about two metres, without and with a height.
	geographicCodes   = []string{"CRS84", "4326", "4258", "4269"}
	geographic3DCodes = []string{"CRS84h", "4979", "4937"}
	// altitudeCodes are heights in metres above the sea: MSL, EGM96, EGM2008, NAVD88, NAP, ODN and EVRF2007.
	altitudeCodes = []string{"5714", "5773", "3855", "5703", "5709", "5701", "5621"}
)

func readSystem(system syntax.Node) (reference, error) {
	id := strings.TrimRight(textOf(system.Get("id")), "/")
	r := reference{system: system, kind: textOf(system.Get("type")), code: id[strings.LastIndexAny(id, ":/")+1:]}
	switch r.kind {
	case "ProjectedCRS":
		return r, bridge.Invalid(system, "found the projected system %s (ProjectedCRS), expected longitudes and "+
			"latitudes; ask the service for CRS84", syntax.Quote(id))
	case "GeographicCRS":
		r.isAltitude = r.code == "" || slices.Contains(geographic3DCodes, r.code)
		r.saysMore = !r.isAltitude && !slices.Contains(geographicCodes, r.code)
	case "TemporalRS":
		calendar, scale := strings.ToLower(textOf(system.Get("calendar"))), textOf(system.Get("timeScale"))
		r.isOtherCalendar = calendar != "" && calendar != "standard" && !strings.HasSuffix(calendar, "gregorian")
		r.saysMore = r.isOtherCalendar || scale != "" && !strings.HasSuffix(scale, "UTC")
	case "VerticalCRS":
		r.isAltitude = slices.Contains(altitudeCodes, r.code) || pointsUpInMetres(system.Get("cs").Get("csAxes"))
		r.saysMore = system.Get("datum").Exists()
	default:
		r.saysMore = !slices.Contains(geographicCodes, r.code) && !slices.Contains(geographic3DCodes, r.code)
	}
	return r, nil
}

// pointsUpInMetres is false of a height above the ground too.
func pointsUpInMetres(axes syntax.Node) bool {
	return isListOf(axes, func(a syntax.Node) bool {
		name := strings.ToLower(labelOf(a.Get("name")))
		isRelative := slices.ContainsFunc([]string{"ground", "surface", "floor", "bed", "terrain"},
			func(word string) bool { return strings.Contains(name, word) })
		return a.Get("direction").Is("up") && !isRelative &&
			slices.Contains([]string{"m", "metre", "meter", "metres", "meters"}, strings.ToLower(unitOf(a.Get("unit"))))
	})
}

func (d *decoder) readDomain(n syntax.Node) (*domain, error) {
	if n.Kind() == syntax.String {
		return nil, bridge.Invalid(n, "found the domain given by the URL %s, and links are not fetched",
			syntax.Quote(n.Text()))
	}
	axes := n.Get("axes")
	if !axes.IsA(syntax.Object) {
		return nil, bridge.Invalid(n, `found a domain with no object "axes"`)
	}
	own, err := readReferencing(n.Get(keyReferencing))
	if err != nil {
		return nil, err
	}
	var read domain
	seen := map[string]bool{}
	for name, value := range axes.Members() {
		a, coordinates, err := readAxis(name.Text(), value, len(read.axes))
		if err != nil {
			return nil, err
		}
		d.noteUnknown(value, "an axis", "values", "start", "stop", "num", "dataType", "coordinates", "bounds")
		if len(coordinates) > 1 && value.Get("bounds").Exists() {
			d.notes.At(bridge.At(value)).Warnf(
				"the bounds of the composite axis %s are not kept", syntax.Quote(a.name))
		}
		for _, c := range coordinates {
			if seen[c.id] {
				return nil, bridge.Invalid(value, "found the coordinate %s a second time", syntax.Quote(c.id))
			}
			seen[c.id] = true
		}
		if read.axes = append(read.axes, a); a.name != noAxis {
			read.others = append(read.others, coordinates...)
		}
	}
	if len(seen) > d.rows.Limits.MaxFeatures+len("txyz") {
		return nil, d.rows.Limits.TooManyFeatures(axes.Offset())
	}
	return &read, d.assignRoles(&read, func(c *coordinate) reference {
		if r, isOwn := own[c.id]; isOwn {
			return r
		}
		return d.referencing[c.id]
	})
}

// take removes the first coordinate that passes a test from the others, and returns it or nil.
func (d *domain) take(test func(*coordinate) bool) *coordinate {
	at := slices.IndexFunc(d.others, test)
	if at < 0 {
		return nil
	}
	c := d.others[at]
	d.others = slices.Delete(d.others, at, at+1)
	return c
}

func isNamed(names ...string) func(*coordinate) bool {
	return func(c *coordinate) bool { return slices.Contains(names, strings.ToLower(c.id)) }
}

func isLongitude(c *coordinate) bool { return isNamed("x", "lon", "long", "longitude")(c) }
func isLatitude(c *coordinate) bool  { return isNamed("y", "lat", "latitude")(c) }

// holdsTexts goes by the first value.
func (c *coordinate) holdsTexts() bool {
	return len(c.values) > 0 && c.values[0].Kind() == syntax.String || c.node.Get("start").IsA(syntax.String)
}

func (d *decoder) assignRoles(read *domain, referenceOf func(*coordinate) reference) error {
	isTime := isNamed("t", "time")
	if read.time = read.take(func(c *coordinate) bool { return isTime(c) && c.holdsTexts() }); read.time == nil {
		read.time = read.take(func(c *coordinate) bool { return referenceOf(c).kind == "TemporalRS" && c.holdsTexts() })
	}
	if at := slices.IndexFunc(read.others, isTime); at >= 0 && read.time == nil &&
		read.axes[read.others[at].axis].length > 0 {
		d.notes.Warnf("the coordinate %s holds numbers and no times, so it is a feature and not the datation",
			syntax.Quote(read.others[at].id))
	}
	d.findPosition(read, referenceOf)
	if read.lon != nil && !read.lon.isPolygon {
		read.alt = read.take(func(c *coordinate) bool { return referenceOf(c).isAltitude })
	}
	if read.alt != nil && referenceOf(read.alt).kind == "VerticalCRS" { // a bare altitude is above the ellipsoid
		d.keepReference(referenceOf(read.alt))
	}
	for _, c := range [...]*coordinate{read.time, read.lon, read.lat, read.alt} {
		if c != nil && referenceOf(c).saysMore {
			read.isOtherCalendar = read.isOtherCalendar || c == read.time && referenceOf(c).isOtherCalendar
			d.keepReference(referenceOf(c))
			d.notes.Warnf("%s is taken as it stands, though its reference system is neither WGS 84 nor Gregorian UTC; "+
				"the system is kept in the user data", syntax.Quote(c.id))
		}
	}
	for _, c := range read.others {
		if c.isPolygon {
			return bridge.Invalid(c.node, "found polygons in the coordinate %s, expected them in x and y",
				syntax.Quote(c.id))
		}
		if r := referenceOf(c); r.system.Exists() && r.system.Len() > 1 && r.kind != "GeographicCRS" {
			d.keepReference(r)
		}
	}
	return nil
}

// findPosition goes by the names, as the standard does. Only for other names does the order in the system count.
func (d *decoder) findPosition(read *domain, referenceOf func(*coordinate) reference) {
	isLon, isLat := isLongitude, isLatitude
	if !slices.ContainsFunc(read.others, isLon) || !slices.ContainsFunc(read.others, isLat) {
		isAt := func(inCRS84 int) func(*coordinate) bool {
			return func(c *coordinate) bool {
				r, place := referenceOf(c), inCRS84
				if !strings.HasPrefix(r.code, "CRS84") { // the systems of EPSG have the latitude first
					place = 1 - inCRS84
				}
				return r.kind == "GeographicCRS" && r.code != "" && !r.saysMore && r.place == place
			}
		}
		isLon, isLat = isAt(0), isAt(1)
	}
	if !slices.ContainsFunc(read.others, isLon) || !slices.ContainsFunc(read.others, isLat) {
		return
	}
	if read.lon, read.lat = read.take(isLon), read.take(isLat); read.lon.id != "x" || read.lat.id != "y" {
		d.notes.Notef("the coordinates %s and %s are read as x and y", syntax.Quote(read.lon.id),
			syntax.Quote(read.lat.id))
	}
}

// keepReference keeps each connection once.
func (d *decoder) keepReference(r reference) {
	if d.seenSystems[r.connection] {
		return
	}
	d.seenSystems[r.connection] = true
	if text := bridge.Raw(r.connection); !d.keptSystems[string(text)] {
		d.keptSystems[string(text)], d.systems = true, append(d.systems, text)
	}
}

// mendSwappedAxes exchanges x and y in all the domains if y cannot be the latitude, and x can.
func (d *decoder) mendSwappedAxes(domains []*domain) {
	var x, y float64
	domains = slices.DeleteFunc(slices.Clone(domains),
		func(read *domain) bool { return read.lon == nil || read.lon.id != "x" || read.lon.isPolygon })
	for _, read := range domains {
		x, y = max(x, read.lon.farthest()), max(y, read.lat.farthest())
	}
	if x > 90 || y <= 90 || y > 360 {
		return
	}
	d.notes.Warnf("y goes up to %v, which is no latitude, so x is read as the latitude and y as the longitude", y)
	for _, read := range domains {
		read.lon, read.lat = read.lat, read.lon
	}
}

// rowOrder returns the axes in the order in which the rows run through them: the time, the other axes, and the
// position.
func (d *domain) rowOrder() []int {
	order := make([]int, len(d.axes))
	ranks := make([]int, len(d.axes))
	for rank, c := range map[int]*coordinate{1: d.alt, 2: d.lat, 3: d.lon} {
		if c != nil {
			ranks[c.axis] = max(ranks[c.axis], rank)
		}
	}
	if d.time != nil {
		ranks[d.time.axis] = -1
	}
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ranks[a], ranks[b]) })
	return order
}
