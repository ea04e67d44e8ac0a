package omjson

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Geometry is a GeoJSON geometry.
type Geometry struct {
	// Shape is a Point, MultiPoint, LineString, MultiLineString, Polygon, MultiPolygon or
	// Collection. A Ring or a Bound is written as a polygon.
	Shape orb.Geometry
	// Altitudes has one for each position of Shape, in the order of writing, with NaN where
	// a position has none. It is nil if none has one.
	Altitudes []float64
	Extra     Extra

	parts []Extra // of the geometries within a collection, in the order of writing
}

const (
	keyCoordinates = "coordinates"
	keyGeometries  = "geometries"
	typeCollection = "GeometryCollection"
)

// geometryReader keeps the first error and goes on.
type geometryReader struct {
	*decoder
	target *Geometry
	err    error
	astray bool // a position out of range has been reported
}

func (d *decoder) geometry(n syntax.Node, g *Geometry) error {
	r := geometryReader{decoder: d, target: g}
	g.Shape = r.shape(n)
	if r.err != nil {
		return r.err
	}
	g.Extra, g.parts = g.parts[0], g.parts[1:]
	if !slices.ContainsFunc(g.parts, func(e Extra) bool { return e.Members != nil || e.spellings != nil }) {
		g.parts = nil
	}
	if !slices.ContainsFunc(g.Altitudes, func(altitude float64) bool { return !math.IsNaN(altitude) }) {
		g.Altitudes = nil
	}
	return nil
}

func (r *geometryReader) fail(err error) { r.err = cmp.Or(r.err, err) }

var geometryTypes = []string{
	"Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon", typeCollection,
}

func contentKey(typeName string) string {
	if typeName == typeCollection {
		return keyGeometries
	}
	return keyCoordinates
}

func (r *geometryReader) shape(n syntax.Node) orb.Geometry {
	name := member(n, "type")
	kind := slices.IndexFunc(geometryTypes, func(known string) bool {
		return name.Exists() && name.Kind() == syntax.String && strings.EqualFold(known, name.Text())
	})
	if kind < 0 || !has(n, contentKey(geometryTypes[kind])) {
		r.fail(n.Mismatch("a GeoJSON geometry: one of its seven types, with coordinates or geometries"))
		return nil
	}
	r.target.parts = append(r.target.parts, r.extra(n, geometryTypes[kind]))
	switch content := member(n, contentKey(geometryTypes[kind])); geometryTypes[kind] {
	case "Point":
		return r.position(content)
	case "MultiPoint":
		return each[orb.MultiPoint](r, content, r.position)
	case "LineString":
		return r.line(content)
	case "MultiLineString":
		return each[orb.MultiLineString](r, content, r.line)
	case "Polygon":
		return r.polygon(content)
	case "MultiPolygon":
		return each[orb.MultiPolygon](r, content, r.polygon)
	default:
		return each[orb.Collection](r, content, r.shape)
	}
}

func (r *geometryReader) extra(n syntax.Node, typeName string) (extra Extra) {
	fields, seen := []field{{key: "type"}, {key: contentKey(typeName)}}, [2]bool{}
	for key, value := range n.Members() {
		i := findField(fields, key.Text())
		if i < 0 {
			r.fail(extra.keep(key.Text(), value))
			continue
		}
		if seen[i] {
			r.fail(syntax.Repeated(key.Offset(), fields[i].key))
			return extra
		}
		var spelt spelling
		if seen[i] = true; !key.Is(fields[i].key) {
			spelt.key = key.Text()
			r.report(key.Offset(), reqGeometry, "the key %q should be spelt %q", spelt.key, fields[i].key)
		}
		if i == 0 && !value.Is(typeName) {
			spelt.typeName = value.Text()
			r.report(value.Offset(), reqGeometry, "the type %q should be spelt %q", spelt.typeName, typeName)
		}
		extra.spell(fields[i].key, spelt)
	}
	return extra
}

func each[S ~[]T, T any](r *geometryReader, n syntax.Node, read func(syntax.Node) T) S {
	if n.Kind() != syntax.Array {
		r.fail(n.Mismatch("an array"))
		return nil
	}
	items := make(S, n.Len())
	for i, item := range n.Items() {
		if r.err == nil {
			items[i] = read(item)
		}
	}
	return items
}

func (r *geometryReader) position(n syntax.Node) orb.Point {
	numbers := [3]float64{2: math.NaN()}
	if n.Kind() != syntax.Array || n.Len() < 2 || n.Len() > 3 {
		r.fail(n.Mismatch("a position of two or three numbers"))
		return orb.Point{}
	}
	for i, item := range n.Items() {
		if item.Kind() != syntax.Int && item.Kind() != syntax.Float {
			r.fail(item.Mismatch("a coordinate"))
		}
		numbers[i] = item.Float()
	}
	point := orb.Point{numbers[0], numbers[1]}
	if !syntax.OnEarth(point) && !r.astray {
		r.astray = true
		r.report(n.Offset(), reqGeometry, "the position %v is not a longitude and a latitude of WGS 84", point)
	}
	r.target.Altitudes = append(r.target.Altitudes, numbers[2])
	return point
}

func (r *geometryReader) line(n syntax.Node) orb.LineString {
	line := each[orb.LineString](r, n, r.position)
	if len(line) < 2 && r.err == nil {
		r.report(n.Offset(), reqGeometry, "found a line of %d positions, expected at least 2", len(line))
	}
	return line
}

func (r *geometryReader) polygon(n syntax.Node) orb.Polygon {
	return each[orb.Polygon](r, n, func(n syntax.Node) orb.Ring {
		ring := each[orb.Ring](r, n, r.position)
		if !ring.Closed() && r.err == nil {
			r.report(n.Offset(), reqGeometry,
				"found an open or short ring, expected at least 4 positions, the last equal to the first")
		}
		return ring
	})
}

// geometryWriter takes the altitudes and the extras in turn. It keeps the first error and goes on.
type geometryWriter struct {
	*encoder
	altitudes []float64
	extras    []Extra
	positions int
	err       error
}

func (e *encoder) geometry(g Geometry) error {
	w := geometryWriter{encoder: e, altitudes: g.Altitudes, extras: append([]Extra{g.Extra}, g.parts...)}
	if w.shape(g.Shape); w.err == nil && g.Altitudes != nil && w.positions != len(g.Altitudes) {
		return invalid(-1, "the geometry has %d altitudes for %d positions", len(g.Altitudes), w.positions)
	}
	return w.err
}

func (w *geometryWriter) shape(shape orb.Geometry) {
	switch s := shape.(type) {
	case nil:
		w.err = cmp.Or[error](w.err, invalid(-1, "a geometry has no shape"))
		return
	case orb.Ring:
		shape = orb.Polygon{s}
	case orb.Bound:
		shape = s.ToPolygon()
	}
	var extra Extra
	if len(w.extras) > 0 {
		extra, w.extras = w.extras[0], w.extras[1:]
	}
	typeName, content := shape.GeoJSONType(), contentKey(shape.GeoJSONType())
	if written := extra.spellings["type"].typeName; strings.EqualFold(written, typeName) {
		typeName = written
	}
	w.buf = append(w.buf, '{')
	w.key(cmp.Or(extra.spellings["type"].key, "type"))
	w.buf = append(syntax.AppendString(w.buf, typeName), ',')
	w.key(cmp.Or(extra.spellings[content].key, content))
	w.content(shape)
	w.err = cmp.Or(w.err, w.finishObject(extra, []field{{key: "type"}, {key: content}}))
}

func (w *geometryWriter) content(shape orb.Geometry) {
	switch s := shape.(type) {
	case orb.Point:
		w.position(s)
	case orb.MultiPoint:
		writeEach(w, s)
	case orb.LineString:
		writeEach(w, s)
	case orb.Ring:
		writeEach(w, s)
	case orb.MultiLineString:
		writeEach(w, s)
	case orb.Polygon:
		writeEach(w, s)
	case orb.MultiPolygon:
		writeEach(w, s)
	case orb.Collection:
		w.buf = append(w.buf, '[')
		for _, part := range s {
			w.shape(part)
		}
		w.close(']')
	default:
		w.err = cmp.Or[error](w.err, invalid(-1, "a geometry cannot be a %T", shape))
	}
}

func writeEach[T orb.Geometry](w *geometryWriter, parts []T) {
	w.buf = append(w.buf, '[')
	for _, part := range parts {
		w.content(part)
	}
	w.close(']')
}

func (w *geometryWriter) position(p orb.Point) {
	w.buf = append(w.buf, '[')
	w.err = cmp.Or(w.err, w.number(p[0], spelling{}), w.number(p[1], spelling{}))
	if w.positions < len(w.altitudes) && !math.IsNaN(w.altitudes[w.positions]) {
		w.err = cmp.Or(w.err, w.number(w.altitudes[w.positions], spelling{}))
	}
	w.positions++
	w.close(']')
}
