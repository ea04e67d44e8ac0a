package obsjson

import (
	"io"
	"slices"

	"github.com/paulmach/orb"
)

// WriteGeoJSON writes an RFC 7946 FeatureCollection with one feature for each location. Its
// properties are the location's "name" and its "results": each row as [Row.MarshalJSON] has
// it, less the location. A location that is only a name, or missing, has a null geometry.
// The observation's name, id, parameters and user data are members of the collection.
// Only a failure of w leaves the output half written.
func (o Observation) WriteGeoJSON(w io.Writer) error {
	if err := o.check(); err != nil {
		return err
	}
	at, locations := findFeature(o.features(), KeyLocation), constantFeature(KeyLocation, ESValue{})
	if at >= 0 {
		locations, _ = o.features()[at].distinct(bySpelling, o.Len())
	}
	var out writer
	out.openObject(0)
	out.optionalText(keyType, "FeatureCollection")
	out.geoJSONMetadata(&o)
	out.key("features")
	out.openArray(0)
	for key, rows := range groupRows(locations.allKeys(o.Len()), locations.len()) {
		if at >= 0 || len(rows) > 0 {
			out.geoJSONFeature(&o.Ilist, locations.values.at(key), rows, at)
		}
	}
	out.closeArray()
	out.closeObject()
	if out.err != nil {
		return out.err
	}
	return writeAll(w, append(out.whole(), '\n'))
}

func (w *writer) geoJSONMetadata(o *Observation) {
	for _, text := range [...]string{o.ID, o.Name} {
		if err := Text(text).Err(); err != nil {
			w.fail(err)
		}
	}
	w.optionalText(keyID, o.ID)
	w.optionalText(keyName, o.Name)
	w.optionalObject(keyParameter, o.parameters.all())
	w.optionalObject("userdata", o.userData.all())
}

func (w *writer) geoJSONFeature(l *Ilist, location ESValue, rows []uint32, locationAt int) {
	w.openObject(0)
	w.optionalText(keyType, "Feature")
	w.key("geometry")
	w.geoJSONGeometry(location)
	w.key("properties")
	w.openObject(0)
	w.optionalText(keyName, location.name)
	w.key("results")
	w.openArray(0)
	for _, row := range rows {
		w.row(Row{l, int(row), true}, locationAt)
	}
	w.closeArray()
	w.closeObject()
	w.closeObject()
}

func (w *writer) geoJSONGeometry(location ESValue) {
	if location.form == formNone {
		w.content(location)
		return
	}
	w.openObject(0)
	if location.form == formPoint {
		w.optionalText(keyType, "Point")
		w.key("coordinates")
		w.position(location.position())
	} else {
		w.optionalText(keyType, "Polygon")
		w.key("coordinates")
		w.rings(wound(location.rings()))
	}
	w.closeObject()
}

// wound turns the outer ring anticlockwise and the holes clockwise, as RFC 7946 asks.
func wound(rings [][]position) [][]position {
	wrong := orb.CW
	for _, ring := range rings {
		if flatRing(ring).Orientation() == wrong {
			slices.Reverse(ring)
		}
		wrong = orb.CCW
	}
	return rings
}
