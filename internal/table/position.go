package table

import (
	"math"

	"github.com/obsjson/obsjson/internal/note"
)

// Positions has the coordinates of each row, in degrees east and north and in metres.
// A row has either no coordinate, and then NaN for each, or at least the first two.
type Positions struct {
	Lon, Lat, Alt []float64 // Alt is nil if the table has no altitudes
}

// Positions reads the columns of the position. It returns nil if there are none.
func (r *Table) Positions() (*Positions, error) {
	if r.column(RoleLon) < 0 {
		return nil, nil
	}
	var p Positions
	for _, axis := range [...]struct {
		role   Role
		floats *[]float64
	}{{RoleLon, &p.Lon}, {RoleLat, &p.Lat}, {RoleAlt, &p.Alt}} {
		if at := r.column(axis.role); at >= 0 {
			numbers, err := r.numbers(at)
			if err != nil {
				return nil, err
			}
			for _, e := range numbers.Exceptions {
				if e.Kind != BigInteger {
					return nil, r.cellError(int(e.Rows[0]), at,
						"expected a number as the %s; mend the cell, or declare "+
							"it missing (%s)", roleNames[axis.role].name, note.Missing)
				}
			}
			*axis.floats = numbers.Floats
		}
	}
	for row := range r.Rows() {
		if err := r.checkPosition(&p, row); err != nil {
			return nil, err
		}
	}
	r.pointForward(p.Lon, RoleLon)
	r.pointForward(p.Lat, RoleLat)
	return &p, nil
}

func (r *Table) checkPosition(p *Positions, row int) error {
	hasAltitude := p.Alt != nil && !math.IsNaN(p.Alt[row])
	outOfRange := func(role Role, most int) error {
		return r.cellError(row, r.column(role), "expected a %s, in degrees up to ±%d", roleNames[role].name, most)
	}
	switch lon, lat := p.Lon[row], p.Lat[row]; {
	case math.IsNaN(lon) && math.IsNaN(lat) && !hasAltitude:
	case !(math.Abs(lon) <= 360): // so written, the test catches NaN too
		return outOfRange(RoleLon, 360)
	case !(math.Abs(lat) <= 90):
		return outOfRange(RoleLat, 90)
	case hasAltitude && math.IsInf(p.Alt[row], 0):
		return r.cellError(row, r.column(RoleAlt), "expected an altitude in metres")
	}
	return nil
}

// pointForward negates degrees whose header says that they run west or south.
func (r *Table) pointForward(degrees []float64, role Role) {
	if h := r.headers[r.column(role)]; h.unit != "" && h.countsBackward() {
		for row := range degrees {
			degrees[row] = -degrees[row]
		}
	}
}

// HasPositions reports whether the rows have positions, from their columns or from elsewhere.
func (r *Table) HasPositions() bool { return r.column(RoleLon) >= 0 || r.hasGeometry() }

// HasLocations reports whether a column holds whole ObsJSON locations.
func (r *Table) HasLocations() bool { return r.marked(jsonLocation) >= 0 }
