package obsjson

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/obsjson/obsjson/internal/keyset"
	"github.com/obsjson/obsjson/internal/note"
)

// This file measures how much of its period the numbers of a group cover. Each number covers its interval, or else one
// step of its series from its time on. What several cover counts once, so repeats and bursts add nothing.

// usualCoverage is the share under which a note counts a period, if the options set none.
const usualCoverage = 0.75

// cover is what the numbers of one group cover, in seconds.
type cover struct {
	covered, until float64 // until is the end of the latest
	step           float64 // the shortest, or 0 if no number has one
	isSteady       bool    // some series of the group keeps to its step
}

// share counts in whole steps, so that 18 hourly numbers are three quarters of a day even if their clock wavers.
func (c cover) share(period float64) float64 {
	const slack = 0.1 // of a step: a year is 11.99 mean months
	return math.Round(c.covered/c.step) / max(1, math.Floor(period/c.step+slack))
}

// thinGroups reports of each group whether it is under MinCoverage, and notes how many are. It returns nil if none is
// to be made null.
func (a *survey) thinGroups(groups *groupTable, order []uint32, seconds *feature) (isThin []bool) {
	if !a.hasPeriods() || a.isPartial {
		return nil
	}
	cells, ofCell := groups.groupsOf(a.features, a.list.Len(), 0)
	least := cmp.Or(a.MinCoverage, usualCoverage)
	covers := a.covers(keyset.Cells{OfRow: keyset.Gather(ofCell, cells.OfRow), Count: len(groups.tallies)})
	isThin = make([]bool, len(groups.tallies))
	var thin, unknown, firstThin int
	for _, group := range order {
		switch c := covers[group]; {
		case c.until == math.Inf(-1): // it has no number, and is null anyway
		case c.step == 0:
			unknown++
		case (c.isSteady || a.MinCoverage > 0) && c.share(seconds.at(int(group)).number()) < least:
			isThin[group], thin, firstThin = true, thin+1, cmp.Or(firstThin, int(groups.tallies[group].firstRow)+1)
		}
	}
	at := a.notes.At(note.Place{Row: firstThin})
	if a.MinCoverage == 0 {
		if thin > 0 {
			at.Notef("periods of a series that have under three quarters of its steps count all the same (%d of %d); "+
				"to make them null, use %s", thin, len(order), note.MinCoverage)
		}
		return nil
	}
	if thin > 0 {
		at.Notef("periods of a series that have under %.4g%% of its steps are null (%d of %d)", 100*least, thin,
			len(order))
	}
	if unknown > 0 {
		a.notes.Warnf("the rows have only one time and so no step, and %s cannot be applied", note.MinCoverage)
	}
	return isThin
}

func (a *survey) covers(groups keyset.Cells) []cover {
	rows, results := a.list.Len(), a.list.results()
	starts, lengths := make([]time.Time, a.times.len()), make([]float64, a.times.len())
	for key := range starts {
		starts[key], lengths[key] = spanOf(a.times.values.at(key))
	}
	keys := a.times.allKeys(rows)
	inOrder, _ := keyset.SortByKey(keyset.Sequence(0, rows), keyset.Gather(a.times.values.ranks(), keys), a.times.len())
	inOrder = slices.DeleteFunc(inOrder, func(row uint32) bool { return lengths[keys[row]] < 0 })
	features, _ := a.findSeries(a.all)
	series := numberCells(features, rows)
	rhythms := rhythmsOf(series, inOrder, func(row uint32) time.Time { return starts[keys[row]] })

	covers := slices.Repeat([]cover{{until: math.Inf(-1)}}, groups.Count)
	for _, row := range inOrder {
		if !results.counts(int(row)) {
			continue
		}
		c, r, length := &covers[groups.OfRow[row]], &rhythms[series.OfRow[row]], lengths[keys[row]]
		c.isSteady = c.isSteady || r.isSteady || length > 0
		length = cmp.Or(length, r.step.Seconds())
		start := secondsBetween(starts[keys[inOrder[0]]], starts[keys[row]])
		c.covered += max(0, start+length-max(start, c.until))
		c.until, c.step = max(c.until, start+length), min(cmp.Or(c.step, length), length)
	}
	return covers
}

// spanOf returns the start of a datation, and its length in seconds: 0 for an instant, and -1 if it is no time.
func spanOf(v ESValue) (start time.Time, length float64) {
	if v.boundCount() == 0 {
		return start, -1
	}
	for i := 0; i+1 < v.boundCount(); i += 2 {
		length += secondsBetween(v.bound(i).Time(), v.bound(i+1).Time())
	}
	first, _ := v.extent()
	return first.Time(), length
}

// rhythmsOf returns that of each series, from rows in the order of their times. A series with a single time takes the
// median step of the others, or failing that the step of all the times.
func rhythmsOf(series keyset.Cells, inOrder []uint32, timeOf func(row uint32) time.Time) []rhythm {
	var times []time.Time
	rhythmOfRows := func(rows []uint32) rhythm {
		times = times[:0]
		for _, row := range rows {
			if t := timeOf(row); len(times) == 0 || t.After(times[len(times)-1]) {
				times = append(times, t)
			}
		}
		own := momentsOf(times)
		return own.findRhythm()
	}
	sorted, ends := keyset.SortByKey(inOrder, series.OfRow, series.Count)
	rhythms, start := make([]rhythm, series.Count), 0
	for i, end := range ends[:series.Count] {
		rhythms[i], start = rhythmOfRows(sorted[start:end]), end
	}
	known := slices.DeleteFunc(slices.Clone(rhythms), func(r rhythm) bool { return r.step == 0 })
	if len(known) == len(rhythms) {
		return rhythms
	} else if len(known) == 0 {
		known = append(known, rhythmOfRows(inOrder))
	}
	slices.SortFunc(known, func(a, b rhythm) int { return cmp.Compare(a.step, b.step) })
	for i := range rhythms {
		if rhythms[i].step == 0 {
			rhythms[i] = known[len(known)/2]
		}
	}
	return rhythms
}
