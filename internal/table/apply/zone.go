package apply

import (
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
	"github.com/obsjson/obsjson/internal/table/lex"
	"github.com/obsjson/obsjson/internal/table/sheet"
)

// placeInZone gives a zone to the instants that lack one, if any is known. A date alone stays as it is.
func (t *table) placeInZone(s *stamp, instants []instant.Instant, times *Times) error {
	if !slices.ContainsFunc(instants, instant.Instant.IsClockReading) {
		return nil
	}
	if s.zone == nil && s.zones.Column == nil {
		times.IsZoneless = true
		return nil
	}
	var repeated []repeatedTime
	var last struct {
		wall  instant.Instant
		zone  *time.Location
		fits  [2]instant.Instant
		count int
	}
	zone, ofCell := s.zone, map[string]*time.Location{}
	for row, wall := range instants {
		if !wall.IsClockReading() {
			continue
		}
		if s.zones.Column != nil {
			cell := s.zones.Cells.Cell(row)
			if zone = ofCell[string(cell)]; zone == nil {
				if zone = lex.StatedZone(string(cell), t.facts.units[s.zones.Unit]); zone == nil {
					return s.zones.Cells.CellFault(row,
						"expected a zone that is known and unambiguous; mend the cell, or give one (%s)", note.Zone)
				}
				ofCell[string(cell)] = zone
			}
		}
		if zone != last.zone && !slices.Contains(times.Zones, zone.String()) {
			times.Zones = append(times.Zones, zone.String())
		}
		if wall != last.wall || zone != last.zone {
			last.wall, last.zone = wall, zone
			last.fits, last.count = inZone(wall, zone)
		}
		switch instants[row] = last.fits[0]; last.count {
		case 0:
			return s.clockChangeFault(row, zone, 0)
		case 2:
			repeated = append(repeated, repeatedTime{row, last.fits, zone})
		}
	}
	if last := len(repeated) - 1; t.sheet.HasLater && last >= 0 && repeated[last].row == len(instants)-1 {
		fault := s.clockChangeFault(repeated[last].row, repeated[last].zone, 2)
		fault.Err = sheet.ErrCutBadly // the next batch would not know in which pass it starts
		return fault
	}
	return t.passRepeatedHours(s, instants, repeated)
}

func (s *stamp) clockChangeFault(row int, zone *time.Location, count int) *syntax.Fault {
	return s.columns[0].Cells.CellFault(row, "as the clocks change in %s, that time occurs %d times; "+
		"give the fixed offset that the logger kept, such as +01:00 (%s)", zone, count, note.Zone)
}

// inZone reads a zoneless instant as the wall clock of a zone. It returns the moments that
// fit: none in the gap as clocks go forward, and two, the earlier first, as they go back.
func inZone(at instant.Instant, zone *time.Location) (fits [2]instant.Instant, count int) {
	const day = 24 * 3600
	for _, near := range [2]int64{at.Sec - day, at.Sec + day} {
		_, offset := time.Unix(near, 0).In(zone).Zone()
		moment := time.Unix(at.Sec-int64(offset), int64(at.Nsec)).In(zone)
		if _, actual := moment.Zone(); actual != offset {
			continue
		}
		if candidate, ok := instant.FromTime(moment); ok && (count == 0 || candidate.Sec != fits[0].Sec) {
			candidate.Form = at.Form & instant.Leap
			fits[count] = candidate
			count++
		}
	}
	return fits, count
}
