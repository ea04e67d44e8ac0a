package obsjson

import (
	"strings"
	"time"

	"github.com/paulmach/orb"

	"github.com/obsjson/obsjson/internal/syntax"
)

// Row is one result and its feature values. It is a view of the list as it was when the row
// was taken. It can be written but not read back: to send rows, send a list of them.
type Row struct {
	list  *Ilist
	index int
	model model
}

// Result returns the row's result.
func (r Row) Result() ESValue { return r.list.results.at(r.index) }

// Value returns the row's value of a feature, or null if there is no such feature.
func (r Row) Value(feature string) ESValue {
	features := r.list.features()
	if i := findFeature(features, feature); i >= 0 {
		return features[i].at(r.index)
	}
	return ESValue{}
}

// Time returns the row's datation, if that is an instant.
func (r Row) Time() (time.Time, bool) { return r.Value(KeyDatation).Time() }

// Point returns the row's location, if that is a point.
func (r Row) Point() (orb.Point, bool) { return r.Value(KeyLocation).Point() }

// Property returns the row's property, if that is more than a name.
func (r Row) Property() (Property, bool) { return r.Value(KeyProperty).Property() }

// Cell returns the row's feature values in a new map, ready for Add or Lookup.
func (r Row) Cell() Cell {
	features := r.list.features()
	cell := make(Cell, len(features))
	for i := range features {
		cell[features[i].name] = features[i].at(r.index)
	}
	return cell
}

// MarshalJSON writes an object with each feature under its name, and then the result.
func (r Row) MarshalJSON() ([]byte, error) { return r.marshal(nil) }

// MarshalCBOR is MarshalJSON in plain CBOR.
func (r Row) MarshalCBOR() ([]byte, error) { return r.marshal(&EncodeOptions{Format: CBOR}) }

func (r Row) marshal(options *EncodeOptions) ([]byte, error) {
	var w writer
	if err := w.start(make([]byte, 0, 256), options); err != nil {
		return nil, err
	}
	if r.IsZero() {
		w.Null()
	} else {
		w.row(r, -1)
	}
	return w.finish(nil)
}

// row writes every feature but the one at position skip, which is -1 in CBOR.
func (w *writer) row(r Row, skip int) {
	features := r.list.features()
	w.OpenObject(len(features) + 1)
	for i := range features {
		if f := &features[i]; i != skip {
			w.Key(f.name)
			w.value(f.at(r.index), r.model.kindOf(f.name))
		}
	}
	w.Key(r.list.ResultName())
	w.value(r.Result(), KindNamed)
	w.CloseObject()
}

// String returns the cell and the result on one line.
func (r Row) String() string { return r.list.describeCell(r.index) + ": " + r.Result().String() }

// describeCell names a row's cell for a message.
func (l *Ilist) describeCell(row int) string {
	features := l.features()
	parts := make([]string, len(features))
	for i := range features {
		parts[i] = printable(features[i].name) + "=" + syntax.Clip(features[i].at(row).String(), 120)
	}
	return "{" + syntax.Clip(strings.Join(parts, " "), 1000) + "}"
}
