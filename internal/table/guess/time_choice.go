package guess

import (
	"slices"
	"strings"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/note"
	"github.com/obsjson/obsjson/internal/table/apply"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file chooses among several sources of the time. Those that agree are one. Of two that do not, the
// weaker stays in the table as features; if neither is weaker, the user must choose.

func (f timeFinder) choose(sources []*timeSource) {
	slices.SortStableFunc(sources, func(a, b *timeSource) int { return b.strength() - a.strength() })
	for i, other := range sources {
		switch {
		case other.rank == rankGappy, i > 0 && (other.rank == rankCalendar || f.fault != nil):
			other.keepAsFeatures()
		case i == 0:
			f.time = other
			f.refuse(f.chooseLayouts(other))
		default:
			f.reconcile(other, other.strength() == sources[0].strength())
		}
	}
	// One that agreed with a local time need not agree with the time that took its place, but is kept with that.
	f.same = slices.DeleteFunc(f.same, func(s *timeSource) bool { return s.times.FirstUnsaidBy(f.time.times) >= 0 })
}

// strength orders the sources by their rank, and among those of one rank puts one with a time in every row first.
// In nested data, the nearer to the row then comes first.
func (s *timeSource) strength() int {
	c := s.start.date[0]
	return (2*int(s.rank)+tally.If(!s.hasGaps))<<16 +
		c.nearness()<<8 - tally.If(c.table.sheet.IsTyped)*min(strings.Count(c.Header, "."), 100)
}

func (s *timeSource) keepAsFeatures() {
	for _, c := range s.columns() {
		c.role = mapping.Feature
	}
}

// read tries a source as the time.
func (f timeFinder) read(source *timeSource) (*apply.Times, error) {
	trial := attempt{survey: f.survey, notes: new(note.Collector), time: source}
	plan, err := apply.Prepare(trial.mapping(), f.sheet, f.options.Limits)
	if err != nil {
		return nil, err
	}
	return plan.Times(f.sheet)
}

// reconcile compares the chosen source with another, and takes that instead if it agrees and says more.
func (f timeFinder) reconcile(other *timeSource, isRival bool) {
	var err error
	if f.time.times == nil {
		f.time.times, err = f.read(f.time)
		f.refuse(err)
	}
	if err == nil {
		if err = f.chooseLayouts(other); err == nil {
			other.times, err = f.read(other)
		}
	}
	if err != nil {
		if other.keepAsFeatures(); isRival {
			f.refuse(err)
		}
		return
	}
	taken, times := f.time.times, other.times
	switch row := times.FirstUnsaidBy(taken); {
	case row < 0:
		f.same = append(f.same, other)
	case other.rank == rankEvent && (!isRival || f.sheet.IsTyped), isLocalTimeOf(times, taken) &&
		taken.FirstUnsaidBy(times) >= 0:
		other.keepAsFeatures()
	case taken.FirstUnsaidBy(times) < 0:
		f.time, f.same = other, append(f.same, f.time)
	case isLocalTimeOf(taken, times):
		f.time.keepAsFeatures()
		f.time = other
	case !isRival:
		other.keepAsFeatures()
		f.notes.At(other.start.date[0].PlaceOf(row)).Warnf("the times in %s differ from those taken, and stay a "+
			"feature; to take them instead, use %s", namesOf(other.columns()), note.Time)
	default:
		other.keepAsFeatures()
		f.refuse(times.Disagreement(taken, row))
	}
}

// isLocalTimeOf reports whether some times could be the local ones for others that have a zone.
func isLocalTimeOf(local, zoned *apply.Times) bool {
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
