package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"

	"github.com/obsjson/obsjson"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// This file has the well-known binary of ISO 19125.

var geometryTypes = []string{1: "Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon",
	"GeometryCollection"}

// wkbOf returns the bytes of a location and their type, or nil if it is only a name.
func wkbOf(v obsjson.ESValue) (data []byte, geometryType string) {
	order := binary.LittleEndian
	start := func(code uint32) { data = order.AppendUint32([]byte{1}, code) }
	add := func(numbers ...float64) {
		for _, f := range numbers {
			data = order.AppendUint64(data, math.Float64bits(f))
		}
	}
	if polygon, ok := v.Polygon(); ok {
		start(3)
		data = order.AppendUint32(data, uint32(len(polygon)))
		for _, ring := range polygon {
			data = order.AppendUint32(data, uint32(len(ring)))
			for _, point := range ring {
				add(point[:]...)
			}
		}
		return data, "Polygon"
	}
	point, ok := v.Point()
	if altitude, hasAltitude := v.Altitude(); hasAltitude {
		start(1001)
		add(point[0], point[1], altitude)
		return data, "Point Z"
	} else if ok {
		start(1)
		add(point[:]...)
	}
	return data, "Point"
}

var errWKB = errors.New("a geometry that is not well-known binary")

// spellWKB appends GeoJSON. An empty point is null.
func spellWKB(dst, data []byte) ([]byte, sheet.Kind, error) {
	r := wkbReader{data: data, text: dst}
	switch r.geometry(0, true); {
	case string(r.text[len(dst):]) == `{"type":"Point","coordinates":[]}`:
		return dst, sheet.Null, nil
	case r.isFaulty || len(r.data) > 0:
		return nil, 0, errWKB
	}
	return r.text, sheet.Container, nil
}

type wkbReader struct {
	data, text []byte
	order      binary.ByteOrder
	isFaulty   bool
}

func (r *wkbReader) take(size int) (taken []byte) {
	if r.isFaulty = r.isFaulty || len(r.data) < size; r.isFaulty {
		return make([]byte, size)
	}
	taken, r.data = r.data[:size], r.data[size:]
	return taken
}

func (r *wkbReader) list(item func()) {
	r.text = append(r.text, '[')
	for count := r.order.Uint32(r.take(4)); count > 0 && !r.isFaulty; count-- {
		item()
		r.text = append(r.text, ',')
	}
	r.text = append(bytes.TrimSuffix(r.text, []byte{','}), ']')
}

// geometry spells an object, or else only its coordinates.
func (r *wkbReader) geometry(depth int, isObject bool) {
	const deepest = 8
	if r.order = binary.BigEndian; r.take(1)[0] == 1 {
		r.order = binary.LittleEndian
	}
	// PostGIS has flags for a third axis, a measure and a reference system, where ISO adds thousands.
	code := r.order.Uint32(r.take(4))
	flags, thousands, kind := code>>29, code&0xffff/1000, int(code&0xffff%1000)
	if r.take(4 * int(flags&1)); kind == 0 || kind >= len(geometryTypes) || thousands > 3 || depth > deepest {
		r.isFaulty = true
		return
	}
	axes := 2 + int(flags>>2|thousands&1) + int(flags>>1&1|thousands>>1)
	position := func() { r.position(axes, flags>>2|thousands&1 == 0) }
	if key := "coordinates"; isObject {
		if kind == 7 {
			key = "geometries"
		}
		r.text = fmt.Appendf(r.text, `{"type":%q,%q:`, geometryTypes[kind], key)
	}
	switch kind {
	case 1:
		position()
	case 2:
		r.list(position)
	case 3:
		r.list(func() { r.list(position) })
	default:
		r.list(func() { r.geometry(depth+1, kind == 7) })
	}
	if isObject {
		r.text = append(r.text, '}')
	}
}

// position puts a measure in the fourth place, so that it is never taken for an altitude.
func (r *wkbReader) position(axes int, lacksAltitude bool) {
	r.text = append(r.text, '[')
	for axis := range axes {
		switch f := math.Float64frombits(r.order.Uint64(r.take(8))); {
		case math.IsNaN(f) && (axis > 1 || r.text[len(r.text)-1] == '['):
		case math.IsNaN(f) || math.IsInf(f, 0):
			r.isFaulty = true
		case axis == 2 && lacksAltitude:
			r.text = append(syntax.AppendNumber(append(r.text, "null,"...), f), ',')
		default:
			r.text = append(syntax.AppendNumber(r.text, f), ',')
		}
	}
	r.text = append(bytes.TrimSuffix(r.text, []byte{','}), ']')
}
