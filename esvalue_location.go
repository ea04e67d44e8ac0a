package obsjson

import (
	"cmp"
	"encoding/binary"
	"math"
	"strings"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/syntax"
)

// This file has the values of KindLocation: points and polygons.

// Point returns the location at a longitude and a latitude, in degrees and in that order.
func Point(lon, lat float64) ESValue {
	if !isFinite(lon) || !isFinite(lat) {
		return invalidValue("the point [%v,%v] is not finite", lon, lat)
	}
	return pointValue(orb.Point{lon, lat})
}

// PointZ returns a point with an altitude, in metres.
func PointZ(lon, lat, altitude float64) ESValue {
	if !isFinite(lon) || !isFinite(lat) || !isFinite(altitude) {
		return invalidValue("the point [%v,%v,%v] is not finite", lon, lat, altitude)
	}
	return position{orb.Point{lon, lat}, altitude, true}.value()
}

// Polygon returns an area: an outer ring and any holes. Open rings are closed.
func Polygon(polygon orb.Polygon) ESValue {
	node, err := marshalContent(polygon)
	if err != nil {
		return invalidValue("the polygon is not finite")
	}
	value, err := new(valueReader).polygon(node)
	if err != nil {
		return invalidValue("%v", err)
	}
	return value
}

// Point returns the longitude and latitude of a point.
func (v ESValue) Point() (orb.Point, bool) {
	if v.form != formPoint {
		return orb.Point{}, false
	}
	return v.point(), true
}

// Altitude returns the altitude of a point that has one.
func (v ESValue) Altitude() (float64, bool) {
	if v.form != formPoint {
		return 0, false
	}
	p := v.position()
	return p.altitude, p.hasAltitude
}

// Polygon returns a polygon, whose rings are closed. If its positions have altitudes,
// [ESValue.Decode] into a [][][]float64 gives those too.
func (v ESValue) Polygon() (orb.Polygon, bool) {
	if v.form != formPolygon {
		return nil, false
	}
	rings := v.rings()
	polygon := make(orb.Polygon, len(rings))
	for i, ring := range rings {
		polygon[i] = flatRing(ring)
	}
	return polygon, true
}

func isFinite(f float64) bool { return !math.IsNaN(f) && !math.IsInf(f, 0) }

// position is a point with the altitude that orb has no room for.
type position struct {
	orb.Point
	altitude    float64
	hasAltitude bool
}

// comparePositions orders by longitude, latitude and altitude. No altitude comes just before an
// altitude of 0.
func comparePositions(a, b position) int {
	order := cmp.Or(cmp.Compare(a.Lon(), b.Lon()), cmp.Compare(a.Lat(), b.Lat()), cmp.Compare(a.altitude, b.altitude))
	switch {
	case order != 0 || a.hasAltitude == b.hasAltitude:
		return order
	case a.hasAltitude:
		return 1
	}
	return -1
}

func pointValue(p orb.Point) ESValue {
	return ESValue{kind: KindLocation, form: formPoint, a: math.Float64bits(p[0]), b: math.Float64bits(p[1])}
}

func (p position) value() ESValue {
	v := pointValue(p.Point)
	if p.hasAltitude {
		v.text = string(binary.LittleEndian.AppendUint64(make([]byte, 0, 8), math.Float64bits(p.altitude)))
	}
	return v
}

// point returns the longitude and the latitude of a value of formPoint.
func (v *ESValue) point() orb.Point {
	return orb.Point{math.Float64frombits(v.a), math.Float64frombits(v.b)}
}

// position returns the content of a value of formPoint.
func (v ESValue) position() position {
	p := position{Point: v.point()}
	if v.text != "" {
		p.altitude, p.hasAltitude = math.Float64frombits(unpackWord(v.text)), true
	}
	return p
}

// rings returns the positions of a polygon.
func (v ESValue) rings() [][]position {
	rings, _ := new(valueReader).rings(syntax.Reparse(v.text)) // they were checked when the value was made
	return rings
}

// flatRing drops the altitudes.
func flatRing(ring []position) orb.Ring {
	flat := make(orb.Ring, len(ring))
	for i, p := range ring {
		flat[i] = p.Point
	}
	return flat
}

// arrayDepth counts the arrays that open at the start of a value: 1 for [4,45], 2 for [[4,45],…].
// That tells a point from a ring, and a ring from a polygon.
func arrayDepth(n syntax.Node) int {
	depth := 0
	for ; n.Kind() == syntax.Array; n = n.First() {
		if depth++; n.Len() == 0 {
			break
		}
	}
	return depth
}

// location reads a point, a polygon or a bare ring.
func (r *valueReader) location(n syntax.Node) (ESValue, error) {
	if shape := n.Member(keyType); shape.Exists() && n.Member(keyCoordinates).Exists() {
		return r.geometry(n, shape)
	}
	switch arrayDepth(n) {
	case 1:
		p, err := r.position(n)
		return p.value(), err
	case 2:
		ring, err := r.ring(n)
		return polygonValue([][]position{ring}), err
	case 3:
		return r.polygon(n)
	case 4:
		return ESValue{}, faultAt(n.Offset(), "found what seems to be a multipolygon, expected %s", onlyGeometries)
	}
	return ESValue{}, n.Mismatch(onlyGeometries)
}

const (
	keyCoordinates = "coordinates"
	onlyGeometries = "a point [lon,lat] or a polygon [[[lon,lat],…]], the only geometries of the format"
)

// geometry reads a GeoJSON point or polygon, where the layout allows one.
func (r *valueReader) geometry(n, shape syntax.Node) (ESValue, error) {
	if !r.geoJSON || !shape.Is("Point") && !shape.Is("Polygon") {
		name := "geometry"
		if shape.Kind() == syntax.String {
			name = printable(syntax.Clip(strings.ToLower(shape.Text()), 40))
		}
		return ESValue{}, faultAt(n.Offset(), "found an object, a GeoJSON %s, expected %s", name, onlyGeometries)
	}
	for key := range n.Members() {
		// A box says nothing new; anything else, such as a "crs", may change what the numbers mean.
		if !key.Is(keyType) && !key.Is(keyCoordinates) && !key.Is("bbox") {
			return ESValue{}, faultAt(key.Offset(), "found the member %s, which a location has no place for",
				syntax.Quote(key.Text()))
		}
	}
	if shape.Is("Polygon") {
		return r.polygon(n.Member(keyCoordinates))
	}
	p, err := r.position(n.Member(keyCoordinates))
	return p.value(), err
}

func (r *valueReader) polygon(n syntax.Node) (ESValue, error) {
	rings, err := r.rings(n)
	return polygonValue(rings), err
}

// polygonValue stores closed rings as JSON, which keeps the value comparable and quick to write.
func polygonValue(rings [][]position) ESValue {
	var w valueWriter
	w.rings(rings)
	return ESValue{kind: KindLocation, form: formPolygon, text: string(w.Whole())}
}

// rings reads a polygon: its outer ring, and then any holes.
func (r *valueReader) rings(n syntax.Node) ([][]position, error) {
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return nil, n.Mismatch("a polygon of at least one ring")
	}
	var rings [][]position
	for _, item := range n.Items() {
		ring, err := r.ring(item)
		if err != nil {
			return nil, err
		}
		rings = append(rings, ring)
	}
	return rings, nil
}

// ring reads at least three corners, and closes the ring if it is open.
func (r *valueReader) ring(n syntax.Node) ([]position, error) {
	if n.Kind() != syntax.Array || n.Len() == 0 {
		return nil, n.Mismatch("a ring of positions")
	}
	ring := make([]position, n.Len(), n.Len()+1)
	for i, item := range n.Items() {
		var err error
		if ring[i], err = r.position(item); err != nil {
			return nil, err
		}
	}
	if ring[0] != ring[len(ring)-1] {
		ring = append(ring, ring[0])
	}
	if len(ring) < 4 {
		return nil, faultAt(n.Offset(), "found a ring of %d corners, expected at least 3", max(1, len(ring)-1))
	}
	return ring, nil
}

// position reads [lon,lat] or [lon,lat,altitude]. One that is out of range is only a finding,
// since real data has longitudes from 0 to 360.
func (r *valueReader) position(n syntax.Node) (position, error) {
	const expected = "a position [lon,lat] or [lon,lat,altitude]"
	if n.Kind() != syntax.Array {
		return position{}, n.Mismatch(expected)
	}
	if n.Len() != 2 && n.Len() != 3 {
		return position{}, faultAt(n.Offset(), "found an array of length %d, expected %s", n.Len(), expected)
	}
	var numbers [3]float64
	for i, item := range n.Items() {
		if numbers[i] = nearestFloat(item); !isFinite(numbers[i]) {
			return position{}, item.Mismatch("a number of degrees, or of metres for an altitude")
		}
		if r.scalesDegrees && i < 2 && item.Kind() != syntax.Float {
			numbers[i] /= coordinateScale
		}
	}
	p := position{orb.Point{numbers[0], numbers[1]}, numbers[2], n.Len() == 3}
	if !syntax.OnEarth(p.Point) {
		r.finding(n.Offset(), "the position [%v,%v] is out of range: longitude runs to ±180 and latitude to ±90",
			p.Lon(), p.Lat())
	}
	return p, nil
}

// nearestFloat returns NaN for what is not a number. A coordinate is a float64 however it is
// spelt, and a database may spell a large one as an integer.
func nearestFloat(n syntax.Node) float64 {
	if !n.IsNumber() {
		return math.NaN()
	}
	v, _ := plainValue(n) // a number cannot fail
	f, _ := v.Float()
	return f
}

// coordinateScale is how many units of a compact profile's integer make a degree.
const coordinateScale = 1e7
