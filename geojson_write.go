package obsjson

import (
	"io"
	"slices"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/syntax"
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
	out.OpenObject(0)
	out.optionalText(keyType, typeFeatureCollection)
	out.geoJSONMetadata(&o)
	out.Key(keyFeatures)
	out.OpenArray(0)
	var unused []feature
	if o.Len() > 0 {
		out.geoJSONRows(&o.Ilist)
		unused = o.unusedValues().comparableFeatures()
	} else {
		unused = out.geoJSONPlaces(o.comparableFeatures())
	}
	out.CloseArray()
	out.geoJSONUnused(slices.DeleteFunc(unused, func(f feature) bool { return f.name == KeyLocation }))
	out.CloseObject()
	if out.Fault != nil {
		return out.failure()
	}
	return syntax.WriteAll(w, append(out.Whole(), '\n'))
}

// geoJSONRows writes a GeoJSON feature for each location, or a single one without geometry if
// there are no locations.
func (w *writer) geoJSONRows(l *Ilist) {
	at, locations := findFeature(l.features(), KeyLocation), constantFeature(KeyLocation, ESValue{})
	if at >= 0 {
		locations, _ = l.features()[at].distinct(bySpelling, l.Len())
	}
	source := l.rowSource(observationModel)
	for key, rows := range keyset.GroupRows(locations.allKeys(l.Len()), locations.len()) {
		w.openGeoJSONFeature(locations.values.at(key))
		w.Key(keyResults)
		w.OpenArray(0)
		for _, row := range rows {
			w.row(Row{source, int(row)}, at)
		}
		w.CloseArray()
		w.closeGeoJSONFeature()
	}
}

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
			w.Key(f.name)
			w.value(f.values.at(line%f.len()), featureKind(f.name))
		}
		w.Key(keyResults)
		w.OpenArray(0)
		w.CloseArray()
		w.closeGeoJSONFeature()
	}
	return others
}

// geoJSONUnused writes the member "unused", if there is anything to put in it.
func (w *writer) geoJSONUnused(features []feature) {
	if len(features) == 0 {
		return
	}
	w.Key(keyUnused)
	w.OpenObject(0)
	for _, f := range features {
		w.Key(f.name)
		w.list(&f.values, featureKind(f.name), f.name)
	}
	w.CloseObject()
}

func (w *writer) geoJSONMetadata(o *Observation) {
	for _, text := range [...]string{o.ID, o.Name} {
		if v := Text(text); v.Err() != nil {
			w.content(v) // for its fault
		}
	}
	w.optionalText(keyID, o.ID)
	w.optionalText(keyName, o.Name)
	w.optionalObject(keyParameter, o.parameters.all())
	w.optionalObject(keyUserData, o.userData.all())
}

// openGeoJSONFeature leaves the feature's properties open.
func (w *writer) openGeoJSONFeature(location ESValue) {
	w.OpenObject(0)
	w.optionalText(keyType, typeFeature)
	w.Key(keyGeometry)
	w.geoJSONGeometry(location)
	w.Key(keyProperties)
	w.OpenObject(0)
	w.optionalText(keyName, location.name)
}

func (w *writer) closeGeoJSONFeature() {
	w.CloseObject()
	w.CloseObject()
}

func (w *writer) geoJSONGeometry(location ESValue) {
	if location.form == formNone {
		w.content(location)
		return
	}
	w.OpenObject(0)
	if location.form == formPoint {
		w.optionalText(keyType, "Point")
		w.Key(keyCoordinates)
		w.position(location.position())
	} else {
		w.optionalText(keyType, "Polygon")
		w.Key(keyCoordinates)
		w.rings(wound(location.rings()))
	}
	w.CloseObject()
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
