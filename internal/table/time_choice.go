package table

import (
	"slices"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/syntax"
)

// This file chooses among several sources of the time. Those that agree are one. Of two that do not, the
// weaker stays in the table as features; if neither is weaker, the user must choose.

func (r *Table) chooseTime(sources []timeSource) error {
	slices.SortStableFunc(sources, func(a, b timeSource) int { return b.strength() - a.strength() })
	for i := range sources {
		switch other := &sources[i]; {
		case other.rank == rankGappy, i > 0 && other.rank == rankCalendar:
			r.keepAsFeatures(other)
		case i == 0:
			r.time = *other
		default:
			if err := r.reconcile(other, other.strength() == sources[0].strength()); err != nil {
				return err
			}
		}
	}
	return nil
}

// strength orders the sources by their rank, and among those of one rank puts one with a time in every row first.
func (s *timeSource) strength() int { return 2*int(s.rank) + rankOf(!s.hasGaps) }

func (r *Table) keepAsFeatures(source *timeSource) {
	for _, column := range source.columns() {
		r.roles[column] = RoleFeature
	}
}

// reconcile compares the chosen source with another, and takes that instead if it agrees and says more.
func (r *Table) reconcile(other *timeSource, isRival bool) (err error) {
	if r.times == nil {
		if r.times, err = r.readTimes(&r.time); err != nil {
			return err
		}
	}
	times, err := r.readTimes(other)
	if err != nil {
		if r.keepAsFeatures(other); isRival {
			return err
		}
		return nil
	}
	takeOther := func() { r.time, *other, r.times = *other, r.time, times }
	switch row := firstUnsaid(times, r.times); {
	case row < 0:
	case other.rank == rankEvent && !isRival, isLocalTimeOf(times, r.times) && firstUnsaid(r.times, times) >= 0:
		r.keepAsFeatures(other)
	case firstUnsaid(r.times, times) < 0:
		takeOther()
	case isLocalTimeOf(r.times, times):
		takeOther()
		r.keepAsFeatures(other)
	case !isRival:
		r.keepAsFeatures(other)
		r.notes.At(r.PlaceOf(row, other.start.columns[0])).Warnf(
			"the times in %s differ from those taken, and stay a feature; to take them instead, use %s",
			syntax.QuoteAll(r.namesOf(other.columns())), note.Time)
	default:
		return r.cellError(row, other.start.columns[0], "the time in %s is %s, but in %s it is %s; choose (%s)",
			syntax.QuoteAll(r.namesOf(other.columns())), times.Starts[row],
			syntax.QuoteAll(r.namesOf(r.time.columns())),
			r.times.Starts[row], note.Time)
	}
	return nil
}

// wallSeconds returns the time that a clock on the wall showed, in seconds since 1970.
func wallSeconds(at instant.Instant) int64 { return at.Sec + 60*int64(at.Offset) }

// firstUnsaid returns the first row in which some times say what the fuller ones do not, or -1. A date
// is said by a time on that day, and a time without a zone by the same reading of the clock in any zone.
func firstUnsaid(some, fuller *Times) int {
	isSaid := func(a, full instant.Instant) bool {
		switch gap := wallSeconds(full) - a.Sec; {
		case a.Form&instant.DateOnly != 0:
			return gap >= 0 && gap < 24*3600
		case full.Form&instant.DateOnly != 0:
			return false
		case a.Form&instant.Zoneless != 0:
			isToTheMinute := a.Sec%60 == 0 && a.Nsec == 0
			return gap == 0 && (a.Nsec == full.Nsec || a.Nsec == 0) || isToTheMinute && gap > 0 && gap < 60
		}
		return full.Form&instant.Zoneless == 0 && a.Sec == full.Sec && (a.Nsec == full.Nsec || a.Nsec == 0) &&
			(a.Offset == full.Offset || a.Offset == 0)
	}
	for row, start := range some.Starts {
		hasEnd, fullerHasEnd := some.Ends != nil && some.IsInterval[row], fuller.Ends != nil && fuller.IsInterval[row]
		if !isSaid(start, fuller.Starts[row]) ||
			hasEnd && (!fullerHasEnd || !isSaid(some.Ends[row], fuller.Ends[row])) {
			return row
		}
	}
	return -1
}

// isLocalTimeOf reports whether some times could be the local ones for others that have a zone.
func isLocalTimeOf(local, zoned *Times) bool {
	const quarterHour, day, farthest = 900, 24 * 3600, 14 * 3600
	for row, at := range local.Starts {
		other := zoned.Starts[row]
		gap := at.Sec - other.Sec
		fits := gap == 0
		switch {
		case at.Form&instant.DateOnly != 0:
			fits = gap > -day-farthest && gap <= farthest
		case at.Form&instant.Zoneless != 0:
			fits = gap%quarterHour == 0 && max(gap, -gap) <= farthest
		}
		if !fits || other.Form&instant.Zoneless != 0 {
			return false
		}
	}
	return true
}
