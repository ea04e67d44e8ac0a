package obsjson

import (
	"io"
	"slices"

	"github.com/paulmach/orb"
)

// WriteGeoJSON writes an RFC 7946 FeatureCollection with one feature for each location. Its
// properties are the location's "name" and its "results": each row as [Row.MarshalJSON] has
// it, less the location. A location that is only a name, or missing, has a null geometry.
// In a list of places without rows, the properties also have whatever goes with the place,
// such as its city.
//
// The observation's name, id, parameters and user data are members of the collection, and so
// is "unused": the feature values that stand nowhere else, if there are any.
// Only a failure of w leaves the output half written.
func (o Observation) WriteGeoJSON(w io.Writer) error {
	if err := o.check(); err != nil {
		return err
	}
	var out writer
	out.openObject(0)
	out.optionalText(keyType, "FeatureCollection")
	out.geoJSONMetadata(&o)
	out.key("features")
	out.openArray(0)
	var unused []feature
	if o.Len() > 0 {
		out.geoJSONRows(&o.Ilist)
		unused = o.unusedValues().comparableFeatures()
	} else {
		unused = out.geoJSONPlaces(o.comparableFeatures())
	}
	out.closeArray()
	out.geoJSONUnused(slices.DeleteFunc(unused, func(f feature) bool { return f.name == KeyLocation }))
	out.closeObject()
	if out.err != nil {
		return out.err
	}
	return writeAll(w, append(out.whole(), '\n'))
}

func (w *writer) geoJSONRows(l *Ilist) {
	at, locations := findFeature(l.features(), KeyLocation), constantFeature(KeyLocation, ESValue{})
	if at >= 0 {
		locations, _ = l.features()[at].distinct(bySpelling, l.Len())
	}
	for key, rows := range groupRows(locations.allKeys(l.Len()), locations.len()) {
		w.openGeoJSONFeature(locations.values.at(key))
		w.key(keyResults)
		w.openArray(0)
		for _, row := range rows {
			w.row(Row{l, int(row), true}, at)
		}
		w.closeArray()
		w.closeGeoJSONFeature()
	}
}

const keyResults = "results"

// geoJSONPlaces writes the locations of a list without rows, each with the values that are
// coupled to it or constant. It returns the other features.
func (w *writer) geoJSONPlaces(features []feature) (others []feature) {
	at := findFeature(features, KeyLocation)
	if at < 0 {
		return features
	}
	locations := features[at]
	var attributes []feature
	for _, f := range features {
		switch {
		case f.name == KeyLocation:
		case f.len() == 1 || f.len() == locations.len() && f.stride == locations.stride:
			attributes = append(attributes, f)
		default:
			others = append(others, f)
		}
	}
	if i := findFeature(attributes, keyResults); i >= 0 {
		attributes[i].name = freeName(keyResults, func(name string) bool { return findFeature(attributes, name) >= 0 })
	}
	for line := range locations.len() {
		w.openGeoJSONFeature(locations.values.at(line))
		for _, f := range attributes {
			w.key(f.name)
			w.value(f.values.at(line%f.len()), featureKind(f.name))
		}
		w.key(keyResults)
		w.openArray(0)
		w.closeArray()
		w.closeGeoJSONFeature()
	}
	return others
}

func (w *writer) geoJSONUnused(features []feature) {
	if len(features) == 0 {
		return
	}
	w.key("unused")
	w.openObject(0)
	for _, f := range features {
		w.key(f.name)
		w.list(&f.values, featureKind(f.name), f.name)
	}
	w.closeObject()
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

// openGeoJSONFeature leaves the feature's properties open.
func (w *writer) openGeoJSONFeature(location ESValue) {
	w.openObject(0)
	w.optionalText(keyType, "Feature")
	w.key("geometry")
	w.geoJSONGeometry(location)
	w.key("properties")
	w.openObject(0)
	w.optionalText(keyName, location.name)
}

func (w *writer) closeGeoJSONFeature() {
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
