package table

import (
	"cmp"
	"math"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/obsjson/obsjson/internal/instant"
)

// This file takes an ordered series through the hour that occurs twice as the clocks go back.

// repeatedTime is a row whose time occurs twice, as the clocks go back.
type repeatedTime struct {
	row  int
	fits [2]instant.Instant
	zone *time.Location
}

// passRepeatedHours settles such times by the order of their series. A series is told by its place and
// property or, if that does not settle all, by its features as well, and then by its position.
func (r *Table) passRepeatedHours(s *stamp, instants []instant.Instant, repeated []repeatedTime) error {
	if len(repeated) == 0 {
		return nil
	}
	var keys []int
	var unsettled repeatedTime
	for _, roles := range [][]Role{{RolePlace, RoleProperty, RoleUnit}, {RoleFeature}, {RoleLon, RoleLat, RoleAlt}} {
		for column, role := range r.roles {
			if slices.Contains(roles, role) && !r.isFlag(column) && !r.countsRows(column) {
				keys = append(keys, column)
			}
		}
		all := r.seriesOf(repeated, keys)
		at := slices.IndexFunc(all, func(series []repeatedTime) bool {
			return !passRepeatedHour(instants, series,
				repeated)
		})
		if at < 0 {
			return nil
		}
		unsettled = all[at][0]
	}
	return r.clockChangeError(s, unsettled.row, unsettled.zone, 2)
}

// seriesOf groups rows by the night of their time and by their cells in the key columns.
func (r *Table) seriesOf(repeated []repeatedTime, keys []int) (series [][]repeatedTime) {
	known := map[string]int{}
	for _, t := range repeated {
		_, change := t.fits[0].Time().In(t.zone).ZoneBounds()
		key := strconv.AppendInt(nil, change.Unix(), 10)
		for _, column := range keys {
			key = append(append(key, 0), r.cell(t.row, column)...)
		}
		if _, ok := known[string(key)]; !ok {
			known[string(key)], series = len(series), append(series, nil)
		}
		series[known[string(key)]] = append(series[known[string(key)]], t)
	}
	return series
}

// passRepeatedHour reports whether a series goes through the hour exactly twice, in the order that the
// file has, and if so gives each pass its offset.
func passRepeatedHour(instants []instant.Instant, series, all []repeatedTime) bool {
	direction := directionAround(instants, series[0], all)
	turn := 0
	for i := 1; i < len(series); i++ {
		if series[i].fits[0].Compare(series[i-1].fits[0]) != direction {
			if turn > 0 {
				return false
			}
			turn = i
		}
	}
	if direction == 0 || turn == 0 {
		return false
	}
	for i, t := range series {
		instants[t.row] = t.fits[rankOf(i >= turn == (direction > 0))]
	}
	return true
}

// directionAround returns 1 if the times rise through a repeated hour, -1 if they fall, and 0 if the file
// has no other time. It judges by the nearer in time of the rows before and after the hour.
func directionAround(instants []instant.Instant, t repeatedTime, all []repeatedTime) (direction int) {
	at, _ := slices.BinarySearchFunc(all, t.row, func(t repeatedTime, row int) int { return t.row - row })
	// Within a run of adjacent rows, a row less its position in all is the same.
	run := func(i int) int { return all[i].row - i }
	first := sort.Search(len(all), func(i int) bool { return run(i) >= run(at) })
	end := sort.Search(len(all), func(i int) bool { return run(i) > run(at) })
	nearest := int64(math.MaxInt64)
	for side, row := range map[int]int{1: all[first].row - 1, -1: all[end-1].row + 1} {
		if row < 0 || row >= len(instants) {
			continue
		}
		gap := t.fits[0].Sec - instants[row].Sec
		found := side * cmp.Compare(gap, 0)
		if distance := max(gap, -gap); distance < nearest || distance == nearest && found > direction {
			nearest, direction = distance, found
		}
	}
	return direction
}
