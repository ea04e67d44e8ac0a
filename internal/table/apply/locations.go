package apply

import (
	"math"

	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/mapping"
)

// Locations are those of the rows.
type Locations struct {
	Distinct []Location // one for each key
	Index
	// Places and Geometries are the columns that gave those, or nil. Axes has those of the position.
	Places, Geometries *Field
	Axes               []*Field
}

// Location is a name, a position, both or neither.
type Location struct {
	Name string
	// These are degrees east and north, and metres, or NaN. There is a latitude if there is a longitude.
	Lon, Lat, Alt float64
	// Geometry is JSON, in the place of those, or "".
	Geometry string
}

// locations joins the columns of the place and the position, or what the mapping has instead.
func (t *table) locations() (*Locations, error) {
	l := new(Locations)
	var err error
	if c := t.one(mapping.Place); c.Column != nil {
		l.Places, _ = t.values(c) // only booleans can fail
	}
	if c := t.one(mapping.Geometry); c.Column != nil {
		l.Geometries, _ = t.values(c)
	}
	if l.Axes, err = t.axes(); err != nil {
		return nil, err
	}
	switch {
	case l.Places == nil && l.Geometries == nil && l.Axes == nil && t.facts.place == "" && t.facts.position == nil:
		return nil, nil
	case t.facts.position != nil && l.Places != nil && l.Places.Len() > 1:
		return nil, l.Places.Cells.CellFault(int(l.Places.FirstRows[1]),
			"that is a second place, but the mapping (%s) has one position for the whole table", note.Mapping)
	case l.Places != nil && l.Geometries == nil && l.Axes == nil:
		l.Index = l.Places.Index
	default:
		l.Index = IndexOf(t.sheet.Rows(), l.partsOf)
	}
	for _, row := range l.FirstRows {
		own, err := t.location(l, int(row))
		if err != nil {
			return nil, err
		}
		l.Distinct = append(l.Distinct, own)
	}
	return l, nil
}

// partsOf returns what tells a row's location from others.
func (l *Locations) partsOf(row int) (parts [4]uint64) {
	if l.Places != nil {
		parts[3] = uint64(l.Places.Keys[row])
	}
	if l.Geometries != nil {
		parts[0] = uint64(l.Geometries.Keys[row])
	}
	for i, axis := range l.Axes {
		parts[i] = math.Float64bits(axis.Numbers.At(row))
	}
	return parts
}

func (t *table) location(l *Locations, row int) (Location, error) {
	position := [3]float64{math.NaN(), math.NaN(), math.NaN()}
	copy(position[:], t.facts.position)
	for i, axis := range l.Axes {
		position[i] = axis.Numbers.At(row)
	}
	own := Location{Name: t.facts.place, Lon: position[0], Lat: position[1], Alt: position[2]}
	if l.Places != nil {
		own.Name = l.Places.Values[l.Places.Keys[row]].Text
	}
	if l.Geometries != nil {
		own.Geometry = l.Geometries.Values[l.Geometries.Keys[row]].Text
	}
	switch {
	case math.IsNaN(own.Lon) && math.IsNaN(own.Lat) && math.IsNaN(own.Alt):
	case !(math.Abs(own.Lon) <= 360): // so written, the test catches NaN too
		return own, l.Axes[0].Cells.CellFault(row, "expected a longitude, in degrees up to ±360")
	case !(math.Abs(own.Lat) <= 90):
		return own, l.Axes[1].Cells.CellFault(row, "expected a latitude, in degrees up to ±90")
	case math.IsInf(own.Alt, 0):
		return own, l.Axes[2].Cells.CellFault(row, "expected an altitude in metres")
	}
	return own, nil
}

// axes reads the longitude, the latitude and the altitude, as far as there are columns for them.
func (t *table) axes() (axes []*Field, _ error) {
	for _, c := range []Column{t.one(mapping.Longitude), t.one(mapping.Latitude), t.one(mapping.Altitude)} {
		if c.Column == nil {
			break
		}
		f := &Field{Column: c, Numbers: &Numbers{floats: make([]float64, t.sheet.Rows()), stride: 1}}
		if err := t.readNumbers(c, f.Numbers); err != nil {
			return nil, err
		}
		for _, e := range f.Numbers.Exceptions {
			if e.Kind != BigInteger && e.Kind != Placeholder {
				return nil, c.Cells.CellFault(int(e.Rows[0]), "expected a number as the %s; mend the cell, or declare "+
					"it missing (%s)", c.Role, note.Missing)
			}
		}
		axes = append(axes, f)
	}
	for i, role := range []mapping.Role{mapping.EastWest, mapping.NorthSouth} {
		if sides := t.one(role); sides.Column != nil {
			if err := t.takeSides(axes[i], sides); err != nil {
				return nil, err
			}
		}
	}
	return axes, nil
}

// axisOf returns the longitude or the latitude for a side, as lex.Side gives it.
func axisOf(side byte) mapping.Role {
	if side == 'e' || side == 'w' {
		return mapping.Longitude
	}
	return mapping.Latitude
}

// takeSides gives degrees the signs of their hemispheres.
func (t *table) takeSides(axis *Field, sides Column) error {
	for row := range t.sheet.Rows() {
		switch degrees, side := axis.Numbers.At(row), lex.Side(sides.Cells.Cell(row)); {
		case math.IsNaN(degrees):
		case side == 0 || axisOf(side) != axis.Role || degrees < 0 && (side == 'n' || side == 'e'):
			return sides.Cells.CellFault(row,
				"expected the hemisphere of the %s %v; if the column is none, keep it as a feature (%s)",
				axis.Role, degrees, note.Features)
		case side == 's' || side == 'w':
			axis.Numbers.set(row, 0-math.Abs(degrees))
		}
	}
	return nil
}
