package apply

import (
	"cmp"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
	"github.com/obsjson/obsjson/internal/table/mapping"
	"github.com/obsjson/obsjson/internal/table/tally"
)

// This file takes an ordered series through the hour that occurs twice as the clocks go back.

// repeatedTime is a row whose time occurs twice.
type repeatedTime struct {
	row  int
	fits [2]instant.Instant
	zone *time.Location
}

// passRepeatedHours settles such times by the order of their series. A series is told by its place and property or,
// if that does not settle all, by one feature as well, then by every feature, and then by its position.
func (t *table) passRepeatedHours(s *stamp, instants []instant.Instant, repeated []repeatedTime) error {
	if len(repeated) == 0 {
		return nil
	}
	const mostTried = 32
	base, features := t.having(mapping.Place, mapping.Property, mapping.Unit), t.having(mapping.Feature)
	position := t.having(mapping.Longitude, mapping.Latitude, mapping.Geometry)
	tries := [][]Column{base}
	for _, feature := range features[:min(len(features), mostTried)] {
		tries = append(tries, append(slices.Clone(base), feature))
	}
	tries = append(tries, slices.Concat(base, position), slices.Concat(base, features),
		slices.Concat(base, features, position))
	hour := repeatedHour{instants: instants, all: repeated, hasEarlier: t.sheet.HasEarlier, hasLater: t.sheet.HasLater}
	var unsettled repeatedTime
	// A series that goes through the hour only once is the last resort, since any counter would make one of each row.
	for i, keys := range append(tries, base) {
		hour.mayBeOnce = i == len(tries)
		all := seriesOf(repeated, keys)
		at := slices.IndexFunc(all, func(series []repeatedTime) bool { return !hour.pass(series) })
		if at < 0 {
			return nil
		}
		unsettled = all[at][0]
	}
	return s.clockChangeFault(unsettled.row, unsettled.zone, 2)
}

// seriesOf groups rows by the night of their time and by their cells in the key columns.
func seriesOf(repeated []repeatedTime, keys []Column) (series [][]repeatedTime) {
	known := map[string]int{}
	for _, t := range repeated {
		_, change := t.fits[0].Time().In(t.zone).ZoneBounds()
		key := strconv.AppendInt(nil, change.Unix(), 10)
		for _, c := range keys {
			key = append(append(key, 0), c.Cells.Cell(t.row)...)
		}
		if _, ok := known[string(key)]; !ok {
			known[string(key)], series = len(series), append(series, nil)
		}
		series[known[string(key)]] = append(series[known[string(key)]], t)
	}
	return series
}

type repeatedHour struct {
	instants             []instant.Instant
	all                  []repeatedTime
	hasEarlier, hasLater bool // the table has rows beyond these
	mayBeOnce            bool
}

// pass reports whether a series goes through the hour twice, in the order that the file has, and if so gives each pass
// its offset. One that starts or ends within the hour may go through it once.
func (h *repeatedHour) pass(series []repeatedTime) bool {
	before, after := h.neighbours(series[0])
	direction := directionOf(series, before, after)
	turn := 0
	for i := 1; i < len(series); i++ {
		if series[i].fits[0].Compare(series[i-1].fits[0]) != direction {
			if turn > 0 {
				return false
			}
			turn = i
		}
	}
	if turn == 0 {
		comes, goesOn := before.isNear(direction), after.isNear(-direction)
		if !h.mayBeOnce || comes == goesOn || comes && after.isUnknown || goesOn && before.isUnknown ||
			comes && after.sign == -direction || goesOn && before.sign == direction {
			return false
		}
		turn = len(series) * tally.If(comes)
	}
	if direction == 0 {
		return false
	}
	for i, t := range series {
		h.instants[t.row] = t.fits[tally.If(i >= turn == (direction > 0))]
	}
	return true
}

// neighbour is the row before or after a run of repeated times. Its zero value is none.
type neighbour struct {
	sign      int   // 1 if the run is later in time, and -1 if it is earlier
	distance  int64 // in seconds, from the nearer of the two moments
	isUnknown bool  // it is in another batch
}

// isNear reports whether the row is on the given side, and within the step of an hourly series.
func (n neighbour) isNear(sign int) bool { return n.sign == sign && sign != 0 && n.distance <= 3600 }

func (h *repeatedHour) neighbours(t repeatedTime) (before, after neighbour) {
	at, _ := slices.BinarySearchFunc(h.all, t.row, func(t repeatedTime, row int) int { return t.row - row })
	// Within a run of adjacent rows, a row less its position in all is the same.
	run := func(i int) int { return h.all[i].row - i }
	first := h.all[sort.Search(len(h.all), func(i int) bool { return run(i) >= run(at) })]
	last := h.all[sort.Search(len(h.all), func(i int) bool { return run(i) > run(at) })-1]
	beside := func(t repeatedTime, row int, isUnknown bool) neighbour {
		if row < 0 || row >= len(h.instants) {
			return neighbour{isUnknown: isUnknown}
		}
		early, late := t.fits[0].Sec-h.instants[row].Sec, t.fits[1].Sec-h.instants[row].Sec
		return neighbour{sign: cmp.Compare(early, 0), distance: min(max(early, -early), max(late, -late))}
	}
	return beside(first, first.row-1, h.hasEarlier), beside(last, last.row+1, h.hasLater)
}

// directionOf returns 1 if the times rise through the hour, -1 if they fall, and 0 if nothing tells. It judges by the
// nearer neighbour, or with none by most of the steps.
func directionOf(series []repeatedTime, before, after neighbour) int {
	switch {
	case before.sign != 0 && (after.sign == 0 || before.distance < after.distance):
		return before.sign
	case before.sign != 0 && before.distance == after.distance:
		return max(before.sign, -after.sign)
	case after.sign != 0:
		return -after.sign
	}
	steps := 0
	for i := 1; i < len(series); i++ {
		steps += series[i].fits[0].Compare(series[i-1].fits[0])
	}
	return cmp.Compare(steps, 0)
}
